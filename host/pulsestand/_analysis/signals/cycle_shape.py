"""The averaged cycle with its phases, and the spectrum."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from pulsesim.arrays import Floats

from ..._basics.samples import Trace
from .smoothing import cycle_noise, denoised

PHASES = ("rise", "hold", "fall", "dwell", "rest", "out", "back")

_MOST_CYCLES = 400
_MOST_POINTS = 2000
# Bands, as shares of the swing. The top's is narrow, because the ramp that ends there is shallow.
_TOP, _BOTTOM, _AT_REST = 0.01, 0.05, 0.02
_TURNED = 0.04  # of the stroke
_NOISE_REACHES = 3.0  # standard deviations
_LEAST_STROKE = 2e-5  # m
_HARMONICS = 16
_LONGEST_SPECTRUM = 1 << 20


@dataclass(frozen=True, eq=False)
class Shape:
    """`average` is one period from the end of the dwell. Times are in s."""

    average: Trace
    phases: dict[str, float]  # the cutter's are missing if it does not move
    start_pressure: float | None  # pc

    @property
    def coefficient(self) -> float:
        """K = 1 + (hold + fall + dwell)/rise."""
        return sum(self.phases[name] for name in PHASES[:4]) / self.phases["rise"]


class Spectrum(NamedTuple):
    """Amplitudes in the signal's unit, over frequencies in Hz."""

    frequency: Floats
    amplitude: Floats


def cycle_shape(trace: Trace, starts: Floats, periods: Floats, rate: float) -> Shape | None:
    """Each cycle runs from the middle of one fall to the next. None if the average has no rise."""
    if not len(periods):
        return None
    period = float(periods.mean())
    count = int(np.clip(4 * period * rate, 200, _MOST_POINTS))
    chosen = slice(None, None, len(periods) // _MOST_CYCLES + 1)
    times = starts[chosen, None] + periods[chosen, None] * np.arange(count) / count
    (pressure, _), (position, noise) = (
        _mean_cycle(np.interp(times, trace.time, signal), count / (period * rate))
        for signal in (trace.pressure, trace.displacement)
    )
    level = (pressure - pressure.min()) / (np.ptp(pressure) or 1)
    # From the peak on: hold, fall, dwell, rise, and the start of the next hold.
    peak = int(np.argmax(level))
    high, low = (
        np.flatnonzero(np.roll(level, -peak) < 1 - _TOP),
        np.flatnonzero(np.roll(level, -peak) <= _BOTTOM),
    )
    if not len(high) or high[-1] <= low[-1]:
        return None
    steps: dict[str, float] = {
        "rise": high[-1] - low[-1],
        "hold": count - high[-1] + high[0],
        "fall": low[0] - high[0],
        "dwell": low[-1] - low[0],
    }
    pressure, position = (np.roll(signal, -peak - low[-1]) for signal in (pressure, position))
    start_pressure = None
    if np.ptp(position) > _LEAST_STROKE and (moments := _cutters_moments(position, noise)):
        arrives, leaves, farthest = moments
        steps |= {"rest": leaves - arrives, "out": count + farthest - leaves, "back": arrives - farthest}
        start_pressure = float(pressure[round(leaves) % count])
    phases = {name: float(length * period / count) for name, length in steps.items()}
    return Shape(Trace(np.arange(count) * period / count, pressure, position), phases, start_pressure)


def _mean_cycle(rows: Floats, repeats: float) -> tuple[Floats, float]:
    """With the rms noise that was taken off it. That would cross the narrow bands early, and leave them late."""
    noise = cycle_noise(np.sum(np.diff(rows, axis=0) ** 2, axis=0), len(rows)) if len(rows) > 1 else 0.0
    noise /= math.sqrt(len(rows))
    return denoised(rows.mean(axis=0), noise, 1.5 * repeats), noise


def _cutters_moments(position: Floats, noise: float) -> tuple[float, float, float] | None:
    """The points at which it comes to rest, leaves it, and turns back. They count on from the farthest sample.

    None if the cycles differ by so much that their mean has no stroke beyond that.
    """
    highest = int(np.argmax(position))
    rolled = np.roll(position, -highest)
    home, top = (
        float(np.median(rolled[abs(rolled - end) <= _NOISE_REACHES * noise]))
        for end in (rolled.min(), rolled[0])
    )
    if top <= home:
        return None
    level = (rolled - home) / (top - home)
    resting = np.flatnonzero(level <= _AT_REST)
    # Friction holds the cutter at the top, where noise decides the farthest sample. So its way back is traced up to
    # where it began, as a line, a parabola or between them.
    near, middle, far = (_last_fall(level[: resting[0] + 1], 1 - _TURNED * 3**step) for step in range(3))
    growth = float(np.clip((far - middle) / (middle - near), math.sqrt(3), 3))
    return (
        highest + int(resting[0]),
        highest + int(resting[-1]),
        highest + near - (middle - near) / (growth - 1),
    )


def _last_fall(level: Floats, through: float) -> float:
    place = int(np.flatnonzero(level[:-1] >= through)[-1])
    return place + float((level[place] - through) / (level[place] - level[place + 1]))


def spectrum(trace: Trace, rate: float, period: float | None) -> Spectrum:
    """Of the pressure's longest segment without a gap, with a Hann window, as amplitudes."""
    bounds = np.concatenate([[0], np.flatnonzero(np.diff(trace.time) > 1.5 / rate) + 1, [len(trace.time)]])
    longest = int(np.argmax(np.diff(bounds)))
    length = int(min(16 * period * rate, _LONGEST_SPECTRUM)) if period else _LONGEST_SPECTRUM
    signal = trace.pressure[bounds[longest] : bounds[longest + 1]][:length]
    window = np.hanning(len(signal) + 2)[1:-1]
    # Padded so that a line between two bins keeps its height. A large prime factor would cost megabytes.
    padded = next_fast_len(4 * len(signal), real=True) if period else len(signal)
    amplitude = 2 * abs(np.fft.rfft((signal - signal.mean()) * window, padded)) / window.sum()
    frequency = np.arange(len(amplitude)) * rate / padded
    shown = frequency <= (_HARMONICS + 0.5) / period if period else frequency >= 0
    return Spectrum(frequency[shown], amplitude[shown])
