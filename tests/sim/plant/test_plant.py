"""The stand around the drive."""

import numpy as np
import pytest

from pulsesim.config.scaling import displacement_scale, pressure_scale
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.plant.plant import Plant
from pulsesim.plant.sensors import Converter, Lag
from pulsesim.plant.supply import Supply
from pulsesim.units import LPM


def bleed_after(supply, *currents):
    for current in currents:
        supply.flows(current, 0.0, 0.01, 100)
    return supply.bleed


def test_an_open_rv_leaves_a_low_pressure_and_no_pulses():
    block = Plant(Drive(), Setup()).step(0.0, 5000, 1e4)
    assert len(block.openings) == 0
    assert block.pressure[2500:].mean() == pytest.approx(0.5e6 * (15 / 18) ** 2, rel=0.01)


def test_the_pumps_ripple_shows_in_the_pressure():
    pressure = Plant(Drive(), Setup()).step(0.0, 15000, 1e4).pressure[5000:]
    assert np.argmax(abs(np.fft.rfft(pressure - pressure.mean()))) == 240


def test_the_relief_valve_limits_a_drive_that_never_opens():
    block = Plant(with_values(Drive(), {"poppet.preload": 0.01}), Setup()).step(1.0, 5000, 1e4)
    assert 14e6 < block.pressure.max() < 15.5e6


def test_rv_has_a_dead_band_and_a_lag():
    supply = Supply(Setup())
    assert bleed_after(supply, 0.15) == 18 * LPM
    supply.flows(1.0, 0.0, 0.001, 40)
    assert supply.bleed == pytest.approx(18 * LPM / np.e)


def test_dither_takes_away_rvs_hysteresis():
    def gap(*ending):
        rising, falling = Supply(Setup()), Supply(Setup())
        return bleed_after(rising, 0.0, *ending) - bleed_after(falling, 1.0, *ending)

    assert gap(0.5) == pytest.approx(0.02 * 18 * LPM / 0.85)
    assert gap(0.512, 0.488, 0.5) == pytest.approx(0, abs=1e-9)


def test_an_inverted_rv_is_open_with_the_pin_high():
    plant = Plant(Drive(), with_values(Setup(), {"rv.polarity": "inverted"}))
    assert len(plant.step(1.0, 3000, 1e4).openings) == 0
    assert len(plant.step(0.4, 3000, 1e4).openings) > 5


def test_a_lag_follows_a_step_exponentially():
    response = Lag(0.4e-3)(np.ones(4000), 1e-6)
    assert response[400] == pytest.approx(1 - 1 / np.e, rel=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_sensors_read_slow_signals_within_their_class(seed):
    setup = Setup()
    plant = Plant(with_values(Drive(), {"poppet.preload": 0.01}), setup, seed)
    plant.step(0.5, 10_000, 1e4)
    block = plant.step(0.5, 2000, 1e4)
    pressure, gap = block.counts.mean(axis=0)
    wide_codes = 8 * 16  # the ADC's own error, on top of the sensor's
    for scale, count, truth, error in (
        (pressure_scale(setup), pressure, block.pressure.mean(), 0.005 * 16e6),
        (displacement_scale(setup), gap, block.position.mean(), 0.01 * 5e-3),
    ):
        assert scale.value(count) == pytest.approx(truth, abs=error + wide_codes * scale.gain)


def test_the_adc_has_noise_hum_and_wide_codes():
    time = np.arange(200_000) / 1e4
    codes = (
        Converter(Setup(), np.random.default_rng(0), 0).convert(np.full((len(time), 1), 16000.0), time)[:, 0]
        / 16
    )
    spectrum = abs(np.fft.rfft(codes - codes.mean()))
    assert np.argmax(spectrum) / 20 == 50
    assert codes.std() == pytest.approx(np.sqrt(2**2 + 1 / 2 + 1 / 12), rel=0.03)

    ramp = np.linspace(0, 65535, len(time))[:, None]
    counts = np.bincount(Converter(Setup(), np.random.default_rng(0), 0).convert(ramp, time)[:, 0] // 16)
    assert sorted(np.argsort(counts[5:-5])[-4:] + 5) == [512, 1536, 2560, 3584]


def test_a_seed_repeats():
    first, again, other = (Plant(Drive(), Setup(), seed).step(0.6, 500, 1e4).counts for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
