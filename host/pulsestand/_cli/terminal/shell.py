"""What passes between the user's shell and a command: arguments in, and text out."""

import functools
import glob
import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import typer


def write_every_symbol() -> None:
    """A file or a pipe gets UTF-8. Python would give it the Windows code page, which lacks Δ or ³."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def expand_paths(app: typer.Typer) -> None:
    """Windows shells leave ~ and * to the program. Expand them in paths, and never in other text."""
    for command in app.registered_commands:
        if command.callback:
            command.callback = _with_expanded_paths(command.callback)
    for group in app.registered_groups:
        if group.typer_instance:
            expand_paths(group.typer_instance)


def _with_expanded_paths(command: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(command)
    def run(**arguments: Any) -> Any:
        return command(**{name: _expanded(value) for name, value in arguments.items()})

    return run


def _expanded(value: object) -> object:
    if isinstance(value, list):
        return [each for item in value for each in (_matches(item) if isinstance(item, Path) else [item])]
    if isinstance(value, Path):
        matches = _matches(value)
        return matches[0] if len(matches) == 1 else value
    return value


def _matches(path: Path) -> list[Path]:
    """A name on Windows cannot hold * or ?, so these are a pattern. It can hold brackets."""
    if path.parts[:1] == ("~",):
        path = path.expanduser()
    return sorted(map(Path, glob.glob(str(path).replace("[", "[[]")))) or [path]
