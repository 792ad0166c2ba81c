"""The schemes two-poppet, two-line and five-line: the thesis's static formulas, and what it says they do."""

import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import pulsestand
from locations import ROOT
from pulsefw import protocol
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import reference
from pulsesim.parameters import ParameterError, flatten, with_values
from pulsesim.solvers.cavity.network import P, V, X
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM
from pulsesim.virtual.faults import Injector
from pulsestand._cli import app
from rig import Rig

TWO, FIVE = reference("two-poppet"), reference("five-line")
LINE = reference("two-line")
each = pytest.mark.parametrize("drive", [TWO, LINE, FIVE], ids=lambda drive: drive.generator.scheme)
spools = pytest.mark.parametrize("drive", [LINE, FIVE], ids=lambda drive: drive.generator.scheme)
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


@each
def test_it_survives_5_percent_on_the_dimensions_that_matter_most(drive):
    """`make bench` tries every one."""
    for key, value in drive.values().items():
        if key.endswith(("poppet.diameter", "guide_diameter", "switch.ring", "accumulator", "head.area")):
            for factor, flow in ((0.95, 3), (0.95, 12), (1.05, 3), (1.05, 12)):
                cycle = steady_cycle(with_values(drive, {key: factor * value}), flow * LPM, fast=True)
                assert cycle.regime == "regular", (key, factor, flow)


@each
def test_the_example_for_large_flows_is_regular(drive):
    path = EXAMPLES / f"{drive.generator.scheme}-large.toml"
    low, high = (pulsestand.simulate(flow, drive=path) for flow in (20, 120 if drive is LINE else 160))
    assert (low.regime, high.regime) == ("regular", "regular")
    assert high.frequency > 4 * low.frequency


@pytest.mark.parametrize(
    ("drive", "slow", "p2"),
    [
        (
            TWO,
            {"inlet.accumulator": 40e-12, "head.travel": 0.1, "head.stiffness": 0, "head.area": 1e-2},
            5.541e6,
        ),
        (FIVE, {"inlet.accumulator": 250e-12, "head.travel": 0.1, "head.stiffness": 0}, 9.717e6),
        (LINE, {"chamber.volume": 20e-3}, 4.923e6),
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
        (LINE, "main_spool.throttle", "main spool", -1),
    ],
)
def test_a_throttle_slows_its_valve_one_way_and_the_check_valve_frees_the_other(drive, key, name, slowed):
    usual, narrow = Pulse(drive), Pulse(drive, {key: flatten(drive)[key] / 2})
    throttled, free = (
        moving_time(narrow, name, way) / moving_time(usual, name, way) for way in (slowed, -slowed)
    )
    assert throttled > 1.5
    assert abs(free - 1) < (throttled - 1) / 3  # the pressures of the way back change a little, too


@spools
def test_the_spool_lifts_by_its_pin_and_then_takes_the_pressure_on_its_whole_end(drive):
    """A light vent is shut by then, so its plunger's share of the pin's end counts too."""
    slow = {"switch.check_valve": 0.05e-6, "main_spool.throttle": 0.3e-6}
    pulse = Pulse(drive, slow | {"vent.mass": 1e-4, "vent.stroke": 0.02e-3}, flow=3)
    off_its_seat = span(pulse.x("main spool") > 1e-5)[0]
    lifts = span(pulse.v("main spool")[:off_its_seat] <= 0)[1] + 1  # the vent's landing knocks it before
    squeezed = pulse.p("round pin")[lifts] * (area(10) - area(7))  # by the shutting vent
    assert squeezed < 10  # N
    assert pulse.p("under pin")[lifts] * area(7) + squeezed == pytest.approx(150, rel=0.02)  # one row's rise
    start, end = (span(pulse.x("main spool") > lift)[0] for lift in (0.2e-3, 0.4e-3))
    assert pulse.p("round pin")[start:end].mean() == pytest.approx((150 + 9) / area(10), rel=0.1)


@spools
def test_the_vent_rides_shut_in_the_pin_until_the_oil_that_the_spool_traps_opens_it(drive):
    pulse = Pulse(drive)
    lifted, seated = span(pulse.x("main spool") > 0.05e-3)
    opening = drive.vent.stroke - (pulse.x("vent") - pulse.x("main spool"))
    assert opening[[0, -1]] == pytest.approx(drive.vent.stroke, rel=0.1)
    top = span(pulse.x("main spool") > 1.1e-3)[0]
    assert opening[top] == pytest.approx(0, abs=1e-9)
    opens = lifted + span(opening[lifted:] < 1e-9)[1] + 1
    assert opens > seated
    assert pulse.p("round pin")[opens] > pulse.p("under pin")[opens]
    assert pulse.p("round pin")[-1] < 1e4


@pytest.mark.parametrize("scheme", ["two-line", "five-line"])
def test_simulate_checks_the_chamfer_by_formula_1_17(scheme):
    def run(*settings, flags=()):
        sets = [f"--set={each}" for each in (f"generator.scheme={scheme}", *settings)]
        return CliRunner().invoke(app, ["simulate", "--flow", "6", *sets, *flags])

    usual = run(flags=["--json"])
    (check,) = json.loads(usual.stdout)["checks"]
    assert (usual.exit_code, check["passed"], check["value_mm"]) == (0, True, 0.5)
    assert check["least_mm"] == pytest.approx(0.003548, rel=1e-3)
    # k·h/(d²·σ) = 60/490, so b = 1.38·7·(√1.12245 − 1) = 0.57436 mm. The root's first term alone gives 0.591.
    soft = ("main_spool.elastic_limit=10 MPa", "main_spool.stiffness=50 N/mm")
    failed = run(*soft)
    assert failed.exit_code == 1
    assert all(text in failed.stdout for text in ("Frequency", "FAILS", "Enlarge it to 0.575 mm."))
    assert run(*soft, flags=["--json"]).exit_code == 1
    assert run(*soft, "main_spool.chamfer=0.575 mm").exit_code == 0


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


@spools
def test_the_firmware_finds_a_spool_that_stays_lifted(drive):
    with Rig(flatten(drive)) as rig:
        rig.start().hold(protocol.FREQUENCY, 40_000)
        rig.run(1)
        assert not rig.blocks[-1].fault
        Injector(rig.virtual.plant, rig.virtual).plan("valve-stuck-open", 0)
        rig.run(1.3)
        assert rig.blocks[-1].fault == protocol.VALVE_STUCK_OPEN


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
        (LINE, "vent.plunger_diameter", 7e-3),
        (LINE, "main_spool.preload", 14e-3),
    ],
)
def test_dimensions_that_cannot_work_are_refused_by_name(drive, key, value):
    with pytest.raises(ParameterError, match=f"^{key}"):
        with_values(drive, {key: value})
