"""Prints a run."""

from typing import Any

from ... import Run
from ..._inputs.steps import Log
from ..._report.batch import differences
from ..._report.run import details_of, run_facts, verdict_of
from . import output

_COLUMNS = {
    "compared_flow_lpm": ("flow, L/min", 2),
    "frequency_hz": ("frequency, Hz", 2),
    "model_frequency_hz": ("model, Hz", 2),
    "pressure_max_mpa": ("peak, MPa", 2),
    "stroke_mm": ("stroke, mm", 3),
}
_TARGETS = {"target_hz": "Hz", "target_per_turn": "per turn", "flow_lpm": "L/min"}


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
    output.tell(details.named(str(run.fault or "The run ended early.")))
    if findings.open_logs:
        output.tell(f"{sum(findings.logged.values()):.0f} s were logged, and are in {folder}.")
    else:
        output.tell(f"{len(run.points)} of {details.planned} points are finished, and are in {folder}.")
    if not run.complete and not any(
        isinstance(step, Log) and not step.seconds for step in findings.header.points
    ):
        port = " --port PORT" if any(connection.served for connection in findings.connections[-1:]) else ""
        rest = "log" if findings.open_logs else "measure"
        output.tell(f'To {rest} the rest: pulsestand sweep --resume "{folder}"{port}')


def _target(point: dict[str, Any]) -> str:
    key = next(key for key in _TARGETS if key in point)
    return _named(point, f"{point[key]:g} {_TARGETS[key]}")


def _named(facts: dict[str, Any], text: str) -> str:
    return f"{facts['run']}: {text}" if "run" in facts else text


def _print_run(batch: Run) -> None:
    points, columns = batch.rows, dict(_COLUMNS)
    if settings := [[key, *values, ""] for key, values in differences(batch).items()]:
        output.print_table(["what differs", *(details_of(run).name for run in batch.runs), ""], settings)
        print()
    sourced = any(point["flow_source"] != "nominal" for point in points)
    if thirds := {(point["third_name"], point["third_unit"]) for point in points if "third" in point}:
        columns["third"] = ("third sensor" if len(thirds) > 1 else ", ".join(filter(None, *thirds)), 2)
    if any("off_target_s" in point for point in points):
        columns |= {"logged_s": ("logged, s", 1), "off_target_s": ("off target, s", 1)}
    if any("per_turn" in point for point in points):
        columns |= {"spindle_speed_rpm": ("spindle, rpm", 1), "per_turn": ("cycles in a turn", 3)}
    rows = [
        [
            _target(point),
            *(
                "-" if point.get(key) is None else f"{point[key]:.{decimals}f}"
                for key, (_, decimals) in columns.items()
            ),
            *[point["flow_source"]] * sourced,
            " ".join(filter(None, (point["series"], "" if point["reached"] else "not reached"))),
        ]
        for point in points
    ]
    if rows:
        output.print_table(
            ["target", *(title for title, _ in columns.values()), *["flow by"] * sourced, ""], rows
        )
    for point in points:
        note = point["note"] if "target_per_turn" in point or point.get("off_target_s") else ""
        for remark in filter(None, (note, point.get("chip"))):
            print(f"{_target(point)}: {remark}")
    if any(point.get("chip") for point in points):
        print("The chip is judged by geometry alone, for a cutter that vibrates along the feed.")
    for check in batch.checks:
        print(
            f"{'passed' if check['passed'] else 'FAILED'}  {_named(check, check['name'])}: {check['finding']}"
        )
    if batch.runs[1:]:
        print("", *(details_of(run).named(verdict_of(run)) for run in batch.runs), sep="\n")
    if any(point["flow_source"] == "waveform" for point in points):
        print(
            "The waveforms' flow takes head.area for granted, and no leak. The report says what it still tests."
        )
    if batch.simulated:
        print("Simulated: the drive was the model.")
    if batch.lost_samples:
        print(f"Lost samples: {batch.lost_samples}")
    recording = None if batch.runs[1:] else batch.recording
    for label, path in (("Recording:", recording), ("Table:", batch.table), ("Report:", batch.report)):
        if path:
            print(f"{label:<11}{path.absolute()}")
