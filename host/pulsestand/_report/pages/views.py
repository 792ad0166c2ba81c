"""The zoomable twin of each waveform, trend and curve among the fixed pictures."""

from collections.abc import Callable, Iterator, Sequence
from statistics import median

import numpy as np

from pulsesim.config.stand import Setup
from pulsesim.units import LPM
from pulsesim.wording import capitalized, figures, joined, tr, trc

from ..._analysis.endurance.slices import FIGURES as OF_A_TREND
from ..._analysis.point.point import curves_of
from ..._basics.samples import Trace
from ..columns import COLUMNS, target_of, to_digit_of
from ..comparison import FREQUENCY, PRESSURE_MAX, STROKE, Comparison, Figure, by_series, with_unit
from ..plots import curves, trend
from ..plots.drawing import ALARM, MEASURED, MODEL, THIRD
from ..plots.waveforms import DISPLACEMENT, PRESSURE
from ..results.hysteresis import hysteresis_of
from ..results.trend import Course
from ..run import Run, details_of
from .zooming import Line, Mark, Panel, View, Views, kept_of

_FEWEST_OF_THE_MODEL = 2000  # values; it is solved far finer than a screen can show
_JOINED_ABOVE = 1.5  # s in a trend's row
_PRESSURE, _DISPLACEMENT, _TIME = with_unit(*PRESSURE), with_unit(*DISPLACEMENT), with_unit(tr("Time"), "ms")
_EXPORT = tr("`pulsestand export` gives every value that the recording holds.")


def point_name(run: Run, pair: Comparison) -> str:
    """Of the view of its cycle."""
    return f"point-{pair.number + 1}{details_of(run).file_tag}"


def views_of(batch: Run, pictures: Sequence[str]) -> Views:
    """Of a report of one run or several, which has the fixed pictures of these names."""
    views = Views(choices={"cycles": [], "trends": []})
    for run in batch.runs:
        details = details_of(run)
        findings, tag = details.findings, details.file_tag
        setup = findings.header.setup
        for pair in details.pairs:
            view = of_point(pair, PRESSURE, setup.displacement_sensor.present)
            views.named[point_name(run, pair)] = view._replace(title=_title(run, pair), if_thinned=_EXPORT)
            views.choices["cycles"].append(point_name(run, pair))
        for number, course in enumerate(details.courses, 1):
            view = _of_course(course, findings.kept if findings.thinned_samples else [])
            views.named[f"trend-{number}{tag}"] = view._replace(title=details.named(course.place))
            views.choices["trends"].append(f"trend-{number}{tag}")
        if findings.before_fault:
            views.named[f"fault{tag}"] = _before_fault(findings.before_fault, setup)
        if details.loops:
            views.named[f"hysteresis{tag}"] = _hysteresis(run)
    for name, make in (("characteristics", _characteristics), ("differences", _differences)):
        if name in pictures:
            views.named[name] = make(list(curves.groups_of(batch)))
    return views


def _title(run: Run, pair: Comparison) -> str:
    target = target_of(pair) + (" ↓" if pair.descending else "")
    target = target if pair.point.reached else tr("{target} (not reached)", target=target)
    named = tr("Point {number}, {target}.", number=pair.number + 1, target=target)
    return joined(filter(None, (details_of(run).name, pair.series.name, named)), ". ")


def of_point(pair: Comparison, signal: tuple[str, str], with_displacement: bool) -> View:
    """Its raw signals and averaged cycle over the model's, and its spectrum."""
    (waveform, shape, spectrum, *_), model = curves_of(pair.point), pair.model
    label, of_pressure = with_unit(*signal), (0.0, 1.0) if signal == PRESSURE else ()
    panels = []
    if waveform and len(waveform.time) > 1:
        lines = _overlaid(waveform, model.waveform, "pressure")
        panels.append(Panel(_TIME, label, lines, y_reach=of_pressure))
        if with_displacement:
            lines, home = (
                _overlaid(waveform, model.waveform, "displacement"),
                waveform.displacement.min() * 1e3,
            )
            panels.append(Panel(_TIME, _DISPLACEMENT, lines, y_reach=(home, home + 0.2)))
    if shape:
        lines = _overlaid(shape.average, model.shape.average if model.shape else None, "pressure")
        panels.append(
            Panel(with_unit(tr("Time in the averaged cycle"), "ms"), label, lines, y_reach=of_pressure)
        )
    if spectrum:
        line = Line(tr("Measured"), spectrum.frequency, spectrum.amplitude / 1e6, MEASURED)
        panels.append(
            Panel(tr("Frequency, Hz"), with_unit(tr("Amplitude"), signal[1]), [line], y_reach=[0.0])
        )
    return View(panels)


