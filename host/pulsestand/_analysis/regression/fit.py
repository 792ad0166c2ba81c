"""The regression of one response: the full model with its tests, and the equation of its significant terms."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice
from . import doubts
from .least_squares import Solution, p_value, round_off
from .observations import Observations, groups_of, usable
from .region import Best, extreme
from .replicates import Cochran, Fisher, Replicates
from .terms import Order as Order, Polynomial, aliases_in

_MOST_TERMS = 200


class Coefficient(NamedTuple):
    """Of the full model. A figure that the data do not settle is None."""

    term: str
    coded: float | None
    natural: float | None
    standard_error: float | None  # of `coded`, from the residuals
    p_value: float | None
    significant: bool | None
    coded_interval: tuple[float, float] | None
    natural_interval: tuple[float, float] | None
    replicates_standard_error: float | None  # from the replicates' scatter alone
    replicates_p_value: float | None
    aliased_with: list[str]
    model_coded: float | None  # the same coefficient, fitted to the model's predictions


@dataclass(frozen=True, eq=False)
class ResponseFit:
    """`observations` are the rows and the factors that were used. `equation` has the significant terms, refitted."""

    observations: Observations
    alpha: float
    polynomial: Polynomial
    replicates: Replicates
    full: Solution
    equation: Solution
    coefficients: list[Coefficient]
    cochran: Cochran | None
    fisher: Fisher | None
    equation_fisher: Fisher | None
    interpolates: bool  # or else an aliased term leaves the equation open between the measured settings
    lowest: Best | None
    highest: Best | None
    notices: list[Notice]


def fit_response(given: Observations, order: Order | None = None, alpha: float = 0.05) -> ResponseFit:
    """Without `order`, the highest that the settings can carry. Raises InputError if nothing can be fitted."""
    if order not in (None, *get_args(Order)):
        raise InputError(
            tr("There is no order {order!q}. Give linear, interaction or quadratic.", order=order)
        )
    if not 1e-6 <= alpha <= 0.5:
        raise InputError(
            tr(
                "The tests' level must lie between 1e-06 and 0.5, and is {alpha:g}. For 5 %, give 0.05.",
                alpha=alpha,
            )
        )
    data, notices = usable(given)
    replicates = Replicates(data.settings, data.values)
    polynomial = Polynomial(data.factors, order) if order else _highest_order(data, replicates)
    if len(polynomial.terms) > _MOST_TERMS:
        raise InputError(
            tr(
                "This model has {terms} terms, and the limit is {most}. Take a lower order, or fewer factors.",
                terms=len(polynomial.terms),
                most=_MOST_TERMS,
            )
        )
    columns = polynomial.columns(data.settings)
    aliases, flat = aliases_in(columns[replicates.first]), _flat_squares(data, polynomial)
    full = Solution(
        columns, [place for place in range(columns.shape[1]) if place not in aliases], data.values
    )
    equation = Solution(columns, _significant(polynomial, full, alpha), data.values)
    mixed = {other for place, others in aliases.items() if place not in flat for other in others}
    interpolates = all(aliases.values()) and not mixed & set(equation.used)
    cochran, widest = replicates.cochran(alpha) or (None, 0)
    fisher, equation_fisher = replicates.fisher(full, alpha), replicates.fisher(equation, alpha)

    notices += doubts.of_aliases(polynomial, aliases, flat)
    notices += doubts.of_collinearity(polynomial, columns, full)
    notices += doubts.of_scatter(full, replicates)
    if cochran and not cochran.homogeneous:
        notices.append(notice("regression.not_homogeneous", row=data.numbers[widest]))
    if fisher and not fisher.adequate:
        notices.append(notice("regression.not_adequate"))
    elif equation_fisher and not equation_fisher.adequate:
        notices.append(notice("regression.equation_not_adequate"))
    notices += doubts.of_outlier(data, full)
    lowest = highest = None
    if len(equation.used) == 1:
        notices.append(notice("regression.nothing_significant"))
    else:
        lowest, highest = (extreme(data, polynomial, equation, sign, alpha, interpolates) for sign in (1, -1))
        notices += [] if interpolates else [notice("regression.measured_only")]
    return ResponseFit(
        observations=data,
        alpha=alpha,
        polynomial=polynomial,
        replicates=replicates,
        full=full,
        equation=equation,
        coefficients=_coefficients(
            polynomial, full, replicates, aliases, _of_model(data, columns, full), alpha
        ),
        cochran=cochran,
        fisher=fisher,
        equation_fisher=equation_fisher,
        interpolates=interpolates,
        lowest=lowest,
        highest=highest,
        notices=notices,
    )


def _flat_squares(data: Observations, polynomial: Polynomial) -> list[int]:
    """The squares of the factors that have two levels."""
    return [
        place
        for place, term in enumerate(polynomial.terms)
        if len(set(term)) < len(term)
        and len(groups_of(data.settings[:, polynomial.factors_in(term)])[0]) == 2
    ]


def _highest_order(data: Observations, replicates: Replicates) -> Polynomial:
    """That has no aliases but such squares, and leaves a residual for Student's test."""
    for order in ("quadratic", "interaction"):
        polynomial = Polynomial(data.factors, order)
        flat = _flat_squares(data, polynomial)
        squares = sum(len(set(term)) < len(term) for term in polynomial.terms)
        adds = squares > len(flat) if order == "quadratic" else len(data.factors) > 1
        fits = len(polynomial.terms) <= min(len(data.values) + len(flat) - 1, _MOST_TERMS)
        if adds and fits and list(aliases_in(polynomial.columns(data.settings[replicates.first]))) == flat:
            return polynomial
    return Polynomial(data.factors, "linear")


