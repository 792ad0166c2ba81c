"""`pulsestand design drive`."""

import html
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from leftovers import english_in
from locations import FORMATS
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import Drive, reference
from pulsesim.parameters import with_values
from pulsesim.units import LPM
from pulsestand._design.drive.inputs import EXAMPLES, DesignRequirement, DriveInput, Tolerance
from pulsestand._design.drive.margins import show_margins
from pulsestand._design.drive.proof import at_the_ends
from pulsestand._design.drive.tolerances import Study, draws, failed
from pulsestand._design.sheet import Sheet
from pulsestand._inputs.descriptions import ConfigSources, read_description
from sheet_checks import english_left_on

WANTED = ("min_frequency=20 Hz", "max_frequency=80 Hz", "stroke=0.5 mm", "opening_pressure=8 MPa")


def test_a_design_meets_its_requirement_holds_when_made_and_runs_on_its_stand(cli):
    wanted = [f"--set=requirement.{each}" for each in WANTED]
    facts = cli("design", "drive", *wanted, "--set=tolerance.draws=48", "--out", "mine.toml", "--json").facts
    drive = with_values(Drive(), facts["parameters"])
    assert drive.generator.model == "cavity"
    assert (drive.poppet.stem_diameter, drive.cavity.slots) == pytest.approx(
        (facts["stem_mm"] * 1e-3, facts["slots_mm2"] * 1e-6)
    )
    assert (drive.drain.length, drive.drain.bore, drive.drain.compliance) == pytest.approx(
        (1, facts["drain_bore_mm"] * 1e-3, facts["drain_compliance_cm3_per_mpa"] * 1e-12), rel=1e-6, abs=0
    )
    assert {"jets.choking", "jets.reynolds", "jets.force"} <= facts["tolerances"].keys()
    assert facts["life_h"] >= 6000
    for word, count in (("fatigue", 4), ("buckling", 3), ("surge", 4), ("contact stress", 2)):
        assert sum(word in check["name"] for check in facts["checks"]) == count
    low, high = facts["flow_min_lpm"] * LPM, facts["flow_max_lpm"] * LPM
    slow, middle, fast = (steady_cycle(drive, flow, 0.5) for flow in (low, (low + high) / 2, high))
    assert (slow.frequency, fast.frequency) == pytest.approx((20, 80), rel=0.01)
    assert (slow.pressure_max, fast.pressure_max) == pytest.approx((8e6, 8e6), rel=0.02)
    assert fast.drain_pressure_max < 0.1e6
    assert middle.stroke == pytest.approx(0.5e-3, rel=0.1)

    random = np.random.default_rng(7)
    spans = {key: span for key, span in facts["tolerances"].items() if "." in key}
    assert spans["head.damping"] == pytest.approx([drive.head.damping / 2, drive.head.damping * 2])
    for _ in range(30):
        made = with_values(drive, {key: random.uniform(*span) for key, span in spans.items()})
        assert steady_cycle(made, random.uniform(low, high), fast=True).regime == "regular"

    for part, travel in (("poppet", drive.poppet.stroke), ("head", drive.head.travel)):
        a, radius, rings = (facts[f"{part}_spring_{name}"] for name in ("section_mm", "radius_mm", "rings"))
        own = getattr(drive, part)
        assert type(rings) is int
        assert rings <= 14
        assert a >= 2
        bridges = (1 + 0.68 * a / radius) * rings / (rings + 0.11)
        assert own.stiffness == pytest.approx(bridges * 1.035 * 215e6 * a**4 / radius**3 / rings, rel=1e-5)
        assert 1.22 * own.stiffness * (own.preload + travel) * radius / a**3 <= 1000

    sheet = html.unescape(Path("mine.html").read_text(encoding="utf-8"))
    assert "leaves out the cutter's swept volume" in sheet
    assert "hanging open" in sheet
    read = cli("simulate", "--drive", "mine.toml", "--flow", 3, "--json").facts
    assert read["parameters"] == pytest.approx(facts["parameters"])
    files = ("--drive", "mine.toml", "--stand", "mine-stand.toml")
    swept = cli("sweep", "--port", "sim", *files, "--freq", "20,80", "--repeats", 2, "--json").facts
    assert [point["reached"] for point in swept["points"]] == [True, True]
    stand = ConfigSources.read(None, "mine-stand.toml", None).setup()
    assert stand.displacement_sensor.span * 1e3 == pytest.approx(facts["displacement_range_mm"]) == 1
    assert drive.head.travel < stand.limits.stroke < stand.displacement_sensor.ends[1]
    assert swept["warnings"] == []


