"""Two ways to a first guess of the period, in samples.

Pulses that stand on a common base are counted, whatever their sizes. Where they ring too much for that, the
period is the shortest lag at which the signal nearly repeats itself, by de Cheveigné and Kawahara's YIN.
"""

import numpy as np

from pulsesim.arrays import Floats

from ..._basics.waveforms import Signal
from . import dsp

_WINDOW = 1 << 17  # samples, looked at on each scale
_SHORTEST = 4  # samples in a period
_SOFTENING = np.array([1, 4, 6, 4, 1]) / 16
_NEAR_THE_BEST = 0.12
_MOST_DIFFERENCE = 0.6  # 0 is a perfect repeat, 1 is none
_COUNTED = 1 << 14  # samples
_GROUP = 8  # intervals, short enough to be even in a sweep


def period_from_peaks(signal: Signal) -> tuple[float, int] | None:
    """The interval of a group of evenly spaced pulses, and the place of one of them."""
    factor = len(signal) // _COUNTED + 1
    x = block_average(signal, factor).astype(float)
    if factor > 1 and np.diff(x).std() > 1.3 * x.std():  # mere noise, whose peaks take long to count
        return None
    for least in (0.25, 0.08, 0.45):  # of the swing
        for sign in (1, -1):
            found = _even_group(sign * x, least)
            if found and (factor == 1 or found[0] > 20):  # a shorter one may be an alias
                return found[0] * factor, found[1] * factor
    return None


