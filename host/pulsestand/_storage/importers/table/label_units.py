"""Units in a file's labels, where a word may as well be part of a name."""

from pulsesim.units import canonical, is_unit, size

_TIMES = ("s", "ms", "us", "ns", "ps", "min", "h", "day")
_RATES = ("Hz", "kHz", "MHz", "GHz")
# Only these count without brackets: "CH A" is in no ampere.
_USUAL = (
    *_TIMES,
    "V",
    "mV",
    "mA",
    "Pa",
    "kPa",
    "MPa",
    "bar",
    "mbar",
    "psi",
    "kgf/cm^2",
    "m",
    "mm",
    "um",
    "kN",
)


def _bare(text: str) -> str:
    text = text.strip()
    return (text[1:-1] if text[:1] + text[-1:] in ("()", "[]", "<>", "{}") else text).strip(" .")


def usual_unit(text: str) -> str | None:
    """Our spelling, if it is one of the units that test stands mostly use."""
    return unit if (unit := canonical(_bare(text))) in _USUAL else None


def spelt(unit: str) -> str:
    """Our spelling of a usual unit, and any other without its brackets."""
    return usual_unit(unit) or _bare(unit)


def known_unit(text: str) -> str | None:
    """`spelt`, if it is a unit at all."""
    return usual_unit(text) or (_bare(text) if _bare(text) and is_unit(_bare(text)) else None)


def seconds_in(unit: str) -> float | None:
    """None unless it is a unit of time."""
    return size(name) if (name := usual_unit(unit) or "") in _TIMES else None


def seconds_in_time(unit: str) -> float | None:
    """Of what is known to be a time. There a Latin c stands for the Cyrillic letter, and d for days."""
    return seconds_in({"c": "s", "С": "s", "d": "day"}.get(_bare(unit), unit))


def hertz_in(unit: str) -> float | None:
    """None unless it is a unit of a sampling rate. Nobody samples in millihertz, so the case says nothing."""
    return size(name) if (name := canonical(_bare(unit).lower()) or "") in _RATES else None
