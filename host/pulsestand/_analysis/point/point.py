"""One setting of the stand, and what was measured there."""

import math
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from pulsefw import protocol
from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup
from pulsesim.units import LPM
from pulsesim.wording import joined, tr

from ..._basics.notices import Notice
from ..._basics.outliers import MOST_OUTLIERS, measurements_needed, screen
from ..._basics.samples import Acquisition, RawBlock, Trace, trace_of
from ..._basics.shown import Shown
from ..._inputs.readings import Reading
from ..._inputs.target import Target
from ..lathe.following import TOLERANCE as PER_TURN_TOLERANCE, Following, following
from ..lathe.measured_chip import MeasuredChip, measured_chip
from ..signals.cycle_shape import Shape, Spectrum, cycle_shape, spectrum
from ..signals.cycles import Cycle, CycleTracker, Window, frequency, measurement_windows
from ..signals.estimate import Estimate, estimate
from ..signals.extremes import extremes
from ..signals.instruments import Instruments
from .aux_sensor import read_third
from .rise import Rise, fit_rise

TOLERANCE = 0.01  # of a frequency that counts as reached
IRREGULAR_ABOVE = 0.05  # jitter

_WIDEST_SCATTER = 0.02  # of the measurements, at a frequency that counts as held
_SHOWN_CYCLES = 2
_SHOWN_SILENCE = 0.1  # s
_RECORD_LONGER = tr("Record for longer.")
_TUNE = tr("If this stand has not been tuned, run `pulsestand tune`.")
_LOCKED = tr(
    "A heavy cut can also lock the drive to the spindle: "
    "`pulsestand design cut` finds a setting that holds in the cut."
)


class Curves(NamedTuple):
    """What a report draws of a point, and a fit reads."""

    waveform: Trace | None = None
    shape: Shape | None = None
    spectrum: Spectrum | None = None
    chip: MeasuredChip | None = None
    measurements: Floats | None = None  # those that were kept, as `cycle_means` gives them


class LogSummary(NamedTuple):
    """All of a log, from the start of its figures. Frequencies are means over about a second."""

    seconds: float
    lowest: float
    highest: float
    final: float


class Evidence(NamedTuple):
    """What is known of a point's flow, whatever the drive is said to be."""

    curve: str = "line"  # RV's: the stand file's line or table, or a calibration
    rise: Rise | None = None  # from which the waveforms' flow follows
    compared: Estimate | None = None  # from all its sources
    overruled: Estimate | None = None  # the curve's, where a fit has put the waveforms' in its place
    trouble: Notice | None = None  # with the third sensor
    can_drift: bool = False  # revision A sets the coil's voltage, so its temperature moves the flow
    drift: float = 0.0  # by this much at most, if the stand file gives rv.coil_heating
    curve_error: float = 0.0  # what the run has shown of the curve's flow, where that is more than was told
    log: LogSummary | None = None
    silent: bool = False  # it had the time for pulses, and gave none


@dataclass(frozen=True)
class Point(Shown):
    """What was measured at one setting of the stand, in SI. Without pulses, the figures of the cycle are None."""

    target_frequency: float | None
    target_flow: float | None
    reached: bool
    note: str  # why not, or what else to know
    duty: float
    flow: Estimate  # by RV's curve
    frequency: Estimate | None = None
    pressure_max: Estimate | None = None
    pressure_min: Estimate | None = None
    stroke: Estimate | None = None
    jitter: float | None = None  # the periods' standard deviation, over their mean
    outliers: tuple[str, ...] = ()  # the measurements that were set aside, in words
    waveform_flow: Estimate | None = None  # None where the waveforms do not settle it
    meter_flow: Estimate | None = None
    flow_source: str = "nominal"  # of `compared_flow`: meter, calibrated, waveform or nominal
    third: Estimate | None = None  # a named third sensor's reading, in its own unit
    oil_temperature: float | None = None  # °C, if that sensor is a thermometer
    target_per_turn: float | None = None
    spindle_speed: Estimate | None = None  # rad/s; None without pulses from a spindle
    per_turn: Estimate | None = None  # cycles
    largest_feed: Estimate | None = None  # in a turn, at which the measured motion breaks the chip: geometry
    breaks: bool | None = None  # at lathe.feed; None without that, or if it is too close to tell
    off_target: float | None = None  # s, in all of a log; None for a sweep's point
    readings: dict[str, Reading] = field(default_factory=dict, hash=False)  # of other instruments, by name
    _curves: Curves = field(default=Curves(), repr=False, compare=False)
    _evidence: Evidence = field(default=Evidence(), repr=False, compare=False)

    @property
    def compared_flow(self) -> Estimate:
        """The flow that is known best, at which the model is compared."""
        return self._evidence.compared or self.flow


