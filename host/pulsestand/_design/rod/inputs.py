"""The keys of `design rod`. The defaults are its example, which is the paper's case."""

from dataclasses import dataclass

from pulsesim.parameters import ParameterError, quantity
from pulsesim.wording import tr, trc


@dataclass(frozen=True)
class Rod:
    length: float = quantity(0.7, "mm", 0.01, 20, trc("rod.length", "from the clamp to the flywheel"))
    diameter: float = quantity(53.7e-3, "mm", 1e-4, 1, trc("rod.diameter", "of the round rod"))
    modulus: float = quantity(191e9, "GPa", 1e8, 1e12, trc("rod.modulus", "of its steel"))
    clamping: float = quantity(
        0.8, "", 0.05, 1, trc("rod.clamping", "the share of the stiffness that the clamp leaves")
    )
    endurance_limit: float = quantity(400e6, "MPa", 1e6, 5e9, trc("rod.endurance_limit", "in bending"))
    shortest: float = quantity(0.2, "mm", 0.01, 20, trc("rod.shortest", "of the lengths to search"))
    longest: float = quantity(1.5, "mm", 0.01, 20, trc("rod.longest", "of the lengths to search"))


@dataclass(frozen=True)
class Flywheel:
    mass: float = quantity(41.91, "kg", 1e-3, 1e6, trc("flywheel.mass", "body 1"))
    inertia: float = quantity(0.4, "kg*m^2", 1e-8, 1e7, trc("flywheel.inertia", "about its centre of mass"))


@dataclass(frozen=True)
class Body:
    mass: float = quantity(116.67, "kg", 1e-3, 1e6, trc("body.mass", "body 2, which holds the rod"))
    inertia: float = quantity(3.59, "kg*m^2", 1e-8, 1e7, trc("body.inertia", "about its centre of mass"))
    offset: float = quantity(37e-3, "mm", -10, 10, trc("body.offset", "from that centre to the clamp"))


@dataclass(frozen=True)
class Machine:
    speed: float = quantity(125.66, "rad/s", 0.1, 1e5, trc("machine.speed", "at which it is driven"))
    tuning: float = quantity(0.99, "", 0.1, 0.9999, trc("machine.tuning", "that speed over the first mode"))
    force: float = quantity(300, "N", -1e8, 1e8, trc("machine.force", "amplitude, on body 2"))
    moment: float = quantity(15.366, "N*m", -1e8, 1e8, trc("machine.moment", "amplitude, on body 2"))


@dataclass(frozen=True)
class RodInput:
    """All sections of a `design rod` file."""

    rod: Rod = Rod()
    flywheel: Flywheel = Flywheel()
    body: Body = Body()
    machine: Machine = Machine()

    def __post_init__(self) -> None:
        if self.rod.shortest >= self.rod.longest:
            raise ParameterError(tr("rod.shortest must be under rod.longest."))
