"""`pulsestand runs` as the page lists it, with links. Only the files of those links are served."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pulsestand
from pulsesim.wording import Language, Message, Text, capitalized, joined, tr, worded

from .._basics.language import localized
from .._storage.folders import recordings_in

_MOST = 200
_LONGEST_TEXT = 400
_LARGEST_EXPORTED = 20e6  # bytes of recording; as text it is some ten times larger


class Listing(NamedTuple):
    """`rows` go to the page, newest first. They name the `files`, and the folders that can be `exported`."""

    rows: list[dict[str, Any]]
    files: dict[str, Path]
    exported: dict[str, Path]


def list_runs(runs: Path) -> Listing:
    """It reads the disk, so keep it out of the server's thread."""
    listing = Listing([], {}, {})
    try:
        found = pulsestand.runs(runs)
    except pulsestand.InputError:  # the first run makes the folder
        return listing
    for run in found[:_MOST]:
        links = []
        with contextlib.suppress(OSError):  # it was deleted just now
            for label, route, path in _offers(run):
                if path.exists():
                    name = path.relative_to(runs.absolute()).as_posix()
                    (listing.exported if route == "waveforms" else listing.files)[name] = path
                    links.append((label, route, name))
        texts = {
            "kind": run.title or capitalized(worded(Message(run.kind, context="kind of run"), {})),
            "name": joined(
                filter(None, (run.name, f"{run.when:%Y-%m-%d %H:%M}", run.serial, run.drive)), " · "
            ),
            "note": run.note,
            "result": run.result,
        }
        row = {key: Text(_short, text) for key, text in texts.items()}
        for text in row.values():
            localized(text)  # a stored text is slow to recognise, and the server's thread must find that done
        listing.rows.append(row | {"links": links})
    return listing


def _short(language: Language, text: str) -> str:
    text = language.write(text)
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"


def _label(recording: Path) -> str:
    return tr("recording (MCAP)") if recording.stem == "recording" else f"{recording.stem} (MCAP)"


def _offers(run: "pulsestand.PastRun") -> Iterator[tuple[str, str, Path]]:
    """Each link's label, route and file."""
    if run.kind == "tuning":
        yield tr("stand file"), "file", run.path
        yield tr("plot"), "file", run.path.with_name(f"{run.path.stem}-plot.png")
        return
    if run.report:
        yield tr("report"), "report", run.report
        yield tr("table (CSV)"), "file", run.path / f"points{run.report.stem.removeprefix('report')}.csv"
    recordings = recordings_in(run.path)
    if 0 < sum(each.stat().st_size for each in recordings) <= _LARGEST_EXPORTED:
        yield tr("waveforms (CSV)"), "waveforms", run.path
    yield from ((_label(each), "file", each) for each in recordings)
    yield from (
        (each.stem, "report", each) for each in sorted(run.path.glob("report*.html")) if each != run.report
    )
