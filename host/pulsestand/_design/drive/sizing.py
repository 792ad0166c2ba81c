"""The hand method: from a requirement to parts that can be made."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from pulsesim.drive import Poppet
from pulsesim.wording import tr, trc

from .. import springs
from ..sheet import Sheet
from ..terms import PI, Term, larger, smaller, sqrt, term
from .bellows import DEPTH, Convolutions, size_bellows
from .fatigue import SHEAR_OVER_TENSILE, YIELD_OVER_TENSILE, usage
from .inputs import DriveInput

OVERTRAVEL = 1.25  # the head's stop, over the stroke
NARROWEST_LAND, LAND_STEP, WIDEST_LAND = 3e-4, 1e-4, 0.15  # m, m, and of its seat's diameter

_UTILISATION = 0.9  # of the allowed stress, which leaves room to turn the screw and the nut
_LONGEST_STROKE = 1.2  # over that at mid-range, as the model mostly finds it
_FEWEST_RINGS = 3
_TURNS, _COIL_INDICES = 3.0, (4, 12)  # the fewest turns have the highest surge
_COIL_SURGE = 9  # times the highest frequency; the sleeve's harmonics mostly end below
_BELLOWS_SHARE = 0.4  # the most, of the head's stiffness
_SMALLEST_BELLOWS = Term.named("Amin", 80e-6, "mm^2")
_SECTION_STEP = 1e-4
_SMALLEST_DRILL, _SHORTEST_THROW = 3e-4, 1e-4
# A slow drive's flow asks for less, but such a valve hangs open in cold oil, and hammers its narrow seat.
_SMALLEST_SEAT, _SMALLEST_SLOTS = 3.4e-3, 1.6e-6
# With drawings: the poppet spring's bore over the stem, for the oil's holes, and the head spring's over its rod.
_ROUND_THE_STEM, _ROUND_THE_ROD = 10e-3, 1e-3
# And the stem over the first seat's land, for the sleeve's lip, and under the second seat, for the sleeve's wall.
_OVER_THE_LAND, _UNDER_THE_SEAT = 2.6e-3, 1.4e-3
# The most cutting force in N, and the diameters of the shank and the rod in mm.
_CUTTERS = ((400, 10, 16), (1200, 12, 20), (2500, 16, 24), (4500, 20, 28), (8000, 25, 35), (math.inf, 32, 40))

# The proportions of the `cavity` drive, which works.
_POPPET_OVER_SLEEVE = 2.0  # their springs' forces
_THROW = 0.3  # of the lift
_SHOULDER = 0.39  # the stem's share of the area between the seats
_SLEEVE_FIRST = 0.46  # the pressure that lifts the sleeve, over that which holds the poppet up by its stem
_SLOTS_AT = 0.06  # the share of p1 at which the slots pass the pump's flow
_SLOTS_OVER_SEAT = 0.5
_SLOTS_OVER_BLEED = 30


class Choices(NamedTuple):
    """Factors on the hand method's sizes."""

    first_seat: float = 1.0
    second_seat: float = 1.0
    lift: float = 1.0
    head: float = 1.0
    screw: float = 1.0  # a shorter preload needs a stiffer spring, which closes the valve sooner
    head_spring: float = 1.0
    stem: float = 1.0  # on its shoulder's area
    slots: float = 1.0
    bleed: float = 1.0
    throw: float = 1.0
    coil_preload: float = 1.0
    coil: float = 1.0  # on its stiffness, at the same seating force
    reserve: float = 1.0  # on the strength of the head's spring and the bellows


class Slotted(NamedTuple):
    """A slotted spring: the side of its square section, its mean radius and its count of rings."""

    section: float
    radius: float
    rings: int


class Coil(NamedTuple):
    wire: float
    diameter: float
    turns: float


