"""What the model expects the stand to read: its cycle on that supply, seen through its sensors and sampling."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.input_filter import corner_at
from pulsesim.config.scaling import time_constants
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError

from ..._basics.samples import Trace
from ..signals.cycle_shape import Shape, cycle_shape

if TYPE_CHECKING:
    from pulsesim.cycle.steady_state import Waveform

_FASTEST_RATE = 100_000  # Hz; finer sampling shows no more
_PHASES = 8  # of the samples against the cycle
_RUN_UP = 7  # time constants of the holder's mode
_MOST_RUN_UP = 2_000_000  # points


@dataclass(frozen=True)
class Prediction:
    """The model's figures in SI, as the stand would read them. They are None without pulses."""

    regime: str
    frequency: float | None = None
    pressure_max: float | None = None
    pressure_min: float | None = None
    stroke: float | None = None
    waveform: Trace | None = None  # time is zero where the board would place a pulse
    shape: Shape | None = None

    def without_waveform(self) -> "Prediction":
        return replace(self, waveform=None, shape=None)


def predict(
    drive: Drive, setup: Setup, flow: float, rate: float, fast: bool = False, through_rv: bool = True
) -> Prediction:
    """`fast` is for searches: it gives up sooner on a drive that does not settle.

    RV cannot bleed its share from an empty chamber, so a drive that empties it gets more than `flow`.
    Without `through_rv`, the flow is constant.
    """
    from pulsesim.cycle.cut_settling import CutTooSlow
    from pulsesim.cycle.steady_state import steady_cycle
    from pulsesim.plant.sensors import Butterworth, Lag  # numba is slow to import, and may not be needed

    try:
        pump = setup.pump.flow if through_rv else 0.0
        cycle = steady_cycle(drive, flow, fast=fast, keep_waveform=True, pump=pump)
    except CutTooSlow:
        return Prediction("beyond the model")
    except ParameterError:  # a trickle, which the model refuses
        return Prediction("never-opens")
    wave, rate = cycle.waveform, min(rate, _FASTEST_RATE)
    interval = float(wave.time[1] - wave.time[0])
    corner = corner_at(setup, rate)
    pressure, position = (
        Butterworth()(Lag(lag, float(signal[0]))(signal, interval), interval, corner)
        for lag, signal in zip(
            time_constants(setup), (wave.pressure, _seen(drive, wave, interval)), strict=True
        )
    )
    if cycle.frequency is None or len(wave.openings) < 3:
        return Prediction(cycle.regime, cycle.frequency, waveform=Trace(wave.time, pressure, position))

    # As on the board, a cycle runs from the middle of one fall to the next.
    first = slice(*np.searchsorted(wave.time, wave.openings[1:3]))
    peak = first.start + int(np.argmax(pressure[first][: max((first.stop - first.start) // 2, 1)]))
    edge = float(wave.time[peak + np.argmax(pressure[peak:] < (pressure[peak] + pressure[first].min()) / 2)])
    edges = wave.openings + edge - wave.openings[1]
    extremes: list[tuple[float, float, float]] = []
    for phase in range(_PHASES):
        time = np.arange(wave.time[0] + phase / _PHASES / rate, wave.time[-1], 1 / rate)
        p = np.interp(time, wave.time, pressure)
        x = np.interp(time, wave.time, position)
        bounds = np.unique(np.searchsorted(time, edges[edges < time[-1]]))
        top, bottom, out, home = (
            extreme.reduceat(signal, bounds)[:-1] for signal in (p, x) for extreme in (np.maximum, np.minimum)
        )
        last = x[bounds[1:]]
        extremes += zip(top, bottom, np.maximum(out, last) - np.minimum(home, last), strict=True)
    highest, lowest, stroke = (float(value) for value in np.mean(extremes, axis=0))
    sensed = Trace(wave.time - edge, pressure, position)
    whole = edges[edges < wave.time[-1]] - edge
    shape = cycle_shape(sensed, whole[:-1], np.diff(whole), rate)
    return Prediction(cycle.regime, cycle.frequency, highest, lowest, stroke, sensed, shape)


def _seen(drive: Drive, wave: "Waveform", interval: float) -> Floats:
    """The head's position with the holder's ringing, which the cycles before these have built up."""
    from pulsesim.plant.holder import HolderMode

    holder = drive.holder
    if not holder.frequency or len(wave.openings) < 2:
        return wave.position
    decay_time = 1 / (math.tau * holder.frequency * holder.damping_ratio)
    count = min(math.ceil(_RUN_UP * decay_time / interval), _MOST_RUN_UP)
    first, last = wave.openings[[0, -1]]
    earlier = first + (wave.time[0] - first + interval * np.arange(-count, 0)) % (last - first)
    position = np.concatenate([np.interp(earlier, wave.time, wave.position), wave.position])
    return HolderMode(position[0]).seen(holder, position, interval)[count:]
