import math

import numpy as np
import pytest

from pulsestand import simulate
from pulsestand._analysis.lathe.chip import chip, least_stroke, retreats, speed_margin, unit_wave

SINE = unit_wave(np.sin(np.linspace(0, 2 * np.pi, 720, endpoint=False)))


@pytest.mark.parametrize(
    ("stroke", "per_turn", "air_share", "thickest"),
    [
        (1.2, 0.5, 0.1864, 2),
        (2, 0.5, 0.3333, 2),
        (3, 1.5, 0.3918, 2),
        (2, 0.25, 0.25, 2.414),
        (2, 0.1, 0, 1.618),
        (5, 1, 0, 1),
        (10, 0.25, 0.658, 4),
    ],
)
def test_the_chip_under_a_sine(stroke, per_turn, air_share, thickest):
    cut = chip(SINE, stroke, per_turn)
    assert cut.air_share == pytest.approx(air_share, abs=0.002)
    assert cut.thickest == pytest.approx(thickest, rel=0.01)
    assert cut.thickness.mean() == pytest.approx(1, rel=0.001)
    assert cut.longest_cut == pytest.approx(1 - air_share if air_share else math.inf, abs=0.002)


@pytest.mark.parametrize("per_turn", [0.1, 0.25, 0.5, 0.75, 4.37])
def test_a_sine_breaks_the_chip_from_the_closed_forms_stroke_on(per_turn):
    least = least_stroke(SINE, per_turn)
    assert least == pytest.approx(1 / abs(math.sin(math.pi * per_turn)), rel=0.001)
    assert chip(SINE, 1.01 * least, per_turn).breaks
    assert not chip(SINE, 0.99 * least, per_turn).breaks


def test_no_stroke_breaks_the_chip_at_whole_cycles_in_a_turn():
    assert least_stroke(SINE, 4) == math.inf


@pytest.mark.parametrize(("per_turn", "least"), [(0.1, 1.0), (0.25, 1.0), (0.5, 1.38), (0.75, 2.61)])
def test_the_least_stroke_of_the_reference_drive(per_turn, least):
    cycle = simulate(6)
    position = np.interp(np.arange(1000) / 1000 / cycle.frequency, cycle.time, cycle.displacement)
    assert least_stroke(unit_wave(position), per_turn) == pytest.approx(least, rel=0.01)


def test_a_sines_margin_ends_where_the_closed_form_says():
    back = retreats(SINE)
    assert speed_margin(back, 2, 4.4) == pytest.approx((0.4 - 1 / 6) / 4.4, rel=0.02)
    assert speed_margin(back, 2, 4.1) == speed_margin(back, 0.9, 4.5) == 0
