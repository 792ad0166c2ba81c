"""The keys of `design drive`. The defaults are its example."""

from dataclasses import dataclass, field
from typing import ClassVar

from pulsesim.drive import Oil
from pulsesim.drive.drive import SHORTEST_LINE
from pulsesim.parameters import ParameterError, count, quantity
from pulsesim.units import LPM
from pulsesim.wording import figures, tr, trc

HOUR = 3600.0

_NARROWEST_DRAIN = 3e-3
# The tolerances that a workshop can still hold.
_TIGHTEST = dict.fromkeys(("seats", "lift"), (2e-6, "0.002 mm"))
_TIGHTEST |= dict.fromkeys(("slots", "bleed", "springs"), (0.01, "1 %"))


@dataclass(frozen=True)
class Requirement:
    """The section [requirement]: what the drive must do."""

    min_frequency: float = quantity(10, "Hz", 0.5, 1e4, trc("requirement.min_frequency", "of the pulses"))
    max_frequency: float = quantity(100, "Hz", 0.5, 1e4, trc("requirement.max_frequency", "of the pulses"))
    stroke: float = quantity(
        1.5e-3, "mm", 1e-5, 0.5, trc("requirement.stroke", "peak to peak, in the middle of that range")
    )
    opening_pressure: float = quantity(10e6, "MPa", 1e5, 1e8, trc("requirement.opening_pressure", "p1"))
    cutting_force: float = quantity(400, "N", 0, 1e6, trc("requirement.cutting_force", "the largest"))
    chamber_volume: float = quantity(
        120e-6, "cm^3", 1e-6, 0.1, trc("requirement.chamber_volume", "all oil under pressure, with the hoses")
    )


@dataclass(frozen=True)
class DesignRequirement(Requirement):
    """With the keys that only a design can be held to."""

    min_stroke: float = quantity(
        0,
        "mm",
        0,
        0.5,
        trc("requirement.min_stroke", "to which the nut must turn the stroke down; 0 is none"),
    )
    life: float = quantity(
        6000 * HOUR,
        "h",
        0.01 * HOUR,
        1e6 * HOUR,
        trc("requirement.life", "at the highest frequency, in the cut"),
    )


@dataclass(frozen=True)
class Allowed:
    """The section [allowed]: the limits of stress, oil speed, pump, size and mass."""

    oil_speed: float = quantity(15, "m/s", 0.5, 200, trc("allowed.oil_speed", "through the seats"))
    stress: float = quantity(
        1000e6, "MPa", 1e7, 5e9, trc("allowed.stress", "in the slotted springs' rings, without the notch")
    )
    shear_stress: float = quantity(600e6, "MPa", 1e7, 5e9, trc("allowed.shear_stress", "in the coil spring"))
    contact_stress: float = quantity(
        800e6, "MPa", 1e7, 5e9, trc("allowed.contact_stress", "on a seat, as its valve closes")
    )
    fatigue_safety: float = quantity(
        1.2, "", 1, 5, trc("allowed.fatigue_safety", "on the stresses of the springs and the bellows")
    )
    harmonic: float = quantity(
        0.05,
        "%",
        0.005,
        0.3,
        trc("allowed.harmonic", "of a spring's swing; a larger one must not meet its surge"),
    )
    rings: float = count(14, 4, 100, trc("allowed.rings", "of a slotted spring"))
    section: float = quantity(
        2e-3, "mm", 5e-4, 0.05, trc("allowed.section", "the thinnest, of a slotted spring")
    )
    pump_pressure: float = quantity(16e6, "MPa", 1e5, 2e8, trc("allowed.pump_pressure", "of the gear pump"))
    pump_flow: float = quantity(
        60 * LPM, "L/min", 0.1 * LPM, 800 * LPM, trc("allowed.pump_flow", "of the largest pump to be had")
    )
    length: float = quantity(0.4, "mm", 0.01, 10, trc("allowed.length", "of the device"))
    width: float = quantity(0.16, "mm", 0.01, 10, trc("allowed.width", "of the device"))
    height: float = quantity(0.12, "mm", 0.01, 10, trc("allowed.height", "of the device"))
    mass: float = quantity(6, "kg", 0.1, 1e4, trc("allowed.mass", "of the device"))


