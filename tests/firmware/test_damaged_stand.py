"""Whatever happens to stand.json, RV's pin is taken, the board says so, and `flash` forgets nothing."""

import json

import pytest

from pulsesim.config import board_settings
from pulsesim.config.chips import CHIPS
from pulsesim.config.stand import Setup
from pulsesim.config.wiring import wiring_for
from pulsesim.parameters import with_values
from pulsestand import InputError
from pulsestand._stand.flash import build, stored_config
from pulsestand._stand.link import faults

SETUP = with_values(Setup(), {"rv.polarity": "inverted", "board.rv_pin": "13", "limits.pressure": 11e6})
WIRING = {"inverted": True, **wiring_for("esp32", SETUP)[1]}
SOUND = board_settings.stand_json(SETUP, WIRING).encode()
RELEASED = json.dumps({key: value for key, value in json.loads(SOUND).items() if key != "crc"}).encode()
BOOT = build.boot_script(WIRING).encode()

DAMAGES = {
    "missing": lambda text: None,
    "empty": lambda text: b"",
    "cut": lambda text: text[:-30],
    "erased": lambda text: b"\xff" * len(text),
    "a list": lambda text: b"[]",
    "no keys": lambda text: b"{}",
    "a pin as text": lambda text: text.replace(b'"rv": 13', b'"rv": "13"'),
    "another pin": lambda text: text.replace(b'"rv": 13', b'"rv": 19'),
    "another polarity": lambda text: text.replace(b'"inverted": true', b'"inverted": false'),
    "another description": lambda text: text.replace(b'\\"inverted\\"', b'\\"normal\\"'),
}
ONLY_THE_CRC_SHOWS = {"another limit": lambda text: text.replace(b"11000000.0", b"19000000.0")}
ALL_DAMAGES = DAMAGES | ONLY_THE_CRC_SHOWS


@pytest.fixture
def boot(micropython, tmp_path):
    def boot(script, stand, chip, pin, resistor):
        (tmp_path / "boot.py").write_bytes(script)
        (tmp_path / "main.py").write_bytes((board_settings.START_FOLDER / "main.py").read_bytes())
        if stand is not None:
            (tmp_path / "stand.json").write_bytes(stand)
        return micropython("damaged_boot.py", tmp_path, chip, pin, resistor)

    return boot


@pytest.mark.parametrize("damage", ALL_DAMAGES)
def test_rv_is_taken_at_its_flashed_level_and_the_host_hears_why(boot, damage):
    seen = boot(BOOT, ALL_DAMAGES[damage](SOUND), "esp32", 13, 0)
    assert seen["rv"] == ["out", 1]
    assert "stand.json on the board is" in str(faults.no_handshake("COM3", seen["prompt"].encode()))


@pytest.mark.parametrize("resistor", [0, 1])
@pytest.mark.parametrize("chip", CHIPS)
def test_a_boot_py_that_was_copied_by_hand_holds_the_usual_pin_at_its_resistors_level(boot, chip, resistor):
    script = (board_settings.START_FOLDER / "boot.py").read_bytes()
    assert boot(script, b"{", chip, CHIPS[chip].usual["rv"], resistor)["rv"] == ["out", resistor]


@pytest.mark.parametrize("damage", ALL_DAMAGES)
def test_flash_restores_from_the_spare_or_refuses(damage):
    damaged, told = ALL_DAMAGES[damage](SOUND) or b"", []
    assert (
        stored_config.setup(stored_config.StoredConfig(damaged, SOUND, BOOT), "esp32", told.append) == SETUP
    )
    assert "spare copy" in told[0]
    with pytest.raises(InputError, match=r'pin 13, with rv\.polarity "inverted".*--stand FILE'):
        stored_config.setup(stored_config.StoredConfig(damaged, damaged, BOOT), "esp32", print)


@pytest.mark.parametrize("damage", DAMAGES)
def test_flash_refuses_a_damaged_file_of_the_first_release(damage):
    with pytest.raises(InputError, match="--stand FILE"):
        stored_config.setup(
            stored_config.StoredConfig(DAMAGES[damage](RELEASED) or b"", b"", b"import pulsefw"),
            "esp32",
            print,
        )


def test_flash_keeps_a_sound_file_of_any_release_and_starts_afresh_on_a_new_board():
    for files in (
        stored_config.StoredConfig(SOUND, SOUND, BOOT),
        stored_config.StoredConfig(RELEASED, b"", b"import pulsefw"),
    ):
        assert stored_config.setup(files, "esp32", pytest.fail) == SETUP
    assert (
        stored_config.setup(stored_config.StoredConfig(b"", b"", b"import network"), "esp32", pytest.fail)
        is None
    )
