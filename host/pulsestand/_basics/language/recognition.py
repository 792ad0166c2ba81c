"""Finds our messages in a stored English text, so that a recording can be reported in any language.

A text is read as sentences, each of which may be a template with its fields filled in. A field may hold figures,
another message, a list, or text that is not ours. Of all readings, the one that leaves the least unexplained wins.
English is better than a wrong translation: so a template of few words never takes unknown words into a field.
"""

import functools
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from pulsesim.wording import ENGLISH, Language, Text

from .patterns import ONE_WORD, Field, Key, Pattern, Patterns, filled, messages_in

LONGEST_TEXT = 10_000  # characters; a longer one stays English
MOST_WORK = 1_000_000  # for one text, which then stays English: characters and patterns that are looked at
_LEAST_WORK = 20  # of a step
_DEEPEST = 6  # messages within messages
_MOST_PIECES = 12  # sentences in one message, or commas in one item of a list
_FEWEST_WORDS, _FEWEST_AFTER_A_FIELD = 2, 4  # in a template that takes unknown words; more if they start it
_MANY_WORDS = 8  # a template of so many is sure enough to take any phrase
_LONGEST_LABEL = 100  # characters, of a text that a template of fewer words may make
_SENTENCE_COST = 5  # an unknown sentence is rather left on its own than taken into a neighbour's field

_NUMBER = r"[-+−]?(?:\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?|nan|inf)%?"
_NUMBERS = re.compile(rf"{_NUMBER}(?:, {_NUMBER})*")
_QUOTED = r'"[^"\n]{0,200}"'  # no text is split within that
_BETWEEN_SENTENCES = re.compile(rf"{_QUOTED}|((?:(?<=[.!?…])|(?<=\.\)))\s+|(?<=:) (?=[A-Z])|\n\s*)")
_SENTENCE_END = re.compile(r"[.!?](?:$|\s+[A-Z\d])")
_PUNCTUATION = re.compile(rf"{_SENTENCE_END.pattern}|[,;:] ")
_BETWEEN_ITEMS = re.compile(rf"{_QUOTED}|([,;] )")
_KEY_OR_PATH = re.compile(r"\S*[A-Za-z][._/\\]\w\S*")


class _Reading(NamedTuple):
    unknown: int  # characters that no template explains
    text: str  # in the other language


class _TooHard(Exception):
    pass


def sentences(text: str) -> list[str]:
    """The pieces that `Recognizer` leaves as they are, if it finds no message in them."""
    return [text[start:end] for start, end in _pieces(text, _BETWEEN_SENTENCES)]


class Recognizer:
    """Knows the English templates of one catalogue."""

    def __init__(self, language: Language, path: Path) -> None:
        self._language, messages = language, list(messages_in(path))
        self._units = {message.template for message in messages if message.context == "unit"}
        self._patterns = Patterns(messages, language)
        self._cached = functools.lru_cache(4096)(self._translate)

    def translate(self, english: str) -> str:
        """What is not recognised stays as it is."""
        if isinstance(english, Text):  # it has not been through a file, and knows its own making
            return english.written_in(self._language)
        return english if len(english) > LONGEST_TEXT else self._cached(english)

    def _translate(self, english: str) -> str:
        try:
            return (
                _Search(self._language, self._patterns.possible_in(english), self._units)
                .sentences(english)
                .text
            )
        except _TooHard:
            return english


