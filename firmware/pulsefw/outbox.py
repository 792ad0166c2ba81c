"""Frames that wait for the link.

Sending never waits for the host. When the ring is full a whole frame is dropped, and the host
sees the gap in the sample index.
"""

from array import array

from .compat import ON_MICROPYTHON, as_words, const, micropython
from .crc import add_and_copy, finish_in, new
from .protocol import BLOCK, CRC_SIZE, FRAME_HEADER_SIZE, SYNC, VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .boards.board import Board

_KEPT_FOR_REPLIES = const(256)


class Outbox:
    """A ring buffer of outgoing frames."""

    def __init__(self, board: "Board") -> None:
        self._send = board.send
        self._ring = bytearray(board.outbox_size)
        self._words = as_words(self._ring)
        self._mask = board.outbox_size // 4 - 1
        self._granule = board.granule // 4
        self._overhead = FRAME_HEADER_SIZE + CRC_SIZE + board.granule
        self._kept = _KEPT_FOR_REPLIES
        self._head = 0  # in words
        self._tail = 0  # in bytes
        self._header = array("H", (SYNC, 0, 0, 0))
        self._crc = new(board.outbox_size // 4)

    @micropython.native
    def begin(self, kind: int, length: int) -> bool:
        """Start a frame, if there is room for it. `add` then gives `length` bytes, and `end` closes it."""
        room = (self._tail - 4 * self._head - 1) & (4 * self._mask + 3)
        if length + self._overhead + (self._kept if kind == BLOCK else 0) > room:
            if kind != BLOCK:  # the host will ask again, and on a slow link blocks would take the room again
                self._kept = max(self._kept, length + self._overhead)
            return False
        header = self._header
        header[1] = VERSION | kind << 8
        header[2] = length
        header[3] = length ^ 0xFFFF
        self.add(header, FRAME_HEADER_SIZE)
        return True

    @micropython.native
    def add(self, data: object, length: int) -> None:
        if length:
            words: "Any" = data if ON_MICROPYTHON else as_words(data)
            self._head = add_and_copy(self._crc, self._words, words, length >> 2)

    @micropython.native
    def end(self) -> None:
        self._head = finish_in(self._crc, self._words, self._granule)

    def discard(self) -> None:
        self._tail = 4 * self._head
        self._kept = _KEPT_FOR_REPLIES

    @micropython.native
    def flush(self) -> bool:
        """Give the board as much as it takes now. Returns whether any is left."""
        head, tail = 4 * self._head, self._tail
        if head != tail:
            size = len(self._ring)
            self._tail = (tail + self._send(self._ring, tail, (head if head > tail else size) - tail)) & (
                size - 1
            )
        return self._tail != head
