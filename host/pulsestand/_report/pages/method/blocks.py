"""What a section on the method is made of. Blocks that say the same are equal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import tostring

from markupsafe import Markup

from pulsesim.wording import figures

from ...._basics.language import localized
from ...columns import DASH
from ..formula import node, parsed


@dataclass(frozen=True)
class Formula:
    """A line as formula.py reads it, or one symbol."""

    line: str

    def as_mathml(self, apart: bool = False) -> Markup:
        whole = node("math", parsed(localized(figures(self.line))))
        whole.attrib |= {"display": "block"} if apart else {}
        return Markup(tostring(whole, encoding="unicode"))


class Block:
    """method.html tells them apart by `kind`."""

    @property
    def kind(self) -> str:
        return type(self).__name__


@dataclass
class Heading(Block):
    """`level` is as in HTML."""

    text: str
    level: int = 3


@dataclass
class Paragraph(Block):
    """One that `leads` names the runs that the next blocks are of."""

    text: str
    leads: bool = False


@dataclass
class Formulas(Block):
    """A sentence, its formulas, and what their new symbols mean."""

    lead: str
    lines: list[Formula]
    legend: list[tuple[Formula, str]]


@dataclass
class Table(Block):
    """A cell is a text or a symbol."""

    caption: str
    header: list[str]
    rows: list[list[str | Formula]]


def formulas(lead: str, *lines: str, legend: Mapping[str, str] | None = None) -> Formulas:
    """`legend` has the meaning of each symbol."""
    meanings = [(Formula(symbol), meaning) for symbol, meaning in (legend or {}).items()]
    return Formulas(lead, list(map(Formula, lines)), meanings)


def table(caption: str, header: Sequence[str], rows: list[list[str | Formula]]) -> list[Block]:
    """Without the columns that hold only dashes, and nothing without rows."""
    kept = [place for place in range(len(header)) if any(row[place] != DASH for row in rows)]
    cells = [[row[place] for place in kept] for row in rows]
    return [Table(caption, [header[place] for place in kept], cells)] if rows else []
