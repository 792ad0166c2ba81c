"""The chip from a measured motion, against the geometry of an exact one."""

import numpy as np
import pytest

from pulsestand._analysis.lathe.measured_chip import measured_chip
from pulsestand._analysis.lathe.rotation import Rotation
from pulsestand._analysis.signals.cycles import Cycle
from pulsestand._basics.samples import Trace, Turn

RATE, TURN, FEED = 10_000, 1000.0, 0.2e-3
SAMPLES = np.arange(60_000)
STEADY = [Turn(TURN * number, TURN) for number in range(1, 60)]


def cut(stroke, per_turn, feed=FEED, turns=STEADY, angle=SAMPLES / TURN, noise=0.0, kept=slice(None)):
    """A sine whose stroke is in feeds."""
    phase = angle * per_turn
    position = stroke * FEED / 2 * np.sin(2 * np.pi * phase)
    position += np.random.default_rng(0).normal(0, noise, len(phase))
    ends = np.interp(np.arange(int(phase[-1])), phase, SAMPLES)
    cycles = [Cycle(*cycle) for cycle in zip(ends, np.diff(ends), strict=False)]
    trace = Trace(SAMPLES[kept] / RATE, position[kept], position[kept])
    return measured_chip(trace, RATE, cycles, Rotation.of(turns), feed, 0.0)


@pytest.mark.parametrize(
    ("stroke", "per_turn", "air"),
    [(1.2, 4.5, 0.1864), (3, 1.5, 0.3918), (2, 4.25, 0.25), (2, 4.1, 0), (5, 4, 0), (10, 0.25, 0.658)],
)
def test_a_sine_gives_the_closed_forms(stroke, per_turn, air):
    chip = cut(stroke, per_turn)
    assert (chip.breaks, chip.air_share) == (air > 0, pytest.approx(air, abs=0.004))
    exact = stroke * FEED * abs(np.sin(np.pi * per_turn))
    assert chip.largest_feed.mean == pytest.approx(exact, rel=0.005, abs=1e-9)


def test_the_measured_turns_count_and_not_their_mean():
    """The spindle speeds up under a steady drive, and passes a whole number of cycles in a turn."""
    marks = np.cumsum(np.linspace(1.1, 0.9, 59) * TURN)
    turns = [Turn(mark, period) for mark, period in zip(marks[1:], np.diff(marks), strict=True)]
    chip = cut(2, 4.25, turns=turns)
    assert (chip.breaks, chip.largest_feed.mean < FEED / 10) == (False, True)
    assert "in only" in str(chip)


def test_missed_pulses_and_lost_samples_change_nothing():
    turns = [*STEADY[:30], STEADY[31]._replace(turns=2), *STEADY[33:]]
    chip = cut(2, 4.25, turns=turns, kept=(SAMPLES < 9000) | (SAMPLES > 9500))
    assert chip.largest_feed.mean == pytest.approx(2**0.5 * FEED, rel=0.005)


def test_turns_that_were_not_followed_are_left_out():
    rotation = Rotation.of([*STEADY[:10], *STEADY[20:]])
    assert (rotation.covers(1000, 9000), rotation.covers(9000, 12_000)) == (True, False)
    assert cut(2, 4.5, turns=STEADY[-1:], kept=slice(58_500, None)) is None


def test_noise_breaks_no_chip_and_a_close_call_is_a_doubt():
    assert str(cut(5, 4, feed=None, noise=2e-5)) == "No feed breaks the chip in every cycle."
    close = cut(1, 4.5, noise=5e-6)
    assert (close.breaks, "cannot tell" in str(close)) == (None, True)
