"""The numbers that matplotlib writes, with the language's decimal mark."""

from typing import Any

from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, Formatter, FuncFormatter, LogFormatter, NullFormatter

_GIVEN = (FixedFormatter, FuncFormatter, NullFormatter)  # labels that a plot gave may be a user's names


def mark_decimals(plot: Figure, mark: str) -> None:
    """On all axes, colour bars and contour lines."""
    for axes in plot.axes:
        for axis in filter(None, (axes.xaxis, axes.yaxis, getattr(axes, "zaxis", None))):
            for own, replace in (
                (axis.get_major_formatter(), axis.set_major_formatter),
                (axis.get_minor_formatter(), axis.set_minor_formatter),
            ):
                if not isinstance(own, _GIVEN):
                    replace(_Marked(own, mark))
        for contours in axes.collections:
            for label in contours.labelTexts if isinstance(contours, ContourSet) else ():
                label.set_text(label.get_text().replace(".", mark))


class _Marked(Formatter):
    """Another formatter's labels. Those of a log axis are plain numbers, as we do not typeset formulas."""

    def __init__(self, own: Formatter, mark: str) -> None:
        self._own, self._mark = own, mark

    def set_locs(self, locs: Any) -> None:
        self._own.set_locs(locs)

    def __call__(self, x: float, pos: int | None = None) -> str:
        label = self._own(x, pos)
        if label and isinstance(self._own, LogFormatter):
            label = self.fix_minus(f"{x:g}")
        return label.replace(".", self._mark)

    def get_offset(self) -> str:
        return self._own.get_offset().replace(".", self._mark)
