"""`pulsestand design drive --drawings`: the construction, its solids and its files."""

import csv
import math
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

from leftovers import english_in
from pulsesim.parameters import with_values
from pulsestand import InputError, design
from pulsestand._basics.language import localized
from pulsestand._design.drive.checks import examine
from pulsestand._design.drive.inputs import DrawnInput, DriveInput
from pulsestand._design.drive.sizing import Choices, size
from pulsestand._design.drive.workshop.contour import diameter_at, mass_of, span
from pulsestand._design.drive.workshop.part import Block, Member
from pulsestand._design.sheet import Scratch, Sheet
from pulsestand._storage.atomic_write import atomic_files
from sheet_checks import DESIGNATIONS, english_left_on

ROOMY = {"allowed.mass": 100.0, "allowed.length": 1.0, "allowed.width": 1.0, "allowed.height": 1.0}
ROOMY |= {"allowed.pump_pressure": 50e6, "allowed.pump_flow": 0.01}


def sized(values):
    """The sheet and the device of a first guess, for values in SI."""
    inputs = with_values(DrawnInput(), values)
    sheet = Sheet("", inputs)
    return sheet, examine(sheet, inputs, size(Scratch(inputs), inputs, Choices(1.3, 0.85, coil=2)))


def part_of(device, name):
    return next(member.part for member in device.construction.members if member.part.name == name)


@pytest.mark.parametrize(
    "wanted",
    [
        {},
        {"stroke": 0.05e-3, "chamber_volume": 1500e-6, "max_frequency": 20},  # a tube wider than its collar
        {"stroke": 5e-3, "max_frequency": 20, "chamber_volume": 250e-6},
        {"chamber_volume": 55e-6},  # a plug in the bellows
        {"opening_pressure": 3e6, "max_frequency": 40, "chamber_volume": 300e-6},
        {"opening_pressure": 30e6, "cutting_force": 3000, "stroke": 0.3e-3},
    ],
)
def test_any_drive_has_whole_walls_its_chamber_and_its_cutter_in_front(wanted):
    sheet, device = sized(ROOMY | {f"requirement.{key}": value for key, value in wanted.items()})
    assert [check.name for check in sheet.failures] == []
    assert device.construction.chamber * 1e-9 == pytest.approx(device.drive.chamber.volume, rel=0.025)
    assert span(part_of(device, "cutter"))[1] >= span(part_of(device, "adjusting_screw"))[1] + 15
    for part in (member.part for member in device.construction.members):
        if not isinstance(part.outside, Block):
            assert all(a.end == pytest.approx(b.start) for a, b in pairwise(part.outside)), part.name
            ends = sorted({round(x, 3) for step in part.outside + part.bore for x in (step.start, step.end)})
            for x in ((a + b) / 2 for a, b in pairwise(ends)):
                assert diameter_at(part.outside, x) - diameter_at(part.bore, x) >= 1.39, (part.name, x)


def test_the_walls_and_bolts_by_hand():
    sheet, device = sized({})
    found = {check.name: check.finding for check in sheet.checks}
    cover = part_of(device, "cover")
    middle = sum(span(cover)) / 2
    ratio = (diameter_at(cover.outside, middle) / diameter_at(cover.bore, middle)) ** 2
    stress = float(found["the cover's wall at the relief pressure"].split()[0])
    assert stress == pytest.approx(math.sqrt(3) * 14 * ratio / (ratio - 1), rel=1e-3)
    assert part_of(device, "flange_screw").standard.startswith("ISO 4762 M6x")
    force = 14 * math.pi / 4 * part_of(device, "chamber").outside[0].diameter ** 2
    stress = float(found["the chamber's bolts at the relief pressure"].split()[0])
    assert stress == pytest.approx(2 * force / (4 * 20.1), rel=2e-3)  # ISO 898-1 has 20.1 mm² for M6


def test_the_limits_on_the_parts_lie_within_the_study():
    _, device = sized({"tolerance.seats": 1e-5, "tolerance.slots": 0.03, "tolerance.bleed": 0.1})
    drive, slots, bleed = device.drive, part_of(device, "liner").cuts[0], part_of(device, "seat").cuts[1]
    for sign in (-1, 1):
        width, depth = (each + sign * slots.tolerance for each in (slots.width, slots.end - slots.start))
        assert 0.02 < abs(len(slots.angles) * width * depth * 1e-6 / drive.cavity.slots - 1) <= 0.03
        area = math.pi / 4 * (bleed.diameter + sign * bleed.tolerance) ** 2 * 1e-6
        assert 0.08 < abs(area / drive.cavity.bleed - 1) <= 0.1
    for step, diameter in (
        (part_of(device, "seat").bore[0], drive.poppet.diameter),
        (part_of(device, "poppet").outside[2], drive.poppet.stem_diameter),
        (part_of(device, "sleeve").outside[1], drive.sleeve.diameter),
    ):
        assert (step.diameter, step.tolerance) == pytest.approx((diameter * 1e3, 0.01))


