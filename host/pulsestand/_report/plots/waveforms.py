"""Plots over time."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Plot

from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup
from pulsesim.units import LPM
from pulsesim.wording import tr, trc

from ..._analysis.point.point import curves_of
from ..._basics.samples import Trace
from ..._basics.waveforms import Signal
from ..comparison import Comparison
from .drawing import ALARM, MEASURED, MODEL, new_plot
from .finish.labels import label, quantity, unlisted

if TYPE_CHECKING:
    from ..._analysis.model.simulation import Simulation

_COLUMNS = 800

PRESSURE, DISPLACEMENT = (tr("Pressure"), "MPa"), (tr("Displacement"), "mm")
_TIME = tr("Time"), "ms"
_REGIMES = {
    "regular": trc("regime", "regular"),
    "irregular": trc("regime", "irregular"),
    "opens-twice": trc("regime", "opens-twice"),
    "chatters": trc("regime", "chatters"),
}


def of_point(pair: Comparison, signal: tuple[str, str] = PRESSURE, with_displacement: bool = True) -> Plot:
    """A point's raw signals and averaged cycle over the model's, and its spectrum. `signal` is a name and a unit."""
    (waveform, shape, spectrum, *_), model = curves_of(pair.point), pair.model
    mosaic = [
        ["raw", "position" if with_displacement else "raw"],
        ["average" if shape else "spectrum", "spectrum"],
    ]
    plot = new_plot(3.5 if spectrum else 1.9)
    plot.set_layout_engine(None)  # a report has many of these, and fixed margins halve their time
    panels = plot.subplot_mosaic(mosaic if spectrum else mosaic[:1])  # type: ignore[arg-type]
    edge = 0.45 / plot.get_figheight()
    plot.subplots_adjust(left=0.09, right=0.985, bottom=edge, top=1 - 0.6 * edge, wspace=0.25, hspace=0.45)
    _overlay(panels["raw"], waveform, model.waveform, "pressure", signal)
    plot.legend(loc="outside upper right", ncols=2, borderaxespad=0)
    if with_displacement:
        _overlay(panels["position"], waveform, model.waveform, "displacement", DISPLACEMENT)
    if shape:
        modelled = model.shape.average if model.shape else None
        _overlay(panels["average"], shape.average, modelled, "pressure", signal)
        panels["average"].set_xlabel(quantity(tr("Time in the averaged cycle"), "ms"))
    if spectrum:
        frequency, amplitude = decimated(*spectrum)
        panels["spectrum"].plot(
            frequency, amplitude / 1e6, color=MEASURED, lw=0.8, label=unlisted("Measured")
        )
        panels["spectrum"].set(
            xlabel=quantity(tr("Frequency"), "Hz"),
            ylabel=quantity(tr("Amplitude"), signal[1]),
            ylim=(0, None),
        )
        panels["spectrum"].margins(x=0)
    return plot


def overview(trace: Trace, signal: tuple[str, str]) -> Plot:
    """A file's whole signal, decimated. `signal` is its name and its unit."""
    plot = new_plot(1.9)
    time, values = decimated(trace.time, trace.pressure)
    axes = plot.subplots()
    axes.plot(time, values / 1e6, color=MEASURED, lw=0.6)
    axes.set(xlabel=quantity(tr("Time"), "s"), ylabel=quantity(*signal))
    axes.margins(x=0)
    return plot


def _overlay(
    axes: Axes, measured: Trace | None, model: Trace | None, channel: str, signal: tuple[str, str]
) -> None:
    span = measured.time[[0, -1]] if measured and len(measured.time) > 1 else np.array([0, 0.1])
    size = 1e6 if channel == "pressure" else 1e-3
    for trace, colour, width, name in (
        (model, MODEL, 2.4, tr("Model")),
        (measured, MEASURED, 0.8, tr("Measured")),
    ):
        if trace:
            shown = (trace.time >= span[0]) & (trace.time <= span[1])
            time, values = decimated(trace.time[shown], getattr(trace, channel)[shown])
            axes.plot(time * 1e3, values / size, color=colour, lw=width, label=label(name))
    low, high = axes.get_ylim()
    if signal == PRESSURE:
        low, high = min(low, 0), max(high, 1)
    elif signal == DISPLACEMENT:
        high = max(high, low + 0.2)
    axes.set(xlabel=quantity(*_TIME), ylabel=quantity(*signal), xlim=span * 1e3, ylim=(low, high))


