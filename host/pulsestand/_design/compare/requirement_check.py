"""Sets a scheme's screw and nut for a requirement, and says why a drive misses it."""

from collections.abc import Container
from functools import partial

from pulsesim.drive import Drive
from pulsesim.parameters import with_values

from ..drive.inputs import Requirement
from ..drive.proof import FREQUENCY_WITHIN, STROKE_WITHIN
from ..nut import LONGEST_NUT, NUT, NutSearch, tightest, with_nut
from ..terms import amount
from ..trials import at_frequency
from .band import STEP, Band, Edge
from .figures import CycleFigures, examine
from .inputs import CompareInput

PRESSURE_WITHIN = 0.1  # `design drive` turns the screw by as much

_DOES = {
    "regular": "pulses regularly",
    "irregular": "pulses irregularly",
    "opens-twice": "opens twice in a stroke",
    "pilot alone": "pulses with its pilot alone",
    "stays-open": "stays open",
    "never-opens": "never opens",
    "beyond the model": "is too slow or too stiff for the model",
}


def does(regime: str) -> str:
    """A regime as the verb phrase of a sentence about the drive."""
    return _DOES.get(regime, regime)


def set_for(drive: Drive, wanted: Requirement, frequency: float, fixed: Container[str]) -> Drive:
    """The screw gives p1. Of the nuts that hold the frequency, it takes the one with the nearest stroke."""
    if drive.scheme.screw not in fixed:
        drive = with_values(drive, {drive.scheme.screw: drive.preload_for(wanted.opening_pressure)})
    if NUT in fixed or not (drive.uses(NUT) and drive.head.stiffness):
        return drive
    most = min(tightest(drive), LONGEST_NUT)
    start, turned = min(drive.head.preload, 0.7 * most), partial(with_nut, drive)
    search = NutSearch(turned, frequency, wanted.stroke, 0.01, 0.02, regular_only=True)
    _, tried = search.run(start, wanted.stroke, (0.0, most), flow=0.0)
    good = {nut: trial.stroke for nut, trial in tried.items() if trial.holds(frequency, 0.01)}
    return turned(min(good, key=lambda nut: abs(good[nut] - wanted.stroke), default=start))


def shortfalls(
    drive: Drive, inputs: CompareInput, figures: CycleFigures | None, band: Band | None
) -> list[str]:
    """Each as the end of a sentence about the drive."""
    wanted, allowed, found = inputs.requirement, inputs.allowed, []
    if abs(drive.opening_pressure / wanted.opening_pressure - 1) > PRESSURE_WITHIN:
        found.append(_instead("opens at", drive.opening_pressure, wanted.opening_pressure, "MPa"))
    if wanted.cutting_force and not drive.has("head"):
        found.append("has no head to carry a cutter")
    if not (figures and band):
        return found
    if abs(figures.stroke / wanted.stroke - 1) > STROKE_WITHIN:
        found.append(_instead("has a stroke of", figures.stroke, wanted.stroke, "mm"))
    most = min(band.high.last.flow, band.high.furthest.flow * STEP)  # its summit lies within a step
    peak, flow = figures.pump_pressure, 0.0
    for target, edge, side in ((wanted.min_frequency, band.low, -1), (wanted.max_frequency, band.high, 1)):
        reach = edge.furthest.frequency or 0.0
        trial = at_frequency(drive, target, guess=edge.furthest.flow * target / reach)
        if trial.holds(target, FREQUENCY_WITHIN) and band.low.last.flow <= trial.flow <= most:
            flow, there = max(flow, trial.flow), examine(drive, trial.flow)[1]
            peak = max(peak, there.pump_pressure if there else 0.0)
        elif side * (target - reach) > 0:
            why = ending(edge, side) if edge.furthest == edge.last else "more flow slows it"
            found.append(f"{_instead('reaches', reach, target, 'Hz')}, and {why}")
        else:
            found.append(f"does not hold {amount(target, 'Hz')}")
    for value, limit, unit in ((flow, allowed.pump_flow, "L/min"), (peak, allowed.pump_pressure, "MPa")):
        if value > limit:
            found.append(f"needs {amount(value, unit)} of a pump that gives {amount(limit, unit)}")
    return found


def ending(edge: Edge, side: int) -> str:
    """What ends a band, as a verb phrase. `side` is -1 for its low edge and 1 for its high one."""
    place = amount(edge.last.flow, "L/min")
    if not edge.beyond:
        return f"is still regular at {place}, where the search ends"
    return f"{does(edge.beyond)} {'above' if side > 0 else 'below'} {place}"


def _instead(verb: str, value: float, wanted: float, unit: str) -> str:
    return f"{verb} {amount(value, unit)}, not {amount(wanted, unit)}"
