"""A page's headings, paragraphs, formulas, tables and figures, one after another, as Word's."""

import base64
import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from docx.shared import Mm

from pulsesim.wording import capitalized, tr, trc

from ...._basics.language import localized
from ..formula import parsed
from . import equations, tables
from .blank import blank
from .markup import Xml, element, field, legible, paragraph, run
from .source import has, text_of, tree_of

_STYLES = {"h1": "Title", "h2": "Heading1", "h3": "Heading2", "h4": "Heading2", "li": "ListBullet"}
_CLASSES = {"byline": "Subtitle", "notice": "Notice", "legend": "Legend"}
_PARAGRAPHS = {*_STYLES, "p", "pre", "summary"}
_BLOCKS = {*_PARAGRAPHS, "details", "div", "dl", "figure", "ol", "section", "table", "ul"}
_LOOKS = {
    "b": "b",
    "strong": "b",
    "i": "i",
    "em": "i",
    "sub": "sub",
    "sup": "sup",
    "code": "code",
    "pre": "code",
}
_PNG = "data:image/png;base64,"
_TALLEST = 225.0  # mm: a figure shares its page with its caption
_NUMBER = "\0"  # where a caption's field goes


class _Words(NamedTuple):
    text: str
    looks: frozenset[str]


_Piece = _Words | Element  # the latter is a formula


def converted(page: str, figure_width: float, text_width: float) -> bytes:
    """The .docx file of one of our pages, whose figures are PNG. Widths are in mm."""
    body = tree_of(page)
    writer = _Writer("".join(map(text_of, body.iter("h1"))), figure_width, text_width)
    writer.block(body)
    return writer.finished()


def _pieces(source: Element, looks: frozenset[str], as_typed: bool = False) -> Iterator[_Piece]:
    """`as_typed` keeps the spaces and the lines, as the page does in a user's notes."""
    as_typed = as_typed or source.tag == "pre" or has(source, "own")
    looks |= {_LOOKS[source.tag]} if source.tag in _LOOKS else set()

    def words(text: str | None) -> Iterator[_Words]:
        if text:
            yield _Words(text if as_typed else re.sub(r"[ \t\r\n]+", " ", text), looks)

    if source.tag == "math":
        yield source[0]
    elif has(source, "formula"):
        yield parsed("".join(source.itertext()), json.loads(source.get("data-names", "[]")))
    elif source.tag == "br":
        yield _Words("\n", looks)
    else:
        yield from words(source.text)
        for child in source:
            yield from _pieces(child, looks, as_typed)
            yield from words(child.tail)


def _unbroken(piece: _Piece) -> _Piece:
    """With each number on the line of its unit."""
    if isinstance(piece, Element):
        return piece
    return piece._replace(text=re.sub(r"(?<=\d) (?![≤≥])", "\u00a0", piece.text))


def _runs(pieces: list[_Piece]) -> list[Xml]:
    """Without the spaces at the ends, which a browser does not show either."""
    found = []
    for place, piece in enumerate(pieces):
        if isinstance(piece, Element):
            found.append(equations.equation(piece))
            continue
        before = pieces[place - 1] if place else _Words(" ", frozenset())
        text = (
            piece.text.lstrip(" ") if isinstance(before, _Words) and before.text[-1:] in " \n" else piece.text
        )
        if text := text.rstrip(" ") if place + 1 == len(pieces) else text:
            found.append(run(text, piece.looks))
    return found


def _inline(source: Element, looks: set[str]) -> list[Xml]:
    return _runs(list(_pieces(source, frozenset(looks))))