def _even_group(x: Floats, least: float) -> tuple[float, int] | None:
    swing = float(np.ptp(x))
    x = x + np.arange(len(x)) % 997 * 1e-10 * swing  # equal tops of one pulse would each count
    peaks = dsp.prominent_peaks(x, least * swing, _COUNTED // 8)
    if len(peaks) < 5:
        return None
    troughs = np.minimum.reduceat(x, peaks)[:-1]
    heights = x[peaks[:-1]] - troughs
    bases = float(np.ptp(np.quantile(troughs, (0.1, 0.9))) / np.quantile(heights, 0.75))
    if bases > (0.55 if np.median(np.diff(peaks)) < 10 else 0.25):  # few samples miss a trough's bottom
        return None
    if _rings(heights):
        return None
    # Each fall is timed halfway down to the trough that follows it.
    levels = np.repeat(troughs + heights / 2, np.diff(peaks))
    below = np.flatnonzero(x[peaks[0] : peaks[-1]] <= levels) + peaks[0]
    falls = below[np.searchsorted(below, peaks[:-1])]
    found = _even(falls, min(_GROUP, len(falls) - 1)) or _even(falls, min(_GROUP // 2, len(falls) - 1))
    if found is None:
        return None
    period, places = found
    shapes = x[np.clip(places[:, None] + np.arange(-round(0.6 * period), round(0.3 * period)), 0, len(x) - 1)]
    if period > 12 and np.median(np.diagonal(np.corrcoef(shapes), 1)) < 0.85:
        return None  # a rebound halfway between two pulses has another shape
    return period, int(places[len(places) // 2])


def _even(falls: np.ndarray, size: int) -> tuple[float, np.ndarray] | None:
    """The period and the falls of one group, if many groups of `size` intervals are even."""
    groups = np.diff(falls)[: (len(falls) - 1) // size * size].reshape(-1, size)
    usual = np.sort(groups, axis=1)[:, size // 3, None]
    steps = np.maximum(np.rint(groups / usual), 1)
    usual = groups.sum(axis=1, keepdims=True) / steps.sum(axis=1, keepdims=True)
    even = (abs(groups - steps * usual) <= 0.13 * usual + 0.6).all(axis=1) & (steps.max(axis=1) <= 3)
    even &= usual[:, 0] >= _SHORTEST - 1
    if even.mean() < 0.4:
        return None
    group = np.flatnonzero(even)[even.sum() // 2]
    return float(usual[group, 0]), falls[group * size :][: size + 1]


def _rings(sizes: Floats) -> bool:
    """Most swings are clearly smaller than the one before."""
    return bool(len(sizes) > 3 and np.mean(sizes[1:] < 0.9 * sizes[:-1]) > 0.62)


def subdivide_period(signal: Signal, period: float, place: int) -> tuple[float, int]:
    """Where pulses are missing or alternate, the signal repeats only after several. This gives one of them."""
    factor = int(period // 2000) + 1
    first = max(min(place - round(period), len(signal) - round(4 * period)), 0)
    x, lag = block_average(signal[first : first + round(4 * period)], factor), period / factor
    for parts in range(min(int(lag // _SHORTEST), 16), 1, -1):
        points = int(np.clip(lag / parts, 8, 200))
        grid = (np.arange(3)[:, None] + np.arange(parts * points) / (parts * points)) * lag
        cycle = np.interp(grid, np.arange(len(x)), x).mean(axis=0)
        top = int(np.argmax(abs(cycle - np.median(cycle))))
        rows = np.roll(cycle, 2 * points // 3 - top).reshape(parts, points)
        sizes, shapes = np.ptp(rows, axis=1), rows - rows.mean(axis=1, keepdims=True)
        norms = np.linalg.norm(shapes, axis=1) + 1e-30
        alike = shapes @ shapes[0] / norms / norms[0] > (0.9 if lag / parts > 12 else 0.75)
        alike &= sizes > 0.2 * sizes.max()
        base = min(np.ptp(rows.min(axis=1)), np.ptp(rows.max(axis=1)))
        if alike.mean() > 0.6 and base < 0.25 * sizes.max() and not _rings(np.append(sizes, sizes[0])):
            return period / parts, first + top * round(period) // len(cycle)
    return period, place


def block_average(signal: Signal, factor: int) -> Signal:
    return (
        signal if factor == 1 else signal[: len(signal) // factor * factor].reshape(-1, factor).mean(axis=1)
    )


def period_by_yin(signal: Signal) -> tuple[float, float] | None:
    """The period and its difference. A long signal is looked at finely first, then ever more coarsely."""
    factor, spread, best = 1, float(signal[:: len(signal) // _WINDOW | 1].std(dtype=float)), None
    while spread > 0 and len(signal) >= 2 * _SHORTEST:
        start = max(len(signal) - _WINDOW * factor, 0) // 2
        part = block_average(signal[start : start + _WINDOW * factor], factor).astype(float)
        whole = _WINDOW * factor >= len(signal)
        found = None
        if whole or part.std() > 0.7 * spread:
            # A sharp edge that falls between samples would repeat best only after several periods.
            found = _best_lag(np.convolve(part - part.mean(), _SOFTENING, "valid"), 0.6 if whole else 0.2)
        # A coarse look wins only with a period that the finer could not reach, and which repeats clearly better.
        if found and (not best or (found[0] > _WINDOW / 50 and found[1] < best[1] - _NEAR_THE_BEST)):
            best = found[0] * factor, found[1]
        if whole:
            break
        factor = min(8 * factor, -(-len(signal) // _WINDOW))
    return best


def _best_lag(x: Floats, reach: float) -> tuple[float, float] | None:
    count, lags = len(x), int(len(x) * reach)
    energy = np.concatenate([[0], np.cumsum(x * x)])
    lag = np.arange(lags)
    products = dsp.autocorrelation(x)[:lags]
    distance = np.maximum(energy[count - lag] + energy[count] - energy[lag] - 2 * products, 0) / (count - lag)
    difference = distance * np.maximum(lag, 1) / np.maximum(np.cumsum(distance), 1e-300)
    dips = dsp.prominent_peaks(-difference, 0.15)
    dips = dips[dips >= _SHORTEST]
    if not len(dips):
        return None
    # A period that is not a whole number of samples has its dip between two of them.
    shifts, depths = parabolic_peak(difference, dips)
    depths = np.maximum(depths, 0)
    if depths.min() > _MOST_DIFFERENCE:
        return None
    first = int(
        np.argmax(depths <= depths.min() + _NEAR_THE_BEST + 1 / dips)
    )  # aliasing spoils short periods
    near = np.flatnonzero(abs(dips / dips[first] - 1) < 0.2)  # ringing puts side dips around the true one
    best = near[np.argmin(depths[near])]
    return float(dips[best] + shifts[best]), float(depths[best])


def parabolic_peak(curve: Signal, places: np.ndarray) -> tuple[Floats, Floats]:
    """Of the parabola through each place and its neighbours: how far off it lies, and its value."""
    before, at, after = (curve[places + step].astype(float) for step in (-1, 0, 1))
    bend = before - 2 * at + after
    shift = np.clip(np.divide(before - after, 2 * bend, out=np.zeros(len(at)), where=bend != 0), -0.5, 0.5)
    return shift, at - (before - after) * shift / 4
