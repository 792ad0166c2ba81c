"""A pilot that switches control lines between the chamber and the tank, for the main valves of figures 1.13 to 1.16.

It is the first seat of every other scheme. In place of a second seat it has a ring, on which the cavity's pressure
holds it open, and a spool's edges half way along its stroke.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from ...parameters import ParameterError, quantity
from ...parts.kinds import TANK, Edge, Face, Orifice, Part, check_valve, hole
from ...wording import tr, trc
from ..common import Common
from ..scheme import BEHIND, CHAMBER, POPPET
from .single_stage import CAVITY, TwoSeats

UNEVEN = ("chatters", "overrun", "opens-twice", "irregular")  # troubles that share their remedies here


@dataclass(frozen=True)
class Switch:
    ring: float = quantity(
        45e-6, "mm^2", 1e-8, 1e-2, trc("switch.ring", "As, which the open pilot adds to its seat; it sets p2")
    )
    overlap: float = quantity(
        0.04e-3, "mm", 0, 5e-3, trc("switch.overlap", "the pilot's lift over which a control line is shut")
    )
    volume: float = quantity(
        1e-6, "cm^3", 1e-8, 1e-3, trc("switch.volume", "of each control line, from the pilot to its throttle")
    )
    check_valve: float = quantity(
        7e-6, "mm^2", 1e-8, 1e-2, trc("switch.check_valve", "of the one beside each throttle")
    )


@dataclass(frozen=True)
class Sections(Common):
    """The section of each scheme with this pilot."""

    switch: Switch = Switch()


def land(mass: str, diameter: float, stroke: float, overlap: float) -> tuple[Edge, Edge]:
    """The edge that a spool's lift opens, and the one that it shuts. Both are shut half way."""
    rim = math.pi * diameter
    return Edge(mass, rim, -rim * (stroke + overlap) / 2), Edge(mass, -rim, rim * (stroke - overlap) / 2)


class Switching(TwoSeats):
    """The pilot, and the lines from it to the main stage."""

    drive: Sections

    lacks: ClassVar[tuple[str, ...]] = ("sleeve", "poppet.stem_diameter", "cavity.slots", "inlet.overlap")

    def _second_seat(self, outlet: str) -> list[Part]:
        return [Face(POPPET, CAVITY, self.drive.switch.ring)]

    def control_line(self, name: str, fed_when_open: bool) -> list[Part]:
        poppet, coefficient = self.drive.poppet, self.drive.orifice_coefficient
        opens, shuts = land(POPPET, poppet.diameter, poppet.stroke, self.drive.switch.overlap)
        feed, drain = (opens, shuts) if fed_when_open else (shuts, opens)
        return [
            self.oil(name, self.drive.switch.volume),
            Orifice(CHAMBER, name, coefficient, feed),
            Orifice(name, TANK, coefficient, drain),
        ]

    def throttled(self, name: str, volume: float, line: str, throttle: float) -> list[Part]:
        """A cavity that fills freely from a control line, and empties through a throttle."""
        coefficient = self.drive.orifice_coefficient
        return [
            self.oil(name, volume),
            check_valve(line, name, coefficient, self.drive.switch.check_valve),
            Orifice(name, line, coefficient, hole(throttle)),
        ]

    def check(self) -> None:
        self.require_under("switch.overlap", "poppet.stroke", tr("Otherwise no line would open."))
        if self.closing_pressure >= self.opening_pressure:
            ring, poppet = self.drive.switch.ring, self.drive.poppet
            least = self.drive.poppet_area * poppet.stroke / poppet.preload
            raise ParameterError(
                tr(
                    "switch.ring ({ring:g} mm^2) must be over {least:.3g} mm^2, or p1 could not hold the pilot open. "
                    "Enlarge it or poppet.preload, or reduce poppet.stroke.",
                    ring=ring * 1e6,
                    least=least * 1e6,
                )
            )

    def require_lift(self, key: str, force: float, area: float) -> None:
        """The main valve's spring must yield to p1."""
        if force >= self.opening_pressure * area:
            raise ParameterError(
                tr(
                    "{key} holds the main valve shut up to {needed:.3g} MPa, and the pilot opens at {opening:.3g} MPa. "
                    "Reduce it, or enlarge poppet.preload.",
                    key=key,
                    needed=force / area / 1e6,
                    opening=self.opening_pressure / 1e6,
                )
            )

    @property
    def closing_pressure(self) -> float:
        return self._poppet_force / (self.drive.poppet_area + self.drive.switch.ring)

    @property
    def charge_volume(self) -> float:
        return self.oil_to_reach(self.opening_pressure)


class FromAnAccumulator(Switching):
    """The main stage lets the accumulator into the measured head, which must take its oil under p2."""

    behind = BEHIND
    head_is_behind = True
    dead_ends = True

    @property
    def discharge(self) -> float:
        """The oil that the chamber must lose before the pilot closes."""
        return self.compliance * (self.opening_pressure - self.closing_pressure)

    def slow_stroke(self, chip_force: float) -> float:
        return min(self.discharge / self.drive.head.area, self.head_position(self.closing_pressure))
