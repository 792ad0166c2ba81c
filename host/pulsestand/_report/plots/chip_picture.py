"""The measured paths of the cutter over some turns, and how far it fell back in each cycle."""

import numpy as np
from matplotlib.figure import Figure as Plot

from pulsesim.wording import tr, trc

from ..._analysis.lathe.measured_chip import MeasuredChip
from .drawing import ALARM, MEASURED, MODEL, new_plot
from .finish.labels import label, quantity, unlisted

GEOMETRY = tr(
    "This is geometry, from the measured motion and turns, for a cutter that vibrates along the feed. "
    "It has not been compared with a cut."
)

_MOST_POINTS = 1200
_MOST_CYCLES = 12  # across the picture


def chip_picture(chip: MeasuredChip, per_turn: float) -> Plot:
    """The last turns' paths and the chip, beside the largest feed that each cycle would break."""
    plot = new_plot(2.9)
    turns, cycles = plot.subplots(1, 2, width_ratios=(2, 1))
    steps = chip.paths.shape[1]
    end = round(steps * min(_MOST_CYCLES / per_turn, 1))
    shown = slice(0, end, end // _MOST_POINTS + 1)
    angle, zero = np.arange(steps)[shown] * 360 / steps, chip.paths.min()
    *earlier, last = (chip.paths[:, shown] - zero) * 1e3
    surface = (chip.surface[shown] - zero) * 1e3
    for place, path in enumerate(earlier):
        name = tr("Earlier turns")
        turns.plot(angle, path, color="#999999", lw=0.6, label=unlisted(name) if place else label(name))
    turns.plot(
        angle,
        np.where(last > surface, last, np.nan),
        color=MEASURED,
        label=label(trc("the cutter's path", "Cutting")),
    )
    turns.plot(
        angle, np.where(last > surface, np.nan, last), color=MEASURED, ls=":", label=label(tr("In the air"))
    )
    turns.fill_between(
        angle,
        surface,
        np.maximum(last, surface),
        color=MODEL,
        alpha=0.6,
        lw=0,
        label=label(trc("of metal", "Chip")),
    )
    turns.set(xlabel=quantity(tr("Spindle's angle"), "°"), ylabel=quantity(tr("Along the feed"), "mm"))
    turns.margins(x=0)
    title = tr("At a feed of {feed:.3g} mm a turn", feed=chip.drawn_feed * 1e3)
    if not chip.feed:
        title = tr("At an assumed feed of {feed:.3g} mm a turn", feed=chip.drawn_feed * 1e3)
    turns.set_title(label(title), fontsize="medium")

    retreats = chip.retreats * 1e3
    cycles.plot(np.arange(len(retreats)) + 1, retreats, color=MEASURED, lw=0.8)
    if chip.feed:
        cycles.axhline(chip.feed * 1e3, color=ALARM, lw=0.8, ls="--", label=label(tr("Feed")))
    top = max(retreats.max(), chip.drawn_feed * 1e3) * 1.1
    cycles.set(
        xlabel=quantity(trc("its number", "Cycle")),
        ylabel=quantity(tr("Largest feed that breaks"), "mm"),
        ylim=(min(retreats.min(), 0), top),
    )
    plot.legend(loc="outside upper center", ncols=5)
    return plot
