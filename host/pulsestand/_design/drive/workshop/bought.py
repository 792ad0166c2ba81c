"""Standard threads and ports, and the envelopes of the parts that are bought."""

import functools
import math
from typing import NamedTuple

from pulsesim.wording import Text, tr, trc

from .contour import circle, up
from .part import CrossHole, Material, Part, Step

PROOF_STRESS = 830.0  # MPa, of the class 10.9
PRELOAD = 2.0  # of a joint's screws, over the oil's force at the relief pressure
TIGHTEST = 0.7  # of the proof load

_STEEL, _RUBBER = Material(trc("material", "steel"), ""), Material("NBR", "90 Shore A", 1300)
_FINE = (24, 27, 30, 33, 36, 39, 40, 42, 45, 48, 50, 52, 55, 56, 58, 60, 62, 64, 65, 68, 70, 72, 75, 76, 80)
_LENGTHS = (*range(20, 70, 5), *range(70, 160, 10))  # of ISO 4762, and then in steps of 20
_GROOVE_DEPTH, _GROOVE_WIDTH, _CORD = 1.5, 2.7, 2
SEAL_LENGTH = 7.0  # of a spigot with its groove and its lead-in


@functools.cache  # the search asks for the same few in each layout
def _thread(diameter: float, pitch: float) -> Text:
    return tr("M{diameter:g}x{pitch:g}", diameter=diameter, pitch=pitch)


def fine_thread(least: float) -> tuple[float, str]:
    """The next of ISO 261 for a tube: its diameter and its name."""
    diameter = next((each for each in _FINE if each >= least - 1e-6), up(least, 5 if least < 150 else 10))
    return diameter, _thread(diameter, 1.5 if diameter <= 80 else 2 if diameter <= 200 else 3)


class Screw(NamedTuple):
    """A socket head screw, and its clearance hole."""

    diameter: float
    pitch: float
    head: float
    hole: float

    @property
    def name(self) -> str:
        return f"M{self.diameter:g}"

    @property
    def area(self) -> float:
        """Its stress area, by ISO 898-1."""
        return circle(self.diameter - 0.9382 * self.pitch)

    @property
    def preload(self) -> float:
        """The most that it may be tightened to."""
        return TIGHTEST * PROOF_STRESS * self.area

    def torque(self, force: float) -> float:
        """In N·m, lightly oiled."""
        return 0.17 * force * self.diameter * 1e-3


_SCREWS = (
    *(Screw(6, 1, 10, 6.6), Screw(8, 1.25, 13, 9), Screw(10, 1.5, 16, 11), Screw(12, 1.75, 18, 13.5)),
    *(Screw(16, 2, 24, 17.5), Screw(20, 2.5, 30, 22), Screw(24, 3, 36, 26), Screw(30, 3.5, 45, 33)),
)


def screw_for(force: float, grip: float) -> tuple[Screw, float]:
    """The smallest that holds that force with its preload, or else the largest, and its length."""
    enough = (each for each in _SCREWS if each.preload >= PRELOAD * force)
    screw = next(enough, _SCREWS[-1])
    least = grip + 1.1 * screw.diameter
    return screw, next((each for each in _LENGTHS if each >= least), up(least, 20))


def cap_screw(name: str, title: str, screw: Screw, length: float, seat: float, way: int) -> Part:
    """Its head bears at `seat`, and it points the `way` along x."""
    ends = (seat - way * screw.diameter, seat, screw.head), (seat, seat + way * length, screw.diameter)
    steps = tuple(Step(min(a, b), max(a, b), diameter) for a, b, diameter in ends[::way])
    standard = tr("ISO 4762 {thread}x{length:g}, 10.9", thread=screw.name, length=length)
    return Part(name, title, _STEEL, steps, standard=standard)


def set_screw(name: str, title: str, radius: float, dog: bool) -> Part:
    """An M5 whose point is at that radius."""
    steps = (Step(radius, radius + 2.5, 3.5), Step(radius + 2.5, radius + 8, 5))
    if dog:
        return Part(name, title, _STEEL, steps, standard=tr("ISO 4028 M5x8, 45H"))
    return Part(name, title, _STEEL, (Step(radius, radius + 6, 5),), standard=tr("ISO 4026 M5x6, 45H"))


