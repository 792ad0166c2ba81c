"""From the measurements of `tune` to the keys of a stand file."""

import math
from typing import NamedTuple

import numpy as np

from pulsesim.config.stand import Setup
from pulsesim.config.supply import curve_points, curve_text
from pulsesim.drive import Drive
from pulsesim.parameters import Value, specs, with_values
from pulsesim.units import LPM
from pulsesim.wording import tr

from ..._analysis.flow.waveform_flow import speeds
from ..._analysis.point.rise import fit_rise
from ..._analysis.signals.instruments import Instruments
from ..._basics.samples import Acquisition
from ..._report.tuned import CurvePoint
from .probe import Step
from .survey import Noise, start_of

_FEWEST_FLOWS = 3
_GUESSED = 0.2  # the uncertainty of a flow that comes from the frequency alone
_UNMEASURED = 0.5  # that of a pump's flow that nothing has confirmed
_VAGUE = 1.3  # times the usual uncertainty, as shares of the flow
_GOOD_ENOUGH = 0.06
_REPEATS = 0.002  # of the duty: how well RV comes back to a flow, at best
_LEAST_RISE = 1.005  # from one flow of the table to the next
_LEAST_SPARE = 1.05  # rv.flow over pump.flow


def with_keys(setup: Setup, values: dict[str, Value]) -> Setup:
    """Numbers are kept in their keys' ranges."""
    known = specs(setup)
    clamped = {
        key: value if isinstance(value, str) else min(max(value, known[key].low), known[key].high)
        for key, value in values.items()
    }
    return with_values(setup, clamped)


def rounded(value: float, unit: float = 1.0) -> float:
    """To three significant digits in `unit`. The result is in SI again."""
    return float(f"{value / unit:.3g}") * unit


def thresholds(setup: Setup, pressure: Noise, displacement: Noise | None, rate: float) -> dict[str, Value]:
    """The board's own margins over the noise. It raises a threshold by itself only so far, and none falls here."""
    in_a_mean = min(rate / 1e3, 10)
    return {
        "detector.min_swing": max(setup.detector.min_swing, rounded(2 * pressure.spread())),
        "limits.frozen_band": max(setup.limits.frozen_band, rounded(2 * pressure.spread(in_a_mean))),
        "limits.frozen_move": max(
            setup.limits.frozen_move, rounded(2 * displacement.spread(in_a_mean)) if displacement else 0
        ),
    }


def stalling_from(setup: Setup, duty: float) -> Setup:
    """For a valve whose curve is not known yet: the guard expects pressure only from this duty on."""
    pump = round(setup.pump.flow / LPM, 3) * LPM
    return with_keys(setup, {"rv.curve": curve_text((0, 1), (0, pump)), "limits.stall_flow": duty * pump})


def dither_for(hysteresis: float) -> float:
    """Just enough to drag the armature both ways. More would shake the flow, and so the periods."""
    return rounded(0.55 * hysteresis + 0.002)


def why_no_flow(drive: Drive, setup: Setup) -> str:
    """Why the waveforms cannot give the flow, or an empty string."""
    if not setup.displacement_sensor.present:
        return tr("there is no displacement sensor")
    if drive.head_is_behind:
        return tr("this scheme's head is behind an inlet valve")
    if not drive.has("head"):
        return tr("this scheme has no head")
    return ""


def measured_points(
    steps: list[Step], drive: Drive, instruments: Instruments, acquisition: Acquisition
) -> list[CurvePoint]:
    """A point of RV's curve for each step. Its flow is None where the waveforms do not give one."""
    setup, points = instruments.setup, [CurvePoint(step.duty, step.frequency, None, None) for step in steps]
    if why_no_flow(drive, setup):
        return points
    rises = [fit_rise(step.trace, step.cycles[:, 0], step.cycles[:, 1], acquisition, setup) for step in steps]
    for place, (step, speed) in enumerate(zip(steps, speeds(rises), strict=True)):
        if speed:
            stroke = float(np.ptp(step.trace.displacement))
            doubt = math.hypot(speed.doubt, speed.mean * instruments.stroke_error(stroke) / stroke)
            points[place] = CurvePoint(
                step.duty, step.frequency, *(drive.head.area * v for v in (speed.mean, doubt))
            )
    return points


