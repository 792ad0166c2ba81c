"""The symbols of ISO 1302, 1101, 5459 and 128, and the way that a size's limits are written."""

from collections.abc import Sequence

from pulsesim.wording import figures

from ....._basics.language import localized
from .marks import (
    LINE_PITCH,
    Box,
    Line,
    Mark,
    Text,
    Triangle,
    arrow,
    box_of,
    centred,
    moved,
    number,
    paragraph,
    rectangle,
    width_of,
)
from .placing import on_shelf
from .standards import LARGEST_FIT, deviations

_FRAME = 5.5  # the height of a tolerance's frame and of a datum's
_NOTE_WIDTH = 58.0


def limits(size: float, fit: str = "", tolerance: float = 0.0) -> str:
    """What follows a size. Of a fit that is wider than the design allows, only the allowed part is given."""
    if not fit:
        return f" ±{number(tolerance)}" if tolerance else ""
    if size > LARGEST_FIT:
        return f" {fit}"
    lower, upper = deviations(size, fit)
    if tolerance and max(-lower, upper) > tolerance + 1e-9:
        lower, upper = (max(lower, -tolerance), min(upper, tolerance))
        if lower >= upper:
            return limits(size, tolerance=tolerance)
        return f" {_signed(upper)}/{_signed(lower)}"
    return f" {fit} ({_signed(upper)}/{_signed(lower)})"


def _signed(deviation: float) -> str:
    return localized(figures(f"{deviation:+.3f}".replace("-", "−"))) if round(deviation, 3) else "0"


def callout(text: str, notes: Sequence[str] = (), roughness: float = 0.0, datum: str = "") -> list[Mark]:
    """A flag's marks: the text and its symbols on the shelf, and the notes under it."""
    marks: list[Mark] = [on_shelf(text)]
    if roughness:
        marks += moved(texture(roughness), box_of(marks).right + 3)
    if datum:
        marks += moved(_datum(datum), box_of(marks).right + 2 + _FRAME / 2)
    lines = [line for note in notes for line in paragraph(note, max(_NOTE_WIDTH, box_of(marks).width))]
    return marks + [Text(-1j * (3.6 + LINE_PITCH * row), line.text) for row, line in enumerate(lines)]


def texture(roughness: float) -> list[Mark]:
    """Of a machined surface. It stands on the origin."""
    label = Text(4 + 1.6j, f"Ra {number(roughness)}")
    tick = (0.577 + 1j) * 2.6
    bar = 4 + width_of(label.text) + 5.2j
    return [Line((tick, -tick.conjugate(), 0, 2 * tick, bar)), label]


def _datum(letter: str) -> list[Mark]:
    box = Box(-_FRAME / 2, 3, _FRAME / 2, 3 + _FRAME)
    foot = Triangle((-1.3, 1.3, 2j))
    return [foot, Line((2j, 3j)), rectangle(box), centred(1j * (3 + _FRAME / 2), letter)]


def run_out(value: float) -> list[Mark]:
    """The frame of a circular run-out to the datum A."""
    text, half = number(value), _FRAME / 2
    last = _FRAME + width_of(text) + 2
    return [
        rectangle(Box(0, -half, last + _FRAME, half)),
        *(Line((x - 1j * half, x + 1j * half)) for x in (_FRAME, last)),
        Line((1.3 - 1.8j, 4.2 + 1.8j)),
        arrow(4.2 + 1.8j, 2.9 + 3.6j),
        centred((_FRAME + last) / 2, text),
        centred(last + half, "A"),
    ]
