"""The names and instructions that we give to a plan and its series.

A file holds them in English, just as it holds a user's own. Only a text that is wholly ours is translated.
"""

import re
from collections.abc import Iterable

from pulsesim.wording import Text, figures, joined, tr, trc

from ..._basics.errors import among
from .factors import OPENING_PRESSURE
from .schedule import Setting

PLAIN_TURNING = trc("plan", "Plain turning")
PLANNED = trc("plan", "Planned")
SET_ANEW = tr("What stands right already, move away and set anew.")

# With those of the files in ../plans/.
_FIXED = (
    PLAIN_TURNING,
    PLANNED,
    trc("plan", "Acceptance test"),
    trc("plan", "As delivered"),
    trc("plan", "Endurance"),
    trc("plan", "At a fixed flow"),
    trc("plan", "Planned experiment"),
    trc("plan", "Standard study"),
    figures("10 MPa"),
    figures("8 MPa"),
    trc("plan", "10 MPa, nut at 3.5 mm"),
    trc("plan", "Set the screw back for 10 MPa, and turn the nut to a preload of 3.5 mm."),
)
_NUMBER = r"\d+(?:\.\d+)?"


def numbered(number: int) -> Text:
    """The name of a series that has none."""
    return trc("plan", "Series {number}", number=number)


def at_point(series: str, number: int) -> Text:
    """The name of one visit to a setting."""
    return trc("plan", "{series} at point {number}", series=series, number=number)


def of_setting(setting: Setting) -> Text:
    """The name of a planned experiment's series."""
    return joined([_level(factor.name, factor.text(level)) for factor, level in setting], ", ")


def set_to(key: str, value: str) -> Text:
    """For a key of the drive, or a factor that the user has named."""
    return trc("plan", "Set {key} to {value}.", key=key, value=value)


def set_screw(pressure: float, preload: float) -> Text:
    """In MPa and mm."""
    return tr(
        "Set the screw for {pressure:g} MPa, a preload of {preload:.2f} mm.",
        pressure=pressure,
        preload=preload,
    )


def name(english: str) -> str:
    """Of a plan, a series or a visit, as a file has it."""
    if isinstance(english, Text):
        return english
    if visit := re.fullmatch(r"(.+) at point ([1-9]\d{0,8})", english, re.ASCII):
        levels = [
            re.fullmatch(rf"(\w+\.\w+|{OPENING_PRESSURE}) (\d.*)", part) for part in visit[1].split(", ")
        ]
        if all(levels):
            setting = joined([_level(level[1], figures(level[2])) for level in levels if level], ", ")
            return at_point(setting, int(visit[2]))
    if series := re.fullmatch(r"Series ([1-9]\d?)", english, re.ASCII):
        return numbered(int(series[1]))
    return among(english, _FIXED)


def instruction(english: str, factors: Iterable[str] = ()) -> str:
    """As a file has it. `factors` are those of its planned experiment."""
    named = "|".join([*map(re.escape, factors), "(?!)"])
    sentences: list[str] = []
    for sentence in re.split(r"(?<=\.) (?=Set |What )", english):
        if screw := re.fullmatch(
            rf"Set the screw for ({_NUMBER}) MPa, a preload of ({_NUMBER}) mm\.", sentence
        ):
            sentences.append(set_screw(float(screw[1]), float(screw[2])))
        elif key := re.fullmatch(r"Set ([a-z_]+\.\w+) to (\S+|\d\S* \S+)\.", sentence):
            sentences.append(set_to(key[1], figures(key[2])))
        elif factor := re.fullmatch(rf"Set ({named}) to (\S+)( .+)?\.", sentence):
            sentences.append(set_to(factor[1], figures(factor[2]) + (factor[3] or "")))
        else:
            sentences.append(among(sentence, (SET_ANEW, *_FIXED)))
    ours = all(isinstance(sentence, Text) for sentence in sentences)
    return whole if ours and (whole := joined(sentences)) == english else english


def _level(factor: str, level: str) -> Text:
    if factor == OPENING_PRESSURE:
        return trc("plan", "opening_pressure {level}", level=level)
    return joined([factor, level])
