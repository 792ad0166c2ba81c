"""Plots over flow: the measured points on the model's curves, and their differences."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure as Plot

from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.units import LPM
from pulsesim.wording import joined, tr, trc

from ..._analysis.flow.flow_source import at_temperature, mean_temperature
from ..._analysis.model.prediction import Prediction, predict
from ..comparison import FREQUENCY, PRESSURE_MAX, STROKE, Comparison, Figure
from ..results.hysteresis import Loop
from ..run import Details, Run, details_of, labelled_series
from .drawing import MEASURED, MODEL, THIRD, new_plot
from .finish.labels import Label, label, quantity, unlisted
from .finish.monochrome import MARKERS

_CURVE_POINTS = 48
FLOW = tr("Flow"), "L/min"
_FLOWS = {
    "meter": tr("Flow by the flow meter"),
    "calibrated": tr("Flow by RV's calibrated curve"),
    "waveform": tr("Flow by the waveforms"),
}
COLOURS = (
    MEASURED,
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#e69f00",
    THIRD,
    "#6a3d9a",
    "#8c510a",
    "#999933",
)
_MEASURED = tr("Measured")
_BARS: dict[str, Any] = {"ms": 3.5, "elinewidth": 0.8, "capsize": 2, "linestyle": ""}
_BARS_OF_SEVERAL = _BARS | {"ms": 4.5, "elinewidth": 0.6, "capsize": 0}  # caps would hide the markers' shapes

ModelCurve = tuple[Floats, list[Prediction]]  # the flows, in SI, and the model at each
_MODEL_CURVES = WeakKeyDictionary[Details, dict[int, ModelCurve]]()


class Group(NamedTuple):
    """A series of a run."""

    run: Run
    pairs: list[Comparison]
    label: str
    colour: str
    marker: str


def groups_of(batch: Run) -> Iterator[Group]:
    """Each with a colour and a marker of its own, as far as they go."""
    for (run, names, pairs), *look in zip(labelled_series(batch), cycle(COLOURS), cycle(MARKERS)):
        name = joined((_short(name) for name in names), ", ") or _MEASURED
        yield Group(run, pairs, tr("{series} (virtual)", series=name) if run.simulated else name, *look)


def _short(name: str) -> str:
    return name if len(name) <= 40 else name[:39] + "…"


def panels_for(plot: Plot, figures: list[Figure]) -> dict[Figure, Axes]:
    """A row of axes, one for each figure."""
    return dict(zip(figures, plot.subplots(1, len(figures), squeeze=False)[0], strict=True))


def measured_figures(groups: list[Group], *figures: Figure) -> list[Figure]:
    """A stand may have no displacement sensor."""
    points = [pair.point for group in groups for pair in group.pairs]
    return [figure for figure in figures if any(map(figure.measured, points))]


def predictions(drive: Drive, setup: Setup, rate: float, flows: Floats) -> ModelCurve:
    """The drive's curve over `flows`, as that stand would read it."""
    return flows, [predict(drive, setup, flow, rate).without_waveform() for flow in flows]


def model_curve(group: Group) -> ModelCurve:
    """Over the flows of a series, and somewhat beyond. It is computed once for a run."""
    details, series = details_of(group.run), group.pairs[0].series
    known, findings = _MODEL_CURVES.setdefault(details, {}), details.findings
    if series.first not in known:
        flows = np.array([pair.point.compared_flow.mean for pair in group.pairs])
        top = max(flows.max(), LPM) * 1.05
        grid = np.linspace(max(flows.min() * 0.6, top / 100), top, _CURVE_POINTS)
        drive = series.drive(findings.header.drive)
        drive = at_temperature(drive, mean_temperature([pair.point for pair in group.pairs]))
        known[series.first] = predictions(
            drive, findings.header.setup, findings.connections[-1].acquisition.rate, grid
        )
    return known[series.first]


def draw_model(panels: dict[Figure, Axes], curve: ModelCurve, **look: Any) -> None:
    """Draws it in each panel."""
    flows, predicted = curve
    for figure, axes in panels.items():
        values = np.array([figure.predicted(prediction) for prediction in predicted], float)
        axes.plot(flows / LPM, values / figure.size, **look)


def flow_label(groups: list[Group]) -> Label:
    """It names the flow's source, if all points have the same."""
    source, *others = {
        pair.point.flow_source for group in groups for pair in group.pairs if pair.point.frequency
    }
    return quantity(*FLOW) if others or source == "nominal" else quantity(_FLOWS[source], FLOW[1])


