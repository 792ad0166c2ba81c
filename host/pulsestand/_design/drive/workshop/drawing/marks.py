"""What a sheet is made of. All is in mm on the paper, and a point is a complex number: x to the right, y upwards.

A text is measured as it is printed. So each function here that makes a `Text` puts it into the chosen language first.
"""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

import matplotlib
from matplotlib.ft2font import FT2Font

from ....._basics.language import current, localized

# It comes with matplotlib, so it is on every computer, and it has Cyrillic.
FONT = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"
CAPITAL = 0.729  # its capitals' height over its size
LETTER = 2.5  # the height of capitals
LINE_PITCH = 4.4
ARROW = 2.5

Pen = Literal["outline", "thin", "centre", "hidden", "annotation", "frame"]


class Box(NamedTuple):
    """The extents of something."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def corners(self) -> tuple[complex, ...]:
        """Anticlockwise from the lower left one."""
        left, bottom, right, top = self
        return complex(left, bottom), complex(right, bottom), complex(right, top), complex(left, top)

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.bottom - by, self.right + by, self.top + by)

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.bottom < other.top and other.bottom < self.top


@dataclass(frozen=True)
class Line:
    """Straight from each point to the next."""

    points: tuple[complex, ...]
    pen: Pen = "annotation"


@dataclass(frozen=True)
class Arc:
    """Anticlockwise from `start` to `end`, in degrees."""

    at: complex
    radius: float
    pen: Pen = "annotation"
    start: float = 0.0
    end: float = 360.0

    @property
    def points(self) -> tuple[complex, ...]:
        angles = [math.radians(self.start + (self.end - self.start) * n / 24) for n in range(25)]
        return tuple(self.at + self.radius * complex(math.cos(angle), math.sin(angle)) for angle in angles)


@dataclass(frozen=True)
class Hatch:
    """A cut face: its rim, and then its holes. Without a `spacing` it is filled with grey."""

    loops: tuple[tuple[complex, ...], ...]
    spacing: float = 2.0
    angle: float = 45.0

    @property
    def points(self) -> tuple[complex, ...]:
        return self.loops[0]


@dataclass(frozen=True)
class Triangle:
    """A black one: an arrow's head, or a datum's foot."""

    points: tuple[complex, ...]


@dataclass(frozen=True)
class Text:
    """One line, which starts on its baseline at `at`. It reads along `way`: 1 to the right, 1j upwards."""

    at: complex
    text: str
    height: float = LETTER
    way: complex = 1

    @property
    def points(self) -> tuple[complex, ...]:
        """With the room that accents and descenders take."""
        box = Box(0, -0.33 * self.height, width_of(self.text, self.height), 1.25 * self.height)
        return tuple(self.at + corner * self.way for corner in box.corners)

    @property
    def middle(self) -> complex:
        return self.at + complex(width_of(self.text, self.height), self.height) / 2 * self.way


@dataclass(frozen=True)
class Size:
    """A dimension of two points, along `way` and through `at`. In `form`, <> stands for what it measures."""

    ends: tuple[complex, complex]
    at: complex
    way: complex
    form: str
    label: Text

    @property
    def points(self) -> tuple[complex, ...]:
        return *self.ends, self.at, *self.label.points


Mark = Line | Arc | Hatch | Triangle | Text | Size


def moved(marks: Iterable[Mark], by: complex) -> list[Mark]:
    """The same marks in another place."""
    return [_moved(mark, by) for mark in marks]


def _moved(mark: Mark, by: complex) -> Mark:
    match mark:
        case Line() | Triangle():
            return replace(mark, points=tuple(point + by for point in mark.points))
        case Hatch():
            return replace(mark, loops=tuple(tuple(point + by for point in loop) for loop in mark.loops))
        case Size(ends=(first, second), label=label):
            label = replace(label, at=label.at + by)
            return replace(mark, ends=(first + by, second + by), at=mark.at + by, label=label)
    return replace(mark, at=mark.at + by)


def box_of(marks: Iterable[Mark]) -> Box:
    """The extents of them all."""
    points = [point for mark in marks for point in mark.points]
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return Box(min(xs), min(ys), max(xs), max(ys))


def rectangle(box: Box, pen: Pen = "annotation") -> Line:
    """The rim of a box."""
    return Line((*box.corners, box.corners[0]), pen)


def arrow(tip: complex, way: complex, length: float = ARROW) -> Triangle:
    """A head that points along `way`."""
    back = length * way / abs(way)
    return Triangle((tip, tip - back * (1 + 0.17j), tip - back * (1 - 0.17j)))


def centred(middle: complex, text: str, height: float = LETTER) -> Text:
    """A level text about a point."""
    text = localized(text)
    return Text(middle - complex(width_of(text, height), height) / 2, text, height)


def fitted(at: complex, text: str, width: float, height: float = LETTER) -> Text:
    """Smaller, if it is wider than that."""
    text = localized(text)
    return Text(at, text, height * width / max(width, width_of(text, height)))


def paragraph(text: str, width: float, at: complex = 0) -> list[Text]:
    """In lines no wider than `width`. The first starts at `at`."""
    lines: list[str] = []
    for word in localized(text).split():
        if lines and width_of(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [fitted(at - 1j * LINE_PITCH * row, line, width) for row, line in enumerate(lines)]


def stacked(groups: Sequence[Sequence[Mark]], gap: float) -> list[Mark]:
    """Each group under the one before."""
    marks: list[Mark] = []
    for group in filter(None, groups):
        marks += moved(group, 1j * (box_of(marks).bottom - gap - box_of(group).top) if marks else 0)
    return marks


def number(value: float, decimals: int = 3) -> str:
    """With the language's decimal mark, and without the zeros at its end."""
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".").replace(".", current().decimal_mark)


def thread_name(thread: str) -> str:
    """As a sheet prints it: "M39×1.5"."""
    return localized(thread).replace("x", "×")


def decimals_of(form: str) -> int:
    """A size with limits is given to a micrometre, and any other to a hundredth."""
    return 3 if "±" in form or "/" in form else 2


def filled(form: str, value: float) -> str:
    """A size's text. Where another program may round it the other way, this is the longer one."""
    return form.replace("<>", max((number(value + off, decimals_of(form)) for off in (-1e-7, 1e-7)), key=len))


def width_of(text: str, height: float = LETTER) -> float:
    """Of a text whose capitals are that high."""
    return sum(map(_advance, text)) * height / CAPITAL


@functools.cache
def _advance(character: str) -> float:
    font = FT2Font(str(FONT))
    font.set_size(100, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100
