"""Two ways to a first guess of the period, in samples.

Pulses that stand on a common base are counted, whatever their sizes. Where they ring too much for that, the
period is the shortest lag at which the signal nearly repeats itself, by de Cheveigné and Kawahara's YIN.
"""

import numpy as np

from pulsesim.arrays import Floats

from ..._basics.waveforms import Signal
from . import dsp

SHORTEST = 4  # samples in a period
COARSE = 12  # samples in a period, up to which the sampling blurs a pulse's shape
DECILES = (0.1, 0.9)  # the ends of a spread, without its outliers
_TINY = 1e-300  # in place of a zero under a fraction bar

# By peaks
_COUNTED = 1 << 14  # samples; a longer signal is averaged down to them
_ALIAS = 20  # averaged samples: a shorter period may be an alias of the averaging
_PROMINENCES = (0.25, 0.08, 0.45)  # of the swing: the usual one, then for small pulses, then for noisy ones
_BASE_REACH = _COUNTED // 8  # samples, within which a peak's base is sought
_TIE_BREAK = np.arange(997) * 1e-10  # of the swing: equal tops of one pulse would each count
_FEWEST_PEAKS = 5  # for four intervals, which can be even
_FULL_HEIGHT = 0.75  # the quantile of the heights that stands for a whole pulse
_BASE_SPREAD = 0.25  # of that height: pulses return to one base, and ringing does not
_FEW_SAMPLES, _COARSE_BASE_SPREAD = 10, 0.55  # with so few in a period, the samples miss a trough's bottom
_DECAY, _DECAYING = 0.9, 0.62  # it rings if that share of the swings is so much smaller than the one before
_GROUP = 8  # intervals, short enough to be even in a sweep
_SINGLE = 1 / 3  # the quantile of a group's intervals at which no pulse is missing
_MOST_STEPS = 3  # periods in one interval
_EVEN, _SAMPLING = 0.13, 0.6  # an interval's error: this share of a period, and these samples more
_EVEN_GROUPS = 0.4  # of all; the others may hold pauses or changes
_BEFORE, _AFTER = 0.6, 0.3  # periods around a fall, which hold its pulse's shape
_SAME_SHAPE = 0.85  # correlation of neighbours; a rebound halfway between two pulses has less

# By YIN, whose difference is 0 for a perfect repeat and 1 for none
_WINDOW = 1 << 17  # samples, looked at on each scale
_SCALE_STEP = 8  # from one scale to the next
_SOFTENING = np.array([1, 4, 6, 4, 1]) / 16
_HOLDS_SIGNAL = 0.7  # of the whole's spread; a window with less has missed the pulses
_REACH_OF_WHOLE, _REACH_OF_PART = 0.6, 0.2  # the longest lag: a whole file may have only two cycles
_COARSE_LAG = _WINDOW / 50  # a shorter lag was within reach of the finer scale
_LEAST_DIP = 0.15  # a shallower one is noise
_NEAR_THE_BEST = 0.12  # the shortest lag that repeats this nearly as well as the best is the period
_SIDE_DIPS = 0.2  # of the lag, within which ringing puts dips around the true one

# Dividing a period
_MOST_PARTS = 16  # like pulses in one repeat
_MOST_POINTS = 2000  # in a repeat; more add time and nothing else
_PART_POINTS = (8, 200)  # the fewest and the most in one pulse
_AVERAGED = 3  # repeats, against noise
_TOP_AT = 2 / 3  # of a part, so that it holds the pulse's rise and its fall
_ALIKE, _COARSELY_ALIKE = 0.9, 0.75  # correlation of a part with the largest
_LEAST_PART = 0.2  # of the largest; a smaller one is a missing pulse
_ALIKE_SHARE = 0.6  # of the parts; the others may be missing


def period_from_peaks(signal: Signal) -> tuple[float, int] | None:
    """The interval of a group of evenly spaced pulses, and the place of one of them."""
    factor = len(signal) // _COUNTED + 1
    x = block_average(signal, factor).astype(float)
    for least in _PROMINENCES:
        for sign in (1, -1):
            found = _even_group(sign * x, least)
            if found and (factor == 1 or found[0] > _ALIAS):
                return found[0] * factor, found[1] * factor
    return None