def characteristics(run: Run) -> Plot:
    """Frequency and stroke against flow: the points of each series, and the model's curve."""
    groups = list(groups_of(run))
    plot = new_plot(3.1 + 0.07 * len(groups))
    panels = panels_for(plot, measured_figures(groups, FREQUENCY, STROKE))
    entries: list[tuple[Any, Any]] = []
    for group in groups:
        name = unlisted(f"{group.label}, model") if groups[1:] else label(tr("Model"))
        draw_model(panels, model_curve(group), color=group.colour if groups[1:] else MODEL, lw=1, label=name)
        line = plot.axes[0].lines[-1]
        first, *_ = [_points(axes, group, figure, bool(groups[1:])) for figure, axes in panels.items()]
        if groups[1:]:  # a series' sample shows its dots on its model's line
            entries += [((line, dots), dots.get_label()) for dots in first[:1]]
            entries += [(dots, dots.get_label()) for dots in first[1:]]
        else:
            entries += [(line, line.get_label()), *((dots, dots.get_label()) for dots in first)]
    for figure, axes in panels.items():
        axes.set(xlabel=flow_label(groups), ylabel=quantity(figure.label, figure.unit), xlim=(0, None))
        axes.set_ylim(0, max(axes.get_ylim()[1] * 1.08, 0.1))
    title = label(tr("The lines are the model")) if groups[1:] else None
    plot.legend(
        [each for each, _ in entries],
        [name for _, name in entries],
        title=title,
        loc="outside upper center",
        ncols=3,
    )
    return plot


def differences(run: Run) -> Plot:
    """Each point's relative difference from the model, with its uncertainty."""
    groups = list(groups_of(run))
    plot = new_plot(2.4 + (0.2 + 0.07 * len(groups) if groups[1:] else 0))
    for figure, axes in panels_for(plot, measured_figures(groups, FREQUENCY, STROKE, PRESSURE_MAX)).items():
        reach = 1.0
        for group in groups:
            rows = [
                (pair.point.compared_flow.mean, *known)
                for pair in group.pairs
                if (known := figure.difference(pair))
            ]
            flow, difference, bar = np.array(rows).reshape(-1, 3).T
            axes.errorbar(
                flow / LPM,
                difference * 100,
                bar * 100,
                marker=group.marker,
                color=group.colour,
                label=label(group.label),
                **(_BARS_OF_SEVERAL if groups[1:] else _BARS),
            )
            reach = max(reach, np.max(abs(difference) + bar, initial=0) * 115)
        axes.axhline(0, color=THIRD, lw=0.8)
        axes.set(xlabel=quantity(*FLOW), xlim=(0, 1.05 * axes.get_xlim()[1]), ylim=(-reach, reach))
        axes.set_title(label(figure.label), fontsize="medium")
    plot.axes[0].set_ylabel(quantity(tr("Difference from model"), "%"))
    if groups[1:]:
        plot.legend(*plot.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return plot


def hysteresis(loops: list[Loop]) -> Plot:
    """Frequency against RV's duty, on the way up and on the way down."""
    plot = new_plot(3.2)
    axes = plot.subplots()
    for loop, colour in zip(loops, cycle(COLOURS)):
        for way, points, marker, style, face in (
            (trc("the way of a sweep", "up"), loop.up, "^", "-", colour),
            (trc("the way of a sweep", "down"), [*loop.down, loop.up[-1]], "v", "--", "white"),
        ):
            duty, frequency = np.transpose(sorted(points))
            name = label(joined(filter(None, (_short(loop.series), way)), ", "))
            axes.plot(100 * duty, frequency, marker + style, color=colour, mfc=face, ms=5, lw=0.9, label=name)
    axes.set(xlabel=quantity(tr("RV's duty"), "%"), ylabel=quantity(FREQUENCY.label, FREQUENCY.unit))
    plot.legend(loc="outside upper center", ncols=min(len(loops), 3) if loops[1:] else 2)
    return plot


def _points(axes: Axes, group: Group, figure: Figure, among_others: bool) -> list[ErrorbarContainer]:
    both_ways = len({pair.descending for pair in group.pairs[1:]}) > 1
    down, missed = tr("On the way down"), tr("Target not reached")
    if among_others or not (group.label == _MEASURED or any(pair.point.reached for pair in group.pairs)):
        down = tr("{series}, on the way down", series=group.label)
        missed = tr("{series}, not reached", series=group.label)
    kinds = {
        (True, False): (group.label, group.marker, group.colour),
        (True, True): (down, group.marker if among_others else "v", "white"),
        (False, False): (missed, "x", group.colour),
    }
    drawn = []
    for kind, (name, marker, face) in kinds.items():
        rows = [
            (point.compared_flow.mean, point.compared_flow.uncertainty, measured.mean, measured.uncertainty)
            for point, descending in ((pair.point, pair.descending) for pair in group.pairs)
            if (measured := figure.measured(point))
            and (point.reached, point.reached and descending and both_ways) == kind
        ]
        if rows:
            flow, flow_bar, value, bar = (np.array(rows) / (LPM, LPM, figure.size, figure.size)).T
            look: dict[str, Any] = {"marker": marker, "color": group.colour, "mfc": face}
            look |= _BARS_OF_SEVERAL if among_others else _BARS
            drawn.append(axes.errorbar(flow, value, bar, flow_bar, label=label(name), **look))
    return drawn
