"""Units as people and instruments spell them, and their sizes in SI.

One table of spellings stands in front of pint. It serves typed values, stand files and other instruments' files.
"""

import functools
import math
import re
from typing import Any, NamedTuple

LPM = 1e-3 / 60  # one L/min in m³/s
RPM = math.tau / 60  # one turn a minute in rad/s
LONGEST_VALUE = 100  # characters
SYMBOLS = str.maketrans(
    {"²": "^2", "³": "^3", "⁴": "^4", "⁻": "^-", "¹": "1"}
    | {"·": "*", "⋅": "*", "×": "*", "−": "-", "°": "deg", "\xa0": " ", "\u202f": " "}
)

_SECOND = r"(?:s|secs?|seconds?|sek|sekunden?|sekundy?|secondes?|seg|segundos?|(?-i:с)|сек|секунд[аыи]?|秒)"
_SAMPLES = r"(?:sa?|samples?|pts|points|scans|отсч\w*|відл\w*|выб\w*|виб\w*)"
_HERTZ = rf" ?(?:hz|hertz|гц|герц|sps|{_SAMPLES}\.? ?(?:/|per) ?{_SECOND})"
# Each unit as pint knows it, and its other spellings, in any case. They are tried on a whole text, and then on
# each name in it, so "л/год" needs no entry.
_SPELLINGS = {
    "s": _SECOND,
    "ms": rf"(?:m|mill?i|м|м[иі]лл?[иі]|毫)[ -]?{_SECOND}|millis(?:\(\))?|м[cс]|mс",
    "us": rf"(?:[uµμ]|mi[ck]ro|мк|м[иі]кро|微)[ -]?{_SECOND}|micros(?:\(\))?|мк[cс]|mks",
    "ns": rf"(?:n|nano|н|нано){_SECOND}|nanos|нс",
    "ps": r"ps|пс",
    "min": r"mins?|minut(?:es?|en|os?|y)|мин(?:ут[аы]?)?|хв(?:илин[аи]?)?",
    "h": r"h|hrs?|hours?|std|stunden?|ч|часы|год(?:ин[аи])?",
    "day": r"days?|tage?|сут(?:ки)?|дн[иі]|д[іо]б[аи]?",
    "Hz": rf"{_HERTZ}|1?/s",
    "kHz": rf"(?:k|kilo|к|тис\.?\s?)(?:{_HERTZ}| ?1?/s)",
    "mHz": r"(?-i:mHz)",
    "MHz": rf"(?:m|mega|м){_HERTZ}",
    "GHz": rf"[gг]{_HERTZ}",
    "Pa": r"pa|па",
    "kPa": r"k ?pa|кпа",
    "MPa": r"m ?pa|мпа|мпa|mпа",
    "GPa": r"gpa|гпа",
    "bar": r"bars?|bar ?\(?[ag]\)?|бар",
    "mbar": r"mbar|мбар",
    "psi": r"psi[ag]?",
    "atm": r"atm|атм",
    "kgf/cm^2": r"(?:kgf?/cm|кгс?/см)\^?[2²]",
    "cP": r"mpa[ *·⋅]?s|мпа[ *·⋅]?с|(?-i:сП)",  # in a viscosity, the m is milli
    "cSt": r"сст",
    "m": r"m|м", "dm": r"dm|дм", "cm": r"cm|см", "mm": r"mm|мм", "um": r"[uµμ]m|мкм",
    "L": r"l|ltr|lit(?:er|re)s?|л", "mL": r"ml|cc|мл", "gallon": r"gal(?:lons?)?",
    "L/min": r"lpm", "L/h": r"lph", "gallon/min": r"gpm", "gallon/h": r"gph",
    "N": r"н", "kN": r"kn|кн", "kgf": r"kgf|кгс", "g": r"г", "kg": r"kg|кг", "W": r"вт", "kW": r"kw|квт",
    "V": r"v|volts?|в|вольты?", "mV": r"mv|millivolts?|мв", "A": r"а", "mA": r"ma|ма",
    "ohm": r"ohms?|ом", "kiloohm": r"kohms?|ком",
    "revolution": r"rev|об", "rpm": r"rpm", "deg": r"град",
    "rad": r"рад", "mrad": r"мрад", "urad": r"мкрад", "uA": r"мка", "ppm": r"млн(?:⁻¹|\^?-1)",
    "J": r"дж", "kJ": r"кдж", "nF": r"нф", "pF": r"пф",
    # In another case these are other units: Нм is no нм, and мН no МН.
    "nm": r"(?-i:нм)", "MN": r"(?-i:МН)", "mJ": r"(?-i:мДж)", "K": r"(?-i:К)", "F": r"(?-i:Ф)",
}  # fmt: skip
_PATTERNS = {unit: re.compile(pattern, re.IGNORECASE) for unit, pattern in _SPELLINGS.items()}
_LONGEST_SPELLING = 40
# Names with small powers, multiplied and divided. pint alone would evaluate any arithmetic.
_FACTOR = r"(?:[^\W\d_]+(?:_[^\W\d_]+)*(?:\^-?\d)?|%)"
_PRODUCT = rf"{_FACTOR}(?:[*/]{_FACTOR})*"
_UNIT = re.compile(rf"(?:{_PRODUCT}|1(?=/))(?:/(?:{_PRODUCT}|\({_PRODUCT}\)))?")
# The usual ones need no pint, which takes half a second to start. The powers round as pint's do.
_COMMON = {
    **dict.fromkeys(("", "Hz", "s", "°C", "N", "N*s/m", "V", "ohm", "kg", "kg/m^3", "m", "m/s"), 1.0),
    **dict.fromkeys(("mm", "ms", "mA", "g"), 1e-3),
    "L/min": LPM, "MPa": 1e6, "N/mm": 1e3, "N/mm^2": 1e6, "mm^2": 1e-6, "mm^2/s": 1e-6,
    "cm^3": 0.01**3, "cm^3/MPa": 0.01**3 * 1e-6, "rpm": RPM, "%": 0.01, "ppm": 1e-6,
    "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "min": 60.0, "h": 3600.0, "day": 86400.0,
    "kHz": 1e3, "MHz": 1e6, "GHz": 1e9,
}  # fmt: skip
_KINDS = {
    **dict.fromkeys(("Pa", "kPa", "MPa", "bar"), "Pa"),
    **{"m": "m", "mm": "m", "V": "V", "mA": "A", "L/min": "L/min", "": "", "°C": "°C"},
}


