"""How long a log lasts, what it keeps, and what ends it: of `record`, or a plan's table [series.endurance]."""

from dataclasses import dataclass, replace
from typing import Any

from pulsesim.wording import tr

from ..._basics import units
from ..._basics.errors import InputError
from ..limits import Limit, limits_from_json, read_limits
from ..target import Target
from ..toml import table_with

SHORTEST_LOG, LONGEST_LOG = 0.1, 1e7  # s

_CYCLES = 10, 1e9
_INTERVALS = 5.0, 86_400.0  # s between two waveforms
_KEYS = "time", "cycles", "waveforms_every"
_WITH_BANDS = "frequency", "pressure_max", "pressure_min", "stroke", "duty"


@dataclass(frozen=True)
class Endurance:
    """A log ends after its `seconds` or its `cycles`, whichever come first, or when a figure leaves its band."""

    seconds: float = LONGEST_LOG
    cycles: int | None = None
    waveforms_every: float | None = None  # s; None keeps every sample
    bands: tuple[Limit, ...] = ()

    @classmethod
    def parse(
        cls, time: object, cycles: object, waveforms_every: object, names: tuple[str, ...]
    ) -> "Endurance":
        """Each may be None. `names` are what a refusal calls them."""

        def seconds(given: object, name: str, low: float, high: float) -> float:
            return units.within(units.parse(given, "s", name, bare=True), low, high, "s", name)

        count = (
            None
            if cycles is None
            else units.within(units.parse(cycles, "", names[1]), *_CYCLES, "", names[1])
        )
        if count is not None and count != round(count):
            raise InputError(
                tr(
                    "{name} is {cycles:g}. Write a whole number, such as 100000 or 1e5.",
                    name=names[1],
                    cycles=count,
                )
            )
        return cls(
            LONGEST_LOG if time is None else seconds(time, names[0], SHORTEST_LOG, LONGEST_LOG),
            None if count is None else round(count),
            None if waveforms_every is None else seconds(waveforms_every, names[2], *_INTERVALS),
        )

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Endurance":
        """Takes its own keys from there. Raises TypeError or ValueError for a wrong value."""
        cycles, every = stored.get("cycles"), stored.get("waveforms_every")
        bands = limits_from_json(stored.get("bands", ()))
        if any(band.figure not in _WITH_BANDS for band in bands):
            raise ValueError("a log has a band on an unknown figure")
        return cls(
            float(stored.get("seconds") or LONGEST_LOG), cycles and int(cycles), every and float(every), bands
        )

    def check(self, target: Target) -> None:
        """Refuses a target at which it could never end."""
        if self.cycles and not target.value:
            raise InputError(
                tr("With RV open there are no cycles to count. Give a frequency or a flow, or a time.")
            )


def read_endurance(content: object, targets: list[Target]) -> Endurance:
    """Of a series that stays at each of these targets."""
    name = "series.endurance"
    table = table_with(content, name, (*_KEYS, "bands"))
    if not table.keys() & {"time", "cycles"}:
        raise InputError(
            tr('{name} needs its length. Write, for example, time = "8 h" or cycles = 1_000_000.', name=name)
        )
    time, cycles, every = map(table.get, _KEYS)
    if time is not None and not units.split(time, "h", f"{name}.time")[1]:  # hours are meant, and not seconds
        raise InputError(
            tr(
                '{name} needs a unit. Write, for example, "{example}".',
                name=f"{name}.time",
                example=f"{time} h",
            )
        )
    endurance = Endurance.parse(time, cycles, every, tuple(f"{name}.{key}" for key in _KEYS))
    for target in targets:
        endurance.check(target)
    bands = table_with(table.get("bands", {}), f"{name}.bands", _WITH_BANDS)
    return replace(endurance, bands=tuple(read_limits(bands, f"{name}.bands", (), None)))
