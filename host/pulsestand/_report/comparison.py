"""A measured point beside the model's prediction of it."""

import math
from typing import NamedTuple

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive

from .._analysis.flow.flow_source import at_temperature
from .._analysis.model.prediction import Prediction, predict
from .._analysis.point.point import Point
from .._analysis.signals.estimate import Estimate
from .._inputs.plan import Series
from .._inputs.target import Target

_NOTHING = 1e-3  # of a unit: a relative difference from less would mean nothing


class Comparison(NamedTuple):
    """A point, and the model at its flow and at both ends of that flow's uncertainty."""

    point: Point
    model: Prediction
    neighbours: tuple[Prediction, ...] = ()
    series: Series = Series("", 0)
    descending: bool = False
    setup: Setup = Setup()
    target: Target | None = None


class Figure(NamedTuple):
    """A figure that is both measured and predicted."""

    name: str  # of the attribute, in a Point and in a Prediction
    label: str
    unit: str
    size: float  # of the unit, in SI

    def measured(self, point: Point) -> Estimate | None:
        estimate: Estimate | None = getattr(point, self.name)
        return estimate

    def predicted(self, prediction: Prediction) -> float | None:
        value: float | None = getattr(prediction, self.name)
        return value

    def difference(self, pair: Comparison) -> tuple[float, float] | None:
        """Measured minus model, and the uncertainty of that, both over the model."""
        measured, predicted = self.measured(pair.point), self.predicted(pair.model)
        if not measured or not predicted or predicted < _NOTHING * self.size:
            return None
        shifts = [
            abs(value - predicted) for near in pair.neighbours if (value := self.predicted(near)) is not None
        ]
        uncertainty = math.hypot(measured.uncertainty, max(shifts, default=0))
        return measured.mean / predicted - 1, uncertainty / predicted


FREQUENCY = Figure("frequency", "Frequency", "Hz", 1.0)
STROKE = Figure("stroke", "Stroke", "mm", 1e-3)
PRESSURE_MAX = Figure("pressure_max", "Highest pressure p1", "MPa", 1e6)
PRESSURE_MIN = Figure("pressure_min", "Lowest pressure p2", "MPa", 1e6)
FIGURES = (FREQUENCY, PRESSURE_MAX, PRESSURE_MIN, STROKE)


def beside_model(point: Point, drive: Drive, setup: Setup, rate: float) -> Comparison:
    """Run the model at the point's flow and temperature, as this stand would read it."""
    flow, drive = point.compared_flow, at_temperature(drive, point.oil_temperature)
    sides = (-1, 1) if point.frequency and flow.uncertainty else ()
    neighbours = tuple(
        predict(drive, setup, flow.mean + side * flow.uncertainty, rate).without_waveform() for side in sides
    )
    return Comparison(point, predict(drive, setup, flow.mean, rate), neighbours, setup=setup)
