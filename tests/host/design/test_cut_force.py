"""The force that follows the chip, as users meet it."""

import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import pulsestand
from pulsestand import design
from pulsestand._cli import app
from pulsestand._design.spindle import loads
from pulsestand._inputs.descriptions import ConfigSources

ON = {"chip.model": "kienzle"}


def test_simulate_reports_the_chip():
    arguments = ["simulate", "--flow", "6", "--set", "chip.model=kienzle"]
    found = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)
    assert found["chip"]["breaks"] is True
    assert found["chip"]["thickness_mean_mm"] == pytest.approx(0.1, rel=3e-3)
    assert found["chip"]["per_turn"] == pytest.approx(found["frequency_hz"] / 10)
    assert "head.cutting_force" not in found["parameters"]
    assert f"Peak force {found['chip']['peak_force_n']:.0f} N" in CliRunner().invoke(app, arguments).stdout


def test_regenerative_irregularity_is_named():
    result = pulsestand.simulate(6, drive="cavity", overrides=ON | {"chip.spindle_speed": "764 rpm"})
    assert result.regime == "irregular"
    assert "regenerative" in result.note
    assert result.chip.mean_thickness == pytest.approx(0.1e-3, rel=0.01)


def test_a_second_cycle_at_the_same_flow_is_named():
    cut = ON | {"chip.spindle_speed": "588 rpm"}
    locked = pulsestand.simulate(3, overrides=cut)
    assert locked.frequency == pytest.approx(48.4, abs=0.1)
    assert "can also hold the drive at 38.9" in locked.note
    assert pulsestand.simulate(3, overrides=cut | {"chip.k11": "1 N/mm^2"}).note == ""


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"chip.feed": "0.2 mm"}, 'chip.feed. Set chip.model to "kienzle"'),
        (ON | {"head.cutting_force": "1 N"}, "no effect: head.cutting_force"),
        (ON | {"chip.spindle_speed": "300 rpm", "lathe.spindle_speed": "600 rpm"}, "cuts at 588 rpm"),
    ],
)
def test_a_key_without_effect_gets_a_warning(overrides, words, caplog):
    ConfigSources.read(None, None, overrides)
    assert words in caplog.text


def test_the_reports_model_takes_the_virtual_lathes_speed_under_load():
    drive = ConfigSources.read(
        None, None, ON | {"lathe.spindle_speed": "900 rpm", "lathe.droop": "10 %"}
    ).drive()
    assert drive.chip.spindle_speed == pytest.approx(810 * math.tau / 60)


def test_the_map_has_the_share_in_the_air(tmp_path):
    # The model refuses the middle flow, which spares the ranking.
    found = design.operating_map(overrides=ON, vary="chip.feed=0.1,0.2", flows="0,0.0001,6")
    assert found.air_share[0, 2] == pytest.approx(
        pulsestand.simulate(6, overrides=ON).chip.air_share, abs=0.005
    )
    header, still, _, pulsing = found.write_points(tmp_path / "map.csv").read_text().splitlines()[:4]
    assert header.endswith(",air_share")
    assert still.endswith("never-opens,,,")
    assert pulsing.endswith(f",{found.air_share[0, 2]:.3f}")


def test_the_spindle_takes_the_chips_force():
    chip = pulsestand.simulate(6, overrides=ON).chip
    force = loads.cutter_in_the_model(ConfigSources.read(None, None, ON).drive(), 1e-4)(
        np.arange(20_000) / 2e4
    )[:, 0]
    assert force.max() == pytest.approx(chip.peak_force, rel=0.01)
    assert np.mean(force == 0) == pytest.approx(chip.air_share, abs=0.01)
