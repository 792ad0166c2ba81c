"""Whole cycles, and the windows of cycles that count as one measurement each."""

from typing import NamedTuple

from pulsefw import protocol

from ..._basics.samples import RawBlock


class Cycle(NamedTuple):
    """From one fall of the pressure to the next. Times are in samples."""

    start: float
    period: float

    @property
    def end(self) -> float:
        return self.start + self.period


class CycleTracker:
    """Passes on the board's cycles, except those with a sample that did not arrive."""

    def __init__(self) -> None:
        self._unbroken_from = 0
        self._end: int | None = None

    def add(self, block: RawBlock) -> list[Cycle]:
        if block.first != self._end:
            self._unbroken_from = block.first
        self._end = block.end
        cycles = []
        for period, edge, *_ in block.cycles.tolist():
            start = block.first - 1 + (edge - period) / protocol.TICKS
            if period and start >= self._unbroken_from:
                cycles.append(Cycle(start, period / protocol.TICKS))
        return cycles


Window = list[Cycle]


class Windows:
    """Groups cycles into windows, with a gap between two, since neighbouring cycles are not independent.

    A window has an even number of cycles, so that periods that alternate do not bias it.
    """

    def __init__(self, rate: float, duration: float, fewest: int, gap: float) -> None:
        self.closed: list[Window] = []
        self._samples, self._fewest, self._gap = duration * rate, fewest, gap * rate
        self._tracker = CycleTracker()
        self._open: Window = []
        self._covered = 0.0
        self._skip_until = float("-inf")

    def add(self, block: RawBlock) -> None:
        for cycle in self._tracker.add(block):
            if cycle.start < self._skip_until:
                continue
            self._open.append(cycle)
            self._covered += cycle.period
            if (
                self._covered >= self._samples
                and len(self._open) >= self._fewest
                and len(self._open) % 2 == 0
            ):
                self.closed.append(self._open)
                self._open, self._covered = [], 0.0
                self._skip_until = cycle.end + self._gap if self._gap else self._skip_until


def measurement_windows(rate: float) -> Windows:
    """The windows that count as one measurement each, for a live run and a saved one alike."""
    return Windows(rate, duration=0.25, fewest=4, gap=0.1)


def frequency(window: Window, rate: float) -> float:
    """The window's mean frequency, in Hz."""
    return rate * len(window) / sum(cycle.period for cycle in window)
