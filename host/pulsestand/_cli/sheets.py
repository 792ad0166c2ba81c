"""What the commands that make a calculation sheet share: their options, their files and their printing."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from .._basics import parallel
from .._basics.errors import InputError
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


@contextlib.contextmanager
def designing(
    assignments: list[str] | None, as_json: bool, on_all_cores: bool = False
) -> Iterator[dict[str, object]]:
    """Around a design's work: it gives the overrides, and turns an error into its message."""
    with output.reporting_errors(as_json):
        if on_all_cores:
            parallel.prepare("pulsestand.design")
        yield options.overrides(assignments)


def print_example(command: str, inputs: Any) -> None:
    from pulsesim.parameters import flatten, specs

    from .._inputs.descriptions import as_toml

    title = f"For `pulsestand {command}`. A key that is left out keeps this value."
    sys.stdout.write(as_toml(title, specs(inputs), flatten(inputs)))


@contextlib.contextmanager
def showing_progress(first: str) -> Iterator[Callable[[str, float], None]]:
    """A bar, on a real terminal. It takes what is being done, and the share that is done."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(first, total=1)
        # A full bar would stop its clock.
        yield lambda doing, share: bar.update(task, description=doing, completed=min(share, 0.99))


def deliver(
    design: "Design",
    name: str,
    out: Path | None,
    as_json: bool,
    files: Mapping[str, tuple[str, Callable[[Path], Path] | None]] = {},
    sheet_key: str = "sheet",
) -> None:
    """Write the sheet and `files`, print the result, and set the exit status. Each file has its name's ending."""
    from .._design.sheet import sheet_of
    from .._storage.atomic_write import atomic_files

    wanted = {sheet_key: (".html", design.write_sheet), **files}
    folder = out or Path("designs")
    if folder.suffix.lower() in (".html", ".toml", ".csv") and not folder.is_dir():
        folder, name = folder.parent, folder.stem
    if os.path.isfile(folder):
        raise InputError(f"{folder} is a file. Name a folder with --out.")
    with atomic_files(folder, "number all") as temp_files:
        for ending, write in wanted.values():
            temp_file = temp_files.new(name + ending)
            if write:
                write(temp_file)
    written = {
        key: str(path.absolute()) if write else None
        for (key, (_, write)), path in zip(wanted.items(), temp_files.paths, strict=True)
    }
    sheet = sheet_of(design)
    if as_json:
        output.print_json(sheet.facts | _verdicts(sheet) | written)
    else:
        _print(sheet, written)
    for warning in sheet.facts.get("warnings", ()):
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
        print()
    for entry in sheet.entries:
        if isinstance(entry, Table):
            print(entry.caption)
            output.print_table([*entry.header, ""], [[*row, ""] for row in entry.rows])
            print()
    if sheet.checks:
        rows = [
            [rule.check.name, rule.margin, f"{rule.verdict:<8} {rule.check.finding}"] for rule in sheet.rules
        ]
        output.print_table(["Check", "margin", ""], rows)
        print()
    for text in (
        sheet.verdict,
        *(entry.text for entry in sheet.entries if isinstance(entry, Note) and entry.headline),
    ):
        if text:
            print(text)
    for key, path in written.items():
        if path:
            print(f"{key.replace('_', ' ').capitalize() + ': ':<12}{path}")