class Scale(NamedTuple):
    """A value in SI, or in °C, is (reading − zero) · size."""

    size: float = 1.0
    zero: float = 0.0


_TEMPERATURES = {"[cс]|℃": Scale(), "[kк]": Scale(1.0, 273.15), "f": Scale(5 / 9, 32.0)}


@functools.lru_cache(1024)
def canonical(text: str) -> str | None:
    """Our name of the unit, if the table has this spelling."""
    if len(text) > _LONGEST_SPELLING:
        return None
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(text)), None)


def temperature_scale(text: str) -> Scale | None:
    """None unless it spells °C, K or °F."""
    scales = _TEMPERATURES.items()
    return next((scale for name, scale in scales if re.fullmatch(rf"(?i)(deg|[°º])?\s*({name})", text)), None)


def size(unit: str) -> float:
    """Of a known unit, in SI."""
    if unit in _COMMON:
        return _COMMON[unit]
    known = _si(unit)
    assert known, unit
    return known[0]


def is_unit(text: str) -> bool:
    """Whether the table or pint knows it."""
    return len(text) <= LONGEST_VALUE and _si(text) is not None


def convertible(unit: str, like: str) -> bool:
    """Whether both are units of one kind."""
    if unit in _KINDS and like in _KINDS:
        return _KINDS[unit] == _KINDS[like]
    given, wanted = _si(unit[:LONGEST_VALUE]), _si(like)
    return bool(given and wanted and given[1] == wanted[1])


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@functools.cache
def _si(unit: str) -> tuple[float, Any] | None:
    """The size of a unit in SI and its dimension, or None if it is no unit."""
    if not (text := canonical(unit.strip())):
        text = re.sub(r"\s*([*/^()])\s*", r"\1", unit.translate(SYMBOLS).replace("**", "^").strip())
        text = re.sub(r"(?<=[^\W\d])([23])\b", r"^\1", re.sub(r"\s+", "*", text))
        if text and not _UNIT.fullmatch(text):
            return None
        text = re.sub(r"[^\W\d]+", lambda name: f"({canonical(name[0]) or name[0]})", text)
    try:
        one = _registry().Quantity(1.0, text).to_base_units()
    except Exception:  # noqa: BLE001  (pint's parser raises many kinds)
        return None
    # pint counts an angle as a plain number, and would take 314 rad/s for 314 Hz.
    return float(one.magnitude), ("radian" in str(one.units), one.dimensionality)
