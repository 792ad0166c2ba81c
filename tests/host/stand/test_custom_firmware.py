"""A lab's own copy of the firmware. docs/firmware.md is followed as a reader does."""

import contextlib
import re
from pathlib import Path

import pytest

import pulsestand
from locations import ROOT
from pulsesim.config import board_settings
from pulsesim.config.stand import Setup
from pulsesim.config.wiring import wiring_for
from pulsesim.parameters import with_values
from pulsesim.virtual import firmware_process
from pulsestand import InputError, StandFault
from pulsestand._stand import flash
from pulsestand._stand.flash.stored_config import StoredConfig

PAGE = (ROOT / "docs" / "firmware.md").read_text(encoding="utf-8")
CLEARING = "            return controller.clear()\n"


@pytest.fixture
def copy(tmp_path):
    return pulsestand.write_firmware(tmp_path / "моя копія")


def edit(copy, old, new):
    """Gives the number of the new text's first line."""
    path = copy / "pulsefw" / "commands.py"
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")
    return text[: text.index(old)].count("\n") + 1


def test_the_manuals_command_passes_its_test_only_on_the_copy(pytester, copy):
    for change in re.findall(r"```diff\n(.*?)```", PAGE, re.DOTALL):
        lines = change.splitlines(keepends=True)
        edit(copy, "".join(line[1:] for line in lines if line[0] == " "), "".join(line[1:] for line in lines))
    pytester.makepyfile(test_firmware=re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1])
    pytester.runpytest("--firmware", copy).assert_outcomes(passed=1)
    pytester.runpytest().stdout.fnmatch_lines(["*refuses the command 128*"])


def test_a_copy_is_named_as_custom_and_is_never_overwritten(cli, copy, served):
    checks = cli("doctor", "--port", "sim", "--firmware", copy, "--json").facts["checks"]
    assert "a custom build" in checks[1]["finding"]
    record = "record", "--firmware", copy, "--rate", 1000, "--seconds", 3
    facts = cli(*record, "--port", "sim", "--fault", "estop@1", "--out", "run", "--json", status=3).facts
    assert "custom build" in facts["warnings"][0]
    assert "<td>custom-" in Path(facts["report"]).read_text(encoding="utf-8")
    assert "Give it as --firmware" in cli("sweep", "--resume", "run", "--yes", status=2).stderr
    assert "with that --firmware" in cli(*record, "--port", served.address, status=2).stderr
    assert "overwrites nothing" in cli("firmware", copy, status=2).stderr
    assert "no copy of the firmware" in cli("doctor", "--firmware", "run", status=2).stderr


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("_NONE = -1", "_NONE = -", "SyntaxError"),
        ("_NONE = -1", "_NONE = x", "NameError"),
        (CLEARING, "            return 1 // 0\n", "ZeroDivisionError"),
    ],
)
def test_an_error_shows_its_file_and_line(copy, interpreter, old, new, error):
    line = edit(copy, old, new)
    with pytest.raises(StandFault) as raised, pulsestand.connect("sim", firmware=copy) as stand:
        stand.clear_fault()
    assert f"{copy / 'pulsefw' / 'commands.py'}, line {line}: {error}" in str(raised.value)
    assert ("Install" in str(raised.value), raised.value.code) == (False, "firmware-crash")


def test_a_print_is_shown_and_an_endless_loop_is_ended(copy, interpreter, caplog, monkeypatch):
    edit(copy, CLEARING, "            print('clearing', 7)\n" + CLEARING)
    edit(copy, "            controller.stop()\n", "            while True: pass\n")
    with (  # noqa: PT012
        pytest.raises(StandFault, match="firmware stopped"),
        pulsestand.connect("sim", firmware=copy) as stand,
    ):
        stand.clear_fault()
        monkeypatch.setattr(firmware_process, "_LONGEST_PASS", 0.2)
    assert "printed: clearing 7" in caplog.text


def test_a_dry_run_checks_the_pins_and_the_copy_without_a_board(cli, copy):
    dry = "flash", "--dry-run", "--board"
    facts = cli(*dry, "Pico 2", "--firmware", copy, "--json").facts
    assert (facts["board"], facts["port"], facts["firmware"][:7]) == ("rp2350", None, "custom-")
    assert "Choose from: 26, 27, 28" in cli(*dry, "pico", "--set", "board.pressure_pin=5", status=2).stderr
    assert "pico-w" in cli(*dry, "uno", status=2).stderr
    assert "--board" in cli("flash", "--dry-run", status=2).stderr
    line = edit(copy, "_NONE = -1", "_NONE = -")
    assert (
        f"pulsefw/commands.py, line {line}: SyntaxError"
        in cli(*dry, "esp32", "--firmware", copy, status=2).stderr
    )


def test_flash_replaces_a_custom_build_only_when_told_and_keeps_the_boards_name(copy, tmp_path, monkeypatch):
    setup = with_values(Setup(), {"board.name": "left"})
    stored = board_settings.stand_json(setup, wiring_for("rp2040", setup)[1], copy).encode()
    target = flash.build.stock_target("pico")._replace(version=(1, 28, 0))

    class Building(Exception):
        pass

    def built(target, setup, custom):
        raise Building(f"{setup.board.name} {custom}")

    monkeypatch.setattr(flash, "is_virtual", lambda port: False)
    monkeypatch.setattr(flash, "Repl", contextlib.nullcontext)
    monkeypatch.setattr(flash, "built", built)
    monkeypatch.setattr(flash.install, "identify", lambda repl: target)
    monkeypatch.setattr(flash.install, "stored_files", lambda repl: StoredConfig(stored, stored, b""))
    (tmp_path / "stand.toml").write_text('[limits]\npressure = "11 MPa"\n')
    with pytest.raises(InputError, match=r"custom build .* --firmware stock"):
        pulsestand.flash("COM99")
    with pytest.raises(InputError, match="not an esp32"):
        pulsestand.flash("COM99", board="esp32")
    with pytest.raises(Building, match="left None"):
        pulsestand.flash("COM99", firmware="stock", stand=tmp_path / "stand.toml")
