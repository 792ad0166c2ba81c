"""Drives as they may come from the workshop and be run: everything off at once, each within its tolerance."""

from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError, with_values
from pulsesim.wording import tr

from ..._basics import parallel
from ..nut import NUT
from ..trials import Trial, try_drive
from .inputs import Tolerance
from .proof import Proof

OPENING_PRESSURE = "opening pressure"
CORNER_DRIVES = 8

_BATCH = 4  # draws, after each of which the failures are counted
_FREQUENCY_WITHIN = 0.02
_MOST_STEPS = 6
_VESSEL = 1.3  # its air may be this many times less or more
_AT_AN_END = 0.2  # this share of the draws is run at each end of the range, where most trouble starts

Ranges = dict[str, tuple[float, float]]


class Draw(NamedTuple):
    """Each number runs from 0 to 1: `levels` through the tolerances, and `place` through the frequencies."""

    levels: list[float]
    place: float


class Outcome(NamedTuple):
    """How one drawn drive ran at its target frequency."""

    draw: Draw
    target: float  # Hz
    trial: Trial
    trouble: str  # empty if it holds


def ranges(drive: Drive, tolerance: Tolerance) -> Ranges:
    """The lowest and the highest value of each key that has a tolerance."""
    values = {key: value for key, value in drive.values().items() if isinstance(value, float)}

    def plus_minus(size: float, *keys: str) -> Ranges:
        return {key: (max(values[key] - size, values[key] / 100), values[key] + size) for key in keys}

    def times(low: float, high: float, *keys: str) -> Ranges:
        return {key: (low * values[key], high * values[key]) for key in keys}

    def share(size: float, *keys: str) -> Ranges:
        return times(1 - size, 1 + size, *keys)

    p1, off, oil = drive.opening_pressure, tolerance.opening_pressure, drive.oil
    return {
        **plus_minus(tolerance.seats, "poppet.diameter", "poppet.stem_diameter", "sleeve.diameter"),
        **plus_minus(tolerance.lift, "poppet.stroke", "sleeve.gap"),
        **share(tolerance.slots, "cavity.slots"),
        **share(tolerance.bleed, "cavity.bleed"),
        **share(
            tolerance.springs, "poppet.stiffness", "sleeve.stiffness", "head.stiffness", "bellows.stiffness"
        ),
        OPENING_PRESSURE: ((1 - off) * p1, (1 + off) * p1),
        **times(1 / tolerance.damping, tolerance.damping, "poppet.damping", "sleeve.damping", "head.damping"),
        **times(tolerance.lightest_cut, 1, "head.cutting_force"),
        "oil.temperature": (
            min(tolerance.cold_oil, oil.temperature),
            max(tolerance.hot_oil, oil.temperature),
        ),
        "oil.air": (0.0, max(tolerance.air, oil.air)),
        "chamber.leak": (0.0, tolerance.leak),
        # A jet into the tank always cavitates. Valves choke at 0.6 to 0.8, and the drawing itself runs without.
        "jets.choking": (tolerance.choking, (1 + tolerance.choking) / 2),
        "jets.reynolds": (0.0, tolerance.reynolds),
        "jets.force": (0.0, tolerance.flow_force),
        **(times(1 / _VESSEL, _VESSEL, "drain.compliance") if drive.drain.length else {}),
    }


def draws(spans: Ranges, count: int, seed: int, corners: float) -> list[Draw]:
    """The share `corners` of them has every value at one of its limits, but for the jets' factors.

    Those are guesses at one true value each, and no limits that a workshop works to.
    """
    random, found = np.random.default_rng(seed), []
    guessed = [key.startswith("jets.") for key in spans]
    for _ in range(count):
        levels = random.random(len(spans))
        place = (random.random() - _AT_AN_END) / (1 - 2 * _AT_AN_END)
        levels = np.where(guessed, levels, levels.round()) if random.random() < corners else levels
        found.append(Draw(levels.tolist(), min(max(place, 0.0), 1.0)))
    return found


def corners(spans: Ranges) -> list[Draw]:
    """The drives that the margins are taken on, each at the lowest frequency and then at the highest."""
    return [draw._replace(place=end) for draw in draws(spans, CORNER_DRIVES, 0, 1.0) for end in (0.0, 1.0)]


