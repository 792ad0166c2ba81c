"""With a Pico and an ESP32 behind a bridge both plugged in, no drive starts without a word."""

import contextlib
from pathlib import Path
from types import SimpleNamespace

import pytest

import pulsestand
from pulsesim.config.board_settings import firmware_digest
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.virtual.server import Server
from pulsesim.virtual.stand import VirtualStand
from pulsesim.virtual.transports import Listener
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
    assert ("COM7" in facts["warnings"][-2], facts["port"], facts["board"]) == (
        True,
        served.address,
        "virtual",
    )
    assert f"Running on the virtual board at {served.address}" in result.stderr
    assert f"<td>{served.address}</td>" in Path(facts["report"]).read_text(encoding="utf-8")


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


@pytest.fixture
def named(monkeypatch):
    """Two served stands, which USB lists as Picos."""
    with contextlib.ExitStack() as owned:
        stands = [
            VirtualStand(Drive(), with_values(Setup(), {"board.name": name})) for name in ("Лівий", "right")
        ]
        servers = [owned.enter_context(Server(stand, Listener())) for stand in stands]
        found = [
            SimpleNamespace(
                device=server.address, description="Pico", serial_number=f"E66{n}", vid=0x2E8A, pid=5
            )
            for n, server in enumerate(servers)
        ]
        monkeypatch.setattr(port.list_ports, "comports", lambda: found)
        monkeypatch.setattr("pulsestand._stand.flash.images.boot_drives", list)
        yield servers, found


def test_boards_are_listed_without_moving_and_one_in_use_is_left_alone(cli, named):
    (left, right), found = named
    truth = Truth(left.stand.plant)
    with pulsestand.connect(right.address) as busy:
        busy.hold_frequency(40)
        listed = {board["serial_number"]: board for board in cli("boards", "--json").facts["boards"]}
        assert busy.measure(2).reached
    assert [listed["E660"][key] for key in ("chip", "name", "firmware")] == [
        "virtual",
        "Лівий",
        firmware_digest(),
    ]
    assert "in use" in listed["E661"]["note"]
    assert not any(block.rv_current for block in truth.blocks.copy())
    found.clear()
    assert "No board" in cli("boards").stdout


def test_a_port_is_a_name_or_a_serial_number(cli, named):
    (left, right), found = named
    for wish, server in (("лівий", left), ("e661", right)):
        assert server.address in cli("doctor", "--port", wish).stdout
    assert "(right, E661)" in cli("clear", "--port", "middle", status=2).stderr
    assert "flashed with right" in cli(*SWEEP, "--port", "right", "--set", "board.name=left", status=2).stderr
    assert "looks like a port" in cli("flash", "--set", "board.name=COM3", status=2).stderr
    found[0].serial_number = "E661"
    assert "are all called" in cli("clear", "--port", "E661", status=2).stderr


def test_flash_knows_a_served_stand_before_it_looks_for_a_repl(cli, served_on_each, monkeypatch):
    monkeypatch.delattr("pulsestand._stand.flash.Repl")
    assert "needs no flashing" in cli("flash", "--port", served_on_each.address, status=2).stderr
