"""A sensor's output, a current loop or a range of volts, and how it reaches the ADC."""

import re
from typing import NamedTuple

from ..wording import Text, figures, tr

LOOP_ZERO = 4e-3
LOOP_FULL = 20e-3

_HIGHEST_OUTPUT = 30.0  # V
# Every board reads this much in proportion, with room above it to tell a short. So one divider suits them all.
_FULL_AT_ADC = 2.25  # V
_DIVIDERS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15)
_LARGEST_DIVIDER = 100

_NUMBER = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
_UNIT = r"(ma|ма|v|vdc|volts?|в)"
_RANGE = re.compile(rf"(?:dc)?{_NUMBER}{_UNIT}?(?:[-‐‑–—−…÷~]|\.{{2,3}}|to)\+?{_NUMBER}{_UNIT}?")
_RATIO = re.compile(rf"{_NUMBER}(?:[:/]{_NUMBER})?")


class Output(NamedTuple):
    """Its ends are in amperes for a loop, and otherwise in volts at the sensor."""

    low: float
    high: float
    is_loop: bool
    to_adc: float  # volts at the ADC for each ampere or volt

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def live_zero(self) -> bool:
        return self.low > 0

    @property
    def sound(self) -> tuple[float, float]:
        """Where a healthy sensor's output ends when it is driven past its range: 3.8 and 20.5 mA for a loop."""
        return self.low * 0.95, self.high * 1.025

    @property
    def unit(self) -> str:
        return "mA" if self.is_loop else "V"

    def shown(self, level: float, decimals: int = 2) -> str:
        return figures(f"{level * (1e3 if self.is_loop else 1):.{decimals}f} {self.unit}")

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        if self.is_loop:
            return tr("{low:g} to {high:g} mA", low=self.low * 1e3, high=self.high * 1e3)
        return tr("{low:g} to {high:g} V", low=self.low, high=self.high)


def _number(digits: str) -> float:
    return float(digits.replace(",", "."))


def _packed(words: str) -> str:
    return "".join(words.split()).lower()


def read_output(words: str) -> str:
    """Its canonical form: "4-20", "0-20", or a range such as "0.5-4.5 V"."""
    packed = _packed(words)
    if packed.startswith(("-", "−", "–", "±", "+-", "+/-")):
        raise ValueError(
            tr("The ADC cannot read below 0 V. Shift the signal with an amplifier, and give its range.")
        )
    if found := _RANGE.fullmatch(packed):
        low, high = round(_number(found[1]), 3), round(_number(found[3]), 3)
        in_volts = {unit not in ("ma", "ма") for unit in (found[2], found[4]) if unit}
        if True not in in_volts and (low, high) in ((4, 20), (0, 20)):
            return f"{low:g}-20"
        if in_volts == {True}:
            if not low + 0.5 <= high <= _HIGHEST_OUTPUT:
                raise ValueError(
                    tr(
                        "It must rise by 0.5 V or more, to {highest_output:g} V at most.",
                        highest_output=_HIGHEST_OUTPUT,
                    )
                )
            return f"{low:g}-{high:g} V"
    raise ValueError(tr('Write "4-20" or "0-20" for a loop in mA, or a range of volts such as "0.5-4.5 V".'))


def read_output_or_none(words: str) -> str:
    """As `read_output`, but it also takes "none" for a sensor that is not fitted."""
    return "none" if _packed(words) == "none" else read_output(words)


def read_divider(words: str) -> str:
    """A divider cannot amplify, so 2, 0.5, "2:1" and "1/2" all mean the same one."""
    if _packed(words) == "auto":
        return "auto"
    found = _RATIO.fullmatch(_packed(words))
    less, more = sorted((_number(found[1]), _number(found[2] or "1"))) if found else (0.0, 0.0)
    if not 0 < more <= less * _LARGEST_DIVIDER < float("inf"):
        raise ValueError(
            tr(
                'Write "auto", or the sensor\'s volts for each volt at the ADC, from 1 to {largest_divider}: 2 for '
                "two equal resistors.",
                largest_divider=_LARGEST_DIVIDER,
            )
        )
    return f"{more / less:.6g}"


def usual_divider(highest: float) -> float:
    return next(ratio for ratio in _DIVIDERS if highest / ratio <= _FULL_AT_ADC)


def output_of(output: str, shunt: float, divider: str = "auto") -> Output:
    """From the canonical forms of the keys. A loop takes the shunt, and a voltage the divider."""
    low, high = map(float, output.removesuffix(" V").split("-"))
    if not output.endswith("V"):
        return Output(LOOP_ZERO if low else 0.0, LOOP_FULL, True, shunt)
    return Output(low, high, False, 1 / (usual_divider(high) if divider == "auto" else float(divider)))
