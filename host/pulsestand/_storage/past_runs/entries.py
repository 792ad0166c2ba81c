"""A run's entry in the list."""

import contextlib
import datetime
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pulsesim.wording import Text, joined, stored, tr, trc

from ..._inputs.planned import labels
from .glance import UNREADABLE, Glance, comment_of, glance_at, head_of, rows_in
from .walking import File, Place

# Bytes that one listing may sum for damage, and may unpack for the events of runs without a report.
# Each is about a second's work. The smallest runs go first, so that one long log does not use it up.
_MOST_CHECKED, _MOST_UNPACKED = 2e9, 100e6
_SILENCE = 1.0  # s without a write, after which a recording is not under way; it is synced twice in that time


@dataclass(frozen=True)
class PastRun:
    """One entry of `runs`. `path` is its folder, or a tuning's stand file, and `name` is that within the list."""

    path: Path
    name: str
    when: datetime.datetime  # its start, or else when its file was written
    kind: str  # sweep, plan, planned, record, chirp, tuning, report or unknown
    title: str = ""
    drive: str = ""
    serial: str = ""
    note: str = ""
    points: int | None = None  # that were measured; None if that is not known
    targets: int | None = None
    result: str = ""
    damaged: bool | None = False  # None if it was too large to be checked
    simulated: bool | None = None
    report: Path | None = None


class _Allowance:
    def __init__(self, size: float) -> None:
        self._left = size

    def grants(self, size: int) -> bool:
        self._left -= size
        return self._left >= 0


def describe_all(top: Path, places: Iterable[Place]) -> Iterator[tuple[PastRun, str]]:
    """Each entry, and the text in which a search looks."""
    checking, unpacking, root = _Allowance(_MOST_CHECKED), _Allowance(_MOST_UNPACKED), top.absolute()
    by_size, found_at = sorted(places, key=_size), time.monotonic()
    entries = []
    for place in by_size:
        name = place.path.removeprefix(str(top)).lstrip(os.sep)
        changed = _as_time(max(file.changed for file in place.recordings or place.reports))
        run = PastRun(root / name, name.replace(os.sep, "/") or root.resolve().name, changed, "unknown")
        if place.recordings:
            entries.append((place, *_of_run(run, place, checking.grants(_size(place)), unpacking)))
        else:
            entries.append((place, _of_other(run, place.reports[-1]), "", False))
    for place, run, notes, endless in entries:
        if endless and _grows(place.recordings[-1], found_at):
            run = replace(run, damaged=False, result=tr("It is being recorded."))
        own = (run.name, run.kind, run.title, run.drive, run.serial, run.note, run.result, notes)
        yield run, " ".join(own).casefold()


def _size(place: Place) -> int:
    return sum(file.size for file in place.recordings)


def _as_time(seconds: float) -> datetime.datetime:
    # Windows cannot give a local time near 1970, which a copy from a memory stick may have.
    return datetime.datetime.fromtimestamp(min(max(int(seconds), 2 * 86_400), 2**32)).astimezone()


def _grows(file: File, found_at: float) -> bool:
    if abs(time.time() - file.changed) > time.monotonic() - found_at + 2 * _SILENCE:
        return False
    time.sleep(max(found_at + _SILENCE - time.monotonic(), 0))
    with contextlib.suppress(OSError):
        return os.path.getsize(file.path) > file.size
    return False


def _of_other(run: PastRun, file: File) -> PastRun:
    if file.path.endswith(".toml"):
        return replace(run, kind="tuning", title=trc("run", "Tuning"), result=stored(comment_of(file)))
    title, note, outcome = head_of(file)
    result = _sentences(stored(outcome), tr("This folder has no recording."))
    return replace(
        run, kind="report", title=stored(title), note=note, result=result, report=Path(file.path).absolute()
    )