def _significant(polynomial: Polynomial, full: Solution, alpha: float) -> list[int]:
    """The constant always stays. The terms of a text's labels stay or go together."""
    together = defaultdict(list)
    for place in full.used[1:]:
        together[polynomial.factors_in(polynomial.terms[place])].append(place)
    kept = [0]
    for places in together.values():
        if full.scatter is None:
            kept += places if abs(full.coefficients[places]).max() > round_off(full.values) else []
        elif full.joint_p_value(places) < alpha:
            kept += places
    return sorted(kept)


def _of_model(data: Observations, columns: Floats, full: Solution) -> Floats | None:
    if data.predicted is None or not np.isfinite(data.predicted).all():
        return None
    return Solution(columns, full.used, data.predicted).coefficients


def _coefficients(
    polynomial: Polynomial,
    full: Solution,
    replicates: Replicates,
    aliases: dict[int, list[int]],
    of_model: Floats | None,
    alpha: float,
) -> list[Coefficient]:
    names = [polynomial.name(term) for term in polynomial.terms]
    same, to_natural = np.eye(len(names)), polynomial.to_natural()
    natural, spreads = (to_natural @ full.coefficients).tolist(), full.spreads(same).tolist()
    intervals, natural_intervals = full.intervals(same, alpha), full.intervals(to_natural, alpha)
    rows = []
    for place, (name, coded) in enumerate(zip(names, full.coefficients.tolist(), strict=True)):
        fitted = place not in aliases
        has_natural = fitted or natural[place] != 0  # a product that is multiplied out may give it a share
        error = full.scatter * spreads[place] if fitted and full.scatter else None
        own_error = replicates.scatter * spreads[place] if fitted and replicates.scatter else None
        chance = p_value(coded / error, full.freedom) if error else None
        partners = aliases.get(place, [later for later, others in aliases.items() if place in others])
        rows.append(
            Coefficient(
                term=name,
                coded=coded if fitted else None,
                natural=natural[place] if has_natural else None,
                standard_error=error,
                p_value=chance,
                significant=None if chance is None else chance < alpha,
                coded_interval=intervals[place] if fitted else None,
                natural_interval=natural_intervals[place] if has_natural else None,
                replicates_standard_error=own_error,
                replicates_p_value=p_value(coded / own_error, replicates.freedom) if own_error else None,
                aliased_with=[names[other] for other in partners],
                model_coded=float(of_model[place]) if fitted and of_model is not None else None,
            )
        )
    return rows
