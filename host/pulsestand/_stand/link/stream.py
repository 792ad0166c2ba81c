"""Turns block frames into blocks with an index that never wraps, and counts what is missing."""

import struct
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pulsefw import protocol

from ..._basics.samples import CYCLE, RawBlock, Turn

_HEADER = struct.Struct(protocol.BLOCK_HEADER)
_TURN = struct.Struct(protocol.TURN)
_PAIR = struct.Struct("<I")
_RANGE = protocol.INDEX_MASK + 1
_BODY_AT = _HEADER.size
_PACKINGS = protocol.PACKED | protocol.FOLDED
_COUNT, _WORD = np.dtype("<u2"), np.dtype("<u4")

_Decoder = Callable[[bytes], NDArray[np.uint16]]


class Stream:
    """The sample stream of one start. `lost` counts the samples in its gaps."""

    def __init__(self, origin: int, channels: int) -> None:
        self._origin = origin  # the board's index of sample 0
        self._channels = channels
        self.end = 0  # the index after the newest sample
        self.lost = 0
        self._shape = 0, 0  # the packing and the count of the last block
        self._body: tuple[int, _Decoder] | None = None

    def unwrap(self, board_index: int) -> int:
        """The index nearest to the stream's end that the board would call `board_index`."""
        return self.end + (board_index - self._origin - self.end + _RANGE // 2) % _RANGE - _RANGE // 2

    def wrap(self, index: int) -> int:
        return (self._origin + index) % _RANGE

    def accept(self, payload: bytes) -> RawBlock | None:
        """None for a block that came before, or that has another shape."""
        if len(payload) < _BODY_AT:
            return None
        board_index, count, duty, mode, flags, fault, cycles = _HEADER.unpack_from(payload)
        packing = flags & _PACKINGS
        shape = packing, count
        if shape != self._shape:
            self._shape, self._body = shape, _body_of(packing, count, self._channels)
        if not self._body:
            return None
        size, decode = self._body
        cycles_at = _BODY_AT + size
        turn_at = cycles_at + cycles * protocol.CYCLE_SIZE
        turned = flags & protocol.TURNED
        first = self.end
        if board_index != (self._origin + first) % _RANGE:
            first = self.unwrap(board_index)
        if first < self.end or len(payload) != (turn_at + _TURN.size if turned else turn_at):
            return None
        self.lost += first - self.end
        self.end = first + count
        turns: tuple[Turn, ...] = ()
        if turned:
            period, edge, *counted = _TURN.unpack_from(payload, turn_at)
            turns = (Turn(first - 1 + edge / protocol.TICKS, period / protocol.TICKS, *counted),)
        found = np.ndarray(cycles, CYCLE, payload, cycles_at)
        return RawBlock(first, duty, mode, flags - packing, fault, decode(payload), found, turns)


def _body_of(packing: int, count: int, channels: int) -> tuple[int, _Decoder] | None:
    """The size of the samples in a payload, and what decodes them. None if there is no such block."""
    words, odd = divmod(count * channels, 2)
    shape = count, channels
    if count and not packing:
        return 2 * count * channels, lambda payload: np.ndarray(shape, _COUNT, payload, _BODY_AT)
    if count and packing == protocol.PACKED and channels == 2 and not count % 2:
        return 4 + 2 * words, _unpacker(count)
    if count and packing == protocol.FOLDED and not odd:
        return 4 * (words - words // 4), _unfolder(words, shape)
    return None


def _unfolder(count: int, shape: tuple[int, int]) -> _Decoder:
    """Undoes `pulsefw.packing.fold` of `count` words."""
    groups = count // 4
    low_bits, places = np.array(0x000F000F, _WORD), np.array((1 << 4, 1 << 8, 1 << 12), _WORD)

    def unfold(payload: bytes) -> NDArray[np.uint16]:
        threes, words = np.ndarray((groups, 3), _WORD, payload, _BODY_AT), np.empty(count, _WORD)
        fours, spare = np.ndarray((groups, 4), _WORD, words), threes & low_bits
        fours[:, :3] = threes ^ spare
        fours[:, 3] = spare @ places
        if count % 4:
            words[4 * groups :] = np.ndarray(count % 4, _WORD, payload, _BODY_AT + 12 * groups)
        return np.ndarray(shape, _COUNT, words)

    return unfold


def _unpacker(count: int) -> _Decoder:
    """Undoes `pulsefw.packing.differences`.

    On a block, numpy's work costs less than its calls. So all that can be is made once.
    """
    steps = np.empty(count, _WORD)
    even, odd, shape, size = steps[0::2], steps[1::2], (count, 2), count // 2
    four, fits, bias = (np.array(value, _WORD) for value in (4, 0x0FF00FF0, 0x08000800))

    def unpack(payload: bytes) -> NDArray[np.uint16]:
        words = np.ndarray(size, _WORD, payload, _BODY_AT + 4)
        np.left_shift(words, four, even)
        np.right_shift(words, four, odd)
        np.bitwise_and(steps, fits, steps)
        np.subtract(steps, bias, steps)
        (steps[0],) = _PAIR.unpack_from(payload, _BODY_AT)
        return np.ndarray(shape, _COUNT, np.add.accumulate(steps, 0, _WORD))

    return unpack
