"""The schemes two-poppet and five-line: their balances, the thesis's static formulas, and what it says they do."""

import math

import numpy as np
import pytest

import pulsestand
from balances import assert_a_cycle_balances
from locations import ROOT
from pulsefw import protocol
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import reference
from pulsesim.parameters import ParameterError, flatten, with_values
from pulsesim.solvers.cavity.network import P, V, X
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM
from pulsesim.virtual.faults import Injector
from rig import Rig

TWO, FIVE = reference("two-poppet"), reference("five-line")
both = pytest.mark.parametrize("drive", [TWO, FIVE], ids=lambda drive: drive.generator.scheme)
EXAMPLES = ROOT / "docs" / "examples"
STEP = 2e-6


def area(millimetres):
    return math.pi * (millimetres * 1e-3) ** 2 / 4


class Pulse:
    """One settled cycle, from just before the pilot opens. Times are row numbers."""

    def __init__(self, drive, changes=None, flow=6):
        drive = with_values(drive, changes or {})
        self._run = run = at_rest(drive)
        times = run.feed(flow * LPM, 1.8 / flow + 0.06, 1)[1][:, 0]
        period = times[-1] - times[-2]
        run.feed(flow * LPM, times[-1] + 1.7 * period - run.time, 1)
        run.feed(flow * LPM, STEP, round(period / STEP))

    def p(self, name):
        return self._run.states[:, self._run.column(P, name)]

    def x(self, name):
        return self._run.states[:, self._run.column(X, name)]

    def v(self, name):
        return self._run.states[:, self._run.column(V, name)]


def span(condition):
    """The first and the last row in which it holds."""
    return np.flatnonzero(condition)[[0, -1]]


def moving_time(pulse, name, sign):
    return np.count_nonzero(sign * pulse.v(name) > 1e-3) * STEP


@both
def test_it_pulses_faster_with_more_flow_and_a_halved_step_changes_little(drive):
    cycles = [steady_cycle(drive, flow * LPM, fast=True) for flow in (1, 3, 6, 9, 12, 15)]
    assert {cycle.regime for cycle in cycles} == {"regular"}
    assert np.all(np.diff([cycle.frequency for cycle in cycles]) > 0)
    finer = steady_cycle(drive, 9 * LPM, 0.5, fast=True)
    assert (cycles[3].frequency, cycles[3].stroke) == pytest.approx((finer.frequency, finer.stroke), rel=1e-3)


@both
def test_it_survives_5_percent_on_the_dimensions_that_matter_most(drive):
    """`make bench` tries every one."""
    for key, value in drive.values().items():
        if key.endswith(("poppet.diameter", "guide_diameter", "switch.ring", "accumulator", "head.area")):
            for factor, flow in ((0.95, 3), (0.95, 12), (1.05, 3), (1.05, 12)):
                cycle = steady_cycle(with_values(drive, {key: factor * value}), flow * LPM, fast=True)
                assert cycle.regime == "regular", (key, factor, flow)


@both
def test_the_example_for_large_flows_is_regular(drive):
    path = EXAMPLES / f"{drive.generator.scheme}-large.toml"
    low, high = (pulsestand.simulate(flow, drive=path) for flow in (20, 160))
    assert (low.regime, high.regime) == ("regular", "regular")
    assert high.frequency > 4 * low.frequency


@both
def test_a_cycles_oil_and_energy_are_accounted_for(drive):
    assert_a_cycle_balances(drive, 15 * LPM, interval=2e-7)


@pytest.mark.parametrize(
    ("drive", "slow", "p2"),
    [
        (
            TWO,
            {"inlet.accumulator": 40e-12, "head.travel": 0.1, "head.stiffness": 0, "head.area": 1e-2},
            5.541e6,
        ),
        (FIVE, {"inlet.accumulator": 250e-12, "head.travel": 0.1, "head.stiffness": 0}, 9.717e6),
    ],
)
def test_the_pilot_moves_at_its_static_pressures_in_the_slow_limit(drive, slow, p2):
    """p1 = k·y0/A1 and p2 = k·(y0 + h)/(A1 + As), worked out by hand."""
    assert (drive.opening_pressure, drive.closing_pressure) == pytest.approx((10e6, p2), rel=1e-4)
    drive = with_values(drive, slow)
    run, flow = at_rest(drive), 3 * LPM
    run.feed(flow, 0.99 * drive.scheme.charge_volume / flow - 0.05, 1)
    run.feed(flow, 5e-5, 20_000)
    pressure, lift = (run.states[:, run.column(*at)] for at in ((P, "chamber"), (X, "poppet")))
    assert pressure[span(lift > 1e-9)[0]] == pytest.approx(10e6, rel=1e-3)
    assert pressure[span(lift > drive.poppet.stroke - 1e-9)[1]] == pytest.approx(p2, rel=2e-3)


