"""What the spindle's plant is made of, in SI.

It moves along five axes: x and y at the front bearing, x and y at the rear one, and along itself.
Each has a first pocket, whose gap the motion closes, and a second one opposite.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pulsefw.protocol import FULL_DUTY
from spindlefw.pair import FULL_COUNT, STEPS

from ..arrays import Floats

AXES = ("front-x", "front-y", "rear-x", "rear-y", "axial")


class Pockets(NamedTuple):
    """A value for each axis."""

    area: Floats
    pressure: Floats  # centred
    ratio: Floats  # that pressure, over its pump's
    resistance: Floats  # of the centred lands; the throttle's gives that ratio
    follows: Floats  # the lands' mean change of gap, for each metre of motion
    compliance: Floats  # of the oil in a pocket and its pipe
    land_damping: Floats  # of the film that one pocket's lands squeeze


@dataclass(frozen=True, eq=False)
class Machine:
    """A spindle with its bearings, valves, gap sensors and the controller's sample rate."""

    pockets: Pockets
    gap: float
    mass: float
    inertia: float  # across the axis, about the centre of mass
    centre: float  # behind the front bearing
    overhang: float
    span: float
    pump_reserve: float  # a pump's largest flow, over the centred one
    valve_lag: float
    sensor_gaps: tuple[float, float]  # between which a sensor reads; centred, it is in the middle
    sensor_noise: float  # rms, as a gap
    rate: float  # of the controller

    @property
    def masses(self) -> Floats:
        shift = np.array([1 - self.centre / self.span, self.centre / self.span])
        turn = np.array([1, -1]) / self.span
        in_a_plane = self.mass * np.outer(shift, shift) + self.inertia * np.outer(turn, turn)
        matrix = np.zeros((5, 5))
        matrix[:4, :4] = np.kron(in_a_plane, np.eye(2))
        matrix[4, 4] = self.mass
        return matrix

    @property
    def nose(self) -> Floats:
        """From the five axes to x, y and z at the load. Its transpose shares a load out."""
        front, rear = 1 + self.overhang / self.span, -self.overhang / self.span
        return np.array([[front, 0, rear, 0, 0], [0, front, 0, rear, 0], [0, 0, 0, 0, 1.0]])

    @property
    def step_length(self) -> float:
        """The controller's unit of gap. A full count is a gap a little under the sensors' range."""
        return 0.8 * self.sensor_gaps[0] / STEPS

    def counts(self, gaps: Floats) -> Floats:
        """Capacitance goes with one over the gap."""
        return np.asarray(FULL_COUNT * STEPS * self.step_length / gaps)

    @property
    def gain_units(self) -> Floats:
        """Pa of a valve for each metre of motion, at a gain of one. Both gaps change, so the error is doubled."""
        return np.asarray(self.pockets.pressure / self.pockets.ratio / FULL_DUTY * 2 / self.step_length)
