"""Judges all of a log, a second at a time. A point's own figures come from one segment near its start."""

import math
from array import array
from collections import deque
from dataclasses import replace

import numpy as np

from pulsefw import protocol

from .._basics.samples import RawBlock, Turn
from .._inputs.target import Target
from .flow.drift import Held
from .lathe.following import TOLERANCE as PER_TURN_TOLERANCE
from .lathe.rotation import KEPT_TURNS, Rotation
from .point.point import TOLERANCE, LogSummary, Point, evidence_of, with_evidence
from .signals.cycles import Cycle, CycleTracker, frequency
from .signals.estimate import Estimate, estimate

_SLICE = 1.0  # s at least
_FEWEST_CYCLES = 4  # in a slice; the pump's ripple moves a single slow one by 2 %
_SILENT_AFTER = 3  # periods without a pulse
_MOST_OFF_TARGET = 0.02  # of the time, in a log that counts as reached
_PARTS = 9  # of the log, whose means give the uncertainty of its whole mean
_END_SLICES = 3


class WholeLog:
    """Call `begin` for each connection, then `add` every block from the start of the point's figures."""

    def __init__(self, target: Target) -> None:
        self._target = target
        # One of each for a slice. Without pulses the frequency is 0; without a spindle, the ratio is NaN.
        self._seconds, self._frequencies, self._ratios, self._duties = (array("d") for _ in range(4))
        self._silent = array("b")
        self._start_slice()

    def _start_slice(self) -> None:
        self._cycles: list[Cycle] = []
        self._samples = self._duty = 0  # the duty is summed over the samples
        self._paused = False

    def begin(self, rate: float) -> None:
        self.end()
        self._rate, self._tracker = rate, CycleTracker()
        self._turns: deque[Turn] = deque(maxlen=KEPT_TURNS)
        self._period = rate / self._target.lowest_frequency  # the latest, in samples
        self._since_pulse = 0

    def add(self, block: RawBlock) -> None:
        if block.mode == protocol.OPEN:  # it has ended, or tripped
            return
        cycles, count = self._tracker.add(block), len(block.counts)
        self._cycles += cycles
        self._turns.extend(block.turns)
        self._samples += count
        self._duty += block.duty * count
        self._since_pulse = 0 if len(block.cycles) else self._since_pulse + count
        if cycles and self._target.kind != "frequency":
            self._period = cycles[-1].period
        self._paused |= self._since_pulse > _SILENT_AFTER * self._period
        whole = len(self._cycles) >= _FEWEST_CYCLES and (len(self._cycles) % 2 == 0 or len(cycles) > 1)
        if self._samples >= _SLICE * self._rate and (whole or self._paused):
            self.end()

    def end(self) -> None:
        """Close the slice under way. One too short to be judged lengthens the one before."""
        if not self._samples:
            return
        seconds = self._samples / self._rate
        if self._paused or (len(self._cycles) >= _FEWEST_CYCLES and seconds >= _SLICE / 2):
            cycles = self._cycles[: len(self._cycles) // 2 * 2]
            self._seconds.append(seconds)
            self._frequencies.append(frequency(cycles, self._rate) if cycles else 0.0)
            self._ratios.append(self._per_turn(cycles))
            self._duties.append(self._duty / self._samples / protocol.FULL_DUTY)
            self._silent.append(self._paused)
        elif self._seconds:
            self._seconds[-1] += seconds
        self._start_slice()

    @property
    def ending(self) -> Held | None:
        """How its last seconds were, if it went on for longer."""
        if len(self._seconds) <= _END_SLICES:
            return None
        last = slice(-_END_SLICES, None)
        return Held(float(np.mean(self._duties[last])), float(np.mean(self._frequencies[last])))

    def judge(self, point: Point) -> Point:
        """`point`, as the whole log bears it out."""
        self.end()
        if not (self._seconds and (point.frequency or self._target.regulated)):
            return point
        seconds, frequencies, off = np.array(self._seconds), np.array(self._frequencies), self._off_target()
        summary = LogSummary(
            float(seconds.sum()), float(frequencies.min()), float(frequencies.max()), float(frequencies[-1])
        )
        off_time = float(seconds[off].sum())
        point = with_evidence(replace(point, off_target=off_time), evidence_of(point)._replace(log=summary))
        if not off_time:
            return point
        finding = (
            f"{self._what_was_missed()} for {off_time:.0f} of {summary.seconds:.0f} s. The frequency ran from "
            f"{summary.lowest:.1f} to {summary.highest:.1f} Hz, and ended at {summary.final:.1f} Hz."
        )
        if off[-1] or off_time > _MOST_OFF_TARGET * summary.seconds:
            point = replace(point, reached=False)
            if whole_mean := self._mean(frequencies, point.frequency):
                per_turn = self._mean(np.array(self._ratios), point.per_turn)
                point = replace(point, frequency=whole_mean, per_turn=per_turn or point.per_turn)
                finding += (
                    " The frequency given is the whole log's mean; the other figures are from its start."
                )
        return replace(point, note=f"{finding} {point.note}".strip())

    def _per_turn(self, cycles: list[Cycle]) -> float:
        while len(self._turns) > 2 and cycles and self._turns[2].mark < cycles[0].start:
            self._turns.popleft()
        rotation = Rotation.of(self._turns)
        if cycles and rotation and rotation.covers(cycles[0].start, cycles[-1].end):
            return rotation.per_turn(cycles)
        return math.nan

    def _off_target(self) -> np.ndarray:
        off, wanted = np.array(self._silent, bool), self._target.value
        if self._target.kind == "frequency":
            off |= abs(np.array(self._frequencies) / wanted - 1) > TOLERANCE
        elif self._target.kind == "per_turn":
            off |= abs(np.array(self._ratios) / wanted - 1) > PER_TURN_TOLERANCE
        return off

    def _what_was_missed(self) -> str:
        if not self._target.regulated:
            return "The pulses paused"
        tolerance = TOLERANCE if self._target.kind == "frequency" else PER_TURN_TOLERANCE
        return f"The drive was over {tolerance * 100:g} % off {self._target}"

    def _mean(self, values: np.ndarray, at_start: Estimate | None) -> Estimate | None:
        known = np.isfinite(values)
        values, seconds = values[known], np.array(self._seconds)[known]
        if not at_start or len(values) < 2:
            return None
        parts = np.array_split(np.arange(len(values)), min(_PARTS, len(values)))
        spread = estimate([float(values[part].mean()) for part in parts], at_start.instrument)
        return replace(spread, mean=float(np.average(values, weights=seconds)))
