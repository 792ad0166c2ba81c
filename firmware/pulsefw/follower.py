"""Holds a number of cycles in each turn of the spindle.

The regulator finds the pulses and comes near. It is too slow for a spindle that changes its speed, so from there
the duty is computed. Each cycle tells which duty would have given the wanted period: the one that RV had got to,
corrected in proportion to the error. A running mean of these is the `level`. The spindle's predicted speed moves
that level before any error shows, and RV is overdriven to make up for its lag.

All of this rests on the `lever`, the duty that would double the frequency. RV's curve gives it. If the curve is
steeper than the board was told, the loop hunts, and each swing shortens the lever. A disturbance looks the
same, so the lever grows again after some seconds of calm.
"""

from . import protocol
from .backoff import Backoff
from .compat import const, micropython
from .detector import Detector
from .integrator import Integrator
from .regulator import Regulator, share
from .settings import Settings
from .tachometer import Tachometer

_ONE = const(1 << 16)
_FINE = const(4)  # extra bits of the duty
_NEAR = const(_ONE // 16)  # the regulator hands over
_FAR = const(_ONE // 4)  # and takes over again
_SWING = const(_ONE // 50)
_TOLERANCE = const(200)  # 1 in so many cycles
_MEMORY = const(7)  # blocks over which the level is averaged
_CYCLES = const(3)  # or over this many cycles, if they are quicker
_LEAD = const(12)  # eighths of a block by which an overdriven RV still lags
_MOST_OVERDRIVE = const(10 * 16)
_REACH = const(1000)  # of the way that an overdriven RV makes in a block, in 1/1024
_LEAST_LEVER = const(1000)
_FULL_TRUST = const(1024)  # it grows back by 1 in a block
_LEAST_TRUST = const(96)
_CALM = const(400)  # blocks without hunting, until it does
_LONG_CALM = const(1000)  # and after which the last hunting is forgotten
_FIRST_PULSE = const(250)  # blocks to wait for it: more than the slowest turn
_FIRST_RHYTHM = const(1200)


class Follower:
    """Sets the regulator's target from the spindle's predicted speed."""

    def __init__(
        self, settings: Settings, regulator: Regulator, tachometer: Tachometer, block_ticks: int
    ) -> None:
        self._settings, self._regulator, self._tachometer = settings, regulator, tachometer
        self._block_ticks = block_ticks
        self._second = block_ticks * protocol.BLOCKS_PER_SECOND
        self._pace = max(settings.rv_pace, 1)
        self._overdrive = min(max(16 * _REACH // self._pace, 16), _MOST_OVERDRIVE)  # in 1/16
        self._level = Integrator(0, 0)  # for the period `_target`
        self._followed = self._sum = self._blocks = self._lever = self._memory = 0
        self._rise = self._rising = 0  # of the speed: since the last pulse, and in each block
        self._left = 0  # blocks for which that is taken to go on
        self._trust = _FULL_TRUST  # of the lever that RV's curve gives
        self._retry = Backoff(_CALM)
        self._trend = self._swung = self._swing_age = self._cycle = self._past = 0
        self.aim(0)

    def aim(self, per_turn: int) -> None:
        self.per_turn = per_turn  # a moving target sets this alone, and the next turn takes it up
        self._target = self._waited = self._near = self._cycles = self._turns = 0
        self._close = self._limited = self._beyond = self.lost = False
        self.flags = protocol.ASTRAY

    @micropython.native
    def update(self, detector: Detector, pulses: int, turns: int, duty: int) -> int:
        """Once a block, with its pulses and turns, and RV's duty. Returns the duty that RV is to have."""
        if not self._tachometer.period:
            self._wait()
            return 0
        if not self._target:
            self._followed = duty << _FINE
            self._retarget()
            self._hand_back(duty)
        # On an RP2040 a call to `min` or `abs` costs as much as five attributes, so each block does without.
        before = self._followed
        followed = before + (((duty << _FINE) - before >> 1) * self._pace + 256 >> 9)
        self._sum += followed + before >> 1
        self._followed = followed
        self._blocks += 1
        if pulses:
            if self._cycles < 8000:
                self._cycles += pulses
            if detector.timed:
                self._cycle = detector.total // detector.timed
                self._learn(duty)
            self._sum = self._blocks = 0
        elif self._blocks > 3 * (self._target // self._block_ticks) + 2:
            self._sum = self._blocks = self._cycle = self._near = 0
            if self._close:
                self._hand_back(duty)
        if turns:
            self._turns = (self._turns & 0xFFF) + turns
            self._retarget()
        elif self._left:
            self._left -= 1
            self._rise += self._rising
        if self._turns:
            self._judge(detector.age())

        if self._close:
            ceiling = self._level.ceiling
            wanted = self._level.level + ((self._lever >> 4) * (self._rise >> 4) >> 8)
            limited = wanted >= ceiling or (self._limited and self._trend > _ONE // _TOLERANCE)
            driven = followed + ((wanted - followed) * self._overdrive >> 4)
            duty = ceiling >> _FINE if driven > ceiling else driven >> _FINE if driven >> _FINE > 0 else 1
        else:
            duty = self._regulator.update(pulses, detector.timed, detector.total, duty)
            # It backs off from a flood and climbs again, so the limit stands until the cycles come near.
            limited = self._regulator.limited or (self._limited and not self._near)
        self._limited = limited
        self.flags = self.flags & protocol.ASTRAY | (protocol.LIMITED if limited or self._beyond else 0)
        return duty

    def _wait(self) -> None:
        self._waited += 1
        timeout = _FIRST_PULSE if self._tachometer.silent else _FIRST_RHYTHM
        self.lost = self._target > 0 or self._waited > timeout

    def _hand_back(self, duty: int) -> None:
        self._regulator.aim(self._target, (self._second << 4) // self._target * 62, duty, self._close)
        self._close, self._near = False, 0
        self.flags |= protocol.ASTRAY

    def _retarget(self) -> None:
        """At a pulse of the spindle: the period for its speed then, and how that speed goes on."""
        tachometer, per_turn, before = self._tachometer, self.per_turn, self._target
        turn = tachometer.period
        wanted = turn // per_turn * 1000 + turn % per_turn * 1000 // per_turn
        longest = self._second * (1000 // protocol.LOWEST_FREQUENCY)
        target = self._target = min(max(wanted, self._second // self._settings.max_frequency + 1), longest)
        self._beyond = target != wanted
        self._regulator.retarget(target)
        if self._close:
            self._level.move((self._lever >> 4) * share(before - target, target) >> 8)
            self._set_lever()
        ticks = self._block_ticks
        each_turn = min(max(share(0 - tachometer.drift, turn), -_ONE >> 3), _ONE >> 3)
        self._rising = each_turn * (share(ticks, turn) >> 4) >> 8  # with four more bits
        self._rise = self._rising * (_LEAD + 8 * min(tachometer.age, 8 * ticks) // ticks) >> 3
        self._left = 2 * turn // ticks
        self._memory = min(_CYCLES * target // ticks + 1, _MEMORY)

    def _set_lever(self) -> None:
        span = (self._level.level >> _FINE) - self._settings.zero_duty
        self._lever = max(span * self._trust >> 10, _LEAST_LEVER)

    def _learn(self, duty: int) -> None:
        """From the cycles that have just ended."""
        error = share(self._cycle - self._target, self._cycle)
        level, blocks = self._level, self._blocks
        had = self._sum // blocks
        if not self._close:
            self._near = self._near + blocks if abs(error) < _NEAR else 0
            if self._near < _MEMORY or self._regulator.limited:
                return
            self._close, self._swung = True, 0
            level.ceiling, level.level = self._regulator.recover(0), had
            self._set_lever()
        elif not -_FAR <= error <= _FAR:
            self._hand_back(duty)
            return
        elif level.ceiling >> _FINE < protocol.FULL_DUTY:
            level.ceiling = self._regulator.recover(blocks)
        needed = had + ((self._lever >> 4) * error >> 8)
        level.move((needed - level.level) * blocks // (blocks + self._memory))
        if self._swing_age < _LONG_CALM:
            self._swing_age += blocks
        # The pump's ripple makes cycles long and short by turns, which is no hunting.
        self._trend += (error + (self._rise >> 4) - self._trend) * blocks // (blocks + _MEMORY)
        error = self._trend
        if (error > _SWING or error < -_SWING) and (error > 0) != (self._swung > 0):
            if self._swing_age >= _LONG_CALM and self._trust == _FULL_TRUST:
                self._retry.restart(_CALM)
            quick = self._swing_age < 4 * blocks + 30
            swings = abs(self._swung) + 1 if quick else 1
            self._swung, self._swing_age = swings if error > 0 else 0 - swings, 0
            if swings > 2:
                self._trust = max(self._trust * 3 >> 2, _LEAST_TRUST)
                self._retry.failed()
                self._set_lever()
        elif self._trust < _FULL_TRUST and self._retry.due(blocks):
            self._trust = min(self._trust + blocks, _FULL_TRUST)

    def _judge(self, age: int) -> None:
        """Counts the cycles up to the spindle's last pulse, once one has ended after it, `age` ago."""
        since = self._tachometer.age - age
        if since < 0 or not (age and self._cycle):
            return
        past = share(since, self._cycle)
        held = ((self._cycles << 16) - past + self._past) // self._turns
        wanted = (self.per_turn << 10) // 125 << 3
        self.flags = 0 if self._close and abs(held - wanted) <= wanted // _TOLERANCE else protocol.ASTRAY
        self._past, self._cycles, self._turns = past, 0, 0
