"""The drain line, and the vessel that takes each pulse so that the line carries a steady flow."""

from dataclasses import replace

from pulsesim.wording import tr

from ..sheet import Sheet
from ..terms import PI, Term, larger, sqrt
from .inputs import DriveInput

_BORES = (6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125, 160, 200)  # mm
_SPEED = Term.named("[Vd]", 2.5, "m/s")
_BACK_PRESSURE = 0.01  # of p1, by friction in the coldest oil
_SWING = Term.named("[Δp]", 0.02e6, "MPa")  # small beside the atmosphere, so that air is a linear spring
_BELOW_THE_PULSES = 0.5  # its natural frequency, over their lowest
_ATMOSPHERE, _ADIABATIC = Term.named("pa", 101325, "MPa"), 1.4
_LARGEST_VESSEL = 1e-7  # m³/Pa, that a drive file may hold


def size_drain(sheet: Sheet, inputs: DriveInput, flow: Term) -> dict[str, Term]:
    """The drive's keys of a drain for that flow, or of the one that was given."""
    given, let, wanted = sheet.given, sheet.let, inputs.drain
    tank = given("drain.tank_pressure", "pt")
    if not wanted.length:
        sheet.note(tr("There is no drain line: the valve must empty right into the tank."), True)
        sheet.facts |= {"drain_length_m": 0.0, "drain_bore_mm": None}
        sheet.facts |= {"drain_compliance_cm3_per_mpa": None, "drain_air_cm3": None}
        return {"drain.tank_pressure": tank}
    density, p1 = given("oil.density", "ρ"), given("requirement.opening_pressure", "p1")
    length = let("ld", given("drain.length", "ld"), "m", tr("Drain line's length"), "drain_length_m")
    coldest = replace(inputs.oil, temperature=min(inputs.tolerance.cold_oil, inputs.oil.temperature))
    viscosity = let("νc", coldest.warm_viscosity, "mm^2/s", tr("Viscosity of the coldest oil"))
    by_speed = sqrt(4 * flow / (PI * _SPEED))
    by_friction = sqrt(sqrt(128 * viscosity * density * length * flow / (PI * _BACK_PRESSURE * p1)))
    least = let("dd′", larger(by_speed, by_friction), "mm", tr("Least bore, for its speed and its friction"))
    chosen = wanted.bore or next((each for each in _BORES if each >= least.value * 1e3), _BORES[-1]) / 1e3
    bore = let("dd", chosen, "mm", tr("Drain line's bore"), "drain_bore_mm")
    inertance = 4 * density * length / (PI * bore**2)
    by_swing = flow / (given("requirement.max_frequency", "ν") * _SWING)
    slowest = 2 * PI * _BELOW_THE_PULSES * given("requirement.min_frequency", "νmin")
    least = let(
        "Cd′",
        larger(by_swing, 1 / (inertance * slowest**2)),
        "cm^3/MPa",
        tr("Least vessel that takes a pulse, and rings under half of the lowest frequency"),
    )
    chosen = wanted.compliance or min(float(f"{1.05 * least.value:.2g}"), _LARGEST_VESSEL)
    vessel = let("Cd", chosen, "cm^3/MPa", tr("Vessel at the valve's outlet"), "drain_compliance_cm3_per_mpa")
    let("Va", _ADIABATIC * (_ATMOSPHERE + tank) * vessel, "cm^3", tr("Air in that vessel"), "drain_air_cm3")
    let(
        "νd",
        1 / (2 * PI * sqrt(inertance * vessel)),
        "Hz",
        tr("Natural frequency of the vessel and the line"),
    )
    return {
        "drain.length": length,
        "drain.bore": bore,
        "drain.compliance": vessel,
        "drain.tank_pressure": tank,
    }
