"""What `analyze`, `fit` and `design damper` make of imperfect signals."""

from pathlib import Path

import numpy as np
import pytest

import pulsestand

RATE = 2000
TIME = np.arange(4000) / RATE


def pulses(frequency, noise=0.02):
    phase = np.cumsum(np.broadcast_to(frequency, np.shape(frequency) or TIME.shape)) / RATE % 1
    shape = np.interp(phase, [0, 0.6, 0.64, 0.72, 1], [2, 10, 10, 2, 2])
    return shape + np.random.default_rng(0).normal(0, noise, len(shape))


@pytest.fixture
def write(tmp_path):
    def written(*signals, header="pressure [MPa]", rate=RATE):
        table = np.column_stack([np.arange(len(signals[0])) / rate, *signals])
        np.savetxt(tmp_path / "data.csv", table, "%.7g", ",", header=f"time [s],{header}", comments="")
        return tmp_path / "data.csv"

    return written


@pytest.fixture
def analyze(write, tmp_path, monkeypatch):
    monkeypatch.setattr("pulsestand._report.analysis.write_file_report", lambda *_: tmp_path)
    return lambda *signals, header="pressure [MPa]", **options: pulsestand.analyze(
        write(*signals, header=header), **options
    )


def test_stretches_reach_the_json_the_terminal_and_the_report(cli, write):
    file = write(pulses(np.repeat([40, 50], [3000, 4000])))
    facts = cli("analyze", file, "--json", "--from", 0.5).facts
    found = [[one[key] for key in ("start_s", "end_s", "frequency_hz")] for one in facts["segments"]]
    assert np.array(found) == pytest.approx(np.array([[0.5, 1.5, 40], [1.5, 3.5, 50]]), abs=0.08)
    assert facts["frequency_hz"] == facts["segments"][1]["frequency_hz"]
    assert facts["cycles"] == facts["segments"][1]["cycles"] == pytest.approx(97, abs=3)
    assert "Frequency against time" in Path(facts["report"]).read_text(encoding="utf-8")
    assert cli("analyze", file).stdout.count("Stretch ") == 2


def test_a_sweep_is_no_steady_stretch(analyze):
    result = analyze(pulses(np.linspace(20, 60, 8000)))
    assert [one.steady for one in result.segments] == [False]
    assert ["sweeps" in warning for warning in result.warnings] == [True]


def test_short_bursts_are_not_taken_for_one_pulse_each(analyze):
    result = analyze(np.where(TIME % 0.5 < 0.25, pulses(40), 2))
    assert [one.frequency_hz for one in result.segments] == pytest.approx([40] * 4, rel=0.005)


def test_a_dozen_pulses_in_a_long_file(analyze):
    signal = np.random.default_rng(1).normal(2, 0.02, 100_000)
    signal[70_000:70_600] = pulses(40)[:600]
    assert analyze(signal).frequency.mean == pytest.approx(40, rel=0.005)


@pytest.mark.parametrize("frequency", [10, 25, 50, 60])
def test_a_harmonic_of_the_pulses_is_no_hum(analyze, frequency):
    result = analyze(pulses(frequency))
    assert (result.frequency.mean, result.warnings) == (pytest.approx(frequency, rel=1e-3), [])


@pytest.mark.parametrize("base", [3, pulses(25)], ids=["alone", "on a harmonic"])
def test_hum_that_cannot_be_taken_out_is_named(analyze, base):
    assert "may be mains hum" in analyze(base + 3 * np.sin(2 * np.pi * 50 * TIME)).warnings[0]


def test_pulses_of_one_sample_are_no_spikes(analyze):
    result = analyze(2 + 8.0 * (np.arange(4000) % 50 == 0))
    assert (result.frequency.mean, result.pressure_max.mean) == pytest.approx((40, 10e6))
    assert result.warnings == []


def test_a_small_signal_counts_if_it_is_clean_and_else_the_key_is_named(analyze):
    assert analyze(pulses(40) / 80).frequency.mean == pytest.approx(40, rel=1e-3)
    noisy = pulses(40, noise=1.2) / 80
    assert "detector.min_swing" in analyze(noisy).note
    lowered = analyze(noisy, overrides={"detector.min_swing": "0.01 MPa"})
    assert lowered.frequency.mean == pytest.approx(40, rel=0.005)


@pytest.mark.parametrize("signal", [TIME * 0, TIME[:5], TIME, np.exp(-2 * TIME) * np.sin(200 * TIME)])
def test_no_pulses_names_an_option(analyze, signal):
    result = analyze(signal)
    assert (result.frequency, result.segments, " --" in result.note) == (None, [], True)


def test_a_displacement_that_is_upside_down_gives_the_same_phases(analyze):
    pressure, header = pulses(40), "pressure [MPa],x [mm]"
    position = np.maximum(pulses(40, 0) - 6, 0) * 0.4
    right, wrong = (analyze(pressure, x, header=header) for x in (position, 3 - position))
    assert (right.warnings, "upside down" in wrong.warnings[0]) == ([], True)
    for key in ("rest_ms", "start_pressure_mpa", "stroke_mm"):
        assert wrong.row[key] == pytest.approx(right.row[key], rel=0.01)


def test_only_a_unit_makes_a_pressure(analyze):
    force = 100 * pulses(40) * np.where((TIME > 0.1) & (TIME < 0.15), 1.4, 1)
    outliers = analyze(force, header="force [N]").row["outliers"]
    assert (outliers.endswith(" N"), "pressure" in outliers) == (True, False)
    assert analyze(pulses(40), header="Pressure").pressure_max is None
    assert analyze(pulses(40), header="Pressure", unit="bar").pressure_max.mean == pytest.approx(
        1e6, rel=0.01
    )


def test_a_rate_too_low_for_the_model_is_refused(cli, write):
    file = write(pulses(40), rate=1)
    for command in (("analyze", file), ("fit", file, "--free", "chamber.volume")):
        assert "--time-unit" in cli(*command, "--flow", 4, status=2).stderr


def test_the_damper_refuses_an_absurd_pressure_until_the_unit_is_given(cli, write):
    file = write(pulses(40) * 1e7)
    assert "--unit" in cli("design", "damper", "--recording", file, status=2).stderr
    assert "taken as Pa" in pulsestand.design.damper(recording=file, unit="Pa").warnings[0]


def test_warnings_reach_the_fit_and_the_damper(cli, write):
    signal = pulses(40)
    signal[1234] = -9999
    file = write(signal)
    assert "-9999" in cli("fit", file, "--flow", 4, "--free", "chamber.volume").stderr
    assert "-9999" in pulsestand.design.damper(recording=file).warnings[0]
