"""A Pico with or without the 3.0 V reference, and a stand file that may say the other."""

import pytest

import pulsestand
from locations import ROOT
from pulsesim.config.stand import Setup
from pulsesim.parameters import with_values
from pulsestand._analysis.point.adc_reference import suspect_reference
from pulsestand._analysis.signals.instruments import Instruments
from pulsestand._inputs.descriptions import ConfigSources
from pulsestand._stand.link import trips

OURS = ROOT / "hardware" / "stand.toml"
FITTED = with_values(Setup(), {"adc.reference": 3.0, "adc.reference_accuracy": 0.002})


def test_our_stand_file_has_the_reference_and_its_error():
    ours, bare = (
        Instruments(s, board="rp2040") for s in (ConfigSources.read(None, OURS, None).setup(), Setup())
    )
    assert trips.settings(ours)["pressure_limit"] == round(1.6 / 3.0 * 65536)
    assert trips.settings(ours)["pressure_high"] == round((2.1 * 1.006 + 0.004) / 3.0 * 65536)
    assert [i.pressure_error(10e6) / 1e6 for i in (ours, bare)] == pytest.approx([0.15, 0.26], abs=0.005)
    assert Instruments(FITTED, board="esp32").converter == Instruments(Setup(), board="esp32").converter
    assert "flashed with 3 V" in " ".join(map(str, trips.notices(bare, FITTED)))


@pytest.mark.parametrize(
    ("stand", "true", "remedy"),
    [(None, "3.0 V", '"3.0 V"'), (OURS, "3.27 V", '"3.3 V"'), (OURS, "3.0 V", None)],
)
def test_doctor_names_the_wrong_reference_either_way_round(stand, true, remedy):
    checkup = pulsestand.doctor("sim", stand=stand, overrides={"hidden.reference": true})
    found = [check for check in checkup.checks if check.name == "ADC's reference"]
    assert checkup.passed == (not found) == (not remedy)
    assert all(f"adc.reference = {remedy}" in check.remedy for check in found)


@pytest.mark.parametrize(
    ("setup", "board", "milliamps", "running", "stopped"),
    [
        (Setup(), "rp2040", (4.4, 7.92), True, True),
        (Setup(), "rp2040", (4.4, 7.2), None, False),  # back pressure, or the sensor's zero
        (Setup(), "rp2040", (4.4, 8.5), False, False),
        (Setup(), "rp2040", (4.0, 7.92), None, None),  # only the gap
        (Setup(), "rp2040", (4.1, 7.3), None, None),
        (Setup(), "esp32", (4.4, 7.92), None, None),
        (FITTED, "rp2350", (3.65, 7.2), True, True),
        (FITTED, "rp2350", (4.0, 6.55), True, None),
        (FITTED, "rp2350", (0.0, 0.0), None, None),
    ],
)
def test_the_evidence_is_weighed_by_whether_the_pump_may_run(setup, board, milliamps, running, stopped):
    counts = [level * 0.1 / setup.adc.reference * 65536 for level in milliamps]
    found = [suspect_reference(Instruments(setup, board=board), counts, pump) for pump in (False, True)]
    assert [doubt and doubt.strong for doubt in found] == [running, stopped]


def test_zeroing_does_not_hide_a_wrong_reference(tmp_path):
    (plan := tmp_path / "plan.toml").write_text(
        '[preparation]\nzero = true\n[[series]]\nflow = "3"\n', encoding="utf-8"
    )
    with pulsestand.connect("sim", overrides={"hidden.reference": "3 V"}) as stand:
        run = pulsestand.sweep(stand, plan=plan, out=tmp_path / "run")
    assert (run.passed, run.points) == (False, [])
    assert "10 % high" in run.checks[0]["finding"]
