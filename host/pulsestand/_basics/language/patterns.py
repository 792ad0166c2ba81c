"""A catalogue's English templates, taken apart so that a text can be matched against them."""

import functools
import re
import string
import struct
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Literal, NamedTuple

from pulsesim.wording import Language, Message

# A stored text does not tell whether a field held a user's text or ours. Its name and its surroundings must.
_NAMED_VERBATIM = re.compile(
    r"(?:^|_)(?:name|path|file|folder|port|key|code|version|firmware|board|chip|interpreter|text|title|note"
    r"|series|serial|example|command|option|thread)s?$"
)
_TYPED_AFTER = re.compile(r"(?:--[\w-]+ |= ?|[A-Za-z][._-])$")
_GLUED_TO = re.compile(r"[._-][A-Za-z{]")
ONE_WORD = ("code", "key", "version")  # fields whose names tell what they hold
_OTHER_FIELD = re.compile(rf"\{{(?!(?:{'|'.join(ONE_WORD)})\b)\w+")
_MOST_ALIKE = 3  # words and fields; longer templates that look alike mean the same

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


class Patterns:
    """Those of a catalogue. Each is made when a text first has its key word."""

    def __init__(self, messages: list[Message], language: Language) -> None:
        self._forms: dict[str, list[tuple[Message, str]]] = {}
        for message in _unambiguous(messages, language):
            for form in filter(None, (message.template, message.plural)):
                self._forms.setdefault(_key_word(form), []).append((message, form))

    def possible_in(self, text: str) -> list[Pattern]:
        """Those whose literal parts it has, with the most specific first."""
        likely = (pattern_of(*form) for word in _words_of(text) for form in self._forms.get(word, ()))
        folded = text.lower()
        found = (each for each in likely if all(part.lower() in folded for part in each.literals))
        return sorted(filter(_is_telling, found), key=_most_specific_first)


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


def _words_of(text: str) -> set[str]:
    """In lower case, since a label may have been given a capital. "" is among those of any text."""
    return {"", *re.findall("[a-z]+", text.lower())}


def _key_word(form: str) -> str:
    """One of `_words_of` any text of this form, and a rare one if that can be."""
    return max(sorted(_words_of(re.sub(r"\w*\{.*?\}+\w*", " ", form))), key=len)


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


def _unambiguous(messages: list[Message], language: Language) -> Iterator[Message]:
    """Short templates that look alike may differ in meaning. Those without a context go first, and must agree."""
    alike: dict[str, list[Message]] = {}
    for message in messages:
        if message.context not in ("unit", "decimal mark"):
            alike.setdefault(_OTHER_FIELD.sub("{", message.template), []).append(message)
    for shape, group in alike.items():
        group = [message for message in group if not message.context] or group
        is_long = len(shape.split()) > _MOST_ALIKE and not group[0].context
        if is_long or len({_OTHER_FIELD.sub("{", language.template(message, 1)) for message in group}) == 1:
            yield from group


def _is_telling(pattern: Pattern) -> bool:
    """Fields with only spaces and stops between them would fit any texts that happen to follow each other."""
    return bool("".join(pattern.literals).strip(" .,:;\n"))


def _most_specific_first(pattern: Pattern) -> tuple[int, int, Message]:
    typed = sum(field.kind in ("number", "quoted") for field in pattern.fields)
    return -sum(map(len, pattern.literals)), -typed, pattern.message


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
