"""The spindle's speed at a point, the cycles in its turns, and whether a wanted number of them was held."""

import math
from dataclasses import dataclass

import numpy as np

from pulsesim.units import RPM
from pulsesim.wording import joined, tr

from ..._basics.samples import RawBlock
from ..signals.cycles import Window
from ..signals.estimate import Estimate, estimate
from ..signals.instruments import Instruments
from .rotation import Rotation

TOLERANCE = 0.005  # of the cycles in a turn

_UNSTEADY = 0.01  # of the spindle's speed, from one measurement to the next
_MOST_ODD_PULSES = 0.02  # in a turn


@dataclass(frozen=True)
class Following:
    """How the pulses kept step with the spindle at one point."""

    rotation: Rotation
    speed: Estimate | None  # rad/s
    per_turn: Estimate | None
    ratios: list[float]  # of every measurement, also those that the figures leave out
    speeds: list[float]
    note: str

    def errors(self, wanted: float) -> list[float]:
        return [abs(ratio / wanted - 1) for ratio in self.ratios]

    def holds(self, wanted: float) -> bool:
        """The mean is within the tolerance, and so is the rms error of the measurements."""
        return bool(
            self.per_turn
            and abs(self.per_turn.mean / wanted - 1) <= TOLERANCE
            and math.sqrt(np.mean(np.square(self.errors(wanted)))) <= TOLERANCE
        )

    def strays(self, wanted: float) -> str:
        """Nothing if the mean itself is out."""
        errors = self.errors(wanted)
        count = sum(error > TOLERANCE for error in errors)
        if not (count and self.per_turn) or abs(self.per_turn.mean / wanted - 1) > TOLERANCE:
            return ""
        return tr(
            "The cycles in a turn were over {tolerance:g} % out in {out} of {total} measurements, "
            "by {worst:.2f} % at most.",
            tolerance=TOLERANCE * 100,
            out=count,
            total=len(errors),
            worst=max(errors) * 100,
        )

    @property
    def unsteadiness(self) -> str:
        if max(abs(np.diff(np.log(self.speeds))), default=0) < _UNSTEADY:
            return ""
        lowest, highest = min(self.speeds) / RPM, max(self.speeds) / RPM
        return tr(
            "The spindle's speed changed, between {lowest:.0f} and {highest:.0f} rpm.",
            lowest=lowest,
            highest=highest,
        )


def following(
    blocks: list[RawBlock], kept: list[Window], every: list[Window], rate: float, instruments: Instruments
) -> Following | None:
    """`kept` are the windows of the point's other figures. None if the spindle gave no turn."""
    turns = [turn for block in blocks for turn in block.turns]
    if not (rotation := Rotation.of(turns)):
        return None
    seen, every = (
        [window for window in windows if rotation.covers(window[0].start, window[-1].end)]
        for windows in (kept, every)
    )
    notes = []
    if len(seen) < len(kept) - 1:  # one at the point's end may only be waiting for its pulse
        notes.append(tr("The spindle's pulses were missing for a part of this point."))
    missed, ignored = sum(turn.turns - 1 for turn in turns), sum(turn.ignored for turn in turns)
    if missed + ignored > _MOST_ODD_PULSES * (total := missed + len(turns)):
        notes.append(
            tr(
                "In {total} turns, the board bridged {missed} missed pulses of the spindle and ignored "
                "{ignored} extra ones. If its speed was steady, check that sensor's gap and cable.",
                total=total,
                missed=missed,
                ignored=ignored,
            )
        )
    speeds = [rotation.speed(window, rate) for window in seen]
    per_turn = estimate([rotation.per_turn(window) for window in seen], 0.0) if seen[1:] else None
    if not per_turn:
        speeds = [2 * math.pi * rate / turn.period for turn in turns if turn.period]
    return Following(
        rotation,
        estimate(speeds, instruments.frequency_error(speeds[0])) if speeds[1:] else None,
        per_turn,
        [rotation.per_turn(window) for window in every],
        [rotation.speed(window, rate) for window in every],
        joined(notes),
    )
