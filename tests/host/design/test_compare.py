"""`pulsestand design compare`."""

import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

from pulsesim.cycle.hammer_blow import blow_of
from pulsesim.cycle.steady_state import settled, steady_cycle
from pulsesim.drive import SCHEMES, Drive, reference
from pulsesim.parameters import with_values
from pulsesim.solvers.cavity.network import V, X
from pulsesim.units import LPM
from pulsestand import InputError, design
from pulsestand._cli import app
from pulsestand._design.compare.figures import examine, fronts
from pulsestand._design.compare.inputs import read

POPPET, FLOW = reference("poppet", "cavity"), 6 * LPM


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def test_fronts_of_a_known_shape():
    # A bump in the trough is no part of the rise. One within the fall is part of it.
    corners = [(0, 0), (1, 0), (1.5, 4), (2, 0), (6, 10), (7, 10), (7.5, 5), (8, 7), (8.7, 0), (10, 0)]
    pressure = np.interp(np.arange(2000) / 100 + 3.3, *zip(*corners, strict=True), period=10)
    assert fronts(pressure, 0.01, 1000) == pytest.approx((10 / 4, 8 / (8.6 - 7.1)))


def test_the_slow_cycle_is_that_of_statics():
    drive, flow = (
        with_values(POPPET, {"head.preload": 0.0, "bellows.preload": 0.0, "head.travel": 0.01}),
        0.3 * LPM,
    )
    drive = with_values(drive, {"head.area": 200e-6, "head.cutting_force": 0.0, "head.friction": 0.0})
    cycle, slow = examine(drive, flow)[1], steady_cycle(drive, flow)
    compliance = 100e-6 / 1450e6 + (200e-6) ** 2 / 1e6
    # The returning head lifts the pressure from its trough at once. From there it climbs evenly.
    shut = (slow.waveform.lift == 0).mean()
    start = slow.pressure_max - flow * shut / cycle.frequency / compliance
    swing = slow.pressure_max - slow.pressure_min
    climb = (slow.pressure_max - 0.1 * swing - start) * compliance / flow
    assert cycle.rise == pytest.approx(0.8 * swing / climb, rel=0.02)
    assert cycle.pump_power == pytest.approx(flow * (start + slow.pressure_max) / 2, rel=0.02)
    assert cycle.efficiency == 0


@pytest.mark.parametrize("scheme", ["poppet", "inlet", "combined"])
def test_the_powers_agree_with_the_simulated_waveform(scheme):
    drive = reference(scheme, "cavity")
    cycle, wave = examine(drive, FLOW)[1], steady_cycle(drive, FLOW).waveform
    one = (wave.time >= 0) & (wave.time < 1 / cycle.frequency)
    travel = sum(np.diff(x[one]).clip(0).sum() for x in (wave.position, wave.second_position))
    power = FLOW * wave.pressure[one].mean()
    assert cycle.pump_power == pytest.approx(power, rel=0.005)
    assert cycle.efficiency == pytest.approx(400 * travel * cycle.frequency / power, rel=0.01)
    on_the_head = (wave.inlet_pressure if scheme == "inlet" else wave.pressure)[wave.time >= 0]
    step = wave.time[1] - wave.time[0]
    coarse = fronts(on_the_head, step, round(1 / cycle.frequency / step))
    assert (cycle.rise, cycle.fall) == pytest.approx(coarse, rel=0.03)


def test_a_thin_line_costs_its_poiseuille_loss():
    drive = with_values(POPPET, {"line.length": 0.2, "line.bore": 3e-3})
    cycle, wave = examine(drive, FLOW)[1], steady_cycle(drive, FLOW).waveform
    chamber = wave.pressure[(wave.time >= 0) & (wave.time < 1 / cycle.frequency)].mean()
    loss = 32 * 32e-6 * 870 * 0.2 * (FLOW / (math.pi * 1.5e-3**2)) / 3e-3**2
    assert cycle.pump_power / FLOW - chamber == pytest.approx(loss, rel=0.05)


def test_impacts_are_the_speeds_just_before_each_contact():
    cycle, running = examine(POPPET, FLOW)[1], settled(POPPET, FLOW)[1]
    running.feed(FLOW, 2e-7, round(1 / cycle.frequency / 2e-7))
    y, s, vy, vs = (running.states[:, running.column(k, m)] for k in (X, V) for m in ("poppet", "sleeve"))
    contacts = {
        "poppet on its seat": (y, -vy),
        "poppet on its stop": (1e-3 - y, vy),
        "sleeve on its seat": (s, -vs),
        "sleeve on the poppet": (0.3e-3 + y - s, vs - vy),
    }
    seen = {
        name: speed[:-1][(gap[:-1] > 1e-9) & (gap[1:] <= 1e-9)] for name, (gap, speed) in contacts.items()
    }
    hard = {name: speeds.max() for name, speeds in seen.items() if speeds.max(initial=0) > 0.05}
    assert len(hard) >= 3
    assert {name: v for name, v in cycle.impacts.items() if v > 0.05} == pytest.approx(hard, rel=0.03)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_has_every_figure(scheme):
    cycle = examine(reference(scheme, "cavity"), FLOW)[1]
    assert 0 < cycle.efficiency < 1
    assert min(cycle.rise, cycle.fall, cycle.stroke, cycle.impact) > 0
    assert cycle.pump_power < FLOW * cycle.pump_pressure


