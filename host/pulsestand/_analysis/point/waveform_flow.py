"""The flow, from the waveforms of pressure p and displacement x, without a flow meter.

While the valve is shut, Q = C·ṗ + A3·ẋ, where C is the oil that the chamber takes for each Pa. Summed over the
rise, that is Q·t = C·p + A3·x + a constant. The cutter first rests and then moves, so a least-squares fit parts Q
from C, and the head's area A3 gives the scale. A leak counts as flow that never came.

A hose rings in p, and hum shows in x. Fitting x to p then makes Q too small, and fitting p to x makes it too large.
So the result is the middle of the two, and their distance is a part of its doubt. The other parts are how far it
moves with other cycles, other ends of the rise, and other lags of the sensors.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from pulsesim.arrays import Floats

from ..._basics.samples import Trace

_MOST_CYCLES = 300
_POINTS = 400
_SMOOTHING = 0.3e-3  # s, before a sensor's lag is undone
_FEWEST_SAMPLES = 5  # in each part of the rise
_LEAST_STROKE = 0.1e-3  # m
_HOME = 0.1  # of the stroke
_LEAST_AT_REST = 0.2  # of the pressure's swing
# The closing valve pushes oil back, and the opening one leaks. So the fit starts at a share of the pressure's
# rise at rest, and ends at a share of its whole rise.
_ENDS = ((0.25, 0.95), (0.15, 0.95), (0.45, 0.95), (0.25, 0.87))
_LAG_DOUBT = 0.6  # of each sensor's time constant
_UNSEEN = 0.018  # of the flow: ripple and hum that keep step with the pulses
_STIFFENING = 0.05  # of C, from the first part of the rise to the second: a little air, or a hose's walls
_MOST_MISFIT = 0.04  # rms, of the oil that the rise takes
_MOST_DOUBT = 0.15


class WaveformFlow(NamedTuple):
    flow: float
    uncertainty: float  # at 95 %, without the displacement sensor's gain
    compliance: float  # C, with the oil of any hose


class _Line(NamedTuple):
    flow: float = math.nan
    compliance: float = math.nan
    doubt: float = math.nan  # that this one fit shows


def waveform_flow(
    trace: Trace, starts: Floats, periods: Floats, head_area: float, lags: tuple[float, float]
) -> WaveformFlow | None:
    """Each cycle starts in a fall of the pressure. `lags` are the sensors' time constants.

    None if the waveforms do not settle the flow.
    """
    if len(periods) < 4 or not np.ptp(trace.displacement) > _LEAST_STROKE:
        return None
    usual = abs(periods / np.median(periods) - 1) < 0.1
    if usual.mean() < 0.9:
        return None
    chosen = np.flatnonzero(usual)[:: len(periods) // _MOST_CYCLES + 1]
    step, interval = float(periods[chosen].mean()) / _POINTS, float(np.median(np.diff(trace.time[:100])))
    # Summed first, so that each point is a mean over its own stretch, and a slow cycle loses no samples.
    edges = starts[chosen, None] + periods[chosen, None] * np.arange(_POINTS + 1) / _POINTS
    signals = [
        np.diff(np.interp(edges, trace.time + interval / 2, np.cumsum(signal, dtype=float)))
        / np.diff(np.interp(edges, trace.time + interval / 2, np.arange(len(signal)))).clip(1e-9)
        for signal in (trace.pressure, trace.displacement)
    ]

    def fitted(
        cycles: slice = slice(None),
        ends: tuple[float, float] = _ENDS[0],
        slower: tuple[float, float] = (1, 1),
        fewest: float = 0,
    ) -> _Line:
        pressure, position = (
            _without_lag(signal[cycles].mean(0), lag * factor, step)
            for signal, lag, factor in zip(signals, lags, slower, strict=True)
        )
        first, knee, last = _rise(pressure, position, ends)
        if min(knee - first, last - knee) < max(fewest * interval / step, 3):
            return _Line()
        return _line(pressure[first:last], head_area * position[first:last], knee - first, step)

    flow, compliance, own_doubt = fitted(fewest=_FEWEST_SAMPLES)
    half = len(chosen) // 2
    doubt = math.hypot(
        own_doubt,
        _UNSEEN * flow,
        fitted(slice(half)).flow - fitted(slice(half, None)).flow,
        np.max([abs(fitted(ends=ends).flow - flow) for ends in _ENDS[1:]]),
        fitted(slower=(1 + _LAG_DOUBT, 1)).flow - flow,
        fitted(slower=(1, 1 - _LAG_DOUBT)).flow - flow,
    )
    return WaveformFlow(flow, doubt, compliance) if doubt < _MOST_DOUBT * flow else None


def _without_lag(signal: Floats, lag: float, step: float) -> Floats:
    smooth = uniform_filter1d(signal, 2 * int(_SMOOTHING / 2 / step) + 1)
    return np.asarray(smooth + lag * np.gradient(smooth, step))


def _rise(pressure: Floats, position: Floats, ends: tuple[float, float]) -> tuple[int, int, int]:
    """Where the fit starts, where the cutter has left home, and where the fit ends. All 0 without such a rise."""
    rest = np.quantile(position, 0.1)  # not the least: a sensor that is faster than was told overshoots
    at_home = position < rest + _HOME * (position.max() - rest)
    home = int(np.argmax(at_home))
    farthest = home + int(np.argmax(position[home:]))  # the next fall may have begun by the cycle's end
    trough = home + int(np.argmin(pressure[home : (home + farthest) // 2 + 1]))
    rise = pressure[trough : trough + int(np.argmax(pressure[trough:])) + 1] - pressure[trough]
    resting = np.flatnonzero(at_home[trough : trough + len(rise)])
    if not len(resting) or rise[resting[-1]] < _LEAST_AT_REST * np.ptp(pressure):
        return 0, 0, 0
    first, last = np.argmax(rise > ends[0] * rise[resting[-1]]), np.argmax(rise > ends[1] * rise[-1])
    return trough + int(first), trough + int(resting[-1]), trough + int(last)


def _line(pressure: Floats, swept: Floats, knee: int, step: float) -> _Line:
    """`swept` is A3·x."""
    count = len(pressure)
    time = np.arange(count) - (count - 1) / 2
    # Each signal is a steady slope and a bend. In the right proportion C, the two bends cancel.
    p_slope, v_slope = (float(signal @ time / (time @ time)) for signal in (pressure, swept))
    p_bend, v_bend = pressure - pressure.mean() - p_slope * time, swept - swept.mean() - v_slope * time
    shared = -float(p_bend @ v_bend)
    if min(shared, p_slope, v_slope) <= 0:
        return _Line()
    least, most = shared / float(p_bend @ p_bend), float(v_bend @ v_bend) / shared
    compliance = math.sqrt(least * most)
    flow = v_slope + compliance * p_slope
    if np.std(v_bend + compliance * p_bend) > _MOST_MISFIT * flow * count:
        return _Line()
    stored = compliance * np.ptp(pressure[knee:]) / np.ptp(swept[knee:])  # in the oil, for each m³ swept
    doubt = math.hypot((most - least) * p_slope, _STIFFENING * stored * flow)
    return _Line(flow / step, compliance, doubt / step)
