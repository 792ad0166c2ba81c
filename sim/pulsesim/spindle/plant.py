"""The spindle's motion and its pockets' pressures, compiled.

The films are far stiffer in damping than any useful step, so each step is linearly implicit in the
speeds and the pressures. Weight, gyroscopic moments and the oil that rotation drags along are left out.
"""

import numpy as np

from ..arrays import Floats
from ..jit import announced, kernel
from ..wording import tr
from .machine import Pockets

THROTTLES, PUMPS = range(2)
TOUCHING = 0.05  # of the gap

_BEARINGS = ((0, 2), (2, 4), (4, 5))  # the axes that share a pump


@kernel
def _solved(matrix: Floats, values: Floats) -> None:
    """In place. The matrix is positive definite, so it needs no pivots."""
    for pivot in range(5):
        for row in range(5):
            if row != pivot:
                share = matrix[row, pivot] / matrix[pivot, pivot]
                values[row] -= share * values[pivot]
                for column in range(5):
                    matrix[row, column] -= share * matrix[pivot, column]
    for row in range(5):
        values[row] /= matrix[row, row]


@kernel
def _droop(k: Pockets, pressures: Floats, valves: Floats, first: int, end: int, reserve: float) -> float:
    """By how much a pump's pressure falls when its throttles ask for more flow than it has."""
    asked, fed = 0.0, 0
    for axis in range(first, end):
        for side in range(2):
            if valves[axis, side] > pressures[axis, side]:
                asked, fed = asked + valves[axis, side] - pressures[axis, side], fed + 1
    centred_drop = k.pressure[first] * (1 / k.ratio[first] - 1)
    return max(asked - 2 * (end - first) * reserve * centred_drop, 0.0) / max(fed, 1)


@announced(tr("the spindle's model"), seconds=3)
def advance(
    k: Pockets,
    masses: Floats,
    constants: Floats,
    supply: int,
    state: Floats,
    wanted: Floats,
    loads: Floats,
    step: float,
) -> bool:
    """One step for each row of `loads`. Returns whether every gap has stayed open.

    `state` has a row for each axis: position, speed, two pockets' pressures, two valves' pressures.
    `constants` are the gap, the valves' lag and the pumps' reserve.
    """
    gap, lag, reserve = constants[0], constants[1], constants[2]
    pressures, valves = state[:, 2:4], state[:, 4:6]
    matrix, impulse, free, give = np.empty((5, 5)), np.empty(5), np.empty((5, 2)), np.empty((5, 2))
    for load in loads:
        for row, column in np.ndindex(5, 5):  # a copy of the whole takes seconds to compile
            matrix[row, column] = masses[row, column]
        for first, end in _BEARINGS:
            droop = _droop(k, pressures, valves, first, end, reserve)
            for axis in range(first, end):
                force, damping = load[axis], 0.0
                for side in range(2):
                    sign = 1 - 2 * side
                    opening = 1 - sign * k.follows[axis] * state[axis, 0] / gap
                    if opening < TOUCHING or abs(state[axis, 0]) > (1 - TOUCHING) * gap:
                        return False
                    valves[axis, side] += (wanted[axis, side] - valves[axis, side]) * -np.expm1(-step / lag)
                    p, full = pressures[axis, side], k.pressure[axis] / k.ratio[axis]
                    if supply == THROTTLES:
                        valve = valves[axis, side]
                        throttle = k.ratio[axis] / (1 - k.ratio[axis])  # its conductance, over the lands'
                        source, conductance = (
                            throttle * max(valve - droop, min(valve, p)),
                            throttle + opening**3,
                        )
                    else:  # a steady flow, up to a relief valve at the same pump pressure
                        relief = 1e3 if p > full else 0.0
                        source, conductance = k.pressure[axis] + relief * full, opening**3 + relief
                    # The new pressure is `free` plus `give` times the new speed.
                    stored = k.compliance[axis] / step
                    total = stored + conductance / k.resistance[axis]
                    free[axis, side] = (stored * p + source / k.resistance[axis]) / total
                    give[axis, side] = sign * k.area[axis] / total
                    if p <= 0.0 and free[axis, side] + give[axis, side] * state[axis, 1] < 0.0:
                        free[axis, side] = give[axis, side] = 0.0  # oil takes no tension
                    force -= sign * k.area[axis] * free[axis, side]
                    damping += sign * k.area[axis] * give[axis, side] + k.land_damping[axis] / opening**3
                matrix[axis, axis] += step * damping
                impulse[axis] = step * force
                for other in range(5):
                    impulse[axis] += masses[axis, other] * state[other, 1]
        _solved(matrix, impulse)
        for axis in range(5):
            state[axis, 1] = impulse[axis]
            state[axis, 0] += step * impulse[axis]
            for side in range(2):
                pressures[axis, side] = max(free[axis, side] + give[axis, side] * impulse[axis], 0.0)
    return True
