"""`pulsestand design rod`."""

import numpy as np
import pytest
from scipy.linalg import eigh

from pulsestand import design
from pulsestand._design.rod.beam import Response
from pulsestand._design.rod.design import _stress
from pulsestand._design.rod.inputs import RodInput
from pulsestand._design.sheet import Sheet, sheet_of
from pulsestand._design.terms import term


def test_the_rods_check_values(cli):
    facts = cli("design", "rod", "--json").facts
    assert facts["modes_rad_s"] == pytest.approx([282.3, 983.1], rel=2e-4)
    assert (facts["tuned_diameter_mm"], facts["tip_stiffness_kn_per_m"]) == pytest.approx(
        (36.0, 545.5), rel=3e-4
    )
    assert facts["reactive_mass_kg"] == pytest.approx(0.0199 * 158.58 * 116.67 / (0.9801 * 158.58 - 116.67))
    tuned = design.rod(overrides={"rod.diameter": f"{facts['tuned_diameter_mm']} mm"})
    assert (tuned.modes[0], all(check.passed for check in tuned.checks)) == (
        pytest.approx(126.93, rel=1e-4),
        True,
    )
    assert "runs at 44.51 % of this rod's first mode, and should run at 99 %" in cli("design", "rod").stderr
    assert (
        "Set rod.diameter to 36.01 mm" in cli("design", "rod", "--set", "rod.diameter=30 mm", status=1).stderr
    )


def test_the_rods_stress_formula_at_the_papers_force():
    sheet = Sheet("", RodInput())
    _stress(sheet, Response(np.zeros(2), np.zeros(4), 4922.29, 0.0, 0.0), term(0.7), term(53.7e-3), "", "")
    assert sheet.facts["stress_mpa"] == pytest.approx(226.6, rel=3e-4)


def test_the_rods_response_by_a_beam_element():
    found, length, diameter = (
        design.rod(overrides={"rod.length": "0.5 m", "rod.diameter": "33 mm"}),
        0.5,
        0.033,
    )
    shape = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * np.outer(
        *[[1, length] * 2] * 2
    )
    element = shape * 0.8 * 191e9 * np.pi * diameter**4 / 64 / length**3
    ends = np.array([[0, 0, 1, -0.037], [0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0]])
    stiffness, masses = ends.T @ element @ ends, np.diag([41.91, 0.4, 116.67, 3.59])
    assert found.modes == pytest.approx(np.sqrt(eigh(stiffness, masses, eigvals_only=True)[2:]))
    motion = np.linalg.solve(stiffness - 125.66**2 * masses, [0, 0, 300, 15.366])
    assert found.stress == pytest.approx(32 * abs(element @ ends @ motion)[1] / (np.pi * diameter**3))


def test_the_rods_best_length_beats_its_neighbours():
    found = design.rod(overrides={"machine.moment": "-15 N*m"})
    assert 0.2 < found.best_length < 1.5
    for length in (0.2, found.best_length - 0.01, found.best_length + 0.01, 1.5):
        assert (
            design.rod(overrides={"machine.moment": "-15 N*m", "rod.length": f"{length} m"}).tuned_stress
            > found.best_stress
        )


def test_the_papers_method_gives_the_papers_rod():
    facts = sheet_of(design.rod()).facts
    assert facts["paper_diameter_mm"] == pytest.approx(53.7, rel=0.0015)
    assert facts["paper_stiffness_kn_per_m"] == pytest.approx(542.3, abs=0.05)
    assert 0.6 < facts["paper_best_length_m"] < 0.7
    short = design.rod(overrides={"rod.length": "0.3 m", "rod.longest": "0.5 m"})
    assert (short.paper_diameter, short.paper_best_length) == (pytest.approx(29.33e-3, rel=2e-4), 0.5)


def papers_machine(found, length, b, masses):
    """The first mode and the amplitudes, if the flywheel sits on a beam and the body on formula 6's two springs."""
    bending = np.array([[1, 0, -1, b], [0, 1, 0, -1]])
    on_flywheel = np.linalg.inv([[1, 1.5 / length], [1.5 / length, 3 / length**2]]) @ bending
    on_body = (bending.T @ np.diag([1, length**2 / 3]) @ bending)[2:]
    stiffness = 1e3 * sheet_of(found).facts["paper_stiffness_kn_per_m"] * np.vstack([on_flywheel, on_body])
    squares = np.sort(np.linalg.eigvals(stiffness / np.array(masses)[:, None]).real)
    return np.sqrt(squares[2]), np.linalg.solve(stiffness - 125.66**2 * np.diag(masses), [0, 0, 300, 15.366])


def test_formula_4_is_the_frequency_equation_of_the_machine_that_gives_the_papers_amplitudes():
    mode, (x1, turn1, x2, turn2) = papers_machine(design.rod(), 0.7, 0.037, [41.91, 0.4, 116.67, 3.59])
    assert mode == pytest.approx(126.93, abs=0.005)
    assert (round(x1, 4), round(turn1, 3), round(x2, 3), round(turn2, 3)) == (-0.0062, 0.006, 0.002, 0.022)
    other = {
        "rod.length": "0.4 m",
        "body.offset": "-90 mm",
        "flywheel.mass": "9 kg",
        "body.inertia": "1 kg*m^2",
    }
    mode, _ = papers_machine(design.rod(overrides=other), 0.4, -0.09, [9, 0.4, 116.67, 1])
    assert mode == pytest.approx(125.66 / 0.99)


def test_where_formula_4_has_no_root_the_beam_still_answers(cli):
    far = ("--set=body.offset=1 m", "--set=rod.length=3 m", "--set=rod.diameter=0.3 m")
    facts = cli("design", "rod", *far, "--json").facts
    assert (facts["paper_diameter_mm"], facts["tuned_diameter_mm"] > 0) == (None, True)
