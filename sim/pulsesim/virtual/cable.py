"""The link between the virtual board and the host, which can be cut or made noisy."""

import random

# How often a stretch of bytes is damaged: a block's worth on its way to the host, a command on its way to the board.
_TO_HOST, _TO_BOARD = 0.03, 0.1


class Cable:
    """Passes bytes both ways. While `cut` it drops them all, and while `noisy` it flips, drops or repeats some."""

    def __init__(self, seed: int) -> None:
        self.cut = self.noisy = False
        self._random = random.Random(seed)

    def to_host(self, data: bytes) -> bytes:
        return self._carry(data, _TO_HOST)

    def to_board(self, data: bytes) -> bytes:
        return self._carry(data, _TO_BOARD)

    def _carry(self, data: bytes, chance: float) -> bytes:
        if self.cut:
            return b""
        if not (self.noisy and data) or self._random.random() > chance:
            return data
        start = self._random.randrange(len(data))
        end = start + self._random.choice((1, 1, 2, 8, 64))
        flipped = bytes(byte ^ 1 << self._random.randrange(8) for byte in data[start:end])
        dropped, repeated, all_repeated = b"", 2 * data[start:end], data[start:] + data[:end]
        return data[:start] + self._random.choice((flipped, dropped, repeated, all_repeated)) + data[end:]
