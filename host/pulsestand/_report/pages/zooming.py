"""Plots that a reader can zoom, as the data that templates/zooming/zooming.js draws.

All the lines of a page share one budget of values. So its size is bounded at any rate and any length.
"""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsesim.wording import Text, tr

from ..._basics import language
from ..._basics.errors import reason_of
from ..._basics.notices import notice, warn
from ..._basics.waveforms import Signal
from ..plots import drawing
from .scripts import scripts, styles

_VALUES = 180_000  # in a page of a few views; each takes about 7 bytes
_MORE_FOR_A_VIEW, _MOST_VALUES = 1000, 600_000
_FEWEST, _MOST = 64, 60_000  # in a line

_WORDS = {
    "zoomIn": tr("Zoom in"),
    "zoomOut": tr("Zoom out"),
    "left": tr("Move left"),
    "right": tr("Move right"),
    "whole": tr("Show all"),
    "picture": tr("Fixed picture"),
    "ofLines": tr("Drag to zoom, and double-click to go back. Keys: ← → + − 0."),
    "ofPoints": tr("Click a point to open its cycle, and drag to zoom. Keys: ← → Enter + − 0."),
    "cycles": tr("Open the cycle of a point…"),
    "trends": tr("Open the trend of a log…"),
}


class Line(NamedTuple):
    """`x` rises. A NaN in `y` is a gap. Lines of a panel that have the same array for `x` are thinned together.

    The shade lies between a `low` and the `high` after it. A `guide` is not read under the cursor.
    """

    name: str
    x: Signal
    y: Signal
    colour: str
    look: Literal["thin", "thick", "dots", "low", "high", "guide"] = "thin"


class Mark(NamedTuple):
    """A measured point with its uncertainties. `opens` is the name of the view of its cycle."""

    x: float
    y: float
    dx: float
    dy: float
    series: str
    colour: str
    shape: str  # matplotlib's letter
    said: str
    opens: str


class Panel(NamedTuple):
    """Those of a view that have the same `x_label` zoom together. Until then, the axes reach at least to `x_reach`
    and `y_reach`. `spans` are stretches of x, with their name.
    """

    x_label: str
    y_label: str
    lines: Sequence[Line]
    marks: Sequence[Mark] = ()
    x_reach: Sequence[float] = ()
    y_reach: Sequence[float] = ()
    spans: tuple[str, Sequence[tuple[float, float]]] | None = None


class View(NamedTuple):
    """What stands for one figure on a screen. `if_thinned` tells where to find what is left out."""

    panels: Sequence[Panel]
    stacked: bool = False
    title: str = ""
    note: str = ""
    if_thinned: str = ""


@dataclass
class Views:
    """Those of a page, by their names. `choices` are lists of names, from which a reader can open one."""

    named: dict[str, View] = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)


def for_the_page(make: Callable[[], Views]) -> dict[str, Any] | None:
    """What zooming/scripts.html needs. None on paper, or after a failure: the fixed pictures serve then."""
    if drawing.is_on_paper():
        return None
    try:
        views = make()
        data = _as_json(views)
    except Exception as error:  # noqa: BLE001
        warn(notice("drawing.failed", reason=reason_of(error)))
        return None
    return {"data": data, "scripts": scripts(), "styles": styles()} if views.named else None


def kept_of(values: Signal, most: int) -> NDArray[np.intp]:
    """The places of about `most` values: the ends, and the lowest, the highest and a gap of each stretch."""
    if len(values) <= most:
        return np.arange(len(values))
    width = math.ceil(2 * len(values) / (most - 2))
    whole = len(values) // width * width
    places = [np.array([0, len(values) - 1])]
    for start, stretches in ((0, values[:whole].reshape(-1, width)), (whole, values[None, whole:])):
        if stretches.size:
            starts, gaps = start + width * np.arange(len(stretches)), np.isnan(stretches)
            places.append(starts + np.where(gaps, np.inf, stretches).argmin(1))
            places.append(starts + np.where(gaps, -np.inf, stretches).argmax(1))
            places.append((starts + gaps.argmax(1))[gaps.any(1)])
    return np.unique(np.concatenate(places))


