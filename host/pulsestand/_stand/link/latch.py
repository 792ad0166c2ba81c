"""The host's side of the board's fault latch: what the board reports, and what the user has been told of it."""

import enum
from dataclasses import dataclass, field

from ..._basics.errors import StandFault
from ..._basics.samples import RawBlock


class State(enum.Enum):
    """Where a connection stands with its faults."""

    CLEAR = "there is nothing to raise"
    TRIPPED = "the board has a fault that has not been explained yet"
    REPORTED = "the fault is explained, and is raised until it is cleared"
    LOST = "there is no board to talk to, until it is found again"


@dataclass
class History:
    """The blocks that led up to a trip. Their indices count from the sample at which the board tripped."""

    rate: float = 0.0
    blocks: list[RawBlock] = field(default_factory=list)


class FaultLatch:
    """It does no I/O. `code` is the board's fault as the session starts, or 0."""

    def __init__(self, code: int) -> None:
        self.code = code  # in the board's latest block or reply
        self.inherited = bool(code)  # from before this session, so its index means nothing here
        self.fault: StandFault | None = None
        self.history = History()
        self._known_code = 0
        self._lost = False

    @property
    def state(self) -> State:
        if self._lost:
            return State.LOST
        if self.code != self._known_code:
            return State.TRIPPED
        return State.REPORTED if self.fault else State.CLEAR

    def report(self, code: int, fault: StandFault, history: History) -> None:
        """The board's fault `code` has been explained as `fault`."""
        self._known_code, self.fault, self.history = code, fault, history

    def accept(self) -> None:
        """Leave the board's fault latched, and do not raise it."""
        self._known_code = self.code

    def clear(self) -> None:
        """The board has released its latch."""
        self._known_code, self.fault, self.history = 0, None, History()
        self.inherited = False

    def regain(self, code: int) -> None:
        """A lost board answers again, with this fault or 0."""
        self.clear()
        self.code, self.inherited, self._lost = code, bool(code), False

    def lose(self, fault: StandFault, time: float) -> StandFault:
        """Gives the first reason: a thread that dies takes the port with it."""
        if self._lost and self.fault:
            return self.fault
        fault.time = time
        self.fault, self._lost = fault, True
        return fault
