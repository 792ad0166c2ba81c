"""Finds the schemes in the modules of `schemes`, so that a new one needs no entry in any list."""

import pkgutil
from collections.abc import Iterable
from dataclasses import make_dataclass
from importlib import import_module
from inspect import get_annotations
from typing import TYPE_CHECKING, get_type_hints

from . import schemes
from .common import Common
from .scheme import Scheme


def by_name(kinds: Iterable[type[Scheme]]) -> dict[str, type[Scheme]]:
    """Those of the thesis's model come first. A class counts only by the names that it gives itself."""
    found: dict[str, type[Scheme]] = {}
    for kind in sorted(kinds, key=lambda kind: (kind.thesis_defaults is None, kind.figure)):
        for name in vars(kind).get("names", ()):
            if found.setdefault(name, kind) is not kind:
                raise TypeError(f'{found[name].__name__} and {kind.__name__} are both named "{name}".')
    return found


def gathered(kinds: Iterable[type[Scheme]]) -> type[Common]:
    """One class with the sections of the `drive` that each scheme declares."""
    declared = dict.fromkeys(get_type_hints(kind)["drive"] for kind in kinds)
    owners: dict[str, type] = {}
    for owner in dict.fromkeys(base for each in declared for base in each.__mro__):
        for section in get_annotations(owner):
            if owners.setdefault(section, owner) is not owner:
                raise TypeError(f"{owners[section].__module__} and {owner.__module__} both add [{section}].")
    # A class brings along the sections of its bases. A dataclass lists those of its last base first.
    bases = [each for each in declared if not any(each in other.__mro__[1:] for other in declared)]
    return make_dataclass("AllSections", (), bases=tuple(reversed(bases)), frozen=True)


SCHEME_CLASSES = by_name(
    member
    for module in pkgutil.iter_modules(schemes.__path__, f"{schemes.__name__}.")
    for member in vars(import_module(module.name)).values()
    if isinstance(member, type) and issubclass(member, Scheme) and member.__module__ == module.name
)

if TYPE_CHECKING:  # a scheme's own sections have their types in its `drive`
    AllSections = Common
else:
    AllSections = gathered(SCHEME_CLASSES.values())