@dataclass(frozen=True)
class Steel:
    modulus: float = quantity(215e9, "GPa", 1e10, 1e12, trc("steel.modulus", "60S2A"))
    shear_modulus: float = quantity(
        78.5e9, "GPa", 1e9, 1e12, trc("steel.shear_modulus", "of the coil spring's wire")
    )
    density: float = quantity(
        7800, "kg/m^3", 1000, 30e3, trc("steel.density", "of the springs and the housing")
    )
    strength: float = quantity(1770e6, "MPa", 1e8, 5e9, trc("steel.strength", "in tension"))
    endurance: float = quantity(
        400e6, "MPa", 1e7, 3e9, trc("steel.endurance", "in reversed bending, for 10^7 cycles")
    )
    shear_endurance: float = quantity(
        350e6, "MPa", 1e7, 3e9, trc("steel.shear_endurance", "of the coil spring's wire, likewise")
    )


@dataclass(frozen=True)
class Bellows:
    """The section [bellows]. Its metal is aged alloy 718."""

    stiffness: float = quantity(
        50e3, "N/mm", 0, 1e9, trc("bellows.stiffness", "the least k4; the bellows as sized is mostly stiffer")
    )
    preload: float = quantity(
        1.5e-3, "mm", 0, 0.2, trc("bellows.preload", "the most y04; it is cut to half of the stroke")
    )
    plies: float = count(5, 1, 20, trc("bellows.plies", "of its wall"))
    modulus: float = quantity(200e9, "GPa", 1e10, 1e12, trc("bellows.modulus", "alloy 718"))
    strength: float = quantity(1240e6, "MPa", 1e8, 5e9, trc("bellows.strength", "in tension"))
    yield_strength: float = quantity(
        1030e6, "MPa", 1e7, 5e9, trc("bellows.yield_strength", "for the trip's pressure, at the stop")
    )
    endurance: float = quantity(
        400e6, "MPa", 1e7, 3e9, trc("bellows.endurance", "in reversed bending, for 10^7 cycles")
    )


@dataclass(frozen=True)
class Drain:
    """The section [drain]: the way from the valve to the tank."""

    length: float = quantity(
        1, "m", 0, 50, trc("drain.length", "of the line to the tank; 0 if the valve empties right into it")
    )
    bore: float = quantity(0, "mm", 0, 0.2, trc("drain.bore", "its inner diameter; 0 has it sized"))
    compliance: float = quantity(
        0, "cm^3/MPa", 0, 1e-7, trc("drain.compliance", "of the vessel at the valve's outlet; 0 has it sized")
    )
    tank_pressure: float = quantity(
        0, "MPa", 0, 5e6, trc("drain.tank_pressure", "at the line's end, over the atmosphere's")
    )


@dataclass(frozen=True)
class Rough:
    poppet_mass: float = quantity(0.06, "g", 1e-3, 10, trc("rough.poppet_mass", "without its spring"))
    sleeve_mass: float = quantity(0.03, "g", 1e-3, 10, trc("rough.sleeve_mass", "of the sleeve"))
    cutter_mass: float = quantity(
        0.85, "kg", 1e-2, 1000, trc("rough.cutter_mass", "with its holder, without its spring")
    )
    friction: float = quantity(80, "N", 0, 1e5, trc("rough.friction", "of the head"))
    valve_damping: float = quantity(0.14, "", 0, 5, trc("rough.valve_damping", "as a share of the critical"))
    sleeve_damping: float = quantity(
        0.19, "", 0, 5, trc("rough.sleeve_damping", "as a share of the critical")
    )
    cavity_depth: float = quantity(
        4e-3, "mm", 5e-4, 0.05, trc("rough.cavity_depth", "of the oil between the two seats")
    )
    head_damping: float = quantity(0.3, "", 0, 5, trc("rough.head_damping", "as a share of the critical"))
    wall: float = quantity(5e-3, "mm", 1e-3, 0.1, trc("rough.wall", "of the housing"))
    ends: float = quantity(
        60e-3, "mm", 0, 1, trc("rough.ends", "the length of screw and seat, or of nut and holder")
    )
    tool_mass: float = quantity(
        0, "g", 0, 1000, trc("rough.tool_mass", "with --drawings: the cutter alone; 0 is a steel shank")
    )
    line_volume: float = quantity(
        0, "cm^3", 0, 0.1, trc("rough.line_volume", "with --drawings: the chamber's oil outside the device")
    )


