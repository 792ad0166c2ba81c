"""The plant linearised about the centre: its responses, the controller's gains, and their margins."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spindlefw.pair import GAIN_BITS, SMOOTHING

from ..arrays import Floats
from .machine import Machine
from .plant import PUMPS, THROTTLES

Complex = NDArray[np.complex128]

PEAK_SENSITIVITY = 1.5  # that the tuning allows: a gain margin of 3 and a phase margin of 39° at least

_MOST_NOISE = 0.03  # of a valve's range, rms
_FOLLOWS = 1 / (1 << SMOOTHING)
_LARGEST_GAIN = 1 << 21


class Margins(NamedTuple):
    """Of one loop, with the other four closed. None where the loop never gets there."""

    crossover: float | None  # Hz
    phase: float | None  # rad
    gain: float | None  # a factor
    peak_sensitivity: float


def _pocket_terms(machine: Machine, supply: int) -> tuple[Floats, Floats, Floats]:
    """Each axis's stiffness and damping by its pockets, and the lag that the oil's compliance puts on both."""
    k = machine.pockets
    resistance = k.resistance * (1 if supply == PUMPS else 1 - k.ratio)  # with the throttle in parallel
    stiffness = 6 * k.follows * k.area * k.pressure * resistance / (k.resistance * machine.gap)
    return stiffness, 2 * k.area**2 * resistance, k.compliance * resistance


def _receptance(machine: Machine, supply: int, frequencies: Floats) -> Complex:
    s = 2j * math.pi * frequencies[:, np.newaxis]
    stiffness, damping, lag = _pocket_terms(machine, supply)
    films = (stiffness + damping * s) / (1 + lag * s) + 2 * machine.pockets.land_damping * s
    dynamic_stiffness = machine.masses * s[..., np.newaxis] ** 2 + films[..., np.newaxis] * np.eye(5)
    return np.asarray(np.linalg.inv(dynamic_stiffness))


def _valve_to_motion(machine: Machine, frequencies: Floats) -> Complex:
    """For a gain of one in the controller's units, with a sample of delay and the hold."""
    s = 2j * math.pi * frequencies[:, np.newaxis]
    late = np.exp(-1.5 * s / machine.rate) * np.sinc(frequencies[:, np.newaxis] / machine.rate)
    pocket_lag = _pocket_terms(machine, THROTTLES)[2]
    push = machine.pockets.area * machine.pockets.ratio / (1 + pocket_lag * s) / (1 + machine.valve_lag * s)
    force = push * late * machine.gain_units
    return np.asarray(_receptance(machine, THROTTLES, frequencies) * force[:, np.newaxis, :])


def _terms(machine: Machine, frequencies: Floats) -> Complex:
    """The response of the proportional, integral, derivative and acceleration term, for each unit of its gain."""
    back = np.exp(-2j * math.pi * frequencies / machine.rate)
    derivative = _FOLLOWS * (1 - back) / (1 - (1 - _FOLLOWS) * back)
    terms = np.array([np.ones(len(back)), 1 / (1 - back), derivative, (1 - back) ** 2])
    return np.asarray(terms / (1 << GAIN_BITS))


def _returns(machine: Machine, gains: list[list[int]], frequencies: Floats) -> Complex:
    """I + the open loops."""
    laws = np.array(gains, float) @ _terms(machine, frequencies)
    return np.asarray(np.eye(5) + _valve_to_motion(machine, frequencies) * laws.T[:, np.newaxis, :])


def _whole_band(machine: Machine, count: int) -> Floats:
    return np.geomspace(1e-3, machine.rate / 2, count)


def compliance(machine: Machine, supply: int | list[list[int]], frequencies: Floats) -> Floats:
    """At the nose, in m/N. `supply` is THROTTLES, PUMPS, or the controller's gains."""
    nose = machine.nose[0]
    motion = _receptance(machine, supply if isinstance(supply, int) else THROTTLES, frequencies) @ nose
    if not isinstance(supply, int):
        motion = np.linalg.solve(_returns(machine, supply, frequencies), motion[..., np.newaxis])[..., 0]
    return np.asarray(abs(motion @ nose))


def tune(machine: Machine, derivative: bool) -> list[list[int]]:
    """For each pair, the largest integral gain that keeps within the peak sensitivity and the valve's noise."""
    frequencies = _whole_band(machine, 500)
    plant, terms = _valve_to_motion(machine, frequencies), _terms(machine, frequencies)
    noise = machine.sensor_noise * math.sqrt(2) / machine.step_length / 65535
    weights = np.gradient(frequencies) / (machine.rate / 2)
    scales = np.geomspace(1, _LARGEST_GAIN, 130)[:, np.newaxis]
    gains = []
    for axis in (0, 2, 4):
        best = [0, 1, 0, 0]
        for integral in np.geomspace(1e-3, 0.3, 16):
            for lead in (0, 2, 4, 8, 16, 32) if derivative else (0,):
                shape = np.array([1, integral, lead, 0])
                laws = scales * (shape @ terms)
                sensitivity = 1 / abs(1 + laws * plant[:, axis, axis])
                calm = noise * np.sqrt((abs(laws) * sensitivity) ** 2 @ weights) <= _MOST_NOISE
                # Counting up from no gain, the loop cannot pass −1 without first breaking this bound.
                allowed = int(np.cumprod((sensitivity.max(axis=1) <= PEAK_SENSITIVITY) & calm).sum())
                found = np.floor(scales[allowed - 1] * shape).astype(int).tolist()
                if allowed and found[1] > best[1]:
                    best = found
        gains.append(best)
    return [gains[0], gains[0], gains[1], gains[1], gains[2]]


def with_acceleration(machine: Machine, gains: list[list[int]], share: float) -> list[list[int]]:
    """Adds mass times acceleration over area. Only a share of a valve's change reaches its pocket."""
    k = machine.pockets
    pressure = share * np.diag(machine.masses) * machine.rate**2 / (k.area * k.ratio)
    added = np.round(pressure / machine.gain_units * (1 << GAIN_BITS)).clip(0, 1 << 26)
    return [[*own[:3], int(gain)] for own, gain in zip(gains, added, strict=True)]


def is_stable(machine: Machine, gains: list[list[int]]) -> bool:
    """By Nyquist. The plant is stable, and each integrator starts its loop a quarter turn behind."""
    frequencies = np.geomspace(1e-8, machine.rate / 2, 6000)
    turn = np.unwrap(np.angle(np.linalg.det(_returns(machine, gains, frequencies))))
    return bool(abs(turn[-1] - turn[0] - 5 * math.pi / 2) < math.pi / 2)


def margins(machine: Machine, gains: list[list[int]]) -> list[Margins]:
    """The stability margins of each of the five loops, with these gains."""
    frequencies = _whole_band(machine, 4000)
    sensitivities = np.linalg.inv(_returns(machine, gains, frequencies))
    found = []
    for axis in range(5):
        loop = 1 / sensitivities[:, axis, axis] - 1
        unity = np.flatnonzero(np.diff(abs(loop) > 1))
        behind = abs(loop[np.flatnonzero(np.diff(loop.imag > 0) & (loop.real[1:] < 0))])
        worst = unity[abs(np.angle(-loop[unity])).argmin()] if len(unity) else None
        found.append(
            Margins(
                None if worst is None else float(frequencies[worst]),
                None if worst is None else float(np.angle(-loop[worst])),
                float(1 / behind[abs(np.log(behind)).argmin()]) if len(behind) else None,
                float(abs(sensitivities[:, axis, axis]).max()),
            )
        )
    return found
