"""The sections of a drive file, with each key's unit and limits. The defaults are the reference drive."""

import math
from dataclasses import dataclass

from ..parameters import choice, count, quantity
from ..units import RPM
from ..wording import trc

_RATED_TEMPERATURE = 40.0  # °C
_KIENZLE_THICKNESS = 1e-3  # at which k11 is given


@dataclass(frozen=True)
class Oil:
    """The oil's properties at 40 °C. The `warm_` ones are those at its working temperature."""

    bulk_modulus: float = quantity(
        1450e6, "MPa", 1e7, 1e10, trc("oil.bulk_modulus", "κ at 40 °C, with the walls' give")
    )
    density: float = quantity(870, "kg/m^3", 100, 20e3, trc("oil.density", "ρ at 40 °C"))
    viscosity: float = quantity(
        32e-6,
        "mm^2/s",
        5e-6,
        500e-6,
        trc("oil.viscosity", "ν at 40 °C, its ISO grade; lines and jets.reynolds feel it"),
    )
    temperature: float = quantity(
        _RATED_TEMPERATURE, "°C", 0, 120, trc("oil.temperature", "hot oil is softer, lighter and thinner")
    )
    air: float = quantity(
        0, "%", 0, 0.3, trc("oil.air", "α, the free air in the chamber, by its volume in the open")
    )

    @property
    def warm_modulus(self) -> float:
        """Hayward's slope for mineral oils."""
        return float(self.bulk_modulus * 10 ** (-0.0024 * (self.temperature - _RATED_TEMPERATURE)))

    @property
    def warm_density(self) -> float:
        return self.density * (1 - 7e-4 * (self.temperature - _RATED_TEMPERATURE))

    @property
    def warm_viscosity(self) -> float:
        """Walther's line, through the viscosity that an oil of index 100 has at 100 °C."""
        rated = self.viscosity * 1e6
        cool, hot = (math.log(math.log(value + 0.7)) for value in (rated, 0.6 * rated**0.635))
        share = math.log((self.temperature + 273.15) / 313.15) / math.log(373.15 / 313.15)
        return (math.exp(math.exp(cool + share * (hot - cool))) - 0.7) * 1e-6


@dataclass(frozen=True)
class Line:
    """A hose or pipe between the pump and the chamber. A length of 0 means none."""

    length: float = quantity(
        0, "m", 0, 50, trc("line.length", "of a hose or pipe from the pump; its oil is not in chamber.volume")
    )
    bore: float = quantity(10e-3, "mm", 3e-3, 0.1, trc("line.bore", "its inner diameter"))
    wave_speed: float = quantity(
        0, "m/s", 0, 2000, trc("line.wave_speed", "c; 0 takes the oil's own, as in a steel pipe")
    )


@dataclass(frozen=True)
class Drain:
    """The way from the valve's outlet to the tank. A length of 0 means that the valve empties right into it."""

    length: float = quantity(
        0, "m", 0, 50, trc("drain.length", "of the line from the valve's outlet to the tank; 0 is none")
    )
    bore: float = quantity(12e-3, "mm", 3e-3, 0.2, trc("drain.bore", "its inner diameter"))
    wave_speed: float = quantity(
        0, "m/s", 0, 2000, trc("drain.wave_speed", "c; 0 takes the oil's own, as in a steel pipe")
    )
    compliance: float = quantity(
        0,
        "cm^3/MPa",
        0,
        1e-7,
        trc("drain.compliance", "of a vessel at the valve's outlet, before the line; 0 is none"),
    )
    volume: float = quantity(
        10e-6, "cm^3", 1e-6, 0.1, trc("drain.volume", "the oil in the valve's body, before the line")
    )
    tank_pressure: float = quantity(
        0, "MPa", 0, 5e6, trc("drain.tank_pressure", "at the line's end, over the atmosphere's")
    )


@dataclass(frozen=True)
class Jets:
    """How every orifice of the drive departs from the ideal one. Each effect is off at 0."""

    choking: float = quantity(
        0,
        "",
        0,
        1,
        trc(
            "jets.choking",
            "the share of the pressure before it past which a drop gives no more flow; try 0.6",
        ),
    )
    reynolds: float = quantity(
        0, "", 0, 5000, trc("jets.reynolds", "Ret, at which viscosity doubles its loss; try 100")
    )
    force: float = quantity(
        0, "", 0, 2, trc("jets.force", "the share of its jet's momentum that pulls a valve shut; try 1")
    )


