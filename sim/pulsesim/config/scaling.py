"""How pressure and displacement appear as currents or voltages, and as counts, by the data sheets."""

import math
from dataclasses import dataclass
from typing import TypeVar

from ..arrays import Floats
from .sensor_output import Output
from .stand import Setup

FULL_COUNT = 65536  # counts are 16 bits wide, whatever the ADC's own width

Signal = TypeVar("Signal", float, Floats)


@dataclass(frozen=True)
class Scale:
    """value = gain · count + offset, in SI. The gain is negative for a gap that closes."""

    gain: float
    offset: float
    amperes_per_count: float  # of a loop, or else 0
    volts_per_count: float = 0.0  # at a sensor that gives a voltage, or else 0

    @property
    def per_count(self) -> float:
        """Of the sensor's output, whichever it is."""
        return self.amperes_per_count or self.volts_per_count

    @property
    def present(self) -> bool:
        return self.gain != 0

    def value(self, count: Signal) -> Signal:
        return self.gain * count + self.offset

    def count(self, value: Signal) -> Signal:
        return (value - self.offset) / self.gain


NO_SENSOR = Scale(0.0, 0.0, 0.0)  # reads 0, whatever its input picks up


def scale_of(output: Output, at_low: float, at_high: float, reference: float) -> Scale:
    """For a sensor that gives the ends of its output at these two values."""
    per_count = reference / output.to_adc / FULL_COUNT
    slope = (at_high - at_low) / output.span
    units = (per_count, 0.0) if output.is_loop else (0.0, per_count)
    return Scale(slope * per_count, at_low - slope * output.low, *units)


def pressure_scale(setup: Setup) -> Scale:
    """From counts to Pa, by the data sheet."""
    sensor = setup.pressure_sensor
    return scale_of(sensor.signal, 0.0, sensor.range, setup.adc.reference)


def displacement_scale(setup: Setup) -> Scale:
    """From counts to the cutter's displacement in m, by the data sheet, or `NO_SENSOR`."""
    sensor = setup.displacement_sensor
    return scale_of(sensor.signal, *sensor.ends, setup.adc.reference) if sensor.present else NO_SENSOR


def third_scale(setup: Setup) -> Scale:
    """Into the sensor's own unit."""
    return scale_of(setup.third_sensor.signal, *setup.third_sensor.ends, setup.adc.reference)


def time_constants(setup: Setup) -> tuple[float, float]:
    """Of the pressure sensor and of the displacement sensor."""
    return setup.pressure_sensor.lag, 1 / (2 * math.pi * setup.displacement_sensor.bandwidth)
