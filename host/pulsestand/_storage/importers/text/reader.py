"""CSV, TSV, oscilloscopes' exports and LabVIEW's LVM, read in pieces so that memory stays linear."""

import datetime
import functools
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, repeat
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ...._basics.errors import InputError
from ...._basics.notices import Notice, notice, warn
from ...._basics.waveforms import Signal, Signals
from ...._inputs.toml import encoding_of
from ..limits import MOST_COLUMNS, check_size
from ..options import Reading
from ..table.cells import PLAIN, Dialect
from ..table.columns import to_signals
from ..table.header_rate import named_interval
from ..table.label_units import seconds_in
from ..table.time_column import Column, keeps_pace
from .arrow import is_installed, plain_columns, read_ahead
from .heading import is_cut
from .layout import Layout, find_layout
from .markup import is_markup, table_rows
from .transpose import transposed

_HEAD = 1 << 18  # characters in which the table must start
_HEAD_LINES = 2000  # the same, where lines come one by one
_PIECE = 1 << 22
_COLUMNAR_FROM = 250_000  # rows; fewer do not repay the import of Arrow
_SLOW_FROM = 1_000_000  # rows, from which Arrow saves a second or more
_PIECE_LINES = 50_000
_FEW_LINES = 64
_ROOM = 1.25  # times the rows that are expected, so that the columns seldom have to move
_NONE = 1e37  # 9.9e37 is an oscilloscope's word for "none"
_LARGEST_SIDEWAYS = 50e6  # bytes, where signals lie in rows


def read_text(path: Path, reading: Reading) -> Signals:
    """The signals of a text file, whatever its encoding and dialect."""
    with path.open("rb") as raw:
        encoding = encoding_of(raw.read(_HEAD))
    with path.open(encoding=encoding, errors="replace") as file:
        head = file.read(_HEAD)
        if is_markup(head):
            notes: list[Notice] = []
            pieces = chain([head], iter(lambda: file.read(_HEAD), ""))
            signals = read_rows(path, table_rows(path, pieces, reading.sheet, notes), reading)
            signals.warnings += notes
            return signals
        lines = head.split("\n")
        if len(head) == _HEAD:
            if len(lines) <= MOST_COLUMNS and path.stat().st_size <= _LARGEST_SIDEWAYS:
                return _read_lines(path, (head + file.read()).split("\n"), reading, may_be_cut=True)
            if len(lines.pop()) > _HEAD / 2:
                raise InputError(
                    tr(
                        "{path} has very long lines. Signals in rows are read up to {megabytes:g} MB. Export it "
                        "with a row for each sample.",
                        path=path,
                        megabytes=_LARGEST_SIDEWAYS / 1e6,
                    )
                )
        rows = path.stat().st_size / max(1, len(head.encode(encoding, "replace"))) * len(lines)
        lines = [line.rstrip("\0\x1a") for line in lines]
        if len(head) < _HEAD and len(lines) <= MOST_COLUMNS:
            return _read_lines(path, lines, reading, may_be_cut=True)

        columnar = rows >= _COLUMNAR_FROM and is_installed()
        if rows >= _SLOW_FROM and not columnar:
            warn(notice("file.slow_without_arrow"))
        table = _Table(path, find_layout(path, lines, reading), 0.9 * rows)
        table.add_text(_pieces(path, file, table.layout.first_line), columnar)
    return _signals(path, table, lines, reading)


def read_rows(path: Path, rows: Iterable[Iterable[object]], reading: Reading) -> Signals:
    """A table of cells, such as a workbook's sheet. Its header is found as in a text file.

    A cell is text, a number, None, or a datetime, date, time or timedelta. The limits of size hold.
    """
    return _read_lines(path, ("\t".join(map(_text, row)) for row in rows), reading)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(cell)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if cell is None else " ".join(str(cell).replace('"', "").split())


def _read_lines(path: Path, lines: Iterable[str], reading: Reading, may_be_cut: bool = False) -> Signals:
    """Lines that can be passed only once. The signals may lie in columns or in rows."""
    rest = iter(lines)
    head = list(islice(rest, _HEAD_LINES))
    if len(head) < _HEAD_LINES and (turned := transposed(path, head, reading.decimal)):
        head, rest = turned[:_HEAD_LINES], iter(turned[_HEAD_LINES:])
        may_be_cut = False
    if max(map(len, head), default=0) > _HEAD:
        raise InputError(
            tr(
                "{path} has a line of over {most} characters. It needs a row for each sample.",
                path=path,
                most=_HEAD,
            )
        )
    table = _Table(path, find_layout(path, head, reading))
    data = chain(head[table.layout.first_line :], rest)
    while piece := list(islice(data, _PIECE_LINES)):
        if may_be_cut and len(piece) < _PIECE_LINES:
            piece[-1] = table.unless_cut(piece[-1])
        table.add(piece)
    return _signals(path, table, head, reading)


