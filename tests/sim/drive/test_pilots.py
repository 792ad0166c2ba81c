"""The schemes pilot-outlet and pilot-inlet, against balances, static formulas and the thesis's description."""

import math

import numpy as np
import pytest

import pulsestand
from locations import ROOT
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import reference
from pulsesim.drive.schemes.pilots import CONTROL, MAIN
from pulsesim.parameters import flatten, with_values
from pulsesim.solvers.cavity.network import P, V, X
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM
from pulsestand import design

OUTLET, INLET = reference("pilot-outlet"), reference("pilot-inlet")
both = pytest.mark.parametrize("drive", [OUTLET, INLET], ids=["outlet", "inlet"])


def watched(drive, flow, after, interval, rows):
    hydraulics = at_rest(drive)
    hydraulics.feed(flow, after, 1)
    hydraulics.feed(flow, interval, rows)
    return lambda start, name: hydraulics.states[:, hydraulics.column(start, name)]


def timing(drive):
    """From the pilot's opening: when the main edge opens and when it shuts. And the spool's top speed."""
    state = watched(drive, 6 * LPM, 0.06, 2e-6, 25_000)
    pilot, main = state(X, "poppet") > 2e-5, state(X, MAIN)
    start = np.flatnonzero(pilot[1:] & ~pilot[:-1] & (main[1:] == 0))[0]
    opens, shuts = np.flatnonzero(np.diff(main[start:] > drive.main_stage.overlap))[:2] * 2e-6
    return opens, shuts, state(V, MAIN).max()


@both
def test_it_pulses_faster_with_more_flow_also_with_a_dimension_5_percent_off(drive):
    values = flatten(drive)
    keys = ("control.throttle", "cavity.slots", "main_stage.diameter", "poppet.stem_diameter")
    for change in [{}, *({key: values[key] * share} for key in keys for share in (0.95, 1.05))]:
        cycles = [steady_cycle(with_values(drive, change), flow * LPM, fast=True) for flow in (3, 6, 9, 12)]
        assert {cycle.regime for cycle in cycles} == {"regular"}, change
        assert min(np.diff([cycle.frequency for cycle in cycles])) > 0, change


@pytest.mark.parametrize("scheme", ["pilot-outlet", "pilot-inlet"])
def test_the_large_example_pulses_from_20_to_100_litres(scheme):
    file = ROOT / f"docs/examples/{scheme}-large.toml"
    found = [pulsestand.simulate(flow, drive=file) for flow in (20, 60, 100)]
    assert {(each.regime, each.note) for each in found} == {("regular", "")}
    assert found[0].frequency < found[1].frequency < found[2].frequency


def test_a_slow_inlet_pilot_switches_at_the_static_pressures():
    state = watched(with_values(INLET, {"chamber.volume": 5e-3}), 3 * LPM, 0.65, 1e-5, 30_000)
    p, lift = state(P, "chamber"), state(X, "poppet")
    leaves_its_stop = np.flatnonzero(np.diff(lift > 0.39996e-3))[1]
    assert p[(lift > 0).argmax()] == pytest.approx(84 * 1.496 / (math.pi * 4e-3**2 / 4), rel=1e-3)
    assert p[leaves_its_stop] == pytest.approx((84 * 1.896 + 12 * 5.52) / (math.pi * 0.01**2 / 4), rel=5e-3)


@pytest.mark.parametrize(("drive", "diameter"), [(OUTLET, 12e-3), (INLET, 8e-3)], ids=["outlet", "inlet"])
def test_a_slow_main_stage_lifts_when_the_pressure_on_it_meets_its_spring(drive, diameter):
    slow = with_values(drive, {"chamber.volume": 20e-3, "control.volume": 2e-3})
    state = watched(slow, 3 * LPM, 0.9 * slow.scheme.charge_volume / (3 * LPM), 1e-5, 50_000)
    on_it = state(P, "chamber") - state(P, CONTROL) if drive is OUTLET else state(P, CONTROL)
    force = on_it[(state(X, MAIN) > 0).argmax()] * math.pi * diameter**2 / 4
    assert force == pytest.approx(drive.main_stage.stiffness * drive.main_stage.preload, rel=5e-3)
    assert state(P, CONTROL if drive is OUTLET else "chamber")[(state(X, "poppet") > 0).argmax()] == (
        pytest.approx(10e6, rel=1e-3)
    )


def test_a_smaller_outlet_throttle_opens_sooner_shuts_later_and_caps_the_frequency():
    drives = [with_values(OUTLET, {"control.throttle": area}) for area in (0.4e-6, 0.8e-6, 1.2e-6)]
    opens, shuts, speeds = np.diff([timing(drive) for drive in drives], axis=0).T
    assert (opens.min() > 0, shuts.max() < 0, speeds.max() < 0) == (True, True, True)
    small, _, large = (steady_cycle(drive, 20 * LPM, fast=True).frequency for drive in drives)
    assert small < 0.7 * large


def test_the_inlets_throttle_sets_the_return_and_its_spring_the_opening_speed():
    usual = timing(INLET)
    throttled = timing(with_values(INLET, {"control.throttle": 0.3e-6}))
    sprung = timing(with_values(INLET, {"main_stage.preload": 4e-3}))
    assert throttled[1] > usual[1] + 1e-3
    assert throttled[2] == pytest.approx(usual[2], rel=0.01)
    assert sprung[2] < 0.95 * usual[2]


def test_a_main_poppet_opens_sooner_than_a_spool():
    assert timing(with_values(OUTLET, {"main_stage.overlap": 0.0}))[0] < 0.8 * timing(OUTLET)[0]


def test_rv_gives_the_inlet_scheme_more_oil_in_its_deep_trough():
    def frequency(bleed):
        _, cycles = at_rest(INLET).advance(0.6, np.array([LPM + bleed]), np.array([bleed]))
        return 1 / np.diff(cycles[:, 0])[-1]

    assert 1.01 < frequency(14 * LPM) / frequency(0.0) < 1.03


def test_a_pilot_that_works_alone_is_reported():
    found = pulsestand.simulate(
        3, overrides={"generator.scheme": "pilot-outlet", "main_stage.preload": "30 mm"}
    )
    assert "The main stage never opens" in found.note


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("generator.model", "thesis", "Leave generator.model out"),
        ("main_stage.preload", "20 mm", "holds the main"),
    ],
)
def test_what_cannot_work_is_refused(key, value, message):
    with pytest.raises(pulsestand.InputError, match=message):
        pulsestand.simulate(6, overrides={"generator.scheme": "pilot-inlet", key: value})


def test_design_drive_says_which_scheme_it_sizes():
    with pytest.raises(pulsestand.InputError, match='only the scheme "poppet"'):
        design.drive(overrides={"generator.scheme": "pilot-inlet"})
