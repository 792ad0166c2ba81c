"""Results go to standard output; progress, warnings and errors go to standard error."""

import contextlib
import json
import logging
import sys
from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Any

import typer

from pulsesim.wording import joined, tr

from ..._basics.errors import InputError, StandFault, disk_is_full, fault_facts
from ..._basics.language import localized

if TYPE_CHECKING:
    from rich.progress import Progress

CHECK_FAILED, BAD_INPUT, FAULTED = 1, 2, 3


class WarningHandler(logging.Handler):
    """Prints the library's log records as plain messages."""

    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def show(result: object = "") -> None:
    """Prints to standard output, in the chosen language."""
    print(localized(result))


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
    return line.strip() if line else None


def confirm(question: str) -> None:
    """Returns only if the operator says yes."""
    if (prompt(joined([question, tr("[y/N]")])) or "").lower() not in ("y", "yes", "так", "т"):
        raise InputError(tr("Nothing was started. Answer y to go on, or give --yes."))


def print_json(facts: dict[str, Any]) -> None:
    """Prints strict JSON: a NaN or an infinity raises ValueError."""
    print(json.dumps(facts, indent=2, allow_nan=False))


def print_table(header: list[str], rows: list[list[str]], texts: Container[int] | None = None) -> None:
    """The columns at the places `texts` are text, the others numbers. By default, those are the first and the last."""
    left = (0, len(header) - 1) if texts is None else texts
    header, *rows = ([localized(cell) for cell in row] for row in (header, *rows))
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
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
                tr("A working file cannot be written: {reason}. Free some space.", reason=error.strerror)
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
