import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pulsesim.config import board_settings
from pulsesim.virtual.firmware_process import micropython_command
from translations.build import compile_all

pytest_plugins = ["pytester"]

_ANY_SPEED = {"deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=150, derandomize=True, database=None, **_ANY_SPEED)
settings.register_profile("fuzz", max_examples=5000, derandomize=False, **_ANY_SPEED)
settings.load_profile("quick")

# The tests fill the cores themselves. tests/host/basics/test_parallel.py tries more.
os.environ.setdefault("PULSESTAND_CORES", "1")
os.environ.pop("PULSESTAND_LANGUAGE", None)

compile_all()  # a .po file may have changed since the install

# A shell's background job ignores SIGINT, and so would every process to which a test sends Ctrl-C.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _failed_if_skipped((yield), item)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _failed_if_skipped((yield), collector)


def _failed_if_skipped(report, node):
    """CI has all that the tests need, so a skip there is a test that has silently stopped running."""
    if report.skipped and os.environ.get("PULSESTAND_NO_SKIPS") and not node.get_closest_marker("may_skip"):
        report.outcome, report.longrepr = "failed", f"Skipped, which CI does not allow: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def no_figure_fails_unseen(request, caplog):
    """The product goes on without a figure that fails. A test must not, unless it takes `failing_figures`."""
    yield
    if "failing_figures" not in request.fixturenames:
        said = [record.getMessage() for record in caplog.get_records("call")]
        assert not [text for text in said if text.startswith(("A figure could not", "The report could not"))]


@pytest.fixture
def ukrainian(monkeypatch):
    monkeypatch.setenv("PULSESTAND_LANGUAGE", "uk")


@pytest.fixture(params=["micropython", "cpython"])
def interpreter(request, monkeypatch):
    """Runs the test with the virtual stand's firmware on each interpreter."""
    monkeypatch.setenv("PULSESTAND_INTERPRETER", request.param)
    if request.param == "micropython" and not micropython_command():
        pytest.skip("there is no MicroPython with viper for this computer")
    return request.param


@pytest.fixture
def micropython():
    """Runs a script of tests/firmware/scripts on MicroPython, and returns the JSON of its last line."""
    if not micropython_command():
        pytest.skip("there is no MicroPython with viper for this computer")
    scripts = Path(__file__).parent / "firmware" / "scripts"

    def run(script, *arguments):
        paths = (scripts / script, board_settings.PACKAGE.parent)
        command = [*micropython_command(), "-X", "heapsize=16M", *paths, *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert result.returncode == 0, result.stdout + result.stderr
        return json.loads(result.stdout.splitlines()[-1])

    return run


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    from typer.testing import CliRunner

    from pulsestand._cli import app

    monkeypatch.chdir(tmp_path)
    runner = CliRunner()
    runner.mix_stderr = False  # for click before 8.2

    def run(*arguments, status=0, typed=None):
        result = runner.invoke(app, list(map(str, arguments)), input=typed, catch_exceptions=False)
        assert result.exit_code == status, result.stdout + result.stderr
        result.facts = json.loads(result.stdout) if "--json" in arguments else None
        return result

    return run


@pytest.fixture
def spawn(tmp_path):
    """Starts the command line as a process of its own, and kills it after the test."""
    processes = []

    def start(*arguments, **options):
        command = [sys.executable, "-m", "pulsestand", *map(str, arguments)]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        processes.append(subprocess.Popen(command, encoding="utf-8", cwd=tmp_path, **(pipes | options)))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()
