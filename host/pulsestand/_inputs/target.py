"""What the stand is told to hold, and how many measurements to take there."""

import re
from typing import Literal, NamedTuple

import numpy as np

from pulsefw import protocol
from pulsesim.units import LPM
from pulsesim.wording import Text, tr

from .._basics import units
from .._basics.errors import InputError
from .._basics.notices import Notice, notice
from .toml import no_choice

HIGHEST_FLOW = 1000 * LPM
MOST_REPEATS = 1000

_WAYS = ("up", "down", "up-and-down")

Kind = Literal["frequency", "flow", "duty", "per_turn"]
Direction = Literal["up", "down"]


class _Range(NamedTuple):
    title: str
    unit: str
    low: float  # SI
    high: float


_RANGES: dict[Kind, _Range] = {
    "frequency": _Range(
        tr("The frequency"), "Hz", protocol.LOWEST_FREQUENCY / 1e3, protocol.HIGHEST_FREQUENCY / 1e3
    ),
    "flow": _Range(tr("The flow"), "L/min", 0, HIGHEST_FLOW),
    "duty": _Range(tr("The duty"), "%", 0, 1),
    "per_turn": _Range(
        tr("The number of cycles in a turn"),
        "",
        protocol.LOWEST_PER_TURN / 1e3,
        protocol.HIGHEST_PER_TURN / 1e3,
    ),
}
KINDS = tuple(_RANGES)


class Target(NamedTuple):
    """A setpoint: a frequency, a flow, RV's duty, or a number of cycles in a turn of the spindle."""

    kind: Kind
    value: float  # SI

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        if self.kind == "duty":
            return tr("{percent:g} % duty", percent=self.value / 0.01)
        if self.kind == "per_turn":
            return tr("{cycles:g} per turn", cycles=self.value)
        return units.amount(self.value, _RANGES[self.kind].unit)

    @property
    def regulated(self) -> bool:
        """Whether the board moves RV to hold it."""
        return self.kind in ("frequency", "per_turn")

    @property
    def lowest_frequency(self) -> float:
        """The slowest pulses to wait for, in Hz."""
        return self.value if self.kind == "frequency" else protocol.LOWEST_FREQUENCY / 1e3

    def approached_from(self, before: "Target | None", its_direction: Direction) -> Direction:
        """From an open RV or another kind of target it is up. The same target again keeps its direction."""
        if before == self:
            return its_direction
        return "down" if before and before.kind == self.kind and before.value > self.value else "up"

    @property
    def caution(self) -> Notice | None:
        whole = self.kind == "per_turn" and self.value == round(self.value)
        return notice("input.whole_per_turn", fraction=self.value + 0.5) if whole else None


RV_OPEN = Target("duty", 0.0)


def parse_target(kind: Kind, given: float | str, name: str = "") -> Target:
    """A bare number is in Hz or L/min, and a duty is a share of 1."""
    title, unit, low, high = _RANGES[kind]
    value = units.parse(given, unit, name or title, bare=kind != "duty")
    return Target(kind, units.within(value, low, high, unit, name or title))


def parse_targets(kind: Kind, text: str, name: str) -> list[Target]:
    """Of a list or a range."""
    _, unit, low, high = _RANGES[kind]
    # Two whole numbers break no chip, so this is far likelier a decimal comma than it is in other lists.
    if kind == "per_turn" and (pair := re.fullmatch(r"(\d{1,3}),(\d{1,3})", text.strip())):
        raise units.two_ways(name, pair[0], pair[1], pair[2])
    values = [units.within(value, low, high, unit, name) for value in units.parse_list(text, unit, name)]
    return [Target(kind, value if kind == "flow" else round(value, 9)) for value in values]


def in_direction(targets: list[Target], direction: object, name: str) -> list[Target]:
    """Sorted up, down, or up and then down again. None leaves their order."""
    if direction is None:
        return targets
    if (way := str(direction).lower()) not in _WAYS:
        raise no_choice(name, direction, _WAYS)
    ordered = sorted(targets, reverse=way == "down")
    return ordered + ordered[-2::-1] if way == "up-and-down" else ordered


def as_argument(target: Target) -> float | str:
    """For the library. A flow stays in SI, so that no rounding sets it apart from a recorded run's."""
    return f"{target.value!r} m^3/s" if target.kind == "flow" else target.value


def parse_flow(flow: float | str) -> float:
    """In m³/s. A bare number is in L/min."""
    return parse_target("flow", flow).value


def frequency_target(frequency: float | str) -> Target:
    """Parse a frequency that the board can hold. A bare number is in Hz."""
    return parse_target("frequency", frequency)


def check_repeats(repeats: int) -> None:
    """Raise InputError unless a point can have this number of measurements."""
    if not isinstance(repeats, int | np.integer) or not 2 <= repeats <= MOST_REPEATS:
        raise InputError(
            tr(
                "The number of measurements must be a whole number from 2 to {most_repeats}.",
                most_repeats=MOST_REPEATS,
            )
        )
