"""When the drive has settled after a new setpoint. Points, logs and tuning all ask here."""

from collections import deque

from pulsefw import protocol
from pulsesim.config.stand import Setup

from ..._basics.samples import RawBlock, Turn
from ..._inputs.target import Target
from ..lathe.rotation import KEPT_TURNS, Rotation
from ..signals.cycles import Window, Windows, frequency

AGREEMENT = 0.004  # of the last windows with a regulated target, or else with their mean

_AGREEING = 3
_MOST_WINDOWS = 50  # after which the drive is taken as it is
_SHORTEST_SILENCE = 3.0  # s


class Stall:
    """Tells when it is no use to wait for more windows. Give it every block."""

    def __init__(self, target: Target, rate: float, setup: Setup) -> None:
        # Long enough for a window of the slowest cycles, and for the board to find a stalled drive first.
        self._longest = (
            max(_SHORTEST_SILENCE, 3 / target.lowest_frequency, setup.limits.stall_time + 1) * rate
        )
        self._pulse_at: int | None = None
        self._window_at = 0

    def add(self, block: RawBlock, closed_a_window: bool) -> bool:
        """Returns whether the drive has stalled."""
        if self._pulse_at is None:
            self._pulse_at = self._window_at = block.first
        if len(block.cycles):
            self._pulse_at = block.end
        if closed_a_window:
            self._window_at = block.end
        # Pulses may also come without ever making a whole cycle, on a very bad link.
        return block.end - self._pulse_at > self._longest or block.end - self._window_at > 8 * self._longest


class Settling:
    """Give it every block after the setpoint. The drive is `steady` while its last three windows agree."""

    def __init__(
        self, target: Target, rate: float, setup: Setup, tolerance: float = AGREEMENT, ramped: bool = False
    ) -> None:
        """`ramped` says that RV has already had its time to follow."""
        self.steady = False
        self.stall = Stall(target, rate, setup)
        self._stalled = False
        self._target, self._rate, self._tolerance = target, rate, tolerance
        self._windows = Windows(rate, duration=0.15, fewest=2, gap=0)
        self._lag = 0.0 if ramped else 5 * setup.rv.lag * rate
        self._highest = setup.detector.max_frequency
        self._duty = -1
        self._ramping_until = 0.0
        self._limited_for = 0
        self._turns: deque[Turn] = deque(maxlen=KEPT_TURNS)

    @property
    def over(self) -> bool:
        """Steady, or waiting longer would not help."""
        return self.steady or self._stalled or len(self._windows.closed) >= _MOST_WINDOWS

    @property
    def pulsing(self) -> bool:
        """Whether the drive gives pulses, and does not chatter."""
        return bool(self.last) and not self._stalled and frequency(self.last[-1], self._rate) <= self._highest

    @property
    def last(self) -> list[Window]:
        """The windows that are judged."""
        return self._windows.closed[-_AGREEING:]

    def add(self, block: RawBlock) -> None:
        before = len(self._windows.closed)
        self._turns.extend(block.turns)
        self._limited_for = self._limited_for + 1 if block.flags & protocol.LIMITED else 0
        if not self._target.regulated and block.duty != self._duty:
            self._duty, self._ramping_until = block.duty, block.end + self._lag
        if block.first >= self._ramping_until:
            self._windows.add(block)
        closed = len(self._windows.closed) > before
        self._stalled = self.stall.add(block, closed)
        if closed and len(self.last) == _AGREEING:
            held = self._held()
            regulated = self._target.regulated and self._limited_for < protocol.BLOCKS_PER_SECOND // 2
            centre = self._target.value if regulated else sum(held) / len(held)
            self.steady = all(abs(value / centre - 1) < self._tolerance for value in held)

    def _held(self) -> list[float]:
        """What must stand still: the cycles in a turn if those are held, else the frequency."""
        if self._target.kind == "per_turn" and (rotation := Rotation.of(self._turns)):
            return [rotation.per_turn(window) for window in self.last]
        return [frequency(window, self._rate) for window in self.last]
