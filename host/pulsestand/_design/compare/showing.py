"""A comparison's table, words, plot and JSON."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from pulsesim.drive import Drive, reference
from pulsesim.parameters import quantity, specs
from pulsesim.units import LPM
from pulsesim.wording import joined, tr, trc, unit_symbol

from ..._basics.language import localized
from ..._inputs.descriptions import display
from ..nut import NUT
from ..sheet import Sheet
from ..terms import amount, number
from ..trials import regime_name
from .figures import CycleFigures
from .inputs import Given
from .requirement_check import ending
from .rows import MISSES, UNBUILT, ComparedDrive, Point, band_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Column(NamedTuple):
    key: str
    heading: str
    title: str
    unit: str
    of: Callable[[CycleFigures], float]


_COLUMNS = (
    _Column(
        "stroke_mm",
        trc("compared drives", "stroke"),
        tr("Stroke, mm"),
        "mm",
        lambda cycle: cycle.stroke * 1e3,
    ),
    _Column(
        "rise_mpa_per_ms",
        trc("compared drives", "rise"),
        tr("Rise, MPa/ms"),
        "MPa/ms",
        lambda cycle: cycle.rise / 1e9,
    ),
    _Column(
        "fall_mpa_per_ms",
        trc("compared drives", "fall"),
        tr("Fall, MPa/ms"),
        "MPa/ms",
        lambda cycle: cycle.fall / 1e9,
    ),
    _Column(
        "efficiency_percent",
        trc("compared drives", "efficiency"),
        tr("Efficiency, %"),
        "%",
        lambda cycle: cycle.efficiency * 100,
    ),
    _Column(
        "pump_power_w",
        trc("compared drives", "pump"),
        tr("Pump's power, W"),
        "W",
        lambda cycle: cycle.pump_power,
    ),
    _Column(
        "impact_m_per_s",
        trc("compared drives", "impact"),
        tr("Hardest impact, m/s"),
        "m/s",
        lambda cycle: cycle.impact,
    ),
)
# What a row may say beside the model's regimes.
_RESULTS = {
    "pilot alone": trc("regime", "pilot alone"),
    MISSES: trc("regime", "misses the frequency"),
    UNBUILT: trc("regime", "cannot be built"),
}
_NOT_THE_BEST = tr(
    "Default dimensions are not each scheme's best. They pulse regularly, but were not tuned for "
    "these figures. So this compares these drives, and a scheme that loses here may win with other "
    "dimensions."
)
_DEFINITIONS = (
    tr(
        "Range: the frequencies that the flow sets, within the unbroken band of flows with regular "
        "pulses. It ends early where more flow lowers the frequency. The flow is tried in steps of 10 %, "
        "so a narrower gap can be missed."
    ),
    tr("Margin: how far the flow may fall and rise from the compared point before it leaves that band."),
    tr("Stroke: the head's travel from peak to peak."),
    tr(
        "Rise and fall: the mean slope of the pressure on the head, between 10 % and 90 % of its swing. A "
        "front starts when it last leaves one level, and ends when it first reaches the other. A rebound "
        "within it counts."
    ),
    tr(
        "Pump's power: the flow times the mean pressure at the pump. The pump's own losses and RV's bleed "
        "are left out."
    ),
    tr(
        "Efficiency: the work against the cutting force, of all heads on their way out, over the pump's "
        "work. For a hammer, the useful work is the energy of its blows."
    ),
    tr(
        "Impact: the highest speed at which a valve meets its seat, its stop or another part. A hammer's "
        "striker is a valve, so its blow counts."
    ),
)


@dataclass(frozen=True)
class _Common:
    flow: float = quantity(
        0, "L/min", 0, 1, trc("compared.flow", "the same for all drives; 0 if the frequency is")
    )
    frequency: float = quantity(
        0, "Hz", 0, 1e4, trc("compared.frequency", "the same for all drives; 0 if the flow is")
    )


@dataclass(frozen=True)
class _WithoutRequirement:
    compared: _Common


def sheet_for(given: Given, point: Point, rows: list[ComparedDrive]) -> Sheet:
    """The comparison's sheet, with a table row for each drive."""
    sheet = Sheet(tr("Generators compared"), given.wanted or _WithoutRequirement(_Common(*point)))
    sheet.facts |= {
        "model": "cavity",
        "flow_lpm": point.flow / LPM or None,
        "frequency_hz": point.frequency or None,
        "drives": [_facts(row) for row in rows],
        "note": _NOT_THE_BEST,
    }
    other, unit = (tr("frequency"), "Hz") if point.flow else (tr("flow"), "L/min")
    header: list[str] = [trc("compared drives", "drive"), trc("compared drives", "range"), other]
    header += [*(column.heading for column in _COLUMNS), tr("margin"), tr("result")]
    units: list[str] = [
        unit_symbol(each) for each in ("", "Hz", unit, *(column.unit for column in _COLUMNS), "%", "")
    ]
    sheet.table(
        tr("In the cavity model, each at {point}.", point=point),
        header,
        [units, *(_cells(row, point) for row in rows)],
    )
    for row in rows:
        if row.reasons:
            sheet.note(tr("{drive} {reasons}.", drive=row.name, reasons=joined(row.reasons, "; ")), True)
    if any(not edge.beyond for row in rows for edge in band_of(row) or ()):
        sheet.note(tr("≤ and ≥ mark where the search ended with the drive still regular."), True)
    sheet.note(_NOT_THE_BEST, True)
    _judge(sheet, given, point, rows)
    sheet.warn(given.warnings)
    if given.changes:
        known = specs(Drive())
        listed = [joined([key, display(value, known[key])], " = ") for key, value in given.changes.items()]
        sheet.note(tr("In every drive: {changes}.", changes=listed))
    if any(row.frequency_range for row in rows):
        sheet.picture(tr("The range, and the figures at {point}.", point=point), lambda: _plot(rows, given))
    sheet.heading(tr("Each drive"))
    for row in rows:
        if details := _details(row, bool(given.wanted)):
            sheet.note(tr("{drive}: {details}", drive=row.name, details=details))
    sheet.heading(tr("What the figures mean"))
    for definition in _DEFINITIONS:
        sheet.note(definition)
    return sheet