def _even_group(x: Floats, least: float) -> tuple[float, int] | None:
    swing = float(np.ptp(x))
    x = x + np.resize(_TIE_BREAK, len(x)) * swing
    peaks = dsp.prominent_peaks(x, least * swing, _BASE_REACH)
    if len(peaks) < _FEWEST_PEAKS:
        return None
    troughs = np.minimum.reduceat(x, peaks)[:-1]
    heights = x[peaks[:-1]] - troughs
    bases = float(np.ptp(np.quantile(troughs, DECILES)) / np.quantile(heights, _FULL_HEIGHT))
    if bases > (_COARSE_BASE_SPREAD if np.median(np.diff(peaks)) < _FEW_SAMPLES else _BASE_SPREAD):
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
    around = np.arange(-round(_BEFORE * period), round(_AFTER * period))
    shapes = x[np.clip(places[:, None] + around, 0, len(x) - 1)]
    if period > COARSE and np.median(np.diagonal(np.corrcoef(shapes), 1)) < _SAME_SHAPE:
        return None
    return period, int(places[len(places) // 2])


def _even(falls: np.ndarray, size: int) -> tuple[float, np.ndarray] | None:
    """The period and the falls of one group, if many groups of `size` intervals are even."""
    groups = np.diff(falls)[: (len(falls) - 1) // size * size].reshape(-1, size)
    usual = np.sort(groups, axis=1)[:, int(size * _SINGLE), None]
    steps = np.maximum(np.rint(groups / usual), 1)
    usual = groups.sum(axis=1, keepdims=True) / steps.sum(axis=1, keepdims=True)
    even = (abs(groups - steps * usual) <= _EVEN * usual + _SAMPLING).all(axis=1) & (
        steps.max(axis=1) <= _MOST_STEPS
    )
    even &= usual[:, 0] >= SHORTEST - 1
    if even.mean() < _EVEN_GROUPS:
        return None
    group = np.flatnonzero(even)[even.sum() // 2]
    return float(usual[group, 0]), falls[group * size :][: size + 1]


def _rings(sizes: Floats) -> bool:
    """Most swings are clearly smaller than the one before."""
    return bool(np.mean(sizes[1:] < _DECAY * sizes[:-1]) > _DECAYING)


def subdivide_period(signal: Signal, period: float, place: int) -> tuple[float, int]:
    """Where pulses are missing or alternate, the signal repeats only after several. This gives one of them."""
    factor, span = int(period // _MOST_POINTS) + 1, round((_AVERAGED + 1) * period)
    first = max(min(place - round(period), len(signal) - span), 0)
    x, lag = block_average(signal[first : first + span], factor), period / factor
    for parts in range(min(int(lag // SHORTEST), _MOST_PARTS), 1, -1):
        points = int(np.clip(lag / parts, *_PART_POINTS))
        grid = (np.arange(_AVERAGED)[:, None] + np.arange(parts * points) / (parts * points)) * lag
        cycle = np.interp(grid, np.arange(len(x)), x).mean(axis=0)
        top = int(np.argmax(abs(cycle - np.median(cycle))))
        rows = np.roll(cycle, int(points * _TOP_AT) - top).reshape(parts, points)
        sizes, shapes = np.ptp(rows, axis=1), rows - rows.mean(axis=1, keepdims=True)
        norms = np.linalg.norm(shapes, axis=1) + _TINY
        alike = shapes @ shapes[0] / norms / norms[0] > (_ALIKE if lag / parts > COARSE else _COARSELY_ALIKE)
        alike &= sizes > _LEAST_PART * sizes.max()
        base = min(np.ptp(rows.min(axis=1)), np.ptp(rows.max(axis=1)))
        rings = parts > 2 and _rings(np.append(sizes, sizes[0]))
        if alike.mean() > _ALIKE_SHARE and base < _BASE_SPREAD * sizes.max() and not rings:
            return period / parts, first + top * round(period) // len(cycle)
    return period, place


def block_average(signal: Signal, factor: int) -> Signal:
    """The mean of each `factor` samples. A remainder at the end is dropped."""
    return (
        signal if factor == 1 else signal[: len(signal) // factor * factor].reshape(-1, factor).mean(axis=1)
    )


def period_by_yin(signal: Signal) -> tuple[float, float] | None:
    """The period and its difference. A long signal is looked at finely first, then ever more coarsely."""
    factor, spread, best = 1, float(signal[:: len(signal) // _WINDOW | 1].std(dtype=float)), None
    while spread > 0 and len(signal) >= 2 * SHORTEST:
        start = max(len(signal) - _WINDOW * factor, 0) // 2
        part = block_average(signal[start : start + _WINDOW * factor], factor).astype(float)
        whole = _WINDOW * factor >= len(signal)
        found = None
        if whole or part.std() > _HOLDS_SIGNAL * spread:
            # A sharp edge that falls between samples would repeat best only after several periods.
            softened = np.convolve(part - part.mean(), _SOFTENING, "valid")
            found = _best_lag(softened, _REACH_OF_WHOLE if whole else _REACH_OF_PART)
        # A coarse look wins only with a period that the finer could not reach, and which repeats clearly better.
        if found and (not best or (found[0] > _COARSE_LAG and found[1] < best[1] - _NEAR_THE_BEST)):
            best = found[0] * factor, found[1]
        if whole:
            break
        factor = min(_SCALE_STEP * factor, -(-len(signal) // _WINDOW))
    return best


def _best_lag(x: Floats, reach: float) -> tuple[float, float] | None:
    count, lags = len(x), int(len(x) * reach)
    energy = np.concatenate([[0], np.cumsum(x * x)])
    lag = np.arange(lags)
    products = dsp.autocorrelation(x)[:lags]
    distance = np.maximum(energy[count - lag] + energy[count] - energy[lag] - 2 * products, 0) / (count - lag)
    difference = distance * np.maximum(lag, 1) / np.maximum(np.cumsum(distance), _TINY)
    dips = dsp.prominent_peaks(-difference, _LEAST_DIP)
    dips = dips[dips >= SHORTEST]
    if not len(dips):
        return None
    # A period that is not a whole number of samples has its dip between two of them.
    shifts, depths = parabolic_peak(difference, dips)
    depths = np.maximum(depths, 0)
    # Aliasing spoils short periods, so they get some slack.
    first = int(np.argmax(depths <= depths.min() + _NEAR_THE_BEST + 1 / dips))
    near = np.flatnonzero(abs(dips / dips[first] - 1) < _SIDE_DIPS)
    best = near[np.argmin(depths[near])]
    return float(dips[best] + shifts[best]), float(depths[best])


def parabolic_peak(curve: Signal, places: np.ndarray) -> tuple[Floats, Floats]:
    """Of the parabola through each place and its neighbours: how far off it lies, and its value."""
    before, at, after = (curve[places + step].astype(float) for step in (-1, 0, 1))
    bend = before - 2 * at + after
    shift = np.clip(np.divide(before - after, 2 * bend, out=np.zeros(len(at)), where=bend != 0), -0.5, 0.5)
    return shift, at - (before - after) * shift / 4
