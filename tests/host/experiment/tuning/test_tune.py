"""`tune`, judged by the true valve that the host is never told of."""

import tomllib

import pytest

import pulsestand
import tuning
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.units import LPM
from pulsesim.virtual.server import Server
from pulsesim.virtual.stand import VirtualStand
from pulsesim.virtual.transports import Listener
from pulsestand._inputs.descriptions import ConfigSources
from pulsestand._stand.stand import station_of
from rig import Truth


@pytest.mark.parametrize("seed", [1, 8])
def test_a_tuned_rough_stand_holds_its_frequencies(seed):
    outcome = tuning.play(seed, frequencies=(10, 80, 40))
    assert len(outcome.settling) == 3
    assert max(outcome.settling.values()) < 3
    assert outcome.flow_error < 1
    assert outcome.seconds < 120


def test_an_untuned_stand_that_hunts_says_to_tune():
    with pulsestand.connect("sim", rough=2, overrides={"limits.stall_time": "5 s"}) as stand:
        stand.hold_frequency(10)
        point = stand.measure(3)
    assert not point.reached
    assert "pulsestand tune" in point.note


def test_a_served_slow_and_sticky_valve_is_learnt(cli, tmp_path):
    true = with_values(
        Setup(), {"rv.flow": 40 * LPM, "rv.lag": 0.15, "rv.dead_band": 0.35, "rv.hysteresis": 0.06}
    )
    true = with_values(true, {"adc.noise": 12, "adc.hum": 20, "adc.hum_frequency": 60})
    true = with_values(
        true, {"hidden.pressure_offset": 0.5e6}
    )  # off the wide code of the ADC, which hides noise
    told = tmp_path / "default.toml"
    told.write_text('[limits]\npressure = "11.5 MPa"\n')
    with Server(VirtualStand(Drive(), true), Listener()) as server:
        with pulsestand.connect(server.address, stand=told) as stand:
            stand.hold_frequency(10)
            with pytest.raises(pulsestand.StandFault, match="pulsestand tune"):
                stand.measure(2)
            stand.clear_fault()
        result = cli("tune", "--port", server.address, "--stand", told, "--out", "mine.toml", "--json")
        with pulsestand.connect(server.address, stand="mine.toml") as stand:
            stand.hold_frequency(10)
            assert stand.measure(2).reached
    facts = result.facts
    assert facts["start_duty_percent"] == pytest.approx(true.duty_for(0) * 100, abs=0.2)
    assert facts["hysteresis_percent"] == pytest.approx(6, abs=0.3)
    assert facts["lag_ms"] == pytest.approx(150, rel=0.1)
    assert facts["largest_flow_lpm"] == pytest.approx(15, abs=facts["flow_uncertainty_lpm"])
    step = 3.3 / 4096 / 100 / 16e-3 * 16  # MPa
    noise = (facts["noise_mpa"] / step, facts["hum_mpa"] / step, facts["hum_frequency_hz"])
    assert noise == pytest.approx((12, 20, 60), rel=0.1)
    assert "step 6 of 6" in result.stderr
    assert (tmp_path / "mine-plot.png").read_bytes().startswith(b"\x89PNG")
    assert "hidden" not in tomllib.loads((tmp_path / "mine.toml").read_text(encoding="utf-8"))
    limits = ConfigSources.read(None, "mine.toml", None).setup().limits
    assert (limits.pressure, limits.stroke, limits.stall_flow) == pytest.approx((11.5e6, 3e-3, 0.3 * LPM))


def test_a_flood_is_found_and_the_pumps_flow_is_not_claimed(tmp_path):
    with pulsestand.connect("sim", overrides={"chamber.volume": "30 cm^3"}) as stand:
        result = pulsestand.tune(stand, out=tmp_path / "mine.toml")
        assert station_of(stand).session.setup.rv.curve == result.changes["rv.curve"][1]
        stand.hold_duty(result.flood_duty)
        assert stand.measure(2).frequency is None
    assert 0 < result.flood_duty - result.curve[-1].duty < 0.05
    assert result.flood_flow == pytest.approx(Setup().flow_at(result.flood_duty), rel=0.1)
    assert result.largest_flow is None
    assert ConfigSources.read(None, result.file, None).setup().rv.measured_up_to < result.flood_duty
    assert "the generator floods" in result._repr_html_()


def test_without_a_displacement_sensor_no_flow_is_claimed(tmp_path):
    overrides = {"displacement_sensor.output": "none"}
    result = pulsestand.tune("sim", rough=5, overrides=overrides, out=tmp_path / "mine.toml")
    assert "no displacement sensor" in result.not_learnt[0]
    assert (result.largest_flow, result.flow_uncertainty, result.curve[3].flow) == (None, None, None)
    assert None not in result.settling.values()
    setup = ConfigSources.read(None, result.file, None).setup()
    assert setup.rv.accuracy * setup.rv.flow >= setup.pump.flow / 2
    assert setup.rv.measured_up_to == 0


def test_without_a_pump_the_guard_trips_and_is_set_back(tmp_path):
    with pulsestand.connect("sim") as stand:
        station = station_of(stand)
        station.plant.supply.pump_switched_on = False
        with pytest.raises(pulsestand.StandFault, match="the pump runs") as raised:
            pulsestand.tune(stand, out=tmp_path / "mine.toml")
        assert raised.value.code == "valve-stuck-open"
        stand.clear_fault()
        stand.hold_flow(1)
        with pytest.raises(pulsestand.StandFault):
            list(stand.stream(2))
    assert not any(tmp_path.iterdir())


def test_an_interruption_opens_rv_and_writes_nothing(tmp_path):
    class Impatient(pulsestand.Operator):
        def attend(self):
            if stand.time > 9:
                raise KeyboardInterrupt

    with pulsestand.connect("sim") as stand:
        truth = Truth(station_of(stand).plant)
        with pytest.raises(KeyboardInterrupt):
            pulsestand.tune(stand, out=tmp_path / "a.toml", operator=Impatient())
        assert len(truth.openings) > 10
        assert truth.is_at_rest()
        assert station_of(stand).session.setup == Setup()
    assert not any(tmp_path.iterdir())


def test_a_file_is_never_overwritten(cli, tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    assert "never overwritten" in cli("tune", "--port", "sim", "--out", "mine.toml", status=2).stderr
    assert "Cannot write" in cli("tune", "--port", "sim", "--out", "mine.toml/a.toml", status=2).stderr
    assert (tmp_path / "mine.toml").read_text() == "mine"
