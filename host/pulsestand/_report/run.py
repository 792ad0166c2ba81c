"""A finished run: its points beside the model's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.units import LPM, RPM

from .._analysis.flow.drift import drift_notices, log_notices
from .._analysis.flow.flow_source import at_temperature, flow_notices, with_sources
from .._analysis.lathe.rotation import has_spindle
from .._analysis.model.prediction import Prediction, predict
from .._analysis.point.limits import Verdict, judge
from .._analysis.point.point import Point, curve_flow, curves_of, readings_of
from .._analysis.signals.cycle_shape import PHASES
from .._analysis.signals.estimate import Estimate
from .._basics.errors import StandFault, fault_facts
from .._basics.notices import texts
from .._basics.shown import Shown
from .._inputs.plan import Series
from .._storage.recording.replay import Findings

NOTE = "note: "  # before the name of a note's column

_NOTHING = 1e-3  # of a unit: a relative difference from less would mean nothing


class Comparison(NamedTuple):
    """A point, and the model at its flow and at both ends of that flow's uncertainty."""

    point: Point
    model: Prediction
    neighbours: tuple[Prediction, ...] = ()
    series: Series = Series("", 0)
    descending: bool = False


class Figure(NamedTuple):
    """A figure that is both measured and predicted."""

    name: str  # of the attribute, in a Point and in a Prediction
    label: str
    unit: str
    size: float  # of the unit, in SI

    def measured(self, point: Point) -> Estimate | None:
        estimate: Estimate | None = getattr(point, self.name)
        return estimate

    def predicted(self, prediction: Prediction) -> float | None:
        value: float | None = getattr(prediction, self.name)
        return value

    def difference(self, pair: Comparison) -> tuple[float, float] | None:
        """Measured minus model, and the uncertainty of that, both over the model."""
        measured, predicted = self.measured(pair.point), self.predicted(pair.model)
        if not measured or not predicted or predicted < _NOTHING * self.size:
            return None
        shifts = [
            abs(value - predicted) for near in pair.neighbours if (value := self.predicted(near)) is not None
        ]
        return measured.mean / predicted - 1, math.hypot(
            measured.uncertainty, max(shifts, default=0)
        ) / predicted


FREQUENCY = Figure("frequency", "Frequency", "Hz", 1.0)
STROKE = Figure("stroke", "Stroke", "mm", 1e-3)
PRESSURE_MAX = Figure("pressure_max", "Highest pressure p1", "MPa", 1e6)
PRESSURE_MIN = Figure("pressure_min", "Lowest pressure p2", "MPa", 1e6)
FIGURES = (FREQUENCY, PRESSURE_MAX, PRESSURE_MIN, STROKE)


@dataclass(eq=False)
class Details:
    """What the table and the report need of a run, beyond its public attributes."""

    pairs: list[Comparison]
    checks: list[Verdict]
    findings: Findings
    members: list["Run"] = field(default_factory=list)  # of a report of several runs
    name: str = ""  # of such a member
    file_tag: str = ""  # ends the names of its own files and figures, such as "-second"

    def named(self, text: str) -> str:
        """A text about this run, so that it can stand among those about others."""
        return f"{self.name}: {text}" if self.name else text

    @property
    def planned(self) -> int:
        return len(self.findings.header.targets)


@dataclass(eq=False)
class Run(Shown):
    """`table` and `report` are None only if the disk could not take them.

    Of a report of several runs, `points` and `recording` are the first one's. The rest covers all its `runs`.
    """

    points: list[Point]
    complete: bool  # every target has its point, and a log has lasted its time
    passed: bool  # it is complete, without a fault, and no check of its plan has failed
    lost_samples: int
    simulated: bool
    fault: StandFault | None
    recording: Path
    table: Path | None
    report: Path | None
    _details: Details = field(repr=False)

    @property
    def runs(self) -> list["Run"]:
        """Each run of a report of several, or else this one alone."""
        return self._details.members or [self]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The table's rows, for `pandas.DataFrame(run.rows)`. Each figure is in the unit that its key names."""
        return [
            {
                **_run_column(run),
                **point_facts(pair, run._details.findings.header.setup),
                "simulated": run.simulated,
                **{NOTE + name: text for name, text in pair.series.notes.items()},
            }
            for run in self.runs
            for pair in run._details.pairs
        ]

    @property
    def checks(self) -> list[dict[str, Any]]:
        """The `name`, `passed` and `finding` of each check of its plan."""
        return [_run_column(run) | check._asdict() for run in self.runs for check in run._details.checks]


