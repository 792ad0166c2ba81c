"""Each fault, judged by what the modelled hydraulics did."""

import numpy as np
import pytest

from pulsefw import protocol
from pulsesim.units import LPM
from pulsesim.virtual.faults import Injector
from reactions import EXPECTED, react
from rig import Rig


@pytest.mark.parametrize(("frequency", "rate"), [(5, 1000), (100, 10_000), (40, 50_000)])
@pytest.mark.parametrize("name", EXPECTED)
def test_rv_opens_in_time_and_stays_open(name, frequency, rate):
    reaction, code, truth = react(name, frequency, rate, after=1.23)
    assert code == EXPECTED[name][0]
    assert 0 <= reaction + 1e-6 <= EXPECTED[name][1]
    assert truth.is_at_rest()
    assert truth.pressure.max() < 15.1e6


def running(**options):
    rig = Rig(**options)
    rig.injector = Injector(rig.virtual.plant, rig.virtual)
    rig.start().hold(protocol.FREQUENCY, 40_000)
    rig.run(1)
    return rig


@pytest.mark.parametrize(
    "drive", [{}, {"chamber.volume": 600e-6}, {"head.stiffness": 100e3, "head.preload": 20e-3}]
)
@pytest.mark.parametrize(
    ("mode", "value"), [(protocol.FREQUENCY, 5000), (protocol.FREQUENCY, 1000), (protocol.FLOW, 470)]
)
def test_no_false_trip_at_start_up_or_at_slow_pulses(drive, mode, value):
    with Rig(drive) as rig:
        rig.start(1000).hold(mode, value)
        rig.run(12)
        rig.ask(protocol.STOP)
        rig.run(4)
    assert len(rig.truth.openings) > 8
    assert not any(block.fault for block in rig.blocks)


@pytest.mark.parametrize("rate", [1000, 10_000])
@pytest.mark.parametrize(
    ("channel", "count"), [(0, 0), (0, 36_000), (0, 65_520), (1, 0), (1, 38_000), (1, 65_520)]
)
def test_one_noisy_sample_is_no_trip(rate, channel, count):
    def glitch(block):
        if round(block.time[-1] * 100) % 50 == 0:
            block.counts[-1, channel] = count

    with Rig() as rig:
        rig.virtual.plant.observers.append(glitch)
        rig.start(rate).hold(protocol.FREQUENCY, 40_000)
        rig.run(4)
        assert sum((block.counts[:, channel] == count).sum() for block in rig.blocks) >= 8
        assert rig.blocks[-1].fault == 0
        assert rig.frequency(2) == pytest.approx(40, rel=0.02)


def test_a_short_that_creeps_through_the_limit_is_still_named_a_short():
    with running() as rig:
        for current in (0.018, 0.03):
            rig.virtual.plant.sensors[0].forced_current = current
            rig.run(0.01)
        assert [block.fault for block in rig.blocks[-2:]] == [protocol.OVER_PRESSURE, protocol.PRESSURE_SHORT]


@pytest.mark.parametrize("first", [None, "valve-seized"])
def test_a_stuck_rv_drops_the_pump(first):
    with running() as rig:
        rig.injector.plan("rv-stuck", 0)
        rig.injector.plan(first, 0) if first else rig.ask(protocol.STOP)
        rig.run(0.4)
        assert rig.virtual.plant.supply.pump_enabled
        assert rig.truth.blocks[-1].pressure.max() > 3e6
        rig.run(0.3)
        assert (rig.blocks[-1].fault, rig.virtual.plant.supply.pump_enabled) == (protocol.RV_STUCK, False)
        assert rig.ask(protocol.CLEAR).result == protocol.FAULTED
        rig.run(1)
        assert rig.truth.is_at_rest()
        assert rig.virtual.plant.supply.delivery < 0.01 * LPM


@pytest.mark.parametrize("name", ["estop", "pressure-wire-break", "displacement-short", "pressure-frozen"])
def test_a_fault_latches_until_its_cause_is_gone_and_it_is_cleared(name):
    with running() as rig:
        rig.injector.plan(name, 0)
        rig.run(1.5)
        assert rig.ask(protocol.CLEAR).result == protocol.FAULTED
        rig.injector.repair(name)
        rig.run(0.5)
        rig.start()  # a new connection changes nothing
        assert rig.ask(protocol.HOLD, protocol.FLOW, 6000).result == protocol.FAULTED
        assert rig.virtual.plant.supply.pump_enabled == (name != "estop")
        assert rig.ask(protocol.CLEAR).result == protocol.DONE
        rig.run(0.5)
        assert rig.truth.cut_at < 1.5
        rig.hold(protocol.FLOW, 6000)
        rig.run(1.5)
        assert rig.frequency(0.5) == pytest.approx(57.2, rel=0.01)


