"""The figures that a fit compares, and how far each may be off in a model that is right."""

from dataclasses import dataclass, replace

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup

from .._analysis.model.prediction import Prediction
from .._analysis.point.point import Point, curves_of
from .._analysis.signals.cycle_shape import Shape

# The pressure's ramp is its mean between these shares of a cycle, counted from the fall.
RAMP_EDGES = np.linspace(0.11, 0.95, 13)

# Ripple, dither and noise, which the model lacks, move a figure by these shares (rms):
# from point to point, and at all points alike.
_FLOORS = {
    "frequency": (0.007, 0.002),
    "stroke": (0.012, 0.005),
    "pressure_max": (0.004, 0.002),
    "pressure_min": (0.007, 0.004),
    "ramp": (0.004, 0.002),
}
_PEAK_ERROR = 0.004  # of the peak, by which the whole ramp is divided
_NONLINEARITY, _WAVES = 0.002, 3  # of the highest peak (rms), in up to this many half waves from zero to it
_LEAST_STROKE = 0.2  # of the sensor's range; the errors of a shorter one do not shrink with it
_UNKNOWN_FLOW = 0.3  # of the frequency
_TIMING, _TIMING_SAMPLES = 1e-4, 0.25  # s and samples, by which the fall can be misplaced
_FALLEN = 0.25  # of the swing


