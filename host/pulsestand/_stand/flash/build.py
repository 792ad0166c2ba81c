"""Compiles the firmware for one board."""

import json
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import mpy_cross

from pulsesim.config import board_settings
from pulsesim.config.chips import CHIP_NAMES, CHIPS
from pulsesim.wording import tr

from ..._basics.errors import InputError
from ..link.faults import traceback_in_short

_MPY_VERSION = (6, 3)
# By their numbers in `sys.implementation._mpy`.
_ARCHITECTURES = {
    4: "armv6m",
    5: "armv7m",
    6: "armv7em",
    7: "armv7emsp",
    8: "armv7emdp",
    10: "xtensawin",
    11: "rv32imc",
}
SPARE = "stand.copy"  # of stand.json, from which the next flash can restore it
_PLATFORMS = ("virtual", *(chip.platform for chip in CHIPS.values()))  # the names of their modules start so


class Target(NamedTuple):
    """A board's MicroPython, as `sys.platform` and `sys.implementation` describe it."""

    platform: str
    machine: str
    version: tuple[int, ...]
    mpy: int

    @property
    def chip(self) -> str:
        name = self.machine.rsplit(" with ", 1)[-1].lower().replace("-", "")
        for kind in CHIPS:
            # A package or a core may follow a name, unless other chips' names start with it, as with an ESP32-C3.
            if name == kind or (name.startswith(kind) and kind != CHIPS[kind].platform):
                return kind
        raise InputError(
            tr(
                "The firmware runs on an {chips}, and this is {board}.",
                chips=CHIP_NAMES,
                board=self.machine,
            )
        )

    @property
    def architecture(self) -> str:
        number = self.mpy >> 10 & 15
        if (self.mpy & 255, self.mpy >> 8 & 3) != _MPY_VERSION or number not in _ARCHITECTURES:
            raise InputError(
                tr(
                    "MicroPython {version} on this board cannot load the firmware's compiled "
                    "code. Install a stock MicroPython 1.28 with --image.",
                    version=".".join(map(str, self.version)),
                )
            )
        return _ARCHITECTURES[number]


def stock_target(board: str) -> Target:
    """That of a stock MicroPython on a board or a chip of this name."""
    known = {name: kind for kind, chip in CHIPS.items() for name in (*chip.boards, kind)}
    plain = {re.sub(r"\W|_", "", name): kind for name, kind in known.items()}
    if not (kind := plain.get(re.sub(r"\W|_", "", board[:100]).lower())):
        raise InputError(
            tr("There is no board {board!q}. Choose from: {known}.", board=board, known=list(known))
        )
    number = next(number for number, name in _ARCHITECTURES.items() if name == CHIPS[kind].architecture)
    return Target(CHIPS[kind].platform, kind, (), _MPY_VERSION[0] | _MPY_VERSION[1] << 8 | number << 10)


def files_for(target: Target, stand_json: str, custom: Path | None = None) -> dict[str, bytes]:
    """By their paths on the board. `custom` is the folder of a user's copy of the firmware."""
    files = {"stand.json": stand_json.encode(), SPARE: stand_json.encode()}
    others = tuple(platform for platform in _PLATFORMS if platform != target.platform)
    if not target.architecture.startswith("arm"):
        others += ("rp2_thumb",)
    for name, source in board_settings.firmware_files(custom).items():
        if not source.name.startswith(others):
            compiled = compile_for(target.architecture, source_for(target.platform, source), name)
            # A board starts only from sources, so for those two the compiler is just a check.
            files |= {f"{name[:-3]}.mpy": compiled} if "/" in name else {name: source.read_bytes()}
    return files | {"boot.py": boot_script(json.loads(stand_json).get("wiring", {}), custom).encode()}


def boot_script(wiring: dict[str, Any], custom: Path | None = None) -> str:
    """boot.py with this stand's outputs in it, RV's first."""
    levels = {"rv": int(wiring.get("inverted", False)), "pump": 0, "heartbeat": 0}
    outputs = {wiring[job]: level for job, level in levels.items() if wiring.get(job) is not None}
    path = board_settings.firmware_files(custom)["boot.py"]
    script, filled = re.subn(r"(?m)^OUTPUTS\b.*", f"OUTPUTS = {outputs}", path.read_text(encoding="utf-8"))
    if not filled:
        raise InputError(
            tr(
                "{path} has lost its line OUTPUTS, by which RV's pin is made safe at a start. Put it back.",
                path=path,
            )
        )
    return script


def source_for(platform: str, path: Path) -> str:
    """An ESP32 cannot sample while a native function runs, so it gets bytecode. Lines keep their numbers."""
    source = path.read_text(encoding="utf-8")
    return re.sub(r"(?m)^ *@micropython\.native\b", "", source) if platform == "esp32" else source


def compile_for(architecture: str, source: str, name: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        # Under a plain name: on Windows, mpy-cross cannot open a path with letters outside the code page.
        Path(folder, "in.py").write_bytes(source.encode())
        arguments = (f"-march={architecture}", "-s", name, "-o", "out.mpy", "in.py")
        compiler = mpy_cross.run(
            *arguments, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        complaint = compiler.communicate()[0]
        if compiler.returncode:
            reason = traceback_in_short(complaint.replace('"in.py"', f'"{name}"'))
            raise InputError(
                tr(
                    "The firmware cannot be compiled for {architecture} ({reason}). Correct it there.",
                    architecture=architecture,
                    reason=reason,
                )
            )
        return Path(folder, "out.mpy").read_bytes()
