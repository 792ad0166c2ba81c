"""The head's bellows: U-shaped, of several plies, by the equations of the EJMA standard."""

import math
from dataclasses import dataclass
from typing import Generic, NamedTuple

from pulsesim.wording import tr

from ..springs import Number
from .fatigue import usage
from .inputs import DriveInput

SOURCE = tr(
    "The bellows is by the equations 4-30 to 4-33 and 4-37 of the Expansion Joint Manufacturers "
    "Association (EJMA), for U-shaped convolutions without rings. Cp, Cf and Cd come from charts. We "
    "take those of a published worked example with the same pitch over height, so have the maker "
    "confirm them. EJMA's own fatigue curve is for far fewer cycles, so its stresses go into "
    "Goodman's line. Alloy 718 bears 0.32 of its strength for 10⁷ cycles if its grain is coarse (K. "
    "Kobayashi and others, Acta Metall. Sin. 17, 2004)."
)
CP, CF, CD = 0.68, 1.65, 1.63
PITCH = 0.913  # over the height, for those three
DEPTH = 0.2  # a convolution's height with its wall, over the mean diameter

_PLY_STEP, _THINNEST_PLY = 5e-6, 5e-5
_THICKEST_WALL = 0.25  # of that depth; a thicker one could not be bent to the pitch
_FEWEST, _MOST = 4, 60  # convolutions
_LOWEST_PRESSURE = 0.15  # of p1, before the model has run


class Convolutions(NamedTuple):
    """A bellows' mean diameter, the thickness of one ply before it is formed, and its count of convolutions."""

    diameter: float
    ply: float
    number: int


@dataclass(frozen=True)
class Wall(Generic[Number]):
    """One convolution. `ply` is as thin as forming leaves it."""

    diameter: Number
    height: Number
    ply: Number
    plies: Number
    modulus: Number

    def pressure_stress(self, pressure: Number) -> Number:
        """S3 + S4."""
        slender = self.height / self.ply
        return pressure / (2 * self.plies) * (slender + CP * slender**2)

    def travel_stress(self, travel: Number) -> Number:
        """S5 + S6, for the travel of this one convolution."""
        membrane = self.ply**2 / (2 * self.height**3 * CF)
        return self.modulus * travel * (membrane + 5 * self.ply / (3 * self.height**2 * CD))

    @property
    def stiffness(self) -> Number:
        return 1.7 * self.diameter * self.modulus * self.ply**3 * self.plies / (self.height**3 * CF)


def size_bellows(
    inputs: DriveInput, diameter: float, preload: float, swing: float, stiffest: float, reserve: float
) -> tuple[Convolutions, float]:
    """The shortest that lasts and is soft enough, or else the nearest to that. Gives its stiffness too."""
    metal, p1 = inputs.bellows, inputs.requirement.opening_pressure
    options: list[tuple[float, float, Convolutions, float]] = []
    thickest = _THICKEST_WALL * DEPTH * diameter / metal.plies
    step = _PLY_STEP * math.ceil(thickest / (40 * _PLY_STEP))
    for steps in range(max(math.floor(thickest / step), 1), 0, -1):
        ply = round(steps * step, 9)
        if options and ply < _THINNEST_PLY:
            break
        height = DEPTH * diameter - metal.plies * ply
        wall = Wall(diameter, height, ply * math.sqrt(1 - DEPTH), metal.plies, metal.modulus)
        by_pressure, by_travel = (
            reserve * usage(inputs, stress(low), stress(high), metal.endurance, metal.strength)
            for stress, low, high in (
                (wall.pressure_stress, _LOWEST_PRESSURE * p1, p1),
                (wall.travel_stress, preload, preload + swing),
            )
        )
        elastic = wall.travel_stress(preload + swing) / (metal.yield_strength / 2)
        needed = max(by_travel / max(1 - by_pressure, 1e-9), elastic, wall.stiffness / stiffest, _FEWEST)
        number = min(math.ceil(needed), _MOST)
        overload = max(by_pressure + by_travel / number, 1)
        options.append((overload, needed, Convolutions(diameter, ply, number), wall.stiffness / number))
    return min(options)[2:]