def test_the_limits_come_from_the_stand():
    with running(stand={"limits.pressure": 11e6, "limits.stall_time": 0.3}) as rig:
        rig.injector.plan("valve-stuck-open", 0)
        rig.run(0.35)
        assert rig.blocks[-1].fault == protocol.VALVE_STUCK_OPEN
    with running(stand={"limits.stroke": 1.5e-3}) as rig:
        assert rig.blocks[-1].fault == protocol.OVERSTROKE


@pytest.mark.parametrize("polarity", ["normal", "inverted"])
@pytest.mark.parametrize(("pin", "reaction"), [("auto", 0.17), ("none", 0.51)])
def test_the_time_out_cuts_a_hung_firmwares_pwm_before_the_watchdog_does(polarity, pin, reaction):
    with running(stand={"board.heartbeat_pin": pin, "rv.polarity": polarity}) as rig:
        hung_at = rig.virtual.time
        rig.injector.plan("firmware-hang", 0)
        rig.run(1.5)
        assert rig.truth.cut_at - hung_at == pytest.approx(reaction, abs=0.011)
        assert rig.truth.is_at_rest()


def test_the_time_out_drops_a_hung_firmwares_pump_and_holds_it_through_an_ordinary_fault():
    with running() as rig:
        supply, closed = rig.virtual.plant.supply, []
        rig.virtual.plant.observers.append(lambda _: closed.append(supply.pump_enabled))
        rig.injector.plan("pressure-wire-break", 0)
        rig.run(0.6)
        assert rig.ask(protocol.END).fault == protocol.PRESSURE_WIRE_BREAK
        rig.run(0.3)
        rig.injector.plan("firmware-hang", 0)
        rig.run(0.15)
        assert all(closed)
        rig.run(0.04)
        assert rig.virtual.firmware.outputs.pump
        assert not supply.pump_enabled


def test_the_time_out_cuts_a_pwm_pin_that_sticks_at_a_fault(monkeypatch):
    with running() as rig:
        time_out, stuck = (
            rig.virtual._heartbeat_timeout,
            rig.virtual.firmware.outputs.pwm / protocol.FULL_DUTY,
        )
        gate = time_out.gate
        monkeypatch.setattr(time_out, "gate", lambda _, *others: gate(stuck, *others))
        rig.injector.plan("displacement-wire-break", 0)
        rig.run(0.4)
        assert rig.truth.current[-1] > 0
        rig.run(0.4)
        assert (rig.truth.current[-1], rig.virtual.plant.supply.pump_enabled) == (0, False)
        rig.run(2)
        assert rig.truth.is_at_rest()


@pytest.mark.parametrize(("heating", "fault"), [(80.0, 0), (0.0, protocol.VALVE_STUCK_OPEN)])
def test_a_hot_coil_is_no_stuck_generator_if_the_board_is_told_of_it(heating, fault):
    with Rig(stand={"rv.coil_heating": heating, "hidden.coil_warmth": 80.0}) as rig:
        rig.start(1000).hold(protocol.FLOW, 1000)
        rig.run(1.6)
        assert (len(rig.truth.openings), rig.blocks[-1].fault) == (0, fault)


def test_a_hot_coil_holds_a_frequency_and_a_stuck_generator_still_trips():
    with running(stand={"rv.coil_heating": 80.0, "hidden.coil_warmth": 80.0}) as rig:
        rig.run(1)
        assert rig.frequency(0.5) == pytest.approx(40, rel=0.01)
        rig.injector.plan("valve-stuck-open", 0)
        rig.run(1.25)
        assert rig.blocks[-1].fault == protocol.VALVE_STUCK_OPEN


@pytest.mark.parametrize("name", ["board-reset", "firmware-hang"])
def test_after_a_reset_a_repeated_setpoint_resumes_nothing(name):
    with running() as rig:
        rig.injector.plan(name, 0)
        for _ in range(20):
            rig.send(protocol.HOLD, protocol.FLOW, 6000)
            rig.run(0.1)
        assert rig.replies[-1].result == protocol.NOT_GREETED
        assert rig.truth.cut_at < 1.6


JUNK = [
    b"AT\r\nATE0\r\nAT+CGMI\r\n~~\x00\xf0",
    b'Traceback (most recent call last):\r\n  File "main.py", line 3\r\nOSError: 5\r\n>>> ',
    *(b"#" + b"0" * (length - 2) + b"\n" for length in (63, 64, 65)),
    b"#" + b"f" * 5000 + b"\n",
    bytes(range(256)) * 8,
]


@pytest.mark.parametrize("junk", JUNK, ids=range(len(JUNK)))
def test_junk_moves_nothing_blocks_nothing_and_is_no_keep_alive(junk):
    with running() as rig:
        half = rig.send(protocol.STATUS)[:9]
        rig.run(0.01)
        replies, rig.answering, since = len(rig.replies), False, rig.virtual.time
        for _ in range(20):
            rig.virtual.receive(junk + half)
            rig.run(0.05)
        assert len(rig.replies) == replies
        assert 0.5 < rig.truth.cut_at - since < 0.7
        assert np.diff([block.first for block in rig.blocks]).max() == 100
        assert rig.ask(protocol.STATUS).fault == protocol.LINK_LOST
