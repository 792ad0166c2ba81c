"""MicroPython's raw REPL, through mpremote."""

import ast
import base64
import contextlib
import io
import struct
from collections.abc import Iterator
from typing import Any, Self

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from pulsesim.wording import joined, tr

from ..._basics.errors import StandFault
from .faults import traceback_in_short
from .port import Port

_ATTEMPTS = 3  # an ESP32 restarts when its port opens, and misses the first
_ENTRY_TIMEOUT = 4
_READ_TIMEOUT = 20
_SCRIPT_TIMEOUT = 120
_CHUNK = 3072
_LOST = (TransportError, OSError, struct.error)

# Another program may have left a watchdog running, and mpremote never feeds one.
_DISARM = """
import machine, sys
if sys.platform == "rp2":
    machine.mem32[(0x400D8000 if "RP2350" in sys.implementation._machine else 0x40058000) + 0x3000] = 1 << 30
elif sys.platform == "esp32":
    machine.WDT(timeout=86400000)
"""


class NoRepl(Exception):
    """No MicroPython prompt answers on the port."""


class Repl:
    """Entering stops whatever runs on the board. Leaving lets it start again."""

    def __init__(self, port: str) -> None:
        self._name = port
        self._restarted = False

    def __enter__(self) -> Self:
        Port(self._name).close()  # mpremote would not say why a port fails to open
        try:
            self._transport = SerialTransport(self._name, timeout=_ENTRY_TIMEOUT)
        except _LOST:
            raise NoRepl from None
        self._transport.serial.write_timeout = _READ_TIMEOUT
        for _ in range(_ATTEMPTS):
            # mpremote prints what it could not make sense of.
            with contextlib.suppress(*_LOST), contextlib.redirect_stdout(io.StringIO()):
                self._transport.enter_raw_repl(soft_reset=False, timeout_overall=_ENTRY_TIMEOUT)
                self._transport.serial.timeout = _READ_TIMEOUT
                self._transport.exec(_DISARM)
                self._transport.enter_raw_repl(soft_reset=True, timeout_overall=_SCRIPT_TIMEOUT)
                return self
        self._close()
        raise NoRepl

    def __exit__(self, *_: object) -> None:
        if not self._restarted:
            with contextlib.suppress(*_LOST):
                self._transport.serial.write(b"\r\x03\x03\x02\x04")  # out of any script, and restart main.py
        self._close()

    def run(self, script: str) -> str:
        """Returns what it printed."""
        with self._explaining():
            printed, error = self._transport.exec_raw(script, timeout=_SCRIPT_TIMEOUT)
            if error:
                raise TransportExecError(printed, error.decode(errors="replace"))
            return str(printed.decode(errors="replace"))

    def value(self, expression: str) -> Any:
        return ast.literal_eval(self.run(f"print(repr(({expression})))").strip())

    def write(self, path: str, data: bytes) -> None:
        # mpremote's own copy sends three characters for each byte of compiled code.
        self.run(f"import binascii\nfile = open({path!r}, 'wb')")
        for start in range(0, len(data), _CHUNK):
            self.run(f"file.write(binascii.a2b_base64({base64.b64encode(data[start : start + _CHUNK])!r}))")
        self.run("file.close()")

    def reset(self, how: str = "reset") -> None:
        """`how` names a function of `machine`."""
        with self._explaining():
            self._transport.exec_raw_no_follow(f"import machine, time\ntime.sleep_ms(50)\nmachine.{how}()")
        self._restarted = True

    def _close(self) -> None:
        with contextlib.suppress(*_LOST):
            self._transport.close()
        with contextlib.suppress(*_LOST):
            self._transport.serial.close()

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except _LOST as error:
            printed = str(getattr(error, "error_output", error))
            reason = traceback_in_short(printed) if printed else tr("no answer")
            remedy = tr("Check the cable and the room on the board, and run `pulsestand flash` again.")
            if reason.startswith("pulsefw/") and "MemoryError" not in reason:
                remedy = tr("Correct the firmware there, and run `pulsestand flash` again.")
            raise StandFault(
                "flash-failed",
                joined([tr("Flashing stopped ({reason}). RV is open.", reason=reason), remedy]),
            ) from None