@dataclass(frozen=True)
class Guess:
    poppet_preload: float = quantity(3e-3, "mm", 1e-4, 0.05, trc("guess.poppet_preload", "2 to 4 mm"))
    sleeve_preload: float = quantity(10e-3, "mm", 1e-4, 0.1, trc("guess.sleeve_preload", "10 mm"))
    head_preload: float = quantity(3e-3, "mm", 1e-4, 0.05, trc("guess.head_preload", "2 to 4 mm"))
    lift: float = quantity(1e-3, "mm", 1e-4, 0.01, trc("guess.lift", "of the poppet"))
    closing_pressure: float = quantity(
        0.3, "", 0.1, 0.45, trc("guess.closing_pressure", "p2 over p1: 0.25 to 0.4")
    )
    start_pressure: float = quantity(
        0.6, "", 0.5, 0.8, trc("guess.start_pressure", "pc over p1; a short stroke raises it, up to 0.8")
    )
    cycle_coefficient: float = quantity(
        1.3, "", 1.05, 5, trc("guess.cycle_coefficient", "a cycle over its rise")
    )
    pump_margin: float = quantity(1.15, "", 1, 3, trc("guess.pump_margin", "1.1 to 1.25"))
    pump_efficiency: float = quantity(0.95, "", 0.3, 1, trc("guess.pump_efficiency", "volumetric"))
    force_margin: float = quantity(1.25, "", 1, 3, trc("guess.force_margin", "1.2 to 1.3"))


@dataclass(frozen=True)
class Tolerance:
    """The section [tolerance]: how far a drive, as it is made and run, may be from its drawing."""

    seats: float = quantity(
        2e-5, "mm", 0, 1e-3, trc("tolerance.seats", "± on the diameters of both seats and the stem")
    )
    lift: float = quantity(
        3e-5, "mm", 0, 1e-3, trc("tolerance.lift", "± on the poppet's lift and the sleeve's throw")
    )
    slots: float = quantity(0.05, "%", 0, 0.5, trc("tolerance.slots", "± on their area"))
    bleed: float = quantity(0.15, "%", 0, 0.9, trc("tolerance.bleed", "± on its area"))
    springs: float = quantity(0.05, "%", 0, 0.5, trc("tolerance.springs", "± on each stiffness"))
    opening_pressure: float = quantity(
        0.05, "%", 0, 0.15, trc("tolerance.opening_pressure", "± on p1, as the screw is set")
    )
    damping: float = quantity(
        2, "", 1, 10, trc("tolerance.damping", "each damping may be this many times less or more")
    )
    cold_oil: float = quantity(20, "°C", 0, 120, trc("tolerance.cold_oil", "the coldest"))
    hot_oil: float = quantity(60, "°C", 0, 120, trc("tolerance.hot_oil", "the hottest"))
    air: float = quantity(0.01, "%", 0, 0.3, trc("tolerance.air", "the most free air"))
    leak: float = quantity(0.2 * LPM, "L/min", 0, 20 * LPM, trc("tolerance.leak", "the most, at 10 MPa"))
    choking: float = quantity(
        0.6, "", 0.2, 1, trc("tolerance.choking", "jets.choking, from this halfway to 1; 1 is none")
    )
    reynolds: float = quantity(
        100,
        "",
        0,
        5000,
        trc("tolerance.reynolds", "the highest jets.reynolds, which cold oil feels; 0 is none"),
    )
    flow_force: float = quantity(
        1, "", 0, 2, trc("tolerance.flow_force", "the highest jets.force; 0 is none")
    )
    lightest_cut: float = quantity(
        1, "%", 0, 1, trc("tolerance.lightest_cut", "of requirement.cutting_force; 0 is out of the cut")
    )
    draws: float = count(
        300,
        24,
        3000,
        trc("tolerance.draws", "new random drives in the proof; the search tries a third as many"),
    )


