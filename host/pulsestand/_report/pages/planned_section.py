"""A planned experiment's part of a run's report: what the macro of planned.html shows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from pulsesim.wording import figures, tr

from ..columns import DASH, to_digit_of
from ..comparison import with_unit
from ..plots import drawing, regression
from ..plots.run_order import over_the_run
from ..results.names import explained
from ..run import Run, details_of
from .regression_section import Table, section_of


def planned_plots(batch: Run) -> Iterator[tuple[str, drawing.Draw]]:
    """For export, each with its name."""
    for details in map(details_of, batch.runs):
        for number, response in enumerate(details.outcome.responses if details.outcome else (), 1):
            plots = regression.plots_of(response.fit) if response.fit else {}
            plots |= {"drift": partial(over_the_run, response)} if response.drift else {}
            for name, draw in plots.items():
                yield f"response-{number}-{name}{details.file_tag}", draw


def planned_section(run: Run) -> dict[str, Any] | None:
    """None for a run without factors."""
    if not (outcome := details_of(run).outcome):
        return None
    return {
        "said": [outcome.planned, *outcome.said],
        "points": _points(run),
        "responses": [
            {
                "title": response.title,
                "regression": response.fit and section_of(response.fit),
                "said": response.said,
                "warnings": response.warnings,
                "drift": response.drift and drawing.as_data_url(partial(over_the_run, response)),
            }
            for response in outcome.responses
        ],
    }


def _points(run: Run) -> Table:
    details = details_of(run)
    plan, outcome = details.findings.header.plan, details.outcome
    assert outcome
    factors = [
        with_unit(own.name if own.named else explained(own.name), own.unit) for own in outcome.planned.factors
    ]
    rows = [
        [
            str(pair.number + 1)
            if pair.point.reached
            else tr("{target} (not reached)", target=pair.number + 1),
            str(visit.replicate),
            *(figures(f"{level:.12g}") for level in visit.levels),
            *(
                to_digit_of(own.values[pair.number], own.uncertainties[pair.number])
                if pair.number in own.values
                else DASH
                for own in outcome.responses
            ),
        ]
        for pair in details.pairs
        if (visit := plan.visit_at(pair.number))
    ]
    header = [tr("Point"), tr("Replicate"), *factors, *(response.title for response in outcome.responses)]
    caption = tr(
        "The points in the run's order. Each is a new approach from an open RV, and a row of each regression."
    )
    return Table(caption, header, rows)
