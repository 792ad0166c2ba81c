"""The hammer, by its balances, the thesis's static formulas, and a blow worked out by hand."""

import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import pulsestand
from balances import balances
from pulsesim.cycle.hammer_blow import blow_of
from pulsesim.cycle.steady_state import settled, steady_cycle
from pulsesim.drive import reference
from pulsesim.parameters import with_values
from pulsesim.solvers import trace as d
from pulsesim.solvers.cavity.network import P, V, X
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM
from pulsestand._cli import app

HAMMER, NAMED = reference("hammer"), {"generator.scheme": "hammer"}
A1, A2 = (math.pi * (diameter**2 - 0.012**2) / 4 for diameter in (0.016, 0.021))
K, Y0, HC, HD0, MASS = 500e3, 1.11e-3, 0.65e-3, 1.2e-3, 0.25


def one_cycle(drive, flow, interval):
    """From a seated striker with the pressure rising: a reader of the states, and the blow."""
    cycle, hydraulics = settled(drive, flow)
    period = 1 / cycle.frequency
    opened = hydraulics.feed(flow, period, 2)[1][-1, d.OPENED_AT]
    hydraulics.feed(flow, opened + 1.7 * period - hydraulics.time, 1)
    hydraulics.feed(flow, interval, round(period / interval))
    return lambda start, name: hydraulics.states[:, hydraulics.column(start, name)], blow_of(drive, cycle)


def test_it_is_regular_and_faster_with_more_flow():
    cycles = [steady_cycle(HAMMER, flow * LPM, fast=True) for flow in (1, 3, 6, 9, 12, 15)]
    assert {cycle.regime for cycle in cycles} == {"regular"}
    assert all(np.diff([cycle.frequency for cycle in cycles]) > 5)


@pytest.mark.parametrize("share", [0.95, 1.05])
@pytest.mark.parametrize("key", ["striker.seat_diameter", "striker.diameter", "seat.travel"])
def test_a_dimension_may_be_five_percent_off(key, share):
    drive = with_values(HAMMER, {key: share * HAMMER.values()[key]})
    slow, fast = (blow_of(drive, steady_cycle(drive, flow * LPM, fast=True)) for flow in (3, 12))
    assert fast.rate > 2 * slow.rate


def test_oil_and_energy_balance():
    flow, interval, hydraulics = 12 * LPM, 1e-7, at_rest(HAMMER, 0.25)
    period = 1 / steady_cycle(HAMMER, flow, fast=True).frequency
    hydraulics.feed(flow, period, 12)
    hydraulics.feed(flow, interval, round(period / interval))
    states, column = hydraulics.states, hydraulics.column
    oil, energy = balances(HAMMER.scheme.parts(), states, interval, flow, "chamber")
    # When the seat flies on after the blow, the cavity grows faster than it fills. The model keeps no void.
    gap = states[:, column(X, "striker")] - states[:, column(X, "seat")]
    inflow = 0.7 * np.sqrt(2 * states[:, P] / 870) * math.pi * 0.016 * math.sqrt(0.5) * gap
    void = ((A2 - A1) * np.diff(gap) - inflow[1:] * interval)[states[1:, column(P, "cavity")] <= 0].sum()
    assert 0 < void < 0.01 * oil[1]
    assert oil[0] - void == pytest.approx(oil[1], rel=1e-3)
    assert energy[0] == pytest.approx(energy[1], rel=2e-3)


def test_the_slow_limit_has_the_static_pressures():
    hydraulics = at_rest(HAMMER)
    hydraulics.feed(0.1 * LPM, 2e-4, 10_000)
    p = hydraulics.states[:, P]
    y, seat = (hydraulics.states[:, hydraulics.column(X, name)] for name in ("striker", "seat"))
    start, broken = np.argmax((y > 0) & (p > 1e5)), np.argmax((y - seat > 1e-7) & (p > 5e6))
    assert p[start] == pytest.approx((K * Y0 - 10e3 * 5e-3) / A2, rel=2e-3)
    assert p[broken] == pytest.approx(K * (Y0 + HC) / A1, rel=2e-3)
    assert seat[broken] == pytest.approx(HC)
    # The seat rides with the striker, and the pressure acts on all of A2.
    half = np.argmax(y > HC / 2)
    assert seat[half] == pytest.approx(y[half], abs=1e-9)
    assert p[half] * A2 == pytest.approx(K * (Y0 + y[half]) - 10e3 * (5e-3 - y[half]), rel=2e-3)