def evidence_of(point: Point) -> Evidence:
    """The point's `Evidence`, which is no part of the public API."""
    return point._evidence


def curve_flow(point: Point) -> Estimate:
    """The flow by RV's curve, as sure as the run has left it."""
    return replace(point.flow, instrument=max(point.flow.instrument, point._evidence.curve_error))


def with_evidence(point: Point, evidence: Evidence) -> Point:
    """A copy of the point with other `Evidence`."""
    return replace(point, _evidence=evidence)


def curves_of(point: Point) -> Curves:
    """The point's `Curves`, which are no part of the public API."""
    return point._curves


def with_curves(point: Point, curves: Curves) -> Point:
    """A copy of the point with other `Curves`."""
    return replace(point, _curves=curves)


def as_plain_turning(point: Point) -> Point:
    """With RV open, the want of pulses is the aim."""
    if point.frequency:
        return replace(point, reached=False, note=tr("The drive pulses, though RV should be open. Check RV."))
    return replace(point, reached=True, note="")


def analyse_point(
    blocks: list[RawBlock],
    target: Target,
    repeats: int,
    acquisition: Acquisition,
    instruments: Instruments,
    settled: bool = True,
) -> Point:
    """`blocks` are those from the end of settling to the last measurement. A short log may not have `settled`.

    The waveforms' flow needs a drive, and `flow_source.with_sources` adds it.
    """
    rate, setup = acquisition.rate, instruments.setup
    grouping = measurement_windows(rate)
    for block in blocks:
        grouping.add(block)
    windows = grouping.closed[: measurements_needed(repeats, MOST_OUTLIERS)]
    trace = trace_of(blocks, acquisition)
    duties = np.repeat([b.duty / protocol.FULL_DUTY for b in blocks], [len(b.counts) for b in blocks])
    point = Point(
        target_frequency=target.value if target.kind == "frequency" else None,
        target_flow=target.value if target.kind == "flow" else None,
        target_per_turn=target.value if target.kind == "per_turn" else None,
        reached=False,
        note="",
        duty=float(duties.mean()),
        flow=_by_curve([float(duties.mean())] * 2, instruments),
    )
    ended_first = _ends_among_pulses(blocks, windows, rate)
    chatter = frequency(windows[-1], rate) if windows else 0.0
    if len(windows) < 2 or chatter > setup.detector.max_frequency:
        shown = cut(trace, trace.time[-1] - _SHOWN_SILENCE, 0, _SHOWN_SILENCE)
        note = finding = _without_pulses(trace, chatter, setup)
        if chatter <= setup.detector.max_frequency:
            if ended_first:
                note = joined(
                    [tr("The recording ended before two measurements could be made."), _RECORD_LONGER]
                )
            elif not settled and target.value:
                note = joined([tr("The recording ended before steady pulses were seen."), _RECORD_LONGER])
        point = with_evidence(point, Evidence(silent=note == finding))
        spindle = following(blocks, [], [], rate, instruments)
        if target.kind == "per_turn" and spindle and spindle.speed:
            needed = target.value * spindle.speed.mean / math.tau
            note = joined(
                [
                    note,
                    tr(
                        "At this spindle's speed, {target} needs {needed:.3g} Hz.",
                        target=target,
                        needed=needed,
                    ),
                ]
            )
        speed = spindle.speed if spindle else None
        point = replace(point, note=note, spindle_speed=speed, _curves=Curves(shown))
        return _with_flow_evidence(point, blocks, instruments)

    point, windows = measure_windows(point, trace, rate, windows, repeats, instruments)
    assert point.frequency
    bounds = [
        np.searchsorted(trace.time, (window[0].start / rate, window[-1].end / rate)) for window in windows
    ]
    window_duties = [float(duties[start:end].mean()) for start, end in bounds]
    limited = any(block.flags & protocol.LIMITED for block in blocks)
    miss = _miss(target, point.frequency, point.jitter or 0, limited, instruments.flow_at(1))
    spindle = following(blocks, windows, grouping.closed, rate, instruments)
    remarks = [target.caution, spindle.note if spindle else ""]
    if target.kind == "per_turn":
        miss = _miss_per_turn(target.value, point, spindle, limited)
        remarks += [spindle.strays(target.value), spindle.unsteadiness] if spindle else []
    if miss and not settled and not limited and target.regulated:
        miss = joined([tr("The recording ended before the drive had settled."), _RECORD_LONGER])
    stroke = point.stroke if acquisition.displacement.present else None
    if spindle:
        point = _with_spindle(replace(point, stroke=stroke), spindle, blocks, trace, rate, instruments)
    shortfall = ""
    if len(windows) < repeats and ended_first:
        shortfall = tr(
            "The recording ended after {made} of {due} measurements.", made=len(windows), due=repeats
        )
    elif len(windows) < repeats:
        miss = miss or tr(
            "The pulses stopped after {made} of {due} measurements.", made=len(windows), due=repeats
        )
    starts, periods = np.array([cycle for window in windows for cycle in window]).T / rate
    point = replace(
        point,
        reached=not miss,
        note=joined(filter(None, (miss, shortfall, *remarks, point.note, _unevenness(blocks)))),
        duty=fmean(window_duties),
        flow=_by_curve(window_duties, instruments),
        stroke=stroke,
        _evidence=Evidence(rise=fit_rise(trace, starts, periods, acquisition, setup) if stroke else None),
    )
    return _with_flow_evidence(point, blocks, instruments)


