"""A calculation sheet: inputs, formulas, checks, tables and figures, in the order of the work."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pulsesim.drive import Drive
from pulsesim.parameters import flatten, specs
from pulsesim.wording import figures, tr, trc

from .._basics import units
from .._basics.arguments import plain_arguments
from .._basics.notices import Notice, texts
from .._basics.shown import Shown
from .._basics.version import version
from .._inputs.descriptions import display
from .._inputs.toml import FilePath
from .._storage.atomic_write import atomic_files, write_text
from .._storage.folders import checked_file
from .terms import Operand, Term, amount, in_si, pretty_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Line(NamedTuple):
    """One result as texts: its formula in symbols and in numbers. A `headline` is also printed in the terminal."""

    meaning: str
    symbol: str
    formula: str
    numbers: str
    result: str
    headline: bool


@dataclass(frozen=True)
class Check:
    """A value checked against its limit.

    `margin` is a share of the limit, negative past it, and None if the limit is zero. Advice fails no design.
    """

    name: str
    passed: bool
    margin: float | None
    finding: str
    remedy: str
    advisory: bool = False


def shortcoming(check: Check) -> str:
    """A check that did not pass, in words."""
    said = {"check": check.name, "remedy": check.remedy}
    if not (compared := re.fullmatch("(.+) ([≤≥]) (.+)", check.finding)):
        return tr("{check}: it is {finding}. {remedy}", finding=check.finding, **said)
    said |= {"value": figures(compared[1]), "limit": figures(compared[3])}
    if compared[2] == "≤":
        return tr("{check}: it is {value}, and should be at most {limit}. {remedy}", **said)
    return tr("{check}: it is {value}, and should be at least {limit}. {remedy}", **said)


class Rule(NamedTuple):
    """A check as a sheet shows it."""

    check: Check
    formula: str

    @property
    def verdict(self) -> str:
        if self.check.passed:
            return trc("a design's check", "passed")
        return (
            trc("a design's check", "warning") if self.check.advisory else trc("a design's check", "FAILED")
        )

    @property
    def complaint(self) -> str:
        if self.check.advisory:
            return tr("Warning: {shortcoming}", shortcoming=shortcoming(self.check))
        return tr("Failed: {shortcoming}", shortcoming=shortcoming(self.check))

    @property
    def margin(self) -> str:
        margin = self.check.margin
        return "" if margin is None else figures(f"{margin * 100:+z.1f} %".replace("-", "−"))


class Table(NamedTuple):
    """A table of texts, ready to show."""

    caption: str
    header: list[str]
    rows: list[list[str]]


class Picture(NamedTuple):
    """A figure, which is drawn only when the sheet is rendered."""

    caption: str
    draw: Callable[[], "Figure"]


class Heading(NamedTuple):
    text: str


class Note(NamedTuple):
    """A paragraph. A `headline` is also printed in the terminal."""

    text: str
    headline: bool


class Sheet:
    """Collects a design's entries and its facts for --json. `inputs` is the dataclass whose keys `given` reads."""

    def __init__(self, title: str, inputs: Any) -> None:
        self.title, self._specs = title, specs(inputs)
        self._values = inputs.values() if isinstance(inputs, Drive) else flatten(inputs)
        self.entries: list[Line | Rule | Table | Picture | Heading | Note] = []
        self.facts: dict[str, Any] = {}  # for --json, each in the unit that its key names
        self.verdict = ""
        self.notices: list[Notice] = []
        self._symbols: dict[str, str] = {}

    @property
    def rules(self) -> list[Rule]:
        return [entry for entry in self.entries if isinstance(entry, Rule)]

    @property
    def checks(self) -> list[Check]:
        return [rule.check for rule in self.rules]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed and not check.advisory]

    def inputs(self) -> list[tuple[str, str, str, str]]:
        """A row for each input: its key, symbol, value and meaning."""
        rows = []
        for key, value in self._values.items():
            spec = self._specs[key]
            shown = value if isinstance(value, str) else figures(pretty_unit(display(value, spec)))
            rows.append((key, self._symbols.get(key, ""), shown, spec.meaning))
        return rows

    def given(self, key: str, symbol: str) -> Term:
        """The input `key` as a term. The table of inputs then shows its symbol."""
        self._symbols[key] = symbol
        return Term.named(symbol, float(self._values[key]), self._specs[key].unit)

    def let(self, symbol: str, value: Operand, unit: str, meaning: str, key: str = "") -> Term:
        """A formula, or a plain number that was chosen or solved for. With a `key`, it is a headline result."""
        shown = (value.formula, value.numbers) if isinstance(value, Term) else ("", "")
        si = in_si(value, unit)
        self.entries.append(Line(meaning, symbol, *shown, amount(si, unit), bool(key)))
        if key:
            self.facts[key] = float(f"{si / units.size(unit):.12g}")
        return Term.named(symbol, si, unit)

    def define(self, symbol: str, formula: str, meaning: str) -> None:
        """A formula that has no one value. Write it as a term would be."""
        self.entries.append(Line(meaning, symbol, figures(formula), "", "", False))

    def check(
        self,
        name: str,
        value: Operand,
        relation: Literal["≤", "≥"],
        limit: Operand,
        unit: str,
        remedy: str,
        advisory: bool = False,
    ) -> None:
        """Add a check. `remedy` is shown if it does not pass, and an `advisory` one fails no design."""
        left, right = in_si(value, unit), in_si(limit, unit)
        room = right - left if relation == "≤" else left - right
        check = Check(
            name,
            room >= -1e-9 * abs(right),
            room / abs(right) if right else None,
            figures(f"{amount(left, unit)} {relation} {amount(right, unit)}"),
            remedy,
            advisory,
        )
        formula = (
            figures(f"{value.formula} {relation} {limit.formula}")
            if isinstance(value, Term) and isinstance(limit, Term)
            else ""
        )
        self.entries.append(Rule(check, formula))

    def check_limit(
        self, name: str, value: Operand, key: str, symbol: str, remedy: str, advisory: bool = False
    ) -> None:
        """Check that the value is at most the input `key`. Both are shown in that input's unit."""
        self.check(name, value, "≤", self.given(key, symbol), self._specs[key].unit, remedy, advisory)

    def check_none(self, name: str, count: int, remedy: str, advisory: bool = False) -> None:
        """Check that a count of troubles is zero."""
        self.check(name, count, "≤", 0, "", remedy, advisory)

    def heading(self, text: str) -> None:
        self.entries.append(Heading(text))

    def note(self, text: str, headline: bool = False) -> None:
        self.entries.append(Note(text, headline))

    def warn(self, notices: list[Notice]) -> list[str]:
        """Put them on the sheet and into its JSON. Gives their texts, for the design's `warnings`."""
        self.notices = list(notices)
        self.entries += [Note(each.as_text(), False) for each in notices]
        shown = self.facts["warnings"] = texts(notices)
        return shown

    def table(self, caption: str, header: list[str], rows: list[list[str]]) -> None:
        self.entries.append(Table(caption, header, rows))

    def picture(self, caption: str, draw: Callable[[], "Figure"]) -> None:
        self.entries.append(Picture(caption, draw))

    def as_html(self) -> str:
        from .._report.pages.environment import TEMPLATES
        from .._report.plots import drawing

        return TEMPLATES.get_template("sheet.html").render(
            title=self.title,
            sheet=self,
            version=version(),
            entries=[(type(entry).__name__, entry) for entry in self.entries],
            image=lambda picture: drawing.as_data_url(picture.draw),
        )

    def as_docx(self) -> bytes:
        from .._report.pages import word

        return word.as_docx(self.as_html)


