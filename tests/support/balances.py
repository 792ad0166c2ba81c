"""The oil and the energy of any list of parts, summed from its states without the solver's own equations."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.parts.kinds import TANK, Face, Link, Mass, Orifice, Spring, Volume
from pulsesim.solvers.cavity.network import P, V, X, slots
from pulsesim.solvers.factory import at_rest

FINE = 1e-7


def balances(parts, states, interval, flow, fed):
    """(oil accounted for, oil pumped) and (energy accounted for, the pump's work). No air, line or chip."""
    volumes, masses = slots(parts, Volume), slots(parts, Mass)
    p = {name: states[:, P + slot] for name, slot in volumes.items()}
    x, v = ({name: states[:, start + slot] for name, slot in masses.items()} for start in (X, V))

    def total(rate):
        return trapezoid(rate, dx=interval)

    def gain(stored):
        return stored[-1] - stored[0]

    oil = energy = 0.0
    for part in parts:
        match part:
            case Orifice():
                edges = part.first, part.second
                areas = [(e.at_rest + e.rim * (x[e.mass] - x[e.against])).clip(0, e.widest) for e in edges]
                drop = p[part.inlet] - p[part.outlet]
                felt = (drop - part.cracking).clip(0) if part.one_way else drop
                area = np.prod(areas, 0) / (np.hypot(*areas) + 1e-30)
                passed = part.coefficient * area * felt / (felt**2 + 25e8) ** 0.25
                oil += total(passed) * ((part.outlet == TANK) - (part.inlet == TANK))
                energy += total(passed * drop)
            case Volume():
                pressure = p[part.name]
                oil += part.capacity * gain(pressure) + part.leak * total(pressure)
                energy += part.capacity * gain(pressure**2) / 2 + part.leak * total(pressure**2)
            case Face():
                oil += part.area * gain(x[part.mass])
            case Mass():
                speed = v[part.name]
                friction = np.where(speed > 0, part.friction_out, part.friction_back)
                damping = part.damping + part.damping_out * (speed > 0)
                energy += total(damping * speed**2 + friction * abs(speed))
                # An impact changes a speed far more in one row than the rows beside it do.
                jumps = abs(np.diff(speed))
                beside = np.minimum(np.roll(jumps, 2), np.roll(jumps, -2))
                energy += part.mass / 2 * np.diff(speed**2)[jumps < 0.01 + 3 * beside].sum()
            case Spring():
                energy += part.stiffness / 2 * gain((part.preload + x[part.mass]) ** 2)
            case Link():
                squeeze = part.preload + x[part.behind] - x[part.ahead]
                energy += part.stiffness / 2 * gain((squeeze.clip(0) if part.one_sided else squeeze) ** 2)
    return (oil, flow * interval * (len(states) - 1)), (energy, flow * total(p[fed]))


def assert_a_cycle_balances(drive, flow, rel=2e-3, interval=FINE):
    """A volume that runs empty makes oil, as the model keeps no void. That shows here as a surplus."""
    period, hydraulics = 1 / steady_cycle(drive, flow, fast=True).frequency, at_rest(drive, 0.25)
    hydraulics.feed(flow, 12 * period, 1)
    hydraulics.feed(flow, interval, round(period / interval))
    oil, energy = balances(drive.scheme.parts(), hydraulics.states, interval, flow, drive.scheme.fed)
    assert oil[0] == pytest.approx(oil[1], rel=rel), f"oil: {oil}"
    assert energy[0] == pytest.approx(energy[1], rel=rel), f"energy: {energy}"
