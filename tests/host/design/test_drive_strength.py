"""The strength, the corners and the natural frequencies of a designed drive."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import get_args

import pytest

from pulsesim.cycle.steady_state import Regime, steady_cycle
from pulsesim.parameters import with_values
from pulsestand import design
from pulsestand._design.drive.bellows import Wall
from pulsestand._design.drive.checks import examine
from pulsestand._design.drive.fatigue import Fatigue
from pulsestand._design.drive.inputs import DrawnInput, DriveInput
from pulsestand._design.drive.proof import at_the_corners, at_the_ends, motions
from pulsestand._design.drive.search import _FOR_LIFE, _REMEDIES, search
from pulsestand._design.drive.sizing import Choices, Slotted, size
from pulsestand._design.drive.strength import check_strength
from pulsestand._design.sheet import Sheet, sheet_of
from pulsestand._design.terms import Term
from sheet_checks import english_left_on

INPUTS = with_values(
    DriveInput(),
    {"requirement.min_frequency": 30, "requirement.max_frequency": 60, "requirement.stroke": 0.5e-3},
)
CHOICES = Choices(1.5, 0.82, 1.2, 1.1, 1.1, 1.4, 1.42, 1.3, 0.85, 0.41, 0.5, 1.2)


def examined(inputs=INPUTS, **changes):
    sheet = Sheet("", inputs)
    device = examine(sheet, inputs, replace(size(Sheet("", inputs), inputs, CHOICES), **changes))
    ends = at_the_ends(device.drive, inputs.requirement)
    check_strength(sheet, inputs, device, motions(device.drive, ends, inputs.allowed.harmonic))
    return sheet, device.drive, ends


def test_the_bellows_gives_a_published_example_of_ejma():
    """In inches and psi: 38 in of bore, one ply of 0.03 in, and six convolutions that share 0.315 in."""
    wall = Wall(39.125, 1.095, 0.0295655, 1.0, 29e6)
    assert wall.pressure_stress(14.5) == pytest.approx(268.56 + 6762.44, rel=1e-4)
    assert wall.travel_stress(0.315 / 6) == pytest.approx(307.17 + 38386.29, rel=1e-4)
    assert wall.stiffness == pytest.approx(23010.85, rel=1e-4)


@pytest.mark.parametrize(
    ("low", "high", "cycles"),
    [(-400, 400, 1e7), (-800, 800, 1e7 / 32), (-380, 380, 1e7 / 0.95**45), (685, 1085, 1e7)],
)
def test_the_life_lies_on_goodmans_and_woehlers_lines(low, high, cycles):
    sheet = Sheet("", with_values(DriveInput(), {"allowed.fatigue_safety": 1}))
    fatigue = Fatigue.on(sheet, False)
    fatigue.check("part", *(Term.named("σ", each * 1e6, "MPa") for each in (low, high, 400, 1770)), "")
    assert fatigue.lives["part"] == pytest.approx(cycles / 100)
    assert [check.name for check in sheet.failures] == ["fatigue of the part"]


def test_a_sized_drive_is_strong_enough_and_has_its_natural_frequencies():
    sheet, drive, _ = examined()
    assert sheet.failures == []
    stiffness = drive.head.area**2 * 1450e6 / 120e-6 + drive.head.stiffness + drive.bellows.stiffness
    assert sheet.facts["head_frequency_hz"] == pytest.approx(
        math.sqrt(stiffness / drive.head.mass) / math.tau, 1e-4
    )
    assert 0 < sheet.facts["valve_frequency_hz"] < sheet.facts["open_valve_frequency_hz"]


def test_the_search_knows_the_checks_by_their_names():
    names = {check.name for check in examined(DrawnInput(**vars(INPUTS)))[0].checks}
    troubles = {*get_args(Regime), "peak", "stroke", "corner", "falls short of the range"}
    assert _REMEDIES.keys() - troubles <= names
    assert all(any(name.startswith(start) for name in names) for start in _FOR_LIFE)


def test_a_spring_of_69_thin_rings_fails_by_fatigue_and_needs_a_guide():
    sheet, _, _ = examined(poppet_spring=Slotted(1.4e-3, 4.5e-3, 69))
    assert "fatigue of the poppet spring" in [check.name for check in sheet.failures]
    assert "poppet spring" in sheet.facts["guided"]
    assert sheet.facts["life_h"] < 100
    assert english_left_on(sheet) == []


@pytest.mark.parametrize(
    ("key", "value", "name"),
    [
        ("allowed.harmonic", 0.005, "surge of the poppet spring"),
        ("allowed.contact_stress", 50e6, "the first seat's contact stress"),
        ("bellows.yield_strength", 100e6, "the bellows at full pressure and stroke"),
    ],
)
def test_a_tighter_limit_fails_its_check(key, value, name):
    sheet, _, _ = examined(with_values(INPUTS, {key: value}))
    assert name in [check.name for check in sheet.failures]


def test_each_corner_gives_its_stroke_and_frequency_in_a_run_of_its_own():
    _, drive, ends = examined(with_values(INPUTS, {"requirement.min_stroke": 0.2e-3}))
    wanted = [(0.5e-3, 30), (0.5e-3, 60), (0.2e-3, 30), (0.2e-3, 60)]
    for corner, (stroke, frequency) in zip(at_the_corners(drive, ends).corners, wanted, strict=True):
        cycle = steady_cycle(with_values(drive, {"head.preload": corner.nut}), corner.trial.flow)
        assert cycle.stroke == pytest.approx(stroke, rel=0.03)
        assert cycle.frequency == pytest.approx(frequency, rel=0.005)


def test_a_life_out_of_reach_fails_with_the_life_reached_but_only_warns_an_earlier_file(
    monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pulsestand._design.drive.design.show_margins", lambda *_: None)
    monkeypatch.setattr("pulsestand._design.drive.design._out_of_the_cut", lambda *_: None)
    monkeypatch.setattr("pulsestand._design.drive.proof._FLOWS", 5)
    monkeypatch.setattr("pulsestand._design.drive.proof._FREQUENCIES", 3)
    monkeypatch.setattr("pulsestand._design.drive.search._SHORTER_LIVES", (0.03,))
    once = cache(lambda inputs: search(inputs, lambda *_: None))
    monkeypatch.setattr("pulsestand._design.drive.design.search", lambda inputs, _: once(inputs))
    Path("old.toml").write_text(
        "[requirement]\nmin_frequency = '40 Hz'\nmax_frequency = '50 Hz'\nstroke = '0.3 mm'\n",
        encoding="utf-8",
    )
    weak = {"bellows.endurance": "90 MPa", "search.trials": 100, "tolerance.draws": 24}
    asked = design.drive("old.toml", overrides=weak | {"requirement.life": "6000 h"})
    sheet = sheet_of(asked)
    assert [check.name for check in sheet.failures] == ["fatigue of the bellows"]
    assert 0 < sheet.facts["life_h"] < 6000
    assert "This one passes with requirement.life = " in sheet.verdict
    earlier = design.drive("old.toml", overrides=weak)
    assert earlier.passed
    assert earlier.parameters == asked.parameters
    assert "No design found that lasts 6000 h" in sheet_of(earlier).verdict
    assert english_left_on(sheet_of(earlier)) == ["0.03", "h"]  # the life that the user must type