def test_the_inlet_holds_and_lifts_by_formulas_1_11_and_1_13():
    pulse = Pulse(TWO, {"inlet_poppet.throttle": 0.2e-6})
    margin = pulse.p("inlet pusher") * area(10) + 200 - pulse.p("chamber") * (area(11) - area(8))
    # They leave out the oil that the shutting outlet squeezes, which presses on the inlet's seat.
    left_out = pulse.p("inlet") * area(8)
    lifts = span(pulse.v("inlet poppet") > 0)[0]
    assert margin[:lifts].min() > 0
    assert margin[lifts] == pytest.approx(left_out[lifts], abs=3)  # N, of 450


def test_the_inlet_shuts_by_formula_1_14():
    """It takes the chamber's pressure on the whole poppet, so the head's line must have filled."""
    pulse = Pulse(TWO, {"head.stiffness": 4500e3, "head.preload": 1e-3, "inlet.accumulator": 0.2e-12}, flow=3)
    rests, leaves = span(pulse.x("inlet poppet") > 1.6e-3 - 1e-9)
    margin = pulse.p("inlet pusher") * area(10) + 264 - pulse.p("chamber") * area(11)
    assert rests + span(margin[rests:] > 0)[0] == pytest.approx(leaves, abs=50e-6 / STEP)


def test_the_outlet_holds_and_lifts_by_formulas_1_12_and_1_15():
    pulse = Pulse(TWO)
    shuts, lifts = span(pulse.x("outlet poppet") < 1e-9)
    held = pulse.p("outlet pusher") * area(10) - pulse.p("inlet") * area(6.5)
    assert held[shuts:lifts].min() > 0
    margin = held - pulse.p("rest line") * 106e-6
    assert margin[lifts - 5] > 0 > margin[lifts + 1]


def test_the_shank_runs_up_under_the_force_of_formula_1_16():
    pulse = Pulse(TWO, {"inlet_poppet.throttle": 6e-6, "inlet_poppet.damping": 0})
    lift = pulse.x("inlet poppet")
    start, end = span(lift > 1e-9)[0], span(lift > 0.6e-3)[0]
    force = pulse.p("chamber") * (area(11) - area(6.5)) - (pulse.p("inlet pusher") * area(10) + 200)
    work = np.sum(force[start:end] * np.diff(lift)[start:end])
    assert 0.05 * pulse.v("inlet poppet")[end] ** 2 / 2 == pytest.approx(work, rel=0.15)


def test_the_shank_opens_the_way_to_the_head_faster():
    def first_opening(overlap):
        pulse = Pulse(TWO, {"inlet_poppet.overlap": overlap, "inlet_poppet.stroke": 1e-3 + overlap})
        return (
            span(pulse.x("inlet poppet") > overlap + 0.1e-3)[0] - span(pulse.x("inlet poppet") > overlap)[0]
        )

    assert first_opening(0.6e-3) < 0.5 * first_opening(0.0)


@pytest.mark.parametrize("flow", [3, 12])
def test_the_outlet_shuts_before_the_inlet_opens(flow):
    pulse = Pulse(TWO, flow=flow)
    shuts, reopens = span(pulse.x("outlet poppet") < 1e-9)
    opens, closes = span(pulse.x("inlet poppet") > TWO.inlet_poppet.overlap)
    assert shuts < span(pulse.x("inlet poppet") > 1e-9)[0] < opens
    assert reopens < closes  # but on the way back, both are open for a moment


def test_a_wide_throttle_and_no_shank_open_the_inlet_too_soon():
    pulse = Pulse(TWO, {"inlet_poppet.throttle": 5e-6, "inlet_poppet.overlap": 0})
    assert span(pulse.x("inlet poppet") > 1e-9)[0] < span(pulse.x("outlet poppet") < 1e-9)[0]


