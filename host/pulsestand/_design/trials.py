"""The model's verdict on a drive at a flow, and the searches that designs and maps build on it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pulsesim.cycle.steady_state import SteadyCycle, steady_cycle
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError
from pulsesim.solvers.cutting_load import ChipFigures
from pulsesim.wording import tr, trc

from .._analysis.model.diagnosis import WEEPS_ABOVE
from .._basics.errors import InputError

_SEARCH_STEPS = 30
_REGIMES = {
    "regular": trc("regime", "regular"),
    "irregular": trc("regime", "irregular"),
    "opens-twice": trc("regime", "opens-twice"),
    "chatters": trc("regime", "chatters"),
    "stays-open": trc("regime", "stays-open"),
    "never-opens": trc("regime", "never-opens"),
    "beyond the model": trc("regime", "beyond the model"),
}


class Trial(NamedTuple):
    """The figures of a drive's steady cycle at one flow. Without pulses, the frequency is None."""

    flow: float
    regime: str
    frequency: float | None = None
    pressure_max: float = 0.0
    pressure_min: float = 0.0
    stroke: float = 0.0
    chip: ChipFigures | None = None

    @property
    def regular(self) -> bool:
        return self.regime == "regular"

    def holds(self, frequency: float, within: float) -> bool:
        return self.regular and abs((self.frequency or 0) / frequency - 1) <= within


def regime_name(regime: str) -> str:
    """A regime's code as a label. Any other text stays as it is."""
    return _REGIMES.get(regime, regime)


def require_cutter(drive: Drive) -> None:
    """Refuse a scheme that has no head."""
    if not drive.has("head"):
        raise InputError(
            tr(
                "The {scheme} moves no cutter. Choose another generator.scheme.",
                scheme=drive.generator.scheme,
            )
        )


def try_cycle(
    drive: Drive, flow: float, step_scale: float = 1.0, fast: bool = True, keep_waveform: bool = False
) -> SteadyCycle | None:
    """The steady cycle, or None if the drive is too slow or too stiff for the model."""
    try:
        return steady_cycle(drive, flow, step_scale, fast=fast, keep_waveform=keep_waveform)
    except ParameterError:
        return None


def try_drive(drive: Drive, flow: float, step_scale: float = 1.0) -> Trial:
    """A fast run to the steady cycle. If the model refuses the drive, the regime is "beyond the model"."""
    if (cycle := try_cycle(drive, flow, step_scale)) is None:
        return Trial(flow, "beyond the model")
    return Trial(
        flow, cycle.regime, cycle.frequency, cycle.pressure_max, cycle.pressure_min, cycle.stroke, cycle.chip
    )


def at_frequency(drive: Drive, frequency: float, tolerance: float = 0.002, guess: float = 0.0) -> Trial:
    """The trial that came nearest. The frequency may jump over the one that is wanted."""
    flow, low, high = guess or frequency * drive.scheme.pulse_volume + drive.chamber.leak, 0.0, math.inf
    trials = []
    for _ in range(_SEARCH_STEPS):
        trials.append(trial := try_drive(drive, flow))
        # A valve that stays wide open has too much flow. One that weeps at p1, or never opens, has too little.
        weeps = (
            drive.generator.model == "cavity" and trial.pressure_min > WEEPS_ABOVE * drive.opening_pressure
        )
        flooded = trial.regime == "stays-open" and not weeps
        ratio = trial.frequency / frequency if trial.frequency else 2.0 if flooded else 0.5
        if abs(ratio - 1) <= tolerance:
            return trial
        low, high = (flow, high) if ratio < 1 else (low, flow)
        if high - low < 0.002 * low or (len(trials) >= 3 and not any(each.frequency for each in trials)):
            break
        flow = flow / ratio if low < flow / ratio < high else (low + high) / 2
    return min(trials, key=lambda each: abs((each.frequency or 0) / frequency - 1))


def find_root(
    error: Callable[[float], float], start: float, slope: float, low: float, high: float, tolerance: float
) -> float:
    """Where a falling `error` is zero, or as near as it comes. `slope` is a guess of how fast it falls."""
    value, tried = min(max(start, low), high), []
    for _ in range(12):
        tried.append((abs(miss := error(value)), value))
        if abs(miss) <= tolerance:
            break
        low, high = (value, high) if miss > 0 else (low, value)
        step = value + miss / slope
        value = step if low < step < high else (low + high) / 2
    return min(tried)[1]
