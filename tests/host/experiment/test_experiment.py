"""Plans, the logger, calibration and export."""

import csv
import datetime
from pathlib import Path

import pytest
from scipy.io import loadmat

import pulsestand
from locations import FORMATS
from pulsesim.drive import Drive
from pulsestand._experiment.operator import Operator
from pulsestand._inputs.plan import read_plan
from pulsestand._stand.stand import station_of
from rig import Truth

SIM = ("--port", "sim", "--json")
HIDDEN = {
    "pressure_gain": "1.05",
    "pressure_offset": "0.2 MPa",
    "displacement_gain": "0.93",
    "displacement_offset": "-0.1 mm",
}
MISCALIBRATED = [part for key, value in HIDDEN.items() for part in ("--set", f"hidden.{key}={value}")]
PLAN = """
title = "<script>x</script>"
confidence = "50 %"
[notes]
lathe = "=1+1 <b>16К20</b>"
[preparation]
warm_up_time = "1 s"
zero = true
idle_check = true
trial_frequency = 40
[limits]
stroke = ["1,5 мм", "2 mm"]
[[series]]
flow = [3, 6]
direction = "up-and-down"
[[series]]
name = "$8$ MPa"
opening_pressure = "8 MPa"
frequency = "30"
notes = { chip_type = "short" }
"""


def test_a_plan_from_a_cold_stand_to_its_verdict(cli, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN, encoding="utf-8")
    facts = cli("sweep", "plan.toml", *SIM, "--set", "hidden.pressure_offset=0.3 MPa", status=1).facts
    points = facts["points"]
    assert [(point["direction"], point["measurements"]) for point in points] == [
        ("up", 3),
        ("up", 3),
        ("down", 3),
        ("up", 3),
    ]
    assert (points[3]["pressure_max_mpa"], points[3]["model_pressure_max_mpa"]) == pytest.approx(
        (7.95, 7.95), abs=0.1
    )
    assert {check["name"]: check["passed"] for check in facts["checks"]} == {
        "zero": True, "idle": True, "trial record": True, "p1 of $8$ MPa": True, "stroke": False,
    }  # fmt: skip
    assert facts["series"][1]["notes"] == {"lathe": "=1+1 <b>16К20</b>", "chip_type": "short"}
    page = Path(facts["report"]).read_text(encoding="utf-8")
    assert "&lt;b&gt;16К20" in page
    assert "<script>" not in page
    with open(facts["table"], encoding="utf-8-sig", newline="") as file:
        assert next(csv.DictReader(file))["note: lathe"].startswith("'=1+1")
    assert cli("report", facts["recording"], "--json").facts["points"] == points


def test_a_plan_is_resumed_in_its_own_series(cli, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN, encoding="utf-8")
    stopped = cli("sweep", "plan.toml", *SIM, "--out", "run", "--fault", "estop@15.5", status=3).facts
    assert len(stopped["points"]) == 3
    facts = cli("sweep", "--resume", "run", "--yes", *SIM, status=1).facts
    assert facts["points"][3]["pressure_max_mpa"] == pytest.approx(7.95, abs=0.1)


def test_manual_steps_wait_with_rv_open_and_a_wrong_p1_is_asked_for_again(tmp_path, monkeypatch):
    (tmp_path / "plan.toml").write_text(
        '[[series]]\nflow = "6"\n[[series]]\nopening_pressure = "8 MPa"\nflow = "3"'
    )
    plan = read_plan(tmp_path / "plan.toml", Drive())[0]
    asked = []

    class ByHand(Operator):
        def ask(self, instruction):
            assert truth.is_at_rest()
            asked.append(instruction)
            if len(asked) == 2:
                plant.adjust(plan.series[1].drive(Drive()))

    with pulsestand.connect("sim") as stand:
        plant, truth = station_of(stand).plant, Truth(station_of(stand).plant)
        station_of(stand).plant = None
        monkeypatch.setattr(type(station_of(stand)), "simulated", False)
        run = pulsestand.sweep(
            stand, plan=tmp_path / "plan.toml", out=tmp_path / "run", repeats=2, operator=ByHand()
        )
    assert "Set the screw for 8 MPa" in asked[0]
    assert "p1 is 9.9" in asked[1]
    assert (len(asked), run.passed, run.complete) == (2, True, True)


@pytest.mark.parametrize("name", ["acceptance", "study"])
def test_the_shipped_plans_pass_on_the_reference_drive(cli, tmp_path, name):
    (tmp_path / "mine.toml").write_text(
        cli("example", name).stdout.replace('"2 min"', '"1 s"').replace('"1 min"', '"1 s"')
    )
    facts = cli("sweep", "mine.toml", *SIM, "--repeats", 2).facts
    assert facts["passed"]
    assert all(point["reached"] for point in facts["points"])
    assert read_plan(name, Drive())[2] == 9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs 1 to 50 tables"),
        ('[[series]]\nflows = "3"', "Did you mean series.flow"),
        ('[[series]]\nflow = "3"\nset = { "head.preload" = "3 kg" }', "head.preload"),
        ('confidence = 80\n[[series]]\nflow = "3"', "confidence is 8000 %"),
        ('limits.stroke = "2 mm"\n[[series]]\nflow = "3"', "limits.stroke"),
    ],
)
def test_a_bad_plan(cli, tmp_path, text, message):
    (tmp_path / "plan.toml").write_text(text)
    assert message in cli("sweep", "plan.toml", *SIM, status=2).stderr