def _overlaid(measured: Trace, model: Trace | None, signal: str) -> list[Line]:
    size = 1e6 if signal == "pressure" else 1e-3
    lines = [Line(tr("Measured"), measured.time * 1e3, getattr(measured, signal) / size, MEASURED)]
    if model:
        part = slice(*np.searchsorted(model.time, measured.time[[0, -1]]))
        time, values = model.time[part], getattr(model, signal)[part]
        kept = kept_of(values, max(len(measured.time), _FEWEST_OF_THE_MODEL))
        lines.insert(0, Line(tr("Model"), time[kept] * 1e3, values[kept] / size, MODEL, "thick"))
    return lines


def _before_fault(trace: Trace, setup: Setup) -> View:
    time, panels = trace.time * 1e3, []
    signals = [(trace.pressure / 1e6, setup.limits.pressure / 1e6, _PRESSURE)]
    if setup.displacement_sensor.present:
        signals.append((trace.displacement * 1e3, setup.limits.stroke * 1e3, _DISPLACEMENT))
    for values, limit, label in signals:
        guide = Line(tr("Limit"), time[[0, -1]], np.array([limit, limit]), ALARM, "guide")
        lines = [guide, Line(tr("Measured"), time, values, MEASURED)]
        panels.append(Panel(tr("Time from the fault, ms"), label, lines))
    return View(panels, stacked=True, if_thinned=_EXPORT)


def _of_course(course: Course, kept: list[tuple[float, float]]) -> View:
    unit, size = trend.time_unit(course)
    times, means, lows, highs = trend.with_breaks(course)
    known = np.flatnonzero(np.isfinite(times))  # a break has no time of its own
    times = np.interp(np.arange(len(times)), known, times[known]) / size
    panels = []
    for figure, *values in zip(OF_A_TREND, lows, highs, means, strict=True):
        low, high, mean = (each / figure.size for each in values)
        if not np.isfinite(mean).any():
            continue
        lines = [
            Line(tr("lowest cycle"), times, low, MEASURED, "low"),
            Line(tr("highest cycle"), times, high, MEASURED, "high"),
            Line(trc("value", "mean"), times, mean, MEASURED),
        ]
        for change in course.changes.found if course.changes else ():
            if change.figure == figure:
                ends = np.array([[change.start, change.end], [change.before, change.after]])
                kind = trc("change", "step") if change.is_step else trc("change", "drift")
                lines.append(Line(kind, ends[0] / size, ends[1] / figure.size, ALARM, "guide"))
        least = course.changes.least.get(figure, 0) / figure.size if course.changes else 0
        middle, half = float(np.nanmin(mean) + np.nanmax(mean)) / 2, trend.LEAST_SPAN * least / 2
        along = with_unit(tr("Time in the recording"), unit)
        across = with_unit(capitalized(figure.label), figure.unit)
        panels.append(Panel(along, across, lines, y_reach=(middle - half, middle + half)))
    if kept:
        spans = [(start / size, end / size) for start, end in kept]
        panels[-1] = panels[-1]._replace(spans=(tr("waveforms kept"), spans))
    seconds = median(row.seconds for row in course.trend.rows)
    note = tr("Each value covers about {seconds:.0f} s. The shade keeps every peak.", seconds=seconds)
    return View(panels, stacked=True, note=note if seconds > _JOINED_ABOVE else "", if_thinned=_EXPORT)


