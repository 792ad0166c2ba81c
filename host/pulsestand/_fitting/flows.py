"""The flows at which a run is fitted.

The waveforms' flow is reckoned from head.area and chamber.leak. A fit of either at that flow would only find what it
was told, so it takes RV's curve instead, and the waveforms check the result.
"""

import math
from dataclasses import replace

from pulsesim.drive import Drive

from .._analysis.flow.flow_source import disagreements, with_sources
from .._analysis.point.point import Point, readings_of
from .solution import Solution

_IN_THE_FLOW = ("head.area", "chamber.leak")


def at_best_flows(points: list[Point], drive: Drive, free: list[str]) -> tuple[list[Point], list[str]]:
    """Each point with its `flow` replaced by that to fit at, and what the user must know of that."""
    sourced = with_sources(points, [drive] * len(points))
    warnings = list(dict.fromkeys(filter(None, (readings_of(point).trouble for point in points))))
    found = disagreements(sourced)
    if circular := " and ".join(key for key in _IN_THE_FLOW if key in free):
        if found and not all(point.meter_flow for point in points):
            warnings.append(
                f"The waveforms' flow differs from RV's curve, but it depends on {circular}, so the fit takes the "
                "curve's. An error of that curve passes for a change of the drive: check it with a flow meter."
            )
        return [
            replace(
                point,
                flow=point.meter_flow
                or replace(
                    point.flow, instrument=math.hypot(point.flow.instrument, readings_of(point).drift)
                ),
                flow_source="meter" if point.meter_flow else "nominal",
            )
            for point in points
        ], warnings
    warnings += found
    if seen := [point.compared_flow.uncertainty for point in sourced if point.flow_source == "waveform"]:
        warnings += [
            "The fit is made at the waveforms' flow. It takes head.area for granted, and cannot see a leak."
        ] * bool(found)
        # A point that has only a curve which has failed would spoil the others.
        if found:
            sourced = [point for point in sourced if point.flow_source in ("waveform", "meter")]
    # The fit takes `instrument` for an error that the points share, at their largest flow.
    shared = max(seen, default=0.0)
    return [
        replace(
            point, flow=replace(point.compared_flow, instrument=max(point.compared_flow.instrument, shared))
        )
        for point in sourced
    ], warnings


def checked_by_waveforms(found: Solution, points: list[Point]) -> Solution:
    """`points` are as they were measured."""
    if not any(key in found.standard_errors for key in _IN_THE_FLOW):
        return found
    unmetered = [point for point in with_sources(points, [found.drive] * len(points)) if not point.meter_flow]
    if any(readings_of(point).curve == "table" for point in unmetered):
        doubt = "If `tune` wrote rv.curve, it came from the waveforms, and took head.area and no leak for granted."
    elif disagreements(unmetered):
        doubt = "With the fitted drive, too, the waveforms disagree with RV's curve."
    else:
        return found
    warning = (
        f"{doubt} So the standard errors are withheld. Measure the flow for `calibrate --rv`, or leave head.area and "
        "chamber.leak out of --free."
    )
    errors = dict.fromkeys(found.standard_errors, math.inf)
    return replace(found, standard_errors=errors, warnings=[*found.warnings, warning])
