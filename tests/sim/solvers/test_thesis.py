"""The drive's motion, judged by conservation laws and by an independent solution."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

import reference_solution
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError, with_values
from pulsesim.solvers import trace as d
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM

FINE = 2e-8
FIXED = ("generator.", "chip.", "line.", "oil.viscosity", "oil.temperature")


def random_drive(seed):
    random = np.random.default_rng(seed)
    numbers = {key: value for key, value in Drive().values().items() if value and not key.startswith(FIXED)}
    values = {key: value * random.uniform(0.8, 1.25) for key, value in numbers.items()}
    return with_values(Drive(), values), random.uniform(3, 12) * LPM


CASES = [(Drive(), 6 * LPM), (Drive(), 15 * LPM), *(random_drive(seed) for seed in (0, 2, 3, 4, 5, 6))]
each_drive = pytest.mark.parametrize(("drive", "flow"), CASES, ids=range(len(CASES)))


def one_cycle(drive, flow):
    """A fine trace from one opening to the next, and the flow through the valve."""
    period = steady_cycle(drive, flow).period_range[1]
    hydraulics = at_rest(drive)
    _, cycles = hydraulics.feed(flow, period, 3)
    hydraulics = at_rest(drive)
    hydraulics.feed(flow, cycles[-1, d.OPENED_AT] - 1e-4, 1)
    trace, cycles = hydraulics.feed(flow, FINE, int(1.2 * period / FINE))
    trace = trace[slice(*np.searchsorted(trace[:, d.TIME], cycles[:2, d.OPENED_AT]))]
    lift = np.where(trace[:, d.PHASE] >= d.OPEN, trace[:, d.LIFT], 0)
    first = np.minimum(np.pi * drive.poppet.diameter * lift * 0.5**0.5, drive.poppet_area)
    second = np.pi * drive.sleeve.diameter * (lift + drive.sleeve.gap) * 0.5**0.5
    area = first * second / np.hypot(first, second)
    speed = np.sqrt(2 * trace[:, d.PRESSURE] / drive.oil.density)
    return trace, drive.poppet.discharge_coefficient * area * speed


@each_drive
def test_the_oil_of_a_cycle_is_accounted_for(drive, flow):
    trace, drained = one_cycle(drive, flow)
    change = trace[-1] - trace[0]
    # The sleeve's throw takes oil that the equations do not give back when it reseats.
    thrown = (drive.sleeve_area - drive.poppet_area) * drive.sleeve.gap
    stored = change[d.PRESSURE] * drive.chamber.volume / drive.oil.bulk_modulus
    stored += change[d.POSITION] * drive.head.area
    assert trapezoid(drained, dx=FINE) + thrown + stored == pytest.approx(flow * change[d.TIME], rel=1e-4)


@each_drive
def test_the_energy_of_a_cycle_is_accounted_for(drive, flow):
    trace, drained = one_cycle(drive, flow)
    p, lift_speed, x, speed, phase = trace[:, [d.PRESSURE, d.LIFT_SPEED, d.POSITION, d.SPEED, d.PHASE]].T
    poppet, sleeve, head, bellows = drive.poppet, drive.sleeve, drive.head, drive.bellows

    rubbing = np.where(speed > 0, head.friction + head.cutting_force, -head.friction) * speed
    damping = head.damping * speed**2 + poppet.damping * np.where(phase == d.OPEN, lift_speed, 0) ** 2
    losses = trapezoid(p * drained + rubbing + damping, dx=FINE)
    valve = np.where(phase == d.THROW, sleeve.mass, sleeve.mass + poppet.mass) * lift_speed**2 / 2
    cutter = head.mass * speed**2 / 2
    # No force changes a speed by 1 cm/s within one row; only a stop does.
    impacts = -np.diff(valve)[abs(np.diff(lift_speed)) > 0.01].sum()
    impacts -= np.diff(cutter)[abs(np.diff(speed)) > 0.01].sum()
    reseating = sleeve.stiffness * sleeve.gap * (sleeve.preload + sleeve.gap / 2)
    stored = (
        p**2 * drive.chamber.volume / drive.oil.bulk_modulus / 2
        + head.stiffness * (head.preload + x) ** 2 / 2
        + bellows.stiffness * (bellows.preload + x) ** 2 / 2
        + cutter
    )
    supplied = trapezoid(p * flow, dx=FINE)
    assert losses + impacts + reseating + stored[-1] - stored[0] == pytest.approx(supplied, rel=2e-4)


@each_drive
def test_a_halved_step_changes_little(drive, flow):
    usual, finer = steady_cycle(drive, flow), steady_cycle(drive, flow, step_scale=0.5)
    assert usual.frequency == pytest.approx(finer.frequency, rel=1e-4)
    assert usual.stroke == pytest.approx(finer.stroke, rel=1e-4)


@each_drive
def test_an_independent_solution_agrees(drive, flow):
    openings, extremes = reference_solution.solve(drive, flow, 0.15)
    _, cycles = at_rest(drive).feed(flow, 0.15, 1)
    assert len(openings) >= 3
    assert cycles[:, d.OPENED_AT] == pytest.approx(openings, rel=1e-4)
    assert cycles[1:, d.PRESSURE_MAX] == pytest.approx(extremes[:, 0], rel=1e-3)
    assert cycles[1:, d.PRESSURE_MIN] == pytest.approx(extremes[:, 1], abs=1e4)
    assert cycles[1:, d.POSITION_MAX] - cycles[1:, d.POSITION_MIN] == pytest.approx(extremes[:, 2], rel=1e-3)


def test_an_independent_solution_also_stays_open():
    drive, flow = random_drive(1)
    assert steady_cycle(drive, flow).regime == "stays-open"
    assert len(reference_solution.solve(drive, flow, 0.15)[0]) == 1


def test_the_size_of_the_blocks_does_not_matter():
    whole, parts = at_rest(Drive()), at_rest(Drive())
    expected, _ = whole.feed(6 * LPM, 1e-4, 1000)
    stepped = np.vstack([parts.feed(6 * LPM, 1e-4, rows)[0] for rows in (1, 299, 700)])
    assert stepped[:, d.PRESSURE] == pytest.approx(expected[:, d.PRESSURE])


def test_a_drive_too_stiff_to_solve_is_refused():
    with pytest.raises(ParameterError, match=r"chamber\.volume"):
        at_rest(with_values(Drive(), {"chamber.volume": 1e-6, "sleeve.mass": 1e-3, "sleeve.diameter": 0.1}))
