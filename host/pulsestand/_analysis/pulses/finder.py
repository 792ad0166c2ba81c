"""Finds the pulses of any signal, at any time scale.

A typical cycle is cut out where the signal has a period, and matched along it, which times each pulse.
What that leaves over is searched in the same way, so the frequency may change and the pulses may pause.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats

from ..._basics.waveforms import Signal
from . import dsp
from .period import block_average, parabolic_peak, period_by_yin, period_from_peaks, subdivide_period
from .segments import MOST_MISSED, Pulses, split

_MOST_DIFFERENCE_OF_FEW = 0.1  # two or three cycles can be alike by chance
_FEW = 4
_LONGEST_TEMPLATE = 250
_CHUNK = 1 << 18
_MOST_SEARCHES = 60
_LEAST_SIZE = 0.08  # of a pulse, against the typical one
_LEAST_LIKENESS = 0.7  # correlation with the typical cycle
_MOST_SPREAD = 0.5  # of the middle 80 % of a sine's sizes

_ELSEWHERE = "Choose the part with pulses by --from and --to, or another signal by --channel."
_CONSTANT = "the signal is constant. Choose another by --channel."
_SHORT = "a signal needs two cycles of four samples. Record for longer, or widen --from and --to."
_NO_REPEAT = f"no part of the signal repeats itself. {_ELSEWHERE}"
_UNEVEN = f"no six like pulses follow each other at even intervals. {_ELSEWHERE}"
_VIBRATION = f"a sine that fades or varies by half of its size counts as a vibration. {_ELSEWHERE}"


class Found(NamedTuple):
    segments: list[Pulses]
    why_none: str = ""  # the rule that decided, and the option

    @property
    def longest(self) -> Pulses | None:
        """A steady stretch goes before one that sweeps, unless it is a mere moment of the sweep."""
        return max(self.segments, key=lambda one: one.length * (0.2 if one.sweeps else 1), default=None)


def find_pulses(signal: Signal) -> Pulses | None:
    return find_segments(signal).longest


def find_segments(signal: Signal) -> Found:
    if len(signal) < 12:
        return Found([], _SHORT)
    if np.ptp(signal) == 0:
        return Found([], _CONSTANT)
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
        first = found[0]
        least = least or 0.2 * float(np.ptp(signal[start + int(first[0]) : start + int(first[:9][-1]) + 1]))
        period = float(np.median(np.diff(first)))
        trains += [times + start for times in found]
        edges = [start, *(start + int(times[side]) for times in found for side in (0, -1)), end]
        left += [
            (a, b)
            for a, b in zip(edges[::2], edges[1::2], strict=True)
            if b - a > max(3 * period, 24)
            and np.ptp(block_average(signal[a:b], int(period // 50) + 1)) > least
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
            near = max(place - round(4 * period), 0)
            if count := period_from_peaks(
                x[near : near + round(8 * period)]
            ):  # the lag may span several pulses
                period, place = count[0], near + count[1]
            else:
                period, place = subdivide_period(x, period, place)
        else:
            continue
        if sum(abs(period / other - 1) < 0.1 for other in tried) >= 2:
            continue
        tried.append(period)
        factor = int(period // _LONGEST_TEMPLATE) + 1
        trains, why = _match(block_average(x, factor), period / factor, place // factor, whole / factor)
        reason = reason if reason == _VIBRATION else why
        if trains or (why == _VIBRATION and np.ptp(window) > 0.05 * swing):
            return [times * factor + (factor - 1) / 2 for times in trains], reason
    return [], reason


def _windows(x: Signal) -> Iterator[tuple[int, int]]:
    """The whole, and then the liveliest of ever shorter parts."""
    yield 0, len(x)
    step = max(len(x) >> 16, 8)
    starts = np.arange(0, len(x), step)
    lively = np.maximum.reduceat(x, starts) - np.minimum.reduceat(x, starts)
    levels = x[starts].astype(float)
    blocks = len(starts) // 3
    while blocks * step >= 48 and blocks:
        used = len(starts) // blocks * blocks
        score = lively[:used].reshape(-1, blocks).mean(axis=1) + levels[:used].reshape(-1, blocks).std(axis=1)
        uniform = blocks * step > _CHUNK // 16 and score.max() < 1.05 * score.min()  # then as the whole was
        for part in [] if uniform else np.argsort(-score)[:2].tolist():
            yield part * blocks * step, (part + 1) * blocks * step
        blocks //= 3


def _usual_place(x: Signal, length: int) -> int:
    sizes = np.ptp(x[: len(x) // length * length].reshape(-1, length), axis=1)
    usual = np.quantile(sizes[sizes >= 0.25 * np.sort(sizes)[-min(3, len(sizes))]], 0.8)
    return int(np.argmin(abs(sizes - usual))) * length + length // 2


def _steepest_fall(x: Signal, first: int, length: int) -> int:
    reach = max(length // 50, 1)
    part = x[max(first - reach, 0) :][: length + 2 * reach].astype(float)
    return max(first - reach, 0) + reach + int(np.argmin(part[2 * reach :] - part[: -2 * reach]))


def _few(x: Signal, period: float) -> list[Floats]:
    factor = int(period // 1000) + 1
    coarse, length = block_average(x, factor), round(period / factor)
    if len(x) < 3 * period and _are_knocks(coarse, length):
        return []
    fall = _steepest_fall(coarse, 0, length) * factor + (factor - 1) / 2
    times = np.arange(fall % period, len(x), period)
    return [times if len(times) > 1 else np.array([0, period])]


def _match(x: Signal, period: float, place: int, whole: float) -> tuple[list[Floats], str]:
    length = round(period)
    if len(x) < 3 * length + 4:
        return [], _UNEVEN
    # The template has the steepest fall in its middle.
    first = int(np.clip(place - length // 2, length // 2 + 1, len(x) - 2 * length - 2))
    fall = _steepest_fall(x, first, length)
    template = x[fall - length // 2 :][:length].astype(float)
    template -= template.mean()
    if not template.any():
        return [], _UNEVEN
    times, sizes, likeness, tops, troughs = _matches(x, template, period)
    nearest = np.argsort(abs(times - fall))[1:9]
    usual = float(np.quantile(likeness[nearest], 0.6)) if len(nearest) else 0.0
    if usual < _LEAST_LIKENESS:
        return [], _UNEVEN
    like = likeness > usual * (0.78 if period > 12 else 0.55)
    # A small pulse is less like the template beside large ones, but it comes on time.
    on_time = abs(np.diff(times, 2)) < 0.1 * period
    like[1:-1] |= like[:-2] & like[2:] & on_time & (likeness[1:-1] > 0.55 * usual)
    good = like & (sizes > _LEAST_SIZE * np.median(sizes[nearest]))
    times, sizes, tops, troughs = times[good], sizes[good], tops[good], troughs[good]
    if len(times) < 3:
        return [], _UNEVEN
    power = abs(np.fft.rfft(template)) ** 2
    sine = period < 8 or power.max() > 0.8 * power.sum()
    pure = power.max() > 0.93 * power.sum()
    dies = pure and period > 10 and np.quantile(sizes, 0.9) > 6 * np.quantile(sizes, 0.1)
    # A vibration has no shape of its own, but that of a sine.
    if dies or ((pure or usual < 0.96) and _vibrates(sizes, tops, troughs)):
        return [], _VIBRATION
    ratios = np.diff(times) / period
    missed = (abs(ratios - np.rint(ratios)) < 0.2) & (ratios < MOST_MISSED + 1.5)
    trains = np.split(times, np.flatnonzero(~(missed | ((ratios > 0.7) & (ratios < 1.4)))) + 1)
    trains = [_trimmed(train) for train in trains if len(train) > 2]
    return [train for train in trains if _has_rhythm(train, period, whole, sine)], _UNEVEN


def _matches(x: Signal, template: Floats, period: float) -> Floats:
    """Rows of the times, sizes, correlations, tops and troughs of whatever is most like the template."""
    length, norm = len(template), float(np.linalg.norm(template))
    kernel, found = (template / norm)[::-1].astype(np.float32), []
    for start in range(0, len(x), _CHUNK):
        first = max(start - 3 * length, 0)
        part = x[first : start + _CHUNK + 4 * length]
        level = float(part.mean())
        part = ((part - level) / norm).astype(np.float32, copy=False)
        fit = dsp.filtered(part, kernel)
        places = dsp.spaced_peaks(fit, 1e-3, max(0.62 * period, 1))
        places = places[(places + first >= start) & (places + first < start + _CHUNK)]
        cycles = np.lib.stride_tricks.sliding_window_view(part, length)[places]
        shifts, sizes = parabolic_peak(fit, places)
        likeness = sizes / np.maximum(cycles.std(axis=1) * length**0.5, 1e-9)
        extremes = [extreme(cycles, axis=1) + level / norm for extreme in (np.max, np.min)]
        found.append(np.array([first + places + shifts + length // 2, sizes, likeness, *extremes]))
    return np.concatenate(found, axis=1)


def _vibrates(sizes: Floats, tops: Floats, troughs: Floats) -> bool:
    """A vibration varies on both sides of its middle. Pulses that vary keep their base."""
    size, top, trough = (np.ptp(np.quantile(values, (0.1, 0.9))) for values in (sizes, tops, troughs))
    third = max(len(sizes) // 3, 1)
    varies = size > _MOST_SPREAD * np.median(sizes) or sizes[-third:].mean() < 0.7 * sizes[:third].mean()
    return bool(varies and min(top, trough) > 0.5 * max(top, trough))


def _trimmed(times: Floats) -> Floats:
    """A cycle that is cut by a train's start or end can match in the wrong place."""
    for _ in range(2):
        periods = np.diff(times[:10])
        if len(periods) >= 4:
            usual = np.median(periods[1:])
            scatter = np.median(abs(periods[1:] - usual))
            times = times[int(abs(periods[0] - usual) > 0.03 * usual + 5 * scatter) :]
        times = times[::-1]
    return times


