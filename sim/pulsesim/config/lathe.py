"""The stand file's lathe."""

from dataclasses import dataclass

from ..parameters import choice, quantity
from ..units import RPM
from ..wording import trc


@dataclass(frozen=True)
class Lathe:
    """The section `lathe`: the feed for the report, and how the virtual spindle turns."""

    spindle_speed: float = quantity(
        0, "rpm", 0, 10_000 * RPM, trc("lathe.spindle_speed", "without load; 0 is no lathe (model only)")
    )
    feed: float = quantity(
        0, "mm", 0, 0.1, trc("lathe.feed", "in a turn, by which the report judges the chip; 0 is unknown")
    )
    droop: float = quantity(
        0.02, "%", 0, 0.5, trc("lathe.droop", "of its speed, lost while the drive pulses (model only)")
    )
    droop_time: float = quantity(
        0.5, "s", 0.01, 60, trc("lathe.droop_time", "the time constant of that loss (model only)")
    )
    jitter: float = quantity(
        2e-4, "%", 0, 0.05, trc("lathe.jitter", "rms error of each pulse, of a turn (model only)")
    )
    ramp: float = quantity(
        0, "%", -0.9, 2, trc("lathe.ramp", "by which the speed changes, once (model only)")
    )
    ramp_start: float = quantity(
        5, "s", 0, 1e6, trc("lathe.ramp_start", "from the stand's start (model only)")
    )
    ramp_time: float = quantity(
        1, "s", 0.01, 1e4, trc("lathe.ramp_time", "that the change takes (model only)")
    )
    ramp_kind: str = choice(
        "once",
        ("once", "to and fro"),
        trc("lathe.ramp_kind", "to and fro goes back and repeats (model only)"),
    )
