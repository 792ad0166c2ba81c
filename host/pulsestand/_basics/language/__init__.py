"""The language in which texts are shown to people. Each .mo file in this folder is one: the build makes them."""

import contextlib
import functools
import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path

from pulsesim.wording import ENGLISH, Language, quoted

from ..errors import InputError
from .translation import Translation

VARIABLE = "PULSESTAND_LANGUAGE"
FOLDER = Path(__file__).parent


def localized(text: object) -> str:
    """A text, a notice or an error in the chosen language. Call it last, where the text is shown."""
    return current().write(text)


def current() -> Language:
    """The chosen language."""
    return _or_english(os.environ.get(VARIABLE, ""))


@contextlib.contextmanager
def speaking(name: str | None) -> Iterator[None]:
    """Choose a language for this block, in all threads and in the processes that it starts.

    With None, the variable's choice holds. Either raises InputError if it is not known.
    """
    before = os.environ.get(VARIABLE)
    language = _named(before or "", VARIABLE) if name is None else _named(name, "--language")
    os.environ[VARIABLE] = language.code
    try:
        yield
    finally:
        os.environ.pop(VARIABLE) if before is None else os.environ.update({VARIABLE: before})


@functools.cache
def _or_english(name: str) -> Language:
    """A wrong variable must not cost a script the message that it is about to show."""
    try:
        return _named(name, VARIABLE)
    except InputError as error:
        logging.getLogger("pulsestand").warning(f"{error} English is used.")
        return ENGLISH


def _named(name: str, source: str) -> Language:
    """Takes "uk", and a system's names for it, such as "uk-UA" or "uk_UA.UTF-8"."""
    known = {"en": "en"} | {path.stem.lower(): path.stem for path in sorted(FOLDER.glob("*.mo"))}
    # In cmd.exe, `set NAME="uk" && …` leaves the quotes and a space in the value.
    whole = re.split("[.@]", name.strip(" \"'").lower().replace("-", "_"))[0] or "en"
    code = known.get(whole) or known.get(whole.partition("_")[0])
    if not code:
        choices = " or ".join(known.values())
        raise InputError(f"{source}: {quoted(name)} is not a language that is installed. Use {choices}.")
    return ENGLISH if code == "en" else _loaded(FOLDER / f"{code}.mo")


_loaded = functools.cache(Translation)
