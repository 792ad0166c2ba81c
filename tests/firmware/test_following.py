"""Cycles in each turn of a lathe's spindle, judged by what the model's drive and lathe really did."""

import numpy as np
import pytest

import pulsestand
from following import errors, following, lathe
from pulsefw import protocol
from pulsesim.drive import reference
from pulsesim.parameters import flatten
from pulsesim.virtual.faults import Injector
from pulsestand._stand.stand import station_of
from rig import Rig, Truth, roughly_known


def inject(rig, *names):
    injector = Injector(rig.virtual.plant, rig.virtual)
    for name in names:
        injector.plan(name, 0)
    return injector


def turns_of(rig):
    return [turn for block in rig.blocks for turn in block.turns]


def flagged(rig, flag, blocks=100):
    return np.mean([bool(block.flags & flag) for block in rig.blocks[-blocks:]])


@pytest.mark.parametrize(
    ("rpm", "per_turn", "ramp", "model"),
    [(600, 4.5, -0.05, "thesis"), (600, 4.5, 0.05, "cavity"), (900, 6.5, 0.05, "thesis")],
)
def test_each_turn_is_held_while_the_speed_changes(rpm, per_turn, ramp, model):
    stand = lathe(rpm, ramp=ramp, ramp_start=3)
    with following(per_turn, stand, flatten(reference("poppet", model))) as rig:
        rig.run(4.9)
    ends, missed = errors(rig.truth, per_turn, 2)
    # A ramp's start or end shows only at the next pulse. At 600 rpm that alone costs up to 0.38 %.
    surprised = (ends > 3) & (ends % 1 < 0.25) & (rpm < 900)
    assert abs(missed[~surprised]).max() < 0.005
    assert abs(missed).max() < 0.007
    assert abs(missed[(ends > 3) & (ends < 4)].mean()) < 0.002
    assert 60 / np.diff(ends)[-1] == pytest.approx(rpm * 0.98 * (1 + ramp), rel=1e-3)
    assert not flagged(rig, protocol.ASTRAY | protocol.LIMITED, 30)


@pytest.mark.parametrize(
    ("rpm", "per_turn", "rate", "stand"),
    [
        (40, 60.5, 100_000, {}),
        (4800, 0.75, 1000, {}),
        (1200, 0.5, 10_000, {}),
        (600, 4.5, 10_000, roughly_known(3)),
        (600, 4.5, 10_000, {"hidden.rough": 3}),
    ],
    ids=["slow", "fast", "10 Hz", "slow RV", "unknown RV"],
)
def test_the_mean_is_held_at_any_speed_and_rate(rpm, per_turn, rate, stand):
    settled = 4 + 480 / rpm
    with following(per_turn, stand | lathe(rpm), rate=rate) as rig:
        rig.run(settled + 2 + 120 / rpm)
    assert abs(errors(rig.truth, per_turn, settled)[1].mean()) < 0.001


def test_the_turns_are_sent_in_any_mode_with_their_true_times(interpreter):
    with Rig(stand=lathe(733, jitter=0)) as rig:
        rig.start(2000, protocol.INDEX_MASK - 1000).run(1.5)
    turns, true = turns_of(rig), rig.truth.turned_at
    assert [rig.started_at + (turn.mark + 1) / 2000 for turn in turns] == pytest.approx(true[3:], abs=5e-6)
    assert [turn.period for turn in turns] == pytest.approx([2000 * 60 / 733] * len(turns), rel=1e-4)


@pytest.mark.parametrize(
    "faults", [["bounce"], ["miss"], ["noise"], ["bounce", "miss", "noise"]], ids="+".join
)
def test_bad_pulses_do_not_disturb_it_even_from_the_start(faults):
    with following(4.5, lathe(600)) as rig:
        inject(rig, *(f"spindle-{name}" for name in faults))
        rig.run(8)
    assert abs(errors(rig.truth, 4.5, 4)[1]).max() < 0.005
    turns = turns_of(rig)
    assert any(turn.turns == 2 for turn in turns) == ("miss" in faults)
    assert any(turn.ignored for turn in turns) == (faults != ["miss"])
    assert rig.blocks[-1].mode == protocol.PER_TURN


