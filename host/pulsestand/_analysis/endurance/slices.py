"""Cuts the stream into slices of about a second, with the figures of their cycles. A live run does so too."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from pulsefw import protocol
from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ..._basics.samples import CYCLE, Acquisition, RawBlock, Turn
from ..._inputs.target import Target
from ..lathe.rotation import KEPT_TURNS, Rotation
from ..signals.cycles import Cycle, CycleTracker, frequency


class Figure(NamedTuple):
    """One of those that a slice has. `size` is that of its unit, in SI."""

    name: str
    label: str
    unit: str
    size: float
    key: str  # in the JSON


FIGURES = (
    Figure("frequency", tr("frequency"), "Hz", 1.0, "frequency_hz"),
    Figure("pressure_max", tr("highest pressure"), "MPa", 1e6, "pressure_max_mpa"),
    Figure("pressure_min", tr("lowest pressure"), "MPa", 1e6, "pressure_min_mpa"),
    Figure("stroke", tr("stroke"), "mm", 1e-3, "stroke_mm"),
    Figure("duty", tr("duty"), "%", 0.01, "duty_percent"),
)
FREQUENCY, PRESSURE_MAX, PRESSURE_MIN, STROKE, DUTY = range(len(FIGURES))

_SLICE = 1.0  # s at least
_FEWEST_CYCLES = 4  # in a slice; the pump's ripple moves a single slow one by 2 %
_SILENT_AFTER = 3  # periods without a pulse


class Slice(NamedTuple):
    """The arrays have each of `FIGURES`, in SI. Without pulses the frequency is 0, and the cycle's others are NaN."""

    start: float  # s from the recording's first sample
    seconds: float
    means: Floats
    lows: Floats  # of single cycles
    highs: Floats
    per_turn: float  # NaN without a spindle
    silent: bool  # the pulses paused in it
    judged: bool  # it is long enough for that


class Slicer:
    """For one connection. `origin` is the recording's time at the sample 0. Without a `target`, that may change."""

    def __init__(self, target: Target | None, acquisition: Acquisition, origin: float) -> None:
        self.acquisition, self._rate, self._origin = acquisition, acquisition.rate, origin
        self._held = bool(target and target.kind == "frequency")
        self._period = self._rate / (target.lowest_frequency if target else 1)  # the latest, in samples
        self._tracker = CycleTracker()
        self._turns: deque[Turn] = deque(maxlen=KEPT_TURNS)
        self._since_pulse = 0.0
        self._start_slice()

    def _start_slice(self) -> None:
        self._cycles: list[Cycle] = []
        self._records = bytearray()  # the board's, of the same cycles
        self._first = self._samples = self._duty = 0  # the duty is summed over the samples
        self._paused = False

    def add(self, block: RawBlock) -> Slice | None:
        """Gives the slice that the block ends."""
        if block.mode == protocol.OPEN:  # it has ended, or tripped
            return self.end()
        cycles, count = self._tracker.add(block), len(block.counts)
        if not self._samples:
            self._first = block.first
        self._turns.extend(block.turns)
        self._samples += count
        self._duty += block.duty * count
        if block.thinned:  # it is long enough to have a pause inside
            waits = np.diff([-self._since_pulse, *block.cycles["edge"] / protocol.TICKS, count])
            self._paused |= bool(waits.max() > _SILENT_AFTER * self._period)
            self._since_pulse = float(waits[-1])
        else:
            self._since_pulse = 0 if len(block.cycles) else self._since_pulse + count
        if cycles:
            self._cycles += cycles
            self._records += block.cycles.tobytes()
            self._period = self._period if self._held else cycles[-1].period
        self._paused |= self._since_pulse > _SILENT_AFTER * self._period
        whole = len(self._cycles) >= _FEWEST_CYCLES and (len(self._cycles) % 2 == 0 or len(cycles) > 1)
        return self.end() if self._samples >= _SLICE * self._rate and (whole or self._paused) else None

    def end(self) -> Slice | None:
        """Close the slice under way, if there is one."""
        if not self._samples:
            return None
        seconds, cycles = self._samples / self._rate, self._cycles[: len(self._cycles) // 2 * 2]
        means, lows, highs = table = np.full((3, len(FIGURES)), np.nan)
        table[:, FREQUENCY], table[:, DUTY] = 0.0, self._duty / self._samples / protocol.FULL_DUTY
        if cycles:
            each = cycle_figures(np.frombuffer(self._records, CYCLE), self.acquisition)
            table[:, :DUTY] = each.mean(axis=1), each.min(axis=1), each.max(axis=1)
            means[FREQUENCY] = frequency(cycles, self._rate)
        judged = self._paused or (len(self._cycles) >= _FEWEST_CYCLES and seconds >= _SLICE / 2)
        start = self._origin + self._first / self._rate
        closed = Slice(start, seconds, means, lows, highs, self._per_turn(cycles), self._paused, judged)
        self._start_slice()
        return closed

    def _per_turn(self, cycles: list[Cycle]) -> float:
        while len(self._turns) > 2 and cycles and self._turns[2].mark < cycles[0].start:
            self._turns.popleft()
        rotation = Rotation.of(self._turns)
        if cycles and rotation and rotation.covers(cycles[0].start, cycles[-1].end):
            return rotation.per_turn(cycles)
        return math.nan


def cycle_figures(records: np.ndarray, acquisition: Acquisition) -> Floats:
    """A column for each whole cycle of the board's, and a row for each of `FIGURES` but the duty."""
    whole = records[records["period"] > 0]
    period, highest, lowest, out, home = (
        whole[name].astype(float) for name in ("period", "p_max", "p_min", "x_max", "x_min")
    )
    pressure, stroke_gain = acquisition.pressure, abs(acquisition.displacement.gain) or math.nan
    hertz = acquisition.rate * protocol.TICKS / period
    return np.array([hertz, pressure.value(highest), pressure.value(lowest), stroke_gain * (out - home)])
