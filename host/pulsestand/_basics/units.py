"""Values as people type them, such as "10 MPa" or "6,5 L/min", turned into SI."""

import itertools
import math
import re

from pulsesim.units import LONGEST_VALUE, SYMBOLS, convertible, is_unit, size, temperature_scale
from pulsesim.wording import Text, figures, joined, tr, unit_symbol

from .errors import InputError, quoted
from .notices import notice, warn

__all__ = ["convertible", "is_unit", "parse", "parse_list", "size", "split", "within"]

LONGEST_LIST = 500

_VALUE = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?)\s*(.*)", re.ASCII | re.DOTALL)
_LOGARITHMIC = re.compile(r"log ?(\d{0,9})((?: ?\D.*)?)", re.IGNORECASE)
# As pasted from a report. A plain space may as well stand between two numbers.
_GROUPED = re.compile(r"^[+−-]?[1-9]\d{0,2}(?:[\xa0\u202f]\d{3})+(?!\d)")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse(value: object, unit: str, name: str, *, bare: bool = False) -> float:
    """`value` in SI. It must have the dimension of `unit`; with `bare`, a plain number is in that unit."""
    number, given = split(value, unit, name)
    if not given:
        if bare or number == 0:
            return number * size(unit)
        if unit in ("", "%", "ppm"):
            return number
        raise InputError(
            tr(
                '{name} needs a unit. Write, for example, "{example}".',
                name=name,
                example=f"{number:g} {unit}",
            )
        )
    if unit == "°C":
        if not (scale := temperature_scale(given)):
            raise InputError(
                tr("{name}: {given!q} is not a unit of temperature. Use °C, K or °F.", name=name, given=given)
            )
        return (number - scale.zero) * scale.size
    if given != unit and not convertible(given, unit):
        problem = (
            tr("{name}: {given!q} is the wrong kind of unit.", name=name, given=given)
            if is_unit(given)
            else tr("{name}: {given!q} is not a unit that is known.", name=name, given=given)
        )
        wanted = (
            tr("Use {unit} or another unit of that kind.", unit=unit_symbol(unit))
            if unit
            else tr("It takes a plain number.")
        )
        raise InputError(joined([problem, wanted]))
    return number * size(given)


def within(value: float, low: float, high: float, unit: str, name: str) -> float:
    """`value`, if it lies between the limits. All three are in SI."""
    if low - abs(low) * 1e-12 <= value <= high + abs(high) * 1e-12:
        return value
    raise InputError(
        tr(
            "{name} is {value}, and must be from {low:g} to {high}. Check the number and its unit.",
            name=name,
            value=amount(value, unit),
            low=low / size(unit),
            high=amount(high, unit),
        )
    )


def amount(value: float, unit: str, form: str = "g") -> Text:
    """A value in SI, shown in that unit."""
    return figures(f"{value / size(unit):{form}} {unit}".rstrip())


