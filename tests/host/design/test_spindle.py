"""The spindle's plant, its controller, and `pulsestand spindle`."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from typer.testing import CliRunner

from locations import FORMATS
from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.spindle import linear
from pulsesim.spindle.loop import Control, DeadSensor, run
from pulsesim.spindle.plant import PUMPS, THROTTLES
from pulsestand._cli import app
from pulsestand._design.bearing.inputs import BearingInput
from pulsestand._design.bearing.sizing import size_bearings, size_take_up
from pulsestand._design.sheet import Sheet
from pulsestand._design.spindle import loads
from pulsestand._design.spindle.inputs import SpindleInput, machine_of
from pulsestand._design.spindle.sensor import size_sensor
from pulsestand._design.spindle.take_up import describe_take_up, with_take_up
from pulsestand._design.spindle.trials import _compliance
from pulsestand._inputs.descriptions import read_description
from spindlefw.controller import DEAD, WHEEL, WORM
from spindlefw.pair import Pair

STEP = loads.step(50e3, 0)


def machine_with(**values):
    bearings = with_values(BearingInput(), {f"spindle.{key}": value for key, value in values.items()})
    return machine_of(SpindleInput(), bearings, size_bearings(Sheet("", bearings)))


MACHINE, THIN = machine_with(), machine_with(viscosity=0.02)


@pytest.fixture(scope="module")
def control():
    return Control(linear.tune(MACHINE, derivative=True))


@pytest.mark.parametrize("ratio", [0.5, 0.3])
@pytest.mark.parametrize("supply", [THROTTLES, PUMPS])
def test_a_large_load_settles_where_the_flows_balance(supply, ratio):
    def pressure(opening):
        throttled = 1 / (ratio + (1 - ratio) * opening**3)
        return 8.1767e6 * (throttled if supply == THROTTLES else min(opening**-3, 1 / ratio))

    travel = brentq(
        lambda x: 0.04207 * (pressure(1 - 9004 * x) - pressure(1 + 9004 * x)) - 1.72 * 180e3, 0, 1e-4
    )
    machine = machine_with(viscosity=0.02, pressure_ratio=ratio)
    assert run(machine, supply, loads.step(180e3, 0), 0.2).axes[-1, 0] == pytest.approx(travel, rel=2e-3)


def test_the_linear_plant_is_the_loops_at_another_pressure_ratio():
    machine = machine_with(pressure_ratio=0.7)
    gains = linear.tune(machine, derivative=True)
    for supply, linearised in ((THROTTLES, THROTTLES), (Control(gains), gains)):
        (expected,) = linear.compliance(machine, linearised, np.array([20.0]))
        assert _compliance(machine, supply, 20, 0) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("machine", [MACHINE, THIN], ids=["thick oil", "thin oil"])
def test_the_motion_against_an_independent_solution(machine):
    k, sides = machine.pockets, np.array([1, -1])

    def rates(_, y):
        x, v, p = y[0], y[1], y[2:]
        opening = 1 - sides * x / 1e-4
        flow = (2 * k.pressure[4] - p - p * opening**3) / k.resistance[4] + sides * k.area[4] * v
        force = 60e3 - k.area[4] * (p[0] - p[1]) - k.land_damping[4] * (opening**-3).sum() * v
        return [v, force / 920, *(flow / k.compliance[4])]

    motion = run(replace(machine, pump_reserve=10), THROTTLES, loads.step(0, 60e3), 0.1)
    start = [0, 0, k.pressure[4], k.pressure[4]]
    exact = solve_ivp(rates, (0, 0.1), start, "Radau", motion.time, rtol=1e-7, atol=(1e-11, 1e-8, 1, 1)).y[0]
    assert abs(motion.nose[:, 2] - exact).max() < 0.01 * exact.max()


def test_the_masses_are_those_of_a_rigid_body():
    shifting, turning = np.array([1, 0, 1, 0, 0]), np.array([-0.03, 0, 0.72, 0, 0])
    energies = [
        a @ MACHINE.masses @ b for a, b in ((shifting, shifting), (turning, turning), (shifting, turning))
    ]
    assert energies == pytest.approx([920, 110, 0], abs=1e-9)


def test_a_small_pump_lets_the_shaft_go_further_and_too_much_load_touches():
    ends = [
        run(replace(THIN, pump_reserve=r), THROTTLES, loads.step(0, 100e3), 0.1).nose[-1, 2]
        for r in (10, 0.8)
    ]
    assert ends[1] > 1.1 * ends[0]
    assert run(THIN, THROTTLES, loads.step(600e3, 0), 0.5).touched


def test_both_interpreters_hold_the_spindle_alike(control, monkeypatch):
    motions = []
    for name in ("micropython", "cpython"):
        monkeypatch.setenv("PULSESTAND_INTERPRETER", name)
        motions.append(run(MACHINE, control, STEP, 0.3))
    assert np.array_equal(motions[0].outputs, motions[1].outputs)
    assert abs(motions[0].nose[-100:, 0]).max() < 0.1e-6


def test_the_controller_keeps_to_small_integers_and_allocates_nothing(micropython):
    result = micropython("spindle_loop.py")
    assert result["outputs"] == [65535, 0] * 5 + [2, 65535, 0]
    assert result["largest"] <= 1 << 27


def test_the_gain_margin_is_where_the_real_loop_starts_to_ring(control):
    margin = linear.margins(MACHINE, control.gains)[4].gain
    for share, stable in ((0.85, True), (1.15, False)):
        gains = [*control.gains[:4], [round(gain * margin * share) for gain in control.gains[4]]]
        duties = run(
            replace(MACHINE, sensor_noise=3e-9, pump_reserve=10), Control(gains), loads.step(0, 500), 0.6
        ).outputs[-200:, 8:10]
        assert linear.is_stable(MACHINE, gains) == (duties.min() > 30_000) == stable


def test_an_overload_winds_nothing_up(control):
    def overload(time):
        return np.outer(time < 1, (0, 0, 125e3))  # the valves can hold 115 kN

    motion = run(MACHINE, control, overload, 1.6)
    assert motion.outputs[1900, 9] == 0
    # An integrator that had run on would hold the valve at its end, and drive the shaft far the other way.
    assert motion.nose[:, 2].min() > -5e-6
    assert abs(motion.nose[2600:, 2]).max() < 0.1e-6


@pytest.mark.parametrize("frozen", [False, True])
def test_a_dead_sensor_puts_its_pair_back_on_fixed_throttles(control, frozen):
    motion = run(MACHINE, control, STEP, 1.2, dead=DeadSensor(1, 0.2, frozen))
    assert (motion.outputs[400, DEAD], motion.outputs[505, DEAD]) == (0, 1)
    assert (motion.outputs[505:, :2] == 65535).all()
    assert motion.axes[-1, 0] == pytest.approx(run(MACHINE, THROTTLES, STEP, 1.2).axes[-1, 0], rel=0.01)
    assert abs(motion.axes[-1, 2]) < 0.05e-6  # the rear pair goes on


def test_one_glitch_moves_nothing():
    pair = Pair([50_000, 100, 0, 0], 37_500)
    assert [abs(pair.update(count, 34_952)) < 100 for count in (34_952, 0, 34_953)] == [True] * 3
    assert not pair.dead


@pytest.mark.parametrize(
    ("milling", "torque", "share"), [(False, 1, 0), (True, 1, 1), (True, 0.5, 0.5), (True, 9, 2)]
)
def test_the_take_up_follows_the_torque_and_only_in_milling(control, milling, torque, share):
    taking = control._replace(milling=milling, take_up=(30_000, 29_000), take_up_force=1002, torque=torque)
    outputs = run(MACHINE, taking, loads.step(0, 0), 0.5).outputs[-400:].astype(float)
    assert (outputs[-1, WHEEL], outputs[-1, WORM]) == (30_000 * share, 29_000 * share)
    carried = (outputs[:, 8] - outputs[:, 9]).mean() / 65535 * 115e3
    assert carried == pytest.approx(1002 * share, abs=40)


@pytest.mark.parametrize(("torque", "share", "passed"), [(0, 0, True), (1000, 0.4, True), (6000, 2, False)])
def test_the_sheet_and_the_controller_get_the_same_torque(torque, share, passed):
    inputs = with_values(SpindleInput(), {"control.mode": "milling", "load.torque": torque})
    sheet, rated = Sheet("", inputs), size_take_up(Sheet("", BearingInput()))
    describe_take_up(sheet, inputs, rated)
    assert sheet.facts["take_up_mpa"] == pytest.approx((0.567 * share, 0.558 * share), rel=0.002)
    assert (with_take_up([], inputs, rated).torque, not sheet.failures) == (share, passed)


def bridge(**values):
    sheet = Sheet("", inputs := with_values(SpindleInput(), values))
    size_sensor(sheet, inputs, 0.024)
    return sheet


@pytest.mark.parametrize("values", [{}, {"bridge.resistor": 1e3, "sensor.stray": 50e-12}])
def test_the_bridge_against_its_complex_impedances(values):
    facts, travel = bridge(**values).facts, np.linspace(-25e-6, 25e-6, 1001)

    def arm(gap):
        capacitance = 2.2 * 8.854e-12 * 400e-6 / gap + values.get("sensor.stray", 0)
        resistor = 1e3 * facts["bridge_resistor_kohm"]
        return abs(5 * resistor / (resistor + 1 / (2j * np.pi * 1e5 * capacitance)))

    output = arm(75e-6 - travel) - arm(75e-6 + travel)
    slopes, off = np.diff(output) / 50e-6, abs(output - output[-1] * travel / 25e-6).max() / np.ptp(output)
    keys = ("sensitivity_v_per_mm", "end_sensitivity_v_per_mm", "output_v", "nonlinearity_percent")
    expected = (slopes[500], slopes[-1], output[-1], 100 * off)
    assert [facts[f"bridge_{key}"] for key in keys] == pytest.approx(expected, rel=2e-3)
    assert facts["sensor_capacitance_pf"] == pytest.approx(103.9, abs=0.05)


def test_the_sized_resistor_gives_a_straighter_output_than_others():
    sized = bridge()
    assert all(check.passed for check in sized.checks)
    for factor in (0.1, 0.7, 1.4):
        other = bridge(**{"bridge.resistor": factor * 1e3 * sized.facts["bridge_resistor_kohm"]})
        assert other.facts["bridge_nonlinearity_percent"] > 2 * sized.facts["bridge_nonlinearity_percent"]
    poor = bridge(**{"bridge.resistor": 1e3, "bridge.frequency": 5e3, "sensor.area": 0.03})
    assert [check.passed for check in poor.checks] == [False] * 3


def test_the_cutters_force_is_the_same_from_the_model_and_from_a_recording():
    time = np.arange(10_000) / 1e4
    modelled = loads.cutter_in_the_model(Drive(), 1e-4)(time)[:, 0]
    recorded = loads.cutter_in_a_recording(Drive(), FORMATS / "recording-1.mcap", None)[0](time)[:, 0]
    for force in (modelled, recorded):
        assert np.argmax(abs(np.fft.rfft(force))[5:]) + 5 == pytest.approx(57, abs=1)
        assert 400 < np.median(force[force > 0]) < 700  # the cutting force, and the head's damping


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spindle")
    arguments = [
        "spindle",
        str(FORMATS / "spindle-1.toml"),
        "--set=control.acceleration=300",
        f"--out={folder}",
        "--json",
    ]
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_the_comparison_and_its_report(study, control):
    throttles, pumps, controller, accelerated = study["supplies"].values()
    stiffness = 1 / (1.72**2 / 9292 + 0.72**2 / 3890)
    assert (throttles["static_stiffness_n_per_um"], pumps["static_stiffness_n_per_um"]) == pytest.approx(
        (stiffness, 2 * stiffness), rel=0.01
    )
    assert abs(controller["static_displacement_um"]) < throttles["static_displacement_um"] / 10
    frequencies = np.array(study["compliance_frequencies_hz"])
    for measured, supply in ((throttles, THROTTLES), (pumps, PUMPS), (controller, control.gains)):
        assert measured["compliance_nm_per_kn"] == pytest.approx(
            linear.compliance(MACHINE, supply, frequencies) * 1e12, rel=0.03
        )
    assert all(
        loop["phase_margin_deg"] > 39 and loop["gain_margin_db"] > 9.5
        for loop in controller["loops"].values()
    )
    assert study["sensor_capacitance_pf"] == pytest.approx(103.9, abs=0.05)
    assert accelerated["cutter_swing_um"] != controller["cutter_swing_um"]
    page = Path(study["report"]).read_text(encoding="utf-8")
    assert "worse than fixed throttles in: cutter: peak to peak" in page
    assert (
        read_description(SpindleInput(), "spindle", FORMATS / "spindle-1.toml", None).body
        == SpindleInput().body
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--set", "control.mod=milling"), "Did you mean control.mode?"),
        (("--set", "load.flow=40 L/min"), "does not pulse"),
        (("--recording", FORMATS / "recording-1.mcap", "--from", 99), "--from must be"),
        (("--seed", -1), "seed"),
    ],
)
def test_bad_input(cli, arguments, message):
    assert message in cli("spindle", *arguments, status=2).stderr
