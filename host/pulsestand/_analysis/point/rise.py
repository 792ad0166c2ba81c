"""The pressure's rise while the valve is shut, from which the flow follows without a flow meter.

All oil then goes into the chamber: Q·t = C·p + A3·x + a constant, where C is the oil that it takes for each Pa.
The cutter first rests and then moves, and so a fit to the mean cycle parts the two terms.

A short stroke bends the rise by a tenth or less. Air, a leak, the pump's ripple, a hose, hum, the sensors' lags and
the ADC's wide codes bend it as much. So each is a further term, and whatever the data cannot tell from the cutter's
bend goes into the uncertainty.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.input_filter import filter_at
from pulsesim.config.scaling import time_constants
from pulsesim.config.stand import Setup

from ..._basics.samples import Acquisition, Trace
from ..signals.regression import Posterior, posterior
from .rise_terms import MeanCycle, Terms

_MOST_CYCLES = 300
_FEWEST_SAMPLES = 5  # in each part of the rise
_HOME = 0.1  # of the stroke
_LEAST_AT_REST = 0.2  # of the pressure's swing
# The closing valve pushes oil back, and the opening one leaks. So the fit starts some time after the trough, at a
# share of the rise at rest, and ends at a share of the whole rise or of the stroke.
_CLOSING, _START, _END = 0.5e-3, 0.15, 0.95
# Times its delay, after the trough. Both channels have the same delay, so it bends nothing else.
_FILTER_RINGS = 3
_MOST_MISFIT = 0.006  # rms, of the oil that the rise takes
_FREE = 20.0  # the size of a term of which nothing is expected
_SLOWER = (0.7, 1.1, 1.7)  # the pressure sensor's lag, over what the stand file says


class _Kind(NamedTuple):
    """A stand that is tried. Its air is a share of the oil's volume, and the others are shares of the flow."""

    ripple: float
    air: float
    leak: float


_SMOOTH, _USUAL, _FAULTY = _Kind(0.03, 0.003, 0.01), _Kind(0.3, 0.003, 0.01), _Kind(0.3, 0.015, 0.15)


class Rise(NamedTuple):
    """p = slope·t − drop·x, at the pressure at which the cutter starts."""

    slope: float  # Q/C, in Pa/s
    drop: float  # A3/C, in Pa/m
    covariance: tuple[float, float, float]  # of the slope, of the two, and of the drop
    pressure: float


def fit_rise(
    trace: Trace, starts: Floats, periods: Floats, acquisition: Acquisition, setup: Setup
) -> Rise | None:
    """Each cycle starts in a fall of the pressure. None if the rise does not follow the equation."""
    if len(periods) < 4 or not np.ptp(trace.displacement) > 0:
        return None
    usual = abs(periods / np.median(periods) - 1) < 0.1
    if usual.mean() < 0.9:
        return None
    shortest = float(np.quantile(periods[usual], 0.05, method="lower"))
    mean = MeanCycle(
        trace, starts[usual & (periods >= shortest)][:: len(periods) // _MOST_CYCLES + 1], shortest
    )
    delay = chosen.delay if (chosen := filter_at(setup, acquisition.rate)) else 0.0
    first, knee, last = _bounds(mean.pressure, mean.position, mean.step, _CLOSING + _FILTER_RINGS * delay)
    if min(knee - first, last - knee) < max(_FEWEST_SAMPLES * mean.interval / mean.step, 3):
        return None
    terms = Terms(mean, first, knee, last)
    found = _solve(terms, terms.electrical(acquisition, setup.rv.dither_frequency), time_constants(setup))
    tilt, swept = (_FREE * found.mean).tolist()
    if not (found.noise < _MOST_MISFIT and abs(tilt) < 2 and terms.stored):
        return None
    per_second, per_metre = (
        terms.swing / terms.stored / (1 + tilt / 2) / np.array([terms.lasts, terms.travel])
    )
    slope, drop = float(per_second * (1 - tilt / 2)), float(per_metre * swept)
    changes = _FREE * np.array([[-per_second / (1 + tilt / 2), 0], [-drop / (2 + tilt), per_metre]])
    (of_slope, shared), (_, of_drop) = (changes @ found.covariance @ changes.T).tolist()
    return Rise(slope, drop, (of_slope, shared, of_drop), float(mean.pressure[knee]))


def _bounds(pressure: Floats, position: Floats, step: float, wait: float) -> tuple[int, int, int]:
    """Where the fit starts, where the cutter has left home, and where the fit ends. All 0 without such a rise."""
    rest = np.quantile(position, 0.1)
    at_home = position < rest + _HOME * (position.max() - rest)
    home = int(np.argmax(at_home))
    farthest = home + int(np.argmax(position[home:]))  # the next fall may have begun by the cycle's end
    trough = home + int(np.argmin(pressure[home : (home + farthest) // 2 + 1]))
    rise = pressure[trough : trough + int(np.argmax(pressure[trough:])) + 1] - pressure[trough]
    resting = np.flatnonzero(at_home[trough : trough + len(rise)])
    if not len(resting) or rise[resting[-1]] < _LEAST_AT_REST * np.ptp(pressure):
        return 0, 0, 0
    first = max(int(np.argmax(rise > _START * rise[resting[-1]])), int(wait / step))
    # A sensor at the end of its range would pass for a cutter at its stop.
    stopped = int(np.argmax(position[trough:] > rest + _END * (position[trough:].max() - rest)))
    return (
        trough + first,
        trough + int(resting[-1]),
        trough + min(int(np.argmax(rise > _END * rise[-1])), stopped),
    )


def _solve(terms: Terms, electrical: Floats, lags: tuple[float, float]) -> Posterior:
    """For (1 − tilt/2)·t = (1 + tilt/2)·stored·p + swept·x, in shares of the rise.

    To fit p to t would make the flow too large where a hose rings, and to fit t to p would make it too small.
    """
    by_time, by_pressure = terms.time, terms.stored * terms.level
    by_lag = [
        np.array(
            [_FREE * (by_time + by_pressure) / 2, _FREE * moved, _FREE + 0 * moved, *others, *electrical]
        )
        for moved, others in (terms.cutter((slower * lags[0], lags[1])) for slower in _SLOWER)
    ]

    def tried(models: Iterable[Sequence[Floats]]) -> Posterior:
        return posterior(np.array([np.concatenate(rows) for rows in models]), by_time - by_pressure, slice(2))

    bends = {kind: terms.air_and_leak(kind.air, kind.leak) for kind in (_SMOOTH, _USUAL, _FAULTY)}
    usual, ripples, ringings = (by_lag[1], bends[_USUAL]), terms.ripples(), terms.ringings()
    # To try each ripple with each ringing would take too long, so the ringing is chosen first.
    ripple = _USUAL.ripple * ripples[tried((*usual, _USUAL.ripple * each) for each in ripples).likeliest]
    rung = tried((*usual, ripple, each) for each in ringings)
    ringing = (
        ringings[rung.likeliest] if rung.evidence > tried([(*usual, ripple)]).evidence else ringings[0, :0]
    )
    return tried(
        (rows, bends[kind], ringing, kind.ripple * each)
        for rows in by_lag
        for kind in bends
        for each in ripples
    )
