"""MathML as Word's own equations, in lines that fit the page.

Word would break a long line itself, but not inside a fraction or a root, and LibreOffice breaks none.
"""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..formula import RELATIONS, SUMS, leaf, node, row
from .markup import POINT, Xml, element, ems, holding

_EM = 12 * POINT * 1.1  # mm: Cambria Math is wider than the text's font
_SCRIPTS = {"msub": ("sSub", "sub"), "msup": ("sSup", "sup"), "msubsup": ("sSubSup", "sub", "sup")}
_ACCENTS = {"¯": "\u0305", "˙": "\u0307", "^": "\u0302"}
# The best places first, each with the share of the line that it must leave filled.
_BREAKS = ((RELATIONS, 0.0), ((*SUMS, ";"), 0.25), (("·", "/"), 0.25))


def equation(formula: Element) -> Xml:
    """In one line."""
    return element("m:oMath", *_written(formula))


def width(part: Element) -> float:
    """In mm, and rather more than less."""
    if part.tag == "mo":
        return _EM * (0.45 if part.text in tuple("()[]|") else 0.7 if part.text in ("·", ";") else 1.1)
    if not len(part):
        return _EM * (ems(part.text or "") + (0.1 if part.tag == "mi" else 0))
    widths = list(map(width, part))
    if part.tag in _SCRIPTS:
        return widths[0] + 0.75 * max(widths[1:])
    if part.tag in ("mfrac", "mover"):
        return max(widths) + 0.3 * _EM
    return sum(widths) + (_EM if part.tag == "msqrt" else 0)


def lines(formula: Element, room: float) -> list[Element]:
    """Each at most `room` mm wide. The sign at a break stands in both lines, as is usual in a thesis."""
    room -= 2.5 * _EM  # for those signs
    rest, found, carried = list(_opened(formula, room)), [], list[Element]()
    while place := _break_in(rest, room):
        sign = (rest[place].text or "").replace("·", "×")
        found.append(row(*carried, *rest[:place], leaf("mtext", sign if sign == ";" else f" {sign}")))
        rest, carried = rest[place + 1 :], [] if sign == ";" else [leaf("mtext", f"{sign} ")]
    return [*found, row(*carried, *rest)]


def _break_in(parts: list[Element], room: float) -> int:
    """The place of the sign that ends the first line, or 0 if it is the last."""
    used, signs = 0.0, list[tuple[int, float]]()
    for place, part in enumerate(parts):
        if part.tag == "mo" or (part.tag == "mtext" and part.get("class") == "sign"):
            signs.append((place, used))
        used += width(part)
        if used > room and signs:
            for kind, least in _BREAKS:
                if good := [
                    at for at, full in signs if parts[at].text in kind and at > 1 and full > least * room
                ]:
                    return good[-1]
            return signs[-1][0]
    return 0


def _opened(part: Element, room: float) -> Iterator[Element]:
    """The parts of a row. One that is too wide for a line is written out with brackets, so that it can break."""
    kind = part.get("class")
    if part.tag == "mrow" and not kind:
        for each in part:
            yield from _opened(each, room)
    elif width(part) <= room:
        yield part
    elif kind == "fenced":
        yield leaf("mtext", part[0].text or "")
        yield from _opened(part[1], room)
        yield leaf("mtext", part[2].text or "")
    elif kind == "function":
        yield part[0]
        yield from _opened(part[1], room)
    elif part.tag == "mfrac":
        slash = leaf("mtext", "/")
        slash.set("class", "sign")
        yield from (*_opened(_enclosed(part[0]), room), slash, *_opened(_enclosed(part[1]), room))
    elif part.tag in ("msqrt", "msup"):
        *first, last = _opened(_enclosed(part[0]) if part.tag == "msqrt" else part[0], room)
        yield from (*first, node("msup", last, leaf("mn", "1/2") if part.tag == "msqrt" else part[1]))
    else:
        yield part


def _enclosed(inside: Element) -> Element:
    return row(leaf("mo", "("), inside, leaf("mo", ")"), kind="fenced")


def _written(part: Element) -> list[Xml]:
    kind = part.get("class")
    if part.tag in ("mi", "mn", "mo", "mtext"):
        return [_run(part)]
    if part.tag == "mfrac":
        return [element("m:f", _slot("num", part[0]), _slot("den", part[1]))]
    if part.tag == "msqrt":
        square = element("m:radPr", element("m:degHide", val=1))
        return [element("m:rad", square, element("m:deg"), _slot("e", part[0]))]
    if part.tag in _SCRIPTS:
        name, *scripts = _SCRIPTS[part.tag]
        return [element(f"m:{name}", *map(_slot, ("e", *scripts), part))]
    if part.tag == "mover":
        accent = element("m:accPr", element("m:chr", val=_ACCENTS[part[1].text or ""]))
        return [element("m:acc", accent, _slot("e", part[0]))]
    if kind == "fenced":
        ends = element("m:begChr", val=part[0].text), element("m:endChr", val=part[2].text)
        return [element("m:d", element("m:dPr", *ends), _slot("e", part[1]))]
    if kind == "sum":
        hidden = (element(f"m:{limit}Hide", val=1) for limit in ("sub", "sup"))
        sign = element("m:naryPr", element("m:chr", val=part[0].text), *hidden)
        return [element("m:nary", sign, element("m:sub"), element("m:sup"), _slot("e", part[1]))]
    return [written for each in part for written in _written(each)]


def _slot(name: str, part: Element) -> Xml:
    return element(f"m:{name}", *_written(part))


def _run(part: Element) -> Xml:
    """Normal text is upright, and keeps its spaces."""
    text = "; " if part.text == ";" and part.tag == "mo" else part.text or ""
    upright = part.tag == "mtext" or text in ("; ", "Δ")
    if upright:
        text = text.replace("\u00a0", " ")
    font = element("w:rFonts", ascii="Cambria Math", hAnsi="Cambria Math")
    return element(
        "m:r",
        element("m:rPr", element("m:nor")) if upright else None,
        element("w:rPr", font, element("w:noProof")),
        holding("m:t", text.replace("·", "⋅") if part.tag == "mo" else text),
    )
