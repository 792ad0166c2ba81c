"""Steps any network in time.

A small cavity's pressure settles in under a microsecond, so the method is implicit: RODAS3 of Sandu and others
(1997), a Rosenbrock method of third order that estimates its own error. Steps aim at the next change of a contact,
and one that overshoots it is tried again.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...jit import announced, kernel, short_loops
from ...parts import Record
from ...parts.drain import column_flow, drain_off
from ...parts.line import at_the_drive, carry
from ...parts.load import leave_surface, load_for, ticks_in
from ...parts.source import Source
from ...wording import tr
from ..trace import (
    DRAIN_AT_OPENING,
    DRAIN_FLOW_AT_OPENING,
    DRAIN_MAX,
    OPENED_AT,
    POSITION_AT_OPENING,
    PRESSURE_MAX,
    SPEED_AT_OPENING,
)
from .contacts import find_margins, settle
from .equations import evaluate, factor, solve
from .network import SIZE, P, V, X

STALLED = -1

_LONGEST_STEP = 5e-4  # s; a longer one could step over a short contact
_SHORTEST_STEP = 1e-11
_MOST_STEPS_PER_SECOND = 2e7


@kernel
def _try_step(net: Record, source: Source, h: float) -> float:
    """From `state` and its `rates` to `trial`. Returns the error, over what is allowed."""
    short_loops()
    y, trial, lag, per_h = net.state, net.trial, h / 2, 1 / h
    k1, k2, k3, k4 = net.stages[0].k, net.stages[1].k, net.stages[2].k, net.stages[3].k
    factor(net, lag)
    for i in range(SIZE):
        k1[i] = net.rates[i]
    solve(net, lag, k1)
    for i in range(SIZE):
        k2[i] = net.rates[i] + 4 * per_h * k1[i]
        trial[i] = y[i] + 2 * k1[i]
    solve(net, lag, k2)
    evaluate(net, source, trial, k3, False)
    for i in range(SIZE):
        k3[i] += (k1[i] - k2[i]) * per_h
    solve(net, lag, k3)
    for i in range(SIZE):
        trial[i] += k3[i]
    evaluate(net, source, trial, k4, False)
    for i in range(SIZE):
        k4[i] += (k1[i] - k2[i] - 8 / 3 * k3[i]) * per_h
    solve(net, lag, k4)
    error = 0.0
    for i in range(SIZE):
        trial[i] += k4[i]
        error += (k4[i] * net.weights[i]) ** 2
    return math.sqrt(error) if error < math.inf else 1e9


@kernel
def _step(net: Record, source: Source, longest: float, resolution: float) -> float:
    """One accepted step from an evaluated state and its margins to the next.

    Returns its length, negated if a contact changed.
    """
    short_loops()
    for i in range(net.margin_count):
        net.earlier_margins[i] = net.margins[i]
    h = longest if longest < 1.1 * net.step else min(net.step, longest / 2)
    while True:
        net.steps += 1
        error = _try_step(net, source, h)
        wanted = h * min(max(0.9 * (error + 1e-9) ** (-1 / 3), 0.1), 8.0)
        if error > 1.0 and h > _SHORTEST_STEP:
            h = net.cruise = wanted  # the rates and the slopes are still those of `state`
            continue
        evaluate(net, source, net.trial, net.rates, True)
        find_margins(net, net.trial)
        change = math.inf  # when the first margin ends, by a straight line
        for i in range(net.margin_count):
            before, after = net.earlier_margins[i], net.margins[i]
            if after < before or after < 0.0:
                change = min(change, h * before / (before - after) if before > 0.0 else 0.0)
        if change < h - resolution:
            h = max(change + resolution / 2, h / 8)
            evaluate(net, source, net.state, net.rates, True)
            continue
        for i in range(SIZE):
            net.state[i] = net.trial[i]
        if change < h:
            net.step = max(net.cruise, resolution)
            return -h
        # A step that was cut short says little of how long the next may be.
        net.cruise = min(wanted if error > 0.1 else max(wanted, net.cruise), _LONGEST_STEP)
        net.step = min(net.cruise, change - h + resolution / 2)
        return h


@kernel
def _run(
    net: Record,
    line: Record,
    drain: Record,
    pump: Source,
    span: float,
    resolution: float,
    cycles: Floats,
    count: int,
) -> int:
    """Returns the new count of `cycles`, or STALLED."""
    short_loops()
    y, extremes = net.state, net.extremes
    fed, drained, valve = P + net.fed, P + net.drained, X + net.valve
    source = at_the_drive(line, pump)
    evaluate(net, source, y, net.rates, True)
    find_margins(net, y)
    most_steps, left = net.steps + 2000 + span * _MOST_STEPS_PER_SECOND, span
    while left > 1e-9 * span:
        before, behind, lift = y[fed], y[drained], y[valve]
        h = _step(net, source, min(left, line.left, drain.left + drain.spare), resolution)
        if net.steps > most_steps:
            return STALLED
        changed, h = h < 0.0, abs(h)
        left -= h
        ticked = carry(line, pump, h, (before + y[fed]) / 2)
        if ticked:
            source = at_the_drive(line, pump)
        if drain.reaches:
            returned, surplus = drain_off(drain, h, behind, y[drained])
            if returned:
                y[drained] += surplus / net.volumes[net.drained].capacity
                net.backflow, ticked = drain.up[0] / drain.impedance, True
        if changed:
            settle(net, source)
        if changed or ticked:
            evaluate(net, source, y, net.rates, True)
            find_margins(net, y)
        p, x = max(y[P + net.sensed], 0.0), y[X + net.watched]
        extremes[0], extremes[1] = max(extremes[0], p), min(extremes[1], p)
        extremes[2], extremes[3] = max(extremes[2], x), min(extremes[3], x)
        net.drain_max = max(net.drain_max, y[drained])
        net.shut = net.shut or net.stops[net.seat].pressed or y[valve] < net.shut_lift
        if net.shut and y[valve] > net.open_lift and count < len(cycles):
            net.shut = False
            late = h * (y[valve] - net.open_lift) / (y[valve] - lift)
            cycles[count, OPENED_AT] = net.time + span - left - late
            cycles[count, POSITION_AT_OPENING], cycles[count, SPEED_AT_OPENING] = x, y[V + net.watched]
            for column in range(4):
                cycles[count, PRESSURE_MAX + column] = extremes[column]
                extremes[column] = p if column < 2 else x
            cycles[count, DRAIN_MAX], net.drain_max = net.drain_max, y[drained]
            if drain.reaches:
                cycles[count, DRAIN_AT_OPENING], cycles[count, DRAIN_FLOW_AT_OPENING] = (
                    y[drained],
                    column_flow(drain),
                )
            count += 1
    net.time += span
    return count


@announced(tr("the cavity model"), seconds=10)
def advance(
    networks: NDArray[np.void],
    lines: NDArray[np.void],
    drains: NDArray[np.void],
    loads: NDArray[np.void],
    relief: tuple[float, float],
    resolution: float,
    interval: float,
    pump: Floats,
    bleed: Floats,
    states: Floats,
    forces: Floats,
    cycles: Floats,
) -> int:
    """As `advance` of the thesis model, with the whole state in each row.

    A change of contact is placed within `resolution` seconds.
    """
    net: Record = networks[0]
    line, load, head, count = lines[0], loads[0], net.watched, 0
    ticks = ticks_in(load, interval)
    tick = interval / ticks
    for row in range(len(states)):
        source = Source(pump[row], bleed[row], relief[0], relief[1], 0.0)
        for number in range(ticks):
            x = net.state[X + head]
            forces[row] = net.masses[head].load = load_for(load, tick, x, net.state[V + head])
            if row == number == 0:  # a fault or an adjustment may have moved something
                settle(net, at_the_drive(line, source))
            count = _run(net, line, drains[0], source, tick, resolution, cycles, count)
            if count == STALLED:
                return count
            leave_surface(load, tick, x, net.state[X + head])
        for i in range(SIZE):
            states[row, i] = net.state[i]
    return count
