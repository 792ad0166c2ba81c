"""Turned contours, and the volume that a part's data give. The search cannot wait for the CAD kernel."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from ...springs import BRIDGE
from .part import Block, CrossHole, Cut, EndSlots, Flats, Holes, Member, Part, SpringSlots, Step


def up(value: float, step: float = 1.0) -> float:
    """Rounded up to a multiple of `step`."""
    return round(math.ceil(value / step - 1e-6) * step, 6)


def circle(diameter: float) -> float:
    """The area of a circle of this diameter."""
    return math.pi * diameter**2 / 4


def ring_of(count: int, radius: float, first: float = 0.0) -> tuple[tuple[float, float], ...]:
    """Places (y, z), evenly on a circle from the angle `first`."""
    angles = (math.radians(first + 360 * index / count) for index in range(count))
    return tuple((round(radius * math.cos(a), 6), round(radius * math.sin(a), 6)) for a in angles)


def widest(*steps: Step) -> tuple[Step, ...]:
    """One contour of steps that may overlap. The wider one holds, or else the first. No cone may be covered in part."""
    ends = sorted({round(x, 4) for step in steps for x in (step.start, step.end)})
    pieces: list[tuple[Step, float, float]] = []
    for start, end in pairwise(ends):
        if here := [step for step in steps if step.start < (start + end) / 2 < step.end]:
            step = max(here, key=lambda step: max(step.diameters))
            pieces.append((step, pieces.pop()[1] if pieces and pieces[-1][0] is step else start, end))
    # Most steps are whole, and the search would spend much of its time on copying them.
    return tuple(
        step if (step.start, step.end) == (start, end) else replace(step, start=start, end=end)
        for step, start, end in pieces
    )


def span(part: Part) -> tuple[float, float]:
    """Its two ends along x."""
    steps: tuple[Step | Block, ...] = (part.outside,) if isinstance(part.outside, Block) else part.outside
    return steps[0].start, steps[-1].end


def diameter_of(part: Part) -> float:
    """The largest, of a turned part."""
    assert not isinstance(part.outside, Block)
    return max(max(step.diameters) for step in part.outside)


def diameter_at(steps: Iterable[Step], x: float) -> float:
    """Of the first step that holds x, or 0."""
    return next((max(step.diameters) for step in steps if step.start <= x <= step.end), 0.0)


def swept_volume(steps: Iterable[Step]) -> float:
    """Of the body of revolution."""
    return sum(
        math.pi * (step.end - step.start) * (a * a + a * b + b * b) / 12
        for step in steps
        for a, b in [step.diameters]
    )


def _working_volume(slots: SpringSlots) -> float:
    bridges = 2 * slots.slot * (BRIDGE + slots.slot * (1 - math.pi / 4)) * (slots.rings + 1)
    return slots.section**2 * (math.tau * slots.radius * slots.rings + bridges * slots.section)


def _removed(part: Part, cut: Cut) -> float:
    """As if no two cuts met."""
    if isinstance(cut, Holes):
        return len(cut.places) * circle(cut.diameter) * abs(cut.end - cut.start)
    if isinstance(cut, CrossHole):
        return len(cut.angles) * circle(cut.diameter) * (cut.outer - cut.inner)
    if isinstance(cut, SpringSlots):
        first, last = cut.working
        return math.tau * cut.radius * cut.section * (last - first) - _working_volume(cut)
    assert not isinstance(part.outside, Block)
    middle, length = (cut.start + cut.end) / 2, abs(cut.end - cut.start)
    outer = diameter_at(part.outside, middle)
    if isinstance(cut, EndSlots):
        return len(cut.angles) * cut.width * length * (outer - diameter_at(part.bore, middle)) / 2
    assert isinstance(cut, Flats)
    angle = 2 * math.acos(cut.across / outer)
    return cut.count * length * outer**2 * (angle - math.sin(angle)) / 8


def mass_of(part: Part) -> float:
    """Of one piece, in kg."""
    if part.mass:
        return part.mass
    if isinstance(block := part.outside, Block):
        whole = (block.end - block.start) * (block.y[1] - block.y[0]) * (block.z[1] - block.z[0])
    else:
        whole = swept_volume(block)
    volume = whole - swept_volume(part.bore) - sum(_removed(part, cut) for cut in part.cuts)
    return volume * part.material.density * 1e-9


def slots_of(part: Part) -> SpringSlots | None:
    """Those of its slotted spring, if it has one."""
    return next((cut for cut in part.cuts if isinstance(cut, SpringSlots)), None)


def moving_mass(member: Member) -> float:
    """What goes with its mover. Of the part of a spring that works, a third counts (Rayleigh)."""
    mass = mass_of(member.part)
    if not (slots := slots_of(member.part)):
        return mass / 3 if member.far else mass
    still = math.tau * slots.radius * slots.section * (slots.end - slots.working[1])
    return mass - (still + 2 / 3 * _working_volume(slots)) * member.part.material.density * 1e-9
