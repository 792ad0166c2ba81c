"""Units as instruments and people spell them in files, in any case and alphabet."""

import functools
import re

from ...._basics.units import is_unit

_SECOND = r"(?:s|secs?|seconds?|sek|sekunden?|sekundy?|secondes?|seg|segundos?|с|сек|секунд[аыи]?|秒)"
_SPELLINGS = {
    "s": _SECOND,
    "ms": rf"(?:m|mill?i|м|м[иі]лл?[иі]|毫)[ -]?{_SECOND}|millis(?:\(\))?|мc|mс",
    "us": rf"(?:[uµμ]|mi[ck]ro|мк|м[иі]кро|微)[ -]?{_SECOND}|micros(?:\(\))?|мкc|mks",
    "ns": rf"(?:n|nano|н|нано){_SECOND}|nanos",
    "ps": r"ps|пс",
    "min": r"mins?|minut(?:es?|en|os?|y)|мин(?:ут[аы]?)?|хв(?:илин[аи]?)?",
    "h": r"h|hrs?|hours?|std|stunden?|ч|часы|год(?:ин[аи])?",
    "day": r"days?|tage?|сут(?:ки)?|дн[иі]|д[іо]б[аи]?",
    "V": r"v|volts?|в|вольты?",
    "mV": r"mv|millivolts?|мв",
    "mA": r"ma|ма",
    "Pa": r"pa|па",
    "kPa": r"k ?pa|кпа",
    "MPa": r"m ?pa|мпа|мпa|mпа",
    "bar": r"bars?|bar ?\(?[ag]\)?|бар",
    "mbar": r"mbar|мбар",
    "psi": r"psi[ag]?",
    "kgf/cm^2": r"(?:kgf?/cm|кгс?/см)\^?[2²]",
    "m": r"m|м",
    "mm": r"mm|мм",
    "um": r"[uµμ]m|мкм",
    "kN": r"kn|кн",
}
_PATTERNS = {unit: re.compile(pattern, re.IGNORECASE) for unit, pattern in _SPELLINGS.items()}
_SECONDS = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "ps": 1e-12,
    "min": 60.0,
    "h": 3600.0,
    "day": 86400.0,
}
_RATE = re.compile(
    r"(k|kilo|к|m|mega|м|g|г)? ?(?:hz|hertz|гц|герц|sps|1/s|/s"
    rf"|(?:sa?|samples?|pts|points|scans|отсч\w*|відл\w*|выб\w*|виб\w*)\.? ?(?:/|per) ?{_SECOND})",
    re.IGNORECASE,
)
_PREFIXES = {"": 1.0, "k": 1e3, "к": 1e3, "m": 1e6, "м": 1e6, "g": 1e9, "г": 1e9}
_LONGEST = 40


def _bare(text: str) -> str:
    text = text.strip()
    return (text[1:-1] if text[:1] + text[-1:] in ("()", "[]", "<>", "{}") else text).strip(" .")


@functools.lru_cache(1024)
def usual_unit(text: str) -> str | None:
    """Our spelling, if it is one of the units that test stands mostly use."""
    text = _bare(text)
    if len(text) > _LONGEST or text == "С":  # the capital is Celsius
        return None
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(text)), None)


def spelt(unit: str) -> str:
    return usual_unit(unit) or _bare(unit)


def known_unit(text: str) -> str | None:
    return usual_unit(text) or (_bare(text) if _bare(text) and is_unit(_bare(text)) else None)


def seconds_in(unit: str) -> float | None:
    return _SECONDS.get(usual_unit(unit) or "")


def seconds_in_time(unit: str) -> float | None:
    """Of what is known to be a time. There a Latin c stands for the Cyrillic letter, and d for days."""
    return seconds_in({"c": "s", "С": "s", "d": "day"}.get(_bare(unit), unit))


def hertz_in(unit: str) -> float | None:
    match = _RATE.fullmatch(_bare(unit))
    return _PREFIXES[(match[1] or "")[:1].lower()] if match else None
