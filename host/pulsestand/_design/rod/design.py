"""A vibratory machine's rod spring: clamped in body 2, and carrying flywheel 1."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._basics.arguments import plain_arguments
from ..._inputs.descriptions import Overrides, read_description
from ..._inputs.toml import FilePath
from ..sheet import Design, Sheet
from ..terms import PI, Term, amount, larger, magnitude, sqrt
from .beam import Response, respond, tuned
from .inputs import RodInput
from .paper import show_papers_method

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TUNED_WITHIN = 0.005
_SLENDER = 5  # length over diameter, from which shear adds little


@dataclass(frozen=True, eq=False)
class RodDesign(Design):
    """The given rod, the tuned rod of its length, and the tuned rod with the lowest stress, in SI.

    `paper_diameter` and `paper_best_length` are by the paper's method, and None where its formula has no root.
    """

    reactive_mass: float | None
    modes: tuple[float, float]  # rad/s
    stress: float
    tuned_diameter: float
    tuned_stress: float
    best_length: float
    best_diameter: float
    best_stress: float
    paper_diameter: float | None
    paper_best_length: float | None


@plain_arguments
def rod(file: FilePath | None = None, *, overrides: Overrides | None = None) -> RodDesign:
    """Check a rod, tune its diameter, and find the length with the lowest stress."""
    inputs = read_description(RodInput(), "design rod", file, overrides)
    sheet = Sheet("Rod spring of a vibratory machine", inputs)
    given, let = sheet.given, sheet.let
    speed, z, length = given("machine.speed", "ω"), given("machine.tuning", "z"), given("rod.length", "l")
    m1, m2, diameter = given("flywheel.mass", "m1"), given("body.mass", "m2"), given("rod.diameter", "d")
    for key, symbol in (("flywheel.inertia", "J1"), ("body.inertia", "J2"), ("body.offset", "b")):
        given(key, symbol)

    sheet.heading("Reactive mass and stiffness")
    reactive = sheet.facts["reactive_mass_kg"] = None
    if (z**2 * (m1 + m2) - m2).value > 0:
        formula = (1 - z**2) * (m1 + m2) * m2 / (z**2 * (m1 + m2) - m2)
        reactive = let("m3", formula, "kg", "Reactive mass", "reactive_mass_kg").value
    else:
        sheet.note(
            "No reactive mass gives this tuning: z² must be over m2/(m1 + m2). Raise machine.tuning.", True
        )
    section = let("I", PI * diameter**4 / 64, "cm^4", "Second moment of area")
    tip = 3 * given("rod.clamping", "k") * given("rod.modulus", "E") * section / length**3
    let("c", tip, "kN/m", "Stiffness at the tip", "tip_stiffness_kn_per_m")

    sheet.heading("The given rod")
    sheet.note(
        "The rod bends by u = (x1 − x2 + (b − l)·φ2, φ1 − φ2). Its stiffness is the inverse of the flexibility matrix "
        "[[l³/3, l²/2], [l²/2, l]]/(k·E·I). The modes and the undamped response follow from that and the two bodies' "
        "masses and inertias. The rod's own mass is left out."
    )
    own = respond(inputs)
    first = let("ω1", float(own.modes[0]), "rad/s", "First mode", "first_mode_rad_s")
    let("ω2", float(own.modes[1]), "rad/s", "Second mode", "second_mode_rad_s")
    sheet.facts["modes_rad_s"] = own.modes.tolist()
    _stress(sheet, own, length, diameter, "", "the given rod's stress")
    reached = let("z′", speed / first, "", "Its tuning", "tuning")
    tuned_input = tuned(inputs, length.value)
    advice = f"Set rod.diameter to {amount(tuned_input.rod.diameter, 'mm')}."
    sheet.check("the speed against the first mode", speed, "≤", first, "rad/s", advice)
    mistuned = (
        f"The machine runs at {amount(reached.value, '%')} of this rod's first mode, and should run at "
        f"{amount(z.value, '%')}. {advice}"
    )
    name, distance = "the rod's distance from the wanted tuning", magnitude(reached - z)
    sheet.check(name, distance, "≤", _TUNED_WITHIN, "%", mistuned, advisory=True)

    sheet.heading("The tuned rod of that length")
    thinner = let(
        "dz", diameter * sqrt(speed / (z * first)), "mm", "Diameter for the tuning", "tuned_diameter_mm"
    )
    at_tuning = respond(tuned_input)
    _stress(sheet, at_tuning, length, thinner, "tuned_", "the tuned rod's stress", advisory=True)
    best = _best_length(sheet, inputs)
    modes = (float(own.modes[0]), float(own.modes[1]))
    return RodDesign(
        sheet,
        reactive,
        modes,
        own.stress,
        thinner.value,
        at_tuning.stress,
        best.rod.length,
        best.rod.diameter,
        respond(best).stress,
        *show_papers_method(sheet, inputs),
    )


def _stress(
    sheet: Sheet,
    found: Response,
    length: Term,
    diameter: Term,
    prefix: str,
    name: str,
    advisory: bool = False,
) -> None:
    word = "Tuned: " if prefix else ""
    flywheel, _, body, _ = np.abs(found.motion).tolist()
    sheet.let("X1", flywheel, "mm", f"{word}Flywheel's amplitude", f"{prefix}flywheel_amplitude_mm")
    sheet.let("X2", body, "mm", f"{word}Body's amplitude", f"{prefix}body_amplitude_mm")
    force = sheet.let("F", found.force, "N", "Force at the rod's tip")
    moment = sheet.let("M", found.moment, "N*m", "Moment there")
    formula = 32 * larger(magnitude(force * length + moment), magnitude(moment)) / (PI * diameter**3)
    stress = sheet.let("σ", formula, "MPa", f"{word}Bending stress", f"{prefix}stress_mpa")
    remedy = "Take the length with the lowest stress, or lower machine.tuning or machine.force."
    sheet.check_limit(name, stress, "rod.endurance_limit", "[σ]", remedy, advisory)


def _best_length(sheet: Sheet, inputs: RodInput) -> RodInput:
    sheet.heading("The length with the lowest stress")
    lengths = np.linspace(inputs.rod.shortest, inputs.rod.longest, 261)
    rods = [tuned(inputs, float(length)) for length in lengths]
    responses = [respond(each) for each in rods]
    place = int(np.argmin([response.stress for response in responses]))
    near = np.linspace(lengths[max(place - 1, 0)], lengths[min(place + 1, len(lengths) - 1)], 101)
    best = min((tuned(inputs, float(length)) for length in near), key=lambda each: respond(each).stress)
    found = respond(best)
    length = sheet.let("l*", best.rod.length, "mm", "Length with the lowest stress", "best_length_mm")
    diameter = sheet.let("d*", best.rod.diameter, "mm", "Its tuned diameter", "best_diameter_mm")
    sheet.let("σ*", found.stress, "MPa", "Its stress", "best_stress_mpa")
    sheet.let("X2*", abs(float(found.motion[2])), "mm", "Body's amplitude with it", "best_body_amplitude_mm")
    remedy = "Shear adds to the bending of so short a rod. Raise rod.shortest."
    sheet.check("that rod's slenderness", length / diameter, "≥", _SLENDER, "", remedy, advisory=True)
    if best.rod.length in (lengths[0], lengths[-1]):
        sheet.note(
            "That is the end of the search: the stress falls further past rod.shortest or rod.longest.", True
        )
    sheet.picture(
        "Each length with its tuned diameter. A low stress is worth little if the amplitude falls with it.",
        lambda: _plot(rods, responses, best),
    )
    return best


def _plot(rods: list[RodInput], responses: list[Response], best: RodInput) -> "Figure":
    from ..._report.plots.drawing import ALARM, MEASURED, MODEL, new_plot

    plot = new_plot(2.6)
    curves = {
        "Stress, MPa": [response.stress / 1e6 for response in responses],
        "Tuned diameter, mm": [each.rod.diameter * 1e3 for each in rods],
        "Body's amplitude, mm": [abs(response.motion[2]) * 1e3 for response in responses],
    }
    panels = plot.subplots(1, 3)
    for axes, (label, values) in zip(panels, curves.items(), strict=True):
        axes.plot([each.rod.length * 1e3 for each in rods], values, color=MEASURED)
        axes.axvline(
            best.rod.length * 1e3, color=MODEL, ls="--", label="lowest stress" if axes is panels[0] else ""
        )
        axes.set(xlabel="Length, mm", ylabel=label, ylim=(0, None))
    panels[0].axhline(best.rod.endurance_limit / 1e6, color=ALARM, label="endurance limit")
    plot.legend(loc="outside upper center", ncols=2)
    return plot