def _with_flow_evidence(point: Point, blocks: list[RawBlock], instruments: Instruments) -> Point:
    """Adds the third sensor's reading, and what is known of RV's curve at the point's duty."""
    third = read_third(blocks, instruments, point.frequency is not None)
    return replace(
        point,
        note=joined(filter(None, (point.note, third.trouble))),
        meter_flow=third.flow,
        third=third.value,
        oil_temperature=third.temperature,
        _evidence=evidence_of(point)._replace(
            curve=instruments.curve_at(point.duty),
            trouble=third.trouble,
            can_drift=not instruments.setup.rv.holds_current,
            drift=instruments.drift_error(point.duty),
        ),
    )


def _with_spindle(
    point: Point,
    spindle: Following,
    blocks: list[RawBlock],
    trace: Trace,
    rate: float,
    instruments: Instruments,
) -> Point:
    chip = None
    if point.stroke and spindle.per_turn:
        tracker, stroke = CycleTracker(), point.stroke.mean
        cycles = [cycle for block in blocks for cycle in tracker.add(block)]
        gain_error = instruments.stroke_error(stroke) / stroke if stroke else 0.0
        feed = instruments.setup.lathe.feed or None
        chip = measured_chip(trace, rate, cycles, spindle.rotation, feed, gain_error)
    return replace(
        point,
        spindle_speed=spindle.speed,
        per_turn=spindle.per_turn,
        largest_feed=chip.largest_feed if chip else None,
        breaks=chip.breaks if chip else None,
        _curves=curves_of(point)._replace(chip=chip),
    )


