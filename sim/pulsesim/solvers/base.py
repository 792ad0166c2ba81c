"""A drive in motion, stepped by any stretch of time: what both solvers have in common."""

from abc import ABC, abstractmethod

import numpy as np

from ..arrays import Floats
from ..drive import Drive
from ..parameters import ParameterError
from ..parts.line import line_at_rest, take_over
from ..wording import tr
from . import trace as columns
from .cutting_load import Cut

SHORTEST_STEP = 5e-8
_FASTEST_CYCLE = 5e-5
TOO_FAST = tr(
    "This drive needs time steps under {shortest_step:g} ns, which is the model's limit. Check "
    "chamber.volume, poppet.mass, sleeve.mass, head.mass and the dampings for a wrong unit.",
    shortest_step=SHORTEST_STEP * 1e9,
)


class Hydraulics(ABC):
    """The line, the chamber, the generator and the cutter.

    Between two calls of `advance`, `cut.apply` sets a load on the head, and `cut.turn_at` the spindle's speed.
    `loads` holds the head's load for each row of the last trace, without a constant head.cutting_force.
    """

    scatter = 1e-4  # periods this close are the same, as far as the solver can tell

    def __init__(self, drive: Drive, step_scale: float, relief: tuple[float, float]) -> None:
        self._step_scale, self._relief = step_scale, relief
        self.seized = False  # a fault: once the valve is shut, it stays so
        self.pump = 0.0  # the delivery behind `feed`, of which RV bleeds the excess; 0 for an ideal source
        self.cut = Cut(step_scale)
        self._start(drive)
        self.adjust(drive)

    def adjust(self, drive: Drive) -> None:
        """Turn the screw or the nut, or change a part. The model and the scheme stay."""
        line, oil, filled = drive.line, drive.oil, drive.filled(drive.line)
        if not hasattr(self, "drive") or line != self.drive.line:
            self._line = line_at_rest(*filled)
        elif oil != self.drive.oil:
            earlier, self._line = self._line, line_at_rest(*filled, int(self._line["reaches"][0]))
            take_over(self._line, earlier)
        self.cut.adjust(drive)
        if 0 < self.cut.tick < SHORTEST_STEP * self._step_scale:
            raise ParameterError(TOO_FAST)
        self.drive: Drive = drive

    def advance(self, interval: float, pump: Floats, bleed: Floats) -> tuple[Floats, Floats]:
        """Run for one interval for each flow given. Returns the trace, and a row for each opening."""
        trace = np.zeros((len(pump), columns.TRACE_COLUMNS))
        cycles = np.zeros((int(len(pump) * interval / _FASTEST_CYCLE) + 2, columns.CYCLE_COLUMNS))
        self.loads = np.empty(len(pump))
        count = self._advance(interval, pump, bleed, trace, cycles)
        return trace, cycles[:count].copy()

    def feed(self, flow: float, interval: float, rows: int) -> tuple[Floats, Floats]:
        """`advance` at a constant flow. With a `pump`, more comes while the pressure is under RV's knee."""
        bleed = self.pump - flow if 0 < flow < self.pump else 0.0
        return self.advance(interval, np.full(rows, flow + bleed), np.full(rows, bleed))

    def pump_pressure(self, trace: Floats) -> Floats:
        """In the pump's chamber, along the last trace. The trace's own pressure is where the sensor sits."""
        return trace[:, columns.PRESSURE].copy()

    def drain_pressure(self, trace: Floats) -> Floats:
        """At the valve's outlet, along the last trace."""
        return np.full(len(trace), self.drive.drain.tank_pressure)

    @property
    @abstractmethod
    def time(self) -> float: ...

    @property
    @abstractmethod
    def usual_step(self) -> float:
        """About the time that one step covers, for those who must limit their work."""

    @abstractmethod
    def jam(self, jammed: bool) -> None:
        """A fault: hold the valve wide open, or let it go."""

    @abstractmethod
    def _start(self, drive: Drive) -> None: ...

    @abstractmethod
    def _advance(
        self, interval: float, pump: Floats, bleed: Floats, trace: Floats, cycles: Floats
    ) -> int: ...
