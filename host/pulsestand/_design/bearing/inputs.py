"""The keys of `design bearing`. The defaults are its example."""

import math
from dataclasses import dataclass, field, replace

from pulsesim.parameters import ParameterError, choice, count, quantity
from pulsesim.wording import tr, trc

_DEGREE, _TURN = math.pi / 180, 2 * math.pi
# By their sections. A translation may name the whole bearing here, and set it apart in each label.
BEARINGS = {
    "front": trc("which bearing", "front"),
    "rear": trc("which bearing", "rear"),
    "thrust": trc("which bearing", "thrust"),
}


@dataclass(frozen=True)
class Spindle:
    """The section [spindle]: the load, the bearings' places, and what the three bearings share."""

    load: float = quantity(200e3, "kN", 1, 1e8, trc("spindle.load", "radial, at the end of the overhang"))
    overhang: float = quantity(
        0.54, "mm", 0, 20, trc("spindle.overhang", "from the load to the front bearing")
    )
    span: float = quantity(0.75, "mm", 0.01, 20, trc("spindle.span", "between the radial bearings"))
    viscosity: float = quantity(
        1.5, "Pa*s", 1e-4, 100, trc("spindle.viscosity", "of the oil in these three bearings")
    )
    gap: float = quantity(0.1e-3, "mm", 1e-6, 2e-3, trc("spindle.gap", "over their lands"))
    pump_efficiency: float = quantity(
        0.95 * 0.8, "", 0.1, 1, trc("spindle.pump_efficiency", "volumetric times mechanical")
    )
    pressure_ratio: float = quantity(
        0.5, "", 0.05, 0.95, trc("spindle.pressure_ratio", "of its pump's pressure in a centred pocket")
    )


@dataclass(frozen=True)
class Radial:
    load: float = quantity(0, "kN", 0, 1e9, trc("radial.load", "to size for; 0 takes it from spindle.load"))
    diameter: float = quantity(0.32, "mm", 0.005, 5, trc("radial.diameter", "of the journal"))
    pocket_length: float = quantity(0.156, "mm", 1e-3, 5, trc("radial.pocket_length", "along the axis"))
    land: float = quantity(0.03, "mm", 1e-4, 1, trc("radial.land", "its width"))
    angle: float = quantity(
        1.57, "rad", 0.1, math.pi / 2 + 1e-3, trc("radial.angle", "that each of the four pockets spans")
    )
    effective_width: float = quantity(
        0,
        "mm",
        0,
        5,
        trc("radial.effective_width", "of a pocket, round the shaft; 0 takes it from width_share"),
    )
    width_share: float = quantity(
        0.24 / (0.32 * 1.57 / 2), "", 0.1, 2, trc("radial.width_share", "that width, over the pocket's arc")
    )
    perimeter: float = quantity(0, "mm", 0, 50, trc("radial.perimeter", "of a pocket's lands; 0 computes it"))


@dataclass(frozen=True)
class Thrust:
    load: float = quantity(115e3, "kN", 1, 1e9, trc("thrust.load", "axial"))
    outer_radius: float = quantity(0.24, "mm", 0.005, 5, trc("thrust.outer_radius", "of the ring"))
    inner_radius: float = quantity(0.16, "mm", 0, 5, trc("thrust.inner_radius", "of the ring"))
    pocket_width: float = quantity(0.03, "mm", 1e-4, 1, trc("thrust.pocket_width", "radial"))
    land: float = quantity(0.02, "mm", 1e-4, 1, trc("thrust.land", "its width"))
    pockets: float = count(1, 1, 24, trc("thrust.pockets", "on each of the two sides"))
    angle: float = quantity(
        0, "deg", 0, _TURN, trc("thrust.angle", "of each pocket; 0 takes 154 deg, or less for over two")
    )
    perimeter: float = quantity(0, "mm", 0, 50, trc("thrust.perimeter", "of a pocket's lands; 0 computes it"))


@dataclass(frozen=True)
class Backlash:
    torque: float = quantity(2500, "N*m", 0, 1e7, trc("backlash.torque", "in milling, to size for"))
    module: float = quantity(5e-3, "mm", 1e-4, 0.1, trc("backlash.module", "of both stages"))
    efficiency: float = quantity(0.9, "", 0.1, 1, trc("backlash.efficiency", "of the cylinders"))
    wheel_teeth: float = count(176, 5, 5000, trc("backlash.wheel_teeth", "on the spindle"))
    helix: float = quantity(10 * _DEGREE, "deg", 0, 60 * _DEGREE, trc("backlash.helix", "of that wheel"))
    wheel_piston: float = quantity(0.05, "mm", 1e-3, 1, trc("backlash.wheel_piston", "its diameter"))
    pinion_teeth: float = count(18, 5, 5000, trc("backlash.pinion_teeth", "that drives the wheel"))
    worm_teeth: float = count(72, 5, 5000, trc("backlash.worm_teeth", "of the worm wheel"))
    worm_piston: float = quantity(0.06, "mm", 1e-3, 1, trc("backlash.worm_piston", "its diameter"))


