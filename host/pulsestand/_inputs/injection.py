"""`--fault NAME@SECONDS` and `--change KEY=VALUE@SECONDS`."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pulsesim.virtual import faults
from pulsesim.virtual.changes import CHANGEABLE
from pulsesim.wording import joined, tr

from .._basics import units
from .._basics.errors import InputError
from .descriptions import checked_keys

_LATEST = 1e7  # s
_MOST = 100
_MOST_CYCLES = 1e9


class Injection(NamedTuple):
    """A fault's name, or else keys with their new values in SI. A ramp takes `over` seconds from `time`."""

    what: str | dict[str, float]
    time: float
    over: float = 0.0
    in_cycles: bool = False  # both count the drive's cycles from now, as wear does


def known_fault(name: str) -> str:
    """`name`, if the virtual stand has such a fault."""
    if name not in faults.NAMES:
        near = difflib.get_close_matches(str(name)[:100], faults.NAMES, 1)
        hint = (
            tr("Did you mean {nearest}?", nearest=near[0])
            if near
            else tr("Choose from: {names}.", names=list(faults.NAMES))
        )
        raise InputError(joined([tr("There is no fault {name!q}.", name=name), hint]))
    return name


def changed_values(given: Mapping[str, object]) -> dict[str, float]:
    """In SI. Refuses a key that cannot change while the stand runs."""
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            tr(
                "A change needs keys and their values, such as {example}.",
                example='{"head.cutting_force": "800 N"}',
            )
        )
    values = checked_keys(given)
    for key in values.keys() - CHANGEABLE.keys():
        raise InputError(
            tr(
                "{key} cannot change while the stand runs. Set it before the stand starts, with --set or "
                "overrides.",
                key=key,
            )
        )
    return {key: float(value) for key, value in values.items()}


def seconds(given: float | str, name: str, may_be_past: bool = False) -> float:
    """A time on the stand's clock, or a delay. One that is past counts as now."""
    time = units.parse(given, "s", name, bare=True)
    return units.within(max(time, 0.0) if may_be_past else time, 0, _LATEST, "s", name)


def parse_injections(texts: Iterable[str]) -> list[Injection]:
    """Of NAME@SECONDS, KEY=VALUE@SECONDS or KEY=VALUE@START:END. A change's time may end in "cycles"."""
    if len(texts := list(texts)) > _MOST:
        raise InputError(tr("Give --fault and --change at most {most} times.", most=_MOST))
    return [_change(text) if "=" in text else _fault(text) for text in texts]


def _fault(text: str) -> Injection:
    name, at, when = text.partition("@")
    name = known_fault(name.strip().lower())
    if not at:
        raise InputError(
            tr("--fault {name} needs its time. Write, for example, --fault {name}@3.", name=name)
        )
    return Injection(name, seconds(when, "--fault's time"))


def _change(text: str) -> Injection:
    assignment, at, when = text.partition("@")
    key, _, value = (part.strip().strip("\"'") for part in assignment.partition("="))
    values = changed_values({key: value})
    when, in_cycles = re.subn(r"cycles?|цикл(?:ів|и)?", "", when, flags=re.IGNORECASE)
    read = _cycles if in_cycles else seconds
    times = [read(part, "--change's time") for part in when.split(":", 1)] if at else []
    if not times or times[-1] < times[0]:
        raise InputError(
            tr(
                '--change needs its time. Write "{key}={value}@3" for a step at 3 s, "{key}={value}@3:8" for a '
                'ramp from 3 to 8 s, or "{key}={value}@0:5000 cycles" for wear.',
                key=key,
                value=value,
            )
        )
    return Injection(values, times[0], times[-1] - times[0], bool(in_cycles))


def _cycles(given: str, name: str) -> float:
    return units.within(units.parse(given, "", name), 0, _MOST_CYCLES, "", tr("{name} in cycles", name=name))
