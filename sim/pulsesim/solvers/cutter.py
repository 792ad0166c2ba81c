"""A head as one mass on a spring, for estimates of how fast it moves."""

import math
from typing import NamedTuple

from ..drive import Drive
from ..drive.sections import Head


class Cutter(NamedTuple):
    """A piston and a mass on a preloaded spring, between two stops."""

    area: float
    stiffness: float
    preload_force: float
    mass: float
    damping: float
    resistance_out: float
    resistance_back: float
    travel: float

    def fastest(self, oil_stiffness: float) -> float:
        return fastest_rate(self.mass, self.stiffness + oil_stiffness * self.area**2, self.damping)


def fastest_rate(mass: float, stiffness: float, damping: float) -> float:
    """A bound on a spring-loaded mass's eigenvalues, in rad/s."""
    return math.sqrt(stiffness / mass) + damping / mass / 3


def cutter_of(head: Head, stiffness: float = 0.0, force: float = 0.0) -> Cutter:
    """A head, with a further spring of this stiffness and preload force."""
    return Cutter(
        area=head.area,
        stiffness=head.stiffness + stiffness,
        preload_force=head.stiffness * head.preload + force,
        mass=head.mass,
        damping=head.damping,
        resistance_out=head.friction + head.cutting_force,
        resistance_back=head.friction,
        travel=head.travel,
    )


def measured_cutter(drive: Drive) -> Cutter:
    """The head that the stand measures, with its bellows."""
    bellows = drive.bellows
    return cutter_of(drive.resisted_head, bellows.stiffness, bellows.stiffness * bellows.preload)


def oil_stiffnesses(drive: Drive) -> tuple[float, float]:
    """Pressure for each volume added: in the pump's chamber, and in the one behind the valve, or 0 without it."""
    return 1 / drive.compliance, drive.oil.warm_modulus / drive.inlet.volume if drive.has("inlet") else 0.0
