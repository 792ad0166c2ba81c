"""Finds lightly damped modes in a chirp's harmonics.

The pulses at f shake the structure at 2·f, 3·f and so on. The drive's own n-th harmonic changes slowly with f, as a
polynomial does. A mode divides it by D = 1 − r² + 2i·ζ·r, where r = n·f/fn, and multiplies it by another polynomial.
So each harmonic swings as it passes fn, and all do so at the same fn and with the same damping ratio ζ. Hum and the
pump's ripple also lie at one frequency, but keep no step with the pulses, and so do not fit that.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsesim.arrays import Floats

from .tracking import HARMONICS, Slice

Complexes = NDArray[np.complex128]

_WIDTH = 0.18  # of a mode's frequency, on either side of it, in which a harmonic is looked at
_FEWEST_SLICES = 5  # on either side
_FEWEST_HARMONICS = 2  # one alone may swing because the drive's cycle changes there
_TERMS = 4  # of the polynomial
_LEAST_SCATTER = 0.02  # of a harmonic: no polynomial follows it more closely
_STEP = 1.015  # between two frequencies that are tried
_TRIED_DAMPING = (0.02, 0.07)
_DAMPING = (0.002, 0.15)  # beyond these, a mode cannot be told from noise or from the background
_HIGHEST = 0.4  # of the sampling rate
_LEAST_PROMISE = 0.4  # explained at a frequency that is tried, for a fit to start there
_LEAST_EXPLAINED = 0.7  # of what the polynomial leaves. In the model, ripple gives up to 0.6
_WELL_EXPLAINED = 0.9
_LOCKED_BAND, _CROWDED = 0.005, 3  # such a band holds this many times the slices of its neighbours
_LEAST_SWING = 0.03  # of a harmonic


@dataclass(frozen=True)
class Resonance:
    """A mode of the structure. `excited_by` has the pulse frequencies, in Hz, of which a harmonic meets it."""

    frequency: float  # Hz
    damping_ratio: float
    excited_by: tuple[float, ...]  # within the chirp, from the highest down


class Search(NamedTuple):
    """What was found, and the widest band in Hz in which a mode could have been."""

    resonances: list[Resonance]
    band: tuple[float, float] | None
    vague: list[float]  # the frequencies of those whose fit is too poor to trust its damping ratio


class _Mode(NamedTuple):
    frequency: float
    damping: float
    explained: float = 0.0

    def divisor(self, frequencies: Floats) -> Complexes:
        ratio = frequencies / self.frequency
        return np.asarray(1 - ratio**2 + 2j * self.damping * ratio)


class _Passage(NamedTuple):
    """One harmonic on its way past a frequency. The values are in units of their own scatter."""

    frequencies: Floats
    values: Complexes
    powers: Floats  # the polynomial's terms

    def missed(self, mode: _Mode | None) -> Complexes:
        """What the best polynomial leaves of the values, with this mode or without one."""
        terms = self.powers / mode.divisor(self.frequencies)[:, None] if mode else self.powers
        across = terms.conj().T
        return np.asarray(self.values - terms @ np.linalg.solve(across @ terms, across @ self.values))


def find_resonances(slices: list[Slice], rate: float) -> Search:
    """By rising frequency."""
    if len(slices) < 2 * _FEWEST_SLICES:
        return Search([], None, [])
    every = np.array([each.frequency for each in slices])
    free = ~_locked(every)
    pulses, values = every[free], np.array([each.harmonics for each in slices])[free]
    lines = pulses[:, None] * np.arange(1, HARMONICS + 1)
    steps = math.log(min(lines.max(), _HIGHEST * rate) / pulses.min(), _STEP)
    grid = pulses.min() * _STEP ** np.arange(max(steps, 1))
    passages = [_passages(lines, values, frequency) for frequency in grid]
    tried = list(map(_first_guess, passages, grid.tolist()))
    scores = np.array([0.0, *(mode.explained for mode in tried), 0.0])
    peaks = np.flatnonzero(
        (scores[1:-1] > np.maximum(scores[:-2], _LEAST_PROMISE)) & (scores[1:-1] >= scores[2:])
    )
    fitted = filter(None, (_refined(lines, values, tried[place]) for place in peaks))
    modes: list[_Mode] = []
    for mode in sorted(fitted, key=lambda mode: -mode.explained):
        if all(abs(math.log(mode.frequency / better.frequency)) > _WIDTH for better in modes):
            modes.append(mode)
    band = _widest_band(grid, np.array([bool(each) for each in passages]))
    vague = [mode.frequency for mode in sorted(modes) if mode.explained < _WELL_EXPLAINED]
    return Search([_resonance(mode, every.min(), every.max()) for mode in sorted(modes)], band, vague)


def _locked(pulses: Floats) -> NDArray[np.bool_]:
    """Where the drive clings to a fraction of the ripple's frequency. Its cycle there is no smooth function of f."""
    bands, places, counts = np.unique(
        np.round(np.log(pulses) / _LOCKED_BAND), return_inverse=True, return_counts=True
    )
    usual = np.array([np.median(counts[abs(bands - band) * _LOCKED_BAND < _WIDTH / 2]) for band in bands])
    return np.asarray(counts > _CROWDED * usual)[places]


