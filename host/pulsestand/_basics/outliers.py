"""How many measurements a point needs, and which of them to set aside."""

import math
from fractions import Fraction

import numpy as np
from scipy.special import stdtrit

from pulsesim.arrays import Floats

MOST_OUTLIERS = 2

_SIGNIFICANCE = 0.01
_FEWEST = 5  # measurements, for the test to mean anything
# The columns that are tested, with their units.
_TESTED = {0: ("frequency", "Hz", 1.0), 1: ("highest pressure", "MPa", 1e6), 3: ("stroke", "mm", 1e-3)}
# A regulated drive repeats so well that a departure which no instrument could vouch for would pass the test.
_NEGLIGIBLE = {0: 0.01, 1: 0.01, 3: 0.025}


def repeats_for(confidence: float) -> int:
    """n ≥ (1 + P)/(1 − P), in fractions: floats would make 10 of 9."""
    level = Fraction(confidence).limit_denominator(100_000)
    return math.ceil((1 + level) / (1 - level))


def measurements_needed(repeats: int, outliers: int) -> int:
    """n ≥ (1 + P + 2·outliers)/(1 − P), for the P at which `repeats` suffice without outliers."""
    return repeats + outliers * (repeats + 1)


def screen(values: Floats, repeats: int) -> tuple[list[int], tuple[str, ...]]:
    """The rows to keep, and the outliers in words. Each outlier calls in more rows, if there are any."""
    outliers: dict[int, str] = {}
    while True:
        needed = min(measurements_needed(repeats, len(outliers)), len(values))
        rows = [row for row in range(needed) if row not in outliers]
        found = _grubbs(values[rows]) if len(outliers) < MOST_OUTLIERS else None
        if found is None:
            return rows, tuple(outliers.values())
        row, column = rows[found[0]], found[1]
        name, unit, size = _TESTED[column]
        outliers[row] = f"measurement {row + 1}, {name} {values[row, column] / size:.4g} {unit}"


def _grubbs(values: Floats) -> tuple[int, int] | None:
    """The row and the column of an outlier, by Grubbs's two-sided test."""
    count = len(values)
    if count < _FEWEST:
        return None
    student = float(stdtrit(count - 2, 1 - _SIGNIFICANCE / (2 * count)))
    critical = (count - 1) / math.sqrt(count) * student / math.sqrt(count - 2 + student**2)
    for column in _TESTED:
        series = values[:, column]
        distances = abs(series - series.mean())
        if distances.max() > max(critical * series.std(ddof=1), _NEGLIGIBLE[column] * abs(series.mean())):
            return int(np.argmax(distances)), column
    return None
