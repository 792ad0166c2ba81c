"""Several runs as one: their names, and what differs between their settings."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import flatten, specs
from pulsesim.units import LPM
from pulsesim.wording import figures, joined, tr, trc

from .._basics.errors import InputError
from .._inputs.descriptions import display
from .._inputs.steps import Log
from .._inputs.toml import FilePath
from .columns import listed
from .results.limits import limit_name
from .results.names import NAMES
from .run import Run, details_of
from .spread import spread_of

_MOST_RUNS = 50
_LACKING = "–"
_MOST_TARGETS_SHOWN = 12


def with_others(recording: FilePath, others: Sequence[FilePath]) -> list[FilePath]:
    """The recordings of one report."""
    if isinstance(others, str | Path):
        raise InputError(tr('Give `others` as a list, such as ["runs/second"].'))
    if len(others) >= _MOST_RUNS:
        raise InputError(tr("A report can hold {most} runs. Name fewer.", most=_MOST_RUNS))
    return [recording, *others]


def together(runs: Sequence[Run]) -> Run:
    """It has the first one's points and recording, and has passed only if all have."""
    first = runs[0]
    if len(runs) == 1:
        return first
    names = _names([run.recording for run in runs])
    for run, name, tag in zip(runs, names, _file_tags(names), strict=True):
        details_of(run).name, details_of(run).file_tag = name, tag
    return replace(
        first,
        complete=all(run.complete for run in runs),
        passed=all(run.passed for run in runs),
        lost_samples=sum(run.lost_samples for run in runs),
        simulated=any(run.simulated for run in runs),
        fault=next((run.fault for run in runs if run.fault), None),
        _details=replace(details_of(first), name="", file_tag="", members=list(runs), spread=spread_of(runs)),
    )


def _names(recordings: list[Path]) -> list[str]:
    """The folders' names, with as much more of the paths as tells them apart."""
    paths = [path.absolute() for path in recordings]
    for names in (
        [path.parent.name for path in paths],
        [path.stem for path in paths],
        [f"{path.parent.parent.name}/{path.parent.name}" for path in paths],
        [f"{path.parent.name}/{path.stem}" for path in paths],
    ):
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"{place}: {path.parent.name}" for place, path in enumerate(paths, 1)]


def _file_tags(names: list[str]) -> list[str]:
    """Numbered if the names would not tell the files apart, as with "1.5" and "1,5", or "a" and "A" on Windows."""
    tags = ["-" + re.sub(r"[^\w-]+", "-", name)[:60] for name in names]
    if len({tag.casefold() for tag in tags}) == len(tags):
        return tags
    return [f"-{place}{tag}" for place, tag in enumerate(tags, 1)]


def differences(batch: Run) -> dict[str, list[str]]:
    """Each setting that is not the same in all the runs, with its value in each."""
    if len(batch.runs) == 1:
        return {}
    settings = [_settings(run) for run in batch.runs]
    keys = dict.fromkeys(key for known in settings for key in known)
    rows = {key: [known.get(key) or _LACKING for known in settings] for key in keys}
    # These two are shown in short, so runs that differ in them can look alike.
    headers = [details_of(run).findings.header for run in batch.runs]
    for key in ("targets", "calibration"):
        exact = [getattr(header, key) for header in headers]
        variants = [exact.index(value) for value in exact]
        if len(set(variants)) > len(set(rows[key])):
            numbers = {variant: place + 1 for place, variant in enumerate(dict.fromkeys(variants))}
            rows[key] = [
                tr("{setting} (variant {number})", setting=text, number=numbers[n])
                for text, n in zip(rows[key], variants, strict=True)
            ]
    return {key: values for key, values in rows.items() if len(set(values)) > 1}


def parameters(description: Drive | Setup) -> dict[str, str]:
    """Each key that is in use, and its value with its unit."""
    known = specs(description)
    values = description.values() if isinstance(description, Drive) else flatten(description)
    return {key: display(value, known[key]) for key, value in values.items()}


def _settings(run: Run) -> dict[str, str]:
    findings = details_of(run).findings
    header, plan = findings.header, findings.header.plan
    targets: list[object] = list(header.targets)
    if len(targets) > _MOST_TARGETS_SHOWN:
        targets = [*targets[:3], "...", tr("{last} ({total} in all)", last=targets[-1], total=len(targets))]
    logs = [step for step in header.points if isinstance(step, Log) and not step.endless]
    settings: dict[str, str] = {
        tr("plan"): plan.title,
        trc("experiment", "design"): joined([plan.planned or ""]),
        tr("targets"): listed(targets),
        tr("measurements at a point"): str(header.repeats),
        tr("length of the log"): listed(figures(f"{step.seconds:g} s") for step in logs),
        tr("warm-up"): tr(
            "{seconds:g} s at {flow:g} L/min", seconds=plan.warm_up[1], flow=plan.warm_up[0] / LPM
        )
        if plan.warm_up
        else "",
        tr("zeroing"): _yes_or_no(plan.zero),
        tr("idle check"): _yes_or_no(plan.idle_check),
        tr("trial frequency"): figures(f"{plan.trial_frequency:g} Hz") if plan.trial_frequency else "",
        tr("calibration"): header.calibration.date,
        trc("run", "simulated"): _yes_or_no(run.simulated),
    }
    settings |= {
        tr("limit on {figure}", figure=limit_name(limit, plan)): joined([limit]) for limit in plan.limits
    }
    for connection in findings.connections[-1:]:
        settings[tr("port")] = connection.port or ""
        settings[trc("sampling", "rate")] = figures(f"{connection.acquisition.rate:g} Hz")
        settings[tr("seed")] = "" if connection.seed is None else str(connection.seed)
        settings |= {
            tr("firmware") if name == "firmware" else name: own for name, own in connection.versions.items()
        }
    settings |= parameters(header.drive) | parameters(header.setup)
    for series in plan.series:
        changed = parameters(series.drive(header.drive))
        own = {key: changed[key] for key in series.changes if key in changed}
        pressure = series.opening_pressure
        own[NAMES["opening_pressure"]] = figures(f"{pressure / 1e6:g} MPa") if pressure else ""
        own[tr("instruction")] = series.instruction
        own |= {tr("note: {name}", name=note_name(name)): text for name, text in series.notes.items()}
        settings |= {
            joined([series.name, key], ": ") if series.name else key: text for key, text in own.items()
        }
    return settings


def note_name(name: str) -> str:
    """The user names a series' notes, but for the one of --note."""
    return tr("note") if name == "note" else name


def _yes_or_no(truth: object) -> str:
    return tr("yes") if truth else tr("no")
