"""The stand file's lathe."""

from dataclasses import dataclass

from ..parameters import choice, quantity
from ..units import RPM


@dataclass(frozen=True)
class Lathe:
    """The section `lathe`: the feed for the report, and how the virtual spindle turns."""

    spindle_speed: float = quantity(0, "rpm", 0, 10_000 * RPM, "without load; 0 is no lathe (model only)")
    feed: float = quantity(0, "mm", 0, 0.1, "in a turn, by which the report judges the chip; 0 is unknown")
    droop: float = quantity(0.02, "%", 0, 0.5, "of its speed, lost while the drive pulses (model only)")
    droop_time: float = quantity(0.5, "s", 0.01, 60, "the time constant of that loss (model only)")
    jitter: float = quantity(2e-4, "%", 0, 0.05, "rms error of each pulse, of a turn (model only)")
    ramp: float = quantity(0, "%", -0.9, 2, "by which the speed changes, once (model only)")
    ramp_start: float = quantity(5, "s", 0, 1e6, "from the stand's start (model only)")
    ramp_time: float = quantity(1, "s", 0.01, 1e4, "that the change takes (model only)")
    ramp_kind: str = choice("once", ("once", "to and fro"), "to and fro goes back and repeats (model only)")
