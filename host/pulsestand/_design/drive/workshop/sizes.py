"""What the design hands to the construction, in mm, N, MPa and kg."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pulsesim.wording import tr

from ...springs import slotted_length
from ..bellows import DEPTH
from ..inputs import DriveInput
from ..sizing import Parts, Slotted, cutter_for, lands_for
from ..stand import RELIEF, TRIP
from .part import FINEST, SpringSlots


class Spring(NamedTuple):
    """A slotted spring. `force` is the most that it can come to bear."""

    section: float
    radius: float
    rings: int
    stiffness: float
    force: float

    @property
    def bore(self) -> float:
        return round(2 * self.radius - self.section, 3)

    @property
    def diameter(self) -> float:
        return round(2 * self.radius + self.section, 3)

    @property
    def length(self) -> float:
        return round(slotted_length(self.section, float(self.rings)), 3)

    @property
    def range(self) -> float:
        """The furthest that its screw or nut may have to press it."""
        return self.force / self.stiffness

    def notes(self, tolerance: float) -> tuple[str, ...]:
        return (
            tr(
                "Measure the spring's stiffness: {stiffness:.4g} N/mm ±{percent:g} %.",
                stiffness=self.stiffness,
                percent=tolerance * 100,
            ),
            tr(
                "Polish the slots' ends to Ra 0.8, with no marks across them. Round their edges, most of all at "
                "the bore."
            ),
        )

    def slots(self, start: float, tolerance: float) -> SpringSlots:
        """The stiffness goes as the section's fourth power, so a fifth of its `tolerance` keeps it within that."""
        return SpringSlots(
            start, self.section, self.radius, self.rings, max(round(self.section * tolerance / 5, 3), FINEST)
        )


class CoilSpring(NamedTuple):
    """`length` is the one at rest in the assembly."""

    wire: float
    diameter: float
    turns: float
    stiffness: float
    length: float
    preload: float
    mass: float


class Folds(NamedTuple):
    """The bellows. It is fitted `stretch` longer than its free `length`."""

    bore: float
    diameter: float
    length: float
    stretch: float
    convolutions: int
    plies: int
    ply: float
    stiffness: float
    mass: float


class Tolerances(NamedTuple):
    """Those of the design's study: two lengths, and three shares."""

    seats: float
    lift: float
    slots: float
    bleed: float
    springs: float


@dataclass(frozen=True)
class Sizes:
    """Nothing in here changes as the screw or the nut is turned."""

    first_seat: float
    stem: float
    second_seat: float
    lift: float
    throw: float
    slots: float
    bleed: float
    cavity: float
    poppet_spring: Spring
    coil: CoilSpring
    bellows: Folds
    head_spring: Spring
    travel: float
    chamber: float
    drain_bore: float
    relief: float
    shank: float
    rod: float
    tool_mass: float  # 0 for a steel shank
    density: float
    tolerances: Tolerances
    largest: tuple[float, ...]  # the allowed length, width, height and mass
    lands: tuple[float, float]


def _mm(length: float) -> float:
    return round(length * 1e3, 4)


def sizes_of(
    inputs: DriveInput, parts: Parts, keys: Mapping[str, float], folds: tuple[float, float]
) -> Sizes:
    """`keys` are the drive's, so far as the masses do not enter them. `folds` is the bellows' length and mass."""
    p1, tolerance, density = inputs.requirement.opening_pressure, inputs.tolerance, inputs.steel.density

    def spring(slotted: Slotted, key: str, force: float) -> Spring:
        return Spring(_mm(slotted.section), _mm(slotted.radius), slotted.rings, keys[key] / 1e3, force)

    (wire, coil, turns), mean = parts.coil, parts.bellows.diameter
    lifted = parts.coil_preload + parts.gap + parts.lift
    # As its check of buckling takes it: two closed ends, and room before it is solid.
    coil_length = round(_mm((turns + 2) * wire + 1.25 * lifted - parts.coil_preload) + 0.05, 1)
    coil_mass = density * math.pi**2 / 4 * wire**2 * coil * (turns + 1.5)
    opening = TRIP * p1 * math.pi * parts.first_seat**2 / 4 + keys["poppet.stiffness"] * parts.lift
    allowed, (shank, rod) = inputs.allowed, cutter_for(inputs.requirement.cutting_force)
    first_land, second_land = lands_for(inputs, parts.first_seat, parts.second_seat)
    return Sizes(
        first_seat=_mm(parts.first_seat),
        stem=_mm(parts.stem),
        second_seat=_mm(parts.second_seat),
        lift=_mm(parts.lift),
        throw=_mm(parts.gap),
        slots=parts.slots * 1e6,
        bleed=_mm(parts.bleed),
        cavity=keys["cavity.volume"] * 1e9,
        poppet_spring=spring(parts.poppet_spring, "poppet.stiffness", opening),
        coil=CoilSpring(
            _mm(wire),
            _mm(coil),
            turns,
            keys["sleeve.stiffness"] / 1e3,
            coil_length,
            _mm(parts.coil_preload),
            coil_mass,
        ),
        bellows=Folds(
            bore=_mm((1 - DEPTH) * mean),
            diameter=_mm((1 + DEPTH) * mean),
            length=_mm(folds[0]),
            stretch=_mm(parts.bellows_preload),
            convolutions=parts.bellows.number,
            plies=int(inputs.bellows.plies),
            ply=_mm(parts.bellows.ply),
            stiffness=keys["bellows.stiffness"] / 1e3,
            mass=folds[1],
        ),
        head_spring=spring(parts.head_spring, "head.stiffness", p1 * keys["head.area"]),
        travel=_mm(keys["head.travel"]),
        chamber=(inputs.requirement.chamber_volume - inputs.rough.line_volume) * 1e9,
        drain_bore=_mm(keys.get("drain.bore", 0.0)),
        relief=RELIEF * p1 / 1e6,
        shank=_mm(shank),
        rod=_mm(rod),
        tool_mass=inputs.rough.tool_mass,
        density=density,
        lands=(_mm(first_land), _mm(second_land)),
        tolerances=Tolerances(
            _mm(tolerance.seats),
            _mm(tolerance.lift),
            tolerance.slots,
            tolerance.bleed,
            tolerance.springs,
        ),
        largest=(_mm(allowed.length), _mm(allowed.width), _mm(allowed.height), allowed.mass),
    )
