"""The paper's own method, to show beside the beam's: its formulas 4 and 5, and its choice of the length.

Our copy of formula 4 is garbled. The form here is the one that its legible parts fix. It is the frequency equation
of a flywheel on a beam, whose body feels only the two separate springs of formula 6.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import tr, trc

from ..._basics.language import localized
from ..sheet import Scratch, Sheet
from ..terms import PI, Term, amount, sqrt
from .beam import respond, tuned
from .inputs import RodInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LENGTHS = 41  # tried in each round of the search
_ROUNDS = 3


class PapersRod(NamedTuple):
    """None where formula 4 has no root."""

    diameter: float | None
    best_length: float | None


def _stiffness(sheet: Sheet, length: Term) -> Term | None:
    """Formula 4: the tip's stiffness for the tuning. It is the larger root of a quadratic."""
    given, let = sheet.given, sheet.let
    m1, j1 = given("flywheel.mass", "m1"), given("flywheel.inertia", "J1")
    m2, j2, b = given("body.mass", "m2"), given("body.inertia", "J2"), given("body.offset", "b")
    half_sum = ((4 * j2 + j1) * m1 * length**2 + 3 * j1 * (m1 * b**2 + 4 * j2)) * m2 + 3 * j1 * m1 * j2
    a = let("A", half_sum, "kg^3*m^4", tr("Formula 4's first term"))
    levers = (j1 + b**2 * m1 + j2) * length - b * length**2 * m1 / 2 - 1.5 * j1 * b
    d = let(
        "D", 8 * length * (levers * m2 + (j2 + j1 / 4) * length * m1), "kg^2*m^4", trc("rod", "Its divisor")
    )
    under_the_root = a**2 - 6 * d * m1 * m2 * j1 * j2
    if d.value <= 0 or under_the_root.value < 0:
        return None
    return (given("machine.speed", "ω") / given("machine.tuning", "z")) ** 2 * (a + sqrt(under_the_root)) / d


def _stiffnesses(inputs: RodInput, lengths: Floats) -> Floats:
    scratch = Scratch(inputs)
    found = (_stiffness(scratch, Term.named("l", length)) for length in lengths.tolist())
    return np.array([each.value if each else math.nan for each in found])


def _softest(inputs: RodInput) -> float | None:
    """The length that needs the least stiffness."""
    low, high = inputs.rod.shortest, inputs.rod.longest
    for _ in range(_ROUNDS):
        lengths = np.linspace(low, high, _LENGTHS)
        stiffnesses = _stiffnesses(inputs, lengths)
        if np.isnan(stiffnesses).all():
            return None
        place = int(np.nanargmin(stiffnesses))
        low, high = lengths[max(place - 1, 0)], lengths[min(place + 1, _LENGTHS - 1)]
    return float(lengths[place])


def show_papers_method(sheet: Sheet, inputs: RodInput) -> PapersRod:
    """Put the paper's diameter and best length on the sheet. No check rests on them."""
    sheet.heading(tr("The paper's method, for comparison"))
    sheet.note(
        tr(
            "The paper bends the rod by x1 − x2 + b·φ2, and so leaves out the swing l·φ2 of the rod itself. "
            "It loads the flywheel as a beam does, but the body by two separate springs, c and c·l²/3, a "
            "quarter of the beam's. So the loads at the rod's two ends do not balance."
        )
    )
    sheet.facts |= dict.fromkeys(("paper_stiffness_kn_per_m", "paper_diameter_mm", "paper_best_length_m"))
    found = PapersRod(_diameter(sheet, inputs), _softest(inputs))
    if found.best_length is None:
        return found
    meaning = tr("Paper's method: length with the least stiffness")
    sheet.let("lp", found.best_length, "m", meaning, "paper_best_length_m")
    if found.best_length in (inputs.rod.shortest, inputs.rod.longest):
        sheet.note(tr("The paper's best length is the end of the search: rod.shortest or rod.longest."), True)
    sheet.picture(
        tr(
            "The stiffness at the tip that gives the tuning. The paper takes the length at which it is least."
        ),
        lambda: _plot(inputs, found),
    )
    return found


def _diameter(sheet: Sheet, inputs: RodInput) -> float | None:
    given, let = sheet.given, sheet.let
    length = given("rod.length", "l")
    if not (formula := _stiffness(sheet, length)):
        sheet.note(tr("The paper's formula 4 gives no stiffness for this rod.length and body.offset."), True)
        return None
    stiffness = let(
        "cp", formula, "kN/m", tr("Paper's method: stiffness at the tip"), "paper_stiffness_kn_per_m"
    )
    fourth = 64 * stiffness * length**3 / (3 * PI * given("rod.modulus", "E") * given("rod.clamping", "k"))
    diameter = let("dp", sqrt(sqrt(fourth)), "mm", tr("Paper's method: diameter"), "paper_diameter_mm").value
    mode = float(respond(inputs).modes[0]) * (diameter / inputs.rod.diameter) ** 2
    sheet.note(
        tr(
            "The paper's method is for comparison only. As a beam, its rod of {diameter} has a first mode of {mode}, "
            "where {wanted} is wanted.",
            diameter=amount(diameter, "mm"),
            mode=amount(mode, "rad/s"),
            wanted=amount(inputs.machine.speed / inputs.machine.tuning, "rad/s"),
        ),
        True,
    )
    return diameter


def _plot(inputs: RodInput, found: PapersRod) -> "Figure":
    from ..._report.plots.drawing import MEASURED, MODEL, new_plot

    plot = new_plot(2.6)
    axes = plot.subplots()
    lengths = np.linspace(inputs.rod.shortest, inputs.rod.longest, 2 * _LENGTHS)
    diameters = np.array([tuned(inputs, length).rod.diameter for length in lengths.tolist()])
    as_a_beam = 3 * inputs.rod.clamping * inputs.rod.modulus * math.pi * diameters**4 / (64 * lengths**3)
    axes.plot(lengths * 1e3, as_a_beam / 1e3, color=MEASURED, label=localized(tr("as a beam")))
    axes.plot(
        lengths * 1e3,
        _stiffnesses(inputs, lengths) / 1e3,
        color=MODEL,
        label=localized(tr("the paper's method")),
    )
    axes.axvline(
        (found.best_length or 0) * 1e3, color=MODEL, ls="--", label=localized(tr("its least stiffness"))
    )
    axes.set(xlabel=localized(tr("Length, mm")), ylabel=localized(tr("Stiffness, kN/m")), ylim=(0, None))
    plot.legend(loc="outside upper center", ncols=3)
    return plot
