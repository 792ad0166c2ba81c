"""Drift of RV's flow, as the frequency shows it: the same duty gives another, or the same one takes another duty.

That needs neither a meter nor the waveforms' flow. It sees only a setting that the run comes back to, or stays at.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pulsesim.drive import Drive

from ..._basics.notices import Notice, notice
from ..point.point import IRREGULAR_ABOVE, Point, evidence_of
from ..signals.instruments import Instruments

_SAME = 0.01  # of a flow or a frequency
_LEAST = 0.05  # of the flow: under this it may be the regulator's hunting


class Held(NamedTuple):
    """RV's duty, as a share of 1, and the frequency in Hz that it gave."""

    duty: float
    frequency: float  # 0 without pulses


def _is_steady(point: Point) -> bool:
    return bool(point.reached and point.flow.mean and (point.jitter or 0) <= IRREGULAR_ABOVE)


def lost_shares(points: Sequence[Point], drives: Sequence[Drive]) -> list[float]:
    """For each point, the share of flow that was lost since the same drive had the same setting, or else 0.

    A gain does not count: RV's hysteresis gives one on the way down.
    """
    shares = [0.0] * len(points)
    steady = [
        (place, point.flow.mean, point.frequency.mean)
        for place, point in enumerate(points)
        if point.frequency and _is_steady(point)
    ]
    for count, (place, flow, frequency) in enumerate(steady):
        for earlier, first_flow, first_frequency in steady[:count]:
            more, faster = flow / first_flow, frequency / first_frequency
            same = min(abs(more - 1), abs(faster - 1)) < _SAME
            if same and faster / more < 1 - _LEAST and drives[earlier] == drives[place]:
                shares[place] = max(shares[place], 1 - faster / more)
    return shares


def _causes(point: Point) -> Notice:
    with_coil = notice("flow.coil") + notice("flow.other_causes")
    return with_coil if evidence_of(point).can_drift else notice("flow.causes")


def drift_notices(points: Sequence[Point], drives: Sequence[Drive]) -> list[Notice]:
    """A warning if a run lost flow between two visits to one setting."""
    if not (lost := max(lost_shares(points, drives), default=0.0)):
        return []
    return [notice("flow.drifted", percent=lost * 100) + _causes(points[0])]


def log_notices(point: Point, end: Held, instruments: Instruments) -> list[Notice]:
    """A warning if the duty and the frequency drifted apart from a log's start to its end."""
    if not (point.frequency and _is_steady(point)):
        return []
    more = instruments.flow_at(end.duty) / point.flow.mean - 1
    faster = end.frequency / point.frequency.mean - 1
    # If both rose or both fell, the spindle's speed has changed.
    followed = point.target_per_turn is not None and more * faster > 0 and min(abs(more), abs(faster)) > _SAME
    if abs(more - faster) < _LEAST or followed:
        return []
    start = notice("flow.log_drifted", percent=point.duty * 100, frequency=point.frequency.mean)
    ending = "flow.log_end" if end.frequency else "flow.log_stopped"
    return [start + notice(ending, percent=end.duty * 100, frequency=end.frequency) + _causes(point)]
