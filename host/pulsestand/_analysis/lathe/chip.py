"""The uncut chip under a cutter that vibrates along the feed. It is geometry alone.

Lengths are in feeds, and a turn is the time from one lip's pass to the next.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._basics.waveforms import Signal

PHASES = 4000  # in a cycle; a share of it is then right to 0.0005
_FRACTIONS = 400
_STILL = 1e-9  # of the stroke: two passes that differ by less are the same


@dataclass(frozen=True)
class Chip:
    thickness: Signal  # over one cycle
    air_share: float
    longest_cut: float  # of a cycle; infinite if the cutter never leaves the cut

    @property
    def breaks(self) -> bool:
        return self.air_share > 0

    @property
    def thickest(self) -> float:
        return float(self.thickness.max())


def unit_wave(cycle: Signal) -> Signal:
    """One cycle at even steps, without its end, as PHASES values from 0 to 1."""
    wave = np.interp(np.arange(PHASES) / PHASES, np.arange(len(cycle)) / len(cycle), cycle, period=1)
    return np.asarray((wave - wave.min()) / np.ptp(wave))


def chip(wave: Signal, stroke: float, per_turn: float) -> Chip:
    """Of a unit wave that repeats `per_turn` times in a turn."""
    thickness = np.full(len(wave), np.inf)
    # The surface of more turns ago than this lies too deep to matter.
    for turns in range(1, math.ceil(2 * stroke) + 2):
        np.minimum(thickness, turns + stroke * (wave - _earlier(wave, turns * per_turn)), out=thickness)
    in_air = np.flatnonzero(thickness <= 0)
    cuts = np.diff(in_air, append=in_air[:1] + len(wave)) - 1
    longest = cuts.max() / len(wave) if len(in_air) else math.inf
    return Chip(np.maximum(thickness, 0), len(in_air) / len(wave), float(longest))


def least_stroke(wave: Signal, per_turn: float) -> float:
    """Infinite where no stroke breaks the chip.

    The last turn alone decides: to fall k feeds behind in k turns, the cutter must fall one behind in one of them.
    """
    retreat = float(np.max(_earlier(wave, per_turn) - wave))
    return 1 / retreat if retreat > _STILL else math.inf


def retreats(wave: Signal) -> Signal:
    """How far a unit wave falls behind its last pass, at even steps of the fraction of `per_turn`."""
    coarse = wave[:: max(len(wave) // _FRACTIONS, 1)]
    places = np.arange(len(coarse))
    return np.asarray((coarse[places - places[:, None]] - coarse).max(axis=1))


def speed_margin(retreat: Signal, stroke: float, per_turn: float) -> float:
    """The share by which `per_turn` may be off, either way, before the chip stops breaking."""
    unbroken = np.flatnonzero(stroke * retreat < 1) / len(retreat)  # a whole number is always among them
    nearest = float(abs((unbroken - per_turn + 0.5) % 1 - 0.5).min())
    return max(nearest - 1 / len(retreat), 0) / per_turn


def _earlier(wave: Signal, cycles: float) -> Signal:
    whole, part = divmod(cycles % 1 * len(wave), 1)
    return np.asarray((1 - part) * np.roll(wave, int(whole)) + part * np.roll(wave, int(whole) + 1))
