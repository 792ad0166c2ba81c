"""`pulsestand design bearing`."""

import math
from pathlib import Path

import numpy as np
import pytest

import reynolds
from locations import FORMATS
from pulsesim.parameters import with_values
from pulsestand import design
from pulsestand._design.bearing import film
from pulsestand._design.bearing.beam import bend
from pulsestand._design.bearing.files import BEARING_EXAMPLES
from pulsestand._design.bearing.inputs import Shaft, Spindle
from pulsestand._design.bearing.journal import state, tilting
from pulsestand._design.sheet import sheet_of

PUBLISHED = {
    "front": (42070, 8.082, 6.338e11, 5.100e-5, 1085),
    "rear": (24030, 5.992, 1.016e12, 2.359e-5, 371.9),
    "thrust": (60320, 1.907, 1.327e11, 2.874e-5, 144.2),
}
EVEN = {"length_1": 0, "length_2": 0, "length_3": 0, "bore": 0, "last_diameter": 0.2}


def test_the_sizing_and_the_take_up(cli):
    as_printed = ("--set=front.load=340 kN", "--set=thrust.perimeter=2713 mm")
    facts = cli("design", "bearing", *as_printed, "--json").facts
    for name, (area, pressure, resistance, flow, power) in PUBLISHED.items():
        keys = ("area_mm2", "pressure_mpa", "pump_mpa", "resistance_pa_s_per_m3", "flow_lpm", "power_w")
        expected = (area, pressure, 2 * pressure, resistance, flow * 6e4, power)
        assert [facts[f"{name}_{key}"] for key in keys] == pytest.approx(expected, rel=0.002)
    keys = ("wheel_force_n", "wheel_axial_force_n", "wheel_pressure_mpa", "worm_force_n", "worm_pressure_mpa")
    assert [facts[key] for key in keys] == pytest.approx((5680, 1002, 0.567, 1420, 0.558), rel=0.002)
    per_torque = facts["wheel_mpa_per_kn_m"], facts["worm_mpa_per_kn_m"]
    assert per_torque == pytest.approx((0.567 / 2.5, 0.558 / 2.5), rel=0.002)


def perimeters(file=None, overrides=None):
    facts = sheet_of(design.bearing(file, overrides=overrides)).facts
    return [facts[f"{name}_perimeter_mm"] for name in ("front", "rear", "thrust")]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({}, (852, 620, 2390)),
        ({"front.diameter": "400 mm", "rear.pocket_length": "100 mm"}, (972, 550, 2390)),
        ({"front.effective_width": "200 mm", "thrust.angle": "90 deg"}, (772, 620, 400 * math.pi + 240)),
        ({"thrust.outer_radius": "290 mm", "rear.perimeter": "700 mm"}, (852, 700, 2859)),
        ({"thrust.pockets": 4}, (852, 620, 1315)),
    ],
)
def test_the_perimeters_follow_the_dimensions(overrides, expected):
    assert perimeters(None, overrides) == pytest.approx(expected, abs=0.5)


def test_a_given_length_that_no_longer_fits_gets_a_warning():
    assert design.bearing(overrides={"front.perimeter": "852 mm"}).warnings == []
    stale = {"front.perimeter": "852 mm", "front.diameter": "400 mm", "rear.effective_width": "160 mm"}
    perimeter, width = design.bearing(overrides=stale).warnings
    assert "taken as 852 mm, but its dimensions give 972 mm" in perimeter
    assert "a quarter of that journal is only 157.1 mm" in width


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        (["thrust.angle=154 deg", "thrust.pockets=3"], "must fit in 360 deg"),
        (["thrust.land=80 mm"], "under the ring's width"),
        (["rear.perimeter=0.62 mm"], "at least 1 mm"),
    ],
)
def test_lands_that_cannot_be_are_refused(cli, assignments, message):
    assert message in cli("design", "bearing", *(f"--set={each}" for each in assignments), status=2).stderr