class _Search:
    """For one text, among the patterns whose words it has."""

    def __init__(self, language: Language, patterns: list[Pattern], units: set[str]) -> None:
        self._language, self._patterns, self._units = language, patterns, units
        self._known: dict[str, _Reading | None] = {}
        self._work = self._depth = 0

    def sentences(self, text: str) -> _Reading:
        def sentence(piece: str, alone: bool) -> _Reading | None:
            return _best(self._message(piece), _Reading(len(piece) + 1, piece) if alone else None)

        if (whole := self._message(text)) and not whole.unknown:
            return whole
        found = self._in_a_row(text, _BETWEEN_SENTENCES, sentence)
        assert found
        return _Reading(found[0], "".join(found[1]))

    def _items(self, text: str) -> _Reading | None:
        def item(piece: str, alone: bool) -> _Reading | None:
            return self._message(piece) or (_Reading(len(piece), piece) if piece.count(" ") < 2 else None)

        if not (found := self._in_a_row(text, _BETWEEN_ITEMS, item)) or len(parts := found[1]) < 3:
            return None
        listed = "; ".join(parts[::2]) if "; " in parts[1::2] else self._language.format_field(parts[::2], "")
        return _Reading(found[0], listed)

    def _in_a_row(
        self, text: str, between: re.Pattern[str], read: Callable[[str, bool], _Reading | None]
    ) -> tuple[int, list[str]] | None:
        """The best way to cut it: how much is unknown, and the readings with the separators between them."""
        pieces = _pieces(text, between)
        best: dict[int, tuple[int, list[str]]] = {len(pieces): (0, [])}
        for first in reversed(range(len(pieces))):
            for after in reversed(range(first + 1, min(first + _MOST_PIECES, len(pieces)) + 1)):
                start, end = pieces[first][0], pieces[after - 1][1]
                may_win = after in best and (first not in best or best[after][0] < best[first][0])
                if may_win and (found := read(text[start:end], after == first + 1)):
                    rest = [text[end : pieces[after][0]], *best[after][1]] if after < len(pieces) else []
                    way = found.unknown + best[after][0], [found.text, *rest]
                    best[first] = min(best.get(first, way), way, key=lambda each: each[0])
        return best.get(0)

    def _message(self, text: str) -> _Reading | None:
        """The whole of it, as figures or as one template."""
        if text in self._known or self._depth >= _DEEPEST:
            return self._known.get(text)
        self._spend(len(text) + len(self._patterns))
        self._known[text] = None
        self._depth += 1
        found = self._template(text)
        if (not found or found.unknown) and self._is_figures(text):
            found = _Reading(0, self._language.figures(text))
        if not found and text[:1].isupper() and (found := self._template(text[0].lower() + text[1:], 1)):
            found = found._replace(text=found.text[:1].upper() + found.text[1:])
        if (
            (not found or found.unknown)
            and re.search(r"[a-z]\.$", text)
            and (label := self._message(text[:-1]))
        ):
            found = _best(found, label._replace(text=f"{label.text}."))  # it was made a sentence
        self._depth -= 1
        self._known[text] = found
        return found

    def _is_figures(self, text: str) -> bool:
        symbols = re.findall(r"[^\W\d²³⁴⁻¹]+", re.sub(r"(?<=\d)e[-+]\d|°C", "", text))
        is_one = re.match(r"[-+−±]?\d", text) and not re.search(r"[,;.] |\.\d+\.|\.$|\n", text)
        return bool(is_one) and self._units.issuperset(symbols)

    def _template(self, text: str, least_start: int = 0) -> _Reading | None:
        found = None
        for pattern in self._patterns:
            if len(pattern.start) >= least_start and _may_be(pattern, text):
                for values in self._ways(pattern, 0, text[len(pattern.start) :]):
                    found = _best(found, self._written(pattern, text, values))
                    if found and not found.unknown:
                        return found
        return found

    def _ways(self, pattern: Pattern, place: int, rest: str) -> Iterator[dict[Key, tuple[str, _Reading]]]:
        """To fill the fields from this one on, each with its English and the reading of that."""
        if place == len(pattern.fields):
            yield from () if rest else ({},)
            return
        field, is_last = pattern.fields[place], place == len(pattern.fields) - 1
        end = max(len(rest) - len(field.then), 0) if is_last else 0
        while (end := rest.find(field.then, end)) >= 0:
            self._spend(end)
            if reading := self._value(pattern, field, rest[:end]):
                for later in self._ways(pattern, place + 1, rest[end + len(field.then) :]):
                    yield {**later, field.key: (rest[:end], reading)}
            end += 1

    def _written(
        self, pattern: Pattern, text: str, values: dict[Key, tuple[str, _Reading]]
    ) -> _Reading | None:
        """Only if the message, with these values, gives the very text again."""
        message, english = pattern.message, {key: value[0] for key, value in values.items()}
        counted = [value.replace(",", "") for key, value in english.items() if key[0] == "count"]
        if message.plural and not all(re.fullmatch(r"\d{1,18}", each) for each in counted):
            return None
        written = {key: value[1].text for key, value in values.items()}
        for count in [int(counted[0])] if message.plural and counted else [1, 2]:
            if filled(ENGLISH.template(message, count), english) == text:
                unsaid: dict[Key, str] = {("count", spec, None): "1" for spec in ("", ",", "d") if count == 1}
                result = filled(self._language.template(message, count), unsaid | written)
                return (
                    _Reading(sum(value[1].unknown for value in values.values()), result) if result else None
                )
        return None

    def _value(self, pattern: Pattern, field: Field, text: str) -> _Reading | None:
        if field.kind == "quoted":
            return _Reading(0, text) if re.fullmatch(r'".{0,60}"', text) else None
        if field.kind == "number":
            if not _NUMBERS.fullmatch(text):
                return None
            return _Reading(
                0, self._language.format_field([*map(self._language.figures, text.split(", "))], "")
            )
        if not text:
            return _Reading(1, "") if _takes_words(pattern, field) else None
        if field.kind == "open" and not field.set_off:
            # A clause holds no sentence, and a label does not reach over a comma or a colon.
            is_label = not pattern.literals[-1].endswith(".")
            if (_PUNCTUATION if is_label else _SENTENCE_END).search(re.sub(_QUOTED, "", text)):
                return None
        if field.kind == "verbatim":
            found = None
        elif "unit" in field.key[0] and (unit := self._language.unit(text)) != text:
            return _Reading(0, unit)
        elif (found := self._message(text)) and not found.unknown:
            return found
        else:
            items = self._items(text)
            found = _best(
                found, items if items and (not items.unknown or _takes_words(pattern, field)) else None
            )
            if field.set_off and pattern.words and len(sentences(text)) > 1:
                found = _best(found, self.sentences(text))
        return _best(found, _untouched(pattern, field, text))

    def _spend(self, work: int) -> None:
        self._work += _LEAST_WORK + work
        if self._work > MOST_WORK:
            raise _TooHard


