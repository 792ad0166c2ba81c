"""Puts a block of samples into a frame, in as few bytes as lose nothing.

At the highest rates USB costs more CPU time than all else together. There the samples have 12
bits, and mostly differ so little from one to the next that a byte holds each difference.
"""

from array import array

from .compat import ON_MICROPYTHON, as_words, const, micropython, ptr16, ptr32
from .outbox import Outbox
from .packing import differences, fold
from .protocol import BLOCK, BLOCK_HEADER_SIZE, CYCLE_SIZE, FOLDED, PACKED, TURN_SIZE, TURNED

_PAUSE = const(8)  # blocks in which differences are not tried after they have failed, which costs time


class Framer:
    """Chooses each block's packing, and writes its frame to the outbox."""

    def __init__(self, outbox: Outbox, count: int, channels: int, oversampled: bool, turn: ptr32) -> None:
        self._outbox = outbox
        self._turn = turn  # sent with each block that is TURNED
        self._words = words = count * channels // 2
        self._header = array("H", bytes(BLOCK_HEADER_SIZE))
        self._header[2] = count
        self._packed = None if oversampled else array("I", range(words - words // 4))
        self._paired = channels == 2 and count % 2 == 0
        self._pause = 0

    @micropython.native
    def send(
        self,
        index: int,
        duty: int,
        mode: int,
        flags: int,
        fault: int,
        samples: ptr16,
        cycles: ptr16,
        pulses: int,
    ) -> None:
        body: object = samples
        words, packed = self._words, self._packed
        size = 4 * words
        if packed:
            source = samples if ON_MICROPYTHON else as_words(samples)
            pause = self._pause
            if not pause and self._paired and differences(source, packed, words):
                body, size = packed, 4 + 2 * words
                flags |= PACKED
            else:
                self._pause = pause - 1 if pause else _PAUSE
                if fold(source, packed, words):
                    body, size = packed, 4 * len(packed)
                    flags |= FOLDED
        outbox = self._outbox
        turn_size = TURN_SIZE if flags & TURNED else 0
        if outbox.begin(BLOCK, BLOCK_HEADER_SIZE + size + pulses * CYCLE_SIZE + turn_size):
            header = self._header
            header[0] = index & 0xFFFF
            header[1] = index >> 16
            header[3] = duty
            header[4] = mode | flags << 8
            header[5] = fault | pulses << 8
            outbox.add(header, BLOCK_HEADER_SIZE)
            outbox.add(body, size)
            outbox.add(cycles, pulses * CYCLE_SIZE)
            if turn_size:
                outbox.add(self._turn, turn_size)
            outbox.end()
