"""A figure in black and white. What only its colour told apart gets a dash, a marker or a hatch of its own."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgb, to_rgba
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .labels import english_of
from .plot import Plot

_DASHES: tuple[Any, ...] = (
    "-",
    "--",
    ":",
    "-.",
    (0, (9, 2)),
    (0, (5, 1.5, 1, 1.5, 1, 1.5)),
    (0, (1, 4)),
    (0, (8, 1.5, 3, 1.5)),
    (0, (3, 4.5)),
    (0, (1, 1.2, 1, 4.5)),
)
MARKERS = "os^Dv*<>PXp"
_STROKES = "x+1234"  # markers that have no face
_HATCHES = ("", "///", "...", "xxx", "\\\\\\\\", "----", "||||", "oo")
_GREYS = LinearSegmentedColormap.from_list("greys", ["0.97", "0.45"])  # black lines still show on it
_PALEST = 0.55  # of a line that still prints
_BROAD = 2.0  # pt: such a line lies under another, which must show on it
_NONE = "None"


class _Look(NamedTuple):
    dash: Any
    marker: str
    hollow: bool


def to_black_and_white(plot: Plot, main: str) -> None:
    """The curves of the `main` colour keep their look. A legend's samples change as their curves do."""
    legends = [*plot.legends, *filter(None, (axes.get_legend() for axes in plot.axes))]
    lines = [line for axes in plot.panels for line in axes.lines]
    samples = [line for legend in legends for line in legend.findobj(Line2D)]
    looks = _distinct([_key(line) for line in lines if _is_curve(line)], to_hex(main))
    for line in lines + samples:
        _restyle(line, looks.get(_key(line)))

    fills: list[Patch | Collection] = []
    scaled = False
    for axes in plot.panels:
        for mesh in list(axes.collections):
            if isinstance(mesh, QuadMesh) and mesh.get_cmap().N == 1:
                _as_cells(axes, mesh)
        for shape in axes.collections:
            if isinstance(shape, LineCollection) or (isinstance(shape, ContourSet) and not shape.filled):
                shape.set_edgecolor("black")
            elif shape.get_array() is not None:
                _shade(shape)
                scaled = True
            else:
                fills.append(shape)
        fills += axes.patches
        for text in axes.texts:
            text.set_color("black")
    for legend in legends:
        fills += [sample for sample in legend.legend_handles if isinstance(sample, Patch)]
        for bar in legend.findobj(LineCollection):
            bar.set_color("black")
    _hatch(fills, scaled, {colour: look.dash for (colour, _), look in looks.items() if look.dash != _NONE})


def _key(line: Line2D) -> tuple[str, _Look]:
    marker = str(line.get_marker() or _NONE).replace(".", "o").replace("none", _NONE)
    hollow = marker != _NONE and to_hex(line.get_markerfacecolor()) == "#ffffff"
    return to_hex(line.get_color()), _Look(line.get_linestyle(), marker, hollow)


def _is_curve(line: Line2D) -> bool:
    """Not the cap of an error bar, and not a nameless line across the panel, such as that of zero."""
    assert line.axes
    across = line.get_transform() != line.axes.transData
    return line.get_marker() not in ("_", "|") and (not across or bool(english_of(line.get_label())))


def _distinct(keys: list[tuple[str, _Look]], main: str) -> dict[tuple[str, _Look], _Look]:
    """The first colour with a look keeps it. Each other gets the next that is free, while there is one."""
    keys = sorted(dict.fromkeys(keys), key=lambda key: key[0] != main)
    owners = {look: colour for colour, look in reversed(keys)}
    looks, taken = {}, set(owners)
    for colour, look in keys:
        if owners[look] == colour:
            others = []
        elif look.marker == _NONE:
            others = [look._replace(dash=dash) for dash in _DASHES]
        else:
            others = [
                look._replace(marker=each) for each in (_STROKES if look.marker in _STROKES else MARKERS)
            ]
        looks[colour, look] = next((other for other in others if other not in taken), look)
        taken.add(looks[colour, look])
    return looks


def _restyle(line: Line2D, look: _Look | None) -> None:
    _, own = _key(line)
    grey = _is_grey(line.get_color()) and min(_lightness(line.get_color()), _PALEST)
    ink = str(_PALEST if line.get_linewidth() > _BROAD else float(grey))
    rim = "white" if to_hex(line.get_markeredgecolor()) == "#ffffff" else ink
    line.set(color=ink, markeredgecolor=rim, markerfacecolor="white" if own.hollow else ink)
    if look and look.dash != own.dash:
        line.set_linestyle(look.dash)
    if look and look.marker != own.marker:
        line.set_marker(look.marker)


def _shade(shape: Collection) -> None:
    """Darker is more. Lines between the levels let them be counted."""
    shape.set_cmap("Greys" if isinstance(shape, PathCollection) else _GREYS)
    if not isinstance(shape, QuadMesh | PathCollection):
        shape.set(edgecolor="0.3", linewidth=0.25, antialiased=True)


def _as_cells(axes: Axes, mesh: QuadMesh) -> None:
    """A mesh cannot be hatched."""
    corners = np.asarray(mesh.get_coordinates())
    shown = ~np.ma.getmaskarray(np.ma.asarray(mesh.get_array())).reshape(corners[1:, 1:, 0].shape)
    cells = np.stack([corners[:-1, :-1], corners[:-1, 1:], corners[1:, 1:], corners[1:, :-1]], axis=2)[shown]
    axes.add_collection(PolyCollection(list(cells), facecolors=mesh.get_cmap()(0), lw=0), autolim=False)
    mesh.remove()


def _hatch(fills: list[Patch | Collection], scaled: bool, dashes: dict[str, Any]) -> None:
    """One colour becomes a plain grey, unless the greys are a scale."""
    hatches, chosen = cycle(_HATCHES[1:] if scaled else _HATCHES), dict[str, str]()
    for fill in fills:
        face = to_rgba(tuple(np.reshape(fill.get_facecolor(), (-1, 4))[0]))
        colour = to_hex(face)
        if colour == "#ffffff" or (_is_grey(colour) and not scaled):
            continue
        if colour not in chosen:
            chosen[colour] = next(hatches)
        fill.set_alpha(None)
        hatch, opacity = chosen[colour], face[3]
        fill.set(
            facecolor=to_rgba(
                str(1.0 if hatch else _lightness(colour)), 0 if hatch and opacity < 1 else opacity
            )
        )
        fill.set(edgecolor="0.3", hatch=hatch, linewidth=0)
        if hasattr(fill, "set_hatchcolor"):  # before matplotlib 3.11 it is the edge's
            fill.set_hatchcolor("0.3")
        if (
            isinstance(fill, Patch) and opacity == 1 and colour in dashes
        ):  # a bar, named by its curve's legend
            fill.set(edgecolor="black", linewidth=0.9, linestyle=dashes[colour])


def _is_grey(colour: Any) -> bool:
    return len(set(to_rgb(colour))) == 1


def _lightness(colour: Any) -> float:
    return round(float(np.dot(to_rgb(colour), (0.299, 0.587, 0.114))), 3)
