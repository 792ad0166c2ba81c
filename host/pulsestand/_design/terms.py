"""Numbers that remember their formula, so that a sheet cannot show one thing and compute another."""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from pulsesim.wording import Text, figures, unit_symbol

from .._basics import units

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_DIGITS = (4, 5, 6, 8)  # of the numbers in a formula; it takes the fewest that give its result
_CHECKS_WITHIN = 5e-4
# SI counts a speed of rotation in radians, but whoever reads "rpm" counts turns. So a term in rpm holds turns.
_SI_OVER_READ = {"rpm": math.tau}
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def pretty_unit(unit: str) -> Text:
    """A unit for print: "mm^2" becomes "mm²"."""
    unit = re.sub(r"\^(\d)", lambda power: power[1].translate(_RAISED), unit)
    return unit_symbol(unit.replace("*", "·").replace("um", "µm").replace("deg", "°"))


def number(value: float, digits: int = 4) -> Text:
    """With at most that many significant digits, and a power of ten only where it is needed."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    text = f"{rounded:.12g}" if rounded == 0 or 1e-3 <= abs(rounded) < 1e6 else f"{rounded:.11e}"
    text = re.sub(r"\.?0*e(.\d+)", lambda power: "·10" + str(int(power[1])).translate(_RAISED), text)
    return figures(text.replace("-", "−"))


def amount(value: float, unit: str, digits: int = 4) -> Text:
    """An SI value, in that unit."""
    return figures(
        f"{number(value / units.size(unit), digits)} {pretty_unit(unit)}".rstrip().replace(" °", "°")
    )


@dataclass(frozen=True)
class _Text:
    text: str
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


class _Printed(NamedTuple):
    """A formula in rounded numbers, and what a calculator makes of them."""

    text: _Text
    value: float


@dataclass(frozen=True)
class Term:
    """A value with its formula, in symbols and in numbers. Arithmetic on terms extends both."""

    value: float  # SI, but turns for radians if it is shown in rpm
    _symbols: _Text
    _printed: Callable[[int], _Printed]  # with that many digits

    @classmethod
    def named(cls, symbol: str, value: float, unit: str = "") -> "Term":
        size, scale = units.size(unit), _SI_OVER_READ.get(unit, 1.0)

        def printed(digits: int) -> _Printed:
            text = str(amount(value, unit, digits))
            binding = _SUM if value < 0 else _PRODUCT if unit or "·" in text else _ATOM
            return _Printed(_Text(text, binding), float(f"{value / size:.{digits}g}") * size / scale)

        return cls(float(value) / scale, _Text(symbol), printed)

    @property
    def formula(self) -> str:
        return figures(self._symbols.text)

    @property
    def numbers(self) -> str:
        """A small difference of large numbers, or a high power, needs more digits than the result has."""
        for digits in _DIGITS:
            text, value = self._printed(digits)
            if abs(value - self.value) <= _CHECKS_WITHIN * abs(self.value):
                break
        return figures(text.text)

    def __add__(self, other: "Operand") -> "Term":
        return _joined(self, " + ", other, operator.add, _SUM, _SUM)

    def __sub__(self, other: "Operand") -> "Term":
        return _joined(self, " − ", other, operator.sub, _SUM, _PRODUCT)

    def __mul__(self, other: "Operand") -> "Term":
        return _joined(self, " · ", other, operator.mul, _PRODUCT, _PRODUCT)

    def __truediv__(self, other: "Operand") -> "Term":
        return _joined(self, " / ", other, operator.truediv, _PRODUCT, _POWER)

    def __pow__(self, power: int) -> "Term":
        raised = str(power).translate(_RAISED)
        return _applied(
            lambda base: base**power, lambda base: _Text(base.within(_ATOM) + raised, _POWER), self
        )

    def __radd__(self, other: float) -> "Term":
        return term(other) + self

    def __rsub__(self, other: float) -> "Term":
        return term(other) - self

    def __rmul__(self, other: float) -> "Term":
        return term(other) * self

    def __rtruediv__(self, other: float) -> "Term":
        return term(other) / self


Operand = Term | float


def term(operand: Operand) -> Term:
    """The operand as a term. A plain number is its own symbol."""
    return operand if isinstance(operand, Term) else Term.named(str(number(operand)), operand)


def in_si(operand: Operand, unit: str) -> float:
    """The value of an operand that is to be shown in that unit."""
    return operand.value * _SI_OVER_READ.get(unit, 1.0) if isinstance(operand, Term) else float(operand)


def _applied(compute: Callable[..., float], write: Callable[..., _Text], *operands: Operand) -> Term:
    terms = [term(operand) for operand in operands]

    def printed(digits: int) -> _Printed:
        texts, values = zip(*(each._printed(digits) for each in terms), strict=True)
        try:
            return _Printed(write(*texts), compute(*values))
        except (
            ArithmeticError,
            ValueError,
        ):  # rounding has made a divisor zero, or a root's operand negative
            return _Printed(write(*texts), math.nan)

    return Term(compute(*(each.value for each in terms)), write(*(each._symbols for each in terms)), printed)


def _joined(
    left: Term, sign: str, right: Operand, compute: Callable[..., float], binding: int, on_the_right: int
) -> Term:
    return _applied(
        compute, lambda a, b: _Text(a.within(binding) + sign + b.within(on_the_right), binding), left, right
    )


def _function(opening: str, compute: Callable[..., float], closing: str = ")") -> Callable[..., Term]:
    def write(*texts: _Text) -> _Text:
        return _Text(opening + "; ".join(each.text for each in texts) + closing)

    return lambda *operands: _applied(compute, write, *operands)


PI = Term(math.pi, _Text("π"), lambda digits: _Printed(_Text("π"), math.pi))
sqrt, sin, tan = _function("√(", math.sqrt), _function("sin(", math.sin), _function("tan(", math.tan)
larger, smaller, magnitude = _function("max(", max), _function("min(", min), _function("|", abs, "|")


def power(base: Term, exponent: Term) -> Term:
    """For an exponent that is a term; `**` takes only whole numbers."""
    return _applied(
        math.pow, lambda a, b: _Text(f"{a.within(_ATOM)}^{b.within(_ATOM)}", _POWER), base, exponent
    )
