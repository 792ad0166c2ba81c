"""What a damper is exposed to: a range of frequencies and its harmonics, or a recorded pressure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ..._analysis.file_analysis import screen_channel
from ..._analysis.pulses.bad_samples import filled
from ..._basics import units
from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice
from ..._basics.waveforms import Signals, choose_channel
from ..._inputs.toml import FilePath

_WINDOW = 0.5  # s; a sweep holds each frequency for longer
_SLOPE_TIME = 3e-4  # s, over which the steepest slope is taken, so that noise does not set it
_FEWEST_SAMPLES = 64
_HIGHEST = 1e13  # Pa; far above any spike


class Band(NamedTuple):
    """A range of frequencies that the pulsation excites."""

    low: float
    high: float
    name: str

    def distance(self, frequency: float) -> float:
        """As a share of `frequency`; negative inside."""
        return max(self.low - frequency, frequency - self.high) / frequency


@dataclass(frozen=True)
class Recorded:
    """The extremes and the spectrum of a recorded pressure, in SI."""

    lowest: float
    highest: float
    steepest: float  # Pa/s
    fundamental: float  # of the strongest line
    bands: list[Band]
    frequencies: Floats
    amplitudes: Floats  # the highest that each frequency ever had
    warnings: list[Notice]


def harmonics(low: float, high: float, count: int) -> list[Band]:
    """The bands that the first `count` harmonics cover, as the fundamental goes from `low` to `high`."""
    return [Band(n * low, n * high, tr("harmonic {number}", number=n)) for n in range(1, count + 1)]


def read_pulsation(path: FilePath, waveforms: Signals, channel: str, threshold: float) -> Recorded:
    """Measure a channel's pulsation. A spectral line counts from the share `threshold` of the strongest."""
    from scipy.signal import spectrogram

    name = choose_channel(waveforms, channel)
    unit, rate = waveforms.units[name], waveforms.rate
    if not (unit and units.convertible(unit, "Pa")):
        raise InputError(
            tr("The channel {name!q} has no unit of pressure. Give --unit, or another --channel.", name=name)
        )
    warnings = list(waveforms.warnings)
    pressure = filled(waveforms.channels[name], name, warnings) * np.float32(units.size(unit))
    if abs(pressure).max() > _HIGHEST:
        raise InputError(
            tr(
                "{path} reaches {pressure:.3g} MPa, which no damper sees. Give its unit with --unit.",
                path=path,
                pressure=float(abs(pressure).max()) / 1e6,
            )
        )
    pressure, found, doubts = screen_channel(pressure, rate, name, 0.0, is_pressure=True)
    # A damper is checked against every segment, so the choice of one does not concern it.
    warnings += [doubt for doubt in doubts if not doubt.code.startswith("segments.")]
    if not found.segments:
        warnings.append(notice("design.no_pulses", name=name))
    if len(pressure) < _FEWEST_SAMPLES or np.ptp(pressure) == 0:
        raise InputError(
            tr(
                "{path} holds no pulsation: its pressure is constant or too short. Name another file.",
                path=path,
            )
        )
    length = min(max(int(_WINDOW * rate), _FEWEST_SAMPLES), len(pressure))
    frequencies, _, powers = spectrogram(
        pressure, rate, "hann", length, length // 2, scaling="spectrum", detrend="linear"
    )
    # The first two lines hold the mean's drift.
    frequencies, amplitudes = frequencies[2:], np.sqrt(2 * powers.max(axis=1))[2:]
    edges = np.flatnonzero(np.diff(amplitudes >= threshold * amplitudes.max(), prepend=False, append=False))
    bands = [
        Band(float(frequencies[first]), float(frequencies[end - 1]), tr("the recorded lines"))
        for first, end in edges.reshape(-1, 2)
    ]
    lag = min(max(round(_SLOPE_TIME * rate), 1), len(pressure) // 2)
    steepest = float(abs(pressure[lag:] - pressure[:-lag]).max() * rate / lag)
    strongest = float(frequencies[amplitudes.argmax()])
    lowest, highest = max(float(pressure.min()), 0.0), max(float(pressure.max()), 1.0)
    return Recorded(lowest, highest, steepest, strongest, bands, frequencies, amplitudes, warnings)
