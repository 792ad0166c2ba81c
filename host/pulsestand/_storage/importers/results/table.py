"""Reads the named columns of a table of results."""

import contextlib
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pulsesim.wording import joined, tr

from ...._basics.errors import InputError, quoted
from ...._basics.notices import Notice, notice
from ..options import Reading
from ..sheets import some_of
from ..table.label_units import known_unit, spelt
from .header import Header, Match, Names, label_of, name_and_unit
from .rows import Cell, Cells, Rows, readings_of
from .values import Column, column_of, dialect_of

_HEAD = 200  # rows in which the labels must stand
_MOST_NAMES = 100
_MOST_NAMED = 30
_SUMMARY = re.compile(
    r"(grand |sub)?total|sum|mean|average|разом|[ву]сього|сума|середнє|итого|всего|сумма|среднее|summe|mittelwert",
    re.IGNORECASE,
)


class Results:
    """The rows under the first labels that have all these names. Any title above them is passed over."""

    def __init__(
        self, path: Path, responses: Names, factors: Names, reading: Reading, cells: Cells | None = None
    ) -> None:
        """`cells` stand in for the file's own."""
        self.path, self._decimal = path, reading.decimal
        self.notes: list[Notice] = []
        for names in (responses, factors):
            if (
                not 0
                < len(re.findall(r"[^,;\s][^,;]*", names) if isinstance(names, str) else names)
                <= _MOST_NAMES
            ):
                raise InputError(
                    tr(
                        "Name a response, and from 1 to {most_names} factors, "
                        "as in --response Ra --factors feed,speed.",
                        most_names=_MOST_NAMES,
                    )
                )
        with contextlib.closing(readings_of(path, reading, self.notes, cells)) as readings:
            found = _find(path, readings, responses, factors)
            self.header, self.responses, self.factors = found.header, found.responses, found.factors
            self._delimiter = found.rows.delimiter
            self._rows = self._filled(enumerate(found.rows.cells, found.number + 1))
            if found.rows.sheet and (
                others := [rows.sheet for rows in readings if _best(rows, responses, factors).whole]
            ):
                listed = ", ".join(map(quoted, others[:_MOST_NAMED]))
                self.notes.append(notice("file.chosen_sheet", name=found.rows.sheet, others=listed))
        self._units = self._take_units()
        self.numbers = list(self._rows)  # of the rows, as a spreadsheet counts them
        named = [
            cell for match in self.responses + self.factors for cell in self._cells(match.places[0]).values()
        ]
        self._dialect = dialect_of(path, named, self._delimiter, self._decimal, self.notes)

    def column(self, match: Match, may_be_text: bool = False) -> Column:
        (place,) = match.places
        unit = self._units.get(place) or name_and_unit(self.header.labels[place])[1]
        return column_of(self.path, match.name, unit, self._cells(place), self._dialect, may_be_text)

    def texts(self, label: str) -> list[str]:
        """Of the column with just this label, or nothing if there is none."""
        labels = self.header.labels
        return list(map(label_of, self._cells(labels.index(label)).values())) if label in labels else []

    def _cells(self, place: int) -> dict[int, Cell]:
        return {number: row[place] if place < len(row) else "" for number, row in self._rows.items()}

    def _filled(self, rows: Iterator[tuple[int, list[Cell]]]) -> dict[int, list[Cell]]:
        """Without empty rows, remarks, sums and repeated labels. A row out of step with the labels is refused."""
        width, kept, sums = len(self.header.labels), {}, []
        for number, row in rows:
            texts = [label_of(cell) for cell in row if cell != ""]
            if not texts or (len(texts) == 1 and not re.fullmatch(r"[-+−\d.,]+", texts[0])):
                continue
            if re.fullmatch("#( .*)?", texts[0]) or Header(row).labels == self.header.labels:
                continue
            if _SUMMARY.fullmatch(texts[0].rstrip(": ")):
                sums.append(number)
                continue
            if any(cell != "" for cell in row[width:]) or (self._delimiter is None and len(row) < width):
                remedy = (
                    tr("With decimal commas, part the cells by semicolons.")
                    if self._delimiter == ","
                    else tr("Give each column a label, and save the table as CSV.")
                )
                problem = tr(
                    "Row {number} of {path} has {cells} cells under {labels} labels.",
                    number=number,
                    path=self.path,
                    cells=len(row),
                    labels=width,
                )
                raise InputError(joined([problem, remedy]))
            kept[number] = row
        self.notes += [notice("file.summary_rows", count=len(sums), first=sums[0])] if sums else []
        return kept

    def _take_units(self) -> dict[int, str]:
        """From a row of them under the labels, which is then no row of data."""
        number, row = next(iter(self._rows.items()), (0, []))
        cells = dict(enumerate(map(label_of, row)))
        named = [cells.get(match.places[0], "") for match in self.responses + self.factors]
        if any(re.match(r"[+−-]?[.,]?\d(?!/| to )", cell) for cell in named):
            return {}
        if not any(known_unit(cell) or cell.startswith(("(", "[")) for cell in named):
            return {}
        del self._rows[number]
        return {place: spelt(cell).strip("-") for place, cell in cells.items()}


