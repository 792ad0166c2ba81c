"""Revision B's anti-alias filter: two Butterworth poles, whose corner the firmware selects by the sampling rate.

Revision A's is fixed, and its owners have added its delay to their sensors' lags. So it is not counted here.
"""

import math
from typing import NamedTuple

from ..parameters import with_values
from .stand import Setup


class Filter(NamedTuple):
    """One position of the filter."""

    lowest_rate: int  # Hz, from which it is used
    corner: float  # Hz
    levels: tuple[int, int]  # of board.filter_a_pin and board.filter_b_pin

    @property
    def from_millihertz(self) -> int:
        """Both ends go by the true rate, which may lie a little under the one that was asked for."""
        return 1000 * self.lowest_rate - 500

    @property
    def delay(self) -> float:
        """In s, well under the corner."""
        return math.sqrt(2) / (math.tau * self.corner)

    def bandwidth(self, rate: float, oversampling: int) -> float:
        """Where half of the power passes, together with the mean of so many conversions in each sample."""
        low, high = 0.0, self.corner
        for _ in range(30):
            middle = (low + high) / 2
            angle = math.pi * middle / rate
            mean = math.sin(angle) / (oversampling * math.sin(angle / oversampling))
            passed = mean**2 / (1 + (middle / self.corner) ** 4)
            low, high = (middle, high) if passed > 0.5 else (low, middle)
        return high


# Each corner is at most a third of its rates. An ESP32 has only the first, and no rate that needs another.
FILTERS = (
    Filter(0, 325.0, (1, 0)),
    Filter(7000, 2240.0, (0, 0)),
    Filter(21_000, 6900.0, (0, 1)),
    Filter(66_000, 22_000.0, (1, 1)),
)


def filter_at(setup: Setup, rate: float) -> Filter | None:
    """The position at this true rate. None on revision A."""
    if not setup.is_revision_b:
        return None
    return [each for each in FILTERS if round(rate * 1000) >= each.from_millihertz][-1]


def corner_at(setup: Setup, rate: float) -> float:
    """Of that position, in Hz. It is 0 on revision A, which stands for no filter."""
    return chosen.corner if (chosen := filter_at(setup, rate)) else 0.0


def unfiltered(setup: Setup) -> Setup:
    """For another instrument's samples, which have not passed the board."""
    driver = setup.rv.driver if setup.rv.has_card else "coil"
    return with_values(setup, {"board.revision": "A", "rv.driver": driver})
