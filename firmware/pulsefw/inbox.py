"""Picks commands out of the bytes that arrive. Anything else is dropped without an answer."""

from array import array

from . import crc, protocol
from .compat import const, micropython, ptr8, ptr32

_START = const(0x23)
_END = const(0x0A)
_WORDS_AT = const(2)

_OPEN = const(0)  # 1 more than the digits of the command under way; 0 between commands
_ENDED = const(1)  # the digits of a command that has just ended


@micropython.viper
def _collect(data: ptr8, command: ptr8, state: ptr32, room: int, position: int, end: int) -> int:
    state[_ENDED] = 0
    while position < end:
        byte = data[position]
        position += 1
        digits = state[_OPEN] - 1
        state[_OPEN] = 0
        if byte == _START:
            state[_OPEN] = 1
        elif byte == _END and digits > 0:
            state[_ENDED] = digits
            break
        elif digits >= 0 and digits < 2 * room:
            value = -1
            if byte >= 0x30 and byte <= 0x39:
                value = byte - 0x30
            elif byte >= 0x61 and byte <= 0x66:
                value = byte - 0x57
            if value >= 0:
                command[digits >> 1] = (command[digits >> 1] << 4 | value) & 255
                state[_OPEN] = digits + 2
    return position


class Inbox:
    """The parser of commands."""

    def __init__(self) -> None:
        self._bytes = bytearray(_WORDS_AT + 4 * protocol.MOST_WORDS + protocol.CRC_SIZE)
        self._state = array("i", (0, 0))
        self._crc = crc.new()
        self._sum = bytearray(protocol.CRC_SIZE)
        self.complete = False
        self.number = self.operation = self.words = 0

    def take(self, data: bytearray, position: int, end: int) -> int:
        """Reads up to the end of a command, and returns where it got to. `complete` tells if that one is sound."""
        position = _collect(data, self._bytes, self._state, len(self._bytes), position, end)
        self.complete = self._check(self._state[_ENDED])
        return position

    def half(self, position: int) -> int:
        start = _WORDS_AT + 2 * position
        return self._bytes[start] | self._bytes[start + 1] << 8

    def word(self, position: int) -> int:
        """Its lowest 30 bits."""
        return self.half(2 * position) | (self.half(2 * position + 1) & 0x3FFF) << 16

    def _check(self, digits: int) -> bool:
        length = (digits >> 1) - protocol.CRC_SIZE
        if length < _WORDS_AT or (digits - 2 * _WORDS_AT) & 7:
            return False
        crc.add(0, self._crc, self._bytes, 0, length)
        crc.finish(self._crc, self._sum)
        for position in range(protocol.CRC_SIZE):
            if self._sum[position] != self._bytes[length + position]:
                return False
        self.number, self.operation, self.words = self._bytes[0], self._bytes[1], length >> 2
        return True
