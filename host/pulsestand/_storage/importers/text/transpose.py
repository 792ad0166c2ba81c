"""Signals that lie in rows, turned into columns."""

import re
from itertools import zip_longest
from pathlib import Path

from ..limits import MOST_COLUMNS, check_size
from ..table.cells import likeliest_dialect

_FEWEST_SAMPLES = 32
_SAMPLE = 2000  # characters of a row that tell its dialect


def transposed(path: Path, lines: list[str], decimal: str | None) -> list[str] | None:
    """The same table with a row for each sample, or None if it has that already."""
    lines = [line for line in lines if line.strip()]
    if len(lines) > MOST_COLUMNS:
        return None
    long = [line for line in lines if len(re.findall(r"\d[\s,;|\"]", line[:_SAMPLE])) >= _FEWEST_SAMPLES]
    if not long:
        return None
    dialect = likeliest_dialect([line[:_SAMPLE] for line in long[:8]], decimal)
    long = [line for line in long if len(dialect.numeric(line[:_SAMPLE])) >= _FEWEST_SAMPLES]
    rows = [dialect.split(line.strip("[] ")) for line in long]
    if not rows or len(rows[0]) < 4 * len(rows):
        return None
    check_size(path, max(map(len, rows)), len(rows))
    turned = ("\t".join(cells) for cells in zip_longest(*rows, fillvalue=""))
    header = lines[: lines.index(long[0])]
    return header + [
        line.replace(",", ".") if re.match(r"[-+\d]", line) and dialect.decimal == "," else line
        for line in turned
    ]
