"""The cycle that a drive settles into at a constant flow."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..drive import Drive
from ..parameters import ParameterError
from ..solvers import trace as columns
from ..solvers.base import Hydraulics
from ..solvers.cavity.model import Cavity
from ..solvers.cavity.network import X
from ..solvers.cutting_load import ChipFigures
from ..solvers.factory import at_rest
from ..wording import tr
from .cut_settling import Surface
from .drain_settling import Ringing

Regime = Literal["regular", "irregular", "opens-twice", "chatters", "stays-open", "never-opens"]

LONGEST_CYCLE = 60.0  # s

_IRREGULAR_ABOVE = 5e-3  # spread of the periods, over their mean
_LEAST_SWING, _LEAST_PEAK, _LEAST_STROKE = 0.4, 0.9, 0.15  # of the slow limit's; under any, it chatters
_LONGEST_PATTERN = 8
_MOST_CYCLES = 1200
_MOST_STEPS = 3e7  # a few seconds of computing
_FAST = 0.1
_WAVEFORM_ROWS = 200_000
_LIFT_INTERVAL = 5e-5  # s; a main stage stays open for longer
_INLET_RELIEF = 1.4  # times p1

_APPROACHES = (0.7, 1.3)  # of the flow
_ANOTHER_CYCLE = 0.02  # differs by this in frequency
_IRREGULAR_STROKES = 0.02  # their spread, over their mean; a cut can vary them at even periods


@dataclass(frozen=True)
class Waveform:
    """Some cycles at even steps. Time is zero at an opening of the valve, a cycle after the start."""

    time: Floats
    pressure: Floats
    position: Floats
    lift: Floats
    inlet_pressure: Floats
    second_position: Floats
    load: Floats  # the force of the chip; zero without one
    openings: Floats
    pump_pressure: Floats  # the same as `pressure`, unless the scheme has its sensor elsewhere
    drain_pressure: Floats  # at the valve's outlet


@dataclass(frozen=True)
class SteadyCycle:
    """Means over the settled cycles. Without pulses, the extremes of the state that the drive stays in."""

    flow: float
    regime: Regime
    frequency: float | None
    pressure_max: float
    pressure_min: float
    stroke: float
    period_range: tuple[float, float] | None
    waveform: Waveform
    chip: ChipFigures | None = None  # if the force follows it
    stroke_range: tuple[float, float] | None = None
    run_time: float = 0.0  # that was simulated to find it
    drain_pressure_max: float = 0.0  # at the valve's outlet, in any of the cycles


def steady_cycle(
    drive: Drive,
    flow: float,
    step_scale: float = 1.0,
    fast: bool = False,
    keep_waveform: bool = False,
    pump: float = 0.0,
) -> SteadyCycle:
    """Start the drive from rest, and run it until its cycle repeats or clearly never will.

    `fast` is for searches: it gives up sooner on a drive that does not settle, and leaves out the waveform
    unless `keep_waveform`. With the delivery of a stand's `pump`, the flow is what RV leaves of that.
    """
    hydraulics = ready_for(drive, flow, step_scale)
    hydraulics.pump = pump
    return _run_in(hydraulics, flow, fast, keep_waveform)


def settled(drive: Drive, flow: float) -> tuple[SteadyCycle, Hydraulics]:
    """`steady_cycle`, and the drive still running in it."""
    hydraulics = ready_for(drive, flow)
    return _run_in(hydraulics, flow, False, False), hydraulics


def _run_in(hydraulics: Hydraulics, flow: float, fast: bool, keep_waveform: bool) -> SteadyCycle:
    drive = hydraulics.drive
    surface = Surface(hydraulics, fast) if drive.follows_chip else None
    if flow <= 0:
        return _without_pulses(hydraulics, 0.0, 2500)
    fill_time = drive.scheme.charge_volume / flow
    if fill_time > LONGEST_CYCLE:
        raise ParameterError(
            tr(
                "At {flow:g} L/min this drive takes about {fill_time:.0f} s to reach its opening pressure, and "
                "the model stops at {longest_cycle:g} s. Raise the flow, or check chamber.volume.",
                flow=flow * 6e4,
                fill_time=fill_time,
                longest_cycle=LONGEST_CYCLE,
            )
        )
    chunk = max(2 * fill_time, 0.02)
    timeout = 4 * fill_time + (0.05 if fast else 1.0)
    effort = _FAST if fast else 1.0
    openings = np.empty((0, columns.CYCLE_COLUMNS))
    longest_run = max(effort * _MOST_STEPS * hydraulics.usual_step, 2 * timeout)
    if surface:
        chunk = max(chunk, hydraulics.cut.pass_time)
    ringing = Ringing(hydraulics, flow, fill_time)
    while True:
        openings = np.concatenate([openings, hydraulics.feed(flow, chunk / 16, 16)[1]])
        cycles, counts = _strokes(drive, openings)
        last_opening = cycles[-1, columns.OPENED_AT] if len(cycles) else 0.0
        if hydraulics.time - last_opening > timeout:
            return _without_pulses(hydraulics, flow, 100 if fast else 2500)
        kept = surface.settled(cycles) if surface else _repeating(cycles, hydraulics.scatter)
        if not (surface or (kept and ringing.repeats(cycles[-kept - 1 :]))):
            kept = 0
            ringing.calm(cycles, hydraulics.time)
        gives_up = len(openings) >= effort * _MOST_CYCLES or hydraulics.time > longest_run
        if gives_up and not (kept or surface) and len(cycles) >= 4:
            kept = max(len(cycles) * 3 // 4 - 1, 2)
        if kept:
            opens_twice = bool(counts[-kept:].max() > 1)
            return _with_pulses(hydraulics, flow, cycles[-kept - 1 :], opens_twice, keep_waveform or not fast)


def other_frequencies(drive: Drive, cycle: SteadyCycle) -> list[float]:
    """A cut can hold the drive in several cycles at one flow. These are reached by turning the flow up or down."""
    if not (drive.follows_chip and cycle.frequency):
        return []
    found = [cycle.frequency]
    for share in _APPROACHES:
        hydraulics = ready_for(drive, cycle.flow)
        span = max(hydraulics.cut.pass_time, 1 / cycle.frequency)
        for flow in np.linspace(share * cycle.flow, cycle.flow, 10):
            hydraulics.feed(flow, span, 6)
        Surface(hydraulics).run_in(cycle.flow)
        times = _strokes(drive, hydraulics.feed(cycle.flow, span, 30)[1])[0][1:, columns.OPENED_AT]
        frequency = float(1 / np.diff(times).mean()) if len(times) > 10 else cycle.frequency
        if all(abs(frequency / known - 1) > _ANOTHER_CYCLE for known in found):
            found.append(frequency)
    return sorted(found[1:])


def main_stage_is_idle(drive: Drive, cycle: SteadyCycle) -> bool:
    """The pilot pulses, but alone."""
    stage, hydraulics = drive.scheme.main_stage, ready_for(drive, cycle.flow)
    if not (stage and cycle.frequency and isinstance(hydraulics, Cavity)):
        return False
    hydraulics.feed(cycle.flow, drive.scheme.charge_volume / cycle.flow + 5 / cycle.frequency, 1)
    interval = max(_LIFT_INTERVAL, 3 / cycle.frequency / _WAVEFORM_ROWS)
    hydraulics.feed(cycle.flow, interval, math.ceil(3 / cycle.frequency / interval))
    return bool(hydraulics.states[:, hydraulics.column(X, stage[0])].max() <= stage[1])


def ready_for(drive: Drive, flow: float, step_scale: float = 1.0) -> Hydraulics:
    """At rest, with the relief valve that it needs at about this flow."""
    # An inlet valve that stays open has no way out for the oil.
    relief = _INLET_RELIEF * drive.opening_pressure if drive.scheme.dead_ends else math.inf
    return at_rest(drive, step_scale, relief, 100 * flow / relief)


def _strokes(drive: Drive, openings: Floats) -> tuple[Floats, Floats]:
    """A row for each stroke of the cutter, and how often the valve opened in it.

    An opening belongs to the stroke before it if it comes early, with the cutter on its way back or nearly home.
    The thesis model counts every opening as a cycle.
    """
    if drive.generator.model == "thesis" or len(openings) < 2:
        return openings, np.ones(len(openings))
    gaps = np.diff(openings[:, columns.OPENED_AT])
    returning = openings[:, columns.SPEED_AT_OPENING] < 0
    again = _under_half(gaps) & (returning | _under_half(openings[:, columns.POSITION_AT_OPENING]))[1:]
    ends = np.flatnonzero(np.append(True, ~again))  # a row holds the extremes that lead up to its opening
    starts, strokes = np.append(0, ends[:-1] + 1), openings[ends]
    for column in (*range(columns.PRESSURE_MAX, columns.POSITION_MIN + 1), columns.DRAIN_MAX):
        extreme = np.minimum if column in (columns.PRESSURE_MIN, columns.POSITION_MIN) else np.maximum
        strokes[:, column] = extreme.reduceat(openings[: ends[-1] + 1, column], starts)
    return strokes, ends + 1.0 - starts


def _under_half(values: Floats) -> NDArray[np.bool_]:
    """Of the largest among its neighbours."""
    return np.asarray(values < np.lib.stride_tricks.sliding_window_view(np.pad(values, 3), 7).max(axis=1) / 2)


def _chatters(drive: Drive, highest: float, lowest: float, stroke: float, chip: ChipFigures | None) -> bool:
    """The valve flutters, and does not take the drive from p1 down to p2."""
    p1 = drive.opening_pressure
    return drive.generator.model == "cavity" and (
        highest - lowest < _LEAST_SWING * (p1 - drive.closing_pressure)
        or highest < _LEAST_PEAK * p1
        or stroke < _LEAST_STROKE * drive.scheme.slow_stroke(chip.peak_force if chip else 0.0)
    )


def _repeating(cycles: Floats, scatter: float) -> int:
    """How many of the last cycles form whole repeats of one pattern; 0 while they still change."""
    periods = np.diff(cycles[:, columns.OPENED_AT])
    for length in range(1, _LONGEST_PATTERN + 1):
        # A long pattern must hold for long, or a slowly fading alternation would pass for one.
        repeats = 5 if length == 1 else 40
        if len(periods) <= repeats * length:
            break
        last = periods[-repeats * length :].reshape(repeats, length)
        if np.ptp(last, axis=0).max() < scatter * last.mean():
            return repeats * length
    return 0


def _with_pulses(
    hydraulics: Hydraulics, flow: float, cycles: Floats, twice: bool, with_waveform: bool
) -> SteadyCycle:
    periods = np.diff(cycles[:, columns.OPENED_AT])
    whole = cycles[1:]
    period = float(periods.mean())
    regular = np.ptp(periods) < _IRREGULAR_ABOVE * period
    strokes = whole[:, columns.POSITION_MAX] - whole[:, columns.POSITION_MIN]
    chip = None
    if hydraulics.drive.follows_chip:
        regular &= np.ptp(strokes) <= _IRREGULAR_STROKES * strokes.mean()
        if regular:  # a part of a cycle would bias the shares
            hydraulics.cut.clear_tally()
            hydraulics.feed(flow, 20 * period, 1)
        chip = hydraulics.cut.figures(1 / period)
    span = (5 if regular else 12) * float(periods.max())
    interval = max(min(period / 500, 2e-5), span / _WAVEFORM_ROWS)
    trace, openings = hydraulics.feed(flow, interval, int(span / interval) if with_waveform else 1)
    openings = _strokes(hydraulics.drive, openings)[0]
    highest = float(whole[:, columns.PRESSURE_MAX].mean())
    lowest = float(whole[:, columns.PRESSURE_MIN].mean())
    stroke = float(strokes.mean())
    regime: Regime = "opens-twice" if twice else "regular" if regular else "irregular"
    zero = openings[1, columns.OPENED_AT] if len(openings) > 1 else trace[0, columns.TIME]
    return SteadyCycle(
        flow=flow,
        regime="chatters" if _chatters(hydraulics.drive, highest, lowest, stroke, chip) else regime,
        frequency=1 / period,
        pressure_max=highest,
        pressure_min=lowest,
        stroke=stroke,
        period_range=(float(periods.min()), float(periods.max())),
        waveform=_waveform(trace, hydraulics, zero, openings[:, columns.OPENED_AT]),
        chip=chip,
        stroke_range=(float(strokes.min()), float(strokes.max())),
        run_time=hydraulics.time,
        drain_pressure_max=float(whole[:, columns.DRAIN_MAX].max()),
    )


def _without_pulses(hydraulics: Hydraulics, flow: float, rows: int) -> SteadyCycle:
    chip, cut = None, hydraulics.cut
    if hydraulics.drive.follows_chip:
        Surface(hydraulics).run_in(flow)
        cut.clear_tally()
        hydraulics.feed(flow, cut.pass_time, 5)
        chip = cut.figures(None)
    trace, _ = hydraulics.feed(flow, 2e-5, rows)
    pressure, phases = trace[:, columns.PRESSURE], trace[:, columns.PHASE]
    is_open = (phases.max() if hydraulics.drive.generator.model == "cavity" else phases[-1]) >= columns.OPEN
    return SteadyCycle(
        flow=flow,
        regime="stays-open" if is_open else "never-opens",
        frequency=None,
        pressure_max=float(pressure.max()),
        pressure_min=float(pressure.min()),
        stroke=float(np.ptp(trace[:, columns.POSITION])),
        period_range=None,
        waveform=_waveform(trace, hydraulics, trace[0, columns.TIME], np.empty(0)),
        chip=chip,
        run_time=hydraulics.time,
        drain_pressure_max=float(hydraulics.drain_pressure(trace).max()),
    )


def _waveform(trace: Floats, hydraulics: Hydraulics, zero: float, openings: Floats) -> Waveform:
    lift = np.where(trace[:, columns.PHASE] >= columns.OPEN, trace[:, columns.LIFT], 0.0)
    return Waveform(
        trace[:, columns.TIME] - zero,
        trace[:, columns.PRESSURE].copy(),
        trace[:, columns.POSITION].copy(),
        lift,
        trace[:, columns.INLET_PRESSURE].copy(),
        trace[:, columns.SECOND_POSITION].copy(),
        hydraulics.loads,
        openings - zero,
        hydraulics.pump_pressure(trace),
        hydraulics.drain_pressure(trace),
    )
