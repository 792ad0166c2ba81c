"""Standard errors by profile likelihood: how far each key can move before the data object.

Slopes alone make the errors of weak keys too small: the model's small jumps pass for an effect, and the effect
need not be straight. So each key is moved out to both sides, with the others following, until the cost has risen.
"""

from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats

from .problem import Problem
from .search import End

RISE = 4.0  # of the cost, at two standard errors

_GROWTH, _MOST_PROBES = 1.7, 6
_FARTHEST = 1.0  # of a first probe, as a place


class Spread(NamedTuple):
    """The uncertainty of the freed keys about a minimum."""

    errors: Floats  # of the values; infinite where the cost never rose on the way up
    covariance: Floats  # of the places, by the Jacobian
    jacobian: Floats
    lowest: End  # of the places that were tried


def spread(problem: Problem, end: End) -> Spread:
    """Probes the cost on both sides of `end`, for each key."""
    keys, jacobian = problem.keys, problem.jacobian(end.place, both_sides=True)
    scale = max(problem.misfit(end.place), 1) ** 2
    covariance = np.linalg.inv(jacobian.T @ jacobian) * scale
    deviations = np.sqrt(np.diag(covariance))
    errors, lowest = deviations * keys.slopes(end.place), end
    firsts = [
        min(2 * deviation, _FARTHEST) * row / deviation**2
        for deviation, row in zip(deviations, covariance, strict=True)
    ]
    problem.prefetch(
        [np.clip(end.place + side * first, *keys.bounds) for first in firsts for side in (1, -1)]
    )
    for index, first in enumerate(firsts):
        for side in (1, -1):
            step = side * first
            for _ in range(_MOST_PROBES):
                place = np.clip(end.place + step, *keys.bounds)
                cost = float(problem.costs([place])[0])
                lowest = End(cost, place) if cost < lowest.cost else lowest
                rise = (cost - end.cost) / scale
                if rise > 0.75 * RISE or abs(place[index] - end.place[index]) < 0.999 * abs(step[index]):
                    break
                step = step * _GROWTH
            distance = abs(keys.values(place) - keys.values(end.place))[index]
            errors[index] = max(errors[index], distance / 2)
            if side > 0 and rise < RISE / 4:
                errors[index] = np.inf
    return Spread(errors, covariance, jacobian, lowest)
