"""The user's settings, folders and scripts change no result, and lose none."""

import base64
import errno
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import pulsestand
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import specs
from pulsestand import design
from pulsestand._inputs.descriptions import ConfigSources
from pulsestand._inputs.injection import parse_injections
from pulsestand._inputs.plan import read_plan
from pulsestand._inputs.steps import chirp_step
from pulsestand._report.plots import drawing
from pulsestand._storage.folders import checked_file, checked_folder

ONE_POINT = ("sweep", "--port", "sim", "--flow", 6, "--repeats", 2)


def line():
    figure = drawing.new_plot(1)
    figure.subplots().plot([0, 1e6], [-1, 2])
    return figure


def test_no_setting_of_matplotlib_changes_a_figure_and_each_stays_the_users():
    plain = drawing.as_data_url(line)
    own = {
        "text.usetex": True,
        "axes.formatter.use_mathtext": True,
        "savefig.bbox": "tight",
        "font.family": "serif",
    }
    with matplotlib.rc_context(own):
        assert drawing.as_data_url(line) == plain
        assert matplotlib.rcParams["text.usetex"]


def test_settings_that_matplotlib_cannot_be_imported_with(tmp_path):
    (tmp_path / "matplotlibrc").write_bytes("# для дисертації\nfont.size: 30\n".encode("cp1251"))
    script = f"import os\nfrom pulsestand._report.pages.run_page import drawing\n{inspect.getsource(line)}"
    script += "print(drawing.as_data_url(line), os.environ['MPLBACKEND'])"
    environment = os.environ | {"MPLBACKEND": "gone"}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    assert done.stdout.decode().split() == [drawing.as_data_url(line), "gone"], done.stderr


def test_matplotlib_is_imported_only_in_packages_that_load_it_safely():
    root = Path(pulsestand.__file__).parent
    safe = {
        path.parent for path in root.rglob("__init__.py") if "load_matplotlib()" in path.read_text("utf-8")
    }
    sources = [path for path in root.rglob("*.py") if not safe & set(path.parents)]
    assert [
        path for path in sources if re.search(r"^\w+ matplotlib", path.read_text("utf-8"), re.MULTILINE)
    ] == []


