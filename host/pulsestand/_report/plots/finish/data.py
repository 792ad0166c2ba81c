"""A figure's numbers. They are read from what has been drawn, so the two cannot differ."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection, PolyCollection
from matplotlib.container import ErrorbarContainer
from matplotlib.ticker import FuncFormatter

from .labels import english_of
from .plot import Plot

Columns = dict[str, list[float | str | None]]
_Curve = tuple[object, dict[str, Any]]  # its label, and its values by their headings


def columns_of(plot: Plot) -> Columns:
    """A few for each curve, with English headings such as "Panel 2, Model: Stroke [mm]". None is a gap."""
    columns, panels, y = Columns(), plot.panels, ""
    for number, axes in enumerate(panels, 1):
        if axes.name == "3d":  # it shows the map beside it
            continue
        x = max(english_of(each.get_xlabel()) for each in axes.get_shared_x_axes().get_siblings(axes))
        y = english_of(axes.get_ylabel()) or y  # it may go by the label of its neighbour on the left
        title, seen = english_of(axes.get_title()), Counter[str]()
        panel = f"Panel {number}" + (f" ({title})" if title else "") if panels[1:] else title
        grids = [("Map", plot.grids[axes])] if axes in plot.grids else []
        for label, curve in (*grids, *_curves(axes, x, f"{y} (y)" if y == x else y)):
            name = english_of(label)
            seen[name] += 1
            name += f" ({seen[name]})" if seen[name] > 1 else ""
            whose = ", ".join(filter(None, (panel, name)))
            for heading, values in curve.items():
                columns[f"{whose}: {heading}" if whose else heading] = _cells(values)
    return columns


def _curves(axes: Axes, x: str, y: str) -> Iterator[_Curve]:
    names = axes.xaxis.get_major_formatter()

    def along(values: Any) -> Any:
        return [names(value) for value in values] if isinstance(names, FuncFormatter) else values

    of_bars: list[Any] = []
    for bars in axes.containers:
        if isinstance(bars, ErrorbarContainer):
            dots, caps, spans = bars.lines
            of_bars += [dots, *caps]
            curve = {x: along(dots.get_xdata()), y: dots.get_ydata()}
            for side, span in zip([0] * bars.has_xerr + [1] * bars.has_yerr, spans, strict=True):
                ends = np.reshape([path.vertices for path in span.get_paths()], (-1, 2, 2))[:, :, side]
                curve[f"uncertainty of {(x, y)[side]}"] = (ends[:, 1] - ends[:, 0]) / 2
            yield bars.get_label(), curve
    for line in axes.lines:
        if line in of_bars:
            continue
        if line.get_transform() == axes.transData:
            yield line.get_label(), {x: along(line.get_xdata()), y: line.get_ydata()}
        elif english_of(line.get_label()):
            level, upright = (
                np.asarray(line.get_xydata())[0],
                line.get_transform() == axes.get_xaxis_transform(),
            )
            yield line.get_label(), {x: level[:1]} if upright else {y: level[1:]}
    for shape in axes.collections:
        if curve := _of_shape(shape, axes, x, y):
            yield shape.get_label(), curve


def _of_shape(shape: Collection, axes: Axes, x: str, y: str) -> dict[str, Any]:
    if isinstance(shape, PathCollection):
        dots = np.asarray(shape.get_offsets())
        shades = {english_of(shape.colorbar.ax.get_ylabel()): shape.get_array()} if shape.colorbar else {}
        return {x: dots[:, 0], y: dots[:, 1], **shades}
    if not (isinstance(shape, PolyCollection) and shape.get_paths()):
        return {}
    outlines = [np.asarray(path.vertices) for path in shape.get_paths()]
    if shape.get_transform() != axes.transData:  # stretches along the axis
        return {
            f"{end} {x}": [pick(each[:, 0]) for each in outlines]
            for end, pick in (("from", min), ("to", max))
        }
    # A band's outline: a corner, one edge, a corner, the other edge backwards, and the first corner again.
    rows: list[Any] = []
    for outline in outlines:
        count = (len(outline) - 3) // 2
        rows += [np.column_stack([outline[1 : count + 1], outline[-2 : count + 1 : -1, 1]]), [[np.nan] * 3]]
    return dict(zip((x, f"lower {y}", f"upper {y}"), np.concatenate(rows[:-1]).T, strict=True))


def _cells(values: Any) -> list[float | str | None]:
    """Without the digits that are only round-off."""
    array = np.ravel(values)
    if array.dtype.kind == "U":
        return list(map(str, array))
    digits = 7 if array.dtype == np.float32 else 10
    return [
        float(f"{value:.{digits}g}") if math.isfinite(value) else None
        for value in array.astype(float).tolist()
    ]
