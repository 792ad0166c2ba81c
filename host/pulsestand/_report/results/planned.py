"""What a planned experiment has shown: each response's regression, and what the run's order has done to it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from pulsesim.wording import figures, joined, text_of, tr, trc

from ..._analysis.regression.facts import regression_facts
from ..._analysis.regression.fit import ResponseFit, fit_response
from ..._analysis.regression.least_squares import critical_t
from ..._analysis.regression.observations import Factor, Observations
from ..._analysis.run_order import ALPHA, Drift, GroupError, RunOrder
from ..._analysis.signals.estimate import estimate
from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice, texts
from ..._inputs.limits import FIGURES
from ..._inputs.plan import Plan
from ..._inputs.planned.schedule import Planned
from ..columns import rounded
from ..comparison import Comparison, by_series, with_unit
from .limits import figure_at, predicted_at
from .names import explained

_MOST_NAMED = 20
_WITHOUT_FIT: dict[str, Any] = {"coefficients": [], "cochran": None, "fisher": None, "r_squared": None}


@dataclass(eq=False)
class Response:
    """Without a `fit`, `said` tells why."""

    name: str
    unit: str
    values: dict[int, float]  # by the points' numbers, also those of plain turning
    uncertainties: dict[int, float]  # 0 where none is known
    fit: ResponseFit | None = None
    order: RunOrder | None = None
    drift: Drift | None = None
    group_error: GroupError | None = None
    widening: float | None = None  # of the intervals of the grouped factors' terms, that would make them true
    plain_turning: list[dict[str, Any]] = field(default_factory=list)
    said: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    @property
    def title(self) -> str:
        return with_unit(self.name, self.unit)

    def in_words(self) -> list[str]:
        if not (fit := self.fit):
            return [joined([self.title, joined(self.said)], ": ")]
        verdicts = {
            None: trc("test", "cannot be made"),
            True: trc("test", "passes"),
            False: trc("test", "FAILS"),
        }
        tests = tr(
            "R² is {r_squared:.4f}. Cochran's test {cochran}, and Fisher's {fisher}.",
            r_squared=fit.equation.r_squared,
            cochran=verdicts[fit.cochran and fit.cochran.homogeneous],
            fisher=verdicts[fit.fisher and fit.fisher.adequate],
        )
        return [
            joined([self.title, regression_facts(fit)["equation"]["natural"]], ": "),
            *(joined(["  ", line], "") for line in (tests, *fit.notices, *self.warnings, *self.said)),
        ]

    def facts(self) -> dict[str, Any]:
        own = {"response": self.name, "unit": self.unit, **_WITHOUT_FIT, "warnings": []}
        own |= regression_facts(self.fit) if self.fit else {}
        drift, shared = self.drift, self.group_error
        return own | {
            "drift": drift and rounded(drift._asdict() | {"significant": drift.significant}),
            "group_error": shared
            and rounded(
                {"p_value": shared.p_value, "significant": shared.significant, "widening": self.widening}
            ),
            "plain_turning": list(map(rounded, self.plain_turning)),
            "findings": texts(self.said + self.warnings),
        }


@dataclass(frozen=True, eq=False)
class Outcome:
    """`said` holds for all responses."""

    planned: Planned
    responses: list[Response]
    said: list[Notice]

    @property
    def warnings(self) -> list[Notice]:
        return [warning for response in self.responses for warning in response.warnings]

    def in_words(self) -> list[str]:
        """In short. The report has the rest."""
        return [
            *map(text_of, self.said),
            *(line for response in self.responses for line in response.in_words()),
        ]

    def facts(self) -> dict[str, Any]:
        planned = self.planned
        return {
            "design": planned.design,
            "order": planned.order,
            "replicates": planned.visits[-1].replicate,
            "seed": planned.seed,
            "factors": [
                {"name": own.name, "unit": own.unit, "levels": [own.low, own.high], "by_hand": own.by_hand}
                for own in planned.factors
            ],
            "grouped": planned.grouped,
            "aliases": list(planned.aliases),
            "findings": texts(self.said),
            "responses": [response.facts() for response in self.responses],
        }


def plan_notices(pairs: list[Comparison], plan: Plan) -> list[Notice]:
    """Of readings that are still to be typed, and of points that a regression leaves out."""
    untyped = [
        pair for pair in pairs if pair.point.reached and plan.readings.keys() - pair.point.readings.keys()
    ]
    missed = [pair for pair in pairs if plan.visit_at(pair.number) and not pair.point.reached]
    return [
        notice(code, count=len(some), points=_numbers(some))
        for code, some in (("planned.untyped", untyped), ("planned.not_reached", missed))
        if some
    ]


def _numbers(pairs: list[Comparison]) -> list[str]:
    return [str(pair.number + 1) for pair in pairs[:_MOST_NAMED]] + (["…"] if pairs[_MOST_NAMED:] else [])


def outcome_of_plan(pairs: list[Comparison], plan: Plan) -> Outcome | None:
    """None for a plan without factors."""
    if not (planned := plan.planned):
        return None
    responses = [_response(name, pairs, plan, planned) for name in planned.responses]
    return Outcome(planned, responses, list(_of_the_design(planned, pairs)))


def _of_the_design(planned: Planned, pairs: list[Comparison]) -> Iterator[Notice]:
    if lacking := len(planned.visits) - sum(pair.number >= planned.first for pair in pairs):
        yield notice("planned.unfinished", lacking=lacking, points=len(planned.visits))
    if planned.aliases:
        yield notice("planned.aliases", chains="; ".join(planned.aliases))
    if names := planned.grouped:
        counts = {"settings": planned.visits[-1].group, "points": len(planned.visits)}
        said = notice("planned.grouped", names=names, **counts)
        yield said + (notice("planned.set_once") if planned.visits[-1].replicate == 1 else None)
    if named := [factor.name for factor in planned.factors if factor.named]:
        yield notice("planned.unknown_to_model", names=named)
    oil = [pair.point.oil_temperature for pair in pairs if pair.point.oil_temperature is not None]
    if oil[1:]:
        yield notice("planned.oil", first=oil[0], last=oil[-1])


def _response(name: str, pairs: list[Comparison], plan: Plan, planned: Planned) -> Response:
    typed = name in plan.readings
    third = next((pair.setup.third_sensor.unit for pair in pairs), "")
    unit = plan.readings[name] if typed else third if name == "third" else FIGURES[name]
    found = {pair.number: figure_at(pair, name, unit, typed) for pair in pairs if pair.point.reached}
    response = Response(
        name if typed else explained(name),
        unit,
        {number: value for number, (value, _) in found.items() if value is not None},
        {number: uncertainty for number, (_, uncertainty) in found.items()},
    )
    visited = [(pair, visit) for pair in pairs if (visit := plan.visit_at(pair.number))]
    known = [(pair.number, visit) for pair, visit in visited if pair.number in response.values]
    if len({visit.row for _, visit in known}) < 2:
        response.said.append(notice("planned.too_few"))
    else:
        predicted = np.array([None if typed else predicted_at(pair, name) for pair, _ in visited], float)
        observations = Observations(
            [
                Factor(own.name if own.named else explained(own.name), own.unit, (own.low, own.high))
                for own in planned.factors
            ],
            np.array([visit.levels for _, visit in visited]),
            np.array([response.values.get(pair.number) for pair, _ in visited], float),
            response.name,
            unit,
            predicted if np.isfinite(predicted).any() else None,
            [pair.number + 1 for pair, _ in visited],
        )
        try:
            response.fit = fit_response(observations, planned.order, ALPHA)
        except InputError as error:
            response.said.append(notice("text.verbatim", text=error))
        response.order = RunOrder(
            [response.values[number] for number, _ in known],
            [number + 1 for number, _ in known],
            [visit.row for _, visit in known],
            [visit.group for _, visit in known],
        )
        _test_order(response, response.order, planned)
    if typed:
        _add_plain_turning(response, pairs)
    return response


def _test_order(response: Response, order: RunOrder, planned: Planned) -> None:
    response.drift = drift = order.drift()
    if drift:
        change = _with_interval(drift.change, drift.uncertainty, response.unit, "+")
        if drift.significant:
            response.warnings.append(
                notice("planned.drifts", name=response.name, change=change, p=drift.p_value)
            )
        else:
            response.said.append(notice("planned.no_drift", change=change, p=drift.p_value))
    else:
        response.said.append(notice("planned.drift_untested"))
    response.group_error = shared = order.group_error()
    if not (shared and response.fit and (full := response.fit.full).scatter):
        return
    wider = critical_t(shared.freedom, ALPHA) / critical_t(full.freedom, ALPHA)
    response.widening = wider * shared.scatter / full.scatter
    if shared.significant:
        said = notice("planned.shared_error", name=response.name, p=shared.p_value)
        widen = notice("planned.widen", names=planned.grouped, times=response.widening)
        response.warnings.append(said + (widen if response.widening > 1.05 else None))
    else:
        response.said.append(notice("planned.no_shared_error", p=shared.p_value))


def _add_plain_turning(response: Response, pairs: list[Comparison]) -> None:
    for members in by_series(pair for pair in pairs if pair.series.plain_turning):
        if not (
            values := [response.values[pair.number] for pair in members if pair.number in response.values]
        ):
            continue
        name, mean, interval = (
            members[0].series.name,
            fmean(values),
            estimate(values, 0).random if values[1:] else None,
        )
        response.plain_turning.append(
            {"series": name, "count": len(values), "mean": mean, "uncertainty": interval}
        )
        value = _with_interval(mean, interval, response.unit)
        response.said.append(notice("planned.plain_turning", series=name, value=value, count=len(values)))


def _with_interval(value: float, half: float | None, unit: str, sign: str = "") -> str:
    if not half:
        return figures(f"{value:{sign}.4g} {unit}".rstrip())
    decimals = min(max(1 - math.floor(math.log10(half)), 0), 12)
    return figures(f"{value:{sign}z.{decimals}f} ± {half:.{decimals}f} {unit}".rstrip())
