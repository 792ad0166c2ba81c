"""A measured point beside the model's prediction of it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.wording import Text, joined, tr, unit_symbol

from .._analysis.flow.flow_source import at_temperature
from .._analysis.model.prediction import Prediction, predict
from .._analysis.point.point import Point, evidence_of
from .._analysis.signals.estimate import Estimate
from .._inputs.plan import Series
from .._inputs.target import Target

_NOTHING = 1e-3  # of a unit: a relative difference from less would mean nothing
_WITHOUT_PULSES = ("never-opens", "stays-open", "chatters")

VERDICTS = ("agrees", "differs", "undecided")
UNDECIDED_ABOVE = 0.15  # an uncertainty, as a share of the value: almost any model would agree


class Comparison(NamedTuple):
    """A point, and the model at its flow and at both ends of that flow's uncertainty."""

    point: Point
    model: Prediction
    neighbours: tuple[Prediction, ...] = ()
    series: Series = Series("", 0)
    descending: bool = False
    setup: Setup = Setup()
    target: Target | None = None
    number: int = 0  # among the run's points, from 0


def by_series(pairs: Iterable[Comparison]) -> list[list[Comparison]]:
    """The points of each series. A planned experiment comes back to its series."""
    groups: dict[int, list[Comparison]] = {}
    for pair in pairs:
        groups.setdefault(pair.series.first, []).append(pair)
    return list(groups.values())


def with_unit(label: str, unit: str) -> Text:
    """The heading of a column or an axis, such as "Stroke, mm"."""
    return joined([label, unit_symbol(unit)] if label and unit else [label or unit_symbol(unit)], ", ")


class Figure(NamedTuple):
    """A figure that is both measured and predicted."""

    name: str  # of the attribute, in a Point and in a Prediction
    label: str
    unit: str
    size: float  # of the unit, in SI
    ripple: float = 0.0  # the share by which the pump's ripple, which the model lacks, may move it

    @property
    def heading(self) -> Text:
        return with_unit(self.label, self.unit)

    def measured(self, point: Point) -> Estimate | None:
        estimate: Estimate | None = getattr(point, self.name)
        return estimate

    def predicted(self, prediction: Prediction) -> float | None:
        value: float | None = getattr(prediction, self.name)
        return value

    def uncertainties(self, pair: Comparison) -> dict[str, float]:
        """The parts of the difference's uncertainty, over the model. Empty if either figure is lacking."""
        measured, predicted = self.measured(pair.point), self.predicted(pair.model)
        if not measured or not predicted or predicted < _NOTHING * self.size:
            return {}
        near = [value for model in pair.neighbours if (value := self.predicted(model)) is not None]
        # If the pulses end on both sides within the flow's uncertainty, the model could give anything.
        shift = max((abs(value - predicted) for value in near), default=predicted if pair.neighbours else 0)
        parts = {"flow": shift, "instrument": measured.instrument, "random": measured.random}
        return {name: part / predicted for name, part in parts.items()} | {"ripple": self.ripple}

    def difference(self, pair: Comparison) -> tuple[float, float] | None:
        """Measured minus model, and the uncertainty of that, both over the model."""
        measured, predicted = self.measured(pair.point), self.predicted(pair.model)
        if not (measured and predicted and (parts := self.uncertainties(pair))):
            return None
        return measured.mean / predicted - 1, math.hypot(*parts.values())

    def verdict(self, pair: Comparison) -> str:
        """One of `VERDICTS`."""
        if not (both := self.difference(pair)):
            return "differs" if _only_one_pulses(pair) and self._is_seen(pair) else "undecided"
        difference, uncertainty = both
        if math.isnan(uncertainty):
            return "undecided"
        if abs(difference) > uncertainty:
            return "differs"
        return "undecided" if uncertainty > UNDECIDED_ABOVE * min(1, 1 + difference) else "agrees"

    def _is_seen(self, pair: Comparison) -> bool:
        return bool(self.measured(pair.point)) if pair.point.frequency else self.name == "frequency"


def _only_one_pulses(pair: Comparison) -> bool:
    """At every flow within its uncertainty. A recording that was cut short says nothing of the drive."""
    models = (pair.model, *pair.neighbours)
    if pair.point.frequency:
        return all(model.regime in _WITHOUT_PULSES for model in models)
    return evidence_of(pair.point).silent and all(
        model.regime == "regular" and model.frequency for model in models
    )


FREQUENCY = Figure("frequency", tr("Frequency"), "Hz", 1.0, 0.014)
STROKE = Figure("stroke", tr("Stroke"), "mm", 1e-3)
PRESSURE_MAX = Figure("pressure_max", tr("Highest pressure p1"), "MPa", 1e6)
PRESSURE_MIN = Figure("pressure_min", tr("Lowest pressure p2"), "MPa", 1e6)
FIGURES = (FREQUENCY, PRESSURE_MAX, PRESSURE_MIN, STROKE)


def beside_model(point: Point, drive: Drive, setup: Setup, rate: float) -> Comparison:
    """Run the model at the point's flow and temperature, as this stand would read it."""
    flow, drive = point.compared_flow, at_temperature(drive, point.oil_temperature)
    model = predict(drive, setup, flow.mean, rate)
    sides = (-1, 1) if (point.frequency or model.frequency) and flow.uncertainty else ()
    neighbours = tuple(
        predict(drive, setup, flow.mean + side * flow.uncertainty, rate).without_waveform() for side in sides
    )
    return Comparison(point, model, neighbours, setup=setup)