class _Labels(NamedTuple):
    rows: Rows
    number: int
    header: Header
    responses: list[Match]
    factors: list[Match]

    @property
    def whole(self) -> bool:
        return all(match.places for match in self.responses + self.factors)

    @property
    def likelihood(self) -> tuple[int, bool, int]:
        worded = _words(self.header)
        found = sum(bool(match.places) for match in self.responses + self.factors)
        return found if worded else 0, self.rows.delimiter is not None and worded > 1, worded


def _words(header: Header) -> int:
    return sum(bool(re.match(r"[^\W\d]", label)) for label in header.labels)


def _best(rows: Rows, responses: Names, factors: Names) -> _Labels:
    """The first row that has all the names, and then no further row is read. Or else the one most like labels."""
    seen: list[_Labels] = []
    for number, row in enumerate(islice(rows.cells, _HEAD), 1):
        header = Header(row)
        if not _words(header) and any(_words(labels.header) > 1 for labels in seen):
            continue  # numbers under labels are data, even where the names that were given are numbers
        seen.append(_Labels(rows, number, header, header.matches(responses), header.matches(factors)))
        if seen[-1].whole:
            return seen[-1]
    nothing = Header([])
    seen.append(_Labels(rows, 0, nothing, nothing.matches(responses), nothing.matches(factors)))
    return max(seen, key=lambda labels: labels.likelihood)


def _find(path: Path, readings: Iterator[Rows], responses: Names, factors: Names) -> _Labels:
    seen = []
    for rows in readings:
        seen.append(found := _best(rows, responses, factors))
        if found.whole:
            _check_distinct(path, found)
            return found
    found = max(seen, key=lambda labels: labels.likelihood)
    labels = [label for label in found.header.labels if label]
    missing = next(match.name for match in found.responses + found.factors if not match.places)
    if not found.likelihood[2]:
        raise InputError(
            tr(
                "{path} has no row of labels. Write each column's name above it, such as {missing!q}.",
                path=path,
                missing=missing,
            )
        )
    labels.sort(key=lambda label: missing.casefold() not in label.casefold())
    listed = some_of(list(map(quoted, labels[:_MOST_NAMED])), len(labels))
    raise InputError(
        tr(
            "{path} has no column {missing!q}. Name one of: {listed}.",
            path=path,
            missing=missing,
            listed=listed,
        )
    )


def _check_distinct(path: Path, found: _Labels) -> None:
    taken = set()
    for name, places in found.responses + found.factors:
        if len(places) > 1:
            listed = ", ".join(quoted(found.header.labels[place]) for place in places[:_MOST_NAMED])
            raise InputError(
                tr(
                    "{name!q} fits several columns of {path}: {listed}. Give a whole label, or rename a column.",
                    name=name,
                    path=path,
                    listed=listed,
                )
            )
        if places[0] in taken:
            raise InputError(
                tr("{name!q} is named twice. Name it once, as the response or as a factor.", name=name)
            )
        taken.add(places[0])