def duration(seconds: float) -> Text:
    """To the second, such as "45 s", "12 min 5 s" or "26 h 3 min 20 s"."""
    whole = round(seconds)
    if whole < 180:
        return figures(f"{whole} s")
    parts = (whole // 3600, "h"), (whole // 60 % 60, "min"), (whole % 60, "s")
    return figures(" ".join(f"{count} {unit}" for count, unit in parts if count))


def parse_list(text: str, unit: str, name: str, *, several: bool = False) -> list[float]:
    """ "3,6,9", "2,5; 3,5", "first:last:step" or "first:last:log7", in SI. A unit at the end holds for all.

    Where only `several` values make sense, "1,3 kg" can be read in one way alone.
    """
    too_long = InputError(
        tr(
            "{name} has more than {most} points. Use a larger step, or several sweeps.",
            name=name,
            most=LONGEST_LIST,
        )
    )
    separator = ":" if ":" in text else ";" if ";" in text else ","
    parts = text.split(separator, LONGEST_LIST)
    if len(parts) > LONGEST_LIST:
        raise too_long
    if len(parts) == 3 and ":" in text and (spaced := _LOGARITHMIC.fullmatch(parts[2].strip())):
        ends = parse_list(f"{parts[0]};{parts[1]}{spaced[2]}", unit, name)
        if len(ends) != 2 or min(ends) <= 0 or not 2 <= (count := int(spaced[1] or 0)) <= LONGEST_LIST:
            raise InputError(
                tr(
                    "{name}: {text!q} needs ends over 0, and 2 to {most} points. For 7 points in equal "
                    "ratios, write 10:100:log7.",
                    name=name,
                    text=text,
                    most=LONGEST_LIST,
                )
            )
        between = (
            ends[0] * (ends[1] / ends[0]) ** (i / (count - 1)) / size(unit) for i in range(1, count - 1)
        )
        return [ends[0], *(float(f"{value:.4g}") * size(unit) for value in between), ends[1]]
    if ":" not in text and len(parts) > 1 and not parts[-1].strip():
        parts.pop()
    if separator == "," and not (several and len(parts) == 2) and _has_decimal_comma(parts, unit, name):
        parts = [",".join(parts)]
    *earlier, shared = units = [split(part, unit, name)[1] for part in parts]
    if not shared and any(
        own and convertible(own, unit) and not math.isclose(size(own), size(unit)) for own in earlier
    ):
        raise InputError(
            tr("{name}: in {text!q}, the last number's unit is not clear. Give it one.", name=name, text=text)
        )
    values = [
        parse(part if own else part + shared, unit, name, bare=True)
        for part, own in zip(parts, units, strict=True)
    ]
    if ":" not in text:
        return values
    if len(values) != 3 or values[2] == 0:
        raise InputError(
            tr(
                "{name}: {text!q} is not a range. Write first:last:step, such as 10:100:10.",
                name=name,
                text=text,
            )
        )
    first, last, step = values
    steps = abs((last - first) / step) + 1e-9
    if not steps < LONGEST_LIST:
        raise too_long
    return [first + i * math.copysign(step, last - first) for i in range(int(steps) + 1)]


def two_ways(name: str, shown: str, whole: str, fraction: str) -> InputError:
    """The error for a comma that may mark decimals, or part two values."""
    return InputError(
        tr(
            "{name}: {text} can be read two ways. Write {whole}.{fraction} for one value, "
            "or {whole}; {fraction} for two.",
            name=name,
            text=shown,
            whole=whole,
            fraction=fraction,
        )
    )


def _has_decimal_comma(parts: list[str], unit: str, name: str) -> bool:
    """Whether what was split at its commas is one number. Refuses what may as well be either."""
    text = ",".join(parts).strip()
    tight = len(re.findall(r"(?<=\d),(?=\d)", text))
    if not tight or re.search(r"\d\.|\.\d", text):  # who writes a decimal point writes no decimal comma
        return False
    units = [split(part, unit, name)[1] for part in parts]
    if pair := re.fullmatch(r"([+-]?\d+),(\d+)(?![\d,])[^,]*", text):
        whole, fraction = pair.groups()
        padded = fraction[0] == "0" and len(fraction) > 1
        falling = len(fraction) == 1 and int(fraction) <= int(whole)
        if padded or (units[1] and (falling or int(whole) == 0)):
            return True
        # Scripts rely on bare pairs such as 3,6 and 20,6, so of those only the like of 6,5 is refused.
        round_tens = whole[-1] == fraction[-1] == "0"
        if (units[1] and not round_tens) or (falling and fraction == "5"):
            raise two_ways(name, quoted(text), whole, fraction)
        if len(fraction) == 1 or (len(whole) == 1 and fraction in ("25", "75")):
            warn(notice("input.two_values", name=name, text=text, whole=whole, fraction=fraction))
        return False
    mixed = any(units[:-1]) or re.search(r"\s,|,\s", text)
    halves = all(re.match(r"[05](?!\d)", part) for part in parts[1::2])  # as in 1,5,2,0,2,5
    numbers = [split(part, unit, name)[0] for part in parts]
    turns = len({a < b for a, b in itertools.pairwise(numbers)}) > 1
    if mixed or re.search(r",0\d", text) or (len(parts) % 2 == 0 and halves and turns):
        raise InputError(
            tr(
                "{name}: the commas of {text!q} can be read two ways. "
                "Put semicolons between the values: 2,5; 3,5.",
                name=name,
                text=text,
            )
        )
    return False


def split(value: object, unit: str, name: str) -> tuple[float, str]:
    """A value's number, and the unit written after it. `unit` is only for the example in a refusal."""
    example = f'"2.5 {unit}"' if unit else "0.5"
    if isinstance(value, int) and not -1e300 < value < 1e300:
        raise InputError(
            tr("{name} is far too large. Write a value such as {example}.", name=name, example=example)
        )
    text = str(value)
    if len(text) > LONGEST_VALUE:
        raise InputError(
            tr(
                "{name} is longer than {longest_value} characters. Write a value such as {example}.",
                name=name,
                longest_value=LONGEST_VALUE,
                example=example,
            )
        )
    text = _GROUPED.sub(lambda digits: "".join(digits[0].split()), text.strip())
    match = _VALUE.fullmatch(text.translate(SYMBOLS).strip())
    if not match or not math.isfinite(number := float(match[1].replace(",", "."))):
        raise InputError(
            tr(
                "{name}: {value!q} is not a number. Write a value such as {example}.",
                name=name,
                value=value,
                example=example,
            )
        )
    # No language that writes its units in Cyrillic parts thousands by a comma.
    if _THOUSANDS.fullmatch(match[1]) and not re.search("[А-я]", match[2]):
        raise InputError(
            tr(
                "{name}: {number} could mean {whole} or {decimal}. Write the one that you mean.",
                name=name,
                number=match[1],
                whole=match[1].replace(",", ""),
                decimal=match[1].replace(",", "."),
            )
        )
    if re.match(r"\d{3}", match[2]):
        raise InputError(
            tr(
                "{name}: {value!q} has a space among its digits. Write one number, without spaces.",
                name=name,
                value=value,
            )
        )
    return number, match[2].strip()