def _run_column(run: Run) -> dict[str, Any]:
    return {"run": run._details.name} if run._details.name else {}


def details_of(run: Run) -> Details:
    return run._details


def compare(recording: Path, findings: Findings) -> Run:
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
        pairs.append(
            pair._replace(series=header.series_at(number), descending=findings.directions[number] == "down")
        )
    checks = [*findings.checks.values(), *judge(points, header.plan.limits)]
    complete = len(findings.finished) == len(header.points)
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
        _details=Details(pairs, checks, findings),
    )
    if run.fault:
        run.fault.run = run
    return run


def beside_model(point: Point, drive: Drive, setup: Setup, rate: float) -> Comparison:
    flow, drive = point.compared_flow, at_temperature(drive, point.oil_temperature)
    sides = (-1, 1) if point.frequency and flow.uncertainty else ()
    neighbours = tuple(
        predict(drive, setup, flow.mean + side * flow.uncertainty, rate).without_waveform() for side in sides
    )
    return Comparison(point, predict(drive, setup, flow.mean, rate), neighbours)


def cycle_facts(pair: Comparison) -> dict[str, Any]:
    point, shape, model = pair.point, curves_of(pair.point).shape, pair.model.shape
    facts: dict[str, Any] = {"measurements": point.frequency.count if point.frequency else 0}
    for figure in FIGURES:
        measured, predicted, difference = (
            figure.measured(point),
            figure.predicted(pair.model),
            figure.difference(pair),
        )
        name, unit = figure.name, figure.unit.lower()
        facts[f"{name}_{unit}"] = measured.mean / figure.size if measured else None
        for part in ("std", "random", "instrument", "uncertainty"):
            facts[f"{name}_{part}_{unit}"] = getattr(measured, part) / figure.size if measured else None
        facts[f"model_{name}_{unit}"] = None if predicted is None else predicted / figure.size
        facts[f"{name}_difference_percent"] = difference and difference[0] * 100
        facts[f"{name}_explained"] = difference and bool(abs(difference[0]) <= difference[1])
    facts |= {
        f"{name}_ms": shape.phases[name] * 1e3 if shape and name in shape.phases else None for name in PHASES
    }
    return facts | {
        "start_pressure_mpa": shape and shape.start_pressure and shape.start_pressure / 1e6,
        "model_start_pressure_mpa": model and model.start_pressure and model.start_pressure / 1e6,
        "model_cycle_coefficient": model and model.coefficient,
        "cycle_coefficient": shape and shape.coefficient,
        "jitter_percent": None if point.jitter is None else point.jitter * 100,
        "outliers": "; ".join(point.outliers),
        "note": point.note,
    }


