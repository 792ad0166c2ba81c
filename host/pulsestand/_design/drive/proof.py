"""Sets a drive's screw and nut in the model, and proves it over the required range."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pulsesim.drive import Drive
from pulsesim.wording import joined, tr

from ..._basics import parallel
from ..nut import NutSearch, tightest, with_nut
from ..sheet import Scratch, Sheet
from ..terms import amount
from ..trials import Trial, at_frequency, regime_name, try_drive
from .checks import examine
from .inputs import DesignRequirement, DriveInput
from .sizing import Parts
from .strength import Motion, measure

P1_WITHIN, STROKE_WITHIN, FREQUENCY_WITHIN = 0.02, 0.1, 0.005
CORNER_WITHIN = 0.03  # of its stroke

_FLOWS, _FREQUENCIES = 61, 19
_BEYOND = 1.04  # of the range's flows: a regulator overshoots, and a pump has ripple
_REMEDY = tr(
    "Narrow the frequency range, or change requirement.chamber_volume, rough.cutter_mass or "
    "rough.head_damping."
)


class Corner(NamedTuple):
    """An end of the strokes at an end of the frequencies, with the nut and the trial that came nearest."""

    stroke: float
    frequency: float
    nut: float
    trial: Trial

    @property
    def error(self) -> float:
        """Of the stroke. It is at least 1 unless the frequency is held."""
        held = self.trial.holds(self.frequency, FREQUENCY_WITHIN)
        return abs(self.trial.stroke / self.stroke - 1) if held else 1.0


@dataclass(frozen=True)
class Proof:
    """A drive's trials over the required range, and the frequencies that it does not hold."""

    wanted: DesignRequirement
    low: Trial
    middle: Trial
    high: Trial
    trials: list[Trial]  # by flow
    missed: list[float]  # frequencies
    whole: bool = False  # or only the ends and the middle were run
    corners: tuple[Corner, ...] = ()  # the longest stroke first, each at the lowest frequency and the highest

    @property
    def irregular(self) -> list[Trial]:
        return [trial for trial in self.trials if not trial.regular]

    @property
    def troubled(self) -> bool:
        return bool(self.missed or self.irregular)

    @property
    def pressure_error(self) -> float:
        peaks = [trial.pressure_max for trial in self.trials if trial.frequency]
        return max((abs(peak / self.wanted.opening_pressure - 1) for peak in peaks), default=1.0)

    @property
    def stroke_error(self) -> float:
        return abs(self.middle.stroke / self.wanted.stroke - 1)

    @property
    def troubles(self) -> list[str]:
        troubles = [trial.regime for trial in self.irregular]
        if self.pressure_error > P1_WITHIN:
            troubles.append("peak")
        if self.stroke_error > STROKE_WITHIN:
            troubles.append("stroke")
        troubles += ["corner" for corner in self.corners if corner.error > CORNER_WITHIN]
        return troubles

    @property
    def shortfall(self) -> float:
        """0 if it is proved, and otherwise the larger the worse."""
        troubles = len(self.missed) + len(self.irregular)
        wrong = 10 * max(self.pressure_error - P1_WITHIN, 0) + max(self.stroke_error - STROKE_WITHIN, 0)
        wrong += sum(max(corner.error - CORNER_WITHIN, 0) for corner in self.corners) / 4
        return wrong + troubles / len(self.trials)

    def check(self, sheet: Sheet) -> None:
        troubled = self.irregular
        first = [
            tr(
                "It is {regime} at {flow}.",
                regime=regime_name(trial.regime),
                flow=amount(trial.flow, "L/min"),
            )
            for trial in troubled[:1]
        ]
        name = tr("flows without regular pulses, of {count}", count=len(self.trials))
        sheet.check_none(name, len(troubled), joined([*first, _REMEDY]))
        first = [
            tr("It does not hold {frequency}.", frequency=amount(each, "Hz"))
            for each in sorted(self.missed)[:1]
        ]
        sheet.check_none(tr("frequencies that it does not hold"), len(self.missed), joined([*first, _REMEDY]))
        slower = tr(
            "Lower requirement.max_frequency or rough.sleeve_mass, or raise requirement.chamber_volume."
        )
        sheet.check(tr("p1's largest error"), self.pressure_error, "≤", P1_WITHIN, "%", slower)
        sheet.check(
            tr("the stroke's error at mid-range"), self.stroke_error, "≤", STROKE_WITHIN, "%", _REMEDY
        )
        for corner in self.corners:
            name = tr(
                "the stroke's error at {stroke} and {frequency}",
                stroke=amount(corner.stroke, "mm"),
                frequency=amount(corner.frequency, "Hz"),
            )
            remedy = tr(
                "Bring requirement.min_stroke and .stroke closer together, or narrow the frequency range."
            )
            sheet.check(name, corner.error, "≤", CORNER_WITHIN, "%", remedy)


def drive_of(inputs: DriveInput, parts: Parts) -> Drive:
    """The drive that the parts make, whether or not they pass their checks."""
    return examine(Scratch(inputs), inputs, parts).drive


