"""From a recording alone to its table and its report."""

import html
from collections.abc import Sequence
from pathlib import Path

from pulsesim.wording import joined, tr

from .._basics.arguments import plain_arguments
from .._basics.errors import InputError, StandFault, reason_of
from .._basics.language import current, localized
from .._basics.notices import notice, warn
from .._inputs.calibration import read_calibration
from .._inputs.toml import FilePath
from .._storage.atomic_write import atomic_files
from .._storage.folders import checked_folder
from .._storage.recording.merged import open_recording
from .._storage.recording.replay import replay
from .batch import together, with_others
from .pages import word
from .run import Run, compare, details_of, warnings_of
from .table import as_csv, repeats_as_csv

__all__ = ["Run", "conclude", "details_of", "read_runs", "report"]


@plain_arguments
def report(
    recording: FilePath,
    *,
    out: FilePath | None = None,
    calibration: FilePath | None = None,
    others: Sequence[FilePath] = (),
    format: str = "html",
) -> Run:
    """Rebuild the table and the report of a recording, or of a run's folder.

    They go to the folder `out`, or beside the recording, under new names if the usual ones are taken.
    `calibration` replaces the recording's own. With `others`, the table and the report hold all those runs too.
    With `format="docx"`, the report is also written as a Word document.
    """
    as_word = word.is_asked(format)
    folder = None if out is None else checked_folder(out)
    run = read_runs(with_others(recording, others), calibration)
    _write(run, folder or run.recording.parent, as_word)
    return run


def read_runs(recordings: Sequence[FilePath], calibration: FilePath | None) -> Run:
    """One run, or several as one. `calibration` is for the first."""
    first, *others = recordings
    return together([_read_run(first, calibration), *(_read_run(other, None) for other in others)])


def _read_run(recording: FilePath, calibration: FilePath | None) -> Run:
    opened = open_recording(recording)
    findings = replay(opened, None if calibration is None else read_calibration(calibration))
    return compare(opened.path, findings)


def conclude(path: Path, fault: StandFault | None) -> Run:
    """`report` at the end of a run. With the disk full, the recording may lack the fault, and the files may fail."""
    try:
        findings = replay(open_recording(path))
    except InputError:
        if fault:
            raise fault from None
        raise
    findings.fault = fault
    run = compare(path, findings)
    try:
        _write(run, path.parent)
    except InputError as error:
        run.fault = fault or StandFault(
            "recording-failed", joined([error, tr("Then run `pulsestand report` on {path}.", path=path)])
        )
        run.fault.run, run.passed = run, False
    return run


def _write(run: Run, folder: Path, as_word: bool = False) -> None:
    for warning in warnings_of(run):
        warn(joined([warning]))
    with atomic_files(folder, "number all") as temp_files:
        temp_files.new("points.csv").write_bytes(as_csv(run))
        temp_files.new("report.html").write_bytes(_page(run).encode(errors="replace"))
        if repeats := repeats_as_csv(run):
            temp_files.new("repeats.csv").write_bytes(repeats)
        if as_word:
            temp_files.new("report.docx").write_bytes(word.run_as_docx(run))
    for member in (run, *run.runs):
        member.table, member.report = temp_files.paths[:2]
        member.repeats_table = temp_files.paths[2] if repeats else None
        member.docx = temp_files.paths[-1] if as_word else None


def _page(run: Run) -> str:
    """The report, or why there is none. Even a matplotlib that does not load must not cost the table."""
    try:
        from .pages import run_page  # matplotlib takes a second to import

        return run_page.as_html(run)
    except Exception as error:  # noqa: BLE001
        warn(said := notice("drawing.no_report", reason=reason_of(error)))
        title, text = (html.escape(localized(each)) for each in (tr("No report"), said))
        return f'<!DOCTYPE html><html lang="{current().code}"><meta charset="utf-8"><title>{title}</title><p>{text}</p>'
