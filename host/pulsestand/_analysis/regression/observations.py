"""What a regression is made from, and which of it can be used."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice

Places = NDArray[np.intp]

MOST_ROWS = 100_000
MOST_FACTORS = 15
_LARGEST = 1e30  # its fourth power, and that of its inverse, still fit into a float
_DIGITS = 12  # settings that agree so far are equal: a spreadsheet's 0.1 + 0.2 is its 0.3
_MOST_NAMED = 12


@dataclass(frozen=True)
class Factor:
    """`levels` are the values that are coded -1 and +1. Without them, these are its lowest and its highest.

    A factor that is text has `labels`, and its settings are their places: 0, 1, ...
    """

    name: str
    unit: str = ""
    levels: tuple[float, float] | None = None
    labels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Observations:
    """One response at each row of settings, in the units that are named. A row with a NaN is left out.

    Rows with equal settings are replicates, so give the targets and not the measured values.
    """

    factors: Sequence[Factor]
    settings: Floats  # a row for each observation, and a column for each factor
    values: Floats
    response: str
    unit: str = ""
    predicted: Floats | None = None  # by the drive's model, for each row; NaN where it gives none
    numbers: Sequence[int] = ()  # by which the user knows the rows; by default 1, 2, ...


def some_of(names: Sequence[object]) -> list[str]:
    """As many as a warning can name."""
    return [
        *(name if isinstance(name, str) else str(name) for name in names[:_MOST_NAMED]),
        *(["…"] if len(names) > _MOST_NAMED else []),
    ]


def groups_of(settings: Floats) -> tuple[Places, Places]:
    """The first row of each distinct setting, and each row's place among those."""
    scale = np.where(settings.any(0), abs(settings).max(0, initial=0), 1)
    _, first, group = np.unique(
        np.round(settings / scale, _DIGITS) + 0.0, axis=0, return_index=True, return_inverse=True
    )
    return first, group.ravel()


def usable(given: Observations) -> tuple[Observations, list[Notice]]:
    """The whole rows, and the factors that vary in them. Each factor gets its levels, and each row its number."""
    settings, values = np.asarray(given.settings, float), np.asarray(given.values, float)
    if len(values) > MOST_ROWS or len(given.factors) > MOST_FACTORS:
        raise InputError(
            tr(
                "A regression takes at most {rows:,} rows and {factors} factors. Give fewer.",
                rows=MOST_ROWS,
                factors=MOST_FACTORS,
            )
        )
    numbers = np.array(given.numbers if len(given.numbers) else range(1, len(values) + 1))
    whole = np.isfinite(settings).all(1) & np.isfinite(values)
    if whole.sum() < 2:
        raise InputError(
            tr(
                "Fewer than two rows have {response!q} and every factor. Fill the empty cells, or name other columns.",
                response=given.response,
            )
        )
    notices = [] if whole.all() else [_left_out(settings, whole, numbers)]
    settings, values = settings[whole], values[whole]
    _check_size(given.response, values)
    if not _varies(values):
        raise InputError(
            tr(
                "{response!q} is {value:g} in every row, so no factor acts on it. Name another response.",
                response=given.response,
                value=values[0],
            )
        )
    factors, columns = [], []
    for factor, column in zip(given.factors, settings.T, strict=True):
        _check_size(factor.name, np.r_[column, factor.levels or ()])
        if not _varies(column):
            notices.append(notice("regression.constant_factor", name=factor.name))
        elif factor.labels:
            present, places = np.unique(column, return_inverse=True)
            factors.append(replace(factor, labels=tuple(factor.labels[int(place)] for place in present)))
            columns.append(places.astype(float))
        else:
            low, high = factor.levels or (column.min(), column.max())
            if not _varies(np.array([low, high])):
                raise InputError(
                    tr(
                        "Both levels of {factor!q} are {level:g}. Give two that differ.",
                        factor=factor.name,
                        level=low,
                    )
                )
            factors.append(replace(factor, levels=(float(low), float(high))))
            columns.append(column)
    if not factors:
        raise InputError(tr("No factor changes from row to row. Name the columns that were varied."))
    kept = replace(
        given,
        factors=factors,
        settings=np.column_stack(columns),
        values=values,
        predicted=None if given.predicted is None else np.asarray(given.predicted, float)[whole],
        numbers=numbers[whole].tolist(),
    )
    return kept, notices


def _varies(values: Floats) -> bool:
    return len(groups_of(values[:, None])[0]) > 1


def _check_size(name: str, values: Floats) -> None:
    largest = abs(values).max()
    if largest and not 1 / _LARGEST <= largest <= _LARGEST:
        raise InputError(
            tr(
                "{name!q} reaches {largest:g}. The limits are {least:g} and {most:g}. "
                "Check its values, or give them in another unit.",
                name=name,
                largest=largest,
                least=1 / _LARGEST,
                most=_LARGEST,
            )
        )


def _left_out(settings: Floats, whole: NDArray[np.bool_], numbers: Places) -> Notice:
    rows = list(dict.fromkeys(numbers[~whole].tolist()))
    planned = settings[np.isfinite(settings).all(1)]
    lost = len(groups_of(planned)[0]) - len(groups_of(settings[whole])[0])
    said = notice("regression.left_out", count=len(rows), rows=some_of(rows))
    return said + (notice("regression.lost_settings", count=lost) if lost else None)
