"""A catalogue's English templates, taken apart so that a text can be matched against them."""

import functools
import re
import string
import struct
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Literal, NamedTuple

from pulsesim.wording import Message

# A stored text does not tell whether a field held a user's text or ours. Its name and its surroundings must.
_NAMED_VERBATIM = re.compile(
    r"(?:^|_)(?:name|path|file|folder|port|key|code|version|firmware|board|chip|interpreter|text|title|note"
    r"|series|serial|example|command|option|thread)s?$"
)
_TYPED_AFTER = re.compile(r"(?:--[\w-]+ |= ?|[A-Za-z][._-])$")
_GLUED_TO = re.compile(r"[._-][A-Za-z{]")

Key = tuple[str, str | None, str | None]  # a field's name, its format and its conversion


class Field(NamedTuple):
    """A place for a value, and the literal text that follows it. One that is `set_off` is no part of a clause."""

    key: Key
    kind: Literal["number", "quoted", "verbatim", "open"]
    set_off: bool
    then: str


class Pattern(NamedTuple):
    """One English form of a message: literal text, and then its fields."""

    message: Message
    start: str
    fields: tuple[Field, ...]
    literals: tuple[str, ...]
    words: int  # in those


def messages_in(path: Path) -> Iterator[Message]:
    """Those of a .mo file. gettext does not keep their English plurals."""
    data = path.read_bytes()
    order = "<" if data.startswith(b"\xde") else ">"
    count, table = struct.unpack_from(f"{order}II", data, 8)
    for length, start in struct.iter_unpack(f"{order}II", data[table : table + 8 * count]):
        context, _, forms = data[start : start + length].decode().rpartition("\4")
        template, _, plural = forms.partition("\0")
        if template:
            yield Message(template, plural, context)


def words_of(text: str) -> set[str]:
    """In lower case, since a label may have been given a capital. "" is among those of any text."""
    return {"", *re.findall("[a-z]+", text.lower())}


def key_word(form: str) -> str:
    """One of `words_of` any text of this form, and a rare one if that can be."""
    return max(sorted(words_of(re.sub(r"\w*\{.*?\}+\w*", " ", form))), key=len)


@functools.cache
def pattern_of(message: Message, form: str) -> Pattern:
    """`form` is the message's template, or its plural."""
    literals, keys = [""], []
    for literal, key in _parts(form):
        literals[-1] += literal
        if key:
            keys.append(key)
            literals.append("")
    fields = tuple(
        _field(key, "{}".join(literals[: place + 1]), "{}".join(literals[place + 1 :]), literals[place + 1])
        for place, key in enumerate(keys)
    )
    words = len(re.findall(r"[A-Za-z]\w+", " ".join(literals)))
    return Pattern(message, literals[0], fields, tuple(literals), words)


def filled(template: str, values: Mapping[Key, str]) -> str | None:
    """With values that are written out already. None if one is lacking."""
    parts = _parts(template)
    if any(key and key not in values for _, key in parts):
        return None
    return "".join(literal + (values[key] if key else "") for literal, key in parts)


def _parts(template: str) -> list[tuple[str, Key | None]]:
    if "{" not in template:
        return [(template, None)]
    return [
        (literal, None if name is None else (name, spec, conversion))
        for literal, name, spec, conversion in string.Formatter().parse(template)
    ]


def _field(key: Key, before: str, after: str, then: str) -> Field:
    name, spec, conversion = key
    in_quotes = bool(before.count('"') % 2 or before.count("`") % 2)
    is_sentence = (not before or before.endswith((". ", "\n"))) and bool(re.match(r"$|\n| [A-Z({]", after))
    set_off = in_quotes or is_sentence or before.endswith(": ") or (before[-1:], after[:1]) == ("(", ")")
    if conversion == "q":
        return Field(key, "quoted", True, then)
    if re.search(r"[defg%,]$", spec or "") or name == "count":
        return Field(key, "number", set_off, then)
    typed = in_quotes or conversion or _TYPED_AFTER.search(before) or _GLUED_TO.match(after)
    return Field(key, "verbatim" if typed or _NAMED_VERBATIM.search(name) else "open", set_off, then)
