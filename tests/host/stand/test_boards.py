"""What the host does for a real board, shown on the virtual one."""

import dataclasses
import re

import pytest

import pulsestand
from pulsestand._stand import connecting
from pulsestand._stand.stand import station_of
from rig import Truth


def findings(cli, port, status=1, *options):
    checks = cli("doctor", "--port", port, "--json", *options, status=status).facts["checks"]
    return {check["name"]: f"{check['finding']} {check['remedy']}" for check in checks if not check["passed"]}


def test_the_doctor_passes_a_sound_stand(cli):
    assert findings(cli, "sim", 0) == {}
    assert "400 kB/s" in cli("doctor", "--port", "sim").stdout


def test_the_doctor_finds_each_trouble(cli, served):
    plant = served.stand.plant
    plant.sensors[0].forced_current, plant.sensors[1].forced_current = 0.0, 0.012
    plant.estop = True
    failed = findings(cli, served.address)
    assert failed.keys() == {"fault", "emergency stop", "pressure loop", "displacement loop"}
    assert "24 V" in failed["pressure loop"]
    assert "gap" in failed["displacement loop"]
    assert findings(cli, "sim", 1, "--set", "adc.hum=15").keys() == {"pressure noise", "displacement noise"}
    assert "Cannot open" in findings(cli, "no-such-port")["port"]


def test_the_doctor_finds_a_link_that_loses_samples_and_an_old_firmware(cli, served, monkeypatch):
    advance = served.stand.advance
    monkeypatch.setattr(served.stand, "advance", lambda: advance() * (round(served.stand.time * 100) % 4 > 0))
    monkeypatch.setattr("pulsesim.config.board_settings.firmware_digest", lambda custom=None: "newer")
    failed = findings(cli, served.address)
    assert failed.keys() == {"firmware", "link"}
    # Three quarters arrive. Where the count starts depends on the moment at which the client connects.
    assert int(re.search(r"--rate under (\d+)", failed["link"])[1]) == pytest.approx(60_000, rel=0.1)


def test_a_firmware_with_other_settings_is_sent_none(cli, served, monkeypatch):
    do_handshake = connecting.do_handshake
    monkeypatch.setattr(
        connecting, "do_handshake", lambda link: dataclasses.replace(do_handshake(link), settings=())
    )
    with pytest.raises(pulsestand.StandFault, match="Run `pulsestand flash`"):
        pulsestand.connect(served.address)
    assert "pulsestand flash" in findings(cli, served.address)["firmware"]


def test_the_host_copes_with_a_reset_and_boot_text_when_the_port_opens(served):
    stand, receive = served.stand, served.stand.receive
    advance, text = (
        stand.advance,
        [b"ets Jul 29 2019\r\n\r\nrst:0x1 (POWERON_RESET),boot:0x13\r\n\xa5\x5a\xff\0entry 0x4008\r\n"],
    )

    def reset_once(data):
        if data:
            stand.receive, stand.advance = receive, lambda: (text.pop() if text else b"") + advance()
            stand.reset("power-on")

    stand.receive = reset_once
    with pulsestand.connect(served.address) as connected:
        connected.hold_frequency(50)
        assert connected.measure(2).reached
    assert not text


@pytest.mark.parametrize(("rate", "polarity"), [(None, "normal"), (10_000, "inverted")])
def test_a_board_regulates_the_modelled_plant_and_its_own_pin_stays_safe(interpreter, rate, polarity):
    with pulsestand.connect("sim", plant="sim", rate=rate, overrides={"rv.polarity": polarity}) as stand:
        real, modelled = Truth(station_of(stand).virtual.plant), Truth(station_of(stand).plant)
        stand.hold_frequency(40)
        assert stand.measure(2).frequency.mean == pytest.approx(40, rel=0.01)
        assert not station_of(stand).virtual.plant.supply.pump_enabled
    assert len(modelled.openings) > 40
    assert real.current.max() == 0


def test_after_the_modelled_plant_the_board_uses_its_own_inputs_again(served):
    with pulsestand.connect(served.address, plant="sim", overrides={"poppet.preload": "4 mm"}) as stand:
        stand.hold_flow(6)
        with pytest.raises(pulsestand.StandFault, match="above 12 MPa"):
            stand.measure()
    with pulsestand.connect(served.address) as stand:
        stand.hold_flow(6)
        assert stand.measure(2).frequency.mean == pytest.approx(57.2, rel=0.01)


def test_a_third_channel_is_streamed_and_lowers_the_highest_rate():
    third = {"board.third_pin": "GP28"}
    with pulsestand.connect("sim", overrides=third) as stand:
        assert next(stand.stream()).counts.shape == (100, 3)
    with pytest.raises(pulsestand.InputError, match="66666 Hz"):
        pulsestand.connect("sim", overrides=third, rate=80_000)


def test_wiring_that_differs_from_the_flashed_is_refused(served):
    with pytest.raises(pulsestand.InputError, match=r"rv\.polarity.*pulsestand flash"):
        pulsestand.connect(served.address, overrides={"rv.polarity": "inverted"})
