"""The ESP32's ADC1, read from a timer's callback.

Callbacks are soft: they can come late, in a burst, or not at all. So the clock says which sample
each one is. A late sample flags its block. A short gap is filled with the next reading and flags
it too; a gap of a block or more is reported as lost samples.

The callback only stores its readings. They become counts a block at a time, in machine code.
"""

from array import array
from time import ticks_add, ticks_diff, ticks_us

from machine import ADC, Pin

from ..compat import const, micropython, ptr16, ptr32
from .esp32_timer import Ticker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SLOTS = const(16)  # blocks


def period_us(rate: int) -> int:
    """The time from one sample to the next, to the nearest microsecond."""
    return (2_000_000 // rate + 1) // 2


@micropython.viper
def _to_counts(reference_mv: int, start: int, size: int, microvolts: ptr32, counts: ptr16) -> int:
    for position in range(size):
        count = (microvolts[start + position] // 1000 << 16) // reference_mv
        counts[position] = count if count < 65535 else 65535
    return size


class TimerAdc:
    """Fills blocks of samples from a timer, and hands them to the main loop."""

    def __init__(self, chip: str, pins: "list[int]", reference_mv: int) -> None:
        adc: "Any" = ADC
        # The default attenuation depends on the version.
        self._pressure, self._displacement = (adc(Pin(pin), atten=adc.ATTN_11DB) for pin in pins)
        self._reference_mv = reference_mv
        self._filled = self._taken = 0  # slots
        self._error: "BaseException | None" = None
        self.lost = self.skew_ns = 0
        self.uneven = False
        self._ticker = Ticker(chip, self._on_tick)

    def start(self, rate: int, count: int) -> None:
        self._period, self._size = period_us(rate), 2 * count
        self._in_time = self._period * 3 // 4
        self._readings = array("i", bytearray(4 * _SLOTS * self._size))
        self._lost_before, self._uneven = [0] * _SLOTS, [False] * _SLOTS
        self._filled = self._taken = self._at = 0
        before = ticks_us()
        self._pressure.read_uv()
        self.skew_ns = 1000 * ticks_diff(ticks_us(), before)
        self._due = ticks_add(before, 1_000_000)
        self._ticker.start(self._period)
        # A quarter of a period early, since the timer started a little before this line.
        self._due = ticks_add(ticks_us(), self._period * 3 // 4)
        self._end = ticks_add(self._due, -(self._period * 3 // 4))  # of the last block read

    def stop(self) -> None:
        self._ticker.stop()
        self._taken = self._filled

    def close(self) -> None:
        self._ticker.close()

    def read(self, samples: memoryview) -> bool:
        if self._error:
            raise self._error
        slot = self._taken
        if slot == self._filled:
            return False
        _to_counts(self._reference_mv, slot * self._size, self._size, self._readings, samples)
        self.lost, self.uneven = self._lost_before[slot], self._uneven[slot]
        self._end = ticks_add(self._end, (self.lost + self._size // 2) * self._period)
        self._taken = (slot + 1) % _SLOTS
        return True

    def edges_of(self, pin: "Any") -> int:
        """After `read`."""
        found: int = pin.take(self._end, self._period, self._size // 2)
        return found

    def _on_tick(self, timer: object) -> None:
        # MicroPython would only print an exception from a callback, Ctrl-C included, and carry on.
        try:
            late = ticks_diff(ticks_us(), self._due)
            if late > self._in_time:
                self._catch_up(late, self._pressure.read_uv(), self._displacement.read_uv())
            elif late >= 0:
                self._keep(self._pressure.read_uv(), self._displacement.read_uv())
            return  # to run off the end of the `try` is a jump, at which Ctrl-C would be raised outside it
        except BaseException as error:  # noqa: BLE001
            self._error = error

    def _keep(self, pressure: int, displacement: int) -> None:
        self._due = ticks_add(self._due, self._period)
        at = self._at
        self._readings[at] = pressure
        self._readings[at + 1] = displacement
        self._at = at + 2
        if not self._at % self._size:
            self._next_slot()

    def _catch_up(self, late: int, pressure: int, displacement: int) -> None:
        missed = late // self._period
        if 2 * missed >= self._size:
            self._lost_before[self._filled] += self._at % self._size // 2 + missed
            self._due = ticks_add(self._due, missed * self._period)
            self._at, missed = self._filled * self._size, 0
        for _ in range(missed + 1):
            self._uneven[self._filled] = True
            self._keep(pressure, displacement)

    def _next_slot(self) -> None:
        following = (self._filled + 1) % _SLOTS
        if following == self._taken:
            self._lost_before[self._filled] += self._size // 2
        else:
            self._lost_before[following] = 0
            self._filled = following
        self._at = self._filled * self._size
        self._uneven[self._filled] = False
