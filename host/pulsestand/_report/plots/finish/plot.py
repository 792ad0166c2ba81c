"""A figure whose legend fits its width."""

import textwrap
from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

from pulsesim.arrays import Floats

_LONGEST_WORD = 20  # letters, with brackets and commas: a longer one is a user's name, and may be broken


class Plot(Figure):
    """`grids` has the values behind a panel's map, by their headings, as matplotlib does not keep them."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.grids: dict[Axes, dict[str, Floats]] = {}

    @property
    def panels(self) -> list[Axes]:
        """The axes in the order of reading, without the colour bars."""
        places = {axes: spec for axes in self.axes if (spec := axes.get_subplotspec())}
        return sorted(places, key=lambda axes: (places[axes].rowspan.start, places[axes].colspan.start))

    def legend(self, *entries: Iterable[Any], ncols: int = 1, **options: Any) -> Legend:
        """In as many of `ncols` columns as there is room for. The figure grows by what that adds to its height."""
        listed = [list(each) for each in entries]
        heights = []
        while True:
            legend = super().legend(*listed, ncols=ncols, **options)
            heights.append(legend.get_window_extent().height)
            excess = legend.get_window_extent().width - 0.97 * self.bbox.width
            if excess <= 0 or ncols <= 1:
                break
            legend.remove()
            ncols -= 1
        if excess > 0:
            room = max(text.get_window_extent().width for text in legend.texts) - excess
            for text in legend.texts:
                wrap(text, room)
        self.set_figheight(self.get_figheight() + (legend.get_window_extent().height - heights[0]) / self.dpi)
        return legend


def wrap(text: Text, room: float) -> bool:
    """Breaks it into lines of about one length, that fit `room` pixels. False if that changes nothing."""

    def length() -> float:
        rotation = text.get_rotation()
        text.set_rotation(0)
        width = text.get_window_extent().width
        text.set_rotation(rotation)
        return width

    given = text.get_text()
    if not given or length() <= room:
        return False
    line = " ".join(given.split())
    least = min(max(map(len, line.split(" "))), _LONGEST_WORD)
    for count in range(2, len(line) // least + 3):
        letters = max(len(line) // count, least)
        while len(lines := textwrap.wrap(line, letters, break_on_hyphens=False)) > count:
            letters += 1
        text.set_text("\n".join(lines))
        if length() <= room:
            break
    return text.get_text() != given
