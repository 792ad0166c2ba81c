"""From a set of parts to the model's drive, with the checks of stress, oil speed, mass and size."""

from collections.abc import Sequence
from typing import NamedTuple

from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.wording import Text, capitalized, tr, trc

from .. import springs
from ..sheet import Sheet
from ..terms import PI, Operand, Term, larger, sqrt
from .bellows import DEPTH, PITCH, Wall
from .drain import size_drain
from .fatigue import YIELD_OVER_TENSILE
from .inputs import DriveInput
from .sizing import OVERTRAVEL, Parts, Slotted
from .stand import TRIP
from .workshop.construction import SIZE, Construction, check_construction, construct
from .workshop.sizes import sizes_of

POPPET_SPRING, HEAD_SPRING = tr("poppet spring"), tr("head spring")

_LIGHTER = tr("Lower requirement.max_frequency, rough.sleeve_mass or guess.sleeve_preload.")


def _smaller_or_raise(key: str) -> Text:
    return tr("Lower requirement.stroke, .cutting_force or .max_frequency, or raise {key}.", key=key)


def _less_flow_or_raise(key: str) -> Text:
    return tr("Lower requirement.max_frequency, .chamber_volume or .stroke, or raise {key}.", key=key)


class SlottedTerms(NamedTuple):
    """A slotted spring, as the sheet has it."""

    section: Term
    radius: Term
    rings: Term
    stiffness: Term
    mass: Term
    length: Term
    notch: Term  # this and the next are factors on `stress`
    tension: Term

    def stress(self, force: Term) -> Term:
        """In a ring, without the notch."""
        return springs.ring_stress(force, self.section, self.radius)

    @property
    def outer_diameter(self) -> Term:
        return 2 * self.radius + self.section


class _Unit(NamedTuple):
    """The generator or the head."""

    values: dict[str, Term]
    mass: Term
    length: Term
    diameter: Term
    tube: Term  # its bore


class Device(NamedTuple):
    """The drive that the parts make, and the terms that the checks of strength go on from."""

    drive: Drive
    terms: dict[str, Term]  # by the drive's keys
    poppet_spring: SlottedTerms
    coil: tuple[Term, Term, Term]  # its wire, diameter and turns
    head_spring: SlottedTerms
    wall: Wall[Term]
    convolutions: Term
    bellows_length: Term
    bellows_mass: Term
    construction: Construction | None  # with drawings


def examine(sheet: Sheet, inputs: DriveInput, parts: Parts) -> Device:
    """Check the parts on the sheet, and give the device that they make."""
    wanted = inputs.requirement
    p1 = sheet.let("p1", parts.opening_pressure, "MPa", tr("Opening pressure that the screw is set for"))
    sheet.heading(tr("Refined design: pump and generator"))
    generator, poppet_spring, coil = _generator(sheet, parts, p1)
    sheet.heading(tr("Refined design: head"))
    wall, convolutions, length, mass = _bellows(sheet, parts)
    head, head_spring = _head(sheet, parts, p1, wall, convolutions, length, mass)
    sheet.heading(tr("Refined design: drain"))
    drain = size_drain(
        sheet, inputs, sheet.let("Qd", parts.drain_flow, "L/min", tr("Flow by the hand method"))
    )
    terms = generator.values | head.values | drain
    sheet.heading(tr("Refined design: size and mass"))
    construction = None
    if inputs.drawn:
        keys = {key: term.value for key, term in terms.items()}
        construction = construct(sizes_of(inputs, parts, keys, (length.value, mass.value)))
        check_construction(sheet, construction)
        cavity = construction.valve.cavity * 1e-9
        terms["cavity.volume"] = sheet.let("VB", cavity, "cm^3", tr("Cavity, as the parts leave it"))
    size = construction.size if construction else _housing(sheet, generator, head)
    _check_size(sheet, size, headline=not construction)
    terms |= _masses(sheet, terms, (poppet_spring.mass, head_spring.mass + mass), construction)
    sheet.heading(tr("Refined design: natural frequencies"))
    _natural_frequencies(sheet, terms)
    values = {key: float(f"{value.value:.6g}") for key, value in terms.items()}
    drive = with_values(
        Drive(oil=inputs.oil), values | {"generator.model": "cavity", "chamber.volume": wanted.chamber_volume}
    )
    return Device(
        drive, terms, poppet_spring, coil, head_spring, wall, convolutions, length, mass, construction
    )


