"""From a column of times to a sampling rate."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ...._basics.errors import InputError
from ...._basics.notices import Notice, notice
from ...._basics.waveforms import Signal
from ..limits import check_size

_CHUNK = 1 << 15
_LEAP = 5  # usual steps; a time that goes back by fewer is out of order, and does not start again
_MOST_FILLED, _FEW_ROWS = 20, 1_000_000  # resampling may give so many times the rows, and so many more
_OFTEN_STILL = 0.05  # of the rows
_MOST_RESTARTS = 0.1  # of the rows; with more, they are out of order


def straightened(
    time: Floats, signals: list[Signal], notes: list[Notice]
) -> tuple[Floats, list[Signal], list[int]]:
    """With a time that runs forwards and does not start again. The list has the first row of each later block."""
    if (time[1:] >= time[:-1]).all():
        return time, signals, []
    if (time[1:] < time[:-1]).sum() > 9 * (time[1:] > time[:-1]).sum():
        time, signals = time[::-1], [signal[::-1] for signal in signals]
        notes.append(notice("time.backwards"))
    rows = np.flatnonzero(np.isfinite(time))
    steps = np.diff(time[rows])
    if not (steps > 0).any():
        return time, signals, []
    leap = _LEAP * np.median(steps[steps > 0])
    back = steps < -leap
    if not back.any() or back.mean() > _MOST_RESTARTS:
        return time, signals, []
    time = time.copy()
    if (stray := (back[1:] | back[:-1]) & (abs(steps[1:] + steps[:-1]) < leap / 2)).any():
        time[rows[1:-1][stray]] = np.nan
        notes.append(notice("time.strays", count=int(stray.sum())))
        rows = np.flatnonzero(np.isfinite(time))
        steps = np.diff(time[rows])
        back = steps < -leap
    if back.any() and (usual := abs(steps) <= leap).any():
        apart = np.diff(rows)
        step = steps[usual].sum() / apart[usual].sum()
        time[rows[1:]] += np.cumsum(np.where(back, step * apart - steps, 0))
        notes.append(notice("time.restarts", count=int(back.sum()) + 1))
    return time, signals, rows[1:][back].tolist()


def _worst_step(time: Signal) -> int | None:
    """The row after which time is most uneven, or None if it is even."""
    step = (time[-1] - time[0]) / (len(time) - 1)
    steps = np.diff(time)
    least, tick = steps.min(), steps.max()
    if not np.isfinite([least, tick]).all():
        return int(np.argmin(np.isfinite(steps)))
    allowed = 0.55 * step
    # Times from a coarse clock, or printed with too few digits, stand still and then jump by its tick.
    if least == 0 < tick and (
        abs(math.remainder(math.log10(tick), 1)) < 1e-3
        or tick < 1.5 * np.median(steps[steps > 0])
        or (tick < _LEAP * step and (steps == 0).mean() > _OFTEN_STILL)  # read at uneven moments
    ):
        allowed = max(allowed, 1.05 * tick)
    elif max(tick - step, step - least) > 0.9 * step:
        allowed = -math.inf
    if step > 0 and all(stray <= allowed for stray in _strays(time, step)):
        return None
    steps -= step
    return int(np.argmax(np.abs(steps, out=steps)))


def _strays(time: Signal, step: float) -> Iterator[float]:
    """How far it lies from a straight line, in parts that fit the processor's cache."""
    for start in range(0, len(time), _CHUNK):
        part = time[start : start + _CHUNK]
        yield abs(np.arange(start, start + len(part), dtype=float) * step + time[0] - part).max()


def rises_evenly(column: Signal) -> bool:
    """Whether the column could serve as an evenly sampled time."""
    return _worst_step(column) is None


def coarseness(time: Floats) -> float:
    """The tick of a time that stands still for some rows, or else 0."""
    return float(np.diff(time).max()) if (time[1:] == time[:-1]).any() else 0.0


