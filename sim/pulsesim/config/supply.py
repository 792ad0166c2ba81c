"""The stand file's pump, relief valve and flow regulator RV."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..parameters import choice, quantity, text
from ..units import LPM
from ..wording import tr, trc

_MOST_POINTS = 24  # the board stores the stand's description
_NUMBER = r"\s*(\d+(?:[.,]\d+)?)\s*"
_POINT = re.compile(rf"{_NUMBER}%\s*={_NUMBER}(?:l/min|л/хв|л/мин)?\s*", re.IGNORECASE)
_COMMAND_PWM = 20e3  # Hz, so that a small filter smooths it
_COPPER = 0.00393  # of its resistance at 20 °C, for each K
_LEFT_BY_REGULATION = 0.005  # of the current, over 80 K and ±10 % of the supply

RATED_SUPPLY = 24.0  # V
DRIVERS = ("coil", "current", "0-10 V", "4-20 mA")


@functools.lru_cache(64)
def curve_points(curve: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The duties and the flows, in SI."""
    pairs = [_POINT.fullmatch(pair) for pair in curve.rstrip("; ").split(";")]
    points = sorted((float(m[1].replace(",", ".")), float(m[2].replace(",", "."))) for m in pairs if m)
    if not all(pairs) or not 2 <= len(points) <= _MOST_POINTS:
        raise ValueError(
            tr(
                'Write 2 to {most_points} pairs of a duty and a flow in L/min: "30%=0; 50%=4.2; 100%=15".',
                most_points=_MOST_POINTS,
            )
        )
    if points[0][1] or points[-1][0] > 100 or any(a[0] == b[0] or a[1] >= b[1] for a, b in pairwise(points)):
        raise ValueError(
            tr("It must start with the duty at which the flow is still 0, and rise up to 100 % at most.")
        )
    return tuple(duty / 100 for duty, _ in points), tuple(flow * LPM for _, flow in points)


def curve_text(duties: Sequence[float], flows: Sequence[float]) -> str:
    """The value of rv.curve for these duties (0 to 1) and flows (m³/s)."""
    return "; ".join(
        f"{round(duty * 100, 2):g}%={round(flow / LPM, 3):g}"
        for duty, flow in zip(duties, flows, strict=True)
    )


def _read_curve(curve: str) -> str:
    if curve.strip().lower() in ("", "none"):
        return "none"
    canonical = curve_text(*curve_points(curve))
    curve_points(canonical)  # rounding may have joined two points
    return canonical


@dataclass(frozen=True)
class Pump:
    """The section `pump`: a fixed delivery, with a sinusoidal ripple."""

    flow: float = quantity(15 * LPM, "L/min", 0.1 * LPM, 1000 * LPM, trc("pump.flow", "its mean delivery"))
    ripple: float = quantity(
        0.03, "%", 0, 0.5, trc("pump.ripple", "amplitude of its flow ripple (model only)")
    )
    ripple_frequency: float = quantity(240, "Hz", 1, 5000, trc("pump.ripple_frequency", "(model only)"))


@dataclass(frozen=True)
class Relief:
    """The section `relief`: the valve that limits the pump's pressure."""

    pressure: float = quantity(
        14e6, "MPa", 1e5, 1e8, trc("relief.pressure", "at which the relief valve cracks")
    )


@dataclass(frozen=True)
class Rv:
    """The section `rv`: the proportional valve that bleeds the pump's flow to the tank, and its driver."""

    flow: float = quantity(
        18 * LPM, "L/min", 0.1 * LPM, 1000 * LPM, trc("rv.flow", "what it bleeds when fully open")
    )
    dead_band: float = quantity(
        0.15, "%", 0, 0.8, trc("rv.dead_band", "the duty at which it starts to close")
    )
    hysteresis: float = quantity(0.02, "%", 0, 0.2, trc("rv.hysteresis", "of the full duty (model only)"))
    lag: float = quantity(0.04, "ms", 1e-3, 1, trc("rv.lag", "its time constant"))
    polarity: str = choice(
        "normal", ("normal", "inverted"), trc("rv.polarity", "inverted if a high pin opens RV")
    )
    pwm_frequency: float = quantity(
        1000, "Hz", 100, 40e3, trc("rv.pwm_frequency", "of the solenoid's current")
    )
    dither: float = quantity(0.012, "%", 0, 0.2, trc("rv.dither", "amplitude, of the full duty"))
    dither_frequency: float = quantity(
        50, "Hz", 1, 50, trc("rv.dither_frequency", "at most half the rate of blocks")
    )
    ramp_time: float = quantity(
        0.5, "s", 0, 10, trc("rv.ramp_time", "shortest time from no duty to full duty")
    )
    timeout: float = quantity(
        0.17, "ms", 0.02, 10, trc("rv.timeout", "its driver's, without a heartbeat (model only)")
    )
    accuracy: float = quantity(
        0.01, "%", 0, 0.5, trc("rv.accuracy", "of its duty-to-flow curve, as a share of rv.flow")
    )
    curve: str = text(
        "none", _read_curve, trc("rv.curve", 'the flow to the drive at each duty: "30%=0; 50%=4.2; 100%=15"')
    )
    driver: str = choice(
        "coil",
        DRIVERS,
        trc("rv.driver", "coil is revision A's, and current is revision B's; or an amplifier card's command"),
    )
    measured_up_to: float = quantity(
        1, "%", 0, 1, trc("rv.measured_up_to", "the duty over which the flows of rv.curve are guesses")
    )
    relative_accuracy: float = quantity(
        0, "%", 0, 1, trc("rv.relative_accuracy", "of each measured flow of rv.curve; 0 takes rv.accuracy")
    )
    least_error: float = quantity(
        0, "L/min", 0, 100 * LPM, trc("rv.least_error", "what adds to that, even at the smallest flow")
    )
    coil_heating: float = quantity(
        0, "K", 0, 150, trc("rv.coil_heating", "how far its coil warms at full duty; 0 leaves that out")
    )
    coil_time: float = quantity(
        600, "s", 1, 1e4, trc("rv.coil_time", "the time constant of that warming (model only)")
    )
    coil_resistance: float = quantity(
        14, "ohm", 1, 200, trc("rv.coil_resistance", 'cold, on the driver "current" (model only)')
    )
    supply: float = quantity(RATED_SUPPLY, "V", 0, 36, trc("rv.supply", "of our own driver (model only)"))

    @property
    def has_card(self) -> bool:
        return self.driver not in ("coil", "current")

    @property
    def holds_current(self) -> bool:
        """Whether the duty commands a current. Otherwise it sets the coil's voltage."""
        return self.driver != "coil"

    @property
    def current_error(self) -> float:
        """The share by which our own regulated current may still move."""
        return _LEFT_BY_REGULATION if self.driver == "current" else 0.0

    @property
    def pin_frequency(self) -> float:
        return max(self.pwm_frequency, _COMMAND_PWM) if self.holds_current else self.pwm_frequency

    def resistance(self, warmth: float) -> float:
        """Of a coil that is this many K warmer, over the cold one's."""
        return 1 + _COPPER * warmth

    @property
    def hot_resistance(self) -> float:
        """By which the hot coil divides its current."""
        return 1.0 if self.holds_current else self.resistance(self.coil_heating)

    @property
    def our_dither(self) -> float:
        """A card has its own, and ours would beat with it."""
        return 0.0 if self.has_card else self.dither
