"""Texts that can be written again in another language.

A `Text` is a string, and that string is always English. So JSON, tables and stored files cannot depend on the
language. It also remembers how it was made. Only what shows it to a person writes it anew, with
`pulsestand._basics.language.localized`. `+` keeps that memory. An f-string, `str` and `str.join` lose it.
"""

import string
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, NamedTuple


class Message(NamedTuple):
    """What a translator translates. `plural` is the English for any count but 1."""

    template: str
    plural: str = ""
    context: str = ""


class Language(string.Formatter):
    """English, and what another language may do otherwise."""

    code = "en"
    decimal_mark = "."

    def template(self, message: Message, count: int) -> str:
        return message.plural if message.plural and count != 1 else message.template

    def figures(self, english: str) -> str:
        return english

    def unit(self, english: str) -> str:
        return english

    def stored(self, english: str) -> str:
        return english

    def write(self, value: object) -> str:
        """A text, a notice or an error in this language. Any other value is only made a string."""
        text = text_of(value)
        return text.written_in(self) if isinstance(text, Text) else str(text)

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return quoted(self.write(value)) if conversion == "q" else super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list):
            items = [self.format_field(each, format_spec) for each in value]
            has_comma = self.decimal_mark == "," and any("," in item for item in items)
            return ("; " if has_comma else ", ").join(items)
        if isinstance(value, Real):
            return self.figures(format(value, format_spec))
        return format(value.written_in(self) if isinstance(value, Text) else value, format_spec)


ENGLISH = Language()


class Text(str):
    """English, and the way to write it in another language: `write(language, *arguments)`."""

    _recipe: tuple[Callable[..., str], tuple[object, ...]]

    def __new__(cls, write: Callable[..., str], *arguments: object) -> "Text":
        self = super().__new__(cls, write(ENGLISH, *arguments))
        self._recipe = write, arguments
        return self

    def written_in(self, language: Language) -> str:
        write, arguments = self._recipe
        return write(language, *arguments)

    def __add__(self, other: str) -> "Text":
        return joined([self, other], "") if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Text":
        return joined([other, self], "") if isinstance(other, str) else NotImplemented

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Text, (self._recipe[0], *self._recipe[1])

    def __deepcopy__(self, memo: object) -> "Text":
        return self


def tr(template: str, /, **fields: object) -> Text:
    """A whole sentence or label, for translation. The template must be written out in the call.

    {name} is a field, formatted as in Python. {name!q} quotes a user's text. A list is joined with commas.
    A number gets the language's decimal mark. A text, a notice or an error is translated.
    A plain string stays as it is.
    """
    return worded(Message(template), fields)


def trn(one: str, other: str, /, *, count: int, **fields: object) -> Text:
    """As `tr`, in the plural form that the count needs. `other` must name every field."""
    return worded(Message(one, other), {"count": count, **fields})


def trc(context: str, template: str, /, **fields: object) -> Text:
    """As `tr`, for words that have several meanings. The context tells the translator which one it is."""
    return worded(Message(template, context=context), fields)


def worded(message: Message, fields: dict[str, object]) -> Text:
    """For a message that a data file holds. translations/messages.py must know that file."""
    return Text(_filled, message, {name: text_of(value) for name, value in fields.items()})


def figures(english: str) -> Text:
    """Numbers, their units and symbols, without words: "12.5 ± 0.3 MPa". Never for a user's text."""
    return Text(_figures, english)


def unit_symbol(english: str) -> Text:
    """A unit that stands alone, such as "L/min"."""
    return Text(_unit, english)


def stored(english: str) -> Text:
    """One of our messages that a file holds in English. What is not recognised in it stays English."""
    return Text(_stored, english)


def joined(parts: Iterable[object], separator: str = " ") -> Text:
    """Sentences, lines or labels, one after another. A sentence is never made of pieces."""
    return Text(_joined, separator, *map(text_of, parts))


def capitalized(text: str) -> Text:
    """With a capital first letter, and the rest as it is."""
    return Text(_capitalized, text)


def text_of(value: Any) -> Any:
    """The text of a notice or an error. Any other value stays as it is."""
    if isinstance(value, list):
        return list(map(text_of, value))
    if isinstance(value, BaseException):
        first = value.args[0] if len(value.args) == 1 else None
        return first if isinstance(first, Text) else str(value)
    return value.as_text() if hasattr(type(value), "as_text") else value


def quoted(text: object) -> str:
    """A user's text for a message: on one line, and not too long."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[:61])
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'


def _filled(language: Language, message: Message, fields: dict[str, Any]) -> str:
    template = language.template(message, fields["count"] if message.plural else 1)
    return language.vformat(template, (), fields) if "{" in template else template


def _figures(language: Language, english: str) -> str:
    return language.figures(english)


def _unit(language: Language, english: str) -> str:
    return language.unit(english)


def _stored(language: Language, english: str) -> str:
    return language.stored(english)


def _joined(language: Language, separator: str, *parts: object) -> str:
    return language.write(separator).join(map(language.write, parts))


def _capitalized(language: Language, text: str) -> str:
    written = language.write(text)
    return written[:1].upper() + written[1:]
