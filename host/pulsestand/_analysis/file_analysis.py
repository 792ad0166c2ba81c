"""The analysis of a point, for a file from another instrument."""

import math
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from pulsefw import protocol
from pulsefw.detector import Detector
from pulsesim.config.scaling import pressure_scale
from pulsesim.config.stand import Setup
from pulsesim.wording import joined, tr

from .._basics import units
from .._basics.errors import InputError
from .._basics.notices import Notice, notice
from .._basics.samples import Trace
from .._basics.waveforms import Signal, Signals, choose_channel, displacement_channel
from .point.point import IRREGULAR_ABOVE, Curves, Point, curves_of, cut, measure_windows, with_curves
from .pulses import quality_checks
from .pulses.bad_samples import bridge, filled, find_spikes
from .pulses.finder import Found
from .pulses.screening import Screened, screen_signal, spike_warning
from .pulses.segments import Pulses, without_joins
from .signals.cycle_shape import spectrum
from .signals.cycles import Cycle
from .signals.estimate import Estimate
from .signals.instruments import Instruments

_WINDOWS = 9
_MOST_CYCLES = 400  # in a window
_FEWEST_TIMED = 5  # cycles
_MARGIN = 20  # cycles beside a window: more than a plot of it shows
_CLEAN = 0.05  # noise, of the swing
_BELOW_VACUUM = -0.15e6  # Pa
_FEWEST_TO_DESPIKE = 20  # samples in a cycle; with fewer, a stroke looks like a spike
_LEAST_SWING = 0.2  # of detector.min_swing: less is ripple, unless it is clean
_SLOWEST_FOR_THE_MODEL = 100  # samples a second
_AS_IF_PRESSURE = 1e6  # a signal in another unit is carried as if in MPa, and shown as it was


@dataclass(frozen=True)
class FilePulses:
    """One channel of a file, analysed. `pulses` is its longest segment, or None; `point` has that one's figures."""

    path: Path
    channel: str
    unit: str  # MPa for any pressure
    is_pressure: bool
    has_displacement: bool
    rate: float
    trace: Trace
    pulses: Pulses | None
    point: Point
    warnings: list[Notice]
    segments: list[Pulses]
    offset: float  # s, of the first sample in the file


def analyse_file(path: Path, signals: Signals, wish: str | None, setup: Setup) -> FilePulses:
    """Find and measure the pulses on the channel that `wish` names or numbers, by default the pressure."""
    channel, warnings = choose_channel(signals, wish), list(signals.warnings)
    own_unit, rate = signals.units[channel], signals.rate
    is_pressure = bool(own_unit) and units.convertible(own_unit, "Pa")
    offset = signals.first / rate
    signal = filled(signals.channels[channel], channel, warnings)
    signal *= np.float32(units.size(own_unit) if is_pressure else _AS_IF_PRESSURE)
    signal, found, doubted = screen_channel(signal, rate, channel, offset, is_pressure)
    if is_pressure and (reason := _too_small(signal, found, setup, doubted)):
        found, doubted = Found([], reason), []
    if signals.joins and found.segments:
        joins = np.array(signals.joins, float) - signals.first
        apart = [whole for one in found.segments if (whole := without_joins(one, joins))]
        why_none = tr("No steady pulses were found: no block of the file holds a whole cycle.")
        found = found._replace(segments=apart, why_none=why_none)
    warnings += doubted
    pulses = found.longest
    position = _position(signals, channel, signal if is_pressure else None, pulses, warnings)
    if offset:
        warnings.append(notice("file.offset", offset=offset))
    time = np.arange(len(signal), dtype=float)
    time /= rate
    trace = Trace(time, signal, np.zeros(len(signal), np.float32) if position is None else position)
    point = Point(None, None, reached=bool(pulses), note="", duty=0.0, flow=Estimate(0, 0, 0, 0, 0))
    if pulses:
        point = _measure(point, trace, rate, pulses, setup, None if is_pressure else own_unit)
        if (point.jitter or 0) > IRREGULAR_ABOVE + 0.3 / pulses.period and not pulses.sweeps:
            warnings.append(notice("pulses.scatter", jitter=point.jitter))
    else:
        point = with_curves(
            replace(point, note=found.why_none),
            Curves(cut(trace, 0, 0, 20_000 / rate), None, spectrum(trace, rate, None)),
        )
    if point.reached and not own_unit:
        hint = tr("The signal has no unit. If it is a pressure, say so with --unit.")
        point = replace(point, note=joined(filter(None, (point.note, hint))))
    return FilePulses(
        path,
        channel,
        "MPa" if is_pressure else own_unit,
        is_pressure,
        position is not None,
        rate,
        trace,
        pulses,
        point,
        warnings,
        found.segments,
        offset,
    )


