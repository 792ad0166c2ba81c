"""The flows at which a run is fitted.

The waveforms' flow is reckoned from head.area and chamber.leak. A fit of either at that flow would only find what it
was told, so it takes RV's curve instead, and the waveforms check the result.
"""

import math
from dataclasses import replace

from pulsesim.drive import Drive
from pulsesim.wording import tr

from .._analysis.flow.flow_source import disagreements, with_sources
from .._analysis.point.point import Point, evidence_of, with_evidence
from .._basics.notices import Notice, notice
from .solution import Solution

_IN_THE_FLOW = ("head.area", "chamber.leak")


def at_best_flows(points: list[Point], drive: Drive, free: list[str]) -> tuple[list[Point], list[Notice]]:
    """Each point with its `flow` replaced by that to fit at, and what the user must know of that."""
    sourced = with_sources(points, [drive] * len(points))
    warnings = list(dict.fromkeys(filter(None, (evidence_of(point).trouble for point in points))))
    found = disagreements(sourced)
    if circular := [key for key in _IN_THE_FLOW if key in free]:
        if found and not all(point.meter_flow for point in points):
            keys = (
                tr("{first} and {second}", first=circular[0], second=circular[1])
                if circular[1:]
                else circular[0]
            )
            warnings.append(notice("fit.circular", keys=keys))
        return [_without_waveform_flow(point) for point in points], warnings
    warnings += found
    seen = [point.compared_flow.uncertainty for point in sourced if point.flow_source == "waveform"]
    if seen and found:
        warnings.append(notice("fit.at_waveform_flow"))
        # A point that has only a curve which has failed would spoil the others.
        sourced = [point for point in sourced if point.flow_source in ("waveform", "meter")]
        sourced = [
            with_evidence(point, evidence_of(point)._replace(overruled=_without_waveform_flow(point).flow))
            for point in sourced
        ]
    # The fit takes `instrument` for an error that the points share, at their largest flow.
    shared = max(seen, default=0.0)
    return [
        replace(
            point, flow=replace(point.compared_flow, instrument=max(point.compared_flow.instrument, shared))
        )
        for point in sourced
    ], warnings


def _without_waveform_flow(point: Point) -> Point:
    if point.meter_flow:
        return replace(point, flow=point.meter_flow, flow_source="meter")
    error = math.hypot(point.flow.instrument, evidence_of(point).drift)
    return replace(point, flow=replace(point.flow, instrument=error), flow_source="nominal")


def checked_by_waveforms(found: Solution, points: list[Point]) -> Solution:
    """`points` are as they were measured."""
    if not any(key in found.standard_errors for key in _IN_THE_FLOW):
        return found
    unmetered = [point for point in with_sources(points, [found.drive] * len(points)) if not point.meter_flow]
    if any(evidence_of(point).curve == "table" for point in unmetered):
        doubt = notice("fit.tuned_curve")
    elif disagreements(unmetered):
        doubt = notice("fit.still_disagree")
    else:
        return found
    warning = doubt + notice("fit.flow_unknown")
    errors = dict.fromkeys(found.standard_errors, math.inf)
    return replace(found, standard_errors=errors, warnings=[*found.warnings, warning])
