"""A drive in motion by the thesis model."""

import math

from ...arrays import Floats
from ...drive import Drive
from ...parameters import ParameterError
from .. import trace as columns
from ..base import SHORTEST_STEP, TOO_FAST, Hydraulics
from . import equations
from .constants import constants


class Thesis(Hydraulics):
    """Steps a drive by the thesis's equations. `state` is a trace's row, and then the cycle's extremes so far."""

    @property
    def time(self) -> float:
        return float(self.state[columns.TIME])

    @property
    def usual_step(self) -> float:
        return self._constants.closed_step / self._step_scale

    def adjust(self, drive: Drive) -> None:
        adjusted = constants(drive, self._step_scale)
        if adjusted.moving_step < SHORTEST_STEP * self._step_scale:
            raise ParameterError(TOO_FAST)
        self._constants = adjusted
        super().adjust(drive)

    def jam(self, jammed: bool) -> None:
        phase = columns.JAMMED if jammed else columns.FULL_LIFT
        self.state[[columns.PHASE, columns.LIFT, columns.LIFT_SPEED]] = phase, self._constants.full_lift, 0

    def _start(self, drive: Drive) -> None:
        self.state = equations.at_rest()

    def _advance(self, interval: float, pump: Floats, bleed: Floats, trace: Floats, cycles: Floats) -> int:
        c = self._constants._replace(opening_pressure=math.inf) if self.seized else self._constants
        line = None if c.air is None else self._line
        return equations.advance(
            c,
            self.state,
            line,
            self.cut.record,
            self._relief,
            interval,
            pump,
            bleed,
            trace,
            self.loads,
            cycles,
        )
