"""Builds the solids, and asks the kernel whether they are the drive that was simulated, and can be put together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from build123d import BoundBox, Compound, Face, Plane, Solid

from pulsesim.drive import Drive
from pulsesim.wording import Language, Text, joined, tr, trc

from ...sheet import Sheet
from ...terms import amount
from .construction import SIZE, Construction
from .contour import circle, slots_of, span
from .part import Assembly, Block, CrossHole, EndSlots, Item, Member, Part, SpringSlots, Step
from .solids import Pose, box, cross_cylinder, placed, solid_of, stretch_of, stretched

WITHIN = 0.05

_TOUCHING = 1e-3  # mm³ that two parts may share, as the kernel rounds
_FAR = 1.5  # times the drive's length, from which a part is brought to its place
_OURS = tr(
    "This is a fault of the construction: please report it with the inputs. Another search.seed may avoid it."
)


class Built(NamedTuple):
    """The assembly, and each part's solid as it is made, on the x axis."""

    assembly: Assembly
    made: dict[str, Solid]


class _Piece(NamedTuple):
    """One solid in its place."""

    name: str
    solid: Solid
    bounds: BoundBox


def _poses(drive: Drive, tightest_nut: float) -> tuple[Pose, Pose]:
    """At rest, and with all at its stop and the nut at its tightest."""
    rest = dict.fromkeys(("frame", "poppet", "sleeve", "head"), 0.0)
    rest |= {"screw": -drive.poppet.preload, "nut": -drive.head.preload}
    full = rest | {"poppet": drive.poppet.stroke, "sleeve": drive.poppet.stroke + drive.sleeve.gap}
    full |= {"head": drive.head.travel, "nut": -tightest_nut}
    return {key: round(x * 1e3, 4) for key, x in rest.items()}, {
        key: round(x * 1e3, 4) for key, x in full.items()
    }


def built_and_checked(
    sheet: Sheet, construction: Construction, drive: Drive, tightest_nut: float
) -> Built | None:
    """None, and a failed check, if the kernel cannot make them. The search's result is then still on the sheet."""
    sheet.heading(tr("The solids, measured by the CAD kernel"))
    try:
        built = build(construction, drive)
        check_solids(sheet, construction, built, drive, tightest_nut)
    except (ValueError, RuntimeError) as error:
        sheet.check_none(
            tr("solids that the kernel cannot build"),
            1,
            joined([tr("It says: {error}.", error=error), _OURS]),
        )
        return None
    return built


def build(construction: Construction, drive: Drive) -> Built:
    """With the screw and the nut as the drive has them."""
    rest, made = _poses(drive, drive.head.preload)[0], {}
    items: list[Item] = []
    # The made parts get the low numbers.
    for member in sorted(construction.members, key=lambda member: member.part.bought):
        part, by = member.part, stretch_of(member, rest)
        solid = made[part.name] = solid_of(part)
        mass = part.mass or solid.volume * part.material.density * 1e-9
        fitted = solid_of(stretched(part, by)) if by else solid
        items.append(Item(len(items) + 1, part, placed(member, fitted, rest), mass))
    notes = _instructions(construction, drive)
    return Built(
        Assembly(tr("Hydraulic pulse drive"), tuple(items), notes, construction.sizes.relief * 1e6), made
    )


def _instructions(construction: Construction, drive: Drive) -> tuple[str, ...]:
    sizes, valve, (liner, chamber) = construction.sizes, construction.valve, construction.torques
    return (
        tr(
            "Generator: put in the seat, the liner, the sleeve, the coil spring, its plate, the poppet and "
            "the plunger. Then screw the cover on."
        ),
        tr(
            "Head: bolt on the chamber with its bellows. Put on the holder and the head's body, and then fit "
            "the key's screw, the cap's screw, the spring, the lock ring and the nut."
        ),
        tr(
            "Tighten the liner's screws evenly to {liner:.2g} N·m, and the chamber's to {chamber:.3g} N·m. "
            "Secure each fixed thread with a thread locker. Grease the holder's flange.",
            liner=liner,
            chamber=chamber,
        ),
        tr(
            "The lift is {lift:g} and the sleeve's free throw {throw:g}, each ±{tolerance:g}.",
            lift=sizes.lift,
            throw=sizes.throw,
            tolerance=sizes.tolerances.lift,
        ),
        tr(
            "Turn the screw in by {screw:.2f} from where it first touches, and then set {pressure} by a gauge. "
            "Turn the nut on by {nut:.2f}, and then set the stroke.",
            screw=drive.poppet.preload * 1e3,
            pressure=amount(drive.opening_pressure, "MPa", 3),
            nut=drive.head.preload * 1e3,
        ),
        tr(
            "The ports are P, {inlet}, and T, {drain}. "
            "Fill it with the port T on top, so that the air leaves. Clamp it by the head's body.",
            inlet=valve.inlet.thread,
            drain=valve.drain.thread,
        ),
    )


