"""The guard off the reference stand: flooded generators, noise, offsets and slow valves."""

import pytest

import pulsestand
from pulsefw import protocol
from pulsesim.config.stand import Setup
from pulsesim.parameters import with_values
from pulsesim.plant.supply import Supply
from pulsesim.units import LPM
from pulsesim.virtual.faults import Injector
from pulsestand._stand.link.faults import CODES
from pulsestand._stand.stand import station_of
from reactions import EXPECTED
from rig import Rig

SMALL = {"chamber.volume": 30e-6}


def flood_and_stick(rig):
    rig.start().hold(protocol.DUTY, protocol.FULL_DUTY)
    rig.run(2)
    assert rig.truth.openings[-1] < rig.virtual.time - 0.5
    Injector(rig.virtual.plant, rig.virtual).plan("rv-stuck", 0)
    rig.run(0.02)


def test_stop_raises_when_rv_sticks_on_a_flooded_generator():
    with pulsestand.connect("sim", overrides={"chamber.volume": "30 cm^3"}) as stand:
        stand.hold_duty(1.0)
        list(stand.stream(2))
        station_of(stand).injector.plan("rv-stuck", 0)
        with pytest.raises(pulsestand.StandFault, match="STOP THE PUMP"):
            stand.stop()
        assert not station_of(stand).plant.supply.pump_enabled


def test_a_new_connection_does_not_make_the_board_forget_its_cut():
    with Rig(SMALL) as rig:
        flood_and_stick(rig)
        rig.start(2000)
        rig.run(0.75)
        assert rig.blocks[-1].fault == protocol.RV_STUCK
        assert not rig.virtual.plant.supply.pump_enabled


def test_a_cleared_stuck_rv_trips_again_when_the_pump_is_back():
    with Rig(SMALL) as rig:
        flood_and_stick(rig)
        rig.ask(protocol.STOP)
        rig.run(1)
        sensor = rig.virtual.plant.sensors[0]
        sensor.applied = 0.0  # the trapped pressure is let off
        rig.run(5)
        assert rig.ask(protocol.CLEAR).result == protocol.DONE
        sensor.applied = None
        rig.run(1)
        assert rig.blocks[-1].fault == protocol.RV_STUCK


def test_a_hand_pump_after_a_run_is_no_stuck_rv():
    with Rig() as rig:
        rig.start().hold(protocol.FREQUENCY, 40_000)
        rig.run(1)
        rig.ask(protocol.STOP)
        rig.run(4)
        rig.virtual.plant.sensors[0].applied = 8e6
        rig.run(3)
        assert not any(block.fault for block in rig.blocks)


@pytest.mark.parametrize(
    ("told", "true"),
    [({}, {"rv.lag": 0.15}), ({"rv.lag": 0.5}, {}), ({"hidden.pressure_offset": 1.5e6}, {})],
)
def test_a_slow_valve_or_an_offset_is_no_stuck_rv(told, true):
    with Rig(SMALL, told) as rig:
        rig.virtual.plant.supply = Supply(with_values(Setup(), told | true))
        rig.start().run(0.3)
        rig.hold(protocol.DUTY, protocol.FULL_DUTY)
        rig.run(3)
        rig.ask(protocol.STOP)
        rig.run(5)
        assert not any(block.fault for block in rig.blocks)


@pytest.mark.parametrize("rate", [1000, 10_000, 100_000])
@pytest.mark.parametrize("noise", [5, 5.5, 15])
def test_noise_neither_trips_nor_delays_a_frozen_sensor(noise, rate):
    with Rig(stand={"adc.noise": noise}, seed=1) as rig:
        rig.start(rate).hold(protocol.DUTY, 0.2 * protocol.FULL_DUTY)
        rig.run(6)
        rig.hold(protocol.FREQUENCY, 40_000)
        rig.run(1.5)
        assert not any(block.fault for block in rig.blocks)
        since = rig.virtual.time
        Injector(rig.virtual.plant, rig.virtual).plan("pressure-frozen", 0)
        rig.run(1)
        assert rig.blocks[-1].fault == protocol.PRESSURE_FROZEN
    assert rig.truth.cut_at - since <= 0.4


@pytest.mark.parametrize("name", EXPECTED)
def test_each_fault_trips_on_a_rough_stand(name):
    seed = list(EXPECTED).index(name)
    with Rig(stand={"hidden.rough": seed}, seed=seed) as rig:
        injector = Injector(rig.virtual.plant, rig.virtual)
        rig.start().hold(protocol.DUTY, rig.virtual.plant.true_setup.duty_for(5 * LPM) * protocol.FULL_DUTY)
        rig.run(1.5)
        assert not rig.blocks[-1].fault
        injector.plan(name, 0)
        rig.run(2.5)
        injector.repair("link-lost")
        assert CODES.get(rig.ask(protocol.STATUS).fault) == EXPECTED[name][0]
    assert rig.truth.is_at_rest()