@dataclass(frozen=True)
class Shaft:
    """Steps run from the load to the rear. The last reaches the rear bearing."""

    modulus: float = quantity(210e9, "GPa", 1e9, 1e12, trc("shaft.modulus", "of its steel"))
    allowed_stress: float = quantity(
        300e6, "MPa", 1e6, 5e9, trc("shaft.allowed_stress", "in bending, with a margin for the shoulders")
    )
    allowed_deflection: float = quantity(
        0.5e-3, "mm", 1e-7, 0.1, trc("shaft.allowed_deflection", "at the load")
    )
    bore: float = quantity(0.1, "mm", 0, 5, trc("shaft.bore", "through its length"))
    diameter_1: float = quantity(0.4, "mm", 0.005, 5, trc("shaft.diameter_1", "of the step at the load"))
    length_1: float = quantity(0.4, "mm", 0, 20, trc("shaft.length_1", "a step of no length is left out"))
    diameter_2: float = quantity(0.32, "mm", 0.005, 5, trc("shaft.diameter", "of the next step"))
    length_2: float = quantity(0.45, "mm", 0, 20, trc("shaft.length", "likewise"))
    diameter_3: float = quantity(0.27, "mm", 0.005, 5, trc("shaft.diameter", "of the next step"))
    length_3: float = quantity(0.3, "mm", 0, 20, trc("shaft.length", "likewise"))
    diameter_4: float = quantity(0.27, "mm", 0.005, 5, trc("shaft.diameter", "of the next step"))
    length_4: float = quantity(0, "mm", 0, 20, trc("shaft.length", "likewise"))
    last_diameter: float = quantity(
        0.2, "mm", 0.005, 5, trc("shaft.last_diameter", "from there to the rear bearing")
    )

    @property
    def steps(self) -> list[tuple[float, float]]:
        """Each step's length and diameter."""
        own = [(getattr(self, f"length_{n}"), getattr(self, f"diameter_{n}")) for n in range(1, 5)]
        return [*(step for step in own if step[0]), (math.inf, self.last_diameter)]


@dataclass(frozen=True)
class Journal:
    """One radial bearing in detail: four pockets, with drain grooves between them."""

    eccentricity: float = quantity(10e-6, "um", 0, 1e-2, trc("journal.eccentricity", "of the shaft"))
    angle: float = quantity(
        75 * _DEGREE, "deg", -2 * _TURN, 2 * _TURN, trc("journal.angle", "towards which it is off centre")
    )
    speed: float = quantity(0, "rpm", -2e4, 2e4, trc("journal.speed", "towards larger angles"))
    tilt: float = quantity(
        0, "um/m", -0.1, 0.1, trc("journal.tilt", "of the shaft, about the bearing's middle")
    )
    tilt_angle: float = quantity(
        0, "deg", -2 * _TURN, 2 * _TURN, trc("journal.tilt_angle", "towards which its far end leans")
    )
    shape: str = choice(
        "ideal",
        ("ideal", "real"),
        trc("journal.shape", "of the main result; real adds the forms and the profile"),
    )
    radius: float = quantity(0.08, "mm", 2e-3, 5, trc("journal.radius", "of the shaft"))
    clearance: float = quantity(40e-6, "um", 1e-6, 2e-3, trc("journal.clearance", "radial"))
    viscosity: float = quantity(0.0108, "Pa*s", 1e-4, 100, trc("journal.viscosity", "of the oil"))
    supply: float = quantity(2e6, "MPa", 1e4, 1e8, trc("journal.supply", "before the throttles"))
    pressure_ratio: float = quantity(
        0.5, "", 0.05, 0.95, trc("journal.pressure_ratio", "of the supply in a pocket, centred and ideal")
    )
    pocket_angle: float = quantity(
        66 * _DEGREE, "deg", _DEGREE, 89 * _DEGREE, trc("journal.pocket_angle", "of a pocket")
    )
    land_angle: float = quantity(
        7 * _DEGREE, "deg", 0.1 * _DEGREE, 44 * _DEGREE, trc("journal.land_angle", "of each side land")
    )
    pocket_length: float = quantity(0.08, "mm", 1e-3, 5, trc("journal.pocket_length", "along the axis"))
    land_length: float = quantity(0.01, "mm", 1e-4, 1, trc("journal.land_length", "of each axial land"))


def _amplitude(micrometres: float) -> float:
    return quantity(
        micrometres * 1e-6, "um", 0, 2e-3, trc("form.amplitude", "adds amplitude·sin(k·φ + phase) to the gap")
    )


