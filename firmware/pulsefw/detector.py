"""Finds the pressure pulses, and measures each cycle.

The sharpest event of a cycle is the fall when the generator opens, so that is what is timed: where
it passes half way from the peak to the last trough. The returning cutter throws a second peak into
the trough. To pass over it, the detector arms again only when the pressure has climbed three
quarters of the way back to the recent peaks.

This is the only pass over every sample, so it also finds the block's extremes for the guard.
"""

from array import array

from . import protocol
from .compat import ON_THUMB, const, micropython, ptr16, ptr32

# Up to the extremes, rp2_thumb.py knows these places too.
_ARMED = const(0)
_PEAK = const(1)
_TROUGH = const(2)
_TOP = const(3)  # follows the peaks
_FLOOR = const(4)  # follows the troughs
_MIN_SWING = const(5)
_STRIDE = const(6)
_THRESHOLD = const(7)  # that the last fall passed
_EXTREMES = const(8)  # of this block: lowest and highest pressure, lowest and highest displacement
_PREVIOUS = const(12)
_X_MAX = const(13)
_X_MIN = const(14)
_AGE = const(15)  # ticks from the last edge to the sample before the block; 0 without one
_TIMED = const(16)  # cycles of this block that have a period
_TOTAL = const(17)  # the sum of those periods
_OLD_TOP = const(18)  # as they were before this block
_OLD_FLOOR = const(19)

_TICKS = const(256)
_MOST_CYCLES = const(16)
_OLDEST = const(1 << 28)
_FIRST_TIMEOUT = const(250)  # blocks


@micropython.viper
def scan(samples: ptr16, s: ptr32, end: int, i: int) -> int:
    """Follows the peak or the trough, and the extremes. Returns where the threshold is passed, or `end`."""
    armed = s[_ARMED]
    mark = s[_PEAK] if armed else s[_TROUGH]
    threshold = 0
    stale = 1
    while i < end:
        p = samples[i + 1]
        if p < s[_EXTREMES + 2]:
            s[_EXTREMES + 2] = p
        if p > s[_EXTREMES + 3]:
            s[_EXTREMES + 3] = p
        p = samples[i]
        if p < s[_EXTREMES]:
            s[_EXTREMES] = p
        if p > s[_EXTREMES + 1]:
            s[_EXTREMES + 1] = p
        if p > mark if armed else p < mark:
            mark = p
            stale = 1
        else:
            if stale:
                swing = (mark - s[_FLOOR]) >> 1 if armed else (s[_TOP] - mark) * 3 >> 2
                if swing < s[_MIN_SWING]:
                    swing = s[_MIN_SWING]
                threshold = mark - swing if armed else mark + swing
                stale = 0
            if armed:
                if p < threshold:
                    s[_THRESHOLD] = threshold
                    break
            elif p > threshold:
                break
        i += s[_STRIDE]
    if armed:
        s[_PEAK] = mark
    else:
        s[_TROUGH] = mark
    return i


if ON_THUMB:
    from .rp2_thumb import scan  # type: ignore[assignment]


