"""A serial port or a pyserial URL, with one kind of error for every way of losing it."""

import contextlib
import errno
import os
import re
import select
import sys
import threading
import time
from typing import NamedTuple
from urllib.parse import urlsplit

import serial
from serial.tools import list_ports

from pulsefw import protocol
from pulsesim.wording import joined, tr

from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice, warn

_CHUNK = 1 << 16
_WRITE_TIMEOUT = 0.5

# USB vendors: Raspberry Pi and Espressif, then the makers of the bridges on ESP32 boards.
_NATIVE = {0x2E8A, 0x303A}
_BRIDGES = {0x10C4, 0x1A86, 0x0403}


class PortLost(Exception):
    """An open port can no longer be read or written."""


class Candidate(NamedTuple):
    """A USB serial port whose vendor makes boards, or their bridge chips."""

    device: str
    description: str
    serial_number: str | None
    usb_id: tuple[int | None, int | None] = (None, None)  # vendor, product

    def __str__(self) -> str:
        return f"{self.device} ({self.description})"


def boards() -> list[Candidate]:
    """The ports that look like a board."""
    return sorted(
        Candidate(port.device, port.description, port.serial_number, (port.vid, port.pid))
        for port in list_ports.comports()
        if port.vid in _NATIVE | _BRIDGES
    )


def choose_board() -> tuple[str, Notice | None]:
    """The port of the connected board, and a warning if another port may be the stand's.

    A bridge chip may be in any instrument, so a board with its own USB goes before it.
    """
    found = boards()
    if not found:
        raise InputError(
            tr(
                "No board is connected. Plug it in with a data cable, or name its port with --port. To work "
                "without hardware, use --port sim."
            )
        )
    chosen, *equals = [board for board in found if board.usb_id[0] in _NATIVE] or found
    if equals:
        raise InputError(
            tr(
                "Several boards are connected: {boards}. Choose one with --port.",
                boards=list(map(str, found)),
            )
        )
    others = [str(board) for board in found if board != chosen]
    return chosen.device, notice("stand.other_boards", chosen=str(chosen), others=others) if others else None


def find_board() -> str:
    """`choose_board`, with its warning logged."""
    device, warning = choose_board()
    if warning:
        warn(warning)
    return device


def serial_number_of(name: str) -> str | None:
    """The USB serial number of the board on that port. None for a URL, or where there is none."""
    return None if "://" in name else {board.device: board.serial_number for board in boards()}.get(name)


def present_name(name: str, serial_number: str | None) -> str:
    """A board that has restarted may come back under another name."""
    if not serial_number:
        return name
    twins = [board.device for board in boards() if board.serial_number == serial_number]
    return twins[0] if twins and name not in twins else name


def exists(name: str) -> bool:
    """Whether a file or a serial port has this name."""
    return os.path.exists(name) or name.lower() in (port.device.lower() for port in list_ports.comports())


def is_local(name: str) -> bool:
    """Whether the port is a device, or a URL of this computer's loopback."""
    host = urlsplit(name).hostname if "://" in name else "localhost"
    return bool(re.fullmatch(r"localhost|::1|127(\.\d+){3}", host or ""))


def in_use(name: str) -> InputError:
    """The error for a port that another program holds."""
    return InputError(
        tr(
            "The port {port} is in use by another program. Close that one (another pulsestand, Thonny, "
            "mpremote or a terminal) and try again.",
            port=name,
        )
    )


def explain(name: str, error: Exception) -> InputError:
    """Why a port did not open."""
    number, text = getattr(error, "errno", None), str(error)
    # Windows reports a port that is taken as a lack of permission.
    if number in (errno.EAGAIN, errno.EBUSY) or "exclusively lock" in text or "PermissionError" in text:
        return in_use(name)
    if number == errno.EACCES:
        return InputError(
            tr(
                "You may not open {port}. Run `sudo usermod -aG dialout $USER` (uucp on Arch), then log in again.",
                port=name,
            )
        )
    problem = tr(
        "Cannot open the port {port!q}: {reason}. Check its name and the cable.", port=name, reason=text[:200]
    )
    return InputError(joined([problem, connected([board.device for board in boards()])]))


def connected(names: list[str]) -> str:
    """The sentence that lists these boards."""
    return tr("Connected boards: {names}.", names=names) if names else tr("Connected boards: none.")


class Port:
    """Opened for this program alone. Any thread may `write`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._writing = threading.Lock()  # any thread may send STOP
        try:
            self._open(name)
        except Exception as error:  # noqa: BLE001  (a bad URL raises anything)
            raise explain(name, error) from None
        self._serial_number = serial_number_of(name)

    def read(self, timeout: float) -> bytes:
        """Whatever has come, after waiting up to `timeout` for the first byte."""
        try:
            if self._descriptor is not None:
                ready = select.select([self._descriptor], [], [], timeout)[0]
                return self._serial.read(_CHUNK) if ready else b""
            deadline = time.monotonic() + timeout
            while not (data := self._serial.read(_CHUNK)) and time.monotonic() < deadline:
                time.sleep(0.001)
        except (OSError, ValueError, TypeError) as error:
            raise PortLost(str(error)) from None
        return data

    def write(self, data: bytes) -> None:
        try:
            with self._writing:
                self._serial.write(data)
        except serial.SerialTimeoutException:
            pass  # a board that takes nothing shows as silence
        except (OSError, ValueError, TypeError, AttributeError) as error:  # the last if it is being closed
            raise PortLost(str(error)) from None

    def change_baud(self, baud: int) -> None:
        try:
            self._serial.baudrate = baud
        except Exception as error:  # noqa: BLE001  (each system's driver refuses in its own way)
            raise PortLost(str(error)) from None
        self.baud = baud

    def reopen(self, timeout: float) -> bool:
        """Wait for a board that has restarted."""
        self.close()
        deadline = time.monotonic() + (timeout if self._serial_number else 0)
        while True:
            with contextlib.suppress(OSError):
                self._open(present_name(self.name, self._serial_number))
                return True
            if time.monotonic() > deadline:
                return False
            time.sleep(0.1)

    def close(self) -> None:
        # Dropping DTR while RTS is up would reset an ESP32.
        with contextlib.suppress(Exception):
            self._serial.rts = False
            self._serial.dtr = False
        with contextlib.suppress(Exception):
            self._serial.close()

    def _open(self, name: str) -> None:
        self._serial = serial.serial_for_url(
            name, protocol.USUAL_BAUD, timeout=0, write_timeout=_WRITE_TIMEOUT, exclusive=True
        )
        self.baud = protocol.USUAL_BAUD
        if sys.platform == "win32" and isinstance(self._serial, serial.Serial):
            self._serial.set_buffer_size(rx_size=1 << 20)  # the default holds 20 ms of the fastest stream
        self._descriptor: int | None = None
        with contextlib.suppress(OSError, AttributeError):
            self._descriptor = self._serial.fileno()