class LockNut(NamedTuple):
    """A thin nut with a fine thread."""

    diameter: float
    pitch: float
    corners: float
    height: float

    @property
    def thread(self) -> str:
        return _thread(self.diameter, self.pitch)

    def part(self, start: float) -> Part:
        end = start + self.height
        outside, bore = (Step(start, end, self.corners),), (Step(start, end, self.diameter),)
        standard = tr("ISO 8675 {thread}, 05", thread=self.thread)
        return Part("lock_nut", trc("part", "Lock nut"), _STEEL, outside, bore, standard=standard)


LOCK_NUTS = (
    *(LockNut(10, 1, 18.5, 5), LockNut(12, 1.5, 20.8, 6), LockNut(16, 1.5, 27.7, 8)),
    *(LockNut(20, 1.5, 34.6, 10), LockNut(24, 2, 41.6, 12), LockNut(30, 2, 53.1, 15)),
)


class Port(NamedTuple):
    """A port of ISO 9974-1. `face` is the diameter on which its fitting seals."""

    diameter: float
    pitch: float
    depth: float
    face: float
    passage: float

    @property
    def thread(self) -> str:
        return _thread(self.diameter, self.pitch)

    def holes(self, x: float, outer: float, inner: float, angle: float, note: str) -> tuple[CrossHole, ...]:
        """Its thread, and its passage down to the radius `inner`."""
        floor = outer - self.depth
        return (
            CrossHole(x, self.diameter, outer, floor, (angle,), self.thread, note=note),
            CrossHole(x, self.passage, floor, inner, (angle,)),
        )


_PORTS = (
    *(Port(14, 1.5, 12, 20, 8), Port(18, 1.5, 12, 24, 12), Port(22, 1.5, 14, 28, 16)),
    *(Port(27, 2, 16, 33, 20), Port(33, 2, 18, 41, 25), Port(42, 2, 20, 51, 32), Port(48, 2, 22, 56, 40)),
)


def port_for(passage: float) -> Port:
    """The smallest with that passage, or else the largest."""
    return next((each for each in _PORTS if each.passage >= passage), _PORTS[-1])


def sealed(
    name: str, title: str, start: float, end: float, diameter: float, way: int
) -> tuple[list[Step], Part]:
    """A spigot that enters its bore the `way` along x, with a groove behind its lead-in, and the groove's O-ring.

    `title` is the O-ring's.
    """
    floor = diameter - 2 * _GROOVE_DEPTH
    groove = start + 2.3 if way < 0 else end - 2.3 - _GROOVE_WIDTH
    steps = [
        Step(start, groove, diameter, fit="g6", roughness=1.6),
        Step(groove, groove + _GROOVE_WIDTH, floor, fit="h9", roughness=1.6),
        Step(groove + _GROOVE_WIDTH, end, diameter, fit="g6", roughness=1.6),
    ]
    ends = groove + 0.3, groove + _GROOVE_WIDTH - 0.3
    ring = Part(
        f"{name}_o_ring",
        title,
        _RUBBER,
        (Step(*ends, diameter),),
        (Step(*ends, floor),),
        standard=tr("O-ring {bore}x{cord}", bore=math.floor(floor), cord=_CORD),
    )
    return steps, ring


def bush(start: float, length: float, rod: float) -> Part:
    """A wrapped plain bearing that runs dry."""
    outer, end = rod + (2 if rod <= 18 else 3 if rod <= 25 else 4 if rod <= 40 else 5), start + length
    return Part(
        "bush",
        trc("part", "Guide bush"),
        Material(tr("steel, lined with PTFE"), ""),
        (Step(start, end, outer),),
        (Step(start, end, rod),),
        standard=tr("ISO 3547 {bore:g}x{outer:g}x{length:g}", bore=rod, outer=outer, length=length),
    )
