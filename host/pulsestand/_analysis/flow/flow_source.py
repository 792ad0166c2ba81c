"""Chooses the flow at which a point is compared with the model, and says where its sources disagree.

A meter comes first, and then a calibration's curve: both were measured apart from the drive. The stand file's curve
is only a belief. It holds while the waveforms bear it out, and a curve that fails at one point of a run is not
trusted at the others. With our own driver the coil's temperature moves any curve, a calibration's too.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from statistics import fmean

from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.units import LPM

from ..._basics.notices import Notice, notice
from ..point.point import Point, curve_flow, evidence_of, with_evidence
from ..signals.estimate import Estimate
from .drift import lost_shares

SOURCES = {source: notice(f"flow.{source}") for source in ("meter", "calibrated", "waveform", "nominal")}
_WHAT_IT_TESTS = (
    "A comparison at the waveforms' flow still tests the pressures, the stroke, the oil that a cycle takes, and the "
    "time for which the valve is open. The frequency is a weaker test than with a meter, because the flow comes from "
    "the same rise. It takes for granted that head.area and the displacement sensor's scale are right, that the oil "
    "holds little air, and that there is no leak beyond chamber.leak."
)

# Of p1, at which a leak counts: the fit takes most of its flow from the top of the rise.
_LEAK_PRESSURE = 0.95
_LEAK_DOUBT = 0.15


def at_temperature(drive: Drive, temperature: float | None) -> Drive:
    """The drive with its oil at this temperature in °C, or as it is for None."""
    return drive if temperature is None else with_values(drive, {"oil.temperature": temperature})


def mean_temperature(points: Sequence[Point]) -> float | None:
    """Of the oil, in °C. None if no point measured it."""
    known = [point.oil_temperature for point in points if point.oil_temperature is not None]
    return fmean(known) if known else None


def with_sources(points: Sequence[Point], drives: Sequence[Drive]) -> list[Point]:
    """The points of one run, each with its waveforms' flow on its drive, and with its source."""
    points = [
        replace(point, waveform_flow=_on_drive(point, drive))
        for point, drive in zip(points, drives, strict=True)
    ]
    misses = [
        abs(point.flow.mean - other.mean)
        for point in points
        if (other := point.meter_flow or point.waveform_flow) and disagree(point.flow, other)
    ]
    # A share of the flow at one setting is no measure of it at another, so the largest flow that was lost counts.
    misses += [
        share * point.flow.mean for point, share in zip(points, lost_shares(points, drives), strict=True)
    ]
    return [_with_source(point, max(misses, default=0.0)) for point in points]


def disagree(one: Estimate, other: Estimate | None) -> bool:
    """Whether the two differ by more than their combined uncertainty. False without `other`."""
    return other is not None and abs(one.mean - other.mean) > math.hypot(one.uncertainty, other.uncertainty)


def _on_drive(point: Point, drive: Drive) -> Estimate | None:
    speed = evidence_of(point).speed
    if not speed or not point.pressure_max or drive.head_is_behind or not drive.has("head"):
        return None
    area, leak = drive.head.area, drive.leak_conductance * _LEAK_PRESSURE * point.pressure_max.mean
    instrument = math.hypot(speed.instrument * area, _LEAK_DOUBT * leak)
    return Estimate(speed.mean * area + leak, 0.0, 1, speed.random * area, instrument)


