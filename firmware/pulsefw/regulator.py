"""Holds a frequency by feedback on the measured periods, in integers.

Frequency is roughly proportional to flow in any such drive, so an error of 10 % asks for 10 % more
flow: the loop's gain needs no knowledge of the drive. The gain grows while an error refuses to
shrink (RV's backlash, a flat stretch of the curve) and halves each time the error changes sign.

RV follows its current with a lag, so a period tells of the duty that RV had got to, not of the one that
it is on its way to. The regulator follows that lag, and corrects only the error that will be left.

Without pulses there is no error to measure, and the signals tell which way to go: no pressure or a
slow climb means too little flow; a steady or chattering one means that the generator is flooded and stays open.
A flood lowers the largest duty. That ceiling rises again after some seconds of regular pulses, since the cause
may have been a speck of dirt.
"""

from .backoff import Backoff
from .compat import const, micropython
from .guard import Guard
from .integrator import Integrator
from .protocol import BLOCKS_PER_SECOND, FULL_DUTY
from .settings import Settings

_ONE = const(4096)  # an error of 100 %
_FINE = const(4)  # extra bits of the duty
_USUAL_BOOST = const(16)
_LEAST_BOOST = const(3)
_MOST_BOOST = const(128)
_LEAST_SPAN = const(1000)  # of duty; the real start of flow is never known exactly
_CREEP = const(160 << 4)  # each block, while there is no pressure
_LONG = const(100_000)
_SHORTEST_WINDOW = const(10)  # blocks
_LONGEST_SUM = const(4096)  # blocks, so that a sum of duties stays a small integer
_FULL = const(65535 << 4)  # FULL_DUTY, with the extra bits
_RETRY = const(600)  # blocks until a ceiling rises: time to measure the most that the drive gives
_QUICK_RETRY = const(100)  # once the target has been held, and so is known to be in reach
_HELD = const(_ONE // 64)


@micropython.viper
def share(part: int, whole: int) -> int:
    """In 1/65536, without a product that would live on the heap. It stops at 4."""
    sign = 1
    if part < 0:
        sign = -1
        part = 0 - part
    if part >> 2 >= whole:
        return sign << 18
    while part >> 14:
        part >>= 1
        whole >>= 1
    return sign * ((part << 16) // whole)


def _first_guess(duty_per_khz: int, millihertz: int) -> int:
    """Two thirds of the duty that a frequency should take, without a product that would live on the heap."""
    hertz, rest = millihertz // 1000, millihertz % 1000
    if hertz and duty_per_khz > 1500 * FULL_DUTY // hertz:
        return FULL_DUTY
    return (duty_per_khz * hertz + duty_per_khz // 1000 * rest + duty_per_khz % 1000 * rest // 1000) // 1500


class Regulator:
    """The integral controller that sets RV's duty."""

    def __init__(self, settings: Settings, guard: Guard, block_ticks: int) -> None:
        self._settings, self._guard = settings, guard
        self._pressure, self._displacement = guard.pressure, guard.displacement
        self._block_ticks = block_ticks
        self._shortest = block_ticks * BLOCKS_PER_SECOND // settings.max_frequency
        self._lag = max(settings.window * 2 // 5, 1)
        self._window = max(settings.window // 3, _SHORTEST_WINDOW)
        self._followed = 0  # the duty that RV has got to
        self._open_sum = self._open_blocks = 0  # of that duty, since the last pulse
        self._timed_sum = self._timed_blocks = 0  # and over this window's cycles
        self._target = self._shift = self._boost = self._error = self._trend = 0
        self._duty = Integrator(0, _FULL)
        self._asked = 0  # the duty that RV was to have
        self._retry = Backoff(_RETRY)
        self._blocks = self._cycles = self._total = self._silence = self._timeout = 0
        self._start_pressure = self._x_min = self._x_max = 0
        self._pulsing = self._flooded = self.limited = False

    def aim(self, period: int, millihertz: int, duty: int, held: bool = False) -> None:
        """Hold `period` ticks, which may have been `held` before. Carry on from `duty`, or with 0 from a guess."""
        s = self._settings
        self.retarget(period)
        self._duty.ceiling = _FULL
        self._retry.restart(_QUICK_RETRY if held else _RETRY)
        self._followed = self._open_sum = duty
        self._open_blocks = 1
        self._pulsing = duty > s.zero_duty
        if not self._pulsing:
            duty = s.zero_duty + min(_first_guess(s.duty_per_khz, millihertz), (FULL_DUTY - s.zero_duty) // 2)
        self._duty.level, self._asked = duty << _FINE, duty
        self._boost = _USUAL_BOOST
        self._timeout = max(self._timeout if self._pulsing else 0, self._blocks_in(period))
        self._error = self._trend = self._silence = 0
        self._flooded = self.limited = False
        self._new_window()

    def follow(self, period: int) -> None:
        """The target is on the move. The flow moves with it at once, and the measuring goes on."""
        faster = share(self._target - period, period)
        if abs(faster) >= 1 << 14:  # over a quarter: RV's curve is not known well enough for that
            self._boost, self._error = _USUAL_BOOST, 0
        elif not (self.limited or self._flooded):
            self._duty.move((self._span() >> 1) * faster + 1024 >> 11)
        self._timeout = max(self._timeout, self._blocks_in(period))
        self.retarget(period)

    def retarget(self, period: int) -> None:
        """Move the target a little, and forget nothing."""
        self._target, self._shift = period, 0
        while period >> self._shift >= 1 << 17:
            self._shift += 1

    def recover(self, blocks: int) -> int:
        """Call it after that many blocks of regular pulses. Returns the ceiling, with the extra bits."""
        duty = self._duty
        if duty.ceiling < _FULL and self._retry.due(blocks):
            duty.ceiling = min(duty.ceiling + (self._span() * min(blocks, 20) >> 4), _FULL)  # 4 % in 0.1 s
        return duty.ceiling

    @micropython.native
    def update(self, pulses: int, cycles: int, total: int, duty: int) -> int:
        """Once a block, with the detector's findings and RV's duty. Returns the duty that RV is to have."""
        followed = duty - (duty - self._followed) * (self._lag - 1) // self._lag
        self._followed = followed
        if self._open_blocks < _LONGEST_SUM:
            self._open_sum += followed
            self._open_blocks += 1
        self._blocks += 1
        self._silence = 0 if pulses else min(self._silence + 1, _LONG)
        self._cycles += cycles
        self._total += total
        if pulses:
            self._pulsing = True
            if cycles:
                self._timed_sum += self._open_sum
                self._timed_blocks += self._open_blocks
            self._open_sum = self._open_blocks = 0
        else:
            self._x_min = min(self._x_min, self._displacement.low)
            self._x_max = max(self._x_max, self._displacement.high)
        overdue = self._silence > self._timeout

        if duty != self._asked:  # the ramp has not caught up, so more would only wind up
            self._new_window()
        elif self._cycles:
            if self._blocks >= self._window:
                self._correct(self._total // self._cycles)
        elif self._pressure.high < self._guard.floor and (overdue or not self._pulsing):
            if duty - followed < self._span() >> 1:
                self._move(_CREEP)
            self._new_window()
        elif overdue and self._blocks >= self._settings.window:
            self._search()
        self._asked = asked = self._duty.level >> _FINE
        return asked

    def _correct(self, period: int) -> None:
        if period < self._shortest:
            self._back_off()
            return
        self._flooded = False
        self.recover(self._blocks)
        self._timeout = self._blocks_in(max(period, self._target))
        difference = min(period - self._target, self._target)
        error = (difference >> self._shift) * _ONE // (self._target >> self._shift)
        span = self._span()
        timed_span = max(self._timed_sum // self._timed_blocks - self._settings.zero_duty, _LEAST_SPAN)
        if 2 * timed_span < span:  # RV was still too far off for these cycles to say much
            self._new_window()
            return
        if error < _ONE:  # else it was cut short, and says only "much more"
            error = min((_ONE + error) * timed_span // span - _ONE, _ONE)
        # The pump's ripple makes slow cycles long and short by turns, which is no overshoot.
        before = self._trend
        self._trend = error if abs(error) > _ONE >> 4 else before + (error - before >> 2)
        if self._trend * before < 0:
            self._boost = max(min(self._boost, _USUAL_BOOST) >> 1, _LEAST_BOOST)
        elif error * self._error > 0 and 4 * abs(error) > 3 * abs(self._error) and abs(error) < _ONE >> 1:
            self._boost = min(self._boost * 3 >> 1, _MOST_BOOST)
        elif self._boost > _USUAL_BOOST:
            self._boost = max(self._boost >> 1, _USUAL_BOOST)
        self._error = error
        if -_HELD < error < _HELD:
            self._retry.wait = _QUICK_RETRY
        step = error * self._settings.gain * self._boost >> 12
        # The step that leaves the backlash overshoots by its own size, so a boosted one stays small.
        most = min(max(abs(error), _ONE >> 7), _ONE >> 1)
        self._move(span * min(max(step, -most), most) >> 8)
        self._new_window()

    def _search(self) -> None:
        guard = self._guard
        climbing = self._pressure.high - self._start_pressure > guard.swing.value >> 3
        if climbing or self._x_max - self._x_min > guard.move.value:
            self._move(self._span() << _FINE >> 2)
            self._new_window()
        else:
            self._back_off()

    def _back_off(self) -> None:
        span = self._span() << _FINE
        if not self._flooded:
            self._duty.ceiling = self._duty.level - (span >> 4)
            self._retry.failed()
        self._flooded = True
        self._move(-(span >> 2))
        self._new_window()

    def _move(self, change: int) -> None:
        self.limited = self._duty.move(change)

    def _span(self) -> int:
        return max((self._duty.level >> _FINE) - self._settings.zero_duty, _LEAST_SPAN)

    def _blocks_in(self, period: int) -> int:
        """How long to wait for a pulse."""
        return 2 * (period // self._block_ticks) + 4

    def _new_window(self) -> None:
        self._blocks = self._cycles = self._total = self._timed_sum = self._timed_blocks = 0
        self._start_pressure = self._pressure.high
        self._x_min, self._x_max = self._displacement.low, self._displacement.high