def _by_curve(duties: list[float], instruments: Instruments) -> Estimate:
    flows = [instruments.flow_at(duty) for duty in duties]
    return estimate(flows, instruments.flow_error(fmean(flows)))


def measure_windows(
    point: Point,
    trace: Trace,
    rate: float,
    windows: list[Window],
    repeats: int,
    instruments: Instruments,
    own_unit: str | None = None,
) -> tuple[Point, list[Window]]:
    """Adds the figures of the cycle to `point`. Also returns the windows that they come from.

    `own_unit` is that of a signal that is no pressure.
    """
    values = cycle_means(windows, trace, rate)
    kept, outliers = screen(values, repeats, own_unit)
    windows = [windows[place] for place in kept]
    frequencies, highest, lowest, strokes = values[kept].T.tolist()
    starts, periods = np.array([cycle for window in windows for cycle in window]).T / rate
    jitter = float(periods.std(ddof=1) / periods.mean())
    period = float(periods.mean())
    measured = replace(
        point,
        note=_irregularity(jitter, periods),
        frequency=estimate(frequencies, instruments.frequency_error(fmean(frequencies))),
        pressure_max=estimate(highest, instruments.pressure_error(fmean(highest))),
        pressure_min=estimate(lowest, instruments.pressure_error(fmean(lowest))),
        stroke=estimate(strokes, instruments.stroke_error(fmean(strokes))),
        jitter=jitter,
        outliers=outliers,
        _curves=Curves(
            cut(trace, _unbroken(windows).end / rate, -0.75 * period, (_SHOWN_CYCLES - 0.5) * period),
            cycle_shape(trace, starts, periods, rate),
            spectrum(trace, rate, period),
            measurements=values[kept],
        ),
    )
    return measured, windows


def cycle_means(windows: list[Window], trace: Trace, rate: float) -> Floats:
    """A row for each window, which is one measurement: frequency, highest and lowest pressure, stroke."""
    listed = [cycle for window in windows for cycle in window]
    cycles, order = np.unique(listed, axis=0, return_inverse=True)  # a file's one cycle is listed twice
    starts, periods = cycles.T / rate
    highest, lowest = extremes(trace.time, trace.pressure, starts, periods)
    farthest, home = extremes(trace.time, trace.displacement, starts, periods)
    ends = np.cumsum([len(window) for window in windows])
    parts = np.split(np.column_stack([highest, lowest, farthest - home])[order.ravel()], ends[:-1])
    return np.array(
        [(frequency(window, rate), *part.mean(0)) for window, part in zip(windows, parts, strict=True)]
    )


def _miss(target: Target, measured: Estimate, jitter: float, limited: bool, most_flow: float) -> str:
    """Why the target was not reached, or an empty string."""
    if target.kind == "flow" and target.value > most_flow * (1 + 1e-9):
        return tr("The pump gives only {flow:g} L/min.", flow=most_flow / LPM)
    if target.kind != "frequency":
        return ""
    if limited and measured.mean < target.value * (1 - TOLERANCE):
        return tr(
            "The drive gives only {frequency:.1f} Hz at the most flow that it can have.",
            frequency=measured.mean,
        )
    if measured.std > _WIDEST_SCATTER * measured.mean or jitter > IRREGULAR_ABOVE:
        return joined([tr("The drive does not hold this frequency: it jumps between others."), _TUNE])
    if abs(measured.mean / target.value - 1) > TOLERANCE:
        nearest = tr(
            "The nearest frequency that the drive held is {frequency:.2f} Hz.", frequency=measured.mean
        )
        return joined([nearest, _TUNE])
    return ""


