"""The keys of `design damper`. The defaults are its example."""

from dataclasses import dataclass

from pulsesim.parameters import ParameterError, count, quantity
from pulsesim.units import LPM


@dataclass(frozen=True)
class Spring:
    wire_diameter: float = quantity(3e-3, "mm", 1e-4, 0.1, "of the coil spring inside the bellows")
    mean_diameter: float = quantity(24e-3, "mm", 1e-3, 1, "of its turns")
    turns: float = quantity(8, "", 1, 200, "that work; 1.5 to 2 more are wound")
    preload: float = quantity(8e-3, "mm", 0, 1, "its deflection with no pressure")
    shear_modulus: float = quantity(78.5e9, "GPa", 1e9, 1e12, "of the wire")
    density: float = quantity(7850, "kg/m^3", 100, 30e3, "of the wire")
    poisson: float = quantity(0.3, "", 0, 0.5, "the wire's ratio, for the higher surges")
    largest_stress: float = quantity(900e6, "MPa", 1e6, 5e9, "in shear, at its largest force")
    endurance: float = quantity(600e6, "MPa", 1e6, 5e9, "the shear stress that it stands from zero, for ever")
    dynamic_load: float = quantity(0.4, "%", 0, 3, "added to the stress: 20 to 60 %")
    safety_factor: float = quantity(2, "", 1, 10, "1.8 to 2.2")


@dataclass(frozen=True)
class Bellows:
    outer_diameter: float = quantity(40e-3, "mm", 1e-3, 2, "of the convolutions")
    inner_diameter: float = quantity(30e-3, "mm", 1e-3, 2, "of the convolutions")
    stiffness: float = quantity(3e6, "N/mm", 1, 1e10, "from its catalogue")
    convolutions: float = count(8, 1, 200, "that work")
    convolution_mass: float = quantity(0.02, "g", 1e-6, 100, "of one, with the oil that it moves")
    first_stress: float = quantity(
        420e6, "MPa", -5e9, 5e9, "principal, at the highest pressure, from its maker"
    )
    second_stress: float = quantity(160e6, "MPa", -5e9, 5e9, "likewise")
    allowed_stress: float = quantity(500e6, "MPa", 1e6, 5e9, "for this many cycles, with its safety factor")


@dataclass(frozen=True)
class Inner:
    stiffness: float = quantity(0, "N/mm", 0, 1e10, "of an element that does not touch at first; 0 for none")
    gap: float = quantity(2e-3, "mm", 0, 1, "the travel before it touches")


@dataclass(frozen=True)
class Pulsation:
    mean_pressure: float = quantity(6e6, "MPa", 1, 1e8, "a recording replaces this and the next four")
    amplitude: float = quantity(4e6, "MPa", 0, 1e8, "half of peak to peak")
    min_frequency: float = quantity(30, "Hz", 0.1, 1e4, "of the pulses")
    max_frequency: float = quantity(40, "Hz", 0.1, 1e4, "of the pulses")
    harmonics: float = count(5, 1, 100, "how many count")
    threshold: float = quantity(0.05, "%", 1e-3, 1, "a recorded line counts from this share of the strongest")
    clearance: float = quantity(0.1, "%", 1e-3, 0.5, "between a natural frequency and any harmonic")
    flow: float = quantity(
        6 * LPM, "L/min", 0.01 * LPM, 500 * LPM, "at which the drive's frequency is compared"
    )


@dataclass(frozen=True)
class DamperInput:
    """All sections of a `design damper` file."""

    spring: Spring = Spring()
    bellows: Bellows = Bellows()
    inner: Inner = Inner()
    pulsation: Pulsation = Pulsation()

    def __post_init__(self) -> None:
        if self.spring.mean_diameter < 2 * self.spring.wire_diameter:
            raise ParameterError(
                "spring.mean_diameter must be at least twice spring.wire_diameter, to be wound."
            )
        if self.bellows.inner_diameter >= self.bellows.outer_diameter:
            raise ParameterError("bellows.inner_diameter must be under bellows.outer_diameter.")
        if self.pulsation.min_frequency > self.pulsation.max_frequency:
            raise ParameterError("pulsation.min_frequency must not be over pulsation.max_frequency.")
        if self.pulsation.amplitude > self.pulsation.mean_pressure:
            raise ParameterError(
                "pulsation.amplitude must not be over pulsation.mean_pressure: oil takes no tension."
            )
