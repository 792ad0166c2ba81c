"""The spindle sensor's pin. Its interrupt only notes the ADC's clock; tachometer.py judges the edges."""

from array import array

from machine import Pin

from ..compat import const, micropython
from ..protocol import TICKS
from .board import MOST_EDGES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SLOTS = const(32)


class SpindlePin:
    """Queues the times of the pin's edges until `take` collects them."""

    def __init__(self, number: int, clock: "Any", mask: int, **options: bool) -> None:
        """`clock` counts modulo `mask` + 1, and must not allocate."""
        self.edge_times = array("i", bytes(4 * MOST_EDGES))
        self._clock, self._mask = clock, mask
        self._stamps = array("i", bytes(4 * _SLOTS))
        self.filled = self.taken = 0
        self._pin: "Any" = Pin(number, Pin.IN, Pin.PULL_UP)
        self._pin.irq(handler=self._on_edge, trigger=Pin.IRQ_FALLING, **options)

    @micropython.native
    def _on_edge(self, pin: object) -> None:
        filled = self.filled
        self._stamps[filled] = self._clock() & self._mask
        filled = (filled + 1) & (_SLOTS - 1)
        if filled != self.taken:  # of a burst, the first edges matter
            self.filled = filled

    def forget(self) -> None:
        """The clock starts anew."""
        self.taken = self.filled

    @micropython.native
    def take(self, end: int, each_sample: int, count: int) -> int:
        """Fills `edge_times` for a block whose last sample was taken at `end`, and returns their number."""
        found = 0
        while self.taken != self.filled:
            ago = (end - self._stamps[self.taken]) & self._mask
            if ago > self._mask >> 1:  # in the next block
                break
            if found < MOST_EDGES:
                self.edge_times[found] = count * TICKS - ago * TICKS // each_sample
                found += 1
            self.taken = (self.taken + 1) & (_SLOTS - 1)
        return found

    def close(self) -> None:
        self._pin.irq(handler=None)
