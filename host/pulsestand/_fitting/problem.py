"""Generalised least squares: how far a drive's model is from the data, in their standard deviations."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsesim.arrays import Floats
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError

from .._analysis.model.prediction import predict
from .._basics import parallel
from .figures import Data
from .keys import Keys

_NO_PULSES = 60.0  # standard deviations that a model without pulses is off by
_STEP = 0.02  # of a place, for derivatives: wide enough to pass over the model's small jumps
_PRIOR = 4.0  # standard deviation of a place about its start; it only holds what the data do not
SOFT_FROM = 3.0  # standard deviations, past which a residual's pull grows no more


def _rows(data: Data, drive: Drive, flows: list[float]) -> Floats:
    models = (predict(drive, data.setup, flow, data.rate, True, data.through_rv) for flow in flows)
    return np.array([data.predicted(model) for model in models])


class Allowance(NamedTuple):
    """What one drive adds to the errors of the data."""

    covariance: Floats
    excused: NDArray[np.bool_]  # the points near which the model's cycle jumps or ends, which do not count


class Objective:
    """Holds drives against the data. Each drive is simulated once."""

    def __init__(self, data: Data, allowance: Allowance | None = None) -> None:
        self.data = data
        self._without_points = replace(data, points=[])  # little to send to another core
        # One for each core, since a single flow is hardly worth sending.
        self._parts = [part.tolist() for part in np.array_split(data.flows, parallel.count()) if len(part)]
        self.measured = data.measured()
        self._jobs: dict[Drive, list[parallel.Job[Floats]]] = {}
        self._likely: list[parallel.Job[Floats]] = []
        self.allow(allowance or Allowance(np.zeros(1), np.zeros(len(data.points), bool)))

    def allow(self, allowance: Allowance) -> None:
        """In place of the last one. Every cost changes, and no drive is simulated again."""
        self.allowance, counts = allowance, np.repeat(~allowance.excused, self.measured.shape[1])
        self.count = int(counts.sum())  # of the figures that are not excused
        covariance = self.data.covariance() + allowance.covariance
        # An excused figure says nothing of the errors that it shares, either.
        covariance = np.where(np.outer(counts, counts), covariance, np.diag(np.diag(covariance)))
        scale = np.sqrt(np.diag(covariance))
        self.deviations: Floats = np.where(counts, scale, np.nan).reshape(self.measured.shape)
        # The symmetric root keeps each residual with its own figure, so that one odd figure stays one.
        sizes, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
        self.whitener: Floats = axes / np.sqrt(sizes) @ axes.T / scale

    def modelled(self, drives: Sequence[Drive | None]) -> Floats:
        """Like `measured`, for each drive. None stands for one that cannot be built."""
        jobs = [self._jobs_of(drive) for drive in drives]
        rows = parallel.results([job for parts in jobs for job in parts], self._likely)
        nothing = np.full(self.measured.shape, np.nan)
        return np.array([np.vstack([next(rows) for _ in parts] or [nothing]) for parts in jobs])

    def prefetch(self, drives: Sequence[Drive | None]) -> None:
        self._likely = [job for drive in drives for job in self._jobs_of(drive)]

    def _jobs_of(self, drive: Drive | None) -> list[parallel.Job[Floats]]:
        if drive and drive not in self._jobs:
            self._jobs[drive] = [
                parallel.Job(_rows, self._without_points, drive, part) for part in self._parts
            ]
        return self._jobs[drive] if drive else []

    def residuals(self, drives: Sequence[Drive | None]) -> Floats:
        unused = np.isnan(self.measured) | self.allowance.excused[:, None]
        differences = np.where(unused, 0, self.measured - self.modelled(drives))
        differences = differences.reshape(len(drives), -1)
        return np.where(np.isnan(differences), _NO_PULSES, np.nan_to_num(differences) @ self.whitener.T)


class Problem:
    """The residuals, the cost and the Jacobian as functions of a place, with a weak prior on the start."""

    def __init__(self, objective: Objective, keys: Keys) -> None:
        self.objective, self.keys = objective, keys
        self.size = objective.measured.size

    def residuals(self, places: Sequence[Floats]) -> Floats:
        """A row for each place: those of the data, then the place's own."""
        of_data = self.objective.residuals([self._drive(place) for place in places])
        return np.hstack([of_data, np.array(places) / _PRIOR])

    def prefetch(self, places: Sequence[Floats]) -> None:
        """A few flows are too little work for the cores. Those that are idle begin with these places."""
        self.objective.prefetch([self._drive(place) for place in places])

    def prefetch_jacobian(self, place: Floats, side: int = 1) -> None:
        self.prefetch(list(place + side * _STEP * np.eye(len(place))))

    def costs(self, places: Sequence[Floats]) -> Floats:
        """χ², with large residuals softened."""
        squares = (self.residuals(places) / SOFT_FROM) ** 2
        return np.asarray(2 * SOFT_FROM**2 * (np.sqrt(1 + squares) - 1).sum(axis=1))

    def misfit(self, place: Floats) -> float:
        squares = np.sum(self.residuals([place])[0, : self.size] ** 2)
        return float(np.sqrt(squares / max(self.objective.count - len(place), 1)))

    def jacobian(self, place: Floats, both_sides: bool = False) -> Floats:
        """A side that lies past a limit, or at which the pulses end, gives no slope. The other is taken then."""
        here, steps = self.residuals([place])[0], _STEP * np.eye(len(place))
        if both_sides:
            self.prefetch_jacobian(place, -1)
        columns = []
        for step, ahead in zip(steps, self.residuals(list(place + steps)), strict=True):
            slopes = [ahead - here] if self._is_smooth(place + step, ahead, here) else []
            if both_sides or not slopes:
                behind = self.residuals([place - step])[0]
                if self._is_smooth(place - step, behind, here):
                    slopes.append(here - behind)
            columns.append(
                np.mean(slopes, axis=0) if slopes else np.append(np.zeros(self.size), step / _PRIOR)
            )
        return np.asarray(np.array(columns).T / _STEP)

    def _is_smooth(self, place: Floats, there: Floats, here: Floats) -> bool:
        low, high = self.keys.bounds
        inside = np.all((low <= place) & (place <= high))
        return bool(inside and np.all((there == _NO_PULSES) == (here == _NO_PULSES)))

    def _drive(self, place: Floats) -> Drive | None:
        try:
            return self.keys.drive(place)
        except ParameterError:
            return None
