"""What passes between the user's shell and a command: arguments in, and text out."""

import contextlib
import functools
import glob
import inspect
import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..._basics.arguments import from_home
from ..._basics.errors import InputError
from ..._basics.language import VARIABLE, speaking
from .output import reporting_errors

LanguageOption = Annotated[
    str | None,
    typer.Option(
        metavar="CODE", help=f"Of texts, reports and drawings: en or uk. {VARIABLE} sets the default."
    ),
]


def write_every_symbol() -> None:
    """A file or a pipe gets UTF-8. Python would give it the Windows code page, which lacks Δ or ³."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    if isinstance(sys.stdin, io.TextIOWrapper):  # an answer in another code page must not end a run
        sys.stdin.reconfigure(errors="surrogateescape")


def expand_paths(app: typer.Typer, patterns: bool = True) -> None:
    """Expand ~ in paths, and never in other text: no shell does so in --out=~/runs.

    Windows shells also leave `patterns` with * and ? to the program.
    """
    _wrap_commands(app, functools.partial(_with_expanded_paths, patterns=patterns))


def offer_languages(app: typer.Typer) -> None:
    """Give every command the option --language."""
    _wrap_commands(app, _with_language)


def _wrap_commands(app: typer.Typer, wrapped: Callable[[Callable[..., Any]], Callable[..., Any]]) -> None:
    for command in app.registered_commands:
        if command.callback:
            command.callback = wrapped(command.callback)
    for group in app.registered_groups:
        if group.typer_instance:
            _wrap_commands(group.typer_instance, wrapped)


def _with_language(command: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(command)
    def run(language: str | None = None, **arguments: Any) -> Any:
        with contextlib.ExitStack() as chosen:
            with reporting_errors(arguments.get("as_json", False)):
                chosen.enter_context(speaking(language))
            return command(**arguments)

    signature = inspect.signature(command)
    option = inspect.Parameter(
        "language", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=LanguageOption
    )
    vars(run)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), option])
    return run


def _with_expanded_paths(command: Callable[..., Any], patterns: bool) -> Callable[..., Any]:
    @functools.wraps(command)
    def run(**arguments: Any) -> Any:
        return command(**{name: _expanded(value, patterns) for name, value in arguments.items()})

    return run


def _expanded(value: object, patterns: bool) -> object:
    if isinstance(value, list):
        return [
            each for item in value for each in (_meant(item, patterns) if isinstance(item, Path) else [item])
        ]
    if isinstance(value, Path):
        meant = _meant(value, patterns)
        return meant[0] if len(meant) == 1 else value
    return value


def _meant(path: Path, patterns: bool) -> list[Path]:
    """A name on Windows cannot hold * or ?, so these are a pattern. It can hold brackets."""
    with contextlib.suppress(InputError):  # without a home folder, the command refuses the path
        path = from_home(path)
    matches = glob.glob(str(path).replace("[", "[[]")) if patterns else []
    return sorted(map(Path, matches)) or [path]
