"""Checks of the pulses that were found: what speaks against their figures."""

import numpy as np

from pulsesim.arrays import Floats

from ..._basics.notices import Notice, notice
from ..._basics.waveforms import Signal
from . import dsp
from .finder import Found
from .hum import MAINS, WANDER
from .segments import Pulses

_MOST_CYCLES = 200  # that are stacked; more would not change their mean
_POINTS = 120  # in a stacked cycle
_FEWEST_SAMPLES, _ENOUGH_SAMPLES = 10, 20  # in a cycle, for its peak
_LISTED = 6  # segments in a warning
_SWEEP_PARTS, _SWEEP_CYCLES = 30, 3  # a sweep's ends are means over such a part, and at least so many cycles
_GAP = 1.5  # periods, for an interval with a missing pulse
_SINE, _PURE_SINE = 0.9, 0.93  # of the power in the fundamental
_FEW_SWINGS, _UNEVEN = 12, 0.1  # so few of a sine, with sizes that differ so, may be a vibration
_FALL = _POINTS // 8  # at a row's start, which two cycles share
_ALTERNATE_SIZE, _ALTERNATE_SPACING = 0.06, 0.03  # less is not worth a warning
_BEAT_SIZE, _BEAT_SPACING = 1.5, 0.6  # over the samples in a cycle: what the sampling alone makes of each
_FEWEST_PAIRS, _SIGNIFICANT = 3, 5  # and standard errors, for an alternation
_WHOLE_PULSE = 0.75  # of the swing or the power, for a further pulse within a cycle
_SUBDIVISIONS = (2, 3)  # pulses in a cycle that its harmonics can show
_TIE_BREAK = 1e-9  # of the swing: equal tops would each count
_CLIPPING_SAMPLES = 1 << 20  # that are looked at
_FLAT_CYCLES, _FLAT_SHARE, _FLAT_SAMPLES = (
    0.3,
    0.005,
    3,
)  # the least repeats of the top: of cycles, of samples, in all
_PILED_UP = 5  # times as many samples at the top as one step under it; fewer is a coarse converter
_FLAT_BOTTOM = 0.25  # as many at the bottom as this of the top: the signal has no noise
_LONG_HOLD, _SQUARE = (
    0.16,
    0.7,
)  # of the time: at the top for longer than a drive, and at both ends as a square wave
_LOW, _HIGH = 0.15, 0.85  # of the swing, where a cycle rests
_RESTS_HIGH = 1.3  # times as long as low
_SLOW_FALL, _LONG_FALL = 3, 0.2  # times as long as the rise, and its share of the cycle
_ABOVE_NOISE = 4  # residuals, for a stroke whose direction can be told
_CLIMB_START, _STILL_OUT = 0.3, 0.75  # of their swings: the pressure starts, and the cutter reads high


