"""A whole recording against time."""

from array import array

import numpy as np
from matplotlib.figure import Figure as Plot

from pulsefw.protocol import FULL_DUTY
from pulsesim.wording import tr

from ..._basics.samples import cycles_of
from ..._storage.recording.reader import Recording
from ..._storage.recording.replay import Player
from .drawing import ALARM, MEASURED, new_plot
from .finish.labels import label, quantity
from .waveforms import DISPLACEMENT, PRESSURE, decimated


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
    labels = [PRESSURE, DISPLACEMENT, (tr("RV's duty"), "%")]
    shown = dict(zip(labels, signals, strict=True))
    if not findings.header.setup.displacement_sensor.present:
        del shown[labels[1]]
    plot = new_plot(1.5 * (len(shown) + 1))
    *panels, last = plot.subplots(len(shown) + 1, 1, sharex=True)
    for axes, (signal, values) in zip(panels, shown.items(), strict=True):
        axes.plot(*decimated(times, values), color=MEASURED, lw=0.7)
        axes.set_ylabel(quantity(*signal))
    ends, frequencies = np.reshape(cycles, (-1, 2)).T
    last.plot(*decimated(ends, frequencies), ".", color=MEASURED, ms=2)
    last.set(
        xlabel=quantity(tr("Time since the connection"), "s"),
        ylabel=quantity(tr("Frequency"), "Hz"),
        ylim=(0, frequencies.max(initial=1) * 1.1),
    )
    if (fault := findings.fault) and fault.time is not None:
        marks = [axes.axvline(fault.time, color=ALARM, lw=0.8) for axes in plot.axes]
        plot.legend(marks[:1], [label(tr("Fault: {code}", code=fault.code))], loc="outside lower right")
    title = findings.header.plan.title
    title = title if len(title) <= 100 else title[-100:]
    if any(connection.simulated for connection in findings.connections):
        title = tr("{series} (virtual)", series=title)
    plot.suptitle(label(title), fontsize="medium")
    plot.align_ylabels()
    return plot
