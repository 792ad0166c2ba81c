"""The cavity model of the poppet scheme, solved by scipy's LSODA. It shares only its parameters with pulsesim.

It has no events: each stop is a very stiff, heavily damped spring, and friction is a very steep slope.
"""

import math

import numpy as np
from scipy.integrate import solve_ivp

CONTACT = 3e10  # N/m
CREEP = 1e-4  # m/s


def contact(depth, speed, mass):
    return (
        max(CONTACT * depth + 6 * math.sqrt(CONTACT * mass) * speed * min(depth * 1e8, 1), 0)
        if depth > 0
        else 0
    )


def solve(drive, flow, duration, rtol=1e-6, cycles=1):
    """From the first opening on. Returns the last whole cycles' frequency, highest and lowest pressure, and stroke."""
    pop, slv, head, bel, cavity = drive.poppet, drive.sleeve, drive.head, drive.bellows, drive.cavity
    a1, stem, a2 = (math.pi * d**2 / 4 for d in (pop.diameter, pop.stem_diameter, slv.diameter))
    kappa, sine = drive.oil.bulk_modulus, math.sin(math.radians(45))

    def through(area, drop):
        return (
            pop.discharge_coefficient
            * area
            * math.sqrt(2 / drive.oil.density)
            * drop
            / (drop**2 + 25e8) ** 0.25
        )

    def rates(_, z):
        p, pb, y, vy, s, vs, x, vx = z.tolist()
        seat = math.pi * slv.diameter * max(s, 0) * sine
        q1 = through(min(math.pi * pop.diameter * max(y, 0) * sine, a1), p - pb)
        q2 = through(seat * cavity.slots / math.hypot(seat, cavity.slots) + cavity.bleed, pb)
        into_cavity = q1 - q2 - (stem - a1) * vy - (a2 - stem) * vs
        if into_cavity < 0:
            into_cavity *= min(max(pb / 1e3, 0), 1)
        meeting = contact(s - y - slv.gap, vs - vy, slv.mass)
        on_poppet = p * a1 + pb * (stem - a1) - pop.stiffness * (pop.preload + y) - pop.damping * vy + meeting
        on_poppet += contact(-y, -vy, pop.mass) - contact(y - pop.stroke, vy, pop.mass)
        on_sleeve = pb * (a2 - stem) - slv.stiffness * (slv.preload + s) - slv.damping * vs - meeting
        on_sleeve += contact(-s, -vs, slv.mass)
        on_head = p * head.area - head.stiffness * (head.preload + x) - bel.stiffness * (bel.preload + x)
        on_head -= head.damping * vx + math.tanh(vx / CREEP) * (head.friction + head.cutting_force * (vx > 0))
        on_head += contact(-x, -vx, head.mass) - contact(x - head.travel, vx, head.mass)
        return (
            kappa / drive.chamber.volume * (flow - q1 - a1 * vy - head.area * vx),
            kappa / cavity.volume * into_cavity,
            *(vy, on_poppet / pop.mass, vs, on_sleeve / slv.mass, vx, on_head / head.mass),
        )

    def opening(_, z):
        return z[2] - 0.05 * pop.stroke

    opening.direction = 1
    p1 = pop.stiffness * pop.preload / a1
    pushed = p1 * head.area - head.stiffness * head.preload - bel.stiffness * bel.preload - head.cutting_force
    start = [p1, 0, 0, 0, 0, 0, min(max(pushed / (head.stiffness + bel.stiffness), 0), head.travel), 0]
    ranges = np.array([1e7, 1e7, 1e-4, 1, 1e-4, 1, 1e-3, 1])
    found = solve_ivp(rates, (0, duration), start, "LSODA", rtol=rtol, atol=rtol * ranges, events=opening)
    assert found.success, found.message
    first, last = found.t_events[0][[-1 - cycles, -1]]
    pressure, position = found.y[[0, 6]][:, (found.t >= first) & (found.t <= last)]
    return cycles / (last - first), pressure.max(), pressure.min(), np.ptp(position)
