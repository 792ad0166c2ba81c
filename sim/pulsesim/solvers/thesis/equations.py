"""The thesis model of every scheme of drive, compiled. It lets the chamber's pressure act on the whole open valve.

Between events the equations are smooth, and classical Runge-Kutta solves them with a step that
follows from the drive's own fastest motion. A step that passes an event (a seat, a stop, a
reversal of friction) is cut back to it by bisection, so an event's time does not depend on the step.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...jit import announced, inlined
from ...parts.line import at_the_drive, carry
from ...parts.load import leave_surface, load_for, ticks_in
from ...parts.orifice import LAMINAR_BELOW
from ...parts.source import RV_KNEE, Source, delivered
from ...parts.volume import air_capacity
from ...wording import tr
from ..cutter import Cutter
from ..trace import (
    BACK,
    CLOSED,
    DIRECTION,
    FULL_LIFT,
    HELD,
    INLET_PRESSURE,
    LIFT,
    LOADED,
    OPEN,
    OUT,
    PHASE,
    POSITION,
    PRESSURE,
    REST,
    SEATED,
    SECOND_DIRECTION,
    SPEED,
    THROW,
    TIME,
    TRACE_COLUMNS,
)
from .constants import Constants

Motion = tuple[float, float, float, float, float, float, float, float]
Modes = tuple[int, int, int]

# The state is a trace's row, and then the extremes since the last opening, in the order of a cycle's row.
_P_MAX, _P_MIN, _X_MAX, _X_MIN = range(12, 16)

_BISECTIONS = 13
_EMPTY = 1.0  # Pa
_SLOWEST_BOUNCE = 0.02  # m/s; slower ones on the second spring would never end


def at_rest() -> Floats:
    """The state of a drive with no pressure."""
    return np.zeros(_X_MIN + 1)


@inlined
def _chamber_rate(stiffness: float, p: float, flow: float) -> float:
    """Oil takes no tension."""
    return stiffness * (flow if p > 0.0 else max(flow, 0.0))


@inlined
def _with_air(stiffness: float, air: float | None, p: float) -> float:
    if air is None:  # known when it is compiled, so a drive without air pays nothing
        return stiffness
    return 1 / (1 / stiffness + air_capacity(air, p)[0])


@inlined
def _port_flow(c: Constants, area: float, drop: float) -> float:
    return c.orifice * area * drop / math.sqrt(math.sqrt(drop * drop + LAMINAR_BELOW**2))


@inlined
def _flow_area(c: Constants, lift: float) -> float:
    """Two seats in series. A spool's second is its edge, and its first is the whole bore."""
    if lift <= c.overlap:
        return 0.0
    if c.throw_area:
        first, second = min(c.rim1 * lift, c.a1), c.rim2 * (lift + c.gap)
    else:
        first, second = c.a1, c.rim2 * (lift - c.overlap)
    return first * second / math.sqrt(first * first + second * second)


@inlined
def _drain_area(c: Constants, lift: float, phase: int) -> float:
    return c.rim2 * max(c.drain_opening - lift - (c.gap if phase >= OPEN else 0.0), 0.0)


@inlined
def _sleeve_force(c: Constants, p: float, lift: float) -> float:
    return p * c.throw_area - c.sleeve_force - c.k2 * lift


@inlined
def _valve_force(c: Constants, p: float, lift: float, loaded: bool) -> float:
    force = p * c.open_area - c.valve_force - c.valve_stiffness * lift
    return force - c.second_force - c.second_stiffness * (lift - c.contact) if loaded else force


@inlined
def _loaded(cutter: Cutter, load: float) -> Cutter:
    area, stiffness, preload_force, mass, damping, out, back, travel = cutter
    return Cutter(area, stiffness, preload_force + load, mass, damping, out, back, travel)


@inlined
def _cutter_force(cutter: Cutter, p: float, x: float) -> float:
    return p * cutter.area - cutter.preload_force - cutter.stiffness * x


@inlined
def _cutter_acceleration(cutter: Cutter, p: float, x: float, speed: float, direction: int) -> float:
    if direction == REST:
        return 0.0
    resistance = cutter.resistance_out if direction == OUT else -cutter.resistance_back
    return (_cutter_force(cutter, p, x) - cutter.damping * speed - resistance) / cutter.mass


