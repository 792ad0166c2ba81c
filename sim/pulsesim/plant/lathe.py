"""The virtual stand's lathe: a spindle that slows under the cut, and a sensor that gives one pulse a turn."""

import math

import numpy as np

from ..config.lathe import Lathe

_BOUNCES = (0.15e-3, 0.4e-3, 0.9e-3)  # s after a contact closes or opens
_CLOSED = 0.1  # of a turn
_MISSED_EVERY = 5
_SPURIOUS_EVERY = 3  # turns, on average


class Spindle:
    """`turned_at` and `speed` are the truth. The board gets only what `advance` returns."""

    def __init__(self, lathe: Lathe, seed: int) -> None:
        self.lathe = lathe
        self._random = np.random.default_rng([seed, 0x1A7E])
        self.speed = 0.0  # turns a second, in the last step
        self.turned_at: list[float] = []  # in the last step
        self.bouncing = self.missing = self.noisy = self.silent = False
        self._angle = 0.5  # turns since the mark passed the sensor
        self._turns = 0
        self._load = 0.0
        self._last_opening = -math.inf
        self._edges: list[float] = []

    def advance(self, start: float, end: float, pulsed: bool) -> list[float]:
        """The times at which the pin fell. `pulsed` tells whether the generator opened in this step."""
        lathe, span = self.lathe, end - start
        if pulsed:
            self._last_opening = end
        cutting = end - self._last_opening < 0.5
        self._load += (cutting - self._load) * -math.expm1(-span / lathe.droop_time)
        self.speed = self._set_speed(start + span / 2) * (1 - lathe.droop * self._load)
        self.turned_at = []
        self._angle += self.speed * span
        while self._angle >= 1:
            self._angle -= 1
            self.turned_at.append(end - self._angle / self.speed)
            self._sense(self.turned_at[-1])
        if self.noisy and self._random.random() < self.speed * span / _SPURIOUS_EVERY:
            self._edges.append(self._random.uniform(start, end))
        due = sorted(max(edge, start) for edge in self._edges if edge <= end)
        self._edges = [edge for edge in self._edges if edge > end]
        return [] if self.silent else due

    def _set_speed(self, time: float) -> float:
        lathe = self.lathe
        progress = max(time - lathe.ramp_start, 0) / lathe.ramp_time
        share = min(progress, 1) if lathe.ramp_kind == "once" else 1 - abs(progress % 2 - 1)
        return lathe.spindle_speed / (2 * math.pi) * (1 + lathe.ramp * share)

    def _sense(self, time: float) -> None:
        self._turns += 1
        if self.missing and self._turns % _MISSED_EVERY == 0:
            return
        # The sensor answers a little after the mark, so that an early pulse is still to come.
        time += self.lathe.jitter * (4 + max(self._random.normal(), -4)) / self.speed
        self._edges.append(time)
        if self.bouncing:
            for moved in (time, time + _CLOSED / self.speed):
                self._edges += [moved + delay * self._random.uniform(0.7, 1.3) for delay in _BOUNCES]
