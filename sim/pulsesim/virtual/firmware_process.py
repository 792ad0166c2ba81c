"""The firmware in a child process, and the model's end of `pulsefw.boards.virtual`."""

import contextlib
import importlib.util
import os
import platform
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import IO, NamedTuple, cast

from pulsefw.boards.virtual import INPUTS, MARK, OUTPUTS

from ..config import board_settings
from ..config.stand import Setup

_LAUNCH = Path(__file__).with_name("launch.py")


class Outputs(NamedTuple):
    """The header of the firmware's answer: its pins, its watchdog, its sampling, and how many bytes follow."""

    pwm: int
    pump: int
    heartbeat: int
    watchdog_ms: int
    fed: int
    rate: int
    samples: int
    channels: int
    sent: int


class FirmwareEnded(Exception):
    """Its text is what the interpreter printed last."""


def micropython_command() -> list[str] | None:
    """None where there is no MicroPython with viper, or when PULSESTAND_INTERPRETER says cpython."""
    if os.environ.get("PULSESTAND_INTERPRETER", "").lower() == "cpython":
        return None
    if platform.machine() == "x86_64" and importlib.util.find_spec("micropython_unix"):
        return [sys.executable, "-m", "micropython_unix"]
    return None


class FirmwareProcess:
    """One boot of the firmware in a child process. Raises FirmwareEnded when that process ends or misbehaves."""

    def __init__(self, setup: Setup, reset_cause: str) -> None:
        interpreter = micropython_command() or [sys.executable]
        with tempfile.TemporaryDirectory(prefix="pulsestand-") as folder:
            stand_file = Path(folder, "stand.json")
            stand_file.write_text(
                board_settings.stand_json(setup, {"board": "virtual", "reset_cause": reset_cause})
            )
            paths = (_LAUNCH, board_settings.PACKAGE.parent, board_settings.START_FOLDER, stand_file)
            # In a group of its own, so that Ctrl-C reaches only the host, which then stops the stand properly.
            self._process = subprocess.Popen(
                [*interpreter, *map(str, paths)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._in, self._out = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
            self._errors = cast(IO[bytes], self._process.stderr)
            self.outputs, _ = self._read()

    def exchange(self, received: bytes, samples: bytes, inputs: int, edges: tuple[int, ...] = ()) -> bytes:
        """Let the firmware work until it is idle. Returns what it sent to the host."""
        with contextlib.suppress(OSError):  # reading then tells how it ended
            header = struct.pack(INPUTS, len(received), len(samples), inputs, len(edges))
            self._in.write(header + received + samples + struct.pack(f"<{len(edges)}i", *edges))
            self._in.flush()
        self.outputs, sent = self._read()
        return sent

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._in, self._out, self._errors):
            with contextlib.suppress(OSError):
                pipe.close()

    def _read(self) -> tuple[Outputs, bytes]:
        header = self._out.read(struct.calcsize(OUTPUTS))
        if len(header) < struct.calcsize(OUTPUTS) or struct.unpack(OUTPUTS, header)[0] != MARK:
            with contextlib.suppress(OSError):
                self._in.close()  # ends a firmware that has only printed something
            printed = (header + self._out.read() + self._errors.read()).decode(errors="replace")
            self.close()
            raise FirmwareEnded(printed)
        outputs = Outputs(*struct.unpack(OUTPUTS, header)[1:])
        return outputs, self._out.read(outputs.sent)
