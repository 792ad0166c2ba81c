"""A finished run: its points beside the model's."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pulsesim.wording import capitalized, joined, text_of, tr, trc

from .._analysis.chirp.resonances import Resonance
from .._analysis.flow.drift import drift_notices, log_notices
from .._analysis.flow.flow_source import flow_notices, with_sources
from .._analysis.point.point import Point
from .._basics.errors import StandFault, fault_facts
from .._basics.notices import notice
from .._basics.shown import Shown
from .._inputs.plan import Plan
from .._storage.recording.replay import Findings, Verdict
from .columns import facts_of, repeats_of, rounded
from .comparison import Comparison, beside_model, by_series
from .results.chirp import ChirpResult, resonance_facts
from .results.hysteresis import Loop, hysteresis_of
from .results.limits import judge
from .results.planned import Outcome, outcome_of_plan, plan_notices
from .results.trend import Course, courses_of
from .results.verdicts import range_notices, reduce_first, verdict_counts, verdict_notices

NOTE = "note: "  # before the name of a note's column
READING = "reading: "  # and before that of another instrument's
FACTOR = "factor: "

SIMULATED = tr("Simulated: the drive was the model.")


@dataclass(eq=False)
class Details:
    """What the table and the report need of a run, beyond its public attributes."""

    pairs: list[Comparison]
    checks: list[Verdict]
    findings: Findings
    chirp: ChirpResult | None = None
    outcome: Outcome | None = None  # of a planned experiment
    courses: list[Course] = field(default_factory=list)  # of a long run
    spread: list[dict[str, Any]] = field(default_factory=list)  # over a batch of drives
    members: list["Run"] = field(default_factory=list)  # of a report of several runs
    name: str = ""  # of such a member
    file_tag: str = ""  # ends the names of its own files and figures, such as "-second"

    def named(self, text: str) -> str:
        """A text about this run, so that it can stand among those about others."""
        return joined([self.name, text], ": ") if self.name else text

    @property
    def planned(self) -> int:
        return len(self.findings.header.targets)

    @property
    def loops(self) -> list[Loop]:
        return hysteresis_of(self.pairs)


@dataclass(eq=False)
class Run(Shown):
    """`table` and `report` are None only if the disk could not take them.

    Of a report of several runs, `points`, `recording`, `serial`, `chirp`, `resonances`, `planned`, `cycles`,
    `trend` and `changes` are the first one's. The rest covers all its `runs`.
    """

    points: list[Point]
    complete: bool  # every target has its point, and a log or a chirp has lasted its time
    passed: bool  # it is complete, without a fault, and no check of its plan has failed
    lost_samples: int
    simulated: bool
    fault: StandFault | None
    recording: Path
    table: Path | None
    report: Path | None
    _details: Details = field(repr=False)
    repeats_table: Path | None = None  # a row for each measurement; None also without pulses
    docx: Path | None = None  # the report as a Word document, if that was asked for

    @property
    def runs(self) -> list["Run"]:
        """Each run of a report of several, or else this one alone."""
        return self._details.members or [self]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The table's rows, for `pandas.DataFrame(run.rows)`. Each figure is in the unit that its key names."""
        return [row for run in self.runs for row in _rows(run)]

    @property
    def serial(self) -> str:
        """Of the drive under test, or an empty text."""
        return self._details.findings.header.plan.serial

    @property
    def chirp(self) -> list[dict[str, Any]]:
        """A row for each second of a chirp, with the keys of the JSON."""
        return self._details.chirp.facts if self._details.chirp else []

    @property
    def resonances(self) -> list[Resonance]:
        """Those that a chirp has found."""
        return self._details.chirp.search.resonances if self._details.chirp else []

    @property
    def hysteresis(self) -> list[dict[str, Any]]:
        """For each series that went up and down, with the keys of the JSON."""
        return [_run_column(run) | rounded(loop.facts()) for run in self.runs for loop in run._details.loops]

    @property
    def planned(self) -> dict[str, Any] | None:
        """Of a planned experiment: its design, and each response's regression, with the keys of the JSON."""
        return self._details.outcome.facts() if self._details.outcome else None

    @property
    def cycles(self) -> int:
        """How many the recording holds."""
        return self._details.findings.cycles

    @property
    def trend(self) -> list[dict[str, Any]]:
        """Of a long run: evenly spaced rows of its figures against time, with the keys of the JSON."""
        return [row for course in self._details.courses for row in course.rows()]

    @property
    def changes(self) -> list[dict[str, Any]]:
        """The drifts and the steps in its logs, with the keys of the JSON."""
        return [facts for course in self._details.courses for facts in course.change_facts()]

    @property
    def spread(self) -> list[dict[str, Any]]:
        """Of a report of drives with serial numbers: how each figure spreads over them, with the keys of the JSON."""
        return self._details.spread

    @property
    def checks(self) -> list[dict[str, Any]]:
        """The `name`, `passed` and `finding` of each check of its plan."""
        return [
            _run_column(run) | {"name": str(name), "passed": passed, "finding": str(finding)}
            for run in self.runs
            for name, passed, finding in run._details.checks
        ]


