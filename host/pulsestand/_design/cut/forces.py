"""Kienzle's law, and whether the head can carry its peak."""

from pulsesim.drive import Drive
from pulsesim.wording import tr, trc

from ..sheet import Sheet
from ..terms import Term, amount, power
from . import materials
from .inputs import CONSTANTS, KIENZLE_THICKNESS, CutInput, Material
from .motion import in_the_model


def peaks(sheet: Sheet, inputs: CutInput, thickest: float) -> tuple[float, Term]:
    """The main force and the force along the head, of all edges together."""
    given, let = sheet.given, sheet.let
    sheet.heading(trc("of a cut", "The force"))
    sheet.note(tr("Kienzle's law, with h1 = 1 mm. The edge is taken as square to the feed."))
    width = (
        given("cut.lips", "z") * given("cut.diameter", "D") / 2 if inputs.drills else given("cut.depth", "ap")
    )
    width = let("b", width, "mm", tr("Chip's width, of all edges"))
    unit = Term.named("h1", KIENZLE_THICKNESS, "mm")
    thicknesses = {
        "steady": Term.named("fz" if inputs.lips > 1 else "f", inputs.lip_feed, "mm"),
        "peak": Term.named("hmax", thickest, "mm"),
    }
    found = []
    for prefix, letter, key, meanings in (
        ("", "c", "force", (tr("Steady cutting force"), tr("Peak cutting force"))),
        ("thrust_", "y", "thrust", (tr("Steady force along the head"), tr("Peak force along the head"))),
    ):
        k11 = given(f"material.{prefix}k11", f"k{letter}")
        m = given(f"material.{prefix}exponent", f"m{letter}")
        for (when, thickness), meaning in zip(thicknesses.items(), meanings, strict=True):
            formula = k11 * width * unit * power(thickness / unit, 1 - m)
            symbol = f"F{letter}max" if when == "peak" else f"F{letter}"
            force = let(symbol, formula, "N", meaning, f"{when}_{key}_n")
        found.append(force)
    return found[0].value, found[1]


def name_the_source(sheet: Sheet, inputs: CutInput, given: frozenset[str]) -> None:
    """Say where Kienzle's constants come from, and which of them are not the grade's own."""
    material, example = inputs.material, Material()
    sheet.facts["material"] = {"name": None, "source": None}
    if material.name == materials.NONE:
        if material.k11 == example.k11 or material.thrust_k11 == example.thrust_k11:
            sheet.note(
                tr("The example's Kienzle constants are of no real material. Set material.name."), True
            )
        return
    known = materials.find(material.name)
    source = tr(
        "{book}. Main force: {main}. Feed force: {feed}.",
        book=materials.BOOK,
        main=known.main.source,
        feed=known.feed.source,
    )
    sheet.facts["material"] = {"name": known.name, "source": source}
    sheet.note(tr("The constants of {material} are from {source}", material=known.name, source=source), True)
    if own := [key for key in CONSTANTS if key in given]:
        sheet.note(tr("Your own values replace the table's: {keys}.", keys=own), True)
    if inputs.drills:
        sheet.note(
            tr("These constants are for turning. A drill's chisel edge adds to the force along the head."),
            True,
        )
    elif not inputs.along_the_feed:
        sheet.note(
            tr("Across the feed, the head carries the passive force. The feed force stands in for it."), True
        )


def head_force(inputs: CutInput, drive: Drive) -> Term:
    """What the head, as its nut is set, has left to push with."""
    head, bellows = drive.head, drive.bellows
    # A head behind the valve never sees p1.
    behind = drive.head_is_behind and in_the_model(drive, inputs.allowed.pump_flow / 3)
    p1 = Term.named("p1", behind.pressure if behind else drive.opening_pressure, "MPa")
    k3, k4 = Term.named("k3", head.stiffness, "N/mm"), Term.named("k4", bellows.stiffness, "N/mm")
    springs = k3 * Term.named("y03", head.preload, "mm") + k4 * Term.named("y04", bellows.preload, "mm")
    return p1 * Term.named("A3", head.area, "mm^2") - springs - Term.named("Ff", head.friction, "N")


def carrying(sheet: Sheet, inputs: CutInput, drive: Drive, thrust: Term) -> None:
    """Check that the head can push with the peak thrust and its margin."""
    head = drive.head
    left = sheet.let(
        "Fh", head_force(inputs, drive), "N", tr("Force that the head has, as it is set"), "head_force_n"
    )
    needed = sheet.given("allowed.force_margin", "Kf") * thrust
    slack = left.value + head.stiffness * head.preload >= needed.value
    remedy = (
        tr(
            "Loosen the nut, head.preload, by {length} or more.",
            length=amount((needed - left).value / max(head.stiffness, 1), "mm"),
        )
        if slack
        else tr("Take a lighter cut, or size a stronger drive with `pulsestand design drive`.")
    )
    sheet.check(tr("the force that the head can carry"), left, "≥", needed, "N", remedy)