def _judge(sheet: Sheet, given: Given, point: Point, rows: list[ComparedDrive]) -> None:
    if not given.wanted:
        sheet.verdict = tr(
            "Regular at {point}: {regular} of {total} drives.",
            point=point,
            regular=sum(bool(row.cycle) for row in rows),
            total=len(rows),
        )
        return
    meeting = [row.name for row in rows if row.meets]
    sheet.verdict = (
        tr("The requirement is met by {drives}.", drives=meeting)
        if meeting
        else tr("The requirement is met by none of these drives.")
    )
    sheet.note(
        tr(
            "Each drive cuts with the required force. A scheme's default also got the required chamber and "
            "oil, and its screw and nut were set. A drive file stays as it is. Each was tried at both ends of "
            "the range and in the middle. Tolerances were not tried."
        )
    )
    remedy = tr("`pulsestand design drive` sizes a poppet generator for the requirement.")
    sheet.check(tr("drives that meet the requirement"), len(meeting), "≥", 1, "", remedy)


def _cells(row: ComparedDrive, point: Point) -> list[str]:
    band, span, margin = band_of(row), "", ""
    if band and row.frequency_range:
        low, high = (number(end, 3) for end in row.frequency_range)
        under, over = (not edge.beyond and edge.furthest == edge.last for edge in band)
        span = trc(
            "range in a table",
            "{low} to {high}",
            low="≤" + low if under else low,
            high="≥" + high if over else high,
        )
    if row.margins:
        margin = f"−{row.margins[0] * 100:.0f} +{row.margins[1] * 100:.0f}"
    figures = [""] * (1 + len(_COLUMNS))
    if row.cycle and row.flow:
        other = row.cycle.frequency if point.flow else row.flow / LPM
        figures = [number(value, 3) for value in (other, *(column.of(row.cycle) for column in _COLUMNS))]
    if row.meets is None or not row.cycle:
        result = _RESULTS.get(row.regime) or regime_name(row.regime)
    else:
        result = trc("compared drives", "meets") if row.meets else trc("compared drives", "falls short")
    return [row.name, span, *figures, margin, result]


def _details(row: ComparedDrive, with_settings: bool) -> str:
    sentences = []
    if band := band_of(row):
        below, above = ending(band.low, -1), ending(band.high, 1)
        sentences.append(
            tr("It {at_the_low_end}. It {at_the_high_end}.", at_the_low_end=below, at_the_high_end=above)
        )
        slow, fast = band.low.furthest, band.high.furthest
        sentences.append(
            tr(
                "Its stroke is {slow_stroke} at {lowest} and {fast_stroke} at {highest}.",
                slow_stroke=amount(slow.stroke, "mm", 3),
                lowest=amount(slow.frequency or 0, "Hz", 3),
                fast_stroke=amount(fast.stroke, "mm", 3),
                highest=amount(fast.frequency or 0, "Hz", 3),
            )
        )
    if row.cycle:
        impacts = [joined([name, amount(speed, "m/s", 3)]) for name, speed in row.cycle.impacts.items()]
        sentences.append(tr("Impacts: {impacts}.", impacts=impacts) if impacts else tr("Impacts: none."))
        sentences.append(
            tr("The pump sees up to {pressure}.", pressure=amount(row.cycle.pump_pressure, "MPa"))
        )
    if with_settings and sentences:
        keys = (reference(row.scheme).scheme.screw, NUT)
        settings = [joined([k, amount(float(v), "mm")]) for k, v in row.parameters.items() if k in keys]
        sentences.append(tr("Settings: {settings}.", settings=settings))
    return joined(sentences)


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
    panels[0].set(xlabel=localized(tr("Range, Hz")), ylim=(len(rows) - 0.4, -0.6))
    panels[0].set_yticks(places, [row.name[-24:] for row in rows])
    for axes, column in zip(panels[1:], _COLUMNS, strict=False):
        axes.barh(places, [column.of(row.cycle) if row.cycle else 0.0 for row in rows], color=colors)
        axes.set(xlabel=localized(column.title))
    panels[-1].barh(places, [row.margins[1] * 100 if row.margins else 0.0 for row in rows], color=colors)
    panels[-1].set(xlabel=localized(tr("Margin upwards, %")))
    if given.wanted:
        wanted = given.wanted.requirement
        for panel, goal in ((0, wanted.min_frequency), (0, wanted.max_frequency), (1, wanted.stroke * 1e3)):
            panels[panel].axvline(goal, color=THIRD, ls=":", lw=1)
        title = tr("Dotted lines are the requirement. Pale drives fall short of it.")
        plot.suptitle(localized(title), fontsize="medium")
    for axes in panels:
        axes.set_xlim(0, None)  # last, so that it takes in the requirement
        axes.grid(axis="y", visible=False)
    return plot
