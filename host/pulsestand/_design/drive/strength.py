"""Whether the springs, the bellows and the seats bear the cycle that the model finds, for the required life."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pulsesim.cycle.steady_state import settled
from pulsesim.drive import Drive
from pulsesim.drive.scheme import POPPET
from pulsesim.drive.schemes.single_stage import SLEEVE
from pulsesim.parts.kinds import FRAME, Stop
from pulsesim.solvers.cavity.model import Cavity
from pulsesim.solvers.cavity.network import P, X
from pulsesim.wording import joined, tr, trc

from .. import springs
from ..sheet import Sheet
from ..terms import PI, Term, amount, larger, sqrt
from . import bellows
from .checks import HEAD_SPRING, POPPET_SPRING, Device, SlottedTerms, check_slot_end
from .fatigue import SHEAR_OVER_TENSILE, Fatigue, usage
from .inputs import DriveInput
from .sizing import LAND_STEP, NARROWEST_LAND, OVERTRAVEL, WIDEST_LAND
from .stand import TRIP

_ROWS = 1024  # in a cycle
_CLEARANCE = 1.1  # of a surge, over a harmonic
_BUCKLING_SAFETY, _SQUIRM_SAFETY = 2, 4
_SWELLING = 0.96  # a compressed spring's outer diameter, over its guide's bore
_LAND_DEPTH = 4  # of the steel that gives under a land, both sides together, over the land's width

_SPRINGS = tr(
    "Each swing is the worst of the drawing's cycles: at both ends of the range, where the stroke is "
    "longest, and at any corners. Every cycle of the life counts as that one. A spring's stress "
    "includes its notch or its curvature, so the safety factor S is for the tolerances and the "
    "surface alone. A slotted spring's swing is that of its peak, which is a compression at a slot's "
    "end. Its mean is that of its highest tension. The two lie apart, so taking them together errs on "
    "the safe side. Buckling is by the critical deflection of a coil spring with hinged ends, as in "
    "RoyMech's page on the stability of springs. We take it for the slotted springs too, with a "
    "safety factor of 2. A spring's first surge, between two plates, is that of a uniform bar. It "
    "must lie 10 % over the last harmonic of that spring's own motion that reaches allowed.harmonic "
    "of its swing. The handbooks' rule of 13 times the frequency knows no motion."
)
_SEATS = tr(
    "A closing valve's energy goes into the strain of the steel under its land, as for a bar that is "
    "stopped (D. Grieve, Stresses in valve stem due to valve bounce, 2007). We take that steel as "
    "four widths deep, and leave out the oil's cushion. The model's seats are sharp, so a land may be "
    "at most 15 % of its seat's diameter."
)


class _Seat(NamedTuple):
    """The keys of its land and its valve, and its texts."""

    key: str
    valve: str
    speed: str
    land: str
    check: str


_FIRST_SEAT = _Seat(
    "first_land_mm",
    "poppet",
    tr("Speed at which the poppet closes"),
    tr("First seat's land, seen along the axis"),
    tr("the first seat's contact stress"),
)
_SECOND_SEAT = _Seat(
    "second_land_mm",
    "sleeve",
    tr("Speed at which the sleeve closes"),
    tr("Second seat's land, seen along the axis"),
    tr("the second seat's contact stress"),
)


class Swing(NamedTuple):
    """How one part moves."""

    low: float
    high: float
    harmonic: float  # Hz, of the last that counts
    landing: float  # m/s, on its seat


class Motion(NamedTuple):
    """The extremes of a settled cycle."""

    poppet: Swing
    sleeve: Swing
    head: Swing
    pressure: Swing
    nut: float


def measure(drive: Drive, flow: float, threshold: float) -> Motion | None:
    """None without regular pulses. A harmonic counts from the share `threshold` of its part's swing."""
    cycle, hydraulics = settled(drive, flow)
    if cycle.regime != "regular" or not (frequency := cycle.frequency) or not isinstance(hydraulics, Cavity):
        return None
    hydraulics.take_impacts()
    hydraulics.feed(flow, 1 / frequency / _ROWS, 2 * _ROWS)
    stops = ((part.behind, part.ahead) for part in drive.scheme.parts() if isinstance(part, Stop))
    impacts = dict(zip(stops, hydraulics.take_impacts(), strict=True))

    def swing(kind: int, name: str) -> Swing:
        values = hydraulics.states[:, hydraulics.column(kind, name)]
        amplitudes = 2 * abs(np.fft.rfft(values[-_ROWS:])[1:]) / _ROWS
        last = np.flatnonzero(amplitudes >= threshold * np.ptp(values)).max(initial=0) + 1
        return Swing(
            float(values.min()), float(values.max()), int(last) * frequency, impacts.get((FRAME, name), 0)
        )

    scheme = drive.scheme
    return Motion(
        swing(X, POPPET),
        swing(X, SLEEVE),
        swing(X, scheme.measured),
        swing(P, scheme.fed),
        drive.head.preload,
    )


