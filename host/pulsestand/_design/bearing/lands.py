"""The perimeter of a pocket's lands: computed from its bearing, unless the user gives it."""

import math

from pulsesim.wording import capitalized, tr

from ..._basics.notices import Notice, notice
from ..sheet import Scratch, Sheet
from ..terms import Term, amount, smaller
from .inputs import BEARINGS, BearingInput

_USUAL_THRUST_ANGLE = math.radians(154)  # the source's, with which two pockets fill the ring
_AGREES_WITHIN = 0.01


def _radial(sheet: Sheet, name: str) -> Term:
    given, let = sheet.given, sheet.let
    width = given(f"{name}.effective_width", "bp")
    if not width.value:
        arc = given(f"{name}.diameter", "D") * given(f"{name}.angle", "φ") / 2
        width = let("bp", given(f"{name}.width_share", "kb") * arc, "mm", tr("Pocket's effective width"))
    return 2 * (given(f"{name}.pocket_length", "l0") + given(f"{name}.land", "b")) + 2 * width


def _thrust(sheet: Sheet) -> Term:
    given, let = sheet.given, sheet.let
    sheet.note(
        tr(
            "For its own ring, the source prints a perimeter of 2713 mm. Its formula, used here, gives 2390 "
            "mm."
        )
    )
    land = given("thrust.land", "b")
    outer = let("D", 2 * given("thrust.outer_radius", "r4") - land, "mm", tr("Middle of the outer land"))
    inner = let("d", 2 * given("thrust.inner_radius", "r1") + land, "mm", tr("Middle of the inner land"))
    angle = given("thrust.angle", "φ")
    if not angle.value:
        usual = Term.named("φ0", _USUAL_THRUST_ANGLE, "deg")
        angle = let(
            "φ", smaller(usual, 2 * usual / given("thrust.pockets", "i")), "deg", tr("A pocket's angle")
        )
    return Term.named("φ", angle.value, "rad") * (outer + inner) + 2 * (outer - inner)


def _computed(sheet: Sheet, name: str) -> Term:
    return _thrust(sheet) if name == "thrust" else _radial(sheet, name)


def perimeter(sheet: Sheet, name: str) -> Term:
    """Put the perimeter of a pocket of that bearing on the sheet."""
    own = sheet.given(f"{name}.perimeter", "Π")
    key, which = f"{name}_perimeter_mm", capitalized(BEARINGS[name])
    if own.value:
        return sheet.let(
            "Π", own.value, "mm", tr("{bearing} pocket's perimeter, as given", bearing=which), key
        )
    return sheet.let(
        "Π", _computed(sheet, name), "mm", tr("{bearing} pocket's perimeter", bearing=which), key
    )


def doubts_on_lands(inputs: BearingInput) -> list[Notice]:
    """Given lengths stay as they are when a diameter changes, so say where they no longer fit."""
    doubts = []
    for name in ("front", "rear", "thrust"):
        own, computed = getattr(inputs, name).perimeter, _computed(Scratch(inputs), name).value
        if own and abs(own - computed) > _AGREES_WITHIN * own:
            lengths = {"own": amount(own, "mm"), "computed": amount(computed, "mm")}
            doubts.append(notice("design.given_perimeter", name=name, **lengths))
    for name, radial in (("front", inputs.front), ("rear", inputs.rear)):
        if radial.effective_width > (quarter := math.pi * radial.diameter / 4):
            lengths = {"own": amount(radial.effective_width, "mm"), "quarter": amount(quarter, "mm")}
            doubts.append(notice("design.wide_pocket", name=name, **lengths))
    return doubts