def _resonance(mode: _Mode, lowest: float, highest: float) -> Resonance:
    pulses = (mode.frequency / order for order in range(1, HARMONICS + 1))
    return Resonance(
        mode.frequency, mode.damping, tuple(pulse for pulse in pulses if lowest <= pulse <= highest)
    )


def _widest_band(grid: Floats, covered: NDArray[np.bool_]) -> tuple[float, float] | None:
    edges = np.flatnonzero(np.diff(covered, prepend=False, append=False)).reshape(-1, 2)
    if not len(edges):
        return None
    first, end = edges[np.argmax(np.diff(edges))]
    return float(grid[first]), float(grid[end - 1])


def _passages(lines: Floats, values: Complexes, frequency: float) -> list[_Passage]:
    """None unless enough harmonics pass this frequency."""
    found = []
    for line, value in zip(lines.T, values.T, strict=True):
        offsets = (line / frequency - 1) / _WIDTH
        near = abs(offsets) < 1
        if min(np.count_nonzero(offsets[near] < 0), np.count_nonzero(offsets[near] > 0)) >= _FEWEST_SLICES:
            noise = np.median(abs(np.diff(value[near], 2))) / 2
            scatter = math.hypot(noise, _LEAST_SCATTER * np.median(abs(value[near]))) or 1.0
            found.append(_Passage(line[near], value[near] / scatter, np.vander(offsets[near], _TERMS)))
    return found if len(found) >= _FEWEST_HARMONICS else []


def _explained(passages: list[_Passage], mode: _Mode) -> float:
    """In the second best harmonic, so that no single one can make a mode."""
    shares = [0.0] * _FEWEST_HARMONICS
    for each in passages:
        before, after = each.missed(None), each.missed(mode)
        if abs(before - after).max() > _LEAST_SWING * np.median(abs(each.values)):
            shares.append(1 - float(np.linalg.norm(after) / np.linalg.norm(before)) ** 2)
    return sorted(shares)[-_FEWEST_HARMONICS]


def _first_guess(passages: list[_Passage], frequency: float) -> _Mode:
    modes = [_Mode(frequency, damping) for damping in _TRIED_DAMPING]
    return max(
        (mode._replace(explained=_explained(passages, mode)) for mode in modes),
        key=lambda mode: mode.explained,
    )


def _refined(lines: Floats, values: Complexes, mode: _Mode) -> _Mode | None:
    """None unless the best mode near this one counts."""
    for _ in range(2):  # the second time, with the harmonics that pass where the first ended
        if passages := _passages(lines, values, mode.frequency):
            mode = _fitted(passages, mode)
    within = 1.05 * _DAMPING[0] < mode.damping < 0.95 * _DAMPING[1]
    return mode if within and mode.explained >= _LEAST_EXPLAINED else None


def _fitted(passages: list[_Passage], start: _Mode) -> _Mode:
    from scipy.optimize import least_squares

    def mode_at(place: Floats) -> _Mode:
        return _Mode(start.frequency * math.exp(place[0]), math.exp(place[1]))

    fit = least_squares(
        lambda place: np.concatenate([each.missed(mode_at(place)) for each in passages]).view(float),
        [0, math.log(start.damping)],
        bounds=([-_WIDTH / 2, math.log(_DAMPING[0])], [_WIDTH / 2, math.log(_DAMPING[1])]),
        x_scale=(0.01, 0.3),
        loss="soft_l1",
        ftol=1e-4,
    )
    mode = mode_at(fit.x)
    return mode._replace(explained=_explained(passages, mode))
