"""Texts for matplotlib: in the chosen language, but with the English name that heads their column of data."""

from ...._basics.language import localized
from ...comparison import with_unit


class Label(str):
    """matplotlib keeps `str(label)`, so that is the label itself."""

    english: str

    def __new__(cls, shown: str, english: str) -> "Label":
        self = super().__new__(cls, shown)
        self.english = english
        return self

    def __str__(self) -> str:
        return self


def label(text: str) -> Label:
    """For a title, or for a curve in the legend. matplotlib would hide a user's name that starts with "_"."""
    return Label(localized(text).lstrip("_"), str(text))


def unlisted(name: str) -> Label:
    """For a curve that has no entry in the legend. Only its column of data has this name."""
    return Label("_", name)


def quantity(name: str, unit: str = "") -> Label:
    """For an axis: "Stroke, mm", whose column is "Stroke [mm]"."""
    return Label(localized(with_unit(name, unit)), f"{name} [{unit}]" if unit else str(name))


def english_of(text: object) -> str:
    """Empty for the names that matplotlib makes up."""
    if isinstance(text, Label):
        return text.english
    return text if isinstance(text, str) and not text.startswith("_") else ""
