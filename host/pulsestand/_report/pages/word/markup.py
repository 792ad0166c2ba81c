"""The smallest pieces of a Word document. Word refuses a file whose elements are out of the schema's order."""

import re
from collections.abc import Collection
from typing import Any

from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement

Xml = Any  # lxml's element

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NARROW, _WIDE = set(" \u00a0.,:;'|!()[]/·-′fijlrtIіїг"), set("mwMW%жмфшщюыЖМФШЩЮ—…")
POINT = 25.4 / 72  # mm


def element(tag: str, *children: Xml, **attributes: object) -> Xml:
    """The attributes are in the tag's own namespace. A child that is None is left out."""
    prefix = tag.partition(":")[0]
    made = OxmlElement(tag, {qn(f"{prefix}:{name}"): str(value) for name, value in attributes.items()})
    made.extend(child for child in children if child is not None)
    return made


def legible(text: str) -> str:
    """With a space for each character that XML cannot hold. Word's own marks of a field are among them."""
    return _NOT_IN_XML.sub(" ", text)


def holding(tag: str, text: str) -> Xml:
    """An element of text, which keeps its spaces."""
    made = element(tag)
    made.set(qn("xml:space"), "preserve")
    made.text = legible(text)
    return made


def run(text: str, looks: Collection[str] = ()) -> Xml:
    """`looks` are among b, i, sub, sup and code."""
    made = element("w:r")
    if looks:
        place = "subscript" if "sub" in looks else "superscript" if "sup" in looks else ""
        properties = element(
            "w:rPr",
            element("w:rStyle", val="Code") if "code" in looks else None,
            *(element(f"w:{look}") for look in "bi" if look in looks),
            element("w:vertAlign", val=place) if place else None,
        )
        made.append(properties)
    for piece in filter(None, re.split(r"(\r\n|[\r\n\t])", text)):
        is_break = piece[0] in "\r\n"
        made.append(
            element("w:br") if is_break else element("w:tab") if piece == "\t" else holding("w:t", piece)
        )
    return made


def field(code: str, shown: object) -> list[Xml]:
    """What Word computes anew on F9, and what it shows until then."""

    def mark(kind: str) -> Xml:
        return element("w:r", element("w:fldChar", fldCharType=kind))

    instruction = element("w:r", holding("w:instrText", f" {code} "))
    return [mark("begin"), instruction, mark("separate"), run(str(shown)), mark("end")]


def paragraph(style: str, *content: Xml, keep: bool = False) -> Xml:
    """With `keep`, it stays on one page with the next."""
    properties = element("w:pPr", element("w:pStyle", val=style), element("w:keepNext") if keep else None)
    return element("w:p", properties, *content)


def twips(millimetres: float) -> int:
    """In Word's unit, a twentieth of a point."""
    return round(millimetres / POINT * 20)


def ems(text: str) -> float:
    """About how wide it is in Times New Roman, in sizes of the font, and rather more than less."""
    return sum(map(_em, text))


def _em(letter: str) -> float:
    if letter in _NARROW:
        return 0.33
    if letter in _WIDE or letter > "\u2e7f":
        return 0.95 if letter.isupper() or letter > "\u2e7f" else 0.8
    return 0.72 if letter.isupper() else 0.5 if letter.isascii() else 0.55
