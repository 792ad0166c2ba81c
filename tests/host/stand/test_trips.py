"""No calibration, zeroing or setting for one run loosens a trip unnoticed."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import pulsestand
from locations import FORMATS
from pulsesim.config.stand import Setup
from pulsesim.parameters import with_values
from pulsestand._analysis.signals.instruments import Instruments
from pulsestand._basics.notices import texts
from pulsestand._inputs.calibration import Calibration, SensorFit, read_calibration
from pulsestand._inputs.plausibility import objection
from pulsestand._stand.link import trips
from pulsestand._storage.recording.reader import Recording
from pulsestand._storage.recording.replay import replay

RECORDING = FORMATS / "recording-1.mcap"
SWEEP = ("sweep", "--port", "sim", "--flow", 6, "--repeats", 2)


def calibration_file(folder, name, unit, *readings, uncertainty=0.01):
    path = folder / "calibration.toml"
    pairs = [[f"{given} {'%' if name == 'rv' else 'mA'}", f"{value} {unit}"] for given, value in readings]
    path.write_text(f'[{name}]\nuncertainty = "{uncertainty} {unit}"\nreadings = {json.dumps(pairs)}\n')
    return path


@pytest.mark.parametrize(
    ("name", "unit", "readings", "named"),
    [
        ("pressure", "bar", [(4, 0), (14, 10)], ["0.1 MPa per mA", "is 1 MPa per mA", "at 14.00 mA"]),
        ("pressure", "MPa", [(4.03, 0), (9.02, 5), (14, 100)], ["slope", "100 MPa at 14.00 mA"]),
        ("pressure", "MPa", [(4, 0), (6, 2), (8, 5), (10, 6), (14, 10)], ["straight", "5 MPa at 8.00 mA"]),
        ("pressure", "MPa", [(4, 0), (6, 2), (8, 4), (12, 8), (14, 1)], ["1 MPa at 14.00 mA"]),
        ("pressure", "MPa", [(7, 0), (17, 10)], ["offset", "-3 MPa"]),
        ("displacement", "cm", [(7.2, 0), (13.6, 2)], ["slope", "20 mm at 13.60 mA"]),
        ("displacement", "mm", [(12, 0), (18.4, 2)], ["offset", "-1.5 mm"]),
        ("rv", "L/min", [(40, 2.3), (90, 129)], ["129 L/min at 90 %", "pump.flow"]),
    ],
)
def test_an_impossible_calibration_is_refused_with_its_reading(tmp_path, name, unit, readings, named):
    found = objection(read_calibration(calibration_file(tmp_path, name, unit, *readings)), Setup())
    assert all(words in found for words in named), found


def test_a_vast_uncertainty_excuses_nothing(tmp_path):
    path = calibration_file(tmp_path, "pressure", "MPa", (4, 0), (9, 8), (14, 10), uncertainty=40)
    assert "pressure.uncertainty" in objection(read_calibration(path), Setup())


def test_a_worn_sensor_is_accepted(tmp_path):
    path = calibration_file(tmp_path, "pressure", "MPa", (4.6, 0), (10.3, 5), (15.7, 10))
    assert objection(read_calibration(path), Setup()) == ""


def test_each_command_refuses_it(cli, tmp_path):
    path = calibration_file(tmp_path, "pressure", "bar", (4, 0), (14, 10))
    fit = ("fit", RECORDING, "--free", "chamber.volume")
    for command in (SWEEP, ("report", RECORDING, "--out", "a"), ("export", RECORDING, "--out", "b"), fit):
        assert "cannot be right" in cli(*command, "--calibration", path, status=2).stderr


def test_calibrate_refuses_another_sensor_and_gives_the_readings_back(cli, tmp_path):
    wrong = ("--set", "hidden.pressure_gain=0.6")
    message = cli("calibrate", "--port", "sim", "--pressure", "0;8", *wrong, status=2).stderr
    assert "slope" in message
    assert '"8 MPa"' in " ".join(message.split())
    assert not list(tmp_path.iterdir())


def test_an_old_recording_with_such_a_calibration_opens_with_a_warning():
    recording = Recording(RECORDING)
    tenth = Calibration("2026-01-01", SensorFit((4e-3, 14e-3), (0, 1e6), 0))
    recording.header = replace(recording.header, calibration=tenth)
    findings = replay(recording)
    assert findings.points
    assert any("cannot be right" in str(warning) for warning in findings.warnings)


def test_a_calibration_that_reads_low_leaves_the_trip_in_reach(cli, tmp_path, caplog):
    path = calibration_file(tmp_path, "pressure", "MPa", (4, 0), (14, 8))
    result = cli(*SWEEP, "--calibration", path, "--set", "poppet.preload=4 mm", "--json", status=3)
    assert result.facts["fault"]["code"] == "over-pressure"
    assert "acts at 9.6 MPa, not 12" in caplog.text
    assert "above 9.6 MPa" in result.facts["fault"]["message"]


def test_a_calibration_that_reads_high_tightens_the_trip():
    high = Calibration("", SensorFit((4e-3, 14e-3), (0, 12e6), 0))
    instruments = Instruments(Setup(), high)
    assert instruments.scales[0].value(trips.settings(instruments)["pressure_limit"]) == pytest.approx(
        12e6, 1e-4
    )
    assert trips.notices(instruments, Setup()) == []


@pytest.mark.parametrize(
    ("key", "value", "trip"),
    [
        ("limits.pressure", 13e6, "over-pressure"),
        ("pressure_sensor.range", 13e6, "over-pressure"),
        ("pressure_sensor.shunt", 120, "over-pressure"),
        ("displacement_sensor.rest_gap", 2e-3, "overstroke"),
        ("pressure_sensor.output", "0-20", "wire-break"),
        ("limits.loop_high", 25e-3, "short"),
        ("limits.frozen_move", 1e-3, "pressure-frozen"),
        ("rv.dead_band", 0.5, "valve-stuck-open"),
        ("rv.lag", 0.9, "rv-stuck"),
        ("limits.link_timeout", 5, "link-lost"),
        ("limits.watchdog", 5, "firmware-hang"),
    ],
)
def test_each_setting_that_loosens_a_trip_is_named(key, value, trip):
    said = texts(trips.notices(Instruments(with_values(Setup(), {key: value, "adc.noise": 3})), Setup()))
    assert any(f"The {trip} trip is looser" in notice and key in notice for notice in said), said
    assert not any("adc.noise" in notice for notice in said)


def test_a_tighter_setting_is_no_news():
    assert trips.notices(Instruments(with_values(Setup(), {"limits.pressure": 11e6})), Setup()) == []


def test_a_loosened_trip_reaches_the_terminal_and_the_report(cli, caplog):
    result = cli(*SWEEP, "--set", "limits.pressure=15 MPa", "--json")
    for text in (caplog.text, Path(result.facts["report"]).read_text(encoding="utf-8")):
        assert "limits.pressure is 15 MPa, not 12 MPa" in " ".join(text.split())
        assert "may never act" in text


def test_a_served_stand_is_held_against_what_was_flashed(served, caplog):
    pulsestand.connect(served.address, overrides={"pressure_sensor.range": "13 MPa"}).close()
    assert "pressure_sensor.range is 13 MPa, not 16 MPa" in caplog.text
