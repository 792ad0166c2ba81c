"""Watches a log while it runs: counts its cycles, and ends it when a figure leaves its band."""

import math

import numpy as np

from pulsesim.wording import figures, joined, tr, trc, trn

from .._analysis.endurance.slices import FIGURES, FREQUENCY, Slice, Slicer
from .._basics import units
from .._basics.samples import Acquisition, RawBlock
from .._inputs.limits import Limit
from .._inputs.steps import Log

_OUTSIDE_FOR = 3  # slices in a row; the regulator has ridden out a step of the load by then
_LONGEST_SILENCE = 30.0  # s, after which the cycles that are wanted will not come
_PLACES = {figure.name: place for place, figure in enumerate(FIGURES)}
_CHECKS = {
    "frequency": tr("frequency band"),
    "pressure_max": tr("pressure max band"),
    "pressure_min": tr("pressure min band"),
    "stroke": tr("stroke band"),
    "duty": tr("duty band"),
    "cycles": tr("cycles"),
}
_ENDED = tr("The run was ended.")


class LogWatch:
    """Give it every block. `cycles` and `seconds` count on from what an earlier connection has logged."""

    def __init__(self, step: Log, acquisition: Acquisition, cycles: int, seconds: float) -> None:
        self.cycles, self.seconds = cycles, seconds
        self.latest: Slice | None = None
        self.failed: dict[str, str] = {}  # the finding of each check, by its figure
        self._step, self._acquisition, self._first_cycles = step, acquisition, cycles
        self._slicer: Slicer | None = None
        self._outside = dict.fromkeys(step.bands, 0)
        self._pulse_at = seconds

    def arm(self) -> None:
        """The drive has settled, and the bands hold from now on."""
        self._slicer = Slicer(self._step.target, self._acquisition, 0.0)

    @property
    def counted(self) -> float:
        """The share of the cycles that it lacked, or 0 if none are wanted."""
        if not self._step.cycles:
            return 0.0
        lacked = self._step.cycles - self._first_cycles
        return (self.cycles - self._first_cycles) / lacked if lacked > 0 else 1.0

    @property
    def over(self) -> bool:
        return bool(self.failed) or self.counted >= 1

    def add(self, block: RawBlock) -> None:
        self.seconds += len(block.counts) / self._acquisition.rate
        if len(block.cycles) and (whole := int(np.count_nonzero(block.cycles["period"]))):
            self.cycles, self._pulse_at = self.cycles + whole, self.seconds
        if self.failed:
            return
        if self._step.cycles and self.seconds - self._pulse_at > _LONGEST_SILENCE:
            silence = trn(
                "No pulse came for {seconds:g} s, after {done} of {count} cycle.",
                "No pulse came for {seconds:g} s, after {done} of {count} cycles.",
                seconds=_LONGEST_SILENCE,
                done=self.cycles,
                count=self._step.cycles,
            )
            self.failed["cycles"] = joined(
                [silence, _ENDED, tr("Check the drive, and that it pulses at this setting.")]
            )
        if self._slicer and (closed := self._slicer.add(block)) and closed.judged:
            self.latest = closed
            for band in self._step.bands:
                self._judge(band, closed)

    def checks(self, judged_before: bool) -> list[tuple[str, bool, str]]:
        """At its end: the name, the outcome and the finding of each. A band that was never judged has not passed."""
        judged = judged_before or self.latest is not None
        unjudged = tr("The log was too short to judge it. Give it a longer time, or more cycles.")
        held = {
            band.figure: tr("It stayed {band} for {length}.", band=_wanted(band), length=self._so_far())
            if judged
            else unjudged
            for band in self._step.bands
        }
        return [
            (_CHECKS[figure], figure not in self.failed and judged, finding)
            for figure, finding in (held | self.failed).items()
        ]

    def news(self) -> str:
        """For the operator, now and then."""
        if not self.latest:
            return tr("Logged {length}.", length=self._so_far())
        return tr(
            "Logged {length}, now at {frequency:.2f} Hz.",
            length=self._so_far(),
            frequency=self.latest.means[FREQUENCY],
        )

    def _judge(self, band: Limit, closed: Slice) -> None:
        place = _PLACES[band.figure]
        value = closed.means[place] / FIGURES[place].size
        low, high = -math.inf if band.low is None else band.low, math.inf if band.high is None else band.high
        self._outside[band] = 0 if low <= value <= high else self._outside[band] + 1  # NaN is outside
        if self._outside[band] >= _OUTSIDE_FOR:
            known = {
                "value": figures(f"{value:.4g} {band.unit}"),
                "length": self._so_far(),
                "band": _wanted(band),
            }
            found = (
                tr("It was {value} after {length}, and must stay {band}.", **known)
                if closed.means[FREQUENCY]
                else tr("There were no pulses after {length}, and must stay {band}.", **known)
            )
            self.failed[band.figure] = joined([found, _ENDED])

    def _so_far(self) -> str:
        return trn(
            "{time} and {count} cycle",
            "{time} and {count} cycles",
            time=units.duration(self.seconds),
            count=self.cycles,
        )


def _wanted(band: Limit) -> str:
    return band.as_text() if None in (band.low, band.high) else trc("band", "within {limits}", limits=band)
