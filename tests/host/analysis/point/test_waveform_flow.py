"""The flow from the waveforms, against the model's true flow."""

import numpy as np
import pytest

from pulsesim.config.scaling import displacement_scale, pressure_scale, time_constants
from pulsesim.config.stand import Setup
from pulsesim.drive import reference
from pulsesim.parameters import with_values
from pulsesim.plant.plant import Plant
from pulsesim.units import LPM
from pulsestand._analysis.point.waveform_flow import waveform_flow
from pulsestand._analysis.pulses.finder import find_segments
from pulsestand._basics.samples import Trace

THESIS = reference("poppet")


def sampled(flow, drive=THESIS, rough=-1, rate=10_000):
    """A trace, its cycles' starts and periods, and the true flow."""
    setup = with_values(Setup(), {"hidden.rough": rough})
    plant = Plant(drive, setup, rough + 1)
    duty = plant.true_setup.duty_for(flow * LPM)
    plant.supply.bleed = plant.true_setup.bleed(duty)
    duty = min(duty + plant.true_setup.rv.hysteresis / 2, 1)
    plant.step(duty, rate // 5, rate)
    counts = plant.step(duty, int(rate * (0.4 + 1 / flow)), rate).counts.astype(float)
    pressure, position = (
        pressure_scale(setup).value(counts[:, 0]),
        displacement_scale(setup).value(counts[:, 1]),
    )
    pulses = find_segments(pressure).longest
    trace = Trace(np.arange(len(counts)) / rate, pressure, position)
    return trace, pulses.starts / rate, pulses.periods / rate, plant.supply.delivery - plant.supply.bleed


def found(trace, starts, periods, drive=THESIS):
    return waveform_flow(trace, starts, periods, drive.head.area, time_constants(Setup()))


@pytest.mark.parametrize("model", ["thesis", "cavity"])
def test_it_answers_from_10_to_100_hz_and_its_interval_covers_the_truth(model):
    errors = []
    for rough in (-1, 20, 21, 22):
        for flow in (1.2, 4, 9, 11):
            *signals, truth = sampled(flow, reference("poppet", model), rough)
            result = found(*signals)
            assert abs(result.flow - truth) < result.uncertainty < 0.12 * truth
            errors.append(result.flow / truth - 1)
    assert np.sqrt(np.mean(np.square(errors))) < 0.02


def test_it_finds_the_chambers_compliance():
    assert found(*sampled(3)[:3]).compliance == pytest.approx(THESIS.compliance, rel=0.03)


@pytest.mark.parametrize(
    ("keys", "silent_at"),
    [
        ({"head.travel": 1e-3}, ()),
        ({"head.preload": 0.0}, (2,)),
        ({"head.preload": 4.2e-3}, (2, 6)),
        ({"oil.air": 0.01}, ()),
        ({"line.length": 1.5}, ()),
        ({"chamber.volume": 400e-6}, ()),
    ],
    ids=str,
)
def test_on_an_awkward_drive_it_is_right_or_known_to_be_silent(keys, silent_at):
    for flow in (2, 6):
        *signals, truth = sampled(flow, with_values(THESIS, keys))
        result = found(*signals)
        if flow in silent_at:
            assert result is None
        else:
            assert abs(result.flow - truth) < result.uncertainty


def test_it_declines_where_it_cannot_know():
    inlet = reference("inlet")
    assert found(*sampled(4, inlet)[:3], inlet) is None
    assert found(*sampled(8, rate=1000)[:3]) is None
    assert found(*sampled(4, with_values(THESIS, {"head.travel": 0.05e-3}))[:3]) is None
    trace, starts, periods, _ = sampled(4)
    assert found(trace, starts, periods * np.resize([1, 0.7, 1], len(periods))) is None
    assert found(trace, starts[:1], periods[:1]) is None
    noise = np.random.default_rng(0).normal(0, 1e-3, len(trace.time))
    for position in (0 * noise, noise, noise * np.nan, -trace.displacement, trace.displacement.clip(0, 1e-3)):
        assert found(Trace(trace.time, trace.pressure, position), starts, periods) is None
