"""The numbers that the board works with. The host derives them from the stand file.

Signals are in 16-bit counts, duties in 1/65535, and times in blocks of about 10 ms.
"""

# The order on the wire.
NAMES = (
    "pressure_low",
    "pressure_high",
    "pressure_limit",
    "displacement_low",
    "displacement_high",
    "displacement_floor",
    "displacement_limit",
    "confirm_us",
    "min_swing",
    "max_frequency",
    "min_move",
    "frozen_band",
    "stall_pressure",
    "stall_duty",
    "stall_time",
    "stop_time",
    "link_time",
    "watchdog_ms",
    "zero_duty",
    "full_flow",
    "duty_per_khz",
    "gain",
    "window",
    "ramp_time",
    "dither",
    "dither_time",
    "rv_pace",
    "missed_turns",
)


class Settings:
    """The limits and gains, as integers in the board's own units."""

    pressure_low: int  # a sensor under this is broken
    pressure_high: int  # and over this, shorted
    pressure_limit: int
    displacement_low: int
    displacement_high: int
    displacement_floor: int  # the stroke's limit where the gap closes, or else 0
    displacement_limit: int
    confirm_us: int  # how long a sensor must be out of range
    min_swing: int  # of pressure, in a pulse
    max_frequency: int  # Hz; anything faster is chatter
    min_move: int  # of a cutter that is moving
    frozen_band: int
    stall_pressure: int  # under this, the drive has no pressure
    stall_duty: int  # over this, it should have
    stall_time: int
    stop_time: int
    link_time: int
    watchdog_ms: int
    zero_duty: int  # at which flow begins
    full_flow: int  # mL/min at full duty
    duty_per_khz: int  # the regulator's first guess
    gain: int  # in 1/256
    window: int  # in which RV follows a correction: 2.5 times its lag
    ramp_time: int
    dither: int
    dither_time: int  # half its period
    rv_pace: int  # the share of a step that RV makes in a block, in 1/1024
    missed_turns: int  # pulses of the spindle in a row

    def __init__(self, values: "list[int]") -> None:
        if len(values) != len(NAMES):
            raise ValueError("The stand's settings are for another firmware. Run pulsestand flash.")
        for name, value in zip(NAMES, values):
            setattr(self, name, value)

    def sound(self) -> bool:
        """Whether the arithmetic can use them. The host has checked their meaning."""
        return (
            self.full_flow > 0
            and self.max_frequency > 0
            and self.zero_duty < 65535
            and self.gain <= 256
            and self.rv_pace <= 1024
            and self.missed_turns <= 10
            and self.confirm_us <= 10_000
            and 0 < self.link_time <= 10_000
            and 50 <= self.watchdog_ms <= 8000
        )
