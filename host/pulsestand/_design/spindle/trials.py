"""One supply under each load, and the figures that come of it."""

import math
from dataclasses import dataclass, field

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.spindle import linear
from pulsesim.spindle.loop import Control, DeadSensor, Load, Motion, run
from pulsesim.spindle.machine import AXES, Machine
from pulsesim.spindle.plant import THROTTLES

from . import loads
from .inputs import SpindleInput

FREQUENCIES = np.array([10.0, 20, 30, 50, 70, 100])
SETTLED_WITHIN = 0.05  # of the peak

_SHAKE_TIME, _SHAKE_SETTLES = 0.5, 0.3  # s; what is left holds whole cycles of each frequency
_SHAKE = 0.005  # of the gap, on fixed throttles: small enough to be linear


@dataclass(frozen=True, eq=False)
class Outcome:
    """How the spindle's nose moves on one supply, in SI.

    A figure is None if a gap closed under its load, or if there was no such load.
    """

    static_displacement: float | None
    static_stiffness: float | None  # a lower bound, where the displacement is less than its noise
    peak_displacement: float | None
    settling_time: float | None  # also None if it has not settled
    axial_displacement: float | None
    unbalance_orbit: float | None  # its largest radius
    cutter_swing: float | None  # peak to peak
    cutter_peak: float | None
    compliance: dict[float, float | None]  # by frequency
    _motions: dict[str, Motion] = field(repr=False)


def motions_of(outcome: Outcome) -> dict[str, Motion]:
    """The simulated motion under each load, which is no part of the public API."""
    return outcome._motions


def try_supply(
    machine: Machine, supply: int | Control, inputs: SpindleInput, cutter: Load, seed: int
) -> Outcome:
    """Simulate one supply under the step, the cutter, the unbalance and a sine at each of FREQUENCIES."""
    load, sensor = inputs.load, inputs.sensor
    dead = None if sensor.dead == "none" else DeadSensor(2 * AXES.index(sensor.dead), sensor.dies_at)
    motions = {
        "step": run(machine, supply, loads.step(load.step, load.axial_step), load.time, seed, dead),
        "cutter": run(machine, supply, cutter, loads.CUTTING_TIME, seed + 1),
    }
    turn = 2 * math.pi / load.speed
    if inputs.control.mode == "turning" and load.unbalance:
        circling = loads.circling(load.unbalance * load.speed**2, load.speed)
        motions["unbalance"] = run(machine, supply, circling, 0.7 + max(turn, 0.1), seed + 2)
    whole = {name: motion for name, motion in motions.items() if not motion.touched}

    static = stiffness = peak = settling = axial = orbit = swing = highest = None
    if stepped := whole.get("step"):
        x, last = stepped.nose[:, 0], stepped.nose[-(len(stepped.time) // 5) :]
        static, peak, axial = float(last[:, 0].mean()), float(abs(x).max()), float(last[:, 2].mean())
        stiffness = load.step / max(abs(static), float(last[:, 0].std()))
        outside = stepped.time[abs(x - static) > SETTLED_WITHIN * peak]
        settling = float(outside[-1]) if len(outside) else 0.0
        settling = settling if settling < 0.7 * load.time else None
    if circled := whole.get("unbalance"):
        orbit = float(np.hypot(*circled.nose[circled.time > 0.7, :2].T).max())
    if cut := whole.get("cutter"):
        x = cut.nose[cut.time > 0.6 * loads.CUTTING_TIME, 0]
        swing, highest = float(np.ptp(x)), float(abs(x).max())
    compliance = {f: _compliance(machine, supply, f, seed + 3) for f in FREQUENCIES.tolist()}
    return Outcome(static, stiffness, peak, settling, axial, orbit, swing, highest, compliance, motions)


def _compliance(machine: Machine, supply: int | Control, frequency: float, seed: int) -> float | None:
    force = _SHAKE * machine.gap / float(linear.compliance(machine, THROTTLES, np.array([frequency]))[0])
    motion = run(machine, supply, loads.shaking(force, frequency), _SHAKE_TIME, seed)
    if motion.touched:
        return None
    time, x = (values[motion.time > _SHAKE_SETTLES] for values in (motion.time, motion.nose[:, 0]))
    angle: Floats = 2 * math.pi * frequency * time
    basis = np.column_stack([np.sin(angle), np.cos(angle), time, np.ones_like(time)])
    fitted = np.linalg.lstsq(basis, x, rcond=None)[0]
    return math.hypot(*fitted[:2]) / force