def _spring(sheet: Sheet, slotted: Slotted, n: int, key: str, name: str) -> SlottedTerms:
    let, name = sheet.let, capitalized(name)
    meaning = tr("{spring}'s square section", spring=name)
    a = let(f"a{n}", slotted.section, "mm", meaning, f"{key}_spring_section_mm")
    meaning = tr("{spring}'s mean radius", spring=name)
    radius = let(f"R{n}", slotted.radius, "mm", meaning, f"{key}_spring_radius_mm")
    rings = let(f"n{n}", slotted.rings, "", tr("{spring}'s rings", spring=name), f"{key}_spring_rings")
    sheet.facts[f"{key}_spring_rings"] = slotted.rings
    meaning = tr("{spring}'s slots, with round ends", spring=name)
    let(f"w{n}", springs.SLOT * a, "mm", meaning, f"{key}_spring_slot_mm")
    thin = springs.ring_stiffness(sheet.given("steel.modulus", "E"), a, radius, rings)
    thin = let(f"kr{n}", thin, "N/mm", tr("Its stiffness by the thesis's thin rings"))
    bridges = let(
        f"Kb{n}", springs.bridge_factor(a, radius, rings), "", tr("Bridges' factor, by finite elements")
    )
    notch = let(f"Kt{n}", springs.notch_factor(a, radius), "", tr("Factor at a slot's end, likewise"))
    tension = let(
        f"Kp{n}", springs.tension_factor(a, radius), "", tr("Factor for the highest tension, likewise")
    )
    mass = springs.slotted_mass(sheet.given("steel.density", "ρs"), a, radius, rings)
    stiffness = let(f"k{n}", bridges * thin, "N/mm", trc("spring", "Its stiffness"))
    mass = let(f"ms{n}", mass, "g", trc("spring", "Its mass"))
    length = let(f"L{n}", springs.slotted_length(a, rings), "mm", trc("spring", "Its length"))
    return SlottedTerms(a, radius, rings, stiffness, mass, length, notch, tension)


def check_slot_end(sheet: Sheet, spring: SlottedTerms, stress: Term, name: str) -> None:
    """A notch that yields in compression is left in tension, which the check of fatigue does not count."""
    peak = sheet.let("σk", spring.notch * stress, "MPa", tr("Its peak, at a slot's end"))
    elastic = YIELD_OVER_TENSILE * sheet.given("steel.strength", "σu")
    remedy = tr(
        "Lower requirement.stroke, .cutting_force or .max_frequency, or take a better metal and raise "
        "steel.strength."
    )
    sheet.check(name, peak, "≤", elastic / sheet.given("allowed.fatigue_safety", "S"), "MPa", remedy)


def _check_spring(sheet: Sheet, spring: SlottedTerms, n: int, name: str, preload: Term, stroke: Term) -> None:
    force = sheet.let(
        f"F{n}", spring.stiffness * (preload + stroke), "N", tr("Its force, with preload and stroke")
    )
    stress = sheet.let(f"σ{n}", spring.stress(force), "MPa", tr("Its stress in a ring"))
    remedy = _smaller_or_raise("allowed.stress")
    sheet.check_limit(tr("the {spring}'s stress", spring=name), stress, "allowed.stress", "[σ]", remedy)
    check_slot_end(sheet, spring, stress, tr("the {spring}'s stress at a slot's end", spring=name))
    largest = force * sheet.given("allowed.stress", "[σ]") / stress
    largest = sheet.let(f"F{n}max", largest, "N", tr("Its largest force"))
    sheet.let(f"δ{n}max", largest / spring.stiffness, "mm", tr("Its largest deflection"))


