"""With a Pico and an ESP32 behind a bridge both plugged in, no drive starts without a word."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from pulsestand._cli.terminal import operator
from pulsestand._stand.link import port
from rig import Truth

SWEEP = "sweep", "--freq", 40, "--repeats", 2, "--rate", 1000, "--json"


@pytest.fixture
def plugged(served, monkeypatch):
    """The served stand is the Pico. Nothing ever opens the other port."""
    found = [
        SimpleNamespace(device="COM7", description="CP2102", serial_number=None, vid=0x10C4, pid=1),
        SimpleNamespace(device=served.address, description="Pico", serial_number=None, vid=0x2E8A, pid=5),
    ]
    monkeypatch.setattr(port.list_ports, "comports", lambda: found)
    return found


@pytest.fixture
def at_a_terminal(monkeypatch):
    monkeypatch.setattr(operator, "sys", SimpleNamespace(stdin=SimpleNamespace(isatty=lambda: True)))


def test_a_script_is_warned_of_both_and_the_run_records_its_port(cli, served, plugged, caplog):
    result = cli(*SWEEP)
    facts = result.facts
    assert f"Using {served.address} (Pico), but the stand may be on COM7 (CP2102)" in caplog.text
    assert ("COM7" in facts["warnings"][-1], facts["port"], facts["board"]) == (
        True,
        served.address,
        "virtual",
    )
    assert f"Running on the virtual board at {served.address}" in result.stderr
    assert f"port {served.address}" in Path(facts["report"]).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "command", [SWEEP, ("record", "--freq", 40), ("tune",), ("live", "--no-browser"), ("flash",)]
)
def test_a_terminal_is_asked_before_anything_moves(cli, served, plugged, at_a_terminal, command):
    truth = Truth(served.stand.plant)
    told = cli(*command, typed="\n", status=2).stderr
    assert all(word in told for word in ("Pico", "CP2102", "Nothing was started"))
    assert not any(block.rv_current for block in truth.blocks.copy())


def test_an_answer_or_a_single_board_lets_it_go_on(served, plugged, at_a_terminal, monkeypatch):
    monkeypatch.setattr("pulsestand._cli.terminal.output.prompt", lambda question: "y")
    assert operator.confirmed_port(None, yes=False) == served.address
    monkeypatch.setattr("pulsestand._cli.terminal.output.prompt", lambda question: "n")
    assert operator.confirmed_port(None, yes=True) is None
    del plugged[0]
    assert operator.confirmed_port(None, yes=False) is None