@pytest.mark.parametrize(
    ("drive", "key", "name", "slowed"),
    [
        (TWO, "inlet_poppet.throttle", "inlet poppet", 1),
        (TWO, "outlet_poppet.throttle", "outlet poppet", 1),
        (FIVE, "main_spool.throttle", "main spool", -1),
    ],
)
def test_a_throttle_slows_its_valve_one_way_and_the_check_valve_frees_the_other(drive, key, name, slowed):
    usual, narrow = Pulse(drive), Pulse(drive, {key: flatten(drive)[key] / 2})
    throttled, free = (
        moving_time(narrow, name, way) / moving_time(usual, name, way) for way in (slowed, -slowed)
    )
    assert throttled > 1.5
    assert abs(free - 1) < (throttled - 1) / 3  # the pressures of the way back change a little, too


def test_the_spool_lifts_by_its_pin_and_then_takes_the_pressure_on_its_whole_end():
    pulse = Pulse(FIVE, {"switch.check_valve": 0.05e-6, "main_spool.throttle": 0.3e-6}, flow=3)
    lifts = span(pulse.v("main spool") > 0)[0]
    assert pulse.p("under pin")[lifts] == pytest.approx(150 / area(7), rel=0.02)  # one row's rise
    start, half_way, end = (span(pulse.x("main spool") > lift)[0] for lift in (0.2e-3, 0.6e-3, 1e-3))
    assert pulse.p("round pin")[start:end].mean() == pytest.approx((150 + 18) / area(10), rel=0.1)
    assert pulse.x("vent")[half_way] == 0 < pulse.x("vent")[-1]


def test_a_spool_that_never_gets_back_to_its_seat_still_counts_its_pulses():
    cycle = steady_cycle(with_values(FIVE, {"main_spool.throttle": 0.1e-6}), 12 * LPM)
    wave = cycle.waveform
    assert wave.lift.min() > 0
    falls = wave.time[1:][np.diff((wave.pressure < 5e6) * 1) > 0]
    assert cycle.frequency == pytest.approx(1 / np.diff(falls).mean(), rel=0.01)


@pytest.mark.parametrize("flow", [3, 12])
def test_the_five_line_pump_sees_nearly_constant_pressure_while_both_heads_see_pulses(flow):
    cycle = pulsestand.simulate(flow, overrides={"generator.scheme": "five-line"})
    assert 8.8e6 < cycle.pump_pressure.min() < cycle.pump_pressure.max() < 10.2e6
    assert np.ptp(cycle.pressure) > 9e6
    assert np.ptp(cycle.inlet_pressure) > 5e6
    assert min(np.ptp(cycle.displacement), np.ptp(cycle.second_displacement)) > 1.2e-3
    assert cycle.second_displacement[cycle.displacement.argmax()] < 0.05e-3  # in turn


@pytest.mark.parametrize(
    ("drive", "fault", "code", "within"),
    [
        (TWO, "valve-seized", protocol.OVER_PRESSURE, 0.1),
        (FIVE, "valve-seized", protocol.OVER_PRESSURE, 0.15),
        (FIVE, "valve-stuck-open", protocol.VALVE_STUCK_OPEN, 1.3),
    ],
)
def test_the_firmware_holds_the_frequency_and_guards_the_pump(drive, fault, code, within):
    with Rig(flatten(drive)) as rig:
        rig.start().hold(protocol.FREQUENCY, 40_000)
        rig.run(2.5)
        assert not rig.blocks[-1].fault
        assert rig.frequency(0.5) == pytest.approx(40, rel=0.01)
        assert len(rig.pulses()[0]) == pytest.approx(len(rig.truth.openings), abs=1)
        Injector(rig.virtual.plant, rig.virtual).plan(fault, 0)
        rig.run(within)
        assert rig.blocks[-1].fault == code


@pytest.mark.parametrize(
    ("drive", "key", "value"),
    [
        (TWO, "switch.overlap", 0.5e-3),
        (TWO, "inlet_poppet.diameter", 11e-3),
        (TWO, "outlet_poppet.diameter", 8e-3),
        (TWO, "inlet_poppet.overlap", 2e-3),
        (TWO, "inlet_poppet.preload", 12e-3),
        (FIVE, "switch.ring", 0.9e-6),
        (FIVE, "main_spool.pin_diameter", 10e-3),
        (FIVE, "main_spool.overlap", 1.2e-3),
        (FIVE, "main_spool.preload", 14e-3),
        (FIVE, "vent.diameter", 3e-3),
    ],
)
def test_dimensions_that_cannot_work_are_refused_by_name(drive, key, value):
    with pytest.raises(ParameterError, match=f"^{key}"):
        with_values(drive, {key: value})
