"""Holds RV at one setting after another, and says what the drive did at each."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pulsefw import protocol
from pulsesim.arrays import Floats

from ..._analysis.point.point import TOLERANCE
from ..._analysis.point.settling import Settling
from ..._analysis.signals.cycles import Cycle, CycleTracker, frequency
from ..._basics.samples import RawBlock, Trace, trace_of
from ..._inputs.target import Target
from ..._stand.station import Station
from ..operator import Operator

_LONGEST_DWELL = 1.8  # s for a duty to settle, once RV has had its time
_CEASED_AFTER = 0.6  # s without a pulse
_IRREGULAR_ABOVE = 0.1  # jitter
_LONGEST_TRIAL = 5.0  # s


@dataclass(frozen=True)
class Step:
    """The drive at one duty."""

    duty: float
    frequency: float  # 0 without regular pulses
    flooded: bool  # it has pressure, and the generator stays open or chatters
    trace: Trace
    cycles: Floats  # a row of start and period for each, in s


class Probe:
    """Have the station pass it every block, by `add`."""

    def __init__(self, station: Station, operator: Operator) -> None:
        self.station, self._operator = station, operator
        self._began = station.time
        self._tracker = CycleTracker()
        self._blocks: list[RawBlock] = []  # since the last setting
        self._cycles: list[Cycle] = []
        self.pressurised_above = math.inf

    @property
    def elapsed(self) -> float:
        return self.station.time - self._began

    def add(self, block: RawBlock) -> None:
        self._blocks.append(block)
        self._cycles += self._tracker.add(block)

    def watch(self, seconds: float, until: Callable[[], bool] = lambda: False) -> Trace:
        first, end = len(self._blocks), self.station.time + seconds - 1e-3
        while len(self._blocks) == first or (self.station.time < end and not until()):
            self._operator.attend()
            self.station.wait()
        return trace_of(self._blocks[first:], self.station.session.acquisition)

    def hold(self, target: Target) -> None:
        with self.station.turn():
            self._blocks, self._cycles = [], self._cycles[-1:]
            self.station.hold(target)

    def dwell(self, duty: float, settling: float) -> Step:
        """`settling` is RV's time to follow. After it, the step lasts until the frequency stands still."""
        station, rate = self.station, self.station.rate
        self.hold(target := Target("duty", duty))
        wanted = round(duty * protocol.FULL_DUTY)
        self.watch(station.session.setup.rv.ramp_time + 0.1, lambda: self._blocks[-1].duty == wanted)
        self.watch(settling)
        trace, settled = self._settle(target, _LONGEST_DWELL)
        kept = [cycle for window in settled.last[0 if settled.steady else -2 :] for cycle in window]
        cycles = np.array(kept).reshape(-1, 2) / rate
        found = frequency(kept, rate) if kept else 0.0
        late = trace.pressure[len(trace.pressure) // 2 :]
        chatters = found > station.session.setup.detector.max_frequency
        ceased = not kept or trace.time[-1] - cycles[-1].sum() > max(4 / found, _CEASED_AFTER)
        regular = not (ceased or chatters) and cycles[:, 1].std() * found < _IRREGULAR_ABOVE
        # A slow climb to the generator's opening pressure is no flood.
        first, second = (float(half.mean()) for half in np.array_split(late, 2))
        stays = second > self.pressurised_above and abs(second / first - 1) < 0.05
        return Step(duty, found if regular else 0.0, chatters or (ceased and stays), trace, cycles)

    def lag(self, before: Step, after: Step) -> float | None:
        """Of the last step: the time by which the change of frequency came after that of the duty.

        The count of pulses gives it, and so it is found to a small part of a cycle.
        """
        rate, blocks, cycles = self.station.rate, self._blocks.copy(), self._cycles[1:]
        if not (before.frequency and after.frequency) or abs(after.frequency / before.frequency - 1) < 0.1:
            return None
        start, end = cycles[0].start / rate, cycles[-1].end / rate
        if not math.isclose(sum(cycle.period for cycle in cycles) / rate, end - start, abs_tol=1e-3):
            return None  # samples were lost
        missed = after.frequency * (end - start) - len(cycles)
        behind = sum((after.duty - b.duty / protocol.FULL_DUTY) * len(b.counts) for b in blocks)
        commanded = (blocks[0].first + behind / (after.duty - before.duty)) / rate
        return start + missed / (after.frequency - before.frequency) - commanded

    def settling_time(self, target: float) -> float | None:
        """How long the regulator takes to hold this frequency. None if it does not."""
        since = self.station.time
        self.hold(wanted := Target("frequency", target))
        settled = self._settle(wanted, _LONGEST_TRIAL)[1]
        rate, windows = self.station.rate, settled.last
        # A drive that is short of flow is steady too.
        if not settled.steady or abs(frequency(windows[-1], rate) / target - 1) > TOLERANCE:
            return None
        return windows[0][0].start / rate - since

    def _settle(self, target: Target, seconds: float) -> tuple[Trace, Settling]:
        """Tuning has many steps and a stand that is not known yet, so it asks for no more than a point's tolerance."""
        station = self.station
        settling = Settling(target, station.rate, station.session.setup, TOLERANCE, ramped=True)
        with station.listening(settling.add):
            return self.watch(seconds, lambda: settling.steady), settling
