"""The best setting in the model of the cut, where the force follows the chip.

There the drive tends to lock to the spindle, often at a whole number of cycles in a turn, where no chip breaks.
The frequency then jumps with the flow. So a candidate only says where to look, and the flows about it are scanned.
"""

from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from pulsesim.cycle.steady_state import SteadyCycle
from pulsesim.drive import Drive
from pulsesim.parameters import specs, with_values
from pulsesim.parts.kinds import Volume
from pulsesim.units import LPM

from ..._basics import parallel
from ..._basics.waveforms import Signal
from ..nut import with_nut
from ..trials import try_cycle
from .inputs import CutInput
from .motion import of_the_cycle
from .reach import USUAL_STROKE, Candidate

_SCAN = np.linspace(-0.6, 0.4, 9)  # cycles in a turn, about a candidate's; the cut mostly raises them
_ERRORS = np.linspace(0.05, 0.45, 9)  # cycles in a turn
_AT_ONCE = 4  # candidates; the next are tried only if these give no regular setting
_FINALISTS = 3
_LONGEST_PASS = 2.0  # s
_ALL_PASSES = 4.0  # s, one for each candidate: the cost of a run grows with the time of a pass
_MANY_VOLUMES, _THEIR_COST = 5, 10  # the solver takes them all together; such a pass counts this many times
_LEAST_AIR = 0.1  # less is a graze, which a slightly shorter stroke would lose
_NEAR_WHOLE = 0.1  # cycles in a turn
_WIDEST_SPREAD = 0.2  # of the strokes, over their mean


@dataclass(frozen=True)
class CutSetting:
    """A flow and a nut that break the chip, in SI. The figures are the model's, with the cutter in the cut."""

    flow: float
    nut: float
    frequency: float
    stroke: float
    per_turn: float
    air_share: float
    chip_length: float
    peak_thrust: float
    margin: float  # the share by which the spindle's speed may be off, at this flow
    regular: bool  # whether all strokes are alike


def chip_keys(inputs: CutInput) -> dict[str, float]:
    return {
        "chip.spindle_speed": inputs.cut.spindle_speed,
        "chip.feed": inputs.cut.feed,
        "chip.lips": float(inputs.lips),
        "chip.width": inputs.width,
        "chip.k11": inputs.material.thrust_k11,
        "chip.exponent": inputs.material.thrust_exponent,
    }


def beyond_the_model(inputs: CutInput) -> str:
    """Why this cut cannot be searched, or an empty string."""
    if inputs.pass_time > _LONGEST_PASS * (1 + 1e-9):
        return f"under {60 / _LONGEST_PASS / inputs.lips:.3g} rpm, the cut takes too long to settle"
    known = specs(Drive())
    beyond = [
        key for key, value in chip_keys(inputs).items() if not known[key].low <= value <= known[key].high
    ]
    return f"this cut's {beyond[0]} is beyond its limits" if beyond else ""


class Proved(NamedTuple):
    setting: CutSetting
    wave: Signal


class _Place(NamedTuple):
    regular: bool
    room: float  # to the nearest flow that leaves the chip whole, as a share of its own
    nut: float
    flow: float


def as_it_is_set(drive: Drive, inputs: CutInput, flow: float) -> SteadyCycle | None:
    """The drive's cycle in this cut, with its nut unchanged. None if that is beyond the model."""
    return None if beyond_the_model(inputs) else try_cycle(_cutting(drive, inputs), flow, fast=False)


def _cutting(drive: Drive, inputs: CutInput) -> Drive:
    return with_values(drive, {"chip.model": "kienzle", **chip_keys(inputs)})


def _is_costly(drive: Drive) -> bool:
    return sum(isinstance(part, Volume) for part in drive.scheme.parts()) >= _MANY_VOLUMES


def affordable(drive: Drive, inputs: CutInput) -> int:
    """How many candidates may be tried. A count, and no limit of time, so that every computer finds the same."""
    if beyond_the_model(inputs):
        return 0
    return max(int(_ALL_PASSES / inputs.pass_time / (_THEIR_COST if _is_costly(drive) else 1) + 1e-9), 1)


