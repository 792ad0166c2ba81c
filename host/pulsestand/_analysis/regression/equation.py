"""A polynomial as a line of text."""

import math

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import figures, joined

from .least_squares import Solution
from .observations import Observations
from .terms import Polynomial

_DIGITS = 4  # of the response's range


def written(data: Observations, polynomial: Polynomial, solution: Solution, coded: bool) -> str:
    """In x1, x2, ..., or in the factors' own units.

    Far from zero the natural terms nearly cancel, so each gets the digits that their sum needs.
    """
    coefficients, sizes = solution.coefficients, abs(polynomial.coded(data.settings)).max(0)
    if not coded:
        coefficients = polynomial.to_natural() @ coefficients
        sizes = np.array(
            [
                abs(each.centre) + abs(each.step) * size
                for each, size in zip(polynomial.variables, sizes, strict=True)
            ]
        )
    parts: Floats = abs(coefficients) * [sizes[list(term)].prod() for term in polynomial.terms]
    span, text = float(np.ptp(data.values)), joined([])
    for term, value, part in zip(polynomial.terms, coefficients, parts, strict=True):
        if part > 1e-9 * span:  # or else it is round-off
            digits = min(_DIGITS + max(math.ceil(math.log10(part / span)), 0), 16)
            name = f"*{polynomial.name(term, coded)}" if term else ""
            sign = (" - " if value < 0 else " + ") if text else ("-" if value < 0 else "")
            text += joined([sign, figures(f"{abs(value):.{digits}g}"), name], "")
    return joined([data.response, text or "0"], " = ")
