"""The commands for afterwards: finding a run again, and the regression of a table."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import pulsestand
from pulsesim.wording import tr, trc

from ..._basics.errors import InputError
from ..._basics.language import localized
from .. import options, sheets
from ..terminal import output

_LONGEST_CELL = 40  # characters in the list of runs
_KINDS = {
    "sweep": trc("kind of run", "sweep"),
    "plan": trc("kind of run", "plan"),
    "planned": trc("kind of run", "planned"),
    "record": trc("kind of run", "record"),
    "chirp": trc("kind of run", "chirp"),
    "tuning": trc("kind of run", "tuning"),
    "report": trc("kind of run", "report"),
    "unknown": trc("kind of run", "unknown"),
}


def regress(
    file: Annotated[Path, Argument(help="A table of text, a workbook, or a run's folder.")],
    response: Annotated[
        str | None, Option(metavar="NAME", help="Its column, or those of its replicates: y1,y2,y3.")
    ] = None,
    factors: Annotated[
        str | None, Option(metavar="NAME,NAME", help="Their columns. A planned run knows its own.")
    ] = None,
    order: Annotated[
        Literal["linear", "interaction", "quadratic"] | None,
        Option(help="Default: the highest that the settings carry."),
    ] = None,
    alpha: Annotated[float, Option(metavar="LEVEL", help="The level of the tests.")] = 0.05,
    levels: Annotated[
        list[str] | None,
        Option(metavar="NAME=LOW:HIGH", help="What is coded -1 and +1. Default: the ends. Repeatable."),
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME|N", help="A workbook's sheet.")] = None,
    decimal: Annotated[
        str | None, Option(metavar=".|,", help="The decimal mark, if the file leaves it open.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The report's folder. Default: a new one under runs/.")
    ] = None,
    format: sheets.Format = "html",
    as_json: options.Json = False,
) -> None:
    """Fit a response to its factors, with Cochran's, Student's and Fisher's tests, and write a report."""
    with output.reporting_errors(as_json):
        result = pulsestand.regress(
            file,
            response=response,
            factors=factors,
            order=order,
            alpha=alpha,
            levels=dict(map(_levels, levels or ())),
            sheet=sheet,
            decimal=decimal,
            out=out,
            format=format,
        )
    from ..._analysis.regression.facts import regression_facts
    from ..._report.pages.regression_page import fit_of
    from ..._report.pages.regression_section import tables_of

    facts = regression_facts(fit_of(result))
    for warning in facts["warnings"]:
        output.tell(warning)
    if as_json:
        return output.print_json(result.facts)
    for name, table in tables_of(facts).items():
        if table.rows and name != "settings":
            output.print_table(table.header, table.rows, texts={0, *table.texts})
            output.show()
    fields = [
        (trc("an equation", "Coded"), facts["equation"]["coded"]),
        (trc("an equation", "Natural"), facts["equation"]["natural"]),
        (tr("Report"), result.facts["report"]),
        ("Word", result.facts["docx"]),
    ]
    output.show_fields([(label, value) for label, value in fields if value], least=9)


def _levels(given: str) -> tuple[str, Any]:
    name, _, pair = given.rpartition("=")
    if not name or pair.count(":") != 1:
        raise InputError(
            tr("--levels {given!q} is not a name with two levels. Write --levels feed=0.1:0.2.", given=given)
        )
    return name.strip(), pair.split(":")


def runs(
    folder: Annotated[
        Path | None,
        Argument(
            metavar="[DIR]", help="It is searched at any depth. Default: runs, or else the current folder."
        ),
    ] = None,
    text: Annotated[
        list[str] | None,
        Option(metavar="WORDS", help="Only runs with all these words in their name, notes, drive or result."),
    ] = None,
    since: Annotated[str | None, Option(metavar="DATE", help="Only runs from then on: 2027-01-31.")] = None,
    until: Annotated[str | None, Option(metavar="DATE", help="Only runs up to the end of that day.")] = None,
    as_json: options.Json = False,
) -> None:
    """List the runs under a folder, newest first."""
    with output.reporting_errors(as_json):
        found = pulsestand.runs(folder, text=" ".join(text or ()), since=since, until=until)
    if as_json:
        return output.print_json({"runs": list(map(_facts, found))})
    if not found:
        return output.show(_none_found(folder, bool(text or since or until)))
    rows = [
        [
            f"{run.when:%Y-%m-%d %H:%M}",
            _printable(run.name),
            _KINDS.get(run.kind, run.kind),
            _cell(f"{run.serial} ({localized(run.drive)})" if run.serial else run.drive),
            _cell(run.note or (run.title if run.kind != "tuning" else "")),
            tr("{done} of {planned}", done="?" if run.points is None else run.points, planned=run.targets)
            if run.targets
            else "",
            _cell(run.result, 5 * _LONGEST_CELL)
            + (" " + tr("Not checked for damage.") if run.damaged is None else ""),
        ]
        for run in found
    ]
    output.print_table(
        [tr("When"), tr("Run"), trc("of a run", "Kind"), tr("Drive"), tr("Note"), tr("Points"), tr("Result")],
        rows,
        texts={0, 1, 2, 3, 4, 6},
    )


def _none_found(folder: Path | None, is_filtered: bool) -> str:
    if not folder:
        return tr("No run here fits.") if is_filtered else tr("There are no runs here.")
    if is_filtered:
        return tr("No run under {folder} fits.", folder=folder)
    return tr("There are no runs under {folder}.", folder=folder)


def _facts(run: "pulsestand.PastRun") -> dict[str, Any]:
    return vars(run) | {
        "path": str(run.path),
        "when": run.when.isoformat(),
        "report": run.report and str(run.report),
    }


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _cell(text: str, longest: int = _LONGEST_CELL) -> str:
    text = localized(text)
    return _printable(text if len(text) <= longest else f"{text[: longest - 3]}...")