@micropython.viper
def _detect(samples: ptr16, s: ptr32, cycles: ptr16, count: int, stride: int) -> int:
    """Returns the number of cycles."""
    s[_STRIDE] = stride
    s[_EXTREMES] = 0xFFFF
    s[_EXTREMES + 1] = 0
    s[_EXTREMES + 2] = 0xFFFF  # until the end, these two start anew at each pulse
    s[_EXTREMES + 3] = 0
    x_min = 0xFFFF
    x_max = 0
    s[_OLD_TOP] = s[_TOP]
    s[_OLD_FLOOR] = s[_FLOOR]
    found = 0
    last_edge = 0 - s[_AGE]
    timing = s[_AGE]
    s[_TIMED] = 0
    s[_TOTAL] = 0
    i = 0
    end = count * stride
    while i < end:
        i = int(scan(samples, s, end, i))
        x = s[_EXTREMES + 2]
        if x < x_min:
            x_min = x
        if x < s[_X_MIN]:
            s[_X_MIN] = x
        x = s[_EXTREMES + 3]
        if x > x_max:
            x_max = x
        if x > s[_X_MAX]:
            s[_X_MAX] = x
        if i == end:
            break
        p = samples[i]
        if s[_ARMED]:
            peak = s[_PEAK]
            before = samples[i - stride] if i else s[_PREVIOUS]
            edge = (i // stride) * _TICKS
            if before > s[_THRESHOLD]:
                edge += (before - s[_THRESHOLD]) * _TICKS // (before - p)
            period = edge - last_edge if timing else 0
            if found < _MOST_CYCLES:
                at = found * 8
                cycles[at] = period & 0xFFFF
                cycles[at + 1] = period >> 16
                cycles[at + 2] = edge & 0xFFFF
                cycles[at + 3] = edge >> 16
                cycles[at + 4] = peak
                cycles[at + 5] = s[_TROUGH]
                cycles[at + 6] = s[_X_MAX]
                cycles[at + 7] = s[_X_MIN]
                found += 1
            if timing:
                s[_TIMED] = s[_TIMED] + 1
                s[_TOTAL] = s[_TOTAL] + period
            timing = 1
            last_edge = edge
            top = s[_TOP]
            s[_TOP] = peak if peak > top else top - ((top - peak) >> 2)
            x = samples[i + 1]
            s[_EXTREMES + 2] = x
            s[_EXTREMES + 3] = x
            s[_X_MIN] = x
            s[_X_MAX] = x
            s[_TROUGH] = p
            s[_ARMED] = 0
        else:
            s[_FLOOR] = s[_TROUGH]
            s[_PEAK] = p
            s[_ARMED] = 1
        i += stride
    s[_EXTREMES + 2] = x_min
    s[_EXTREMES + 3] = x_max
    s[_PREVIOUS] = samples[end - stride]
    age = count * _TICKS - last_edge
    if age < 1:
        age = 1
    s[_AGE] = age if timing and age < _OLDEST else 0
    return found


class Detector:
    """The pulse detector. It keeps its state from one block to the next."""

    def __init__(self, min_swing: int) -> None:
        self.cycles = array("H", bytes(protocol.MOST_CYCLES * protocol.CYCLE_SIZE))
        self.timed = self.total = 0
        self._state = array("i", bytes(4 * (_OLD_FLOOR + 1)))
        self.extremes = memoryview(self._state)[_EXTREMES : _EXTREMES + 4]
        self.min_swing = min_swing
        self._state[_TROUGH] = self._state[_X_MIN] = 0xFFFF
        self._silence = 0
        self._timeout = _FIRST_TIMEOUT

    def interrupt(self) -> None:
        """Samples are missing, so no period may span this moment."""
        self._state[_AGE] = 0
        self.timed = self.total = 0

    def age(self) -> int:
        """Ticks from the last pulse to the end of the last block, or 0 without one."""
        return self._state[_AGE]

    def retract(self) -> None:
        """The last block held false samples, and must leave no trace in the thresholds."""
        self.interrupt()
        state = self._state
        state[_ARMED] = 0
        state[_TOP] = state[_OLD_TOP]
        state[_FLOOR] = state[_TROUGH] = state[_OLD_FLOOR]

    @micropython.native
    def run(self, samples: ptr16, count: int, stride: int) -> int:
        """Fills `cycles` and returns their number. Of these, `timed` have periods, of `total` ticks."""
        state = self._state
        state[_MIN_SWING] = self.min_swing
        found = _detect(samples, state, self.cycles, count, stride)
        self.timed, self.total = state[_TIMED], state[_TOTAL]
        if found:
            self._timeout = min(3 * self._silence + 8, _FIRST_TIMEOUT)
            self._silence = 0
        elif self._silence < self._timeout:
            self._silence += 1
        else:
            # The pulses may have shrunk out of the thresholds' reach, so these close in on the signal.
            state[_TOP] -= (state[_TOP] - state[_PREVIOUS]) >> 3
            state[_FLOOR] += (state[_PREVIOUS] - state[_FLOOR]) >> 3
        return found
