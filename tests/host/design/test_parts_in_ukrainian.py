"""The sheets of `design cut`, `compare`, `damper`, `rod` and `bearing`, and of `spindle`, in Ukrainian."""

import functools
import json
import re

import pytest

from leftovers import english_in
from locations import FORMATS
from pulsesim.drive import SCHEMES, reference
from pulsesim.parts.kinds import FRAME, Orifice, Stop
from pulsesim.wording import Text
from pulsestand import InputError, design
from pulsestand._basics.language import localized
from pulsestand._design.compare.figures import _name
from pulsestand._design.cut import advice, materials
from pulsestand._design.sheet import Table, sheet_of
from sheet_checks import english_left_on

SYMBOLS = {"h", "hmax", "Fcmax", "Fymax", "pmin", "pmax", "xmin", "dmin", "dmax", "Umax"}
NAMES = {*re.findall(r"\w+", materials.BOOK), "poppet", "cavity"}
SINE = {"vibration.frequency": "40 Hz", "vibration.stroke": "0.2 mm"}
RECORDING = FORMATS / "recording-1.mcap"
TOUCHING = {"journal.eccentricity": "35 um", "journal.angle": "140 deg"}


@functools.cache
def out_of_reach():
    return design.compare("poppet", overrides={"requirement.max_frequency": "200 Hz"})


# Most of them fail checks, as the examples do not.
CASES = {
    "rod": lambda: design.rod(overrides={"machine.tuning": 0.5, "rod.longest": "300 mm"}),
    "bearing": lambda: design.bearing(overrides={**TOUCHING, "front.perimeter": "500 mm"}),
    "damper": lambda: design.damper(overrides={"bellows.stiffness": "50 N/mm"}),
    "recorded damper": lambda: design.damper(recording=RECORDING),
    "whole chip": lambda: design.cut(overrides={**SINE, "material.name": "40Х", "material.exponent": 0.2}),
    "cut across": lambda: design.cut(overrides={**SINE, "cut.operation": "turning"}),
    "recorded cut": lambda: design.cut(recording=RECORDING, overrides={"cut.operation": "drilling"}),
    "no setting": lambda: design.cut(overrides={"head.travel": "3 mm"}),
    "compare": out_of_reach,
    "unbuilt": lambda: design.compare("poppet", overrides={"sleeve.diameter": "5 mm"}),
    "spindle": lambda: design.spindle(
        overrides={"load.time": "0.2 s", "control.mode": "milling", "control.acceleration": 0}
        | {"sensor.dead": "rear-x", "sensor.dies_at": "0.05 s"}
    ),
}


@pytest.fixture
def no_search(monkeypatch):
    """The search for a drive's setting takes seconds."""
    monkeypatch.setattr(advice, "search", lambda *_, **__: advice.Search({}, [], 0, None))


@pytest.mark.parametrize("case", CASES)
def test_a_sheet_is_ukrainian_and_its_json_is_not(case, no_search, ukrainian):
    found = CASES[case]()
    sheet = sheet_of(found)
    assert set(english_left_on(sheet)) - SYMBOLS - NAMES == set()
    assert english_in(" ".join(localized(meaning) for *_, meaning in sheet.inputs())) == []
    facts = json.dumps([sheet.facts, sheet.verdict, list(map(vars, found.checks))], ensure_ascii=False)
    assert re.findall("[а-яії]+", facts) == []


def test_the_terminal_is_ukrainian_and_the_json_the_same(cli):
    shown = cli("design", "rod", "--language", "uk", "--out", "a")
    assert "Перша власна колова частота" in shown.stdout
    assert "Задайте для rod.diameter значення 36,01 мм." in shown.stderr
    english, other = (cli("design", "rod", "--json", "--language", code).facts for code in ("en", "uk"))
    assert english | {"sheet": ""} == other | {"sheet": ""}


def test_what_must_be_typed_keeps_its_point(no_search, ukrainian):
    sheet = sheet_of(design.cut(overrides=SINE))
    assert "vibration.stroke = 0.2004 mm" in localized(sheet.failures[0].remedy)
    advice.show(sheet, design.CutSetting(1e-4, 2e-3, 34.7, 3e-4, 3.47, 0.3, 0.03, 200, 0.05, True), "")
    table = next(entry for entry in sheet.entries if isinstance(entry, Table))
    assert [localized(cell) for _, cell in table.rows[2:4]] == ["3.47", "34,7 Гц"]


def test_every_material_names_its_source(ukrainian):
    sources = (localized(law.source) for each in materials.MATERIALS for law in (each.main, each.feed))
    assert english_in(" ".join(sources)) == []


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_impact_of_a_valve_has_a_name(scheme, ukrainian):
    parts = reference(scheme, "cavity").scheme.parts()
    valves = {edge.mass for o in parts if isinstance(o, Orifice) for edge in (o.first, o.second)} - {FRAME}
    names = [_name(stop) for stop in parts if isinstance(stop, Stop) and valves & {stop.behind, stop.ahead}]
    assert names
    assert english_in(" ".join(map(localized, names))) == []


def test_a_comparisons_result_holds_plain_strings():
    (row,) = out_of_reach().drives
    assert {isinstance(text, Text) for text in (*row.reasons, *row.cycle.impacts)} == {False}


def test_a_requirement_beyond_every_drive_is_in_the_plot():
    sheet = sheet_of(out_of_reach())
    figure = next(entry.draw() for entry in sheet.entries if hasattr(entry, "draw"))
    low, high = figure.axes[0].get_xlim()
    assert (low, high > 200) == (0, True)


@pytest.mark.parametrize(
    ("work", "overrides"),
    [
        (design.bearing, {**TOUCHING, "journal.shape": "real"}),
        (design.bearing, {"journal.tilt": "2000 um/m"}),
        (design.cut, {"material.name": "C46"}),
        (design.cut, {"vibration.shape": "drive", "vibration.frequency": "5000 Hz"}),
        (design.cut, {"vibration.direction": "axial"}),
        (design.damper, {"spring.wire_diameter": "20 mm"}),
        (design.spindle, {"load.flow": "40 L/min"}),
    ],
)
def test_an_error_is_ukrainian(work, overrides, ukrainian):
    with pytest.raises(InputError) as refused:
        work(overrides=overrides)
    assert english_in(localized(refused.value), ["AlMg4.5Mn0.4"]) == []
