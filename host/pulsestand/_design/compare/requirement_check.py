"""Sets a scheme's screw and nut for a requirement, and says why a drive misses it."""

from collections.abc import Container
from functools import partial

from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.wording import tr, trc

from ..drive.inputs import Requirement
from ..drive.proof import FREQUENCY_WITHIN, STROKE_WITHIN
from ..nut import LONGEST_NUT, NUT, NutSearch, tightest, with_nut
from ..terms import amount
from ..trials import at_frequency
from .band import STEP, Band, Edge
from .figures import CycleFigures, examine
from .inputs import CompareInput

PRESSURE_WITHIN = 0.1  # `design drive` turns the screw by as much

# Each is a clause of its own, so a language may give it its own subject.
_DOES = {
    "regular": trc("what a drive does", "pulses regularly"),
    "irregular": trc("what a drive does", "pulses irregularly"),
    "opens-twice": trc("what a drive does", "opens twice in a stroke"),
    "chatters": trc("what a drive does", "chatters"),
    "pilot alone": trc("what a drive does", "pulses with its pilot alone"),
    "stays-open": trc("what a drive does", "stays open"),
    "never-opens": trc("what a drive does", "never opens"),
    "beyond the model": trc("what a drive does", "is too slow or too stiff for the model"),
}


def does_at(regime: str, flow: float) -> str:
    """A regime at a flow, as a clause about the drive."""
    return trc("regime", "{does} at {flow}", does=_DOES[regime], flow=amount(flow, "L/min"))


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
    """Each as a clause about the drive."""
    wanted, allowed, found = inputs.requirement, inputs.allowed, list[str]()
    if abs(drive.opening_pressure / wanted.opening_pressure - 1) > PRESSURE_WITHIN:
        pressures = _amounts(drive.opening_pressure, wanted.opening_pressure, "MPa")
        found.append(tr("opens at {own}, not {wanted}", **pressures))
    if wanted.cutting_force and not drive.has("head"):
        found.append(tr("has no head to carry a cutter"))
    if not (figures and band):
        return found
    if abs(figures.stroke / wanted.stroke - 1) > STROKE_WITHIN:
        found.append(
            tr("has a stroke of {own}, not {wanted}", **_amounts(figures.stroke, wanted.stroke, "mm"))
        )
    most = min(band.high.last.flow, band.high.furthest.flow * STEP)  # its summit lies within a step
    peak, flow = figures.pump_pressure, 0.0
    for target, edge, side in ((wanted.min_frequency, band.low, -1), (wanted.max_frequency, band.high, 1)):
        reach = edge.furthest.frequency or 0.0
        trial = at_frequency(drive, target, guess=edge.furthest.flow * target / reach)
        if trial.holds(target, FREQUENCY_WITHIN) and band.low.last.flow <= trial.flow <= most:
            flow, there = max(flow, trial.flow), examine(drive, trial.flow)[1]
            peak = max(peak, there.pump_pressure if there else 0.0)
        elif side * (target - reach) > 0:
            why = ending(edge, side) if edge.furthest == edge.last else tr("more flow slows it")
            found.append(
                tr("reaches {own}, not {wanted}, and {why}", why=why, **_amounts(reach, target, "Hz"))
            )
        else:
            found.append(tr("does not hold {frequency}", frequency=amount(target, "Hz")))
    for value, limit, unit in ((flow, allowed.pump_flow, "L/min"), (peak, allowed.pump_pressure, "MPa")):
        if value > limit:
            found.append(
                tr(
                    "needs {needed} of a pump that gives {limit}",
                    needed=amount(value, unit),
                    limit=amount(limit, unit),
                )
            )
    return found


def ending(edge: Edge, side: int) -> str:
    """What ends a band, as a clause. `side` is -1 for its low edge and 1 for its high one."""
    place = amount(edge.last.flow, "L/min")
    if not edge.beyond:
        return tr("is still regular at {flow}, where the search ends", flow=place)
    if side > 0:
        return tr("{does} above {flow}", does=_DOES[edge.beyond], flow=place)
    return tr("{does} below {flow}", does=_DOES[edge.beyond], flow=place)


def _amounts(own: float, wanted: float, unit: str) -> dict[str, str]:
    return {"own": amount(own, unit), "wanted": amount(wanted, unit)}
