"""A page's table as Word's. One that is too wide goes on in further parts, each with the columns that name a row."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .markup import POINT, Xml, element, ems, paragraph, twips
from .source import has, text_of

_EM = 10 * POINT  # mm, as in look.xml
_MARGIN = 1.0  # mm, on each side of a cell
_PADDING = 2 * _MARGIN + 0.4
_LONGEST_WORD = 56.0  # mm: a longer one is broken
_READABLE = 36.0  # mm, for a column of sentences
_KEPT_WHOLE = 20  # rows: a longer table may go on over the page
_FIGURE = re.compile(r"[-−+<±≤≥]? ?\d.{0,24}")  # stays in one line

Inline = Callable[[Element, set[str]], list[Xml]]


@dataclass(frozen=True, eq=False)
class _Cell:
    source: Element
    row: int  # its first
    heads: bool
    looks: set[str]

    @property
    def text(self) -> str:
        return text_of(self.source)


class _Need(NamedTuple):
    """A column's width in mm, with all its lines broken and with none."""

    least: float
    most: float


def parts(table: Element, room: float, inline: Inline, has_note: bool) -> Iterator[Xml]:
    """Each is `room` mm wide. `inline` gives the runs of a cell, with the looks that its row has."""
    grid = _grid(table)
    if not grid:
        return
    needs = _needs(grid)
    split = _split(grid, needs, room)
    for columns in split:
        rows = [[row[column] for column in columns] for row in grid]
        widths = _shared([needs[column] for column in columns], room)
        yield _table(rows, widths, inline, has_note and columns is split[-1])


def _grid(table: Element) -> list[list[_Cell]]:
    """A cell stands at each place that it spans."""
    places: dict[tuple[int, int], _Cell] = {}
    head = [row for part in table.iter("thead") for row in part]
    rows = [row for row in table.iter("tr") if len(row)]
    for number, row in enumerate(rows):
        column = 0
        for source in row:
            while (number, column) in places:
                column += 1
            looks = {
                look
                for name, look in (("changed", "b"), ("missed", "i"))
                if has(source, name) or has(row, name)
            }
            cell = _Cell(source, number, row in head, looks)
            for down in range(int(source.get("rowspan", 1))):
                for across in range(int(source.get("colspan", 1))):
                    places[number + down, column + across] = cell
    count = max((column + 1 for _, column in places), default=0)
    return [
        [places.get((row, column)) or _Cell(Element("td"), row, False, set()) for column in range(count)]
        for row in range(len(rows))
    ]


def _need(cell: _Cell) -> _Need:
    size = _EM * (1.08 if cell.heads or "b" in cell.looks else 1)
    whole = ems(cell.text) * size
    if not cell.heads and _FIGURE.fullmatch(cell.text):
        return _Need(whole + _PADDING, whole + _PADDING)
    word = min(max(map(ems, cell.text.split(" "))) * size, _LONGEST_WORD)
    return _Need(max(word, min(whole / 3, _READABLE)) + _PADDING, whole + _PADDING)


def _needs(grid: list[list[_Cell]]) -> list[_Need]:
    found = []
    for column in zip(*grid, strict=True):
        shares = [[width / int(cell.source.get("colspan", 1)) for width in _need(cell)] for cell in column]
        found.append(_Need(*map(max, zip(*shares, strict=True))))
    return found


def _shared(needs: list[_Need], room: float) -> list[float]:
    """Short columns get all that they can use before long ones do."""
    widths = [need.least for need in needs]
    by_want = sorted(range(len(needs)), key=lambda column: needs[column].most - needs[column].least)
    for served, column in enumerate(by_want):
        share = max(room - sum(widths), 0) / (len(needs) - served)
        widths[column] = min(needs[column].most, widths[column] + share)
    return [width * room / sum(widths) for width in widths]


def _split(grid: list[list[_Cell]], needs: list[_Need], room: float) -> list[list[int]]:
    """The columns of each part. Those under one heading stay together, if they can."""

    def fit(columns: list[int]) -> bool:
        return sum(needs[column].least for column in columns) <= room

    every = list(range(len(needs)))
    if fit(every):
        return [every]
    names = [row[0].text for row in grid if not row[0].heads]
    keys = every[: 1 if len(set(names)) == len(names) else 2]
    groups: dict[_Cell, list[int]] = {}
    for column in every[len(keys) :]:
        groups.setdefault(grid[0][column], []).append(column)
    pieces = [
        piece
        for group in groups.values()
        for piece in ([group] if fit(keys + group) else [[n] for n in group])
    ]

    def packed(most: int) -> list[list[int]]:
        found = [list(keys)]
        for piece in pieces:
            held = len(found[-1]) - len(keys)
            if held and (held + len(piece) > most or not fit(found[-1] + piece)):
                found.append(list(keys))
            found[-1] += piece
        return found

    fewest = len(packed(len(every)))
    return next(even for most in range(1, len(every) + 1) if len(even := packed(most)) == fewest)


def _table(rows: list[list[_Cell]], widths: list[float], inline: Inline, has_note: bool) -> Xml:
    sizes, margin = list(map(twips, widths)), {"w": twips(_MARGIN), "type": "dxa"}
    table = element(
        "w:tbl",
        element(
            "w:tblPr",
            element("w:tblStyle", val="TableGrid"),
            element("w:tblW", w=sum(sizes), type="dxa"),
            element("w:jc", val="center"),
            element("w:tblLayout", type="fixed"),
            # Not in the style: a thesis has a Table Grid of its own, with wider margins.
            element("w:tblCellMar", element("w:left", **margin), element("w:right", **margin)),
        ),
        element("w:tblGrid", *(element("w:gridCol", w=size) for size in sizes)),
    )
    for number, cells in enumerate(rows):
        heads = cells[0].heads
        is_early = number == 0 or rows[number - 1][0].heads
        keep = len(rows) <= _KEPT_WHOLE or is_early or number + 2 == len(rows)
        keep = has_note if cells is rows[-1] else keep
        row = element(
            "w:tr", element("w:trPr", element("w:cantSplit"), element("w:tblHeader") if heads else None)
        )
        for cell in dict.fromkeys(cells):
            columns = [column for column, each in enumerate(cells) if each is cell]
            merge = "continue" if cell.row < number else "restart"
            properties = element(
                "w:tcPr",
                element("w:tcW", w=sum(sizes[column] for column in columns), type="dxa"),
                element("w:gridSpan", val=len(columns)) if columns[1:] else None,
                element("w:vMerge", val=merge) if int(cell.source.get("rowspan", 1)) > 1 else None,
                element("w:vAlign", val="center"),
            )
            is_text = has(cell.source, "text") or not columns[0]
            style = "TableHeading" if heads else "TableText" if is_text else "TableNumber"
            content = inline(cell.source, cell.looks) if cell.row == number else []
            row.append(element("w:tc", properties, paragraph(style, *content, keep=keep)))
        table.append(row)
    return table