@pytest.fixture
def failing_figures(monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("no font")

    monkeypatch.setattr(Figure, "__init__", fail)


def test_a_figure_that_fails_costs_only_itself(cli, failing_figures, caplog):
    assert cli(*ONE_POINT, "--out", "run", "--json").facts["points"][0]["frequency_hz"] > 0
    page = Path("run/report.html").read_text("utf-8")
    assert "<table" in page
    assert b"could not be drawn" in base64.b64decode(re.search('base64,([^"]+)', page)[1])
    assert "(no font)" in caplog.text
    assert len(cli("export", "run", "--format", "csv,svg", "--json").facts["files"]) == 2
    assert "No figure" in cli("export", "run", "--format", "svg", status=2).stderr
    assert cli("analyze", "run", "--json").facts["frequency_hz"] > 0
    assert cli("design", "rod", "--json").facts["passed"]
    simulated = cli("simulate", "--flow", 6, "--plot", "a.png", "--json")
    assert (simulated.facts["frequency_hz"] > 0, "(no font)" in simulated.stderr) == (True, True)


def test_a_report_that_fails_does_not_cost_the_table(cli, failing_figures, monkeypatch):
    monkeypatch.setitem(sys.modules, "pulsestand._report.pages", None)
    assert cli(*ONE_POINT, "--out", "run", "--json").facts["fault"] is None
    assert len(Path("run/points.csv").read_bytes().splitlines()) == 2
    assert "could not be made" in Path("run/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "command",
    [
        *(
            f"design {name} missing.toml --out"
            for name in ("drive", "compare", "cut", "damper", "rod", "bearing")
        ),
        "design map --drive missing.toml --out",
        "spindle missing.toml --out",
        *(f"{name} missing --out" for name in ("report", "export", "analyze", "fit --free chamber.volume")),
        *(
            f"{name} --port missing --out"
            for name in ("sweep --flow 6", "record", "calibrate", "tune", "live")
        ),
        *(f"simulate --flow missing --{name}" for name in ("plot", "fmu")),
    ],
)
def test_each_command_refuses_its_out_before_it_reads_or_connects(cli, monkeypatch, tmp_path, command):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    Path("file").touch()
    said = cli(*command.split(), "~/file/new/out", status=2).stderr
    assert f"Cannot write to {tmp_path / 'file'}" in said
    assert "file is a file" in said
    assert os.listdir() == ["file"]


def test_the_check_of_a_place_leaves_nothing_and_sees_a_bad_name_and_a_full_disk(tmp_path, monkeypatch):
    assert checked_folder(tmp_path / "a/../b/c") == tmp_path / "a/../b/c"
    for check in (checked_folder, checked_file):
        with pytest.raises(pulsestand.InputError, match="Choose another place"):
            check(tmp_path / "new" / ("x" * 300))

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(pulsestand.InputError, match="Free some space"):
        checked_folder(tmp_path / "new")
    assert list(tmp_path.iterdir()) == []


def test_a_script_names_its_files_from_home_and_counts_with_numpy(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    (home / "my.toml").write_text('chamber.volume = "150 cm^3"')
    with pulsestand.connect("sim", drive="~/my.toml", seed=np.uint8(3), rate=np.float32(5000)) as stand:
        run = pulsestand.sweep(stand, flows=np.array([6]), repeats=np.int8(2), out="~/run", note="~/text")
    assert run.recording == home / "run/recording.mcap"
    assert "~/text" in run.rows[0].values()
    table, *_ = pulsestand.export(Path("~/run"), others=["~/run"], out="~", end=np.float32(0.1))
    assert table == home / "points.csv"
    assert pulsestand.load("~/run", end=np.int64(1)).rate == 5000
    assert pulsestand.simulate(np.array(6)).write_plot("~/a.svg") == home / "a.svg"
    assert chirp_step(np.array([10, 100]), np.int32(5)) == chirp_step("10:100", 5)
    assert os.listdir() == ["home"]


def test_each_public_function_with_a_path_makes_its_arguments_plain():
    public = [getattr(module, name) for module in (pulsestand, design) for name in module.__all__]
    public += [method for each in filter(inspect.isclass, public) for method in vars(each).values()]
    with_paths = [
        each for each in filter(inspect.isfunction, public) if "PathLike" in str(inspect.signature(each))
    ]
    assert len(with_paths) > 25
    assert [each for each in with_paths if each.__code__ is not pulsestand.load.__code__] == []


def test_choices_ignore_letter_case(tmp_path):
    for kind, description in (("drive", Drive()), ("stand", Setup())):
        for key, spec in specs(description).items():
            for choice in spec.choices[:5]:
                (tmp_path / "a.toml").write_text(f'{key} = "{choice.upper()}"')
                files = dict.fromkeys(("drive", "stand")) | {kind: tmp_path / "a.toml"}
                read = ConfigSources.read(**files, overrides=None, warn_now=False)
                assert (read.drive_values | read.stand_values)[key] == choice
    plan = 'format = 2\n[[series]]\nper_turn = [2.5, 3.5]\ndirection = "Down"\n'
    plan += 'limits."2.5 Per Turn".stroke.min = "1 mm"'
    (tmp_path / "a.toml").write_text(plan)
    planned, targets, _ = read_plan(tmp_path / "a.toml", Drive())
    assert planned.limits[0].target == targets[1]
    assert ConfigSources.read("Cavity", None, None).drive().generator.model == "cavity"
    assert read_plan("Study", Drive()) == read_plan("study", Drive())
    assert parse_injections(["EStop@3"]) == parse_injections(["estop@3"])
