"""Keeps account of what damage has taken from a run, in the user's terms: seconds and points."""

from collections.abc import Collection

from ..._basics.notices import Notice, notice
from ..._inputs.steps import Zero
from . import layout

_MOST_NAMED = 5  # stretches


class Losses:
    """A replay tells it of each `damaged` event, and of what follows that."""

    def __init__(self, header: layout.Header) -> None:
        self._header = header
        self.open = False  # no block has come since the latest damage
        self.just_lost = 0  # samples, before the latest block
        self._events_too = False
        self.clock = 0.0  # s from the first sample to the end of the latest block
        self._stretches: list[Notice] = []
        self._ends: list[float] = []  # s from which the rest of a connection is lost, if it had any
        self._lost: list[range] = []  # samples of this connection
        self._points: set[int] = set()  # that lack samples
        self._zeroed = self._zero_missed = False

    def damage(self, events_too: bool) -> None:
        self.open, self._events_too = True, self._events_too or events_too

    def block(self, missing: range, samples: int, rate: float) -> None:
        """`missing` are the samples just before it."""
        self.just_lost = len(missing) if self.open else 0
        if self.just_lost:
            self._lost.append(missing)
            end = self.clock + len(missing) / rate
            self._stretches.append(notice("recording.stretch", start=self.clock, end=end))
        self.clock += (len(missing) + samples) / rate
        self.open = False

    def disconnected(self) -> None:
        if self.open:
            self._ends.append(self.clock)
        self.open, self._lost = False, []

    def zeroed(self) -> None:
        self._zeroed = True

    def measured(self, point: int, samples: range, read_to: int) -> bool:
        """Whether damage took any of the point's samples."""
        self._zero_missed |= self._events_too and not self._zeroed
        hit = (self.open and read_to < samples.stop) or any(
            lost.start < samples.stop and samples.start < lost.stop for lost in self._lost
        )
        if hit:
            self._points.add(point)
        return hit

    def warning(self, with_figures: Collection[int]) -> Notice | None:
        """None if nothing is lost. `with_figures` are the numbers of the points that have them."""
        stretches, targets = self._stretches, self._header.targets
        if not (stretches or self._ends or self._events_too):
            return None
        said = notice("recording.damaged")
        if stretches:
            said += notice("recording.lost_samples", stretches=stretches[:_MOST_NAMED])
        if len(stretches) > _MOST_NAMED:
            said += notice("recording.more_stretches", count=len(stretches) - _MOST_NAMED)
        for start in self._ends[:_MOST_NAMED]:
            said += notice("recording.lost_end", start=start)
        if thinned := [targets[n] for n in sorted(self._points) if n in with_figures]:
            said += notice("recording.thinned_points", targets=thinned)
        suspects = range(len(targets)) if self._events_too else sorted(self._points)
        if lost := [targets[n] for n in suspects if n not in with_figures]:
            said += notice("recording.lost_points", targets=lost)
        if self._events_too:
            said += notice("recording.lost_events")
        if self._zero_missed and any(isinstance(step, Zero) for step in self._header.steps):
            said += notice("recording.lost_zero")
        return said