def _generator(sheet: Sheet, parts: Parts, p1: Term) -> tuple[_Unit, SlottedTerms, tuple[Term, Term, Term]]:
    given, let, check, check_limit = sheet.given, sheet.let, sheet.check, sheet.check_limit
    m2 = given("rough.sleeve_mass", "m2")
    pump = let("Q", parts.pump, "L/min", tr("Pump's flow"), "pump_flow_lpm")
    remedy = _less_flow_or_raise("allowed.pump_flow")
    check_limit(tr("the pump's flow"), pump, "allowed.pump_flow", "[Q]", remedy)
    remedy = tr(
        "Lower requirement.opening_pressure, or take a stronger pump and raise allowed.pump_pressure."
    )
    check_limit(tr("the pump's pressure, up to the trip"), TRIP * p1, "allowed.pump_pressure", "[p]", remedy)
    spring = _spring(sheet, parts.poppet_spring, 1, "poppet", POPPET_SPRING)
    k1 = spring.stiffness
    d1 = let("d1", parts.first_seat, "mm", trc("size", "First seat"), "first_seat_mm")
    hv = let("hv", parts.lift, "mm", trc("size", "Lift"), "lift_mm")
    d2 = let("d2", parts.second_seat, "mm", trc("size", "Second seat"), "second_seat_mm")
    a1 = let("A1", PI * d1**2 / 4, "mm^2", tr("First seat's area"))
    a2 = let("A2", PI * d2**2 / 4, "mm^2", tr("Second seat's area"))
    stem = let("ds", parts.stem, "mm", tr("Poppet's stem"), "stem_mm")
    ring = let("An", a2 - PI * stem**2 / 4, "mm^2", tr("Sleeve's area"))
    slots = let("as", parts.slots, "mm^2", tr("Slots in the liner, together"), "slots_mm2")
    drill = let("db", parts.bleed, "mm", tr("Bleed's hole"), "bleed_hole_mm")
    bleed = let("ab", PI * drill**2 / 4, "mm^2", trc("bleed", "Its area"))
    cavity = let("VB", (a2 - a1) * given("rough.cavity_depth", "lB"), "cm^3", tr("Cavity between the seats"))
    y01 = let("y01", p1 * a1 / k1, "mm", tr("The screw's preload"), "screw_mm")
    _check_spring(sheet, spring, 1, POPPET_SPRING, y01, hv)
    slower = _less_flow_or_raise("allowed.oil_speed")
    v1 = let("V1", pump / a1, "m/s", tr("Oil speed in the first seat"))
    check_limit(tr("oil speed in the first seat"), v1, "allowed.oil_speed", "[V]", slower)
    falling = pump / ((given("guess.cycle_coefficient", "K") - 1) * PI * d2 * hv)
    v2 = let("V2", falling, "m/s", tr("In the second, during the fall"))
    check_limit(tr("oil speed in the second seat"), v2, "allowed.oil_speed", "[V]", slower)
    stored = p1 * given("requirement.chamber_volume", "W0") / (given("oil.bulk_modulus", "κ") * hv)
    energy = let("A2e", 0.5 * (k1 * hv / p1 + stored), "mm^2", tr("Second seat by the energy rule"))
    remedy = tr("The rule is conservative: go by the model's result.")
    check(tr("the second seat by the energy rule"), a2, "≥", energy, "mm^2", remedy, advisory=True)
    let("p2", (p1 * a1 + k1 * hv) / a2, "MPa", tr("Closing pressure, without the coil spring"))

    wire = let("dw", parts.coil.wire, "mm", tr("Coil spring's wire"), "coil_wire_mm")
    coil = let("Dw", parts.coil.diameter, "mm", tr("Coil spring's mean diameter"), "coil_diameter_mm")
    turns = let("i", parts.coil.turns, "", tr("Coil spring's working turns"), "coil_turns")
    shear_modulus = given("steel.shear_modulus", "G")
    k2 = let(
        "k2", springs.coil_stiffness(shear_modulus, wire, coil, turns), "N/mm", trc("spring", "Its stiffness")
    )
    y02 = let("y02", parts.coil_preload, "mm", tr("Coil spring's preload"), "coil_preload_mm")
    gap = let("h", parts.gap, "mm", tr("Sleeve's free throw"), "throw_mm")
    wahl = let("Kw", springs.wahl_factor(coil / wire), "", tr("Curvature factor"))
    shear = let(
        "τ", springs.coil_stress(k2 * (y02 + gap + hv), wire, coil, wahl), "MPa", tr("Its shear stress")
    )
    check_limit(tr("the coil spring's stress"), shear, "allowed.shear_stress", "[τ]", _LIGHTER)
    let("ps", k2 * y02 / ring, "MPa", tr("Sleeve's seating pressure"))
    check(tr("the pressure that throws the sleeve"), k2 * (y02 + gap) / ring, "≤", 0.8 * p1, "MPa", _LIGHTER)

    values = {
        "cavity.volume": cavity,
        "cavity.slots": slots,
        "cavity.bleed": bleed,
        "poppet.diameter": d1,
        "poppet.stem_diameter": stem,
        "poppet.stiffness": k1,
        "poppet.preload": y01,
        "poppet.stroke": hv,
        "sleeve.diameter": d2,
        "sleeve.stiffness": k2,
        "sleeve.preload": y02,
        "sleeve.gap": gap,
    }
    # The coil spring lies round the stem, between the sleeve and the slotted spring.
    length = let(
        "Lg", spring.length + (turns + 3) * wire + given("rough.ends", "Le"), "mm", tr("Generator's length")
    )
    mass = given("rough.poppet_mass", "mp") + m2 + spring.mass
    diameter = let(
        "Dg", larger(spring.outer_diameter, coil + wire, d2), "mm", trc("generator or head", "Its diameter")
    )
    return _Unit(values, mass, length, diameter, diameter), spring, (wire, coil, turns)