def test_the_cutter_the_line_and_the_allowed_mass_reach_the_parts():
    plain = sized(ROOMY)[1]
    heavy = sized(ROOMY | {"rough.tool_mass": 2.0})[1]
    shank = mass_of(part_of(plain, "cutter"))
    assert heavy.drive.head.mass == pytest.approx(plain.drive.head.mass + 2 - shank, rel=1e-4)
    with_line = sized(ROOMY | {"rough.line_volume": 30e-6})[1]
    assert (with_line.construction.chamber, with_line.drive.chamber.volume) == pytest.approx(
        (90e3, 120e-6), rel=0.02
    )
    light = sized(ROOMY | {"allowed.mass": plain.construction.mass - 0.1})[1]
    assert [part_of(each, "generator_body").material.density for each in (plain, light)] == [7800, 2810]


def test_a_bellows_that_holds_more_than_the_chamber_fails():
    sheet, _ = sized(ROOMY | {"requirement.chamber_volume": 20e-6})
    assert [check.name for check in sheet.failures] == ["the least oil that the parts hold"]


@pytest.fixture(scope="module")
def small():
    """Few rings make quick solids."""
    from pulsestand._design.drive.workshop import measure

    sheet, device = sized(ROOMY | {"allowed.rings": 4, "requirement.stroke": 0.3e-3})
    return sheet, device, measure.build(device.construction, device.drive)


def failures_of(small, values=None, **changes):
    from pulsestand._design.drive.workshop import measure

    _, device, built = small
    sheet, drive = Scratch(with_values(DriveInput(), ROOMY)), with_values(device.drive, values or {})
    measure.check_solids(sheet, replace(device.construction, **changes), built, drive, drive.head.preload)
    return {check.name: check.remedy for check in sheet.failures}


def test_the_solids_are_the_drive(small):
    assert failures_of(small) == {}
    _, device, built = small
    masses = [(item.mass, mass_of(item.part)) for item in built.assembly.items]
    assert all(formula == pytest.approx(kernel, rel=0.03) for kernel, formula in masses)
    assert sum(item.mass * len(item.solids) for item in built.assembly.items) <= device.construction.mass


def test_the_parts_and_the_order_of_the_work_are_in_ukrainian(small, ukrainian):
    sheet, _, built = small
    said = [built.assembly.title, *built.assembly.notes, *(meaning for *_, meaning in sheet.inputs())]
    for part in (item.part for item in built.assembly.items):
        features = (*(() if isinstance(part.outside, Block) else part.outside), *part.bore, *part.cuts)
        said += [part.title, part.standard, *part.material[:2], *part.notes]
        said += [getattr(feature, key, "") for feature in features for key in ("note", "thread")]
    assert english_in(" ".join(map(localized, said)), (*DESIGNATIONS, "Shore")) == []
    assert english_left_on(sheet) == []


def test_each_check_of_the_solids_can_fail(small):
    values = small[1].drive.values()
    off = (
        "poppet.mass",
        "sleeve.mass",
        "head.mass",
        "cavity.volume",
        "cavity.slots",
        "poppet.stroke",
        "head.travel",
    )
    names = (
        "seat",
        "liner",
        "poppet",
        "sleeve",
        "coil_spring",
        "cover",
        "tool_holder",
        "head_body",
        "head_spring",
    )
    members = {member.part.name: member for member in small[1].construction.members}
    found = failures_of(
        small, {key: 1.06 * values[key] for key in off}, members=tuple(map(members.get, names))
    )
    assert sum("against drive file" in name for name in found) == 5
    assert "parts that overlap at rest" not in found
    moved = found["parts that overlap at full lift and stroke"]
    assert "poppet with its slotted spring and generator's cover" in moved
    assert "tool holder and head's body" in moved
    assert "They are: sleeve and poppet with its slotted spring; coil" in found["parts that cannot be put in"]


