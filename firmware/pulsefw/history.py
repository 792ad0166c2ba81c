"""The latest blocks. The board reads straight into them, and a trip freezes them as its evidence."""

from array import array

from .compat import const, micropython

_MOST_BLOCKS = const(50)


class History:
    """A ring buffer of blocks."""

    def __init__(self, size: int, lent: "tuple[memoryview, ...]") -> None:
        memory = memoryview(array("H", range(size // 2)))  # from bytes, it would need twice the room
        self._pieces = (memory,) + lent
        self._blocks: "list[memoryview]" = []
        self._indices: "list[int]" = []
        self._spare = memory
        self._position = self.filled = 0
        self._shape = (0, 0, 0)
        self.rate = self.channels = 0  # of the blocks that it holds
        self.frozen = False

    def arrange(self, rate: int, count: int, channels: int) -> None:
        """Prepare for blocks of another shape. Frozen ones stay until `thaw`."""
        self._shape = (rate, count, channels)
        self._spare = memoryview(array("H", range(count * channels)))
        if not self.frozen:
            self.thaw()

    def thaw(self) -> None:
        self.rate, count, self.channels = self._shape
        size = count * self.channels
        blocks = self._blocks
        blocks.clear()
        for piece in self._pieces:
            for slot in range(min(len(piece) // size, _MOST_BLOCKS - len(blocks))):
                blocks.append(piece[slot * size : (slot + 1) * size])
        self._indices = [0] * len(blocks)
        self._position = self.filled = 0
        self.frozen = False

    def vacant(self) -> memoryview:
        """Where the next block goes."""
        return self._spare if self.frozen else self._blocks[self._position]

    @micropython.native
    def keep(self, index: int) -> None:
        if not self.frozen:
            indices, position = self._indices, self._position
            indices[position] = index
            self._position = position = (position + 1) % len(indices)
            if position > self.filled:  # one slot is always about to be overwritten
                self.filled = position

    def recall(self, age: int) -> "tuple[int, memoryview]":
        """A block's index and samples. The newest has age 0."""
        slot = (self._position - 1 - age) % len(self._blocks)
        return self._indices[slot], self._blocks[slot]
