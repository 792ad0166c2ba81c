"""Warnings as values. Code decides by a notice's `code`, and only what shows it makes text of it.

notices.toml has the English wording of each code.
"""

import contextlib
import functools
import logging
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pulsesim.wording import Message, Text, joined, worded

from .language import localized


@dataclass(frozen=True)
class Notice:
    """One warning: its code, the values that its text names, and any sentences that follow it."""

    code: str
    arguments: dict[str, object] = field(hash=False)
    more: tuple["Notice", ...] = ()

    def __add__(self, other: "Notice | None") -> "Notice":
        return Notice(self.code, self.arguments, (*self.more, other)) if other else self

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        return joined([worded(message(self.code), self.arguments), *self.more])


def notice(code: str, **arguments: object) -> Notice:
    """The notice of that code in notices.toml."""
    return Notice(code, arguments)


def warn(said: Notice | Text) -> None:
    """Log it in the chosen language, for a notice that belongs to no result. The command line prints the log."""
    logging.getLogger("pulsestand").warning("%s", localized(said))


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Without the library's log, for work whose warnings are given at another time."""

    def nothing(record: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger("pulsestand")
    logger.addFilter(nothing)
    try:
        yield
    finally:
        logger.removeFilter(nothing)


def texts(notices: Iterable[Notice]) -> list[str]:
    """For JSON and for the library's results, whose `warnings` are plain English."""
    return list(map(str, notices))


@functools.cache
def catalogue() -> dict[str, dict[str, Any]]:
    """The wording of each code, by its section and its name."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def message(code: str) -> Message:
    """The English wording of that code."""
    section, name = code.split(".")
    wording = catalogue()[section][name]
    return Message(wording["one"], wording["other"]) if isinstance(wording, dict) else Message(wording)