@dataclass(frozen=True)
class Parts:
    """The dimensions and settings of a poppet drive, in SI."""

    pump: float
    drain_flow: float  # the drain is sized before the model corrects the pump
    first_seat: float
    second_seat: float
    lift: float
    stem: float
    slots: float
    bleed: float  # the hole's diameter
    poppet_spring: Slotted
    coil: Coil
    bellows: Convolutions
    bellows_preload: float
    head_spring: Slotted
    opening_pressure: float  # that the screw is set for
    start_pressure: float  # and the nut
    gap: float
    coil_preload: float


def _up(value: float, step: float = 0.5e-3) -> float:
    return round(math.ceil(value / step - 1e-9) * step, 9)


def cutter_for(cutting_force: float) -> tuple[float, float]:
    """The diameters of the cutter's round shank, and of the holder's rod that takes it."""
    return next((shank / 1e3, rod / 1e3) for most, shank, rod in _CUTTERS if cutting_force <= most)


def lands_for(inputs: DriveInput, first_seat: float, second_seat: float) -> tuple[float, float]:
    """With drawings, the lands shape the moving parts, so they are chosen before the model runs.

    They are a third wider than it mostly asks for at 800 MPa. The second must fit on the sleeve's lip.
    """
    softer = 800e6 / inputs.allowed.contact_stress
    first = min(softer * max(1.2e-3, 0.1 * first_seat), WIDEST_LAND * first_seat)
    second = min(softer * max(4e-4, 0.02 * second_seat), 1e-3)
    first, second = (
        max(math.floor(land / LAND_STEP + 1e-6) * LAND_STEP, NARROWEST_LAND) for land in (first, second)
    )
    return first, second


