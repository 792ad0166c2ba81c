"""`pulsestand design drive`, `map` and `damper`."""

import math
from pathlib import Path

import numpy as np
import pytest

import pulsestand
from locations import FORMATS
from pulsesim.units import LPM
from pulsestand import design
from pulsestand._design import springs
from pulsestand._design.sheet import sheet_of
from pulsestand._design.terms import PI, Term, sqrt
from sheet_checks import english_left_on


def terms(*values):
    return [Term.named("x", value) for value in values]


def test_a_formula_shows_its_brackets_and_its_numbers():
    a, b = Term.named("a", 2e-3, "mm"), Term.named("b", -3)
    found = PI * (a + 1) ** 2 / (4 * b) - (b - a) + sqrt(a / a**3)
    assert found.formula == "π · (a + 1)² / (4 · b) − (b − a) + √(a / a³)"
    assert found.numbers == "π · (2 mm + 1)² / (4 · (−3)) − (−3 − 2 mm) + √(2 mm / (2 mm)³)"
    assert found.value == pytest.approx(math.pi * 1.002**2 / -12 + 3.002 + 500)


def test_the_springs_check_values():
    assert springs.ring_stiffness(215e9, 2e-3, 9e-3, 29.0) == pytest.approx(168.4e3, rel=5e-4)
    assert springs.ring_stress(671.0, 2e-3, 9e-3) == pytest.approx(921e6, rel=5e-4)
    assert springs.wahl_factor(8.0) == pytest.approx(1.184, rel=5e-4)
    assert springs.coil_stress(150.0, 3e-3, 24e-3, springs.wahl_factor(8.0)) == pytest.approx(
        402.0e6, rel=5e-4
    )
    assert springs.clash_speed(*terms(78.5e9, 7850, 900e6, 0.8)).value == pytest.approx(5.13, rel=1e-3)


def test_the_map_agrees_with_simulate_and_marks_the_trouble(cli):
    facts = cli("design", "map", "--vary", "head.mass=1,3 kg", "--flow", "6,9,36", "--json").facts
    rows = [line.split(",") for line in Path(facts["table"]).read_text().splitlines()[1:]]
    assert facts["points"] == len(rows) == 6
    assert {row[2] for row in rows} == {"regular", "irregular", "stays-open"}
    for mass, flow, regime, frequency, _ in rows:
        full = pulsestand.simulate(flow, overrides={"head.mass": f"{mass} kg"})
        assert (regime, float(frequency or 0)) == (full.regime, pytest.approx(full.frequency or 0, rel=0.02))


def test_the_map_of_the_cavity_drive_shows_its_stems_window():
    found = design.operating_map("cavity", vary="poppet.stem_diameter=8,14,18 mm", flows="3,6")
    assert [row[1] for row in found.regimes] == ["chatters", "regular", "stays-open"]
    assert found.frequency[1] == pytest.approx([33.72, 60.36], rel=0.005)
    assert "cavity.slots" in found.sensitivities


def test_a_damper_on_the_cavity_drive_with_hot_oil_and_air():
    oil = {"oil.temperature": "80 °C", "oil.air": "2 %"}
    found = design.damper(drive="cavity", overrides=oil)
    volume = 100 + found.compliance * 1450e6 * 10**-0.096 * 1e6
    larger = {"chamber.volume": f"{volume} cm^3", "oil.air": f"{200 / volume} %"}
    plain, damped = (pulsestand.simulate(6, drive="cavity", overrides=oil | more) for more in ({}, larger))
    assert found.frequency_drop == pytest.approx(1 - damped.frequency / plain.frequency, abs=0.002)


def test_the_ranking_and_the_setting_for_a_point():
    found = design.operating_map(vary="head.preload=2,3", flows="1,2", frequency=60, stroke="0.3 mm")
    ranking = found.sensitivities
    assert next(iter(ranking)) == "poppet.diameter"
    assert ranking["chamber.volume"][0] == pytest.approx(-ranking["oil.bulk_modulus"][0], rel=1e-3)
    assert ranking["head.preload"][1] == pytest.approx(-0.95 * 2.5 / 1.95, rel=0.05)  # by statics
    assert len(found.settings) >= 3
    assert set(english_left_on(sheet_of(found))) == {"cavity"}  # a value that the user may type
    for setting in found.settings:
        turned = {"poppet.preload": f"{setting.screw} m", "head.preload": f"{setting.nut} m"}
        result = pulsestand.simulate(setting.flow / LPM, overrides=turned)
        assert (result.frequency, result.stroke) == pytest.approx((60, 0.3e-3), rel=0.02)
    assert not design.operating_map(vary="head.preload=2,3", flows="1,2", frequency=60, stroke="9 mm").passed


def test_the_dampers_check_values_and_its_effect(cli):
    facts = cli("design", "damper", "--json").facts
    assert (facts["spring_stiffness_n_per_mm"], facts["surge_hz"]) == pytest.approx((7.187, 231.7), rel=2e-4)
    area = math.pi * 35**2 / 4
    assert facts["volume_cm3"] == pytest.approx(area**2 * 8 / 3007.187 / 1e3)
    softer = pulsestand.simulate(6, overrides={"chamber.volume": f"{120 + 1.45 * area**2 / 3007.187} cm^3"})
    assert facts["frequency_drop_percent"] == pytest.approx(100 * (1 - softer.frequency / 57.23), abs=0.05)
    touching = design.damper(overrides={"inner.stiffness": "3007.187 N/mm", "inner.gap": "1 mm"})._sheet.facts
    assert touching["travel_mm"] == pytest.approx(1 + (facts["travel_mm"] - 1) / 2)