def test_the_slot_dumps_the_pressure_but_not_to_the_tanks():
    state, _ = one_cycle(HAMMER, 3 * LPM, 2e-6)
    p, y = state(P, "chamber"), state(X, "striker")
    opens, top = np.argmax(y > HD0), y.argmax()
    assert p[opens] > 0.9 * p.max()
    assert p[top] < HAMMER.closing_pressure == pytest.approx(K * (Y0 + HD0) / A2)
    assert 0.05 * p.max() < p.min() < 0.15 * p.max()


@pytest.mark.parametrize(("stiffness", "rebound"), [(100e6, 0.3), (400e6, 0.15), (50e6, 0.45)])
def test_the_blow_is_that_of_a_mass_on_a_spring(stiffness, rebound):
    work = {"workpiece.stiffness": stiffness, "workpiece.rebound": rebound}
    state, blow = one_cycle(with_values(HAMMER, work), 6 * LPM, 2e-7)
    y, v = state(X, "striker"), state(V, "striker")
    deepest = y.argmin()
    meets = np.flatnonzero(y[:deepest] > 0)[-1]
    assert (blow.speed, blow.depth) == pytest.approx((-v[meets], -y[deepest]), rel=3e-3)
    assert blow.energy == pytest.approx(MASS * v[meets] ** 2 / 2, rel=6e-3)
    # The springs, the oil and the damping add or take a few percent on so short a way.
    assert blow.peak_force == pytest.approx(blow.speed * math.sqrt(stiffness * MASS), rel=0.05)
    assert not blow.hits_body


@pytest.mark.parametrize("rebound", [0.1, 0.3, 0.7, 1.0])
def test_the_workpiece_gives_back_the_stated_share_of_the_speed(rebound):
    free = {"striker.damping": 0.0, "workpiece.rebound": rebound, "workpiece.stiffness": 1e10}
    hydraulics = at_rest(with_values(HAMMER, free | {"seat.mass": 1e-3}))
    thrown = hydraulics._network["state"][0]
    thrown[hydraulics.column(X, "seat")], thrown[hydraulics.column(V, "striker")] = -0.4e-3, -10.0
    trace, _ = hydraulics.feed(0.0, 2e-7, 150)
    assert trace[:, d.SPEED].max() == pytest.approx(10 * rebound, rel=0.02)


def test_a_soft_workpiece_lets_the_body_take_the_blow():
    soft = pulsestand.simulate(3, overrides=NAMED | {"workpiece.stiffness": "2000 N/mm"})
    assert (soft.blow.hits_body, soft.blow.peak_force) == (True, pytest.approx(2000 * 0.55, rel=1e-3))
    assert "mounting_gap" in soft.note


def test_the_command_gives_the_blow():
    blow, command = pulsestand.simulate(6, overrides=NAMED).blow, ["simulate", "--flow", "6"]
    command += ["--set", "generator.scheme=hammer"]
    assert f"{blow.energy:.3g} J at {blow.speed:.2f} m/s" in CliRunner().invoke(app, command).stdout
    keys = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert (keys["blow"]["peak_force_n"], keys["blow"]["rate_hz"]) == (blow.peak_force, keys["frequency_hz"])
    assert pulsestand.simulate(0, overrides=NAMED).blow is None


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("striker.seat_diameter", "11 mm"),
        ("striker.diameter", "15 mm"),
        ("seat.travel", "0.5 mm"),
        ("striker.overlap", "0.6 mm"),
        ("chip.model", "kienzle"),
    ],
)
def test_dimensions_that_do_not_fit_are_refused(key, value):
    with pytest.raises(pulsestand.InputError, match=key):
        pulsestand.simulate(6, overrides=NAMED | {key: value})


def test_a_jammed_striker_leaves_its_seat_behind_and_a_seized_one_never_opens():
    hydraulics = at_rest(HAMMER)
    hydraulics.jam(True)
    assert hydraulics.feed(6 * LPM, 0.01, 5)[0][-1, d.POSITION] == pytest.approx(4e-3)
    hydraulics.jam(False)
    assert len(hydraulics.feed(6 * LPM, 0.01, 20)[1]) >= 5
    hydraulics.seized = True
    assert hydraulics.feed(6 * LPM, 0.01, 10)[0][-1, d.PRESSURE] > 20e6


def test_the_firmware_holds_it_at_a_frequency():
    with pulsestand.connect("sim", overrides=NAMED) as stand:
        stand.hold_frequency(40)
        point = stand.measure(repeats=3)
    assert point.frequency.mean == pytest.approx(40, rel=0.01)
    assert point.waveform_flow is None  # that method needs a head