def _bellows(sheet: Sheet, parts: Parts) -> tuple[Wall[Term], Term, Term, Term]:
    """One convolution, their number, their length and their mass."""
    let, plies = sheet.let, sheet.given("bellows.plies", "z")
    mean = let("Dm", parts.bellows.diameter, "mm", tr("Bellows' mean diameter"))
    let("D", (1 + DEPTH) * mean, "mm", tr("Bellows' outer diameter"), "bellows_outer_mm")
    bore = let("d", (1 - DEPTH) * mean, "mm", tr("Bellows' inner diameter"), "bellows_inner_mm")
    ply = let("tb", parts.bellows.ply, "mm", tr("Each of its plies"), "bellows_ply_mm")
    number = let("nb", parts.bellows.number, "", trc("bellows", "Its convolutions"), "bellows_convolutions")
    sheet.facts["bellows_convolutions"] = parts.bellows.number
    height = let("w", DEPTH * mean - plies * ply, "mm", trc("bellows", "Their height"))
    formed = let("tp", ply * sqrt(bore / mean), "mm", tr("A ply, as forming leaves it"))
    length = let("Lb", PITCH * height * number, "mm", trc("bellows", "Their length"), "bellows_length_mm")
    section = plies * formed * (2 * height * number + (PI / 2 - 1) * length)
    mass = let(
        "mb", sheet.given("steel.density", "ρs") * PI * mean * section, "g", trc("bellows", "Their mass")
    )
    return Wall(mean, height, formed, plies, sheet.given("bellows.modulus", "Eb")), number, length, mass


