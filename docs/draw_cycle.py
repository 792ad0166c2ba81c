"""Draws the glossary's cycle from the model: python docs/draw_cycle.py"""

from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import pulsestand
from pulsestand._analysis.signals.cycle_shape import cycle_shape
from pulsestand._basics.samples import Trace

BLUE, ORANGE, GREY = "#0b5fa5", "#d97706", "#555555"


def mark_phases(axes: Axes, names: list[str], edges: list[float], height: float) -> None:
    for index, (name, (start, end)) in enumerate(zip(names, pairwise(edges), strict=True)):
        axes.axvspan(start, end, color="black", alpha=0.04 + 0.07 * (index % 2), linewidth=0)
        narrow = end - start < 1
        axes.text((start + end) / 2, height, name, ha="center", va="center", rotation=90 * narrow)


def mark_level(axes: Axes, level: float, label: str) -> None:
    axes.axhline(level, color=GREY, linestyle=":", linewidth=1)
    axes.text(1.01, level, label, va="center", transform=axes.get_yaxis_transform())


def draw() -> Figure:
    model = pulsestand.simulate(6)
    trace = Trace(model.time, model.pressure, model.displacement)
    shape = cycle_shape(trace, np.zeros(1), np.array([1 / model.frequency]), 1e5)
    period, ms = 1e3 / model.frequency, {name: 1e3 * time for name, time in shape.phases.items()}
    # The cycle starts with its rise. Its neighbours show that it repeats.
    time = np.concatenate([1e3 * shape.average.time + turn * period for turn in (-1, 0, 1)])
    pressure, position = (
        np.tile(shape.average.pressure / 1e6, 3),
        np.tile(shape.average.displacement * 1e3, 3),
    )
    farthest = 1e3 * shape.average.time[np.argmax(shape.average.displacement)]
    start = farthest - ms["out"]

    figure = Figure(figsize=(10, 6), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    top.plot(time, pressure, color=BLUE)
    names = ["rise", "hold", "fall", "dwell"]
    mark_phases(top, names, np.cumsum([0, *(ms[name] for name in names)]).tolist(), 11.2)
    mark_level(top, pressure.max(), "p1: the generator opens")
    mark_level(top, shape.start_pressure / 1e6, "pc: the cutter starts")
    mark_level(top, pressure.min(), "p2: the lowest pressure")
    top.plot(start, shape.start_pressure / 1e6, "o", color=ORANGE)
    top.annotate("", (0, 12.5), (period, 12.5), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
    top.text(period / 2, 12.8, f"period T;  K = T / rise = {shape.coefficient:.2f}", ha="center")
    top.set(ylabel="Pressure, MPa", ylim=(0, 14), yticks=range(0, 11, 2))

    bottom.plot(time, position, color=ORANGE)
    edges = [start - ms["rest"], start, farthest, farthest + ms["back"]]
    mark_phases(bottom, ["rest", "out", "back"], edges, 2.25)
    mark_level(bottom, position.max(), "stroke")
    mark_level(bottom, position.min(), "home")
    bottom.set(xlabel="Time, ms", ylabel="Cutter, mm", ylim=(-0.1, 2.5), xlim=(-0.1 * period, 1.3 * period))
    for axes in (top, bottom):
        axes.spines[["top", "right"]].set_visible(False)
    return figure


if __name__ == "__main__":
    draw().savefig(Path(__file__).with_name("cycle.png"), dpi=110)
