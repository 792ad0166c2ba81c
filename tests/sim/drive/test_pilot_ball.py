"""The scheme pilot-ball, against its static formulas and the thesis's description."""

import numpy as np
import pytest

import pulsestand
from pulsesim.cycle.steady_state import settled, steady_cycle
from pulsesim.drive import reference
from pulsesim.drive.schemes.pilots import MAIN
from pulsesim.parameters import ParameterError, with_values
from pulsesim.solvers.cavity.network import P, X
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM

BALL = reference("pilot-ball")


@pytest.mark.parametrize(
    ("changes", "p1", "p2"),
    [
        ({}, 10e6, 3e6),
        ({"main_stage.preload": 2e-3}, 5e6, 1.75e6),
        ({"pilot_ball.hole_diameter": 6e-3, "drain.tank_pressure": 0.5e6}, 7.444e6, 3.5e6),
    ],
)
def test_one_spring_sets_both_pressures_in_the_slow_limit(changes, p1, p2):
    """p1 = km·z0/A1 and p2 = km·(z0 + h)/Am, over the tank's. They leave out the throttle's flow."""
    drive = with_values(BALL, changes | {"chamber.volume": 20e-3, "control.throttle": 0.1e-6})
    assert (drive.opening_pressure, drive.closing_pressure) == pytest.approx((p1, p2), rel=1e-4)
    run, flow = at_rest(drive), 6 * LPM
    run.feed(flow, 0.95 * drive.scheme.charge_volume / flow, 1)
    run.feed(flow, 2e-5, 25_000)
    pressure, lift = run.states[:, run.column(P, "chamber")], run.states[:, run.column(X, MAIN)]
    assert pressure[(lift > 1e-9).argmax()] == pytest.approx(p1, rel=1e-3)
    assert pressure[np.flatnonzero(np.diff(lift > 0.8e-3 - 1e-9))[1]] == pytest.approx(p2, rel=5e-3)


def test_the_throttle_sets_the_landing_on_the_ball_and_hardly_the_frequency():
    def landing(throttle):
        cycle, run = settled(with_values(BALL, {"control.throttle": throttle}), 6 * LPM)
        run.take_impacts()
        run.feed(6 * LPM, 2 / cycle.frequency, 1)
        return run.take_impacts()[0], cycle.frequency

    narrow, wide = landing(0.3e-6), landing(2.4e-6)
    assert narrow[0] < 0.7 * wide[0]
    assert narrow[1] == pytest.approx(wide[1], rel=0.05)


def test_a_bounce_that_leaves_the_edge_shut_is_no_pulse():
    cycle = steady_cycle(with_values(BALL, {"control.throttle": 0.15e-6}), 6 * LPM)
    lifts = np.count_nonzero(np.diff((cycle.waveform.lift > 0.03e-3) * 1) > 0)
    assert lifts > 1.5 * len(cycle.waveform.openings)
    assert cycle.regime == "regular"


@pytest.mark.parametrize(
    ("flow", "changes", "finding"),
    [
        (12, {"control.throttle": "0.15 mm^2"}, "opens again before the pressure is back"),
        (3, {"control.throttle": "15 mm^2", "main_stage.overlap": "3 mm"}, "hangs just open"),
    ],
)
def test_a_wrong_throttle_is_found_and_mended(flow, changes, finding):
    note = pulsestand.simulate(flow, overrides={"generator.scheme": "pilot-ball", **changes}).note
    assert finding in note
    assert "With control.throttle = " in note


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pilot_ball.hole_diameter": 8e-3}, "^pilot_ball.hole_diameter"),
        ({"pilot_ball.diameter": 10e-3}, "^pilot_ball.diameter"),
        ({"main_stage.preload": 0.2e-3}, "^main_stage.diameter .* over 11.2 mm"),  # 5 mm·√(1.0/0.2)
    ],
)
def test_dimensions_that_cannot_work_are_refused_by_name(changes, message):
    with pytest.raises(ParameterError, match=message):
        with_values(BALL, changes)
