"""The paper: its border, title block and notes, and the room that they leave for the views."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pulsesim.wording import figures, tr, trc

from ....._basics.errors import NotDrawn
from ....._basics.version import version
from .marks import LETTER, Box, Mark, Text, box_of, fitted, moved, paragraph, rectangle, stacked

_PAPERS = {"A4": (297, 210), "A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
SCALES = (10, 5, 4, 2, 1)  # those of ISO 5455, and 4:1, which GOST 2.302 adds
_REDUCED = (1, 0.5, 0.2, 0.1)  # for what no paper takes otherwise
_BLOCK = 180.0  # the title block's width
_ROW = 10.0
_GAP = 6.0
UNITS = tr("Sizes are in mm. Those in brackets are for reference.")
Cells = Sequence[tuple[str, str, float]]  # a heading, its text and its width


class Title(NamedTuple):
    """What the title block says. `pressure` is in Pa."""

    name: str
    title: str
    drive: str
    mass: float
    pressure: float
    item: str = ""
    quantity: str = ""
    material: str = ""
    hardness: str = ""


class Sheet(NamedTuple):
    """All that is on one paper."""

    name: str
    marks: list[Mark]
    scale: float
    paper: Box


def laid_out(
    title: Title,
    views_at: Callable[[float], list[list[Mark]]],
    notes: Sequence[str],
    least_scale: float,
    table: Sequence[Mark] = (),
) -> Sheet:
    """On the smallest paper that takes the views at `least_scale` or more, and there as large as they go."""
    scales = [scale for scale in SCALES if scale >= min(least_scale, SCALES[0])]
    scales = [scale for scale in scales if scale <= 2.5 * scales[-1]]
    views = functools.cache(views_at)
    for name, scale in [*itertools.product(_PAPERS, scales), *(("A0", scale) for scale in _REDUCED)]:
        paper = Box(0, 0, *_PAPERS[name])
        border = paper.grown(-10)._replace(left=20)
        fixed = _fixed(title, notes, table, border, name, scale)
        if placed := _packed(views(scale), [box_of(group) for group in fixed], border.grown(-4)):
            marks = [rectangle(border, "frame"), *(mark for group in fixed + placed for mark in group)]
            return Sheet(title.name, marks, scale, paper)
    raise NotDrawn(
        tr("{title} fits on no paper, even at 1:10. Check the units of the requirement.", title=title.title)
    )


def _fixed(
    title: Title, notes: Sequence[str], table: Sequence[Mark], border: Box, paper: str, scale: float
) -> list[list[Mark]]:
    """The title block with the warning and any table over it. The notes stand beside it if there is room."""
    warning: list[Mark] = []
    for said in (
        tr(
            "An engineer must check this drawing before manufacture: the drive holds up to {pressure:.3g} MPa.",
            pressure=title.pressure / 1e6,
        ),
        tr("The construction is pulsestand's reading of a thesis's text. No such drive has been built."),
    ):
        warning = stacked([warning, paragraph(said, _BLOCK - 4, 2)], 0.5)
    words = box_of(warning)
    warning.append(rectangle(Box(0, words.bottom - 1, _BLOCK, words.top + 1), "frame"))
    beside = border.width - _BLOCK - 2 * _GAP
    wide = min(beside, 1.2 * _BLOCK) if beside > _BLOCK / 2 else _BLOCK - 2
    listed = stacked(
        [[Text(1, f"{n}."), *paragraph(note, wide - 8, 8)] for n, note in enumerate(notes, 1)], 0.6
    )
    block = stacked([table, warning, _title_block(title, paper, scale)], 0)
    if beside <= _BLOCK / 2:
        block, listed = stacked([listed, block], 2), []
    groups = [moved(block, border.corners[1] - complex(_BLOCK, box_of(block).bottom))]
    if listed:
        groups.append(moved(listed, border.corners[0] + 3 + 3j - box_of(listed).corners[0]))
    return groups


def _title_block(title: Title, paper: str, scale: float) -> list[Mark]:
    rows: list[Cells] = [
        [
            (trc("title block", "Title"), title.title, 115),
            (trc("title block", "Item"), title.item, 15),
            (trc("title block", "Quantity"), title.quantity, 20),
            (trc("title block", "Scale"), f"{max(scale, 1):g}:{max(1 / scale, 1):g}", 15),
            (trc("title block", "Paper"), paper, 15),
        ],
        [
            (trc("title block", "Material"), title.material, 90),
            (trc("title block", "Hardness"), title.hardness, 60),
            (trc("title block", "Mass, kg"), figures(f"{title.mass:.3g}"), 30),
        ],
        [
            (trc("title block", "Drive"), title.drive, 90),
            (trc("title block", "Drawn by"), f"pulsestand {version()}", 40),
            (trc("title block", "Checked by, and date"), "", 50),
        ],
    ]
    marks: list[Mark] = []
    for row, cells in enumerate(rows):
        left, top = 0.0, -row * _ROW
        for heading, text, width in cells:
            marks.append(rectangle(Box(left, top - _ROW, left + width, top), "thin"))
            marks.append(fitted(complex(left + 1, top - 2.8), heading, width - 2, 1.8))
            if text:
                marks.append(fitted(complex(left + 1, top - 8.4), text, width - 2, LETTER if row else 3.5))
            left += width
    return [*marks, rectangle(box_of(marks), "frame")]


def _packed(views: Sequence[Sequence[Mark]], fixed: Sequence[Box], room: Box) -> list[list[Mark]]:
    """Each as high and as far left as it goes, and then all towards the middle. Empty if they do not fit."""
    boxes: list[Box] = []

    def is_free(box: Box, others: Sequence[Box]) -> bool:
        inside = box.right <= room.right and box.bottom >= room.bottom
        return inside and not any(box.meets(other.grown(_GAP - 0.01)) for other in others)

    for shape in map(box_of, views):
        taken = [*fixed, *boxes]
        tops = sorted([room.top, *(box.bottom - _GAP for box in boxes)], reverse=True)
        lefts = sorted([room.left, *(box.right + _GAP for box in taken)])
        places = (Box(left, top - shape.height, left + shape.width, top) for top in tops for left in lefts)
        if not (place := next((place for place in places if is_free(place, taken)), None)):
            return []
        boxes.append(place)

    def shifted(by: complex) -> list[Box]:
        return [Box(b.left + by.real, b.bottom + by.imag, b.right + by.real, b.top + by.imag) for b in boxes]

    for way in (-1j, 1):
        slack = 0
        while all(is_free(box, fixed) for box in shifted(way * (slack + 2))):
            slack += 2
        boxes = shifted(way * slack / 2)
    return [
        moved(view, box.corners[0] - box_of(view).corners[0]) for view, box in zip(views, boxes, strict=True)
    ]
