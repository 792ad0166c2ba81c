"""The hardware timeout, which enables RV's driver and the pump's relay while the heartbeat toggles."""

import math

from ..config.stand import Setup

_EDGES_TO_ENABLE = 6  # its charge pump needs a few cycles, so a reset's one edge enables nothing


class HeartbeatTimeout:
    """Cuts RV's duty and the pump when the heartbeat has had no edge for rv.timeout."""

    def __init__(self, setup: Setup, running: bool = False) -> None:
        """If `running`, the heartbeat has been going until time 0."""
        self._timeout = setup.rv.timeout
        self._fitted = setup.board.heartbeat_pin != "none"
        self._safe = float(setup.rv.polarity == "inverted")
        self._level = False
        self._edges, self._edge_at = (_EDGES_TO_ENABLE, 0.0) if running else (0, -math.inf)

    def gate(self, pin_duty: float, pump_pin: bool, heartbeat: bool, now: float) -> tuple[float, bool]:
        """The duty that reaches the driver, and whether the pump's relay is closed."""
        if now - self._edge_at > self._timeout - 1e-9:
            self._edges = 0
        if heartbeat != self._level:
            self._level, self._edges, self._edge_at = heartbeat, self._edges + 1, now
        if self._edges >= _EDGES_TO_ENABLE or not self._fitted:
            return pin_duty, pump_pin
        return self._safe, False
