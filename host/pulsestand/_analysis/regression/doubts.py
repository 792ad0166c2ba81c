"""What a regression cannot test, and what speaks against it."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import joined, tr

from ..._basics.notices import Notice, notice
from .least_squares import Solution, p_value
from .observations import Observations, some_of
from .replicates import Replicates
from .terms import Polynomial

_INFLATED = 10  # the usual limit of a coefficient's variance, over that in an orthogonal plan
_OUTLIER = 0.01  # the chance that a sound table has a row named


def _all_of(names: list[str]) -> str:
    return reduce(
        lambda first, second: tr("{first} and {second}", first=first, second=second), some_of(names)
    )


def of_aliases(polynomial: Polynomial, aliases: dict[int, list[int]], flat: list[int]) -> Iterator[Notice]:
    """`flat` are the squares of the factors that have two levels."""
    names = [polynomial.name(term) for term in polynomial.terms]
    if flat:
        yield notice("regression.two_levels", terms=[names[place] for place in flat])
    if unseen := [names[place] for place, others in aliases.items() if not others]:
        yield notice("regression.unseen", terms=some_of(unseen))
    pairs = [
        tr("{term} with {others}", term=names[place], others=_all_of([names[other] for other in others]))
        for place, others in aliases.items()
        if others and place not in flat
    ]
    if pairs:
        yield notice("regression.aliased", pairs=joined(some_of(pairs), "; "))


def of_scatter(full: Solution, replicates: Replicates) -> Iterator[Notice]:
    """Which tests lack the scatter that they need."""
    counts = replicates.counts[replicates.counts > 1]
    if not replicates.freedom:
        yield notice("regression.no_replicates")
    elif replicates.scatter is None:
        yield notice("regression.equal_replicates")
    else:
        if len(counts) == 1:
            yield notice("regression.one_replicated")
        elif counts.min() < counts.max() or len(counts) < len(replicates.counts):
            yield notice("regression.unequal", least=replicates.counts.min(), most=counts.max())
        if full.freedom == replicates.freedom:
            yield notice("regression.no_lack_of_fit", settings=len(replicates.counts))
    if full.scatter is None:
        yield notice("regression.exact" if full.freedom else "regression.saturated")


def of_collinearity(polynomial: Polynomial, columns: Floats, full: Solution) -> Iterator[Notice]:
    """Terms that are nearly aliased."""
    inflation = (full.root**2).sum(1) * columns.var(0) * len(columns)
    if names := [polynomial.name(polynomial.terms[place]) for place in np.flatnonzero(inflation > _INFLATED)]:
        yield notice("regression.collinear", terms=some_of(names), times=float(inflation.max()) ** 0.5)


def of_outlier(data: Observations, full: Solution) -> Iterator[Notice]:
    """The row that a fit without it misses most, if chance hardly explains that. It may be a typing error."""
    if full.scatter is None or full.freedom < 3:
        return
    own = np.where(full.leverages < 1 - 1e-6, full.residuals**2 / (1 - full.leverages).clip(1e-6), 0)
    row = int(own.argmax())
    if (own > 0.999 * own[row]).sum() > 1:  # of two replicates that differ, either may be the wrong one
        return
    rest = max(full.squares - own[row], 1e-12 * full.squares) / (full.freedom - 1)
    if p_value((own[row] / rest) ** 0.5, full.freedom - 1) * len(own) < _OUTLIER:
        expected = data.values[row] - full.residuals[row] / (1 - full.leverages[row])
        yield notice("regression.outlier", row=data.numbers[row], value=data.values[row], expected=expected)
