"""A whole recording against time."""

from array import array

import numpy as np
from matplotlib.figure import Figure as Plot

from pulsefw.protocol import FULL_DUTY

from ..._basics.samples import cycles_of
from ..._storage.recording.reader import Recording
from ..._storage.recording.replay import Player
from .drawing import ALARM, MEASURED, new_plot
from .waveforms import decimated


def of_recording(recording: Recording) -> Plot:
    """Pressure, displacement, frequency and RV's duty. A signal is drawn by its extremes in each block."""
    player, extremes, cycles = Player(recording, None, analysing=False), array("d"), array("d")
    for block, acquisition, _ in player.blocks():
        time, duty = block.first / acquisition.rate, 100 * block.duty / FULL_DUTY
        pressures, positions = acquisition.convert(np.array([block.counts.min(0), block.counts.max(0)]))
        for pressure, position in zip(pressures, positions, strict=True):
            extremes.extend((time, pressure / 1e6, position * 1e3, duty))
        cycles.extend(value for cycle in cycles_of(block, acquisition) for value in cycle[:2])
    (times, *signals), findings = np.reshape(extremes, (-1, 4)).T, player.findings
    labels = ["Pressure, MPa", "Displacement, mm", "RV's duty, %"]
    shown = dict(zip(labels, signals, strict=True))
    if not findings.header.setup.displacement_sensor.present:
        del shown[labels[1]]
    plot = new_plot(1.5 * (len(shown) + 1))
    *panels, last = plot.subplots(len(shown) + 1, 1, sharex=True)
    for axes, (label, values) in zip(panels, shown.items(), strict=True):
        axes.plot(*decimated(times, values), color=MEASURED, lw=0.7)
        axes.set_ylabel(label)
    ends, frequencies = np.reshape(cycles, (-1, 2)).T
    last.plot(*decimated(ends, frequencies), ".", color=MEASURED, ms=2)
    last.set(
        xlabel="Time since the connection, s",
        ylabel="Frequency, Hz",
        ylim=(0, frequencies.max(initial=1) * 1.1),
    )
    if (fault := findings.fault) and fault.time is not None:
        marks = [axes.axvline(fault.time, color=ALARM, lw=0.8) for axes in plot.axes]
        plot.legend(marks[:1], [fault.code], loc="outside lower right")
    simulated = " (virtual)" if any(connection.simulated for connection in findings.connections) else ""
    plot.suptitle(findings.header.plan.title[-100:] + simulated, fontsize="medium")
    plot.align_ylabels()
    return plot
