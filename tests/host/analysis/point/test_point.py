"""Counts of measurements, outliers, uncertainties and the cycle's phases."""

import numpy as np
import pytest

import pulsestand
from pulsesim.config.scaling import time_constants
from pulsesim.config.stand import Setup
from pulsesim.plant.sensors import Lag
from pulsesim.units import LPM
from pulsestand._analysis.signals.cycle_shape import cycle_shape, spectrum
from pulsestand._analysis.signals.estimate import estimate
from pulsestand._basics.outliers import measurements_needed, repeats_for, screen
from pulsestand._basics.samples import Trace
from pulsestand._stand.stand import station_of
from rig import Truth, peak_and_stroke


def test_the_number_of_measurements():
    assert [repeats_for(level) for level in (0.8, 0.9, 0.95)] == [9, 19, 39]
    assert measurements_needed(9, 1) == 19  # (1 + 0.8 + 2)/(1 - 0.8)


def test_the_random_interval_covers_at_its_stated_rate_and_outliers_are_rare():
    random = np.random.default_rng(0)
    samples = random.normal(10, 1, (3000, 19, 4))
    covered = [abs((found := estimate(rows[:9, 0], 0)).mean - 10) <= found.random for rows in samples]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.012)
    assert np.mean([bool(screen(rows, 9)[1]) for rows in samples]) == pytest.approx(
        0.03, abs=0.01
    )  # 1 % for each of three figures


def test_the_whole_uncertainty_covers_the_models_truth():
    covered = []
    for seed in range(12):
        with pulsestand.connect("sim", seed=seed) as stand:
            stand.hold_flow(3 + seed / 2)
            list(stand.stream(1))
            truth = Truth(station_of(stand).plant)
            point = stand.measure()
            flow, truth.blocks = 15 * LPM - station_of(stand).plant.supply.bleed, truth.blocks.copy()
        sensed = [
            Lag(lag, signal[0])(signal, 1e-4)
            for lag, signal in zip(time_constants(Setup()), (truth.pressure, truth.position), strict=True)
        ]
        starts = np.searchsorted(truth.time, truth.openings[:-1] + 1.5e-3)
        peak, stroke = peak_and_stroke(*sensed, starts)
        truths = {
            "frequency": 1 / np.diff(truth.openings).mean(),
            "pressure_max": peak,
            "stroke": stroke,
            "flow": flow,
        }
        covered += [
            abs(getattr(point, name).mean - value) <= getattr(point, name).uncertainty
            for name, value in truths.items()
        ]
    assert np.mean(covered) >= 0.95


def test_on_rough_stands_the_uncertainty_covers_the_flow_and_the_frequency():
    for rough in (1, 2, 5, 8):
        with pulsestand.connect("sim", rough=rough) as stand:
            plant = station_of(stand).plant
            stand.hold_duty(plant.true_setup.duty_for((2 + rough) * LPM))
            list(stand.stream(1.5))
            truth = Truth(plant)
            point = stand.measure(4)
            flow, frequency = plant.supply.delivery - plant.supply.bleed, 1 / np.diff(truth.openings).mean()
        assert point.flow_source == "waveform"
        assert abs(point.compared_flow.mean - flow) < point.compared_flow.uncertainty < 0.12 * flow
        assert abs(point.frequency.mean - frequency) < point.frequency.uncertainty


def test_an_outlier_is_listed_and_replaced(tmp_path):
    def knock(block):
        if 2 < block.time[0] < 2.2:
            block.counts[:, 1] = 14_300 + (block.counts[:, 1] - 14_300.0) * 1.2

    with pulsestand.connect("sim") as stand:
        station_of(stand).plant.observers.append(knock)
        run = pulsestand.sweep(stand, flows=[6], out=tmp_path)
    (point,) = run.points
    assert [text.split(", ")[1].split()[0] for text in point.outliers] == ["stroke"]
    assert (point.stroke.count, point.stroke.std) == (18, pytest.approx(0, abs=5e-6))
    assert "Set aside as outliers" in run.report.read_text(encoding="utf-8")


def test_phases_and_spectrum_of_a_known_cycle():
    time = np.arange(40_000) / 1e5
    ms = time * 1e3 % 20
    pressure = np.interp(ms, [0, 12, 14, 16, 20], [1e6, 10e6, 10e6, 1e6, 1e6])
    trace = Trace(time, pressure, np.interp(ms, [0, 4, 14, 17, 20], [0, 0, 2e-3, 0, 0]))
    shape = cycle_shape(trace, 0.015 + 0.02 * np.arange(18), np.full(18, 0.02), 1e5)
    # The bands of 1 % and 5 % of the swing, and of 2 % of the stroke, move the corners by this much.
    expected = {
        "rise": 11.28,
        "hold": 2.14,
        "fall": 1.88,
        "dwell": 4.7,
        "rest": 7.26,
        "out": 9.8,
        "back": 2.94,
    }
    assert {name: length * 1e3 for name, length in shape.phases.items()} == pytest.approx(expected, abs=0.03)
    assert (shape.coefficient, shape.start_pressure) == pytest.approx((20 / 11.28, 4.15e6), rel=0.005)
    frequency, amplitude = spectrum(Trace(time, 3e6 * np.sin(2 * np.pi * 50 * time), time), 1e5, 0.02)
    assert (frequency[np.argmax(amplitude)], amplitude.max()) == pytest.approx((50, 3e6), rel=0.01)


def test_a_wrong_model_is_not_explained_by_the_uncertainty(cli, served):
    sweep = ("sweep", "--port", served.address, "--flow", 8, "--repeats", 3, "--json")
    (right,), (wrong,) = (
        cli(*sweep, *options).facts["points"] for options in ((), ("--set", "chamber.volume=160 cm^3"))
    )
    assert (right["frequency_explained"], right["stroke_explained"], wrong["frequency_explained"]) == (
        True,
        True,
        False,
    )
    assert right["start_pressure_mpa"] == pytest.approx(right["model_start_pressure_mpa"], rel=0.02)
    (slow,) = cli("sweep", "--port", "sim", "--flow", 0.5, "--repeats", 2, "--json").facts["points"]
    assert slow["start_pressure_mpa"] == pytest.approx((2450 + 480) / 490, rel=0.03)  # the static balance


def test_cycles_whose_strokes_cancel_have_no_phases_of_the_cutter():
    time = np.arange(1001) / 1e4
    position = 1e-3 * (np.sin(np.pi * 50 * time) + 0.05 * np.sin(2 * np.pi * 50 * time))
    trace = Trace(time, 1e7 * (time * 50 % 1), position)
    shape = cycle_shape(trace, np.arange(4) / 50, np.full(4, 0.02), 1e4)
    assert set(shape.phases) == {"rise", "hold", "fall", "dwell"}
