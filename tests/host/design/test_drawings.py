"""The workshop's sheets: what they say, and that nothing on them covers anything else."""

import functools
import math
import random
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import TextPath

from leftovers import english_in
from pulsestand._design.drive.checks import examine
from pulsestand._design.drive.design import _read
from pulsestand._design.drive.search import _STARTS
from pulsestand._design.drive.sizing import size
from pulsestand._design.drive.workshop.contour import mass_of, slots_of, span
from pulsestand._design.drive.workshop.drawing import marks, sheets
from pulsestand._design.drive.workshop.drawing.assembly import _table
from pulsestand._design.drive.workshop.drawing.dxf import document
from pulsestand._design.drive.workshop.drawing.frame import Title, laid_out
from pulsestand._design.drive.workshop.drawing.lengths import is_cone, lengths, outside_of
from pulsestand._design.drive.workshop.drawing.marks import Box, Text, rectangle
from pulsestand._design.drive.workshop.drawing.placing import Flag, Length, annotated
from pulsestand._design.drive.workshop.drawing.standards import deviations, minor_diameter
from pulsestand._design.drive.workshop.drawing.symbols import callout, limits, run_out
from pulsestand._design.drive.workshop.part import (
    Assembly,
    CrossHole,
    Item,
    Material,
    Part,
    SpringSlots,
    Step,
)
from pulsestand._design.drive.workshop.solids import placed, solid_of
from pulsestand._design.sheet import Sheet
from sheet_checks import DESIGNATIONS, clashes, texts_of

SHORT = (("requirement.stroke", "0.1 mm"), ("tolerance.seats", "0.005 mm"), ("tolerance.slots", "1 %"))
LONG = (("requirement.stroke", "5 mm"), ("requirement.max_frequency", "30 Hz"))


@functools.cache
def members(settings):
    inputs = _read(None, dict(settings), True)[0]
    sheet = Sheet("", inputs)
    construction = examine(sheet, inputs, size(sheet, inputs, _STARTS[0])).construction
    return {member.part.name: member for member in construction.members}


def drawing_of(part):
    sheet = sheets.part_sheet(Item(7, part, (), mass_of(part)), Assembly("D1", (), (), 14e6))
    drawing = document(sheet.marks, sheet.scale, sheet.paper)
    assert clashes(drawing, sheet.scale, sheet.paper) == []
    return drawing


def words(drawing):
    return " ".join(text.text for text in texts_of(drawing))


@pytest.mark.parametrize(
    ("size", "fit", "micrometres"),
    [
        (3, "H7", (0, 10)),
        (3.01, "H7", (0, 12)),
        (6, "f8", (-28, -10)),
        (18, "G6", (6, 17)),
        (25, "g6", (-20, -7)),
        (25, "p6", (22, 35)),
        (19.5, "F7", (20, 41)),
        (55, "d9", (-174, -100)),
        (150, "f6", (-68, -43)),
        (10, "js7", (-7.5, 7.5)),
        (400, "E7", (125, 182)),
    ],
)
def test_limits_are_those_of_iso_286(size, fit, micrometres):
    assert 1000 * np.array(deviations(size, fit)) == pytest.approx(micrometres)


@pytest.mark.parametrize("fit", ["K7", "k9", "H4", "z6", "H"])
def test_a_class_that_the_table_lacks_is_not_guessed(fit):
    with pytest.raises(ValueError, match=fit):
        deviations(20, fit)


def test_a_fit_never_allows_more_than_the_study_proved():
    assert limits(25, "g6", 0.02) == " g6 (−0.007/−0.020)"
    assert limits(32, "g6", 0.02) == " −0.009/−0.020"
    assert limits(32, "f7", 0.02) == " ±0.02"


def test_a_threads_minor_diameter():
    assert [minor_diameter("M8", 8), minor_diameter("M39x1.5", 39)] == pytest.approx(
        [6.647, 37.376], abs=1e-3
    )