@dataclass(frozen=True)
class Chamber:
    """The oil that the pump compresses ahead of the valve."""

    volume: float = quantity(120e-6, "cm^3", 1e-6, 0.1, trc("chamber.volume", "W0, all oil under pressure"))
    leak: float = quantity(0, "L/min", 0, 100e-3 / 60, trc("chamber.leak", "what it loses at 10 MPa"))


@dataclass(frozen=True)
class Cavity:
    """The oil between the valve's two seats, and its ways to the tank. Only the cavity model uses it."""

    volume: float = quantity(
        1e-6, "cm^3", 1e-8, 1e-3, trc("cavity.volume", "VB, the oil between the two seats")
    )
    slots: float = quantity(
        9e-6, "mm^2", 1e-8, 1e-2, trc("cavity.slots", "the liner's, after the second seat")
    )
    bleed: float = quantity(
        0.3e-6, "mm^2", 0, 1e-3, trc("cavity.bleed", "a hole from the cavity to the tank")
    )


@dataclass(frozen=True)
class Poppet:
    """The valve's first seat, with the spring that sets the opening pressure p1."""

    diameter: float = quantity(8e-3, "mm", 5e-4, 0.2, trc("poppet.diameter", "d1, the first seat"))
    stiffness: float = quantity(168e3, "N/mm", 100, 1e8, trc("poppet.stiffness", "k1"))
    preload: float = quantity(2.992e-3, "mm", 1e-6, 0.2, trc("poppet.preload", "y01, set by the screw"))
    mass: float = quantity(0.08, "g", 1e-3, 100, trc("poppet.mass", "m1"))
    stroke: float = quantity(1e-3, "mm", 1e-5, 0.05, trc("poppet.stroke", "hv, the largest lift"))
    damping: float = quantity(40, "N*s/m", 0, 1e5, trc("poppet.damping", "C1"))
    discharge_coefficient: float = quantity(0.7, "", 0.05, 1, trc("poppet.discharge_coefficient", "cd"))
    stem_diameter: float = quantity(
        14e-3, "mm", 5e-4, 0.5, trc("poppet.stem_diameter", "ds, on which the sleeve slides")
    )


@dataclass(frozen=True)
class Sleeve:
    """The valve's second seat, whose larger area holds the valve open down to the closing pressure p2."""

    diameter: float = quantity(20e-3, "mm", 1e-3, 0.5, trc("sleeve.diameter", "d2, the second seat"))
    stiffness: float = quantity(24e3, "N/mm", 0, 1e8, trc("sleeve.stiffness", "k2"))
    preload: float = quantity(10e-3, "mm", 0, 0.2, trc("sleeve.preload", "y02"))
    mass: float = quantity(0.03, "g", 1e-3, 100, trc("sleeve.mass", "m2"))
    gap: float = quantity(
        0.3e-3, "mm", 1e-6, 0.05, trc("sleeve.gap", "h, its free throw before it meets the poppet")
    )
    damping: float = quantity(10, "N*s/m", 0, 1e5, trc("sleeve.damping", "Cs"))


@dataclass(frozen=True)
class Head:
    """The actuator that carries the cutter: a mass on a preloaded spring, which the oil pushes out."""

    area: float = quantity(490e-6, "mm^2", 1e-6, 0.1, trc("head.area", "A3, the bellows' effective area"))
    stiffness: float = quantity(950e3, "N/mm", 0, 1e9, trc("head.stiffness", "k3"))
    preload: float = quantity(2.5e-3, "mm", 0, 0.2, trc("head.preload", "y03, set by the nut"))
    mass: float = quantity(1.0, "kg", 1e-3, 1e4, trc("head.mass", "m3, with the cutter"))
    damping: float = quantity(600, "N*s/m", 0, 1e6, trc("head.damping", "C2"))
    friction: float = quantity(80, "N", 0, 1e6, trc("head.friction", "R"))
    travel: float = quantity(2.5e-3, "mm", 1e-6, 0.1, trc("head.travel", "xmax, to the stop"))
    cutting_force: float = quantity(400, "N", 0, 1e6, trc("head.cutting_force", "Fy, on the way out"))


