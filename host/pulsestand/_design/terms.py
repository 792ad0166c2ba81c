"""Numbers that remember their formula, so that a sheet cannot show one thing and compute another."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from .._basics import units

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def pretty_unit(unit: str) -> str:
    """A unit for print: "mm^2" becomes "mm²"."""
    unit = re.sub(r"\^(\d)", lambda power: power[1].translate(_RAISED), unit)
    return unit.replace("*", "·").replace("um", "µm").replace("deg", "°")


def number(value: float, digits: int = 4) -> str:
    """With at most that many significant digits, up to four, and a power of ten only where it is needed."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    text = f"{rounded:g}" if rounded == 0 or 1e-3 <= abs(rounded) < 1e6 else f"{rounded:.3e}"
    text = re.sub(r"\.?0*e(.\d+)", lambda power: "·10" + str(int(power[1])).translate(_RAISED), text)
    return text.replace("-", "−")


def amount(value: float, unit: str) -> str:
    """An SI value, in that unit."""
    return f"{number(value / units.size(unit))} {pretty_unit(unit)}".rstrip().replace(" °", "°")


@dataclass(frozen=True)
class _Text:
    text: str
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


@dataclass(frozen=True)
class Term:
    """A value with its formula, in symbols and in numbers. Arithmetic on terms extends both."""

    value: float  # SI
    _symbols: _Text
    _numbers: _Text

    @classmethod
    def named(cls, symbol: str, value: float, unit: str = "") -> "Term":
        binding = _SUM if value < 0 else _PRODUCT if unit or "·" in number(value) else _ATOM
        return cls(float(value), _Text(symbol), _Text(amount(value, unit), binding))

    @property
    def formula(self) -> str:
        return self._symbols.text

    @property
    def numbers(self) -> str:
        return self._numbers.text

    def __add__(self, other: "Operand") -> "Term":
        return _joined(self, " + ", other, self.value + term(other).value, _SUM, _SUM)

    def __sub__(self, other: "Operand") -> "Term":
        return _joined(self, " − ", other, self.value - term(other).value, _SUM, _PRODUCT)

    def __mul__(self, other: "Operand") -> "Term":
        return _joined(self, " · ", other, self.value * term(other).value, _PRODUCT, _PRODUCT)

    def __truediv__(self, other: "Operand") -> "Term":
        return _joined(self, " / ", other, self.value / term(other).value, _PRODUCT, _POWER)

    def __pow__(self, power: int) -> "Term":
        raised = str(power).translate(_RAISED)
        texts = (_Text(text.within(_ATOM) + raised, _POWER) for text in (self._symbols, self._numbers))
        return Term(self.value**power, *texts)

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
    return operand if isinstance(operand, Term) else Term.named(number(operand), operand)


def _joined(left: Term, sign: str, other: Operand, value: float, binding: int, on_the_right: int) -> Term:
    right = term(other)
    pairs = ((left._symbols, right._symbols), (left._numbers, right._numbers))
    return Term(value, *(_Text(a.within(binding) + sign + b.within(on_the_right), binding) for a, b in pairs))


def _function(opening: str, compute: Callable[..., float], closing: str = ")") -> Callable[..., Term]:
    def apply(*operands: Operand) -> Term:
        terms = [term(operand) for operand in operands]
        return Term(
            compute(*(each.value for each in terms)),
            _Text(opening + "; ".join(each.formula for each in terms) + closing),
            _Text(opening + "; ".join(each.numbers for each in terms) + closing),
        )

    return apply


PI = Term(math.pi, _Text("π"), _Text("π"))
sqrt, sin, tan = _function("√(", math.sqrt), _function("sin(", math.sin), _function("tan(", math.tan)
larger, smaller, magnitude = _function("max(", max), _function("min(", min), _function("|", abs, "|")


def power(base: Term, exponent: Term) -> Term:
    """For an exponent that is a term; `**` takes only whole numbers."""
    pairs = ((base._symbols, exponent._symbols), (base._numbers, exponent._numbers))
    texts = (_Text(f"{a.within(_ATOM)}^{b.within(_ATOM)}", _POWER) for a, b in pairs)
    return Term(base.value**exponent.value, *texts)