@inlined
def _rates(c: Constants, head: Cutter, m: Motion, modes: Modes, source: Source) -> Motion:
    p, lift, lift_speed, x, speed, behind, x2, speed2 = m
    phase, direction, direction2 = modes
    p, behind = max(p, 0.0), max(behind, 0.0)
    flow = delivered(source, p)

    lift_acceleration = passed = 0.0
    if phase == THROW:
        flow -= c.throw_area * lift_speed
        lift_acceleration = _sleeve_force(c, p, lift) / c.m2
    elif phase >= OPEN:
        area = _flow_area(c, lift)
        passed = _port_flow(c, area, p - behind) if c.inlet_stiffness else c.orifice * area * math.sqrt(p)
        flow -= passed + c.open_area * lift_speed
        if phase in (OPEN, LOADED):
            lift_acceleration = (_valve_force(c, p, lift, phase == LOADED) - c.c1 * lift_speed) / c.valve_mass

    acceleration = _cutter_acceleration(head, behind if c.head_is_behind else p, x, speed, direction)
    if c.head_is_behind:
        passed -= c.head.area * speed
    else:
        flow -= c.head.area * speed
    behind_rate = acceleration2 = 0.0
    if c.inlet_stiffness:
        passed -= _port_flow(c, _drain_area(c, lift, phase), behind) + c.second_head.area * speed2
        behind_rate = _chamber_rate(c.inlet_stiffness, behind, passed)
        acceleration2 = _cutter_acceleration(c.second_head, behind, x2, speed2, direction2)
    stiffness = _with_air(c.oil_stiffness, c.air, p)
    p_rate = _chamber_rate(stiffness, p, flow)
    return p_rate, lift_speed, lift_acceleration, speed, acceleration, behind_rate, speed2, acceleration2


@inlined
def _moved(m: Motion, r: Motion, h: float) -> Motion:
    return (
        m[0] + h * r[0], m[1] + h * r[1], m[2] + h * r[2], m[3] + h * r[3],
        m[4] + h * r[4], m[5] + h * r[5], m[6] + h * r[6], m[7] + h * r[7],
    )  # fmt: skip


@inlined
def _step(c: Constants, head: Cutter, m: Motion, modes: Modes, source: Source, h: float) -> Motion:
    r1 = _rates(c, head, m, modes, source)
    r2 = _rates(c, head, _moved(m, r1, h / 2), modes, source)
    r3 = _rates(c, head, _moved(m, r2, h / 2), modes, source)
    r4 = _rates(c, head, _moved(m, r3, h), modes, source)
    m = _moved(_moved(_moved(_moved(m, r1, h / 6), r2, h / 3), r3, h / 3), r4, h / 6)
    return max(m[0], 0.0), m[1], m[2], m[3], m[4], m[5] if m[5] > _EMPTY else 0.0, m[6], m[7]


@inlined
def _longest_step(c: Constants, m: Motion, phase: int, source: Source) -> float:
    p, behind = m[PRESSURE], m[INLET_PRESSURE]
    # An orifice stiffens without bound as its pressure vanishes.
    valve = c.orifice * _flow_area(c, m[LIFT]) if phase >= OPEN else 0.0
    orifice = valve + (source.bleed / math.sqrt(RV_KNEE) if p < 2 * RV_KNEE else 0.0)
    conductance = orifice / (2 * math.sqrt(max(p, 1e4))) + source.conductance
    if p > 0.9 * source.relief_pressure:
        conductance += source.relief_gain
    drain_rate = c.oil_stiffness * conductance
    if c.inlet_stiffness and (behind or phase >= OPEN):
        drain = c.orifice * _drain_area(c, m[LIFT], phase) / math.sqrt(max(behind, LAMINAR_BELOW))
        valve /= math.sqrt(max(abs(p - behind), LAMINAR_BELOW))
        drain_rate += (c.inlet_stiffness * (drain + valve) + c.oil_stiffness * valve) / 2
    step = c.closed_step if phase == CLOSED else c.moving_step
    return step if step * drain_rate < 0.5 * c.step_scale else 0.5 * c.step_scale / drain_rate


@inlined
def _valve_event(c: Constants, p: float, lift: float, speed: float, phase: int) -> tuple[int, float, float]:
    """The valve's phase, lift and speed after any event that is due."""
    if phase == CLOSED:
        return (CLOSED if p <= c.opening_pressure else SEATED if c.throw_area else OPEN), 0.0, 0.0
    if phase == SEATED and _sleeve_force(c, p, 0.0) > 0.0:
        return THROW, 0.0, 0.0
    if phase == THROW and lift >= c.gap:
        return OPEN, 0.0, speed * c.m2 / c.valve_mass
    if phase == THROW and lift < 0.0:
        return SEATED, 0.0, 0.0
    if phase == OPEN and lift < 0.0:
        return CLOSED, 0.0, 0.0
    if (phase == OPEN and lift > c.contact) or (phase == LOADED and lift < c.contact):
        if abs(speed) < _SLOWEST_BOUNCE:
            return HELD, c.contact, 0.0
        return (LOADED if phase == OPEN else OPEN), c.contact, speed
    if phase in (OPEN, LOADED) and lift > c.full_lift:
        return FULL_LIFT, c.full_lift, 0.0
    if phase == FULL_LIFT and _valve_force(c, p, lift, lift > c.contact) < 0.0:
        return (LOADED if lift > c.contact else OPEN), lift, 0.0
    if phase == HELD and _valve_force(c, p, lift, True) > 0.0:
        return LOADED, lift, 0.0
    if phase == HELD and _valve_force(c, p, lift, False) < 0.0:
        return OPEN, lift, 0.0
    return phase, lift, speed