def _with_source(point: Point, curves_miss: float) -> Point:
    evidence, curve, seen = evidence_of(point), point.flow, point.waveform_flow
    source, flow = "nominal" if evidence.curve == "line" else "calibrated", None
    # A leak also parts the waveforms from a calibration. Only with a card is that the one explanation.
    error = curves_miss if evidence.curve != "calibration" or evidence.can_drift else 0.0
    if evidence.drift:
        witness = point.meter_flow or seen
        bound = abs(witness.mean - curve.mean) + witness.uncertainty if witness else math.inf
        error = max(error, min(math.hypot(curve.instrument, evidence.drift), bound))
    point = with_evidence(point, evidence := evidence._replace(curve_error=error))
    if point.meter_flow:
        source, flow = "meter", point.meter_flow
    elif (
        seen
        and (evidence.curve != "calibration" or evidence.drift)
        # At a small flow, a curve can be within its own uncertainty and still be far off.
        and (
            curves_miss or seen.uncertainty < min(abs(seen.mean - curve.mean), curve_flow(point).uncertainty)
        )
    ):
        source, flow = "waveform", seen
    elif error:
        flow = curve_flow(point)
    return with_evidence(replace(point, flow_source=source), evidence._replace(compared=flow))


def disagreements(points: Sequence[Point]) -> list[Notice]:
    """A notice for each pair of sources that disagree."""
    if not points:
        return []
    kind = next((own for point in points if (own := evidence_of(point).curve) != "line"), "line")
    curve = SOURCES["nominal" if kind == "line" else "calibrated"]
    remedy = notice("flow.calibrate" if kind == "calibration" else "flow.tune")
    remedy = notice("flow.coil") + remedy if evidence_of(points[0]).can_drift else remedy
    meter, waveforms = ("meter_flow", SOURCES["meter"]), ("waveform_flow", SOURCES["waveform"])
    pairs = (
        (*meter, "flow", curve, notice("flow.check_meter") + remedy),
        (*meter, *waveforms, notice("flow.check_meter_and_drive")),
        ("flow", curve, *waveforms, notice("flow.check_curve") + remedy + notice("flow.check_drive")),
    )
    notices = []
    for first, first_name, second, second_name, advice in pairs:
        both = [
            (getattr(point, first), getattr(point, second))
            for point in points
            if first == "meter_flow" or not point.meter_flow
        ]
        apart = [(one.mean / LPM, other.mean / LPM) for one, other in both if one and disagree(one, other)]
        if apart:
            one, other = max(apart, key=lambda flows: abs(flows[0] - flows[1]))
            worst = {"one": one, "first": first_name, "other": other, "second": second_name}
            notices.append(notice("flow.disagree", count=len(apart), points=len(points), **worst) + advice)
    return notices


def what_it_tests(points: Sequence[Point]) -> str:
    """An empty string if no flow rests on the waveforms."""
    if any(point.flow_source == "waveform" for point in points):
        return _WHAT_IT_TESTS
    if any(point.flow_source == "calibrated" and evidence_of(point).curve == "table" for point in points):
        return f"If tune wrote rv.curve, that came from the waveforms. {_WHAT_IT_TESTS}"
    return ""


def flow_notices(points: Sequence[Point]) -> list[Notice]:
    """What must be read before a difference is blamed on the model."""
    notices = list(dict.fromkeys(filter(None, (evidence_of(point).trouble for point in points))))
    if unchecked := [
        point
        for point in points
        if point.frequency and evidence_of(point).drift and not (point.meter_flow or point.waveform_flow)
    ]:
        drift = max(evidence_of(point).drift for point in unchecked) / LPM
        said = notice("flow.unchecked", drift=drift, count=len(unchecked), points=len(points))
        notices.append(said + notice("flow.coil") + notice("flow.allows_for_coil"))
    if not (found := disagreements(points)):
        return notices
    sources = [point.flow_source for point in points]
    code = "flow.by_at" if len(set(sources)) > 1 else "flow.by"
    used = [notice(code, source=SOURCES[key], count=sources.count(key)) for key in SOURCES if key in sources]
    ending = notice("flow.compared", used=reduce(lambda a, b: notice("text.and", first=a, second=b), used))
    if any(
        point.flow_source in ("nominal", "calibrated") and evidence_of(point).compared for point in points
    ):
        ending += notice("flow.widened")
    return [*notices, *found[:-1], found[-1] + ending]
