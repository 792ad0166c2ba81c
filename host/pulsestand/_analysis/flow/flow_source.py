"""The flow at which a point is compared with the model, and where its sources disagree.

Sources that agree are combined by their uncertainties. Otherwise a meter comes first, and then a calibration's curve:
both were measured apart from the drive. The stand file's curve is only a belief, and one that fails at one point of
a run is not trusted at the others. On revision A the coil's temperature moves any curve, a calibration's too.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from statistics import fmean

import numpy as np

from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.units import LPM
from pulsesim.wording import joined, tr

from ..._basics.notices import Notice, notice
from ..point.point import Point, curve_flow, evidence_of, with_evidence
from ..signals.estimate import Estimate
from .drift import lost_shares
from .waveform_flow import Speed, speeds

SOURCES = {source: notice(f"flow.{source}") for source in ("meter", "calibrated", "waveform", "nominal")}
_WHAT_IT_TESTS = tr(
    "A comparison at the waveforms' flow still tests the pressures, the stroke, the oil that a cycle takes, and the "
    "time for which the valve is open. The frequency is a weaker test than with a meter, because the flow comes from "
    "the same rise. It takes for granted that head.area and the displacement sensor's scale are right, that the oil "
    "holds little air, and that there is no leak beyond chamber.leak."
)

_LEAK_DOUBT = 0.15  # of chamber.leak
_SAME_OIL = 3.0  # K


def at_temperature(drive: Drive, temperature: float | None) -> Drive:
    """The drive with its oil at this temperature in °C, or as it is for None."""
    return drive if temperature is None else with_values(drive, {"oil.temperature": temperature})


def mean_temperature(points: Sequence[Point]) -> float | None:
    """Of the oil, in °C. None if no point measured it."""
    known = [point.oil_temperature for point in points if point.oil_temperature is not None]
    return fmean(known) if known else None


def with_sources(points: Sequence[Point], drives: Sequence[Drive]) -> list[Point]:
    """The points of one run, each with its waveforms' flow on its drive, and with its source."""
    points, alike = list(points), defaultdict(list)
    for place, (point, drive) in enumerate(zip(points, drives, strict=True)):
        alike[drive, (point.oil_temperature or 0) // _SAME_OIL].append(place)
    for (drive, _), places in alike.items():
        for place, speed in zip(places, speeds([evidence_of(points[n]).rise for n in places]), strict=True):
            points[place] = replace(points[place], waveform_flow=_on_drive(points[place], speed, drive))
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


def _on_drive(point: Point, speed: Speed | None, drive: Drive) -> Estimate | None:
    rise, stroke = evidence_of(point).rise, point.stroke
    if not (speed and rise and stroke) or drive.head_is_behind or not drive.has("head"):
        return None
    flow, leak = speed.mean * drive.head.area, drive.leak_conductance * rise.pressure
    instrument = math.hypot(flow * stroke.instrument / stroke.mean, _LEAK_DOUBT * leak)
    return Estimate(flow + leak, 0.0, 1, speed.doubt * drive.head.area, instrument)


def _with_source(point: Point, curves_miss: float) -> Point:
    evidence, curve, seen = evidence_of(point), point.flow, point.waveform_flow
    # A leak also parts the waveforms from a calibration. Only with a held current is that the one explanation.
    error = curves_miss if evidence.curve != "calibration" or evidence.can_drift else 0.0
    if evidence.drift:
        witness = point.meter_flow or seen
        bound = abs(witness.mean - curve.mean) + witness.uncertainty if witness else math.inf
        error = max(error, min(math.hypot(curve.instrument, evidence.drift), bound))
    point = with_evidence(point, evidence := evidence._replace(curve_error=error))
    by_curve = "nominal" if evidence.curve == "line" else "calibrated"
    if evidence.curve == "calibration":
        ranked = ["meter", "waveform", by_curve] if evidence.drift else ["meter", by_curve, "waveform"]
    elif point.meter_flow or (seen and curves_miss):
        ranked = ["meter", "waveform"]
    else:
        ranked = ["waveform", by_curve]
    flows = {"meter": point.meter_flow, "waveform": seen, by_curve: curve}
    told = {source: flow for source in ranked if (flow := flows[source])}
    name, first = next(iter(told.items()))
    # The curve is judged by its own uncertainty, as the widened one would agree with anything.
    agreeing = {
        source: curve_flow(point) if source == by_curve else flow
        for source, flow in told.items()
        if not disagree(first, flow)
    }
    flow = _combined(list(agreeing.values()), alike=evidence.curve == "table")
    if name == "waveform":  # the others name the source whenever they come first
        name = min(agreeing, key=lambda source: agreeing[source].uncertainty)
    return with_evidence(replace(point, flow_source=name), evidence._replace(compared=flow))


def _combined(flows: list[Estimate], alike: bool) -> Estimate:
    """Weighted by their uncertainties. `alike` ones share errors, as a table from `tune` does with the waveforms."""
    best = min(flows, key=lambda flow: flow.uncertainty)
    if not (flows[1:] and best.uncertainty):
        return best
    weights = np.array([flow.uncertainty**-2 for flow in flows])
    parts = (
        np.array([(flow.mean, flow.random, flow.instrument) for flow in flows]).T * weights / weights.sum()
    )
    errors = (best.random, best.instrument) if alike else np.linalg.norm(parts[1:], axis=1).tolist()
    return Estimate(float(parts[0].sum()), 0.0, 1, *errors)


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
        return joined([tr("If tune wrote rv.curve, that came from the waveforms."), _WHAT_IT_TESTS])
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
        point.flow_source in ("nominal", "calibrated") and evidence_of(point).curve_error for point in points
    ):
        ending += notice("flow.widened")
    return [*notices, *found[:-1], found[-1] + ending]
