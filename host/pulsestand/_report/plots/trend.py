"""A long run's figures against time."""

import numpy as np
from matplotlib.figure import Figure as Plot

from pulsesim.arrays import Floats
from pulsesim.wording import capitalized, tr, trc

from ..._analysis.endurance.slices import FIGURES
from ..results.trend import Course
from .drawing import ALARM, MEASURED, THIRD, new_plot
from .finish.labels import label, quantity

_TIME_UNITS = ("h", 3600), ("min", 60), ("s", 1)
LEAST_SPAN = 4  # of an axis, in changes that would be named: noise must not look like a change


def time_unit(course: Course) -> tuple[str, int]:
    """The unit that suits its length, and that unit's seconds."""
    return next((unit, size) for unit, size in _TIME_UNITS if course.trend.end >= 5 * size)


def with_breaks(course: Course) -> tuple[Floats, Floats, Floats, Floats]:
    """The times, and each figure's means, lows and highs. NaN stands where RV was open, or samples are lost."""
    trend = course.trend
    starts, seconds = np.array([row[:2] for row in trend.rows]).T
    breaks = np.flatnonzero(starts[1:] - starts[:-1] > 2 * seconds[:-1]) + 1
    means, lows, highs = (
        np.insert([getattr(row, name) for row in trend.rows], breaks, np.nan, axis=0).T
        for name in ("means", "lows", "highs")
    )
    return np.insert(trend.times, breaks, np.nan), means, lows, highs


def against_time(course: Course, kept: list[tuple[float, float]]) -> Plot:
    """A panel for each figure, with its changes. `kept` are the times that have waveforms, if not all do."""
    trend, changes, (unit, size) = course.trend, course.changes, time_unit(course)
    seconds, means, lows, highs = with_breaks(course)
    times = seconds / size
    shown = [place for place, values in enumerate(means) if np.isfinite(values).any()]
    plot = new_plot(0.7 + 1.2 * len(shown))
    panels = plot.subplots(len(shown), 1, sharex=True, squeeze=False)[:, 0]
    for axes, place in zip(panels, shown, strict=True):
        figure = FIGURES[place]
        low, high = lows[place] / figure.size, highs[place] / figure.size
        axes.fill_between(times, low, high, color=MEASURED, alpha=0.2, lw=0, label=label(tr("single cycles")))
        axes.plot(times, means[place] / figure.size, color=MEASURED, lw=1, label=label(trc("curve", "mean")))
        axes.set_ylabel(quantity(capitalized(figure.label), figure.unit))
        if not changes:
            continue
        for change in (change for change in changes.found if change.figure == figure):
            ends = (
                np.array([change.start, change.end]) / size,
                np.array([change.before, change.after]) / figure.size,
            )
            kind = label(trc("change", "step") if change.is_step else trc("change", "drift"))
            axes.plot(*ends, "s-" if change.is_step else "o--", color=ALARM, lw=0.9, ms=3, label=kind)
        bottom, top = axes.get_ylim()
        spare = max(LEAST_SPAN * changes.least.get(figure, 0) / figure.size - (top - bottom), 0) / 2
        axes.set_ylim(bottom - spare, top + spare)
    last = panels[-1]
    if spans := [(start / size, (end - start) / size) for start, end in kept]:
        bottom, top = last.get_ylim()
        last.set_ylim(bottom - 0.1 * (top - bottom), top)
        last.broken_barh(
            spans,
            (0, 0.06),
            transform=last.get_xaxis_transform(),
            color=THIRD,
            label=label(tr("waveforms kept")),
        )
    last.set(xlabel=quantity(tr("Time in the recording"), unit), xlim=(trend.start / size, trend.end / size))
    named = {
        name: mark for axes in panels for mark, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    plot.legend(named.values(), named.keys(), loc="outside upper right", ncols=len(named))
    plot.align_ylabels()
    return plot
