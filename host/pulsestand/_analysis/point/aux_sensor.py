"""What a named third sensor reads, and whether that can be used."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsesim.arrays import Floats
from pulsesim.config.adc_errors import errors_of, sound_counts
from pulsesim.config.aux_sensor import ThirdSensor
from pulsesim.config.scaling import third_scale
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import specs
from pulsesim.wording import Text, figures, joined, tr, unit_symbol

from ..._basics.notices import Notice, notice
from ..._basics.samples import RawBlock
from ..signals.estimate import Estimate, estimate
from ..signals.instruments import Instruments

_AT_THE_END = 0.01  # of the span
_MEASUREMENTS = 9


class ThirdReading(NamedTuple):
    value: Estimate | None = None  # in its own unit
    flow: Estimate | None = None
    temperature: float | None = None
    trouble: Notice | None = None  # why it has no value


def third_values(counts: NDArray[np.uint16], setup: Setup) -> Floats:
    """In the sensor's own unit, and NaN while its wire is broken."""
    return np.where(counts < _broken_under(setup), np.nan, third_scale(setup).value(counts.astype(float)))


def _broken_under(setup: Setup) -> float:
    return sound_counts(setup.third_sensor.signal, setup, errors_of(setup))[0]


def _trouble(means: Floats, setup: Setup) -> Notice | None:
    """What is wrong with these mean counts."""
    sensor, levels = setup.third_sensor, means * third_scale(setup).per_count
    output = sensor.signal
    if means.min() < _broken_under(setup):
        return notice("third.too_low", name=sensor.name, output=output)
    if levels.max() > output.high or levels.min() < output.low - _AT_THE_END * output.span:
        low, high = map(figures, sensor.range.split(" to "))
        span = tr("{low} to {high}", low=low, high=high)
        return notice("third.out_of_range", name=sensor.name, range=_with_unit(span, sensor))
    return None


def in_words(value: Estimate, sensor: ThirdSensor) -> str:
    """The sensor's name and reading, and what that is taken for."""
    reading = _with_unit(figures(f"{value.mean:.4g} ± {value.uncertainty:.2g}"), sensor)
    if sensor.measures == "flow":
        return tr("{name}: {reading}, taken for the drive's flow", name=sensor.name, reading=reading)
    if sensor.measures == "temperature":
        return tr("{name}: {reading}, taken for the oil's temperature", name=sensor.name, reading=reading)
    return joined([sensor.name, reading], ": ")


def _with_unit(numbers: str, sensor: ThirdSensor) -> Text:
    return joined(filter(None, (numbers, unit_symbol(sensor.unit))))


def read_third(blocks: Sequence[RawBlock], instruments: Instruments, pulsing: bool) -> ThirdReading:
    """The mean reading over these blocks, or why it cannot be used. Empty without a named sensor."""
    setup, sensor = instruments.setup, instruments.setup.third_sensor
    if not sensor.name or blocks[0].counts.shape[1] < 3:
        return ThirdReading()
    means = np.resize([block.counts[:, 2].mean() for block in blocks], max(len(blocks), 2))
    if trouble := _trouble(means, setup):
        return ThirdReading(trouble=trouble)
    readings = third_scale(setup).value(means)
    value = estimate(
        [float(part.mean()) for part in np.array_split(readings, min(_MEASUREMENTS, len(readings)))],
        instruments.third_error(float(readings.mean())),
    )
    (size, zero), (start, end) = sensor.conversion, sensor.ends
    known = Estimate(
        (value.mean - zero) * size,
        value.std * size,
        value.count,
        value.random * size,
        value.instrument * size,
    )
    doubt, oil = "", specs(Drive())["oil.temperature"]
    if sensor.measures == "flow" and known.mean <= known.uncertainty:
        doubt = "third.no_flow" if pulsing else ""
    elif sensor.measures != "none" and not sensor.signal.live_zero:
        doubt = "third.no_output" if np.min((readings - start) / (end - start)) < _AT_THE_END else ""
    if sensor.measures == "temperature" and not oil.low <= known.mean <= oil.high:
        doubt = "third.temperature"
    if doubt:
        return ThirdReading(trouble=notice(doubt, name=sensor.name, low=oil.low, high=oil.high))
    return ThirdReading(
        value,
        known if sensor.measures == "flow" else None,
        known.mean if sensor.measures == "temperature" else None,
    )