def point_facts(pair: Comparison, setup: Setup) -> dict[str, Any]:
    """A row of the table, and a point of the JSON."""
    point, third = pair.point, setup.third_sensor
    targets = {"target_hz": point.target_frequency, "target_per_turn": point.target_per_turn}
    facts: dict[str, Any] = {key: value for key, value in targets.items() if value is not None}
    facts |= {
        "flow_lpm": (point.flow.mean if point.target_flow is None else point.target_flow) / LPM,
        **{
            f"flow_{part}_lpm": getattr(curve_flow(point), part) / LPM
            for part in ("random", "instrument", "uncertainty")
        },
        "duty": point.duty,
        "reached": point.reached,
        **cycle_facts(pair),
        "series": pair.series.name,
        "direction": "down" if pair.descending else "up",
        "flow_source": point.flow_source,
        **_estimate_facts("compared_flow", "_lpm", point.compared_flow, LPM),
        **_estimate_facts("waveform_flow", "_lpm", point.waveform_flow, LPM),
    }
    if log := readings_of(point).log:
        facts |= {
            "logged_s": log.seconds,
            "off_target_s": point.off_target,
            "lowest_frequency_hz": log.lowest,
            "highest_frequency_hz": log.highest,
            "final_frequency_hz": log.final,
        }
    if third.name:
        facts |= {
            "third_name": third.name,
            "third_unit": third.unit,
            **_estimate_facts("third", "", point.third),
        }
    if third.measures == "flow":
        facts |= _estimate_facts("meter_flow", "_lpm", point.meter_flow, LPM)
    if third.measures == "temperature":
        facts["oil_temperature_c"] = point.oil_temperature
    if has_spindle(setup) or point.spindle_speed:
        chip = curves_of(point).chip
        facts |= {
            **_estimate_facts("spindle_speed", "_rpm", point.spindle_speed, RPM),
            **_estimate_facts("per_turn", "", point.per_turn),
            **_estimate_facts("largest_feed", "_mm", point.largest_feed, 1e-3),
            "breaks": point.breaks,
            "air_share": chip and chip.air_share,
            "chip": str(chip) if chip else "",
        }
    return rounded(facts)


def _estimate_facts(name: str, unit: str, known: Estimate | None, size: float = 1.0) -> dict[str, Any]:
    return {
        f"{name}{unit}": known and known.mean / size,
        f"{name}_uncertainty{unit}": known and known.uncertainty / size,
    }


def rounded(facts: dict[str, Any]) -> dict[str, Any]:
    return {key: float(f"{value:.7g}") if isinstance(value, float) else value for key, value in facts.items()}


def labelled_series(run: Run) -> Iterator[tuple[list[str], list[Comparison]]]:
    """The points of each series of one run, with those names that it and its run have."""
    details = details_of(run)
    for _, members in groupby(details.pairs, lambda pair: pair.series.first):
        pairs = list(members)
        yield [name for name in (details.name, pairs[0].series.name) if name], pairs


def verdict_of(run: Run) -> str:
    """Of one run, in a few words."""
    details = details_of(run)
    causes = [f"fault {run.fault.code}"] if run.fault else []
    causes += [f"{check.name} check" for check in details.checks if not check.passed]
    if not run.complete:
        causes.append("not finished")
    if causes:
        return f"FAILED: {', '.join(causes)}"
    return (
        "passed"
        if all(point.reached for point in run.points)
        else "no check failed, but a target was not reached"
    )


def warnings_of(run: Run) -> list[str]:
    """Of all its runs. One that not all of them have starts with its run's name."""
    every = {details_of(member).name: texts(details_of(member).findings.warnings) for member in run.runs}
    named = (
        warning if all(warning in others for others in every.values()) else f"{name}: {warning}"
        for name, warnings in every.items()
        for warning in warnings
    )
    return list(dict.fromkeys(named))


def run_facts(run: Run) -> dict[str, Any]:
    """The JSON of `sweep`, `record` and `report`."""
    files = {"table": run.table, "report": run.report}
    return {
        **_own_facts(run),
        **{name: path and str(path.absolute()) for name, path in files.items()},
        "runs": [_run_column(member) | _own_facts(member) for member in run.runs],
    }


def _own_facts(run: Run) -> dict[str, Any]:
    findings = details_of(run).findings
    connection = findings.connections[-1] if findings.connections else None
    return {
        "points": [point_facts(pair, findings.header.setup) for pair in details_of(run).pairs],
        "complete": run.complete,
        "passed": run.passed,
        "checks": run.checks,
        "series": [{"name": series.name, "notes": series.notes} for series in findings.header.plan.series],
        "warnings": warnings_of(run),
        "lost_samples": run.lost_samples,
        "simulated": run.simulated,
        "fault": fault_facts(run.fault) if run.fault else None,
        "port": connection and connection.port,
        "board": connection and connection.board,
        "recording": str(run.recording.absolute()),
    }
