"""The page's top line. It says "Holding" only of what the readouts bear out."""

from collections.abc import Mapping

from pulsesim.units import LPM
from pulsesim.wording import figures, tr

from .._analysis.lathe.following import TOLERANCE as PER_TURN_TOLERANCE
from .._analysis.point.point import TOLERANCE
from .._inputs.target import Target

_TOLERANCES = {"frequency": TOLERANCE, "per_turn": PER_TURN_TOLERANCE}


def holding(target: Target | None, readouts: Mapping[str, float], limited: bool, most_flow: float) -> str:
    """`limited` is the regulator's word that it wants more flow than it can have."""
    if target is None:
        return tr("RV is open")
    if target.kind == "flow" and target.value > most_flow * (1 + 1e-9):
        return tr(
            "{target} is out of reach: the pump gives only {flow:.3g} L/min",
            target=target,
            flow=most_flow / LPM,
        )
    if not target.regulated:
        return (
            tr("Holding {target}", target=target)
            if "frequency" in readouts
            else tr("Set to {target}: no pulses", target=target)
        )
    if abs(readouts.get(target.kind, 0.0) / target.value - 1) <= _TOLERANCES[target.kind]:
        return tr("Holding {target}", target=target)
    return tr("{target} is out of reach", target=target) if limited else tr("Seeking {target}", target=target)


def clock(seconds: float, length: float | None) -> str:
    """Such as "0:07", or "0:07 of 1:30"."""
    if length is None:
        return _minutes(int(seconds))
    return tr(
        "{elapsed} of {length}",
        elapsed=_minutes(int(seconds) if seconds < length else length),
        length=_minutes(length),
    )


def _minutes(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 1), 60)
    hours, minutes = divmod(int(minutes), 60)
    last = f"{rest:04.1f}".removesuffix(".0")
    return figures(f"{hours}:{minutes:02}:{last}" if hours else f"{minutes}:{last}")
