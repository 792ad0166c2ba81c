"""How schemes are found, and what each one with two stages must do. A new scheme joins these tests by itself."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from balances import assert_a_cycle_balances
from pulsefw import protocol
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import SCHEMES, THESIS_SCHEMES, reference
from pulsesim.drive.catalogue import SCHEME_CLASSES, by_name, gathered
from pulsesim.drive.common import Common
from pulsesim.drive.schemes.single_stage import PlainPoppet, TwoSeats
from pulsesim.parameters import flatten
from pulsesim.units import LPM
from pulsesim.virtual.faults import Injector
from rig import Rig

DRIVES = {name: reference(name) for name in SCHEMES if name not in THESIS_SCHEMES}
two_stage = pytest.mark.parametrize("name", [name for name, drive in DRIVES.items() if drive.has("head")])


@dataclass(frozen=True)
class Ball:
    diameter: float = 0.01


def test_a_new_class_brings_its_name_and_its_sections():
    @dataclass(frozen=True)
    class Sections(Common):
        marble: Ball = Ball()

    class Marble(TwoSeats):
        drive: Sections
        names = ("marble",)

    found = by_name([Marble, *SCHEME_CLASSES.values()])
    assert list(found) == [*SCHEMES, "marble"]
    assert {"marble.diameter", "striker.mass", "oil.air"} <= flatten(gathered(found.values())()).keys()


def test_a_name_or_a_section_that_is_taken_is_refused():
    @dataclass(frozen=True)
    class Sections(Common):
        vent: Ball = Ball()

    class Twin(TwoSeats):
        drive: Sections
        names = ("poppet",)

    with pytest.raises(TypeError, match='both named "poppet"'):
        by_name([PlainPoppet, Twin])
    with pytest.raises(TypeError, match=r"both add \[vent\]"):
        gathered([*SCHEME_CLASSES.values(), Twin])


@pytest.mark.parametrize("name", DRIVES)
def test_its_advice_names_keys_that_it_uses_and_it_can_go_to_another_core(name):
    drive, scheme = DRIVES[name], DRIVES[name].scheme
    named = {scheme.screw, *scheme.defaults, *(key for keys in scheme.remedies.values() for key in keys)}
    assert named <= drive.values().keys()
    assert ("idle" in scheme.remedies) == bool(scheme.main_stage)
    assert pickle.loads(pickle.dumps(drive)) == drive


@two_stage
def test_it_pulses_faster_with_more_flow_and_a_halved_step_changes_little(name):
    cycles = [steady_cycle(DRIVES[name], flow * LPM, fast=True) for flow in (1, 3, 6, 9, 12, 15)]
    assert {cycle.regime for cycle in cycles} == {"regular"}
    assert np.all(np.diff([cycle.frequency for cycle in cycles]) > 0)
    finer = steady_cycle(DRIVES[name], 9 * LPM, 0.5, fast=True)
    assert (cycles[3].frequency, cycles[3].stroke) == pytest.approx((finer.frequency, finer.stroke), rel=1e-3)


@two_stage
def test_a_cycles_oil_and_energy_are_accounted_for(name):
    assert_a_cycle_balances(DRIVES[name], 12 * LPM, interval=2e-7)


@two_stage
def test_the_firmware_holds_the_frequency_and_guards_the_pump(name):
    with Rig(flatten(DRIVES[name])) as rig:
        rig.start().hold(protocol.FREQUENCY, 40_000)
        rig.run(2.5)
        assert not rig.blocks[-1].fault
        assert rig.frequency(0.5) == pytest.approx(40, rel=0.01)
        assert len(rig.pulses()[0]) == pytest.approx(len(rig.truth.openings), abs=1)
        Injector(rig.virtual.plant, rig.virtual).plan("valve-seized", 0)
        rig.run(0.15 if DRIVES[name].has("second_head") else 0.1)
        assert rig.blocks[-1].fault == protocol.OVER_PRESSURE
