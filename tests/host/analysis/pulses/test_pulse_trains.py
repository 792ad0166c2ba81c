"""Made-up pulse trains with random defects. Run as a program, it counts the outcomes: FIRST_SEED COUNT."""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from pulsesim.config.stand import Setup
from pulsestand._analysis import file_analysis
from pulsestand._analysis.file_analysis import analyse_file
from pulsestand._analysis.point.point import curves_of
from pulsestand._basics.waveforms import Signals

SHAPES = [
    lambda u: np.interp(u, [0, 0.6, 0.64, 0.72, 1], [0, 1, 1, 0, 0]),
    lambda u: np.interp(u, [0, 0.7, 0.76, 0.8, 0.85, 0.9, 1], [0, 1, 0, 0, 0.35, 0, 0]),
    lambda u: np.exp(-(((u - 0.5) / 0.07) ** 2)),
    lambda u: np.interp(u, [0, 0.05, 0.4, 0.45, 1], [0, 1, 1, 0, 0]),
    lambda u: np.interp(u, [0, 0.1, 1], [0, 1, 0]) ** 3,
]
DEFECTS = ["pause", "step", "idle", "uneven", "fading", "missed", "alternating", "hum", "spikes",
           "placeholder", "clipped", "inverted", "slow", "noise", "drift"]  # fmt: skip


def train(seed, defects, shape=None):
    """The signal in MPa, its rate, and the frequency of its longest stretch."""
    random = np.random.default_rng(seed)
    frequency = random.uniform(8, 140)
    period = random.uniform(5, 9) if "slow" in defects else random.uniform(25, 200)
    rate, count = frequency * period, int(period * random.uniform(40, 120))
    along = np.arange(count) / count
    speed = np.where((along > 0.7) & ("step" in defects), random.choice([0.5, 0.8, 1.1, 1.25, 1.6]), 1)
    phase = np.cumsum(speed / period) + random.uniform()
    number = phase.astype(int)
    sizes = np.ones(number[-1] + 1)
    if "uneven" in defects:
        sizes *= random.uniform(0.3, 1.3, len(sizes))
    if "fading" in defects:
        sizes *= np.linspace(1, 0.3, len(sizes))
    if "alternating" in defects:
        sizes[::2] *= random.uniform(0.5, 0.8)
    if "missed" in defects:
        sizes[:: random.integers(4, 12)] = 0
    if "pause" in defects:
        sizes[int(0.45 * len(sizes)) : int(0.6 * len(sizes))] = 0
    x = SHAPES[random.integers(len(SHAPES)) if shape is None else shape](phase % 1) * sizes[number]
    if "idle" in defects:
        x = np.pad(x, random.integers(count, 5 * count, 2))
    x += random.normal(0, 0.06 if "noise" in defects else random.uniform(0.001, 0.01), len(x))
    if "drift" in defects:
        x += np.linspace(0, 0.4, len(x))
    if "hum" in defects:
        x += random.uniform(0.05, 0.5) * np.sin(
            2 * np.pi * random.choice([50, 60]) * np.arange(len(x)) / rate
        )
    if "clipped" in defects:
        x = np.minimum(x, 0.75)
    x = (2 + 8 * x) * (-1 if "inverted" in defects else 1)
    if "spikes" in defects:
        x[random.integers(len(x), size=random.integers(1, 10))] += random.uniform(15, 100)
    if "placeholder" in defects:
        x[random.integers(len(x)) :][: random.integers(1, 6)] = -9999
    return x, rate, frequency


def analysed(x, rate, unit="MPa", **others):
    waveforms = Signals(rate, {"p": x, **others}, {"p": unit} | dict.fromkeys(others, "mm"))
    return analyse_file(Path("made-up"), waveforms, None, Setup())


def outcome(seed, clean):
    random = np.random.default_rng([seed, 1])
    defects = [] if clean else random.choice(DEFECTS, random.integers(1, 5), replace=False).tolist()
    x, rate, frequency = train(seed, defects)
    result = analysed(x, rate)
    if not result.pulses:
        return "no pulses", defects, result
    right = abs(result.point.frequency.mean / frequency - 1) < 0.01
    return f"{'right' if right else 'wrong'}, {'warned' if result.warnings else 'silent'}", defects, result


def test_clean_trains_are_right_without_a_warning():
    assert {seed: found for seed in range(30) if (found := outcome(seed, True)[0]) != "right, silent"} == {}


def test_trains_with_defects_are_right_or_in_doubt():
    outcomes = Counter(outcome(seed, False)[0] for seed in range(50))
    assert not outcomes["wrong, silent"]
    assert outcomes["right, silent"] + outcomes["right, warned"] >= 47


def test_noise_in_a_gap_is_no_small_pulse():
    assert outcome(50014, False)[0].startswith("right")


@pytest.mark.parametrize(
    ("defect", "words"),
    [("pause", "2 stretches"), ("step", "2 stretches"), ("missed", "missing"), ("hum", "hum"),
     ("spikes", "spike"), ("placeholder", "-9999"), ("inverted", "upside down"), ("idle", None),
     ("alternating", "alternate"), ("clipped", "clipped"), ("slow", "samples"), ("uneven", None),
     ("fading", None)],
)  # fmt: skip
def test_each_defect_is_named_and_kept_out(defect, words):
    x, rate, frequency = train(3, [defect], shape=0)
    result = analysed(x, rate)
    assert result.point.frequency.mean == pytest.approx(frequency, rel=0.005)
    assert [words in str(warning) for warning in result.warnings] == [True] * bool(words)
    if defect not in ("alternating", "clipped", "slow", "uneven", "fading"):
        assert result.point.pressure_max.mean == pytest.approx(10e6, rel=0.02)


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for clean in (True, False):
        counts = Counter(outcome(seed, clean)[0] for seed in range(first, first + count))
        print("clean" if clean else "with defects", dict(counts))


def test_a_long_file_gives_the_same_figures_without_the_parts_between_its_windows(monkeypatch):
    monkeypatch.setattr(file_analysis, "_MOST_CYCLES", 10)
    phase = np.arange(70_000) / 90.3 % 1
    noise = np.random.default_rng(0).normal(0, 0.02, (2, len(phase)))
    channels = {"p": 1 + 9 * phase + noise[0], "x": 2 * phase**2 + noise[1]}
    waveforms = Signals(4000.0, channels, {"p": "MPa", "x": "mm"}, [])
    around, lengths = file_analysis._around, []

    def measured(part):
        monkeypatch.setattr(file_analysis, "_around", part)
        point = file_analysis.analyse_file(Path(), waveforms, None, Setup()).point
        curves = curves_of(point)
        shown = curves.waveform.displacement.tolist(), curves.shape.phases
        return point.frequency, point.pressure_max, point.pressure_min, point.stroke, shown

    def noted(trace, windows):
        lengths.append(len((part := around(trace, windows)).time))
        return part

    assert measured(noted) == measured(lambda trace, _: trace)
    assert lengths[0] < 0.75 * len(phase)