def _signals(path: Path, table: "_Table", head: list[str], reading: Reading) -> Signals:
    """Of a table that has been filled. `head` is the lines that its layout was found in."""
    layout = table.layout
    if table.rows < 2:
        raise InputError(tr("{path} holds fewer than two rows of numbers. Export it again.", path=path))
    notes = []
    if table.skipped:
        notes.append(notice("file.skipped_lines", count=table.skipped))
    if table.half_line:
        notes.append(notice("file.half_line", line=table.half_line))
    if table.unread:
        notes.append(notice("file.unread_cells", count=table.unread))
    if group := layout.dialect.group:
        notes.append(notice("file.thousands", mark=group))
    header, start = layout.header, head[: layout.first_line + 1]
    cells = layout.dialect.split(start[-1])
    if not reading.rate and any(re.fullmatch(r"\d+:\d\d", cell) for cell in cells):
        notes.append(notice("time.minutes"))
    columns = list(map(Column, header.names, header.units, table.columns()))
    if header.intervals:
        columns = _at_one_rate(columns, header.intervals, notes)
    named = reading.rate if isinstance(reading.rate, str) else ""
    if named and named not in header.names and (interval := named_interval(named, start, layout.dialect)):
        reading = replace(reading, rate=1 / interval)
    return to_signals(path, columns, reading, header.stated, notes)


def _at_one_rate(
    columns: list[Column], intervals: tuple[float | None, ...], notes: list[Notice]
) -> list[Column]:
    """The signals of a file whose columns each have their own interval."""
    shortest = min(filter(None, intervals))
    even = []
    for column, interval in zip(columns, intervals, strict=True):
        if not interval or seconds_in(column.unit) or column.values.dtype.kind == "m":
            continue
        rows = np.arange(len(column.values))
        if interval > shortest:
            notes.append(notice("file.slower_column", name=column.name, rate=1 / interval))
        even.append(column._replace(values=np.interp(rows * (shortest / interval), rows, column.values)))
    return even


def _pieces(path: Path, file: TextIO, first: int) -> Iterator[str]:
    file.seek(0)
    for _ in range(first):
        file.readline()
    while piece := file.read(_PIECE):
        rest = file.readline(_HEAD)
        if len(rest) == _HEAD:
            raise InputError(
                tr(
                    "{path} has a line of over {most} characters. It needs a row for each sample.",
                    path=path,
                    most=_HEAD,
                )
            )
        yield piece + rest


def _numbers(
    lines: list[str], dialect: Dialect, columns: list[int], converters: dict[Any, Any] | None
) -> Floats:
    """For lines that are all data. Any other line raises ValueError."""
    if dialect.group not in ("", dialect.delimiter):
        lines = [line.replace(dialect.group, "") for line in lines]
    if dialect.decimal == "," and dialect.delimiter != ",":
        lines = [line.replace(",", ".") for line in lines]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "loadtxt: input contained no data")
        return np.loadtxt(
            lines,
            delimiter=dialect.delimiter,
            usecols=columns,
            converters=converters,
            quotechar='"',
            ndmin=2,
            comments=None,
        )


