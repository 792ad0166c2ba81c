"""The seven schemes with one stage, which both models have. docs/model.md gives their equations.

`TwoSeats` is also the pilot of the schemes with two stages.
"""

from ...parameters import ParameterError, Value
from ...parts.kinds import FRAME, TANK, Edge, Face, Mass, Orifice, Part, Spring, Stop, between_stops, hole
from ...wording import tr
from ..scheme import BEHIND, CHAMBER, POPPET, SECOND_HEAD, Scheme, circle, cone_seat, head_parts, seat_rim

CAVITY, SLEEVE = "cavity", "sleeve"

_FOLLOWER = "follower"
_FOLLOWER_SHARE = 0.05  # of the poppet's mass: what moves of the closing spring and its plate

# The schemes' departures from it were each found by a search in the model. They stay regular from 1.5 to 15 L/min if
# the slots or a diameter is 5 % off.
_WITH_A_CAVITY: dict[str, Value] = {"chamber.volume": 100e-6, "head.preload": 2.9e-3}


class TwoSeats(Scheme):
    """A poppet on the first seat, inside a sleeve on the second."""

    def parts(self) -> list[Part]:
        return [self.chamber(), *self.generator(), *self.measured_head(CHAMBER)]

    def generator(self, inlet: str = CHAMBER, outlet: str = TANK) -> list[Part]:
        """The valve alone. The outlet's pressure acts on none of its faces."""
        drive, poppet, coefficient = self.drive, self.drive.poppet, self.drive.orifice_coefficient
        seat = cone_seat(POPPET, poppet.diameter, drive.poppet_area)
        return [
            *between_stops(Mass(POPPET, poppet.mass, self.full_lift, poppet.damping)),
            Spring(POPPET, poppet.stiffness, poppet.preload),
            Face(POPPET, inlet, drive.poppet_area),
            self.oil(CAVITY, drive.cavity.volume),
            Orifice(inlet, CAVITY, coefficient, seat),
            Orifice(CAVITY, TANK, coefficient, hole(drive.cavity.bleed)),
            *self._second_seat(outlet),
        ]

    def _second_seat(self, outlet: str) -> list[Part]:
        drive, sleeve, stem_area = self.drive, self.drive.sleeve, circle(self.drive.poppet.stem_diameter)
        seat = cone_seat(SLEEVE, sleeve.diameter)
        return [
            Face(POPPET, CAVITY, stem_area - drive.poppet_area),
            Mass(SLEEVE, sleeve.mass, self.full_lift, sleeve.damping),
            Stop(FRAME, SLEEVE),
            Stop(SLEEVE, POPPET, sleeve.gap),
            Spring(SLEEVE, sleeve.stiffness, sleeve.preload),
            Face(SLEEVE, CAVITY, drive.sleeve_area - stem_area),
            Orifice(CAVITY, outlet, drive.orifice_coefficient, seat, hole(drive.cavity.slots)),
        ]

    def check(self) -> None:
        poppet, sleeve = self.drive.poppet, self.drive.sleeve
        if sleeve.diameter <= poppet.diameter:
            raise ParameterError(
                tr(
                    "sleeve.diameter ({sleeve:g} mm) must be larger than poppet.diameter ({poppet:g} mm), because the "
                    "poppet sits inside the sleeve.",
                    sleeve=sleeve.diameter * 1e3,
                    poppet=poppet.diameter * 1e3,
                )
            )

    def drain(self, overlap: float) -> Edge:
        """Of a valve at the inlet. The sleeve's travel shuts it."""
        rim = seat_rim(self.drive.sleeve.diameter)
        return Edge(SLEEVE, -rim, rim * self.drive.poppet.stroke * (1 - overlap))

    def check_the_gap(self) -> None:
        """Of a valve with a drain."""
        gap, stroke = self.drive.sleeve.gap, self.drive.poppet.stroke
        if gap > 0.5 * stroke * (1 + 1e-9):
            raise ParameterError(
                tr(
                    "sleeve.gap ({gap:g} mm) must be at most half of poppet.stroke ({stroke:g} mm) in this scheme, or "
                    "the valve would not open reliably.",
                    gap=gap * 1e3,
                    stroke=stroke * 1e3,
                )
            )

    @property
    def balanced_area(self) -> float:
        """On which the pressure helps the spring."""
        return 0.0

    @property
    def closing_force(self) -> float:
        """Of the springs, at full lift."""
        sleeve = self.drive.sleeve
        return self._poppet_force + sleeve.stiffness * (sleeve.preload + sleeve.gap + self.full_lift)

    @property
    def _poppet_force(self) -> float:
        return self.drive.poppet.stiffness * (self.drive.poppet.preload + self.full_lift)

    @property
    def opening_pressure(self) -> float:
        poppet = self.drive.poppet
        return poppet.stiffness * poppet.preload / (self.drive.poppet_area - self.balanced_area)

    @property
    def closing_pressure(self) -> float:
        return self.closing_force / (self.drive.sleeve_area - self.balanced_area)

    @property
    def charge_volume(self) -> float:
        sleeve, area = self.drive.sleeve, self.drive.sleeve_area - self.drive.poppet_area
        thrown_at = sleeve.stiffness * (sleeve.preload + sleeve.gap) / area
        return self.oil_to_reach(max(self.opening_pressure, thrown_at)) + area * sleeve.gap


