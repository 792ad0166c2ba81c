"""The sampling rate or interval that a header states."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from pulsesim.wording import unit_symbol

from ...._basics.notices import Notice, notice
from .cells import Dialect
from .label_units import hertz_in, seconds_in_time

_OF_SAMPLING = (
    r"(?:дискретиз|опитув|опрос|вибір|выбор|відлік|отсч|квантов|ацп|запис|оцифр|измер|вимір|час|врем)\w*"
)
_INTERVAL_KEY = (
    r"(?:sampl(?:e|ing)|time|scan|log(?:ging)?)[ _]?(?:interval|period|step|increment)|sampl(?:e|ing)[ _]?time"
    r"|delta[ _]?[xt]|[tx][ _]?inc(?:rement)?|[dΔ]t|increment|abtast(?:intervall|zeit)"
    rf"|(?:[іи]нтервал|пер[іи]од|крок|шаг)[ _](?:по |за )?{_OF_SAMPLING}|采样间隔"
)
_RATE_KEY = (
    r"(?:sampl(?:e|ing)|scan|acquisition|input|data)[ _]?(?:rate|freq(?:uency)?\.?)|f_?s|samples per second"
    rf"|(?:abtast|mess)(?:rate|frequenz)|частота[ _]{_OF_SAMPLING}|f[дd]|采样[频]?率"
    r"|fr[ée]quence d.[ée]chantillonnage|fre[cq]u[eê]ncia de (?:muestreo|amostragem)|cz[eę]stotliwo\w+ pr.bkowania"
)
# These say too little, unless they start the line and have a unit.
_WEAK_KEY = r"rate|interval|[іи]нтервал|step|крок|шаг|sampling|sampled at|дискретизац\w+"
_KEY = re.compile(
    rf"(?<![^\W_])(?:(?P<interval>{_INTERVAL_KEY})|(?P<rate>{_RATE_KEY}))(?![^\W_])|^\W*(?:{_WEAK_KEY})(?![^\W_])",
    re.IGNORECASE,
)
_IN_SECONDS = re.compile(r"increment|tinc|delta_x", re.IGNORECASE)  # by their formats' definition
_VALUE = re.compile(
    r"(?P<lead>(?:\D|1/s){0,40}?)(?:CH\d: ?)?"
    r"(?P<number>(?:[1-9]\d{0,2}(?:[ '’\xa0\u202f]\d{3})+(?!\d)|\d+|(?=\.\d))(?:[.,]\d+)*(?:e[+-]?\d{1,3})?)"
    r"(?:/(?P<under>[1-9]\d{0,9}))?(?!\d|/s\W*\d|:\d)(?P<tail>.*)",
    re.IGNORECASE,
)
_TIME_UNIT = re.compile(
    r"\W*(?:(?:time|x)[ _-]?units?|units? of time|zeiteinheit|одиниц\w+ часу|единиц\w+ времени)\W+(\w+)",
    re.IGNORECASE,
)
_PER_CHANNEL = re.compile(r"\(?(per[ _]channel|на канал)\)?", re.IGNORECASE)
_LONGEST_LINE = 400


class HeaderRate(NamedTuple):
    """The sampling interval that a file states apart from any column of time. It is None if there is none."""

    interval: float | None = None  # s
    doubt: Notice | None = None  # to be said if the interval is used


UNSTATED = HeaderRate()


def stated_interval(lines: list[str], dialect: Dialect, time_unit: str | None) -> HeaderRate:
    """An interval comes before a rate, as an oscilloscope may export fewer samples than it takes."""
    found: list[tuple[bool, bool, int, HeaderRate]] = []
    for line in _statements(lines, dialect):
        for key in _KEY.finditer(line):
            if (stated := _read(key, line[key.end() :], dialect, time_unit)).interval:
                found.append((bool(stated.doubt), not key["interval"], len(found), stated))
    if not found:
        return UNSTATED
    interval, doubt = min(found)[-1]
    assert interval
    for unsure, *_, other in found:
        if not unsure and other.interval and not math.isclose(other.interval, interval, rel_tol=0.02):
            doubt = notice("time.two_rates", first=1 / interval, second=1 / other.interval)
    return HeaderRate(interval, doubt)


def named_interval(name: str, lines: list[str], dialect: Dialect) -> float | None:
    """The setting that the user names with --rate."""
    named = re.compile(rf"(?<!\w)(?P<rate>{re.escape(name)})(?P<interval>)(?![^\W_])", re.IGNORECASE)
    for line in _statements(lines, dialect):
        key = named.search(line)
        if key and (own := _read(_KEY.fullmatch(key[0]) or key, line[key.end() :], dialect, None).interval):
            return own
    return None


def stated_time_unit(lines: list[str]) -> str:
    """From a line such as "Time unit: ms"."""
    matches = (_TIME_UNIT.match(line[:_LONGEST_LINE]) for line in lines)
    return next((match[1] for match in matches if match and seconds_in_time(match[1])), "")


def is_statement(line: str, dialect: Dialect) -> bool:
    """Whether the line is one of the above, and so no row of names."""
    line = line[:_LONGEST_LINE].lstrip('#%" ')
    key = _KEY.match(line)
    return bool(stated_time_unit([line]) or (key and _read(key, line[key.end() :], dialect, None).interval))


def is_rate_name(name: str) -> bool:
    """Whether the whole name means a sampling rate, such as "fs"."""
    return bool(re.fullmatch(_RATE_KEY, name, re.IGNORECASE))


def is_interval_name(name: str) -> bool:
    """Whether the whole name means a sampling interval, such as "dt"."""
    return bool(re.fullmatch(_INTERVAL_KEY, name, re.IGNORECASE))


def _statements(lines: list[str], dialect: Dialect) -> Iterator[str]:
    """Each line, and each name with the number that stands under it."""
    lines = [line[:_LONGEST_LINE] for line in lines]
    yield from lines
    for over, under in itertools.pairwise(lines):
        split = Dialect(dialect.delimiter or next((mark for mark in "\t;," if mark in over), "\t"), ".").split
        names = split(over)
        for name, value in zip(names, split(under), strict=False):
            if len(names) > 1 and not re.search(r"\d", name) and value[:1].isdigit():
                yield f"{name}: {value}"


def _read(key: re.Match[str], rest: str, dialect: Dialect, time_unit: str | None) -> HeaderRate:
    match = _VALUE.match(_PER_CHANNEL.sub("", rest))
    if not match:
        return UNSTATED
    lead = re.sub(r"^(in|в)[ _]|\b(is|of)$", "", match["lead"].strip(' \t:=,;|"_()[]~'), flags=re.IGNORECASE)
    digits, tail = match["number"], match["tail"]
    if lead and not _scale(lead):
        return UNSTATED
    words = re.split(r'[\t,;|"()\[\]]', tail.lstrip(' \xa0\t,;|"(['))[0].split()[:3]
    words = ["kHz" if word in ("k", "K", "к") and not key["interval"] else word for word in words]
    spellings = (" ".join(words[:count]) for count in (3, 2, 1))
    unit = next((text for text in spellings if _scale(text)), lead)
    separated = "," in match["lead"][-2:] and '"' not in match["lead"][-2:] and dialect.decimal == "."
    if separated and not (re.fullmatch(r"\d{1,3}(,\d{3})+", digits) and unit != lead):
        digits = digits.split(",")[0]
    is_rate = bool(hertz_in(unit)) if unit else not key["interval"]
    number, unsure = _number(digits, dialect.decimal, is_rate and _scale(unit or "Hz") == 1)
    number /= int(match["under"] or 1)
    if not (unit or key["interval"] or key["rate"]) or not 1e-15 < number < 1e15:
        return UNSTATED
    said = f"{key[0]} {digits} {unit or ' '.join(words[:1])}".strip()
    shown = unit or ("Hz" if is_rate else time_unit or "s")
    size = number * (_scale(shown) or 1)
    doubt = None
    if not unit and not is_rate and not time_unit:
        if not _IN_SECONDS.fullmatch(key[0]):
            doubt = notice("time.header_without_unit", said=said)
        elif number == 1:
            doubt = notice("time.header_default", said=said)
    elif unsure or (not unit and is_rate and "second" not in key[0].lower()):
        doubt = notice("time.header_unsure", said=said, number=number, unit=unit_symbol(shown))
    return HeaderRate(1 / size if is_rate else size, doubt)


def _scale(unit: str) -> float | None:
    return hertz_in(unit) or seconds_in_time(unit)


def _number(text: str, decimal: str, in_hertz: bool) -> tuple[float, bool]:
    """The value, and whether its mark may as well have meant the other thing."""
    text = re.sub(r"[ '’\xa0\u202f]", "", text)
    marks = re.findall(r"[.,]", text)
    unsure = False
    if len(set(marks)) == 2:
        text = text.replace(marks[0], "")
    elif re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text):
        groups = len(marks) > 1 or (marks[0] != decimal) or (in_hertz and decimal == ",")
        if marks == ["."] and not in_hertz:
            groups = False
        unsure = len(marks) == 1 and groups and (decimal == "," or not in_hertz)
        text = text.replace(marks[0], "") if groups else text
    try:
        return float(text.replace(",", ".")), unsure
    except ValueError:
        return 0, False
