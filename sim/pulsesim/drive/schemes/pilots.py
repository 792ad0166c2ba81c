"""Two stages: a small generator, the pilot, opens a main spool that dumps the chamber to the tank.

The thesis describes their working (its figures 1.8 to 1.10, and 1.12). The equations and all dimensions are ours.
"""

import math
from dataclasses import dataclass

from ...parameters import ParameterError, Value, quantity
from ...parts.kinds import TANK, Edge, Face, Mass, Orifice, Part, Spring, between_stops, hole
from ...wording import tr, trc
from ..common import Common
from ..scheme import CHAMBER, circle
from .single_stage import TwoSeats

MAIN, CONTROL = "main stage", "control"

_THROTTLE, _PORTS, _SPRING = "control.throttle", "main_stage.ports", "main_stage.preload"
_VOLUME, _SLOTS = "chamber.volume", "cavity.slots"

# The cavity model's reference valve, at half its size.
_PILOT: dict[str, Value] = {
    "chamber.volume": 100e-6,
    "head.preload": 2.9e-3,
    "poppet.diameter": 4e-3,
    "poppet.stem_diameter": 7e-3,
    "poppet.stiffness": 84e3,
    "poppet.preload": 1.496e-3,
    "poppet.mass": 0.01,
    "poppet.stroke": 0.4e-3,
    "poppet.damping": 10.0,
    "sleeve.diameter": 10e-3,
    "sleeve.stiffness": 12e3,
    "sleeve.preload": 5e-3,
    "sleeve.mass": 0.004,
    "sleeve.gap": 0.12e-3,
    "sleeve.damping": 2.5,
    "cavity.volume": 0.15e-6,
    "cavity.slots": 1.5e-6,
    "cavity.bleed": 0.08e-6,
}


@dataclass(frozen=True)
class MainStage:
    diameter: float = quantity(
        12e-3, "mm", 1e-3, 0.5, trc("main_stage.diameter", "dm, of the spool and its edge")
    )
    stiffness: float = quantity(30e3, "N/mm", 100, 1e8, trc("main_stage.stiffness", "km"))
    preload: float = quantity(3e-3, "mm", 1e-6, 0.2, trc("main_stage.preload", "z0"))
    mass: float = quantity(0.04, "g", 1e-3, 100, trc("main_stage.mass", "M"))
    overlap: float = quantity(
        0.2e-3, "mm", 0, 0.05, trc("main_stage.overlap", "the lift before oil flows; 0 for a poppet")
    )
    stroke: float = quantity(0.6e-3, "mm", 1e-5, 0.05, trc("main_stage.stroke", "its lift past the overlap"))
    damping: float = quantity(20, "N*s/m", 0, 1e5, trc("main_stage.damping", "Cm"))
    ports: float = quantity(14e-6, "mm^2", 1e-8, 1e-2, trc("main_stage.ports", "to the tank, after its edge"))


@dataclass(frozen=True)
class Control:
    volume: float = quantity(
        10e-6, "cm^3", 1e-8, 1e-2, trc("control.volume", "VC, the oil between the pilot and the main stage")
    )
    throttle: float = quantity(
        0.8e-6, "mm^2", 1e-9, 1e-3, trc("control.throttle", "at; a smaller one shuts the main stage later")
    )


@dataclass(frozen=True)
class Pusher:
    diameter: float = quantity(
        8e-3, "mm", 1e-3, 0.5, trc("pusher.diameter", "dp, on which the pilot's pulses act")
    )
    overlap: float = quantity(
        0.1, "%", 0, 0.45, trc("pusher.overlap", "of the pilot's drain, as a share of poppet.stroke")
    )


@dataclass(frozen=True)
class Sections(Common):
    """The sections that `pilot-outlet` and `pilot-inlet` add to a drive."""

    main_stage: MainStage = MainStage()
    control: Control = Control()
    pusher: Pusher = Pusher()


def main_stage_parts(main: MainStage, coefficient: float) -> list[Part]:
    """The spool, its spring, and its edge from the chamber to the tank. The scheme adds the faces."""
    rim = math.pi * main.diameter
    return [
        *between_stops(Mass(MAIN, main.mass, main.overlap + main.stroke, main.damping)),
        Spring(MAIN, main.stiffness, main.preload),
        Orifice(CHAMBER, TANK, coefficient, Edge(MAIN, rim, -rim * main.overlap), hole(main.ports)),
    ]


