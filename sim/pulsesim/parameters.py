"""Named parameters: each has a key such as `chamber.volume`, a unit and an allowed range."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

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
    reader: Callable[[str], str] | None = (
        None  # of a text: gives its usual form, or raises ValueError with the remedy
    )


def quantity(default: float, unit: str, low: float, high: float, meaning: str) -> float:
    return dataclasses.field(default=float(default), metadata={"spec": Spec(meaning, unit, low, high)})


def count(default: int, low: int, high: int, meaning: str) -> float:
    return dataclasses.field(
        default=float(default), metadata={"spec": Spec(meaning, "", low, high, whole=True)}
    )


def choice(default: str, choices: tuple[str, ...], meaning: str) -> str:
    return dataclasses.field(default=default, metadata={"spec": Spec(meaning, choices=choices)})


def text(default: str, reader: Callable[[str], str], meaning: str) -> str:
    return dataclasses.field(default=default, metadata={"spec": Spec(meaning, reader=reader)})


def pin(default: str, meaning: str) -> str:
    """A GPIO's number as text, "auto" for the board's usual pin, or "none"."""
    return dataclasses.field(default=default, metadata={"spec": Spec(meaning, choices=PINS)})


def specs(description: Any) -> dict[str, Spec]:
    """The spec of every key of a drive or a stand."""
    return {
        f"{section.name}.{field.name}": field.metadata["spec"]
        for section in dataclasses.fields(description)
        for field in dataclasses.fields(getattr(description, section.name))
    }


def flatten(description: Any) -> dict[str, Value]:
    return {
        f"{section}.{name}": value
        for section, values in dataclasses.asdict(description).items()
        for name, value in values.items()
    }


def with_values(description: Description, values: Mapping[str, Value]) -> Description:
    """A copy with the given keys replaced."""
    original: Any = description
    sections: dict[str, dict[str, Value]] = {}
    for key, value in values.items():
        section, name = key.split(".")
        sections.setdefault(section, {})[name] = value
    parts = {name: dataclasses.replace(getattr(original, name), **new) for name, new in sections.items()}
    result: Description = dataclasses.replace(original, **parts)
    return result