def check_solids(
    sheet: Sheet, construction: Construction, built: Built, drive: Drive, tightest_nut: float
) -> None:
    """Add the checks of what the kernel measures."""
    rest, full = _poses(drive, tightest_nut)
    items = {item.part.name: item for item in built.assembly.items}
    _check_agreement(sheet, construction, built, drive, items)
    members = construction.members
    for name, clashes in (
        (tr("parts that overlap at rest"), _overlaps(members, rest, moved_only=False)),
        (tr("parts that overlap at full lift and stroke"), _overlaps(members, full, moved_only=True)),
        (tr("parts that cannot be put in"), _blocked(members, rest, _FAR * construction.envelope[0])),
    ):
        found = list(dict.fromkeys(clashes))
        listed = tr("They are: {pairs}.", pairs=joined(found, "; "))
        sheet.check_none(name, len(found), joined([listed, _OURS]))
    size = Compound([solid for item in items.values() for solid in item.solids]).bounding_box().size
    mass = sum(item.mass * len(item.solids) for item in items.values())
    texts = (
        (tr("Assembly's length"), tr("the assembly's length")),
        (tr("Assembly's width"), tr("the assembly's width")),
        (tr("Assembly's height"), tr("the assembly's height")),
        (tr("Assembly's mass"), tr("the assembly's mass")),
    )
    values = (*(each * 1e-3 for each in size), mass)
    for (extent, symbol, unit), (meaning, check), value in zip(SIZE, texts, values, strict=True):
        measured, key = sheet.let(symbol, value, unit, meaning, f"{extent}_{unit}"), f"allowed.{extent}"
        remedy = tr("Raise {key}, or change search.seed.", key=key)
        sheet.check_limit(check, measured, key, f"[{symbol}]", remedy)


def _check_agreement(
    sheet: Sheet, construction: Construction, built: Built, drive: Drive, items: dict[str, Item]
) -> None:
    def moving(mover: str) -> float:
        members = construction.moving(mover)
        return sum(
            _moving_mass(each, built.made[each.part.name], items[each.part.name].mass) for each in members
        )

    chamber, cavity = _oil(construction, items)
    in_the_line = round(drive.chamber.volume - construction.sizes.chamber * 1e-9, 12)
    slots = _slots_area(items["liner"].part, built.made["liner"])
    sheet.note(
        tr(
            "The device holds {chamber} of the chamber's oil, which leaves {in_the_line} for the line to its "
            "port P. If yours holds more, set rough.line_volume.",
            chamber=amount(chamber * 1e-09, "cm^3", 3),
            in_the_line=amount(in_the_line, "cm^3", 3),
        ),
        True,
    )
    rows: list[list[str]] = []
    for name, measured, simulated, unit in (
        (tr("the poppet's moving mass"), moving("poppet"), drive.poppet.mass, "g"),
        (tr("the sleeve's moving mass"), moving("sleeve"), drive.sleeve.mass, "g"),
        (tr("the head's moving mass"), moving("head"), drive.head.mass, "g"),
        (tr("the chamber's volume"), chamber * 1e-9 + in_the_line, drive.chamber.volume, "cm^3"),
        (tr("the cavity's volume"), cavity * 1e-9, drive.cavity.volume, "cm^3"),
        (tr("the slots' area"), slots * 1e-6, drive.cavity.slots, "mm^2"),
    ):
        rows.append([name, amount(measured, unit), amount(simulated, unit)])
        error = abs(measured / simulated - 1)
        sheet.check(
            tr("{quantity}, solids against drive file", quantity=name), error, "≤", WITHIN, "%", _OURS
        )
    sheet.table(
        tr("The solids and the drive that was simulated."),
        ["", trc("column", "solids"), trc("column", "drive file")],
        rows,
    )


def _moving_mass(member: Member, solid: Solid, mass: float) -> float:
    if not (slots := slots_of(member.part)):
        return mass / 3 if member.far else mass
    # The ends are measured without the slots, which is quicker.
    plain, (start, end), (first, last) = solid_of(_unslotted(member.part)), span(member.part), slots.working
    wide = (-1e4, 1e4)
    near, far = (_shared(plain, box(ends, wide, wide)) for ends in ((start, first), (last, end)))
    return mass * (near + (solid.volume - near - far) / 3) / solid.volume