def _as_json(views: Views) -> str:
    panels = [panel for view in views.named.values() for panel in view.panels]
    budget = min(_VALUES + _MORE_FOR_A_VIEW * len(views.named), _MOST_VALUES)
    most = _longest([len(line.y) for panel in panels for line in panel.lines], budget)
    data = {
        "mark": language.current().decimal_mark,
        "words": _WORDS,
        "views": {name: _view(view, most) for name, view in views.named.items()},
        "choices": views.choices,
    }
    text = json.dumps(_shown(data), ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c")  # a user's text must not end the script


def _longest(lengths: list[int], budget: int) -> int:
    """The longest that a line may be. Short ones stay whole, and leave more to the others."""
    for place, length in enumerate(sorted(lengths)):
        if length > (share := budget // (len(lengths) - place)):
            return min(max(share, _FEWEST), _MOST)
        budget -= length
    return _MOST


def _view(view: View, most: int) -> dict[str, Any]:
    panels, notes = [], [view.note]
    for panel in view.panels:
        lines = []
        for line in (line for line in panel.lines if len(line.y)):
            together = [other.y for other in panel.lines if other.x is line.x]
            kept = np.unique(
                np.concatenate([kept_of(y, max(most // len(together), _FEWEST)) for y in together])
                if len(line.y) > most
                else np.arange(len(line.y))
            )
            if len(kept) < len(line.y):
                thinned = tr(
                    "Thinned: of each short stretch, only the lowest and the highest value are kept."
                )
                notes[1:] = thinned, view.if_thinned
            lines.append(line._replace(x=_along(line.x[kept]), y=_across(line.y[kept]))._asdict())
        marks = [mark._asdict() for mark in panel.marks if math.isfinite(mark.x + mark.y)]
        panels.append(panel._asdict() | {"lines": lines, "marks": marks})
    return {
        "panels": panels,
        "stacked": view.stacked,
        "title": view.title,
        "notes": list(filter(None, notes)),
    }


def _along(x: Signal) -> Any:
    """With the digits that tell neighbours apart."""
    steps = np.diff(x)
    least = steps[steps > 0].min(initial=abs(x).max() / 100 or 1)
    return _coded(x, min(1 - math.floor(math.log10(least) + 1e-6), _decimals(abs(x).max(), 14)))


def _across(y: Signal) -> Any:
    """With five digits, or more for a small swing on a high level."""
    known = y[np.isfinite(y)] if np.isfinite(y).any() else np.zeros(1)
    largest, swing = abs(known).max(), float(np.ptp(known))
    return _coded(y, min(max(_decimals(largest, 5), _decimals(swing or largest, 2)), _decimals(largest, 8)))


def _decimals(size: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(max(size, 1e-30) if size else 1))


def _coded(values: Signal, decimals: int) -> dict[str, Any]:
    """Whole steps of the last digit, each from the value before: a third of the numbers' own length."""
    known = np.isfinite(values)
    steps = np.full(len(values), None)
    steps[known] = np.diff(np.rint(values[known].astype(float) * 10.0**decimals).astype(np.int64), prepend=0)
    return {"decimals": decimals, "steps": tuple(steps.tolist())}


def _shown(value: Any) -> Any:
    """In the chosen language, and with no more digits than a screen needs."""
    if isinstance(value, Text):
        return language.localized(value)
    if isinstance(value, float | np.floating):
        return float(f"{value:.7g}") if math.isfinite(value) else 0.0
    if isinstance(value, dict):
        return {key: each if key == "steps" else _shown(each) for key, each in value.items()}
    return list(map(_shown, value)) if isinstance(value, list | tuple) else value
