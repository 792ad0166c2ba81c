"""Finds the place of least cost, from several starts: the model's ripples make false minima."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from .._basics.errors import InputError
from .problem import SOFT_FROM, Problem
from .supply import allowance

GOOD_FIT = 1.25  # a misfit; a model that is right has under 1

_FAR, _FARTHER = 0.5, 1.5  # further starts, as places
_MOST_CORNERS, _FAR_DESCENTS = 8, 2
_NEAR = 0.15
_MOST_STEPS = 12
_SETTLED = 0.01  # of the cost: the least lies a tenth of a standard error away
_MOST_ALLOWANCES, _SAME_DRIVE = 3, 0.05  # rounds, and the move after which another is due, as a place
_INSIDE = 0.01  # from a limit, on which the solver's first step would have no length


class End(NamedTuple):
    """Where a descent ended, and the cost there."""

    cost: float
    place: Floats


def descend(problem: Problem, first: Floats) -> End:
    """A bounded, robust least-squares descent from `first` to a local minimum."""
    low, high = problem.keys.bounds
    first = np.clip(first, low + _INSIDE, high - _INSIDE)

    def residuals(step: Floats) -> Floats:
        problem.prefetch_jacobian(first + step)  # most steps are kept
        return np.asarray(problem.residuals([first + step])[0])

    if not np.isfinite(residuals(np.zeros(len(first)))).all():
        raise InputError(
            tr("The measured figures are too far from any drive's to be fitted. Check their units.")
        )

    def jacobian(step: Floats) -> Floats:
        slopes, here = problem.jacobian(first + step), problem.residuals([first + step])[0]
        promised = np.sum((np.linalg.qr(slopes)[0].T @ here) ** 2)
        return slopes * bool(promised > _SETTLED)  # without slopes, the solver stops

    # Counted from `first`, since the solver takes its first step's length from the size of its start.
    result = least_squares(
        residuals,
        np.zeros(len(first)),
        jacobian,
        (low - first, high - first),
        loss="soft_l1",
        f_scale=SOFT_FROM,
        xtol=5e-3,
        ftol=5e-3,
        max_nfev=_MOST_STEPS,
    )
    return End(2 * float(result.cost), first + result.x)


def best_of(ends: list[End]) -> End:
    """The one with the least cost."""
    return min(ends, key=lambda end: end.cost)


def search(problem: Problem) -> list[End]:
    """Where each start ended. It leaves the objective with the allowance for the drive that it found."""
    count = len(problem.keys.names)
    ends = [descend(problem, np.zeros(count))]
    all_corners = list(itertools.product((-1, 1), repeat=count))
    corners = np.random.default_rng(0).permutation(all_corners)[:_MOST_CORNERS]
    if problem.misfit(ends[0].place) > GOOD_FIT:  # the start may be a drive that does not even pulse
        far = [
            np.clip(reach * corner, *problem.keys.bounds) for reach in (_FAR, _FARTHER) for corner in corners
        ]
        costs = problem.costs(far)
        ends += [descend(problem, far[index]) for index in np.argsort(costs, kind="stable")[:_FAR_DESCENTS]]
    middle = _with_allowance(problem, best_of(ends).place)
    # Any of these may have stopped where one point's cycle jumps, which no longer holds it.
    ends = [descend(problem, end.place) for end in ends]
    return [*ends, middle, *(descend(problem, middle.place + reach * corners[0]) for reach in (_NEAR, -_FAR))]


def _with_allowance(problem: Problem, place: Floats) -> End:
    """The allowance depends on the drive, and the best drive on the allowance."""
    for _ in range(_MOST_ALLOWANCES):
        problem.objective.allow(allowance(problem.objective, problem.keys.drive(place)))
        end = descend(problem, place)
        if np.allclose(end.place, place, atol=_SAME_DRIVE):
            break
        place = end.place
    return end
