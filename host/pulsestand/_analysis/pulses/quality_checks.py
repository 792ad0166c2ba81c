"""What the pulses of a file say against its figures, in words."""

import numpy as np

from pulsesim.arrays import Floats

from ..._basics.waveforms import Signal
from . import dsp
from .finder import Found
from .hum import MAINS, WANDER
from .segments import Pulses

_MOST_CYCLES = 200
_POINTS = 120
_FEWEST_SAMPLES = 10  # in a cycle
_LISTED = 6


def stack_cycles(signal: Signal, pulses: Pulses) -> Floats:
    """A row for each of the cycles in the stretch's middle, from fall to fall."""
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


def check_rhythm(found: Found, rate: float, offset: float) -> list[str]:
    """`offset` is the time of the first sample."""
    main, segments, doubts = found.longest, found.segments, []
    assert main
    span = f"from {offset + main.starts[0] / rate:.4g} to {offset + main.end / rate:.4g} s"
    if sweeping := [one for one in segments if one.sweeps]:
        sweep = max(sweeping, key=lambda one: one.length)
        few = max(len(sweep.periods) // 30, 3)
        shown = rate / np.convolve(sweep.periods, np.ones(few) / few, "valid")
        doubts.append(
            f"The frequency sweeps between {shown.min():.4g} and {shown.max():.4g} Hz; the report plots it. "
            + f"The figures are means, {span}. " * main.sweeps
            + "Choose a part with --from and --to."
        )
    if len(segments) > 1:
        listed = ", ".join(f"{rate / one.period:.4g}" for one in segments[:_LISTED])
        doubts.append(
            f"The pulses come in {len(segments)} stretches, at {listed}{', …' * (len(segments) > _LISTED)} Hz. "
            f"The figures are those of the longest{' steady one' * bool(sweeping and not main.sweeps)}, {span}. "
            "Choose another with --from and --to."
        )
    if main.missed:
        due = round(main.length / main.period)
        gaps = main.starts[:-1][np.diff(main.starts) > 1.5 * main.period]
        every = np.unique(np.rint(np.diff(gaps) / main.period))
        pattern = f", one in every {every[0]:.0f}" if len(every) == 1 and main.missed <= len(gaps) + 2 else ""
        doubts.append(
            f"Pulses are missing: {main.missed} of {due}{pattern}. The frequency is that of the rhythm; "
            f"{rate / main.period * (1 - main.missed / max(due, 1)):.4g} pulses come in a second."
        )
    if main.period < _FEWEST_SAMPLES:
        doubts.append(
            f"A cycle has only {main.period:.2g} samples. The peaks may be cut, and the frequency may be an "
            f"alias of a higher one. Sample at {20 * rate / main.period:.3g} Hz or more."
        )
    return doubts


def check_cycle(signal: Signal, pulses: Pulses, rate: float) -> list[str]:
    cycles, frequency, doubts = stack_cycles(signal, pulses), rate / pulses.period, []
    shares = harmonic_shares(cycles)
    mains = next((mains for mains in MAINS if abs(frequency / mains - 1) < WANDER), None)
    if mains and shares[0] > 0.93:
        doubts.append(f"The signal is nearly a sine of {mains} Hz: it may be mains hum, and no pulses.")
    odd = np.rint((pulses.starts - pulses.starts[0]) / pulses.period) % 2 == 1
    odd = odd[max(len(odd) - _MOST_CYCLES, 0) // 2 :][:_MOST_CYCLES]
    periods = pulses.periods[max(len(pulses.starts) - _MOST_CYCLES, 0) // 2 :][:_MOST_CYCLES]
    # The ends of a row belong to the falls, which two cycles share.
    sizes = np.ptp(cycles[:, _POINTS // 8 :], axis=1)
    for what, values, least in (("size", sizes, 0.06 + 1.5 / pulses.period), ("spacing", periods, 0.03)):
        if (change := _alternation(values, odd)) > max(least, 0.6 / pulses.period):
            doubts.append(
                f"The pulses alternate in {what}, by {change:.0%}. Each is counted; "
                f"if two make one cycle, the frequency is {frequency / 2:.4g} Hz."
            )
            break
    if len(cycles) < 12 and shares[0] > 0.9 and np.ptp(sizes) > 0.1 * sizes.mean():
        doubts.append("A few swings of a sine, of uneven size, may be a vibration. Record for longer.")
    if (times := _pulses_within(cycles.mean(axis=0), shares)) > 1:
        doubts.append(
            f"Each cycle holds {times} similar pulses. If each counts, "
            f"the frequency is {times * frequency:.4g} Hz."
        )
    return doubts


def check_clipping(signal: Signal, pulses: Pulses) -> list[str]:
    if not _is_clipped(signal[int(pulses.starts[0]) : int(pulses.end)][: 1 << 20], pulses.period):
        return []
    return [
        "The top seems clipped: the pulses stop at exactly one value. The true peak is then higher. "
        "Check the range of the sensor and of the recorder."
    ]


def _pulses_within(cycle: Floats, shares: Floats) -> int:
    """By peaks of nearly the whole swing, or else by the harmonics that hold most of the power."""
    closed = np.append(np.roll(cycle, -int(np.argmin(cycle))), cycle.min())
    closed += np.linspace(0, 1e-9, len(closed)) * np.ptp(closed)  # or equal tops would each count
    peaks = len(dsp.prominent_peaks(closed, 0.75 * np.ptp(closed)))
    return max([peaks, *(times for times in (2, 3) if shares[times - 1 :: times].sum() > 0.75)])


def _alternation(values: Floats, odd: np.ndarray) -> float:
    """The relative difference between every other value, if it is beyond chance."""
    if min(odd.sum(), (~odd).sum()) < 3:
        return 0.0
    a, b = values[odd], values[~odd]
    change = abs(a.mean() - b.mean())
    certain = change > 5 * np.sqrt(a.var() / len(a) + b.var() / len(b))
    return float(change / max(a.mean(), b.mean())) if certain else 0.0


def _is_clipped(x: Signal, period: float) -> bool:
    top, bottom = x == x.max(), x == x.min()
    flat = int((top[1:] & top[:-1]).sum())
    if top.all() or flat < max(0.3 * len(x) / period, 0.005 * len(x), 3):
        return False
    if top.sum() < 5 * (x == x[~top].max()).sum():  # a coarse converter's last step
        return False
    if bottom.sum() < top.sum() / 4:
        return True
    # Without noise, a hold is flat as well, and so is a square wave's top.
    return bool(top.mean() > 0.16 and top.mean() + bottom.mean() < 0.7)


def falls_slowly(cycles: Floats) -> bool:
    """A drive's pressure rests low, climbs slowly and drops. This one does the opposite in all three."""
    mean = cycles.mean(axis=0)
    level = (mean - mean.min()) / (np.ptp(mean) or 1)
    between, rising = (level > 0.15) & (level < 0.85), np.roll(level, -2) > np.roll(level, 2)
    rests_high = (level >= 0.85).sum() > 1.3 * (level <= 0.15).sum()
    return bool(rests_high and (between & ~rising).sum() > max(3 * (between & rising).sum(), 0.2 * _POINTS))


def moves_backwards(pressure: Floats, position: Floats) -> bool:
    """Whether the cutter is at its highest reading for most of the cycle, and as the pressure starts to climb."""
    p, x = pressure.mean(axis=0), position.mean(axis=0)
    if np.ptp(x) <= 4 * median_residual(position):
        return False
    p, x = (np.roll((v - v.min()) / (np.ptp(v) or 1), -int(np.argmax(p))) for v in (p, x))
    return bool(x[np.flatnonzero(p <= 0.3)[-1]] > 0.75 and x.mean() > 0.5)
