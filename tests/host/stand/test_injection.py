"""Faults and changes, as a user's test makes them: timed, repaired, and on a served stand too."""

import socket

import numpy as np
import pytest

import pulsestand
from pulsesim.virtual import lock_step
from pulsesim.virtual.faults import NAMES
from pulsestand import Faults, InputError, StandFault
from pulsestand._analysis.point.step_response import step_response
from pulsestand._basics.samples import MeasuredCycle
from pulsestand._stand.link.port import is_local
from pulsestand._stand.stand import station_of
from rig import Truth

HARMLESS = ("link-noise", "spindle-bounce", "spindle-miss", "spindle-noise")
QUICK = {"rate": 2000, "overrides": {"lathe.spindle_speed": "600 rpm"}}


def run_for(stand, seconds):
    return [cycle for block in stand.stream(seconds) for cycle in block.cycles]


@pytest.mark.parametrize("name", [name for name in NAMES if name not in HARMLESS])
def test_each_fault_is_timed_by_the_truth_and_then_recovered_from(name):
    with pulsestand.connect("sim", **QUICK) as stand:
        faults, plant = Faults(stand), station_of(stand).plant
        truth = Truth(plant)
        stand.hold_per_turn(4.5)
        run_for(stand, 1.5)
        injected_at = plant.time
        faults.inject(name)
        assert faults.reaction_time is None
        with pytest.raises(StandFault):  # noqa: PT012
            run_for(stand, 2)
            stand.stop()
        assert faults.reaction_time == pytest.approx(truth.cut_at - injected_at, abs=1e-6)
        assert faults.reaction_time > {"link-lost": 0.4, "firmware-hang": 0.1}.get(name, -1e-9)
        faults.repair(name)
        stand.clear_fault()
        assert faults.rv_current == 0
        stand.hold_frequency(50)
        assert stand.measure(2).reached


def test_a_cut_link_is_not_cleared_and_its_gap_counts_as_lost():
    with pulsestand.connect("sim", rate=2000) as stand:
        faults, plant = Faults(stand), station_of(stand).plant
        behind = plant.time - stand.time
        faults.inject("link-lost", after=1)
        with pytest.raises(StandFault):
            run_for(stand, 2)
        with pytest.raises(StandFault, match="cannot be cleared while the board is gone"):
            stand.clear_fault()
        faults.repair("link-lost")
        stand.clear_fault()
        assert stand.time == pytest.approx(plant.time - behind, abs=0.15)
        assert stand.lost_samples > 10 * stand.rate


def test_a_served_stand_is_broken_changed_and_left_as_it_was(served_on_each):
    plant = served_on_each.stand.plant
    with pulsestand.connect(served_on_each.address, rate=2000) as stand:
        faults = Faults(stand)
        stand.hold_frequency(40)
        faults.change({"head.cutting_force": "800 N", "pump.flow": "14 L/min"})
        faults.inject("firmware-hang", after=1)
        with pytest.raises(StandFault):
            run_for(stand, 3)
        assert (0.1 < faults.reaction_time < 0.2, plant.hydraulics.drive.head.cutting_force) == (True, 800)
        stand.clear_fault()
        assert station_of(stand)._keepalive._thread.is_alive()
        with pytest.raises(InputError, match="no effect"):
            faults.change({"chip.width": "3 mm"})
        faults.inject("valve-seized")
    assert (plant.hydraulics.drive, plant.hydraulics.seized) == (plant.drive, False)
    assert plant.supply.pump == plant.true_setup.pump


def test_a_served_stand_survives_junk_and_a_client_that_vanishes(served):
    junk = [["plan", "none", 0], ["change", {"oil.air": "x"}, 0, 0], ["change", {"oil.air": 7}, 0, 0], {}]
    with socket.create_connection(("127.0.0.1", int(served.address.rsplit(":", 1)[1]))) as client:
        client.sendall(b"~model 7b\n" + b"".join(map(lock_step.request, [*junk, ["plan", "link-lost", 0]])))
        heard = b""
        while len(answers := lock_step.ANSWER.findall(heard)) < 6:
            heard += client.recv(4096)
        assert ["error" in lock_step.content_of(answer) for answer in answers] == [True] * 5 + [False]
        assert served.stand.cable.cut
    with pulsestand.connect(served.address) as stand:
        assert Faults(stand).pump_enabled