def _has_rhythm(times: Floats, period: float, whole: float, sine: bool) -> bool:
    """The fewer the pulses and the less of the file they fill, the more evenly they must come."""
    intervals = np.diff(times)
    steps = np.maximum(np.rint(intervals / period), 1)
    periods, fills = intervals / steps, times[-1] - times[0] + 3 * period > 0.7 * whole
    if np.mean(steps == 1) < 0.4 or (steps == 1).sum() < (2 if fills else 5):
        return False
    changes = periods[2:] - periods[:-2] if len(periods) > 3 else np.diff(periods)
    unevenness = float(np.mean(abs(changes - np.median(changes))) / period)
    if fills and len(periods) >= 8:
        return unevenness < 0.2
    return unevenness < min((0.0015 if sine and not fills else 0.006) * len(periods), 0.12)


def _are_knocks(x: Signal, length: int) -> bool:
    """Two blows, or two vibrations that die away, show one interval and no rhythm."""
    deviation = (x - np.median(x)) / np.ptp(x)
    quarters = x[: len(x) // max(length // 4, 1) * max(length // 4, 1)].reshape(-1, max(length // 4, 1))
    rings = min(deviation.max(), -deviation.min()) > 0.3 and np.ptp(quarters, axis=1).min() < 0.15 * np.ptp(x)
    return bool(np.mean(abs(deviation) > 0.1) < (0.35 if rings else 0.01))
