"""The guard with other sensors, and on the worst converter that each board may have."""

import pytest

from pulsefw import protocol
from pulsesim.config.chips import CHIPS
from pulsesim.virtual.faults import Injector
from pulsestand._stand.link.faults import CODES
from rig import Rig

CLOSES = {"displacement_sensor.direction": "closes", "displacement_sensor.rest_gap": 4.5e-3}
NONE = {"displacement_sensor.output": "none"}


def both(output):
    return {"pressure_sensor.output": output, "displacement_sensor.output": output}


def worst(rig, chip, sign):
    errors = CHIPS[chip].errors
    rig.virtual.plant.converter.miscalibrate(errors.gain[sign > 0], *[sign * errors.offset] * 2)


def pulsing(rig):
    rig.start().hold(protocol.FREQUENCY, 40_000)
    rig.run(1)
    assert not rig.blocks[-1].fault


def injected(rig, name, seconds):
    """The code, and how long RV kept its current."""
    since = rig.virtual.time
    Injector(rig.virtual.plant, rig.virtual).plan(name, 0)
    rig.run(seconds)
    fault = rig.blocks[-1].fault
    return CODES.get(fault), rig.truth.cut_at - since if fault else None


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("chip", ["rp2040", "esp32"])
@pytest.mark.parametrize("output", ["4-20", "0.5-4.5 V", "1-5 V"])
def test_a_sound_sensor_is_sound_at_both_ends_and_a_broken_one_trips(output, chip, sign):
    with Rig(stand=both(output) | {"hidden.converter": chip}) as rig:
        worst(rig, chip, sign)
        rig.start().hold(protocol.DUTY, 1000)
        sensors = rig.virtual.plant.sensors
        # Driven past their ranges. The top is then over the limits, but it is no short.
        for beyond, allowed in ((-1, set()), (1, {"over-pressure", "overstroke"})):
            sensors[0].applied, sensors[1].applied = beyond * 30e6, beyond * 10e-3
            for _ in range(20):
                causes = rig.ask(protocol.STATUS).causes
                assert {code for fault, code in CODES.items() if causes >> fault & 1} <= allowed
        sensors[0].applied = sensors[1].applied = None
        injector = Injector(rig.virtual.plant, rig.virtual)
        for name in (
            "pressure-wire-break",
            "pressure-short",
            "displacement-wire-break",
            "displacement-short",
        ):
            rig.run(0.3)
            assert rig.ask(protocol.CLEAR).result == protocol.DONE
            rig.hold(protocol.DUTY, 1000)
            rig.run(0.05)
            injector.plan(name, 0)
            rig.run(0.01)
            assert CODES.get(rig.blocks[-1].fault) == name
            injector.repair(name)


@pytest.mark.parametrize(
    ("name", "longest"),
    [
        ("overstroke", 0.1),
        ("displacement-wire-break", 0.01),
        ("displacement-short", 0.01),
        ("pressure-frozen", 0.4),
    ],
)
def test_a_gap_that_closes_is_guarded(name, longest):
    with Rig(stand=CLOSES) as rig:
        pulsing(rig)
        code, reaction = injected(rig, name, 0.5)
    assert code == name
    assert reaction <= longest + 1e-6


def test_a_chip_that_reads_low_does_not_take_a_low_pressure_for_none():
    with Rig(stand={"hidden.converter": "esp32"}) as rig:
        worst(rig, "esp32", -1)
        pulsing(rig)
        rig.virtual.plant.sensors[0].applied, rig.virtual.plant.sensors[1].applied = (
            1.3e6,
            0.0,
        )  # as if flooded
        rig.hold(protocol.DUTY, protocol.FULL_DUTY)
        rig.run(2)
        assert not rig.blocks[-1].fault


def test_a_closing_gaps_wire_that_breaks_through_the_limit_is_still_named_a_break():
    with Rig(stand=CLOSES) as rig:
        pulsing(rig)
        for current in (0.005, 0.0):
            rig.virtual.plant.sensors[1].forced_current = current
            rig.run(0.01)
    assert [CODES[block.fault] for block in rig.blocks[-2:]] == ["overstroke", "displacement-wire-break"]


def test_a_floating_input_trips_nothing_and_the_pressure_is_still_guarded():
    with Rig(stand=NONE) as rig:
        pulsing(rig)
        assert (rig.truth.counts[:, 1].min(), rig.truth.counts[:, 1].max()) == (0, 65520)
        assert injected(rig, "valve-seized", 0.2)[0] == "over-pressure"


@pytest.mark.parametrize("chip", ["auto", "esp32"])
@pytest.mark.parametrize(
    ("other", "code", "longest"), [({}, "pressure-frozen", 0.4), (NONE, "valve-stuck-open", 1.21)]
)
def test_without_a_live_zero_a_broken_wire_still_ends_the_run(chip, other, code, longest):
    with Rig(stand=both("0-10 V") | other | {"hidden.converter": chip}) as rig:
        pulsing(rig)
        found, reaction = injected(rig, "pressure-wire-break", 1.5)
    assert found == code
    assert reaction <= longest + 1e-6
