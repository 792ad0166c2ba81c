"""Values as people type them, such as "10 MPa" or "6,5 L/min", turned into SI."""

import itertools
import math
import re

from pulsesim.units import LONGEST_VALUE, SYMBOLS, convertible, is_unit, size, temperature_scale
from pulsesim.wording import Text, figures, tr

from .errors import InputError, quoted
from .notices import notice, warn

__all__ = ["convertible", "is_unit", "parse", "parse_list", "size", "split", "within"]

LONGEST_LIST = 500

_VALUE = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?)\s*(.*)", re.ASCII | re.DOTALL)
_LOGARITHMIC = re.compile(r"log ?(\d{0,9})((?: ?\D.*)?)", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse(value: object, unit: str, name: str, *, bare: bool = False) -> float:
    """`value` in SI. It must have the dimension of `unit`; with `bare`, a plain number is in that unit."""
    number, given = split(value, unit, name)
    if not given:
        if bare or number == 0:
            return number * size(unit)
        if unit in ("", "%", "ppm"):
            return number
        raise InputError(f'{name} needs a unit. Write, for example, "{number:g} {unit}".')
    if unit == "°C":
        if not (scale := temperature_scale(given)):
            raise InputError(f"{name}: {quoted(given)} is not a unit of temperature. Use °C, K or °F.")
        return (number - scale.zero) * scale.size
    if given != unit and not convertible(given, unit):
        wanted = f"Use {unit} or another unit of that kind." if unit else "It takes a plain number."
        problem = "is the wrong kind of unit" if is_unit(given) else "is not a unit that is known"
        raise InputError(f"{name}: {quoted(given)} {problem}. {wanted}")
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
        f"{name} has more than {LONGEST_LIST} points. Use a larger step, or several sweeps."
    )
    separator = ":" if ":" in text else ";" if ";" in text else ","
    parts = text.split(separator, LONGEST_LIST)
    if len(parts) > LONGEST_LIST:
        raise too_long
    if len(parts) == 3 and ":" in text and (spaced := _LOGARITHMIC.fullmatch(parts[2].strip())):
        ends = parse_list(f"{parts[0]};{parts[1]}{spaced[2]}", unit, name)
        if len(ends) != 2 or min(ends) <= 0 or not 2 <= (count := int(spaced[1] or 0)) <= LONGEST_LIST:
            raise InputError(
                f"{name}: {quoted(text)} needs ends over 0, and 2 to {LONGEST_LIST} points. For 7 points in equal "
                "ratios, write 10:100:log7."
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
        raise InputError(f"{name}: in {quoted(text)}, the last number's unit is not clear. Give it one.")
    values = [
        parse(part if own else part + shared, unit, name, bare=True)
        for part, own in zip(parts, units, strict=True)
    ]
    if ":" not in text:
        return values
    if len(values) != 3 or values[2] == 0:
        raise InputError(f"{name}: {quoted(text)} is not a range. Write first:last:step, such as 10:100:10.")
    first, last, step = values
    steps = abs((last - first) / step) + 1e-9
    if not steps < LONGEST_LIST:
        raise too_long
    return [first + i * math.copysign(step, last - first) for i in range(int(steps) + 1)]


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
        advice = f"Write {whole}.{fraction} for one value, or {whole}; {fraction} for two."
        # Scripts rely on bare pairs such as 3,6 and 20,6, so of those only the like of 6,5 is refused.
        round_tens = whole[-1] == fraction[-1] == "0"
        if (units[1] and not round_tens) or (falling and fraction == "5"):
            raise InputError(f"{name}: {quoted(text)} can be read two ways. {advice}")
        if len(fraction) == 1 or (len(whole) == 1 and fraction in ("25", "75")):
            warn(notice("input.two_values", name=name, text=text, whole=whole, fraction=fraction))
        return False
    mixed = any(units[:-1]) or re.search(r"\s,|,\s", text)
    halves = all(re.match(r"[05](?!\d)", part) for part in parts[1::2])  # as in 1,5,2,0,2,5
    numbers = [split(part, unit, name)[0] for part in parts]
    turns = len({a < b for a, b in itertools.pairwise(numbers)}) > 1
    if mixed or re.search(r",0\d", text) or (len(parts) % 2 == 0 and halves and turns):
        raise InputError(
            f"{name}: the commas of {quoted(text)} can be read two ways. Put semicolons between the values: 2,5; 3,5."
        )
    return False


def split(value: object, unit: str, name: str) -> tuple[float, str]:
    """A value's number, and the unit written after it. `unit` is only for the example in a refusal."""
    example = f'"2.5 {unit}"' if unit else "0.5"
    if isinstance(value, int) and not -1e300 < value < 1e300:
        raise InputError(f"{name} is far too large. Write a value such as {example}.")
    text = str(value)
    if len(text) > LONGEST_VALUE:
        raise InputError(
            f"{name} is longer than {LONGEST_VALUE} characters. Write a value such as {example}."
        )
    match = _VALUE.fullmatch(text.translate(SYMBOLS).strip())
    if not match or not math.isfinite(number := float(match[1].replace(",", "."))):
        raise InputError(f"{name}: {quoted(value)} is not a number. Write a value such as {example}.")
    if _THOUSANDS.fullmatch(match[1]):
        raise InputError(
            f"{name}: {match[1]} could mean {match[1].replace(',', '')} or {match[1].replace(',', '.')}. "
            "Write the one that you mean."
        )
    return number, match[2].strip()
