"""The third sensor on the virtual stand."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..config.scaling import third_scale
from ..config.stand import Setup
from .sensors import Converter, Sensor

_LAG = 0.02  # s


class ThirdInput:
    """Reads the true flow or temperature, or else the middle of its range. Without a name, nothing is connected."""

    def __init__(self, setup: Setup, seed: int) -> None:
        random = np.random.default_rng([seed, 3])  # its own, so the other channels' samples stay the same
        self._part = part = setup.third_sensor
        self.sensor = Sensor(third_scale(setup), part.signal, part.accuracy, _LAG, random)
        self._converter = Converter(setup, random, seed)
        self._settled = False

    def counts(
        self, flow: Floats, temperature: float, interval: float, sampled: slice, time: Floats
    ) -> NDArray[np.uint16]:
        if not self._part.name:
            return np.zeros(len(time), np.uint16)
        size, zero = self._part.conversion
        truths = {"flow": flow.clip(0), "temperature": np.full(len(flow), temperature)}
        reading = truths.get(self._part.measures, np.full(len(flow), sum(self._part.ends) / 2)) / size + zero
        if not self._settled:  # it was switched on before the board
            self.sensor.counts(np.full(2, reading[0]), 100 * _LAG, slice(None))
            self._settled = True
        return self._converter.convert(self.sensor.counts(reading, interval, sampled)[:, None], time)[:, 0]