def size(sheet: Sheet, inputs: DriveInput, choices: Choices) -> Parts:
    """Size the parts by the hand method, scaled by `choices`, and write the work on the sheet."""
    given, let = sheet.given, sheet.let
    p1, stroke = given("requirement.opening_pressure", "p1"), given("requirement.stroke", "s")
    fastest, force = given("requirement.max_frequency", "ν"), given("requirement.cutting_force", "Fy")
    volume, kappa = given("requirement.chamber_volume", "W0"), given("oil.bulk_modulus", "κ")
    speed, cycle = given("allowed.oil_speed", "[V]"), given("guess.cycle_coefficient", "K")
    k4, preload = given("bellows.stiffness", "k4"), given("guess.head_preload", "y03′")

    p2 = let("p2", given("guess.closing_pressure", "α2") * p1, "MPa", tr("Closing pressure, as guessed"))
    share = smaller(larger(given("guess.start_pressure", "αc"), preload / (preload + stroke)), 0.8)
    pc = let("pc", share * p1, "MPa", tr("Pressure at which the cutter starts"))
    quick = given("rough.cutter_mass", "mc") * (2 * PI * 1.5 * fastest) ** 2
    least = let(
        "kmin", larger(quick, 3 * k4), "N/mm", tr("Least stiffness, for a head that resonates over 1.5·ν")
    )
    resisted = given("guess.force_margin", "Kf") * force + given("rough.friction", "R")
    needs = larger(least * stroke / (p1 - pc), resisted / (pc - p2), 4 * force / p1, _SMALLEST_BELLOWS)
    area = let("A3′", needs, "mm^2", tr("Least area for that stroke and that force"))
    # The cutter's whole stroke, and its friction both ways, must fit between p1 and the valve's real p2.
    span = max((p1 - p2 / choices.second_seat).value, 0.3 * p1.value)
    rubbing = inputs.requirement.cutting_force + 2 * inputs.rough.friction
    returning = (choices.head_spring * (least * stroke).value + rubbing) / span
    chosen = _up(math.sqrt(4 * max(area.value, returning) * choices.head / math.pi))
    mean = let("Dm", chosen, "mm", tr("Bellows' mean diameter, rounded up"))
    area = let("A3", PI * mean**2 / 4, "mm^2", trc("bellows", "Its effective area"))
    whole = let(
        "kh", larger((p1 - pc) * area / stroke, 2 * k4), "N/mm", tr("Head's stiffness, with the bellows")
    )
    stiffest = max((span * area.value - rubbing) / stroke.value, whole.value / 2)
    total, swing = min(whole.value * choices.head_spring, stiffest), _LONGEST_STROKE * stroke.value
    stretched = min(inputs.bellows.preload, stroke.value / 2)
    bellows, own = size_bellows(inputs, mean.value, stretched, swing, _BELLOWS_SHARE * total, choices.reserve)
    stiffness = max(total - max(own, k4.value), total / 4)
    held = (p1 * area - force).value - own * (stretched + stroke.value)
    seated = max(held - stiffness * stroke.value, 0)
    at_stop = seated + stiffness * OVERTRAVEL * stroke.value
    tube = (1 + DEPTH) * mean.value + 2 * inputs.rough.wall
    rod = cutter_for(force.value)[1] + _ROUND_THE_ROD
    head_spring = _slotted(
        inputs, stiffness, seated, seated + stiffness * swing, at_stop, choices.reserve, rod, tube
    )

    factor = given("guess.pump_margin", "K3") * cycle * fastest / given("guess.pump_efficiency", "η")
    pump = let("Q", factor * (p1 * volume / kappa + area * stroke), "L/min", tr("Pump's flow"))
    let(
        "Q′",
        factor * p1 * volume / kappa,
        "L/min",
        tr("The source's, which leaves out the cutter's swept volume"),
    )
    narrowest = let("d1′", sqrt(4 * pump / (PI * speed)), "mm", tr("Least first seat"))
    k2 = let(
        "k2′", 8 * PI**2 * given("rough.sleeve_mass", "m2") * fastest**2, "N/mm", tr("Least coil spring")
    )
    seating = k2 * given("guess.sleeve_preload", "y02")
    outweighing = sqrt(4 * _POPPET_OVER_SLEEVE * seating / (PI * p1))
    strong = let("d1″", outweighing, "mm", tr("First seat whose spring outweighs the sleeve's"))
    chosen = max(narrowest.value, strong.value, _SMALLEST_SEAT) * choices.first_seat
    d1 = let("d1", _up(max(chosen, 3e-3)), "mm", tr("First seat, rounded up, and 3 mm or more"))
    y01 = let("y01′", inputs.guess.poppet_preload * choices.screw, "mm", tr("Screw's preload, as guessed"))
    seat = d1 * sqrt((1 + 1 / _POPPET_OVER_SLEEVE) * p1 / p2)
    # A higher lift slows the oil as a wider second seat does, but that seat would lower p2 and hang open.
    wide = let("hv′", pump / ((cycle - 1) * PI * seat * speed), "mm", tr("Least lift, for the oil's speed"))
    chosen = max(inputs.guess.lift, wide.value / choices.second_seat) * choices.lift
    hv = let("hv", _up(chosen, 5e-5), "mm", tr("Lift, or the guess if more"))
    k1 = let("k1′", p1 * PI * d1**2 / (4 * y01), "N/mm", tr("Poppet spring's stiffness"))
    closing = k1 * (y01 + hv) + seating
    by_pressure = let("d2′", sqrt(4 * closing / (PI * p2)), "mm", tr("Second seat, for p2"))
    by_speed = let(
        "d2″", pump / ((cycle - 1) * PI * hv * speed), "mm", tr("Least second seat, for the oil's speed")
    )
    land = lands_for(inputs, d1.value, by_pressure.value)[0]
    thinnest = d1.value + 2 * land + _OVER_THE_LAND if inputs.drawn else 0.0  # stem
    chosen = max(by_pressure.value * choices.second_seat, by_speed.value, 0.01, 1.3 * d1.value)
    chosen = max(chosen, thinnest + _UNDER_THE_SEAT)
    d2 = let("d2", _up(chosen), "mm", tr("Second seat, rounded up, and 10 mm or more"))
    lifted = (k1 * (y01 + hv)).value
    room = (thinnest, d2.value - _UNDER_THE_SEAT if inputs.drawn else math.inf)
    stem = _stem(sheet, d1, d2, seating, choices.stem, room)
    poppet_spring = _slotted(inputs, k1.value, (k1 * y01).value, lifted, lifted, 1.03, stem + _ROUND_THE_STEM)
    seated = seating.value * choices.coil_preload
    coil = _coil(inputs, k2.value * choices.coil, seated, (1 + _THROW) * hv.value, stem)
    slots, bleed = _outlets(sheet, pump, d1, hv, choices)
    return Parts(
        pump.value,
        pump.value,
        d1.value,
        d2.value,
        hv.value,
        stem,
        slots,
        bleed,
        poppet_spring,
        coil,
        bellows,
        stretched,
        head_spring,
        p1.value,
        pc.value,
        gap=_up(max(_THROW * hv.value * choices.throw, _SHORTEST_THROW), 1e-5),
        coil_preload=_up(seated / springs.coil_stiffness(inputs.steel.shear_modulus, *coil), 1e-4),
    )


