"""Panels and labels that fit the figure's width. Sizes are in inches."""

import math
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.gridspec import SubplotSpec
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from .plot import Plot, wrap

_TALLEST = 225 / 25.4  # leaves room for a caption on an A4 page
_SMALLEST_LETTERS = 7.0  # pt
_SHRINKS_TO = 0.8  # of a panel's size on a screen
_WIDE_ENOUGH = 2.3  # for any panel
_LOWEST_PANEL, _LOWEST_MAP = 1.75, 2.5
_LINE = 0.25  # of a legend or a note
_OVERHANG = 0.1  # of a label over its panel


def rearrange(plot: Plot, drawn_for: float, part: int | None) -> int:
    """Puts the panels of a plot that was made for the width `drawn_for` into as many columns as it has room for.

    If they are then too tall for a page, only those of that `part` stay. Gives the number of parts.
    With None, all stay, and are lower.
    """
    width, panels = plot.get_figwidth(), plot.panels
    rows, columns = _spec(panels[0]).get_gridspec().get_geometry()
    legends = sum(legend.get_window_extent().height / plot.dpi for legend in plot.legends)
    tallest = max(_TALLEST, legends + 3 * _LOWEST_PANEL)  # the legend of a large batch may fill a page
    fitting = max(int(width / min(_SHRINKS_TO * drawn_for / columns, _WIDE_ENOUGH)), 1)
    if fitting >= columns:
        height = plot.get_figheight() * max(width / drawn_for, 0.9) + _LINE
        plot.set_figheight(min(height, tallest))
        return 1
    has_maps = len(plot.axes) > len(panels)
    row = max(
        min(plot.get_figheight() / rows, 0.6 * width / fitting), _LOWEST_MAP if has_maps else _LOWEST_PANEL
    )
    _label_each(panels)
    parts = 1
    if part is not None:
        most = max(int((tallest - legends - _LINE) / row), 1) * fitting
        most -= most % columns if most > columns else 0  # the panels of one row belong together
        parts, kept = math.ceil(len(panels) / most), panels[part * most : (part + 1) * most]
        for axes in set(panels) - set(kept):
            _remove(axes)
        panels = kept
    grid = plot.add_gridspec(math.ceil(len(panels) / fitting), fitting, hspace=0.06)
    for place, axes in enumerate(panels):
        axes.set_subplotspec(grid[place])
        if place % fitting and axes.get_shared_y_axes().joined(axes, panels[place - 1]):
            axes.tick_params(labelleft=False)
            axes.yaxis.label.set_visible(False)
    plot.set_figheight(min(row * grid.nrows + legends + _LINE, tallest))
    return parts


def lay_out(plot: Plot, closely: bool) -> None:
    """Places the panels, and breaks each label that is longer than its panel.

    A plot with fixed margins keeps them, which is quicker, unless a label is too long or it is laid out `closely`.
    """
    if closely:
        for text in plot.findobj(Text):
            text.set_fontsize(max(float(text.get_fontsize()), _SMALLEST_LETTERS))
    for text in plot.texts:
        wrap(text, 0.97 * plot.bbox.width)
    if plot.get_layout_engine() or closely or _wrap_labels(plot):
        plot.set_layout_engine("constrained")
        engine: Any = plot.get_layout_engine()
        engine.execute(plot)
        for _ in range(3):  # a broken label takes room from the others
            if not _wrap_labels(plot) | any([_part_ticks(axes) for axes in plot.panels]):
                break
            engine.execute(plot)
        plot.set_layout_engine(None)  # or each saving would do it all again


def _spec(axes: Axes) -> SubplotSpec:
    spec = axes.get_subplotspec()
    assert spec
    return spec


def _label_each(panels: list[Axes]) -> None:
    """A panel that went by the label of its neighbour on the left gets its own."""
    for left, axes in pairwise(panels):
        if not axes.get_ylabel() and _spec(axes).rowspan == _spec(left).rowspan:
            axes.set_ylabel(left.get_ylabel())
            axes.tick_params(labelleft=True)


def _remove(axes: Axes) -> None:
    for shading in axes.collections:
        if shading.colorbar:
            shading.colorbar.remove()
    axes.remove()


def _wrap_labels(plot: Plot) -> bool:
    changed = False
    for axes in plot.axes:
        width, height = (side + _OVERHANG * plot.dpi for side in axes.bbox.size)
        changed |= wrap(axes.title, width)
        for axis, room in ((axes.xaxis, width), (axes.yaxis, height)):
            if axes.name != "3d":
                changed |= wrap(axis.label, room)
            elif wrap(
                axis.label, 0.55 * width
            ):  # in perspective it is half as long, and centred on its place
                axis.labelpad, changed = 4 + 6 * axis.label.get_text().count("\n"), True
    return changed


def _part_ticks(axes: Axes) -> bool:
    """Fewer ticks, or slanted names, where their labels touch."""
    low, high = sorted(axes.get_xlim())
    labels = [text for text in axes.get_xticklabels() if low <= text.get_position()[0] <= high]
    if axes.name == "3d" or any(text.get_rotation() for text in labels):
        return False
    if not any(a.overlaps(b) for a, b in pairwise(text.get_window_extent().padded(1.5) for text in labels)):
        return False
    if isinstance(locator := axes.xaxis.get_major_locator(), MaxNLocator) and labels[2:]:
        locator.set_params(nbins=len(labels) - 2)
    else:
        for text in axes.get_xticklabels():
            text.set(rotation=45, ha="right", rotation_mode="anchor")
    return True
