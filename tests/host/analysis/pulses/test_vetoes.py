"""Signals that would get a wrong frequency without one of the finder's vetoes, and a check on its thresholds."""

import ast
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from pulsestand._analysis.pulses import finder
from pulsestand._analysis.pulses.finder import find_segments

NOISE = np.random.default_rng(0).normal(size=400_000)


@pytest.mark.parametrize("rings", [False, True])
def test_two_knocks_are_no_rhythm(rings):
    knocks = np.isin(np.arange(4000), (400, 401, 2200, 2201)) * 1.0
    if rings:
        knocks = lfilter([1], [1, -2 * 0.9925 * np.cos(2 * np.pi / 50), 0.9925**2], knocks)
    assert find_segments(knocks + NOISE[:4000] / 1000).longest is None


def test_slow_ringing_is_not_divided_into_pulses():
    phase = np.arange(4000) / 411.3 % 1
    signal = np.exp(-1.6 * phase) * np.sin(2 * np.pi * 4 * phase) + NOISE[:4000] / 100
    assert find_segments(signal).longest.period == pytest.approx(411.3, rel=0.005)


@pytest.mark.parametrize("period", [11.3, 14.2, 17.9, 22.3])
def test_fast_pulses_in_a_long_file_are_not_taken_for_their_alias(period):
    signal = (np.arange(len(NOISE)) / period % 1) ** 2 + NOISE / 100
    assert find_segments(signal).longest.period == pytest.approx(period, rel=0.005)


def test_each_threshold_has_a_name():
    """In a function, only 0, 1, 2, a half and a parabola's quarter may stand bare."""
    bare = [
        f"{path.name}:{node.lineno}: {node.value}"
        for path in Path(finder.__file__).parent.glob("*.py")
        for function in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(function, ast.FunctionDef) and function.name != "parabolic_peak"
        for node in ast.walk(function)
        if isinstance(node, ast.Constant)
        and type(node.value) in (int, float)
        and node.value not in (0, 0.5, 1, 2)
    ]
    assert bare == []