def test_a_texts_extents_hold_its_ink_in_english_and_ukrainian():
    text = Text(0, "Ø20 g6 (−0.007) ±×°µ² Креслення має перевірити інженер: Її ґЄ")
    assert all(FT2Font(str(marks.FONT)).get_char_index(ord(letter)) for letter in text.text)
    font = FontProperties(fname=marks.FONT)
    ink = TextPath((0, 0), text.text, text.height / marks.CAPITAL, font).vertices
    box = marks.box_of([text])
    assert (ink.min(axis=0) >= box[:2]).all()
    assert (ink.max(axis=0) <= np.add(box[2:], 0.1)).all()
    assert ink[:, 0].max() > 0.98 * box.right


def test_the_check_sees_each_kind_of_clash():
    size = marks.Size((30 + 40j, 60 + 40j), 30 + 30j, 1, "<>", Text(40 + 32j, "30"))
    crowded = [size, size, Text(20 + 20j, "a"), marks.Line((0, 42 + 42j))]
    found = clashes(document(crowded, 1, Box(0, 0, 99, 99)), 1, Box(0, 0, 99, 99))
    assert found == [("30", "30"), ("a", "a line"), ("something", "the edge"), ((30, 60), (30, 60))]


@pytest.mark.parametrize("seed", range(4))
def test_nothing_overlaps_however_the_features_crowd(seed):
    draw = random.Random(seed)
    width, height = 10 ** draw.uniform(0, 2.3), 10 ** draw.uniform(0.5, 2.1)

    def point():
        return complex(width * draw.random() ** 3, height * draw.random() ** 3)

    def some_lengths():
        return [Length(point(), point(), draw.choice(["<>", "14× <> ±0.035"])) for _ in range(8)]

    contents = [callout("Ø5"), callout("Ø20 g6 (−0.007/−0.020)", ["lapped " * 9], 0.4, "A")]
    flags = [Flag([at := point()], draw.choice(contents), aside=draw.choice([None, at])) for _ in range(12)]
    flags += [Flag([point()], run_out(0.01), shelf=False) for _ in range(3)]
    view = annotated(
        [rectangle(Box(0, 0, width, height), "outline")], 1, some_lengths(), some_lengths(), flags
    )
    assert clashes(document(view, 1, Box(0, 0, 1, 1)), 1) == []


@pytest.mark.parametrize("settings", [SHORT, LONG], ids=["short", "long"])
def test_the_lengths_fix_each_face_once(settings):
    for part in (member.part for member in members(settings).values() if not member.part.bought):
        steps = [*outside_of(part), *part.bore]
        faces = {*span(part), *(x for step in steps for x in (step.start, step.end))}
        faces |= {cut.x for cut in part.cuts if isinstance(cut, CrossHole)}
        given = [(size.first.real, size.second.real) for size in lengths(part) if size.form != "(<>)"]
        xs = sorted({round(x, 3) for x in faces.union(*given)})
        equations = [[(round(b, 3) == x) - (round(a, 3) == x) for x in xs] for a, b in given]
        # A spring's ring is placed by its pitch, which the size of all the pitches names.
        assert np.linalg.matrix_rank(equations) == len(given) == len(xs) - 1 - bool(slots_of(part)), part.name
        assert not any(step.run_out for step in steps) or [step.datum for step in steps].count("A") == 1


