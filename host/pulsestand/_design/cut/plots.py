"""The cutter's paths, and the map over cycles in a turn and stroke."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulsesim.wording import tr, trc

from ..._analysis.lathe.chip import chip, retreats
from ..._basics.language import localized
from ..._basics.waveforms import Signal
from .inputs import CutInput
from .reach import COARSE, Reach

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TURNS = 5
_CYCLES = 3
_WIDEST_MAP = 4  # whole numbers of cycles
_TALLEST_MAP = 30  # feeds


class Spot(NamedTuple):
    """A setting to mark on the map. `per_turn` counts the cycles from one edge's pass to the next."""

    name: str
    wave: Signal
    per_turn: float
    stroke: float


def paths(inputs: CutInput, spot: Spot) -> "Figure":
    """The cutter's successive passes, unrolled, with the chip between them shaded."""
    from ..._report.plots.drawing import MEASURED, MODEL, THIRD, new_plot

    plot = new_plot(3.0)
    axes, feed, stroke = plot.subplots(), inputs.lip_feed * 1e3, spot.stroke * 1e3
    cycles = np.linspace(0, _CYCLES, 1200)
    length = cycles / spot.per_turn * inputs.pass_time * inputs.cutting_speed * 1e3
    phases = np.arange(len(spot.wave)) / len(spot.wave)

    def swing(turn: int) -> Signal:
        return np.asarray(stroke * np.interp(cycles + turn * spot.per_turn, phases, spot.wave, period=1))

    if inputs.along_the_feed:
        surface = np.max(
            [turn * feed + swing(turn) for turn in range(-math.ceil(stroke / feed) - 1, 0)], axis=0
        )
        for turn in range(_TURNS):
            path = turn * feed + swing(turn)
            top = np.maximum(path, surface)
            if turn == _TURNS - 1:
                axes.fill_between(
                    length, surface, top, color=MODEL, alpha=0.8, lw=0, label=localized(tr("its chip"))
                )
                axes.plot(length, path, color=MEASURED, lw=1.5, label=localized(tr("the last pass")))
            else:
                axes.fill_between(length, surface, top, color=MODEL, alpha=0.15 + 0.15 * (turn % 2), lw=0)
                axes.plot(
                    length, path, color=THIRD, lw=0.6, label="" if turn else localized(tr("earlier passes"))
                )
            surface = top
        axes.set_ylabel(localized(tr("Along the feed, mm")))
    else:
        depth = swing(0) - stroke + inputs.width * 1e3
        axes.fill_between(
            length,
            0,
            np.maximum(depth, 0),
            color=MODEL,
            alpha=0.8,
            lw=0,
            label=localized(tr("the chip's width")),
        )
        axes.plot(length, depth, color=MEASURED, label=localized(trc("map of a cut", "the cutter")))
        axes.set_ylabel(localized(tr("Depth of cut, mm")))
    axes.set(xlabel=localized(tr("Along the cut, mm")), xlim=(0, length[-1]))
    plot.legend(loc="outside upper center", ncols=3)
    return plot


def chart(inputs: CutInput, spots: list[Spot], reach: Reach) -> "Figure":
    """A panel for each spot, because each has its own wave."""
    from ..._report.plots.drawing import new_plot

    plot = new_plot(3.6)
    panels = plot.subplots(1, len(spots), sharey=True, squeeze=False)[0]
    top = min(max(1.5 * max(spot.stroke for spot in spots) / inputs.lip_feed, 5), _TALLEST_MAP)
    for axes, spot in zip(panels, spots, strict=True):
        _panel(axes, inputs, spot, top)
        _reach(axes, inputs, reach)
    plot.colorbar(panels[0].collections[0], ax=panels, label=localized(tr("Share of the time in the air")))
    plot.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return plot


def _panel(axes: "Axes", inputs: CutInput, spot: Spot, top: float) -> None:
    from ..._report.plots.drawing import ALARM

    feed, first = inputs.lip_feed * 1e3, max(round(spot.per_turn) - _WIDEST_MAP // 2, 0)
    fractions, strokes, wave = (np.arange(30) + 0.5) / 30, np.linspace(0, top, 21), spot.wave[::COARSE]
    air = np.array([[chip(wave, stroke, part).air_share for part in fractions] for stroke in strokes])
    wholes = first + np.arange(_WIDEST_MAP)[:, None]
    per_turn, levels = (wholes + fractions).ravel(), np.linspace(0.02, 0.82, 9)
    axes.contourf(per_turn, strokes * feed, np.tile(air, _WIDEST_MAP), levels, cmap="Blues", extend="max")
    back = retreats(spot.wave)
    edge = np.tile(feed / np.maximum(back, 1e-3), _WIDEST_MAP)
    along = (wholes + np.arange(len(back)) / len(back)).ravel()
    axes.fill_between(along, 0, edge, color="white", lw=0)  # the shading's grid is coarser than this edge
    axes.plot(along, edge, color="black", lw=0.8, label=localized(tr("least stroke")))
    height = min(spot.stroke * 1e3, top * feed)
    mark = "o" if height == spot.stroke * 1e3 else "^"  # it lies above the map
    axes.plot(
        spot.per_turn,
        height,
        mark,
        clip_on=False,
        color=ALARM,
        mec="white",
        ms=8,
        zorder=5,
        label=localized(trc("map of a cut", "the setting")),
    )
    axes.set(
        title=localized(spot.name),
        xlabel=localized(tr("Cycles from lip to lip"))
        if inputs.lips > 1
        else localized(tr("Cycles in a turn")),
        ylabel=localized(tr("Stroke, mm")),
        xlim=(first, first + _WIDEST_MAP),
        ylim=(0, top * feed),
    )
    axes.label_outer()


def _reach(axes: "Axes", inputs: CutInput, reach: Reach) -> None:
    from ..._report.plots.drawing import MODEL

    across = np.linspace(*axes.get_xlim(), 200)
    lines: list[Signal] = []
    for row in reach.values():
        if any(each.motion for each in row):
            line = np.full(len(across), np.nan)
            for low, high in pairwise(row):
                if low.motion and high.motion:
                    ends = [each.frequency * inputs.pass_time for each in (low.motion, high.motion)]
                    inside = (across >= ends[0]) & (across <= ends[1])
                    line[inside] = np.interp(across[inside], ends, [low.motion.stroke, high.motion.stroke])
            axes.plot(
                across,
                line * 1e3,
                color=MODEL,
                lw=0.9,
                label="" if lines else localized(tr("the drive, at one nut")),
            )
            lines.append(line * 1e3)
    if lines:
        low_edge, high_edge = np.fmin.reduce(lines), np.fmax.reduce(lines)
        axes.fill_between(
            across,
            low_edge,
            high_edge,
            color=MODEL,
            alpha=0.12,
            lw=0,
            label=localized(trc("map of a cut", "its reach")),
        )
