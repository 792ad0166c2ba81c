"""The views along a part's axis: its ends with their holes, and the cross-sections that its cuts need."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from build123d import Solid

from pulsesim.wording import tr, trc, trn

from ....._basics.language import localized
from ..contour import span
from ..part import Block, CrossHole, Cut, EndSlots, Flats, Holes, Part, SpringSlots
from . import views
from .lengths import outside_of, radius_at, rows_of
from .marks import Arc, Line, Mark, box_of, centred, number, stacked, thread_name
from .placing import Flag, Length, annotated
from .standards import minor_diameter
from .symbols import callout, limits
from .views import FROM_LEFT, FROM_RIGHT, Eye, View

_LETTERS = trc("letters for a drawing's sections, without those of datums", "EFGHJKLMNPRSTUVW")


class CrossView(NamedTuple):
    """An end's view has no `letter`."""

    eye: Eye
    x: float
    letter: str
    cuts: Sequence[Cut]
    view: View


def in_plane(hole: CrossHole) -> bool:
    """Whether the main section shows it wholly."""
    return all(angle % 180 == 0 for angle in hole.angles)


def cross_views(part: Part, solid: Solid, unslotted: Solid) -> list[CrossView]:
    """Those that the part needs. From its ends a spring looks the same `unslotted`, which is quicker to draw."""
    start, end = span(part)
    at_ends: dict[Eye, list[Cut]] = defaultdict(list)
    stations: dict[float, list[Cut]] = defaultdict(list)
    for cut in part.cuts:
        match cut:
            case Holes() | EndSlots():
                at_ends[FROM_LEFT if cut.start < cut.end else FROM_RIGHT].append(cut)
            case CrossHole() if not in_plane(cut):
                stations[cut.x].append(cut)
            case Flats():
                stations[(cut.start + cut.end) / 2].append(cut)
            case SpringSlots():
                stations[sum(rows_of(cut)[cut.rings // 4 * 2]) / 2].append(cut)  # a row like the first
    if isinstance(part.outside, Block) and not at_ends:
        at_ends[FROM_LEFT] = []
    found = [
        CrossView(eye, start if eye == FROM_LEFT else end, "", cuts, views.seen([unslotted], eye))
        for eye, cuts in at_ends.items()
    ]
    return found + [
        CrossView(FROM_LEFT, x, letter, stations[x], views.cut_face(solid, FROM_LEFT, x))
        for x, letter in zip(sorted(stations), localized(_LETTERS), strict=False)
    ]


def drawn(part: Part, cross: CrossView, scale: float, with_outside: bool) -> list[Mark]:
    """On the paper, under its caption. One view of a block gives its outside sizes."""
    sizes = _Sizes(part, cross, scale)
    for cut in cross.cuts:
        sizes.add(cut)
    if with_outside and isinstance(part.outside, Block):
        sizes.add_block(part.outside)
    marks = [*cross.view.hatches(0, scale), *cross.view.outline(scale), *sizes.marks]
    box = box_of(marks).grown(2)
    marks += [Line((box.left, box.right), "centre"), Line((1j * box.bottom, 1j * box.top), "centre")]
    marks = annotated(marks, scale, sizes.below, sizes.beside, sizes.flags)
    side = tr("Seen from the left") if cross.eye == FROM_LEFT else tr("Seen from the right")
    caption = f"{cross.letter}–{cross.letter}" if cross.letter else side
    return stacked([[centred(0, caption, 3.5)], marks], 2)


def coaxial(cuts: Sequence[Cut]) -> list[list[CrossHole]]:
    """The cross holes, in groups that are drilled into each other. The outermost is first."""
    groups: dict[object, list[CrossHole]] = defaultdict(list)
    for hole in sorted((cut for cut in cuts if isinstance(cut, CrossHole)), key=lambda hole: -hole.outer):
        groups[hole.x, hole.angles].append(hole)
    return list(groups.values())


def flag_of(part: Part, holes: Sequence[CrossHole], origin: complex, way: complex) -> Flag:
    """For a group of `coaxial`, whose axis runs from `origin` along `way`."""
    first = holes[0]
    surface = _surface(part, first.x, first.angles[0])
    texts: list[str] = []
    for hole in holes:
        name = _name(len(hole.angles), hole.diameter, hole.thread, limits(0, tolerance=hole.tolerance))
        bore = min(radius_at(part.bore, hole.x + side * hole.diameter / 2) for side in (-0.99, 0, 0.99))
        if bore and hole.inner <= bore:
            texts.append(tr("{hole} into the bore", hole=name))
        else:
            texts.append(_blind(name, surface - hole.inner))
    notes = [*texts[1:], _spacing(first.angles), *(hole.note for hole in holes)]
    spots = [origin + way * (surface + 1j * share * first.diameter) for share in (0, 0.2, -0.2, 0.4, -0.4)]
    wall = origin + way * (surface + max(first.inner, 0)) / 2 - first.diameter / 2
    return Flag(spots, callout(texts[0], notes), aside=wall if way == -1j else None)


def _name(count: int, diameter: float, thread: str, tolerance: str) -> str:
    name = thread_name(thread) or f"Ø{number(diameter)}{tolerance}"
    return trc("holes", "{count}× {hole}", count=count, hole=name) if count > 1 else name


def _blind(hole: str, depth: float) -> str:
    return tr("{hole}, {depth} deep", hole=hole, depth=number(depth, 2))


def _spacing(angles: Sequence[float]) -> str:
    turn = sorted(angle % 360 for angle in angles)
    pitch = 360 / len(turn)
    if all(angle % 90 == 0 for angle in turn):
        return ""
    if len(turn) > 1 and all(math.isclose(angle, n * pitch) for n, angle in enumerate(turn)):
        return tr("They are {angle}° apart.", angle=number(pitch))
    return tr("They are at {angles}° from the top.", angles=[number(angle) for angle in turn])


def _surface(part: Part, x: float, angle: float) -> float:
    """How far the outside is from the axis."""
    if not isinstance(part.outside, Block):
        return radius_at(part.outside, x)
    way = cmath.rect(1, math.radians(angle))
    towards = ((part.outside.y, way.real), (part.outside.z, way.imag))
    return min(faces[share > 0] / share for faces, share in towards if abs(share) > 1e-9)


class _Sizes:
    """Gathers what one view says."""

    def __init__(self, part: Part, cross: CrossView, scale: float) -> None:
        self.part, self.cross, self.scale = part, cross, scale
        self.marks: list[Mark] = []
        self.below: list[Length] = []
        self.beside: list[Length] = []
        self.flags: list[Flag] = []

    def add(self, cut: Cut) -> None:
        outer = radius_at(outside_of(self.part), self.cross.x)
        match cut:
            case Holes():
                self._holes(cut)
            case CrossHole():
                ways = self._rays(cut.angles, min(cut.outer, _surface(self.part, cut.x, cut.angles[0])))
                for holes in (holes for holes in coaxial(self.cross.cuts) if holes[0] is cut):
                    self.flags.append(flag_of(self.part, holes, 0, max(ways, key=lambda way: way.imag)))
                if cut.thread:
                    for way, side in ((way, side * cut.diameter / 2) for way in ways for side in (1j, -1j)):
                        ends = (way * (radius + side) * self.scale for radius in (cut.inner, cut.outer))
                        self.marks.append(Line(tuple(ends), "thin"))
            case EndSlots():
                ways = self._rays(cut.angles, outer)
                middle = (outer + radius_at(self.part.bore, self.cross.x)) / 2
                spots = [way * (middle + side * cut.width / 4) for way in ways for side in (1j, -1j)]
                slots = trn(
                    "{count} slot, {width} wide",
                    "{count} slots, {width} wide",
                    count=len(ways),
                    width=number(cut.width) + limits(0, tolerance=cut.tolerance),
                )
                spots.sort(key=lambda spot: -spot.imag)
                self.flags.append(
                    Flag(
                        spots,
                        callout(slots, [_spacing(cut.angles)]),
                        aside=min(spots[:2], key=lambda spot: spot.real),
                    )
                )
            case Flats():
                self.below.append(Length(-cut.across / 2, cut.across / 2))
            case SpringSlots():
                self._bridges(cut)

    def add_block(self, block: Block) -> None:
        low, high = block.y
        left, right = sorted(self._point(0, z).real for z in block.z)
        self.below.append(Length(complex(left, low), complex(right, low)))
        self.beside.append(Length(complex(right, low), complex(right, high)))
        self.below.append(Length(complex(left, low), complex(0, low)))
        self.beside.append(Length(complex(right, low), right))

    def _point(self, y: float, z: float) -> complex:
        return complex(z * self.cross.eye.forwards[0], y)

    def _rays(self, angles: Sequence[float], radius: float) -> list[complex]:
        ways = [self._point(math.cos(turn), math.sin(turn)) for turn in map(math.radians, angles)]
        slanted = (way for way in ways if abs(way.real * way.imag) > 1e-6)
        self.marks += [Line((0, way * (radius * self.scale + 2)), "centre") for way in slanted]
        return ways

    def _bridges(self, spring: SpringSlots) -> None:
        """Those at ±z, before the ring behind them."""
        self.marks += [
            Arc(0, (spring.radius + side * spring.section / 2) * self.scale, "outline") for side in (1, -1)
        ]
        right = max((box_of([face]) for face in self.cross.view.hatches(0, 1)), key=lambda box: box.right)
        self.beside.append(Length(right.corners[1], right.corners[2], "2× <>"))

    def _holes(self, holes: Holes) -> None:
        centres = sorted((self._point(*place) for place in holes.places), key=lambda centre: -centre.imag)
        radius, notes = holes.diameter / 2, [holes.note]
        for centre in (centre * self.scale for centre in centres):
            arm = radius * self.scale + 1
            self.marks += [Line((centre - way * arm, centre + way * arm)) for way in (1, 1j)]
            if holes.thread:
                self.marks.append(Arc(centre, radius * self.scale, "thin", 100, 370))
        if circle := _pitch_circle(holes):
            self.marks.append(Arc(0, circle / 2 * self.scale, "centre"))
            angle = number(360 / len(centres), 2)
            notes.insert(
                0, tr("They are {angle}° apart on Ø{diameter}.", angle=angle, diameter=number(circle, 2))
            )
        else:
            for lengths, way in ((self.below, 1), (self.beside, 1j)):
                lengths += [
                    new for new in _places(centres, way) if not any(_same(new, old, way) for old in lengths)
                ]
        name = _name(len(centres), holes.diameter, holes.thread, limits(holes.diameter, holes.fit))
        depth = abs(holes.end - holes.start)
        text = tr("{hole} through", hole=name) if _comes_out(self.part, holes) else _blind(name, depth)
        rim = minor_diameter(holes.thread, holes.diameter) / 2 if holes.thread else radius
        turns = [cmath.rect(rim, math.radians(angle)) for angle in (90, 60, 120, 35, 145)]
        spots = [centre + turn for turn in turns for centre in centres]
        aside = min(centres, key=lambda centre: centre.real) - rim
        self.flags.append(Flag(spots, callout(text, notes), aside=aside))


def _comes_out(part: Part, holes: Holes) -> bool:
    """Whether there is air at its far end."""
    beyond, (start, end) = holes.end + math.copysign(0.01, holes.end - holes.start), span(part)
    if not start < beyond < end:
        return True
    outer = math.inf if isinstance(part.outside, Block) else radius_at(part.outside, beyond)
    return not any(radius_at(part.bore, beyond) < math.hypot(*place) < outer for place in holes.places)


def _pitch_circle(holes: Holes) -> float:
    """Its diameter, if the holes lie evenly round the axis from the top. Else 0."""
    count, radius = len(holes.places), math.hypot(*holes.places[0])
    even = [cmath.rect(radius, math.tau * n / count) for n in range(count)]
    on_it = all(any(abs(complex(*place) - each) < 1e-3 for place in holes.places) for each in even)
    return 2 * radius if count > 2 and on_it else 0.0


def _places(centres: Sequence[complex], way: complex) -> Iterator[Length]:
    """Along `way`: across two holes that mirror each other, and else from the axis."""
    nearest = sorted(centres, key=lambda centre: -(centre / way).imag)
    at = {round((centre / way).real, 4): centre for centre in nearest}
    for place, centre in at.items():
        if place and -place not in at:
            yield Length(0, centre)
        elif place > 0:
            yield Length(at[-place], centre)


def _same(first: Length, second: Length, way: complex) -> bool:
    places = [sorted(round((end / way).real, 4) for end in length[:2]) for length in (first, second)]
    return places[0] == places[1] and first.form == second.form