@pytest.mark.parametrize(
    ("settings", "name"),
    [(SHORT, "seat"), (SHORT, "liner"), (SHORT, "sleeve"), (LONG, "generator_body"), (LONG, "tool_holder")],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_sheet_has_what_its_part_states(settings, name):
    part = members(settings)[name].part
    drawing = drawing_of(part)
    said, sizes = words(drawing), drawing.modelspace().query("DIMENSION")
    measured = [size.get_measurement() for size in sizes]
    for step in (*outside_of(part), *part.bore):
        if not is_cone(step):
            assert any(math.isclose(step.diameter, value) for value in measured)
            assert step.thread.replace("x", "×") + limits(step.diameter, step.fit, step.tolerance) in said
        assert f"Ra {step.roughness or part.roughness:g}" in said
        assert not step.run_out or f"{step.run_out:g} A" in said
    for text in (part.material.name, part.material.hardness, *part.notes, "An engineer must check", "14 MPa"):
        assert text in said
    if name == "liner":
        slots = part.cuts[0]
        assert f"slots, {slots.width:g} ±{slots.tolerance:g} wide" in said
        assert 0 < slots.tolerance <= 0.005 * slots.width
        assert "8× Ø3 through" in said
        tapped = next(cut for cut in part.cuts if getattr(cut, "thread", ""))
        assert f"4× M6, {tapped.end - tapped.start:g} deep" in said
    if name == "sleeve":
        assert " 0/−0.005" in said


@pytest.mark.parametrize(
    ("settings", "name", "expected"),
    [
        (
            SHORT,
            "liner",
            ("Гільза", "Ø38 g6 (−0,009/−0,025)", "M48×1,5", "4 пази завширшки 1,3", "30...38 HRC"),
        ),
        (LONG, "adjusting_screw", ("Б–Б", "Сталь 40Х", "Ra 3,2 мкм", "14 МПа")),
    ],
    ids=["short", "long"],
)
def test_a_sheet_in_ukrainian(ukrainian, tmp_path, settings, name, expected):
    drawing_of(members(settings)[name].part).saveas(tmp_path / "part.dxf")
    drawing = ezdxf.readfile(tmp_path / "part.dxf")
    said = words(drawing)
    assert [text for text in expected if text not in said] == []
    assert english_in(said) == []
    # A CAD program writes each size anew, by its style or by the header.
    sizes = [size.override() for size in drawing.modelspace().query("DIMENSION")]
    assert {size["dimdsep"] for size in sizes} == {drawing.header["$DIMDSEP"]} == {ord(",")}
    styles = {text.dxf.style for text in drawing.modelspace().query("TEXT")}
    assert styles == {drawing.header["$DIMTXSTY"]} == {"lc_opengost-ar"}


def test_the_list_of_items_keeps_its_ukrainian_in_its_cells(ukrainian):
    items = [Item(n, member.part, (), 1) for n, member in enumerate(members(LONG).values())]
    drawing = document(_table(items), 1, Box(0, 0, 1, 1))
    assert clashes(drawing, 1) == []
    assert english_in(words(drawing), DESIGNATIONS) == []


def test_a_spring_with_holes_off_the_section():
    slots = SpringSlots(8, 4, 18, 2, 0.04)
    holes = CrossHole(4, 3, 20, 10, (30, 150, 270))
    tube = (Step(0, slots.end, 40),), (Step(0, slots.end, 32),)
    drawing = drawing_of(Part("spring", "Пружина", Material("60С2А", "47 HRC"), *tube, (slots, holes)))
    said = words(drawing)
    for text in ("2× 4 ±0.04", "2×10 (=20)", "3 rows", "3× Ø3 into the bore", "30, 150, 270°", "E–E", "F–F"):
        assert text in said
    areas = []
    for hatch in drawing.modelspace().query("HATCH"):
        x, y, _ = np.array(hatch.paths[0].vertices).T
        areas.append(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)
    assert sum(area == pytest.approx(16, rel=0.01) for area in areas) == 2  # the bridges


def test_what_no_paper_takes_is_reduced():
    title = Title("bar", "Bar", "Drive", 1, 1e7)
    sheet = laid_out(title, lambda scale: [[rectangle(Box(0, 0, 2000 * scale, 9))]], [], 1)
    assert "1:2" in words(document(sheet.marks, sheet.scale, sheet.paper)).split()


def test_the_files_of_an_assembly(tmp_path):
    chosen = [members(LONG)[name] for name in ("seat", "sleeve", "seat_o_ring", "flange_screw")]
    items = tuple(
        Item(41 + n, replace(each.part, standard=each.part.standard or n * "bought"), solids, 0.25)
        for n, each in enumerate(chosen)
        for solids in [placed(each, solid_of(each.part), {each.near: 0})]
    )
    sheets.draw(Assembly("Привід", items, ("Tighten it.",), 14e6), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {
        "seat.pdf",
        "seat.dxf",
        "assembly.pdf",
        "assembly.dxf",
    }
    assert (tmp_path / "seat.pdf").read_bytes().startswith(b"%PDF")
    drawing = ezdxf.readfile(tmp_path / "assembly.dxf")
    assert not drawing.audit().has_errors
    assert clashes(drawing, 1 / drawing.header["$LTSCALE"]) == []
    said = words(drawing).split()
    # In the table and the section, and in the valve's detail. The screws lie off the section's plane.
    assert [said.count(number) for number in ("41", "42", "44")] == [3, 3, 2]
    assert {"Привід", "2.75", "engineer"} <= set(said)
