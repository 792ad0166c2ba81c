"""A frozen pressure sensor: the cutter goes to and fro, and the pressure that must be moving it stays flat."""

from .compat import const, micropython
from .level import Level

_FLAT_TIME = const(30)  # blocks
_SWINGS = const(4)
_SWING_MEMORY = const(300)  # blocks; or hours at rest would gather four knocks


class FrozenWatch:
    """Judges, block by block, whether the pressure stands still while the cutter moves."""

    def __init__(self, pressure: Level, displacement: Level) -> None:
        self._pressure, self._displacement = pressure, displacement
        self._low = self._high = self._turn = self._still_for = self._swings = 0
        self.flat_for = 0  # blocks; setting it to 0 starts afresh
        self.closes = False  # the counts fall as the cutter goes out
        self.misreads = False  # the cutter has been out and back since the pressure went flat

    @micropython.native
    def judge(self, band: int, move: int) -> bool:
        pressure, x = self._pressure, self._displacement
        near, far = x.low, x.high
        if self.closes:
            near, far = 0xFFFF - far, 0xFFFF - near
        self._low, self._high = min(self._low, pressure.low), max(self._high, pressure.high)
        if not self.flat_for or self._high - self._low > band:
            self._low, self._high, self._turn = pressure.low, pressure.high, near
            self.flat_for, self._swings, self.misreads = 1, 0, False
            return False
        self.flat_for = min(self.flat_for + 1, _FLAT_TIME)
        outwards = not self._swings & 1
        if (far - self._turn if outwards else self._turn - near) > move:
            outwards, self._turn = not outwards, far if outwards else near
            self._swings, self._still_for = min(self._swings + 1, _SWINGS + 1 - outwards), 0
            self.misreads = self.misreads or outwards
        elif self._still_for < _SWING_MEMORY:
            self._turn = min(self._turn, near) if outwards else max(self._turn, far)
            self._still_for += 1
        else:
            self._turn, self._swings, self._still_for = near, 0, 0
        return self._swings >= _SWINGS and self.flat_for == _FLAT_TIME
