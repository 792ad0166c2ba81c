"""The oil film of a journal whose gap is not even: each pocket's flow balance, and the force on the shaft."""

import math
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats

from .inputs import BearingInput

CENTRES = np.radians([0, 90, 180, 270])

_POINTS = 40  # across a pocket or a land, by the midpoint rule


class Narrowest(NamedTuple):
    gap: float
    angle: float
    place: float  # from the near end


class Film(NamedTuple):
    pressures: Floats
    conductances: Floats
    dragged: Floats  # the flow that the turning shaft takes out of each pocket
    throttle: float
    force: complex  # on the shaft, as x + iy
    moment: complex  # that force times its lever from the middle towards the far end
    flow: float


def length(inputs: BearingInput) -> float:
    """The journal's length: its pocket and both axial lands."""
    return inputs.journal.pocket_length + 2 * inputs.journal.land_length


def gap(inputs: BearingInput, real: bool, angle: Floats, place: Floats) -> Floats:
    """The film's thickness at these angles and places along the axis. `real` adds the forms and the profile."""
    journal, share = inputs.journal, place / length(inputs)
    h = journal.clearance - journal.eccentricity * np.cos(angle - journal.angle)
    h = h - journal.tilt * (share - 0.5) * length(inputs) * np.cos(angle - journal.tilt_angle)
    if real:
        profile = inputs.profile
        h = h + np.polyval((profile.cube, profile.square, profile.linear, profile.constant), share)
        for form in (inputs.bush_form, inputs.shaft_form):
            waves = sum(size * np.sin(k * angle + phase) for k, size, phase in form.harmonics)
            h = h + form.roundness / 2 + waves
    return np.asarray(h)


def narrowest(inputs: BearingInput, real: bool) -> Narrowest:
    """The smallest gap and where it lies. It is negative if the shaft would cut into the bush."""
    journal = inputs.journal
    angles = np.append(journal.angle, np.radians(np.arange(0, 360, 0.5))) % (2 * math.pi)
    places = np.linspace(0, length(inputs), 41)
    h = gap(inputs, real, angles[:, np.newaxis], places)
    row, column = np.unravel_index(h.argmin(), h.shape)
    return Narrowest(float(h.min()), float(angles[row]), float(places[column]))


def _across(start: float, width: float) -> Floats:
    return start + width * (np.arange(_POINTS) + 0.5) / _POINTS


def _left(resistances: Floats, axis: int) -> Floats:
    """The share of a land's resistance that lies beyond each point."""
    return np.asarray(1 - (resistances.cumsum(axis) - resistances / 2) / resistances.sum(axis, keepdims=True))


def _end_land(inputs: BearingInput, real: bool, centre: float, places: Floats) -> tuple[complex, complex]:
    """An axial land's moments, with half of each corner: that for each Pa of its pocket, and that of its wedge.

    This wedge is that of a short bearing. It adds next to nothing to the force, but it has the longest lever.
    """
    j = inputs.journal
    span = j.pocket_angle + j.land_angle
    around = _across(centre - span / 2, span)[:, np.newaxis]
    h = gap(inputs, real, around, places)
    levers = np.exp(1j * around) * (places - length(inputs) / 2) * j.radius * span * j.land_length
    across = _across(0, j.land_length)
    opening = np.gradient(h, span / _POINTS, axis=0)
    built_up = -3 * j.viscosity * j.speed * opening / h**3 * across * (j.land_length - across)
    return complex((_left(h**-3, 1) * levers).mean()), complex((built_up * levers).mean())


def solve(inputs: BearingInput, real: bool) -> Film:
    """Oil crosses each land straight, in strips. The corners carry a quarter of the pressure, and no flow."""
    j = inputs.journal
    radius, viscosity, speed, half = j.radius, j.viscosity, j.speed * j.radius, j.pocket_angle / 2
    along = _across(j.land_length, j.pocket_length)
    width_over_length = radius * j.pocket_angle / j.land_length + j.pocket_length / (radius * j.land_angle)
    even = j.clearance**3 / (6 * viscosity) * width_over_length
    throttle = (1 / j.pressure_ratio - 1) / even
    middle = length(inputs) / 2
    balances, force, moment = [], 0j, 0j
    for centre in CENTRES:
        around = _across(centre - half, j.pocket_angle)[:, np.newaxis]
        normal = np.exp(1j * around)
        conductance = dragged = 0.0
        # The area on which the pocket's pressure acts, and the wedge's own force; both point at the bush.
        area, wedge = normal.mean() * radius * j.pocket_angle * j.pocket_length, 0j
        # The same two, each times its lever. The pocket's own pressure is even, so only the lands count.
        levered_area = levered_wedge = 0j
        for edge, side in ((j.land_length, -1), (j.land_length + j.pocket_length, 1)):
            places = _across(edge, side * j.land_length)
            cubes = gap(inputs, real, around, places) ** -3
            conductance += (
                radius * j.pocket_angle / (12 * viscosity * j.land_length) * (1 / cubes.mean(1)).mean()
            )
            area += (_left(cubes, 1) * normal).mean() * radius * j.pocket_angle * j.land_length
            own_area, own_wedge = _end_land(inputs, real, centre, places)
            levered_area, levered_wedge = levered_area + own_area, levered_wedge + own_wedge
        for side in (-1, 1):  # the shaft enters over the first, and leaves over the second
            angles = _across(centre + side * half, side * j.land_angle)[:, np.newaxis]
            h, width = gap(inputs, real, angles, along), radius * j.land_angle
            carried = (h**-2).mean(0) / (h**-3).mean(0)
            conductance += j.pocket_length / (12 * viscosity * width) * (1 / (h**-3).mean(0)).mean()
            dragged += side * speed * j.pocket_length / 2 * carried.mean()
            normal = np.exp(1j * angles)
            area += (_left(h**-3, 0) * normal).mean() * width * (j.pocket_length + j.land_length)
            slope = 6 * viscosity * side * speed * (h - carried) / h**3 * width / _POINTS
            built_up = (slope.cumsum(0) - slope / 2) * normal * width * j.pocket_length
            wedge += built_up.mean()
            levered_area += (_left(h**-3, 0) * normal * (along - middle)).mean() * width * j.pocket_length
            levered_wedge += (built_up * (along - middle)).mean()
        pressure = (j.supply / throttle - dragged) / (1 / throttle + conductance)
        balances.append((pressure, conductance, dragged))
        force -= pressure * area + wedge
        moment -= pressure * levered_area + levered_wedge
    pressures, conductances, drags = np.array(balances).T
    flow = float((j.supply - pressures).sum() / throttle)
    return Film(pressures, conductances, drags, throttle, complex(force), complex(moment), flow)