def _oil(construction: Construction, items: dict[str, Item]) -> tuple[float, float]:
    """The chamber and the cavity: the closed spaces that the parts leave, with the inlet and the bleed plugged."""
    valve, folds, body = construction.valve, construction.sizes.bellows, items["generator_body"].part
    apart = body.places[0][0]
    inlet = next(cut for cut in body.cuts if isinstance(cut, CrossHole) and cut.angles == (180,))
    plug = cross_cylinder(inlet, 180).translate((0, apart, 0))
    poppet = items["poppet"].part
    plain = [replace(items["seat"].part, cuts=()), replace(poppet, cuts=())]
    walls = [plug, *(solid_of(part).translate((0, apart, 0)) for part in plain)]
    walls += [
        items[name].solids[0] for name in ("generator_body", "sleeve", "chamber", "bellows", "bellows_cap")
    ]
    low, high = (bounds := Compound(walls).bounding_box()).min, bounds.max
    spaces = (
        box((low.X - 1, high.X + 1), (low.Y - 1, high.Y + 1), (low.Z - 1, high.Z + 1)).cut(*walls).solids()
    )
    chamber, cavity = (
        sum(space.volume for space in spaces if space.is_inside(point))
        for point in (
            (valve.face_x, 0, 0),
            (valve.first_x + 0.5, apart + (valve.recess + valve.poppet_nose) / 4, 0),
        )
    )
    mean, bore = circle((folds.bore + folds.diameter) / 2), circle(folds.bore)
    in_the_folds = items["bellows"].solids[0].volume * (mean - bore) / (circle(folds.diameter) - bore)
    return chamber + in_the_folds, cavity


def _slots_area(liner: Part, solid: Solid) -> float:
    """Across the flow, in the middle of the wall."""
    assert not isinstance(liner.outside, Block)
    radius = (liner.outside[0].diameter + liner.bore[0].diameter) / 4
    whole = solid_of(replace(liner, cuts=tuple(cut for cut in liner.cuts if not isinstance(cut, EndSlots))))
    area = 0.0
    for slot in whole.cut(solid).solids():
        middle = slot.center()
        outwards = (middle - (middle.X, 0, 0)).normalized()
        across = Face.make_rect(4 * radius, 4 * radius, Plane(middle, z_dir=outwards))
        area += sum(face.area for face in slot.intersect(across) or ())
    return area


def _unslotted(part: Part) -> Part:
    return replace(part, cuts=tuple(cut for cut in part.cuts if not isinstance(cut, SpringSlots)))


def _shared(one: Solid, other: Solid) -> float:
    return sum(solid.volume for shape in one.intersect(other) or () for solid in shape.solids())


def _in_place(member: Member, part: Part, pose: Pose) -> list[_Piece]:
    solids = placed(member, solid_of(part), pose)
    name = Text(_in_lower_case, part.title)
    return [_Piece(name, solid, solid.bounding_box(optimal=False)) for solid in solids]


def _in_lower_case(language: Language, title: str) -> str:
    written = language.write(title)
    return written[:1].lower() + written[1:]


def _pieces(member: Member, pose: Pose) -> list[_Piece]:
    """A slotted spring counts as a whole tube, since nothing may reach into its slots."""
    return _in_place(member, _unslotted(stretched(member.part, stretch_of(member, pose))), pose)


def _clashes(these: Sequence[_Piece], those: Sequence[_Piece]) -> Iterator[str]:
    for one in these:
        for other in those:
            corners = zip(one.bounds.min, one.bounds.max, other.bounds.min, other.bounds.max, strict=True)
            near = all(min(high, top) - max(low, bottom) > 1e-4 for low, high, bottom, top in corners)
            if near and _shared(one.solid, other.solid) > _TOUCHING:
                yield trc("two parts", "{one} and {other}", one=one.name, other=other.name)


def _overlaps(members: Sequence[Member], pose: Pose, moved_only: bool) -> Iterator[str]:
    """The pairs that share some volume. Rigid parts on one mover lie alike in every pose."""
    for (one, these), (other, those) in combinations([(each, _pieces(each, pose)) for each in members], 2):
        if not moved_only or one.far or other.far or one.near != other.near:
            yield from _clashes(these, those)


def _blocked(members: Sequence[Member], rest: Pose, far: float) -> Iterator[str]:
    """Each part that meets an earlier one on its way in, with that one."""
    at_rest = [_pieces(member, rest) for member in members]
    for index, member in enumerate(members):
        if member.enters:
            path = _in_place(member, _swept(member.part, member.enters, far), rest)
            yield from _clashes(path, [piece for pieces in at_rest[:index] for piece in pieces])


def _swept(part: Part, way: int, far: float) -> Part:
    """All that the part passes through as it comes from `far` away, with its holes and slots filled."""
    assert not isinstance(part.outside, Block)
    leading = span(part)[way > 0]

    def shadow(steps: Sequence[Step], inside: bool) -> tuple[Step, ...]:
        """From the leading end backwards, an outside never narrows and a bore never widens."""
        kept: list[Step] = []
        x, reached = leading, 0.0
        for step in steps[::-way]:
            (start, end), (first, last) = (step.start, step.end)[::-way], step.diameters[::-way]
            if abs(start - x) > 1e-3:
                break  # a blind bore
            if inside:
                first = last = min(first, last, reached or first)
            elif first < reached or last < first:
                first = last = max(first, last, reached)
            kept.append(Step(start, end, first, last) if way < 0 else Step(end, start, last, first))
            x, reached = end, last
        if abs(x - span(part)[way < 0]) < 1e-3:
            kept.append(Step(min(x, x - way * far), max(x, x - way * far), reached))
        return tuple(kept[::-way])

    return replace(part, outside=shadow(part.outside, False), bore=shadow(part.bore, True), cuts=())
