"""Peaks and correlations, with the results of `scipy.signal`.

Importing that takes longer than finding the pulses in ten million samples. A test holds the two together.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import lambertw

from pulsesim.arrays import Floats

from ..._basics.waveforms import Signal

Places = NDArray[np.intp]


def peaks(x: Signal, height: float = -math.inf) -> Places:
    """The local maxima of at least that height. A flat one counts once, at its middle."""
    rises, falls = x[1:] > x[:-1], x[1:] < x[:-1]
    if (rises | falls).all():
        places = np.flatnonzero(rises[:-1] & falls[1:]) + 1
    else:
        moves = np.flatnonzero(x[1:] != x[:-1])
        turns = np.flatnonzero(rises[moves[:-1]] & falls[moves[1:]])
        places = (moves[turns] + 1 + moves[turns + 1]) // 2
    return np.asarray(places[x[places].astype(float) >= height])


def spaced_peaks(x: Signal, height: float, distance: float) -> Places:
    """From the highest down, each peak that is left removes those nearer than `distance`."""
    places, reach = peaks(x, height), math.ceil(distance)
    firsts, ends = np.searchsorted(places, places - reach, "right"), np.searchsorted(places, places + reach)
    order = np.argsort(x[places].astype(float))[::-1]
    crowded = order[(ends - firsts)[order] > 1]
    removed = bytearray(len(places))
    for peak, first, end in zip(
        *(row.tolist() for row in (crowded, firsts[crowded], ends[crowded])), strict=True
    ):
        if not removed[peak]:
            removed[first:end] = b"\1" * (end - first)
            removed[peak] = 0
    return np.asarray(places[~np.frombuffer(removed, bool)])


def prominent_peaks(x: Floats, prominence: float, reach: int | None = None) -> Places:
    """Those from which it falls so far on both sides, within `reach` samples and before it rises above them."""
    places = peaks(x)
    tops = x[places]
    high = tops - np.fmin.reduce(x, initial=math.inf) >= prominence
    places, tops = places[high], tops[high]
    if not len(places):
        return np.zeros(0, np.intp)
    reach = len(x) if reach is None else min(reach, len(x))
    # The extremes of each run of 1, 2, 4... samples let all peaks walk outwards at once, in strides that halve.
    runs = [(1, x, x)]
    while 2 * runs[-1][0] <= reach:
        length, highs, lows = runs[-1]
        runs.append(
            (
                2 * length,
                np.maximum(highs[length:], highs[:-length]),
                np.minimum(lows[length:], lows[:-length]),
            )
        )
    for side in (-1, 1):
        left = np.minimum(places if side < 0 else len(x) - 1 - places, reach)
        at, bases = places.copy(), tops.copy()
        for length, highs, lows in reversed(runs):
            run = at - length if side < 0 else at + 1
            goes = (left >= length) & (highs.take(run, mode="clip") <= tops)
            np.minimum(bases, lows.take(run, mode="clip"), out=bases, where=goes)
            strides = length * goes
            at += side * strides
            left -= strides
        deep = tops - bases >= prominence
        places, tops = places[deep], tops[deep]
    return np.asarray(places)


def autocorrelation(x: Floats) -> Floats:
    """From the lag 0 on."""
    return np.asarray(_convolved(x, x[::-1])[len(x) - 1 : 2 * len(x) - 1], float)


def filtered(x: Signal, kernel: Signal) -> Signal:
    """The convolution, where the kernel lies wholly inside `x`. A long one is added up from blocks."""
    tail = len(kernel) - 1
    # The size that takes the fewest operations for each sample
    size = fft.next_fast_len(math.ceil(-tail * lambertw(-1 / (2 * math.e * tail), -1).real))
    if len(x) <= max(size, 2 * len(kernel)):
        return _convolved(x, kernel)[tail : len(x)]
    step = size - tail
    blocks = np.pad(x, (0, -len(x) % step)).reshape(-1, step)
    rows = fft.irfft(fft.rfft(blocks, size) * fft.rfft(kernel, size), size)
    rows[1:, :tail] += rows[:-1, step:]
    return np.asarray(rows[:, :step].ravel()[tail : len(x)])


def _convolved(a: Signal, b: Signal) -> Signal:
    size = fft.next_fast_len(len(a) + len(b) - 1, real=True)
    first, second = fft.rfft(a, size), fft.rfft(b, size)
    return np.asarray(fft.irfft(first * second, size))