def test_the_bellows_modes_are_a_chains():
    springs_in_a_row = 8 * 3e6 * (2 * np.eye(8) - np.eye(8, k=1) - np.eye(8, k=-1))
    springs_in_a_row[-1, -1] /= 2
    assert design.damper().bellows_frequencies == pytest.approx(
        np.sqrt(np.linalg.eigvalsh(springs_in_a_row) / 0.02) / 2 / np.pi
    )


@pytest.mark.parametrize(
    ("assignment", "failing"),
    [
        ("pulsation.max_frequency=60 Hz", "the spring's surge"),
        ("spring.preload=15 mm", "the spring's stress"),
        ("bellows.convolution_mass=600 g", "the bellows' mode"),
        ("bellows.second_stress=-200 MPa", "the bellows' stress"),
        ("spring.mean_diameter=28 mm", "the spring's fit"),
        ("bellows.stiffness=250 N/mm", "coil clash"),
    ],
)
def test_each_check_of_the_damper_can_fail(cli, assignment, failing):
    result = cli("design", "damper", "--set", assignment, "--json", status=1)
    (check,) = (check for check in result.facts["checks"] if check["name"].startswith(failing))
    assert (check["passed"], check["margin"] < 0) == (False, True)
    assert check["remedy"] in result.stderr


def test_the_higher_surges_by_formula_7():
    assert sheet_of(design.damper()).facts["higher_surges_hz"] == pytest.approx([460.6, 685.8], rel=2e-4)
    # As the paper says: within 5 % of whole multiples from 8 turns on, and ever further under them with fewer.
    for turns, least, most in ((8, 0.95, 1), (2, 0.8, 0.95)):
        found = design.damper(overrides={"spring.turns": turns})
        second, third = np.array(found.higher_surge_frequencies[:2]) / found.surge_frequency / (2, 3)
        assert least < third < second < most


def test_a_damper_fails_if_only_a_higher_surge_meets_a_harmonic():
    # The first surge, 231.7 Hz, lies midway between two harmonics, so the second meets the third harmonic.
    steady = {
        "pulsation.min_frequency": "154 Hz",
        "pulsation.max_frequency": "154 Hz",
        "pulsation.amplitude": "1 MPa",
    }
    (failure,) = sheet_of(design.damper(overrides=steady | {"pulsation.harmonics": 3})).failures
    assert "460.6 Hz meets harmonic 3" in failure.remedy
    assert design.damper(overrides=steady | {"pulsation.harmonics": 2}).passed
    *_, before, last = design.damper(overrides=steady | {"pulsation.harmonics": 10}).higher_surge_frequencies
    assert before < 1540 / 0.9 < last


def test_a_damper_too_slow_for_the_pulses_takes_up_nothing():
    found = design.damper(overrides={"spring.turns": 200})
    assert (sheet_of(found).facts["volume_cm3"], found.frequency_drop) == (0, 0)


@pytest.mark.parametrize(("tone", "passed"), [(235, False), (400, True)])
def test_a_damper_against_a_recorded_pressure(tmp_path, tone, passed):
    time = np.arange(10_000) / 5000
    bar = 50 + 20 * np.sin(2 * np.pi * 40 * time) + 3 * np.sin(2 * np.pi * tone * time)
    np.savetxt(
        tmp_path / "p.csv",
        np.column_stack([time, bar]),
        delimiter=",",
        header="time (s),p (bar)",
        comments="",
    )
    found = design.damper(recording=tmp_path / "p.csv")
    assert found.passed == passed
    assert sheet_of(found).facts["travel_mm"] == pytest.approx(7.3 * 962.1 / 3007, rel=0.01)
    assert not design.damper(recording=FORMATS / "recording-1.mcap").passed  # 4 × 57 Hz


@pytest.mark.parametrize("kind", ["damper", "rod"])
def test_the_example_file_gives_the_example_and_format_1_still_opens(cli, kind):
    Path("in.toml").write_text(cli("design", kind, "--example").stdout, encoding="utf-16")
    method = getattr(design, kind)
    plain = method()._sheet
    assert method("in.toml")._sheet.inputs() == plain.inputs()
    assert method(FORMATS / f"design-{kind}-1.toml").passed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("drive", "--set", "requirement.strok=1 mm"), "Did you mean requirement.stroke?"),
        (("drive", "--set", "requirement.min_frequency=200 Hz"), "must not be over"),
        (("drive", "--set", "tolerance.cold_oil=90 °C"), "must not be over tolerance.hot_oil"),
        (("damper", "--set", "bellows.convolutions=2.5"), "whole number"),
        (("damper", "--set", "spring.wire_diameter=20 mm"), "at least twice"),
        (("rod", "--set", "machine.speed=20 deg"), "wrong kind of unit"),
        (("map", "--vary", "head.mass=1:250:0.5", "--flow", "1:100:0.25"), "at most 40000"),
        (("map", "--freq", "60"), "give both"),
    ],
)
def test_bad_input(cli, arguments, message):
    assert message in cli("design", *arguments, status=2).stderr
    assert not list(Path().iterdir())