def _rows(run: Run) -> Iterator[dict[str, Any]]:
    first = _run_and_serial(run)
    rows = [
        (_place(run, pair) | facts_of(pair), pair.series, pair.point.readings) for pair in run._details.pairs
    ]
    rows += [(facts, run._details.findings.header.plan.series[0], {}) for facts in run.chirp]
    for facts, series, readings in rows:
        others = {_own_key(READING, name, reading.unit): reading.value for name, reading in readings.items()}
        notes = {NOTE + name: text for name, text in series.notes.items()}
        yield {**first, **facts, **rounded(others), "simulated": run.simulated, **notes}


def repeat_rows(batch: Run) -> Iterator[dict[str, Any]]:
    """One for each measurement that a point's mean is made of."""
    for run in batch.runs:
        for pair in run._details.pairs:
            first = _run_and_serial(run) | {"point": pair.number + 1} | _place(run, pair)
            yield from (first | facts | {"simulated": run.simulated} for facts in repeats_of(pair))


def _place(run: Run, pair: Comparison) -> dict[str, Any]:
    """Where a point stands in a planned experiment."""
    plan = run._details.findings.header.plan
    if not plan.planned:
        return {}
    levels = {factor.name: level for factor, level in plan.levels_at(pair.number)}
    return _visit_facts(plan, pair) | {
        _own_key(FACTOR, factor.name, factor.unit): levels.get(factor.name) for factor in plan.planned.factors
    }


def _visit_facts(plan: Plan, pair: Comparison) -> dict[str, Any]:
    visit = plan.visit_at(pair.number)
    numbers = {"design_row": visit and visit.row, "replicate": visit and visit.replicate}
    return {"point": pair.number + 1, **numbers, "group": visit and visit.group}


def _own_key(kind: str, name: str, unit: str) -> str:
    return f"{kind}{name} [{unit}]" if unit else kind + name


def _run_and_serial(run: Run) -> dict[str, Any]:
    return _run_column(run) | ({"serial": run.serial} if run.serial else {})


def _run_column(run: Run) -> dict[str, Any]:
    return {"run": run._details.name} if run._details.name else {}


def details_of(run: Run) -> Details:
    """The part of a run that is no part of the public API."""
    return run._details


def compare(recording: Path, findings: Findings) -> Run:
    """Puts each point of a replayed recording beside the model, and checks the plan's limits."""
    header, pairs = findings.header, []
    numbers = sorted(findings.points)
    drives = [header.drive_at(n) for n in numbers]
    points = with_sources([findings.points[n] for n in numbers], drives)
    findings.warnings += flow_notices(points) + drift_notices(points, drives)
    for place, number in enumerate(numbers):
        if log := findings.logs.get(number):
            start, points[place] = points[place], log.judge(points[place])
            if log.ending and not findings.fault:
                findings.warnings += log_notices(start, log.ending, header.instruments)
        pair = beside_model(
            points[place], drives[place], header.setup, findings.connections[-1].acquisition.rate
        )
        descending, target = findings.directions[number] == "down", header.points[number].target
        pairs.append(
            pair._replace(
                series=header.series_at(number), descending=descending, target=target, number=number
            )
        )
    if header.plan.format == 1 and (
        missed := [joined([pair.target]) for pair in pairs if not pair.point.reached]
    ):
        findings.warnings.append(notice("run.not_reached", targets=list(dict.fromkeys(missed))))
    findings.warnings += range_notices(pairs)
    chirp = ChirpResult.of(findings.chirp) if findings.chirp else None
    findings.warnings += chirp.notices() if chirp else []
    outcome = outcome_of_plan(pairs, header.plan)
    findings.warnings += plan_notices(pairs, header.plan) + (outcome.warnings if outcome else [])
    if any(connection.model_by_default for connection in findings.connections):
        findings.warnings.append(notice("input.thesis_by_default"))
    checks, complete = [*findings.checks.values(), *judge(pairs, header.plan)], findings.complete
    run = Run(
        points=points,
        complete=complete,
        passed=complete and not findings.fault and all(check.passed for check in checks),
        lost_samples=findings.lost_samples,
        simulated=any(connection.simulated for connection in findings.connections),
        fault=findings.fault,
        recording=recording,
        table=None,
        report=None,
        _details=Details(pairs, checks, findings, chirp, outcome, courses_of(findings)),
    )
    if run.fault:
        run.fault.run = run
    return run