def test_a_part_in_two_pieces_fails_a_check_and_keeps_the_sheet(small):
    from pulsestand._design.drive.workshop.measure import built_and_checked

    _, device, _ = small
    cover = part_of(device, "cover")
    wide = replace(cover.bore[-2], diameter=500)
    broken = replace(device.construction, members=(Member(replace(cover, bore=(wide,))),))
    sheet = Scratch(DriveInput())
    assert built_and_checked(sheet, broken, device.drive, 0) is None
    assert [check.name for check in sheet.failures] == ["solids that the kernel cannot build"]


def test_the_files_hold_the_solids_in_any_language(small, cli, monkeypatch, ukrainian):
    from build123d import import_step

    from pulsestand._design.drive.workshop import files

    sheet, device, built = small
    found = design.DriveDesign(sheet, device.drive.values(), None, None, 0.0, {}, built)
    monkeypatch.setattr(design, "drive", lambda *_, **__: found)
    monkeypatch.setattr(files, "draw", lambda assembly, folder: None)  # the sheets have their own tests
    Path("цех/workshop").mkdir(parents=True)
    facts = cli("design", "drive", "--drawings", "--out", "цех", "--json").facts
    folder, rows = Path("цех/workshop-2").absolute(), {row["part"]: row for row in facts["workshop"]}
    assert (facts["workshop_folder"], Path(facts["drive_file"]).name) == (str(folder), "drive-2.toml")
    assert {Path(row["step"]) for row in rows.values() if row["step"]} | {folder / "assembly.step"} == set(
        folder.glob("*.step")
    )
    assert (rows["bellows"]["step"], rows["bellows"]["drawing"]) == (None, None)
    sleeve = import_step(rows["sleeve"]["step"])
    assert sleeve.volume * 7800e-9 == pytest.approx(rows["sleeve"]["mass_kg"], rel=1e-3)
    text = (folder / "assembly.step").read_text()
    assert all(f"PRODUCT('{name}" in text for name in rows)
    assert text.count("MANIFOLD_SOLID_BREP") == sum(row["quantity"] for row in rows.values())
    with (folder / "parts.csv").open(encoding="utf-8-sig") as file:
        listed = list(csv.DictReader(file))
    assert [row["part"] for row in listed] == list(rows)
    assert (listed[1]["title"], listed[1]["material"]) == ("Seat", "ShKh15 (like 100Cr6)")
    assert sum(float(row["mass_kg"]) for row in listed) == pytest.approx(device.construction.mass, rel=0.02)


def test_a_folder_is_written_whole_and_overwrites_nothing(tmp_path):
    def write(fails=False):
        with atomic_files(tmp_path, "number all") as temp_files:
            (folder := temp_files.new("workshop")).mkdir()
            (folder / "a.step").write_text("a")
            if fails:
                raise OSError("full")

    with pytest.raises(InputError, match="full"):
        write(fails=True)
    assert list(tmp_path.iterdir()) == []
    write()
    write()
    assert sorted(path.parent.name for path in tmp_path.glob("*/a.step")) == ["workshop", "workshop-2"]


def test_without_a_design_there_is_no_folder(cli):
    limits = ("--set", "allowed.length=60 mm", "--set", "search.trials=100")
    facts = cli("design", "drive", "--drawings", *limits, "--json", status=1).facts
    assert (facts["workshop"], facts["workshop_folder"], facts["binding"]) == ([], None, "the length")
    assert [path.name for path in Path("designs").iterdir()] == ["drive.html"]


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("generator.scheme=spool", 'draws only the scheme "poppet"'),
        ("rough.line_volume=120 cm^3", "must be under requirement.chamber_volume"),
        ("tolerance.seats=0 mm", "tolerance.seats must be at least 0.002 mm"),
        ("requirement.stroke=1 mm", 'pip install ".[cad]"'),
    ],
)
def test_refusals_come_before_the_search(cli, monkeypatch, assignment, message):
    monkeypatch.setitem(sys.modules, "build123d", None)
    monkeypatch.delattr("pulsestand._design.drive.design.search")
    assert message in " ".join(
        cli("design", "drive", "--drawings", "--set", assignment, status=2).stderr.split()
    )
    assert not list(Path().iterdir())


def test_a_design_without_drawings_has_no_workshop(tmp_path):
    with pytest.raises(InputError, match="drawings=True"):
        design.DriveDesign(Sheet("", DriveInput()), {}, None, None, 0.0, {}).write_workshop(tmp_path / "w")
