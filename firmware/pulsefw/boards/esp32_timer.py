"""A periodic timer that MicroPython starts only once.

On MicroPython 1.26 to 1.28 the 255th `Timer.init` since a reset stops `ticks_us`. So the period is
changed in the timer's registers. Where they do not show what `init` has set, they are left alone.
"""

from machine import Timer, mem32

from ..compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_BASES = {"esp32": 0x3FF5F000, "esp32s3": 0x6001F000}  # of the first timer in group 0, which is Timer(0)
_ALARM_LOW = const(0x10)
_ALARM_HIGH = const(0x14)
_LOAD = const(0x20)
_NEVER = const(0xFFFFF)  # as the alarm's high word: in 14 years
_A_SECOND = const(1_000_000)


class Ticker:
    """Calls back at a period, from `start` to `stop`."""

    def __init__(self, chip: str, callback: "Callable[[object], None]") -> None:
        self._base, self._callback = _BASES[chip], callback
        self._timer: "Any" = Timer(0)
        self._init(_A_SECOND)
        alarm = mem32[self._base + _ALARM_LOW]
        self._counts_per_us = 0 if alarm % _A_SECOND else alarm // _A_SECOND
        self.stop()

    def start(self, period_us: int) -> None:
        if self._counts_per_us:
            mem32[self._base + _ALARM_LOW] = period_us * self._counts_per_us
            self._count_anew(0)
        else:
            self._init(period_us)

    def stop(self) -> None:
        if self._counts_per_us:
            self._count_anew(_NEVER)
        else:
            self._timer.deinit()

    def close(self) -> None:
        self._timer.deinit()

    def _init(self, period_us: int) -> None:
        self._timer.init(mode=Timer.PERIODIC, period=period_us, tick_hz=_A_SECOND, callback=self._callback)

    def _count_anew(self, alarm_high: int) -> None:
        # The count is cleared last, so it cannot be left beyond the alarm. One call may come too early.
        mem32[self._base + _ALARM_HIGH] = alarm_high
        mem32[self._base + _LOAD] = 1