def _widest(swings: Iterable[Swing]) -> Swing:
    lows, *others = zip(*swings, strict=True)
    return Swing(min(lows), *map(max, others))


def check_strength(
    sheet: Sheet, inputs: DriveInput, device: Device, motions: Sequence[Motion], life_is_advice: bool = False
) -> None:
    """Add the checks of fatigue, buckling, surge, the bellows and the seats."""
    sheet.heading(tr("Strength, in the model's cycle"))
    sheet.note(_SPRINGS)
    fatigue, terms = Fatigue.on(sheet, life_is_advice), device.terms
    sheet.facts["guided"] = []
    poppet, sleeve, head, pressure = map(_widest, zip(*(each[:4] for each in motions), strict=True))
    # A tighter nut raises the mean stress but shortens the swing, so the two must come from one cycle.
    steel, spring = inputs.steel, device.head_spring
    metal = steel.endurance, steel.strength, (spring.tension / spring.notch).value
    hardest = max(
        motions,
        key=lambda each: usage(inputs, each.nut + each.head.low, each.nut + each.head.high, *metal),
    )
    _slotted(fatigue, POPPET_SPRING, device.poppet_spring, terms["poppet.preload"], poppet)
    _coil(fatigue, device, sleeve)
    _slotted(
        fatigue,
        HEAD_SPRING,
        device.head_spring,
        Term.named("y03", hardest.nut, "mm"),
        hardest.head._replace(harmonic=head.harmonic),
    )
    if (tightest := max(each.nut for each in motions)) > terms["head.preload"].value * 1.001:
        nut = sheet.let("y03max", tightest, "mm", tr("The nut's tightest preload"), "tightest_nut_mm")
        force = spring.stiffness * (nut + sheet.given("requirement.min_stroke", "smin") * OVERTRAVEL)
        stress = sheet.let("σt", spring.stress(force), "MPa", tr("Stress with it"))
        remedy = tr("Raise requirement.min_stroke or allowed.stress.")
        sheet.check_limit(
            tr("the head spring's stress at the shortest stroke"), stress, "allowed.stress", "[σ]", remedy
        )
        check_slot_end(sheet, spring, stress, tr("the head spring's stress at a slot's end, at that stroke"))
    _bellows(fatigue, device, head, pressure)
    sheet.heading(tr("Strength: the seats"))
    sheet.note(_SEATS)
    first, second = device.construction.sizes.lands if device.construction else (0.0, 0.0)
    _seat(sheet, _FIRST_SEAT, terms, poppet, first * 1e-3)
    _seat(sheet, _SECOND_SEAT, terms, sleeve, second * 1e-3)
    weakest = min(fatigue.lives, key=fatigue.lives.__getitem__)
    life = min(fatigue.lives[weakest], fatigue.longest.value)
    sheet.let("Tmin", life, "h", tr("Life of the {part}, which is weakest", part=weakest), "life_h")


def _ends(sheet: Sheet, preload: Term, swing: Swing) -> tuple[Term, Term]:
    """A spring's least and most deflection."""
    low = sheet.let("xlo", swing.low, "mm", trc("spring or bellows", "Least travel"))
    return preload + low, preload + sheet.let(
        "xhi", swing.high, "mm", trc("spring or bellows", "Most travel")
    )


