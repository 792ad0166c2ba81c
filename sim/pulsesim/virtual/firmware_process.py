"""The firmware in a child process, and the model's end of `pulsefw.boards.virtual`."""

import contextlib
import importlib.util
import logging
import os
import platform
import signal
import struct
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import IO, NamedTuple, cast

from pulsefw.boards.virtual import INPUTS, MARK, OUTPUTS

from ..config import board_settings
from ..config.stand import Setup
from ..wording import tr

_LAUNCH = Path(__file__).with_name("launch.py")
_MARK = struct.pack("<I", MARK)
_LONGEST_PASS = 5.0  # s of the wall clock
_MOST_PRINTED = 100_000  # bytes in one pass
HUNG = tr("It was stopped there, after {seconds:g} s without an answer", seconds=_LONGEST_PASS)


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

    def __init__(self, setup: Setup, reset_cause: str, custom: Path | None = None) -> None:
        """`custom` is the folder of a user's copy of the firmware."""
        # CPython's cache would miss an edit within the same second.
        interpreter = micropython_command() or [sys.executable, *(["-B"] if custom else [])]
        sources = (custom, custom) if custom else (board_settings.PACKAGE.parent, board_settings.START_FOLDER)
        self._asked_at: float | None = time.monotonic()  # while an answer is due
        with tempfile.TemporaryDirectory(prefix="pulsestand-") as folder:
            stand_file = Path(folder, "stand.json")
            stand_file.write_text(
                board_settings.stand_json(setup, {"board": "virtual", "reset_cause": reset_cause}, custom)
            )
            paths = (_LAUNCH, *sources, stand_file)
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
            if custom:
                threading.Thread(target=self._end_if_hung, name="custom firmware", daemon=True).start()
            self.outputs, _ = self._read()

    def exchange(self, received: bytes, samples: bytes, inputs: int, edges: tuple[int, ...] = ()) -> bytes:
        """Let the firmware work until it is idle. Returns what it sent to the host."""
        self._asked_at = time.monotonic()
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
        printed = bytearray(self._out.read(len(_MARK)))
        while not printed.endswith(_MARK):
            if len(printed) > _MOST_PRINTED:
                self._process.kill()
            if not (more := self._out.read(1)):
                raise self._ended(printed)
            printed += more
        header = _MARK + self._out.read(struct.calcsize(OUTPUTS) - len(_MARK))
        if len(header) < struct.calcsize(OUTPUTS):
            raise self._ended(b"")
        if text := printed[: -len(_MARK)].decode(errors="replace").strip():
            logging.getLogger("pulsestand.firmware").warning(tr("The firmware printed: {text}", text=text))
        outputs, self._asked_at = Outputs(*struct.unpack(OUTPUTS, header)[1:]), None
        return outputs, self._out.read(outputs.sent)

    def _ended(self, printed: bytes | bytearray) -> FirmwareEnded:
        text = (printed[-1000:] + self._errors.read()).decode(errors="replace")
        self.close()
        return FirmwareEnded(text.replace("KeyboardInterrupt", HUNG))

    def _end_if_hung(self) -> None:
        """No time passes on the stand while the firmware computes, so its watchdog cannot end an endless loop."""
        interrupted = sys.platform == "win32"  # which has no Ctrl-C for a single process
        while self._process.poll() is None:
            time.sleep(0.5)
            if (asked_at := self._asked_at) and time.monotonic() - asked_at > _LONGEST_PASS:
                self._process.kill() if interrupted else self._process.send_signal(signal.SIGINT)
                interrupted = True
