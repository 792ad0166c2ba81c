"""`--fault NAME@SECONDS`."""

import difflib
from collections.abc import Iterable

from pulsesim.virtual import faults

from .._basics import units
from .._basics.errors import InputError, quoted

_LATEST = 1e7  # s
_MOST = 100


def known_fault(name: str) -> str:
    """`name`, if the virtual stand has such a fault."""
    if name not in faults.NAMES:
        near = difflib.get_close_matches(name[:100], faults.NAMES, 1)
        hint = f"Did you mean {near[0]}?" if near else f"Choose from: {', '.join(faults.NAMES)}."
        raise InputError(f"There is no fault {quoted(name)}. {hint}")
    return name


def parse_faults(texts: list[str] | None) -> list[tuple[str, float]]:
    """The name and the time in seconds of each NAME@SECONDS."""
    if len(texts or []) > _MOST:
        raise InputError(f"Give --fault at most {_MOST} times.")
    planned = []
    for text in texts or []:
        name, at, when = text.partition("@")
        name = known_fault(name.strip())
        if not at:
            raise InputError(f"--fault {name} needs its time. Write, for example, --fault {name}@3.")
        time = units.parse(when, "s", "--fault's time", bare=True)
        planned.append((name, units.within(time, 0, _LATEST, "s", "--fault's time")))
    return planned


def plan_faults(
    injector: faults.Injector | None, planned: Iterable[tuple[str, float]], now: float = 0.0
) -> None:
    """`now` is the present on the clock of the planned times."""
    for name, time in planned:
        if injector is None or not injector.can_inject(name):
            needs = "--port sim" if name in faults.OF_THE_BOARD else "--port sim or --plant sim"
            raise InputError(
                f"The fault {name} can be injected only with {needs}. A served stand takes `sim --fault`."
            )
        injector.plan(name, time - now)
