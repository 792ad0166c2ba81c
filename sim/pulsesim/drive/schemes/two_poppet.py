"""The pilot switches an inlet and an outlet poppet: the thesis's figures 1.13 and 1.14. The dimensions are ours."""

import math
from dataclasses import dataclass

from ...parameters import quantity
from ...parts.kinds import TANK, Edge, Face, Mass, Orifice, Part, Spring, between_stops, hole
from ...wording import tr, trc
from ..scheme import BEHIND, CHAMBER, circle, cone_seat
from . import switching
from .switching import UNEVEN, FromAnAccumulator

INLET, OUTLET = "inlet poppet", "outlet poppet"
# The thesis's A1, A2, A3 and D. The line that holds the inlet shut is the one that opens the outlet.
OUTLET_PUSHER, INLET_PUSHER, RUN_UP, REST_LINE = "outlet pusher", "inlet pusher", "run-up", "rest line"
_PULSE_LINE = "pulse line"


@dataclass(frozen=True)
class InletPoppet:
    diameter: float = quantity(8e-3, "mm", 1e-3, 0.5, trc("inlet_poppet.diameter", "of its seat"))
    guide_diameter: float = quantity(
        11e-3,
        "mm",
        1e-3,
        0.5,
        trc("inlet_poppet.guide_diameter", "the chamber lifts it by the ring round its seat"),
    )
    pusher_diameter: float = quantity(
        10e-3, "mm", 1e-3, 0.5, trc("inlet_poppet.pusher_diameter", "of the plunger that shuts it")
    )
    stiffness: float = quantity(40e3, "N/mm", 0, 1e8, trc("inlet_poppet.stiffness", "of its spring"))
    preload: float = quantity(5e-3, "mm", 0, 0.2, trc("inlet_poppet.preload", "of its spring"))
    mass: float = quantity(0.05, "g", 1e-3, 100, trc("inlet_poppet.mass", "with its pusher"))
    stroke: float = quantity(
        1.6e-3, "mm", 1e-5, 0.05, trc("inlet_poppet.stroke", "the largest lift, with the overlap")
    )
    damping: float = quantity(20, "N*s/m", 0, 1e5, trc("inlet_poppet.damping", "viscous"))
    throttle: float = quantity(
        0.8e-6,
        "mm^2",
        1e-9,
        1e-3,
        trc("inlet_poppet.throttle", "a smaller one opens it later and more slowly"),
    )
    volume: float = quantity(
        5e-6, "cm^3", 1e-8, 1e-3, trc("inlet_poppet.volume", "the oil behind its pusher")
    )
    overlap: float = quantity(
        0.6e-3,
        "mm",
        0,
        0.05,
        trc("inlet_poppet.overlap", "hd, its shank's run-up; 0 is a poppet without one"),
    )
    clearance: float = quantity(
        0.3e-6,
        "mm^2",
        1e-9,
        1e-3,
        trc("inlet_poppet.clearance", "round the shank, which is as wide as the outlet"),
    )
    run_up_volume: float = quantity(
        0.3e-6,
        "cm^3",
        1e-8,
        1e-3,
        trc("inlet_poppet.run_up_volume", "the oil between its seat and its shank"),
    )


@dataclass(frozen=True)
class OutletPoppet:
    diameter: float = quantity(6.5e-3, "mm", 1e-3, 0.5, trc("outlet_poppet.diameter", "of its seat"))
    pusher_diameter: float = quantity(
        10e-3, "mm", 1e-3, 0.5, trc("outlet_poppet.pusher_diameter", "of the plunger that shuts it")
    )
    ring: float = quantity(
        106e-6,
        "mm^2",
        1e-7,
        0.1,
        trc("outlet_poppet.ring", "under its mushroom head, on which the pilot opens it"),
    )
    mass: float = quantity(0.05, "g", 1e-3, 100, trc("outlet_poppet.mass", "with its pusher"))
    stroke: float = quantity(1.2e-3, "mm", 1e-5, 0.05, trc("outlet_poppet.stroke", "the largest lift"))
    damping: float = quantity(20, "N*s/m", 0, 1e5, trc("outlet_poppet.damping", "viscous"))
    throttle: float = quantity(
        0.8e-6, "mm^2", 1e-9, 1e-3, trc("outlet_poppet.throttle", "a smaller one opens it more slowly")
    )
    volume: float = quantity(
        3e-6, "cm^3", 1e-8, 1e-3, trc("outlet_poppet.volume", "the oil behind its pusher")
    )


@dataclass(frozen=True)
class Sections(switching.Sections):
    """The sections that `two-poppet` adds to a drive."""

    inlet_poppet: InletPoppet = InletPoppet()
    outlet_poppet: OutletPoppet = OutletPoppet()


