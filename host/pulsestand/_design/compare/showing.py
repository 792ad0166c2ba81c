"""A comparison's table, words, plot and JSON."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from pulsesim.drive import Drive, reference
from pulsesim.parameters import quantity, specs
from pulsesim.units import LPM

from ..._inputs.descriptions import display
from ..nut import NUT
from ..sheet import Sheet
from ..terms import amount, number
from .figures import CycleFigures
from .inputs import Given
from .requirement_check import ending
from .rows import ComparedDrive, Point, band_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Column(NamedTuple):
    key: str
    heading: str
    title: str
    of: Callable[[CycleFigures], float]


_COLUMNS = (
    _Column("stroke_mm", "stroke", "Stroke, mm", lambda cycle: cycle.stroke * 1e3),
    _Column("rise_mpa_per_ms", "rise", "Rise, MPa/ms", lambda cycle: cycle.rise / 1e9),
    _Column("fall_mpa_per_ms", "fall", "Fall, MPa/ms", lambda cycle: cycle.fall / 1e9),
    _Column("efficiency_percent", "efficiency", "Efficiency, %", lambda cycle: cycle.efficiency * 100),
    _Column("pump_power_w", "pump", "Pump's power, W", lambda cycle: cycle.pump_power),
    _Column("impact_m_per_s", "impact", "Hardest impact, m/s", lambda cycle: cycle.impact),
)
_NOT_THE_BEST = (
    "Default dimensions are not each scheme's best. They pulse regularly, but were not tuned for these figures. "
    "So this compares these drives, and a scheme that loses here may win with other dimensions."
)
_DEFINITIONS = (
    "Range: the frequencies that the flow sets, within the unbroken band of flows with regular pulses. It ends early "
    "where more flow lowers the frequency. The flow is tried in steps of 10 %, so a narrower gap can be missed.",
    "Margin: how far the flow may fall and rise from the compared point before it leaves that band.",
    "Stroke: the head's travel from peak to peak.",
    "Rise and fall: the mean slope of the pressure on the head, between 10 % and 90 % of its swing. A front starts "
    "when it last leaves one level, and ends when it first reaches the other. A rebound within it counts.",
    "Pump's power: the flow times the mean pressure at the pump. The pump's own losses and RV's bleed are left out.",
    "Efficiency: the work against the cutting force, of all heads on their way out, over the pump's work. "
    "For a hammer, the useful work is the energy of its blows.",
    "Impact: the highest speed at which a valve meets its seat, its stop or another part. A hammer's striker is a "
    "valve, so its blow counts.",
)


@dataclass(frozen=True)
class _Common:
    flow: float = quantity(0, "L/min", 0, 1, "the same for all drives; 0 if the frequency is")
    frequency: float = quantity(0, "Hz", 0, 1e4, "the same for all drives; 0 if the flow is")


@dataclass(frozen=True)
class _WithoutRequirement:
    compared: _Common


def sheet_for(given: Given, point: Point, rows: list[ComparedDrive]) -> Sheet:
    """The comparison's sheet, with a table row for each drive."""
    sheet = Sheet("Generators compared", given.wanted or _WithoutRequirement(_Common(*point)))
    sheet.facts |= {
        "model": "cavity",
        "flow_lpm": point.flow / LPM or None,
        "frequency_hz": point.frequency or None,
        "drives": [_facts(row) for row in rows],
        "note": _NOT_THE_BEST,
    }
    other, unit = ("frequency", "Hz") if point.flow else ("flow", "L/min")
    header = ["drive", "range", other, *(column.heading for column in _COLUMNS), "margin", "result"]
    units = ["", "Hz", unit, *(column.title.split(", ")[1] for column in _COLUMNS), "%", ""]
    sheet.table(
        f"In the cavity model, each at {point}.", header, [units, *(_cells(row, point) for row in rows)]
    )
    for row in rows:
        if row.reasons:
            sheet.note(f"{row.name} {'; '.join(row.reasons)}.", True)
    if any(not edge.beyond for row in rows for edge in band_of(row) or ()):
        sheet.note("≤ and ≥ mark where the search ended with the drive still regular.", True)
    sheet.note(_NOT_THE_BEST, True)
    _judge(sheet, given, point, rows)
    sheet.warn(given.warnings)
    if given.changes:
        known = specs(Drive())
        listed = ", ".join(f"{key} = {display(value, known[key])}" for key, value in given.changes.items())
        sheet.note(f"In every drive: {listed}.")
    if any(row.frequency_range for row in rows):
        sheet.picture(f"The range, and the figures at {point}.", lambda: _plot(rows, given))
    sheet.heading("Each drive")
    for row in rows:
        if details := _details(row, bool(given.wanted)):
            sheet.note(f"{row.name}: {details}")
    sheet.heading("What the figures mean")
    for definition in _DEFINITIONS:
        sheet.note(definition)
    return sheet