class Scratch(Sheet):
    """For a search, which needs the values and the checks but none of the formulas' texts."""

    def __init__(self, inputs: Any) -> None:
        super().__init__("", inputs)

    def let(self, symbol: str, value: Operand, unit: str, meaning: str, key: str = "") -> Term:
        return Term.named(symbol, in_si(value, unit), unit)


@dataclass(frozen=True, eq=False)
class Design(Shown):
    """What every design has. Its own figures are in SI."""

    _sheet: Sheet = field(repr=False)

    @property
    def checks(self) -> list[Check]:
        """In the order of the sheet, the advisory ones too."""
        return [
            replace(check, name=str(check.name), finding=str(check.finding), remedy=str(check.remedy))
            for check in self._sheet.checks
        ]

    @property
    def passed(self) -> bool:
        """Whether every check passed, apart from the advisory ones."""
        return not self._sheet.failures

    @plain_arguments
    def write_sheet(self, path: FilePath) -> Path:
        """Write the calculation sheet: for Word if the name ends in .docx, or else as HTML. It never overwrites."""
        if Path(path).suffix.lower() != ".docx":
            return write_text(Path(path), self._sheet.as_html())
        file = checked_file(path)
        with atomic_files(file.parent, "refuse") as temp_files:
            temp_files.new(file.name).write_bytes(self._sheet.as_docx())
        return file


def sheet_of(design: Design) -> Sheet:
    """The design's sheet, which is no part of the public API."""
    return design._sheet
