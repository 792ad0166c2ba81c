"""The library does what the command line does, and shows itself in a notebook."""

import ast
import csv
import inspect
import operator
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import pulsestand
from pulsestand import design

HOST = Path(pulsestand.__file__).parent
# The ways in may read their arguments, and format what they show. The rest is work, and must be public.
ARGUMENTS = {"choose_folder", "choose_board", "checked_file", "checked_folder"}
ARGUMENTS |= {
    "CompareInput",
    "CutInput",
    "CUT_FORMAT",
    "LEFT_OPEN",
    "DriveInput",
    "EXAMPLES",
    "DamperInput",
    "RodInput",
    "BearingInput",
    "BEARING_EXAMPLES",
    "BEARING_FORMAT",
    "SpindleInput",
}
FORMATTING = {"details_of", "run_facts", "fitted_rows", "USUAL_NAME", "write_beside", "CODES", "atomic_files"}
FORMATTING |= {"Design", "Sheet", "Line", "Note", "Table", "sheet_of", "word", "fit_of", "regression_facts"}
FORMATTING |= {"tuned_facts", "tuned_remarks", "tuned_rows", "differences", "verdict_of", "verdicts_in_words"}
FORMATTING |= {
    "COLUMNS",
    "SIMULATED",
    "target_of",
    "judgement",
    "findings_of",
    "responses_in_words",
    "SPREAD_HEADER",
    "spread_cells",
    "tables_of",
}
FORMATTING |= {"notices_of", "basis_of", "sources_of", "Segment", "TEMPLATES", "script_hashes"}
SERVING = {"Station", "station_of", "start_virtual", "outcome_of", "recordings_in"}
LIVE_SCOPE = {"frames.py", "headline.py", "overlay.py", "scope.py"}
MARKUP = "<script>alert(1)</script>"


def private_work(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in names:
            top, layer, *_ = *name.split("."), ""
            below = layer.startswith("_") and layer not in ("_basics", "_inputs", "_cli", "_live")
            if top == "pulsestand" and below and name.split(".")[-1] not in ARGUMENTS | FORMATTING | SERVING:
                yield name


def test_the_command_line_and_the_dashboard_work_through_the_library():
    assert list(private_work("from .._experiment.runner import start_run", "pulsestand._cli"))
    for way in ("_cli", "_live"):
        for path in (HOST / way).rglob("*.py"):
            package = ".".join(path.relative_to(HOST.parent).parts[:-1])
            if path.name not in LIVE_SCOPE:
                assert list(private_work(path.read_text("utf-8"), package)) == [], path


def test_help_loads_nothing_heavy():
    code = "import sys, pulsestand._cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A plan that is interrupted after its first point, and resumed."""
    folder = tmp_path_factory.mktemp("library")
    plan = folder / "plan.toml"
    plan.write_text(f'format = 1\ntitle = "{MARKUP}"\n[[series]]\nname = "{MARKUP}"\nflow = "3,6,9"\n')

    class Leaving(pulsestand.Operator):
        def show(self, progress):
            if progress.point:
                raise KeyboardInterrupt

        def receive(self, run):
            self.run = run

    operator = Leaving()
    with pulsestand.connect("sim") as stand, pytest.raises(KeyboardInterrupt):
        pulsestand.sweep(stand, plan=plan, repeats=2, out=folder / "run", operator=operator)
    assert len(operator.run.points) == 1
    return pulsestand.resume(folder / "run")


def test_a_resumed_plan_gives_the_rows_of_its_table(run):
    assert run.complete
    assert [row["flow_lpm"] for row in run.rows] == [3, 6, 9]
    with run.table.open(encoding="utf-8-sig") as file:
        assert list(next(csv.DictReader(file))) == list(run.rows[0])


def test_results_are_in_si_and_show_a_table_and_a_plot(run, tmp_path):
    analysis = pulsestand.analyze(run.recording, point=2, flow=6, out=tmp_path)
    assert analysis.pressure_max.mean == pytest.approx(run.points[1].pressure_max.mean, rel=0.01)
    start = {"chamber.volume": "150 cm^3"}
    fit = pulsestand.fit(run.recording, free=["chamber.volume"], overrides=start, out=tmp_path / "d.toml")
    model = pulsestand.simulate(6)
    assert fit.parameters["chamber.volume"] == pytest.approx(model.parameters["chamber.volume"], rel=0.05)
    for result in (run, run.points[0], analysis, fit, model, design.rod()):
        html = result._repr_html_()
        (tmp_path / f"{type(result).__name__}.html").write_text(html, encoding="utf-8")
        assert ("<table" in html, "<img" in html, "<script" in html) == (True, True, False)
    assert "&lt;script&gt;" in run._repr_html_()


def test_record_and_export(tmp_path):
    with pulsestand.connect("sim") as stand:
        with pytest.raises(pulsestand.InputError, match="fill the disk"):
            pulsestand.record(stand, flow=6)
        run = pulsestand.record(stand, flow=6, seconds=0.5, runs=tmp_path)
    table, waveforms = pulsestand.export(run.recording, format=["csv"], end=0.1)
    assert table.exists()
    assert len(pulsestand.load(waveforms).time) == 1000


def test_nobody_can_do_a_manual_step_on_a_real_stand(tmp_path, monkeypatch):
    with pulsestand.connect("sim") as stand:
        monkeypatch.setattr("pulsestand._stand.station.Station.simulated", False)
        with pytest.raises(pulsestand.InputError, match="manual steps"):
            pulsestand.sweep(stand, plan="study", out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_doctor_flash_and_calibrate(tmp_path):
    checkup = pulsestand.doctor("sim")
    assert checkup.passed
    assert "pressure loop" in checkup._repr_html_()
    with pytest.raises(pulsestand.InputError, match="needs no flashing"):
        pulsestand.flash("sim")
    made = pulsestand.calibrate("sim", pressure=[0, 8], rv={0.4: 2.3, 0.9: 12.9}, out=tmp_path / "c.toml")
    assert made.pressure.slope == pytest.approx(1e9, rel=0.02)


@pytest.mark.parametrize("name", ["load", "analyze", "fit", "design.cut", "design.damper"])
def test_each_reader_of_files_lists_the_same_options_and_refuses_a_misspelt_one(name):
    function = operator.attrgetter(name)(pulsestand)
    defaults = {key: each.default for key, each in inspect.signature(function).parameters.items()}
    shared = dict.fromkeys(("rate", "decimal", "time_unit", "sheet", "channel", "unit")) | {"resample": False}
    assert shared.items() <= defaults.items()
    with pytest.raises(TypeError, match="'chanel'"):
        function("a.csv", chanel=1)
