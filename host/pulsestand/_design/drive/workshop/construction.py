"""The whole drive as data: the lightest of a few layouts that holds the required oil, and fits the required size."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from pulsesim.wording import tr

from ...sheet import Sheet
from .body import Body
from .contour import circle, mass_of, moving_mass, span, up
from .generator import Generator, Joint, Valve
from .head import Head, Tube
from .part import Material, Member
from .sizes import Sizes
from .walls import BODY_STEEL, LIGHT_ALLOY, Load, check_loads

SIZE = (("length", "L", "mm"), ("width", "B", "mm"), ("height", "H", "mm"), ("mass", "m", "kg"))
VOLUME_WITHIN = 0.02  # of the chamber, by these formulas
MASS_MARGIN = 1.003  # so that the kernel finds no more than they do

_AHEAD = 15.0  # the cutter's tip, of the generator's screw, which must not meet the workpiece
_BORES = (0.35, 0.5, 0.65, 0.8, 1.0, 1.25, 1.6, 2.2, 3.2)  # of the chamber, over the bore for the liner


class _Layout(NamedTuple):
    """The body's metal, and the diameters of the chamber's tube and of its pocket in the body."""

    material: Material
    bore: float
    pocket: float


@dataclass(frozen=True)
class Construction:
    """`members` are in the order in which they are put in. The figures are by formula, and not by the kernel."""

    sizes: Sizes
    members: tuple[Member, ...]
    loads: tuple[Load, ...]
    envelope: tuple[float, float, float]
    mass: float
    chamber: float
    valve: Valve
    torques: tuple[float, float]  # N·m, of the liner's screws and the chamber's

    @property
    def size(self) -> tuple[float, ...]:
        """Its length, width, height and mass, in SI."""
        return (*(each * 1e-3 for each in self.envelope), self.mass)

    def moving(self, mover: str) -> list[Member]:
        """Those that go with it, wholly or with one end."""
        return [member for member in self.members if mover in (member.near, member.far)]

    def moving_mass(self, mover: str) -> float:
        return sum(map(moving_mass, self.moving(mover)))


@functools.lru_cache(maxsize=16)
def construct(sizes: Sizes) -> Construction:
    """The generator's body is of steel, unless the drive is then too heavy."""
    for material in (BODY_STEEL, LIGHT_ALLOY):
        best = min((_laid_out(sizes, layout) for layout in _layouts(sizes, material)), key=_rank)
        if best.mass <= sizes.largest[-1]:
            break
    return best


def check_construction(sheet: Sheet, construction: Construction) -> None:
    """Add the checks of the chamber's volume, and of the walls and bolts."""
    sheet.note(tr("By the parts' own volumes and lengths. The CAD kernel measures them again below."))
    sizes = construction.sizes
    remedy = tr(
        "Raise requirement.chamber_volume, or lower rough.line_volume, requirement.stroke or .cutting_force."
    )
    most = (1 + 1.5 * VOLUME_WITHIN) * sizes.chamber * 1e-9
    sheet.check(
        tr("the least oil that the parts hold"), construction.chamber * 1e-9, "≤", most, "cm^3", remedy
    )
    check_loads(sheet, construction.loads, sizes.relief)


def _rank(construction: Construction) -> tuple[float, ...]:
    sizes, size = construction.sizes, (*construction.envelope, construction.mass)
    wrong = max(abs(construction.chamber / sizes.chamber - 1), VOLUME_WITHIN)
    excess = sum(max(value / most, 1) for value, most in zip(size, sizes.largest, strict=True))
    return wrong, excess, construction.mass


def _layouts(sizes: Sizes, material: Material) -> Iterator[_Layout]:
    valve = Valve(sizes)
    narrowest = valve.inlet.passage + 2
    # The last bore is that of a chamber twice as long as wide.
    bores = [share * (valve.bore - 7) for share in _BORES] + [(2 * sizes.chamber / math.pi) ** (1 / 3)]
    for bore in sorted({max(round(each), narrowest) for each in bores}):
        if bore == narrowest or circle(bore) * valve.face_x <= 1.5 * sizes.chamber:
            yield from (
                _Layout(material, bore, pocket) for pocket in (Tube(bore).spigot(sizes.relief), narrowest)
            )


@functools.lru_cache(maxsize=8)
def _generator(sizes: Sizes, joint: Joint) -> tuple[Generator, list[Member]]:
    """Most layouts share it."""
    generator = Generator(Valve(sizes), joint)
    return generator, generator.members()


def _apart(generator: Generator, head: Head) -> float:
    return up((generator.diameter + head.diameter) / 2 + 1)


def _filled(body: Body, generator: Generator, front_x: float, bore: float) -> Head:
    """With the tube that puts the cutter before `front_x`, and makes up the chamber's volume."""
    sizes = generator.sizes

    def head_with(tube: Tube) -> tuple[Head, float]:
        head = Head(sizes, body.chamber_joint, body.valve.face_x, tube)
        return head, sizes.chamber - head.oil - body.oil(_apart(generator, head))

    head, _ = head_with(Tube(bore))
    head, lacking = head_with(Tube(bore, behind=up(max(front_x + _AHEAD - head.cutter_x, 0), 0.5)))
    if lacking < -VOLUME_WITHIN * sizes.chamber:
        plug = min(-lacking / circle(head.plug), sizes.bellows.length - 1)
        return head_with(head.tube._replace(plug=round(plug, 1)))[0]
    length = round(2 * max(lacking, 0) / circle(bore)) / 2
    ahead = min(length, math.floor(head.room_ahead))
    return head_with(Tube(bore, head.tube.behind + length - ahead, ahead))[0]


def _laid_out(sizes: Sizes, layout: _Layout) -> Construction:
    body = Body(Valve(sizes), Tube(layout.bore).spigot(sizes.relief), layout.pocket, layout.material)
    generator, own = _generator(sizes, body.liner_joint)
    head = _filled(body, generator, max(span(member.part)[1] for member in own), layout.bore)
    apart = _apart(generator, head)
    members = (
        Member(body.part(apart), enters=0),
        *(member._replace(part=replace(member.part, places=((apart, 0.0),))) for member in own),
        *head.members(),
        Member(body.screws(apart), enters=1),
    )
    key = head.flange / 2 + 6  # its screw stands out
    width = (
        max(head.diameter / 2, key, body.inlet_side) + apart + max(generator.diameter / 2, body.drain_side)
    )
    height = max(head.diameter, generator.diameter, 2 * body.half)
    envelope = head.cutter_x + body.screw.diameter, width, height
    mass = body.cut_twice + sum(mass_of(member.part) * len(member.part.places) for member in members)
    return Construction(
        sizes,
        members,
        (*body.loads(), *generator.loads(), *head.loads()),
        envelope,
        MASS_MARGIN * mass,
        head.oil + body.oil(apart),
        body.valve,
        # The chamber's screws may be as tight as they bear. The liner's would then bend its bore.
        (body.screw.torque(body.valve.clamping / 4), body.screw.torque(body.screw.preload)),
    )