class TwoPoppet(FromAnAccumulator):
    """The scheme `two-poppet`: one poppet fills the head from the accumulator, and the other drains it."""

    drive: Sections

    names = ("two-poppet",)
    figure = 14
    sections = ("inlet", "switch", "inlet_poppet", "outlet_poppet")
    valve = INLET
    defaults = {
        "chamber.volume": 100e-6,
        "inlet.accumulator": 0.4e-12,
        "poppet.stiffness": 50.27e3,
        "poppet.preload": 10e-3,
        "poppet.mass": 0.03,
        "poppet.stroke": 0.5e-3,
        "poppet.damping": 10,
        "cavity.volume": 0.5e-6,
        "cavity.bleed": 0.2e-6,
        "head.area": 1800e-6,
        "head.stiffness": 2400e3,
        "head.preload": 0.8e-3,
    }
    remedies = {
        "stays-open": {"head.area": 1, "inlet.accumulator": -1, "inlet_poppet.preload": 1},
        "weeps": {"cavity.bleed": -1, "switch.ring": 1},
        **{
            trouble: {"inlet.accumulator": 1, "inlet_poppet.throttle": -1, "outlet_poppet.throttle": 1}
            for trouble in UNEVEN
        },
    }

    def parts(self) -> list[Part]:
        return [
            self.chamber(),
            *self.generator(),
            *self.control_line(REST_LINE, fed_when_open=False),
            *self.control_line(_PULSE_LINE, fed_when_open=True),
            *self._inlet(),
            *self._outlet(),
            self.oil(BEHIND, self.drive.inlet.volume),
            *self.measured_head(BEHIND),
        ]

    def _inlet(self) -> list[Part]:
        inlet, outlet = self.drive.inlet_poppet, self.drive.outlet_poppet
        coefficient = self.drive.orifice_coefficient
        seat, shank, rim = circle(inlet.diameter), circle(outlet.diameter), math.pi * outlet.diameter
        return [
            *between_stops(Mass(INLET, inlet.mass, inlet.stroke, inlet.damping)),
            Spring(INLET, inlet.stiffness, inlet.preload),
            *self.throttled(INLET_PUSHER, inlet.volume, REST_LINE, inlet.throttle),
            self.oil(RUN_UP, inlet.run_up_volume),
            Face(INLET, CHAMBER, circle(inlet.guide_diameter) - seat),
            Face(INLET, RUN_UP, seat - shank),
            Face(INLET, BEHIND, shank),
            Face(INLET, INLET_PUSHER, -circle(inlet.pusher_diameter)),
            Orifice(CHAMBER, RUN_UP, coefficient, cone_seat(INLET, inlet.diameter, seat)),
            Orifice(RUN_UP, BEHIND, coefficient, Edge(INLET, rim, -rim * inlet.overlap, shank)),
            Orifice(RUN_UP, BEHIND, coefficient, hole(inlet.clearance)),
        ]

    def _outlet(self) -> list[Part]:
        """It has no spring. So a drive at rest starts with it shut, and the first pressure opens it."""
        outlet = self.drive.outlet_poppet
        seat = circle(outlet.diameter)
        edge = cone_seat(OUTLET, outlet.diameter, seat)
        return [
            *between_stops(Mass(OUTLET, outlet.mass, outlet.stroke, outlet.damping)),
            *self.throttled(OUTLET_PUSHER, outlet.volume, _PULSE_LINE, outlet.throttle),
            Face(OUTLET, REST_LINE, outlet.ring),
            Face(OUTLET, BEHIND, seat),
            Face(OUTLET, OUTLET_PUSHER, -circle(outlet.pusher_diameter)),
            Orifice(BEHIND, TANK, self.drive.orifice_coefficient, edge),
        ]

    def check(self) -> None:
        super().check()
        seat = "inlet_poppet.diameter"
        self.require_under(
            seat, "inlet_poppet.guide_diameter", tr("Otherwise no pressure could lift the poppet.")
        )
        self.require_under("outlet_poppet.diameter", seat, tr("The inlet's shank is as wide as the outlet."))
        self.require_under(
            "inlet_poppet.overlap", "inlet_poppet.stroke", tr("Otherwise the poppet would not open.")
        )
        inlet = self.drive.inlet_poppet
        ring = circle(inlet.guide_diameter) - circle(inlet.diameter)
        self.require_lift("inlet_poppet.preload", inlet.stiffness * inlet.preload, ring)  # formula 1.13

    @property
    def open_lift(self) -> float:
        inlet = self.drive.inlet_poppet
        return inlet.overlap + 0.05 * (inlet.stroke - inlet.overlap)

    @property
    def shut_lift(self) -> float:
        return self.drive.inlet_poppet.overlap

    @property
    def pulse_volume(self) -> float:
        return 1.4 * self.discharge  # the pressure falls on while the inlet shuts
