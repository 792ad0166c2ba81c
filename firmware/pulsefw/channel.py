"""One sensor's signal, held against its range and its limit. A gap that closes has a floor for a limit."""

from array import array

from .compat import ON_THUMB, const, micropython, ptr16, ptr32

# rp2_thumb.py knows these places too.
_LOW = const(0)
_HIGH = const(1)
_LIMIT = const(2)
_CONFIRM = const(3)
_LOW_RUN = const(4)
_HIGH_RUN = const(5)
_EXCESSES = const(6)
_FOUND_AT = const(7)
_FLOOR = const(8)
_STRIDE = const(9)

# Findings. One glitch makes none of them.
BROKEN = const(1)
SHORTED = const(2)
EXCESSIVE = const(4)

_EXCESS_MEMORY = const(25)  # blocks; fast pulses may pass the limit for one sample each


@micropython.viper
def examine(samples: ptr16, s: ptr32, end: int, i: int) -> int:
    """Returns the findings, and notes where the first was."""
    findings = 0
    while i < end:
        value = samples[i]
        finding = 0
        s[_LOW_RUN] = s[_LOW_RUN] + 1 if value < s[_LOW] else 0
        s[_HIGH_RUN] = s[_HIGH_RUN] + 1 if value > s[_HIGH] else 0
        if s[_LOW_RUN] >= s[_CONFIRM]:
            s[_LOW_RUN] = s[_CONFIRM]
            finding = BROKEN
        elif s[_HIGH_RUN] >= s[_CONFIRM]:
            s[_HIGH_RUN] = s[_CONFIRM]
            finding = SHORTED
        elif (value > s[_LIMIT] and value <= s[_HIGH]) or (value < s[_FLOOR] and value >= s[_LOW]):
            if s[_EXCESSES]:
                finding = EXCESSIVE
            s[_EXCESSES] = _EXCESS_MEMORY
        if finding and findings == 0:
            s[_FOUND_AT] = i
        findings |= finding
        i += s[_STRIDE]
    return findings


if ON_THUMB:
    from .rp2_thumb import examine  # type: ignore[assignment]


class Channel:
    """Counts how long one signal has been out of range or past its limit."""

    def __init__(self, position: int, low: int, high: int, floor: int, limit: int, confirm: int) -> None:
        self._position = position
        self._state = array("i", (low, high, limit, confirm, 0, 0, 0, 0, floor, 0))
        self._low, self._limit = max(low, floor), min(limit, high)
        self._wary = False
        self.plausible = True
        self.found_at = 0

    @micropython.native
    def scan(self, least: int, most: int, samples: ptr16, count: int, stride: int) -> int:
        """Returns the findings of a block with these extremes. `found_at` is then the sample that gave the first."""
        if least >= self._low and most <= self._limit and not self._wary:
            return 0
        state = self._state
        self.plausible = least >= self._low and most <= self._limit  # or else a glitch, or a trip to come
        if state[_EXCESSES]:
            state[_EXCESSES] -= 1
        state[_STRIDE] = stride
        findings = examine(samples, state, count * stride, self._position)
        self.found_at = state[_FOUND_AT] // stride
        self._wary = state[_EXCESSES] > 0 or not self.plausible
        return findings
