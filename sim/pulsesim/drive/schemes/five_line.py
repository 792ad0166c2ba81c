"""The pilot switches a spool that feeds two heads in turn: the thesis's figure 1.16. The dimensions are ours.

The pump's chamber has no pulses to speak of. So the pressure sensor sits on the second head's line, which is open
to that chamber between pulses, and to the tank during one.
"""

from ...parts.kinds import TANK, Orifice, Part, hole
from ..scheme import BEHIND, CHAMBER, SECOND_HEAD, head_parts
from .pin_spool import SPOOL, PinSpool
from .switching import UNEVEN, FromAnAccumulator, land

OUTLET = "outlet"  # the thesis's D2


class FiveLine(PinSpool, FromAnAccumulator):
    """The scheme `five-line`: a main spool feeds the measured head in a pulse, and the second head between pulses."""

    names = ("five-line",)
    figure = 16
    sections = ("inlet", "second_head", "switch", "main_spool", "vent")
    sensed = OUTLET
    second = SECOND_HEAD
    # A narrow ring and a long spring keep p2 near p1.
    defaults = {
        "chamber.volume": 100e-6,
        "inlet.accumulator": 2.5e-12,
        "inlet.volume": 20e-6,
        "poppet.stiffness": 25.133e3,
        "poppet.preload": 20e-3,
        "poppet.mass": 0.03,
        "poppet.stroke": 0.4e-3,
        "poppet.damping": 10,
        "cavity.volume": 0.5e-6,
        "cavity.bleed": 0.2e-6,
        "switch.ring": 2.5e-6,
        "head.area": 1600e-6,
        "head.stiffness": 5400e3,
        "head.preload": 0.5e-3,
        "second_head.preload": 3.2e-3,
    }
    remedies = {
        "stays-open": {"head.area": 1, "main_spool.ports": 1, "inlet.accumulator": -1},
        "weeps": {"cavity.bleed": -1, "switch.ring": 1},
        **{
            trouble: {"inlet.accumulator": 1, "main_spool.throttle": 1, "switch.ring": 1}
            for trouble in UNEVEN
        },
    }

    def parts(self) -> list[Part]:
        drive, spool, coefficient = self.drive, self.drive.main_spool, self.drive.orifice_coefficient
        opens, shuts = land(SPOOL, spool.diameter, spool.stroke, spool.overlap)
        return [
            self.chamber(),
            *self.piloted_spool(),
            self.oil(BEHIND, drive.inlet.volume),
            Orifice(CHAMBER, BEHIND, coefficient, opens, hole(spool.ports)),
            Orifice(BEHIND, TANK, coefficient, shuts),
            *self.measured_head(BEHIND),
            self.oil(OUTLET, spool.outlet_volume),
            Orifice(CHAMBER, OUTLET, coefficient, shuts, hole(spool.ports)),
            Orifice(OUTLET, TANK, coefficient, opens),
            *head_parts(SECOND_HEAD, drive.second_head, OUTLET),
        ]

    @property
    def open_lift(self) -> float:
        spool = self.drive.main_spool
        return (spool.stroke + spool.overlap) / 2

    @property
    def shut_lift(self) -> float:
        """Behind a narrow throttle, the spool changes the heads over without ever reaching its seat."""
        spool = self.drive.main_spool
        return 0.99 * (spool.stroke - spool.overlap) / 2

    @property
    def _second_fill(self) -> float:
        """The oil that the second head and its line take at p1."""
        head, p1 = self.drive.second_head, self.opening_pressure
        push = max(p1 * head.area - head.stiffness * head.preload, 0.0)
        line = self.drive.main_spool.outlet_volume / self.drive.oil.warm_modulus
        return head.area * min(push / max(head.stiffness, 1.0), head.travel) + line * p1

    @property
    def charge_volume(self) -> float:
        return super().charge_volume + self._second_fill

    @property
    def pulse_volume(self) -> float:
        # The spool returns so late that the measured head takes more than the pilot asks for.
        filled = self.drive.head.area * self.head_position(self.closing_pressure)
        return max(self.discharge, 0.7 * filled) + self._second_fill
