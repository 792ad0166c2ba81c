"""A part's main view: the section along its axis, with its diameters, cones, threads and finishes."""

import math
from collections.abc import Iterator, Sequence

from pulsesim.wording import tr

from ..contour import span
from ..part import CrossHole, EndSlots, Holes, Part, SpringSlots, Step
from .cross_views import CrossView, coaxial, flag_of, in_plane
from .lengths import free_ends, is_cone, lengths, outside_of, radius_at, rows_of
from .marks import Line, Mark, Text, arrow, box_of, filled, number, stacked, thread_name
from .placing import Flag, annotated
from .standards import minor_diameter
from .symbols import callout, limits, run_out
from .views import View

_SHARES = sorted((n / 32 for n in range(2, 31)), key=lambda share: abs(share - 0.5))


def section(part: Part, view: View, others: Sequence[CrossView], scale: float) -> list[Mark]:
    """On the paper, with the planes of the cross-sections among `others`."""
    start, end = span(part)
    marks = [*view.hatches(0, scale), *view.outline(scale), *_threads(part, scale)]
    marks += [Line((start * scale - 3, end * scale + 3), "centre"), *_axes_of_holes(part, scale)]
    flags = [flag for contour in (outside_of(part), part.bore) for flag in _of_contour(part, contour)]
    for holes in coaxial(part.cuts):
        if in_plane(holes[0]):
            flags.append(flag_of(part, holes, holes[0].x, 1j if 0 in holes[0].angles else -1j))
    box = box_of(marks)
    for other in others:
        if other.letter:
            top, bottom = complex(other.x * scale, box.top + 1), complex(other.x * scale, box.bottom - 1)
            marks += [Line((top, bottom), "centre"), Line((top, top + 4j), "outline")]
            marks.append(Line((bottom, bottom - 3j), "outline"))
            flags.append(Flag([(top + 4j) / scale], _looking_right(other.letter), shelf=False, bare=True))
    return annotated(marks, scale, lengths(part), [], flags)


def _looking_right(letter: str) -> list[Mark]:
    return [Text(1.5j, letter, 3.5), Line((0, 7)), arrow(7, 1, 3.5)]


def _of_contour(part: Part, contour: Sequence[Step]) -> Iterator[Flag]:
    inside = contour is part.bore
    for step in contour:
        spots = _spots(part, step, {0, 180})
        # An arrow comes to a surface from the air, so in a bore it points at the lower wall.
        surface = (
            [spot.conjugate() for spot in _spots(part, step, {180})] if inside else _spots(part, step, {0})
        )
        if is_cone(step):
            yield from _of_cone(step, contour, surface)
        else:
            form = thread_name(step.thread) or "Ø<>" + limits(step.diameter, step.fit, step.tolerance)
            yield _diameter(spots, form, [step.note], step.roughness, step.datum)
        if step.run_out and not is_cone(step):
            yield Flag(surface, run_out(step.run_out), shelf=False)


def _of_cone(step: Step, contour: Sequence[Step], surface: Sequence[complex]) -> Iterator[Flag]:
    first, second = step.diameters
    angle = 2 * math.degrees(math.atan(abs(first - second) / 2 / (step.end - step.start)))
    text = tr(
        "Cone {angle}° (Ø{first} to Ø{second})",
        angle=number(angle, 1),
        first=number(first, 2),
        second=number(second, 2),
    )
    marks = callout(text, [step.note], step.roughness, step.datum)
    # A seat's cone is too short for two arrows.
    yield Flag(surface, stacked([marks, run_out(step.run_out) if step.run_out else []], 0.5))
    if len(free_ends(step, contour)) == 2:  # with its angle and its length, one diameter fixes it
        yield _diameter([complex(step.start, first / 2)], "Ø<>")


def _diameter(
    spots: Sequence[complex], form: str, notes: Sequence[str] = (), roughness: float = 0.0, datum: str = ""
) -> Flag:
    text = filled(form, 2 * spots[0].imag)
    return Flag(spots, callout(text, notes, roughness, datum), form=form)


def _spots(part: Part, step: Step, angles: set[float]) -> list[complex]:
    """Points of its upper surface, from the middle outwards. None is where a cut has taken it away at `angles`."""
    gaps: list[Sequence[float]] = []
    for cut in part.cuts:
        if isinstance(cut, SpringSlots):
            gaps += rows_of(cut)
        elif isinstance(cut, EndSlots) and angles & set(cut.angles):
            gaps.append(sorted((cut.start, cut.end)))
        elif isinstance(cut, CrossHole) and angles & set(cut.angles) and cut.inner < step.diameter / 2:
            gaps.append((cut.x - cut.diameter / 2, cut.x + cut.diameter / 2))
    xs = [step.start + share * (step.end - step.start) for share in _SHARES]
    whole = [x for x in xs if not any(low - 0.2 < x < high + 0.2 for low, high in gaps)]
    return [complex(x, radius_at([step], x)) for x in whole or xs]


def _threads(part: Part, scale: float) -> Iterator[Line]:
    """The thin lines of their roots. The solid is drawn with their crests."""
    runs: list[tuple[complex, complex, float]] = []  # the axis from end to end, and the root's diameter
    for step in outside_of(part):
        if step.thread:
            runs.append((step.start, step.end, minor_diameter(step.thread, step.diameter)))
    runs += [(step.start, step.end, step.diameter) for step in part.bore if step.thread]
    runs += [(first, second, cut.diameter) for cut, first, second in _holes_in_plane(part) if cut.thread]
    for first, second, diameter in runs:
        aside = 1j * (second - first) / abs(second - first) * diameter / 2
        for side in (aside, -aside):
            yield Line(((first + side) * scale, (second + side) * scale), "thin")


def _axes_of_holes(part: Part, scale: float) -> Iterator[Line]:
    for _, first, second in _holes_in_plane(part):
        beyond = 1.5 * (second - first) / abs(second - first)
        yield Line((first * scale - beyond, second * scale + beyond), "centre")


def _holes_in_plane(part: Part) -> Iterator[tuple[Holes | CrossHole, complex, complex]]:
    """Each with the ends of its axis."""
    for cut in part.cuts:
        if isinstance(cut, Holes):
            for y in (y for y, z in cut.places if abs(z) < 1e-6):
                yield cut, complex(cut.start, y), complex(cut.end, y)
        elif isinstance(cut, CrossHole):
            for way in (way for angle, way in ((0, 1j), (180, -1j)) if angle in cut.angles):
                yield cut, cut.x + way * cut.outer, cut.x + way * cut.inner
