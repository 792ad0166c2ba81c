"""The impact device for surface hardening, of the thesis's figure 1.17. The dimensions and the dynamics are ours.

The striker is valve, piston and spring in one. Its position is zero where its tip touches the workpiece, and grows
as the oil lifts it. A floating seat rides with it at first, so the pressure acts on all of A2. Once the seat has
stopped, the pressure acts on A1 alone, and must climb to p1.
"""

import math
from dataclasses import dataclass

from ...parameters import ParameterError, quantity
from ...parts.kinds import FRAME, TANK, Edge, Face, Mass, Orifice, Part, Spring, Stop, hole
from ...wording import tr, trc
from ..common import Common
from ..scheme import CHAMBER, Scheme, circle, cone_seat

STRIKER, SEAT, WORKPIECE, CAVITY = "striker", "seat", "workpiece", "cavity"

_SURFACE_SHARE = 1e-3  # of the striker's mass: what moves of the workpiece


@dataclass(frozen=True)
class Striker:
    rod_diameter: float = quantity(12e-3, "mm", 1e-3, 0.3, trc("striker.rod_diameter", "d3"))
    seat_diameter: float = quantity(
        16e-3, "mm", 1e-3, 0.4, trc("striker.seat_diameter", "d1, of the chamfer that seals")
    )
    diameter: float = quantity(
        21e-3, "mm", 1e-3, 0.5, trc("striker.diameter", "d2, of the piston, whose edge opens the slot")
    )
    mass: float = quantity(
        0.25, "g", 5e-3, 100, trc("striker.mass", "m, with the tip and a third of the springs")
    )
    damping: float = quantity(120, "N*s/m", 0, 1e5, trc("striker.damping", "C"))
    stiffness: float = quantity(
        300e3, "N/mm", 100, 1e8, trc("striker.stiffness", "k1, of its own slotted spring")
    )
    preload: float = quantity(
        1.11e-3, "mm", 0, 0.2, trc("striker.preload", "y01, set by the screw, with the tip on the workpiece")
    )
    overlap: float = quantity(
        1.2e-3, "mm", 1e-5, 0.05, trc("striker.overlap", "hd0, the lift at which the slot opens")
    )
    travel: float = quantity(
        4e-3, "mm", 1e-4, 0.1, trc("striker.travel", "the lift at which it meets the body")
    )
    mounting_gap: float = quantity(
        0.55e-3,
        "mm",
        1e-5,
        0.01,
        trc("striker.mounting_gap", "h02, the deepest dent before the body stops it"),
    )
    discharge_coefficient: float = quantity(0.7, "", 0.05, 1, trc("striker.discharge_coefficient", "cd"))


@dataclass(frozen=True)
class InnerSpring:
    stiffness: float = quantity(
        200e3, "N/mm", 0, 1e8, trc("inner_spring.stiffness", "k2, of the slotted spring inside the striker")
    )
    preload: float = quantity(1.11e-3, "mm", 0, 0.2, trc("inner_spring.preload", "y02"))


@dataclass(frozen=True)
class Seat:
    travel: float = quantity(
        1.2e-3, "mm", 2e-5, 0.02, trc("seat.travel", "hc0, before mounting; it rides for hc = hc0 − h02")
    )
    mass: float = quantity(0.06, "g", 1e-3, 10, trc("seat.mass", "ms"))
    damping: float = quantity(20, "N*s/m", 0, 1e5, trc("seat.damping", "Cs"))
    stiffness: float = quantity(
        10e3, "N/mm", 10, 1e7, trc("seat.stiffness", "k3, of the coil spring that presses it on the striker")
    )
    preload: float = quantity(5e-3, "mm", 1e-5, 0.2, trc("seat.preload", "y03"))


@dataclass(frozen=True)
class Workpiece:
    stiffness: float = quantity(
        100e6, "N/mm", 1e5, 1e10, trc("workpiece.stiffness", "kw, the force for each mm of the dent")
    )
    rebound: float = quantity(
        0.3, "", 0.05, 1, trc("workpiece.rebound", "e, the share of its speed that the striker gets back")
    )


