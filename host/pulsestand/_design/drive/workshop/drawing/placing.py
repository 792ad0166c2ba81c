"""Where a view's annotations go, so that no text meets another text or a line, whatever the part's sizes.

Lengths lie in lanes under the view and to its right, the shortest nearest. Their extension lines are known before any
text is placed, so each text can slide along its lane to a place that none of them crosses. All else is a flag: a line
straight up from the feature, and a shelf with the text. The left flags point left and the right ones right, and each
stands above those that it overhangs. So no flag's line can pass another's shelf. The flags of holes far down in a view
stand to its left.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ....._basics.language import localized
from .marks import ARROW, LETTER, Box, Line, Mark, Size, Text, arrow, box_of, filled, moved, width_of

_FIRST_LANE = 10.0
_LANE = 6.5
_CLEAR = 0.8  # between a text and a line beside it
_RAISED = 1.35  # a text's baseline over its line, so that it clears the arrows
_NEAR = 10.0  # a flag goes to the left if its line is then shorter by this
_APART = 3.0  # flags' lines that are this far from each other and from edges are told apart at a glance


class Length(NamedTuple):
    """A size between two points of a view. In `form`, <> stands for its value."""

    first: complex
    second: complex
    form: str = "<>"


class Flag(NamedTuple):
    """`spots` are the places to which it may point, the best first. `marks` lie about a shelf that is y = 0.

    A diameter's flag has a `form`, and its first mark is the size's text. Its spots are on the upper surface.
    """

    spots: Sequence[complex]
    marks: Sequence[Mark]
    shelf: bool = True
    form: str = ""
    bare: bool = False  # its line has no arrow
    aside: complex | None = None  # where it may point from the left, if the way from the top is long


def on_shelf(text: str) -> Text:
    """A text where a flag's first mark belongs."""
    return Text(1j * _RAISED, localized(text))


def annotated(
    view: Sequence[Mark],
    scale: float,
    below: Sequence[Length],
    beside: Sequence[Length],
    flags: Sequence[Flag],
) -> list[Mark]:
    """The view, which is on the paper already, with its annotations, whose points are in mm of the part."""
    box = box_of(view)
    marks = [*view, *_lanes(below, scale, 1, box.bottom, -math.inf)]
    marks += _lanes(beside, scale, 1j, -box.right, box.bottom)
    edges = [
        mark.points[0].real
        for mark in view
        if isinstance(mark, Line) and abs(mark.points[0].real - mark.points[-1].real) < 1e-3
    ]
    far_down = [(flag.aside * scale, flag) for flag in flags if flag.aside is not None]
    far_down = [
        (spot, flag)
        for spot, flag in far_down
        if box.top - flag.spots[0].imag * scale > _NEAR + spot.real - box.left
    ]
    marks += _flags_aside(far_down, box)
    above = [flag for flag in flags if not any(flag is other for _, other in far_down)]
    return marks + _flags(above, scale, edges, box_of(marks).top + 3)


def _lanes(lengths: Sequence[Length], scale: float, way: complex, edge: float, least: float) -> list[Mark]:
    """Worked out with the paper turned so that `way` is to the right. `edge` is then the view's lowest y."""
    spans = [sorted((end * scale / way).real for end in length[:2]) for length in lengths]
    waiting = sorted(zip(spans, lengths, strict=True), key=lambda each: each[0][1] - each[0][0])
    taken: list[tuple[int, float, float]] = []  # a lane, and from where to where
    marks: list[Mark] = []
    while waiting:
        (low, high), length = waiting.pop(0)
        text = filled(length.form, (high - low) / scale)
        width = width_of(text)
        arrows = 2 * ARROW if high - low < 2 * ARROW + 1 else 0.0  # they stand outside a short size
        start = _free(low, high, width, [low, high, *(x for span, _ in waiting for x in span)], least)
        left, right = min(low - arrows, start), max(high + arrows, start + width)
        # Outside all that it overlaps, so only the lines of the sizes still waiting can pass its text.
        lane = 1 + max((row for row, a, b in taken if a < right - 1e-6 and left + 1e-6 < b), default=-1)
        taken.append((lane, left - (0 if left == low else _CLEAR), right + (0 if right == high else _CLEAR)))
        y = edge - _FIRST_LANE - lane * _LANE
        label = Text(complex(start, y + _RAISED) * way, text, way=way)
        ends = length.first * scale, length.second * scale
        marks.append(Size(ends, complex(low, y) * way, way, length.form, label))
        if start < low:
            marks.append(Line((complex(start, y) * way, complex(low, y) * way)))
        if start + width > high:
            marks.append(Line((complex(high, y) * way, complex(start + width, y) * way)))
    return marks


def _free(low: float, high: float, width: float, lines: Sequence[float], least: float) -> float:
    """Where a text starts that no line crosses: between its own two if it can, and else as near as it can."""
    middle = (low + high - width) / 2
    starts = [middle, *(x + side for x in lines for side in (_CLEAR, -_CLEAR - width))]
    starts += [high + ARROW + _CLEAR, low - ARROW - _CLEAR - width]
    free = [
        start
        for start in starts
        if start >= least and not any(-_CLEAR + 1e-6 < x - start < width + _CLEAR - 1e-6 for x in lines)
    ]
    return min(free, key=lambda start: (not low < start < high - width, abs(start - middle)))


def _flags_aside(pointing: Sequence[tuple[complex, Flag]], view: Box) -> list[Mark]:
    """In a column to the left of the view, over the lanes."""
    marks: list[Mark] = []
    floor = view.bottom
    for spot, flag in sorted(pointing, key=lambda each: each[0].imag):
        shape = box_of(flag.marks)
        knee = complex(view.left - 2 * LETTER, max(spot.imag + 2, floor - shape.bottom))
        marks += [arrow(spot, spot - knee), Line((spot, knee, knee - LETTER - shape.width))]
        marks += moved(flag.marks, knee - LETTER - shape.right)
        floor = knee.imag + shape.top + 2
    return marks


def _flags(flags: Sequence[Flag], scale: float, edges: Sequence[float], floor: float) -> list[Mark]:
    if not flags:
        return []
    pointing: list[tuple[complex, Flag]] = []
    for flag in sorted(flags, key=lambda flag: box_of([Line(tuple(flag.spots))]).width):
        lines = [spot.real for spot, _ in pointing]

        def room(spot: complex, lines: Sequence[float] = lines) -> float:
            from_flags = min([_APART, *(abs(spot.real - x) for x in lines)])
            return round(min([from_flags, *(1 + abs(spot.real - x) for x in edges)]), 1)

        pointing.append((max((spot * scale for spot in flag.spots), key=room), flag))
    pointing.sort(key=lambda each: each[0].real)
    shapes = [(spot.real, box_of(flag.marks)) for spot, flag in pointing]

    def shelves(split: int) -> list[Box]:
        return _stairs(shapes[:split], -1, floor) + _stairs(shapes[split:][::-1], 1, floor)[::-1]

    def size(boxes: Sequence[Box]) -> float:
        reach = [*edges, *(x for box in boxes for x in (box.left, box.right))]
        return max(reach) - min(reach) + 3 * max(box.top for box in boxes)

    boxes = min(map(shelves, range(len(flags) + 1)), key=size)
    return [
        mark for (spot, flag), box in zip(pointing, boxes, strict=True) for mark in _flag(flag, spot, box)
    ]


def _stairs(shapes: Sequence[tuple[float, Box]], side: int, floor: float) -> list[Box]:
    """The place of each flag's marks, from the outermost flag inwards."""
    boxes: list[Box] = []
    for x, shape in shapes:
        left = x + LETTER if side > 0 else x - LETTER - shape.width
        reach = Box(left, -math.inf, left + shape.width, math.inf).grown(LETTER)
        under = [box.top + 2.2 for box in boxes if box.grown(LETTER).meets(reach)]
        bottom = max([floor, *under])
        boxes.append(Box(left, bottom, left + shape.width, bottom + shape.height))
    return boxes


def _flag(flag: Flag, spot: complex, box: Box) -> list[Mark]:
    by = box.corners[0] - box_of(flag.marks).corners[0]
    first, *rest = moved(flag.marks, by)
    near, far = sorted((box.left, box.right), key=lambda x: abs(x - spot.real))
    line = Line((spot, complex(spot.real, by.imag), complex(far if flag.shelf else near, by.imag)))
    if flag.form and isinstance(first, Text):
        return [Size((spot.conjugate(), spot), spot, 1j, flag.form, first), line, *rest]
    return [line, first, *rest] if flag.bare else [arrow(spot, -1j), line, first, *rest]
