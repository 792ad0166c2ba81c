"""What the commands that make a calculation sheet share: their options, their files and their printing."""

import contextlib
import functools
import inspect
import os
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer
from typer import Argument, Option

from pulsesim.wording import joined, tr, trc

from .._basics import parallel
from .._basics.errors import InputError
from .._basics.language import localized
from . import options
from .terminal import output

if TYPE_CHECKING:
    from .._design.sheet import Design, Sheet

File = Annotated[Path | None, Argument(help="A TOML file. A key that is left out keeps the example's value.")]
Set = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change one key. Repeatable.")]
Example = Annotated[bool, Option("--example", help="Print the example's file, to save and edit.")]
Out = Annotated[
    Path | None,
    Option("--out", metavar="DIR", help="Where the files go, or one file's name. Default: designs/."),
]

Format = Annotated[
    str,
    Option(
        "--format",
        metavar="docx",
        help="Also write a Word document. Needs the extra docx.",
        show_default=False,
    ),
]

_FILES = {
    "docx": tr("Word document"),
    "sheet": trc("calculation sheet", "Sheet"),
    "report": tr("Report"),
    "drive_file": tr("Drive file"),
    "stand_file": tr("Stand file"),
    "workshop_folder": tr("Workshop folder"),
    "table": tr("Table"),
    "requirement_file": tr("Requirement file"),
    "requirement": tr("Requirement file"),
}


class Result(NamedTuple):
    """A design, and its files beside the sheet: by their key in the JSON, a name and a writer or None.

    A name that starts with a dot or a hyphen is an ending for the sheet's name.
    `more_facts` makes more of the JSON from the paths that the files got.
    """

    design: "Design"
    files: Mapping[str, tuple[str, Callable[[Path], object] | None]] = {}
    sheet_key: str = "sheet"
    more_facts: Callable[[Mapping[str, str | None]], dict[str, Any]] = lambda written: {}


def command(
    name: str, *, has_example: bool = True, on_all_cores: bool = False
) -> Callable[[Callable[..., Result]], Callable[..., None]]:
    """Makes a command of `work(overrides, its own options)`. It gains --set, --out, --format, --example and --json."""

    def decorate(work: Callable[..., Result]) -> Callable[..., None]:
        def run(
            *,
            assignments: Set = None,
            out: Out = None,
            format: Format = "html",
            example: Example = False,
            as_json: options.Json = False,
            **arguments: Any,
        ) -> None:
            if example:
                with output.reporting_errors(as_json):
                    return _print_example(name, arguments.get("file"))
            with output.reporting_errors(as_json):
                from .._report.pages import word

                folder, stem = _destination(out, name.removeprefix("design "))
                is_named_so = (
                    out is not None and out.name.lower() == f"{stem.lower()}.docx" and not out.is_dir()
                )
                as_word = word.is_asked(format) or (is_named_so and word.is_asked("docx"))
                if on_all_cores:
                    parallel.prepare("pulsestand.design")
                result = work(options.overrides(assignments), **arguments)
                _deliver(result, stem, folder, as_word, as_json)

        _, *own = inspect.signature(work).parameters.values()
        *shared, _ = inspect.signature(run).parameters.values()
        shared = [option for option in shared if has_example or option.name != "example"]
        functools.update_wrapper(run, work)
        vars(run)["__signature__"] = inspect.Signature(own + shared)  # typer reads the options from it
        return run

    return decorate


class _Examples(NamedTuple):
    """What a command's --example can print."""

    usual: object
    named: Mapping[str, object] = {}
    version: int | None = None  # of the file's format, if it is not the first
    left_open: Collection[str] = ()  # keys that are written as comments


def _print_example(name: str, which: Path | None) -> None:
    from pulsesim.parameters import flatten, specs

    from .._design.bearing.files import BEARING_EXAMPLES, BEARING_FORMAT
    from .._design.bearing.inputs import BearingInput
    from .._design.compare.inputs import CompareInput
    from .._design.cut.inputs import CUT_FORMAT, LEFT_OPEN, CutInput
    from .._design.damper.inputs import DamperInput
    from .._design.drive.inputs import EXAMPLES, DriveInput
    from .._design.rod.inputs import RodInput
    from .._design.spindle.inputs import SpindleInput
    from .._inputs.descriptions import FORMAT, as_toml

    examples = {
        "design bearing": _Examples(BearingInput(), BEARING_EXAMPLES, BEARING_FORMAT),
        "design compare": _Examples(CompareInput()),
        "design cut": _Examples(CutInput(), version=CUT_FORMAT, left_open=LEFT_OPEN),
        "design damper": _Examples(DamperInput()),
        "design drive": _Examples(DriveInput(), EXAMPLES),
        "design rod": _Examples(RodInput()),
        "spindle": _Examples(SpindleInput(), left_open=("load.torque",)),
    }[name]
    inputs, kept = examples.usual, "this value"
    if examples.named and which and not which.is_file():
        if str(which) not in examples.named:
            raise InputError(
                tr(
                    "There is no example {name!q}. Name none, or one of: {examples}.",
                    name=str(which),
                    examples=list(examples.named),
                )
            )
        inputs, kept = examples.named[str(which)], "the default's value"
    title = f"For `pulsestand {name}`. A key that is left out keeps {kept}."
    sys.stdout.write(
        as_toml(title, specs(inputs), flatten(inputs), examples.version or FORMAT, examples.left_open)
    )