def _slotted(fatigue: Fatigue, part: str, spring: SlottedTerms, preload: Term, swing: Swing) -> None:
    sheet = fatigue.sheet
    given, let = sheet.given, sheet.let
    sheet.heading(tr("Strength: the {part}", part=part))
    least, most = _ends(sheet, preload, swing)
    low, high = (
        let(symbol, spring.notch * spring.stress(spring.stiffness * end), "MPa", meaning)
        for symbol, end, meaning in (
            ("σlo", least, tr("Least stress, at a slot's end")),
            ("σhi", most, tr("Most stress, at a slot's end")),
        )
    )
    metal = given("steel.endurance", "σe"), given("steel.strength", "σu")
    fatigue.check(part, low, high, *metal, "steel.endurance", spring.tension / spring.notch)
    length = spring.length - 2 * springs.END_RING * spring.section
    _buckling(sheet, part, most, length, 2 * spring.radius, spring.section)
    working = springs.working_mass(given("steel.density", "ρs"), spring.section, spring.radius, spring.rings)
    working = let("mw", working, "g", tr("Its mass without the end rings"))
    _surge(sheet, part, sqrt(spring.stiffness / working) / 2, swing)


def _coil(fatigue: Fatigue, device: Device, swing: Swing) -> None:
    sheet, part, (wire, diameter, turns) = fatigue.sheet, tr("coil spring"), device.coil
    given, let, stiffness = sheet.given, sheet.let, device.terms["sleeve.stiffness"]
    sheet.heading(tr("Strength: the {part}, in shear", part=part))
    least, most = _ends(sheet, device.terms["sleeve.preload"], swing)
    wahl = Term.named("Kw", springs.wahl_factor(diameter / wire).value)
    low, high = (
        let(symbol, springs.coil_stress(stiffness * end, wire, diameter, wahl), "MPa", meaning)
        for symbol, end, meaning in (("σlo", least, tr("Least stress")), ("σhi", most, tr("Most stress")))
    )
    strength = SHEAR_OVER_TENSILE * given("steel.strength", "σu")
    fatigue.check(part, low, high, given("steel.shear_endurance", "τe"), strength, "steel.shear_endurance")
    free = let(
        "L2", (turns + 2) * wire + 1.25 * most, "mm", tr("Its free length, with room before it is solid")
    )
    _buckling(sheet, part, most, free, diameter, wire)
    steel = given("steel.shear_modulus", "G"), given("steel.density", "ρs")
    _surge(sheet, part, springs.surge_frequency(*steel, wire, diameter, turns), swing)


def _buckling(sheet: Sheet, part: str, deflection: Term, length: Term, diameter: Term, section: Term) -> None:
    moduli = sheet.given("steel.modulus", "E"), sheet.given("steel.shear_modulus", "G")
    slenderness = sheet.let("λ", length / diameter, "", tr("Its working length over its diameter"))
    stable = sheet.let("λ0", springs.stable_slenderness(*moduli), "", tr("Up to this it never buckles"))
    if slenderness.value <= stable.value:
        sheet.check(tr("buckling of the {part}", part=part), slenderness, "≤", stable, "", "")
        return
    critical = length * springs.buckling_share(*moduli, stable / slenderness)
    allowed = sheet.let("ycr", critical, "mm", tr("Deflection at which it buckles")) / _BUCKLING_SAFETY
    if deflection.value <= allowed.value:
        sheet.check(tr("buckling of the {part}", part=part), deflection, "≤", allowed, "mm", "")
        return
    bore = math.ceil((diameter + section).value / _SWELLING / LAND_STEP) * LAND_STEP
    guide = sheet.let("Dgd", bore, "mm", tr("Bore of the guide that it therefore needs"))
    sheet.check(
        tr("buckling of the {part}, in its guide", part=part),
        diameter + section,
        "≤",
        _SWELLING * guide,
        "mm",
        "",
    )
    _guide(
        sheet,
        part,
        tr("The {part} would buckle. Guide it in a bore of {bore}.", part=part, bore=amount(bore, "mm")),
    )


def _guide(sheet: Sheet, part: str, advice: str) -> None:
    sheet.facts["guided"].append(part)
    sheet.note(advice, True)


def _surge(sheet: Sheet, part: str, frequency: Term, swing: Swing, advisory: bool = False) -> None:
    surge = sheet.let("νs", frequency, "Hz", trc("spring or bellows", "Its first surge"))
    sheet.let(
        "νs/ν", surge / sheet.given("requirement.max_frequency", "ν"), "", tr("Over the highest frequency")
    )
    harmonic = sheet.let("νh", swing.harmonic, "Hz", tr("Last harmonic of its motion that counts"))
    remedy = tr(
        "Lower requirement.max_frequency or .stroke, or take a stronger metal, which makes it lighter."
    )
    sheet.check(
        tr("surge of the {part}", part=part), surge, "≥", _CLEARANCE * harmonic, "Hz", remedy, advisory
    )