def test_record_logs_one_setting(cli):
    facts = cli("record", *SIM, "--freq", 40, "--seconds", 6, "--note", "dry run").facts
    assert facts["points"][0]["frequency_hz"] == pytest.approx(40, rel=0.01)
    assert facts["series"][0]["notes"] == {"note": "dry run"}
    assert 6 < pulsestand.load(facts["recording"]).time[-1] < 6.6
    assert cli("analyze", facts["recording"], "--json").facts["frequency_hz"] == pytest.approx(40, rel=0.01)
    assert cli("record", *SIM, "--seconds", 0.5).facts["points"][0]["frequency_hz"] is None


@pytest.mark.parametrize("output", ["4-20", "0-20"])
def test_calibration_recovers_hidden_errors_also_in_an_old_recording(cli, output):
    sensors = ("--set", f"pressure_sensor.output={output}", "--set", f"displacement_sensor.output={output}")
    sweep = ("sweep", *SIM, "--flow", 6, "--repeats", 3, *sensors, *MISCALIBRATED)
    old = cli(*sweep).facts
    assert old["points"][0]["pressure_max_difference_percent"] > 6
    assert old["points"][0]["stroke_difference_percent"] < -6

    made = cli(
        "calibrate", *SIM, *sensors, *MISCALIBRATED, "--pressure", "0,3,6,10", "--displacement", "0.2,1,2"
    ).facts
    assert datetime.date.today().isoformat() in made["calibration"]
    assert made["pressure"]["slope"] * (0.016 if output == "4-20" else 0.02) / 16e6 == pytest.approx(
        1 / 1.05, rel=0.01
    )
    assert max(map(abs, made["pressure"]["residuals"])) < 0.05e6
    new = cli(*sweep, "--calibration", made["calibration"]).facts
    again = cli("report", old["recording"], "--calibration", made["calibration"], "--json").facts
    Path(made["calibration"]).unlink()
    for facts in (new, again, cli("report", new["recording"], "--json").facts):
        assert abs(facts["points"][0]["pressure_max_difference_percent"]) < 0.5
        assert abs(facts["points"][0]["stroke_difference_percent"]) < 1.5


def test_rvs_curve_from_typed_measurements(cli, served):
    """The stand file is wrong about the pump, and the typed flows put that right."""
    sweep = (
        "sweep",
        "--port",
        served.address,
        "--flow",
        6,
        "--repeats",
        2,
        "--set",
        "pump.flow=13 L/min",
        "--json",
    )
    cli(
        "calibrate",
        "--rv",
        "40%=2,294; 60 %=6.529 л/хв; 0.9=12.88".replace("2,294", "2,29"),
        "--out",
        "rv.toml",
    )
    assert cli(*sweep).facts["points"][0]["frequency_hz"] > 1.2 * 57.2
    assert cli(*sweep, "--calibration", "rv.toml").facts["points"][0]["frequency_hz"] == pytest.approx(
        57.2, rel=0.01
    )
    assert "must rise" in cli("calibrate", "--rv", "40%=5; 60%=4", status=2).stderr


def test_the_operator_types_what_the_gauge_reads(cli, served, monkeypatch):
    typed = iter(["", "abc", "8,2 МПа"])

    def answer(question):
        served.stand.plant.sensors[0].applied = 0.0 if "to 0 MPa" in question else 8.2e6
        return next(typed)

    monkeypatch.setattr("pulsestand._cli.terminal.output.prompt", answer)
    made = cli("calibrate", "--port", served.address, "--pressure", "0,8", "--json").facts
    assert made["pressure"]["slope"] == pytest.approx(1e9, rel=0.01)


def test_analyze_takes_one_point_of_a_recording(cli, recording):
    points = pulsestand.report(recording, out=".").points
    for options, point in (((), points[0]), (("--point", 4), points[3])):
        facts = cli("analyze", recording, *options, "--json").facts
        assert facts["frequency_hz"] == pytest.approx(point.frequency.mean, rel=0.003)
        assert facts["stroke_mm"] == pytest.approx(point.stroke.mean * 1e3, rel=0.01)
    assert "--point" in cli("analyze", recording, "--point", 6, status=2).stderr


def test_every_export_holds_the_recordings_values(cli, tmp_path):
    sample = FORMATS / "recording-1.mcap"
    files = cli("export", sample, "--format", "csv,excel,mat,tdms,svg,pdf", "--out", "out", "--json").facts[
        "files"
    ]
    files, recorded = {Path(name).name: Path(name) for name in files}, pulsestand.load(sample)
    for name in ("waveforms-simulated.csv", "waveforms-excel-simulated.csv", "run.tdms"):
        exported = pulsestand.load(files[name])
        assert exported.rate == pytest.approx(1000)
        assert exported.pressure == pytest.approx(recorded.pressure, abs=10)
        assert exported.displacement == pytest.approx(recorded.displacement, abs=1e-8)
    matlab = loadmat(files["run.mat"], simplify_cells=True)
    assert matlab["pressure_mpa"] == pytest.approx(recorded.pressure / 1e6)
    assert matlab["points"]["frequency_hz"] == pytest.approx(57.2, rel=0.01)
    assert ";57," in files["points-excel.csv"].read_text()
    assert files["characteristics.pdf"].read_bytes().startswith(b"%PDF")
    assert b"<svg" in files["point-01.svg"].read_bytes()
