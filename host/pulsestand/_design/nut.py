"""The nut, which preloads the head's spring: the tighter it is, the shorter the stroke."""

from collections.abc import Callable
from typing import NamedTuple

from pulsesim.drive import Drive
from pulsesim.parameters import with_values

from .trials import Trial, at_frequency, find_root

NUT = "head.preload"
LONGEST_NUT = 0.2  # m


def with_nut(drive: Drive, nut: float) -> Drive:
    """The drive with its nut turned to that preload."""
    return with_values(drive, {NUT: nut})


def nut_for_force(drive: Drive, force: float) -> float:
    """The preload at which the head's spring presses with that force."""
    return force / max(drive.head.stiffness, 1.0)


def tightest(drive: Drive) -> float:
    """Beyond this preload, p1 cannot move the cutter."""
    return nut_for_force(drive, drive.opening_pressure * drive.head.area)


class NutSearch(NamedTuple):
    """Finds the setting that gives a stroke at a frequency. It is the nut itself, or anything in proportion."""

    turned: Callable[[float], Drive]
    frequency: float
    stroke: float
    frequency_within: float
    stroke_within: float
    regular_only: bool = False  # any other trial then counts for nothing, and sends the search back

    def run(
        self, start: float, span: float, limits: tuple[float, float], flow: float | None = None
    ) -> tuple[float, dict[float, Trial]]:
        """The best setting, and the trial of each that was tried.

        By statics, a change of `span` takes the whole stroke away. With a first `flow`, which may be 0 for
        unknown, each trial starts at the flow of the last.
        """
        tried: dict[float, Trial] = {}

        def excess(setting: float) -> float:
            nonlocal flow
            trial = at_frequency(self.turned(setting), self.frequency, self.frequency_within, flow or 0.0)
            tried[setting] = trial
            if self.regular_only and not trial.regular:
                return 1.0 if setting < start else -1.0
            flow = None if flow is None else trial.flow
            return trial.stroke / self.stroke - 1

        return find_root(excess, start, 1 / span, *limits, self.stroke_within), tried