def test_a_hammer_is_credited_with_its_blows():
    drive = reference("hammer")
    blow = blow_of(drive, steady_cycle(drive, FLOW))
    assert examine(drive, FLOW)[1].useful_power == pytest.approx(blow.energy * blow.rate, rel=0.01)


def test_a_drive_that_fails_a_check_of_its_sizes_says_so():
    (row,) = design.compare("two-line", overrides={"main_spool.chamfer": "0.002 mm"}).drives
    assert (row.regime, len(row.reasons)) == ("regular", 1)
    assert row.reasons[0].startswith("fails a check: main_spool.chamfer is 0.002 mm")


def test_the_five_line_pump_works_against_nearly_p1():
    drive = reference("five-line")
    assert 0.9 < examine(drive, FLOW)[1].pump_power / (FLOW * drive.opening_pressure) < 1


def test_the_command_compares_files_and_says_which_do_not_pulse(tmp_path):
    cavity = '[generator]\nmodel = "cavity"\n'
    good = written(tmp_path / "a & b.toml", cavity)
    shut = written(tmp_path / "leaky.toml", '[chamber]\nleak = "9 L/min"\n')
    ran = CliRunner().invoke(
        app, ["design", "compare", str(good), str(shut), "--out", str(tmp_path), "--json"]
    )
    facts = json.loads(ran.stdout)
    first, second = facts["drives"]
    assert ran.exit_code == 0
    assert (first["frequency_hz"], first["stroke_mm"]) == pytest.approx((60.36, 1.646), rel=0.005)
    assert (second["regime"], second["stroke_mm"], second["margins_percent"]) == ("never-opens", None, None)
    assert second["flow_range_lpm"][0] > 9
    assert ["leaky.toml does not name the cavity model" in each for each in facts["warnings"]] == [True]
    edge = first["flow_range_lpm"][1] * LPM
    inside, outside = (steady_cycle(POPPET, share * edge) for share in (1, 1.03))
    assert (inside.regime, outside.regime != "regular") == ("regular", True)
    assert first["frequency_range_hz"][1] == pytest.approx(inside.frequency, rel=0.03)
    assert first["margins_percent"][1] == pytest.approx(100 * (edge / FLOW - 1))
    sheet = (tmp_path / "compare.html").read_text("utf-8")
    for text in (
        "a &amp; b.toml",
        "never opens at 6 L/min",
        "Default dimensions are not each scheme",
        "<img",
    ):
        assert text in sheet


def test_a_requirement_sets_the_defaults_and_judges_a_file_as_it_is(tmp_path):
    need = '[requirement]\nstroke = "1 mm"\nopening_pressure = "9 MPa"\ncutting_force = "300 N"\n[guess]\nlift = "1 mm"'
    files = [written(tmp_path / "need.toml", need), "poppet", "cavity"]
    shares = []
    found = design.compare(
        files, overrides={"allowed.pump_flow": "10 L/min"}, progress=lambda doing, share: shares.append(share)
    )
    poppet, as_it_is = found.drives
    assert (found.passed, found.frequency, shares) == (True, 55, [0, 0.5])
    assert [row.meets for row in found.drives] == [True, False]
    built = with_values(Drive(), poppet.parameters)
    cycle = steady_cycle(built, poppet.flow)
    assert (cycle.frequency, cycle.stroke, cycle.pressure_max) == pytest.approx((55, 1e-3, 9e6), rel=0.03)
    assert (built.head.cutting_force, built.chamber.volume) == pytest.approx((300, 120e-6))
    assert [reason.split(", ")[1] for reason in as_it_is.reasons[:2]] == ["not 9 MPa", "not 1 mm"]
    assert as_it_is.reasons[2].endswith("of a pump that gives 10 L/min")


def test_a_stunted_cycle_past_the_highest_frequency_meets_no_requirement():
    (row,) = design.compare("regulator", overrides={"requirement.stroke": "1 mm"}).drives
    assert (row.meets, row.frequency_range[1] < 100) == (False, True)
    assert row.reasons[0].endswith("not 100 Hz, and more flow slows it")


def test_a_requirement_that_none_meets_fails(tmp_path):
    arguments = ["poppet", "--set", "requirement.stroke=1 mm", "--set", "sleeve.diameter=5 mm"]
    ran = CliRunner().invoke(app, ["design", "compare", *arguments, "--out", str(tmp_path)])
    assert ran.exit_code == 1
    assert "met by none" in ran.stdout


def test_its_example_is_a_requirement_for_every_scheme(tmp_path):
    example = written(tmp_path / "e.toml", CliRunner().invoke(app, ["design", "compare", "--example"]).stdout)
    given = read([example], {})
    assert [entrant.name for entrant in given.entrants] == list(SCHEMES)
    assert given.wanted.requirement.max_frequency == 100


def test_a_drive_that_cannot_be_built_gets_its_row():
    (row,) = design.compare("poppet", overrides={"sleeve.diameter": "5 mm"}).drives
    assert (row.regime, row.cycle, row.frequency_range) == ("cannot be built", None, None)
    assert "sleeve.diameter" in row.reasons[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"files": "popet"}, "no file popet.*poppet"),
        ({"files": ["poppet"] * 101}, "at most 100"),
        ({"flow": 6, "frequency": 50}, "not both"),
        ({"flow": 0}, "--flow"),
        ({"flow": 6, "overrides": {"requirement.stroke": "1 mm"}}, "middle of its range"),
        ({"overrides": {"generator.model": "thesis"}}, "cavity model"),
        ({"overrides": {"generator.scheme": "spool"}}, "name the schemes"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        design.compare(**arguments)