class _Table:
    def __init__(self, path: Path, layout: Layout, rows: float = 0) -> None:
        """`rows` is about how many to make room for."""
        check_size(path, rows, len(layout.forms))
        self._path, self.layout = path, layout
        self.rows = self.skipped = self.unread = 0
        self._converters = {
            column: functools.partial(self._strict, column)
            for column, form in layout.forms.items()
            if form != PLAIN
        }
        self.half_line = ""
        self._holes: list[int] = []  # for each line that was skipped, the row that follows it
        self._types = [float if column in layout.exact else np.float32 for column in layout.forms]
        self._columns: list[Signal] = [np.empty(int(_ROOM * rows), kind) for kind in self._types]

    def add(self, lines: list[str]) -> None:
        if self.layout.labview:  # each segment may repeat the header
            lines = [line for line in lines if line and not (line[0].isalpha() or line[0] == "*")]
        self._parse(lines)

    def add_text(self, pieces: Iterator[str], columnar: bool) -> None:
        """Each piece holds whole lines."""
        pieces = map(self.unless_cut, pieces)
        tried = read_ahead(self._plain, pieces) if columnar else zip(pieces, repeat(None))
        for text, columns in tried:
            if columns is None:
                self.add(text.split("\n"))
            else:
                self._keep(columns)

    def unless_cut(self, text: str) -> str:
        """Without half a last line, as a file has that was copied while it was being written."""
        start = text.rfind("\n") + 1
        last = text[start:].rstrip("\0\x1a")
        if not is_cut(last, self.layout.typical, self.layout.dialect):
            return text
        self.half_line = last
        return text[:start]

    def _lost_rows(self) -> list[int]:
        """The skipped lines that stood for a sample, as the time shows. A remark between two samples does not."""
        holes, counts = np.unique([row for row in self._holes if 0 < row < self.rows], return_counts=True)
        for values in self._columns if len(holes) else []:
            if values.dtype == float and keeps_pace(time := values[: self.rows]):
                step = np.nanmedian(np.diff(time))
                lost = abs(time[holes] - time[holes - 1] - (counts + 1) * step) < abs(step) / 2
                return list(np.repeat(holes[lost], counts[lost]))
        return []

    def columns(self) -> Iterator[Any]:
        lost = self._lost_rows()
        for form in self.layout.forms.values():
            values = self._columns.pop(0)[: self.rows]
            values = np.insert(values, lost, np.nan) if lost else values
            yield np.round(np.clip(values, -4e9, 4e9) * 1e9).astype("m8[ns]") if form.clock else values

    def _plain(self, text: str) -> list[Signal] | None:
        """Runs in other threads, so it changes nothing."""
        if self._converters or (self.layout.labview and re.search(r"\n[A-Za-z*]", "\n" + text)):
            return None
        columns = plain_columns(text, self.layout.dialect, list(self.layout.forms))
        return None if columns is None else self._narrowed(columns)

    def _narrowed(self, columns: Iterable[Floats]) -> list[Signal]:
        narrowed = []
        for values, kind in zip(columns, self._types, strict=True):
            if not -_NONE < values.min(initial=0) <= values.max(initial=0) < _NONE:
                values[~(abs(values) < _NONE)] = np.nan
            narrowed.append(np.ascontiguousarray(values, kind))
        return narrowed

    def _keep(self, columns: list[Signal]) -> None:
        end = self.rows + len(columns[0])
        check_size(self._path, end, len(columns))
        for place, values in enumerate(columns):
            if end > len(self._columns[place]):
                full, self._columns[place] = self._columns[place], np.empty(int(_ROOM * end), values.dtype)
                self._columns[place][: self.rows] = full[: self.rows]
            self._columns[place][self.rows : end] = values
        self.rows = end

    def _strict(self, column: int, cell: str) -> float:
        value = self.layout.dialect.value(self.layout.forms[column], cell)
        if value is None:
            raise ValueError(cell)
        return value

    def _parse(self, lines: list[str]) -> None:
        columns = list(self.layout.forms)
        try:
            values = _numbers(lines, self.layout.dialect, columns, self._converters or None)
        except ValueError:
            if len(lines) > _FEW_LINES:  # close in on the odd line, so that the rest stays fast
                step = math.ceil(len(lines) / 16)
                for start in range(0, len(lines), step):
                    self._parse(lines[start : start + step])
                return
            rows: list[list[float]] = []
            for line in lines:
                if row := self._row(line, self.rows + len(rows)):
                    rows.append(row)
            values = np.array(rows, float).reshape(-1, len(columns))
        self._keep(self._narrowed(values.T))

    def _row(self, line: str, place: int) -> list[float] | None:
        dialect = self.layout.dialect
        cells = dialect.split(line.strip("\0\x1a"))
        numbers = [
            dialect.value(form, cells[column]) if column < len(cells) else math.nan
            for column, form in self.layout.forms.items()
        ]
        row = [math.nan if number is None else number for number in numbers]
        if numbers[0] is None or all(map(math.isnan, row)):
            if any(cells):
                self.skipped += 1
                self._holes.append(place)
            return None
        self.unread += numbers.count(None)
        return row
