"""A vibratory machine's rod spring: clamped in body 2, and carrying flywheel 1."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pulsesim.wording import joined, tr, trc

from ..._basics.arguments import plain_arguments
from ..._basics.language import localized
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
    sheet = Sheet(tr("Rod spring of a vibratory machine"), inputs)
    given, let = sheet.given, sheet.let
    speed, z, length = given("machine.speed", "ω"), given("machine.tuning", "z"), given("rod.length", "l")
    m1, m2, diameter = given("flywheel.mass", "m1"), given("body.mass", "m2"), given("rod.diameter", "d")
    for key, symbol in (("flywheel.inertia", "J1"), ("body.inertia", "J2"), ("body.offset", "b")):
        given(key, symbol)

    sheet.heading(tr("Reactive mass and stiffness"))
    reactive = sheet.facts["reactive_mass_kg"] = None
    if (z**2 * (m1 + m2) - m2).value > 0:
        formula = (1 - z**2) * (m1 + m2) * m2 / (z**2 * (m1 + m2) - m2)
        reactive = let("m3", formula, "kg", tr("Reactive mass"), "reactive_mass_kg").value
    else:
        sheet.note(
            tr("No reactive mass gives this tuning: z² must be over m2/(m1 + m2). Raise machine.tuning."),
            True,
        )
    section = let("I", PI * diameter**4 / 64, "cm^4", tr("Second moment of area"))
    clamping, modulus = given("rod.clamping", "k"), given("rod.modulus", "E")
    let(
        "c",
        3 * clamping * modulus * section / length**3,
        "kN/m",
        tr("Stiffness at the tip"),
        "tip_stiffness_kn_per_m",
    )

    sheet.heading(tr("The given rod"))
    _bending(sheet, clamping * modulus * section, length)
    own = respond(inputs)
    first = let("ω1", float(own.modes[0]), "rad/s", tr("First mode"), "first_mode_rad_s")
    let("ω2", float(own.modes[1]), "rad/s", tr("Second mode"), "second_mode_rad_s")
    sheet.facts["modes_rad_s"] = own.modes.tolist()
    _stress(sheet, own, length, diameter, "", tr("the given rod's stress"))
    reached = let("z′", speed / first, "", trc("rod", "Its tuning"), "tuning")
    tuned_input = tuned(inputs, length.value)
    advice = tr("Set rod.diameter to {diameter}.", diameter=amount(tuned_input.rod.diameter, "mm"))
    sheet.check(tr("the speed against the first mode"), speed, "≤", first, "rad/s", advice)
    mistuned = tr(
        "The machine runs at {reached} of this rod's first mode, and should run at {wanted}.",
        reached=amount(reached.value, "%"),
        wanted=amount(z.value, "%"),
    )
    name, distance = tr("the rod's distance from the wanted tuning"), magnitude(reached - z)
    sheet.check(name, distance, "≤", _TUNED_WITHIN, "%", joined([mistuned, advice]), advisory=True)

    sheet.heading(tr("The tuned rod of that length"))
    thinner = let(
        "dz", diameter * sqrt(speed / (z * first)), "mm", tr("Diameter for the tuning"), "tuned_diameter_mm"
    )
    at_tuning = respond(tuned_input)
    _stress(sheet, at_tuning, length, thinner, "tuned_", tr("the tuned rod's stress"), advisory=True)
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


def _bending(sheet: Sheet, rigidity: Term, length: Term) -> None:
    sheet.note(
        tr(
            "The rod bends by u1 and u2. Its stiffness is the inverse of the flexibility matrix δ. The modes "
            "and the undamped response follow from that and the two bodies' masses and inertias. The rod's "
            "own mass is left out."
        )
    )
    sheet.define("u1", "x1 − x2 + (b − l) · φ2", tr("Deflection of the rod's tip"))
    sheet.define("u2", "φ1 − φ2", tr("Slope of the rod's tip"))
    sheet.let("δ11", length**3 / (3 * rigidity), "mm/kN", tr("Tip's deflection under a unit force"))
    sheet.let("δ12", length**2 / (2 * rigidity), "mrad/kN", tr("Tip's slope under a unit force"))
    sheet.let("δ22", length / rigidity, "mrad/(kN*m)", tr("Tip's slope under a unit moment"))


def _stress(
    sheet: Sheet,
    found: Response,
    length: Term,
    diameter: Term,
    prefix: str,
    name: str,
    advisory: bool = False,
) -> None:
    def labelled(meaning: str) -> str:
        return trc("rod", "Tuned: {meaning}", meaning=meaning) if prefix else meaning

    flywheel, _, body, _ = np.abs(found.motion).tolist()
    sheet.let("X1", flywheel, "mm", labelled(tr("Flywheel's amplitude")), f"{prefix}flywheel_amplitude_mm")
    sheet.let("X2", body, "mm", labelled(tr("Body's amplitude")), f"{prefix}body_amplitude_mm")
    force = sheet.let("F", found.force, "N", tr("Force at the rod's tip"))
    moment = sheet.let("M", found.moment, "N*m", trc("rod", "Moment there"))
    formula = 32 * larger(magnitude(force * length + moment), magnitude(moment)) / (PI * diameter**3)
    stress = sheet.let("σ", formula, "MPa", labelled(tr("Bending stress")), f"{prefix}stress_mpa")
    remedy = tr("Take the length with the lowest stress, or lower machine.tuning or machine.force.")
    sheet.check_limit(name, stress, "rod.endurance_limit", "[σ]", remedy, advisory)


def _best_length(sheet: Sheet, inputs: RodInput) -> RodInput:
    sheet.heading(tr("The length with the lowest stress"))
    lengths = np.linspace(inputs.rod.shortest, inputs.rod.longest, 261)
    rods = [tuned(inputs, float(length)) for length in lengths]
    responses = [respond(each) for each in rods]
    place = int(np.argmin([response.stress for response in responses]))
    near = np.linspace(lengths[max(place - 1, 0)], lengths[min(place + 1, len(lengths) - 1)], 101)
    best = min((tuned(inputs, float(length)) for length in near), key=lambda each: respond(each).stress)
    found = respond(best)
    length = sheet.let("l*", best.rod.length, "mm", tr("Length with the lowest stress"), "best_length_mm")
    diameter = sheet.let("d*", best.rod.diameter, "mm", trc("rod", "Its tuned diameter"), "best_diameter_mm")
    sheet.let("σ*", found.stress, "MPa", trc("rod", "Its stress"), "best_stress_mpa")
    sheet.let(
        "X2*",
        abs(float(found.motion[2])),
        "mm",
        trc("rod", "Body's amplitude with it"),
        "best_body_amplitude_mm",
    )
    remedy = tr("Shear adds to the bending of so short a rod. Raise rod.shortest.")
    sheet.check(tr("that rod's slenderness"), length / diameter, "≥", _SLENDER, "", remedy, advisory=True)
    if best.rod.length in (lengths[0], lengths[-1]):
        sheet.note(
            tr("That is the end of the search: the stress falls further past rod.shortest or rod.longest."),
            True,
        )
    sheet.picture(
        tr(
            "Each length with its tuned diameter. A low stress is worth little if the amplitude falls with "
            "it."
        ),
        lambda: _plot(rods, responses, best),
    )
    return best


def _plot(rods: list[RodInput], responses: list[Response], best: RodInput) -> "Figure":
    from ..._report.plots.drawing import ALARM, MEASURED, MODEL, new_plot

    plot = new_plot(2.6)
    curves = {
        localized(tr("Stress, MPa")): [response.stress / 1e6 for response in responses],
        localized(tr("Tuned diameter, mm")): [each.rod.diameter * 1e3 for each in rods],
        localized(tr("Body's amplitude, mm")): [abs(response.motion[2]) * 1e3 for response in responses],
    }
    panels = plot.subplots(1, 3)
    for axes, (label, values) in zip(panels, curves.items(), strict=True):
        axes.plot([each.rod.length * 1e3 for each in rods], values, color=MEASURED)
        axes.axvline(
            best.rod.length * 1e3,
            color=MODEL,
            ls="--",
            label=localized(tr("lowest stress")) if axes is panels[0] else "",
        )
        axes.set(xlabel=localized(tr("Length, mm")), ylabel=label, ylim=(0, None))
    panels[0].axhline(best.rod.endurance_limit / 1e6, color=ALARM, label=localized(tr("endurance limit")))
    plot.legend(loc="outside upper center", ncols=2)
    return plot
