"""Samples that are no measurements: gaps, a logger's placeholders, and spikes."""

import numpy as np

from pulsesim.wording import tr

from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice
from ..._basics.waveforms import Signal
from .dsp import Places

_MOST_MISSING = 0.2  # of the samples
_NINES = [10.0**digits - less for digits in range(3, 10) for less in (1, 0.1, 0.01)]
_PLACEHOLDERS = np.array([*_NINES, 999.25, 8888, 7999, 6999, 32767, 32768, 65535, 2**31, 2**32])
_ABSURD = 1e15  # as the 9.9e37 with which instruments mark an overload
_SINGLE_PRECISION = 1e-7  # to which a placeholder is kept
_WIDEST_SPIKE = 3  # samples
_FEWEST_SAMPLES = 20  # to tell a spike from the signal
_PROBES = 20_000  # places at which the swing and the steps are taken
_USUAL_STEP = 0.6  # the quantile of the steps that stands for noise
_NOISE_STEPS, _ROUGH_STEPS = 7, 3  # a spike leaps by so many such steps, or by the fewer and the whole swing
_SUDDEN, _VERY_SUDDEN = 4, 8  # times the larger step beside it, or the smaller if it tops the swing
_AT_AN_END = 1.5  # swings, for a first or last sample, which cannot be seen to return
_LEAST_SPIKE = 0.15  # of the swing
_CHUNK = 1 << 18


def filled(signal: Signal, name: str, warnings: list[Notice]) -> Signal:
    """A copy in single precision, with gaps and placeholders interpolated."""
    missing = ~((signal < _ABSURD) & (signal > -_ABSURD))
    with np.errstate(over="ignore"):
        signal = signal.astype(np.float32)
    gaps = int(missing.sum())
    if gaps < len(signal):
        if gaps:
            signal[missing] = signal[np.argmin(missing)]
        for extreme in (np.min, np.max, np.min, np.max):
            value = extreme(signal)
            if not np.isclose(abs(value), _PLACEHOLDERS, rtol=_SINGLE_PRECISION).any():
                continue
            marked = signal == value
            rest = signal[~marked]
            if len(rest) and abs(value - extreme(rest)) > 0.5 * np.ptp(rest):
                count = int((marked & ~missing).sum())
                warnings.append(notice("signal.placeholder", name=name, value=value, count=count))
                missing |= marked
                signal[marked] = rest[0]
    if not missing.any():
        return signal
    first, end = int(np.argmin(missing)), len(missing) - int(np.argmin(missing[::-1]))
    if missing[first:end].mean() > _MOST_MISSING:
        raise InputError(
            tr(
                "The channel {name!q} lacks {share:.0%} of its values. Choose another with --channel.",
                name=name,
                share=missing.mean(),
            )
        )
    if gaps:
        warnings.append(notice("signal.missing", name=name, count=gaps))
    bridge(signal, np.flatnonzero(missing))
    return signal


def bridge(signal: Signal, places: Places) -> None:
    """Replaces those samples by a line between their neighbours."""
    if len(places):
        around = np.setdiff1d(np.concatenate([places - 1, places + 1]), places)
        around = around[(around >= 0) & (around < len(signal))]
        signal[places] = np.interp(places, around, signal[around])


def find_spikes(signal: Signal) -> Places:
    """The samples that leap away from their neighbours and back, far faster than the signal moves there."""
    if len(signal) < _FEWEST_SAMPLES:
        return np.zeros(0, np.intp)
    probes = np.lib.stride_tricks.sliding_window_view(signal, 2 * _WIDEST_SPIKE + 1)[
        :: len(signal) // _PROBES + 1
    ]
    swing = float(np.ptp(np.sort(probes, axis=1)[:, _WIDEST_SPIKE]))
    step = float(np.quantile(abs(probes[:, 1] - probes[:, 0]), _USUAL_STEP))
    least = max(_LEAST_SPIKE * swing, min(_NOISE_STEPS * step, _ROUGH_STEPS * step + swing))
    found = [np.zeros(0, np.intp)]
    for width, before in enumerate(_leaps(signal, least), 1):
        a, b, first, last, c, d = (
            signal[np.clip(before + offset, 0, len(signal) - 1)]
            for offset in (-1, 0, 1, width, width + 1, width + 2)
        )
        height = np.minimum(abs(first - b), abs(last - c))
        calm, brisk = np.minimum(abs(b - a), abs(d - c)), np.maximum(abs(b - a), abs(d - c))
        sudden = (height > _SUDDEN * brisk) | ((height > _VERY_SUDDEN * calm) & (height > swing))
        spike = sudden & (abs(c - b) < height)
        if width > 1:
            spike &= height > swing
        found += [before[spike] + offset for offset in range(1, width + 1)]
    for end, inner in ((0, signal[1:][:_WIDEST_SPIKE]), (len(signal) - 1, signal[:-1][-_WIDEST_SPIKE:])):
        if abs(signal[end] - inner).min() > _AT_AN_END * swing + least:
            found.append(np.array([end]))
    return np.unique(np.concatenate(found))


def _leaps(signal: Signal, least: float) -> list[Places]:
    """For each width from 1, the samples before a leap that is followed by one in the other direction."""
    found: list[list[Places]] = [[] for _ in range(_WIDEST_SPIKE)]
    for start in range(0, len(signal), _CHUNK):
        steps = np.diff(signal[start : start + _CHUNK + _WIDEST_SPIKE + 1])
        up, down = steps > least, steps < -least
        for width, places in enumerate(found, 1):
            returns = (up[:-width] & down[width:]) | (down[:-width] & up[width:])
            places.append(start + np.flatnonzero(returns[:_CHUNK]))
    return [np.concatenate(places) for places in found]
