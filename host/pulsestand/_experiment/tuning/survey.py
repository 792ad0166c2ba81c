"""The measurements of `tune`. Each needs only those before it, and nothing that the stand file says of RV."""

import math
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ..._inputs.target import Target
from .probe import Probe, Step

_CREEP = 0.01  # of the duty, each tenth of a second
_WORKING_FREQUENCY = 35.0  # Hz: enough cycles to measure fast, and far from a flood
_FIRST_SETTLING = 0.3  # s, while RV's lag is unknown
_LOW_SHARES = (0.14, 0.27, 0.48, 0.74, 1.0)  # of the way from the start of flow to the working duty
_HIGH_STEPS = 8
_MAINS = (50.0, 60.0)  # Hz

# The stand time by which each part gives up, in s. They keep the whole under two minutes.
_RISE_BY, _FALL_BY, _LAG_BY, _CURVE_BY = 45.0, 57.0, 62.0, 94.0


class Noise(NamedTuple):
    """Of one signal at rest, in its own unit."""

    rms: float  # without the hum
    hum: float  # amplitude
    hum_frequency: float

    def spread(self, samples: float = 1) -> float:
        """From the lowest to the highest mean of that many samples."""
        return 5 * self.rms / math.sqrt(samples) + 2 * self.hum


def noise_of(time: Floats, signal: Floats) -> Noise:
    """Splits a signal at rest into noise and hum, at the mains frequency that fits better."""

    def at(mains: float) -> Noise:
        angle = 2 * math.pi * mains * time
        columns = np.column_stack([np.sin(angle), np.cos(angle), np.ones(len(time))])
        weights = np.linalg.lstsq(columns, signal, rcond=None)[0]
        return Noise(float((signal - columns @ weights).std()), math.hypot(*weights[:2]), mains)

    return min(map(at, _MAINS))


def creep(probe: Probe) -> float | None:
    """The duty at which pressure first shows. None if it never does."""
    for duty in np.linspace(_CREEP, 1, round(1 / _CREEP)).tolist():
        probe.hold(Target("duty", duty))
        if np.quantile(probe.watch(0.1).pressure, 0.8) > probe.pressurised_above:
            return float(duty)
    return None


def rise(probe: Probe, first: float) -> list[Step]:
    """Regular steps, each reached from below, up to a working frequency. RV is left at the last."""
    steps: list[Step] = []
    # A generator that floods almost at once gets a second, finer try.
    for duty, fineness in ((first, 1.0), (max(first - 3 * _CREEP, _CREEP), 0.25)):
        steps, stride = [], 0.02 * fineness
        while True:
            step = probe.dwell(duty, _FIRST_SETTLING)
            if step.frequency > (steps[-1].frequency if steps else 0):
                steps.append(step)
            enough = len(steps) >= 8 or (len(steps) >= 3 and step.frequency > _WORKING_FREQUENCY)
            if enough or duty >= 1 or (step.flooded and steps) or probe.elapsed > _RISE_BY:
                break
            stride *= 1.6
            if len(steps) >= 2:
                slope = (steps[-1].frequency - steps[-2].frequency) / (steps[-1].duty - steps[-2].duty)
                stride = min(stride, fineness * _WORKING_FREQUENCY / 4 / slope)
            duty = min(duty + min(stride, 0.12), 1.0)
        if steps and step is not steps[-1]:
            probe.station.stop()
            probe.dwell(steps[-1].duty, _FIRST_SETTLING)
        if len(steps) >= 2 or probe.elapsed > _RISE_BY:
            break
        probe.station.stop()
    return steps


def start_of(duties: list[float], values: list[float]) -> float:
    """The duty at which a flow or a frequency would be 0, by the line through the lowest of them."""
    lowest = 3 if len(duties) > 2 and values[2] < 4 * values[0] else 2
    start = float(np.polyfit(values[:lowest], duties[:lowest], 1)[1])
    return min(max(start, 0.0), duties[0] - 0.001)