def _stem(sheet: Sheet, d1: Term, d2: Term, seating: Term, factor: float, room: tuple[float, float]) -> float:
    """Too thin a stem lets the poppet chatter. Too thick a one holds it up while the sleeve shuts."""
    holding = _SLEEVE_FIRST * sheet.given("requirement.opening_pressure", "p1") * PI * d1**2 / 4
    similar = sheet.let(
        "ds′",
        sqrt(d1**2 + _SHOULDER * (d2**2 - d1**2)),
        "mm",
        tr("Stem, in proportion to the cavity drive's"),
    )
    widest = sheet.let(
        "ds″",
        d2 * sqrt(holding / (holding + seating)),
        "mm",
        tr("Widest stem that leaves the sleeve its area"),
    )
    annulus = d2.value**2 - d1.value**2
    shoulder = max(min(similar.value, widest.value) ** 2 - d1.value**2, 0.1 * annulus) * factor
    chosen = max(min(math.sqrt(d1.value**2 + shoulder), room[1]), room[0])
    return sheet.let("ds", _up(chosen, 1e-4), "mm", tr("Stem, rounded up")).value


def _outlets(sheet: Sheet, pump: Term, d1: Term, lift: Term, choices: Choices) -> tuple[float, float]:
    """The slots' area and the bleed's diameter."""
    given, let = sheet.given, sheet.let
    p1, density = given("requirement.opening_pressure", "p1"), given("oil.density", "ρ")
    jet = let(
        "vj", Poppet.discharge_coefficient * sqrt(2 * p1 / density), "m/s", tr("Flow for each area, at p1")
    )
    by_flow = let("as′", pump / (jet * sqrt(_SLOTS_AT)), "mm^2", tr("Slots that pass the pump's flow"))
    widest = _SLOTS_OVER_SEAT * PI * d1 * lift / sqrt(2)
    by_seat = let("as″", widest, "mm^2", tr("Widest that keep the cavity's pressure up"))
    chosen = min(max(by_flow.value, _SMALLEST_SLOTS), by_seat.value) * choices.slots
    slots = let("as", _up(chosen, 1e-7), "mm^2", tr("Slots, rounded up"))
    slowest = pump * given("requirement.min_frequency", "νmin") / given("requirement.max_frequency", "ν")
    overcome = smaller(slowest / jet, slots / _SLOTS_OVER_BLEED)
    bleed = let("ab′", overcome, "mm^2", tr("Bleed that the lowest flow overcomes"))
    drill = max(_up(math.sqrt(4 * bleed.value * choices.bleed / math.pi), 5e-5), _SMALLEST_DRILL)
    return slots.value, let("db", drill, "mm", tr("Its drill, rounded up, and 0.3 mm or more")).value


