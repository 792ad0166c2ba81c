"""Tries what a real stand often has and a drive file often lacks: a leak, air, a hose, or another flow."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.drive import Drive
from pulsesim.parameters import Value, with_values
from pulsesim.units import LPM

from .._analysis.point.point import evidence_of
from .keys import Keys
from .patterns import patterns
from .problem import Objective, Problem
from .search import End, descend

GAIN = 9.0  # of the cost: three standard deviations

_HINT = 4.0  # a gain that the slopes promise, from which a trial is worth its time
_LEAK, _AIR = 0.3 * LPM, 0.015  # first guesses, on top of what the drive has
_HOSES = (0.3, 0.5, 0.75, 1.0, 1.5, 2.5)  # m; its waves make a minimum near each length
_MOST_IN_HOSE = 0.5  # of the chamber's oil
_ROUNDS, _MATCHES = 3, 2  # of fitting at other flows, and of matching those to the frequencies in each
_MOST_CHANGE = 2.0  # of a flow, in one match
_SUFFICIENT = 1.0  # a misfit


class Trial(NamedTuple):
    """A fit that was repeated with one suspected cause freed too."""

    name: str
    keys: list[str]  # that it freed, beside the user's
    drive: Drive
    errors: Floats  # of the user's keys
    cost: float
    misfit: float
    suffices: bool  # it leaves no miss and no pattern
    flows: tuple[float, ...] = ()  # that it took, over those that it was told
    as_good: bool = False  # it matches no better than the fit itself, so the data cannot tell which is right


def trials(problem: Problem, end: End, misses: bool) -> list[Trial]:
    """Those that match clearly better than `end`, or are `as_good`, the best first.

    A leak and air are looked for even if the model seems right, since the freed keys can hide most of either.
    A hose brings a volume of its own, so it must do better than another volume alone.
    """
    fitted, free = problem.keys.drive(end.place), problem.keys.names
    found: list[Trial] = []
    guesses: dict[str, list[dict[str, Value]]] = {
        "leak": [{"chamber.leak": fitted.chamber.leak + _LEAK}],
        "air": [{"oil.air": fitted.oil.air + _AIR}],
        "volume": [{"chamber.volume": share * fitted.chamber.volume} for share in (0.9, 1.1) if misses],
        "hose": [_hose(fitted, length) for length in _HOSES if misses],
    }
    to_beat = end.cost
    for name, starts in guesses.items():
        if not starts or next(iter(starts[0])) in free or problem.size <= len(free) + len(starts[0]):
            continue
        drives = [with_values(fitted, start) for start in starts]
        squares = np.sum(problem.objective.residuals(drives) ** 2, axis=1)
        # Once one explains the miss, the next must promise half as much.
        needed = max(
            [_HINT * (not misses), *((end.cost - trial.cost) / 2 for trial in found if trial.suffices)]
        )
        if needed and max(_promise(problem, end, drive) for drive in drives) < needed:
            continue
        added = [key for key in starts[0] if key not in free]
        wider = Problem(problem.objective, Keys(drives[int(np.argmin(squares))], free + added))
        cost, place = descend(wider, np.zeros(len(free + added)))
        misfit = wider.misfit(place)
        if to_beat - cost > GAIN * max(misfit, 1) ** 2:
            found.append(_trial(name, wider, End(cost, place), len(free)))
        if name == "volume":
            to_beat = min(to_beat, cost)
    if leak := _leak_at_the_curves_flows(problem, end):
        earlier = next((trial for trial in found if trial.name == "leak"), None)
        if not earlier or leak.cost < earlier.cost + _HINT:  # it also explains why the flows disagree
            found = [*(trial for trial in found if trial is not earlier), leak]
    if (misses or any(not trial.as_good for trial in found)) and (other := _at_other_flows(problem, end)):
        found.append(other)
    return sorted(found, key=lambda trial: trial.cost)


def _trial(name: str, wider: Problem, end: End, own_keys: int) -> Trial:
    keys, slopes, misfit = wider.keys, wider.jacobian(end.place, both_sides=True), wider.misfit(end.place)
    errors = np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes))) * keys.slopes(end.place)
    suffices = misfit < _SUFFICIENT and not patterns(wider, end.place, slopes)
    return Trial(
        name, keys.names[own_keys:], keys.drive(end.place), errors[:own_keys], end.cost, misfit, suffices
    )


def _leak_at_the_curves_flows(problem: Problem, end: End) -> Trial | None:
    """The waveforms' flow lacks most of what leaks. So a curve that it has overruled may have been right."""
    told, free = problem.objective.data, problem.keys.names
    points = [replace(point, flow=flow) for point in told.points if (flow := evidence_of(point).overruled)]
    if not points or problem.size <= len(free) + 1:
        return None
    objective = Objective(replace(told, points=points), problem.objective.allowance)
    lost, fitted = float(np.mean(objective.data.flows - told.flows)), problem.keys.drive(end.place)
    if lost <= 0:
        return None
    start = with_values(fitted, {"chamber.leak": fitted.chamber.leak + lost})
    wider = Problem(objective, Keys(start, [*free, "chamber.leak"]))
    trial = _trial("leak", wider, descend(wider, np.zeros(len(free) + 1)), len(free))
    if end.cost - trial.cost > GAIN * max(trial.misfit, 1) ** 2:
        return trial
    return trial._replace(as_good=True) if trial.suffices and trial.cost < end.cost + _HINT else None


