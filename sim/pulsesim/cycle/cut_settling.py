"""Decides when a cut has settled. The work remembers a stroke until the feed has caught up with it.

A pass is the time from one lip to the next.
"""

import math

import numpy as np

from ..arrays import Floats
from ..parameters import ParameterError
from ..solvers.base import Hydraulics
from ..solvers.trace import OPENED_AT, POSITION_MAX
from ..wording import tr

_REPEATING_PASSES = 10  # for which a cycle must hold
_SETTLING_PASSES = 120  # before a cut is called irregular
_MEAN_OF = 60  # passes, and cycles, of an irregular cut
_LEAST_CYCLES = 5
_FAST = 0.5
_SCATTER = 1e-3  # the ticks fall differently in each cycle
_MOST_TICKS = 3e7


class CutTooSlow(ParameterError):
    """The model does not say what this drive does."""


class Surface:
    """Judges when the cut of a running drive has settled. Raises CutTooSlow if that would take too long."""

    def __init__(self, hydraulics: Hydraulics, fast: bool = False) -> None:
        self._hydraulics, self._effort = hydraulics, _FAST if fast else 1.0
        self._tallied_from = math.inf
        scheme = hydraulics.drive.scheme
        self._memory(scheme.head_position(scheme.opening_pressure))  # refuses early

    def settled(self, cycles: Floats) -> int:
        """How many of the last cycles stand for the cut; 0 while it is too early to say.

        If they do not repeat, the cut's tally covers the same time.
        """
        if len(cycles) <= _LEAST_CYCLES:
            return 0
        now, cut, times = self._hydraulics.time, self._hydraulics.cut, cycles[:, OPENED_AT]
        fresh = times[0] + self._memory(float(cycles[:, POSITION_MAX].max()))
        count = max(int(np.sum(times > now - _REPEATING_PASSES * cut.pass_time)), _LEAST_CYCLES)
        if count < len(times) and times[-count - 1] > fresh:
            periods, reach = np.diff(times[-count - 1 :]), cycles[-count:, POSITION_MAX]
            if all(np.ptp(values) <= _SCATTER * values.mean() for values in (periods, reach)):
                return count
        if self._tallied_from > now > fresh + self._effort * _SETTLING_PASSES * cut.pass_time:
            self._tallied_from = now
            cut.clear_tally()
        count, wanted = int(np.sum(times > self._tallied_from)) - 1, self._effort * _MEAN_OF
        enough = count >= (wanted if now < self._effort * _MOST_TICKS * cut.tick / 10 else _LEAST_CYCLES)
        return count if enough and now > self._tallied_from + wanted * cut.pass_time else 0

    def run_in(self, flow: float) -> None:
        """Run on for as long as any cut is given to settle."""
        hydraulics, cut = self._hydraulics, self._hydraulics.cut
        passes = math.ceil(self._memory(cut.deepest) / cut.pass_time) + _SETTLING_PASSES
        for _ in range(passes):
            hydraulics.feed(flow, cut.pass_time, 1)

    def _memory(self, reach: float) -> float:
        cut = self._hydraulics.cut
        passes = reach / self._hydraulics.drive.chip.lip_feed + 1
        needed, allowed = (passes + _SETTLING_PASSES + _MEAN_OF) * cut.pass_time, _MOST_TICKS * cut.tick
        if needed > allowed:
            raise CutTooSlow(
                tr(
                    "This cut may take {needed:.0f} s to settle, and the model stops at {allowed:.0f} s. Raise "
                    "chip.feed or chip.spindle_speed, or check chip.k11 and head.mass for a wrong unit.",
                    needed=needed,
                    allowed=allowed,
                )
            )
        return passes * cut.pass_time