@inlined
def _cutter_event(
    cutter: Cutter, p: float, x: float, speed: float, direction: int
) -> tuple[int, float, float]:
    """The cutter's direction, position and speed after any event that is due."""
    if direction == REST:
        force = _cutter_force(cutter, p, x)
        if force > cutter.resistance_out and x < cutter.travel:
            return OUT, x, 0.0
        if force < -cutter.resistance_back and x > 0.0:
            return BACK, x, 0.0
    elif speed * direction < 0.0 or x < 0.0 or x > cutter.travel:
        return REST, min(max(x, 0.0), cutter.travel), 0.0
    return direction, x, speed


@inlined
def _events(c: Constants, head: Cutter, m: Motion, modes: Modes) -> tuple[Motion, Modes]:
    p, lift, lift_speed, x, speed, behind, x2, speed2 = m
    phase, lift, lift_speed = _valve_event(c, p, lift, lift_speed, modes[0])
    direction, x, speed = _cutter_event(head, behind if c.head_is_behind else p, x, speed, modes[1])
    direction2 = REST
    if c.second_head.area:
        direction2, x2, speed2 = _cutter_event(c.second_head, behind, x2, speed2, modes[2])
    return (p, lift, lift_speed, x, speed, behind, x2, speed2), (phase, direction, direction2)


@announced(tr("the thesis model"), seconds=5)
def advance(
    c: Constants,
    state: Floats,
    lines: NDArray[np.void] | None,
    loads: NDArray[np.void],
    relief: tuple[float, float],
    interval: float,
    pump: Floats,
    bleed: Floats,
    trace: Floats,
    forces: Floats,
    cycles: Floats,
) -> int:
    """Advance `state` by one `interval` for each row of `trace`, and store it there.

    `pump` and `bleed` hold the pump's delivery and RV's setting for each interval, and `relief` the relief
    valve's pressure and gain. Each opening of the valve adds a row to `cycles`, as far as there is room.
    Returns the number of rows. `forces` gets the head's load at the end of each interval.
    """
    m = (state[0], state[1], state[2], state[3], state[4], state[5], state[6], state[7])
    modes, start = (int(state[PHASE]), int(state[DIRECTION]), int(state[SECOND_DIRECTION])), state[TIME]
    p_max, p_min, x_max, x_min = state[_P_MAX], state[_P_MIN], state[_X_MAX], state[_X_MIN]
    openings = 0
    load = loads[0]
    ticks = ticks_in(load, interval)
    tick = interval / ticks
    for number in range(len(trace) * ticks):
        row, end = number // ticks if ticks > 1 else number, start + (number + 1) * tick
        left, at_the_pump = tick, Source(pump[row], bleed[row], relief[0], relief[1], 0.0)
        x_before, forces[row] = m[POSITION], load_for(load, tick, m[POSITION], m[SPEED])
        head = _loaded(c.head, forces[row])
        while left > 0.0:
            source, reach = at_the_pump, left
            if lines is not None:
                source, reach = at_the_drive(lines[0], at_the_pump), min(left, lines[0]["left"])
            source = Source(*source[:4], source.conductance + c.leak)
            h = reach / math.ceil(reach / _longest_step(c, m, modes[0], source))
            after, new_modes = _events(c, head, _step(c, head, m, modes, source, h), modes)
            if new_modes != modes:
                before = 0.0
                for _ in range(_BISECTIONS):
                    middle = (before + h) / 2
                    trial, trial_modes = _events(c, head, _step(c, head, m, modes, source, middle), modes)
                    if trial_modes != modes:
                        h, after, new_modes = middle, trial, trial_modes
                    else:
                        before = middle
            left -= h
            if lines is not None:
                carry(lines[0], at_the_pump, h, (m[PRESSURE] + after[PRESSURE]) / 2)
            opened = modes[0] == CLOSED and new_modes[0] != CLOSED
            m, modes = after, new_modes
            p, x = m[PRESSURE], m[POSITION]
            p_max, p_min, x_max, x_min = max(p_max, p), min(p_min, p), max(x_max, x), min(x_min, x)
            if opened:
                if openings < len(cycles):
                    cycle = (end - left, p_max, p_min, x_max, x_min, x, m[SPEED])
                    for column in range(len(cycle)):
                        cycles[openings, column] = cycle[column]
                    openings += 1
                p_max, p_min, x_max, x_min = p, p, x, x
        leave_surface(load, tick, x_before, m[POSITION])
        for column in range(len(m)):
            trace[row, column] = m[column]
        trace[row, PHASE], trace[row, DIRECTION], trace[row, SECOND_DIRECTION] = modes
        trace[row, TIME] = end
    for column in range(TRACE_COLUMNS):
        state[column] = trace[-1, column]
    state[_P_MAX], state[_P_MIN], state[_X_MAX], state[_X_MIN] = p_max, p_min, x_max, x_min
    return openings
