"""A plan's limits: on which figure, at which points, and between which values."""

import contextlib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pulsesim.wording import Text, figures, tr, trc

from .._basics import units
from .._basics.errors import InputError, quoted
from .readings import Reading, in_unit, parse_reading, reading_name
from .target import Target, parse_target
from .toml import table_with

COVERED = "frequency_range"  # the points must cover it; all other figures must lie within their limits
# Each figure's unit. That of the third sensor is its own.
FIGURES = {
    **dict.fromkeys(("frequency", COVERED), "Hz"),
    **dict.fromkeys(("stroke", "largest_feed"), "mm"),
    **dict.fromkeys(("opening_pressure", "pressure_max", "pressure_min", "start_pressure"), "MPa"),
    **dict.fromkeys(("flow", "compared_flow", "waveform_flow", "meter_flow"), "L/min"),
    **dict.fromkeys(("rise", "hold", "fall", "dwell", "rest", "out", "back"), "ms"),
    **dict.fromkeys(("duty", "jitter", "air_share", "hysteresis"), "%"),
    **{f"{name}_difference": "%" for name in ("frequency", "pressure_max", "pressure_min", "stroke")},
    **dict.fromkeys(("cycle_coefficient", "per_turn", "third"), ""),
    "oil_temperature": "°C",
    "spindle_speed": "rpm",
}
OF_A_SERIES = (COVERED, "hysteresis")  # no single point has them

_OF_FORMAT_1 = {"frequency": COVERED, "stroke": "stroke", "opening_pressure": "opening_pressure"}


@dataclass(frozen=True)
class Limit:
    """`low` and `high` are in `unit`. One of them may be None."""

    figure: str  # one of `FIGURES`, or the name of a reading
    unit: str
    low: float | None
    high: float | None
    of_reading: bool = False
    series: int | None = None  # its place in the plan; None for all
    target: Target | None = None  # None for all

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        number = self.low if self.high is None else self.high
        assert number is not None
        users_unit = self.of_reading or self.figure == "third"
        end = (
            Reading(number, self.unit).as_text()
            if users_unit
            else figures(f"{number:g} {self.unit}".rstrip())
        )
        if self.low is None:
            return trc("limit", "at most {high}", high=end)
        if self.high is None:
            return trc("limit", "at least {low}", low=end)
        return trc("limit", "{low:g} to {high}", low=self.low, high=end)


def limits_from_json(stored: Any) -> tuple[Limit, ...]:
    """Recordings before format 5 have a pair in SI for each figure."""
    if isinstance(stored, dict):
        return tuple(_in_own_unit(_OF_FORMAT_1[name], low, high) for name, (low, high) in stored.items())
    return tuple(Limit(**{**each, "target": each["target"] and Target(*each["target"])}) for each in stored)


def read_limits_1(content: object) -> tuple[Limit, ...]:
    """Of a plan of format 1."""
    for key in content if isinstance(content, dict) else ():
        if key not in _OF_FORMAT_1 and (key in (*FIGURES, "readings") or key[:1].isdigit()):
            raise needs_format_2(f"limits.{key[:40]}")
    table = table_with(content, "limits", _OF_FORMAT_1)
    for name, pair in table.items():
        if isinstance(pair, dict):
            raise needs_format_2(tr("{key} with min or max", key=f"limits.{name}"))
    return tuple(_of_figure(_OF_FORMAT_1[name], pair, f"limits.{name}") for name, pair in table.items())


def needs_format_2(what: str) -> InputError:
    """The error for a key that a plan of format 1 cannot have."""
    return InputError(
        tr(
            "{what} needs format = 2 at the top of the plan. There a target that is not reached fails the run, and "
            "the range that the frequencies must cover is {key}.",
            what=what,
            key=f"limits.{COVERED}",
        )
    )


