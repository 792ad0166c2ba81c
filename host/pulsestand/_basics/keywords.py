"""Options that several functions or commands share, declared once as a TypedDict."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar, get_args, get_type_hints

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def spelt_out(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function that ends in `**options: Unpack[Options]`: each key becomes a keyword of its signature.

    So `help` and the command line list the keys, and a misspelt one raises TypeError.
    """
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    (options,) = get_args(rest.annotation)
    shared = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=default, annotation=options.__annotations__[name])
        for name, kind in get_type_hints(options).items()
        for default in [False if kind is bool else None]
    ]
    signature = signature.replace(parameters=own + shared)

    @functools.wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in keywords.keys() - signature.parameters.keys():
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
        return function(*arguments, **keywords)

    vars(checked)["__signature__"] = signature
    return checked
