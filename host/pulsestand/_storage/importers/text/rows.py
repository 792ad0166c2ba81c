"""A table of cells, such as a workbook's sheet. Its header is found as in a text file."""

import datetime
from collections.abc import Iterable
from pathlib import Path

from ...._basics.waveforms import Signals
from ..options import Reading
from .reader import read_stream


def read_rows(path: Path, rows: Iterable[Iterable[object]], reading: Reading) -> Signals:
    """A cell is text, a number, None, or a datetime, date, time or timedelta. The limits of size hold."""
    return read_stream(path, ("\t".join(map(_text, row)) for row in rows), reading)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(cell)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if cell is None else " ".join(str(cell).replace('"', "").split())