def study(drive, tolerance):
    tolerance = replace(tolerance, choking=1, reynolds=0, flow_force=0)
    ends = at_the_ends(drive, DesignRequirement(max_frequency=60))
    return Study.of(drive, tolerance, ends)


def test_loose_tolerances_break_a_drive_that_close_ones_do_not():
    for tolerance, breaks in (
        (Tolerance(damping=1.5), False),
        (Tolerance(damping=1.5, seats=1e-3, slots=0.5), True),
    ):
        made = study(reference("poppet", "cavity"), tolerance)
        assert bool(failed(made.run(draws(made.spans, 24, 0, 1.0), 1))) == breaks


def test_the_margins_of_the_cavity_drive_lie_within_its_known_window():
    sheet = Sheet("", DriveInput())
    show_margins(sheet, study(reference("poppet", "cavity"), Tolerance()))
    assert 0 < sheet.facts["chatter_margin_percent"] < 100 * (1 - 8 / 14)
    assert 0 < sheet.facts["hanging_margin_percent"] < 100 * (18 / 14 - 1)
    assert sheet.facts["tightest"][0]["key"].endswith("diameter")
    assert english_left_on(sheet) == []


@pytest.mark.parametrize(
    ("assignment", "binding"),
    [("requirement.opening_pressure=30 MPa", "pump's pressure"), ("allowed.length=60 mm", "length")],
)
def test_no_design_found_says_what_was_searched(cli, assignment, binding):
    facts = cli(
        "design", "drive", "--set", assignment, "--set", "search.trials=150", "--json", status=1
    ).facts
    assert binding in facts["binding"]
    assert facts["verdict"].startswith("No design found")
    assert "In 150 trials, the search sized 10 poppet drives" in facts["verdict"]
    assert "impossible" not in facts["verdict"]
    assert (facts["drive_file"], facts["flow_max_lpm"]) == (None, None)
    assert [path.name for path in Path("designs").iterdir()] == ["drive.html"]


def test_the_search_and_its_json_do_not_depend_on_the_language(cli):
    asked = ("design", "drive", "--set", "allowed.length=60 mm", "--set", "search.trials=100", "--json")
    english, ukrainian = (cli("--language", code, *asked, status=1) for code in ("en", "uk"))
    assert english.facts | {"sheet": ""} == ukrainian.facts | {"sheet": ""}
    assert "Пошук розрахував 7 варіантів привода" in ukrainian.stderr
    assert english_in(ukrainian.stderr) == []


def test_the_example_file_gives_the_example_and_format_1_still_opens(cli):
    Path("in.toml").write_text(cli("design", "drive", "--example").stdout, encoding="utf-16")
    example = Sheet("", DriveInput()).inputs()
    for path in ("in.toml", FORMATS / "design-drive-1.toml"):
        assert Sheet("", read_description(DriveInput(), "design drive", path, None)).inputs() == example


def test_the_thesis_is_an_example_with_its_own_limits(cli):
    Path("in.toml").write_text(cli("design", "drive", "--example", "thesis").stdout, encoding="utf-8")
    read = read_description(DriveInput(), "design drive", "in.toml", None)
    assert Sheet("", read).inputs() == Sheet("", EXAMPLES["thesis"]).inputs()
    wanted, allowed = read.requirement, read.allowed
    assert (wanted.min_stroke, wanted.stroke, wanted.min_frequency, wanted.max_frequency) == pytest.approx(
        (0.8e-3, 2e-3, 20, 100)
    )
    assert (allowed.pump_flow / LPM, allowed.mass, wanted.life / 3600) == pytest.approx((15, 6, 6000))
    assert "thesis" in cli("design", "drive", "--example", "theses", status=2).stderr


@pytest.mark.parametrize(
    "assignment",
    ["requirement.min_stroke=2 mm", "drain.length=1 cm", "drain.bore=1 mm", "steel.endurance=2 GPa"],
)
def test_keys_that_contradict_are_refused_by_name(cli, assignment):
    assert assignment.split("=")[0] in cli("design", "drive", "--set", assignment, status=2).stderr
