"""Adds a design to the results that a notebook shows."""

from pulsesim.wording import tr

from .._report.notebook import as_html, fragment, write_plot
from .sheet import Design, Line, Note, Picture, Table, sheet_of

__all__ = ["as_html", "write_plot"]


@as_html.register
def _design(design: Design) -> str:
    sheet = sheet_of(design)
    entries = sheet.entries
    results = [
        [entry.meaning, entry.result] for entry in entries if isinstance(entry, Line) and entry.headline
    ]
    checks = [[rule.check.name, rule.verdict, rule.margin, rule.check.finding] for rule in sheet.rules]
    notes = [
        sheet.verdict,
        *(rule.complaint for rule in sheet.rules if not rule.check.passed),
        *(entry.text for entry in entries if isinstance(entry, Note) and entry.headline),
    ]
    tables = [
        ([tr("Result"), ""], results),
        *((entry.header, entry.rows) for entry in entries if isinstance(entry, Table)),
        ([tr("Check"), "", tr("margin"), ""], checks),
    ]
    return fragment(
        sheet.title, notes, tables, [entry.draw for entry in entries if isinstance(entry, Picture)]
    )
