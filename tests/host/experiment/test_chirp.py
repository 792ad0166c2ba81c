"""A ramp of the frequency, and the resonances that it finds."""

import csv

import numpy as np
import pytest

import pulsestand
from pulsestand._analysis.chirp.resonances import find_resonances
from pulsestand._analysis.chirp.tracking import HARMONICS, Slice
from pulsestand._report.run import warnings_of
from pulsestand._stand.stand import station_of
from rig import Truth

MODE = {"holder.frequency": "310 Hz", "holder.damping_ratio": 0.04}


def test_it_keeps_to_the_ramp_and_finds_the_holders_mode(cli):
    facts = cli(
        *(
            "sweep",
            "--port",
            "sim",
            "--drive",
            "cavity",
            "--chirp",
            "10:100",
            "--seconds",
            30,
            "--out",
            "run",
        ),
        *(word for key, value in MODE.items() for word in ("--set", f"{key}={value}")),
        "--json",
    ).facts
    time, target, frequency = np.array(
        [[row[key] for key in ("time_s", "target_hz", "frequency_hz")] for row in facts["chirp"]]
    ).T
    assert (len(time), facts["passed"], facts["warnings"]) == (30, True, [])
    assert (target, frequency) == (pytest.approx(10 + 3 * time), pytest.approx(target, rel=0.02))
    (mode,) = facts["resonances"]
    assert (mode["frequency_hz"], mode["damping_ratio"]) == (
        pytest.approx(310, rel=0.01),
        pytest.approx(0.04, rel=0.2),
    )
    assert mode["excited_by_hz"][:3] == pytest.approx([310 / 4, 310 / 5, 310 / 6], rel=0.01)
    with open(facts["table"], encoding="utf-8") as file:
        assert [float(row["stroke_mm"]) for row in csv.DictReader(file)] == [
            row["stroke_mm"] for row in facts["chirp"]
        ]
    with open(facts["report"], encoding="utf-8") as file:
        assert file.read().count("<figure>") == 2


@pytest.mark.parametrize("keys", [MODE, {}])
def test_a_rough_stand_shows_the_mode_and_no_other(tmp_path, keys):
    with pulsestand.connect("sim", rough=4, overrides=keys, rate=5000) as stand:
        plant = station_of(stand).plant
        truth = Truth(plant)
        run = pulsestand.sweep(stand, chirp=(80, 30, "log"), seconds=15, out=tmp_path)
    assert [mode.frequency for mode in run.resonances] == pytest.approx([310] if keys else [], rel=0.03)
    assert run.chirp[7]["target_hz"] == pytest.approx((80 * 30) ** 0.5, rel=0.01)
    assert np.diff((truth.current > 0).astype(int)).tolist().count(1) == 1  # it never stopped


def test_two_modes_are_told_apart_and_a_jump_of_the_cycle_is_none():
    pulses, random = np.linspace(10, 100, 500), np.random.default_rng(0)
    lines = pulses[:, None] * np.arange(1, HARMONICS + 1)
    plain = np.exp(-1j * lines / 300) / np.arange(1, HARMONICS + 1) * (1 + 0.3 * (pulses[:, None] > 57))
    plain += random.normal(0, 1e-3, lines.shape)

    def found(*modes):
        values = plain.copy()
        for frequency, damping, share in modes:
            values *= 1 + share / ((frequency / lines) ** 2 - 1 + 2j * damping * frequency / lines)
        slices = [Slice(0, 0.1, pulse, 0, 0, 0, 0, row) for pulse, row in zip(pulses, values, strict=True)]
        return [
            value
            for mode in find_resonances(slices, 1e4).resonances
            for value in (mode.frequency, mode.damping_ratio)
        ]

    assert found() == []
    assert found((170, 0.02, 1.0), (380, 0.05, 0.1)) == pytest.approx([170, 0.02, 380, 0.05], rel=0.1)


def test_a_chirp_says_where_the_drive_fell_behind_and_is_resumed_after_a_fault(tmp_path):
    with pulsestand.connect("sim", rate=2000) as stand, pytest.raises(pulsestand.StandFault) as raised:  # noqa: PT012
        pulsestand.inject(stand, "estop@4.5")
        pulsestand.sweep(stand, chirp="90:150", seconds=6, out=tmp_path)
    assert (raised.value.run.complete, 1 <= len(raised.value.run.chirp) <= 4) == (False, True)
    run = pulsestand.resume(tmp_path)
    assert (run.complete, len(run.chirp), run.chirp[0]["reached"], run.chirp[-1]["reached"]) == (
        True,
        6,
        True,
        False,
    )
    assert "off the ramp" in warnings_of(run)[0]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("--chirp", "10:100:10"), "first and its last"),
        (("--chirp", "40:40"), "two different"),
        (("--chirp", "10:500"), "max_frequency"),
        (("--chirp", "10:100", "--seconds", 1), "from 2 to 7200 s"),
        (("--chirp", "10:100", "--freq", 40), "has no points"),
        (("--freq", 40, "--seconds", 5), "Only a chirp"),
        (("--freq", "0:100:log5"), "ends over 0"),
        (("--freq", "20,40", "--direction", "sideways"), "up-and-down"),
    ],
)
def test_what_is_no_sweep_is_refused(cli, tmp_path, arguments, said):
    assert said in cli("sweep", "--port", "sim", *arguments, status=2).stderr
    assert not (tmp_path / "runs").exists()


def test_the_reports_model_rings_as_the_stand_does(tmp_path):
    with pulsestand.connect("sim", drive="cavity", overrides={"holder.frequency": "220 Hz"}) as stand:
        (row,) = pulsestand.sweep(stand, frequencies=[54], repeats=2, out=tmp_path).rows
    assert row["stroke_mm"] > 1.1 * 1e3 * pulsestand.simulate(row["flow_lpm"], drive="cavity").stroke
    assert row["stroke_mm"] == pytest.approx(row["model_stroke_mm"], rel=0.02)