def test_the_pressure_ratio_sets_the_pump_the_throttle_and_the_stiffness():
    usual, low = (
        sheet_of(design.bearing(overrides={"spindle.pressure_ratio": m})).facts for m in (0.5, 0.25)
    )
    keys = ("pressure_mpa", "flow_lpm", "pump_mpa", "power_w", "throttle_pa_s_per_m3", "stiffness_n_per_um")
    assert [low[f"rear_{key}"] / usual[f"rear_{key}"] for key in keys] == pytest.approx((1, 1, 2, 2, 3, 1.5))


def test_the_loads_follow_from_the_spindles():
    facts = design.bearing(overrides={"spindle.load": "100 kN"})._sheet.facts
    assert (facts["front_load_kn"], facts["rear_load_kn"]) == pytest.approx((172, 72))


def test_an_even_beam_against_the_closed_form():
    load, a, span, rigidity = 200e3, 0.54, 0.75, 210e9 * math.pi * 0.2**4 / 64
    found = bend(Spindle(), Shaft(**EVEN), 4e9, 1e9)
    assert found.by_bending == pytest.approx(load * a**2 * (a + span) / (3 * rigidity), rel=1e-4)
    shear_stiffness = 7.8 / 8.8 * 210e9 / 2.6 * math.pi * 0.01
    assert found.by_shear == pytest.approx(load * a * (1 + a / span) / shear_stiffness)
    assert found.by_bearings == pytest.approx(load * ((1 + a / span) ** 2 / 4e9 + (a / span) ** 2 / 1e9))
    assert found.deflection[0] == pytest.approx(found.by_bending + found.by_shear + found.by_bearings)
    assert found.stress.max() == pytest.approx(32 * load * a / (math.pi * 0.2**3))
    assert found.deflection[-1] == pytest.approx(-load * a / span / 1e9)


def test_a_stepped_hollow_beam_against_the_closed_form():
    steps = {"length_1": 0.2, "diameter_1": 0.15, "length_2": 0.34, "diameter_2": 0.3, "bore": 0.1}
    found = bend(Spindle(), Shaft(**EVEN | steps), 1e9, 1e9)
    nose, neck, body = (210e9 * math.pi * (d**4 - 0.1**4) / 64 for d in (0.15, 0.3, 0.2))
    expected = 200e3 / 3 * (0.2**3 / nose + (0.54**3 - 0.2**3) / neck + 0.54**2 * 0.75 / body)
    assert found.by_bending == pytest.approx(expected, rel=1e-4)
    assert found.stress.max() == pytest.approx(200e3 * 0.2 * 0.075 * 210e9 / nose)


@pytest.mark.parametrize(
    ("speed", "expected"), [(0, (1.066, 1.341, 0.900, 0.718)), (2000, (1.305, 1.260, 0.699, 0.761))]
)
def test_the_pocket_pressures_check_values(speed, expected):
    facts = sheet_of(design.bearing(overrides={"journal.speed": f"{speed} rpm"})).facts
    assert facts["pocket_pressures_mpa"] == pytest.approx(expected, rel=0.005)
    assert facts["smallest_gap_um"] == pytest.approx(30)


def test_the_grid_gives_its_published_row():
    pressures, *_ = reynolds.bearing(
        lambda a, z: 40e-6 - 10e-6 * np.cos(a - np.radians(75)) + 0 * z, 2000 * np.pi / 30
    )
    assert pressures / 1e6 == pytest.approx((1.317, 1.255, 0.688, 0.764), rel=0.005)


def real_gap(angle, place):
    sizes, phases = (12.52, 1.06, 1.19, 0.19, 0.62, 0.36), np.radians((34.3, 9.5, 64.2, 48.5, -15.4, 2.1))
    form = 6 + np.cos(2 * angle) + sum(sizes[k] * np.cos((k + 1) * angle + phases[k]) for k in range(6))
    return form + 8 * place / 0.1 - 12 * (place / 0.1) ** 2