class Curve(NamedTuple):
    keys: dict[str, Value]
    measured_up_to: float | None  # the highest duty whose flow the waveforms gave well


def curve(setup: Setup, points: list[CurvePoint], hysteresis_left: float) -> Curve:
    """RV's table and the keys that go with it."""
    known = [(p.duty, p.frequency, p.flow, p.uncertainty) for p in points if p.flow and p.uncertainty]
    start = start_of([p.duty for p in points], [p.frequency for p in points])
    if len(known) < _FEWEST_FLOWS:
        duties, flows = _stretched(setup, start)
        error, share, measured_up_to = _UNMEASURED * setup.pump.flow, 0.0, None
    else:
        duties, flows, error = _table(start, points, np.array(known))
        share, measured_up_to = _well_measured(known)
    table = curve_text(duties, flows)
    exact_duties, exact_flows = curve_points(table)
    pump, slope = exact_flows[-1], float(np.interp(start + 0.05, duties, flows)) / 0.05
    # No flow to the drive shows how RV closes before the start, so its own flow is the curve drawn on to the left.
    dead_band = rounded(min(setup.rv.dead_band, start / 2))
    capacity = rounded(max(pump + slope * (start - dead_band), _LEAST_SPARE * pump), LPM)
    volumes = [float(np.interp(p.duty, exact_duties, exact_flows)) / p.frequency for p in points]
    least = slope * math.hypot(hysteresis_left / 2, _REPEATS)
    keys: dict[str, Value] = {
        "pump.flow": pump,
        "rv.flow": capacity,
        "rv.dead_band": dead_band,
        "rv.curve": table,
        "rv.measured_up_to": round(measured_up_to or 0.0, 3),
        "rv.accuracy": _rounded_up(math.hypot(error, least) / capacity),
        "rv.relative_accuracy": _rounded_up(share),
        "rv.least_error": rounded(least, LPM) if share else 0.0,
        "regulator.pulse_volume": rounded(float(np.median(volumes))),
    }
    return Curve(keys, measured_up_to)


def _rounded_up(share: float) -> float:
    return math.ceil(share * 1e3) / 1e3


def _well_measured(known: list[tuple[float, float, float, float]]) -> tuple[float, float]:
    """The flows' uncertainty as a share, and the duty up to which it holds. A quick rise says less than a slow one."""
    shares = [doubt / flow for _, _, flow, doubt in known]
    allowed = max(_VAGUE * float(np.median(shares)), _GOOD_ENOUGH, *shares[:_FEWEST_FLOWS])
    count = next((place for place, share in enumerate(shares) if share > allowed), len(shares))
    return max(shares[:count]), known[count - 1][0]


def _table(
    start: float, points: list[CurvePoint], known: np.ndarray
) -> tuple[list[float], list[float], float]:
    """Also gives the largest uncertainty, over the duties at which the drive pulsed."""
    duties, flows, error = [start], [0.0], float(known[:, 3].max())
    top_duty, top_frequency, top_flow, top_doubt = known[-1].tolist()
    for point in points:
        flow = point.flow
        if point.duty > top_duty:
            # A pulse takes more oil as the flow grows, so the frequency gives too little, and a straight line
            # too much for a valve that levels off.
            least = top_flow * point.frequency / top_frequency
            straight = top_flow * (point.duty - start) / (top_duty - start)
            flow = min(max(straight, least), least * (1 + _GUESSED))
            error = max(error, top_doubt + max(_GUESSED * flow, abs(straight - flow)))
        if flow and flow > flows[-1] * _LEAST_RISE + 0.002 * LPM and point.duty > duties[-1] + 2e-4:
            duties.append(point.duty)
            flows.append(flow)
    if points[-1].duty < 0.99:
        flows.append(flows[-1] * (1 - start) / (duties[-1] - start))
        duties.append(1.0)
    return duties, flows, error


def _stretched(setup: Setup, start: float) -> tuple[list[float], list[float]]:
    """The stand file's own curve, moved to begin at the start that was found."""
    told = setup.duty_for(0.0)
    duties = np.linspace(told, setup.duty_for(setup.pump.flow), 2 if setup.rv.curve == "none" else 12)
    flows = [setup.flow_at(duty) if duty > told else 0.0 for duty in duties.tolist()]
    return (start + (duties - told) * (1 - start) / (1 - told)).tolist(), flows