def _centred(inputs: DriveInput, parts: Parts, middle: Trial, top: Trial) -> Parts:
    """With the screw turned so that the highest and the lowest peak lie evenly about p1."""
    wanted, drive = inputs.requirement, drive_of(inputs, parts)
    p1, lowest = wanted.opening_pressure, wanted.min_frequency / wanted.max_frequency
    others = (try_drive(drive, share * top.flow) for share in (lowest, (3 + lowest) / 4))
    peaks = [each.pressure_max for each in (middle, top, *others) if each.regular]
    screw = parts.opening_pressure * 2 * p1 / (min(peaks) + max(peaks))
    return replace(parts, opening_pressure=min(max(screw, 0.9 * p1), 1.1 * p1))


def adjusted(inputs: DriveInput, parts: Parts, top: Trial) -> Parts:
    """With the screw set so that the peaks lie about p1, and the nut set at mid-range."""
    wanted = inputs.requirement
    middle = (wanted.min_frequency + wanted.max_frequency) / 2
    p1, drive = wanted.opening_pressure, drive_of(inputs, parts)
    trial = at_frequency(drive, middle, 0.01)
    if not trial.regular:
        return parts
    parts = _centred(inputs, parts, trial, top)

    def turned(start_pressure: float) -> Drive:
        return drive_of(inputs, replace(parts, start_pressure=start_pressure))

    # By statics, the stroke is in proportion to p1 − pc.
    span = wanted.stroke * drive.head_stiffness / drive.head.area
    first = parts.start_pressure + span * (trial.stroke / wanted.stroke - 1)
    search = NutSearch(turned, middle, wanted.stroke, frequency_within=0.02, stroke_within=0.02)
    start_pressure, tried = search.run(first, span, (0.2 * p1, 0.95 * p1), trial.flow)
    parts, trial = replace(parts, start_pressure=start_pressure), tried[start_pressure]
    # The nut has moved the peaks. The screw now takes it along, which keeps the stroke.
    top = at_frequency(turned(start_pressure), wanted.max_frequency, 0.02, top.flow)
    centred = _centred(inputs, parts, trial, top) if trial.regular else parts
    return replace(centred, start_pressure=start_pressure + centred.opening_pressure - parts.opening_pressure)


def _missed(targets: list[float], held: list[Trial]) -> list[float]:
    pairs = zip(targets, held, strict=True)
    return [target for target, trial in pairs if not trial.holds(target, FREQUENCY_WITHIN)]


def at_the_ends(drive: Drive, wanted: DesignRequirement) -> Proof:
    """The proof's first stage: both ends of the range, and its middle."""
    targets = [
        wanted.min_frequency * 0.998,
        (wanted.min_frequency + wanted.max_frequency) / 2,
        wanted.max_frequency * 1.002,
    ]
    low, middle, high = held = parallel.pmap(partial(at_frequency, drive), targets)
    return Proof(wanted, low, middle, high, held, _missed(targets, held))


def _corner(drive: Drive, drawn: float, stroke: float, frequency: float, near: Trial) -> Corner:
    span = stroke * drive.head_stiffness / drive.head.stiffness
    start = drive.head.preload + span * (near.stroke / stroke - 1)
    search = NutSearch(partial(with_nut, drive), frequency, stroke, 0.002, CORNER_WITHIN / 3)
    nut, tried = search.run(start, span, (0.0, tightest(drive)), near.flow * (1 + stroke / drawn) / 2)
    return Corner(stroke, frequency, nut, tried[nut])


def at_the_corners(drive: Drive, ends: Proof) -> Proof:
    """With a `min_stroke`: the nut is turned for both strokes, at both ends of the range."""
    wanted = ends.wanted
    if not wanted.min_stroke:
        return ends
    cases = [
        (stroke, *end)
        for stroke in (wanted.stroke, wanted.min_stroke)
        for end in ((wanted.min_frequency, ends.low), (wanted.max_frequency, ends.high))
    ]
    corners = parallel.pmap(partial(_corner, drive, wanted.stroke), *zip(*cases, strict=True))
    return replace(ends, corners=tuple(corners))


def motions(drive: Drive, proof: Proof, threshold: float) -> list[Motion]:
    """At the range's ends, at the longest stroke and at the corners, as far as those are regular."""
    longest = max(proof.trials, key=lambda trial: (trial.regular, trial.stroke))
    cases = [(drive, trial) for trial in dict.fromkeys((proof.low, longest, proof.high))]
    cases += [(with_nut(drive, corner.nut), corner.trial) for corner in proof.corners]
    found = (measure(each, trial.flow, threshold) for each, trial in cases if trial.regular)
    return [motion for motion in found if motion]


def _hold(drive: Drive, trials: list[Trial], target: float) -> Trial:
    nearest = min(trials, key=lambda trial: abs((trial.frequency or 0) - target))
    return at_frequency(drive, target, guess=nearest.flow * target / (nearest.frequency or target))


def prove(drive: Drive, ends: Proof) -> Proof:
    """The proof's second stage: the flows and the frequencies between the ends."""
    flows = np.linspace(ends.low.flow / _BEYOND, ends.high.flow * _BEYOND, _FLOWS).tolist()
    trials = parallel.pmap(partial(try_drive, drive), flows)
    targets = np.linspace(ends.wanted.min_frequency, ends.wanted.max_frequency, _FREQUENCIES)[1:-1].tolist()
    held = parallel.pmap(partial(_hold, drive, trials), targets)
    every = sorted(ends.trials + trials + held, key=lambda trial: trial.flow)
    return replace(ends, trials=every, missed=ends.missed + _missed(targets, held), whole=True)
