"""A file's cells, in each way that it can be read."""

import csv
import io
import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pulsesim.wording import tr

from ...._basics.errors import InputError, cannot_read
from ...._basics.notices import Notice
from ...._inputs.toml import encoding_of
from ..detect import is_workbook, opened
from ..options import Reading
from ..sheets import select_sheets
from ..text.markup import is_markup, table_rows

Cell = str | float
Cells = Iterable[Sequence[object]]

LARGEST_FILE = 50_000_000  # bytes
MOST_ROWS = 101_000  # a regression's limit, and a heading

_UNSEEN = re.compile(r"[\0-\x08\x0e-\x1b\x7f\u200b\ufeff]")


class Rows(NamedTuple):
    """A sheet, or a text that is split at one delimiter. `cells` is read as it is needed, and only once."""

    sheet: str
    delimiter: str | None  # "" in a workbook, and None for runs of spaces
    cells: Iterator[list[Cell]]


def readings_of(
    path: Path, reading: Reading, notes: list[Notice], cells: Cells | None
) -> Generator[Rows, None, None]:
    """Each sheet of a workbook, or a text by each delimiter. Use one before you ask for the next."""
    if cells is not None:
        yield Rows("", "", _cleaned(path, cells))
        return
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise cannot_read(path, error) from None
    if len(data) > LARGEST_FILE:
        raise InputError(
            tr(
                "{path} is over {megabytes:g} MB, which is the limit. Give a table with a row for each trial.",
                path=path,
                megabytes=LARGEST_FILE / 1e6,
            )
        )
    if is_workbook(data):
        with opened(path, reading) as sheets:
            for sheet in select_sheets(path, sheets, reading.sheet):
                yield Rows(sheet.name, "", _cleaned(path, sheet.cells()))
        return
    text = data.decode(encoding_of(data), errors="replace").rstrip("\0\x1a")
    if re.search(r"[\0-\x08]", text):
        raise InputError(
            tr("{path} is neither a table of text nor a workbook. Save the table as CSV.", path=path)
        )
    if is_markup(text[:4096]):
        yield Rows("", "", _cleaned(path, table_rows(path, [text], reading.sheet, notes)))
        return
    if reading.sheet is not None:
        raise InputError(tr("{path} has no sheets. Leave out --sheet.", path=path))
    for delimiter in ("\t", ";", "|", ",", None):  # a comma comes late, as it may be the decimal mark
        lines = io.StringIO(text, newline=None)
        if delimiter is None:
            yield Rows("", None, _cleaned(path, map(str.split, lines)))
        elif delimiter in text:
            yield Rows(
                "", delimiter, _cleaned(path, csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
            )


def _cleaned(path: Path, rows: Cells) -> Iterator[list[Cell]]:
    rest = iter(rows)
    try:
        for row in islice(rest, MOST_ROWS):
            yield list(map(_cell, row))
        too_long = any(any(row) for row in rest)
    except csv.Error:
        raise InputError(
            tr(
                "{path} has a very long cell, or a quote that never ends. Mend that, and save it again.",
                path=path,
            )
        ) from None
    if too_long:
        raise InputError(
            tr(
                "{path} has over {most_rows:,} rows, which is the limit. Give a table with a row for each trial.",
                path=path,
                most_rows=MOST_ROWS,
            )
        )


def _cell(cell: object) -> Cell:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = "" if cell is None else " ".join(_UNSEEN.sub("", str(cell)).split())
    return re.sub(r"^'(?=[=+@-])", "", text)  # which keeps a spreadsheet from running our texts
