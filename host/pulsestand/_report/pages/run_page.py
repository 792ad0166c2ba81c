"""The report: one HTML file that needs nothing else."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import flatten, specs
from pulsesim.units import LPM
from pulsesim.wording import figures, joined, tr, trn

from ..._analysis.flow.flow_source import SOURCES, disagree, what_it_tests
from ..._analysis.point.point import curve_flow, curves_of, evidence_of
from ..._analysis.signals.cycle_shape import PHASES
from ..._analysis.signals.estimate import Estimate
from ..._inputs.descriptions import display
from ..batch import differences, note_name, parameters
from ..columns import COLUMNS, DASH, target_of, with_uncertainty
from ..comparison import FIGURES, FREQUENCY, Comparison, Figure
from ..plots import chirp as chirp_plots, curves, drawing, trend, waveforms
from ..plots.chip_picture import GEOMETRY, chip_picture
from ..results.names import NAMES
from ..run import (
    Run,
    count_of,
    details_of,
    findings_of,
    outcome_of,
    verdict_of,
    verdicts_in_words,
    warnings_of,
)
from ..spread import SPREAD_HEADER, latest_of_each, spread_cells
from . import method
from .environment import TEMPLATES as TEMPLATES
from .planned_section import planned_section
from .views import point_name, views_of
from .zooming import for_the_page

_MODEL_NOTES = {
    "regular": "",
    "irregular": tr("The model pulses irregularly here."),
    "opens-twice": tr("The model's valve opens twice in each stroke here."),
    "chatters": tr("The model's valve chatters here."),
    "beyond the model": tr("This cut is too slow for the model."),
}
_MOST_CURVES = 9  # of a planned experiment, which may have a series for each of hundreds of settings
_MOST_PICTURES = 30  # of a kind that each point or log has; one takes about 0.13 MB
_MARKS = {"agrees": "", "differs": " †", "undecided": " ?"}

_SWEEPS = {
    "frequency": tr("Frequency sweep"),
    "flow": tr("Flow sweep"),
    "duty": tr("Duty sweep"),
    "per_turn": tr("Per-turn sweep"),
}
_IN_THE_SUMMARY = {
    "frequency": NAMES["frequency"],
    "pressure_max": tr("highest pressure p1"),
    "pressure_min": tr("lowest pressure p2"),
    "stroke": NAMES["stroke"],
}

TEMPLATES.globals.update(columns=COLUMNS, note_name=note_name)
_OF_THE_SHAPE = (*PHASES, "start_pressure", "cycle_coefficient", "model_cycle_coefficient", "jitter")


def plots(batch: Run) -> Iterator[tuple[str, drawing.Draw]]:
    """Each figure of the report, as its name and the function that draws it."""
    if any(point.frequency for run in batch.runs for point in run.points):
        plans = (details_of(run).findings.header.plan for run in batch.runs)
        if not any(plan.planned and plan.series[_MOST_CURVES:] for plan in plans):
            yield "characteristics", partial(curves.characteristics, batch)
        yield "differences", partial(curves.differences, batch)
    for run in batch.runs:
        # A batch of drives would have hundreds of waveforms. Each drive's own report has them.
        own = chain(_own_plots(run), () if batch.spread else _plots_of_points(run))
        yield from ((name + details_of(run).file_tag, plot) for name, plot in own)


def _own_plots(run: Run) -> Iterator[tuple[str, drawing.Draw]]:
    findings = details_of(run).findings
    setup = findings.header.setup
    if findings.before_fault:
        yield "fault", partial(waveforms.before_fault, findings.before_fault, setup)
    if (chirp := details_of(run).chirp) and chirp.tracker.on_the_ramp:
        yield "chirp", partial(chirp_plots.against_frequency, chirp)
        yield "waterfall", partial(chirp_plots.waterfall, chirp)
    if loops := details_of(run).loops:
        yield "hysteresis", partial(curves.hysteresis, loops)
    for number, course in enumerate(details_of(run).courses, 1):
        yield (
            f"trend-{number}",
            partial(trend.against_time, course, findings.kept if findings.thinned_samples else []),
        )


def _plots_of_points(run: Run) -> Iterator[tuple[str, drawing.Draw]]:
    header, shown = details_of(run).findings.header, set()
    setup = header.setup
    for number, pair in enumerate(details_of(run).pairs, 1):
        if visit := header.plan.visit_at(pair.number):
            if visit.row in shown:
                continue
            shown.add(visit.row)
        plot = partial(waveforms.of_point, pair, with_displacement=setup.displacement_sensor.present)
        yield f"point-{number:02}", plot
        if (chip := curves_of(pair.point).chip) and pair.point.per_turn:
            yield f"chip-{number:02}", partial(chip_picture, chip, pair.point.per_turn.mean)


def _bounded(
    every: dict[str, drawing.Draw],
) -> tuple[dict[str, drawing.Draw], dict[str, dict[str, int] | None]]:
    """Evenly chosen pictures of each kind that has too many, and how many of them are shown."""
    chosen, left_out = dict(every), dict.fromkeys(("point", "chip", "trend"))
    for kind in left_out:
        names = [name for name in every if name.startswith(f"{kind}-")]
        if names[_MOST_PICTURES:]:
            places = {round(n * (len(names) - 1) / (_MOST_PICTURES - 1)) for n in range(_MOST_PICTURES)}
            for place in set(range(len(names))) - places:
                del chosen[names[place]]
            left_out[kind] = {"shown": _MOST_PICTURES, "total": len(names)}
    return chosen, left_out


def as_html(batch: Run) -> str:
    """The report of one run, or of several."""
    header = details_of(batch).findings.header
    chosen, left_out = _bounded(dict(plots(batch)))
    images = {name: drawing.as_data_url(draw) for name, draw in chosen.items()}
    runs = [_described(run, images) for run in batch.runs]
    rows = [row for run in runs for row in run["rows"]]
    # The same series of several runs share their tables.
    sections: dict[object, list[dict[str, Any]]] = {}
    for row in rows:
        sections.setdefault(row["series"].name if runs[1:] else row["series"].first, []).append(row)
    return TEMPLATES.get_template("report.html").render(
        batch=batch,
        runs=runs,
        several=len(runs) > 1,
        title=trn("{count} run compared", "{count} runs compared", count=len(runs))
        if runs[1:]
        else header.plan.title or _title(batch),
        differences=differences(batch),
        latest=latest_of_each(batch.runs),
        spread_header=SPREAD_HEADER,
        spread=list(map(spread_cells, batch.spread)),
        warnings=warnings_of(batch),
        compared=FIGURES,
        summary=_summary(batch),
        verdicts=verdicts_in_words(batch),
        what_it_tests=what_it_tests([point for run in batch.runs for point in run.points]),
        images=images,
        left_out=left_out,
        method=method.of_runs(batch),
        zooming=for_the_page(partial(views_of, batch, list(images))),
        checks=[
            check._asdict() | {"run": own.name} for own in map(details_of, batch.runs) for check in own.checks
        ],
        geometry=GEOMETRY,
        rows=rows,
        sections=sections.values(),
        drive=_parameters(header.drive),
        stand=_parameters(header.setup),
    )


def _described(run: Run, images: dict[str, str]) -> dict[str, Any]:
    details, tag = details_of(run), details_of(run).file_tag
    findings, header = details.findings, details.findings.header
    return {
        "name": details.name,
        "tag": tag,
        "prefix": details.named(""),
        "result": run,
        "verdict": verdict_of(run),
        "outcome": outcome_of(run),
        "reached": tr(
            "{reached} of {planned}",
            reached=sum(point.reached for point in run.points),
            planned=details.planned,
        )
        if details.planned
        else DASH,
        "findings": findings,
        "setup": header.setup,
        "missing": [
            tr("point {number}", number=number + 1)
            if header.plan.visit_at(number)
            else header.series_at(number).label(target)
            for number, target in enumerate(header.targets)
            if number not in findings.points
        ],
        "unfinished_log": next(
            (findings.logged[n] for n in findings.open_logs & findings.points.keys()), None
        ),
        "said": findings_of(run),
        "planned": planned_section(run),
        "chirp": details.chirp,
        "courses": [
            (course, name, images.get(name))
            for n, course in enumerate(details.courses, 1)
            for name in [f"trend-{n}{tag}"]
        ],
        "images": {name: images.get(name + tag) for name in ("fault", "chirp", "waterfall", "hysteresis")},
        "rows": [
            row_of(pair)
            | {"run": details.name, "view": point_name(run, pair)}
            | {"waveform": images.get(f"point-{n:02}{tag}"), "picture": images.get(f"chip-{n:02}{tag}")}
            for n, pair in enumerate(details.pairs, 1)
        ],
    }


def _title(run: Run) -> str:
    targets = details_of(run).findings.header.targets
    kinds = {target.kind for target in targets}
    if len(kinds) != 1:
        return tr("Sweep")
    lowest, highest = min(targets), max(targets)
    start = figures(str(lowest).split()[0])
    span = highest if lowest == highest else tr("{lowest} to {highest}", lowest=start, highest=highest)
    return joined([_SWEEPS[kinds.pop()], span], ", ")


def _summary(batch: Run) -> str:
    reached = [pair for run in batch.runs for pair in details_of(run).pairs if pair.point.reached]
    text, largest = count_of(batch), []
    for figure in FIGURES:
        known = [both for pair in reached if (both := figure.difference(pair))]
        if known:
            worst = max(abs(difference) for difference, _ in known)
            largest.append(
                tr("{percent:.1f}\xa0% in {figure}", percent=worst * 100, figure=_IN_THE_SUMMARY[figure.name])
            )
    if not largest:
        return text
    return joined(
        [text, tr("There the largest differences from the model are {differences}.", differences=largest)]
    )


def row_of(pair: Comparison) -> dict[str, Any]:
    """A point's texts, for the templates."""
    point, target = pair.point, ""
    plain = pair.series.plain_turning
    if plain or point.target_frequency or point.target_per_turn or point.target_flow is not None:
        target = target_of(pair)
    elif point.flow.count > 1:
        target = tr("{percent:.1f} % duty", percent=point.duty * 100)
    model_note = "" if plain else _MODEL_NOTES.get(pair.model.regime, tr("The model does not pulse here."))
    outliers = (
        tr("Set aside as outliers and replaced: {outliers}.", outliers=joined(point.outliers, "; "))
        if point.outliers
        else ""
    )
    values = [COLUMNS[name].values(pair)[0] for name in _OF_THE_SHAPE]
    phases = [
        DASH if value is None else figures(format(value, ".2f" if value >= 0.1 else ".2g"))
        for value in values
    ]
    by_curve = curve_flow(point) if point.flow_source in ("nominal", "calibrated") else point.flow
    return {
        "pair": pair,
        "setup": pair.setup,
        "target": target + " ↓" if pair.descending else target,
        "series": pair.series,
        "reached": point.reached,
        "note": joined(filter(None, (point.note, outliers, model_note))),
        "flow": COLUMNS["compared_flow"].cell(pair),
        "source": SOURCES[point.flow_source],
        "flows": [_flow_cell(flow, point.compared_flow) for flow in (by_curve, point.waveform_flow)],
        "spindle": point.spindle_speed,
        "chip": COLUMNS["chip"].value(pair),
        "readings": point.readings,
        "log": evidence_of(point).log,
        "cells": [_cells(figure, pair) | {"column": column} for column, figure in enumerate(FIGURES)],
        "phases": curves_of(point).shape and phases,
    }


def _flow_cell(flow: Estimate | None, compared: Estimate) -> str:
    return with_uncertainty(flow, LPM) + (" ‡" if disagree(flow, compared) else "") if flow else DASH


def _cells(figure: Figure, pair: Comparison) -> dict[str, Any]:
    verdict = figure.verdict(pair)
    measured = COLUMNS[figure.name].cell(pair)
    shown = DASH
    if both := figure.difference(pair):
        decimals = 0 if both[1] >= 0.1 else 1  # as its uncertainty has two digits
        shown = figures(f"{both[0] * 100:+z.{decimals}f}".replace("-", "−"))
    return {
        "measured": tr("no pulses") if figure is FREQUENCY and measured == DASH else measured,
        "model": COLUMNS[f"model_{figure.name}"].cell(pair),
        "difference": shown if shown == DASH and verdict != "differs" else shown + _MARKS[verdict],
    }


def _parameters(description: Drive | Setup) -> list[tuple[str, str, str, bool]]:
    """Each key, its meaning, its value, and whether that differs from the default."""
    known, defaults = specs(description), flatten(type(description)())
    return [
        (key, known[key].meaning, text, text != display(defaults[key], known[key]))
        for key, text in parameters(description).items()
    ]
