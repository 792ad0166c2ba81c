"""A report of several runs holds all of them, and passes only if they all do."""

import base64
import csv
import re
import shutil
from pathlib import Path

import openpyxl
import pytest
from scipy.io import loadmat

import pulsestand

FORMATS = Path(__file__).parents[2] / "formats"


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """Two drives against one limit, of which the second fails it."""
    folder = tmp_path_factory.mktemp("batch")
    (plan := folder / "plan.toml").write_text(
        '[limits]\nstroke = ["1.7 mm", "2 mm"]\n[[series]]\nflow = "4"\n'
    )
    for name, overrides in {"good": {}, "=short": {"head.preload": "3.4 mm"}}.items():
        with pulsestand.connect("sim", overrides=overrides, rate=2000) as stand:
            pulsestand.sweep(stand, plan=plan, repeats=2, out=folder / name)
    return folder / "good", folder / "=short"


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_json_the_table_and_the_page_hold_every_run(cli, batch, every_picture):
    facts = cli("report", *batch, "--out", "both", "--json").facts
    good, short = facts["runs"]
    assert (facts["passed"], good["passed"], short["passed"]) == (False, True, False)
    assert (facts["points"], Path(short["recording"]).parent) == (good["points"], batch[1])
    assert short["points"][0]["stroke_mm"] < 1.7 < good["points"][0]["stroke_mm"]
    assert [(check["run"], check["passed"]) for check in facts["checks"]] == [
        ("good", True),
        ("=short", False),
    ]
    assert [row["run"] for row in rows_of(facts["table"])] == ["good", "'=short"]

    page = Path(facts["report"]).read_text(encoding="utf-8")
    differences, *tables = re.findall("<table>.*?</table>", page, re.DOTALL)
    assert re.findall("<tr><td>(.*?)</td>", differences) == ["head.preload"]
    assert all(">good<" in table and ">=short<" in table for table in tables)
    assert "all passed" not in page
    pictures = re.findall('base64,([^"]+)', page)
    assert (len(pictures), b"=short" in base64.b64decode(pictures[0])) == (4, True)


def test_the_terminal_and_the_notebook_start_with_what_differs(cli, batch):
    printed = cli("report", *batch, "--out", "both").stdout
    assert re.match(r"what differs +good +=short\nhead.preload .*3.4 mm", printed)
    assert "=short: FAILED: stroke check" in printed
    run = pulsestand.report(batch[0], others=batch[1:], out="again")
    assert [member.passed for member in run.runs] == [True, False]
    assert re.search("head.preload.*=short: 4 L/min", run._repr_html_(), re.DOTALL)


def test_every_export_holds_every_run(cli, batch):
    files = cli("export", *batch, "--format", "csv,xlsx,mat,svg", "--out", "out", "--json").facts["files"]
    names = {Path(file).name for file in files}
    assert {"waveforms-good-simulated.csv", "waveforms--short-simulated.csv", "point-01--short.svg"} < names
    assert len(rows_of("out/points.csv")) == 2
    book = openpyxl.load_workbook("out/run.xlsx")
    assert [row[0] for row in book["Points"].values][2:] == ["good", "=short"]
    assert [row[0] for row in book["Curves"].values][3] == "=short, Series 1, measured"
    assert book.sheetnames[-2:] == ["Waveforms 1", "Waveforms 2"]
    good, short = (loadmat(f"out/run-{name}.mat", simplify_cells=True) for name in ("good", "-short"))
    assert list(short["points"]["run"]) == ["good", "=short"]
    assert short["displacement_mm"].max() < good["displacement_mm"].max() - 0.1


def test_runs_of_any_kind_and_age_go_together_and_one_with_a_fault_fails_them(batch, tmp_path):
    shutil.copy(FORMATS / "recording-1.mcap", tmp_path / "tripped.mcap")
    others = [tmp_path / "tripped.mcap", FORMATS / "recording-3.mcap", FORMATS / "recording-4.mcap", batch[0]]
    run = pulsestand.report(batch[0], others=others, out=tmp_path)
    assert (run.passed, run.fault.code) == (False, "estop")
    assert [member.passed for member in run.runs] == [True, False, True, True, True]
    assert len({row["run"] for row in run.rows}) == 5
