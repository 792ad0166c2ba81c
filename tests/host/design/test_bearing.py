"""`pulsestand design bearing`."""

import math

import numpy as np
import pytest

import reynolds
from locations import FORMATS
from pulsestand import design
from pulsestand._design.bearing.beam import bend
from pulsestand._design.bearing.inputs import Shaft, Spindle

PUBLISHED = {
    "front": (42070, 8.082, 6.338e11, 5.100e-5, 1085),
    "rear": (24030, 5.992, 1.016e12, 2.359e-5, 371.9),
    "thrust": (60320, 1.907, 1.327e11, 2.874e-5, 144.2),
}
EVEN = {"length_1": 0, "length_2": 0, "length_3": 0, "bore": 0, "last_diameter": 0.2}


def test_the_sizing_and_the_take_up(cli):
    facts = cli("design", "bearing", "--set", "front.load=340 kN", "--json").facts
    for name, (area, pressure, resistance, flow, power) in PUBLISHED.items():
        keys = ("area_mm2", "pressure_mpa", "pump_mpa", "resistance_pa_s_per_m3", "flow_lpm", "power_w")
        expected = (area, pressure, 2 * pressure, resistance, flow * 6e4, power)
        assert [facts[f"{name}_{key}"] for key in keys] == pytest.approx(expected, rel=0.002)
    keys = ("wheel_force_n", "wheel_axial_force_n", "wheel_pressure_mpa", "worm_force_n", "worm_pressure_mpa")
    assert [facts[key] for key in keys] == pytest.approx((5680, 1002, 0.567, 1420, 0.558), rel=0.002)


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
def test_the_pocket_pressures_check_values(cli, speed, expected):
    facts = cli("design", "bearing", "--set", f"journal.speed={speed} rpm", "--json").facts
    assert facts["pocket_pressures_mpa"] == pytest.approx(expected, rel=0.005)
    assert facts["smallest_gap_um"] == pytest.approx(30)


def test_the_grid_gives_its_published_row():
    pressures, _, _ = reynolds.bearing(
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
    pressures, flow, force = reynolds.bearing(gap, rpm * np.pi / 30)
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


def test_format_1():
    found = design.bearing(FORMATS / "design-bearing-1.toml")
    assert found.real.pocket_pressures == pytest.approx(design.bearing().real.pocket_pressures, rel=1e-5)
