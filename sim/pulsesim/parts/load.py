"""The load that pushes the head back: a force that is set from outside, plus that of the chip.

Both solvers hold it for a tick, and ask for the next one between their steps. The chip's force is that of the
tick's middle, as the cutter's speed foretells it. That of its start would lag, and so feed a vibration.

The surface is where the cutter would just touch the work. Each pass of a lip finds it one feed nearer, and leaves
it at least as far out as the cutter was, so one pass's record stands for all earlier ones. It is kept by angle, not
by time, so the spindle's speed may change.
"""

import math

from ..jit import inlined, kernel
from . import Record, record_type

_CELLS = 1 << 15  # of the surface, from one lip to the next
_RING = 2 * _CELLS - 1  # a mask: the ring holds the last pass and this one

RECORD = record_type(
    applied=float,  # from outside
    longest_tick=float,  # 0 without a chip
    passes_per_second=float,
    feed=float,  # of a lip
    steady_force=float,  # at a thickness of one feed
    power=float,  # 1 − m
    angle=float,  # in cells, around the ring
    # The tally, since it was last cleared.
    time=float,
    air_time=float,
    thickness_sum=float,  # times time
    thickest=float,
    in_cut=float,  # the time since the cutter was last in the air
    longest_cut=float,
    surface=(float, _RING + 1),
)
TALLY = ("time", "air_time", "thickness_sum", "thickest", "longest_cut")


@inlined
def ticks_in(load: Record, interval: float) -> int:
    """Into how many ticks an interval must be divided; 1 without a chip."""
    return max(math.ceil(interval / load.longest_tick - 1e-9), 1) if load.longest_tick else 1


@inlined
def load_for(load: Record, tick: float, x: float, speed: float) -> float:
    """The force to hold for the next tick, from the cutter's position and speed at its start."""
    return float(load.applied + _chip_force(load, tick, x, speed) if load.passes_per_second else load.applied)


@inlined
def leave_surface(load: Record, tick: float, before: float, after: float) -> None:
    """After a tick, in which the cutter went from `before` to `after`."""
    if load.passes_per_second:
        _turn(load, tick, before, after)


@kernel
def _chip_force(load: Record, tick: float, x: float, speed: float) -> float:
    angle = load.angle + _CELLS * (1 + load.passes_per_second * tick / 2)
    cell = int(angle)
    first, second = load.surface[cell & _RING], load.surface[(cell + 1) & _RING]
    surface = first + (angle - cell) * (second - first) - load.feed
    thickness = max(max(x + speed * tick / 2, 0.0) - surface, 0.0)
    load.time += tick
    if thickness == 0.0:
        load.air_time += tick
        load.in_cut = 0.0
        return 0.0
    load.in_cut += tick
    load.thickness_sum += thickness * tick
    load.thickest, load.longest_cut = max(load.thickest, thickness), max(load.longest_cut, load.in_cut)
    return float(load.steady_force * (thickness / load.feed) ** load.power)


@kernel
def _turn(load: Record, tick: float, before: float, after: float) -> None:
    start, cells = load.angle, _CELLS * load.passes_per_second * tick
    slope = (after - before) / cells
    for cell in range(int(start) + 1, int(start + cells) + 1):
        found = load.surface[(cell + _CELLS) & _RING] - load.feed
        load.surface[cell & _RING] = max(found, before + slope * (cell - start))
    load.angle = start + cells - (_RING + 1) * (start + cells >= _RING + 1)
