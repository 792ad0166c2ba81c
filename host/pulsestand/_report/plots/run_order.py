"""A response of a planned experiment over the run, without the factors' effects."""

import numpy as np
from matplotlib.figure import Figure as Plot
from matplotlib.ticker import MaxNLocator

from pulsesim.wording import tr

from ..results.planned import Response
from .drawing import ALARM, MEASURED, THIRD, new_plot
from .finish.labels import label, quantity, unlisted


def over_the_run(response: Response) -> Plot:
    """For one whose drift could be tested."""
    order, drift = response.order, response.drift
    assert order
    assert drift
    plot = new_plot(2.3)
    axes = plot.subplots()
    for group in np.unique(order.groups):  # a line joins the points of one setting by hand
        own = order.repeated & (order.groups == group)
        axes.plot(
            order.numbers[own],
            order.deviations[own],
            "o-",
            color=MEASURED,
            ms=3.5,
            lw=0.6,
            label=unlisted("Measured"),
        )
    ends = order.numbers[[0, -1]]
    line = drift.change * (ends - order.numbers[order.repeated].mean()) / np.ptp(ends)
    name = tr("Drift") if drift.significant else tr("Drift, not significant")
    axes.plot(ends, line, "--", color=ALARM if drift.significant else THIRD, lw=1, label=label(name))
    axes.set(
        xlabel=quantity(tr("Point, in the order of the run")), ylabel=quantity(tr("Deviation"), response.unit)
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    plot.legend(loc="outside upper center")
    return plot