def _of_run(run: PastRun, place: Place, checking: bool, unpacking: _Allowance) -> tuple[PastRun, str, bool]:
    """Also gives all its notes, and whether its recording lacks an end."""
    judged = [report for report in place.reports if head_of(report).outcome]
    report = next(reversed(judged or place.reports), None)
    outcome: str = stored(head_of(report).outcome) if report else ""
    table = place.table_of(report) if report else None
    rows = rows_in(table) if table and outcome else None
    glances = [glance_at(file, checking, False) for file in place.recordings]
    endless = not glances[-1].seal.finished
    if endless and len(glances) > 1:  # the report is from before the run was resumed
        outcome, rows = "", None
    counting = rows is None and unpacking.grants(_size(place))
    if counting:
        glances = [glance_at(file, checking, True) for file in place.recordings]
    events = [event for glance in glances for event in glance.events]
    notes, described = "", False
    with contextlib.suppress(*UNREADABLE):
        run, notes = _with_header(run, ([{}] + [glance.header for glance in glances if glance.header])[-1])
        described = True
    with contextlib.suppress(*UNREADABLE):
        started = datetime.datetime.fromisoformat(events[0]["started"])
        run = replace(
            run, when=started if started.tzinfo else run.when, simulated=bool(events[0]["simulated"])
        )
    if counting and described:
        rows = len({str(event.get("point")) for event in events if event["event"] == "measured"})
    damage = _damage(glances, described)
    if not outcome:
        outcome = (
            _without_outcome(run, events if counting else [], bool(report) and not endless)
            if described
            else ""
        )
    run = replace(
        run,
        points=rows if rows is None or run.targets is None else min(rows, run.targets),
        result=_sentences(damage, outcome),
        damaged=bool(damage) or (False if checking else None),
        report=Path(report.path).absolute() if report else None,
    )
    return run, notes, endless


def _with_header(run: PastRun, header: dict[str, Any]) -> tuple[PastRun, str]:
    plan, drive, steps = header["plan"], header["drive"], header["steps"]
    title, series = str(plan.get("title", "")), plan.get("series") or [{"name": "", "notes": {}}]
    kinds = {
        "planned": plan.get("planned"),
        "plan": plan.get("format", series[0]["name"]),
        "chirp": "chirp" in steps,
        "record": "log" in steps or title.startswith("Record at "),  # formats 1 to 3 have no steps
        "sweep": True,
    }
    notes = {text: None for each in series for text in (each["name"], *each["notes"].values())}
    kind = next(kind for kind, fits in kinds.items() if fits)
    described = replace(
        run,
        kind=kind,
        title=stored(title) if kind in ("chirp", "record") else _sentences(labels.name(title)),
        drive=tr(
            "{scheme}, {model} model",
            scheme=drive.get("generator.scheme", "poppet"),
            model=drive.get("generator.model", "thesis"),
        ),
        serial=str(plan.get("serial", "")),
        note=str(series[0]["notes"].get("note", "")),
        targets=header["targets"],
    )
    return described, " ".join(notes)


def _damage(glances: list[Glance], described: bool) -> str:
    if not described:
        return tr("DAMAGED: the recording cannot be read. `pulsestand report` says why.")
    if any(glance.seal.damaged for glance in glances):
        return tr("DAMAGED: the recording fails its checksum.")
    return "" if glances[-1].seal.finished else tr("DAMAGED: the recording is cut short.")


def _without_outcome(run: PastRun, events: list[dict[str, Any]], has_report: bool) -> str:
    """How it ended, as far as the events tell. They do not tell whether it passed."""
    endings = [event for event in events if event["event"] in ("connected", "fault")]
    ending = endings[-1] if endings else {}
    return _sentences(
        tr("FAILED: fault {code}.", code=ending.get("code")) if ending.get("event") == "fault" else "",
        tr("Its result is in the report.")
        if has_report
        else tr("It has no report: `pulsestand report` makes one."),
        tr("Simulated.") if run.simulated else "",
    )


def _sentences(*parts: str) -> Text:
    return joined(filter(None, parts))
