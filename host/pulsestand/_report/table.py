"""The table of points, as CSV."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from .run import NOTE, Run

__all__ = ["NOTE", "as_csv", "as_text", "columns_of"]


def columns_of(run: Run) -> dict[str, list[Any]]:
    rows = run.rows
    names = list(dict.fromkeys(key for row in rows for key in row)) or ["flow_lpm", "reached", "simulated"]
    return {
        name: [row.get(name) for row in rows]
        for name in sorted(names, key=lambda name: (name != "run", not name.startswith("target_")))
    }


def as_csv(run: Run, decimal_comma: bool = False) -> bytes:
    columns = columns_of(run)
    return as_text([columns, *zip(*columns.values(), strict=True)], decimal_comma).encode()


def as_text(rows: Iterable[Iterable[object]], decimal_comma: bool, ending: str = "\r\n") -> str:
    """The start of a CSV file, to be written as UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",", lineterminator=ending)
    for row in rows:
        writer.writerow([_cell(value, decimal_comma) for value in row])
    # Without the mark, Excel takes UTF-8 for the local code page.
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def _cell(value: object, decimal_comma: bool) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and decimal_comma:
        return repr(value).replace(".", ",")
    # A spreadsheet would run such a text as a formula.
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )
