"""The main stage of `two-line` and `five-line`: a spool that ends in a narrower pin, with a vent valve in that pin.

The pilot's oil first acts on the pin alone. Once the pin is off its seat, it acts on the whole spool, which jumps.
Each of the two schemes adds the spool's working edges.
"""

import math
from dataclasses import dataclass

from ...parameters import quantity
from ...parts.kinds import TANK, Face, Mass, Orifice, Part, Spring, Stop, between_stops
from ...wording import tr, trc
from ..scheme import SizeCheck, circle, cone_seat
from . import switching
from .switching import Switching

SPOOL, VENT = "main spool", "vent"
UNDER_PIN, ROUND_PIN = "under pin", "round pin"  # the thesis's A1 and B
_PULSE_LINE = "pulse line"


@dataclass(frozen=True)
class MainSpool:
    diameter: float = quantity(10e-3, "mm", 1e-3, 0.5, trc("main_spool.diameter", "of its lands"))
    pin_diameter: float = quantity(
        7e-3, "mm", 5e-4, 0.5, trc("main_spool.pin_diameter", "d, of the seat that its end rests on")
    )
    chamfer: float = quantity(
        0.5e-3, "mm", 1e-6, 0.05, trc("main_spool.chamfer", "b, the height of the pin's cone; only checked")
    )
    elastic_limit: float = quantity(
        1000e6, "MPa", 1e7, 1e10, trc("main_spool.elastic_limit", "σ, of the pin's seat; only for that check")
    )
    stiffness: float = quantity(30e3, "N/mm", 100, 1e8, trc("main_spool.stiffness", "k, of its spring"))
    preload: float = quantity(5e-3, "mm", 0, 0.2, trc("main_spool.preload", "of its spring"))
    mass: float = quantity(0.05, "g", 1e-3, 100, trc("main_spool.mass", "with its spring's share"))
    stroke: float = quantity(1.2e-3, "mm", 1e-5, 0.05, trc("main_spool.stroke", "h, the largest lift"))
    damping: float = quantity(20, "N*s/m", 0, 1e5, trc("main_spool.damping", "viscous"))
    overlap: float = quantity(
        0.1e-3, "mm", 0, 0.05, trc("main_spool.overlap", "the lift over which all its edges are shut")
    )
    ports: float = quantity(
        14e-6, "mm^2", 1e-8, 1e-2, trc("main_spool.ports", "of each way out of the pump's chamber")
    )
    throttle: float = quantity(
        1.5e-6, "mm^2", 1e-9, 1e-3, trc("main_spool.throttle", "a smaller one returns it more slowly")
    )
    control_volume: float = quantity(
        1e-6,
        "cm^3",
        1e-8,
        1e-3,
        trc("main_spool.control_volume", "the oil under its pin, and again round it"),
    )
    outlet_volume: float = quantity(
        20e-6, "cm^3", 1e-6, 0.1, trc("main_spool.outlet_volume", "the oil between it and the second head")
    )


@dataclass(frozen=True)
class Vent:
    diameter: float = quantity(
        2e-3, "mm", 2e-4, 0.1, trc("vent.diameter", "of the seat of the small valve in the spool's pin")
    )
    plunger_diameter: float = quantity(
        3e-3, "mm", 2e-4, 0.1, trc("vent.plunger_diameter", "on which the pilot's oil shuts it")
    )
    mass: float = quantity(2e-3, "g", 1e-4, 10, trc("vent.mass", "of the small valve"))
    stroke: float = quantity(0.3e-3, "mm", 1e-5, 0.05, trc("vent.stroke", "the largest lift"))


@dataclass(frozen=True)
class Sections(switching.Sections):
    """The sections that `two-line` and `five-line` add to a drive."""

    main_spool: MainSpool = MainSpool()
    vent: Vent = Vent()


class PinSpool(Switching):
    """The pilot works the spool through a check valve and a throttle, side by side."""

    drive: Sections

    valve = SPOOL

    def piloted_spool(self) -> list[Part]:
        """Both stages, without the spool's working edges."""
        spool, vent, coefficient = self.drive.main_spool, self.drive.vent, self.drive.orifice_coefficient
        pin, plunger = circle(spool.pin_diameter), circle(vent.plunger_diameter)
        step = plunger - circle(vent.diameter)
        cone = cone_seat(VENT, vent.diameter, circle(vent.diameter), against=SPOOL)
        return [
            *self.generator(),
            *self.control_line(_PULSE_LINE, fed_when_open=True),
            *between_stops(Mass(SPOOL, spool.mass, spool.stroke, spool.damping)),
            Spring(SPOOL, spool.stiffness, spool.preload),
            *self.throttled(UNDER_PIN, spool.control_volume, _PULSE_LINE, spool.throttle),
            self.oil(ROUND_PIN, spool.control_volume),
            Face(SPOOL, UNDER_PIN, pin - plunger),
            Face(SPOOL, ROUND_PIN, circle(spool.diameter) - pin + step),
            Orifice(UNDER_PIN, ROUND_PIN, coefficient, cone_seat(SPOOL, spool.pin_diameter, pin)),
            # The vent frees the oil that the returning spool traps round its pin. It rides in the pin, so its
            # faces are cut from the spool's. It is open while level with the spool, and shut a stroke ahead.
            Mass(VENT, vent.mass, vent.stroke),
            Stop(SPOOL, VENT),
            Stop(VENT, SPOOL, vent.stroke),
            Face(VENT, UNDER_PIN, plunger),
            Face(VENT, ROUND_PIN, -step),
            Orifice(
                ROUND_PIN, TANK, coefficient, cone._replace(rim=-cone.rim, at_rest=cone.rim * vent.stroke)
            ),
        ]

    def check(self) -> None:
        super().check()
        self.require_under(
            "main_spool.pin_diameter", "main_spool.diameter", tr("The pin is the spool's end.")
        )
        self.require_under("main_spool.overlap", "main_spool.stroke", tr("Otherwise no line would open."))
        self.require_under(
            "vent.diameter", "vent.plunger_diameter", tr("Otherwise the small valve never opens.")
        )
        spool = self.drive.main_spool
        self.require_lift("main_spool.preload", spool.stiffness * spool.preload, circle(spool.pin_diameter))

    def size_checks(self) -> list[SizeCheck]:
        spool = self.drive.main_spool
        bore, force = spool.pin_diameter, spool.stiffness * spool.stroke
        least = 1.38 * bore * (math.sqrt(force / (bore**2 * spool.elastic_limit) + 1) - 1)
        formula = tr("formula {number}", number="1.17")
        return [SizeCheck(tr("the pin's chamfer"), "main_spool.chamfer", spool.chamfer, least, formula)]
