"""The style and the width in which figures go onto paper."""

from typing import NamedTuple

from pulsesim.wording import tr

from ..._basics import units
from ..._basics.errors import InputError

STYLES = ("colour", "print")
COLUMN = 85.0  # mm: one column of a journal
_NARROWEST, _WIDEST = 60.0, 300.0  # mm: a narrower figure has no room beside its lettering


class Paper(NamedTuple):
    """`width` is in mm. The style "print" is black and white."""

    width: float
    style: str = "colour"

    @classmethod
    def parse(cls, style: str | None, width: float | str | None, usual: float = COLUMN) -> "Paper":
        """From a user's options. A bare width is in mm, and without one it is `usual`."""
        name = "colour" if style is None else str(style).strip().lower().replace("color", "colour")
        if name not in STYLES:
            raise InputError(
                tr("There is no style {style!q}. Choose from: {known}.", style=str(style), known=list(STYLES))
            )
        if width is None:
            return cls(usual, name)
        millimetres = round(units.parse(width, "mm", "--width", bare=True) * 1e3, 6)
        if not _NARROWEST <= millimetres <= _WIDEST:
            raise InputError(
                tr(
                    "--width is {width:g} mm, but a figure can be {least:g} to {most:g} mm wide. "
                    'Give the width of your column, such as "85 mm".',
                    width=millimetres,
                    least=_NARROWEST,
                    most=_WIDEST,
                )
            )
        return cls(millimetres, name)
