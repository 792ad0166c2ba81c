"""The keys of `design rod`. The defaults are its example, which is the paper's case."""

from dataclasses import dataclass

from pulsesim.parameters import ParameterError, quantity


@dataclass(frozen=True)
class Rod:
    length: float = quantity(0.7, "mm", 0.01, 20, "from the clamp to the flywheel")
    diameter: float = quantity(53.7e-3, "mm", 1e-4, 1, "of the round rod")
    modulus: float = quantity(191e9, "GPa", 1e8, 1e12, "of its steel")
    clamping: float = quantity(0.8, "", 0.05, 1, "the share of the stiffness that the clamp leaves")
    endurance_limit: float = quantity(400e6, "MPa", 1e6, 5e9, "in bending")
    shortest: float = quantity(0.2, "mm", 0.01, 20, "of the lengths to search")
    longest: float = quantity(1.5, "mm", 0.01, 20, "of the lengths to search")


@dataclass(frozen=True)
class Flywheel:
    mass: float = quantity(41.91, "kg", 1e-3, 1e6, "body 1")
    inertia: float = quantity(0.4, "kg*m^2", 1e-8, 1e7, "about its centre of mass")


@dataclass(frozen=True)
class Body:
    mass: float = quantity(116.67, "kg", 1e-3, 1e6, "body 2, which holds the rod")
    inertia: float = quantity(3.59, "kg*m^2", 1e-8, 1e7, "about its centre of mass")
    offset: float = quantity(37e-3, "mm", -10, 10, "from that centre to the clamp")


@dataclass(frozen=True)
class Machine:
    speed: float = quantity(125.66, "rad/s", 0.1, 1e5, "at which it is driven")
    tuning: float = quantity(0.99, "", 0.1, 0.9999, "that speed over the first mode")
    force: float = quantity(300, "N", -1e8, 1e8, "amplitude, on body 2")
    moment: float = quantity(15.366, "N*m", -1e8, 1e8, "amplitude, on body 2")


@dataclass(frozen=True)
class RodInput:
    """All sections of a `design rod` file."""

    rod: Rod = Rod()
    flywheel: Flywheel = Flywheel()
    body: Body = Body()
    machine: Machine = Machine()

    def __post_init__(self) -> None:
        if self.rod.shortest >= self.rod.longest:
            raise ParameterError("rod.shortest must be under rod.longest.")
