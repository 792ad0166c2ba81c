"""The spindle's report: what each supply did, the controller's margins, and where control does harm."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulsesim.spindle import linear
from pulsesim.spindle.loop import Control, Load
from pulsesim.spindle.machine import AXES, Machine
from pulsesim.wording import capitalized, joined, tr, trc, unit_symbol
from spindlefw.controller import DEAD
from spindlefw.pair import GAIN_BITS

from ..._basics.language import localized
from ..sheet import Sheet
from ..terms import PI, amount, number
from .inputs import SpindleInput
from .trials import FREQUENCIES, Outcome, motions_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Figure(NamedTuple):
    name: str
    unit: str
    size: float  # of that unit, in SI
    static: bool = False  # the verdict is about these, so they are not listed as worse


_TITLES = {
    "throttles": trc("supply", "throttles"),
    "pumps": trc("supply", "pumps"),
    "controller": trc("supply", "controller"),
    "acceleration": trc("supply", "with acceleration"),
}
_LOADS = {"step": trc("load", "step"), "cutter": trc("load", "cutter"), "unbalance": trc("load", "unbalance")}
_PAIRS = {
    "front-x": trc("pair of pockets", "front-x"),
    "front-y": trc("pair of pockets", "front-y"),
    "rear-x": trc("pair of pockets", "rear-x"),
    "rear-y": trc("pair of pockets", "rear-y"),
    "axial": trc("pair of pockets", "axial"),
}
# By an Outcome's attribute, and its unit in JSON.
_FIGURES = {
    ("static_displacement", "um"): _Figure(tr("step: static displacement"), "µm", 1e-6, static=True),
    ("static_stiffness", "n_per_um"): _Figure(tr("step: static stiffness"), "N/µm", 1e6, static=True),
    ("peak_displacement", "um"): _Figure(tr("step: peak displacement"), "µm", 1e-6),
    ("settling_time", "ms"): _Figure(tr("step: settling time"), "ms", 1e-3),
    ("axial_displacement", "um"): _Figure(tr("step: static axial displacement"), "µm", 1e-6, static=True),
    ("unbalance_orbit", "um"): _Figure(tr("unbalance: orbit's radius"), "µm", 1e-6),
    ("cutter_swing", "um"): _Figure(tr("cutter: peak to peak"), "µm", 1e-6),
    ("cutter_peak", "um"): _Figure(tr("cutter: peak"), "µm", 1e-6),
}
_COMPLIANCES = {
    frequency: _Figure(tr("compliance at {frequency:g} Hz", frequency=frequency), "nm/kN", 1e-12)
    for frequency in FREQUENCIES.tolist()
}
_AIM = 10
_NOTABLE = 1.05


def compare(
    sheet: Sheet,
    machine: Machine,
    inputs: SpindleInput,
    supplies: dict[str, int | Control],
    outcomes: dict[str, Outcome],
    cutter: Load,
    source: str,
) -> None:
    """Add the supplies' table, verdict, plot and margins. `source` says where the cutter's force is from."""
    sheet.heading(trc("of supplies", "The comparison"))
    _table(sheet, outcomes)
    peak = float(cutter(np.linspace(0, 1, 20_000))[:, 0].max())
    meanings = tr(
        "Displacements are at the nose of a rigid spindle, with sensors that do not drift. The static "
        "displacement is the mean over the step's last fifth. Where its noise is larger, the stiffness is the "
        "step over that noise: a lower bound. The step has settled once it stays within 5 % of its peak. A "
        "dash is a step that has not settled, a closed gap, or a load that was not applied."
    )
    sheet.note(joined([meanings, tr("The cutter's force reaches {force}.", force=amount(peak, "N")), source]))
    _verdict(sheet, outcomes, inputs)
    _judge_control(sheet, outcomes)
    sheet.picture(
        tr(
            "The nose under each load. The compliance's lines are the linearised plant's, and its dots are "
            "measured in the loop."
        ),
        lambda: _plot(machine, supplies, outcomes),
    )
    for name, supply in supplies.items():
        if isinstance(supply, Control):
            _margins(sheet, machine, name, supply)


def _figures(outcome: Outcome) -> dict[_Figure, float | None]:
    rows = {figure: getattr(outcome, attribute) for (attribute, _), figure in _FIGURES.items()}
    rows |= {_COMPLIANCES[frequency]: value for frequency, value in outcome.compliance.items()}
    return {figure: None if value is None else value / figure.size for figure, value in rows.items()}


def _cell(value: float | None) -> str:
    return "–" if value is None else number(value, 3)


def _table(sheet: Sheet, outcomes: dict[str, Outcome]) -> None:
    columns = {name: _figures(outcome) for name, outcome in outcomes.items()}
    rows = []
    for figure in columns["throttles"]:
        label = joined([figure.name, unit_symbol(figure.unit)], ", ")
        values = [column[figure] for column in columns.values()]
        rows.append([label, *(_cell(value and round(value, 3)) for value in values)])
    sheet.table(
        tr("Fixed throttles, a pump for each pocket, and the controller, in the model."),
        ["", *(_TITLES[name] for name in columns)],
        rows,
    )
    sheet.facts["compliance_frequencies_hz"] = FREQUENCIES.tolist()
    sheet.facts["supplies"] = {
        name: {f"{attribute}_{unit}": column[figure] for (attribute, unit), figure in _FIGURES.items()}
        | {"compliance_nm_per_kn": [column[figure] for figure in _COMPLIANCES.values()]}
        for name, column in columns.items()
    }


def _verdict(sheet: Sheet, outcomes: dict[str, Outcome], inputs: SpindleInput) -> None:
    for name, outcome in outcomes.items():
        closed = [_LOADS[load] for load, motion in motions_of(outcome).items() if motion.touched]
        remedy = tr(
            "The shaft touches under these loads: {loads}. Lower them, or raise spindle.load.", loads=closed
        )
        advisory = name != "controller"
        sheet.check_none(
            tr("loads that close a gap: {supply}", supply=_TITLES[name]), len(closed), remedy, advisory
        )
    stepped = motions_of(outcomes["controller"])["step"]
    flags = stepped.outputs[:, DEAD]
    fallen = {
        axis: float(stepped.time[(flags >> n & 1).argmax()])
        for n, axis in enumerate(AXES)
        if (flags >> n & 1).any()
    }
    sheet.facts["dead_pairs"] = fallen
    for axis, time in fallen.items():
        sheet.note(
            tr(
                "The pair {pair} lost a sensor, and went back to fixed throttles {time} after the step.",
                pair=_PAIRS[axis],
                time=amount(time, "s"),
            ),
            True,
        )
    fixed, held = outcomes["throttles"].static_displacement, outcomes["controller"].static_stiffness
    if fixed is None or held is None:
        return
    left = inputs.load.step / held
    sheet.facts["static_improvement"] = fixed / left
    sheet.verdict = tr(
        "In the model, {load} moves the nose by {fixed} on fixed throttles, and by at most {controlled} "
        "with the controller: {ratio} times less.",
        load=amount(inputs.load.step, "kN"),
        fixed=amount(fixed, "um"),
        controlled=amount(float(f"{left:.2g}"), "um"),
        ratio=number(fixed / left, 2),
    )
    remedy = (
        tr("Mend the dead sensor.")
        if fallen
        else tr("The valves cannot carry this step, or need longer. Lower load.step, or raise load.time.")
    )
    sheet.check(tr("the static displacement against the throttles'"), left, "≤", fixed / _AIM, "um", remedy)


def _worse(outcome: Outcome, other: Outcome) -> str:
    own, others = _figures(outcome), _figures(other)
    worse = [
        tr("{figure} ({ratio:.2f} times)", figure=figure.name, ratio=value / base)
        for figure, value in own.items()
        if not figure.static and value and (base := others[figure]) and value > _NOTABLE * base
    ]
    return joined(worse, "; ")


def _judge_control(sheet: Sheet, outcomes: dict[str, Outcome]) -> None:
    if worse := _worse(outcomes["controller"], outcomes["throttles"]):
        sheet.note(
            tr("The controller is over 5 % worse than fixed throttles in: {figures}.", figures=worse), True
        )
    else:
        sheet.note(tr("The controller is over 5 % worse than fixed throttles in: no figure."), True)
    if "acceleration" in outcomes:
        pair = outcomes["acceleration"], outcomes["controller"]
        harms, helps = _worse(*pair), _worse(*reversed(pair))
        findings = (
            harms and tr("With the acceleration term it is worse in: {figures}.", figures=harms),
            helps and tr("Without the acceleration term it is worse in: {figures}.", figures=helps),
        )
        neutral = tr("The acceleration term changes no figure by more than 5 %.")
        sheet.note(joined(filter(None, findings)) or neutral, True)


def _margins(sheet: Sheet, machine: Machine, name: str, control: Control) -> None:
    sheet.heading(tr("Gains and margins: {supply}", supply=_TITLES[name]))
    found, stable = linear.margins(machine, control.gains), linear.is_stable(machine, control.gains)
    facts = {}
    for axis, gains, unit, own in zip(AXES, control.gains, machine.gain_units.tolist(), found, strict=True):
        proportional, integral, derivative, _ = gains
        facts[axis] = {
            "kp_mpa_per_um": proportional / (1 << GAIN_BITS) * unit / 1e12,
            "ti_ms": 1e3 * proportional / integral / machine.rate,
            "td_ms": 1e3 * derivative / max(proportional, 1) / machine.rate,
            "crossover_hz": own.crossover,
            "phase_margin_deg": own.phase and math.degrees(own.phase),
            "gain_margin_db": own.gain and 20 * math.log10(own.gain),
            "peak_sensitivity": own.peak_sensitivity,
        }
    sheet.facts["supplies"][name] |= {"stable": stable, "loops": facts}
    sheet.table(
        tr("Each loop of the linearised plant, with the others closed: {supply}.", supply=_TITLES[name]),
        [
            trc("pair of pockets", "pair"),
            tr("Kp, MPa/µm"),
            tr("Ti, ms"),
            tr("Td, ms"),
            tr("crossover, Hz"),
            trc("control loop", "phase, °"),
            trc("control loop", "gain, dB"),
            trc("control loop", "peak"),
        ],
        [[_PAIRS[axis], *map(_cell, row.values())] for axis, row in facts.items()],
    )
    optional = name == "acceleration"
    remedy = (
        tr("Set control.acceleration to 0.") if optional else tr("Raise control.rate, or lower valve.lag.")
    )
    sheet.check_none(
        tr("unstable loops: {supply}", supply=_TITLES[name]), int(not stable), remedy, advisory=optional
    )
    peak = max(own.peak_sensitivity for own in found)
    sheet.check(
        tr("peak sensitivity: {supply}", supply=_TITLES[name]), peak, "≤", 2, "", remedy, advisory=optional
    )


def describe_plant(sheet: Sheet, machine: Machine, interpreter: str) -> None:
    """Add the pockets' table, and the check of the valve's current."""
    sheet.heading(trc("control loop", "The plant"))
    sheet.note(
        tr(
            "Each valve sets the pressure before a fixed throttle, from nothing to its pump's. The controller "
            "ran in the loop, on {interpreter}. Its gains give the most integral action with a peak "
            "sensitivity of {peak_sensitivity:g}.",
            interpreter=interpreter,
            peak_sensitivity=linear.PEAK_SENSITIVITY,
        )
    )
    pockets = machine.pockets
    columns = {
        tr("area, mm²"): pockets.area * 1e6,
        tr("pressure, MPa"): pockets.pressure / 1e6,
        tr("resistance, Pa·s/m³"): pockets.resistance,
        tr("oil's compliance, mm³/MPa"): pockets.compliance * 1e15,
        tr("lands' damping, N·s/µm"): pockets.land_damping / 1e6,
    }
    rows: list[list[str]] = [
        [_PAIRS[AXES[n]], *(number(column[n]) for column in columns.values())] for n in (0, 2, 4)
    ]
    sheet.table(tr("A pocket of each bearing."), [trc("pair of pockets", "pair"), *columns], rows)
    pump = sheet.let(
        "ps", float((pockets.pressure / pockets.ratio).max()), "MPa", tr("Highest pump pressure")
    )
    force = pump * PI * sheet.given("valve.seat", "dv") ** 2 / 4
    current = sheet.let(
        "I", force / sheet.given("valve.force_constant", "BL"), "A", tr("Voice coil's current for that")
    )
    remedy = tr("Lower valve.seat, or raise valve.force_constant.")
    sheet.check_limit(tr("the valve's current"), current, "valve.current", "[I]", remedy)


def _plot(machine: Machine, supplies: dict[str, int | Control], outcomes: dict[str, Outcome]) -> "Figure":
    from ..._report.plots.drawing import ALARM, MEASURED, MODEL, THIRD, new_plot

    plot = new_plot(5.4)
    (step, curve), (orbit, cutter) = plot.subplots(2, 2)
    band = np.geomspace(FREQUENCIES[0], FREQUENCIES[-1], 100)
    for (name, outcome), color in zip(outcomes.items(), (THIRD, MODEL, MEASURED, ALARM), strict=False):
        width, dashes = (0.9, "--") if name == "acceleration" else (1.3, "-")
        style = {"color": color, "lw": width, "ls": dashes}
        supply, motions = supplies[name], motions_of(outcome)
        step.plot(
            motions["step"].time, motions["step"].nose[:, 0] * 1e6, label=localized(_TITLES[name]), **style
        )
        linearised = linear.compliance(machine, supply.gains if isinstance(supply, Control) else supply, band)
        curve.semilogx(band, linearised * 1e12, **style)
        measured = [(value or math.nan) * 1e12 for value in outcome.compliance.values()]
        curve.plot(FREQUENCIES, measured, "o", color=color, ms=3)
        shown = motions["cutter"].time > 0.9
        cutter.plot(motions["cutter"].time[shown], motions["cutter"].nose[shown, 0] * 1e6, **style)
        if circled := motions.get("unbalance"):
            orbit.plot(*(circled.nose[circled.time > 0.7, :2].T * 1e6), **style)
    step.set(
        title=localized(capitalized(_LOADS["step"])),
        xlabel=localized(tr("Time, s")),
        ylabel=localized(tr("Displacement, µm")),
    )
    curve.set(
        title=localized(tr("Compliance")),
        xlabel=localized(tr("Frequency, Hz")),
        ylabel=localized(unit_symbol("nm/kN")),
        ylim=(0, None),
    )
    curve.set_xticks(FREQUENCIES, [f"{frequency:g}" for frequency in FREQUENCIES])
    curve.minorticks_off()
    orbit.set(
        title=localized(capitalized(_LOADS["unbalance"]))
        if "unbalance" in motions
        else localized(tr("No unbalance")),
        xlabel=localized(tr("x, µm")),
        ylabel=localized(tr("y, µm")),
    )
    orbit.set_aspect("equal", "datalim")
    cutter.set(
        title=localized(capitalized(_LOADS["cutter"])),
        xlabel=localized(tr("Time, s")),
        ylabel=localized(tr("Displacement, µm")),
    )
    plot.legend(loc="outside upper center", ncols=4)
    return plot
