"""Each scheme whose dimensions are ours, with every dimension 5 % off in turn, from 3 to 12 L/min."""

from collections.abc import Iterator
from itertools import pairwise

from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import SCHEMES, THESIS_SCHEMES, Drive, reference
from pulsesim.parameters import ParameterError, Value, with_values
from pulsesim.units import LPM

from .results import Result

_FLOWS = (3, 6, 9, 12)


def _survives(drive: Drive, change: dict[str, Value]) -> bool:
    """Regular at each flow, and faster with more."""
    try:
        cycles = [steady_cycle(with_values(drive, change), flow * LPM, fast=True) for flow in _FLOWS]
    except ParameterError:
        return False
    frequencies = (cycle.frequency or 0.0 for cycle in cycles)
    return all(cycle.regime == "regular" for cycle in cycles) and all(a < b for a, b in pairwise(frequencies))


def measure() -> Iterator[Result]:
    for scheme in (name for name in SCHEMES if name not in THESIS_SCHEMES):
        drive = reference(scheme)
        changes: list[dict[str, Value]] = [
            {key: value * factor}
            for key, value in drive.values().items()
            if value and not isinstance(value, str) and not key.startswith("line.")
            for factor in (0.95, 1.05)
        ]
        failed = [change for change in changes if not _survives(drive, change)]
        names = "".join(f", {key}" for change in failed for key in change)
        yield Result(f"{scheme}: failures among {len(changes)} changes{names}", len(failed), "", at_most=0)
