"""The stand file's sensors and converter."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..parameters import Value, choice, quantity, text
from ..wording import tr, trc
from .sensor_output import Output, output_of, read_divider, read_output, read_output_or_none

DIVIDER = tr("of a voltage: the sensor's volts for each volt at the ADC")


@dataclass(frozen=True)
class PressureSensor:
    """The section `pressure_sensor`: the transmitter's data sheet, and its shunt or divider."""

    range: float = quantity(
        16e6, "MPa", 1e5, 1e8, trc("pressure_sensor.range", "the pressure at the highest output")
    )
    output: str = text(
        "4-20",
        read_output,
        trc("pressure_sensor.output", '"4-20" or "0-20" in mA, or volts such as "0.5-4.5 V"'),
    )
    shunt: float = quantity(
        100, "ohm", 10, 1000, trc("pressure_sensor.shunt", "across which the ADC reads a loop")
    )
    divider: str = text("auto", read_divider, DIVIDER)
    lag: float = quantity(0.4e-3, "ms", 0, 0.01, trc("pressure_sensor.lag", "its time constant"))
    accuracy: float = quantity(
        0.005, "%", 0, 0.05, trc("pressure_sensor.accuracy", "its class, of full scale")
    )

    @property
    def signal(self) -> Output:
        return output_of(self.output, self.shunt, self.divider)


@dataclass(frozen=True)
class DisplacementSensor:
    """The section `displacement_sensor`: a gap sensor, and how it is mounted against the cutter."""

    min_gap: float = quantity(
        0.5e-3, "mm", 0, 0.1, trc("displacement_sensor.min_gap", "the gap at the lowest output")
    )
    output: str = text(
        "4-20",
        read_output_or_none,
        trc("displacement_sensor.output", '"4-20" or "0-20" in mA, or volts such as "0.5-4.5 V", or "none"'),
    )
    max_gap: float = quantity(
        5.5e-3, "mm", 1e-4, 0.1, trc("displacement_sensor.max_gap", "the gap at the highest output")
    )
    rest_gap: float = quantity(
        1.5e-3, "mm", 0, 0.1, trc("displacement_sensor.rest_gap", "with the cutter at rest")
    )
    direction: str = choice(
        "opens",
        ("opens", "closes"),
        trc("displacement_sensor.direction", "what the gap does as the cutter goes out"),
    )
    shunt: float = quantity(
        100, "ohm", 10, 1000, trc("displacement_sensor.shunt", "across which the ADC reads a loop")
    )
    divider: str = text("auto", read_divider, DIVIDER)
    bandwidth: float = quantity(
        500, "Hz", 10, 1e5, trc("displacement_sensor.bandwidth", "of its first-order low-pass")
    )
    accuracy: float = quantity(
        0.01, "%", 0, 0.05, trc("displacement_sensor.accuracy", "its class, of full scale")
    )

    @property
    def present(self) -> bool:
        return self.output != "none"

    @property
    def span(self) -> float:
        return self.max_gap - self.min_gap

    @property
    def signal(self) -> Output:
        """Only of a sensor that is present."""
        return output_of(self.output, self.shunt, self.divider)

    @property
    def ends(self) -> tuple[float, float]:
        """The cutter's displacement at the lowest output, and at the highest."""
        sign = 1 if self.direction == "opens" else -1
        return sign * (self.min_gap - self.rest_gap), sign * (self.max_gap - self.rest_gap)

    def implied_by(self, given: Mapping[str, Value]) -> dict[str, Value]:
        """A sensor that is turned round rests as far from the other end of its range."""
        if given.get("displacement_sensor.direction", self.direction) == self.direction:
            return {}
        min_gap = float(given.get("displacement_sensor.min_gap", self.min_gap))
        max_gap = float(given.get("displacement_sensor.max_gap", self.max_gap))
        if self.direction == "opens":
            rest = max_gap - self.rest_gap + self.min_gap
        else:
            rest = min_gap + self.max_gap - self.rest_gap
        return {"displacement_sensor.rest_gap": max(round(rest, 9), 0.0)}


@dataclass(frozen=True)
class Adc:
    """The section `adc`: the converter's reference and tolerances, and its noise in the model."""

    reference: float = quantity(3.3, "V", 1, 5, trc("adc.reference", "the voltage of a full count"))
    reference_accuracy: float = quantity(
        0,
        "%",
        0,
        0.05,
        trc("adc.reference_accuracy", "of a reference on a Pico's ADC_VREF; 0 if it has none"),
    )
    accuracy: float = quantity(
        0.002, "%", 0, 0.1, trc("adc.accuracy", "of the digitiser, as a share of adc.reference")
    )
    shunt_accuracy: float = quantity(
        0.001, "%", 0, 0.1, trc("adc.shunt_accuracy", "of the shunts and dividers, as a share of the reading")
    )
    clock_accuracy: float = quantity(
        50e-6, "ppm", 0, 0.05, trc("adc.clock_accuracy", "of the board's crystal")
    )
    noise: float = quantity(2, "", 0, 200, trc("adc.noise", "rms, in steps of the 12-bit ADC (model only)"))
    hum: float = quantity(1, "", 0, 200, trc("adc.hum", "amplitude, in steps (model only)"))
    hum_frequency: float = quantity(50, "Hz", 1, 1000, trc("adc.hum_frequency", "(model only)"))
