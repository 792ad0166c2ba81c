"""A chirp's plots: its figures against frequency, and the waterfall of its harmonics."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure as Plot

from pulsesim.wording import figures, tr

from ..._analysis.chirp.tracking import HARMONICS, TOLERANCE
from ..results.chirp import ChirpResult
from .drawing import ALARM, MEASURED, THIRD, new_plot
from .finish.labels import Label, label, quantity, unlisted
from .finish.monochrome import MARKERS

_PULSES = tr("Pulse frequency"), "Hz"
_DECADES = 3  # of amplitude that the waterfall shows
_CUTS = 8  # harmonics that get a curve of their own


def against_frequency(result: ChirpResult) -> Plot:
    """Stroke and pressures, and how closely the ramp was followed."""
    tracker, plot = result.tracker, new_plot(4.4)
    _, _, frequency, highest, lowest, stroke = np.array([each[:6] for each in tracker.on_the_ramp]).T
    panels = plot.subplot_mosaic(
        [["stroke" if tracker.of_displacement else "pressure", "pressure"], ["ramp", "ramp"]],
        height_ratios=(2, 1),
    )
    if axes := panels.get("stroke"):
        axes.plot(frequency, stroke * 1e3, ".", color=MEASURED, ms=2.5)
        axes.set(
            xlabel=quantity(*_PULSES), ylabel=quantity(tr("Stroke"), "mm"), ylim=(0, stroke.max() * 1.1e3)
        )
        for place, pulse in enumerate(
            pulse for mode in result.search.resonances for pulse in mode.excited_by[:4]
        ):
            name = tr("Excites a resonance")
            axes.axvline(pulse, color=ALARM, lw=0.6, ls="--", label=unlisted(name) if place else label(name))
    axes = panels["pressure"]
    axes.plot(frequency, highest / 1e6, ".", color=MEASURED, ms=2.5, label=label(tr("Highest pressure p1")))
    axes.plot(
        frequency, lowest / 1e6, "x", color=THIRD, ms=2.5, mew=0.4, label=label(tr("Lowest pressure p2"))
    )
    axes.set(
        xlabel=quantity(*_PULSES),
        ylabel=quantity(tr("Pressure"), "MPa"),
        ylim=(min(lowest.min() / 1e6, 0), highest.max() * 1.1e-6),
    )
    rows = [(row.time, 100 * (row.frequency / row.target - 1)) for row in result.rows if row.frequency]
    axes = panels["ramp"]
    axes.axhspan(-100 * TOLERANCE, 100 * TOLERANCE, color="#e6e6e6", alpha=0.6, lw=0)
    axes.plot(*np.reshape(rows, (-1, 2)).T, ".-", color=MEASURED, lw=0.8, ms=3)
    axes.set(
        xlabel=quantity(tr("Time on the ramp"), "s"),
        ylabel=quantity(tr("Off the ramp"), "%"),
        xlim=(0, tracker.chirp.seconds),
    )
    plot.legend(loc="outside upper center", ncols=3, markerscale=3)
    return plot


def waterfall(result: ChirpResult) -> Plot:
    """Each harmonic's amplitude. A resonance is where they all peak at one frequency."""
    slices, plot = result.tracker.on_the_ramp, new_plot(5.4)
    size, unit = (1e-6, "µm") if result.tracker.of_displacement else (1e3, "kPa")
    pulses = np.array([each.frequency for each in slices])
    lines = pulses[:, None] * np.arange(1, HARMONICS + 1)
    amplitudes = abs(np.array([each.harmonics for each in slices])) / size
    peak = amplitudes.max() or 1.0
    modes = [mode.frequency for mode in result.search.resonances]
    top = min(max([6 * pulses.max(), *(1.3 * mode for mode in modes)]), lines.max(), result.tracker.rate / 2)
    upper, lower = plot.subplots(2, 1, sharex=True, height_ratios=(3, 2))
    scale = LogNorm(peak / 10**_DECADES, peak, clip=True)
    dots = upper.scatter(
        lines, np.repeat(pulses, HARMONICS), 9, amplitudes, marker="s", norm=scale, cmap="magma_r", lw=0
    )
    dots.set_rasterized(True)
    heading = quantity(tr("Displacement") if result.tracker.of_displacement else tr("Pressure"), unit)
    plot.colorbar(dots, ax=upper, label=heading, format="%g", pad=0.02)
    upper.set(ylabel=quantity(*_PULSES), xlim=(0, top))
    for order in range(_CUTS):
        name = Label(str(order + 1), f"Harmonic {order + 1}")
        marks = {
            "marker": MARKERS[order],
            "markevery": len(pulses) // 4 + 1,
            "ms": 3.5,
            "mfc": "white",
            "mew": 0.7,
        }
        lower.plot(lines[:, order], amplitudes[:, order], lw=0.8, label=name, **marks)
    lower.set(
        xlabel=quantity(tr("Frequency of the harmonic"), "Hz"),
        ylabel=heading,
        yscale="log",
        ylim=(scale.vmin, 1.5 * peak),
    )
    plot.legend(
        title=label(tr("Harmonic")), loc="outside upper center", ncols=_CUTS, handlelength=2, columnspacing=1
    )
    for mode in modes:
        for axes in (upper, lower):
            axes.axvline(mode, color=MEASURED, lw=0.8, ls="--", label=unlisted("Resonance"))
        upper.annotate(
            label(figures(f"{mode:.0f} Hz")),
            (mode, 1.01),
            xycoords=("data", "axes fraction"),
            ha="center",
            color=MEASURED,
        )
    return plot