def _may_be(pattern: Pattern, text: str) -> bool:
    if len(text) > _LONGEST_LABEL and not pattern.start and pattern.words < _FEWEST_WORDS:
        return False
    at_the_ends = text.startswith(pattern.start) and text.endswith(pattern.literals[-1])
    return at_the_ends and all(literal in text for literal in pattern.literals)


def _untouched(pattern: Pattern, field: Field, text: str) -> _Reading | None:
    """Text that is not ours, if the template is enough to tell that it belongs in this field."""
    is_word, takes_words = " " not in text, _takes_words(pattern, field)
    if field.key[0] in ONE_WORD:
        fits = is_word and bool(takes_words or pattern.start or _KEY_OR_PATH.fullmatch(text))
    elif takes_words:
        fits = is_word or field.set_off or field.kind == "verbatim" or pattern.words >= _MANY_WORDS
    else:
        fits = field.kind == "verbatim" and bool(pattern.words and _KEY_OR_PATH.fullmatch(text))
    if fits and field.kind == "verbatim" and is_word:
        return _Reading(0, text)
    return _Reading(len(text) + _SENTENCE_COST * (len(sentences(text)) - 1), text) if fits else None


def _takes_words(pattern: Pattern, field: Field) -> bool:
    if field.set_off:
        return pattern.words > 0
    return pattern.words >= (_FEWEST_WORDS if pattern.start else _FEWEST_AFTER_A_FIELD)


def _best(first: _Reading | None, second: _Reading | None) -> _Reading | None:
    return second if not first or (second and second.unknown < first.unknown) else first


def _pieces(text: str, between: re.Pattern[str]) -> list[tuple[int, int]]:
    gaps = [found.span(1) for found in between.finditer(text) if found[1]]
    return list(zip([0, *(end for _, end in gaps)], [*(start for start, _ in gaps), len(text)], strict=True))