def screen_channel(signal: Signal, rate: float, name: str, offset: float, is_pressure: bool) -> Screened:
    """As `screen_signal`, and a pressure, in Pa, is also checked for its sign."""
    low, high = np.quantile(signal[:: len(signal) // 100_000 + 1], (0.02, 0.98))
    negative = is_pressure and low < _BELOW_VACUUM and high < -0.1 * low
    if negative:
        signal *= -1
    result = screen_signal(signal, rate, name, offset)
    pulses = result.found.longest
    if negative:
        result.warnings.append(notice("signal.below_vacuum", name=name))
    elif is_pressure and pulses:
        cycles = quality_checks.stack_cycles(result.signal, pulses)
        if quality_checks.falls_slowly(cycles):
            result.warnings.append(notice("signal.rests_high", name=name))
    return result


def _too_small(signal: Signal, found: Found, setup: Setup, warnings: list[Notice]) -> str:
    """Why a small pressure is no pulses. A clean one is."""
    if not found.longest or found.of_envelope:  # ringing cancels in the mean cycle
        return ""
    cycles = quality_checks.stack_cycles(signal, found.longest)
    swing = float(np.ptp(cycles.mean(axis=0)))
    if swing >= _LEAST_SWING * setup.detector.min_swing:
        return ""
    if quality_checks.median_residual(cycles) > _CLEAN * swing:
        return tr(
            "No steady pulses were found: the pressure is noisy and swings by {swing:.2g} MPa, less than a fifth of "
            'detector.min_swing. Lower that, as in --set "detector.min_swing=0.01 MPa".',
            swing=swing / 1e6,
        )
    if quality_checks.harmonic_shares(cycles)[0] > 0.95:
        warnings.append(notice("signal.ripple"))
    return ""


def _position(
    signals: Signals, channel: str, pressure: Signal | None, pulses: Pulses | None, warnings: list[Notice]
) -> Signal | None:
    name = displacement_channel(signals, warnings)
    if name is None or name == channel:
        return None
    try:
        position = filled(signals.channels[name], name, warnings)
    except InputError:
        warnings.append(notice("signal.no_stroke", name=name))
        return None
    position *= np.float32(units.size(signals.units[name]))
    if pulses and pulses.period >= _FEWEST_TO_DESPIKE:
        spikes = find_spikes(position)
        bridge(position, spikes)
        warnings += spike_warning(spikes, name, signals.rate, signals.first / signals.rate)
    if pulses and pressure is not None:
        cycles = quality_checks.stack_cycles(position, pulses)
        if quality_checks.moves_backwards(quality_checks.stack_cycles(pressure, pulses), cycles):
            np.subtract(np.float32(cycles.mean(axis=0).max()), position, out=position)
            warnings.append(notice("signal.stroke_inverted", name=name))
    return position


def _measure(
    point: Point, trace: Trace, rate: float, pulses: Pulses, setup: Setup, own_unit: str | None = None
) -> Point:
    """In up to nine windows, spread over the segment. Its instruments' errors are unknown, so none are stated."""
    cycles = np.column_stack([_mid_falls(trace.pressure, pulses), pulses.periods])
    shares = np.array_split(cycles, min(_WINDOWS, len(cycles)))
    windows = [
        [Cycle(*cycle) for cycle in share[: min(max(len(share) - 1, 1), _MOST_CYCLES)].tolist()]
        for share in shares
    ]
    measured = windows * 2 if len(windows) == 1 else windows  # an estimate needs two
    point, _ = measure_windows(
        point, _around(trace, windows), rate, measured, _WINDOWS, Instruments(setup), own_unit
    )
    figures = {
        name: replace(getattr(point, name), instrument=0.0)
        for name in ("frequency", "pressure_max", "pressure_min", "stroke")
    }
    figures["frequency"] = replace(figures["frequency"], mean=rate / pulses.period)  # over every cycle
    shown = slice(int(pulses.starts[0]), int(min(pulses.end, pulses.starts[0] + 20 * pulses.period)) + 1)
    part = Trace(trace.time[shown], trace.pressure[shown], trace.displacement[shown])
    point = with_curves(point, curves_of(point)._replace(spectrum=spectrum(part, rate, pulses.period / rate)))
    if len(windows) == 1:
        figures = {name: replace(_without_scatter(figure), count=1) for name, figure in figures.items()}
        point = replace(
            point, note=tr("The file holds one whole cycle, so nothing is known of the scatter."), jitter=None
        )
    elif len(cycles) < _FEWEST_TIMED and np.ptp(pulses.periods) < 1e-9 * pulses.period:
        # So few cycles are not timed one by one, so their periods agree by construction.
        figures["frequency"], point = _without_scatter(figures["frequency"]), replace(point, jitter=None)
    return replace(point, **figures)


def _without_scatter(figure: Estimate) -> Estimate:
    return replace(figure, std=math.nan, random=math.nan)


def _around(trace: Trace, windows: list[list[Cycle]]) -> Trace:
    """Without the long parts between the windows, which would be copied for nothing."""
    margin = _MARGIN * max(cycle.period for window in windows for cycle in window)
    gaps = [(int(one[-1].end + margin), int(other[0].start - margin)) for one, other in pairwise(windows)]
    if not gaps or any(end - start < margin for start, end in gaps):
        return trace
    edges = [0, *chain.from_iterable(gaps), len(trace.time)]
    parts = list(map(slice, edges[::2], edges[1::2]))
    pressure, position = (
        np.concatenate([x[part] for part in parts]) for x in (trace.pressure, trace.displacement)
    )
    return Trace(np.concatenate([trace.time[part] for part in parts]), pressure, position)


def _mid_falls(signal: Signal, pulses: Pulses) -> Signal:
    """The board starts a cycle halfway down the fall, and the stroke depends on where it is cut."""
    mean = quality_checks.stack_cycles(signal, pulses).mean(axis=0)
    reach = len(mean) // 8
    above = np.roll(mean, reach)[: 2 * reach] > (mean.max() + mean.min()) / 2
    crossings = np.flatnonzero(above[:-1] & ~above[1:]) + 0.5 - reach
    shift = min(crossings, key=abs, default=0.0) / len(mean) * pulses.period
    return np.asarray(pulses.starts + np.clip(shift, -pulses.starts[0], max(len(signal) - 1 - pulses.end, 0)))


def halves(analysis: FilePulses, setup: Setup) -> list[Point]:
    """The figures of each half of the longest segment."""
    assert analysis.pulses
    parts = (np.array_split(values, 2) for values in (analysis.pulses.starts, analysis.pulses.periods))
    return [
        _measure(
            analysis.point, analysis.trace, analysis.rate, Pulses(periods.mean(), starts, periods), setup
        )
        for starts, periods in zip(*parts, strict=True)
    ]


def check_comparable(analysis: FilePulses) -> None:
    """The model is sampled as the file was, and its cycles last a fraction of a second."""
    if analysis.rate < _SLOWEST_FOR_THE_MODEL:
        raise InputError(
            tr(
                "{path} has {rate:g} samples a second, and a comparison with the model needs "
                "{least}. If its time was misread, give --time-unit or --rate.",
                path=analysis.path,
                rate=analysis.rate,
                least=_SLOWEST_FOR_THE_MODEL,
            )
        )


def board_count(analysis: FilePulses, setup: Setup) -> tuple[int, float | None]:
    """The pulses that the firmware's own detector finds, and their mean frequency.

    A signal that is no pressure is scaled so that its range is 10 MPa. One that is faster than a
    board can sample is thinned to that.
    """
    signal, scale = analysis.trace.pressure, pressure_scale(setup)
    cycle_samples = analysis.pulses.period if analysis.pulses else 0
    step = max(min(int(analysis.rate // 50_000), int(cycle_samples // 50)), 1)
    signal = signal[::step].astype(float)
    if not analysis.is_pressure:
        signal = (signal - signal.min()) / (np.ptp(signal) or 1) * 10e6
    pairs = np.repeat(np.clip(scale.count(np.asarray(signal, float)), 0, 65535).astype(np.uint16), 2)
    count = int(np.clip(analysis.rate / step / protocol.BLOCKS_PER_SECOND, 10, 500))
    detector = Detector(round(setup.detector.min_swing / scale.gain))
    found = timed = total = 0
    for start in range(0, len(pairs), 2 * count):
        block = pairs[start : start + 2 * count]
        found += detector.run(block.data, len(block) // 2, 2)
        timed, total = timed + detector.timed, total + detector.total
    return found, analysis.rate / step * protocol.TICKS * timed / total if total else None
