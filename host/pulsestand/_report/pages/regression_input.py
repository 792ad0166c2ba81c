"""From a table or a run to the observations of one response."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pulsesim.wording import tr

from ..._analysis.regression.observations import Factor, Observations, groups_of, some_of
from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice
from ..._storage.importers import is_recording
from ..._storage.importers.options import Reading
from ..._storage.importers.results.header import Match, Names, name_and_unit
from ..._storage.importers.results.table import Results
from .. import read_runs
from ..run import details_of
from ..table import columns_of

Levels = Mapping[str, Sequence[float]]


class Source(NamedTuple):
    """`order` is that of a run's plan."""

    observations: Observations
    notices: list[Notice]
    order: str | None


def read_source(
    path: Path, response: Names | None, factors: Names | None, levels: Levels, reading: Reading
) -> Source:
    """A planned run gives its own factors and levels, and its first response."""
    cells, planned, outcome, notices = None, None, None, []
    if is_recording(path):
        run = read_runs([path], None)
        columns, findings = columns_of(run), details_of(run).findings
        cells, planned = [list(columns), *zip(*columns.values(), strict=True)], findings.header.plan.planned
        notices = findings.damage + ([] if run.complete else [notice("regression.unfinished")])
        outcome = details_of(run).outcome
    if planned:
        response, factors = (
            response or planned.responses[:1],
            factors or [each.name for each in planned.factors],
        )
    table = Results(path, response or (), factors or (), reading, cells)
    if cells:  # a run's points count from 1, as in its report
        table.numbers = [number - 1 for number in table.numbers]
    given = _observations(table, levels)
    if planned:
        of_plan = {each.name: (each.low, each.high) for each in planned.factors}
        coded = [replace(each, levels=each.levels or of_plan.get(each.name)) for each in given.factors]
        given = replace(given, factors=coded)
    if outcome:  # what the order of its points has done to the tests
        own = (
            each
            for each in outcome.responses
            if table.header.places_of(each.name) == table.responses[0].places
        )
        notices += outcome.said + [said for each in own for said in each.warnings]
    if len(table.responses) == 1 and table.texts("reached") and table.texts("simulated"):
        given = _of_a_run(table, given, notices)
    return Source(given, table.notes + notices, planned.order if planned else None)


def _observations(table: Results, levels: Levels) -> Observations:
    """Several columns of the response, such as y1, y2 and y3, are its replicates."""
    responses = [table.column(match) for match in table.responses]
    columns = [table.column(match, may_be_text=True) for match in table.factors]
    stems = {re.sub(r"[\W_]*\d+\W*$", "", name_and_unit(each.name)[0]) for each in responses}
    if len(responses) > 1 and (len(stems) > 1 or len({each.unit for each in responses}) > 1):
        raise InputError(
            tr(
                "Name one response at a time. Several columns count as its replicates only if they have one unit, "
                "and one name with a number, such as y1,y2,y3."
            )
        )
    for column in columns:
        if column.name == "1" or re.search(r"\*|\^2$", column.name):
            raise InputError(
                tr(
                    "The factor {name!q} would be taken for a term. Name the plain factors, without their units: "
                    "--order adds their products and squares.",
                    name=column.name,
                )
            )
    factors = {each.name: Factor(each.name, each.unit, None, each.labels) for each in columns}
    for name, pair in levels.items():
        if name not in factors or factors[name].labels:
            raise InputError(
                tr(
                    "There are levels for {name!q}, which is no factor of numbers. Name it as in --factors.",
                    name=name,
                )
            )
        factors[name] = replace(factors[name], levels=_two_numbers(name, pair))
    return Observations(
        list(factors.values()),
        np.column_stack([each.values for each in columns]).repeat(len(responses), 0),
        np.column_stack([each.values for each in responses]).ravel(),
        responses[0].name if len(responses) == 1 else stems.pop() or "y",
        responses[0].unit,
        numbers=np.repeat(table.numbers, len(responses)).tolist(),
    )


def _two_numbers(name: str, pair: Sequence[float | str]) -> tuple[float, float]:
    try:
        low, high = (float(str(each).replace(",", ".")) for each in ([] if isinstance(pair, str) else pair))
    except (TypeError, ValueError):
        low = high = np.nan
    if not -np.inf < low < high < np.inf:
        raise InputError(
            tr(
                "The levels of {name!q} must be two plain numbers in its column's unit, the lower one first.",
                name=name,
            )
        )
    return low, high


def _of_a_run(table: Results, given: Observations, notices: list[Notice]) -> Observations:
    """What our own points.csv and repeats.csv say beyond the named columns."""
    missed = np.array([text.lower() in ("false", "0") for text in table.texts("reached")])
    if rows := np.array(table.numbers)[missed & np.isfinite(given.values)].tolist():
        notices.append(notice("regression.not_reached", count=len(rows), rows=some_of(rows)))
    given = replace(given, values=np.where(missed, np.nan, given.values))
    model = f"model_{table.header.labels[table.responses[0].places[0]]}"
    if table.texts(model):
        given = replace(
            given, predicted=table.column(Match(model, [table.header.labels.index(model)])).values
        )
    if table.texts("repeat"):
        notices.append(notice("regression.windows"))
    whole = np.isfinite(given.values) & np.isfinite(given.settings).all(1)
    groups = groups_of(given.settings[whole])[1].tolist()
    for texts in filter(None, map(table.texts, ("series", "run"))):
        if len(set(zip(groups, np.array(texts)[whole], strict=True))) > len(set(groups)):
            notices.append(notice("regression.mixed_series"))
            break
    if any(text.lower() in ("true", "1") for text in table.texts("simulated")):
        notices.append(notice("regression.simulated"))
    return given
