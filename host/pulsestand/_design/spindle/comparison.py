"""The spindle's report: what each supply did, the controller's margins, and where control does harm."""

import math
from typing import TYPE_CHECKING

import numpy as np

from pulsesim.spindle import linear
from pulsesim.spindle.loop import Control, Load
from pulsesim.spindle.machine import AXES, Machine
from spindlefw.controller import DEAD
from spindlefw.pair import GAIN_BITS

from ..sheet import Sheet
from ..terms import PI, amount, number
from .inputs import SpindleInput
from .trials import FREQUENCIES, Outcome, motions_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLES = {
    "throttles": "throttles",
    "pumps": "pumps",
    "controller": "controller",
    "acceleration": "with acceleration",
}
# An Outcome's attribute, its label, its unit in JSON, and that unit in SI.
_FIGURES = (
    ("static_displacement", "step: static displacement, µm", "um", 1e-6),
    ("static_stiffness", "step: static stiffness, N/µm", "n_per_um", 1e6),
    ("peak_displacement", "step: peak displacement, µm", "um", 1e-6),
    ("settling_time", "step: settling time, ms", "ms", 1e-3),
    ("axial_displacement", "step: static axial displacement, µm", "um", 1e-6),
    ("unbalance_orbit", "unbalance: orbit's radius, µm", "um", 1e-6),
    ("cutter_swing", "cutter: peak to peak, µm", "um", 1e-6),
    ("cutter_peak", "cutter: peak, µm", "um", 1e-6),
)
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
    sheet.heading("The comparison")
    _table(sheet, outcomes)
    peak = float(cutter(np.linspace(0, 1, 20_000))[:, 0].max())
    sheet.note(
        "Displacements are at the nose of a rigid spindle, with sensors that do not drift. The static "
        "displacement is the mean over the step's last fifth. Where its noise is larger, the stiffness is the "
        "step over that noise: a lower bound. The step has settled once it stays within 5 % of its peak. A "
        "dash is a step that has not settled, a closed gap, or a load that was not applied. The cutter's force "
        f"reaches {amount(peak, 'N')}, and is from {source}."
    )
    _verdict(sheet, outcomes, inputs)
    _judge_control(sheet, outcomes)
    sheet.picture(
        "The nose under each load. The compliance's lines are the linearised plant's, and its dots are "
        "measured in the loop.",
        lambda: _plot(machine, supplies, outcomes),
    )
    for name, supply in supplies.items():
        if isinstance(supply, Control):
            _margins(sheet, machine, name, supply)


def _figures(outcome: Outcome) -> dict[str, float | None]:
    rows = {label: (getattr(outcome, name), size) for name, label, _, size in _FIGURES}
    rows |= {f"compliance at {f:g} Hz, nm/kN": (value, 1e-12) for f, value in outcome.compliance.items()}
    return {label: None if value is None else value / size for label, (value, size) in rows.items()}


def _cell(value: float | None) -> str:
    return "–" if value is None else number(value, 3)


def _table(sheet: Sheet, outcomes: dict[str, Outcome]) -> None:
    columns = {name: _figures(outcome) for name, outcome in outcomes.items()}
    rows = []
    for label in columns["throttles"]:
        values = [column[label] for column in columns.values()]
        rows.append([label, *(_cell(value and round(value, 3)) for value in values)])
    sheet.table(
        "Fixed throttles, a pump for each pocket, and the controller, in the model.",
        ["", *(_TITLES[name] for name in columns)],
        rows,
    )
    sheet.facts["compliance_frequencies_hz"] = FREQUENCIES.tolist()
    sheet.facts["supplies"] = {
        name: {f"{attribute}_{unit}": column[label] for attribute, label, unit, _ in _FIGURES}
        | {"compliance_nm_per_kn": list(column.values())[len(_FIGURES) :]}
        for name, column in columns.items()
    }


def _verdict(sheet: Sheet, outcomes: dict[str, Outcome], inputs: SpindleInput) -> None:
    for name, outcome in outcomes.items():
        closed = [load for load, motion in motions_of(outcome).items() if motion.touched]
        remedy = f"The shaft touches under the {' and the '.join(closed)}. Lower it, or raise spindle.load."
        advisory = name != "controller"
        sheet.check_none(f"loads that close a gap: {_TITLES[name]}", len(closed), remedy, advisory)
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
            f"The pair {axis} lost a sensor, and went back to fixed throttles {amount(time, 's')} after the step.",
            True,
        )
    fixed, held = outcomes["throttles"].static_displacement, outcomes["controller"].static_stiffness
    if fixed is None or held is None:
        return
    left = inputs.load.step / held
    sheet.facts["static_improvement"] = fixed / left
    sheet.verdict = (
        f"In the model, {amount(inputs.load.step, 'kN')} moves the nose by {amount(fixed, 'um')} on fixed "
        f"throttles, and by at most {amount(float(f'{left:.2g}'), 'um')} with the controller: "
        f"{number(fixed / left, 2)} times less."
    )
    remedy = (
        "Mend the dead sensor."
        if fallen
        else "The valves cannot carry this step, or need longer. Lower load.step, or raise load.time."
    )
    sheet.check("the static displacement against the throttles'", left, "≤", fixed / _AIM, "um", remedy)


def _worse(outcome: Outcome, other: Outcome) -> str:
    own, others = _figures(outcome), _figures(other)
    return "; ".join(
        f"{label.rsplit(',', 1)[0]} ({value / base:.2f} times)"
        for label, value in own.items()
        if "static" not in label and value and (base := others[label]) and value > _NOTABLE * base
    )