def fall(probe: Probe, rising: list[Step], start: float) -> tuple[list[Step], float | None]:
    """Steps down from the top of `rising`, and the hysteresis: how much less duty now gives the same frequency."""
    top, steps, gaps = rising[-1], [], list[float]()
    frequencies, duties = [0, *(s.frequency for s in rising)], [start, *(s.duty for s in rising)]
    duty = top.duty
    while len(gaps) < 2 and probe.elapsed < _FALL_BY and (duty := duty - (top.duty - start) / 5) > 0:
        step = probe.dwell(duty, _FIRST_SETTLING)
        if not step.frequency and step.trace.pressure.mean() < probe.pressurised_above:
            break
        steps.append(step)
        if 0 < step.frequency < 0.9 * top.frequency:
            gaps.append(float(np.interp(step.frequency, frequencies, duties)) - duty)
    return [step for step in steps if step.frequency], max(float(np.mean(gaps)), 0.0) if gaps else None


def jump(probe: Probe, start: float, working: float) -> tuple[float | None, float]:
    """Up to the working duty and back. Gives RV's lag, and the hysteresis that the dither has left."""
    low, settling = (start + working) / 2, 0.9
    while True:
        before = probe.dwell(low, settling)
        top = probe.dwell(working, settling)
        up = probe.lag(before, top)
        after = probe.dwell(low, settling)
        lags = [lag for lag in (up, probe.lag(top, after)) if lag is not None]
        if not lags:
            return None, 0.0
        lag = float(np.mean(lags))
        if 5 * lag < settling or settling > 1 or probe.elapsed > _LAG_BY - 15:
            break
        settling = min(7 * lag, 4.0)
        probe.station.stop()
    if not (before.frequency and after.frequency) or top.frequency <= before.frequency:
        return lag, 0.0
    return lag, abs(after.frequency - before.frequency) / (top.frequency - before.frequency) * (working - low)


class Staircase(NamedTuple):
    """The steps from which RV's curve is made, and why they ended."""

    steps: list[Step]  # the regular ones, by duty
    flooded_at: float | None  # the lowest such duty
    cut_short: str  # why it ended under full duty, if not for a flood


def staircase(probe: Probe, start: float, working: float, lag: float) -> Staircase:
    """Steps up from the start of flow to full duty, unless a flood, a limit or the time ends it."""
    duties = [start + share * (working - start) for share in _LOW_SHARES]
    duties += np.linspace(working, 1, _HIGH_STEPS + 1)[1:].tolist() if working < 0.99 else []
    settling, steps, flooded_at = min(max(4.5 * lag, 0.15), 2.0), list[Step](), None
    probe.hold(Target("duty", duties[0]))
    probe.watch(settling)  # from open, RV has much further to go
    for duty in duties:
        if probe.elapsed > _CURVE_BY:
            return Staircase(steps, None, tr("the time was up"))
        if len(steps) > len(_LOW_SHARES) and (limit := _near_limit(probe, steps[-2], steps[-1])):
            return Staircase(steps, None, tr("more flow might have passed {key}", key=limit))
        step = probe.dwell(duty, settling)
        if step.flooded and steps:
            flooded_at = duty
            break
        if step.frequency:
            steps.append(step)
    for _ in range(2):
        if flooded_at is None or probe.elapsed > _CURVE_BY:
            break
        probe.station.stop()  # a flooded generator stays open at flows at which it would have pulsed
        step = probe.dwell((steps[-1].duty + flooded_at) / 2, 1.5 * settling)
        if step.flooded:
            flooded_at = step.duty
        elif step.frequency:
            steps.append(step)
        else:
            break
    return Staircase(steps, flooded_at, "")


def _near_limit(probe: Probe, before: Step, last: Step) -> str:
    limits = probe.station.session.setup.limits
    for key, signal in (("pressure", "pressure"), ("stroke", "displacement")):
        earlier, now = (float(getattr(step.trace, signal).max()) for step in (before, last))
        if now + 1.5 * (now - earlier) > getattr(limits, key):
            return f"limits.{key}"
    return ""
