"""The board's pulses against the model's own opening times."""

import numpy as np
import pytest

from pulsefw import protocol
from pulsefw.detector import Detector
from pulsesim.config.scaling import displacement_scale, pressure_scale
from pulsesim.config.stand import Setup
from pulsesim.units import LPM
from rig import Rig

# A stiffer preload and a larger pump take the drive to 150 Hz.
FAST = {"drive": {"head.preload": 3.2e-3}, "stand": {"pump.flow": 17 * LPM}}


@pytest.mark.parametrize(
    ("rate", "tolerance"), [(10_000, 0.001), (1000, 0.005), (100_000, 0.001), (2345, 0.005)]
)
@pytest.mark.parametrize("frequency", [5, 10, 30, 60, 100, 125, 150])
def test_each_opening_gives_one_pulse(frequency, rate, tolerance):
    with Rig(**(FAST if frequency > 125 else {})) as rig:
        rig.start(rate).hold(protocol.FREQUENCY, frequency * 1000)
        rig.run(4)
        edges, cycles = rig.pulses()
        openings = rig.truth.openings
        assert rig.frequency(1) == pytest.approx(frequency, rel=0.02)
    assert len(openings) - len(edges) in (0, 1)  # the last fall may be still to come
    openings = openings[: len(edges)]
    assert (edges - openings).min() > -1 / rate
    assert (edges - openings).max() < 2.5e-3
    settled = edges > 2
    measured = rate * protocol.TICKS / cycles["period"][settled][1:].mean()
    assert measured == pytest.approx(1 / np.diff(openings[settled]).mean(), rel=tolerance)


def test_the_timing_is_finer_than_a_sample():
    with Rig() as rig:
        rig.start(2000).hold(protocol.FREQUENCY, 37_000)
        rig.run(3)
        edges, _ = rig.pulses()
        delay = (edges - rig.truth.openings[: len(edges)])[20:] * 2000
    assert delay.std() < 0.15  # whole samples would give 0.29


def test_a_cycle_holds_the_extremes_of_its_samples(interpreter):
    with Rig() as rig:
        rig.start().hold(protocol.FLOW, 6000)
        rig.run(1)
        edges, cycles = rig.pulses()
    counts = np.concatenate([block.counts for block in rig.blocks])
    bounds = np.floor((edges - rig.started_at) * rig.rate + 1e-6).astype(int)
    for start, end, cycle in zip(bounds[5:], bounds[6:], cycles[6:], strict=False):
        pressure, position = counts[start : end + 1].T
        assert (cycle["p_max"], cycle["p_min"]) == (pressure.max(), pressure.min())
        assert (cycle["x_max"], cycle["x_min"]) == (position.max(), position.min())
    assert pressure_scale(Setup()).value(float(cycle["p_max"])) == pytest.approx(10e6, rel=0.03)
    stroke = displacement_scale(Setup()).gain * (int(cycle["x_max"]) - int(cycle["x_min"]))
    assert stroke == pytest.approx(1.91e-3, rel=0.04)


@pytest.mark.parametrize("duty", [0, 0.28])
def test_noise_hum_and_ripple_give_no_pulses(duty):
    with Rig(stand={"adc.noise": 8.0, "adc.hum": 10.0, "pump.ripple": 0.1}) as rig:
        rig.start().hold(protocol.DUTY, duty * protocol.FULL_DUTY)
        rig.run(10)
        assert len(rig.pulses()[0]) == 0


def detect(pressure, detector):
    samples = np.column_stack([pressure, pressure]).astype(np.uint16)
    return [detector.run(memoryview(block.ravel()), 100, 2) for block in samples.reshape(-1, 100, 2)]


def test_the_thresholds_follow_pulses_that_shrink_at_once():
    saw = np.arange(20_000) % 200 / 200
    found = detect(np.concatenate([10_000 + 30_000 * saw, 12_000 + 5000 * saw]), Detector(2000))
    assert sum(found[:201]) == 100
    assert sum(found[250:]) == 75


def test_no_period_spans_an_interruption():
    detector = Detector(2000)
    saw = 10_000 + 30_000 * ((np.arange(1000) + 50) % 100 / 100)
    detect(saw, detector)
    assert detector.timed == 1
    detector.interrupt()
    assert detect(saw[:100], detector) == [1]
    assert (detector.timed, detector.cycles[0], detector.cycles[1]) == (0, 0, 0)