def _at_other_flows(problem: Problem, end: End) -> Trial | None:
    """Each point at the flow that gives its frequency. The strokes and the pressures must then match clearly better."""
    told, place = problem.objective.data, np.zeros(len(end.place))  # the keys may have made up for the flow
    if problem.size - len(told.points) <= len(place):
        return None
    objective = Objective(replace(told, trusts_flows=False), problem.objective.allowance)
    for _ in range(_ROUNDS):
        for _ in range(_MATCHES):
            short = objective.measured[:, 0] / objective.modelled([problem.keys.drive(place)])[0, :, 0]
            changes = np.nan_to_num(short, nan=1 / _MOST_CHANGE).clip(1 / _MOST_CHANGE, _MOST_CHANGE)
            objective = Objective(objective.data.at_flows(changes), objective.allowance)
        wider, before = Problem(objective, problem.keys), place
        cost, place = descend(wider, place)
        if np.allclose(place, before, atol=0.03):
            break
    cost += len(told.points)  # what a freed flow gains by chance
    if end.cost - cost <= GAIN * max(wider.misfit(place), 1) ** 2:
        return None
    trial = _trial("flow", wider, End(cost, place), len(place))
    return trial._replace(flows=tuple((objective.data.flows / told.flows).tolist()))


def _promise(problem: Problem, end: End, drive: Drive) -> float:
    """By how much a move towards `drive` would lower the cost, if the model were linear."""
    here = problem.residuals([end.place])[0]
    basis = np.linalg.qr(problem.jacobian(end.place, both_sides=True))[0]
    change = np.append(problem.objective.residuals([drive])[0] - here[: problem.size], 0 * end.place)
    change -= basis @ (basis.T @ change)
    return min(float(change @ here), 0) ** 2 / max(float(change @ change), 1e-12)


def _hose(drive: Drive, length: float) -> dict[str, Value]:
    """Its oil comes out of the chamber's, as whoever left it out will have counted it there."""
    line = drive.line
    oil = drive.chamber.volume + line.length * math.pi * line.bore**2 / 4
    bore = float(np.clip(math.sqrt(4 * _MOST_IN_HOSE * oil / (math.pi * length)), 3e-3, line.bore))
    left = max(oil - length * math.pi * bore**2 / 4, (1 - _MOST_IN_HOSE) * oil)
    return {"line.length": length, "line.bore": bore, "chamber.volume": left}
