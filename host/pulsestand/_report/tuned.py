"""What `tune` has learnt of a stand: its figures, in words, as JSON and as a plot."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pulsesim.config.stand import Setup
from pulsesim.units import LPM
from pulsesim.wording import Text, figures, joined, stored, tr, trc

from .._basics.language import localized
from .._basics.shown import Shown
from .notebook import Table, as_html, fragment
from .plots import drawing
from .run import SIMULATED


@dataclass(frozen=True)
class CurvePoint:
    """The flow is None where the waveforms do not give it. Its uncertainty is at 95 %."""

    duty: float
    frequency: float
    flow: float | None
    uncertainty: float | None


@dataclass(frozen=True)
class Tuned(Shown):
    """In SI, with duties from 0 to 1. A figure that could not be measured is None, and `not_learnt` says why."""

    simulated: bool
    file: Path | None = None
    plot: Path | None = None
    seconds: float = 0.0  # of stand time
    start_duty: float | None = None  # at which flow starts
    curve: list[CurvePoint] = field(default_factory=list, repr=False)
    flow_uncertainty: float | None = None  # the table's largest
    hysteresis: float | None = None  # without our dither
    lag: float | None = None
    largest_flow: float | None = None
    highest_frequency: float | None = None
    flood_duty: float | None = None  # also None if the generator does not flood
    flood_flow: float | None = None
    noise: float = 0.0  # of the pressure, rms
    hum: float = 0.0  # of the pressure, its amplitude
    hum_frequency: float = 0.0
    settling: dict[float, float | None] = field(default_factory=dict)  # the time to hold each frequency tried
    changes: dict[str, tuple[str, str]] = field(default_factory=dict, repr=False)  # (old, new) for each key
    not_learnt: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _told: Setup = field(default=Setup(), repr=False, compare=False)
    _learnt: Setup = field(default=Setup(), repr=False, compare=False)
    _loop: tuple[list[tuple[float, float]], ...] = field(default=(), repr=False, compare=False)


# Each figure's field, key in JSON, label, unit and that unit's size.
_FIGURES = (
    ("start_duty", "start_duty_percent", tr("Flow starts at a duty of"), "%", 0.01),
    ("hysteresis", "hysteresis_percent", tr("RV's hysteresis"), "%", 0.01),
    ("lag", "lag_ms", tr("RV's lag"), "ms", 1e-3),
    ("largest_flow", "largest_flow_lpm", tr("Largest flow"), "L/min", LPM),
    ("flow_uncertainty", "flow_uncertainty_lpm", tr("The table's least sure flow is within"), "L/min", LPM),
    ("highest_frequency", "highest_frequency_hz", tr("Highest frequency"), "Hz", 1.0),
    ("flood_duty", "flood_duty_percent", tr("The generator floods at a duty of"), "%", 0.01),
    ("flood_flow", "flood_flow_lpm", tr("The generator floods at"), "L/min", LPM),
    ("noise", "noise_mpa", tr("Noise of the pressure, rms"), "MPa", 1e6),
    ("hum", "hum_mpa", tr("Hum of the pressure"), "MPa", 1e6),
    ("hum_frequency", "hum_frequency_hz", tr("Hum's frequency"), "Hz", 1.0),
    ("seconds", "seconds", tr("Stand time"), "s", 1.0),
)


def _in(value: float | None, size: float) -> float | None:
    return None if value is None else value / size


def tuned_facts(result: Tuned) -> dict[str, Any]:
    """The JSON of `tune`."""
    return {
        "stand": result.file and str(result.file.absolute()),
        "plot": result.plot and str(result.plot.absolute()),
        **{key: _in(getattr(result, name), size) for name, key, _, _, size in _FIGURES},
        "curve": [
            {
                "duty_percent": point.duty * 100,
                "frequency_hz": point.frequency,
                "flow_lpm": _in(point.flow, LPM),
                "uncertainty_lpm": _in(point.uncertainty, LPM),
            }
            for point in result.curve
        ],
        "trials": [{"target_hz": target, "settling_s": took} for target, took in result.settling.items()],
        "changes": {key: {"old": old, "new": new} for key, (old, new) in result.changes.items()},
        "not_learnt": result.not_learnt,
        "notes": result.notes,
        "simulated": result.simulated,
        "fault": None,
    }


def tuned_rows(result: Tuned) -> list[list[str]]:
    """A label and a value with its unit, for each figure that was measured."""
    rows: list[list[str]] = [
        [label, figures(f"{value / size:.3g} {unit}")]
        for name, _, label, unit, size in _FIGURES
        if (value := getattr(result, name)) is not None
    ]
    if result.curve and result.curve[-1].duty >= 0.99:
        rows.append([tr("The generator floods"), tr("at no duty")])
    return rows + [
        [
            tr("{frequency:g} Hz is held", frequency=target),
            tr("never") if took is None else tr("after {seconds:.1f} s", seconds=took),
        ]
        for target, took in result.settling.items()
    ]


def tuned_remarks(result: Tuned) -> list[str]:
    """What was not learnt, the notes, and whether the stand was simulated."""
    return [
        *(tr("Not learnt: {what}", what=_said(line)) for line in result.not_learnt),
        *map(_said, result.notes),
        *([SIMULATED] if result.simulated else []),
    ]


def _said(line: str) -> str:
    return line if isinstance(line, Text) else stored(line)


def _plot(result: Tuned) -> drawing.Figure:
    plot = drawing.new_plot(3.2)
    of_flow, of_frequency = plot.subplots(1, 2, sharex=True)
    duties = np.linspace(0, 1, 401)
    for setup, style, colour, label in (
        (result._told, ":", drawing.THIRD, tr("Believed before")),
        (
            result._learnt,
            "-",
            drawing.MODEL,
            tr("Table") if result.flow_uncertainty else tr("Table, not measured"),
        ),
    ):
        flows = [setup.flow_at(duty) / LPM for duty in duties]
        of_flow.plot(duties * 100, flows, style, color=colour, label=localized(label))
    if known := [
        (p.duty * 100, p.flow / LPM, p.uncertainty / LPM) for p in result.curve if p.flow and p.uncertainty
    ]:
        of_flow.errorbar(
            *zip(*known, strict=True),
            fmt="o",
            ms=3,
            color=drawing.MEASURED,
            label=localized(tr("Measured, ± 95 %")),
        )
    along, frequencies = [p.duty * 100 for p in result.curve], [p.frequency for p in result.curve]
    of_frequency.plot(along, frequencies, "o-", ms=3, color=drawing.MEASURED, label=localized(tr("As tuned")))
    for steps, marker, label in zip(
        result._loop, "^v", (tr("Up, no dither"), tr("Down, no dither")), strict=True
    ):
        along, frequencies = [duty * 100 for duty, _ in steps], [frequency for _, frequency in steps]
        of_frequency.plot(
            along,
            frequencies,
            f"{marker}-",
            ms=4,
            lw=0.6,
            color=drawing.THIRD,
            mfc="white",
            label=localized(label),
        )
    for axes, label in ((of_flow, tr("Flow, L/min")), (of_frequency, tr("Frequency, Hz"))):
        if result.flood_duty:
            axes.axvspan(
                result.flood_duty * 100,
                100,
                color=drawing.ALARM,
                alpha=0.12,
                lw=0,
                label=localized(tr("Flooded")),
            )
        axes.set(xlabel=localized(tr("Duty, %")), ylabel=localized(label), xlim=(0, 102))
        axes.set_ylim(0, axes.get_ylim()[1] * 1.15)
        axes.legend(loc="upper left")
    shown = [joined(row) for row in tuned_rows(result)[:3]]
    if result.simulated:
        shown.append(trc("run", "simulated"))
    plot.suptitle(localized(joined(shown, " · ")), fontsize="medium")
    return plot


def plot_as_png(result: Tuned) -> bytes | None:
    """Flow and frequency against duty, with the curve that was believed before."""
    return drawing.if_drawn(lambda: _plot(result), "png")


@as_html.register
def _tuned(result: Tuned) -> str:
    written = tr("The stand file is {path}.", path=result.file) if result.file else tr("Nothing was written.")
    changes = [[key, *values] for key, values in result.changes.items()]
    tables: list[Table] = [
        ([tr("Found"), ""], tuned_rows(result)),
        ([tr("Key"), tr("was"), tr("is")], changes),
    ]
    plots = [lambda: _plot(result)] if result.curve else []
    return fragment(tr("Tuning"), [written, *tuned_remarks(result)], tables, plots)
