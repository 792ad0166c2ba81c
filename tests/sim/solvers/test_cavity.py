"""The cavity model, judged by known values, conservation laws and an independent solution."""

import numpy as np
import pytest

import pulsestand
import stiff_solution
from balances import assert_a_cycle_balances
from pulsefw import protocol
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import THESIS_SCHEMES, reference
from pulsesim.parameters import flatten, with_values
from pulsesim.solvers import trace as d
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM
from pulsesim.virtual.faults import Injector
from rig import Rig

CAVITY = reference("poppet", "cavity")


@pytest.mark.parametrize(
    ("flow", "frequency", "highest", "lowest", "stroke"),
    [
        (0.5, 6.21, 10.01, 1.38, 1.596),
        (1, 12.18, 10.03, 1.68, 1.602),
        (3, 33.72, 10.08, 1.81, 1.624),
        (6, 60.36, 10.15, 1.99, 1.646),
        (9, 80.97, 10.29, 2.17, 1.668),
        (12, 97.18, 10.05, 2.36, 1.695),
        (15, 109.88, 10.55, 2.56, 1.633),
    ],
)
def test_the_cavity_drive_has_the_cycle_of_a_50_ns_euler_solution(flow, frequency, highest, lowest, stroke):
    found = pulsestand.simulate(flow, drive="cavity")
    assert (found.regime, found.note) == ("regular", "")
    assert (found.frequency, found.stroke * 1e3) == pytest.approx((frequency, stroke), rel=2e-3)
    assert (found.pressure_max / 1e6, found.pressure_min / 1e6) == pytest.approx((highest, lowest), abs=0.02)


@pytest.mark.parametrize(
    ("key", "value", "flow", "regime", "advice"),
    [
        ("poppet.stem_diameter", "8 mm", 6, "chatters", "Enlarge poppet.stem_diameter"),
        ("poppet.stem_diameter", "18 mm", 6, "stays-open", "reduce poppet.stem_diameter"),
        ("cavity.slots", "20 mm^2", 6, "opens-twice", "Reduce cavity.slots"),
        ("cavity.bleed", "3 mm^2", 0.2, "stays-open", "reduce cavity.bleed"),
        ("cavity.slots", "9 mm^2", 25, "chatters", "Lower the flow"),
    ],
)
def test_a_bad_regime_is_named_with_a_remedy_that_works(key, value, flow, regime, advice):
    found = pulsestand.simulate(flow, drive="cavity", overrides={key: value})
    assert found.regime == regime
    assert advice in found.note
    mended, _, better = found.note.split("With ")[1].split(",")[0].partition(" = ")
    assert (
        pulsestand.simulate(flow, drive="cavity", overrides={key: value, mended: better}).regime == "regular"
    )


def test_without_a_stem_it_chatters_near_380_hz():
    cycle = steady_cycle(with_values(CAVITY, {"poppet.stem_diameter": 8e-3}), 6 * LPM)
    assert (cycle.frequency, cycle.stroke) == (
        pytest.approx(380, rel=0.01),
        pytest.approx(0.05e-3, abs=0.005e-3),
    )


def test_a_second_opening_is_not_counted_as_a_stroke():
    assert steady_cycle(with_values(CAVITY, {"cavity.slots": 20e-6}), 6 * LPM).frequency == pytest.approx(
        61, rel=0.01
    )


@pytest.mark.parametrize("scheme", [scheme for scheme in THESIS_SCHEMES if scheme != "ball"])
def test_a_cycles_oil_and_energy_are_accounted_for(scheme):
    assert_a_cycle_balances(reference(scheme, "cavity"), 9 * LPM)


@pytest.mark.parametrize("scheme", THESIS_SCHEMES)
def test_each_scheme_pulses_faster_with_more_flow_and_a_halved_step_changes_little(scheme):
    drive = reference(scheme, "cavity")
    cycles = [steady_cycle(drive, flow * LPM, fast=True) for flow in (0.5, 3, 6, 9, 12, 15)]
    assert {cycle.regime for cycle in cycles} == {"regular"}
    assert min(np.diff([cycle.frequency for cycle in cycles])) > 0
    finer = steady_cycle(drive, 9 * LPM, 0.5, fast=True)
    assert (cycles[3].frequency, cycles[3].stroke) == pytest.approx((finer.frequency, finer.stroke), rel=2e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"poppet.stem_diameter": 10e-3},
        {"cavity.slots": 6e-6, "cavity.volume": 2.5e-6, "sleeve.mass": 0.05, "head.mass": 1.6},
    ],
)
def test_an_independent_stiff_solution_agrees(changes):
    drive = with_values(CAVITY, changes)
    ours = steady_cycle(drive, 6 * LPM)
    theirs = stiff_solution.solve(drive, 6 * LPM, 0.06, rtol=1e-8)
    assert (ours.frequency, ours.pressure_max, ours.pressure_min, ours.stroke) == pytest.approx(
        theirs, rel=5e-3
    )


