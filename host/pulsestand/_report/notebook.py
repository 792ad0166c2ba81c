"""A result's table and plot, as a piece of HTML for a notebook."""

from collections.abc import Iterable, Sequence
from functools import partial, singledispatch
from pathlib import Path
from typing import Any

from pulsesim.units import LPM
from pulsesim.wording import figures, joined, text_of, tr, trc, trn

from .._analysis.model.prediction import Prediction
from .._analysis.model.simulation import Simulation
from .._analysis.point.point import Point, curves_of
from .._fitting.fit import Fit, basis_of, fitted_rows, judgement
from .analysis import Analysis, sources_of
from .batch import differences
from .columns import COLUMNS
from .comparison import FIGURES, FREQUENCY, Comparison
from .pages import file_page, run_page
from .pages.regression_page import Regression, fit_of
from .pages.regression_section import tables_of
from .plots import chirp as chirp_plots, curves, drawing, regression, residuals, waveforms
from .run import SIMULATED, Run, details_of, findings_of, responses_in_words, verdicts_in_words, warnings_of
from .spread import SPREAD_HEADER, spread_cells

Table = tuple[Sequence[str], Sequence[Sequence[str]]]

_COLUMNS = [COLUMNS[name] for name in ("compared_flow", *(f.name for f in FIGURES), "model_frequency")]
_UNCERTAINTY = tr("± is the 95 % uncertainty.")


def fragment(
    title: str, notes: Iterable[str], tables: Iterable[Table], plots: Iterable[drawing.Draw] = ()
) -> str:
    """HTML with a title, notes, tables and plots. Empty notes and tables without rows are left out."""
    images = [drawing.as_data_url(draw) for draw in plots]
    template = run_page.TEMPLATES.get_template("notebook.html")
    return template.render(title=title, notes=notes, tables=tables, images=images)


def write_plot(result: Simulation | Fit, path: Path) -> None:
    """Draws a simulation's cycle or a fit's residuals, and replaces any file at `path`."""
    drawing.save(lambda: residuals.plot(result) if isinstance(result, Fit) else waveforms.cycle(result), path)


@singledispatch
def as_html(result: object) -> str:
    """What a notebook shows of a result. Each type registers its own function."""
    raise NotImplementedError(type(result))


@as_html.register
def _run(batch: Run) -> str:
    rows, checks, notes = [], [], [_UNCERTAINTY, SIMULATED if batch.simulated else ""]
    for run in batch.runs:
        details = details_of(run)
        for pair in details.pairs:
            row = run_page.row_of(pair)
            cells = [column.cell(pair) for column in _COLUMNS]
            remarks = (
                pair.series.name,
                "" if row["reached"] else tr("Not reached."),
                row["note"],
                _turning(row),
            )
            rows.append([details.named(row["target"]), *cells, joined(filter(None, remarks))])
        for check in details.checks:
            checks.append(
                [
                    details.named(check.name),
                    trc("check", "passed") if check.passed else trc("check", "FAILED"),
                    check.finding,
                ]
            )
        said = [
            tr(
                "{measured} of {planned} points are in {folder}.",
                measured=len(run.points),
                planned=details.planned,
                folder=run.recording.parent,
            )
            if details.planned
            else "",
            text_of(run.fault) or "",
            tr("Lost samples: {lost}.", lost=run.lost_samples) if run.lost_samples else "",
        ]
        notes += [details.named(note) for note in said if note] + findings_of(run) + responses_in_words(run)
    header = [tr("Target"), *(column.heading for column in _COLUMNS), ""]
    settings = [[key, *values] for key, values in differences(batch).items()]
    tables: list[Table] = [
        ([tr("Setting"), *(details_of(run).name for run in batch.runs)], settings),
        (header, rows),
        ([tr("Check"), "", ""], checks),
        (SPREAD_HEADER, list(map(spread_cells, batch.spread))),
    ]
    pulsed = any(point.frequency for run in batch.runs for point in run.points)
    plots = [partial(curves.characteristics, batch)] if pulsed else []
    if (chirp := details_of(batch).chirp) and chirp.tracker.on_the_ramp:
        plots += [partial(chirp_plots.against_frequency, chirp), partial(chirp_plots.waterfall, chirp)]
    title = details_of(batch).findings.header.plan.title or tr("Sweep")
    return fragment(title, notes + verdicts_in_words(batch) + warnings_of(batch), tables, plots)


