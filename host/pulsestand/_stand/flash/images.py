"""Puts a MicroPython image on a board: a UF2 file through the boot drive, an ESP32's through esptool."""

import contextlib
import importlib.util
import os
import string
import struct
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from pulsesim.config.chips import CHIP_NAMES, CHIPS, Chip
from pulsesim.wording import tr

from ..._basics.errors import InputError, StandFault, system_reason
from ..link.port import Candidate, boards, find_board
from ..link.repl import NoRepl, Repl

LARGEST_IMAGE = 32_000_000  # bytes

_UF2_MAGIC = b"UF2\nWQ]\x9e"
_ESP_MAGIC = 0xE9
_ESPRESSIF = 0x303A
_ESP_LOADERS = (0x0009, 0x1001)  # the USB products of an ESP32-S3's boot ROM
_TIMEOUT = 30.0

_Found = TypeVar("_Found")


def needed(problem: str) -> InputError:
    """The error for `problem`, with where to get MicroPython and how to install it."""
    return InputError(
        tr(
            "{problem} To install MicroPython, get version 1.28 from micropython.org/download: the .uf2 file "
            "for RPI_PICO or RPI_PICO2 (or their _W), or the .bin file for ESP32_GENERIC or ESP32_GENERIC_S3. "
            "Then run `pulsestand flash --image FILE`.",
            problem=problem,
        )
    )


def boot_drives() -> list[Path]:
    """Where an RP2040 or RP2350 in its boot loader is mounted."""
    if sys.platform == "win32":
        places = [Path(f"{letter}:/") for letter in string.ascii_uppercase[2:]]
    else:
        places = [
            path
            for pattern in ("Volumes/*", "media/*", "media/*/*", "run/media/*/*")
            for path in Path("/").glob(pattern)
        ]
    return [place for place in places if "Board-ID: RP" in _boot_info(place)]


def install(image: Path, port: str | None, tell: Callable[[str], None]) -> str:
    """Returns the port on which MicroPython then answers."""
    try:
        with image.open("rb") as file:
            data = file.read(LARGEST_IMAGE + 1)
    except OSError as error:
        raise InputError(
            tr("Cannot read {path}: {reason}. Check its name.", path=image, reason=system_reason(error))
        ) from None
    for kind, chip in CHIPS.items() if 512 <= len(data) <= LARGEST_IMAGE else ():
        is_uf2 = data.startswith(_UF2_MAGIC) and len(data) % 512 == 0
        if chip.boot_id and is_uf2 and struct.unpack_from("<I", data, 28)[0] in chip.image_ids:
            return _copy_uf2(data, chip, port, tell)
        if chip.image_offset and data[0] == _ESP_MAGIC and data[12] in chip.image_ids:
            return _run_esptool(image, kind, chip.image_offset, port or find_board(), tell)
    raise needed(tr("{path} is not a whole image for an {chips}.", path=image, chips=CHIP_NAMES))


def _boot_info(place: Path) -> str:
    try:
        return (place / "INFO_UF2.TXT").read_text(errors="replace")
    except OSError:
        return ""


def _copy_uf2(data: bytes, chip: Chip, port: str | None, tell: Callable[[str], None]) -> str:
    if not boot_drives() and (port or boards()):
        with contextlib.suppress(NoRepl), Repl(port or find_board()) as repl:
            repl.reset("bootloader")
    tell(
        tr(
            "Waiting for the board's boot drive. If it does not come, hold BOOTSEL while you plug the board "
            "in."
        )
    )
    drive = _await(
        boot_drives,
        tr("No boot drive appeared. On Linux, open it in the file manager so that it is mounted."),
    )
    if chip.boot_id not in _boot_info(drive):
        raise needed(tr("This image is for an {chip}, and the board has the other chip.", chip=chip.name))
    others = set(boards())
    tell(tr("Copying MicroPython to {path}.", path=drive))
    try:
        (drive / "micropython.uf2").write_bytes(data)
    except OSError as error:
        if _boot_info(drive):  # otherwise the board has restarted on the last block, as it should
            raise InputError(
                tr(
                    "Cannot write to {path}: {reason}. Copy the image there by hand.",
                    path=drive,
                    reason=system_reason(error),
                )
            ) from None
    return _await(
        lambda: sorted(set(boards()) - others),
        tr("The board did not come back. Plug it in again, and run flash without --image."),
    ).device


def _run_esptool(image: Path, chip: str, offset: str, port: str, tell: Callable[[str], None]) -> str:
    if not importlib.util.find_spec("esptool"):
        raise InputError(
            tr(
                "An ESP32's image needs esptool, which is an extra. In pulsestand's folder, run: pip install "
                '".[esp32]"'
            )
        )
    try:
        with Repl(port):
            erase = []  # its files stay
    except NoRepl:
        erase = ["--erase-all"]
    before = boards()
    tell(tr("Writing MicroPython with esptool."))
    command = [sys.executable, "-m", "esptool", "--chip", chip, "--port", port, "write-flash", *erase, offset]
    result = subprocess.run(
        [*command, str(image.absolute())], capture_output=True, text=True, errors="replace"
    )
    if result.returncode:
        reason = (result.stderr.strip() or result.stdout.strip())[-300:]
        raise StandFault(
            "flash-failed",
            tr("esptool failed: {reason}\nHold the board's BOOT button, and try again.", reason=reason),
        )
    return _port_after_esptool(port, before, tell)


def _port_after_esptool(port: str, before: list[Candidate], tell: Callable[[str], None]) -> str:
    """A bridge chip keeps its port. An S3's own USB comes back as another device, often under another name."""
    others = [
        board for board in before if os.path.realpath(board.device).lower() != os.path.realpath(port).lower()
    ]
    if not any(board.usb_id[0] == _ESPRESSIF for board in before if board not in others):
        return port
    tell(tr("Waiting for the board's new port. If it does not come, press the board's RESET button."))
    return _await(
        lambda: [
            board
            for board in boards()
            if board not in others and board.usb_id[0] == _ESPRESSIF and board.usb_id[1] not in _ESP_LOADERS
        ],
        tr(
            "MicroPython is written, but the board did not come back. Plug it in again, and run flash without "
            "--image."
        ),
    ).device


def _await(look: Callable[[], list[_Found]], failure: str) -> _Found:
    deadline = time.monotonic() + _TIMEOUT
    while not (found := look()):
        if time.monotonic() > deadline:
            raise InputError(failure)
        time.sleep(0.2)
    if len(found) > 1:
        raise InputError(tr("Several boards are waiting. Unplug all but one, and try again."))
    return found[0]
