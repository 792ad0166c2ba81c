"""Finds the pulses of any signal, at any time scale.

A typical cycle is cut out where the signal has a period, and matched along it, which times each pulse.
What that leaves over is searched in the same way, so the frequency may change and the pulses may pause.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import joined, tr

from ..._basics.waveforms import Signal
from . import dsp
from .period import (
    COARSE,
    DECILES,
    SHORTEST,
    block_average,
    parabolic_peak,
    period_by_yin,
    period_from_peaks,
    subdivide_period,
)
from .segments import MOST_MISSED, Pulses, split

# The search
_FEWEST_SAMPLES = 12  # two cycles of four, and the ends that smoothing takes
_BLANK = 8  # equal samples at an end, which may be no measurement
_MOST_SEARCHES = 60  # bounds the time for a file of many short bursts
_SWEEP_WEIGHT = 0.2  # of a sweep's length, against a steady segment's
_LEAST_LATER_SWING = 0.2  # of the first pulses'; what is smaller elsewhere is ripple
_FIRST_CYCLES = 8  # that give that swing
_SHORTEST_REST = 24  # samples; with fewer, or under `_FEWEST_CYCLES`, a leftover is not searched
_POINTS_FOR_A_SWING = 50  # in a cycle, so that noise does not add to it
_SAME_PERIOD = 0.1  # a period this near to one that has failed twice is not tried again
_LEAST_VIBRATION = 0.05  # of the swing; a smaller one does not end the search
_WINDOW_RATIO = 3  # of each window to the next shorter
_SHORTEST_WINDOW = 48  # samples
_MOST_BLOCKS, _SHORTEST_BLOCK = 1 << 16, 8  # in which a window's activity is measured
_CHUNK = 1 << 18  # samples at a time, which bounds the memory
_LONG_WINDOW = _CHUNK // 16  # samples; past it, skipping a window saves time
_UNIFORM = 1.05  # windows this alike in activity hold nothing that the whole did not

# The template
_FEW = 4  # cycles; fewer are timed by their period alone
_FEWEST_CYCLES = 3  # for a template to be matched, and for a train
_MOST_DIFFERENCE_OF_FEW = 0.1  # two or three cycles can be alike by chance
_POINTS_OF_FEW = 1000  # in a cycle, which place its fall well enough
_LONGEST_TEMPLATE = 250  # points; more add time and no accuracy
_IDLE_SIZE = 0.25  # of the largest cycles, under which a cycle is a pause
_OUTLIERS = 2  # largest cycles, which may be spikes
_TYPICAL_SIZE = 0.8  # the quantile that the template is taken at: large, and no outlier
_FALL_PARTS = 50  # of a cycle: a fall's slope is taken over two of them, against noise

# The matches
_LEAST_FIT = 1e-3  # a weaker match is rounding
_FLAT = 1e-9  # of the template: a cycle that varies by less is like nothing
_LEAST_SPACING = 0.62  # periods between two matches, so that a rebound halfway is none
_NEIGHBOURS = 8  # matches beside the template, which tell how alike the pulses are
_TYPICAL_LIKENESS = 0.6  # their quantile that counts, as some may be missing
_LEAST_LIKENESS = 0.7  # that correlation, or the template is of no repeating pulse
_LIKE = 0.78  # of that, for any other match
_ROUGHLY_LIKE = 0.55  # the same in a coarse cycle, or for a pulse that comes on time
_ON_TIME = 0.1  # periods
_LEAST_SIZE = 0.08  # of the typical pulse; a smaller match is noise in a gap
_MULTIPLE = 0.2  # periods from a whole number, for an interval with missing pulses
_SHORTER, _LONGER = 0.7, 1.4  # periods; any other interval ends a train
_END_PULSES = 10  # against which a train's first interval is held
_END_ERROR, _END_SCATTERS = 0.03, 5  # by a share and so many scatters more, it is that of a cut cycle

# Vibrations
_SHAPELESS = 8  # samples in a cycle, under which any shape is as a sine
_SINE, _PURE_SINE = 0.8, 0.93  # of the power in one harmonic
_EXACT = 0.96  # correlation of cycles that have a shape of their own
_DIES_AWAY = 6  # the ratio of a ring-down's largest swings to its smallest
_SIZED = 10  # samples in a cycle, from which its size is more than the sampling's beat
_MOST_SPREAD = 0.5  # of a sine's sizes, over their median

# The rhythm
_FILLS = 0.7  # of the file; such a train cannot be a chance pick from noise
_FEWEST_INTERVALS = 5  # for a train that does not fill it
_MANY_INTERVALS = 8  # that fill the file need not be even
_UNEVENNESS = 0.006  # periods that are allowed for each interval: a longer train is less likely chance
_UNEVENNESS_OF_SINE = 0.0015  # less, because filtered noise holds short runs of a sine
_MOST_UNEVENNESS = 0.12  # periods

# Two knocks
_QUARTERS = 4  # of a cycle, in one of which a knock has died away
_BOTH_WAYS = 0.3  # of the swing, to either side of the rest level: it rings
_DIED, _ACTIVE = 0.15, 0.1  # of the swing: a quarter is quiet under the one, a sample active over the other
_RING_SHARE, _BLOW_SHARE = 0.35, 0.01  # of the time that such a knock, and one that does not ring, is active

_ELSEWHERE = tr("Choose the part with pulses by --from and --to, or another signal by --channel.")
_CONSTANT = tr("No steady pulses were found: the signal is constant. Choose another by --channel.")
_SHORT = tr(
    "No steady pulses were found: a signal needs two cycles of four samples. "
    "Record for longer, or widen --from and --to."
)
_NO_REPEAT: str = joined(
    [tr("No steady pulses were found: no part of the signal repeats itself."), _ELSEWHERE]
)
_UNEVEN = joined(
    [tr("No steady pulses were found: no six like pulses follow each other at even intervals."), _ELSEWHERE]
)
_VIBRATION = joined(
    [
        tr(
            "No steady pulses were found: a sine that fades or varies by half of its size counts as a vibration."
        ),
        _ELSEWHERE,
    ]
)


class Found(NamedTuple):
    """A signal's segments of pulses in order of time, or why it has none."""

    segments: list[Pulses]
    why_none: str = ""  # the rule that decided, and the option
    of_envelope: bool = False  # the pulses are bursts of ringing

    @property
    def longest(self) -> Pulses | None:
        """A steady segment goes before one that sweeps, unless it is a mere moment of the sweep."""
        return max(
            self.segments, key=lambda one: one.length * (_SWEEP_WEIGHT if one.sweeps else 1), default=None
        )


