"""Tables in HTML or in Excel's XML of 2003, which many programs write under the name .xls."""

import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from pathlib import Path

from pulsesim.wording import tr

from ...._basics.errors import InputError, quoted
from ...._basics.notices import Notice, notice
from ..limits import MOST_COLUMNS

Row = list[str]

_LONGEST_TAG = 1 << 22


def is_markup(head: str) -> bool:
    """Whether a text that starts so is HTML, Excel's XML or SVG."""
    return head.lstrip().startswith("<") and bool(re.search(r"<(html|table|\w*:?workbook|svg)\b", head, re.I))


def table_rows(path: Path, pieces: Iterable[str], sheet: str | None, notes: list[Notice]) -> Iterator[Row]:
    """The cells of each row, from the chosen sheet or else the first."""
    parser = _Tables(sheet)
    for piece in pieces:
        try:
            parser.feed(piece)
        except (AssertionError, ValueError):
            raise InputError(tr("The HTML in {path} is damaged. Save the table as CSV.", path=path)) from None
        if len(parser.rawdata) > _LONGEST_TAG:
            raise InputError(
                tr("The HTML in {path} has a tag that never ends. Save the table as CSV.", path=path)
            )
        yield from parser.rows
        parser.rows.clear()
    parser.end_row()
    yield from parser.rows
    listed = ", ".join(map(quoted, parser.sheets[:20]))
    if parser.sheets and not parser.taken:
        raise InputError(
            tr(
                "{path} has no sheet {sheet!q}. Give --sheet one of: {listed}.",
                path=path,
                sheet=sheet,
                listed=listed,
            )
        )
    if not parser.count:
        raise InputError(
            tr(
                "{path} is a page or a picture with no table. Give the file that holds the samples.",
                path=path,
            )
        )
    if len(parser.sheets) > 1 and sheet is None:
        notes.append(notice("file.first_sheet", sheets=listed))


class _Tables(HTMLParser):
    def __init__(self, sheet: str | None) -> None:
        super().__init__()
        self.rows: list[Row] = []  # not yet passed on
        self.sheets: list[str] = []
        self.count = 0
        self.taken = False
        self._wish = (sheet or "1").casefold()
        self._cells: list[list[str]] = []
        self._wanted, self._inside, self._spanned = True, False, 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {key.rpartition(":")[2]: value or "" for key, value in attrs}
        if tag == "worksheet":
            self.end_row()
            self.sheets.append(given.get("name", ""))
            name_and_number = self.sheets[-1].casefold(), str(len(self.sheets))
            self._wanted = not self.taken and self._wish in name_and_number
            self.taken |= self._wanted
        elif tag in ("tr", "row"):
            self.end_row()
        elif tag in ("td", "th", "cell"):
            place = max(len(self._cells) + self._spanned, _count(given.get("index")) - 1)
            self._cells += [[] for _ in range(place + 1 - len(self._cells))]
            self._spanned = max(_count(given.get("colspan")) - 1, _count(given.get("mergeacross")))
            self._inside = True
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.rpartition(":")[2] in ("td", "th", "cell", "data", "tr", "table"):
            self._inside = False

    def handle_data(self, data: str) -> None:
        if self._inside:
            self._cells[-1].append(data)

    def end_row(self) -> None:
        if self._cells and self._wanted:
            self.rows.append(["".join(cell) for cell in self._cells])
            self.count += 1
        self._cells, self._inside, self._spanned = [], False, 0


def _count(text: str | None) -> int:
    return min(int(text), MOST_COLUMNS) if text and re.fullmatch(r"[0-9]{1,6}", text) else 0
