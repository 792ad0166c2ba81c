"""How many measurements a point needs, and which of them to set aside."""

import math
from fractions import Fraction

import numpy as np
from scipy.special import stdtrit

from pulsesim.arrays import Floats
from pulsesim.wording import Text, joined, tr, unit_symbol

MOST_OUTLIERS = 2

_SIGNIFICANCE = 0.01
_FEWEST = 5  # measurements, for the test to mean anything
# The columns that are tested: frequency, highest pressure and stroke.
# A regulated drive repeats so well that a departure which no instrument could vouch for would pass the test.
_NEGLIGIBLE = {0: 0.01, 1: 0.01, 3: 0.025}


def repeats_for(confidence: float) -> int:
    """n ≥ (1 + P)/(1 − P), in fractions: floats would make 10 of 9."""
    level = Fraction(confidence).limit_denominator(100_000)
    return math.ceil((1 + level) / (1 - level))


def measurements_needed(repeats: int, outliers: int) -> int:
    """n ≥ (1 + P + 2·outliers)/(1 − P), for the P at which `repeats` suffice without outliers."""
    return repeats + outliers * (repeats + 1)


def screen(values: Floats, repeats: int, own_unit: str | None = None) -> tuple[list[int], tuple[str, ...]]:
    """The rows to keep, and the outliers in words. Each outlier calls in more rows, if there are any.

    `own_unit` is that of a signal that stands in the pressure's place.
    """
    outliers: dict[int, str] = {}
    while True:
        needed = min(measurements_needed(repeats, len(outliers)), len(values))
        rows = [row for row in range(needed) if row not in outliers]
        found = _grubbs(values[rows]) if len(outliers) < MOST_OUTLIERS else None
        if found is None:
            return rows, tuple(outliers.values())
        row, column = rows[found[0]], found[1]
        outliers[row] = _in_words(row + 1, column, values[row, column], own_unit)


def _in_words(number: int, column: int, value: float, own_unit: str | None) -> Text:
    if column == 0:
        return tr("measurement {number}, frequency {value:.4g} Hz", number=number, value=value)
    if column == 3:
        return tr("measurement {number}, stroke {value:.4g} mm", number=number, value=value / 1e-3)
    if own_unit is None:
        return tr("measurement {number}, highest pressure {value:.4g} MPa", number=number, value=value / 1e6)
    said = tr("measurement {number}, highest value {value:.4g}", number=number, value=value / 1e6)
    return joined([said, unit_symbol(own_unit)]) if own_unit else said


def _grubbs(values: Floats) -> tuple[int, int] | None:
    """The row and the column of an outlier, by Grubbs's two-sided test."""
    count = len(values)
    if count < _FEWEST:
        return None
    student = float(stdtrit(count - 2, 1 - _SIGNIFICANCE / (2 * count)))
    critical = (count - 1) / math.sqrt(count) * student / math.sqrt(count - 2 + student**2)
    for column in _NEGLIGIBLE:
        series = values[:, column]
        distances = abs(series - series.mean())
        if distances.max() > max(critical * series.std(ddof=1), _NEGLIGIBLE[column] * abs(series.mean())):
            return int(np.argmax(distances)), column
    return None