@contextlib.contextmanager
def showing_progress(first: str) -> Iterator[Callable[[str, float], None]]:
    """A bar, on a real terminal. It takes what is being done, and the share that is done."""
    with output.progress_bar() as bar:
        task = bar.add_task(localized(first), total=1)
        # A full bar would stop its clock.
        yield lambda doing, share: bar.update(task, description=localized(doing), completed=min(share, 0.99))


def _destination(out: Path | None, name: str) -> tuple[Path, str]:
    """The folder of the files, which takes them, and their name without its ending."""
    from .._storage.folders import checked_file, checked_folder

    folder = out or Path("designs")
    if folder.suffix.lower() in (".html", ".docx", ".toml", ".csv") and not os.path.isdir(folder):
        return checked_file(folder, replace=True).parent, folder.stem  # a name that is taken gets a number
    return checked_folder(folder), name


def _deliver(result: Result, name: str, folder: Path, as_word: bool, as_json: bool) -> None:
    """Write the sheet and the other files, print the result, and set the exit status."""
    from .._design.sheet import sheet_of
    from .._storage.atomic_write import atomic_files

    design, files, sheet_key, more_facts = result
    sheet = sheet_of(design)
    document = (lambda path: path.write_bytes(sheet.as_docx())) if as_word else None
    wanted = {sheet_key: (".html", design.write_sheet), "docx": (".docx", document), **files}
    with atomic_files(folder, "number all") as temp_files:
        for ending, write in wanted.values():
            temp_file = temp_files.new(name + ending if ending[0] in ".-" else ending)
            if write:
                write(temp_file)
    written = {
        key: str(path.absolute()) if write else None
        for (key, (_, write)), path in zip(wanted.items(), temp_files.paths, strict=True)
    }
    if as_json:
        output.print_json(sheet.facts | _verdicts(sheet) | written | more_facts(written))
    else:
        # A file that is written under two names is listed once.
        listed = {write: key for key, (_, write) in wanted.items()}.values()
        _print(sheet, {key: written[key] for key in listed})
    for warning in sheet.notices:
        output.tell(warning)
    for rule in sheet.rules:
        if not rule.check.passed:
            output.tell(rule.complaint)
    if not design.passed:
        if as_json and sheet.verdict:
            output.tell(sheet.verdict)
        raise typer.Exit(output.CHECK_FAILED)


def _verdicts(sheet: "Sheet") -> dict[str, Any]:
    checks = [vars(check) | ({"remedy": ""} if check.passed else {}) for check in sheet.checks]
    return {"passed": not sheet.failures, "verdict": sheet.verdict, "checks": checks}


def _print(sheet: "Sheet", written: Mapping[str, str | None]) -> None:
    from .._design.sheet import Line, Note, Table

    lines = [entry for entry in sheet.entries if isinstance(entry, Line) and entry.headline]
    if lines:
        output.print_table([sheet.title, ""], [[line.meaning, line.result] for line in lines])
        output.show()
    for entry in sheet.entries:
        if isinstance(entry, Table):
            output.show(entry.caption)
            output.print_table([*entry.header, ""], [[*row, ""] for row in entry.rows])
            output.show()
    if sheet.checks:
        width = max(8, *(len(localized(rule.verdict)) for rule in sheet.rules))
        rows = [
            [rule.check.name, rule.margin, joined([localized(rule.verdict).ljust(width), rule.check.finding])]
            for rule in sheet.rules
        ]
        output.print_table([tr("Check"), tr("margin"), ""], rows)
        output.show()
    for text in (
        sheet.verdict,
        *(entry.text for entry in sheet.entries if isinstance(entry, Note) and entry.headline),
    ):
        if text:
            output.show(text)
    output.show_fields([(_FILES[key] + ":", path) for key, path in written.items() if path], least=12)
