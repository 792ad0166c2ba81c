"""Named parameters: each has a key such as `chamber.volume`, a unit and an allowed range."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, TypeVar

from .wording import tr

Value = float | int | str | bool
Description = TypeVar("Description")

PINS = ("auto", "none", *map(str, range(49)))


class ParameterError(ValueError):
    """A value that no real drive or stand can have. The message starts with the key."""


@dataclass(frozen=True)
class Spec:
    """What a parameter means and may be. The limits are in SI; `unit` is the one that people write."""

    meaning: str
    unit: str = ""
    low: float = 0.0
    high: float = 0.0
    choices: tuple[str, ...] = ()
    whole: bool = False
    # Of a text: parses it into its canonical form, or raises ValueError with the remedy.
    reader: Callable[[str], str] | None = None


def quantity(default: float, unit: str, low: float, high: float, meaning: str) -> float:
    """A dataclass field for a number. Its default and limits are in SI, and `unit` is the one that people write."""
    return field(default=float(default), metadata={"spec": Spec(meaning, unit, low, high)})


def count(default: int, low: int, high: int, meaning: str) -> float:
    """A dataclass field for a whole number, which is stored as a float."""
    return field(default=float(default), metadata={"spec": Spec(meaning, "", low, high, whole=True)})


def choice(default: str, choices: tuple[str, ...], meaning: str) -> str:
    """A dataclass field for one of a few words."""
    return field(default=default, metadata={"spec": Spec(meaning, choices=choices)})


def text(default: str, reader: Callable[[str], str], meaning: str) -> str:
    """A dataclass field for a text that `reader` parses into its canonical form."""
    return field(default=default, metadata={"spec": Spec(meaning, reader=reader)})


def read_words(words: str, longest: int) -> str:
    """For the `reader` of a user's own words."""
    canonical = " ".join(words.split())
    if len(canonical) > longest or not canonical.isprintable():
        raise ValueError(tr("Write at most {longest} printable characters.", longest=longest))
    return canonical


def pin(default: str, meaning: str) -> str:
    """A GPIO's number as text, "auto" for the board's usual pin, or "none"."""
    return choice(default, PINS, meaning)


def specs(description: Any) -> dict[str, Spec]:
    """The spec of every key of a drive or a stand."""
    return {
        f"{section.name}.{key.name}": key.metadata["spec"]
        for section in fields(description)
        for key in fields(getattr(description, section.name))
    }


def flatten(description: Any) -> dict[str, Value]:
    """Every value of a drive or a stand, by its key `section.name`."""
    return {
        f"{section}.{name}": value
        for section, values in asdict(description).items()
        for name, value in values.items()
    }


def with_values(description: Description, values: Mapping[str, Value]) -> Description:
    """A copy with the given keys replaced."""
    original: Any = description
    sections: dict[str, dict[str, Value]] = {}
    for key, value in values.items():
        section, name = key.split(".")
        sections.setdefault(section, {})[name] = value
    parts = {name: replace(getattr(original, name), **new) for name, new in sections.items()}
    result: Description = replace(original, **parts)
    return result