def _marks(
    group: curves.Group, reading: Callable[[Comparison], tuple[float, float, str] | None], with_dx: bool
) -> Iterator[Mark]:
    """`reading` gives a point's value, its uncertainty, and both in words."""
    both_ways = len({pair.descending for pair in group.pairs[1:]}) > 1
    for pair in group.pairs:
        if found := reading(pair):
            (y, dy, said), flow = found, pair.point.compared_flow
            shape = "x" if not pair.point.reached else "v" if both_ways and pair.descending else group.marker
            said = joined([_title(group.run, pair), _cell("compared_flow", pair) + ";", said])
            place = flow.mean / LPM, y, flow.uncertainty / LPM if with_dx else 0.0, dy
            yield Mark(*place, group.label, group.colour, shape, said, point_name(group.run, pair))


def _cell(name: str, pair: Comparison) -> str:
    return joined([COLUMNS[name].heading, COLUMNS[name].cell(pair)], ": ")


def _characteristics(groups: list[curves.Group]) -> View:
    def panel(figure: Figure) -> Panel:
        def reading(pair: Comparison) -> tuple[float, float, str] | None:
            if not (measured := figure.measured(pair.point)):
                return None
            said = joined([_cell(figure.name, pair), _cell(f"model_{figure.name}", pair)], "; ")
            return measured.mean / figure.size, measured.uncertainty / figure.size, said

        lines = []
        for group in groups:
            flows, predictions = curves.model_curve(group)
            values = np.array([figure.predicted(each) for each in predictions], float) / figure.size
            lines.append(
                Line(tr("Model"), flows / LPM, values, group.colour if groups[1:] else MODEL, "guide")
            )
        marks = [mark for group in groups for mark in _marks(group, reading, with_dx=True)]
        return Panel(curves.flow_label(groups), figure.heading, lines, marks, [0.0], (0.0, 0.1))

    return View(list(map(panel, curves.measured_figures(groups, FREQUENCY, STROKE))))


def _differences(groups: list[curves.Group]) -> View:
    def panel(figure: Figure) -> Panel:
        def reading(pair: Comparison) -> tuple[float, float, str] | None:
            if not (both := figure.difference(pair)):
                return None
            value, half = (100 * each for each in both)
            return (
                value,
                half,
                joined(["Δ = ", to_digit_of(value, half), " ± ", to_digit_of(half, half), " %"], ""),
            )

        marks = [mark for group in groups for mark in _marks(group, reading, with_dx=False)]
        reach = max([1.0, *(abs(mark.y) + np.nan_to_num(mark.dy) for mark in marks)])
        zero = Line(
            "", np.array([0, 1.05 * max([1.0, *(mark.x for mark in marks)])]), np.zeros(2), THIRD, "guide"
        )
        label = joined([figure.label, "Δ, %"], ": ")
        return Panel(tr("Flow, L/min"), label, [zero], marks, y_reach=(-reach, reach))

    return View(list(map(panel, curves.measured_figures(groups, FREQUENCY, STROKE, PRESSURE_MAX))))


def _hysteresis(run: Run) -> View:
    lines, marks, duty = [], [], tr("RV's duty, %")
    looped = [(pairs, loop) for pairs in by_series(details_of(run).pairs) for loop in hysteresis_of(pairs)]
    for place, (pairs, loop) in enumerate(looped):
        colour = curves.COLOURS[place % len(curves.COLOURS)]
        for way in (loop.up, sorted([*loop.down, loop.up[-1]])):
            duties, frequencies = np.transpose(way)
            lines.append(Line("", 100 * duties, frequencies, colour, "guide"))
        for pair in pairs:
            if pair.point.reached and (frequency := pair.point.frequency):
                percent = 100 * pair.point.duty
                name, shape = (tr("On the way down"), "v") if pair.descending else (tr("On the way up"), "^")
                name = joined(filter(None, (loop.series, name)), ". ")
                at = joined([duty, figures(f"{percent:.2f};")], ": ")
                said = joined([_title(run, pair), at, _cell("frequency", pair)])
                marks.append(
                    Mark(percent, frequency.mean, 0, 0, name, colour, shape, said, point_name(run, pair))
                )
    return View([Panel(duty, tr("Frequency, Hz"), lines, marks)])
