"""How large a file may be."""

from pathlib import Path

from ..._basics.errors import InputError

LARGEST_FILE = 4e9  # bytes, packed or unpacked
MOST_ROWS = 50_000_000
MOST_VALUES = 200_000_000
MOST_COLUMNS = 256


class TooLarge(InputError):
    """The file is over a limit, so its other sheets are not tried."""


def check_size(path: Path, rows: float, columns: int) -> None:
    """Raise TooLarge for a table with too many rows, columns or values."""
    if rows > MOST_ROWS or rows * columns > MOST_VALUES or columns > MOST_COLUMNS:
        raise TooLarge(
            f"{path} has about {rows:,.0f} rows of {columns} columns. The limits are {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS} columns and {MOST_VALUES:,} values. Export a shorter part."
        )


def check_bytes(path: Path, size: float, packed: bool = False) -> None:
    """Raise TooLarge for too many bytes. With `packed`, `size` is what the file unpacks to."""
    if size > LARGEST_FILE:
        raise TooLarge(
            f"{path} is over {LARGEST_FILE / 1e9:g} GB{' once unpacked' if packed else ''}, which is the limit. "
            "Export a shorter part."
        )
