"""The stand file's third sensor: any quantity, in its user's own name and unit."""

import re
from dataclasses import dataclass

from ..parameters import ParameterError, choice, quantity, text
from ..units import LPM
from .sensor_output import Output, output_of, read_divider, read_output

_LONGEST_NAME, _LONGEST_UNIT = 40, 16  # the board stores the stand's description
_TAKEN_NAMES = ("time", "pressure", "displacement")
_NUMBER = r"([+-]?\d{1,9}(?:[.,]\d{1,9})?)"
_RANGE = re.compile(rf"(?:{_NUMBER}(?:[-–—…÷;]|\.{{2,3}}|to))?{_NUMBER}")

# Each unit's size, and its reading at zero. Flows are kept in m³/s, and temperatures in °C.
_UNITS = {
    "flow": {
        **dict.fromkeys(("l/min", "lpm", "dm3/min", "л/хв", "л/мин"), (LPM, 0.0)),
        **dict.fromkeys(("l/s", "л/с"), (1e-3, 0.0)),
        **dict.fromkeys(("l/h", "л/год", "л/ч"), (LPM / 60, 0.0)),
        **dict.fromkeys(("m3/h", "м3/год", "м3/ч"), (1 / 3600, 0.0)),
        **dict.fromkeys(("m3/s", "м3/с"), (1.0, 0.0)),
        **dict.fromkeys(("cm3/s", "ml/s", "см3/с"), (1e-6, 0.0)),
        **dict.fromkeys(("cm3/min", "ml/min"), (LPM / 1e3, 0.0)),
        **dict.fromkeys(("gpm", "gal/min"), (3.785411784 * LPM, 0.0)),
    },
    "temperature": {
        **dict.fromkeys(("°c", "°с", "c", "с", "degc", "℃"), (1.0, 0.0)),
        **dict.fromkeys(("k", "к"), (1.0, 273.15)),
        **dict.fromkeys(("°f", "degf"), (5 / 9, 32.0)),
    },
}
_SPELLINGS = str.maketrans({"³": "3", "º": "°", "^": None, " ": None})


def _read_words(words: str, longest: int) -> str:
    usual = " ".join(words.split())
    if len(usual) > longest or not usual.isprintable():
        raise ValueError(f"Write at most {longest} printable characters.")
    return usual


def _read_name(name: str) -> str:
    if name.strip().casefold() in _TAKEN_NAMES:
        raise ValueError('Another channel has that name. Write one such as "pump pressure".')
    return _read_words(name, _LONGEST_NAME)


def _read_unit(unit: str) -> str:
    return _read_words(unit, _LONGEST_UNIT)


def _read_range(words: str) -> str:
    if re.search(r"[1-9]\d{0,2},\d{3}(?!\d)", words):
        raise ValueError("Its comma may mark decimals or thousands. Write a point, or leave the comma out.")
    found = _RANGE.fullmatch("".join(words.split()).lower().replace("−", "-"))
    ends = [(end or "0").replace(",", ".") for end in found.groups()] if found else ["0", "0"]
    if float(ends[0]) == float(ends[1]):
        raise ValueError(
            'Write the readings at the lowest and the highest output, such as "-20 to 120". '
            "Their unit goes in third_sensor.unit."
        )
    return " to ".join(ends)


@dataclass(frozen=True)
class ThirdSensor:
    name: str = text("", _read_name, "of what board.third_pin reads; without one, it is recorded as counts")
    range: str = text("0 to 100", _read_range, "its readings at the lowest and the highest output")
    unit: str = text("", _read_unit, 'of its range, such as "L/min", "°C" or "kN"')
    role: str = choice(
        "auto",
        ("auto", *_UNITS, "none"),
        "the drive's flow, the oil's temperature or none; auto goes by the unit",
    )
    output: str = text("4-20", read_output, '"4-20" or "0-20" in mA, or volts such as "0-10 V"')
    shunt: float = quantity(100, "ohm", 10, 1000, "across which the ADC reads a loop")
    divider: str = text("auto", read_divider, "of a voltage: the sensor's volts for each volt at the ADC")
    accuracy: float = quantity(0.005, "%", 0, 0.1, "its class, of full scale")

    def __post_init__(self) -> None:
        if not self.name and (self.unit or self.role in _UNITS):
            raise ParameterError(
                "third_sensor.name is missing. Give one, or the channel would stay in counts."
            )
        if self.role in _UNITS and self._plain_unit not in _UNITS[self.role]:
            raise ParameterError(
                f'third_sensor.unit is "{self.unit}", which is not a known unit of {self.role}. '
                f"Give the range in {'L/min' if self.role == 'flow' else '°C'}."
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
        if self.role != "auto":
            return self.role
        return next((role for role, units in _UNITS.items() if self._plain_unit in units), "none")

    @property
    def conversion(self) -> tuple[float, float]:
        """A size and a zero: the model's value is (reading − zero) · size."""
        return _UNITS.get(self.measures, {}).get(self._plain_unit, (1.0, 0.0))

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.name, self.unit)))

    @property
    def _plain_unit(self) -> str:
        return self.unit.lower().translate(_SPELLINGS)
