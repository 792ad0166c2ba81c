"""The table of points, as CSV."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from .run import Run


def columns_of(run: Run) -> dict[str, list[Any]]:
    """The table by columns, with None where a point lacks one. The run, its serial and the targets come first."""
    rows = run.rows
    names = list(dict.fromkeys(key for row in rows for key in row)) or ["flow_lpm", "reached", "simulated"]
    return {
        name: [row.get(name) for row in rows]
        for name in sorted(
            names, key=lambda name: (name != "run", name != "serial", not name.startswith("target_"))
        )
    }


def as_csv(run: Run, decimal_comma: bool = False) -> bytes:
    """In UTF-8. With `decimal_comma`, semicolons part the cells."""
    columns = columns_of(run)
    return as_text([columns, *zip(*columns.values(), strict=True)], decimal_comma).encode()


def as_text(rows: Iterable[Iterable[object]], decimal_comma: bool, ending: str = "\r\n") -> str:
    """The start of a CSV file, to be written as UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",", lineterminator=ending)
    for row in rows:
        writer.writerow([_cell(value, decimal_comma) for value in row])
    # Without the byte order mark, Excel takes UTF-8 for the local code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _cell(value: object, decimal_comma: bool) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and decimal_comma:
        return repr(value).replace(".", ",")
    # A spreadsheet would run such a text as a formula.
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )
