"""RV's current: ramped, dithered against friction, and cut at once when RV must open."""

from .compat import micropython
from .protocol import FULL_DUTY
from .settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .boards.board import Board


class Valve:
    """Turns the wanted duty into the PWM of each block."""

    def __init__(self, board: "Board", settings: Settings) -> None:
        self._board = board
        self._ramp = FULL_DUTY // max(settings.ramp_time, 1)
        self._full_dither = settings.dither
        self._dither = 0
        self._dither_time = max(settings.dither_time, 1)
        self._dither_age = 0
        self.duty = self.target = 0

    def open(self) -> None:
        self.duty = self.target = 0
        self._board.open_rv()

    @micropython.native
    def update(self) -> None:
        """Once a block."""
        if self.duty != self.target:
            self.duty += min(max(self.target - self.duty, -self._ramp), self._ramp)
            room = min(
                self.duty, FULL_DUTY - self.duty
            )  # dither that was clipped on one side would shift the mean
            self._dither = min(self._full_dither, room)
            if not self.duty:
                self.open()
        if not self.duty:
            return
        self._dither_age = (self._dither_age + 1) % (2 * self._dither_time)
        current = (
            self.duty + self._dither if self._dither_age < self._dither_time else self.duty - self._dither
        )
        self._board.set_pwm(FULL_DUTY - current if self._board.inverted else current)