@pytest.mark.parametrize(
    ("e", "angle", "rpm", "tilt", "real"),
    [
        (10, 75, 0, 0, False),
        (10, 75, 2000, 0, False),
        (20, 200, -1000, 0, False),
        (8, 30, 1000, 250, False),
        (5, 300, 800, 100, True),
    ],
)
def test_against_the_reynolds_equation_on_a_grid(e, angle, rpm, tilt, real):
    def gap(a, z, e=e):
        h = 40 - e * np.cos(a - np.radians(angle)) - tilt * (z - 0.05) * np.cos(a - np.radians(120))
        return (h + real * real_gap(a, z)) * 1e-6

    found = design.bearing(
        overrides={
            **{
                "journal.eccentricity": f"{e} um",
                "journal.angle": f"{angle}°",
                "journal.speed": f"{rpm} об/хв",
            },
            **{
                "journal.tilt": f"{tilt} um/m",
                "journal.tilt_angle": "120 deg",
                "profile.linear": "8 um",
                "profile.square": "-12 um",
            },
        }
    )
    state = found.real if real else found.ideal
    pressures, flow, force, _ = reynolds.bearing(gap, rpm * np.pi / 30)
    further = reynolds.bearing(lambda a, z: gap(a, z, e + 0.01), rpm * np.pi / 30)[2]
    assert state.pocket_pressures == pytest.approx(pressures, rel=0.03)
    assert state.load == pytest.approx(abs(force), rel=0.03)
    assert abs(np.angle(-force * np.exp(-1j * state.load_angle), deg=True)) < 3
    assert state.stiffness == pytest.approx(
        ((force - further) * np.exp(-1j * np.radians(angle))).real / 1e-8, rel=0.03
    )
    assert 0.88 < state.flow / flow < 1  # the corners leak, too


@pytest.mark.parametrize(
    ("assignments", "where"),
    [
        (["journal.eccentricity=40 um"], "at 75 deg, along its whole length"),
        (["journal.tilt=900 um/m", "journal.tilt_angle=75 deg"], "at 75 deg, 100 mm from its near end"),
        (["journal.tilt=900 um/m", "journal.tilt_angle=255 deg"], "at 75 deg, 0 mm from its near end"),
        (["journal.shape=real", "journal.eccentricity=35 um", "journal.angle=130 deg"], "real shape"),
    ],
)
def test_a_shaft_that_touches_is_an_error_that_says_where(cli, assignments, where):
    assert where in cli("design", "bearing", *(f"--set={each}" for each in assignments), status=2).stderr


def test_only_the_other_shape_touching_is_a_warning(cli):
    result = cli(
        "design", "bearing", "--set=journal.eccentricity=35 um", "--set=journal.angle=130 deg", "--json"
    )
    assert (result.facts["real"], len(result.facts["pocket_pressures_mpa"])) == (None, 4)
    assert "With the real shape, the shaft touches" in result.stderr


@pytest.mark.parametrize(
    ("key", "value", "failing"),
    [
        ("journal.speed", "20000 rpm", "pocket pressure"),
        ("front.load", "200 kN", "front bearing"),
        ("shaft.last_diameter", "110 mm", "stress"),
    ],
)
def test_a_check_can_fail(key, value, failing):
    assert any(failing in check.name for check in design.bearing(overrides={key: value})._sheet.failures)


@pytest.mark.parametrize(("e", "rpm", "within"), [(0, 0, 0.02), (25, 0, 0.05), (10, 2000, 0.16)])
def test_the_moment_and_the_tilting_stiffness_against_the_grid(e, rpm, within):
    def moment(tilt):
        def gap(a, z):
            return (40 - e * np.cos(a - np.radians(75)) - tilt * (z - 0.05) * np.cos(a - 2.1)) * 1e-6

        return reynolds.bearing(gap, rpm * np.pi / 30)[3]

    keys = {"eccentricity": f"{e} um", "speed": f"{rpm} rpm", "tilt": "100 um/m", "tilt_angle": "2.1 rad"}
    found = design.bearing(overrides={f"journal.{key}": value for key, value in keys.items()})
    tilted = moment(100)
    assert found.moments["ideal"] == pytest.approx(abs(tilted), rel=within)
    stiffness = ((tilted - moment(101)) * np.exp(-2.1j)).real / 1e-6
    assert found.tilting_stiffnesses["ideal"] == pytest.approx(stiffness, rel=within)


