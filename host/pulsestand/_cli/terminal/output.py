"""Results go to standard output; progress, warnings and errors go to standard error.

Only this module prints, so that every text passes through the chosen language.
"""

import contextlib
import json
import logging
import re
import sys
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import typer

from pulsesim.wording import Text, tr

from ..._basics.errors import InputError, StandFault, disk_is_full, fault_facts, system_reason
from ..._basics.language import localized

if TYPE_CHECKING:
    from rich.progress import Progress

CHECK_FAILED, BAD_INPUT, FAULTED = 1, 2, 3

_TYPED = re.compile(r"[\s -~А-яЄєІіЇїҐґµ°²³±]*", re.ASCII)  # what a word or a reading is made of


class WarningHandler(logging.Handler):
    """Prints the library's log records as plain messages."""

    def emit(self, record: logging.LogRecord) -> None:
        tell(record.msg if isinstance(record.msg, Text) and not record.args else record.getMessage())


def show(result: object = "") -> None:
    """Prints to standard output, in the chosen language. A plain string, such as an address, stays as it is."""
    print(localized(result), flush=True)


def show_fields(rows: Iterable[tuple[str | None, object]], least: int = 11) -> None:
    """Labels and their values, which line up at the column `least` or later. None labels a line that stands alone."""
    shown = [(label and localized(label), localized(value)) for label, value in rows]
    width = max([least, *(len(label) + 1 for label, _ in shown if label)])
    for label, value in shown:
        print(value if label is None else f"{label:<{width}}{value}".rstrip())


def tell(message: object) -> None:
    """Prints to standard error at once, in the chosen language."""
    with contextlib.suppress(OSError):  # a closed terminal must not end a run
        print(localized(message), file=sys.stderr, flush=True)


def prompt(question: str) -> str | None:
    """None if there is nobody to answer."""
    try:
        print(localized(question), end=" ", file=sys.stderr, flush=True)
        line = sys.stdin.readline(1000)
    except OSError:  # the terminal has closed
        return None
    return _as_typed(line).strip() if line else None


def _as_typed(line: str) -> str:
    """Python reads a pipe in Windows' code page. But cmd.exe writes it in the console's, and others in UTF-8."""
    if _TYPED.fullmatch(line):
        return line
    raw = line.encode(sys.stdin.encoding or "utf-8", "surrogateescape")
    readings = (raw.decode(page, "replace") for page in ("utf-8-sig", "cp866", "cp1251"))
    return next(filter(_TYPED.fullmatch, readings), line)


def print_json(facts: dict[str, Any]) -> None:
    """Prints strict JSON: a NaN or an infinity raises ValueError."""
    print(json.dumps(facts, indent=2, allow_nan=False))


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[object]], texts: Container[int] | None = None
) -> None:
    """The columns at the places `texts` are text, the others numbers. By default, those are the first and the last."""
    left = (0, len(header) - 1) if texts is None else texts
    shown = [[localized(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    for row in shown:
        cells = (
            cell.ljust(widths[at]) if at in left else cell.rjust(widths[at]) for at, cell in enumerate(row)
        )
        print("  ".join(cells).rstrip())


def progress_bar() -> "Progress":
    """On standard error, if that is a terminal. It vanishes when its `with` block ends."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


@contextlib.contextmanager
def reporting_errors(as_json: bool, without_result: dict[str, Any] | None = None) -> Iterator[None]:
    """Turn an error into its message and its exit status. `without_result` is the JSON that goes with a fault."""
    try:
        try:
            yield
        except OSError as error:  # from a temporary file or a cache
            if not disk_is_full(error):
                raise
            raise InputError(
                tr(
                    "A working file cannot be written: {reason}. Free some space.",
                    reason=system_reason(error),
                )
            ) from None
    except InputError as error:
        tell(error)
        if as_json:
            print_json({"error": str(error)})
        raise typer.Exit(BAD_INPUT) from None
    except StandFault as fault:
        tell(fault)
        if as_json:
            print_json({**(without_result or {}), "fault": fault_facts(fault)})
        raise typer.Exit(FAULTED) from None