def test_only_this_computer_counts_as_local():
    assert all(map(is_local, ("COM5", "/dev/pts/3", "socket://localhost:1", "socket://127.0.0.1:1")))
    assert not any(map(is_local, ("socket://lab-pc:1", "rfc2217://127.0.0.1.example.org:1")))


def test_cycles_show_a_step_of_the_load_and_a_ramp_of_the_leak():
    with pulsestand.connect("sim", drive="cavity") as stand:
        faults, plant = Faults(stand), station_of(stand).plant
        stand.hold_flow(6)
        point, start = stand.measure(2), stand.time
        faults.change({"head.cutting_force": "800 N"}, after=0.5)
        faults.change({"chamber.leak": "2 L/min"}, after=1, over=2)
        time, frequency, highest, lowest, stroke = np.array(run_for(stand, 2)).T
        assert plant.hydraulics.drive.chamber.leak == pytest.approx(1e-3 / 60, rel=0.06)
    before, after = time < start + 0.5, time > start + 0.55
    measured = [
        figure.mean for figure in (point.frequency, point.pressure_max, point.pressure_min, point.stroke)
    ]
    assert [values[before].mean() for values in (frequency, highest, lowest, stroke)] == pytest.approx(
        measured, rel=0.02
    )
    assert np.diff(time) == pytest.approx(1 / frequency[1:], rel=1e-6)
    assert stroke[before].min() - stroke[after].max() > 0.3e-3  # 400 N on 1 kN/mm


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"head.travel": "1 mm"}, "cannot change while"),
        ({"limits.pressure": "11 MPa"}, "cannot change while"),
        ({"head.cuting_force": "1 N"}, "Did you mean"),
        ({"head.cutting_force": 800}, "needs a unit"),
        ({"poppet.diameter": "30 mm"}, "must be larger"),
        ({}, "needs keys"),
    ],
)
def test_a_change_that_cannot_be_is_refused_at_once(stand, faults, values, said):
    with pytest.raises(InputError, match=said):
        faults.change(values, after=5)


def test_the_command_line_ramps_a_key_and_the_run_says_so(cli):
    arguments = "record", "--port", "sim", "--rate", 2000, "--flow", 6, "--seconds", 6, "--change"
    facts = cli(*arguments, "pump.flow=13 L/min@3:4", "--json").facts
    (point,) = facts["points"]
    assert point["final_frequency_hz"] == pytest.approx(pulsestand.simulate(4).frequency, rel=0.02)
    assert "changed from 3 to 4 s: pump.flow to 13 L/min" in facts["warnings"][0]
    assert "needs its time" in cli(*arguments, "pump.flow=13 L/min", status=2).stderr


def test_a_steps_figures_are_the_models_own():
    with pulsestand.connect("sim", overrides={"rv.lag": "150 ms", "regulator.gain": 1}) as stand:
        plant = station_of(stand).plant
        truth, behind = Truth(plant), plant.time - stand.time
        assert stand.step_to(30).start == 0
        step = stand.step_to(60)
        began = stand.time + behind - step.cycles[-1].time
        with pytest.raises(InputError, match="no step"):
            stand.step_to(60.5)
        assert stand.step_to(300, timeout=3).settling_time is None
    openings = truth.openings[(truth.openings > began) & (truth.openings < began + step.cycles[-1].time)]
    frequency = 4 / (openings[4:] - openings[:-4])
    assert step.start == pytest.approx(30, rel=0.005)
    assert step.settling_time == pytest.approx(
        openings[2:-2][abs(frequency - 60) > 1.2][-1] - began, abs=0.06
    )
    assert step.overshoot == pytest.approx((frequency.max() - 60) / 30, abs=0.005)


@pytest.mark.parametrize(("start", "peak"), [(40, 66), (80, 54)])
def test_overshoot_is_a_share_of_the_step_in_its_direction(start, peak):
    frequencies = np.repeat([start, peak, 60.0], [5, 30, 100])
    ends = np.cumsum(1 / frequencies)
    cycles = [MeasuredCycle(*cycle, 0, 0, None) for cycle in zip(ends, frequencies, strict=True)]
    step = step_response(start, 60, cycles, ends[-1])
    assert step.overshoot == pytest.approx(0.3)
    assert step.settling_time == pytest.approx(ends[36])  # the middle of the first four cycles at 60 Hz
