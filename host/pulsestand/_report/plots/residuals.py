"""The plots of a fit: its residuals, and the model's curves before and after it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Plot
from numpy.typing import NDArray

from pulsesim.arrays import Floats
from pulsesim.units import LPM
from pulsesim.wording import tr, trc

from ..._fitting.figures import RAMP_EDGES
from ..._fitting.fit import Fit, basis_of
from ..comparison import FIGURES, FREQUENCY, STROKE
from . import drawing
from .curves import FLOW, draw_model, panels_for, predictions
from .finish.labels import label, quantity

_LOOKS = (
    (trc("points", "Used"), drawing.MEASURED),
    (trc("points", "Held back"), "white"),
)  # a label, and a marker's face


def write_beside(result: Fit) -> Path:
    """Named after the drive file, in its folder."""
    path = result.drive_file.with_name(f"{result.drive_file.stem}-residuals.png")
    return drawing.save(lambda: plot(result), path, "number each")


def before_and_after(result: Fit) -> Plot:
    """The points over flow, on the curves of the drive that the fit started from and of the fitted one."""
    start, fitted, used, held_back, *_ = basis_of(result)
    flows = [point.flow.mean for point in (*used.points, *held_back)]
    grid = np.linspace(0.8 * min(flows), 1.1 * max(flows), 16)
    drawn = drawing.new_plot(2.9)
    panels = panels_for(drawn, [figure for figure in (FREQUENCY, STROKE) if figure.name in used.figures])
    draw_model(
        panels,
        predictions(start, used.setup, used.rate, grid),
        ls=":",
        color=drawing.THIRD,
        label=label(trc("a fit", "Before")),
    )
    draw_model(
        panels,
        predictions(fitted, used.setup, used.rate, grid),
        color=drawing.MODEL,
        label=label(trc("a fit", "Fitted")),
    )
    for figure, axes in panels.items():
        for points, (name, face) in zip((used.points, held_back), _LOOKS, strict=True):
            if points:
                means = [getattr(point, figure.name).mean / figure.size for point in points]
                along = [point.flow.mean / LPM for point in points]
                axes.plot(along, means, "o", ms=4, color=drawing.MEASURED, mfc=face, label=label(name))
        axes.set(xlabel=quantity(*FLOW), ylabel=quantity(figure.label, figure.unit))
        axes.set_ylim(0, axes.get_ylim()[1] * 1.08)
    drawn.legend(*drawn.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return drawn


def plot(result: Fit) -> Plot:
    """Each measured figure less the fitted model's, with bars of two standard deviations."""
    basis = basis_of(result)
    data = replace(basis.used, points=basis.used.points + basis.held_back)
    left, flows = data.measured() - basis.modelled, data.flows / LPM
    bars = 2 * basis.deviations
    kept = np.isfinite(bars[:, 0])
    jumps, left, flows, bars = flows[~kept], left[kept], flows[kept], bars[kept]
    held = np.flatnonzero(kept) >= len(basis.used.points)
    figures = [figure for figure in FIGURES if figure.name in data.figures]
    drawn = drawing.new_plot(2.7 + 2.8 * data.ramp)
    grid = drawn.add_gridspec(1 + data.ramp, len(figures))
    panels = [drawn.add_subplot(grid[0, place]) for place in range(len(figures))]
    for figure, axes in zip(figures, panels, strict=True):
        column = data.figures.index(figure.name)
        values, spans = left[:, column] / figure.size, bars[:, column] / figure.size
        for chosen, (name, face) in zip((~held, held), _LOOKS, strict=True):
            if chosen.any():
                axes.errorbar(
                    flows[chosen], values[chosen], spans[chosen], fmt="o", ms=4, elinewidth=0.8, capsize=2,
                    color=drawing.MEASURED, mfc=face, label=label(name),
                )  # fmt: skip
        if (lost := np.isnan(values)).any():
            axes.plot(
                flows[lost],
                0 * flows[lost],
                "x",
                color=drawing.ALARM,
                label=label(tr("No pulses in the model")),
            )
        if len(jumps):
            axes.plot(
                jumps, 0 * jumps, "x", color=drawing.THIRD, label=label(tr("Left out: the cycle jumps"))
            )
        axes.set(xlabel=quantity(*FLOW), xlim=(0, 1.1 * data.flows.max() / LPM))
        axes.set_title(quantity(figure.label, figure.unit), fontsize="medium")
        _about_zero(axes, abs(values) + spans)
    panels[0].set_ylabel(quantity(tr("Measured less model")))
    drawn.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    if data.ramp:
        _ramps(
            drawn.add_subplot(grid[1, :]),
            flows,
            held,
            100 * left[:, len(figures) :],
            100 * bars[:, len(figures) :],
        )
    return drawn


def _ramps(axes: Axes, flows: Floats, held: NDArray[np.bool_], left: Floats, bars: Floats) -> None:
    shares, band = 50 * (RAMP_EDGES[1:] + RAMP_EDGES[:-1]), np.median(bars, axis=0)
    axes.fill_between(shares, -band, band, color="#e6e6e6", label=label(tr("95 % band")))
    for row, shade in zip(np.argsort(flows), np.linspace(0, 0.85, len(flows)), strict=True):
        colour = colormaps["viridis"](shade)
        face = "white" if held[row] else colour
        axes.plot(
            shares,
            left[row],
            "o-",
            ms=3,
            lw=0.9,
            color=colour,
            mfc=face,
            label=label(tr("{flow:.3g} L/min", flow=flows[row])),
        )
    axes.set(
        xlabel=quantity(tr("Time after the fall, % of the cycle")),
        ylabel=quantity(tr("Measured less model")),
        xlim=(0, 100),
    )
    axes.set_title(label(tr("The pressure's ramp, % of its peak")), fontsize="medium")
    axes.figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", fontsize="small", ncols=6
    )
    _about_zero(axes, np.append(abs(left), band))


def _about_zero(axes: Axes, sizes: Floats) -> None:
    reach = 1.1 * np.nan_to_num(sizes).max() or 1.0
    axes.axhline(0, color=drawing.THIRD, lw=0.8)
    axes.set_ylim(-reach, reach)
