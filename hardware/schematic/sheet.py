"""What a schematic holds, and where: both the picture and KiCad's file are written from this."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from .symbols import Cell, Pin, Point, Symbol

LETTER, LINE = 0.47, 0.8  # the width of a letter and the pitch of lines, in steps of the grid
SILK = "Silk screen"  # a field that is shown in place of the value
# Where a symbol's own x and y point. "|" mirrors it from left to right, and "-" from top to bottom.
TURNS = {
    ">": (1, 0, 0, 1),
    "^": (0, 1, -1, 0),
    "<": (-1, 0, 0, -1),
    "v": (0, -1, 1, 0),
    "|": (-1, 0, 0, 1),
    "-": (1, 0, 0, -1),
}


class Area(NamedTuple):
    """A rectangle on the sheet, for finding overlaps."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Iterable[Point], margin: float = 0) -> "Area":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)

    @property
    def corners(self) -> tuple[Point, Point]:
        return (self.left, self.top), (self.right, self.bottom)

    def meets(self, other: "Area") -> bool:
        return self[0] < other[2] and other[0] < self[2] and self[1] < other[3] and other[1] < self[3]


class Text(NamedTuple):
    """A text at a place."""

    text: str
    at: Point
    align: str = "left"
    size: float = 1

    @property
    def area(self) -> Area:
        width, (x, y) = len(self.text) * LETTER * self.size, self.at
        left = x - width * {"left": 0, "center": 0.5, "right": 1}[self.align]
        return Area(left, y - 0.35 * self.size, left + width, y + 0.35 * self.size)


class Label(NamedTuple):
    """A net's name at the end of a wire."""

    net: str
    at: Cell
    way: int  # 1 to the right, -1 to the left
    leaves: bool  # the net goes on in another block

    @property
    def size(self) -> float:
        return 1 if self.leaves else 0.7

    @property
    def area(self) -> Area:
        (x, y), length = self.at, (len(self.net) * LETTER + 0.5 + 0.7 * self.leaves) * self.size
        return Area.around(
            ((x + 0.1 * self.way, y - 0.45 * self.size), (x + length * self.way, y + 0.45 * self.size))
        )


class Unit(NamedTuple):
    """A part, or one gate or amplifier of it."""

    reference: str
    value: str
    symbol: Symbol
    pins: tuple[tuple[str, str], ...]  # the number and the net of each of the symbol's pins; "" is open
    fields: tuple[tuple[str, str], ...] = ()
    letter: str = ""
    bought: bool = True

    @property
    def name(self) -> str:
        return self.reference + self.letter


@dataclass(frozen=True)
class Placed:
    """A symbol at a place, turned."""

    unit: Unit
    at: Cell
    turn: str = ">"

    def point(self, own: Point) -> Point:
        a, b, c, d = TURNS[self.turn]
        return self.at[0] + a * own[0] + b * own[1], self.at[1] + c * own[0] + d * own[1]

    @cached_property
    def pins(self) -> list[tuple[Pin, str, str]]:
        """Each pin as it lies in the block, with its number and its net."""
        a, b, c, d = TURNS[self.turn]
        return [
            (pin._replace(at=(round(x), round(y)), outwards=(a * dx + b * dy, c * dx + d * dy)), number, net)
            for pin, (number, net) in zip(self.unit.symbol.pins, self.unit.pins, strict=True)
            for (x, y), (dx, dy) in [(self.point(pin.at), pin.outwards)]
        ]

    @cached_property
    def body(self) -> Area:
        symbol = self.unit.symbol
        points = [point for line in (*symbol.lines, *symbol.solids) for point in line]
        points += [(x + r * s, y + r * s) for (x, y), r in symbol.circles for s in (-1, 1)]
        points += [(x - 0.4 * dx, y - 0.4 * dy) for (x, y), (dx, dy), length, *_ in symbol.pins if length]
        return Area.around(map(self.point, points))

    @cached_property
    def captions(self) -> list[Text]:
        """Its name and its value. A ground or a rail shows only its net."""
        unit, body = self.unit, self.body
        middle = (body.left + body.right) / 2
        if unit.reference.startswith("#"):
            y = body.top - 0.5 if body.top < self.at[1] else body.bottom + 0.5
            return [Text(unit.value, (middle, y), "center", 0.85)]
        if unit.symbol.caption:
            (x, y), align = self.point(unit.symbol.caption), "right" if self.turn == "|" else "left"
        elif len(self.pins) == 2 and not any(pin.outwards[0] for pin, *_ in self.pins):
            x, y, align = body.right + 0.25, (body.top + body.bottom - LINE) / 2, "left"
        else:
            x, y, align = middle, body.top - 0.5 - LINE, "center"
        return [
            Text(unit.name, (x, y), align),
            Text(dict(unit.fields).get(SILK, unit.value), (x, y + LINE), align),
        ]

    @property
    def areas(self) -> list[Area]:
        return [self.body, *(caption.area for caption in self.captions)]


@dataclass
class Block:
    """The parts of one function, in coordinates of its own."""

    title: str
    notes: tuple[str, ...]
    placed: list[Placed]
    labels: list[Label] = field(default_factory=list)
    wires: list[tuple[Cell, Cell]] = field(default_factory=list)
    dots: list[Cell] = field(default_factory=list)

    @property
    def areas(self) -> list[Area]:
        return [*(area for one in self.placed for area in one.areas), *(label.area for label in self.labels)]

    @cached_property
    def _drawn(self) -> Area:
        ends = [end for wire in self.wires for end in wire]
        return Area.around([*ends, *(corner for area in self.areas for corner in area.corners)])

    @property
    def texts(self) -> list[Text]:
        left, top, _, bottom = self._drawn
        notes = [Text(note, (left, bottom + 1.2 + row)) for row, note in enumerate(self.notes)]
        return [Text(self.title, (left, top - 1.4), size=1.6), *notes]

    @cached_property
    def frame(self) -> Area:
        return Area.around([*self._drawn.corners, *(c for text in self.texts for c in text.area.corners)], 1)


class Sheet(NamedTuple):
    """The whole schematic: its blocks, each at its place."""

    title: str
    blocks: list[tuple[Block, Cell]]  # each with the place of its origin

    @property
    def size(self) -> Point:
        return (
            max(block.frame.right + x for block, (x, _) in self.blocks),
            max(block.frame.bottom + y for block, (_, y) in self.blocks),
        )
