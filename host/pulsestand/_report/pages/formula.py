"""A formula's line of text as MathML, from which a browser and Word both take its fractions, roots and indices.

The line is as `_design/terms.py` writes it: an operator has a space on each side, and a unit has none inside.
A symbol's first letter is its base, and the rest is its subscript.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

RELATIONS = ("=", "≤", "≥")
SUMS = ("+", "−", "±")

_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "-", "−0123456789−", "+")
_ACCENTS = {"\u0304": "¯", "\u0307": "˙", "\u0302": "^"}
_SIGN = "[-+−±·/=≤≥]"
_END_OF_A_NAME = r"(?=\*|\^2| [-+−=] |\Z)"
_TOKEN = re.compile(
    rf"""\ (?P<sign>{_SIGN})\ | (?P<times>\*) | (?P<comma>;)\ | (?P<raised>[{_RAISED}]+|\^\d+(?![.,\d]))
    | (?P<opening>(?:√|Σ|∫|sin|cos|tan|max|min)?\() | (?P<mark>[)|^])
    | (?P<amount>(?P<digits>[-−]?\d+(?:[.,]\d+)?) (?:(?:·10|e)(?P<exponent>[{_RAISED}]+|[-+]\d+))?
        (?P<unit>(?:\ (?!{_SIGN}\ )|(?=°))(?:/\([^()]*\)|[^\s()|;])+)?)
    | (?P<symbol>[^\s()|;^{_RAISED}]+)""",
    re.VERBOSE,
)
_CODED = re.compile(rf"(x\d+)(\[.*?\])?{_END_OF_A_NAME}", re.DOTALL)
_SYMBOL = re.compile(r"(Δ?[^\W\d_])([\u0300-\u036f]?)([^′″*]*)([′″*]*)")


class _Token(NamedTuple):
    kind: str
    text: str = ""
    node: Element | None = None


class _NoFormula(ValueError):
    """The line does not follow the rules."""


def parsed(line: str, names: Sequence[str] = ()) -> Element:
    """A row of MathML. `names` are a user's, in a regression's equation. A line that is no formula stays text."""
    try:
        reader = _Reader(list(_tokens(line, names)))
        whole = reader.sum()
        reader.take("end")
    except _NoFormula:
        return row(leaf("mtext", line))
    return whole


def leaf(tag: str, text: str) -> Element:
    """A letter (mi), a number (mn), a sign (mo), or an upright text (mtext)."""
    made = Element(tag)
    made.text = text
    return made


def node(tag: str, *children: Element, kind: str = "") -> Element:
    """`kind` tells rows apart: an amount, a function, a sum or an integral, or what is fenced by brackets."""
    made = Element(tag, {"class": kind} if kind else {})
    made.extend(children)
    return made


def row(*children: Element, kind: str = "") -> Element:
    """Side by side."""
    return node("mrow", *children, kind=kind)


def _fenced(inside: Element, opening: str = "(", closing: str = ")") -> Element:
    return row(leaf("mo", opening), inside, leaf("mo", closing), kind="fenced")


def _bare(factors: list[Element]) -> Element:
    """Without the brackets that a fraction's bar or a raised place makes needless."""
    first = factors[0]
    needless = not factors[1:] and first.get("class") == "fenced" and first[0].text == "("
    return first[1] if needless else row(*factors)


def _tokens(line: str, names: Sequence[str]) -> Iterator[_Token]:
    longest_first = "|".join(map(re.escape, sorted(filter(None, names), key=len, reverse=True)))
    named = re.compile(f"(?:{longest_first}){_END_OF_A_NAME}")
    place, name_is_due = 0, bool(longest_first)
    while place < len(line):
        if name_is_due and (found := named.match(line, place)):
            token = _Token("operand", node=_name(found[0], is_factor=place > 0))
        elif name_is_due and (found := _CODED.match(line, place)):
            label = [leaf("mtext", found[2])] if found[2] else []
            token = _Token("operand", node=row(_symbol(found[1]), *label, kind="amount"))
        elif found := _TOKEN.match(line, place):
            token = _token(found)
        else:
            raise _NoFormula
        yield token
        place, name_is_due = found.end(), bool(longest_first) and found[0] == "*"
    yield _Token("end")


def _name(text: str, is_factor: bool) -> Element:
    """A factor such as "a + b" gets brackets, or its square would read as that of b."""
    if re.fullmatch(r"[A-Za-z]\d*", text):
        return _symbol(text)
    misleads = is_factor and re.search(r"^\d|[-+−/ ]", re.sub(r"\[.*\]|\(.*\)", "", text))
    return _fenced(row(leaf("mtext", text))) if misleads else leaf("mtext", text)


