"""The stand file's third sensor: any quantity, in its user's own name and unit."""

import re
from dataclasses import dataclass

from ..parameters import ParameterError, choice, quantity, read_words, text
from ..units import Scale, convertible, size, temperature_scale
from ..wording import tr, trc
from .sensor_output import Output, output_of, read_divider, read_output
from .sensors import DIVIDER

_LONGEST_NAME, _LONGEST_UNIT = 40, 16  # the board stores the stand's description
_TAKEN_NAMES = ("time", "pressure", "displacement")
_NUMBER = r"([+-]?\d{1,9}(?:[.,]\d{1,9})?)"
_RANGE = re.compile(rf"(?:{_NUMBER}(?:[-–—…÷;]|\.{{2,3}}|to))?{_NUMBER}")

_ROLES = ("flow", "temperature")


def _read_name(name: str) -> str:
    if name.strip().casefold() in _TAKEN_NAMES:
        raise ValueError(tr('Another channel has that name. Write one such as "pump pressure".'))
    return read_words(name, _LONGEST_NAME)


def _read_unit(unit: str) -> str:
    return read_words(unit, _LONGEST_UNIT)


def _read_range(words: str) -> str:
    if re.search(r"[1-9]\d{0,2},\d{3}(?!\d)", words):
        raise ValueError(
            tr("Its comma may mark decimals or thousands. Write a point, or leave the comma out.")
        )
    found = _RANGE.fullmatch("".join(words.split()).lower().replace("−", "-"))
    ends = [(end or "0").replace(",", ".") for end in found.groups()] if found else ["0", "0"]
    if float(ends[0]) == float(ends[1]):
        raise ValueError(
            tr(
                'Write the readings at the lowest and the highest output, such as "-20 to 120". Their unit goes '
                "in third_sensor.unit."
            )
        )
    return " to ".join(ends)


@dataclass(frozen=True)
class ThirdSensor:
    """The section `third_sensor`. Without a name, the channel stays in counts."""

    name: str = text(
        "",
        _read_name,
        trc("third_sensor.name", "of what board.third_pin reads; without one, it is recorded as counts"),
    )
    range: str = text(
        "0 to 100",
        _read_range,
        trc("third_sensor.range", "its readings at the lowest and the highest output"),
    )
    unit: str = text("", _read_unit, trc("third_sensor.unit", 'of its range, such as "L/min", "°C" or "kN"'))
    role: str = choice(
        "auto",
        ("auto", *_ROLES, "none"),
        trc("third_sensor.role", "the drive's flow, the oil's temperature or none; auto goes by the unit"),
    )
    output: str = text(
        "4-20", read_output, trc("third_sensor.output", '"4-20" or "0-20" in mA, or volts such as "0-10 V"')
    )
    shunt: float = quantity(
        100, "ohm", 10, 1000, trc("third_sensor.shunt", "across which the ADC reads a loop")
    )
    divider: str = text("auto", read_divider, DIVIDER)
    accuracy: float = quantity(0.005, "%", 0, 0.1, trc("third_sensor.accuracy", "its class, of full scale"))

    def __post_init__(self) -> None:
        if not self.name and (self.unit or self.role in _ROLES):
            raise ParameterError(
                tr("third_sensor.name is missing. Give one, or the channel would stay in counts.")
            )
        if self.role in _ROLES and self.role != self._kind:
            raise ParameterError(
                tr(
                    'third_sensor.unit is "{unit}", which is not a known unit of flow. Give the range in L/min.',
                    unit=self.unit,
                )
                if self.role == "flow"
                else tr(
                    'third_sensor.unit is "{unit}", which is not a known unit of temperature. Give the range in °C.',
                    unit=self.unit,
                )
            )

    @property
    def signal(self) -> Output:
        return output_of(self.output, self.shunt, self.divider)

    @property
    def ends(self) -> tuple[float, float]:
        """In its own unit."""
        at_low, at_high = self.range.split(" to ")
        return float(at_low), float(at_high)

    @property
    def measures(self) -> str:
        """One of flow, temperature and none."""
        return self._kind if self.role == "auto" else self.role

    @property
    def conversion(self) -> Scale:
        """From its own unit to m³/s or °C, if it measures one of them."""
        if self.measures == "flow":
            return Scale(size(self.unit))
        return (self.measures == "temperature" and temperature_scale(self.unit)) or Scale()

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.name, self.unit)))

    @property
    def _kind(self) -> str:
        if temperature_scale(self.unit):
            return "temperature"
        return "flow" if convertible(self.unit, "L/min") else "none"
