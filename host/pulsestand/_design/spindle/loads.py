"""What pushes on the spindle's nose."""

import math

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.cycle.cut_settling import Surface
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError
from pulsesim.solvers.factory import at_rest
from pulsesim.solvers.trace import INLET_PRESSURE, POSITION, PRESSURE
from pulsesim.spindle.loop import Load
from pulsesim.units import LPM
from pulsesim.wording import text_of, tr

from ..._basics.errors import InputError
from ..._inputs.toml import FilePath
from ..._storage.importers import load

CUTTING_TIME = 1.0  # s

_MODEL_RATE = 20_000


def step(radial: float, axial: float) -> Load:
    """A constant force, from time zero."""
    return lambda time: np.outer(np.ones(len(time)), (radial, 0, axial))


def circling(force: float, speed: float) -> Load:
    """A radial force that turns at `speed` rad/s, as an unbalance does."""
    return lambda time: force * np.column_stack([np.cos(speed * time), np.sin(speed * time), 0 * time])


def shaking(force: float, frequency: float) -> Load:
    """A radial sine of this amplitude."""
    return lambda time: np.outer(np.sin(2 * math.pi * frequency * time), (force, 0, 0))


def _cutting(drive: Drive, pressure: Floats, position: Floats, rate: float) -> Load:
    """What the oil has left over the springs and the friction. It includes the cutter's inertia, so it errs high."""
    head, bellows = drive.head, drive.bellows
    springs = head.stiffness * (head.preload + position) + bellows.stiffness * (bellows.preload + position)
    return _radial((pressure * head.area - springs - head.friction).clip(0), rate)


def _radial(force: Floats, rate: float) -> Load:
    own_time = np.arange(len(force)) / rate
    return lambda time: np.outer(np.interp(time, own_time, force, period=len(force) / rate), (1, 0, 0))


def cutter_in_the_model(drive: Drive, flow: float) -> Load:
    """The cutter's force over CUTTING_TIME, once the drive has settled at this flow. It then repeats."""
    try:
        hydraulics = at_rest(drive, relief_pressure=1.4 * drive.opening_pressure, relief_gain=flow / 1e6)
        hydraulics.feed(flow, 0.5, 1)
        if drive.follows_chip:
            Surface(hydraulics).run_in(flow)
    except ParameterError as error:
        raise InputError(text_of(error)) from None
    trace, cycles = hydraulics.feed(flow, 1 / _MODEL_RATE, round(CUTTING_TIME * _MODEL_RATE))
    if len(cycles) < 2:
        raise InputError(tr("The drive does not pulse at {flow:g} L/min. Change load.flow.", flow=flow / LPM))
    if drive.follows_chip:
        return _radial(hydraulics.loads, _MODEL_RATE)
    pressure = trace[:, INLET_PRESSURE if drive.head_is_behind else PRESSURE]
    return _cutting(drive, pressure, trace[:, POSITION], _MODEL_RATE)


def cutter_in_a_recording(drive: Drive, path: FilePath, start: float | None) -> tuple[Load, float]:
    """Also gives the time at which the segment starts. By default it is the one in which the cutter travels most."""
    waveforms = load(path)
    pressure, position, rate = waveforms.pressure, waveforms.displacement, waveforms.rate
    if pressure is None or position is None:
        raise InputError(
            tr(
                "{path} needs a pressure and a displacement, each with its unit, to give the cutter's force.",
                path=path,
            )
        )
    length = min(round(CUTTING_TIME * rate), len(pressure))
    if start is None:
        coarse = position[:: max(int(rate / 1000), 1)]
        per_sample = len(coarse) / len(position)
        travelled = np.append(0, np.nancumsum(abs(np.diff(coarse)), dtype=float))
        window = min(max(round(length * per_sample), 1), len(travelled) - 1)
        busiest = int((travelled[window:] - travelled[:-window]).argmax())
        first = min(round(busiest / per_sample), len(pressure) - length)
    elif not 0 <= (first := round(start * rate)) <= len(pressure) - length:
        raise InputError(
            tr(
                "--from must be from 0 to {latest:.1f} s for {path}.",
                latest=(len(pressure) - length) / rate,
                path=path,
            )
        )
    segment = np.array([pressure[first : first + length], position[first : first + length]], float)
    known = np.flatnonzero(np.isfinite(segment).all(axis=0))
    if len(known) < max(length / 2, 10):
        raise InputError(
            tr(
                "{path} has too few samples from {start:.1f} s on. Choose another time with --from.",
                path=path,
                start=first / rate,
            )
        )
    filled = [np.interp(np.arange(length), known, signal[known]) for signal in segment]
    return _cutting(drive, filled[0], filled[1], rate), first / rate