@dataclass(frozen=True)
class Data:
    """`figures` names the attributes of a Point that can be trusted. With `ramp`, the pressure's shape counts too."""

    points: list[Point]
    figures: tuple[str, ...]
    setup: Setup
    rate: float
    ramp: bool = False
    lag_error: float = 0.0  # s, of a pressure sensor that the setup may not describe
    trusts_flows: bool = True  # if not, the frequencies say nothing of the drive
    through_rv: bool = True  # if not, the model gets a constant flow

    @property
    def columns(self) -> list[str]:
        ramp = ["ramp"] * (len(RAMP_EDGES) - 1) if self.ramp else []
        return [*self.figures, *ramp]

    @property
    def flows(self) -> Floats:
        return np.array([point.flow.mean for point in self.points])

    def at_flows(self, shares: Floats | float) -> "Data":
        """The same figures, as if they were measured at these shares of their flows."""
        points = [
            replace(point, flow=replace(point.flow, mean=flow))
            for point, flow in zip(self.points, (shares * self.flows).tolist(), strict=True)
        ]
        return replace(self, points=points)

    def measured(self) -> Floats:
        """A row for each point, and a column for each of `columns`. What is missing is NaN."""
        rows = []
        for point in self.points:
            means = [getattr(point, name).mean for name in self.figures]
            rows.append(self._row(means, curves_of(point).shape))
        return np.array(rows)

    def predicted(self, model: Prediction) -> Floats:
        return self._row([getattr(model, name) for name in self.figures], model.shape)

    def _row(self, figures: list[float | None], shape: Shape | None) -> Floats:
        return np.array([*figures, *(_ramp(shape) if self.ramp else ())], float)

    def error_scales(self) -> Floats:
        """What each figure's error is a share of. A sensor's errors do not shrink with its reading."""
        sizes = self.measured()
        for column, name in enumerate(self.columns):
            if name == "stroke":
                sizes[:, column] = np.maximum(
                    sizes[:, column], _LEAST_STROKE * self.setup.displacement_sensor.span
                )
            elif name == "pressure_min":
                sizes[:, column] = sizes[:, self.figures.index("pressure_max")]
            elif name == "ramp":
                sizes[:, column] = 1
        return sizes

    def covariance(self) -> Floats:
        """Of the flattened rows. An error that the points share does not average out."""
        sizes = self.error_scales()
        own, common = np.array([_FLOORS[name] for name in self.columns]).T
        scatter = own * sizes
        shared = [common * sizes * alone for alone in np.eye(len(common))]
        shared += [_PEAK_ERROR * sizes * (np.array(self.columns) == "ramp"), *self._of_instruments()]
        shared += self._of_nonlinearity()
        for row, point in enumerate(self.points):
            for column, name in enumerate(self.figures):
                figure = getattr(point, name)
                scatter[row, column] = np.hypot(scatter[row, column], figure.std / np.sqrt(figure.count))
            if not self.trusts_flows:
                scatter[row, 0] = _UNKNOWN_FLOW * sizes[row, 0]
            elif point.flow_source == "waveform":
                # Each point has an error of its own, and the frequency follows it.
                by_flow = sizes[row, 0] * point.flow.random / point.flow.mean / 2
                scatter[row, 0] = np.hypot(scatter[row, 0], by_flow)
            if self.ramp and point.frequency:
                shape, late = curves_of(point).shape, np.zeros(sizes.shape)
                delay = np.hypot(_TIMING + _TIMING_SAMPLES / self.rate, self.lag_error) * point.frequency.mean
                change = np.nan_to_num(_ramp(shape, delay) - _ramp(shape, -delay)) / 2
                late[row, len(self.figures) :] = change
                shared.append(late)
                # Where the pressure is steep or the cycles differ, their mean is less sure.
                scatter[row, len(self.figures) :] += abs(change) / 2 + (point.jitter or 0) / 2
        effects = np.nan_to_num(np.array(shared)).reshape(len(shared), -1)
        return np.asarray(np.diag(scatter.ravel() ** 2) + effects.T @ effects)

    def _of_instruments(self) -> list[Floats]:
        """What one standard deviation of each zero and each scale does. A stated error is two of them."""
        measured, names = self.measured(), np.array(self.columns)

        def error(name: str) -> float:
            return float(np.mean([getattr(point, name).instrument for point in self.points])) / 2

        # The frequency is nearly in proportion to the flow. A single flow has no zero apart from its scale.
        by_flow = measured * (names == "frequency") * error("flow")
        effects = [by_flow / self.flows.max(), by_flow / self.flows[:, None] * (len(self.points) > 1)]
        if "stroke" in self.figures:
            strokes = measured * (names == "stroke")
            effects.append(strokes / max(np.nanmax(strokes), 1e-9) * error("stroke"))
        if "pressure_max" in self.figures:
            is_pressure = np.isin(names, ("pressure_max", "pressure_min"))
            peaks = measured[:, names == "pressure_max"]
            zero = is_pressure + (names == "ramp") * np.nan_to_num(1 - measured) / peaks
            effects += [
                effect * error("pressure_max") for effect in (zero, measured * is_pressure / peaks.max())
            ]
        return effects

    def _of_nonlinearity(self) -> list[Floats]:
        """The pressure sensor and the ADC's wide codes bend every ramp alike, as a cutter or air does."""
        if "pressure_max" not in self.figures:
            return []
        measured, names = self.measured(), np.array(self.columns)
        peaks, in_ramp = measured[:, names == "pressure_max"], names == "ramp"
        is_pressure = np.isin(names, ("pressure_max", "pressure_min"))
        pressures, size = np.where(in_ramp, measured * peaks, measured), _NONLINEARITY * peaks.max()
        effects = []
        for order in range(1, _WAVES + 1):
            error, at_peaks = (
                size * np.sqrt(2 / _WAVES) * np.cos(order * np.pi * read / peaks.max())
                for read in (pressures, peaks)
            )
            effects.append(np.where(in_ramp, (error - measured * at_peaks) / peaks, error * is_pressure))
        return effects


def _ramp(shape: Shape | None, delay: float = 0.0) -> Floats:
    """As shares of the peak. Means, timed between samples, change smoothly with the drive's keys."""
    if not shape:
        return np.full(len(RAMP_EDGES) - 1, np.nan)
    pressure = np.roll(shape.average.pressure, -int(np.argmax(shape.average.pressure)))
    count, level = len(pressure), pressure[0] - _FALLEN * np.ptp(pressure)
    under = int(np.argmax(pressure < level))
    fall = under - (level - pressure[under]) / (pressure[under - 1] - pressure[under])
    area = np.cumsum(np.tile(pressure, 3))
    edges = fall + (1 + RAMP_EDGES + delay) * count
    return np.asarray(np.diff(np.interp(edges, np.arange(3 * count), area)) / np.diff(edges) / pressure[0])