@pytest.mark.parametrize(("missed", "turns"), [(2, 3.5), (0, 1.5)])
def test_rv_opens_when_the_pulses_stop_and_a_run_can_follow(missed, turns):
    with following(4.5, lathe(600, droop=0) | {"limits.missed_turns": missed}) as rig:
        rig.run(1.5)
        injector, last = inject(rig, "spindle-lost"), rig.truth.turned_at[-1]
        rig.run(1.5)
        assert rig.truth.cut_at - last == pytest.approx(turns * 0.1 + 0.01, abs=0.011)
        assert (rig.blocks[-1].fault, rig.truth.is_at_rest()) == (protocol.SPINDLE_LOST, True)
        injector.repair("spindle-lost")
        assert rig.ask(protocol.HOLD, protocol.PER_TURN, 4500).result == protocol.FAULTED
        assert rig.ask(protocol.CLEAR).result == protocol.DONE
        rig.hold(protocol.PER_TURN, 2500)
        rig.run(3)
        assert rig.frequency(1) == pytest.approx(25, rel=0.005)


@pytest.mark.parametrize(("rpm", "seconds"), [(0, 2.6), (9000, 12.1)], ids=["no pulses", "too fast"])
def test_without_a_rhythm_rv_never_closes(rpm, seconds):
    with following(0.5, lathe(rpm), rate=1000) as rig:
        rig.run(seconds)
    assert (rig.blocks[-1].fault, rig.truth.current.max()) == (protocol.SPINDLE_LOST, 0)


@pytest.mark.parametrize("ramp", [-0.5, 1], ids=["half", "twice"])
def test_a_rhythm_that_may_be_half_or_twice_the_true_one_opens_rv(ramp):
    with following(4.5, lathe(600, droop=0, ramp=ramp, ramp_start=1.55, ramp_time=0.01)) as rig:
        rig.run(6.5)
    assert rig.blocks[-1].fault == protocol.SPINDLE_LOST


def test_a_stopped_spindle_is_no_fault_in_another_mode():
    with Rig(stand=lathe(600)) as rig:
        rig.start().hold(protocol.FREQUENCY, 40_000)
        rig.run(1)
        inject(rig, "spindle-lost")
        rig.run(1)
    assert (rig.blocks[-1].mode, rig.blocks[-1].fault) == (protocol.FREQUENCY, 0)


@pytest.mark.parametrize(
    ("per_turn", "drive"),
    [(30.5, {}), (500, {}), (40, {"chamber.volume": 30e-6})],
    ids=["pump", "detector", "flood"],
)
def test_a_frequency_out_of_reach_is_told_and_leaves_no_windup(per_turn, drive):
    with following(per_turn, lathe(600), drive) as rig:
        rig.run(5)
        assert flagged(rig, protocol.ASTRAY, 500) == flagged(rig, protocol.LIMITED) == 1
        rig.hold(protocol.PER_TURN, 3500)
        rig.run(3)
    assert abs(errors(rig.truth, 3.5, 7)[1].mean()) < 0.002
    assert not flagged(rig, protocol.LIMITED)


def test_a_number_out_of_range_is_refused():
    with Rig(stand=lathe(600)) as rig:
        rig.start()
        for value in (protocol.LOWEST_PER_TURN - 1, protocol.HIGHEST_PER_TURN + 1):
            assert rig.ask(protocol.HOLD, protocol.PER_TURN, value).result == protocol.BAD_VALUE


def test_rv_opens_soon_after_the_spindle_has_braked():
    with following(4.5, lathe(600, ramp=-0.9, ramp_start=2, ramp_time=0.5)) as rig:
        rig.run(3.5)
    assert rig.blocks[-1].fault == protocol.SPINDLE_LOST
    assert 2 < rig.truth.cut_at < 2.9


def test_a_board_that_is_fed_by_the_model_gets_the_pulses_too():
    with pulsestand.connect("sim", plant="sim", overrides={"lathe.spindle_speed": "600 rpm"}) as stand:
        plant = station_of(stand).plant
        truth, plant.spindle.bouncing = Truth(plant), True
        stand.hold_per_turn(4.5)
        list(stand.stream(3))
    assert abs(errors(truth, 4.5, truth.time[0] + 2)[1]).max() < 0.005
