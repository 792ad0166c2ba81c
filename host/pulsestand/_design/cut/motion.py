"""The cutter's cycle: a sine, the model's, or a measured one. Its displacement counts into the work."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup
from pulsesim.cycle.steady_state import SteadyCycle
from pulsesim.drive import Drive
from pulsesim.wording import tr, trc

from ..._analysis.file_analysis import analyse_file
from ..._analysis.lathe.chip import unit_wave
from ..._analysis.pulses import quality_checks
from ..._analysis.signals.smoothing import smoothed
from ..._basics import units
from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice
from ..._basics.waveforms import (
    Signal,
    Signals,
    channel_in,
    choose_channel,
    displacement_channel,
    pick_channel,
)
from ..._storage.importers import ReadOptions
from ..terms import amount
from ..trials import at_frequency, regime_name, try_cycle

SINE = unit_wave(np.sin(np.linspace(0, 2 * math.pi, 2000, endpoint=False)))

_POINTS = 1000  # in a cycle
_MOST_CYCLES = 400
_FEWEST_FOR_A_RAW_MEAN = 20  # cycles; fewer leave their noise in it
_LEAST_STROKE = 1e-6  # m
_CLEAR_OF_THE_STOP = 0.95  # of the head's travel
_HELD_WITHIN = 0.02  # of the frequency; the shape changes little over that


@dataclass(frozen=True, eq=False)
class Motion:
    """One cycle of the cutter, with its frequency and stroke."""

    wave: Signal  # one cycle, from 0 to 1
    frequency: float
    stroke: float
    pressure: float = 0.0  # the highest at the head, in the model
    cycles: Floats | None = None  # a row for each measured one, in strokes
    times: Floats | None = None  # of those values, in mean periods
    warnings: list[Notice] = field(default_factory=list)
    flow: float = 0.0  # in the model
    hits_the_stop: bool = False


def longest_stroke(drive: Drive) -> float:
    """The furthest that the cutter may go and stay clear of the head's stop."""
    return _CLEAR_OF_THE_STOP * drive.head.travel


def hits_the_stop(drive: Drive, cycle: SteadyCycle) -> bool:
    """Of a cycle that has its waveform. The cutter need not come home, so the stroke alone does not tell."""
    return max(cycle.stroke, float(cycle.waveform.position.max())) > longest_stroke(drive)


def in_the_model(drive: Drive, flow: float, step_scale: float = 1.0) -> Motion | None:
    """None unless the cutter moves regularly."""
    cycle = try_cycle(drive, flow, step_scale, keep_waveform=True)
    return of_the_cycle(drive, cycle) if cycle and cycle.regime == "regular" else None


def of_the_cycle(drive: Drive, cycle: SteadyCycle) -> Motion | None:
    """The cutter's motion in a simulated cycle. None if the drive does not pulse, or the cutter stands."""
    if not cycle.frequency or cycle.stroke < _LEAST_STROKE:
        return None
    wave = cycle.waveform
    position = np.interp(np.arange(_POINTS) / _POINTS / cycle.frequency, wave.time, wave.position)
    if np.ptp(position) < _LEAST_STROKE:
        return None
    pressure = wave.inlet_pressure.max() if drive.head_is_behind else cycle.pressure_max
    return Motion(
        unit_wave(position),
        cycle.frequency,
        cycle.stroke,
        float(pressure),
        flow=cycle.flow,
        hits_the_stop=hits_the_stop(drive, cycle),
    )


def of_the_drive(drive: Drive, frequency: float) -> Motion:
    """The cutter's motion in the model, at the flow that gives this frequency. InputError if none does."""
    trial = at_frequency(drive, frequency)
    if trial.holds(frequency, _HELD_WITHIN) and (motion := in_the_model(drive, trial.flow)):
        return motion
    if not trial.regular:
        trouble = tr('its regime there is "{regime}"', regime=regime_name(trial.regime))
    elif trial.stroke < _LEAST_STROKE:
        trouble = tr("its cutter does not move")
    else:
        trouble = trc("frequency", "the nearest is {frequency}", frequency=amount(trial.frequency or 0, "Hz"))
    raise InputError(
        tr(
            "In the model, the drive has no regular cycle at {frequency}: {trouble}. Change "
            "vibration.frequency. `pulsestand design map` shows where the drive works.",
            frequency=amount(frequency, "Hz"),
            trouble=trouble,
        )
    )


