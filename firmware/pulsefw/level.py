"""Where a signal lies, apart from its noise, and thresholds that keep clear of that noise.

A block's own extremes grow with the noise, with the sampling rate and with every glitch. So the
slow tests look at ten means of a millisecond each, without the highest and the lowest of them.
What noise is left, such as hum, is measured while the drive has no flow.
"""

from array import array

from .compat import const, micropython, ptr16, ptr32

_PARTS = const(10)  # of a block
_MOST_IN_PART = const(10)  # samples, so that the work does not grow with the rate
_MOST_RAISED = const(4)  # times its setting: a threshold that followed any noise would in the end see nothing
_STEP = const(16)  # of a 12-bit ADC


@micropython.viper
def _rank(
    total: int, samples: ptr16, left: int, sums: ptr32, start: int, part: int, run: int, hop: int
) -> int:
    """Stores the second lowest and second highest sum of `run` samples. Pass 0 for `total` and `left`."""
    lowest = 0xFFFFFF
    low = 0xFFFFFF
    highest = 0
    high = 0
    for number in range(_PARTS):
        at = start + number * part
        total = 0
        left = run
        while left:
            total += samples[at]
            at += hop
            left -= 1
        if total < low:
            low = total
            if total < lowest:
                low = lowest
                lowest = total
        if total > high:
            high = total
            if total > highest:
                high = highest
                highest = total
    sums[0] = low
    sums[1] = high
    return 0


class Level:
    """One channel's level and noise in the last block."""

    def __init__(self, position: int) -> None:
        self._position = position
        self._sums = array("i", (0, 0))
        self.low = self.high = 0
        self.spread = 0  # over the last two blocks, which hold a whole period of hum

    @micropython.native
    def measure(self, samples: ptr16, count: int, stride: int) -> None:
        part, sums = count // _PARTS, self._sums
        run = min(part, _MOST_IN_PART)
        _rank(0, samples, 0, sums, self._position, part * stride, run, part // run * stride)
        low, high = sums[0] // run, sums[1] // run
        self.spread = max(high, self.high) - min(low, self.low)
        self.low, self.high = low, high


class Threshold:
    """Its `value` is its setting, or `margin` times the noise if that is more."""

    def __init__(self, setting: int, margin: int) -> None:
        self.value = self._setting = setting
        self._margin = margin
        self._noise = setting // margin

    def follow(self, spread: int) -> None:
        # Clipped, so that a glitch or a pump that starts counts for little.
        self._noise += min(spread, 2 * self._noise + _STEP) - self._noise >> 2
        self.value = min(max(self._noise * self._margin, self._setting), _MOST_RAISED * self._setting)
