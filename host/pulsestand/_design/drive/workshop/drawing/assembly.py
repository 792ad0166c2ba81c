"""The assembly's section, with a number for each item, and the list of the items."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from pulsesim.wording import joined, tr, trc

from ..part import Assembly, Item
from . import views
from .frame import SCALES, UNITS, Sheet, Title, laid_out
from .lengths import is_cone, outside_of
from .marks import Arc, Box, Hatch, Line, Mark, box_of, centred, paragraph, rectangle, stacked
from .placing import Length, annotated

_BALLOON = 4.0  # its radius
_PITCH = 9.5
_HATCHES = [(spacing, angle) for spacing in (2.2, 1.2, 3.2, 0.8) for angle in (45.0, 135.0)]
_COLUMNS = {
    trc("title block", "Item"): 11,
    trc("title block", "Title"): 65,
    trc("title block", "Quantity"): 19,
    tr("Material, or what to order"): 85,
}

_SMALLEST, _LARGEST_DETAIL = 190.0, 165.0  # mm on the paper
_SMALL_PART = 1500.0  # mm² of its extents
_DETAIL = trc("letter for a drawing's detail", "X")

Style = tuple[float, float]  # a hatch's spacing and angle


def assembly_sheet(assembly: Assembly) -> Sheet:
    """With the items' table over the title block."""
    items = assembly.items
    whole = views.cut([solid for item in items for solid in item.solids], views.FRONT)
    counts = [0, *itertools.accumulate(len(item.solids) for item in items)]
    faces = [[face for piece in whole.faces[a:b] for face in piece] for a, b in itertools.pairwise(counts)]
    view = whole._replace(faces=faces)
    unseen = {n: views.seen(items[n].solids[-1:], views.FRONT) for n, cut in enumerate(faces) if not cut}
    mass = sum(item.mass * len(item.solids) for item in items)
    title = Title("assembly", trc("title block", "Assembly"), assembly.title, mass, assembly.pressure)
    notes = [
        UNITS,
        tr("The drive is drawn at rest."),
        tr(
            "Grey parts are bought, and only their envelopes are drawn. Dashed parts lie outside the section's "
            "plane."
        ),
        *assembly.notes,
    ]
    least, styles, window = _SMALLEST / box_of(view.outline(1)).width, _styles(items, view), _valve(items)

    def views_at(scale: float) -> list[list[Mark]]:
        main = _section(items, view, unseen, styles, window, scale)
        return [main, _detail(items, view.within(window), styles, window)] if window else [main]

    return laid_out(title, views_at, notes, least, _table(items))


def _styles(items: Sequence[Item], view: views.View) -> list[Style]:
    """Parts that touch are hatched differently, and thin ones closely."""
    boxes = [box_of(view.hatches(n, 1) or [Line((0,))]).grown(0.5) for n in range(len(items))]
    styles: list[Style] = []
    for item, box in zip(items, boxes, strict=True):
        near = [style for other, style in zip(boxes, styles, strict=False) if other.meets(box)]
        choice = _HATCHES if box.width * box.height > _SMALL_PART else sorted(_HATCHES)
        styles.append((0.0, 0.0) if item.part.bought else min(choice, key=near.count))
    return styles


def _valve(items: Sequence[Item]) -> Box | None:
    """A window round the cones that seal, which are too small to be seen in the whole."""
    rims = [
        complex(step.end, item.part.places[0][0] + side * max(step.diameters) / 2)
        for item in items
        for step in (*outside_of(item.part), *item.part.bore)
        for side in (1, -1)
        if is_cone(step) and step.roughness
    ]
    return (box := box_of([Line(tuple(rims))])).grown(0.45 * box.height) if rims else None


def _hatched(
    items: Sequence[Item], view: views.View, styles: Sequence[Style], scale: float
) -> tuple[list[Mark], dict[str, complex]]:
    """With the spot for each item's number, if it is cut."""
    faces = [view.hatches(n, scale, *style) for n, style in enumerate(styles)]
    spots = {str(item.number): _deepest(own) for item, own in zip(items, faces, strict=True) if own}
    marks = [*itertools.chain(*faces), *view.outline(scale, "thin")]
    return marks, {label: spot for label, spot in spots.items() if spot is not None}