def _phase(degrees: float) -> float:
    return quantity(degrees * _DEGREE, "deg", -2 * _TURN, 2 * _TURN, trc("form.phase", "of that harmonic"))


@dataclass(frozen=True)
class Form:
    roundness: float = quantity(
        0, "um", 0, 2e-3, trc("form.roundness", "tolerance; half of it widens the gap")
    )
    amplitude_1: float = _amplitude(0)
    phase_1: float = _phase(90)
    amplitude_2: float = _amplitude(0)
    phase_2: float = _phase(90)
    amplitude_3: float = _amplitude(0)
    phase_3: float = _phase(90)
    amplitude_4: float = _amplitude(0)
    phase_4: float = _phase(90)
    amplitude_5: float = _amplitude(0)
    phase_5: float = _phase(90)
    amplitude_6: float = _amplitude(0)
    phase_6: float = _phase(90)

    @property
    def harmonics(self) -> list[tuple[int, float, float]]:
        return [(k, getattr(self, f"amplitude_{k}"), getattr(self, f"phase_{k}")) for k in range(1, 7)]


def _measured_bush() -> Form:
    """D. Fedorynenko, 2015."""
    measured = ((12.52, 34.3), (1.06, 9.5), (1.19, 64.2), (0.19, 48.5), (0.62, -15.4), (0.36, 2.1))
    values = {f"amplitude_{k}": amplitude * 1e-6 for k, (amplitude, _) in enumerate(measured, 1)}
    return Form(
        10e-6, **values, **{f"phase_{k}": (90 + phase) * _DEGREE for k, (_, phase) in enumerate(measured, 1)}
    )


@dataclass(frozen=True)
class Profile:
    """A polynomial in z/L, which runs from 0 at the near end to 1 at the far end."""

    constant: float = quantity(
        0, "um", -2e-3, 2e-3, trc("profile.constant", "added to the gap, by heat or load")
    )
    linear: float = quantity(
        0, "um", -2e-3, 2e-3, trc("profile.linear", "times z/L, from 0 at the near end to 1 at the far end")
    )
    square: float = quantity(0, "um", -2e-3, 2e-3, trc("profile.square", "times (z/L)²"))
    cube: float = quantity(0, "um", -2e-3, 2e-3, trc("profile.cube", "times (z/L)³"))


@dataclass(frozen=True)
class BearingInput:
    """All sections of a `design bearing` file."""

    spindle: Spindle = Spindle()
    front: Radial = Radial()
    rear: Radial = Radial(diameter=0.2, pocket_length=0.135, land=0.035, width_share=0.14 / (0.2 * 1.57 / 2))
    thrust: Thrust = Thrust()
    backlash: Backlash = Backlash()
    shaft: Shaft = Shaft()
    journal: Journal = Journal()
    bush_form: Form = field(default_factory=_measured_bush)
    shaft_form: Form = Form(roundness=2e-6, amplitude_2=1e-6)
    profile: Profile = Profile()

    def __post_init__(self) -> None:
        if self.thrust.inner_radius >= self.thrust.outer_radius:
            raise ParameterError(tr("thrust.inner_radius must be under thrust.outer_radius."))
        if (
            not self.thrust.perimeter
            and self.thrust.land >= self.thrust.outer_radius - self.thrust.inner_radius
        ):
            raise ParameterError(
                tr("thrust.land must be under the ring's width. Lower it, or widen the ring.")
            )
        if self.thrust.angle * self.thrust.pockets > _TURN * (1 + 1e-6):
            raise ParameterError(tr("thrust.angle times thrust.pockets must fit in 360 deg."))
        for name in ("front", "rear", "thrust"):
            if 0 < getattr(self, name).perimeter < 1e-3:
                raise ParameterError(
                    tr("{key} must be at least 1 mm, or 0 to have it computed.", key=f"{name}.perimeter")
                )
        if self.shaft.bore >= min(diameter for _, diameter in self.shaft.steps):
            raise ParameterError(tr("shaft.bore must be under every step's diameter."))
        if not (self.spindle.overhang or self.rear.load):
            raise ParameterError(
                tr("With no spindle.overhang the rear bearing carries nothing. Give rear.load.")
            )
        if self.journal.pocket_angle + 2 * self.journal.land_angle > math.pi / 2 + 1e-9:
            raise ParameterError(tr("journal.pocket_angle and twice journal.land_angle must fit in 90 deg."))

    def displaced(self, eccentricity: float) -> "BearingInput":
        return replace(self, journal=replace(self.journal, eccentricity=eccentricity))

    def tilted(self, tilt: float) -> "BearingInput":
        return replace(self, journal=replace(self.journal, tilt=tilt))