def _turning(row: dict[str, Any]) -> str:
    if not row["spindle"]:
        return ""
    speed, cycles = (COLUMNS[name].cell(row["pair"]) for name in ("spindle_speed", "per_turn"))
    turning = tr("Spindle: {speed} rpm, and {cycles} cycles in a turn.", speed=speed, cycles=cycles)
    return joined([turning, row["chip"], tr("That is geometry alone.")]) if row["chip"] else turning


def _figures(pair: Comparison, with_model: bool) -> Table:
    keys = ("measured", "model", "difference") if with_model else ("measured",)
    rows = [
        [figure.heading, *(cell[key] for key in keys)]
        for figure, cell in zip(FIGURES, run_page.row_of(pair)["cells"], strict=True)
        if figure is FREQUENCY or figure.measured(pair.point)
    ]
    return ["", tr("measured"), tr("model"), "Δ, %"][: len(keys) + 1], rows


@as_html.register
def _point(point: Point) -> str:
    pair = Comparison(point, Prediction("regular"))
    row = run_page.row_of(pair)
    notes = [
        joined(
            [tr("Flow: {flow} L/min, by {source}.", flow=row["flow"], source=row["source"]), _UNCERTAINTY]
        ),
        "" if point.reached else tr("Not reached."),
        row["note"],
        _turning(row),
    ]
    moves = bool(point.stroke or not point.frequency)
    plots = [lambda: waveforms.of_point(pair, with_displacement=moves)] if curves_of(point).waveform else []
    title = tr("Point {target}", target=row["target"]) if row["target"] else tr("Point")
    return fragment(title, notes, [_figures(pair, False)], plots)


@as_html.register
def _simulation(result: Simulation) -> str:
    rows = [
        [figure.heading, tr("no pulses") if value is None else figures(f"{value / figure.size:.4g}")]
        for figure in FIGURES
        for value in [getattr(result, figure.name)]
    ]
    title = tr("The model at {flow:g} L/min", flow=result.flow / LPM)
    notes = [result.note, *(tr("Check: {check}", check=check) for check in result.checks)]
    return fragment(title, notes, [(["", tr("model")], rows)], [lambda: waveforms.cycle(result)])


@as_html.register
def _analysis(result: Analysis) -> str:
    found, pair = sources_of(result)
    with_model = pair.model.frequency is not None
    notes = [
        joined(
            [
                joined([result.channel, file_page.sampling_of(found)], ": "),
                trn("{count} whole cycle.", "{count} whole cycles.", count=result.cycles),
            ],
            ", ",
        ),
        tr("The file's instrument errors are unknown, so ± (95 %) is the random part alone."),
        tr("† marks a difference that it does not explain.") if with_model else "",
        run_page.row_of(pair)["note"],
        *map(text_of, found.warnings),
    ]
    table = _figures(pair, with_model)
    return fragment(file_page.title_of(found), notes, [table], [lambda: file_page.detail(found, pair)])


@as_html.register
def _fit(result: Fit) -> str:
    table = [tr("Key"), tr("fitted"), tr("standard error")], fitted_rows(result)
    plots = [lambda: residuals.before_and_after(result), lambda: residuals.plot(result)]
    return fragment(tr("Fit"), [judgement(result), *map(text_of, basis_of(result).notices)], [table], plots)


@as_html.register
def _regression(result: Regression) -> str:
    fit, tables = fit_of(result), tables_of(result.facts)
    shown = [
        (tables[name].header, tables[name].rows) for name in ("coefficients", "tests", "quality", "best")
    ]
    notes = [result.facts["equation"]["natural"], *map(text_of, fit.notices)]
    return fragment(
        tr("Regression of {response}", response=result.response),
        notes,
        shown,
        [lambda: regression.residuals(fit)],
    )