def widest(drive: Drive, inputs: CutInput, aims: list[Candidate]) -> Proved | None:
    """A regular setting goes before any other, and then one of a usual stroke."""

    def merit(proved: Proved) -> tuple[bool, bool, float]:
        setting = proved.setting
        return setting.regular, setting.stroke <= USUAL_STROKE * inputs.lip_feed, setting.margin

    cutting = _cutting(drive, inputs)
    found: list[Proved] = []
    for first in range(0, len(aims), _AT_ONCE):
        places = sorted(filter(None, _scans(cutting, inputs, aims[first : first + _AT_ONCE])), reverse=True)
        for place in places[:_FINALISTS]:
            if proved := _proved(cutting, inputs, place):
                found.append(proved)
                if proved.setting.regular and _is_costly(drive):
                    break
        if any(each.setting.regular for each in found):
            break
    return max(found, key=merit, default=None)


def _scans(cutting: Drive, inputs: CutInput, aims: list[Candidate]) -> list[_Place | None]:
    scans = [
        [float(f"{flow / LPM:.4g}") * LPM for flow in aim.flow * (1 + _SCAN / max(aim.per_turn, 1))]
        for aim in aims
    ]
    turned = [with_nut(cutting, aim.nut) for aim in aims]
    jobs = [
        parallel.Job(try_cycle, drive, flow)
        for drive, flows in zip(turned, scans, strict=True)
        for flow in flows
    ]
    cycles = parallel.results(jobs)
    return [
        _best_place(inputs, aim, flows, [next(cycles) for _ in flows])
        for aim, flows in zip(aims, scans, strict=True)
    ]


def _best_place(
    inputs: CutInput, aim: Candidate, flows: list[float], cycles: list[SteadyCycle | None]
) -> _Place | None:
    step = flows[1] - flows[0]
    edges = [flows[0] - step, flows[-1] + step]
    edges += [flow for flow, cycle in zip(flows, cycles, strict=True) if not _breaks(cycle)]
    places = [
        _Place(cycle.regime == "regular", min(abs(edge / flow - 1) for edge in edges), aim.nut, flow)
        for flow, cycle in zip(flows, cycles, strict=True)
        if cycle and _will_do(inputs, cycle)
    ]
    return max(places, default=None)


def _proved(cutting: Drive, inputs: CutInput, place: _Place) -> Proved | None:
    """Its figures are those that `simulate` gives."""
    turned = with_nut(cutting, place.nut)
    cycle = try_cycle(turned, place.flow, fast=False)
    if not (cycle and cycle.chip and _will_do(inputs, cycle) and (motion := of_the_cycle(turned, cycle))):
        return None

    per_pass = motion.frequency * inputs.pass_time
    errors = (_ERRORS / max(per_pass, 1)).tolist()
    speeds = [inputs.cut.spindle_speed * (1 + side * error) for error in errors for side in (1, -1)]
    with closing(parallel.imap(partial(_breaks_at, turned, place.flow), speeds)) as breaking:
        held = errors[: len(list(takewhile(bool, breaking))) // 2]
    if not held:
        return None
    setting = CutSetting(
        flow=place.flow,
        nut=place.nut,
        frequency=motion.frequency,
        stroke=motion.stroke,
        per_turn=per_pass * inputs.lips,
        air_share=cycle.chip.air_share,
        chip_length=_length(inputs, cycle),
        peak_thrust=cycle.chip.peak_force,
        margin=held[-1],
        regular=cycle.regime == "regular",
    )
    return Proved(setting, motion.wave)


def _breaks_at(drive: Drive, flow: float, speed: float) -> bool:
    return _breaks(try_cycle(with_values(drive, {"chip.spindle_speed": speed}), flow))


def _breaks(cycle: SteadyCycle | None) -> bool:
    return bool(cycle and cycle.frequency and cycle.chip and cycle.chip.breaks)


def _length(inputs: CutInput, cycle: SteadyCycle) -> float:
    assert cycle.chip
    assert cycle.frequency
    usual = inputs.chip_length(cycle.chip.air_share, cycle.frequency)
    return max(usual, (cycle.chip.longest_cut or 0) * inputs.cutting_speed)


def _will_do(inputs: CutInput, cycle: SteadyCycle) -> bool:
    if not (_breaks(cycle) and cycle.frequency and cycle.chip and cycle.stroke_range):
        return False
    return (
        cycle.regime in ("regular", "irregular")
        and _NEAR_WHOLE < cycle.frequency * inputs.pass_time % 1 < 1 - _NEAR_WHOLE
        and cycle.flow <= inputs.allowed.pump_flow
        and cycle.stroke_range[1] - cycle.stroke_range[0] <= _WIDEST_SPREAD * cycle.stroke
        and cycle.chip.air_share >= _LEAST_AIR
        and _length(inputs, cycle) <= inputs.cut.chip_length
    )