def _miss_per_turn(wanted: float, point: Point, spindle: Following | None, limited: bool) -> str:
    if not (spindle and spindle.per_turn and point.frequency):
        return joined([tr("The spindle made too few turns to count the cycles in one."), _RECORD_LONGER])
    if spindle.holds(wanted):
        return ""
    held, hertz = spindle.per_turn.mean, point.frequency.mean
    needed = hertz * wanted / held
    if limited and min(spindle.ratios) < wanted * (1 - PER_TURN_TOLERANCE):
        cause = tr(
            "It needs {needed:.1f} Hz, and the drive gives only {frequency:.1f} Hz at the most flow that it can "
            "have. Slow the spindle, or take fewer cycles in a turn.",
            needed=needed,
            frequency=hertz,
        )
    elif spindle.unsteadiness:
        cause = tr("The drive did not keep up with the spindle.")
    elif (point.jitter or 0) > IRREGULAR_ABOVE:
        cause = tr(
            "The drive does not hold {needed:.1f} Hz: it jumps between other frequencies.", needed=needed
        )
        cause = joined([cause, _TUNE, _LOCKED])
    else:
        cause = tr("The drive did not settle at the {needed:.1f} Hz that this needs.", needed=needed)
        cause = joined([cause, _TUNE, _LOCKED])
    fields = {"wanted": wanted, "tolerance": PER_TURN_TOLERANCE * 100, "held": held}
    finding = (
        tr(
            "{wanted:g} cycles in a turn were not held within {tolerance:g} %: they wandered about {held:.3f}.",
            **fields,
        )
        if spindle.strays(wanted)
        else tr(
            "{wanted:g} cycles in a turn were not held within {tolerance:g} %: the mean was {held:.3f}.",
            **fields,
        )
    )
    return joined([finding, cause])


def _ends_among_pulses(blocks: list[RawBlock], windows: list[Window], rate: float) -> bool:
    """Whether the pulses were still coming, and the next measurement was not yet overdue."""
    pulsing = [block for block in blocks if len(block.cycles)]
    if not pulsing or not (period := int(pulsing[-1].cycles["period"][-1]) / protocol.TICKS):
        return False
    end, measured_until = blocks[-1].end, windows[-1][-1].end if windows else blocks[0].first
    return end - pulsing[-1].end < 2 * period and end - measured_until < max(8 * period, rate)


def _irregularity(jitter: float, periods: np.ndarray) -> str:
    if jitter <= IRREGULAR_ABOVE:
        return ""
    return tr(
        "Irregular pulses: periods from {shortest:.3g} to {longest:.3g} ms. "
        "One possible cause is a drain line without a vessel at the generator's outlet.",
        shortest=periods.min() * 1e3,
        longest=periods.max() * 1e3,
    )


def _unevenness(blocks: list[RawBlock]) -> str:
    late = sum(bool(block.flags & protocol.UNEVEN) for block in blocks)
    if not late:
        return ""
    return tr("{late} of {total} blocks hold a sample that was taken late.", late=late, total=len(blocks))


def _without_pulses(trace: Trace, chatter: float, setup: Setup) -> str:
    if chatter > setup.detector.max_frequency:
        return tr(
            "No pulses: the generator stays open and chatters at {chatter:.0f} Hz (over detector.max_frequency).",
            chatter=chatter,
        )
    pressure = float(np.median(trace.pressure))
    if pressure < setup.limits.stall_pressure:
        return joined([tr("No pulses: too little flow reaches the drive."), _TUNE])
    return tr("No steady pulses: the pressure stays near {pressure:.1f} MPa.", pressure=pressure / 1e6)


def _unbroken(windows: list[Window]) -> Cycle:
    """A cycle to show: one whose neighbours came whole, too, if there is one."""
    for window in windows[len(windows) // 2 :]:
        for cycle, _, third in zip(window, window[1:], window[2:], strict=False):
            if third.start - cycle.end < 1.5 * cycle.period:
                return cycle
    return windows[-1][0]


def cut(trace: Trace, zero: float, start: float, end: float) -> Trace:
    """A copy of the part from `start` to `end`. They and its times count in seconds from `zero`."""
    part = slice(*np.searchsorted(trace.time, (zero + start, zero + end)))
    return Trace(trace.time[part] - zero, trace.pressure[part].copy(), trace.displacement[part].copy())
