"""The lathe's spindle, from its one pulse a turn: how far it had turned at any sample."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup

from ..._basics.samples import Turn
from ..signals.cycles import Window

FEWEST_MARKS = 4  # in a point, so that it holds whole turns to compare
KEPT_TURNS = 1000  # the latest, where a stream is followed

_BRIDGED = 1.5  # turns without a record, over which the speed is taken to stay as it was
_JOINED = 0.01  # of a turn, between two records that follow each other


def has_spindle(setup: Setup) -> bool:
    """Whether the stand has a spindle's sensor, or a virtual lathe that turns."""
    return setup.board.spindle_pin != "none" or setup.lathe.spindle_speed > 0


@dataclass(frozen=True, eq=False)
class Rotation:
    """Times are in samples, and angles in turns."""

    times: Floats
    angles: Floats
    segments: list[tuple[float, float]]  # in which the angle is known

    @classmethod
    def of(cls, turns: Iterable[Turn]) -> "Rotation | None":
        times: list[float] = []
        angles: list[float] = []
        segments: list[tuple[float, float]] = []
        for mark, period, count, _ in turns:
            start, reach = mark - count * period, _BRIDGED * period
            if period <= 0 or (times and mark <= times[-1]):
                continue
            if not times:
                times, angles = [start - reach], [-_BRIDGED]
                segments.append((times[0], mark))
            elif start - times[-1] > reach:
                segments.append((start, mark))
            if (gap := (start - times[-1]) / period) > _JOINED:
                times.append(start)
                angles.append(angles[-1] + gap)
            times.append(mark)
            angles.append(angles[-1] + count)
            segments[-1] = (segments[-1][0], mark)
        if not times:
            return None
        times.append(times[-1] + _BRIDGED * (times[-1] - times[-2]) / (angles[-1] - angles[-2]))
        segments[-1] = (segments[-1][0], times[-1])
        return cls(np.array(times), np.array([*angles, angles[-1] + _BRIDGED]), segments)

    def covers(self, start: float, end: float) -> bool:
        return any(first <= start and end <= last for first, last in self.segments)

    def angle(self, times: Floats) -> Floats:
        return np.interp(times, self.times, self.angles)

    def time(self, angles: Floats) -> Floats:
        return np.interp(angles, self.angles, self.times)

    def per_turn(self, window: Window) -> float:
        """Infinite where the spindle is not known to have turned."""
        return len(window) / turned if (turned := self._turned(window)) else math.inf

    def speed(self, window: Window, rate: float) -> float:
        """In rad/s."""
        return 2 * math.pi * rate * self._turned(window) / sum(cycle.period for cycle in window)

    def _turned(self, window: Window) -> float:
        starts, periods = np.array(window).T
        return float((self.angle(starts + periods) - self.angle(starts)).sum())