PAPER = BEARING_EXAMPLES["form-errors"]


def test_the_papers_case_is_an_example_whose_form_errors_mostly_lower_the_pressures(cli):
    Path("paper.toml").write_text(
        cli("design", "bearing", "--example", "form-errors").stdout, encoding="utf-8"
    )
    facts = cli("design", "bearing", "form-errors", "--json").facts
    assert facts["ideal"]["pocket_pressures_mpa"] == pytest.approx((1.305, 1.260, 0.699, 0.761), rel=0.005)
    ratios = np.divide(facts["ideal"]["pocket_pressures_mpa"], facts["pocket_pressures_mpa"])
    assert (ratios > 1).sum() == 3
    assert 1.5 < ratios.max() < 2  # by so much does the paper find the ideal shape to err
    assert design.bearing("paper.toml").real.load == pytest.approx(facts["load_n"], rel=1e-5)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_the_papers_bounds_hold_for_deformations_of_a_micrometre(share):
    """The paper does not give its deformations. Five times ours break its bounds."""
    inputs = PAPER.displaced(share * 40e-6)
    plain = film.solve(inputs, True)

    def changes(size):
        # Round the bush: from nothing to `size`, twice in a turn. Along it: `size` at its middle.
        oval = {"profile.constant": size / 2, "bush_form.amplitude_2": 1.06e-6 + size / 2}
        barrel = {"profile.linear": 4 * size, "profile.square": -4 * size}
        around, along = (film.solve(with_values(inputs, each), True) for each in (oval, barrel))
        return abs(around.pressures[1] / plain.pressures[1] - 1), 1 - abs(along.force / plain.force)

    (pressure, load), (_, by_more) = changes(1e-6), changes(5e-6)
    assert pressure < 0.025
    assert 0 < load < 0.035 < by_more


def test_a_taper_leaves_load_and_stiffness_but_makes_a_moment():
    tapered = with_values(PAPER, {"profile.constant": -2e-6, "profile.linear": 4e-6})
    before, after = state(PAPER, True), state(tapered, True)
    assert (after.load, after.stiffness) == pytest.approx((before.load, before.stiffness), rel=0.01)
    assert tilting(PAPER, True).moment == 0
    assert tilting(tapered, True).moment > 1


def test_format_1_keeps_its_results():
    found = design.bearing(FORMATS / "design-bearing-1.toml")
    assert found.real.pocket_pressures == pytest.approx(design.bearing().real.pocket_pressures, rel=1e-5)
    assert found.flows["thrust"] == pytest.approx(2.874e-5, rel=5e-4)
    assert ["2713 mm, but its dimensions give 2390 mm" in text for text in found.warnings] == [True]


def test_format_2():
    assert perimeters(FORMATS / "design-bearing-2.toml", {"front.diameter": "400 mm"}) == pytest.approx(
        (972, 620, 2390), abs=0.5
    )


@pytest.mark.parametrize(
    ("top", "overrides", "expected"),
    [
        ("format = 1", {}, (852, 620, 2713)),
        ("", {}, (852, 620, 2713)),
        ("format = 2", {}, (972, 620, 2390)),
        ("spindle.pressure_ratio = 0.5", {}, (972, 620, 2390)),  # a key that format 1 did not have
        ("format = 1", {"front.perimeter": 0}, (972, 620, 2713)),
        ("", {"thrust.angle": "154 deg"}, (852, 620, 2390)),
    ],
)
def test_the_format_decides_what_a_missing_perimeter_is(tmp_path, top, overrides, expected):
    (tmp_path / "b.toml").write_text(f'{top}\n[front]\ndiameter = "400 mm"\n', encoding="utf-8")
    assert perimeters(tmp_path / "b.toml", overrides) == pytest.approx(expected, abs=0.5)
