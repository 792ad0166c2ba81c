"""What a planned experiment varies, and between which levels."""

import math
from dataclasses import dataclass
from typing import Any

from pulsesim.drive import Drive
from pulsesim.parameters import specs
from pulsesim.wording import figures, tr

from ..._basics import units
from ..._basics.errors import InputError
from ..descriptions import checked, flat_keys
from ..readings import Reading, in_unit, parse_reading, reading_name
from ..toml import unknown_key

OPENING_PRESSURE = "opening_pressure"
OF_THE_BOARD = {"frequency": "Hz", "flow": "L/min", "per_turn": ""}  # it sets these without a hand

_UNITS = OF_THE_BOARD | {OPENING_PRESSURE: "MPa"}
_OF_THE_DRIVE = specs(Drive())
_LARGEST = 1e15
_STAR_DIGITS = 3  # of the half range: nobody can set a screw to 1.41421 of it


@dataclass(frozen=True)
class Factor:
    """`low` and `high` are in `unit`, and are coded −1 and +1."""

    name: str
    unit: str
    low: float
    high: float
    named: bool = False  # by the user: neither the stand nor the model knows of it

    @property
    def by_hand(self) -> bool:
        return self.name not in OF_THE_BOARD

    def level(self, coded: float) -> float:
        """In its unit."""
        half = (self.high - self.low) / 2
        value = self.low + half * (coded + 1)
        if abs(coded) > 1:
            value = round(value, _STAR_DIGITS - 1 - math.floor(math.log10(half)))
        return float(f"{value:.12g}")

    def text(self, level: float) -> str:
        """A level, as a user would write it."""
        text = Reading(level, self.unit).as_text(12)
        return text if self.named else figures(str(text))


def read_factors(known: object, named: object) -> tuple[Factor, ...]:
    """Of the tables `planned.factors` and `planned.named_factors`."""
    if not (isinstance(known, dict) and isinstance(named, dict) and (known or named)):
        raise InputError(
            tr(
                "A planned experiment needs a table [planned.factors], "
                'with lines such as flow = ["3 L/min", "6 L/min"].'
            )
        )
    factors = [_known(key, given) for key, given in flat_keys(known).items()]
    factors += [_named(reading_name(name), given) for name, given in named.items()]
    if len(held := [factor.name for factor in factors if not factor.by_hand]) > 1:
        raise InputError(
            tr(
                "The board holds one thing at a time, so {first} and {second} cannot both be factors. "
                "Make one of them a response.",
                first=held[0],
                second=held[1],
            )
        )
    names = [factor.name.casefold() for factor in factors]
    for factor in factors:
        if names.count(factor.name.casefold()) > 1:
            raise InputError(tr("The factor {name!q} is given twice. Remove one.", name=factor.name))
        if not factor.high - factor.low > 1e-6 * max(abs(factor.low), abs(factor.high), 1e-100):
            raise InputError(
                tr("The two levels of {name!q} are the same. Move them apart.", name=factor.name)
            )
    return tuple(factors)


def _two_levels(given: Any, name: str, unit: str) -> list[object]:
    if not isinstance(given, list) or len(given) != 2:
        low, high = (f'"{value} {unit}"' if unit else value for value in "12")
        raise InputError(
            tr(
                "{name} must be its lower and its upper level, such as [{low}, {high}]. The design adds any "
                "others.",
                name=name,
                low=low,
                high=high,
            )
        )
    return given


def _known(key: str, given: object) -> Factor:
    name = f"planned.factors.{key}"
    if key in _UNITS:
        unit = _UNITS[key]
        values = [
            units.parse(level, unit, name, bare=key in OF_THE_BOARD)
            for level in _two_levels(given, name, unit)
        ]
    elif not (spec := _OF_THE_DRIVE.get(key)):
        raise InputError(
            tr(
                "planned.factors: {problem} A thing that only the operator knows of, such as the feed, goes under "
                "[planned.named_factors].",
                problem=unknown_key(key, [*_UNITS, *_OF_THE_DRIVE]),
            )
        )
    elif spec.choices or spec.reader:
        raise InputError(
            tr("{name} is no number, so it has no levels. Make a run for each choice.", name=name)
        )
    else:
        unit = spec.unit
        values = [float(checked(name, level, spec)) for level in _two_levels(given, name, unit)]
    low, high = sorted(float(f"{value / units.size(unit):.12g}") for value in values)
    return Factor(key, unit, low, high)


def _named(name: str, given: object) -> Factor:
    place = f"planned.named_factors.{name}"
    if name.lower().replace(" ", "_") in (*_UNITS, *_OF_THE_DRIVE):
        raise InputError(
            tr("{place} is one that the stand knows. Move it to [planned.factors].", place=place)
        )
    if name == "1" or set(name) & set("*^"):
        raise InputError(
            tr("{place} would be taken for a term of the equation. Name it without * and ^.", place=place)
        )
    first, last = (parse_reading(level, place) for level in _two_levels(given, place, "mm"))
    if (other := in_unit(first, last.unit)) is None:
        raise InputError(
            tr(
                "{place} has the levels {first} and {last}. Give both the same unit.",
                place=place,
                first=first,
                last=last,
            )
        )
    if max(abs(other), abs(last.value)) > _LARGEST:
        raise InputError(
            tr(
                "{place} has a level over {largest:g}. Check the number and its unit.",
                place=place,
                largest=_LARGEST,
            )
        )
    return Factor(name, last.unit, min(other, last.value), max(other, last.value), named=True)
