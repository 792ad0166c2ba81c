"""The rod as a beam between two free bodies: its modes, its response and its tuning."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ..._basics.errors import InputError
from .inputs import RodInput


class Response(NamedTuple):
    """The modes in rad/s, and the amplitudes at the machine's speed."""

    modes: Floats
    motion: Floats  # x1, φ1, x2, φ2
    force: float  # at the rod's tip
    moment: float
    stress: float


def respond(inputs: RodInput) -> Response:
    """The undamped steady response. The rod's own mass is left out."""
    rod, machine, length = inputs.rod, inputs.machine, inputs.rod.length
    rigidity = rod.clamping * rod.modulus * math.pi * rod.diameter**4 / 64
    flexibility = np.array([[length**3 / 3, length**2 / 2], [length**2 / 2, length]]) / rigidity
    bending = np.array([[1, 0, -1, inputs.body.offset - length], [0, 1, 0, -1]])
    masses = np.array([inputs.flywheel.mass, inputs.flywheel.inertia, inputs.body.mass, inputs.body.inertia])
    drive = np.array([0, 0, machine.force, machine.moment])
    # In terms of the rod's two loads, the machine's free motion as a whole drops out.
    mobility = bending / masses @ bending.T
    modes = np.sqrt(np.sort(np.linalg.eigvals(np.linalg.solve(flexibility, mobility)).real.clip(0)))
    try:
        loads = np.linalg.solve(mobility - machine.speed**2 * flexibility, bending @ (drive / masses))
    except np.linalg.LinAlgError:
        raise InputError(tr("The rod is driven exactly at a mode. Change rod.diameter a little.")) from None
    motion = (bending.T @ loads - drive) / (masses * machine.speed**2)
    force, moment = loads.tolist()
    stress = 32 * max(abs(force * length + moment), abs(moment)) / (math.pi * rod.diameter**3)
    return Response(modes, motion, force, moment, stress)


def tuned(inputs: RodInput, length: float) -> RodInput:
    """Every mode goes with the square of the diameter."""
    trial = replace(inputs, rod=replace(inputs.rod, length=length))
    ratio = inputs.machine.speed / inputs.machine.tuning / respond(trial).modes[0]
    return replace(trial, rod=replace(trial.rod, diameter=trial.rod.diameter * math.sqrt(ratio)))