def _judge(sheet: Sheet, given: Given, point: Point, rows: list[ComparedDrive]) -> None:
    if not given.wanted:
        sheet.verdict = f"Regular at {point}: {sum(bool(row.cycle) for row in rows)} of {len(rows)} drives."
        return
    meeting = [row.name for row in rows if row.meets]
    sheet.verdict = f"The requirement is met by {', '.join(meeting) or 'none of these drives'}."
    sheet.note(
        "Each drive cuts with the required force. A scheme's default also got the required chamber and oil, and its "
        "screw and nut were set. A drive file stays as it is. "
        "Each was tried at both ends of the range and in the middle. Tolerances were not tried."
    )
    remedy = "`pulsestand design drive` sizes a poppet generator for the requirement."
    sheet.check("drives that meet the requirement", len(meeting), "≥", 1, "", remedy)


def _cells(row: ComparedDrive, point: Point) -> list[str]:
    band, span, margin = band_of(row), "", ""
    if band and row.frequency_range:
        low, high = (number(end, 3) for end in row.frequency_range)
        under, over = (not edge.beyond and edge.furthest == edge.last for edge in band)
        span = f"{'≤' if under else ''}{low} to {'≥' if over else ''}{high}"
    if row.margins:
        margin = f"−{row.margins[0] * 100:.0f} +{row.margins[1] * 100:.0f}"
    figures = [""] * (1 + len(_COLUMNS))
    if row.cycle and row.flow:
        other = row.cycle.frequency if point.flow else row.flow / LPM
        figures = [number(value, 3) for value in (other, *(column.of(row.cycle) for column in _COLUMNS))]
    result = row.regime if row.meets is None or not row.cycle else "meets" if row.meets else "falls short"
    return [row.name, span, *figures, margin, result]


def _details(row: ComparedDrive, with_settings: bool) -> str:
    sentences = []
    if band := band_of(row):
        sentences.append(f"It {ending(band.low, -1)}. It {ending(band.high, 1)}.")
        furthest = [edge.furthest for edge in band]
        ends = (f"{number(end.stroke * 1e3, 3)} mm at {number(end.frequency or 0, 3)} Hz" for end in furthest)
        sentences.append(f"Its stroke is {' and '.join(ends)}.")
    if row.cycle:
        impacts = ", ".join(f"{name} {number(speed, 3)} m/s" for name, speed in row.cycle.impacts.items())
        sentences.append(f"Impacts: {impacts or 'none'}.")
        sentences.append(f"The pump sees up to {amount(row.cycle.pump_pressure, 'MPa')}.")
    if with_settings and sentences:
        keys = (reference(row.scheme).scheme.screw, NUT)
        settings = (f"{k} {amount(float(v), 'mm')}" for k, v in row.parameters.items() if k in keys)
        sentences.append(f"Settings: {', '.join(settings)}.")
    return " ".join(sentences)


def _facts(row: ComparedDrive) -> dict[str, Any]:
    cycle, band = row.cycle, band_of(row)
    return {
        "name": row.name,
        "scheme": row.scheme,
        "regime": row.regime,
        "flow_lpm": row.flow and row.flow / LPM,
        "frequency_hz": cycle and cycle.frequency,
        **{column.key: cycle and column.of(cycle) for column in _COLUMNS},
        "impacts_m_per_s": cycle and cycle.impacts,
        "frequency_range_hz": row.frequency_range,
        "flow_range_lpm": row.flow_range and [flow / LPM for flow in row.flow_range],
        "beyond_the_range": band and [edge.beyond or None for edge in band],
        "margins_percent": row.margins and [share * 100 for share in row.margins],
        "meets": row.meets,
        "reasons": row.reasons,
        "parameters": row.parameters,
    }


def _plot(rows: list[ComparedDrive], given: Given) -> "Figure":
    from ..._report.plots.drawing import MEASURED, THIRD, new_plot

    plot = new_plot(1.4 + 0.36 * len(rows))
    panels, places = plot.subplots(2, 4, sharey=True).ravel(), range(len(rows))
    colors = ["#bbbbbb" if row.meets is False else MEASURED for row in rows]
    spans = [row.frequency_range or (math.nan, math.nan) for row in rows]
    panels[0].barh(places, [high - low for low, high in spans], left=[low for low, _ in spans], color=colors)
    panels[0].set(xlabel="Range, Hz", xlim=(0, None), ylim=(len(rows) - 0.4, -0.6))
    panels[0].set_yticks(places, [row.name[-24:] for row in rows])
    for axes, column in zip(panels[1:], _COLUMNS, strict=False):
        axes.barh(places, [column.of(row.cycle) if row.cycle else 0.0 for row in rows], color=colors)
        axes.set(xlabel=column.title, xlim=(0, None))
    panels[-1].barh(places, [row.margins[1] * 100 if row.margins else 0.0 for row in rows], color=colors)
    panels[-1].set(xlabel="Margin upwards, %", xlim=(0, None))
    if given.wanted:
        wanted = given.wanted.requirement
        for panel, goal in ((0, wanted.min_frequency), (0, wanted.max_frequency), (1, wanted.stroke * 1e3)):
            panels[panel].axvline(goal, color=THIRD, ls=":", lw=1)
        plot.suptitle("Dotted lines are the requirement. Grey drives fall short of it.", fontsize="medium")
    for axes in panels:
        axes.grid(axis="y", visible=False)
    return plot