def labelled_series(batch: Run) -> Iterator[tuple[Run, list[str], list[Comparison]]]:
    """For each series that was to pulse: the run, those names that it and the series have, and the points."""
    for run in batch.runs:
        for pairs in by_series(run._details.pairs):
            if not pairs[0].series.plain_turning:
                yield run, [name for name in (run._details.name, pairs[0].series.name) if name], pairs


def findings_of(run: Run) -> list[str]:
    """Of one run's chirp, hysteresis, drifts and steps, in words."""
    details = details_of(run)
    said = details.chirp.findings() if details.chirp else []
    said += [loop.in_words() for loop in details.loops]
    said += [joined([course.place, each], "") for course in details.courses for each in course.said()]
    return list(map(details.named, said))


def responses_in_words(run: Run) -> list[str]:
    """Of one run's planned experiment, once it is finished: each response's equation, and how far to trust it."""
    details = details_of(run)
    return list(map(details.named, details.outcome.in_words())) if details.outcome and run.complete else []


def verdicts_in_words(batch: Run) -> list[str]:
    """How the points of all its runs compare with the model."""
    return list(map(text_of, verdict_notices([pair for run in batch.runs for pair in run._details.pairs])))


def verdict_of(run: Run) -> str:
    """Of one run, in a few words."""
    details = details_of(run)
    causes = [tr("fault {code}", code=run.fault.code)] if run.fault else []
    causes += [tr("{check} check", check=check.name) for check in details.checks if not check.passed]
    if not run.complete:
        causes.append(trc("run", "not finished"))
    if causes:
        return tr("FAILED: {causes}", causes=causes)
    if all(row["reached"] for row in run.rows):
        return trc("run", "passed")
    return tr("no check failed, but a target was not reached")


def count_of(batch: Run) -> str:
    """How many targets its runs reached, or an empty text for a chirp."""
    reached = sum(point.reached for run in batch.runs for point in run.points)
    planned = sum(details_of(run).planned for run in batch.runs)
    return (
        tr("{reached} of {planned} targets were reached.", reached=reached, planned=planned)
        if planned
        else ""
    )


def outcome_of(run: Run) -> str:
    """Of one run, for a list of runs or a log."""
    parts = (
        count_of(run),
        capitalized(verdict_of(run)) + ".",
        details_of(run).findings.unattended,
        tr("Simulated.") if run.simulated else "",
    )
    return joined(filter(None, parts))


def warnings_of(run: Run) -> list[str]:
    """Of all its runs. One that not all of them have starts with its run's name."""
    every = {own.name: list(map(text_of, own.findings.warnings)) for own in map(details_of, run.runs)}
    named = (
        warning if all(warning in others for others in every.values()) else joined([name, warning], ": ")
        for name, warnings in every.items()
        for warning in warnings
    )
    return list(dict.fromkeys(named))


def run_facts(run: Run) -> dict[str, Any]:
    """The JSON of `sweep`, `record` and `report`."""
    files = {"table": run.table, "repeats_table": run.repeats_table, "report": run.report, "docx": run.docx}
    return {
        **_own_facts(run),
        **{name: path and str(path.absolute()) for name, path in files.items()},
        "spread": run.spread,
        "runs": [_run_column(member) | _own_facts(member) for member in run.runs],
    }


def _point_facts(pair: Comparison, plan: Plan) -> dict[str, Any]:
    readings = {name: reading._asdict() for name, reading in pair.point.readings.items()}
    factors = {own.name: {"value": level, "unit": own.unit} for own, level in plan.levels_at(pair.number)}
    planned = _visit_facts(plan, pair) | {"factors": factors} if plan.planned else {}
    return planned | facts_of(pair) | ({"readings": readings} if readings else {})


def _own_facts(run: Run) -> dict[str, Any]:
    findings = details_of(run).findings
    connection = findings.connections[-1] if findings.connections else None
    return {
        "points": [_point_facts(pair, findings.header.plan) for pair in details_of(run).pairs],
        "verdicts": verdict_counts(details_of(run).pairs),
        "reduce_first": (first := reduce_first(details_of(run).pairs)) and str(first),
        "serial": run.serial or None,
        "chirp": run.chirp,
        "resonances": list(map(resonance_facts, run.resonances)),
        "hysteresis": run.hysteresis,
        "planned": run.planned,
        "cycles": run.cycles,
        "trend": run.trend,
        "changes": run.changes,
        "waveforms": [{"start_s": round(start, 6), "end_s": round(end, 6)} for start, end in findings.kept]
        if findings.thinned_samples
        else None,
        "complete": run.complete,
        "passed": run.passed,
        "checks": run.checks,
        "series": [{"name": series.name, "notes": series.notes} for series in findings.header.plan.series],
        "warnings": list(map(str, warnings_of(run))),
        "lost_samples": run.lost_samples,
        "simulated": run.simulated,
        "fault": fault_facts(run.fault) if run.fault else None,
        "port": connection and connection.port,
        "board": connection and connection.board,
        "recording": str(run.recording.absolute()),
    }