class PlainPoppet(TwoSeats):
    """The scheme `poppet`, which the reference drive has: the valve dumps the head's chamber to the tank."""

    names = ("poppet",)
    thesis_defaults = {}
    defaults = _WITH_A_CAVITY


class WithSpool(TwoSeats):
    """One moving part, which is its own second seat."""

    names = ("spool", "ball")
    sections = ("spool",)
    lacks = (
        "poppet.stem_diameter",
        *(f"sleeve.{key}" for key in ("stiffness", "preload", "mass", "gap", "damping")),
    )
    thesis_defaults = {}
    defaults = _WITH_A_CAVITY | {
        "chamber.volume": 130e-6,
        "poppet.mass": 0.13,
        "sleeve.diameter": 17e-3,
        "spool.overlap": 0.03e-3,
        "cavity.volume": 3.2e-6,
        "cavity.slots": 12e-6,
        "cavity.bleed": 1.1e-6,
    }

    def _second_seat(self, outlet: str) -> list[Part]:
        drive, rim = self.drive, seat_rim(self.drive.sleeve.diameter)
        edge = Edge(POPPET, rim, -rim * drive.spool.overlap)
        return [
            Face(POPPET, CAVITY, drive.sleeve_area - drive.poppet_area),
            Orifice(CAVITY, outlet, drive.orifice_coefficient, edge, hole(drive.cavity.slots)),
        ]

    @property
    def full_lift(self) -> float:
        return self.drive.poppet.stroke + self.drive.spool.overlap

    @property
    def closing_force(self) -> float:
        return self._poppet_force

    @property
    def charge_volume(self) -> float:
        return self.oil_to_reach(self.opening_pressure)


class Regulator(TwoSeats):
    """The scheme `regulator`: a further spring joins for the last part of the lift, and so raises p2."""

    names = ("regulator",)
    sections = ("closing_spring",)
    thesis_defaults = {}
    defaults = _WITH_A_CAVITY | {
        "poppet.stem_diameter": 13e-3,
        "cavity.slots": 6.3e-6,
        "closing_spring.stiffness": 99e3,
        "closing_spring.preload": 0.37e-3,
    }

    def parts(self) -> list[Part]:
        poppet, spring = self.drive.poppet, self.drive.closing_spring
        return [
            *super().parts(),
            Mass(_FOLLOWER, _FOLLOWER_SHARE * poppet.mass, spring.stroke),
            Stop(FRAME, _FOLLOWER),
            Stop(POPPET, _FOLLOWER, poppet.stroke - spring.stroke),
            Spring(_FOLLOWER, spring.stiffness, spring.preload),
        ]

    def check(self) -> None:
        super().check()
        self.require_under(
            "closing_spring.stroke", "poppet.stroke", tr("It is the last part of that stroke.")
        )

    @property
    def closing_force(self) -> float:
        spring = self.drive.closing_spring
        return super().closing_force + spring.stiffness * (spring.preload + spring.stroke)


