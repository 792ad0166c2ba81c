"""`design bearing`: the spindle's three bearings, its bending on them, and one journal in detail."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pulsesim.wording import capitalized, tr

from ..._basics.arguments import plain_arguments
from ..._basics.language import localized
from ..._inputs.descriptions import Overrides
from ..._inputs.toml import FilePath
from ..sheet import Design, Sheet
from .beam import Bending, bend
from .files import read_bearings
from .inputs import BEARINGS, BearingInput
from .journal import JournalState, examine_journal
from .lands import doubts_on_lands
from .sizing import Sized, load_and_levers, size_bearings, size_take_up

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TRAVEL = 0.5  # of the gap; further on, the stiffness falls off


@dataclass(frozen=True, eq=False)
class BearingDesign(Design):
    """The three bearings' sizes, the spindle's bending, and one journal in its ideal and real shape, in SI.

    The first four dictionaries have the keys front, rear and thrust. `moments` and `tilting_stiffnesses` have the
    keys ideal and real. A shape that touches the bush is None.
    """

    pocket_areas: dict[str, float]
    pump_pressures: dict[str, float]
    flows: dict[str, float]
    stiffnesses: dict[str, float]
    deflection: float
    stress: float
    ideal: JournalState | None
    real: JournalState | None
    moments: dict[str, float | None]
    tilting_stiffnesses: dict[str, float | None]  # N·m/rad
    warnings: list[str]


@plain_arguments
def bearing(file: FilePath | None = None, *, overrides: Overrides | None = None) -> BearingDesign:
    """Size the bearings, bend the spindle on them, and solve a journal's film."""
    inputs = read_bearings(file, overrides)
    sheet = Sheet(tr("Hydrostatic bearings of a lathe spindle"), inputs)
    warnings = sheet.warn(doubts_on_lands(inputs))
    sized = size_bearings(sheet)
    size_take_up(sheet)
    bending = _bending(sheet, inputs, sized)
    states, tilts = examine_journal(sheet, inputs)
    return BearingDesign(
        sheet,
        {name: each.area for name, each in sized.items()},
        {name: each.pump_pressure for name, each in sized.items()},
        {name: each.flow for name, each in sized.items()},
        {name: each.stiffness for name, each in sized.items()},
        float(bending.deflection[0]),
        float(bending.stress.max()),
        states["ideal"],
        states["real"],
        {name: each.moment if each else None for name, each in tilts.items()},
        {name: each.stiffness if each else None for name, each in tilts.items()},
        warnings,
    )


def _bending(sheet: Sheet, inputs: BearingInput, sized: dict[str, Sized]) -> Bending:
    given, let = sheet.given, sheet.let
    sheet.heading(tr("The spindle as a stepped beam"))
    sheet.note(
        tr(
            "Bending and shear are integrated step by step. The bearings are springs at their middles, and "
            "take no moment."
        )
    )
    found = bend(inputs.spindle, inputs.shaft, sized["front"].stiffness, sized["rear"].stiffness)
    load, overhang, span = load_and_levers(sheet)
    travel = {}
    for name, lever in (("front", (overhang + span) / span), ("rear", overhang / span)):
        which = BEARINGS[name]
        meaning = capitalized(tr("{bearing} stiffness, from above", bearing=which))
        stiffness = let(f"k{name[0]}", sized[name].stiffness, "N/um", meaning)
        meaning = tr("Travel in the {bearing} bearing", bearing=which)
        own = let(f"e{name[0]}", load * lever / stiffness, "um", meaning)
        remedy = tr("Size that bearing for more: raise {key}.", key=f"{name}.load")
        most = _MOST_TRAVEL * given("spindle.gap", "h")
        sheet.check(tr("travel in the {bearing} bearing", bearing=which), own, "≤", most, "um", remedy)
        travel[name] = own * lever
    on_both = travel["front"] + travel["rear"]
    bearings = let("yk", on_both, "um", tr("At the load, by the bearings"), "deflection_by_bearings_um")
    bending = let("yb", found.by_bending, "um", tr("At the load, by bending"), "deflection_by_bending_um")
    shear = let("ys", found.by_shear, "um", tr("At the load, by shear"), "deflection_by_shear_um")
    deflection = let("y", bearings + bending + shear, "um", tr("Deflection at the load"), "deflection_um")
    remedy = tr("Thicken the steps beside the front bearing, or shorten spindle.overhang.")
    sheet.check(tr("the deflection"), deflection, "≤", given("shaft.allowed_deflection", "[y]"), "um", remedy)
    let(
        "xσ",
        float(found.place[found.stress.argmax()]),
        "mm",
        tr("Place of the highest stress, from the load"),
    )
    stress = let("σ", float(found.stress.max()), "MPa", tr("Highest bending stress"), "stress_mpa")
    sheet.check_limit(tr("the spindle's stress"), stress, "shaft.allowed_stress", "[σ]", remedy)
    sheet.picture(
        tr("The spindle under its load. Dotted lines are the bearings."), lambda: _plot(found, inputs)
    )
    return found


def _plot(found: Bending, inputs: BearingInput) -> "Figure":
    from ..._report.plots.drawing import MEASURED, THIRD, new_plot

    plot = new_plot(4)
    outline, deflection, stress = panels = plot.subplots(3, 1, sharex=True)
    place = found.place * 1e3
    for side in (-500, 500):
        outline.fill_between(place, side * inputs.shaft.bore, side * found.diameter, color="#b8c4d0", lw=0)
    deflection.plot(place, found.deflection * 1e6, color=MEASURED)
    stress.plot(place, found.stress / 1e6, color=MEASURED)
    for axes, label in zip(
        panels,
        (localized(tr("Radius, mm")), localized(tr("Deflection, µm")), localized(tr("Stress, MPa"))),
        strict=True,
    ):
        axes.set_ylabel(label)
        for bearing_at in (inputs.spindle.overhang * 1e3, place[-1]):
            axes.axvline(bearing_at, color=THIRD, ls=":", lw=1)
    stress.set_xlabel(localized(tr("From the load, mm")))
    return plot