class _Piloted(TwoSeats):
    """The pilot starts a cycle. At a high flow the main stage may not get home between two."""

    drive: Sections

    def parts(self) -> list[Part]:
        drive = self.drive
        return [
            self.chamber(),
            *self.measured_head(CHAMBER),
            self.oil(CONTROL, drive.control.volume),
            *main_stage_parts(drive.main_stage, drive.orifice_coefficient),
        ]

    def check(self) -> None:
        super().check()
        main = self.drive.main_stage
        needed = main.stiffness * (main.preload + main.overlap) / self.working_area  # to open its edge
        if needed >= self.opening_pressure:
            raise ParameterError(
                tr(
                    "main_stage.preload ({preload:g} mm) holds the main stage shut up to {needed:.3g} MPa, and the "
                    "pilot opens at {opening_pressure:.3g} MPa. Reduce it or main_stage.stiffness, or raise "
                    "poppet.preload.",
                    preload=main.preload * 1e3,
                    needed=needed / 1e6,
                    opening_pressure=self.opening_pressure / 1e6,
                )
            )

    @property
    def working_area(self) -> float:
        """On which the control pressure acts."""
        return circle(self.drive.main_stage.diameter)

    @property
    def main_stage(self) -> tuple[str, float]:
        return MAIN, self.drive.main_stage.overlap


class PilotAtTheOutlet(_Piloted):
    """A throttle feeds the control cavity behind the main stage, and the pilot dumps it.

    p1 and p2 are the pilot's, so they are pressures of that cavity. Only p1 is also the chamber's.
    """

    names = ("pilot-outlet",)
    figure = 8
    sections = ("main_stage", "control")
    defaults = _PILOT
    remedies = {
        "idle": {_THROTTLE: -1, _SPRING: -1, _SLOTS: 1},
        "chatters": {_THROTTLE: 1, "control.volume": 1, _PORTS: 1},
        "overrun": {_THROTTLE: 1, _PORTS: 1, _VOLUME: 1},
        "opens-twice": {_THROTTLE: -1, _SPRING: -1, _VOLUME: 1},
        "stays-open": {_THROTTLE: -1, _PORTS: 1, _SLOTS: 1},
        "weeps": {"cavity.bleed": -1, _THROTTLE: 1, "control.volume": 1},
        "irregular": {_THROTTLE: 1, _SPRING: -1, _VOLUME: 1},
    }

    def parts(self) -> list[Part]:
        return [
            *super().parts(),
            *self.generator(inlet=CONTROL),
            Orifice(CHAMBER, CONTROL, self.drive.orifice_coefficient, hole(self.drive.control.throttle)),
            Face(MAIN, CHAMBER, self.working_area),
            Face(MAIN, CONTROL, -self.working_area),
        ]

    @property
    def charge_volume(self) -> float:
        control = self.drive.control.volume / self.drive.oil.warm_modulus
        return super().charge_volume + control * self.opening_pressure


class PilotAtTheInlet(_Piloted):
    """The pilot fills the control cavity behind a pusher, and drains it through a throttle. The spool is balanced."""

    names = ("pilot-inlet",)
    figure = 10
    sections = ("main_stage", "control", "pusher")
    dead_ends = True
    defaults = _PILOT | {
        "cavity.slots": 2.5e-6,
        "main_stage.preload": 2e-3,
        "control.volume": 2e-6,
        "control.throttle": 0.6e-6,
    }
    remedies = {
        "idle": {_SPRING: -1, _THROTTLE: -1, _SLOTS: 1},
        "chatters": {_THROTTLE: -1, _SPRING: -1, _VOLUME: 1},
        "overrun": {_THROTTLE: -1, _PORTS: 1, _VOLUME: 1},
        "opens-twice": {_THROTTLE: -1, _SPRING: -1, _VOLUME: 1},
        "stays-open": {_PORTS: 1, _SPRING: -1, "sleeve.preload": 1},
        "weeps": {"cavity.bleed": -1, _THROTTLE: -1, _SLOTS: -1},
        "irregular": {_THROTTLE: -1, _SPRING: -1, _VOLUME: 1},
    }

    def parts(self) -> list[Part]:
        drive = self.drive
        drain = self.drain(drive.pusher.overlap)
        return [
            *super().parts(),
            *self.generator(outlet=CONTROL),
            Orifice(CONTROL, TANK, drive.orifice_coefficient, drain, hole(drive.control.throttle)),
            Face(MAIN, CONTROL, self.working_area),
        ]

    def check(self) -> None:
        super().check()
        self.check_the_gap()

    @property
    def working_area(self) -> float:
        return circle(self.drive.pusher.diameter)
