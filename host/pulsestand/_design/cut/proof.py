"""The best setting in the model of the cut, where the force follows the chip.

There the drive tends to lock to the spindle, often at a whole number of cycles in a turn, where no chip breaks.
The frequency then jumps with the flow. So a candidate only says where to look, and the flows about it are scanned.
"""

from contextlib import closing
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from pulsesim.cycle.steady_state import SteadyCycle
from pulsesim.drive import Drive
from pulsesim.parameters import specs, with_values
from pulsesim.units import LPM
from pulsesim.wording import tr

from ..nut import with_nut
from ..trials import try_cycle
from .effort import Effort
from .forces import head_force
from .inputs import CutInput
from .motion import Motion, hits_the_stop, of_the_cycle
from .reach import USUAL_STROKE, Candidate

# Cycles in a turn, about a candidate's, the likeliest first. The cut mostly raises them.
_SCAN_STEP = 0.125
_SCAN = -0.1 + _SCAN_STEP * np.array([0, -1, 1, -2, 2, -3, 3, -4, 4])
_ERRORS = np.linspace(0.05, 0.45, 9)  # cycles in a turn
_AT_ONCE = 4  # candidates; the next are tried only if these give no regular setting
_FINALISTS = 3
_FOR_SCANS = 0.35  # of the budget that is left
_LONGEST_PASS = 2.0  # s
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
        return tr(
            "under {speed:.3g} rpm, the cut takes too long to settle", speed=60 / _LONGEST_PASS / inputs.lips
        )
    known = specs(Drive())
    beyond = [
        key for key, value in chip_keys(inputs).items() if not known[key].low <= value <= known[key].high
    ]
    return tr("this cut's {key} is beyond its limits", key=beyond[0]) if beyond else ""


class Proved(NamedTuple):
    """A setting with the cutter's motion, and the chip's largest thickness, in the cut."""

    setting: CutSetting
    motion: Motion
    thickest: float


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


def widest(drive: Drive, inputs: CutInput, aims: list[Candidate]) -> tuple[Proved | None, int]:
    """The best setting, and how many aims the budget allowed.

    A regular setting goes before any other, and then one of a usual stroke.
    """

    def merit(proved: Proved) -> tuple[bool, bool, float]:
        setting = proved.setting
        return setting.regular, setting.stroke <= USUAL_STROKE * inputs.lip_feed, setting.margin

    cutting, effort, tried = _cutting(drive, inputs), Effort(drive), 0
    found: list[Proved] = []
    while tried < len(aims) and effort.spent < 1 and not any(each.setting.regular for each in found):
        until, places = effort.spent + _FOR_SCANS * (1 - effort.spent), []
        for aim in aims[tried : tried + _AT_ONCE]:
            if effort.spent < until:
                places.append(_scan(cutting, inputs, aim, effort, until))
                tried += 1
        for rank, place in enumerate(sorted(filter(None, places), reverse=True)[:_FINALISTS]):
            if (not rank or effort.spent < 1 - _FOR_SCANS) and (
                proved := _proved(cutting, inputs, place, effort)
            ):
                found.append(proved)
    return max(found, key=merit, default=None), tried


def _scan(cutting: Drive, inputs: CutInput, aim: Candidate, effort: Effort, until: float) -> _Place | None:
    turned, step = with_nut(cutting, aim.nut), aim.flow / max(aim.per_turn, 1)
    flows = [float(f"{flow / LPM:.4g}") * LPM for flow in aim.flow + _SCAN * step]
    cycles = dict(zip(flows, effort.coarse([(turned, flow) for flow in flows], until, 3), strict=False))
    edges = [min(cycles) - _SCAN_STEP * step, max(cycles) + _SCAN_STEP * step]
    edges += [flow for flow, cycle in cycles.items() if not _breaks(cycle)]
    strength = _strength(turned, inputs)
    places = [
        _Place(cycle.regime == "regular", min(abs(edge / flow - 1) for edge in edges), aim.nut, flow)
        for flow, cycle in cycles.items()
        if cycle and _will_do(turned, inputs, cycle, strength)
    ]
    return max(places, default=None)


def _strength(turned: Drive, inputs: CutInput) -> float:
    """The largest force that the head may be asked for."""
    # Without the chip, for a head behind the valve needs a run of the model.
    steady = with_values(turned, {"chip.model": "off"})
    return head_force(inputs, steady).value / inputs.allowed.force_margin


def _proved(cutting: Drive, inputs: CutInput, place: _Place, effort: Effort) -> Proved | None:
    """Its figures are those that `simulate` gives."""
    turned = with_nut(cutting, place.nut)
    cycle = effort.exact(turned, place.flow)
    if not (cycle and cycle.chip and _will_do(turned, inputs, cycle, _strength(turned, inputs))):
        return None
    if not (motion := of_the_cycle(turned, cycle)):
        return None

    per_pass = motion.frequency * inputs.pass_time
    affordable = effort.spent + 2 * len(_ERRORS) * effort.share_of(cycle) < 1
    errors = ((_ERRORS if affordable else _ERRORS[1::2]) / max(per_pass, 1)).tolist()
    speeds = [inputs.cut.spindle_speed * (1 + side * error) for error in errors for side in (1, -1)]
    runs = [(with_values(turned, {"chip.spindle_speed": speed}), place.flow) for speed in speeds]
    with closing(effort.coarse(runs, 1.0, 2)) as cycles:
        held = errors[: len(list(takewhile(_breaks, cycles))) // 2]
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
    return Proved(setting, motion, cycle.chip.thickest)


def _breaks(cycle: SteadyCycle | None) -> bool:
    return bool(cycle and cycle.frequency and cycle.chip and cycle.chip.breaks)


def _length(inputs: CutInput, cycle: SteadyCycle) -> float:
    assert cycle.chip
    assert cycle.frequency
    usual = inputs.chip_length(cycle.chip.air_share, cycle.frequency)
    return max(usual, (cycle.chip.longest_cut or 0) * inputs.cutting_speed)


def _will_do(drive: Drive, inputs: CutInput, cycle: SteadyCycle, strength: float) -> bool:
    if not (_breaks(cycle) and cycle.frequency and cycle.chip and cycle.stroke_range):
        return False
    return (
        cycle.regime in ("regular", "irregular")
        and _NEAR_WHOLE < cycle.frequency * inputs.pass_time % 1 < 1 - _NEAR_WHOLE
        and not hits_the_stop(drive, cycle)
        and cycle.chip.peak_force <= strength
        and cycle.flow <= inputs.allowed.pump_flow
        and cycle.stroke_range[1] - cycle.stroke_range[0] <= _WIDEST_SPREAD * cycle.stroke
        and cycle.chip.air_share >= _LEAST_AIR
        and _length(inputs, cycle) <= inputs.cut.chip_length
    )
