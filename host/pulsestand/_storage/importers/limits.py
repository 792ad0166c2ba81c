"""How large a file may be."""

from pathlib import Path

from pulsesim.wording import figures, joined, tr

from ..._basics.errors import InputError

LARGEST_FILE = 4e9  # bytes, packed or unpacked
MOST_ROWS = 50_000_000
MOST_VALUES = 200_000_000
MOST_COLUMNS = 256


class TooLarge(InputError):
    """The file is over a limit, so its other sheets are not tried."""


def check_size(path: Path, rows: float, columns: int) -> None:
    """Raise TooLarge for a table with too many rows, columns or values."""
    if columns > MOST_COLUMNS:
        raise TooLarge(
            tr(
                "{path} has {columns} columns, and the limit is {most_columns}. Export fewer channels.",
                path=path,
                columns=_count(columns),
                most_columns=MOST_COLUMNS,
            )
        )
    if rows > MOST_ROWS or rows * columns > MOST_VALUES:
        problem = tr(
            "{path} has about {rows} rows of {columns} columns. "
            "The limits are {most_rows:,} rows and {most_values:,} values.",
            path=path,
            rows=_count(rows),
            columns=columns,
            most_rows=MOST_ROWS,
            most_values=MOST_VALUES,
        )
        remedy = (
            tr("Export a shorter part.")
            if rows > MOST_ROWS
            else tr("Export a shorter part, or fewer channels.")
        )
        raise TooLarge(joined([problem, remedy]))


def _count(number: float) -> str:
    return figures(f"{number:,.0f}" if number < 1e12 else f"{number:.2g}")


def check_bytes(path: Path, size: float, packed: bool = False) -> None:
    """Raise TooLarge for too many bytes. With `packed`, `size` is what the file unpacks to."""
    if size > LARGEST_FILE:
        limit = figures(f"{LARGEST_FILE / 1e9:g} GB")
        problem = (
            tr("{path} is over {limit} once unpacked, which is the limit.", path=path, limit=limit)
            if packed
            else tr("{path} is over {limit}, which is the limit.", path=path, limit=limit)
        )
        raise TooLarge(joined([problem, tr("Export a shorter part.")]))