def _section(
    items: Sequence[Item],
    view: views.View,
    unseen: dict[int, views.View],
    styles: Sequence[Style],
    window: Box | None,
    scale: float,
) -> list[Mark]:
    marks, spots = _hatched(items, view, styles, scale)
    box, points = box_of(marks), [point for mark in view.outline(1) for point in mark.points]
    for n, own in unseen.items():
        marks += own.outline(scale, "hidden")
        spots[str(items[n].number)] = sum(box_of(own.outline(scale)).corners) / 4
    for y in sorted({item.part.places[0][0] for item in items if not item.part.bought}):
        on_it = [n for n, item in enumerate(items) if item.part.places[0][0] == y]
        end = box_of(mark for n in on_it for mark in view.hatches(n, scale)).right
        marks.append(Line((complex(box.left - 3, y * scale), complex(end + 3, y * scale)), "centre"))
    if window:
        marks.append(Line(tuple(point * scale for point in rectangle(window).points), "outline"))
        spots[_DETAIL] = window.corners[3] * scale
    marks += _balloons(spots, box_of(marks)._replace(left=box.left, right=box.right))

    def overall(way: complex) -> Length:
        """Its extension lines start as near to their lane as they can."""
        turned = [complex(round((point / way).real, 3), (point / way).imag) for point in points]
        first = min(turned, key=lambda point: (point.real, point.imag))
        return Length(first * way, min(turned, key=lambda point: (-point.real, point.imag)) * way, "(<>)")

    return annotated(marks, scale, [overall(1)], [overall(1j)], [])


def _detail(items: Sequence[Item], view: views.View, styles: Sequence[Style], window: Box) -> list[Mark]:
    scale = next((scale for scale in SCALES if scale * window.height <= _LARGEST_DETAIL), 1)
    marks, spots = _hatched(items, view, [(1.5 * spacing, angle) for spacing, angle in styles], scale)
    box = Box(*(side * scale for side in window))
    middle = (box.bottom + box.top) / 2
    marks += [rectangle(box), Line((complex(box.left - 3, middle), complex(box.right + 3, middle)), "centre")]
    caption = tr("Detail {letter}, at {scale}:1", letter=_DETAIL, scale=scale)
    return stacked([[centred((box.left + box.right) / 2, caption, 3.5)], marks + _balloons(spots, box)], 2)


def _deepest(faces: Sequence[Hatch]) -> complex | None:
    """A point well inside the faces: the middle of the roomiest upright chord."""
    chords = []
    for face in faces:
        sides = [side for loop in face.loops for side in itertools.pairwise((*loop, loop[0]))]
        for left, right in itertools.pairwise(sorted({round(a.real, 2) for a, _ in sides})):
            x = (left + right) / 2
            ys = sorted(
                a.imag + (b - a).imag * (x - a.real) / (b - a).real
                for a, b in sides
                if (a.real < x) != (b.real < x)
            )
            chords += [
                (round(min(high - low, right - left), 1), abs(low + high), x, (low + high) / 2)
                for low, high in zip(ys[::2], ys[1::2], strict=True)
            ]
    return complex(*max(chords)[2:]) if chords else None


def _balloons(spots: dict[str, complex], view: Box) -> list[Mark]:
    """In a row over the view and one under it. Of all ways to deal them out, the shortest has no crossing."""
    xs = [view.left + _PITCH * n for n in range(1, int(view.width / _PITCH))]
    xs += [view.left - _PITCH * n for n in range(1, (len(spots) + 1) // 2 - len(xs) + 1)]
    # A leader ends where its balloon touches the row's near edge, so it cannot pass through another balloon.
    ends = [(complex(x, y), way) for x in xs for y, way in ((view.top + 7, 1j), (view.bottom - 7, -1j))]
    distances = np.abs(np.subtract.outer(list(spots.values()), [end for end, _ in ends]))
    marks: list[Mark] = []
    for (label, spot), place in zip(spots.items(), linear_sum_assignment(distances)[1], strict=True):
        end, way = ends[place]
        middle = end + way * _BALLOON
        marks += [Line((spot, end)), centred(middle, label, 2.8)]
        if label != _DETAIL:
            marks += [Arc(spot, 0.25, "outline"), Arc(middle, _BALLOON)]
    return marks


def _table(items: Sequence[Item]) -> list[Mark]:
    rows: list[list[str]] = [list(_COLUMNS)]
    for item in items:
        made_of = joined(filter(None, item.part.material[:2]), ", ")
        rows.append([str(item.number), item.part.title, str(len(item.solids)), item.part.standard or made_of])
    lefts = [0, *itertools.accumulate(_COLUMNS.values())]
    drawn: list[list[Mark]] = []
    for row in rows:
        cells = zip(row, itertools.pairwise(lefts), strict=True)
        texts = [
            line for text, (left, right) in cells for line in paragraph(text, right - left - 2, left + 1)
        ]
        box = box_of(texts).grown(0.5)
        rims = [rectangle(Box(left, box.bottom, right, box.top)) for left, right in itertools.pairwise(lefts)]
        drawn.append([*texts, *rims])
    return stacked(drawn, 0)