def decimated(along: Signal, values: Signal) -> tuple[Signal, Signal]:
    """Min-max decimation to about as many points as a plot can show, which keeps the peaks."""
    if len(values) < 4 * _COLUMNS:
        return along, values
    starts = np.linspace(0, len(values), _COLUMNS, endpoint=False).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)])
    return np.repeat(along[starts], 2), extremes.ravel()


def before_fault(trace: Trace, setup: Setup) -> Plot:
    """The signals up to a fault, with the stand's limits."""
    plot = new_plot(3.4)
    signals = [(trace.pressure / 1e6, setup.limits.pressure / 1e6, PRESSURE)]
    if setup.displacement_sensor.present:
        signals.append((trace.displacement * 1e3, setup.limits.stroke * 1e3, DISPLACEMENT))
    panels = plot.subplots(len(signals), 1, sharex=True, squeeze=False)[:, 0]
    for axes, (values, limit, signal) in zip(panels, signals, strict=True):
        axes.plot(trace.time * 1e3, values, color=MEASURED, lw=0.8, label=unlisted("Measured"))
        axes.axhline(limit, color=ALARM, lw=0.8, ls="--", label=label(tr("Limit")))
        axes.axvline(0, color=ALARM, lw=0.8, label=label(tr("Fault")))
        axes.set_ylabel(quantity(*signal))
    panels[-1].set_xlabel(quantity(tr("Time from the fault"), "ms"))
    plot.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return plot


def cycle(simulation: "Simulation") -> Plot:
    """The model's pressure, displacement and lift; three periods of them if it pulses regularly."""
    behind, pump = (
        (simulation.inlet_pressure, tr("behind the valve")),
        (simulation.pump_pressure, tr("at the pump")),
    )
    second = simulation.second_displacement, tr("second head")
    rows: list[tuple[Floats, list[tuple[Floats | None, str]], float, tuple[str, str]]] = [
        (simulation.pressure, [behind, pump], 1e6, PRESSURE),
        (simulation.displacement, [second], 1e-3, DISPLACEMENT),
        (simulation.lift, [], 1e-3, (tr("Valve's lift"), "mm")),
    ]
    if simulation.drain_pressure is not None:
        rows.append((simulation.drain_pressure, [], 1e6, (tr("In the drain"), "MPa")))
    if simulation.cutting_force is not None:
        rows.append((simulation.cutting_force, [], 1, (tr("Cutting force"), "N")))
    plot = new_plot(0.5 + 1.5 * len(rows))
    panels = plot.subplots(len(rows), 1, sharex=True)
    shown = slice(None)
    if simulation.frequency and simulation.regime == "regular":
        shown = slice(
            *simulation.time.searchsorted((-0.8 / simulation.frequency, 2.2 / simulation.frequency))
        )
    for axes, (values, others, size, signal) in zip(panels, rows, strict=True):
        axes.plot(simulation.time[shown] * 1e3, values[shown] / size, color=MEASURED)
        for (other, name), style in zip(others, ("-", ":"), strict=False):
            if other is not None:
                axes.plot(
                    simulation.time[shown] * 1e3, other[shown] / size, style, color=MODEL, label=label(name)
                )
                axes.legend(loc="upper left", ncols=2)
        axes.set_ylabel(quantity(*signal))
        lowest = min(values[shown].min() / size, 0) if values is simulation.drain_pressure else 0
        axes.set_ylim(1.2 * lowest, max(axes.get_ylim()[1] * (1.25 if axes.get_legend() else 1.05), 0.1))
        axes.margins(x=0)
    panels[-1].set_xlabel(quantity(*_TIME))
    title = tr("The model at {flow:g} L/min: no pulses", flow=simulation.flow / LPM)
    if simulation.frequency:
        regime = _REGIMES.get(simulation.regime, simulation.regime)
        title = tr(
            "The model at {flow:g} L/min: {frequency:.2f} Hz, {regime}",
            flow=simulation.flow / LPM,
            frequency=simulation.frequency,
            regime=regime,
        )
    panels[0].set_title(label(title))
    return plot
