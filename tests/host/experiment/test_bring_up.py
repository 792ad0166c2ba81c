"""`doctor --bring-up`, on the model and with somebody who types."""

import re

import pytest

import pulsestand
from docs import write_bring_up
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.virtual.server import Server
from pulsesim.virtual.stand import VirtualStand
from pulsesim.virtual.transports import Listener
from pulsestand._experiment.doctor import bring_up
from pulsestand._experiment.doctor.checks import verdict_of
from pulsestand._experiment.manual import SimulatedOperator
from pulsestand._stand import connecting
from rig import Truth

STEPS = bring_up.procedure()[1]
B = ("--set", "rv.driver=current")


@pytest.mark.parametrize("keys", [{}, {"rv.flow": "16 L/min", "rv.dead_band": "5 %"}])
def test_it_passes_on_the_model_and_sends_no_flow_even_if_the_pump_runs(monkeypatch, keys):
    truths, start = [], connecting.start_virtual
    monkeypatch.setattr(
        connecting,
        "start_virtual",
        lambda *given: truths.append(Truth((made := start(*given)).plant)) or made,
    )
    monkeypatch.setattr(SimulatedOperator, "set_pump", lambda *_: None)
    checkup = pulsestand.doctor("sim", overrides=keys, bring_up=True)
    assert checkup.passed
    assert len(checkup.checks) == sum(step.only != "card" for step in STEPS)
    verdicts = {check.name: verdict_of(check) for check in checkup.checks}
    assert (verdicts["1. supply"], verdicts["2. logic's supply"]) == ("ok", "skipped")
    assert truths[0].current.max() > 0.06
    assert truths[0].pressure.max() < 0.5e6


def test_it_ends_at_a_status_pin_that_stays_quiet(monkeypatch):
    monkeypatch.setattr("pulsesim.plant.plant.COIL_SHORT", 25)
    last = pulsestand.doctor("sim", bring_up=True).checks[-1]
    assert (last.passed, last.finding) == (False, "no fault")
    assert "Expected the fault coil-short" in last.remedy


@pytest.mark.parametrize(
    ("typed", "findings"),
    [
        ("", ["not done"]),
        ("\n" * 99, ["not done"]),
        ("y\ny\nmuch\n\n23,9\n900 mV\n", ["23.9 V", "0.9 V"]),
        ("y\ny\n-24\n", ["-24 V"]),
    ],
    ids=["nobody", "only Enter", "a low second reading", "reversed"],
)
def test_only_a_right_reading_passes_and_no_board_is_needed_for_the_first(cli, typed, findings):
    checks = cli("doctor", "--bring-up", "--json", *B, typed=typed, status=1).facts["checks"]
    assert [check["finding"].split(";")[0] for check in checks] == findings
    assert [check["passed"] for check in checks] == [True] * (len(findings) - 1) + [False]


def test_the_coil_has_current_only_while_its_reading_is_asked_for():
    class Technician(pulsestand.Operator):
        def type_reading(self, question):
            if "Type yes" in question:
                assert not truth.blocks or truth.blocks[-1].rv_current == 0
                return "yes"
            step = STEPS[int(re.search(r"Step (\d+)", question)[1]) - 1]
            assert (truth.blocks[-1].rv_current > 0) == bool(step.duty) if step.module else True
            return str(step.volts)

    virtual = VirtualStand(Drive(), with_values(Setup(), {"rv.driver": "current"}))
    truth = Truth(virtual.plant)
    with Server(virtual, Listener()) as server:
        assert pulsestand.doctor(server.address, operator=Technician(), bring_up=True).passed


def test_revision_a_is_refused(cli):
    assert (
        "revision A"
        in cli("doctor", "--port", "sim", "--bring-up", "--set", "rv.driver=coil", status=2).stderr
    )


def test_the_manual_shows_these_steps():
    page = write_bring_up.PAGE.read_text(encoding="utf-8")
    assert write_bring_up.rewritten(page) == page, "Run: python -m docs.write_bring_up"
