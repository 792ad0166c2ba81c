"""A column's cells as numbers, or as labels."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ...._basics.errors import InputError
from ...._basics.notices import Notice, notice
from ..table.cells import PLAIN, Dialect, with_thousands
from .header import label_of
from .rows import Cell

MOST_LABELS = 30

_EMPTY = re.compile(r"|[—–?]|#.*[!?]|#?n/a|nan", re.IGNORECASE)  # also among labels, where "none" is one
_SIGNS = {"+": 1.0, "-": -1.0, "−": -1.0, "–": -1.0, "0": 0.0}
_SPOILT = re.compile(r"\W*\d+[.,]\d|[$€£₴~≈] ?\d")  # a number with something about it, which is no label
_GROUPED = re.compile(r"[+−-]?[1-9]\d{0,2},\d{3}")


class Column(NamedTuple):
    """NaN stands for an empty cell. The values of a column of text are places among its `labels`."""

    name: str
    unit: str
    values: Floats
    labels: tuple[str, ...] = ()


def dialect_of(
    path: Path, cells: Sequence[Cell], delimiter: str | None, decimal: str | None, notes: list[Notice]
) -> Dialect:
    """How these cells write their numbers. Refuses a comma that may as well group thousands."""
    texts = [cell for cell in cells if isinstance(cell, str) and re.match(r"[+−-]?[\d.,]", cell)]
    if decimal:
        group = "," if decimal == "." else "."
        grouped = re.compile(rf"[+−-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+")
        marked = [text for text in texts if group in text and decimal not in text]
        return Dialect("\t", decimal, group if all(map(grouped.fullmatch, marked)) else "")
    dialect = with_thousands(Dialect("\t", ","), texts)
    commas = [text for text in texts if "," in text]
    if dialect.group:
        notes.append(notice("file.thousands", mark=dialect.group))
    elif commas and delimiter != ";" and all(map(_GROUPED.fullmatch, commas)):
        raise InputError(
            tr(
                "In {path}, the comma of {text!q} could mark decimals or thousands. Give the decimal mark, with "
                "--decimal , or --decimal .",
                path=path,
                text=commas[0],
            )
        )
    return dialect


def column_of(
    path: Path, name: str, unit: str, cells: dict[int, Cell], dialect: Dialect, may_be_text: bool
) -> Column:
    """`cells` are by their rows' numbers. One that is no number, among numbers, is refused and not guessed."""
    texts = {label_of(cell) for cell in cells.values()} - {""}
    if "+" in texts and texts <= _SIGNS.keys():  # a plan's matrix
        return Column(name, unit, np.array([_SIGNS.get(label_of(cell), math.nan) for cell in cells.values()]))
    counts = Counter(cell for cell in cells.values() if isinstance(cell, float) or not _EMPTY.fullmatch(cell))
    forms = {cell: PLAIN if isinstance(cell, float) else dialect.form(cell) for cell in counts}
    form = next((each for each in forms.values() if each and each.unit), PLAIN)
    numbers = {cell: cell if isinstance(cell, float) else dialect.value(form, cell) for cell in counts}
    odd = [cell for cell, number in numbers.items() if number is None]
    if not odd:
        values = np.array([numbers.get(cell, math.nan) for cell in cells.values()], float)
        return Column(name, form.unit or unit, values)
    with_digits = any(_SPOILT.match(label_of(cell)) for cell in odd)
    plain = sum(
        counts[cell] for cell, number in numbers.items() if number is not None and not math.isnan(number)
    )
    if not may_be_text or with_digits or plain >= sum(counts[cell] for cell in odd):
        row = next(row for row, cell in cells.items() if cell == odd[0])
        raise InputError(
            tr(
                "In row {row} of {path}, {name!q} is {text!q}, which is not a number. Correct that cell, or empty "
                "it to leave the row out.",
                row=row,
                path=path,
                name=name,
                text=odd[0],
            )
        )
    labels = {label_of(cell).casefold(): label_of(cell) for cell in reversed(counts)}
    if len(labels) > MOST_LABELS:
        raise InputError(
            tr(
                "In {path}, {name!q} has {texts} different texts, such as {example!q}. A factor may have {most}. "
                "Name another column, or write it as numbers.",
                path=path,
                name=name,
                texts=len(labels),
                example=odd[0],
                most=MOST_LABELS,
            )
        )
    places = {key: place for place, key in enumerate(sorted(labels))}
    values = np.array([places.get(label_of(cell).casefold(), math.nan) for cell in cells.values()], float)
    return Column(name, "", values, tuple(labels[key] for key in places))