@dataclass(frozen=True)
class Bellows:
    """The measured head's bellows, as a second spring beside the head's own."""

    stiffness: float = quantity(50e3, "N/mm", 0, 1e9, trc("bellows.stiffness", "k4"))
    preload: float = quantity(1.5e-3, "mm", 0, 0.2, trc("bellows.preload", "y04"))


@dataclass(frozen=True)
class Holder:
    """A mode of the tool holder. Only the displacement sensor feels it. A frequency of 0 means none."""

    frequency: float = quantity(
        0, "Hz", 0, 5000, trc("holder.frequency", "of a mode that the displacement sensor sees; 0 is none")
    )
    damping_ratio: float = quantity(0.03, "", 0.001, 0.7, trc("holder.damping_ratio", "ζ, of that mode"))
    share: float = quantity(
        0.1, "", 0, 2, trc("holder.share", "μ, of its bending, at the sensor's place; 1 is at its tip")
    )


@dataclass(frozen=True)
class Spool:
    """The second seat of `spool` and `ball`, which is an edge of the poppet itself."""

    overlap: float = quantity(
        0.1e-3, "mm", 0, 0.05, trc("spool.overlap", "the lift before oil flows; poppet.stroke comes on top")
    )


@dataclass(frozen=True)
class ClosingSpring:
    """The second spring of `regulator`, which sets the closing pressure p2."""

    stiffness: float = quantity(168e3, "N/mm", 0, 1e8, trc("closing_spring.stiffness", "k'"))
    preload: float = quantity(0.7e-3, "mm", 0, 0.2, trc("closing_spring.preload", "y0'"))
    stroke: float = quantity(
        0.8e-3,
        "mm",
        1e-6,
        0.05,
        trc("closing_spring.stroke", "h', the last part of poppet.stroke, over which it acts"),
    )


@dataclass(frozen=True)
class Plunger:
    """The balancing plunger of `differential`."""

    area: float = quantity(
        25e-6, "mm^2", 0, 0.1, trc("plunger.area", "A6, on which the pressure helps the spring")
    )


@dataclass(frozen=True)
class Inlet:
    """The accumulator ahead of a valve at the inlet, and the volume and the drain behind it."""

    accumulator: float = quantity(
        0.1e-12, "cm^3/MPa", 0, 1e-9, trc("inlet.accumulator", "the oil that it takes for each MPa")
    )
    volume: float = quantity(
        30e-6, "cm^3", 1e-6, 0.1, trc("inlet.volume", "the oil between the valve and its head")
    )
    overlap: float = quantity(
        0.1, "%", 0, 0.45, trc("inlet.overlap", "of the drain, as a share of poppet.stroke")
    )


@dataclass(frozen=True)
class Chip:
    """The cut, for a force that follows the chip's thickness by Kienzle's law."""

    model: str = choice(
        "off",
        ("off", "kienzle"),
        trc("chip.model", "kienzle lets the force follow the chip, in place of head.cutting_force"),
    )
    spindle_speed: float = quantity(600 * RPM, "rpm", 5 * RPM, 30e3 * RPM, trc("chip.spindle_speed", "n"))
    feed: float = quantity(
        0.1e-3, "mm", 1e-6, 10e-3, trc("chip.feed", "in one turn, along the cutter's stroke")
    )
    lips: float = count(1, 1, 12, trc("chip.lips", "z, the edges that share the feed; 2 for a twist drill"))
    width: float = quantity(2e-3, "mm", 1e-5, 0.1, trc("chip.width", "b, of each lip's chip"))
    k11: float = quantity(
        1000e6,
        "N/mm^2",
        1e6,
        20e9,
        trc("chip.k11", "of the force along the feed; the default is no real material's"),
    )
    exponent: float = quantity(0.3, "", 0, 0.9, trc("chip.exponent", "m, in F = z·k11·b·h^(1 − m)"))

    @property
    def lip_feed(self) -> float:
        return self.feed / self.lips

    @property
    def steady_force(self) -> float:
        """Without vibration, where each lip's chip is as thick as its feed."""
        rated = self.lips * self.k11 * self.width * _KIENZLE_THICKNESS
        return float(rated * (self.lip_feed / _KIENZLE_THICKNESS) ** (1 - self.exponent))
