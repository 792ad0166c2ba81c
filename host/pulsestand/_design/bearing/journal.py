"""A journal's pocket pressures, load, stiffness and flow, for its ideal and its real shape."""

import cmath
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulsesim.units import LPM
from pulsesim.wording import capitalized, joined, tr, trc

from ..._basics.errors import InputError
from ..._basics.language import localized
from ..sheet import Sheet
from ..terms import amount, number
from . import film
from .inputs import BearingInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHAPES = {"ideal": False, "real": True}
# A translation may name the whole shape here, and set it apart in each sentence.
_SHAPE_NAMES = {"ideal": trc("a journal's shape", "ideal"), "real": trc("a journal's shape", "real")}
_TOUCHING = 1e-9  # m
_SAFE_GAP = 0.25  # of the clearance


class JournalState(NamedTuple):
    """A journal bearing at one eccentricity and speed, in SI."""

    pocket_pressures: tuple[float, ...]  # at 0°, 90°, 180° and 270°
    load: float  # that the film carries
    load_angle: float
    stiffness: float  # along the eccentricity
    flow: float
    smallest_gap: float


def state(inputs: BearingInput, real: bool) -> JournalState | None:
    """None if the shaft touches."""
    smallest, eccentricity = film.narrowest(inputs, real).gap, inputs.journal.eccentricity
    if smallest < _TOUCHING:
        return None
    found, step = film.solve(inputs, real), 1e-3 * smallest
    less, more = (film.solve(inputs.displaced(eccentricity + side * step), real).force for side in (-1, 1))
    stiffness = ((less - more) * cmath.exp(-1j * inputs.journal.angle)).real / (2 * step)
    angle = cmath.phase(-found.force) % (2 * math.pi)
    return JournalState(
        tuple(found.pressures.tolist()), abs(found.force), angle, stiffness, found.flow, smallest
    )


class Tilting(NamedTuple):
    """The film's answer to the shaft's tilt, about the journal's middle, in SI."""

    moment: float  # that the film carries
    stiffness: float  # in the plane of journal.tilt_angle


def tilting(inputs: BearingInput, real: bool) -> Tilting:
    """For a shaft that does not touch."""
    tilt, step = inputs.journal.tilt, 1e-3 * film.narrowest(inputs, real).gap / film.length(inputs)
    less, more = (film.solve(inputs.tilted(tilt + side * step), real).moment for side in (-1, 1))
    stiffness = ((less - more) * cmath.exp(-1j * inputs.journal.tilt_angle)).real / (2 * step)
    # Rounded, so that an even gap shows no moment.
    return Tilting(round(abs(film.solve(inputs, real).moment), 9), stiffness)


def _touches(inputs: BearingInput, shape: str) -> str:
    place = film.narrowest(inputs, _SHAPES[shape])
    h = film.gap(inputs, _SHAPES[shape], np.array(place.angle), np.linspace(0, film.length(inputs), 9))
    said = {"shape": _SHAPE_NAMES[shape], "angle": math.degrees(place.angle), "gap": amount(place.gap, "um")}
    if np.ptp(h) < _TOUCHING:
        finding = tr(
            "With the {shape} shape, the shaft touches the bush at {angle:.0f} deg, along its whole length: "
            "the gap there would be {gap}.",
            **said,
        )
    else:
        finding = tr(
            "With the {shape} shape, the shaft touches the bush at {angle:.0f} deg, {place} from its near end: "
            "the gap there would be {gap}.",
            place=amount(place.place, "mm"),
            **said,
        )
    return joined([finding, tr("Lower journal.eccentricity or journal.tilt, or raise journal.clearance.")])


def _figures(found: JournalState) -> dict[str, tuple[str, float]]:
    return {
        "load_n": (tr("load carried, N"), found.load),
        "load_angle_deg": (trc("journal", "its direction, °"), math.degrees(found.load_angle)),
        "stiffness_n_per_um": (tr("stiffness, N/µm"), found.stiffness / 1e6),
        "flow_lpm": (tr("flow, L/min"), found.flow / LPM),
        "smallest_gap_um": (tr("smallest gap, µm"), found.smallest_gap * 1e6),
    }


def _tilting_figures(found: Tilting) -> dict[str, tuple[str, float]]:
    return {
        "moment_n_m": (tr("moment carried, N·m"), found.moment),
        "tilting_stiffness_n_m_per_mrad": (tr("tilting stiffness, N·m/mrad"), found.stiffness / 1e3),
    }


