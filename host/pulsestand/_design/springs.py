"""The formulas of slotted and coil springs: for a sheet's terms, and for plain numbers in a search."""

import math
from typing import TypeVar

from .terms import PI, Term, sqrt

Number = TypeVar("Number", Term, float)


def slotted_stiffness(modulus: Number, a: Number, radius: Number, rings: Number) -> Number:
    """The axial stiffness of rings with a square section of side `a`."""
    return 1.035 * modulus * a**4 / (radius**3 * rings)


def slotted_stress(force: Number, a: Number, radius: Number) -> Number:
    """The highest stress in a ring with a square section of side `a`."""
    return 1.22 * force * radius / a**3


def slotted_mass(density: Term, a: Term, radius: Term, rings: Term) -> Term:
    """The rings, two end rings 3a wide, and the bridges."""
    return density * (2 * PI * radius * (rings + 6) * a**2 + 2 * (rings + 1) * a**3)


def slotted_length(a: Term, rings: Term) -> Term:
    """The rings, a slot of a beside each, and the end rings."""
    return (2 * rings + 7) * a


def coil_stiffness(shear_modulus: Number, wire: Number, diameter: Number, turns: Number) -> Number:
    """The axial stiffness. `diameter` is the mean one, and `turns` counts those that work."""
    return shear_modulus * wire**4 / (8 * diameter**3 * turns)


def wahl_factor(index: Number) -> Number:
    """Wahl's factor on the shear stress. `index` is the mean diameter over the wire's."""
    return (4 * index - 1) / (4 * index - 4) + 0.615 / index


def coil_stress(force: Number, wire: Number, diameter: Number, wahl: Number) -> Number:
    """The highest shear stress in the wire, with Wahl's factor."""
    pi = PI if isinstance(wire, Term) else math.pi
    return 8 * diameter * wahl * force / (pi * wire**3)


def surge_frequency(shear_modulus: Term, density: Term, wire: Term, diameter: Term, turns: Term) -> Term:
    """The first natural frequency of a coil spring that is held at both ends, in Hz."""
    return wire / (2 * PI * diameter**2 * turns) * sqrt(shear_modulus / (2 * density))


def higher_surge(first: Term, order: Term, turns: Term, poisson: Term) -> Term:
    """The surge with `order` half waves. It lies under that multiple of the first, the more so with few turns."""
    return first * order / sqrt(1 + order**2 / (4 * turns**2 * (1 + poisson)))


def stable_slenderness(modulus: Term, shear_modulus: Term) -> Term:
    """The free length over the mean diameter, up to which a coil spring with hinged ends never buckles."""
    return PI * sqrt(2 * (modulus - shear_modulus) / (2 * shear_modulus + modulus))


def buckling_share(modulus: Term, shear_modulus: Term, stoutness: Term) -> Term:
    """The deflection at which it buckles, over its free length. `stoutness` is that slenderness over its own."""
    return modulus / (2 * (modulus - shear_modulus)) * (1 - sqrt(1 - stoutness**2))


def clash_speed(shear_modulus: Term, density: Term, stress: Term, force_ratio: Term) -> Term:
    """The end's speed at which the turns clash. `force_ratio` is the working force over the largest."""
    return stress * (1 - force_ratio) / sqrt(2 * shear_modulus * density)