@dataclass(frozen=True)
class Sections(Common):
    """The sections that `hammer` adds to a drive."""

    striker: Striker = Striker()
    inner_spring: InnerSpring = InnerSpring()
    seat: Seat = Seat()
    workpiece: Workpiece = Workpiece()


_AGAINST_THE_REBOUND = {"chamber.volume": 1, "cavity.bleed": 1, "striker.damping": 1}


class Hammer(Scheme):
    """The scheme `hammer`: the oil lifts a striker until it opens its own slot, and springs drive it onto the work."""

    drive: Sections

    names = ("hammer",)
    figure = 17
    sections = ("striker", "inner_spring", "seat", "workpiece")
    lacks = ("poppet", "sleeve", "head", "bellows", "chip")
    defaults = {
        "chamber.volume": 400e-6,
        "cavity.volume": 2e-6,
        "cavity.slots": 60e-6,
        "cavity.bleed": 2.5e-6,
    }
    screw = "striker.preload"
    valve = measured = STRIKER
    remedies = {
        **dict.fromkeys(("chatters", "overrun", "opens-twice", "irregular"), _AGAINST_THE_REBOUND),
        "stays-open": {"cavity.slots": 1, "chamber.volume": 1, "striker.damping": -1},
        "weeps": {"cavity.bleed": -1, "striker.diameter": 1},
    }

    def parts(self) -> list[Part]:
        drive, striker, seat, work = self.drive, self.drive.striker, self.drive.seat, self.drive.workpiece
        ring, rim = self.open_area - self.sealed_area, math.pi * striker.diameter
        coefficient = striker.discharge_coefficient * math.sqrt(2 / drive.oil.warm_density)
        seal = cone_seat(STRIKER, striker.seat_diameter, self.sealed_area, against=SEAT)
        slot = Edge(STRIKER, rim, -rim * striker.overlap)
        # The dent takes its load as a spring, and gives back only a part, as if through a damper.
        recovery = 2 * _damping_ratio(work.rebound) * math.sqrt(work.stiffness * striker.mass)
        return [
            self.chamber(),
            self.oil(CAVITY, drive.cavity.volume),
            Mass(SEAT, seat.mass, seat.travel, seat.damping),
            Stop(SEAT, STRIKER),
            Stop(SEAT, FRAME, self.ride),
            Spring(SEAT, seat.stiffness, -seat.preload),
            Face(SEAT, CHAMBER, ring),
            Face(SEAT, CAVITY, -ring),
            Mass(STRIKER, striker.mass, striker.travel, striker.damping),
            Stop(FRAME, STRIKER, striker.mounting_gap),
            Stop(STRIKER, FRAME, striker.travel),
            Spring(STRIKER, striker.stiffness, striker.preload),
            Spring(STRIKER, drive.inner_spring.stiffness, drive.inner_spring.preload),
            Face(STRIKER, CHAMBER, self.sealed_area),
            Face(STRIKER, CAVITY, ring),
            Orifice(CHAMBER, CAVITY, coefficient, seal),
            Orifice(CAVITY, TANK, coefficient, slot, hole(drive.cavity.slots)),
            Orifice(CAVITY, TANK, coefficient, hole(drive.cavity.bleed)),
            Mass(WORKPIECE, _SURFACE_SHARE * striker.mass, striker.mounting_gap, damping_out=recovery),
            Stop(WORKPIECE, STRIKER),
            Spring(WORKPIECE, work.stiffness, 0.0),
        ]

    def check(self) -> None:
        striker, seat = self.drive.striker, self.drive.seat
        if self.drive.follows_chip:
            raise ParameterError(tr('chip.model must be "off" for the hammer, which cuts no chip.'))
        gap, ride = ("striker.mounting_gap", striker.mounting_gap), (tr("the seat's ride hc"), self.ride)
        d1, overlap = ("striker.seat_diameter", striker.seat_diameter), ("striker.overlap", striker.overlap)
        for (key, value), (other, least), reason in (
            (
                d1,
                ("striker.rod_diameter", striker.rod_diameter),
                tr("Otherwise no pressure could break the seal."),
            ),
            (
                ("striker.diameter", striker.diameter),
                d1,
                tr("Otherwise the seal would not lie on the piston."),
            ),
            (
                ("seat.travel", seat.travel),
                gap,
                tr("Otherwise mounting would leave the seat no way to ride."),
            ),
            (overlap, ride, tr("Otherwise the slot would open before the seal.")),
            (("seat.preload", seat.preload), ride, tr("Otherwise its spring would go slack.")),
            (("striker.travel", striker.travel), overlap, tr("Otherwise the slot could never open.")),
        ):
            if value <= least:
                raise ParameterError(
                    tr(
                        "{key} ({length:g} mm) must be larger than {other} ({least:g} mm). {reason}",
                        key=key,
                        length=value * 1e3,
                        other=other,
                        least=least * 1e3,
                        reason=reason,
                    )
                )
        if self.starting_pressure <= 0:
            raise ParameterError(
                tr(
                    "striker.preload and inner_spring.preload give {force:.4g} N, which must be more than the "
                    "{seat_force:.4g} N of the seat's spring, or the tip would float.",
                    force=self.springs(0.0),
                    seat_force=seat.stiffness * seat.preload,
                )
            )

    def springs(self, lift: float) -> float:
        """The force of both slotted springs."""
        return sum(s.stiffness * (s.preload + lift) for s in (self.drive.striker, self.drive.inner_spring))

    @property
    def sealed_area(self) -> float:
        """A1."""
        return circle(self.drive.striker.seat_diameter) - circle(self.drive.striker.rod_diameter)

    @property
    def open_area(self) -> float:
        """A2."""
        return circle(self.drive.striker.diameter) - circle(self.drive.striker.rod_diameter)

    @property
    def ride(self) -> float:
        """hc."""
        return self.drive.seat.travel - self.drive.striker.mounting_gap

    @property
    def starting_pressure(self) -> float:
        """pc, at which the tip leaves the workpiece."""
        return (self.springs(0.0) - self.drive.seat.stiffness * self.drive.seat.preload) / self.open_area

    @property
    def opening_pressure(self) -> float:
        return self.springs(self.ride) / self.sealed_area

    @property
    def closing_pressure(self) -> float:
        """At which the springs shut the slot."""
        return self.springs(self.drive.striker.overlap) / self.open_area

    def preload_for(self, opening_pressure: float) -> float:
        lacking = (opening_pressure - self.opening_pressure) * self.sealed_area
        return self.drive.striker.preload + lacking / self.drive.striker.stiffness

    @property
    def open_lift(self) -> float:
        return self.drive.striker.overlap

    @property
    def pulse_volume(self) -> float:
        return self.oil_to_reach(self.opening_pressure)

    def slow_stroke(self, chip_force: float) -> float:
        return self.drive.striker.overlap

    def oil_to_reach(self, pressure: float) -> float:
        oil = pressure * (self.compliance + self.drive.line_compliance) + self.drive.air_volume
        return oil + self.open_area * self.ride


def _damping_ratio(rebound: float) -> float:
    """ζ of a spring and a damper that throw a mass off at `rebound` times the speed of the spring alone.

    The mass leaves at its greatest speed, where ln(1/rebound) = ζ·acos(ζ)/√(1 − ζ²), or its twin above ζ = 1.
    """
    low, high = 0.0, 1 / rebound
    for _ in range(50):
        ratio = (low + high) / 2
        angle = math.acos(ratio) if ratio < 1 else math.acosh(ratio)
        loss = ratio * angle / math.sqrt(abs(1 - ratio**2)) if ratio != 1 else 1.0
        low, high = (ratio, high) if loss < -math.log(rebound) else (low, ratio)
    return low
