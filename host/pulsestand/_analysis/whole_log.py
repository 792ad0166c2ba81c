"""Judges all of a log, a second at a time. A point's own figures come from one segment near its start."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from pulsesim.wording import joined, tr

from .._basics.samples import Acquisition, RawBlock
from .._inputs.target import Target
from .endurance.slices import DUTY, FREQUENCY, PRESSURE_MAX, Slice, Slicer
from .endurance.trend import Trend
from .flow.drift import Held
from .lathe.following import TOLERANCE as PER_TURN_TOLERANCE
from .point.point import TOLERANCE, LogSummary, Point, evidence_of, with_evidence
from .signals.estimate import Estimate, estimate

_MOST_OFF_TARGET = 0.02  # of the time, in a log that counts as reached
_PARTS = 9  # of the log, whose means give the uncertainty of its whole mean
_END_SLICES = 3
_OTHER_DRIVE = 0.04  # of the highest pressure: the flow hardly moves that, and a spring that relaxes does


class Timeline:
    """Call `begin` for each connection and each change of scales, then `add` every block, and at last `end`."""

    def __init__(self, target: Target | None = None) -> None:
        self.trend = Trend()
        self._followed = target
        self._slicer: Slicer | None = None

    def begin(self, acquisition: Acquisition, origin: float) -> None:
        """`origin` is the recording's time at the sample 0."""
        self.end()
        self._slicer = Slicer(self._followed, acquisition, origin)

    def add(self, block: RawBlock) -> None:
        if self._slicer and (closed := self._slicer.add(block)):
            self._take(closed, self._slicer.acquisition.rate)

    def end(self) -> None:
        """Close the slice under way."""
        if self._slicer and (closed := self._slicer.end()):
            self._take(closed, self._slicer.acquisition.rate)

    def _take(self, closed: Slice, rate: float) -> None:
        if closed.judged:
            self.trend.add(closed, rate)


class WholeLog(Timeline):
    """The timeline of one target, from the start of the point's figures."""

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._target = target
        self._seconds = self._off_time = 0.0
        self._lowest, self._highest = math.inf, 0.0  # Hz
        self._last: deque[Slice] = deque(maxlen=_END_SLICES + 1)

    def _take(self, closed: Slice, rate: float) -> None:
        """One too short to be judged lengthens the one before."""
        super()._take(closed, rate)
        if closed.judged:
            self._last.append(closed)
            frequency = float(closed.means[FREQUENCY])
            self._lowest, self._highest = min(self._lowest, frequency), max(self._highest, frequency)
        if self._last:
            self._seconds += closed.seconds
            self._off_time += closed.seconds if self._is_off(self._last[-1]) else 0.0

    @property
    def ending(self) -> Held | None:
        """How its last seconds were, if it went on for longer, and they can tell of the flow."""
        if len(self._last) <= _END_SLICES:
            return None
        means = np.mean([closed.means for closed in self._last][1:], axis=0)
        first = self.trend.rows[0].means[PRESSURE_MAX]
        if abs(means[PRESSURE_MAX] - first) > _OTHER_DRIVE * first:
            return None
        return Held(float(means[DUTY]), float(means[FREQUENCY]))

    def judge(self, point: Point) -> Point:
        """`point`, as the whole log bears it out."""
        self.end()
        if not (self._last and (point.frequency or self._target.regulated)):
            return point
        last, off_time = self._last[-1], self._off_time
        summary = LogSummary(self._seconds, self._lowest, self._highest, float(last.means[FREQUENCY]))
        point = with_evidence(replace(point, off_target=off_time), evidence_of(point)._replace(log=summary))
        if not off_time:
            return point
        course = tr(
            "The frequency ran from {lowest:.1f} to {highest:.1f} Hz, and ended at {final:.1f} Hz.",
            lowest=summary.lowest,
            highest=summary.highest,
            final=summary.final,
        )
        notes = [self._what_was_missed(off_time, summary.seconds), course]
        if self._is_off(last) or off_time > _MOST_OFF_TARGET * summary.seconds:
            point = replace(point, reached=False)
            if whole_mean := self._mean(self.trend.means[:, FREQUENCY], point.frequency):
                per_turn = self._mean(np.array([row.per_turn for row in self.trend.rows]), point.per_turn)
                point = replace(point, frequency=whole_mean, per_turn=per_turn or point.per_turn)
                notes.append(
                    tr("The frequency given is the whole log's mean; the other figures are from its start.")
                )
        return replace(point, note=joined(filter(None, (*notes, point.note))))

    def _is_off(self, closed: Slice) -> bool:
        kind, wanted = self._target
        return bool(
            closed.silent
            or (kind == "frequency" and abs(closed.means[FREQUENCY] / wanted - 1) > TOLERANCE)
            or (kind == "per_turn" and abs(closed.per_turn / wanted - 1) > PER_TURN_TOLERANCE)
        )

    def _what_was_missed(self, off: float, total: float) -> str:
        if not self._target.regulated:
            return tr("The pulses paused for {off:.0f} of {total:.0f} s.", off=off, total=total)
        tolerance = TOLERANCE if self._target.kind == "frequency" else PER_TURN_TOLERANCE
        return tr(
            "The drive was over {tolerance:g} % off {target} for {off:.0f} of {total:.0f} s.",
            tolerance=tolerance * 100,
            target=self._target,
            off=off,
            total=total,
        )

    def _mean(self, values: np.ndarray, at_start: Estimate | None) -> Estimate | None:
        known = np.isfinite(values)
        values, seconds = values[known], np.array([row.seconds for row in self.trend.rows])[known]
        if not at_start or len(values) < 2:
            return None
        parts = np.array_split(np.arange(len(values)), min(_PARTS, len(values)))
        spread = estimate([float(values[part].mean()) for part in parts], at_start.instrument)
        return replace(spread, mean=float(np.average(values, weights=seconds)))