def _judge_control(sheet: Sheet, outcomes: dict[str, Outcome]) -> None:
    worse = _worse(outcomes["controller"], outcomes["throttles"]) or "no figure"
    sheet.note(f"The controller is over 5 % worse than fixed throttles in: {worse}.", True)
    if "acceleration" in outcomes:
        pair = outcomes["acceleration"], outcomes["controller"]
        harms, helps = _worse(*pair), _worse(*reversed(pair))
        findings = (
            harms and f"With the acceleration term it is worse in: {harms}.",
            helps and f"Without the acceleration term it is worse in: {helps}.",
        )
        neutral = "The acceleration term changes no figure by more than 5 %."
        sheet.note(" ".join(filter(None, findings)) or neutral, True)


def _margins(sheet: Sheet, machine: Machine, name: str, control: Control) -> None:
    sheet.heading(f"Gains and margins: {_TITLES[name]}")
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
        f"Each loop of the linearised plant, with the others closed: {_TITLES[name]}.",
        ["pair", "Kp, MPa/µm", "Ti, ms", "Td, ms", "crossover, Hz", "phase, °", "gain, dB", "peak"],
        [[axis, *map(_cell, row.values())] for axis, row in facts.items()],
    )
    optional = name == "acceleration"
    remedy = "Set control.acceleration to 0." if optional else "Raise control.rate, or lower valve.lag."
    sheet.check_none(f"unstable loops: {_TITLES[name]}", int(not stable), remedy, advisory=optional)
    peak = max(own.peak_sensitivity for own in found)
    sheet.check(f"peak sensitivity: {_TITLES[name]}", peak, "≤", 2, "", remedy, advisory=optional)


def describe_plant(sheet: Sheet, machine: Machine, interpreter: str) -> None:
    """Add the pockets' table, and the check of the valve's current."""
    sheet.heading("The plant")
    sheet.note(
        "Each valve sets the pressure before a fixed throttle, from nothing to its pump's. The controller ran "
        f"in the loop, on {interpreter}. Its gains give the most integral action with a peak sensitivity of "
        f"{linear.PEAK_SENSITIVITY:g}."
    )
    pockets = machine.pockets
    columns = {
        "area, mm²": pockets.area * 1e6,
        "pressure, MPa": pockets.pressure / 1e6,
        "resistance, Pa·s/m³": pockets.resistance,
        "oil's compliance, mm³/MPa": pockets.compliance * 1e15,
        "lands' damping, N·s/µm": pockets.land_damping / 1e6,
    }
    rows = [[AXES[n], *(number(column[n]) for column in columns.values())] for n in (0, 2, 4)]
    sheet.table("A pocket of each bearing.", ["pair", *columns], rows)
    pump = sheet.let("ps", float((pockets.pressure / pockets.ratio).max()), "MPa", "Highest pump pressure")
    force = pump * PI * sheet.given("valve.seat", "dv") ** 2 / 4
    current = sheet.let(
        "I", force / sheet.given("valve.force_constant", "BL"), "A", "Voice coil's current for that"
    )
    remedy = "Lower valve.seat, or raise valve.force_constant."
    sheet.check_limit("the valve's current", current, "valve.current", "[I]", remedy)


def _plot(machine: Machine, supplies: dict[str, int | Control], outcomes: dict[str, Outcome]) -> "Figure":
    from ..._report.plots.drawing import ALARM, MEASURED, MODEL, THIRD, new_plot

    plot = new_plot(5.4)
    (step, curve), (orbit, cutter) = plot.subplots(2, 2)
    band = np.geomspace(FREQUENCIES[0], FREQUENCIES[-1], 100)
    for (name, outcome), color in zip(outcomes.items(), (THIRD, MODEL, MEASURED, ALARM), strict=False):
        width, dashes = (0.9, "--") if name == "acceleration" else (1.3, "-")
        style = {"color": color, "lw": width, "ls": dashes}
        supply, motions = supplies[name], motions_of(outcome)
        step.plot(motions["step"].time, motions["step"].nose[:, 0] * 1e6, label=_TITLES[name], **style)
        linearised = linear.compliance(machine, supply.gains if isinstance(supply, Control) else supply, band)
        curve.semilogx(band, linearised * 1e12, **style)
        measured = [(value or math.nan) * 1e12 for value in outcome.compliance.values()]
        curve.plot(FREQUENCIES, measured, "o", color=color, ms=3)
        shown = motions["cutter"].time > 0.9
        cutter.plot(motions["cutter"].time[shown], motions["cutter"].nose[shown, 0] * 1e6, **style)
        if circled := motions.get("unbalance"):
            orbit.plot(*(circled.nose[circled.time > 0.7, :2].T * 1e6), **style)
    step.set(title="Step", xlabel="Time, s", ylabel="Displacement, µm")
    curve.set(title="Compliance", xlabel="Frequency, Hz", ylabel="nm/kN", ylim=(0, None))
    curve.set_xticks(FREQUENCIES, [f"{frequency:g}" for frequency in FREQUENCIES])
    curve.minorticks_off()
    orbit.set(title="Unbalance" if "unbalance" in motions else "No unbalance", xlabel="x, µm", ylabel="y, µm")
    orbit.set_aspect("equal", "datalim")
    cutter.set(title="Cutter", xlabel="Time, s", ylabel="Displacement, µm")
    plot.legend(loc="outside upper center", ncols=4)
    return plot
