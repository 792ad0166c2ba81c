"""Flashing, as far as it can be shown without a chip. tests/boards flashes an emulated one."""

import struct
import subprocess
from types import SimpleNamespace

import pytest

from pulsefw import boards
from pulsesim.config.chips import CHIPS
from pulsesim.config.stand import Setup
from pulsesim.config.wiring import wiring_for
from pulsesim.parameters import ParameterError, with_values
from pulsestand import InputError
from pulsestand._stand.flash import build, images
from pulsestand._stand.link.port import Candidate
from pulsestand._stand.link.repl import NoRepl


def target(platform, machine, architecture):
    return build.Target(platform, machine, (1, 28, 0), 6 | 3 << 8 | architecture << 10)


@pytest.mark.parametrize(
    ("board", "chip"),
    [
        (target("rp2", "Raspberry Pi Pico W with RP2040", 4), "rp2040"),
        (target("rp2", "Raspberry Pi Pico2 with RP2350", 7), "rp2350"),
        (target("rp2", "Raspberry Pi Pico2 with RP2350-RISCV", 11), "rp2350"),
        (target("esp32", "Generic ESP32 module with ESP32", 10), "esp32"),
        (target("esp32", "Generic ESP32S3 module with Octal-SPIRAM with ESP32S3", 10), "esp32s3"),
    ],
)
def test_each_board_gets_its_own_code(board, chip):
    files = build.files_for(board, "{}")
    assert board.chip == chip
    assert {"boot.py", "main.py", "stand.json", f"pulsefw/boards/{board.platform}.mpy"} <= files.keys()
    assert sum(name.endswith(("/rp2.mpy", "/esp32.mpy", "/virtual.mpy")) for name in files) == 1
    assert files["pulsefw/detector.mpy"][2] >> 2 == board.mpy >> 10


def test_other_chips_and_other_bytecode_are_refused():
    with pytest.raises(InputError, match="this is ESP32C3 module"):
        _ = target("esp32", "ESP32C3 module with ESP32C3", 11).chip
    with pytest.raises(InputError, match="cannot load"):
        build.files_for(build.Target("rp2", "Pico with RP2040", (2, 0, 0), 7 | 4 << 10), "{}")


def test_the_firmware_has_a_module_for_each_chip():
    platforms = {kind: chip.platform for kind, chip in CHIPS.items()}
    assert platforms | {"virtual": "virtual"} == boards._MODULES


@pytest.mark.parametrize("chip", CHIPS)
def test_the_usual_pins_are_allowed(chip):
    assert len(set(wiring_for(chip, Setup())[0].values())) == 6


@pytest.mark.parametrize(
    ("chip", "key", "value"),
    [
        ("rp2040", "board.pressure_pin", "5"),
        ("rp2040", "board.rv_pin", "23"),
        ("rp2040", "board.rv_pin", "none"),
        ("rp2040", "board.pump_pin", "2"),
        ("esp32", "board.pressure_pin", "25"),
        ("esp32", "board.rv_pin", "12"),
        ("esp32", "board.rv_pin", "36"),
        ("esp32", "board.third_pin", "36"),
        ("esp32s3", "board.rv_pin", "19"),
        ("esp32", "pressure_sensor.shunt", 150.0),
    ],
)
def test_what_is_wrong_for_the_board_is_refused(chip, key, value):
    with pytest.raises(ParameterError, match=f"^{key}"):
        wiring_for(chip, with_values(Setup(), {key: value}))


@pytest.fixture
def boot_drive(tmp_path, monkeypatch):
    drive = tmp_path / "RPI-RP2"
    drive.mkdir()
    (drive / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nModel: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n")
    monkeypatch.setattr(images, "boot_drives", lambda: [drive])
    monkeypatch.setattr(images, "boards", lambda: [Candidate("COM7", "", "1") for _ in drive.glob("*.uf2")])
    monkeypatch.setattr("pulsestand._stand.flash.boards", list)
    return drive


def uf2(path, family):
    path.write_bytes(b"UF2\nWQ]\x9e".ljust(28, b"\0") + struct.pack("<I", family).ljust(484, b"\0"))
    return path


def test_a_blank_pico_is_told_which_image_to_get(cli, boot_drive):
    assert "RPI_PICO" in cli("flash", status=2).stderr


def test_a_uf2_image_goes_to_the_boot_drive_of_its_own_chip(tmp_path, boot_drive):
    with pytest.raises(InputError, match="for an RP2350"):
        images.install(uf2(tmp_path / "pico2.uf2", 0xE48BFF57), None, print)
    image = uf2(tmp_path / "pico.uf2", 0xE48BFF56)
    assert images.install(image, None, print) == "COM7"
    assert (boot_drive / "micropython.uf2").read_bytes() == image.read_bytes()


@pytest.mark.parametrize(("chip_id", "chip", "offset"), [(0, "esp32", "0x1000"), (9, "esp32s3", "0")])
def test_an_esp32_image_goes_to_its_offset(tmp_path, monkeypatch, chip_id, chip, offset):
    def blank(port):
        raise NoRepl

    commands = []
    monkeypatch.setattr(images, "Repl", blank)
    monkeypatch.setattr(images.importlib.util, "find_spec", lambda name: True)
    monkeypatch.setattr(
        subprocess, "run", lambda command, **_: commands.append(command) or SimpleNamespace(returncode=0)
    )
    image = tmp_path / "image.bin"
    image.write_bytes((b"\xe9".ljust(12, b"\0") + bytes([chip_id])).ljust(4096, b"\0"))
    images.install(image, "COM3", print)
    assert commands[0][3:] == [
        "--chip",
        chip,
        "--port",
        "COM3",
        "write-flash",
        "--erase-all",
        offset,
        str(image),
    ]


@pytest.mark.parametrize("product_before", [0x1001, 0x4001])
def test_an_esp32_s3_is_found_again_under_its_new_usb_identity(monkeypatch, product_before):
    other, loader = Candidate("COM9", "", "b", (0x303A, 0x4001)), Candidate("COM3", "", "a", (0x303A, 0x1001))
    before = [other, loader._replace(usb_id=(0x303A, product_before))]
    seen = iter([[other, loader], [other], [other, Candidate("COM4", "", "a0", (0x303A, 0x4001))]])
    monkeypatch.setattr(images, "boards", lambda: next(seen))
    monkeypatch.setattr(images.time, "sleep", lambda seconds: None)
    assert images._port_after_esptool("com3", before, print) == "COM4"
    assert images._port_after_esptool("COM5", [Candidate("COM5", "", "c", (0x10C4, 0xEA60))], print) == "COM5"


def test_bad_input_is_refused_before_a_board_is_touched(cli, tmp_path):
    (tmp_path / "page.uf2").write_text("<html>" * 200)
    assert "not a whole image" in cli("flash", "--image", "page.uf2", status=2).stderr
    assert "needs no flashing" in cli("flash", "--port", "sim", status=2).stderr
    assert "board.rv_pin" in cli("flash", "--set", "board.rv_pin=D7", status=2).stderr
