"""A lab's copy of the firmware, flashed to an emulated board."""

import pytest

import pulsestand

PANICS = pytest.mark.xfail(reason="the emulated chip panics after it is flashed again: see docs/boards.md")
pytestmark = pytest.mark.parametrize("image", ["rp2", pytest.param("esp32", marks=PANICS)], indirect=True)


def test_a_custom_build_shows_its_mistake_runs_when_mended_and_is_not_replaced_unasked(board, cli, tmp_path):
    copy = pulsestand.write_firmware(tmp_path / "copy")
    path, flash = copy / "pulsefw" / "app.py", ("flash", "--port", board.port)
    sound = path.read_text(encoding="utf-8")
    line = sound[: sound.index("self._inbox = Inbox()")].count("\n") + 1
    path.write_text(sound.replace("self._inbox = Inbox()", "self._inbox = Inbx()"), encoding="utf-8")
    assert f"pulsefw/app.py, line {line}: NameError" in cli(*flash, "--firmware", copy, status=3).stderr
    path.write_text(sound, encoding="utf-8")
    facts = cli(*flash, "--firmware", copy, "--set", "board.name=Верстат 2", "--json").facts
    assert (facts["name"], facts["firmware"][:7]) == ("Верстат 2", "custom-")
    assert "left as it is" in cli(*flash, status=2).stderr
