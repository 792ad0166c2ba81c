"""The keys of `design damper`. The defaults are its example."""

from dataclasses import dataclass

from pulsesim.parameters import ParameterError, count, quantity
from pulsesim.units import LPM
from pulsesim.wording import tr, trc


@dataclass(frozen=True)
class Spring:
    wire_diameter: float = quantity(
        3e-3, "mm", 1e-4, 0.1, trc("spring.wire_diameter", "of the coil spring inside the bellows")
    )
    mean_diameter: float = quantity(24e-3, "mm", 1e-3, 1, trc("spring.mean_diameter", "of its turns"))
    turns: float = quantity(8, "", 1, 200, trc("spring.turns", "that work; 1.5 to 2 more are wound"))
    preload: float = quantity(8e-3, "mm", 0, 1, trc("spring.preload", "its deflection with no pressure"))
    shear_modulus: float = quantity(78.5e9, "GPa", 1e9, 1e12, trc("spring.shear_modulus", "of the wire"))
    density: float = quantity(7850, "kg/m^3", 100, 30e3, trc("spring.density", "of the wire"))
    poisson: float = quantity(
        0.3, "", 0, 0.5, trc("spring.poisson", "the wire's ratio, for the higher surges")
    )
    largest_stress: float = quantity(
        900e6, "MPa", 1e6, 5e9, trc("spring.largest_stress", "in shear, at its largest force")
    )
    endurance: float = quantity(
        600e6, "MPa", 1e6, 5e9, trc("spring.endurance", "the shear stress that it stands from zero, for ever")
    )
    dynamic_load: float = quantity(
        0.4, "%", 0, 3, trc("spring.dynamic_load", "added to the stress: 20 to 60 %")
    )
    safety_factor: float = quantity(2, "", 1, 10, trc("spring.safety_factor", "1.8 to 2.2"))


@dataclass(frozen=True)
class Bellows:
    outer_diameter: float = quantity(
        40e-3, "mm", 1e-3, 2, trc("bellows.outer_diameter", "of the convolutions")
    )
    inner_diameter: float = quantity(
        30e-3, "mm", 1e-3, 2, trc("bellows.inner_diameter", "of the convolutions")
    )
    stiffness: float = quantity(3e6, "N/mm", 1, 1e10, trc("bellows.stiffness", "from its catalogue"))
    convolutions: float = count(8, 1, 200, trc("bellows.convolutions", "that work"))
    convolution_mass: float = quantity(
        0.02, "g", 1e-6, 100, trc("bellows.convolution_mass", "of one, with the oil that it moves")
    )
    first_stress: float = quantity(
        420e6,
        "MPa",
        -5e9,
        5e9,
        trc("bellows.first_stress", "principal, at the highest pressure, from its maker"),
    )
    second_stress: float = quantity(160e6, "MPa", -5e9, 5e9, trc("bellows.second_stress", "likewise"))
    allowed_stress: float = quantity(
        500e6, "MPa", 1e6, 5e9, trc("bellows.allowed_stress", "for this many cycles, with its safety factor")
    )


@dataclass(frozen=True)
class Inner:
    stiffness: float = quantity(
        0, "N/mm", 0, 1e10, trc("inner.stiffness", "of an element that does not touch at first; 0 for none")
    )
    gap: float = quantity(2e-3, "mm", 0, 1, trc("inner.gap", "the travel before it touches"))


@dataclass(frozen=True)
class Pulsation:
    mean_pressure: float = quantity(
        6e6, "MPa", 1, 1e8, trc("pulsation.mean_pressure", "a recording replaces this and the next four")
    )
    amplitude: float = quantity(4e6, "MPa", 0, 1e8, trc("pulsation.amplitude", "half of peak to peak"))
    min_frequency: float = quantity(30, "Hz", 0.1, 1e4, trc("pulsation.min_frequency", "of the pulses"))
    max_frequency: float = quantity(40, "Hz", 0.1, 1e4, trc("pulsation.max_frequency", "of the pulses"))
    harmonics: float = count(5, 1, 100, trc("pulsation.harmonics", "how many count"))
    threshold: float = quantity(
        0.05,
        "%",
        1e-3,
        1,
        trc("pulsation.threshold", "a recorded line counts from this share of the strongest"),
    )
    clearance: float = quantity(
        0.1, "%", 1e-3, 0.5, trc("pulsation.clearance", "between a natural frequency and any harmonic")
    )
    flow: float = quantity(
        6 * LPM,
        "L/min",
        0.01 * LPM,
        500 * LPM,
        trc("pulsation.flow", "at which the drive's frequency is compared"),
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
                tr("spring.mean_diameter must be at least twice spring.wire_diameter, to be wound.")
            )
        if self.bellows.inner_diameter >= self.bellows.outer_diameter:
            raise ParameterError(tr("bellows.inner_diameter must be under bellows.outer_diameter."))
        if self.pulsation.min_frequency > self.pulsation.max_frequency:
            raise ParameterError(tr("pulsation.min_frequency must not be over pulsation.max_frequency."))
        if self.pulsation.amplitude > self.pulsation.mean_pressure:
            raise ParameterError(
                tr("pulsation.amplitude must not be over pulsation.mean_pressure: oil takes no tension.")
            )
