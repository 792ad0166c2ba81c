"""One pair of opposite pockets: from their two sensors' counts to the difference of their valves' duties."""

from pulsefw.compat import const
from pulsefw.integrator import Integrator
from pulsefw.protocol import FULL_DUTY

GAIN_BITS = const(10)  # gains are in duty for each step, with this many bits of fraction
FULL_COUNT = const(65535)
STEPS = const(10_000)  # in the gap that gives a full count
SMOOTHING = const(2)  # the derivative follows by a quarter each sample

_LARGEST_TERM = const(1 << 27)  # so that four terms stay under 2**30, past which integers live on the heap
_LOWEST_COUNT = const(8192)
_FROZEN_AFTER = const(100)  # samples; a live sensor's noise never rests so long
_WRONG_AFTER = const(3)


def _times(gain: int, value: int) -> int:
    most = _LARGEST_TERM // (gain + 1)
    return gain * min(max(value, -most), most)


class Pair:
    """The gap controller of one axis."""

    def __init__(self, gains: "list[int]", both_gaps: int) -> None:
        """`gains` are proportional, integral, derivative and acceleration. `both_gaps` is their sum, in steps."""
        self._kp, self._ki, self._kd, self._ka = gains
        self._both_gaps = both_gaps
        self._integrator = Integrator(-FULL_DUTY << GAIN_BITS, FULL_DUTY << GAIN_BITS)
        self._error = self._change = self._derivative = 0
        self._first = self._second = self._first_still = self._second_still = self._wrong = 0
        self._started = self.dead = False

    def update(self, first: int, second: int) -> int:
        """Positive asks for more pressure in the first pocket. With a dead sensor it is 0 for good."""
        self._first_still = self._first_still + 1 if first == self._first else 0
        self._second_still = self._second_still + 1 if second == self._second else 0
        self._first, self._second = first, second
        # Capacitance goes with one over the gap.
        near = FULL_COUNT * STEPS // max(first, _LOWEST_COUNT)
        far = FULL_COUNT * STEPS // max(second, _LOWEST_COUNT)
        # What one gap loses, the other gains, unless a sensor lies.
        sound = abs(near + far - self._both_gaps) < self._both_gaps >> 3
        self._wrong = 0 if sound else self._wrong + 1
        if self._wrong >= _WRONG_AFTER or max(self._first_still, self._second_still) >= _FROZEN_AFTER:
            self.dead = True
        if self.dead:
            return 0
        error = far - near if sound else self._error  # one glitch moves nothing
        change = error - self._error if self._started else 0
        self._derivative += _times(self._kd, change) - self._derivative >> SMOOTHING
        direct = _times(self._kp, error) + self._derivative + _times(self._ka, change - self._change)
        self._error, self._change, self._started = error, change, True

        integrator = self._integrator
        wanted = direct + integrator.level
        # A valve at its end cannot give more, so more of the same would only wind up.
        if not ((wanted > integrator.ceiling and error > 0) or (wanted < integrator.floor and error < 0)):
            integrator.move(_times(self._ki, error))
        return min(max(direct + integrator.level >> GAIN_BITS, -FULL_DUTY), FULL_DUTY)