def read_limits(content: object, name: str, targets: Sequence[Target], series: int | None) -> Iterator[Limit]:
    """Of a table that holds for these targets. A key that starts with a digit holds the limits of one of them."""
    of_points = [key for key in content if key[:1].isdigit()] if isinstance(content, dict) else []
    table = table_with(content, name, (*FIGURES, "readings", *of_points))
    for key, given in table.items():
        if key in of_points:
            place, target = f"{name}.{quoted(key)}", _target_among(targets, key, name)
            known = [*(figure for figure in FIGURES if figure not in OF_A_SERIES), "readings"]
            for figure, ends in table_with(given, place, known).items():
                yield from (
                    replace(each, series=series, target=target) for each in _limits(figure, ends, place)
                )
        else:
            yield from (replace(each, series=series) for each in _limits(key, given, name))


def _target_among(targets: Sequence[Target], text: str, name: str) -> Target:
    known = list(dict.fromkeys(targets))
    for kind in dict.fromkeys(target.kind for target in known):
        with contextlib.suppress(InputError):
            value = parse_target(
                kind, re.sub("(per turn|[зн]а оберт)$", "", text.lower()) if kind == "per_turn" else text
            ).value
            for target in known:
                if target.kind == kind and math.isclose(target.value, value, rel_tol=1e-5):
                    return target
    listed = ", ".join(f'"{target}"' for target in known[:20])
    raise InputError(
        tr(
            "{name}.{text!q} is none of the points. Write one of them in quotes: {listed}.",
            name=name,
            text=text,
            listed=listed,
        )
    )


def _limits(key: str, given: object, table: str) -> list[Limit]:
    name = f"{table}.{key}"
    if key == "third":
        return [_in_any_unit(key, given, name)]
    if key != "readings":
        return [_of_figure(key, given, name)]
    if not isinstance(given, dict):
        raise InputError(
            tr('{name} must name each reading, as in readings.Ra = {{ max = "3.2 µm" }}.', name=name)
        )
    return [
        replace(_in_any_unit(reading_name(own), ends, f"{name}.{own}"), of_reading=True)
        for own, ends in given.items()
    ]


def _ends(given: object, name: str, unit: str) -> list[object]:
    if isinstance(given, list) and len(given) == 2:
        return given
    if isinstance(given, dict) and given and given.keys() <= {"min", "max"}:
        return [given.get("min"), given.get("max")]
    raise _no_range(name, unit)


def _no_range(name: str, unit: str) -> InputError:
    low, high = (f'"{value} {unit}"' if unit else value for value in "12")
    return InputError(
        tr(
            "{name} must be the lowest and the highest value, such as [{low}, {high}]. In format 2, {{ min = "
            "{low} }} or {{ max = {high} }} gives one end alone.",
            name=name,
            low=low,
            high=high,
        )
    )


def _of_figure(figure: str, given: object, name: str) -> Limit:
    unit = FIGURES[figure]
    ends = _ends(given, name, unit)
    for end in ends:
        if unit == "%" and end and not units.split(end, unit, name)[1]:  # 2 would be 200 %, and never fail
            raise InputError(
                tr('{name} needs a unit. Write, for example, "{example}".', name=name, example="2 %")
            )
    low, high = (None if end is None else units.parse(end, unit, name) for end in ends)
    if low is not None and high is not None and low > high:
        raise _no_range(name, unit)
    return _in_own_unit(figure, low, high)


def _in_own_unit(figure: str, *ends: float | None) -> Limit:
    unit = FIGURES[figure]
    low, high = (None if end is None else float(f"{end / units.size(unit):.12g}") for end in ends)
    return Limit(figure, unit, low, high)


def _in_any_unit(figure: str, given: object, name: str) -> Limit:
    ends = [None if end is None else parse_reading(end, name) for end in _ends(given, name, "µm")]
    unit = [end.unit for end in ends if end][-1]
    low, high = values = [in_unit(end, unit) if end else None for end in ends]
    if values.count(None) > ends.count(None) or (low is not None and high is not None and low > high):
        raise _no_range(name, unit)
    return Limit(figure, unit, low, high)