def measured(path: Path, waveforms: Signals, options: ReadOptions, sign: int) -> Motion:
    """The mean cycle of the longest steady segment. The pressure, if there is one, times the cycles."""
    doubts: list[Notice] = []
    wanted = options.get("channel") or displacement_channel(waveforms, doubts)
    if doubts and not wanted:
        raise InputError(
            tr("{path} has no displacement. {doubt} Or name it with --channel.", path=path, doubt=doubts[0])
        )
    name = choose_channel(waveforms, pick_channel(waveforms, wanted, options.get("unit")))
    if not (waveforms.units[name] and units.convertible(waveforms.units[name], "m")):
        raise InputError(
            tr(
                "{path} has no displacement: {name!q} is not in a unit of length. Name the cutter's channel with "
                "--channel, and its unit with --unit, such as mm.",
                path=path,
                name=name,
            )
        )
    millimetres = waveforms.channels[name] * (sign * units.size(waveforms.units[name]) * 1e3)
    own = replace(waveforms, channels={name: millimetres}, units={name: "mm"})
    found = None
    if pressure := channel_in(waveforms, "Pa"):
        both = replace(
            own,
            channels={pressure: waveforms.channels[pressure], **own.channels},
            units={pressure: waveforms.units[pressure], **own.units},
        )
        found = analyse_file(path, both, None, Setup())
    if with_pressure := bool(found and found.pulses and found.has_displacement):
        assert found
        position = found.trace.displacement
    else:
        found = analyse_file(path, own, None, Setup())
        position = found.trace.pressure * 1e-9  # a signal in mm is carried as if in MPa
    if not (pulses := found.pulses):
        raise InputError(
            tr(
                "{path} gives no cycle. {note} Choose a part with --from and --to.",
                path=path,
                note=found.point.note,
            )
        )

    first = max(len(pulses.starts) - _MOST_CYCLES, 0) // 2
    starts, periods = (values[first : first + _MOST_CYCLES] for values in (pulses.starts, pulses.periods))
    places = starts[:, None] + periods[:, None] * np.arange(_POINTS) / _POINTS
    begin = max(int(starts[0]), 0)
    part = np.asarray(position[begin : int(places[-1, -1]) + 2], float)
    raw, smooth = (
        np.interp(places - begin, np.arange(len(part)), signal)
        for signal in (part, smoothed(part, pulses.period, found.rate))
    )
    mean = (raw if len(raw) >= _FEWEST_FOR_A_RAW_MEAN else smooth).mean(axis=0)
    stroke = float(np.ptp(mean))
    if stroke <= max(4 * quality_checks.median_residual(smooth), _LEAST_STROKE):
        raise InputError(
            tr(
                "In {path}, {name!q} shows no cycle above its noise. Check the sensor, and that the cutter moves.",
                path=path,
                name=name,
            )
        )
    wave, warnings = unit_wave(mean), list(found.warnings)
    if not with_pressure:
        said = notice("design.taken_to_rise" if sign > 0 else "design.taken_to_fall", name=name)
        warnings.append(said + notice("design.leaps_forward") if _leaps_forward(wave) else said)
    times = (places - starts[0]) / pulses.period
    return Motion(wave, found.rate / pulses.period, stroke, 0.0, smooth / stroke, times, warnings)


def _leaps_forward(wave: Signal) -> bool:
    step = np.roll(wave, -len(wave) // 30) - wave
    return bool(step.max() > 1.5 * -step.min())


def scatter(motion: Motion) -> float:
    """Of the measured periods or strokes, whichever is wider, over their mean. A missing pulse counts."""
    assert motion.cycles is not None
    assert motion.times is not None
    series = (np.diff(motion.times[:, 0]), np.ptp(motion.cycles, axis=1))
    return max((float(values.std() / values.mean()) for values in series if len(values)), default=0.0)


def breaking_share(motion: Motion, stroke: float, per_turn: float) -> float | None:
    """Of the measured cycles as they came, the share that leaves the cut. None if they span too few turns."""
    assert motion.cycles is not None
    assert motion.times is not None
    later = motion.times[:, 0] >= per_turn
    if later.sum() < 3:
        return None
    times, position = motion.times[later], motion.cycles[later]
    thinnest = np.full(len(times), np.inf)
    for turns in range(1, min(math.ceil(stroke), 8) + 1):
        earlier = np.interp(times - turns * per_turn, motion.times.ravel(), motion.cycles.ravel(), -np.inf)
        thinnest = np.minimum(thinnest, (turns + stroke * (position - earlier)).min(axis=1))
    return float((thinnest <= 0).mean())
