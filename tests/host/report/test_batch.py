"""A report of several runs holds all of them, and passes only if they all do."""

import base64
import csv
import re
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from scipy.io import loadmat

import pulsestand
from locations import FORMATS
from pulsestand._inputs.calibration import Calibration, SensorFit
from pulsestand._inputs.plan import Plan, Series
from pulsestand._inputs.steps import sweep_steps
from pulsestand._inputs.target import Target
from pulsestand._report import read_runs
from pulsestand._report.batch import differences
from pulsestand._report.run import details_of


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
    first, *tables = re.findall("<table>.*?</table>", page[: page.index("<h2>Method")], re.DOTALL)
    assert re.findall("<tr><td>(.*?)</td>", first) == ["head.preload"]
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


def test_runs_whose_names_make_one_file_name_keep_their_own_pictures(batch, tmp_path, every_picture):
    first, second = (
        shutil.copytree(run, tmp_path / name) for run, name in zip(batch, ("1.5", "1,5"), strict=True)
    )
    page = pulsestand.report(first, others=[second], out=tmp_path / "both").report.read_text(encoding="utf-8")
    assert len(set(re.findall('base64,([^"]+)', page))) == 4
    files = pulsestand.export(first, others=[second], format="mat", out=tmp_path / "out")
    assert [file.name for file in files] == ["run-1-1-5.mat", "run-2-1-5.mat"]


def long_sweep(middle):
    return {
        "steps": sweep_steps(Plan(), [Target("frequency", f) for f in [*range(10, 20), middle, 30, 40]], 2)
    }


def calibrated(top):
    return {"calibration": Calibration("2026-01-05", SensorFit((0.004, 0.02), (0.0, top), 1e4))}


@pytest.mark.parametrize(
    ("key", "ours", "theirs"),
    [
        ("targets", long_sweep(21), long_sweep(22)),
        ("calibration", calibrated(16e6), calibrated(17e6)),
        ("warm-up", {"plan": Plan(warm_up=(1e-4, 60))}, {"plan": Plan(warm_up=(1e-4, 600))}),
        ("zeroing", {"plan": Plan(zero=True)}, {"plan": Plan()}),
        ("idle check", {"plan": Plan(idle_check=True)}, {"plan": Plan()}),
        ("trial frequency", {"plan": Plan(trial_frequency=40)}, {"plan": Plan(trial_frequency=50)}),
        *(
            (key, *({"plan": Plan(series=(Series("", 0, **{field: value}),))} for value in values))
            for key, field, values in [
                ("opening pressure", "opening_pressure", (8e6, 9e6)),
                ("instruction", "instruction", ("Fit the short hose.", "Fit the long hose.")),
                ("note: rate", "notes", ({"rate": "slow"}, {"rate": "fast"})),
            ]
        ),
    ],
)
def test_no_setting_differs_unnoticed(batch, key, ours, theirs):
    both = read_runs([batch[0], batch[0]], None)
    for run, changes in zip(both.runs, (ours, theirs), strict=True):
        findings = details_of(run).findings
        findings.header = replace(findings.header, **changes)
    assert list(differences(both)) == [key]
