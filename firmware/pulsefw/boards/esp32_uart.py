"""The REPL's UART: writes that never wait, and a faster baud that lasts only while the host is heard."""

import time

import machine
import micropython

from .. import protocol
from ..compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_ROOM = const(112)  # of its FIFO's 128 bytes
_CTRL_C = const(3)
_LAST_BITS = const(5000)  # µs after the FIFO should have emptied
_TRIAL = 1000 * protocol.BAUD_TRIAL_MS
_LEASE = 1000 * protocol.BAUD_LEASE_MS


class Uart:
    """Sends frames, and goes back to the usual baud when the host falls silent."""

    def __init__(self, stdout: "Any") -> None:
        self._stdout = stdout
        self.on_fall_back: "Callable[[], None]" = lambda: None
        self.baud = self._wanted = protocol.USUAL_BAUD
        self._byte_time = _byte_time(self.baud)
        self._sent_until = self._deadline = time.ticks_us()

    def send(self, data: bytearray, start: int, length: int) -> int:
        # A write to a full FIFO holds up the timer's callbacks, and polling cannot tell. So the clock does.
        now, byte_time = time.ticks_us(), self._byte_time
        backlog = time.ticks_diff(self._sent_until, now)
        if not 0 < backlog <= _ROOM * byte_time:
            backlog = 0
        room = _ROOM - (backlog + byte_time - 1) // byte_time
        if room < min(length, _ROOM // 4):
            return 0
        length = min(length, room)
        self._stdout.write(data, start, length)
        self._sent_until = time.ticks_add(now, backlog + length * byte_time)
        return length

    def change(self, baud: int) -> bool:
        """It takes effect once the reply has left."""
        if baud != protocol.USUAL_BAUD and baud not in protocol.FAST_BAUDS:
            return False
        self._wanted = baud
        return True

    def heard(self, streaming: bool) -> None:
        """A sound command has come."""
        self._deadline = time.ticks_add(time.ticks_us(), _LEASE if streaming else _TRIAL)

    def watch(self, received: int) -> None:
        """In each pass, with the number of bytes that have come."""
        if self._wanted != self.baud:
            if time.ticks_diff(time.ticks_us(), self._sent_until) > _LAST_BITS:
                self._set(self._wanted)
        elif self.baud != protocol.USUAL_BAUD:
            now = time.ticks_us()
            left = time.ticks_diff(self._deadline, now)
            if left < 0:
                self.on_fall_back()
                self._set(protocol.USUAL_BAUD)
            elif received and left > _TRIAL:  # unless they make a command, they are at another baud
                self._deadline = time.ticks_add(now, _TRIAL)

    def close(self) -> None:
        """A soft reset would keep the baud, and no tool could then reach the REPL."""
        if self.baud != protocol.USUAL_BAUD:
            _set_baud(protocol.USUAL_BAUD)

    def _set(self, baud: int) -> None:
        micropython.kbd_intr(-1)  # a byte at the wrong baud may read as Ctrl-C
        self.baud = self._wanted = baud
        _set_baud(baud)
        if baud == protocol.USUAL_BAUD:
            micropython.kbd_intr(_CTRL_C)
        # The driver's complaints may have filled the FIFO.
        self._byte_time = _byte_time(baud)
        self._sent_until = time.ticks_add(time.ticks_us(), _ROOM * self._byte_time)


def _byte_time(baud: int) -> int:
    """In µs, and a little more."""
    return 10_100_000 // baud + 1


def _set_baud(baud: int) -> None:
    # The REPL's UART has no driver. MicroPython sets the baud, and then fails at a step that needs one.
    # Whether the baud has changed is for the host to find out.
    try:
        machine.UART(0, baudrate=baud)
    except (OSError, ValueError):
        pass