def values_of(spans: Ranges, draw: Draw) -> dict[str, float]:
    """A damping is as likely to be half as double, so its levels are even in ratio."""
    return {
        key: low * (high / low) ** level if key.endswith(".damping") and low else low + (high - low) * level
        for (key, (low, high)), level in zip(spans.items(), draw.levels, strict=True)
    }


def made(drive: Drive, values: dict[str, float]) -> Drive:
    """With these values, and the screw set for their opening pressure, or else for the drive's."""
    other = with_values(drive, {key: value for key, value in values.items() if key != OPENING_PRESSURE})
    screw = other.preload_for(values.get(OPENING_PRESSURE, drive.opening_pressure))
    return with_values(other, {"poppet.preload": screw})


class Study(NamedTuple):
    """A study of the tolerances, which makes one design again and again. `proof` has the drawing's own trials."""

    drive: Drive
    spans: Ranges
    proof: Proof
    step_scale: float = 1.0

    @classmethod
    def of(cls, drive: Drive, tolerance: Tolerance, proof: Proof) -> "Study":
        """With corners, the nut is anywhere from the drawing's to that of the shortest stroke."""
        spans = ranges(drive, tolerance)
        if proof.corners:
            tight = min(corner.nut for corner in proof.corners[2:])
            spans[NUT] = (drive.head.preload, max(tight, drive.head.preload))
        return cls(drive, spans, proof)

    @property
    def flows(self) -> list[float]:
        """The drawing's, at the ends and the middle of the range."""
        return [end.flow for end in (self.proof.low, self.proof.middle, self.proof.high)]

    def outcome(self, draw: Draw) -> Outcome:
        """It must be regular at the drawing's flow for the frequency, and when the flow is corrected for it."""
        values, wanted = values_of(self.spans, draw), self.proof.wanted
        lowest = wanted.min_frequency / (1 + _FREQUENCY_WITHIN)
        highest = wanted.max_frequency * (1 + _FREQUENCY_WITHIN)
        target = float(np.interp(draw.place, (0, 1), (lowest, highest)))
        flow = float(np.interp(draw.place, (0, 0.5, 1), self.flows))
        if NUT in values:
            tight = np.interp(draw.place, (0, 1), [corner.trial.flow for corner in self.proof.corners[2:]])
            flow = float(np.interp(values[NUT], self.spans[NUT], (flow, tight)))
        try:
            drive = made(self.drive, values)
        except ParameterError:
            return Outcome(draw, target, Trial(flow, "beyond the model"), tr("cannot be assembled"))
        leak = drive.leak_conductance * drive.opening_pressure
        trial = try_drive(drive, flow + leak, self.step_scale)
        # A lightly damped cutter makes the frequency jump, so to pass an end of the range is to reach it.
        outwards = {0.0: -1, 1.0: 1}.get(draw.place, 0)
        for attempt in range(_MOST_STEPS):
            ratio = (trial.frequency or 0) / target
            if not trial.regular or outwards * (ratio - 1) > 0 or abs(ratio - 1) <= _FREQUENCY_WITHIN:
                break
            step = (1 + _FREQUENCY_WITHIN * outwards * attempt) / ratio  # it may be on a plateau
            trial = try_drive(drive, leak + (trial.flow - leak) * step, self.step_scale)
            if not outwards:
                break
        else:
            if trial.regular and outwards * ((trial.frequency or 0) / target - 1) < -_FREQUENCY_WITHIN:
                return Outcome(draw, target, trial, tr("falls short of the range"))
        return Outcome(draw, target, trial, "" if trial.regular else trial.regime)

    def run(self, cases: Sequence[Draw], enough: int) -> list[Outcome]:
        """It stops when `enough` have failed."""
        outcomes: list[Outcome] = []
        with closing(parallel.imap(self.outcome, cases)) as coming:
            for outcome in coming:
                outcomes.append(outcome)
                if not len(outcomes) % _BATCH and len(failed(outcomes)) >= enough:
                    break
        return outcomes


def failed(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The outcomes that have a trouble."""
    return [outcome for outcome in outcomes if outcome.trouble]
