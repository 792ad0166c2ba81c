"""How the frequency answers a step of its setpoint."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..._basics.samples import MeasuredCycle

BAND = 0.02  # of the target
HELD_FOR = 1.0  # s within the band, after which the drive counts as settled

_SMOOTHING = 0.05  # s; the pump's ripple makes single cycles long and short by turns


@dataclass(frozen=True)
class StepResponse:
    """What `Stand.step_to` saw. The frequency is judged as a running mean over 50 ms, and two cycles at least."""

    start: float  # Hz before the step; 0 from rest
    target: float  # Hz
    settling_time: float | None  # s until it stayed within 2 % of the target; None if it never did
    overshoot: float  # how far it went past the target, as a share of the step
    cycles: list[MeasuredCycle] = field(repr=False)  # their times count from the setpoint


def step_response(start: float, target: float, cycles: list[MeasuredCycle], seconds: float) -> StepResponse:
    """Of the cycles in the first `seconds` after the setpoint."""
    count = 2 * math.ceil(_SMOOTHING * target / 2)
    if len(cycles) <= count:
        return StepResponse(start, target, None, 0.0, cycles)
    ends, frequencies = np.array([cycle[:2] for cycle in cycles]).T
    spans = np.convolve(1 / frequencies, np.ones(count), "valid")
    middles, errors = ends[count - 1 :] - spans / 2, count / spans - target
    overshoot = max(float(np.max(errors / (target - start))), 0.0)
    # Cycles that are missing may have been anywhere.
    unseen = np.diff(ends[count - 1 :], prepend=ends[count - 2]) > 1.5 / frequencies[count - 1 :]
    outside = np.flatnonzero((abs(errors) > BAND * target) | unseen)
    first_inside = outside[-1] + 1 if len(outside) else 0
    pulsing = seconds - ends[-1] < 2 / target
    held = first_inside < len(middles) and middles[-1] - middles[first_inside] >= max(HELD_FOR, 8 / target)
    settled_at = max(float(middles[first_inside]), 0.0) if pulsing and held else None
    return StepResponse(start, target, settled_at, overshoot, cycles)
