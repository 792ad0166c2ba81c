"""Changes of the model while it runs: warming oil, a heavier cut, a failing pump, wear."""

from collections.abc import Mapping
from typing import NamedTuple

from ..config.stand import Setup
from ..drive import Drive
from ..parameters import ParameterError, flatten, specs, with_values
from ..plant.plant import Plant
from ..solvers.factory import at_rest
from ..wording import tr

_OF_THE_STAND = ("pump.", "rv.hysteresis", "rv.lag", "rv.supply", "lathe.spindle_speed")
_FIXED = ("line.", "drain.", "jets.")
_STOPS = (".travel", ".stroke", ".gap", ".overlap")  # a part might then be on the wrong side of one

CHANGEABLE = {
    key: spec
    for key, spec in specs(Drive()).items()
    if not (spec.choices or spec.whole or key.startswith(_FIXED) or key.endswith(_STOPS))
} | {key: spec for key, spec in specs(Setup()).items() if key.startswith(_OF_THE_STAND)}


class _Span(NamedTuple):
    start: float
    length: float
    in_cycles: bool  # or else in seconds


class Changes:
    """Steps and straight ramps. Each starts from the key's true value then, and ends an earlier ramp of it.

    Wear is a ramp `in_cycles`: it goes by the generator's openings, so it is faster at a high frequency, and
    stands still while the drive rests.
    """

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.cycles = 0  # its owner counts them
        self._planned: list[tuple[_Span, dict[str, float]]] = []
        self._ramps: dict[str, tuple[_Span, float, float]] = {}  # with the first and the last value
        self._originals: dict[str, float] = {}

    def plan(self, values: Mapping[str, float], after: float, over: float, in_cycles: bool = False) -> None:
        """Raises ParameterError for what the model could not take."""
        for key, value in values.items():
            spec = CHANGEABLE.get(key)
            if not spec or not spec.low * (1 - 1e-9) <= value <= spec.high * (1 + 1e-9):
                raise ParameterError(tr("{key} cannot be changed to that.", key=key[:100]))
        ends = {key: ramp[-1] for key, ramp in self._ramps.items()}
        for _, earlier in self._planned:
            ends |= earlier
        keys, wanted = flatten(self._plant.drive), self._plant.true_values() | ends | dict(values)
        drive = with_values(self._plant.drive, {key: wanted[key] for key in keys})
        for key in values:
            if key in keys and not (drive.uses(key) or key == "holder.frequency"):
                raise ParameterError(
                    tr("{key} has no effect on this drive, so it cannot be changed.", key=key)
                )
        at_rest(drive)
        self._planned.append((_Span(self._now(in_cycles) + after, over, in_cycles), dict(values)))
        self._planned.sort(key=lambda entry: entry[0].start)

    def advance(self) -> bool:
        """Between two blocks. Returns whether a change has begun."""
        due = [entry for entry in self._planned if self._done(entry[0]) >= 0]
        for span, values in due:
            self._planned.remove((span, values))
            present = self._plant.true_values()
            for key, value in values.items():
                self._originals.setdefault(key, float(present[key]))
                self._ramps[key] = span, float(present[key]), value
            self._follow_ramps()
        if not due:
            self._follow_ramps()
        return bool(due)

    def undo(self) -> None:
        self._planned, self._ramps = [], {}
        self._plant.change(self._originals)

    def _now(self, in_cycles: bool) -> float:
        return self.cycles if in_cycles else self._plant.time

    def _done(self, span: _Span) -> float:
        """How far the present is past its start."""
        return self._now(span.in_cycles) + 1e-9 - span.start

    def _follow_ramps(self) -> None:
        values = {}
        for key, (span, first, last) in list(self._ramps.items()):
            if (done := self._done(span)) < span.length:
                values[key] = first + (last - first) * done / span.length
            else:
                values[key] = self._ramps.pop(key)[-1]
        if values:
            self._plant.change(values)
