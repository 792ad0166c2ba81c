"""The unbroken band of flows over which a drive pulses regularly."""

import math
from typing import NamedTuple

from pulsesim.drive import Drive
from pulsesim.units import LPM

from ..trials import Trial, try_drive

LEAST_FLOW, MOST_FLOW = 0.3 * LPM, 600 * LPM
STEP = 1.1

_HALVINGS = 3  # of a step, which leaves about 1 %
_SEEKING_STEP = 1.4
_SAG = 0.01


class Edge(NamedTuple):
    """One end of a band."""

    last: Trial  # regular
    beyond: str  # the regime there; empty where the search ends first
    furthest: Trial  # in frequency, which may turn back before the edge


class Band(NamedTuple):
    """The two ends of an unbroken range of flows with regular pulses."""

    low: Edge
    high: Edge


def regular_near(drive: Drive, flow: float) -> Trial | None:
    """The first regular trial, further and further from this flow."""
    steps = math.ceil(math.log(MOST_FLOW / LEAST_FLOW, _SEEKING_STEP))
    flows = (flow * _SEEKING_STEP**n for n in sorted(range(-steps, steps + 1), key=abs))
    trials = (try_drive(drive, each) for each in flows if LEAST_FLOW <= each <= MOST_FLOW)
    return next((trial for trial in trials if trial.regular), None)


def band_around(drive: Drive, start: Trial, least_flow: float = LEAST_FLOW) -> Band:
    """Step the flow down and up from a regular trial, until the pulses stop being regular."""
    (down, below), (up, above) = (
        _walk(drive, start, end) for end in (min(least_flow, start.flow), max(MOST_FLOW, start.flow))
    )
    return Band(Edge(down[-1], below, down[-1]), Edge(up[-1], above, _summit(down[::-1] + up)))


def _summit(trials: list[Trial]) -> Trial:
    """Past it, more flow slows the drive. Any faster cycle beyond is of another kind, with a stunted stroke."""
    best = trials[0]
    for trial in trials:
        gain = (trial.frequency or 0.0) / (best.frequency or 1.0) - 1
        if gain < -_SAG:
            break
        best = trial if gain > 0 else best
    return best


def _walk(drive: Drive, start: Trial, end: float) -> tuple[list[Trial], str]:
    """The regular trials on the way to that flow, and the regime that ends them."""
    path = [start]
    while (flow := path[-1].flow) != end:
        beyond = try_drive(drive, min(max(end, flow / STEP), flow * STEP))
        if not beyond.regular:
            for _ in range(_HALVINGS):
                middle = try_drive(drive, math.sqrt(path[-1].flow * beyond.flow))
                if middle.regular:
                    path.append(middle)
                else:
                    beyond = middle
            return path, beyond.regime
        path.append(beyond)
    return path, ""
