"""The whole stand without its board: a PWM duty goes in, blocks of ADC counts come out."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsefw.boards.board import MOST_EDGES
from pulsefw.protocol import COIL_OPEN, COIL_SHORT, ESTOP, RELAY_WELDED, TICKS

from ..arrays import Floats
from ..config.input_filter import corner_at
from ..config.stand import STATUS_SIGNALS, Setup
from ..drive import Drive
from ..parameters import Value, flatten, with_values
from ..solvers import trace as columns
from ..solvers.factory import at_rest
from . import randomized
from .aux_sensor import ThirdInput
from .holder import HolderMode
from .lathe import Spindle
from .sensors import Converter, sensors
from .supply import Supply

_RELIEF_RISE = 1e6  # over the cracking pressure, when the relief valve passes the pump's whole flow
_SENSOR_INTERVAL = 5e-5  # the sensors' lags see the drive at least this often


@dataclass(frozen=True)
class PlantBlock:
    """What the ADC read, and what really happened at the same instants."""

    counts: NDArray[np.uint16]
    time: Floats
    pressure: Floats
    position: Floats
    openings: Floats
    rv_current: float
    third: NDArray[np.uint16]  # the third input's counts
    turned_at: tuple[float, ...] = ()  # when the spindle really ended a turn
    spindle_edges: tuple[int, ...] = ()  # of its sensor, in ticks from the sample before the block


class Plant:
    """`drive` is as the host was told. On a rough stand, `hydraulics.drive` and `true_setup` are the truth."""

    def __init__(self, drive: Drive, setup: Setup, seed: int = 0) -> None:
        random = np.random.default_rng(seed)
        setup, self._hidden = randomized.roughened(setup)
        self.true_setup = setup
        self.supply = Supply(setup)
        self.hydraulics = at_rest(
            with_values(drive, self._hidden_of(drive)),
            relief_pressure=setup.relief.pressure,
            relief_gain=setup.pump.flow / _RELIEF_RISE,
        )
        self._changed: dict[str, Value] = {}  # of the drive, by `change`
        self._broken: Mapping[str, Value] = {}
        self._holder = HolderMode()
        self.sensors = sensors(setup, random)
        self.converter = Converter(setup, random, seed)
        self.third = ThirdInput(setup, seed)
        self.spindle = Spindle(setup.lathe, seed)
        self.drive, self.seed = drive, seed
        self.estop = False  # its contact is open
        self.estop_until = -math.inf  # or it is tapped
        self._wired = sum(1 << STATUS_SIGNALS[job] for job in setup.status_signals)
        self.observers: list[Callable[[PlantBlock], None]] = []

    @property
    def time(self) -> float:
        return self.hydraulics.time

    @property
    def inputs(self) -> int:
        """As a board's `inputs` gives them. Revision A has no status pins, and is lent them for an injected fault."""
        driver, relay = self.supply.driver, self.supply.relay
        status = driver.starved << COIL_OPEN | driver.cut_off << COIL_SHORT
        if self.true_setup.is_revision_b:
            status = (status | relay.closed << RELAY_WELDED) & self._wired
        else:
            status |= relay.welded << RELAY_WELDED
        return status | (self.estop or self.time < self.estop_until) << ESTOP

    def adjust(self, drive: Drive) -> None:
        """Turn the screw or the nut, or change a part."""
        before, after = flatten(self.drive), flatten(drive)
        self._changed = {key: value for key, value in self._changed.items() if before[key] == after[key]}
        self._rebuild(drive)
        self.drive = drive

    def break_parts(self, values: Mapping[str, Value]) -> None:
        """These keys of the drive hold, whatever else is changed, until it is called with others."""
        self._broken = values
        self._rebuild(self.drive)

    def true_values(self) -> dict[str, Value]:
        """Each key that `change` can reach, as it is now, but for a broken part."""
        values = flatten(self.drive) | self._hidden_of(self.drive) | self._changed
        parts = {"pump": self.supply.pump, "rv": self.supply.rv, "lathe": self.spindle.lathe}
        return values | {f"{name}.{key}": value for name in parts for key, value in vars(parts[name]).items()}

    def change(self, values: Mapping[str, float]) -> None:
        """Give keys of the drive, the pump, RV or the lathe other true values. The motion goes on as it is."""
        left, supply = dict(values), self.supply

        def taken(section: str) -> dict[str, Any]:
            return {key.split(".")[1]: left.pop(key) for key in values if key.startswith(f"{section}.")}

        supply.change_pump(replace(supply.pump, **taken("pump")), self.time)
        supply.rv = replace(supply.rv, **taken("rv"))
        self.spindle.lathe = replace(self.spindle.lathe, **taken("lathe"))
        if left:
            self._changed |= left
            self._rebuild(self.drive)

    def _hidden_of(self, drive: Drive) -> dict[str, Value]:
        return self._hidden | randomized.rough_drain(self.true_setup, drive)

    def _rebuild(self, drive: Drive) -> None:
        self.hydraulics.adjust(
            with_values(drive, {**self._hidden_of(drive), **self._changed, **self._broken})
        )

    def step(self, pin_duty: float, samples: int, rate: float, corner: float | None = None) -> PlantBlock:
        """Hold the pin's duty for one block. The filter's `corner` is the one for that rate, unless it is given."""
        if corner is None:
            corner = corner_at(self.true_setup, rate)
        per_sample = math.ceil(1 / (rate * _SENSOR_INTERVAL) - 1e-9)
        interval = 1 / (rate * per_sample)
        start, rv_current = self.time, self.supply.current(pin_duty)
        pump, bleed = self.supply.flows(rv_current, self.time, interval, samples * per_sample)
        if self.drive.follows_chip and self.spindle.lathe.spindle_speed:
            self.hydraulics.cut.turn_at(math.tau * self.spindle.speed)
        trace, cycles = self.hydraulics.advance(interval, pump, bleed)

        edges = self.spindle.advance(start, self.time, len(cycles) > 0)[:MOST_EDGES]

        sampled = slice(per_sample - 1, None, per_sample)
        ideal = np.empty((samples, 2))
        seen = self._holder.seen(self.hydraulics.drive.holder, trace[:, columns.POSITION], interval)
        for channel, signal in enumerate((trace[:, columns.PRESSURE], seen)):
            ideal[:, channel] = self.sensors[channel].counts(signal, interval, sampled, corner)
        trace = trace[sampled]
        time, temperature = trace[:, columns.TIME], self.hydraulics.drive.oil.temperature
        block = PlantBlock(
            counts=self.converter.convert(ideal, time),
            time=time,
            pressure=trace[:, columns.PRESSURE],
            position=trace[:, columns.POSITION],
            openings=cycles[:, columns.OPENED_AT],
            rv_current=rv_current,
            third=self.third.counts(pump - bleed, temperature, interval, sampled, time),
            turned_at=tuple(self.spindle.turned_at),
            spindle_edges=tuple(max(round((edge - start) * rate * TICKS), 1) for edge in edges),
        )
        for observer in self.observers:
            observer(block)
        return block