def _bellows(fatigue: Fatigue, device: Device, head: Swing, pressure: Swing) -> None:
    sheet, part, wall, terms = fatigue.sheet, tr("bellows"), device.wall, device.terms
    given, let, preload = sheet.given, sheet.let, terms["bellows.preload"]
    sheet.heading(tr("Strength: the bellows"))
    sheet.note(bellows.SOURCE)
    megapascal, millimetre = Term.named("(1 MPa)", 1e6, "MPa"), Term.named("(1 mm)", 1e-3, "mm")
    by_pressure = let("Sp", wall.pressure_stress(megapascal), "MPa", tr("S3 + S4, for 1 MPa"))
    by_travel = let(
        "Sx", wall.travel_stress(millimetre / device.convolutions), "MPa", tr("S5 + S6, for 1 mm")
    )

    def stress(pressure: Term, stretch: Term) -> Term:
        return by_pressure * pressure / megapascal + by_travel * stretch / millimetre

    trip = TRIP * given("requirement.opening_pressure", "p1")
    full = let(
        "σb", stress(trip, preload + terms["head.travel"]), "MPa", tr("At the trip's pressure and the stop")
    )
    remedy = tr("Lower requirement.opening_pressure or .stroke, or raise bellows.plies or .yield_strength.")
    sheet.check_limit(
        tr("the bellows at full pressure and stroke"), full, "bellows.yield_strength", "σy", remedy
    )
    least, most = _ends(sheet, preload, head)
    low = let(
        "σlo", stress(let("plo", pressure.low, "MPa", tr("Least pressure")), least), "MPa", tr("Least stress")
    )
    high = let(
        "σhi", stress(let("phi", pressure.high, "MPa", tr("Most pressure")), most), "MPa", tr("Most stress")
    )
    metal = given("bellows.endurance", "σeb"), given("bellows.strength", "σub")
    fatigue.check(part, low, high, *metal, tr("bellows.plies or .endurance"))
    stiffness = wall.stiffness / device.convolutions
    squirm = let(
        "psq", 2 * PI * stiffness / device.bellows_length, "MPa", tr("Pressure at which it bows, by Euler")
    )
    if squirm.value < _SQUIRM_SAFETY * trip.value:
        remedy = (
            tr("The tool holder guides it.")
            if device.construction
            else tr("Guide it, or let the oil press on its outside.")
        )
        _guide(sheet, part, joined([tr("The bellows could bow under its pressure."), remedy]))
    # The oil between its convolutions damps it, by an amount that we do not know.
    _surge(sheet, part, sqrt(terms["bellows.stiffness"] / device.bellows_mass) / 2, head, advisory=True)


def _seat(sheet: Sheet, seat: _Seat, terms: dict[str, Term], swing: Swing, drawn: float) -> None:
    """The land is sized for the load, unless one is `drawn` already."""
    let, valve, allowed = sheet.let, seat.valve, sheet.given("allowed.contact_stress", "[σc]")
    diameter, seating = terms[f"{valve}.diameter"], terms[f"{valve}.stiffness"] * terms[f"{valve}.preload"]
    speed = let("vc", swing.landing, "m/s", seat.speed)
    blow = speed * sqrt(
        terms[f"{valve}.mass"] * sheet.given("steel.modulus", "E") / (_LAND_DEPTH * PI * diameter)
    )
    load = let("qc", seating / (PI * diameter) + blow, "N/mm", tr("Load on each mm of its rim"))
    least = larger(load / allowed, NARROWEST_LAND).value
    steps = min(math.ceil(least / LAND_STEP - 1e-9), math.floor(WIDEST_LAND * diameter.value / LAND_STEP))
    land = let("b", drawn or steps * LAND_STEP, "mm", seat.land, seat.key)
    stress = let("σc", load / land, "MPa", tr("Its contact stress"))
    remedy = tr(
        "Lower {key} or guess.lift, or take harder seats and raise allowed.contact_stress.",
        key=f"rough.{valve}_mass",
    )
    sheet.check_limit(seat.check, stress, "allowed.contact_stress", "[σc]", remedy)
