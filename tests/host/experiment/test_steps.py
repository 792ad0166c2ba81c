"""A run's steps, and the side from which each point is approached."""

import json
import shutil

import numpy as np
import pytest

import pulsestand
from locations import FORMATS
from pulsesim.drive import Drive
from pulsestand import StandFault
from pulsestand._inputs.plan import read_plan
from pulsestand._inputs.steps import Ask, Measure, step_as_json, step_from_json, sweep_steps, unfinished
from pulsestand._stand.stand import station_of
from pulsestand._storage.recording.reader import Recording
from pulsestand._storage.recording.writer import Recorder
from rig import Truth

STICKY = {"rv.hysteresis": "6 %", "rv.dither": "0 %"}
UP_AND_DOWN = [4, 6, 10, 9, 6, 4]
STUDY = sweep_steps(*read_plan("study", Drive()))


def test_steps_are_stored_whole_and_each_point_has_its_own_settings():
    assert tuple(step_from_json(json.loads(json.dumps(step_as_json(step)))) for step in STUDY) == STUDY
    points = [step for step in STUDY if isinstance(step, Measure)]
    assert [step.point for step in points] == list(range(33))
    assert (points[11].series, "head.preload" in points[21].changes) == (1, False)
    assert points[22].changes["head.preload"] == pytest.approx(3.5e-3)


def test_resuming_prepares_again_and_repeats_only_the_last_change_by_hand():
    left = unfinished(STUDY, set(range(33)) - {3, 24, 25})
    names = [step_as_json(step)["step"] for step in left]
    assert names[:6] == ["hold", "dwell", "stop", "zero", "check-idle", "trial"]
    assert names[6:] == ["ask", "hold", "measure", "ask", "hold", "measure", "hold", "measure"]
    assert [step.name for step in left if isinstance(step, Ask)] == ["10 MPa", "10 MPa, nut at 3.5 mm"]


def by_direction(run):
    return (
        {round(row["flow_lpm"]): row["frequency_hz"] for row in run.rows if row["direction"] == way}
        for way in ("up", "down")
    )


def test_the_way_down_shows_the_hysteresis_also_after_a_watched_stop_and_a_resume(tmp_path):
    with pulsestand.connect("sim", overrides=STICKY, rate=2000) as stand:
        truth = Truth(station_of(stand).plant)
        whole = pulsestand.sweep(stand, flows=UP_AND_DOWN, repeats=2, out=tmp_path / "whole")
        ended_at = stand.time
    assert (np.diff((truth.current > 0).astype(int)) == 1).sum() == 2  # RV did open after 9 L/min
    up, down = by_direction(whole)
    assert [down[flow] - up[flow] > 6 for flow in (4, 6)] == [True] * 2
    with pulsestand.connect("sim", overrides=STICKY, rate=2000) as stand, pytest.raises(StandFault):  # noqa: PT012
        pulsestand.inject(stand, f"estop@{ended_at - 0.8}")
        pulsestand.sweep(stand, flows=UP_AND_DOWN, repeats=2, out=tmp_path / "cut")
    assert list(by_direction(pulsestand.resume(tmp_path / "cut")))[1] == pytest.approx(down, rel=0.01)


def test_a_series_that_starts_lower_is_approached_from_below(tmp_path):
    (plan := tmp_path / "plan.toml").write_text('[[series]]\nflow = "4,8"\n[[series]]\nflow = "4"\n')
    with pulsestand.connect("sim", overrides=STICKY, rate=2000) as stand:
        first, _, again = pulsestand.sweep(stand, plan=plan, repeats=2, out=tmp_path / "run").rows
    assert (again["direction"], again["frequency_hz"]) == (
        "up",
        pytest.approx(first["frequency_hz"], rel=0.01),
    )


def test_a_point_under_a_flood_that_cannot_be_had_from_above_is_labelled_up(tmp_path):
    with pulsestand.connect("sim", overrides={"chamber.volume": "22 cm^3"}) as stand:
        truth = Truth(station_of(stand).plant)
        flooded, low = pulsestand.sweep(stand, flows=[14, 2], repeats=2, out=tmp_path).rows
    assert (flooded["reached"], low["reached"], low["direction"]) == (False, True, "up")
    last_approach = truth.current[: np.flatnonzero(truth.current)[-1]]
    last_approach = last_approach[np.flatnonzero(last_approach == 0)[-1] :]
    assert last_approach.max() < low["duty"] + 0.05


def test_an_old_recording_gets_the_directions_that_it_really_had_and_is_resumed(tmp_path):
    """It was told 10, 9, 6, 5 and 4 L/min. RV was opened after 9, and a fault came at the last."""
    shutil.copy(FORMATS / "recording-3-hysteresis.mcap", tmp_path / "recording.mcap")
    directions = [row["direction"] for row in pulsestand.report(tmp_path).rows]
    assert directions == ["up", "down", "up", "down"]
    run = pulsestand.resume(tmp_path)
    assert [row["direction"] for row in run.rows] == [*directions, "down"]
    assert pulsestand.report(tmp_path).rows == run.rows


@pytest.mark.parametrize(
    "spoilt", [{"changes": {"a": 1}}, {"seconds": "x"}, {"series": 1}, {"step": "chirp"}], ids=str
)
def test_a_header_with_a_spoilt_step_is_refused_as_damaged(tmp_path, monkeypatch, spoilt):
    header = Recording(FORMATS / "recording-4-log.mcap").header
    stored = header.as_json()
    stored["steps"][-1] |= spoilt
    monkeypatch.setattr(type(header), "as_json", lambda _: stored)
    Recorder(tmp_path / "recording.mcap", header).close()
    with pytest.raises(pulsestand.InputError, match="damaged"):
        Recording(tmp_path / "recording.mcap")
