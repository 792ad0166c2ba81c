"""A script's arguments, made plain where they enter the library, so that no code below has to think of it."""

import functools
import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, get_args, get_origin

from pulsesim.wording import tr

from .errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_HOME = re.compile(r"~(?:[/\\]+|$)")  # "~name" may as well be a file's name


def plain_arguments(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For each public function that takes a path or a whole number.

    In an argument whose annotation allows a path, ~ becomes the home folder. NumPy's integers become Python's.
    """
    parameters = inspect.signature(function).parameters
    paths = {name for name, parameter in parameters.items() if _allows_a_path(parameter.annotation)}

    def plain(name: str, value: Any) -> Any:
        if name in paths:
            return (
                [from_home(each) for each in value] if isinstance(value, list | tuple) else from_home(value)
            )
        # A float stays: `units.parse` reads its digits, and so takes a float32 of 0.1 for 0.1.
        is_whole = type(value).__module__ == "numpy" and value.shape == () and value.dtype.kind in "iub"
        return value.item() if is_whole else value

    @functools.wraps(function)
    def called(*arguments: Any, **keywords: Any) -> Result:
        given: Any = (*map(plain, parameters, arguments), *arguments[len(parameters) :])
        return function(*given, **{name: plain(name, value) for name, value in keywords.items()})

    return called


def from_home(path: Any) -> Any:
    """A path that starts with ~, from the home folder. Anything else is given back as it is."""
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or not (start := _HOME.match(text)):
        return path
    try:
        return Path.home() / text[start.end() :]
    except RuntimeError:
        raise InputError(
            tr("The home folder is not known, so {text} names no place. Give a full path.", text=text)
        ) from None


def _allows_a_path(annotation: object) -> bool:
    return get_origin(annotation) is os.PathLike or any(map(_allows_a_path, get_args(annotation)))
