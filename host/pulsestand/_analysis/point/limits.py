"""Pass or fail, by a plan's limits."""

from collections.abc import Iterator
from typing import NamedTuple

from ..._basics.units import size
from ..._inputs.plan import LIMIT_UNITS
from .point import TOLERANCE, Point


class Verdict(NamedTuple):
    """The outcome of one check, with its finding in words."""

    name: str
    passed: bool
    finding: str


def judge(points: list[Point], limits: dict[str, tuple[float, float]]) -> Iterator[Verdict]:
    """The frequencies that were reached must cover their range. Stroke and p1 must stay within theirs."""
    for name, (low, high) in limits.items():
        figure = {"opening_pressure": "pressure_max"}.get(name, name)
        reached = [getattr(point, figure) for point in points if point.reached and point.frequency]
        values = [measured.mean for measured in reached if measured]
        label, unit = name.replace("_", " "), LIMIT_UNITS[name]
        wanted = f"{low / size(unit):g} to {high / size(unit):g} {unit}"
        if not values:
            lack = "There is no displacement sensor to measure it" if reached else "No point was reached"
            yield Verdict(label, False, f"{lack}; {wanted} is wanted.")
            continue
        if name == "frequency":
            passed = min(values) <= low * (1 + TOLERANCE) and max(values) >= high * (1 - TOLERANCE)
        else:
            passed = low <= min(values) and max(values) <= high
        found = f"{min(values) / size(unit):.4g} to {max(values) / size(unit):.4g} {unit}"
        verb = "cover" if name == "frequency" else "lie within"
        yield Verdict(label, passed, f"{found}; it must {verb} {wanted}.")
