"""Readings of other instruments, which an operator takes at each point."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple

from pulsesim.parameters import read_words
from pulsesim.units import temperature_scale
from pulsesim.wording import Text, figures, joined, tr

from .._basics import units
from .._basics.errors import InputError

_MOST, _LONGEST_NAME, _LONGEST_UNIT = 100, 60, 20


class Reading(NamedTuple):
    """Another instrument's value, in its own unit. That may be any word, such as dB or HRC."""

    value: float
    unit: str

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self, digits: int = 6) -> Text:
        """The unit is the user's own text, and stays as it is."""
        return joined(filter(None, [figures(f"{self.value:.{digits}g}"), self.unit]))


def in_unit(reading: Reading, unit: str) -> float | None:
    """The reading's value in that unit. None if the two are not of one kind."""
    if reading.unit == unit:
        return reading.value
    own, other = temperature_scale(reading.unit), temperature_scale(unit)
    if own and other:
        return (reading.value - own.zero) * own.size / other.size + other.zero
    # The library of units would scale a level in dB as if it were a ratio.
    if own or other or "db" in f"{reading.unit} {unit}".lower() or not units.convertible(reading.unit, unit):
        return None
    return reading.value * units.size(reading.unit) / units.size(unit)


def reading_name(name: object) -> str:
    """As a recording and a plan's limits spell it."""
    try:
        if isinstance(name, str) and (words := read_words(name, _LONGEST_NAME)):
            return words
    except ValueError:
        pass
    raise InputError(
        tr(
            "{name!q} is no name for a reading. Write 1 to {longest_name} printable characters.",
            name=name,
            longest_name=_LONGEST_NAME,
        )
    )


def parse_reading(given: object, name: str) -> Reading:
    """Of "3.2 µm", (3.2, "µm") or a plain number."""
    text = " ".join(map(str, given)) if isinstance(given, tuple | list) and len(given) == 2 else given
    value, unit = units.split(text, "µm", name)
    if (
        len(unit) > _LONGEST_UNIT
        or not unit.isprintable()
        or (unit[:1] in tuple("0123456789.,") and unit[:2] != "1/")
    ):
        raise InputError(
            tr(
                '{name} is {text!q}. Write one number and a short unit, such as "3.2 µm".',
                name=name,
                text=text,
            )
        )
    return Reading(value, unit)


def read_units(content: object) -> dict[str, str]:
    """Of a plan's table `readings`: the unit of each one that the operator types."""
    if not isinstance(content, dict) or len(content) > _MOST:
        raise InputError(
            tr(
                '[readings] must be a table of at most {most} units, with lines such as Ra = "µm".',
                most=_MOST,
            )
        )
    known = {}
    for name, unit in content.items():
        try:
            reading = parse_reading(f"1 {unit}", name) if isinstance(unit, str) else None
        except InputError:
            reading = None
        if not reading:
            raise InputError(
                tr(
                    'The reading {name!q} has {unit!q}. Give only its unit, such as "µm", or "" for none.',
                    name=name,
                    unit=unit,
                )
            )
        known[reading_name(name)] = reading.unit
    return known


def parse_typed(text: str, name: str, unit: str) -> Reading:
    """In `unit`, which a plain number is taken to have."""
    reading = parse_reading(text, name)
    if (value := in_unit(reading, unit) if reading.unit else reading.value) is None:
        raise InputError(
            tr(
                "{name}: {given!q} cannot be turned into {unit!q}. Type a plain number.",
                name=name,
                given=reading.unit,
                unit=unit,
            )
        )
    return Reading(value, unit)


def parse_readings(given: object, known_units: dict[str, str]) -> dict[str, Reading]:
    """None and NaN are left out. Each name keeps the first unit that it had, which goes into `known_units`."""
    if given is None:
        return {}
    if not isinstance(given, Mapping) or len(given) > _MOST:
        raise InputError(
            tr(
                'read_instruments must return a dict of at most {most} readings, such as {{"Ra": "3.2 µm"}}, or '
                "None.",
                most=_MOST,
            )
        )
    readings = {}
    for key, value in given.items():
        number, name = value[0] if isinstance(value, tuple | list) and value else value, reading_name(key)
        if number is None or (isinstance(number, Real) and math.isnan(number)):
            continue
        reading = parse_reading(value, tr("The reading {name!q}", name=name))
        unit = known_units.setdefault(name, reading.unit)
        if (converted := in_unit(reading, unit)) is None:
            raise InputError(
                tr(
                    "The reading {name!q} is {reading} now, and was in {unit!q} before. Keep one kind of unit.",
                    name=name,
                    reading=reading,
                    unit=unit,
                )
            )
        readings[name] = Reading(converted, unit)
    return readings
