"""Decides, block by block, when a point has settled and when it has been measured."""

from pulsefw import protocol
from pulsesim.config.stand import Setup

from .._analysis.lathe.rotation import FEWEST_MARKS
from .._analysis.point.settling import Settling
from .._analysis.signals.cycles import measurement_windows
from .._basics.samples import RawBlock
from .._inputs.target import Target


class Measuring:
    """Give it every block. When `done`, `blocks` holds those to analyse."""

    def __init__(self, target: Target, repeats: int, rate: float, setup: Setup) -> None:
        self.blocks: list[RawBlock] = []
        self.settled = self.done = False
        self._repeats = repeats
        self._settling = Settling(target, rate, setup)
        self._measurements = measurement_windows(rate)
        # Short measurements of a slow spindle go on until they span whole turns.
        self._lacking_marks = FEWEST_MARKS if target.kind == "per_turn" else 0

    @property
    def count(self) -> int:
        return len(self._measurements.closed)

    def extend(self, repeats: int) -> bool:
        """Go on to this many measurements. Returns whether that is more, and can be had."""
        if repeats <= self._repeats or self.count < self._repeats:
            return False
        self._repeats = repeats
        self.done = self.count >= repeats
        return True

    def add(self, block: RawBlock) -> None:
        if not self.settled:
            self._settling.add(block)
            self.settled = self._settling.over
            return
        before = self.count
        self.blocks.append(block)
        self._measurements.add(block)
        self._lacking_marks -= len(block.turns)
        if self._settling.stall.add(block, self.count > before):
            self.done = self.done or len(self.blocks) > protocol.BLOCKS_PER_SECOND // 4
        self.done = self.done or (self.count >= self._repeats and self._lacking_marks <= 0)