class Differential(TwoSeats):
    """The scheme `differential`: the pressure on a plunger helps the spring, so a softer one gives the same p1."""

    names = ("differential",)
    sections = ("plunger",)
    thesis_defaults = {"poppet.stiffness": 84.45e3}
    defaults = {
        **_WITH_A_CAVITY,
        **thesis_defaults,
        "chamber.volume": 130e-6,
        "poppet.stem_diameter": 12e-3,
        "sleeve.diameter": 18e-3,
        "cavity.slots": 14e-6,
    }

    def parts(self) -> list[Part]:
        return [*super().parts(), Face(POPPET, CHAMBER, -self.balanced_area)]

    def check(self) -> None:
        super().check()
        if self.balanced_area >= self.drive.poppet_area:
            raise ParameterError(
                tr(
                    "plunger.area ({balanced_area:g} mm^2) must be under the first seat's {poppet_area:.4g} mm^2, or "
                    "no pressure could open the valve.",
                    balanced_area=self.balanced_area * 1e6,
                    poppet_area=self.drive.poppet_area * 1e6,
                )
            )

    @property
    def balanced_area(self) -> float:
        return self.drive.plunger.area


class _AtTheInlet(TwoSeats):
    """A head behind the valve must take the accumulator's oil under p2, or the valve would never close."""

    behind = BEHIND
    dead_ends = True

    def parts(self) -> list[Part]:
        drive, drain = self.drive, self.drain(self.drive.inlet.overlap)
        return [
            self.chamber(),
            *self.generator(outlet=BEHIND),
            *self.measured_head(BEHIND if self.head_is_behind else CHAMBER),
            self.oil(BEHIND, drive.inlet.volume),
            Orifice(BEHIND, TANK, drive.orifice_coefficient, drain),
        ]

    def check(self) -> None:
        super().check()
        self.check_the_gap()


class AtTheInlet(_AtTheInlet):
    """The scheme `inlet`: the valve lets an accumulator into the head, and drains the head when it shuts."""

    names = ("inlet",)
    sections = ("inlet",)
    head_is_behind = True
    thesis_defaults = {"sleeve.diameter": 14e-3, "head.area": 700e-6, "head.preload": 0.5e-3}
    defaults = {
        **_WITH_A_CAVITY,
        **thesis_defaults,
        "poppet.stem_diameter": 12e-3,
        "sleeve.preload": 4.7e-3,
        "cavity.slots": 40e-6,
        "head.area": 920e-6,
    }


class Combined(_AtTheInlet):
    """The scheme `combined`: the measured head is on the pump's chamber, and a second one is behind the valve."""

    names = ("combined",)
    sections = ("inlet", "second_head")
    second = SECOND_HEAD
    thesis_defaults = {
        "sleeve.diameter": 15e-3,
        "inlet.accumulator": 0.02e-12,
        "second_head.area": 1200e-6,
        "second_head.stiffness": 1800e3,
        "second_head.preload": 0.5e-3,
    }
    defaults = {
        **_WITH_A_CAVITY,
        **thesis_defaults,
        "poppet.stem_diameter": 13e-3,
        "sleeve.diameter": 16e-3,
        "sleeve.preload": 4.6e-3,
        "cavity.slots": 15e-6,
        "second_head.area": 1500e-6,
    }

    def parts(self) -> list[Part]:
        return [*super().parts(), *head_parts(SECOND_HEAD, self.drive.second_head, BEHIND)]
