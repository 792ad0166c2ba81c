"""The spindle as a stepped beam on two springs, with bending and shear."""

import math
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats

from .inputs import Shaft, Spindle

_POISSON = 0.3
_PIECES = 100  # of each segment between a shoulder and a bearing


class Bending(NamedTuple):
    """From the load to the rear bearing. Deflection is positive with the load."""

    place: Floats
    diameter: Floats
    deflection: Floats
    stress: Floats
    by_bending: float  # the three shares of the deflection at the load
    by_shear: float
    by_bearings: float


def bend(spindle: Spindle, shaft: Shaft, front_stiffness: float, rear_stiffness: float) -> Bending:
    """The spindle's deflection and stress under its load, on bearings of these stiffnesses."""
    load, overhang, end = spindle.load, spindle.overhang, spindle.overhang + spindle.span
    shoulders = np.cumsum([length for length, _ in shaft.steps])
    corners = np.unique(np.append(shoulders[shoulders < end], (0, overhang, end)))
    # Each corner comes twice, once for each side, so that no integral crosses a jump.
    place = np.linspace(corners[:-1], corners[1:], _PIECES + 1, axis=1)
    middles = place.mean(axis=1)
    diameter = np.repeat(
        np.array([d for _, d in shaft.steps])[np.searchsorted(shoulders, middles)], _PIECES + 1
    )
    shear = np.repeat(np.where(middles < overhang, load, -load * overhang / spindle.span), _PIECES + 1)
    place = place.ravel()
    moment = np.where(place < overhang, load * place, load * overhang * (end - place) / spindle.span)
    section = math.pi * (diameter**4 - shaft.bore**4) / 64
    area, hollow = math.pi * (diameter**2 - shaft.bore**2) / 4, (shaft.bore / diameter) ** 2
    # Cowper's shear coefficient of a hollow circle.
    ring = (1 + hollow) ** 2
    coefficient = 6 * (1 + _POISSON) * ring / ((7 + 6 * _POISSON) * ring + (20 + 12 * _POISSON) * hollow)

    def integral(values: Floats) -> Floats:
        return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(place)))

    def supported(shape: Floats, at_front: float = 0.0, at_rear: float = 0.0) -> Floats:
        front, rear = at_front - np.interp(overhang, place, shape), at_rear - shape[-1]
        return np.asarray(shape + front + (rear - front) * (place - overhang) / spindle.span)

    parts = (
        supported(integral(integral(moment / (shaft.modulus * section)))),
        supported(-integral(shear * 2 * (1 + _POISSON) / (coefficient * shaft.modulus * area))),
        supported(
            0 * place,
            load * end / spindle.span / front_stiffness,
            -load * overhang / spindle.span / rear_stiffness,
        ),
    )
    stress = moment * diameter / (2 * section)
    return Bending(place, diameter, np.sum(parts, axis=0), stress, *(float(part[0]) for part in parts))
