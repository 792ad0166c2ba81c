"""Prints a run."""

from pulsesim.wording import Language, Text, joined, text_of, tr, trn

from ... import Run
from ..._basics.language import localized
from ..._inputs.steps import Log
from ..._report.batch import differences
from ..._report.columns import COLUMNS, target_of
from ..._report.run import (
    SIMULATED,
    details_of,
    findings_of,
    responses_in_words,
    run_facts,
    verdict_of,
    verdicts_in_words,
)
from ..._report.spread import SPREAD_HEADER, spread_cells
from . import output

_COLUMNS = ("compared_flow", "frequency", "model_frequency", "pressure_max", "stroke")
_IF_ANY = ("third", "logged", "off_target", "spindle_speed", "per_turn")


def show_run(batch: Run, as_json: bool) -> None:
    """One run, or the several of a report."""
    if as_json:
        output.print_json(run_facts(batch))
    else:
        _print_run(batch)
    for run in batch.runs:
        if run.fault or not run.complete:
            _tell_of_early_end(run)


def _tell_of_early_end(run: Run) -> None:
    details, folder = details_of(run), run.recording.parent
    findings = details.findings
    output.tell(details.named(text_of(run.fault) or tr("The run ended early.")))
    if findings.open_logs:
        logged = sum(findings.logged.values())
        output.tell(
            tr("{seconds:.0f} s were logged, and are in {folder}.", seconds=logged, folder=str(folder))
        )
    elif findings.header.chirp:
        output.tell(
            tr("{seconds} s of the chirp are in {folder}.", seconds=len(run.chirp), folder=str(folder))
        )
    else:
        output.tell(
            trn(
                "{finished} of {count} points are finished, and are in {folder}.",
                "{finished} of {count} points are finished, and are in {folder}.",
                count=details.planned,
                finished=len(run.points),
                folder=str(folder),
            )
        )
    if not run.complete and not any(
        isinstance(step, Log) and not step.seconds for step in findings.header.points
    ):
        port = " --port PORT" if any(connection.served for connection in findings.connections[-1:]) else ""
        command = f'pulsestand sweep --resume "{folder}"{port}'
        if findings.open_logs:
            output.tell(tr("To log the rest: {command}", command=command))
        elif details.planned:
            output.tell(tr("To measure the rest: {command}", command=command))
        else:
            output.tell(tr("To run it again: {command}", command=command))


def _print_points(batch: Run) -> None:
    pairs = [
        (details_of(run).named(target_of(pair)), pair) for run in batch.runs for pair in details_of(run).pairs
    ]
    columns = [COLUMNS[name] for name in _COLUMNS]
    columns += [COLUMNS[name] for name in _IF_ANY if any(COLUMNS[name].applies(pair) for _, pair in pairs)]
    if any(pair.point.flow_source != "nominal" for _, pair in pairs):
        columns.append(COLUMNS["flow_source"])
    headings: dict[str, str] = {column.name: Text(_in_lower_case, column.heading) for column in columns}
    if len(thirds := {pair.setup.third_sensor.label for _, pair in pairs} - {""}) == 1:
        headings["third"] = thirds.pop()
    readings = list(dict.fromkeys(name for _, pair in pairs for name in pair.point.readings))
    rows = [
        [
            target,
            *(column.text(pair, "-") for column in columns),
            *(pair.point.readings.get(name, "-") for name in readings),
            joined(filter(None, (pair.series.name, "" if pair.point.reached else tr("not reached")))),
        ]
        for target, pair in pairs
    ]
    if rows:
        output.print_table([tr("target"), *headings.values(), *readings, ""], rows)
    for target, pair in pairs:
        note = pair.point.note if pair.point.target_per_turn or pair.point.off_target else ""
        for remark in filter(None, (note, COLUMNS["chip"].value(pair))):
            output.show(joined([target, remark], ": "))


def _in_lower_case(language: Language, heading: str) -> str:
    shown = language.write(heading)
    return shown[0].lower() + shown[1:]


def _print_batch(batch: Run) -> None:
    output.show()
    if not any(run.serial for run in batch.runs):
        for run in batch.runs:
            output.show(details_of(run).named(verdict_of(run)))
        return
    runs = sorted(batch.runs, key=lambda run: run.serial.casefold())
    rows = [[run.serial or "-", details_of(run).name, verdict_of(run)] for run in runs]
    output.print_table([tr("serial number"), tr("run"), tr("result")], rows)
    if batch.spread:
        output.show()
        output.print_table(SPREAD_HEADER, list(map(spread_cells, batch.spread)))


def _print_run(batch: Run) -> None:
    if settings := [[key, *values, ""] for key, values in differences(batch).items()]:
        output.print_table([tr("what differs"), *(details_of(run).name for run in batch.runs), ""], settings)
        output.show()
    _print_points(batch)
    for line in verdicts_in_words(batch):
        output.show(line)
    points = batch.rows
    if any(point.get("chip") for point in points):
        output.show(tr("The chip is judged by geometry alone, for a cutter that vibrates along the feed."))
    checks = [
        (
            tr("passed") if check.passed else tr("FAILED"),
            joined([details.named(check.name), check.finding], ": "),
        )
        for details in map(details_of, batch.runs)
        for check in details.checks
    ]
    # Two spaces, and as wide for either verdict.
    output.show_fields(checks, least=2 + max(len(localized(each)) for each in (tr("passed"), tr("FAILED"))))
    for run in batch.runs:
        for line in findings_of(run) + responses_in_words(run):
            output.show(line)
    if batch.runs[1:]:
        _print_batch(batch)
    if any(point.get("flow_source") == "waveform" for point in points):
        output.show(
            tr(
                "The waveforms' flow takes head.area for granted, and no leak. The report says what it still tests."
            )
        )
    if batch.simulated:
        output.show(SIMULATED)
    if batch.lost_samples:
        output.show(tr("Lost samples: {count}", count=batch.lost_samples))
    files = (
        (tr("Recording:"), None if batch.runs[1:] else batch.recording),
        (tr("Table:"), batch.table),
        (tr("Repeats:"), batch.repeats_table),
        (tr("Report:"), batch.report),
        (tr("Word:"), batch.docx),
    )
    output.show_fields((label, path.absolute()) for label, path in files if path)