def find_segments(signal: Signal) -> Found:
    """Find the pulses, and split them into segments that each have one frequency or one sweep."""
    if len(signal) < _FEWEST_SAMPLES:
        return Found([], _SHORT)
    if np.ptp(signal) == 0:
        return Found([], _CONSTANT)
    found = _find(signal)
    if found.segments:
        return found
    # An oscilloscope fills what it has not recorded with one value, which hides the repeat of a few cycles.
    first, end = int(np.argmax(signal != signal[0])), len(signal) - int(np.argmax(signal[::-1] != signal[-1]))
    first, end = first if first >= _BLANK else 0, end if len(signal) - end >= _BLANK else len(signal)
    if _FEWEST_SAMPLES <= end - first < len(signal) and np.ptp(signal[first:end]):
        inner = _find(signal[first:end]).segments
        if inner:
            return Found([one._replace(starts=one.starts + first) for one in inner])
    return found


def _find(signal: Signal) -> Found:
    trains: list[Floats] = []
    left, reason, least = [(0, len(signal))], _NO_REPEAT, 0.0
    for _ in range(_MOST_SEARCHES):
        if not left:
            break
        left.sort(key=lambda part: part[1] - part[0])
        start, end = left.pop()
        found, reason = _search(signal[start:end], len(signal), least)
        if not found:
            continue
        first, last = found[0], found[0][: _FIRST_CYCLES + 1][-1]
        least = least or _LEAST_LATER_SWING * float(
            np.ptp(signal[start + int(first[0]) : start + int(last) + 1])
        )
        period = float(np.median(np.diff(first)))
        trains += [times + start for times in found]
        edges = [start, *(start + int(times[side]) for times in found for side in (0, -1)), end]
        left += [
            (a, b)
            for a, b in zip(edges[::2], edges[1::2], strict=True)
            if b - a > max(_FEWEST_CYCLES * period, _SHORTEST_REST)
            and np.ptp(block_average(signal[a:b], int(period // _POINTS_FOR_A_SWING) + 1)) > least
        ]
    return Found(split(sorted(trains, key=lambda times: times[0])), "" if trains else reason)


def _search(x: Signal, whole: int, least: float) -> tuple[list[Floats], str]:
    """The times of each unbroken train of one kind of pulse, or why there is none."""
    reason, tried = _NO_REPEAT, list[float]()
    swing = float(np.ptp(x))
    for start, end in _windows(x):
        window = x[start:end]
        if np.ptp(window) <= least:
            continue
        if count := period_from_peaks(window):
            period, place = count[0], start + count[1]
        elif lag := period_by_yin(window):
            period = lag[0]
            if len(window) < _FEW * period:
                if len(window) == whole and lag[1] <= _MOST_DIFFERENCE_OF_FEW:
                    if times := _few(x, period):
                        return times, ""
                    return [], _UNEVEN
                continue
            place = start + _usual_place(window, round(period))
            near = max(place - round(_FEW * period), 0)
            if count := period_from_peaks(
                x[near : near + round(2 * _FEW * period)]
            ):  # the lag may span several pulses
                period, place = count[0], near + count[1]
            else:
                period, place = subdivide_period(x, period, place)
        else:
            continue
        if sum(abs(period / other - 1) < _SAME_PERIOD for other in tried) >= 2:
            continue
        tried.append(period)
        factor = int(period // _LONGEST_TEMPLATE) + 1
        trains, why = _match(block_average(x, factor), period / factor, place // factor, whole / factor)
        reason = reason if reason == _VIBRATION else why
        if trains or (why == _VIBRATION and np.ptp(window) > _LEAST_VIBRATION * swing):
            return [times * factor + (factor - 1) / 2 for times in trains], reason
    return [], reason


def _windows(x: Signal) -> Iterator[tuple[int, int]]:
    """The whole, and then the most active of ever shorter parts."""
    yield 0, len(x)
    step = max(len(x) // _MOST_BLOCKS, _SHORTEST_BLOCK)
    starts = np.arange(0, len(x), step)
    lively = np.maximum.reduceat(x, starts) - np.minimum.reduceat(x, starts)
    levels = x[starts].astype(float)
    blocks = len(starts) // _WINDOW_RATIO
    while blocks * step >= _SHORTEST_WINDOW and blocks:
        used = len(starts) // blocks * blocks
        score = lively[:used].reshape(-1, blocks).mean(axis=1) + levels[:used].reshape(-1, blocks).std(axis=1)
        uniform = blocks * step > _LONG_WINDOW and score.max() < _UNIFORM * score.min()
        for part in [] if uniform else np.argsort(-score)[:2].tolist():
            yield part * blocks * step, (part + 1) * blocks * step
        blocks //= _WINDOW_RATIO


def _usual_place(x: Signal, length: int) -> int:
    sizes = np.ptp(x[: len(x) // length * length].reshape(-1, length), axis=1)
    usual = np.quantile(sizes[sizes >= _IDLE_SIZE * np.sort(sizes)[-_OUTLIERS - 1 :][0]], _TYPICAL_SIZE)
    return int(np.argmin(abs(sizes - usual))) * length + length // 2


def _steepest_fall(x: Signal, first: int, length: int) -> int:
    reach = max(length // _FALL_PARTS, 1)
    part = x[max(first - reach, 0) :][: length + 2 * reach].astype(float)
    return max(first - reach, 0) + reach + int(np.argmin(part[2 * reach :] - part[: -2 * reach]))


def _few(x: Signal, period: float) -> list[Floats]:
    factor = int(period // _POINTS_OF_FEW) + 1
    coarse, length = block_average(x, factor), round(period / factor)
    if len(x) < _FEWEST_CYCLES * period and _are_knocks(coarse, length):
        return []
    fall = _steepest_fall(coarse, 0, length) * factor + (factor - 1) / 2
    times = np.arange(fall % period, len(x), period)
    return [times if len(times) > 1 else np.array([0, period])]


def _match(x: Signal, period: float, place: int, whole: float) -> tuple[list[Floats], str]:
    length = round(period)
    if len(x) < _FEWEST_CYCLES * length + SHORTEST:
        return [], _UNEVEN
    # The template has the steepest fall in its middle.
    first = int(np.clip(place - length // 2, length // 2 + 1, len(x) - 2 * length - 2))
    fall = _steepest_fall(x, first, length)
    template = x[fall - length // 2 :][:length].astype(float)
    template -= template.mean()
    if not template.any():
        return [], _UNEVEN
    times, sizes, likeness, tops, troughs = _matches(x, template, period)
    nearest = np.argsort(abs(times - fall))[1 : _NEIGHBOURS + 1]
    usual = float(np.quantile(likeness[nearest], _TYPICAL_LIKENESS)) if len(nearest) else 0.0
    if usual < _LEAST_LIKENESS:
        return [], _UNEVEN
    like = likeness > usual * (_LIKE if period > COARSE else _ROUGHLY_LIKE)
    # A small pulse is less like the template beside large ones, but it comes on time.
    on_time = abs(np.diff(times, 2)) < _ON_TIME * period
    like[1:-1] |= like[:-2] & like[2:] & on_time & (likeness[1:-1] > _ROUGHLY_LIKE * usual)
    good = like & (sizes > _LEAST_SIZE * np.median(sizes[nearest]))
    times, sizes, tops, troughs = times[good], sizes[good], tops[good], troughs[good]
    if len(times) < _FEWEST_CYCLES:
        return [], _UNEVEN
    power = abs(np.fft.rfft(template)) ** 2
    sine = period < _SHAPELESS or power.max() > _SINE * power.sum()
    pure = power.max() > _PURE_SINE * power.sum()
    small, large = np.quantile(sizes, DECILES)
    dies = pure and period > _SIZED and large > _DIES_AWAY * small
    # A vibration has no shape of its own, but that of a sine.
    if dies or ((pure or usual < _EXACT) and _vibrates(sizes, tops, troughs)):
        return [], _VIBRATION
    ratios = np.diff(times) / period
    missed = (abs(ratios - np.rint(ratios)) < _MULTIPLE) & (np.rint(ratios) <= MOST_MISSED + 1)
    trains = np.split(times, np.flatnonzero(~(missed | ((ratios > _SHORTER) & (ratios < _LONGER)))) + 1)
    trains = [_trimmed(train) for train in trains if len(train) >= _FEWEST_CYCLES]
    return [train for train in trains if _has_rhythm(train, period, whole, sine)], _UNEVEN


def _matches(x: Signal, template: Floats, period: float) -> Floats:
    """Rows of the times, sizes, correlations, tops and troughs of whatever is most like the template."""
    length, norm = len(template), float(np.linalg.norm(template))
    kernel, found = (template / norm)[::-1].astype(np.float32), []
    for start in range(0, len(x), _CHUNK):
        first = max(start - _FEWEST_CYCLES * length, 0)
        part = x[first : start + _CHUNK + (_FEWEST_CYCLES + 1) * length]
        level = float(part.mean())
        part = ((part - level) / norm).astype(np.float32, copy=False)
        fit = dsp.filtered(part, kernel)
        places = dsp.spaced_peaks(fit, _LEAST_FIT, max(_LEAST_SPACING * period, 1))
        places = places[(places + first >= start) & (places + first < start + _CHUNK)]
        cycles = np.lib.stride_tricks.sliding_window_view(part, length)[places]
        shifts, sizes = parabolic_peak(fit, places)
        likeness = sizes / np.maximum(cycles.std(axis=1) * length**0.5, _FLAT)
        extremes = [extreme(cycles, axis=1) + level / norm for extreme in (np.max, np.min)]
        found.append(np.array([first + places + shifts + length // 2, sizes, likeness, *extremes]))
    return np.concatenate(found, axis=1)


def _vibrates(sizes: Floats, tops: Floats, troughs: Floats) -> bool:
    """A vibration varies on both sides of its middle. Pulses that vary keep their base."""
    size, top, trough = (np.ptp(np.quantile(values, DECILES)) for values in (sizes, tops, troughs))
    return bool(size > _MOST_SPREAD * np.median(sizes) and min(top, trough) > 0.5 * max(top, trough))


def _trimmed(times: Floats) -> Floats:
    """A cycle that is cut by a train's start or end can match in the wrong place."""
    for _ in range(2):
        periods = np.diff(times[:_END_PULSES])
        if len(periods) >= _FEW:
            usual = np.median(periods[1:])
            scatter = np.median(abs(periods[1:] - usual))
            times = times[int(abs(periods[0] - usual) > _END_ERROR * usual + _END_SCATTERS * scatter) :]
        times = times[::-1]
    return times


def _has_rhythm(times: Floats, period: float, whole: float, sine: bool) -> bool:
    """The fewer the pulses and the less of the file they fill, the more evenly they must come."""
    intervals = np.diff(times)
    steps = np.maximum(np.rint(intervals / period), 1)
    periods, fills = intervals / steps, times[-1] - times[0] + _FEWEST_CYCLES * period > _FILLS * whole
    if (steps == 1).sum() < (2 if fills else _FEWEST_INTERVALS):
        return False
    if fills and len(periods) >= _MANY_INTERVALS:
        return True
    changes = periods[2:] - periods[:-2] if len(periods) >= _FEW else np.diff(periods)
    unevenness = float(np.mean(abs(changes - np.median(changes))) / period)
    allowed = _UNEVENNESS_OF_SINE if sine and not fills else _UNEVENNESS
    return unevenness < min(allowed * len(periods), _MOST_UNEVENNESS)


def _are_knocks(x: Signal, length: int) -> bool:
    """Two blows, or two vibrations that die away, show one interval and no rhythm."""
    deviation = (x - np.median(x)) / np.ptp(x)
    quarter = max(length // _QUARTERS, 1)
    quietest = np.ptp(x[: len(x) // quarter * quarter].reshape(-1, quarter), axis=1).min()
    rings = min(deviation.max(), -deviation.min()) > _BOTH_WAYS and quietest < _DIED * np.ptp(x)
    return bool(np.mean(abs(deviation) > _ACTIVE) < (_RING_SHARE if rings else _BLOW_SHARE))
