"""The pilot is built into the main spool: the thesis's figure 1.11. The equations and the dimensions are ours.

The spool's axial hole holds the chamber's oil, and the spool rests with that hole on a ball. The ball lies sunk in a
bore of the body, and the oil only presses it further in, so it is a part of the frame. The prose does not say what
lies between the control cavity D and the middle cavity B. We take them as one volume, which the throttle drains.
"""

import math
from dataclasses import dataclass

from ...parameters import ParameterError, quantity
from ...parts.kinds import TANK, Edge, Face, Orifice, Part, hole
from ...wording import tr, trc
from ..scheme import CHAMBER, Scheme, circle
from . import pilots
from .pilots import CONTROL, MAIN, main_stage_parts

_THROTTLE, _PORTS, _DIAMETER = "control.throttle", "main_stage.ports", "main_stage.diameter"
_VOLUME = "chamber.volume"


@dataclass(frozen=True)
class Ball:
    diameter: float = quantity(8e-3, "mm", 1e-3, 0.2, trc("pilot_ball.diameter", "db, of the ball"))
    hole_diameter: float = quantity(
        5e-3,
        "mm",
        5e-4,
        0.2,
        trc("pilot_ball.hole_diameter", "d1, of the spool's axial hole, which it closes"),
    )
    discharge_coefficient: float = quantity(0.7, "", 0.05, 1, trc("pilot_ball.discharge_coefficient", "cd"))


@dataclass(frozen=True)
class Sections(pilots.Sections):
    """The section that `pilot-ball` adds to those of the other pilots."""

    pilot_ball: Ball = Ball()


class PilotBall(Scheme):
    """The scheme `pilot-ball`: one spring sets p1, and returns the spool."""

    drive: Sections

    names = ("pilot-ball",)
    figure = 11
    sections = ("main_stage", "control", "pilot_ball")
    lacks = ("poppet", "sleeve", "cavity")
    screw = "main_stage.preload"
    valve = MAIN
    defaults = {
        "chamber.volume": 100e-6,
        "head.preload": 2.9e-3,
        "main_stage.diameter": 10e-3,
        "main_stage.stiffness": 49.087e3,
        "main_stage.preload": 4e-3,
        "control.volume": 0.5e-6,
        "control.throttle": 0.6e-6,
    }
    remedies = {
        "chatters": {_THROTTLE: -1, _DIAMETER: 1, _PORTS: -1, _VOLUME: 1},
        "overrun": {_PORTS: 1, _VOLUME: 1, _THROTTLE: 1},
        "opens-twice": {_PORTS: -1, _DIAMETER: 1, _VOLUME: 1},
        "stays-open": {_PORTS: 1, _DIAMETER: -1, _THROTTLE: 1},
        "weeps": {_THROTTLE: -1, _DIAMETER: 1},
        "irregular": {_PORTS: -1, _VOLUME: 1, _THROTTLE: 1},
    }

    def parts(self) -> list[Part]:
        drive, ball = self.drive, self.drive.pilot_ball
        coefficient = ball.discharge_coefficient * math.sqrt(2 / drive.oil.warm_density)
        # The gap opens along the ball's radius to the hole's rim. What its jet takes off the pressure, it takes
        # from the ball, so the spool feels no flow force here.
        rim = math.pi * ball.hole_diameter * math.sqrt(1 - (ball.hole_diameter / ball.diameter) ** 2)
        return [
            self.chamber(),
            self.oil(CONTROL, drive.control.volume),
            Orifice(CHAMBER, CONTROL, coefficient, Edge(MAIN, rim, widest=self._hole_area, axial=0.0)),
            *main_stage_parts(drive.main_stage, coefficient),
            Face(MAIN, CHAMBER, self._hole_area),
            Face(MAIN, CONTROL, circle(drive.main_stage.diameter) - self._hole_area),
            Orifice(CONTROL, TANK, coefficient, hole(drive.control.throttle)),
            *self.measured_head(CHAMBER),
        ]

    def check(self) -> None:
        self.require_under(
            "pilot_ball.hole_diameter", "pilot_ball.diameter", tr("Otherwise the ball could not close it.")
        )
        self.require_under("pilot_ball.diameter", _DIAMETER, tr("The ball's bore is the narrower one."))
        if self.closing_pressure >= self.opening_pressure:
            main = self.drive.main_stage
            least = main.diameter * math.sqrt(self.closing_pressure / self.opening_pressure)
            raise ParameterError(
                tr(
                    "main_stage.diameter ({diameter:g} mm) must be over {least:.3g} mm, or p1 could not hold the "
                    "spool open. Enlarge it or main_stage.preload, or reduce main_stage.stroke.",
                    diameter=main.diameter * 1e3,
                    least=least * 1e3,
                )
            )

    @property
    def _hole_area(self) -> float:
        """A1."""
        return circle(self.drive.pilot_ball.hole_diameter)

    @property
    def opening_pressure(self) -> float:
        main = self.drive.main_stage
        return main.stiffness * main.preload / self._hole_area

    @property
    def closing_pressure(self) -> float:
        main = self.drive.main_stage
        return main.stiffness * (main.preload + main.overlap + main.stroke) / circle(main.diameter)

    @property
    def open_lift(self) -> float:
        """A cycle counts by the edge: behind a narrow throttle, the spool bounces on the oil that it traps."""
        main = self.drive.main_stage
        return main.overlap + 0.05 * main.stroke

    @property
    def shut_lift(self) -> float:
        return (self.drive.main_stage.overlap + self.open_lift) / 2