def _head(
    sheet: Sheet,
    parts: Parts,
    p1: Term,
    wall: Wall[Term],
    convolutions: Term,
    bellows_length: Term,
    folds: Term,
) -> tuple[_Unit, SlottedTerms]:
    given, let, check = sheet.given, sheet.let, sheet.check
    force, friction = given("requirement.cutting_force", "Fy"), given("rough.friction", "R")
    stiffness = larger(wall.stiffness / convolutions, given("bellows.stiffness", "k4′"))
    k4 = let("k4", stiffness, "N/mm", tr("Bellows' stiffness, by EJMA's 4-37"))
    y04 = let("y04", parts.bellows_preload, "mm", trc("bellows", "Its preload"))
    area = let("A3", PI * wall.diameter**2 / 4, "mm^2", trc("bellows", "Its effective area"))
    spring = _spring(sheet, parts.head_spring, 3, "head", HEAD_SPRING)
    k3 = spring.stiffness
    pc = let("pc", parts.start_pressure, "MPa", tr("Start pressure that the nut is set for"))
    y03 = let(
        "y03",
        larger(pc * area - force - friction - k4 * y04, 0) / k3,
        "mm",
        tr("The nut's preload"),
        "nut_mm",
    )
    travel = let("xmax", OVERTRAVEL * given("requirement.stroke", "s"), "mm", tr("Travel to the stop"))
    _check_spring(sheet, spring, 3, HEAD_SPRING, y03, travel)
    # The thesis has half of the spring's force at [σ] here, but a spring that lasts stays well under that.
    pressing = k3 * (y03 + travel) / 2
    needed = (pressing + given("guess.force_margin", "Kf") * force) / (0.8 * p1)
    stronger = tr("Raise requirement.opening_pressure, or lower requirement.cutting_force.")
    check(tr("the bellows' area"), area, "≥", needed, "mm^2", stronger)
    left = let("Fc", p1 * area - k3 * y03 - k4 * y04 - force, "N", tr("Force left at the cutter"))
    check(tr("the force left at the cutter"), left, "≥", friction, "N", stronger)
    let("s′", (left - friction) / (k3 + k4), "mm", tr("Static stroke"))
    values = {
        "head.area": area,
        "head.stiffness": k3,
        "head.preload": y03,
        "head.friction": friction,
        "head.travel": travel,
        "head.cutting_force": force,
        "bellows.stiffness": k4,
        "bellows.preload": y04,
    }
    outer, ends = (1 + DEPTH) * wall.diameter, given("rough.ends", "Le")
    bore = 2 * spring.radius - spring.section
    if (bore - outer).value >= 2 * given("rough.wall", "t").value:
        sheet.note(tr("The spring lies outside the head's tube, as in the thesis."))
        length, inside = larger(spring.length, bellows_length) + ends, outer
    else:
        sheet.note(tr("The spring lies in the head's tube, behind the bellows."))
        length, inside = spring.length + bellows_length + ends, larger(spring.outer_diameter, outer)
    length, inside = (
        let("Lh", length, "mm", tr("Head's length")),
        let("Dt", inside, "mm", tr("Its tube's bore")),
    )
    diameter = let("Dh", larger(spring.outer_diameter, outer), "mm", trc("generator or head", "Its diameter"))
    mass = given("rough.cutter_mass", "mc") + spring.mass + folds
    return _Unit(values, mass, length, diameter, inside), spring


def _natural_frequencies(sheet: Sheet, terms: dict[str, Term]) -> None:
    sheet.note(
        tr(
            "By the thesis's chapter 3, without damping. The chamber's oil is a spring of A²·κ/W0 on an area "
            "A."
        )
    )
    oil = sheet.given("oil.bulk_modulus", "κ") / sheet.given("requirement.chamber_volume", "W0")
    valve = terms["poppet.stiffness"] + terms["sleeve.stiffness"], terms["poppet.mass"] + terms["sleeve.mass"]
    head = terms["head.stiffness"] + terms["bellows.stiffness"], terms["head.mass"]
    first, second = (PI * terms[f"{part}.diameter"] ** 2 / 4 for part in ("poppet", "sleeve"))
    for symbol, area, (stiffness, mass), meaning, key in (
        ("ν1", first, valve, tr("Valve's natural frequency, on the first seat"), "valve_frequency_hz"),
        ("ν2", second, valve, tr("Valve's natural frequency, when open"), "open_valve_frequency_hz"),
        ("ν3", terms["head.area"], head, tr("Head's natural frequency"), "head_frequency_hz"),
    ):
        sheet.let(symbol, sqrt((area**2 * oil + stiffness) / mass) / (2 * PI), "Hz", meaning, key)