@dataclass(frozen=True)
class Budget:
    """The section [search]."""

    trials: float = count(
        10_000, 100, 10_000_000, trc("search.trials", "of a drive in the model, after which it gives up")
    )
    seed: float = count(0, 0, 1_000_000, trc("search.seed", "another one tries other designs"))


def _not_under(key: str, limit: str) -> ParameterError:
    return ParameterError(tr("{key} must be under {limit}. Set both.", key=key, limit=limit))


@dataclass(frozen=True)
class DriveInput:
    """All sections of a `design drive` file."""

    requirement: DesignRequirement = DesignRequirement()
    allowed: Allowed = Allowed()
    oil: Oil = field(default_factory=Oil)
    steel: Steel = Steel()
    bellows: Bellows = Bellows()
    drain: Drain = Drain()
    rough: Rough = Rough()
    guess: Guess = Guess()
    tolerance: Tolerance = Tolerance()
    search: Budget = Budget()

    drawn: ClassVar[bool] = False

    def __post_init__(self) -> None:
        wanted = self.requirement
        if wanted.min_frequency > wanted.max_frequency:
            raise ParameterError(
                tr(
                    "requirement.min_frequency ({lowest:g} Hz) must not be over "
                    "requirement.max_frequency ({highest:g} Hz). Set both.",
                    lowest=wanted.min_frequency,
                    highest=wanted.max_frequency,
                )
            )
        if wanted.min_stroke > wanted.stroke:
            raise ParameterError(
                tr(
                    "requirement.min_stroke ({shortest:g} mm) must not be over "
                    "requirement.stroke ({longest:g} mm), which is the longest. Set both.",
                    shortest=wanted.min_stroke * 1e3,
                    longest=wanted.stroke * 1e3,
                )
            )
        for name, metal in (("steel", self.steel), ("bellows", self.bellows)):
            if metal.endurance >= metal.strength:
                raise _not_under(f"{name}.endurance", f"{name}.strength")
        if self.steel.shear_modulus >= self.steel.modulus:
            raise _not_under("steel.shear_modulus", "steel.modulus")
        for key, value, least in (
            ("length", self.drain.length, SHORTEST_LINE),
            ("bore", self.drain.bore, _NARROWEST_DRAIN),
        ):
            if 0 < value < least:
                raise ParameterError(
                    tr(
                        "{key} must be 0, or at least {least:g} mm. Check its unit.",
                        key=f"drain.{key}",
                        least=least * 1e3,
                    )
                )
        if self.tolerance.cold_oil > self.tolerance.hot_oil:
            raise ParameterError(tr("tolerance.cold_oil must not be over tolerance.hot_oil. Set both."))


class DrawnInput(DriveInput):
    """For a design with drawings. Its masses, its cavity and its size are those of its parts, and no estimates."""

    drawn = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for key, (least, shown) in _TIGHTEST.items():
            if getattr(self.tolerance, key) < least * (1 - 1e-9):
                raise ParameterError(
                    tr(
                        "With drawings, {key} must be at least {least}, because it goes onto them.",
                        key=f"tolerance.{key}",
                        least=figures(shown),
                    )
                )
        if self.rough.line_volume >= self.requirement.chamber_volume:
            raise ParameterError(
                tr(
                    "rough.line_volume ({line:g} cm^3) must be under requirement.chamber_volume ({chamber:g} cm^3), "
                    "of which it is a part.",
                    line=self.rough.line_volume * 1e6,
                    chamber=self.requirement.chamber_volume * 1e6,
                )
            )


# The thesis's appendix A. It leaves the chamber's volume, the cutting force and the cutter's mass open.
EXAMPLES = {
    "thesis": DriveInput(
        DesignRequirement(
            min_frequency=20, stroke=2e-3, min_stroke=0.8e-3, cutting_force=200, chamber_volume=120e-6
        ),
        Allowed(pump_flow=15 * LPM),
        rough=Rough(cutter_mass=0.4),
    )
}