def _token(found: re.Match[str]) -> _Token:
    if found["amount"]:
        return _Token("operand", node=_amount(found["digits"], found["exponent"], found["unit"] or ""))
    if found["symbol"]:
        return _Token("operand", node=_symbol(found[0]))
    if found["raised"]:
        return _Token("raised", node=leaf("mn", found[0].lstrip("^").translate(_LOWERED)))
    if found["opening"]:
        return _Token("(", found[0][:-1])
    return _Token(found[0].strip().replace("-", "−").replace("*", "·"))


def _amount(digits: str, exponent: str | None, unit: str) -> Element:
    parts = [leaf("mn", digits.replace("-", "−"))]
    if exponent:
        raised = re.sub(r"^(−?)0+(?=\d)", r"\1", exponent.translate(_LOWERED))
        parts += [leaf("mo", "·"), node("msup", leaf("mn", "10"), leaf("mn", raised))]
    for text, raised in re.findall(f"([^{_RAISED}]+)([{_RAISED}]*)", unit.replace(" ", "\u00a0")):
        upright = leaf("mtext", text)
        parts.append(node("msup", upright, leaf("mn", raised.translate(_LOWERED))) if raised else upright)
    return row(*parts, kind="amount") if parts[1:] else parts[0]


def _symbol(text: str) -> Element:
    if text.startswith("[") and text.endswith("]") and text[2:]:  # an allowed value
        return _fenced(row(_symbol(text[1:-1])), "[", "]")
    above, slash, below = text.partition("/")
    if slash and above and below:
        return node("mfrac", row(_symbol(above)), row(_symbol(below)))
    if not (found := _SYMBOL.fullmatch(unicodedata.normalize("NFD", text[0]) + text[1:])):
        return leaf("mtext", text)
    letters, accent, index, marks = found.groups()
    base = (
        row(*(leaf("mi", letter) for letter in letters), kind="amount")
        if letters[1:]
        else leaf("mi", letters)
    )
    if accent in _ACCENTS:
        base = node("mover", base, leaf("mo", _ACCENTS[accent]))
    elif accent:
        base = leaf("mi", unicodedata.normalize("NFC", letters + accent))
    if marks and marks != "*":  # a prime is raised by its own shape
        base = row(base, leaf("mtext", marks), kind="amount")
    scripts = [leaf("mtext", each) for each in (index, "*" if marks == "*" else "") if each]
    if not scripts:
        return base
    return node("msubsup" if scripts[1:] else "msub" if index else "msup", base, *scripts)


class _Reader:
    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens = tokens[::-1]

    def take(self, *kinds: str) -> _Token:
        if not self._comes(*kinds):
            raise _NoFormula
        return self._tokens.pop()

    def sum(self) -> Element:
        parts = self._product()
        while self._comes(*RELATIONS, *SUMS, ";"):
            parts += [leaf("mo", self._tokens.pop().kind), *self._product()]
        return row(*parts)

    def _comes(self, *kinds: str) -> bool:
        return self._tokens[-1].kind in kinds

    def _product(self) -> list[Element]:
        """A numerator reaches back to the last fraction. Divisors in a row share one denominator."""
        fractions: list[tuple[list[Element], list[Element]]] = [([self._power()], [])]
        while self._comes("·", "/"):
            above, below = fractions[-1]
            sign, factor = self._tokens.pop().kind, self._power()
            if sign == "·" and below:
                fractions.append(([factor], []))
            else:
                factors = below if sign == "/" else above
                factors += [leaf("mo", "·"), factor] if factors else [factor]
        parts: list[Element] = []
        for above, below in fractions:
            parts += [leaf("mo", "·"), *([node("mfrac", _bare(above), _bare(below))] if below else above)]
        return parts[1:]

    def _power(self) -> Element:
        base = self._operand()
        if not self._comes("raised", "^"):
            return base
        exponent = self._tokens.pop().node
        return node("msup", base, _bare([self._operand()]) if exponent is None else exponent)

    def _operand(self) -> Element:
        token = self.take("operand", "(", "|")
        if token.node is not None:
            applied = self._comes("(") and not self._tokens[-1].text
            return row(token.node, self._operand(), kind="function") if applied else token.node
        inside, closing = self.sum(), self.take("|" if token.kind == "|" else ")").kind
        if token.text == "√":
            return node("msqrt", inside)
        fenced = _fenced(inside, token.kind, closing)
        if token.text == "∫" and (last := inside[-1]).tag == "msub" and last[0].text == "d":
            inside[-1] = row(leaf("mtext", "d"), _symbol(last[1].text or ""), kind="amount")
        if token.text in ("Σ", "∫"):
            adds = any(each.tag == "mo" and each.text in SUMS for each in inside)
            return row(leaf("mo", token.text.replace("Σ", "∑")), fenced if adds else inside, kind="sum")
        return row(leaf("mtext", token.text), fenced, kind="function") if token.text else fenced