def _masses(
    sheet: Sheet, terms: dict[str, Term], sprung: tuple[Term, Term], construction: Construction | None
) -> dict[str, Term]:
    """The moving masses, and the dampings that go with them. `sprung` are those of the two movers' springs."""
    given, let = sheet.given, sheet.let
    masses: list[Operand]
    if construction:
        sheet.note(
            tr(
                "With drawings, each design of the search is run with the masses of its own parts. "
                "rough.poppet_mass, .sleeve_mass and .cutter_mass then only start the search. Give a heavy cutter "
                "as rough.tool_mass."
            ),
            True,
        )
        masses = [construction.moving_mass(mover) for mover in ("poppet", "sleeve", "head")]
    else:
        masses = [given("rough.poppet_mass", "mp") + sprung[0] / 3, given("rough.sleeve_mass", "m2")]
        masses.append(given("rough.cutter_mass", "mc") + sprung[1] / 3)
    m1 = let("m1", masses[0], "g", tr("Poppet's moving mass"))
    m2 = let("m2", masses[1], "g", tr("Sleeve's moving mass"))
    m3 = let("m3", masses[2], "kg", tr("Cutter's moving mass"))
    k1, k2, k3, k4 = (terms[f"{part}.stiffness"] for part in ("poppet", "sleeve", "head", "bellows"))
    least = 8 * PI**2 * m2 * given("requirement.max_frequency", "ν") ** 2
    sheet.check(tr("the coil spring's stiffness"), k2, "≥", least, "N/mm", _LIGHTER)
    valve = 2 * given("rough.valve_damping", "ζ1") * sqrt((k1 + k2) * (m1 + m2))
    sleeve = 2 * given("rough.sleeve_damping", "ζs") * sqrt(k2 * m2)
    head = 2 * given("rough.head_damping", "ζ2") * sqrt((k3 + k4) * m3)
    return {
        "poppet.mass": m1,
        "sleeve.mass": m2,
        "head.mass": m3,
        "poppet.damping": let("C1", valve, "N*s/m", tr("Valve's damping")),
        "sleeve.damping": let("Cs", sleeve, "N*s/m", tr("Sleeve's damping")),
        "head.damping": let("C2", head, "N*s/m", tr("Head's damping")),
    }


def _housing(sheet: Sheet, generator: _Unit, head: _Unit) -> tuple[Operand, ...]:
    """The device's length, width, height and mass."""
    sheet.note(
        tr(
            "An estimate: the generator and the head lie side by side, each in a steel tube. It leaves out "
            "the chamber and the body that joins them. With --drawings, the real parts count, and they are "
            "larger and heavier."
        )
    )
    wall = sheet.given("rough.wall", "t")
    tubes = (generator.tube + wall) * generator.length + (head.tube + wall) * head.length
    housing = sheet.let("mt", sheet.given("steel.density", "ρs") * PI * wall * tubes, "kg", tr("The tubes"))
    return (
        larger(generator.length, head.length),
        generator.diameter + head.diameter + 4 * wall,
        larger(generator.diameter, head.diameter) + 2 * wall,
        housing + generator.mass + head.mass,
    )


def _check_size(sheet: Sheet, size: Sequence[Operand], headline: bool) -> None:
    texts = (
        (tr("Device's length"), trc("of the device", "the length")),
        (tr("Device's width"), trc("of the device", "the width")),
        (tr("Device's height"), trc("of the device", "the height")),
        (tr("Device's mass"), trc("of the device", "the mass")),
    )
    for (name, symbol, unit), (meaning, check), value in zip(SIZE, texts, size, strict=True):
        found, key = (
            sheet.let(symbol, value, unit, meaning, f"{name}_{unit}" if headline else ""),
            f"allowed.{name}",
        )
        sheet.check_limit(check, found, key, f"[{symbol}]", _smaller_or_raise(key))
