"""The model goes on without a jump while its keys change, and the holder's mode is what its equation says."""

import numpy as np
import pytest

from pulsesim.config.stand import Setup
from pulsesim.drive import reference
from pulsesim.drive.sections import Holder
from pulsesim.parameters import with_values
from pulsesim.plant.holder import HolderMode
from pulsesim.plant.plant import Plant
from pulsesim.units import LPM
from pulsesim.virtual.faults import Injector
from rig import Truth


def pressures(model, change):
    plant = Plant(with_values(reference("poppet", model), {"line.length": 1.0}), Setup())
    truth, injector = Truth(plant), Injector(plant, None)
    if change:
        injector.change(change, 0.3, 0.1)
    for _ in range(45):
        plant.step(0.55, 100, 10_000)
    return truth.pressure


@pytest.mark.parametrize("model", ["cavity", "thesis"])
def test_a_tiny_change_of_the_oil_leaves_the_waves_in_a_hose(model):
    unchanged, changed = pressures(model, {}), pressures(model, {"oil.temperature": 40.001})
    assert np.ptp(unchanged[3000:]) > 5e6
    assert 0 < np.quantile(abs(changed - unchanged), 0.99) < 0.02e6


def test_the_pumps_ripple_keeps_its_phase():
    plant = Plant(reference("poppet"), with_values(Setup(), {"pump.ripple": 0.2}))
    for _ in range(7):
        plant.step(0, 100, 10_000)
    before = plant.supply.flows(0, plant.time - 1e-6, 1e-6, 1)[0]
    plant.change({"pump.ripple_frequency": 333.0})
    assert plant.supply.flows(0, plant.time, 1e-6, 1)[0] == pytest.approx(before, rel=1e-3)


def test_a_change_starts_from_a_rough_stands_truth_and_outlasts_a_fault_and_the_screw():
    plant = Plant(reference("poppet", "cavity"), with_values(Setup(), {"hidden.rough": 3}))
    injector, hidden, pump = (
        Injector(plant, None),
        plant.hydraulics.drive.oil.temperature,
        plant.true_setup.pump.flow,
    )
    injector.plan("overstroke", 0)
    injector.change({"oil.temperature": 90.0, "pump.flow": pump - 2 * LPM}, 0, 0.2)
    for _ in range(10):
        plant.step(0, 100, 10_000)
    assert (plant.hydraulics.drive.oil.temperature, plant.hydraulics.drive.head.stiffness) == pytest.approx(
        ((hidden + 90) / 2, 0)
    )
    injector.repair("overstroke")
    plant.adjust(with_values(plant.drive, {"poppet.preload": 2.5e-3}))
    for _ in range(100):
        plant.step(0, 100, 10_000)
    assert (plant.hydraulics.drive.oil.temperature, plant.supply.delivery) == pytest.approx(
        (90, pump - 2 * LPM), rel=1e-4
    )


@pytest.mark.parametrize("frequency", [50, 190, 200, 420])
def test_the_holder_answers_a_sine_as_its_transfer_function_says(frequency):
    holder, mode, time = Holder(200.0, 0.04, 0.3), HolderMode(), np.arange(1, 20_001) * 5e-5
    wave = np.exp(2j * np.pi * frequency * time)
    seen = np.concatenate([mode.seen(holder, part, 5e-5) for part in np.split(wave.imag, 100)])
    ratio = frequency / 200
    expected = wave * (1 + 0.3 * ratio**2 / (1 - ratio**2 + 0.08j * ratio))
    assert seen[-2000:] == pytest.approx(expected.imag[-2000:], abs=0.003)
