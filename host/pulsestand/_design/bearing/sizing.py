"""The three bearings' areas, pressures, flows and stiffness, and the backlash take-up."""

from typing import NamedTuple

from pulsesim.wording import capitalized, tr

from ..sheet import Sheet
from ..terms import PI, Term, sin, tan, term
from . import lands
from .inputs import BEARINGS


class Sized(NamedTuple):
    """One side of an axis of a bearing: a pocket, or all those on one side of the thrust ring."""

    area: float
    pressure: float
    pump_pressure: float
    resistance: float
    follows: float  # the lands' mean change of gap, for each metre that the shaft moves
    land: float
    perimeter: float
    stiffness: float  # of the axis
    flow: float  # of the whole bearing


class TakeUp(NamedTuple):
    """At a torque: the pressures on the two backlash cylinders, and the axial force that they put on the spindle."""

    torque: float
    wheel_pressure: float
    worm_pressure: float
    axial_force: float


def load_and_levers(sheet: Sheet) -> tuple[Term, Term, Term]:
    """The radial load, its overhang, and the span between the bearings."""
    given = sheet.given
    return given("spindle.load", "P"), given("spindle.overhang", "a"), given("spindle.span", "L")


def size_bearings(sheet: Sheet) -> dict[str, Sized]:
    """Size the front, rear and thrust bearings from the sheet's inputs, and write the work on it."""
    given, let = sheet.given, sheet.let
    load, overhang, span = load_and_levers(sheet)
    reactions = {"front": load * (overhang + span) / span, "rear": load * overhang / span}
    sized = {}
    for name, reaction in reactions.items():
        which = capitalized(BEARINGS[name])
        sheet.heading(tr("{bearing} bearing", bearing=which))
        own, angle, land = given(f"{name}.load", "F"), given(f"{name}.angle", "φ"), given(f"{name}.land", "b")
        force = let(
            "F", own if own.value else reaction, "kN", tr("{bearing} load", bearing=which), f"{name}_load_kn"
        )
        area = given(f"{name}.diameter", "D") * sin(angle / 2) * (given(f"{name}.pocket_length", "l0") + land)
        follows = let(
            "γ", sin(angle / 2) / (angle / 2), "", tr("Lands' mean change of gap, over the shaft's travel")
        )
        sized[name] = _hydraulics(sheet, name, force, area, land, follows, term(4), term(1))

    sheet.heading(tr("{bearing} bearing", bearing=capitalized(BEARINGS["thrust"])))
    width = given("thrust.pocket_width", "b1")
    land = given("thrust.land", "b")
    each = given("thrust.pockets", "i")
    ring = PI * (given("thrust.outer_radius", "r4") ** 2 - given("thrust.inner_radius", "r1") ** 2)
    force = let("F", given("thrust.load", "Fa") / each, "kN", tr("Load on each pocket of a side"))
    area = ring * width / ((width + land) * each)
    sized["thrust"] = _hydraulics(sheet, "thrust", force, area, land, term(1), 2 * each, each)
    return sized


def _hydraulics(
    sheet: Sheet,
    name: str,
    force: Term,
    formula: Term,
    land: Term,
    follows: Term,
    pockets: Term,
    abreast: Term,
) -> Sized:
    given, let, which = sheet.given, sheet.let, capitalized(BEARINGS[name])
    gap, ratio = given("spindle.gap", "h"), given("spindle.pressure_ratio", "mp")
    area = let(
        "A", formula, "mm^2", tr("{bearing} pocket's effective area", bearing=which), f"{name}_area_mm2"
    )
    pressure = let(
        "p", force / area, "MPa", tr("{bearing} pocket's pressure", bearing=which), f"{name}_pressure_mpa"
    )
    pump = let(
        "ps", pressure / ratio, "MPa", tr("{bearing} pump's pressure", bearing=which), f"{name}_pump_mpa"
    )
    perimeter = lands.perimeter(sheet, name)
    slit = 12 * given("spindle.viscosity", "η") * land / (gap**3 * perimeter)
    resistance = let(
        "R",
        slit,
        "Pa*s/m^3",
        tr("{bearing} pocket's resistance", bearing=which),
        f"{name}_resistance_pa_s_per_m3",
    )
    throttle = resistance * (1 - ratio) / ratio
    let(
        "Rt",
        throttle,
        "Pa*s/m^3",
        tr("{bearing} throttle's resistance", bearing=which),
        f"{name}_throttle_pa_s_per_m3",
    )
    flow = let(
        "Q", pockets * pressure / resistance, "L/min", tr("{bearing} flow", bearing=which), f"{name}_flow_lpm"
    )
    efficiency = given("spindle.pump_efficiency", "ηp")
    let("N", pump * flow / efficiency, "W", tr("{bearing} pump's power", bearing=which), f"{name}_power_w")
    centred = 6 * (1 - ratio) * follows * abreast * force / gap
    stiffness = let(
        "k", centred, "N/um", tr("{bearing} stiffness, centred", bearing=which), f"{name}_stiffness_n_per_um"
    )
    count = abreast.value
    return Sized(
        count * area.value,
        pressure.value,
        pump.value,
        resistance.value / count,
        follows.value,
        land.value,
        count * perimeter.value,
        stiffness.value,
        flow.value,
    )


def size_take_up(sheet: Sheet) -> TakeUp:
    """Size the backlash cylinders from the sheet's inputs, and write the work on it."""
    given, let = sheet.given, sheet.let
    sheet.heading(tr("Backlash take-up"))
    sheet.note(
        tr(
            "Both cylinders of the positioning drive press in proportion to the torque in milling, and are "
            "off for turning."
        )
    )
    torque = given("backlash.torque", "T")
    module = given("backlash.module", "m")
    teeth = given("backlash.wheel_teeth", "z")
    efficiency = given("backlash.efficiency", "ηc")
    tangential = let("Ft", 2 * torque / (module * teeth), "N", tr("Force on the wheel"), "wheel_force_n")
    helix = given("backlash.helix", "β")
    axial = let("Fx", tangential * tan(helix), "N", tr("Axial force of its helix"), "wheel_axial_force_n")
    piston = PI * given("backlash.wheel_piston", "d1") ** 2 / 4
    wheel = let(
        "p1", axial / (piston * efficiency), "MPa", tr("Pressure on the wheel's piston"), "wheel_pressure_mpa"
    )
    per_torque = 2 * tan(helix) / (module * teeth * piston * efficiency)
    let("k3", per_torque, "MPa/(kN*m)", tr("Wheel's pressure over the torque"), "wheel_mpa_per_kn_m")
    pinion_teeth = given("backlash.pinion_teeth", "zp")
    geared = torque * pinion_teeth / teeth
    worm_teeth = given("backlash.worm_teeth", "zw")
    force = let("Fw", 2 * geared / (module * worm_teeth), "N", tr("Force on the worm"), "worm_force_n")
    piston = PI * given("backlash.worm_piston", "d2") ** 2 / 4
    worm = let(
        "p2", force / (piston * efficiency), "MPa", tr("Pressure on the worm's piston"), "worm_pressure_mpa"
    )
    per_torque = 2 * pinion_teeth / (teeth * module * worm_teeth * piston * efficiency)
    let("k4", per_torque, "MPa/(kN*m)", tr("Worm's pressure over the torque"), "worm_mpa_per_kn_m")
    return TakeUp(torque.value, wheel.value, worm.value, axial.value)
