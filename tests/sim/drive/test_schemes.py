"""The other generators: their oil, their static pressures, and what each is for."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

import pulsestand
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import THESIS_SCHEMES, Drive, reference
from pulsesim.parameters import ParameterError, with_values
from pulsesim.parts.orifice import LAMINAR_BELOW
from pulsesim.solvers import trace as d
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM

OTHERS = [scheme for scheme in THESIS_SCHEMES if scheme not in ("poppet", "ball")]
A1, A2 = np.pi * 8e-3**2 / 4, np.pi * 20e-3**2 / 4
FINE = 5e-8


def one_cycle(drive, flow=6 * LPM):
    period = steady_cycle(drive, flow).period_range[1]
    hydraulics = at_rest(drive)
    hydraulics.feed(flow, period, 8)
    trace, cycles = hydraulics.feed(flow, FINE, int(2.05 * period / FINE))
    return trace[slice(*np.searchsorted(trace[:, d.TIME], cycles[:2, d.OPENED_AT]))]


@pytest.mark.parametrize("scheme", OTHERS)
def test_the_oil_of_a_cycle_is_accounted_for(scheme):
    drive = reference(scheme)
    trace = one_cycle(drive)
    p, behind, opened = trace[:, d.PRESSURE], trace[:, d.INLET_PRESSURE], trace[:, d.PHASE] >= d.OPEN
    lift, rim = trace[:, d.LIFT] * opened, np.pi * drive.sleeve.diameter * 0.5**0.5
    if scheme == "spool":
        first, second, thrown = A1, rim * (lift - 0.1e-3).clip(0), 0
    else:
        first, second = np.minimum(np.pi * 8e-3 * 0.5**0.5 * lift, A1), rim * (lift + 0.3e-3)
        thrown = (drive.sleeve_area - A1) * 0.3e-3

    def volume(area, drop):
        speed = (
            np.sqrt(2 / 870) * drop / (drop**2 + LAMINAR_BELOW**2) ** 0.25
            if behind.any()
            else np.sqrt(2 * drop / 870)
        )
        return trapezoid(0.7 * area * speed, dx=FINE)

    passed = volume(first * second / np.hypot(first, second), p - behind)
    assert passed + thrown == pytest.approx(6 * LPM * len(trace) * FINE, rel=3e-4)
    if drive.has("inlet"):
        drain = rim * (0.9e-3 - trace[:, d.LIFT] - 0.3e-3 * opened).clip(0)
        assert volume(drain, behind) == pytest.approx(passed, rel=3e-4)


WITHOUT_COIL = {"sleeve.stiffness": 0.0}


@pytest.mark.parametrize(
    ("scheme", "changes", "p1", "p2"),
    [
        ("poppet", WITHOUT_COIL, 10e6, (10e6 * A1 + 168) / A2),
        ("spool", {}, 10e6, (10e6 * A1 + 168 * 1.1) / A2),
        ("regulator", WITHOUT_COIL, 10e6, 10e6 * A1 / A2 + (168 + 168 * 0.8 + 168 * 0.7) / A2),
        ("differential", WITHOUT_COIL, 84.45 * 2.992 / (A1 - 25e-6), 84.45 * 3.992 / (A2 - 25e-6)),
        ("inlet", {"inlet.volume": 0.05}, 10e6, (168 * 3.992 + 24 * 11.3) / (np.pi * 7e-3**2)),
        ("combined", {"inlet.volume": 0.05}, 10e6, (168 * 3.992 + 24 * 11.3) / (np.pi * 7.5e-3**2)),
    ],
)
def test_the_static_pressures_in_the_slow_limit(scheme, changes, p1, p2):
    """A chamber of two litres empties slowly enough for the valve to rest on its stop."""
    drive = with_values(reference(scheme), {"chamber.volume": 2e-3, **changes})
    assert (drive.opening_pressure, drive.closing_pressure) == pytest.approx((p1, p2), rel=1e-4)
    trace, _ = at_rest(drive).feed(3 * LPM, 1e-5, 40_000)
    left_stop = np.flatnonzero(np.diff((trace[:, d.PHASE] == d.FULL_LIFT).astype(int)) < 0)
    assert trace[: left_stop[0], d.PRESSURE].max() == pytest.approx(p1, rel=1e-3)
    assert trace[left_stop[0], d.PRESSURE] == pytest.approx(p2, rel=0.005)


def test_a_second_equal_spring_doubles_p2_when_the_stroke_is_negligible():
    values = {"sleeve.diameter": 8e-3 / 0.3**0.5, "poppet.stroke": 2e-9, "closing_spring.stroke": 1e-9}
    plain = with_values(Drive(), {**WITHOUT_COIL, **values, "closing_spring.preload": 2.992e-3})
    regulated = with_values(plain, {"generator.scheme": "regulator"})
    assert (plain.closing_pressure, regulated.closing_pressure) == pytest.approx((3e6, 6e6), rel=1e-4)


def test_a_higher_p2_gives_a_higher_frequency():
    drives = [
        Drive(),
        *(with_values(reference("regulator"), {"closing_spring.preload": y}) for y in (0.0, 0.5e-3, 1e-3)),
    ]
    cycles = [steady_cycle(drive, 6 * LPM) for drive in drives]
    assert all(np.diff([cycle.frequency for cycle in cycles]) > 0.1)
    assert all(np.diff([cycle.pressure_min for cycle in cycles]) > 0.1e6)


def test_a_valve_that_cannot_press_the_second_spring_rests_against_it():
    drive = with_values(reference("regulator"), {"closing_spring.preload": 30e-3, "poppet.damping": 1500.0})
    trace, _ = at_rest(drive).feed(15 * LPM, 1e-4, 2000)
    held = trace[trace[:, d.PHASE] == d.HELD]
    assert len(held) > 100
    assert held[:, d.LIFT] == pytest.approx(0.2e-3)


def test_a_spool_passes_no_oil_until_it_has_crossed_its_overlap():
    trace = one_cycle(with_values(reference("spool"), {"spool.overlap": 0.3e-3}))
    assert not np.isin(trace[:, d.PHASE], (d.SEATED, d.THROW)).any()

    def lost(lift):
        row = np.argmax(trace[:, d.LIFT] > lift)
        change = trace[row] - trace[0]
        kept = change[d.PRESSURE] * 120e-6 / 1450e6 + change[d.POSITION] * 490e-6 + change[d.LIFT] * A2
        return 6 * LPM * change[d.TIME] - kept

    assert abs(lost(0.29e-3)) < 1e-11 < 1e-8 < lost(0.6e-3)


def test_the_differential_gives_the_same_pulses_with_half_the_spring():
    drive = reference("differential")
    assert drive.poppet.stiffness < 0.51 * Drive().poppet.stiffness
    assert steady_cycle(drive, 6 * LPM).pressure_max == pytest.approx(10e6, rel=1e-3)


def test_behind_an_inlet_valve_both_fronts_are_short():
    trace = one_cycle(reference("inlet"), 3 * LPM)
    behind, closed = trace[:, d.INLET_PRESSURE], trace[:, d.PHASE] == d.CLOSED
    above = [np.flatnonzero(behind > share * behind.max()) for share in (0.1, 0.6)]
    rise, fall = (above[1][0] - above[0][0]) / len(trace), (above[0][-1] - above[1][-1]) / len(trace)
    assert max(rise, fall) < 0.1 < 0.5 < np.mean(np.diff(trace[:, d.PRESSURE]) > 0)
    assert (behind[closed][-1], trace[-1, d.POSITION]) == (0, 0)  # it has drained
    travel = np.flatnonzero(trace[:, d.POSITION] > 0.1 * trace[:, d.POSITION].max())
    out, back = trace[:, d.POSITION].argmax() - travel[0], travel[-1] - trace[:, d.POSITION].argmax()
    assert 0.5 < out / back < 2


def test_the_combined_schemes_heads_take_turns():
    trace = one_cycle(reference("combined"))
    first, second = trace[:, d.POSITION], trace[:, d.SECOND_POSITION]
    assert (np.ptp(first) > 1.5e-3, np.ptp(second) > 1e-3) == (True, True)
    assert second[first.argmax()] < 0.05e-3
    assert first[second.argmax()] < 0.05e-3


@pytest.mark.parametrize("scheme", OTHERS)
def test_a_halved_step_changes_little(scheme):
    usual, finer = (steady_cycle(reference(scheme), 9 * LPM, scale) for scale in (1, 0.5))
    assert (usual.frequency, usual.stroke) == pytest.approx((finer.frequency, finer.stroke), rel=3e-4)


@pytest.mark.parametrize("scheme", OTHERS)
def test_each_runs_under_the_firmware(scheme):
    with pulsestand.connect("sim", overrides={"generator.scheme": scheme}) as stand:
        for frequency in (10, 45, 100):
            stand.hold_frequency(frequency)
            point = stand.measure(2)
            model = steady_cycle(reference(scheme), point.flow.mean)
            assert point.reached, point.note
            assert model.frequency == pytest.approx(frequency, rel=0.03)  # so the board counts true cycles


@pytest.mark.parametrize(
    ("scheme", "key", "value"),
    [
        ("differential", "plunger.area", 51e-6),
        ("inlet", "sleeve.gap", 0.6e-3),
        ("regulator", "closing_spring.stroke", 1e-3),
    ],
)
def test_what_cannot_work_is_refused(scheme, key, value):
    with pytest.raises(ParameterError, match=key):
        with_values(reference(scheme), {key: value})


def test_a_key_that_the_scheme_lacks_is_named(caplog):
    assert "plunger.area" not in pulsestand.simulate(6, overrides={"plunger.area": "5 mm^2"}).parameters
    assert "no effect: plunger.area" in caplog.text