def stack_cycles(signal: Signal, pulses: Pulses) -> Floats:
    """A row for each of the cycles in the segment's middle, from fall to fall."""
    chosen = slice(max(len(pulses.starts) - _MOST_CYCLES, 0) // 2, None)
    starts, periods = pulses.starts[chosen][:_MOST_CYCLES], pulses.periods[chosen][:_MOST_CYCLES]
    places = np.clip(starts[:, None] + periods[:, None] * np.arange(_POINTS) / _POINTS, 0, len(signal) - 1)
    before = np.minimum(places.astype(int), len(signal) - 2)
    return np.asarray(signal[before] + (places - before) * (signal[before + 1] - signal[before]), float)


def median_residual(cycles: Floats) -> float:
    """How far a sample usually lies from the mean cycle, once that has its cycle's size and level."""
    cycles = cycles - cycles.mean(axis=1, keepdims=True)
    mean = cycles.mean(axis=0)
    return float(np.median(abs(cycles - np.outer(cycles @ mean / (mean @ mean or 1), mean))))


def harmonic_shares(cycles: Floats) -> Floats:
    """Of the mean cycle's power, from the fundamental on."""
    power = abs(np.fft.rfft(cycles.mean(axis=0))[1:]) ** 2
    return np.asarray(power / (power.sum() or 1))


def check_rhythm(found: Found, rate: float, offset: float) -> list[Notice]:
    """`offset` is the time of the first sample."""
    main, segments, doubts = found.longest, found.segments, []
    assert main
    span = {"start": offset + main.starts[0] / rate, "end": offset + main.end / rate}
    if sweeping := [one for one in segments if one.sweeps]:
        sweep = max(sweeping, key=lambda one: one.length)
        few = max(len(sweep.periods) // _SWEEP_PARTS, _SWEEP_CYCLES)
        shown = rate / np.convolve(sweep.periods, np.ones(few) / few, "valid")
        said = notice("segments.sweep", low=shown.min(), high=shown.max())
        means = notice("segments.means", **span) if main.sweeps else None
        doubts.append(said + means + notice("segments.choose_part"))
    if (count := len(segments)) > 1:
        listed = [rate / one.period for one in segments[:_LISTED]]
        said = notice(
            "segments.many" if count > _LISTED else "segments.several", count=count, frequencies=listed
        )
        chosen = "segments.longest_steady" if sweeping and not main.sweeps else "segments.longest"
        doubts.append(said + notice(chosen, **span))
    if main.missed:
        due = round(main.length / main.period)
        gaps = main.starts[:-1][np.diff(main.starts) > _GAP * main.period]
        every = np.unique(np.rint(np.diff(gaps) / main.period))
        said = notice("pulses.missing", count=main.missed, due=due)
        if len(every) == 1 and main.missed <= len(gaps) + 2:
            said = notice("pulses.missing_regularly", count=main.missed, due=due, every=every[0])
        coming = rate / main.period * (1 - main.missed / max(due, 1))
        doubts.append(said + notice("pulses.rhythm", rate=coming))
    if main.period < _FEWEST_SAMPLES:
        doubts.append(
            notice("pulses.few_samples", samples=main.period, rate=_ENOUGH_SAMPLES * rate / main.period)
        )
    return doubts


def check_cycle(signal: Signal, pulses: Pulses, rate: float) -> list[Notice]:
    """Warnings from the cycles' shape: mere hum, alternation, a vibration, or several pulses in one cycle."""
    cycles, frequency, doubts = stack_cycles(signal, pulses), rate / pulses.period, []
    shares = harmonic_shares(cycles)
    mains = next((mains for mains in MAINS if abs(frequency / mains - 1) < WANDER), None)
    if mains and shares[0] > _PURE_SINE:
        doubts.append(notice("signal.only_hum", mains=mains))
    odd = np.rint((pulses.starts - pulses.starts[0]) / pulses.period) % 2 == 1
    odd = odd[max(len(odd) - _MOST_CYCLES, 0) // 2 :][:_MOST_CYCLES]
    periods = pulses.periods[max(len(pulses.starts) - _MOST_CYCLES, 0) // 2 :][:_MOST_CYCLES]
    sizes = np.ptp(cycles[:, _FALL:], axis=1)
    for code, values, least in (
        ("pulses.alternate_size", sizes, _ALTERNATE_SIZE + _BEAT_SIZE / pulses.period),
        ("pulses.alternate_spacing", periods, max(_ALTERNATE_SPACING, _BEAT_SPACING / pulses.period)),
    ):
        if (change := _alternation(values, odd)) > least:
            doubts.append(notice(code, change=change, half=frequency / 2))
            break
    if len(cycles) < _FEW_SWINGS and shares[0] > _SINE and np.ptp(sizes) > _UNEVEN * sizes.mean():
        doubts.append(notice("pulses.few_swings"))
    if (times := _pulses_within(cycles.mean(axis=0), shares)) > 1:
        doubts.append(notice("pulses.within", count=times, frequency=times * frequency))
    return doubts


def check_clipping(signal: Signal, pulses: Pulses) -> list[Notice]:
    """A warning if the tops of the pulses are cut off."""
    if not _is_clipped(signal[int(pulses.starts[0]) : int(pulses.end)][:_CLIPPING_SAMPLES], pulses.period):
        return []
    return [notice("signal.clipped")]


def _pulses_within(cycle: Floats, shares: Floats) -> int:
    """By peaks of nearly the whole swing, or else by the harmonics that hold most of the power."""
    closed = np.append(np.roll(cycle, -int(np.argmin(cycle))), cycle.min())
    closed += np.linspace(0, _TIE_BREAK, len(closed)) * np.ptp(closed)
    peaks = len(dsp.prominent_peaks(closed, _WHOLE_PULSE * np.ptp(closed)))
    return max(
        [peaks, *(times for times in _SUBDIVISIONS if shares[times - 1 :: times].sum() > _WHOLE_PULSE)]
    )


def _alternation(values: Floats, odd: np.ndarray) -> float:
    """The relative difference between every other value, if it is beyond chance."""
    if min(odd.sum(), (~odd).sum()) < _FEWEST_PAIRS:
        return 0.0
    a, b = values[odd], values[~odd]
    change = abs(a.mean() - b.mean())
    certain = change > _SIGNIFICANT * np.sqrt(a.var() / len(a) + b.var() / len(b))
    return float(change / max(a.mean(), b.mean())) if certain else 0.0


def _is_clipped(x: Signal, period: float) -> bool:
    top, bottom = x == x.max(), x == x.min()
    flat = int((top[1:] & top[:-1]).sum())
    if top.all() or flat < max(_FLAT_CYCLES * len(x) / period, _FLAT_SHARE * len(x), _FLAT_SAMPLES):
        return False
    if top.sum() < _PILED_UP * (x == x[~top].max()).sum():
        return False
    if bottom.sum() < top.sum() * _FLAT_BOTTOM:
        return True
    # Without noise, a hold is flat as well, and so is a square wave's top.
    return bool(top.mean() > _LONG_HOLD and top.mean() + bottom.mean() < _SQUARE)


def falls_slowly(cycles: Floats) -> bool:
    """A drive's pressure rests low, climbs slowly and drops. This one does the opposite in all three."""
    mean = cycles.mean(axis=0)
    level = (mean - mean.min()) / (np.ptp(mean) or 1)
    between, rising = (level > _LOW) & (level < _HIGH), np.roll(level, -2) > np.roll(level, 2)
    rests_high = (level >= _HIGH).sum() > _RESTS_HIGH * (level <= _LOW).sum()
    fall, rise = (between & ~rising).sum(), (between & rising).sum()
    return bool(rests_high and fall > max(_SLOW_FALL * rise, _LONG_FALL * _POINTS))


def moves_backwards(pressure: Floats, position: Floats) -> bool:
    """Whether the cutter is at its highest reading for most of the cycle, and as the pressure starts to climb."""
    p, x = pressure.mean(axis=0), position.mean(axis=0)
    if np.ptp(x) <= _ABOVE_NOISE * median_residual(position):
        return False
    p, x = (np.roll((v - v.min()) / (np.ptp(v) or 1), -int(np.argmax(p))) for v in (p, x))
    return bool(x[np.flatnonzero(p <= _CLIMB_START)[-1]] > _STILL_OUT and x.mean() > 0.5)