def _thinnest(fits: Callable[[float], bool]) -> float:
    """The first of 0.5, 0.6, 0.7 mm and so on that does, by bisection. What fits, fits when thicker."""
    low, high = 4, 4096
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if fits(middle * _SECTION_STEP) else (middle, high)
    return round(high * _SECTION_STEP, 9)


def _slotted(
    inputs: DriveInput,
    stiffness: float,
    lowest: float,
    highest: float,
    at_stop: float,
    reserve: float,
    least_bore: float,
    around: float = 0.0,
) -> Slotted:
    """For a force that swings from `lowest` to `highest`. The thinnest that lasts is lightest, and surges highest.

    It goes round the diameter `around`, if it can with half of the allowed rings. With drawings, it must have
    the `least_bore`.
    """
    steel, allowed = inputs.steel, inputs.allowed
    elastic = YIELD_OVER_TENSILE * steel.strength / allowed.fatigue_safety

    def strong(a: float, radius: float) -> bool:
        notch, tension = springs.notch_factor(a, radius), springs.tension_factor(a, radius)
        lasting = notch * usage(inputs, lowest, highest, steel.endurance, steel.strength, tension / notch)
        static = at_stop / (_UTILISATION * min(allowed.stress, elastic / notch))
        return springs.ring_stress(max(reserve * lasting, static), a, radius) <= 1

    def with_rings(rings: int, tightest: float = 0.0) -> Slotted:
        def radius(a: float) -> float:
            return _up(springs.slotted_radius(steel.modulus, a, rings, stiffness), 1e-4)

        def fits(a: float) -> bool:
            mean = radius(a)
            if inputs.drawn and 2 * mean - a < least_bore:
                return False
            # A tighter ring is never taken, but its notch factor must not mislead the bisection.
            bears = strong(a, max(mean, springs.TIGHTEST_RING * a))
            return a > allowed.section - 1e-9 and mean >= tightest * a and bears

        a = _thinnest(fits)
        return Slotted(a, radius(a), rings)

    # Fewer rings make a wider spring.
    most = int(allowed.rings)
    open_enough: list[Slotted] = []
    for spring in map(with_rings, range(most, _FEWEST_RINGS - 1, -1)):
        if open_enough and spring.rings < most / 2:
            break
        if spring.radius >= springs.TIGHTEST_RING * spring.section:
            if 2 * spring.radius - spring.section >= around:
                return spring
            open_enough.append(spring)
    return open_enough[0] if open_enough else with_rings(_FEWEST_RINGS, springs.TIGHTEST_RING)


def _coil(inputs: DriveInput, stiffness: float, seated: float, travel: float, stem: float) -> Coil:
    """The thinnest that goes round the stem, is at least that stiff, and lasts."""
    steel, (tightest, widest) = inputs.steel, _COIL_INDICES

    def wound(wire: float) -> Coil:
        return Coil(wire, _up(max(stem + wire + 1e-3, tightest * wire), 1e-4), _TURNS)

    def fits(wire: float) -> bool:
        coil = wound(wire)
        own, index = springs.coil_stiffness(steel.shear_modulus, *coil), coil.diameter / wire
        low, high = (
            springs.coil_stress(force, wire, coil.diameter, springs.wahl_factor(index))
            for force in (seated, seated + own * travel)
        )
        lasts = usage(inputs, low, high, steel.shear_endurance, SHEAR_OVER_TENSILE * steel.strength) <= 1
        surge = springs.surge_frequency(*map(term, (steel.shear_modulus, steel.density, *coil))).value
        quick = index <= tightest * 1.05 or surge >= _COIL_SURGE * inputs.requirement.max_frequency
        return (
            quick and own >= stiffness and index <= widest and lasts and high <= inputs.allowed.shear_stress
        )

    return wound(_thinnest(fits))