def examine_journal(
    sheet: Sheet, inputs: BearingInput
) -> tuple[dict[str, JournalState | None], dict[str, Tilting | None]]:
    """Put the journal on the sheet, and give the state of each shape. It refuses a main shape that touches."""
    shape = inputs.journal.shape
    states = {name: state(inputs, real) for name, real in _SHAPES.items()}
    if not (main := states[shape]):
        raise InputError(_touches(inputs, shape))
    sheet.heading(tr("A journal whose gap is not even"))
    sheet.note(
        tr(
            "Each pocket has its own balance of flows, which gives its pressure p. Where the gap h changes along "
            "the axis, G and S hold for each strip. The lines are for the {shape} shape.",
            shape=_SHAPE_NAMES[shape],
        )
    )
    sheet.define(
        "G",
        "Rs / (12 · μ · la) · Σ(∫(h³ · dφ)) + lk / (12 · μ · Rs) · Σ(1 / ∫(h⁻³ · dφ))",
        tr("Conductance, over both axial lands and over both side lands"),
    )
    sheet.define(
        "q", "V · lk / 2 · ∫(h⁻² · dφ) / ∫(h⁻³ · dφ)", tr("Flow that the shaft drags over a side land")
    )
    sheet.define("S", "q2 − q1", tr("That flow where the shaft leaves a pocket, less that where it enters"))
    for key, symbol in (("radius", "Rs"), ("viscosity", "μ"), ("land_length", "la"), ("pocket_length", "lk")):
        sheet.given(f"journal.{key}", symbol)
    solved, supply = film.solve(inputs, _SHAPES[shape]), sheet.given("journal.supply", "ps")
    throttle = sheet.let("Rt", solved.throttle, "Pa*s/m^3", trc("journal", "Throttle"))
    angles = np.degrees(film.CENTRES).tolist()
    for angle, own, taken in zip(angles, solved.conductances.tolist(), solved.dragged.tolist(), strict=True):
        conductance = sheet.let(
            "G", own, "cm^3/(s*MPa)", tr("Lands of the pocket at {angle:.0f}°", angle=angle)
        )
        dragged = sheet.let("S", taken, "cm^3/s", tr("Dragged out"))
        sheet.let(
            "p",
            (supply / throttle - dragged) / (1 / throttle + conductance),
            "MPa",
            trc("journal", "Its pressure"),
        )

    tilts = {name: tilting(inputs, real) if states[name] else None for name, real in _SHAPES.items()}
    columns = []
    for name, found in states.items():
        figures = _figures(found or main) | _tilting_figures(tilts[name] or Tilting(0, 0))
        pressures = [pressure / 1e6 for pressure in (found or main).pocket_pressures]
        facts = {"pocket_pressures_mpa": pressures, **{key: value for key, (_, value) in figures.items()}}
        sheet.facts |= {name: found and facts} | (facts if name == shape else {})
        values = [*pressures, *(value for _, value in figures.values())]
        columns.append([number(value) if found else trc("journal", "touches") for value in values])
    labels = [
        *(tr("pocket at {angle:.0f}°, MPa", angle=angle) for angle in angles),
        *(label for label, _ in figures.values()),
    ]
    sheet.table(
        tr("The journal at the given eccentricity and speed."),
        ["", *(_SHAPE_NAMES[name] for name in states)],
        [list(row) for row in zip(labels, *columns, strict=True)],
    )
    remedy: str = tr(
        "That pocket is dragged dry, so the figures fail. Raise journal.supply, or lower journal.speed."
    )
    sheet.check(tr("the lowest pocket pressure"), min(main.pocket_pressures), "≥", 0, "MPa", remedy)
    safe = _SAFE_GAP * inputs.journal.clearance
    for name, found in states.items():
        gap = film.narrowest(inputs, _SHAPES[name]).gap
        remedy = tr("Lower journal.eccentricity or journal.tilt.") if found else _touches(inputs, name)
        checked = tr("the {shape} shape's smallest gap", shape=_SHAPE_NAMES[name])
        sheet.check(checked, gap, "≥", safe, "um", remedy, advisory=True)
    sheet.picture(
        tr("The journal as the shaft moves off centre in the given direction, at the given speed."),
        lambda: _plot(inputs),
    )
    return states, tilts


def _plot(inputs: BearingInput) -> "Figure":
    from ..._report.plots.drawing import MEASURED, MODEL, THIRD, new_plot

    plot = new_plot(4.8)
    panels = plot.subplots(2, 3).ravel()
    angles, middle = np.linspace(0, 2 * math.pi, 361), np.array(film.length(inputs) / 2)
    keys = ("load_n", "stiffness_n_per_um", "flow_lpm", "smallest_gap_um")
    for (name, real), color in zip(_SHAPES.items(), (MEASURED, MODEL), strict=True):
        gaps = film.gap(inputs, real, angles, middle) * 1e6
        panels[0].plot(np.degrees(angles), gaps, color=color, label=localized(_SHAPE_NAMES[name]))
        if present := state(inputs, real):
            places = np.degrees(film.CENTRES) + (15 if real else -15)
            panels[1].bar(places, np.array(present.pocket_pressures) / 1e6, 30, color=color)
        offsets = np.linspace(0, 0.9 * inputs.journal.clearance, 19).tolist()
        path = [(e * 1e6, _figures(found)) for e in offsets if (found := state(inputs.displaced(e), real))]
        for axes, key in zip(panels[2:], keys, strict=True):
            axes.plot([e for e, _ in path], [figures[key][1] for _, figures in path], color=color)
            if path:
                label = path[0][1][key][0]
                axes.set(xlabel=localized(tr("Eccentricity, µm")), ylabel=localized(capitalized(label)))
    for axes in panels[2:]:
        axes.axvline(inputs.journal.eccentricity * 1e6, color=THIRD, ls=":", lw=1)
    panels[0].set(
        xlabel=localized(tr("Angle, °")),
        ylabel=localized(tr("Gap in the middle, µm")),
        xticks=range(0, 361, 90),
    )
    panels[1].set(
        xlabel=localized(tr("Pocket, °")), ylabel=localized(tr("Pressure, MPa")), xticks=range(0, 360, 90)
    )
    for axes in panels:
        axes.set_ylim(min(axes.get_ylim()[0], 0), 1.05 * axes.get_ylim()[1])
    plot.legend(loc="outside upper center", ncols=2)
    return plot