class _Writer:
    def __init__(self, title: str, figure_width: float, text_width: float) -> None:
        self._document = blank(title, text_width)
        self._end: Xml = self._document.element.body[-1]  # the page's size, which must come last
        self._figure_width, self._room = figure_width, text_width
        self._heading, self._counts = title, Counter[str]()

    def block(self, source: Element) -> None:
        if source.tag == "table":
            self._table(source)
        elif source.tag == "dl":
            self._table(_as_table(source))
        elif source.tag == "figure":
            self._figure(source)
        elif has(source, "line"):  # of a calculation sheet: what it is, and then its formula
            meaning, formula = (list(_pieces(part, frozenset())) for part in source)
            colon = _Words(". " if has(source, "rule") else ": ", frozenset())
            self._paragraph([*meaning, colon, *map(_unbroken, formula)], "BodyText")
        elif source.tag in _PARAGRAPHS or not any(child.tag in _BLOCKS for child in source):
            style = next((_CLASSES[name] for name in _CLASSES if has(source, name)), "BodyText")
            self._heading = text_of(source) if re.fullmatch(r"h\d", source.tag) else self._heading
            pieces = list(_pieces(source, frozenset()))
            self._paragraph(pieces, _STYLES.get(source.tag, style), keep=has(source, "lead"))
        else:
            for child in source:
                self.block(child)

    def finished(self) -> bytes:
        if self._end.getprevious().tag.endswith("}tbl"):  # Word needs a paragraph after it
            self._add(paragraph("TableNote"))
        file = io.BytesIO()
        self._document.save(file)
        return file.getvalue()

    def _add(self, part: Xml) -> None:
        self._end.addprevious(part)

    def _paragraph(self, pieces: list[_Piece], style: str, keep: bool = False) -> None:
        """A formula gets lines of its own if it is wide or stands alone, or if it is tall and ends the paragraph."""
        said = [piece for piece in pieces if isinstance(piece, Element) or piece.text.strip()]

        def stands_apart(piece: _Piece) -> bool:
            if not isinstance(piece, Element):
                return False
            is_tall = any(part.tag in ("mfrac", "msqrt") for part in piece.iter())
            share = 0.35 if piece is said[-1] else 0.6
            return (
                not said[1:] or (is_tall and piece is said[-1]) or equations.width(piece) > share * self._room
            )

        groups = [(apart, list(group)) for apart, group in groupby(pieces, stands_apart)]
        for number, (apart, group) in enumerate(groups, 1):
            if apart:
                for formula in group:
                    assert isinstance(formula, Element)
                    self._equation(formula, keep)
                continue
            if number > 1 and isinstance(first := group[0], _Words):
                group[0] = first._replace(text=first.text.removeprefix(":"))
            if runs := _runs(group):
                self._add(paragraph(style, *runs, keep=keep or number < len(groups)))

    def _equation(self, formula: Element, keep: bool) -> None:
        lines = equations.lines(formula, self._room)
        for line in lines:
            style = "Equation" if line is lines[0] else "EquationContinued"
            shown = element("m:oMathPara", equations.equation(line))
            self._add(paragraph(style, shown, keep=keep or line is not lines[-1]))

    def _caption(self, style: str, label: str, form: str, content: list[Xml]) -> tuple[str, int]:
        """Gives the bookmark of its number, and the number."""
        self._counts[label] += 1
        number, mark = self._counts[label], self._counts.total()
        name = f"_Ref{900_000_000 + mark}"  # as Word names its own, which it hides
        before, _, after = localized(form).partition(_NUMBER)
        counted = field(rf"SEQ {localized(label).replace(' ', '_')} \* ARABIC", number)
        marked = element("w:bookmarkStart", id=mark, name=name), *counted, element("w:bookmarkEnd", id=mark)
        self._add(paragraph(style, run(before), *marked, run(f"{after} "), *content))
        return name, number

    def _figure(self, source: Element) -> None:
        for image in source.iter("img"):
            if not (address := image.get("src", "")).startswith(_PNG):
                self._add(paragraph("Picture", run(localized(tr("This figure could not be drawn.")))))
                continue
            png = io.BytesIO(base64.b64decode(address.removeprefix(_PNG)))
            picture: Xml = self._document.part.new_pic_inline(png, Mm(self._figure_width))
            if picture.extent.cy > Mm(_TALLEST):
                picture = self._document.part.new_pic_inline(png, height=Mm(_TALLEST))
            for side in "TBLR":  # or LibreOffice adds some, and pushes it into the margin
                picture.set(f"dist{side}", "0")
            picture.docPr.set("descr", legible(image.get("alt", "")))
            self._add(paragraph("Picture", element("w:r", element("w:drawing", picture))))
        content = [piece for caption in source.iter("figcaption") for piece in _pieces(caption, frozenset())]
        form = trc("caption", "Figure {number}.", number=_NUMBER)
        self._caption("Caption", trc("Word's label of a caption", "Figure"), form, _runs(content))

    def _table(self, source: Element) -> None:
        """The caption's first sentence is the title, and the rest is a note under the table."""
        caption = "".join(map(text_of, source.iter("caption"))) or self._heading
        ends = (
            end for end in re.finditer(r"\. (?=(.))", caption) if not (end[1].islower() or end[1].isdigit())
        )
        end = next(ends, None)
        title, note = (
            (caption[: end.start()], caption[end.end() :]) if end else (caption.removesuffix("."), "")
        )
        name, number = "", 0
        for part in tables.parts(source, self._room, _inline, has_note=bool(note)):
            if name:
                before, _, after = localized(tr("Table {number}, continued", number=_NUMBER)).partition(
                    _NUMBER
                )
                self._add(
                    paragraph("TableCaption", run(before), *field(rf"REF {name} \h", number), run(after))
                )
            else:
                form = trc("caption", "Table {number}.", number=_NUMBER)
                label = trc("Word's label of a caption", "Table")
                name, number = self._caption("TableCaption", label, form, [run(title)])
            self._add(part)
        if note:
            self._add(paragraph("TableNote", run(note)))


def _as_table(definitions: Element) -> Element:
    """Of the parameters: each has its meaning, its key as code, and its value."""
    table = Element("table")
    head = SubElement(SubElement(table, "thead"), "tr")
    for name in (tr("key"), tr("value"), tr("meaning")):
        SubElement(head, "th").text = localized(capitalized(name))
    for pair in definitions:
        (term, value), row = pair, SubElement(table, "tr", pair.attrib)
        SubElement(row, "td").text = term.findtext("code")
        row.append(value)
        SubElement(row, "td", {"class": "text"}).text = term.text
    return table