@pytest.mark.parametrize(
    ("key", "value", "frequencies"),
    [
        ("chamber.leak", "0.75 L/min", (14.8, 52.5, 98.8)),
        ("oil.air", "1 %", (19.2, 54.1, 96.8)),
        ("oil.air", "5 %", (16.2, 45.5, 82.2)),
        ("oil.temperature", "80.4 °C", (18.3, 51.6, 92.5)),  # κ is then 20 % lower
        ("oil.temperature", "353.55 K", (18.3, 51.6, 92.5)),
    ],
)
def test_what_a_real_drive_has_moves_both_models_as_a_separate_solution_did(key, value, frequencies):
    found = [pulsestand.simulate(flow, overrides={key: value}).frequency for flow in (2, 6, 12)]
    assert found == pytest.approx(frequencies, rel=5e-3)
    with_cavity = pulsestand.simulate(6, drive="cavity", overrides={key: value}).frequency
    assert with_cavity / 60.36 == pytest.approx(frequencies[1] / 57.23, abs=0.06)
    assert with_cavity < 59


def test_a_hose_is_not_the_volume_of_its_oil():
    hose = {"line.length": "1 m", "chamber.volume": "41.5 cm^3"}
    slow, usual, fast = (pulsestand.simulate(flow, overrides=hose).frequency for flow in (2, 6, 12))
    assert (slow, 47 <= usual <= 60, fast < 0.8 * 101.6) == (pytest.approx(21, rel=0.03), True, True)


@pytest.mark.parametrize("model", ["thesis", "cavity"])
def test_a_short_wide_pipe_is_just_more_oil(model):
    drive = reference("poppet", model)
    piped = with_values(drive, {"line.length": 0.05, "line.bore": 30e-3})
    larger = with_values(drive, {"chamber.volume": drive.chamber.volume + 35.34e-6})
    ours, plain = (steady_cycle(each, 6 * LPM, fast=True) for each in (piped, larger))
    assert (ours.frequency, ours.stroke) == pytest.approx((plain.frequency, plain.stroke), rel=3e-3)


def test_the_virtual_stand_has_the_leak_the_air_the_heat_and_the_hose():
    real = {"chamber.leak": 0.4 * LPM, "oil.air": 0.02, "oil.temperature": 60, "line.length": 0.4}
    with Rig(flatten(CAVITY) | real, {"pump.ripple": 0}) as rig:
        rig.start().hold(protocol.FLOW, 4000)
        rig.run(2)
    expected = steady_cycle(with_values(CAVITY, real), 4 * LPM).frequency
    assert rig.frequency(1) == pytest.approx(expected, rel=0.01)
    assert expected < 0.85 * steady_cycle(CAVITY, 4 * LPM).frequency


@pytest.mark.parametrize("rate", [2000, 10_000])
@pytest.mark.parametrize("frequency", [10, 30, 60, 80, 100])
def test_the_firmware_holds_the_frequency_and_counts_no_rebound(frequency, rate):
    with Rig(flatten(CAVITY)) as rig:
        rig.start(rate).hold(protocol.FREQUENCY, frequency * 1000)
        rig.run(4)
    assert rig.frequency(1) == pytest.approx(frequency, rel=0.01)
    assert len(rig.pulses()[0]) == pytest.approx(len(rig.truth.openings), abs=1)


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        ("valve-seized", protocol.OVER_PRESSURE),
        ("valve-stuck-open", protocol.VALVE_STUCK_OPEN),
        ("overstroke", protocol.OVERSTROKE),
    ],
)
def test_the_drives_faults_trip_and_can_be_repaired(fault, code):
    with Rig(flatten(CAVITY)) as rig:
        injector = Injector(rig.virtual.plant, rig.virtual)
        rig.start().hold(protocol.FREQUENCY, 40_000)
        injector.plan(fault, 1)
        rig.run(3)
        assert rig.blocks[-1].fault == code
        injector.repair(fault)
        rig.run(0.5)
        assert rig.ask(protocol.CLEAR).result == protocol.DONE
        rig.hold(protocol.FREQUENCY, 40_000)
        rig.run(2.5)
    assert rig.frequency(0.5) == pytest.approx(40, rel=0.02)


def test_the_trace_shows_the_head_and_the_valve():
    trace, cycles = at_rest(CAVITY).feed(6 * LPM, 1e-5, 10_000)
    assert trace[:, d.LIFT].max() == pytest.approx(CAVITY.poppet.stroke)
    assert trace[:, d.POSITION].max() == pytest.approx(cycles[:, d.POSITION_MAX].max(), rel=1e-3)


def test_the_facts_from_experiments_that_the_model_shows():
    narrow, wide = (with_values(CAVITY, {"sleeve.diameter": diameter}) for diameter in (18e-3, 24e-3))
    small, large = (steady_cycle(drive, 6 * LPM) for drive in (narrow, wide))
    assert large.pressure_max - large.pressure_min > small.pressure_max - small.pressure_min + 0.5e6
    for flow in (0.5, 6, 12):
        cycle = steady_cycle(CAVITY, flow * LPM)
        wave = cycle.waveform
        one = (wave.time >= 0) & (wave.time < 1 / cycle.frequency)
        assert wave.time[one][wave.pressure[one].argmin()] < 0.4 / cycle.frequency
        assert cycle.pressure_min < 0.8 * CAVITY.closing_pressure
