"""A board whose pins and port are wired to the model, over standard input and output.

Each time the firmware runs out of work it reports its outputs, and waits for the next block.
So no time passes on the stand while the firmware computes.
"""

import struct
import sys
from array import array

from ..compat import const, micropython, ptr8
from ..protocol import FULL_DUTY
from .board import MOST_EDGES, Board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# To the model: these words, then bytes for the host.
OUTPUTS = "<10I"
MARK = const(0x15A7A15A)  # tells a report from a traceback, which comes down the same pipe
_MARK = const(0)
_PWM = const(1)
_PUMP = const(2)
_HEARTBEAT = const(3)
_WATCHDOG_MS = const(4)
_FED = const(5)
_RATE = const(6)  # 0 while stopped
_COUNT = const(7)
_CHANNELS = const(8)
_SENT = const(9)
_OUTPUTS_SIZE = const(40)

# From the model: these words, then bytes from the host, samples, and the times of the spindle's edges.
INPUTS = "<4I"
_RECEIVED = const(0)
_SAMPLE_BYTES = const(1)
_OPEN_PINS = const(2)
_EDGES = const(3)
MOST_RECEIVED = const(4096)


def _as_bytes(buffer: "Any") -> "Any":
    return buffer if sys.implementation.name == "micropython" else memoryview(buffer).cast("B")


@micropython.viper
def _copy(target: ptr8, source: ptr8, at: int, start: int, length: int) -> int:
    for i in range(length):
        target[at + i] = source[start + i]
    return length


class VirtualBoard(Board):
    channels = 3

    def __init__(self, wiring: "dict[str, Any]") -> None:
        self.inverted = wiring["inverted"]
        self.reset_cause = wiring["reset_cause"]
        console: "Any" = sys
        self._from_model, self._to_model = console.stdin.buffer, console.stdout.buffer
        self._outputs = array("I", bytes(_OUTPUTS_SIZE))
        self._outputs[_MARK] = MARK
        self._inputs = array("I", bytes(struct.calcsize(INPUTS)))
        self._report_bytes = bytearray(2 * self.outbox_size)
        self._received = bytearray(MOST_RECEIVED)
        self._taken = 0
        self._block = bytearray(4096)
        self.edge_times = array("i", bytes(4 * MOST_EDGES))
        self.open_rv()

    def start_sampling(self, rate: int, count: int, channels: int) -> None:
        self._outputs[_RATE], self._outputs[_COUNT], self._outputs[_CHANNELS] = rate, count, channels

    def stop_sampling(self) -> None:
        self._outputs[_RATE] = self._inputs[_SAMPLE_BYTES] = 0

    def read(self, samples: memoryview) -> bool:
        length = self._inputs[_SAMPLE_BYTES]
        self._inputs[_SAMPLE_BYTES] = 0
        self.edges = self._inputs[_EDGES]
        return _copy(_as_bytes(samples), self._block, 0, 0, length) > 0

    def set_pwm(self, duty: int) -> None:
        self._outputs[_PWM] = duty

    def open_rv(self) -> None:
        self._outputs[_PWM] = FULL_DUTY if self.inverted else 0

    def enable_pump(self, enabled: bool) -> None:
        self._outputs[_PUMP] = enabled

    def beat(self) -> None:
        self._outputs[_HEARTBEAT] ^= 1

    def inputs(self) -> int:
        return self._inputs[_OPEN_PINS]

    def receive(self, buffer: bytearray) -> int:
        length = _copy(
            buffer, self._received, 0, self._taken, min(len(buffer), self._inputs[_RECEIVED] - self._taken)
        )
        self._taken += length
        return length

    def send(self, data: bytearray, start: int, length: int) -> int:
        used = _OUTPUTS_SIZE + self._outputs[_SENT]
        room = len(self._report_bytes) - used  # what a flood of commands makes beyond this is lost
        self._outputs[_SENT] += _copy(self._report_bytes, data, used, start, min(length, room))
        return length

    def arm_watchdog(self, milliseconds: int) -> None:
        self._outputs[_WATCHDOG_MS] = milliseconds
        self.feed_watchdog()

    def feed_watchdog(self) -> None:
        self._outputs[_FED] = 1

    def idle(self) -> None:
        self._report()
        self._taken = 0
        self._fill(self._inputs, struct.calcsize(INPUTS))
        self._fill(self._received, self._inputs[_RECEIVED])
        self._fill(self._block, self._inputs[_SAMPLE_BYTES])
        self._fill(self.edge_times, 4 * self._inputs[_EDGES])

    def close(self) -> None:
        self.open_rv()
        self.enable_pump(False)
        self.stop_sampling()
        self._outputs[_WATCHDOG_MS] = 0
        try:
            self._report()
        except OSError:  # the model has gone first
            pass

    def _report(self) -> None:
        # In one write, so that an exception cannot leave half a report in the pipe.
        length = (
            _copy(self._report_bytes, _as_bytes(self._outputs), 0, 0, _OUTPUTS_SIZE) + self._outputs[_SENT]
        )
        if sys.implementation.name == "micropython":
            self._to_model.write(self._report_bytes, 0, length)
        else:
            self._to_model.write(self._report_bytes[:length])
            self._to_model.flush()
        self._outputs[_SENT] = self._outputs[_FED] = 0

    def _fill(self, buffer: object, length: int) -> None:
        if sys.implementation.name == "micropython":
            filled = self._from_model.readinto(buffer, length)
        else:
            filled = self._from_model.readinto(_as_bytes(buffer)[:length])
        if filled != length:
            raise SystemExit  # the pipe closes when the host ends, however it ends


def make_safe(wiring: "dict[str, Any]") -> None:
    """The model holds the pins at their safe levels until the first report."""


def create(wiring: "dict[str, Any]") -> Board:
    return VirtualBoard(wiring)