def even_rate(path: Path, time: Floats) -> float:
    """The sampling rate in Hz, from times in seconds. Fills a few gaps in `time`, and refuses an uneven one."""
    known = np.isfinite(time)
    if 0.9 < known.mean() < 1:  # a few cells are empty
        first, last = np.flatnonzero(known)[[0, -1]]
        missing = np.flatnonzero(~known)
        time[missing] = time[first] + (missing - first) * (time[last] - time[first]) / (last - first)
    if (time == time[0]).all():
        raise InputError(
            tr("The time in {path} is the same in every row. Give the sampling rate with --rate.", path=path)
        )
    if (row := _worst_step(time)) is not None:
        raise InputError(
            tr(
                "The time in {path} is uneven: after data row {row} it goes from {before:.13g} s to {after:.13g} s. "
                "Use --resample to interpolate, or --rate to ignore the time column.",
                path=path,
                row=row + 1,
                before=time[row],
                after=time[row + 1],
            )
        )
    if coarseness(time):  # only the rows at which it moves have their true time
        ticks = _ticks(time)
        if len(ticks) < 2:
            raise InputError(
                tr("The time in {path} moves only once. Give the sampling rate with --rate.", path=path)
            )
        if len(ticks) < 0.9 * len(time):
            return float(1 / np.polyfit(ticks - ticks[0], time[ticks] - time[0], 1)[0])
    return float((len(time) - 1) / (time[-1] - time[0]))


def merged_pairs(time: Floats, signals: list[Signal]) -> tuple[Floats, list[Signal]] | None:
    """One row for each time, if each has two: the least and the greatest value, always in one order."""
    if len(time) < 8:
        return None
    start = int(time[0] != time[1])
    end = len(time) - (len(time) - start) % 2
    first, second = slice(start, end, 2), slice(start + 1, end, 2)
    if (
        time[start] != time[start + 1]
        or (time[first] != time[second]).any()
        or not np.diff(time[first]).all()
    ):
        return None
    if any(
        (signal[first] < signal[second]).any() and (signal[first] > signal[second]).any()
        for signal in signals
    ):
        return None
    return time[first], [(signal[first] + signal[second]) / 2 for signal in signals]


def resampled(
    path: Path, time: Floats, signals: list[Signal], notes: list[Notice]
) -> tuple[float, list[Signal]]:
    """At the mean of the file's steps, without its gaps."""
    if not (known := np.isfinite(time)).all():
        time, signals = time[known], [signal[known] for signal in signals]
    if (time[1:] < time[:-1]).any():
        order = np.argsort(time, kind="stable")
        time, signals = time[order], [signal[order] for signal in signals]
        notes.append(notice("time.sorted"))
    steps = np.diff(time)
    if not steps.any():
        raise InputError(
            tr("The time in {path} does not move, so it cannot be resampled. Give --rate.", path=path)
        )
    if not steps.all() and len(ticks := _ticks(time)) > 1:  # rows that share a time are spread up to the next
        rows = np.arange(len(time))
        outside = rows - np.clip(rows, ticks[0], ticks[-1])
        time = np.interp(rows, ticks, time[ticks]) + outside * np.median(
            np.diff(time[ticks]) / np.diff(ticks)
        )
        steps = np.diff(time)
    usual = np.median(steps[steps > 0])
    step = float(steps[(steps > 0) & (steps < 2.5 * usual)].mean())
    if len(gaps := steps[steps > 5 * usual]):
        notes.append(notice("time.gaps", count=len(gaps), longest=gaps.max()))
    if not (time[-1] - time[0]) / step < _MOST_FILLED * len(time) + _FEW_ROWS:
        row = int(np.argmax(steps))
        raise InputError(
            tr(
                "The time in {path} leaps from {before:.13g} s to {after:.13g} s, which is too far to bridge. "
                "Correct that time, or save the part on one side of it. --rate ignores the time column.",
                path=path,
                before=time[row],
                after=time[row + 1],
            )
        )
    check_size(path, (time[-1] - time[0]) / step, len(signals))
    time = time - time[0]
    grid = np.arange(0, time[-1] + step / 2, step)
    return 1 / step, [np.interp(grid, time, signal).astype(np.float32) for signal in signals]


def _ticks(time: Floats) -> NDArray[np.intp]:
    return np.flatnonzero(np.diff(time)) + 1
