"""The head's load between blocks: what may be set, and what the chip has been like."""

import math
from dataclasses import dataclass

import numpy as np

from ..drive import Drive
from ..parts import load
from .cutter import measured_cutter, oil_stiffnesses

_RADIANS_PER_TICK = 0.1  # of the head on its spring, the oil and the chip
_LONGEST_TICK = 5e-5  # s
_LEAST_TICKS = 50  # from one lip to the next
_CYCLES_TO_A_BREAK = 4


@dataclass(frozen=True)
class ChipFigures:
    """In SI. A thickness is that of one lip's uncut chip, and the force is that of all lips."""

    breaks: bool  # the cutter leaves the cut at least once in a turn, or in four cycles if they take longer
    air_share: float
    peak_force: float
    thickest: float
    mean_thickness: float
    longest_cut: float | None  # s; None if the cutter never leaves the cut
    per_turn: float | None  # cycles from one lip to the next


class Cut:
    """Starts as a steady cut, with the cutter at home."""

    def __init__(self, step_scale: float) -> None:
        self.record = np.zeros(1, load.RECORD)
        self._step_scale = step_scale
        self._true_speed: float | None = None

    def adjust(self, drive: Drive) -> None:
        chip, record = drive.chip, self.record
        self._chip, self._is_on = chip, drive.follows_chip
        if self._is_on:
            (ahead, behind), head = oil_stiffnesses(drive), measured_cutter(drive)
            oil = behind if drive.head_is_behind else ahead
            head = head._replace(stiffness=head.stiffness + chip.steady_force / chip.lip_feed)
            self._head_tick = min(_RADIANS_PER_TICK / head.fastest(oil), _LONGEST_TICK)
            record["feed"], record["steady_force"] = chip.lip_feed, chip.steady_force
            record["power"] = 1 - chip.exponent
        self.turn_at(self._true_speed)

    def turn_at(self, speed: float | None) -> None:
        """The spindle's speed from now on, in rad/s. None is chip.spindle_speed. At rest it cuts nothing."""
        self._true_speed = speed
        rate = tick = 0.0
        if self._is_on:
            turning = self._chip.spindle_speed if speed is None else max(speed, 0.0)
            rate = turning * self._chip.lips / math.tau
        if rate:
            tick = self._step_scale * min(self._head_tick, 1 / (_LEAST_TICKS * rate))
        self.record["passes_per_second"], self.record["longest_tick"] = rate, tick

    def apply(self, force: float) -> None:
        """Push the head back with this force from now on, in N. It adds to the drive's own cutting force."""
        if not math.isfinite(force):
            raise ValueError(f"The head's load is {force}, and must be a finite force.")
        self.record["applied"] = force

    @property
    def tick(self) -> float:
        return float(self.record["longest_tick"][0])

    @property
    def pass_time(self) -> float:
        """From one lip to the next."""
        return 1 / float(self.record["passes_per_second"][0])

    @property
    def deepest(self) -> float:
        """The cutter's position at which it would reach the deepest mark in the surface."""
        return float(self.record["surface"].max())

    def clear_tally(self) -> None:
        for name in load.TALLY:
            self.record[name] = 0.0

    def figures(self, frequency: float | None) -> ChipFigures:
        """Since the tally was cleared."""
        chip = self._chip
        time, air_time, thickness_sum, thickest, longest = (
            float(self.record[name][0]) for name in load.TALLY
        )
        allowed = max(self.pass_time * chip.lips, _CYCLES_TO_A_BREAK / frequency if frequency else 0.0)
        return ChipFigures(
            breaks=air_time > 0 and longest <= allowed,
            air_share=air_time / time,
            peak_force=chip.steady_force * (thickest / chip.lip_feed) ** (1 - chip.exponent),
            thickest=thickest,
            mean_thickness=thickness_sum / time,
            longest_cut=longest if air_time else None,
            per_turn=frequency * self.pass_time if frequency else None,
        )
