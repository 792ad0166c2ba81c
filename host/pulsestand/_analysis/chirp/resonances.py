"""Finds lightly damped modes in a chirp's harmonics.

The pulses at f shake the structure at 2·f, 3·f and so on. The drive's own n-th harmonic changes slowly with f. A mode
multiplies it by H = 1 + μ·r²/(1 − r² + 2i·ζ·r), where r = n·f/fn. So each harmonic swings as it passes fn, and all
do so at the same fn, with the same damping ratio ζ and the same share μ. Hum and the pump's ripple also lie at one
frequency, but keep no step with the pulses, and so do not fit that.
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
_FEWEST_SLICES = 4  # on either side
_FEWEST_HARMONICS = 2  # one alone may swing because the drive's cycle changes there
_BACKGROUND_TERMS = 3  # of the polynomial that stands for the drive's own harmonic
_LEAST_SCATTER = 0.02  # of a harmonic: no polynomial follows it more closely
_STEP = 1.015  # between two frequencies that are tried
_TRIED_DAMPING = (0.012, 0.04)
_DAMPING = (0.002, 0.15)  # beyond these, a mode cannot be told from noise or from the background
_HIGHEST = 0.4  # of the sampling rate
_CANDIDATES, _MOST_MODES = 3, 4
_LEAST_EXPLAINED = (
    0.75  # of what the background leaves. In the model a mode gives over 0.9, and ripple under 0.6
)
_LEAST_PEAK = 0.1  # μ/(2·ζ): the share by which the mode changes a harmonic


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


class _Passage(NamedTuple):
    """One harmonic on its way past a frequency. The values are in units of their own scatter."""

    frequencies: Floats
    values: Complexes
    powers: Floats  # the background's terms


class _Mode(NamedTuple):
    frequency: float
    damping: float
    share: complex
    explained: float = 0.0

    def gain(self, frequencies: Floats) -> Complexes:
        ratio = frequencies / self.frequency
        return np.asarray(1 + self.share * ratio**2 / (1 - ratio**2 + 2j * self.damping * ratio))


def find_resonances(slices: list[Slice], rate: float) -> Search:
    """By rising frequency."""
    if len(slices) < 2 * _FEWEST_SLICES:
        return Search([], None)
    pulses = np.array([each.frequency for each in slices])
    lines, values = (
        pulses[:, None] * np.arange(1, HARMONICS + 1),
        np.array([each.harmonics for each in slices]),
    )
    steps = math.log(min(lines.max(), _HIGHEST * rate) / pulses.min(), _STEP)
    grid = pulses.min() * _STEP ** np.arange(max(steps, 1))
    modes: list[_Mode] = []
    band = _widest_band(grid, np.array([bool(_passages(lines, values, frequency)) for frequency in grid]))
    while len(modes) < _MOST_MODES and (mode := _best_mode(lines, values, grid, modes)):
        modes.append(mode)
        values = values / mode.gain(lines)
    lowest, highest = np.quantile(pulses, (0.005, 0.995))
    return Search(
        [_resonance(mode, lowest, highest) for mode in sorted(modes, key=lambda mode: mode.frequency)], band
    )


def _resonance(mode: _Mode, lowest: float, highest: float) -> Resonance:
    orders = range(math.ceil(mode.frequency / highest / (1 + mode.damping)), HARMONICS + 1)
    pulses = tuple(mode.frequency / order for order in orders if mode.frequency / order >= lowest)
    return Resonance(mode.frequency, mode.damping, pulses)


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
            found.append(
                _Passage(line[near], value[near] / scatter, np.vander(offsets[near], _BACKGROUND_TERMS))
            )
    return found if len(found) >= _FEWEST_HARMONICS else []


def _left_over(terms: Complexes | Floats, values: Complexes) -> Complexes:
    return np.asarray(values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0])


def _best_mode(lines: Floats, values: Complexes, grid: Floats, known: list[_Mode]) -> _Mode | None:
    guesses = [_guess(_passages(lines, values, frequency), frequency) for frequency in grid.tolist()]
    scores = np.array([0.0, *(guess.explained for guess in guesses), 0.0])
    peaks = np.flatnonzero((scores[1:-1] > scores[:-2]) & (scores[1:-1] >= scores[2:]))
    fitted = []
    for place in sorted(peaks, key=lambda place: -guesses[place].explained)[:_CANDIDATES]:
        mode: _Mode | None = guesses[place]
        for _ in range(2):  # the second time, with the harmonics that pass where the first ended
            mode = mode and _fitted(_passages(lines, values, mode.frequency), mode)
        if mode and mode.explained >= _LEAST_EXPLAINED and not any(_overlap(mode, other) for other in known):
            fitted.append(mode)
    return max(fitted, key=lambda mode: mode.explained, default=None)


def _overlap(mode: _Mode, other: _Mode) -> bool:
    """Whether it may be only what the fit of the other has left."""
    return abs(mode.frequency / other.frequency - 1) < 2 * (mode.damping + other.damping)


def _guess(passages: list[_Passage], frequency: float) -> _Mode:
    """A weak mode adds to the harmonics in proportion to its share, so that needs no search."""
    best = _Mode(frequency, _TRIED_DAMPING[0], 0j)
    if not passages:
        return best
    left = [_left_over(passage.powers, passage.values) for passage in passages]
    for damping in _TRIED_DAMPING:
        swings = [
            _left_over(
                each.powers, (each.values - own) * (_Mode(frequency, damping, 1).gain(each.frequencies) - 1)
            )
            for each, own in zip(passages, left, strict=True)
        ]
        swing, rest = np.concatenate(swings), np.concatenate(left)
        if (size := np.vdot(swing, swing).real) and (total := np.vdot(rest, rest).real):
            share = complex(np.vdot(swing, rest) / size)
            if (explained := abs(share) ** 2 * size / total) > best.explained:
                best = _Mode(frequency, damping, share, explained)
    return best


def _fitted(passages: list[_Passage], guess: _Mode) -> _Mode | None:
    """Its `explained` is that of the second best harmonic, so that no single one can make a mode."""
    from scipy.optimize import least_squares

    def mode_at(place: Floats) -> _Mode:
        return _Mode(guess.frequency * math.exp(place[0]), math.exp(place[1]), complex(*place[2:]))

    def misses(mode: _Mode) -> list[Complexes]:
        return [
            _left_over(each.powers * mode.gain(each.frequencies)[:, None], each.values) for each in passages
        ]

    if not passages:
        return None
    bounds = [-_WIDTH / 2, math.log(_DAMPING[0]), -9, -9], [_WIDTH / 2, math.log(_DAMPING[1]), 9, 9]
    # From a large share, the background can come to stand in for the dip beside the peak. So a small one is tried too.
    fits = [
        least_squares(
            lambda place: np.concatenate(misses(mode_at(place))).view(float),
            np.clip([0, math.log(guess.damping), share.real, share.imag], *bounds),
            bounds=bounds,
            x_scale=(0.01, 0.3, 0.03, 0.03),
            loss="soft_l1",
            ftol=1e-3,
            max_nfev=25,
        )
        for share in (guess.share, complex(2 * guess.damping))
    ]
    mode = mode_at(min(fits, key=lambda fit: fit.cost).x)
    if (
        not 1.05 * _DAMPING[0] < mode.damping < 0.95 * _DAMPING[1]
        or abs(mode.share) < 2 * mode.damping * _LEAST_PEAK
    ):
        return None
    pairs = zip(misses(mode), misses(mode._replace(share=0j)), strict=True)
    shares = sorted(
        1 - (np.linalg.norm(after) / (np.linalg.norm(before) or 1)) ** 2 for after, before in pairs
    )
    return mode._replace(explained=float(shares[-_FEWEST_HARMONICS]))
