"""A line at the frequency of the mains, and its removal."""

from typing import NamedTuple

import numpy as np

from ..._basics.waveforms import Signal
from . import dsp
from .period import block_average, parabolic_peak

MAINS = (50, 60)  # Hz
WANDER = 0.01  # of that frequency

_LEAST = 0.01  # amplitude, of the swing
_FEWEST_CYCLES = 8  # of the mains, to tell 50 Hz from 60
_LOWEST_RATE = 2.2 * MAINS[1]  # under it, hum shows only as an alias
_SPECTRUM_RATE, _PADDED = 1000, 1 << 17  # Hz and points, which place a line to 0.01 Hz
_SLACK = 0.1  # of the spectrum's true resolution
_STEADY_FOR = 4.0  # s, in which the mains keep their phase
_ROWS = 2048  # cycles at a time, which bounds the memory


class Line(NamedTuple):
    """A spectral line near the nominal frequency `mains`. Frequencies are in Hz."""

    mains: int
    frequency: float
    amplitude: float


def mains_line(signal: Signal, rate: float) -> Line | None:
    """It may be hum, or a harmonic of the pulses."""
    if rate < _LOWEST_RATE or len(signal) / rate < _FEWEST_CYCLES / MAINS[0]:
        return None
    factor, length = max(int(rate // _SPECTRUM_RATE), 1), int(2 * _STEADY_FOR * rate)
    part = block_average(signal[max(len(signal) - length, 0) // 2 :][:length], factor).astype(float)
    window, padded = np.hanning(len(part)), _PADDED
    heights = 2 * abs(np.fft.rfft((part - part.mean()) * window, padded)) / window.sum()
    peaks = dsp.peaks(heights, _LEAST * float(np.ptp(part)))
    frequencies = (peaks + parabolic_peak(heights, peaks)[0]) * rate / factor / padded
    slack = _SLACK * rate / factor / len(part)
    lines = [
        Line(mains, float(frequency), float(height))
        for frequency, height in zip(frequencies, heights[peaks], strict=True)
        for mains in MAINS
        if abs(frequency - mains) < WANDER * mains + slack
    ]
    return max(lines, key=lambda line: line.amplitude, default=None)


def without(signal: Signal, line: Line, rate: float) -> Signal:
    """A copy. The line's size and phase are followed slowly, a cycle to a row."""
    length, turn = round(rate / line.frequency), 2 * np.pi * line.frequency / rate
    count = -(-len(signal) // length)
    level = signal.mean()
    result = np.full(count * length, level, np.float32)
    result[: len(signal)] = signal
    rows = result.reshape(count, length)
    waves = np.array([np.cos(turn * np.arange(length)), -np.sin(turn * np.arange(length))], np.float32)
    phases = np.exp(1j * turn * length * np.arange(count))
    sums = (rows @ waves.T - level * waves.sum(axis=1)) @ np.array([1, 1j]) / phases * 2 / length
    span = round(_STEADY_FOR * line.frequency)
    if count <= span:
        sizes = np.full(count, np.average(sums, weights=np.hanning(count + 2)[1:-1]))
    else:
        window = np.hanning(span)
        sizes = np.convolve(sums, window, "same") / np.convolve(np.ones(count), window, "same")
    sizes = sizes * phases
    parts = np.column_stack([sizes.real, sizes.imag]).astype(np.float32)
    for start in range(0, count, _ROWS):
        rows[start : start + _ROWS] -= parts[start : start + _ROWS] @ waves
    return result[: len(signal)]
