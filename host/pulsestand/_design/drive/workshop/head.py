"""The head's parts, round the axis y = 0. The cutter moves towards +x.

The bellows is welded to the tip of the chamber. The tool holder covers both like a thimble, and rests on the chamber's
collar. The slotted spring lies round the holder where it is wide enough, and else before it. The head's body guides
the holder, stops it, and carries the nut, which does not move with the cutter.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from pulsesim.wording import tr, trc

from .bought import SEAL_LENGTH, Screw, bush, cap_screw, fine_thread, sealed, set_screw
from .contour import circle, diameter_of, swept_volume, up, widest
from .generator import Joint
from .part import CrossHole, Distance, EndSlots, Material, Member, Part, Step
from .sizes import Sizes
from .walls import (
    HOLDER_STEEL,
    SAFETY,
    SPRING_STEEL,
    TUBE_STEEL,
    WELDED_STEEL,
    Load,
    Pulled,
    Wall,
    end_wall,
    tube_wall,
)

# Lengths: the collar's thread, the lips for the welds, the bellows' cap, and the holder's floor.
_THREAD, _WELD, _CAP, _FLOOR = 9.0, 3.0, 10.0, 4.0
_BUSH, _CLAMP, _OVERHANG, _RING, _CENTRING = 15.0, 10.0, 15.0, 5.0, 3.0
_CAP_SCREW, _CAP_SCREW_ROOM = Screw(4, 0.7, 7, 4.5), 7.5
_NARROWEST_NECK = 24.0  # of the chamber's tube, which carries the generator when the head is clamped
_STIFF_WALL = 0.1  # of the chamber's bore; the model's wall does not give


def _plate(force: float, ratio: float) -> float:
    """The thickness of a ring that carries a force from its bore to its rim, at about 100 MPa. `ratio` is theirs."""
    return up(max(4, math.sqrt(force * (1 - ratio) / 60)), 0.5)


class Tube(NamedTuple):
    """The chamber's tube. It runs `behind` mm from its flange to its collar, and `ahead` mm on into the holder.

    If the bellows holds too much oil, a `plug` of that length on its cap takes some of the room.
    """

    bore: float
    behind: float = 0.0
    ahead: float = 0.0
    plug: float = 0.0

    def wall(self, relief: float) -> float:
        return tube_wall(self.bore, relief, WELDED_STEEL, max(2.5, _STIFF_WALL * self.bore))

    def spigot(self, relief: float) -> float:
        """Its diameter in the body, with that wall under the O-ring."""
        return up(self.bore + 3 + 2 * tube_wall(self.bore, relief, WELDED_STEEL, 2))


class Head:
    """The parts from the chamber to the cutter. `face_x` is the body's face."""

    def __init__(self, sizes: Sizes, joint: Joint, face_x: float, tube: Tube) -> None:
        self.sizes, self.joint, self.face_x, self.tube = sizes, joint, face_x, tube
        spring, folds = sizes.head_spring, sizes.bellows
        self.shank, self.rod = sizes.shank, sizes.rod
        self.neck = tube.bore + 2 * tube.wall(sizes.relief)
        self.end = end_wall(tube.bore, sizes.relief, WELDED_STEEL, 4)
        self.weld = round(folds.bore + min(3, folds.diameter - folds.bore), 1)
        self.plug = math.floor(0.8 * folds.bore)
        self.mean = (folds.bore + folds.diameter) / 2
        self.guide = max(up(folds.diameter + 0.6, 0.5), self.rod - 4)  # of the bellows, in the holder
        pushed = (
            sizes.relief * circle(self.mean) * SAFETY / (HOLDER_STEEL.yield_strength * math.pi * self.guide)
        )
        self.skirt_wall = up(max(pushed, 1.5), 0.25)
        self.wide = max(self.neck + 1, self.guide) if tube.ahead else self.guide
        self.skirt = self.wide + 2 * self.skirt_wall
        self.bore = up(max(spring.diameter, self.skirt) + 1)
        self.flange = max(self.bore + 3, up(self.wide + 7))
        self.wall = up(
            max(
                2,
                sizes.relief * circle(self.mean) * SAFETY / (TUBE_STEEL.yield_strength * math.pi * self.bore),
            ),
            0.5,
        )
        self.rear_thread = fine_thread(self.flange + 3)
        self.front_thread = fine_thread(self.bore + 2 * self.wall + 2)
        self.diameter = max(self.rear_thread[0] + 6, self.front_thread[0] + 6, joint.diameter)
        self.range = up(spring.range + 0.5, 0.5)  # of the nut

        self.collar_x = face_x + max(joint.thickness, self.end) + tube.behind
        self.rest_x = self.collar_x + max(_THREAD, self.end)  # the holder's back
        self.tip_x = self.rest_x + tube.ahead
        self.cap_x = self.tip_x + _WELD + up(folds.length + folds.stretch, 0.1)
        self.floor_x = self.cap_x + _CAP
        self.rod_x = self.floor_x + _FLOOR
        self.web = _plate(spring.force, self.guide / self.flange)
        self.flange_x = self.rest_x + up(max(sizes.travel + 8, self.web + 2), 0.5)
        self.stop_x = self.flange_x + sizes.travel
        self.key_x = round(self.rest_x + sizes.travel + 3, 1)
        # The skirt must stay clear of the nut, however tight that is.
        clear_x = self.rod_x + up(sizes.travel + self.range + 1) - spring.length
        nested = self.skirt + 1 <= spring.bore
        self.spring_x = max(self.flange_x, clear_x) if nested else max(self.rod_x, self.flange_x)
        self.nut_x = self.spring_x + spring.length
        self.plate = _plate(spring.force, spring.bore / self.front_thread[0])
        self.nose_x = self.nut_x + _BUSH + _CLAMP
        self.cutter_x = self.nose_x + _OVERHANG

    @property
    def room_ahead(self) -> float:
        """How far the chamber could reach into the spring, without making the head longer."""
        spring = self.sizes.head_spring
        if max(self.neck + 1, self.guide) + 2 * self.skirt_wall + 1 > spring.bore:
            return 0.0
        free = self.flange_x + spring.length - up(self.sizes.travel + self.range + 1) - self.rod_x
        return max(self.tube.ahead + free, 0.0)

    @property
    def oil(self) -> float:
        """In the chamber and the bellows. The oil in the convolutions is as if the bellows had its mean diameter."""
        bellows = circle(self.mean) * (self.cap_x - self.tip_x - _WELD)
        return swept_volume(self._chamber_bore()) + bellows - circle(self.plug) * self.tube.plug

    def members(self) -> list[Member]:
        """In the order in which they are put in."""
        chamber, ring = self._chamber()
        key = set_screw(
            "key_screw", tr("Screw that keeps the holder from turning"), self.flange / 2 - 2.3, dog=True
        )
        clamp = set_screw("cutter_screw", tr("Screw for the cutter"), self.shank / 2, dog=False)
        tie = cap_screw("cap_screw", tr("Screw for the bellows' cap"), _CAP_SCREW, 10, self.rod_x, -1)
        liner = bush(self.nut_x, _BUSH, self.rod)
        return [
            Member(chamber),
            Member(ring, enters=0),
            Member(self._bellows(), "frame", "head"),
            Member(self._cap(), "head"),
            Member(self._holder(), "head"),
            Member(self._body()),
            Member(key, radial=(self.key_x, 180)),
            Member(tie, "head"),
            Member(self._spring(), "head", "nut"),
            Member(self._lock_ring(), "nut"),
            Member(self._nut(diameter_of(liner)), "nut"),
            Member(liner, "nut"),
            Member(self._cutter(), "head"),
            Member(clamp, "head", radial=(self.nose_x - _CLAMP / 2, 180)),
        ]

    def loads(self) -> list[Load]:
        tube, relief = self.tube, self.sizes.relief
        thinnest = min(tube.wall(relief), (tube.spigot(relief) - 3 - tube.bore) / 2)
        return [
            Wall(tr("the chamber's wall"), tube.bore, thinnest, WELDED_STEEL),
            Wall(tr("the chamber's end wall"), tube.bore, self.end, WELDED_STEEL, end=True),
            Pulled(
                tr("the tool holder's wall"),
                self.guide,
                self.guide + 2 * self.skirt_wall,
                self.mean,
                HOLDER_STEEL,
            ),
            Pulled(
                tr("the wall of the head's body"), self.bore, self.bore + 2 * self.wall, self.mean, TUBE_STEEL
            ),
        ]

    def _chamber_bore(self) -> tuple[Step, ...]:
        start, mouth = self.face_x - SEAL_LENGTH, min(round(self.sizes.bellows.bore, 1), self.tube.bore)
        # A tube that is wider than the collar must be closed behind it.
        closed_x = self.collar_x if self.neck > self.rear_thread[0] - 2 else self.tip_x
        return widest(
            Step(start, self.tip_x + _WELD, mouth), Step(start, closed_x - self.end, self.tube.bore)
        )

    def _chamber(self) -> tuple[Part, Part]:
        joint, (thread, named), face = self.joint, self.rear_thread, self.face_x
        title, diameter = tr("O-ring of the chamber"), self.tube.spigot(self.sizes.relief)
        spigot, ring = sealed("chamber", title, face - SEAL_LENGTH, face, diameter, -1)
        spigot[-1] = replace(spigot[-1], datum="A")
        return Part(
            "chamber",
            trc("part", "Chamber"),
            WELDED_STEEL,
            widest(
                *spigot,
                Step(face, face + joint.thickness, joint.diameter),
                Step(face, self.collar_x, max(self.neck, _NARROWEST_NECK)),
                Step(self.collar_x, self.rest_x, thread, thread=named),
                Step(self.rest_x, self.tip_x, self.neck, run_out=0.1),
                Step(
                    self.tip_x, self.tip_x + _WELD, self.weld, run_out=0.05, note=trc("on a drawing", "weld")
                ),
            ),
            self._chamber_bore(),
            (joint.tapped(face),),
            notes=(tr("The bellows' maker welds it to the bellows, and shapes the lip for that."),),
        ), ring

    def _bellows(self) -> Part:
        folds, ends = self.sizes.bellows, (self.tip_x + _WELD, self.cap_x)
        return Part(
            "bellows",
            trc("part", "Bellows"),
            Material(tr("alloy 718, aged"), ""),
            (Step(*ends, folds.diameter),),
            (Step(*ends, folds.bore),),
            standard=tr(
                "to order: Ø{diameter:.1f}/{bore:.1f}, {convolutions} convolutions, {plies} plies of {ply:g}, "
                "free length {length:.1f}, {stiffness:.3g} N/mm ±{percent:g} %",
                diameter=folds.diameter,
                bore=folds.bore,
                convolutions=folds.convolutions,
                plies=folds.plies,
                ply=folds.ply,
                length=ends[1] - ends[0] - folds.stretch,
                stiffness=folds.stiffness,
                percent=self.sizes.tolerances.springs * 100,
            ),
            mass=folds.mass,
        )

    def _cap(self) -> Part:
        plug = Step(self.cap_x - self.tube.plug, self.cap_x, self.plug)
        return Part(
            "bellows_cap",
            trc("part", "Bellows' cap"),
            WELDED_STEEL,
            widest(plug, Step(self.cap_x, self.floor_x, self.weld, note=trc("on a drawing", "weld"))),
            widest(Step(self.floor_x - 6.5, self.floor_x, _CAP_SCREW.diameter, thread=_CAP_SCREW.name)),
            notes=(
                tr("The bellows' maker welds it to the bellows. The tapped hole must not break through."),
            ),
        )

    def _holder(self) -> Part:
        sizes, spring, rest = self.sizes, self.sizes.head_spring, self.rest_x
        wide_x, shank_x = min(self.tip_x + 1, self.floor_x), self.nose_x - 2 * self.shank
        shelf = max(self.spring_x - self.web, rest)
        return Part(
            "tool_holder",
            trc("part", "Tool holder"),
            HOLDER_STEEL,
            widest(
                Step(
                    rest,
                    self.flange_x,
                    self.flange,
                    fit="f7",
                    roughness=0.8,
                    run_out=0.02,
                    length_tolerance=0.02,
                ),
                Step(shelf, self.spring_x, up(spring.diameter, 0.5)),
                Step(self.spring_x, self.spring_x + _CENTRING, round(spring.bore - 0.2, 1)),
                Step(rest, min(wide_x + 2.5, self.rod_x), self.skirt),
                Step(rest, self.rod_x, self.guide + 2 * self.skirt_wall),
                Step(rest, self.nose_x, self.rod, fit="f7", roughness=0.4, datum="A"),
            ),
            widest(
                Step(rest, self.floor_x, self.guide, roughness=1.6),
                Step(rest, wide_x, self.wide),
                Step(rest, self.flange_x - self.web, self.flange - 8),
                Step(self.floor_x, self.rod_x, _CAP_SCREW.hole),
                Step(self.rod_x, self.nose_x, max(_CAP_SCREW_ROOM, self.shank - 2.5)),
                Step(max(shank_x, self.rod_x + 6), self.nose_x, self.shank, fit="H7", roughness=1.6),
            ),
            (
                EndSlots(rest, up(self.key_x + 2.5, 0.1), 3.55, (180,), 0.02),
                CrossHole(self.nose_x - _CLAMP / 2, 5, self.rod / 2, self.shank / 2 - 1, (180,), "M5"),
            ),
            distances=(Distance(rest, self.floor_x, 0.05, "it stretches the bellows"),),
            notes=(tr("The flange stops it after a travel of {travel:.3g}.", travel=sizes.travel),),
        )

    @property
    def _body_x(self) -> tuple[float, float]:
        """Where the body's front thread starts, and where it ends. The spring stands out by the nut's range."""
        end = self.nut_x - _CENTRING - self.range
        return up(end - _THREAD - self.range - _RING - 1, 0.5), math.floor(end * 2) / 2

    def _body(self) -> Part:
        (rear, rear_name), (front, front_name), (thread_x, end) = (
            self.rear_thread,
            self.front_thread,
            self._body_x,
        )
        start, outer = self.rest_x - _THREAD + 0.5, rear / 2 + 3
        return Part(
            "head_body",
            trc("part", "Head's body"),
            TUBE_STEEL,
            widest(
                Step(start, up(self.stop_x + 3, 0.5), 2 * outer),
                Step(thread_x, end, front, thread=front_name),
                Step(start, end, self.bore + 2 * self.wall),
            ),
            widest(
                Step(start, self.rest_x, rear, thread=rear_name),
                Step(
                    self.rest_x,
                    self.stop_x,
                    self.flange,
                    fit="H8",
                    roughness=0.8,
                    datum="A",
                    length_tolerance=0.02,
                ),
                Step(start, end, self.bore),
            ),
            (
                CrossHole(self.key_x, 5, outer, self.flange / 2 - 0.5, (180,), "M5"),
                CrossHole(
                    self.key_x, 4, outer, self.flange / 2 - 0.5, note=tr("vent, and for a hook spanner")
                ),
            ),
        )

    def _spring(self) -> Part:
        spring, tolerance = self.sizes.head_spring, self.sizes.tolerances.springs
        slots, ends = spring.slots(self.spring_x, tolerance), (self.spring_x, self.nut_x)
        return Part(
            "head_spring",
            tr("Head's slotted spring"),
            SPRING_STEEL._replace(density=self.sizes.density),
            widest(Step(*ends, spring.diameter, tolerance=slots.tolerance, datum="A")),
            widest(Step(*ends, spring.bore, tolerance=slots.tolerance, run_out=slots.tolerance)),
            (slots,),
            roughness=1.6,
            notes=spring.notes(tolerance),
        )

    @property
    def _nut_start(self) -> float:
        return self._body_x[1] - _THREAD

    def _lock_ring(self) -> Part:
        (thread, named), ends = self.front_thread, (self._nut_start - _RING, self._nut_start)
        holes = CrossHole(
            sum(ends) / 2, 3, thread / 2 + 3, thread / 2 + 1, (0, 180), note=tr("for a hook spanner")
        )
        outside, bore = widest(Step(*ends, thread + 6)), widest(Step(*ends, thread, thread=named))
        return Part("lock_ring", tr("Nut's lock ring"), TUBE_STEEL, outside, bore, (holes,))

    def _nut(self, bush_outside: float) -> Part:
        (thread, named), start, face = self.front_thread, self._nut_start, self.nut_x
        return Part(
            "adjusting_nut",
            tr("Nut for the stroke"),
            TUBE_STEEL,
            widest(Step(start, face + self.plate, thread + 6), Step(face, face + _BUSH, bush_outside + 5)),
            widest(
                Step(start, face - _CENTRING, thread, thread=named, datum="A"),
                Step(start, face, up(self.sizes.head_spring.diameter + 0.2, 0.1)),
                Step(
                    start, face + max(_BUSH, self.plate), bush_outside, fit="H7", roughness=1.6, run_out=0.05
                ),
            ),
            (CrossHole(face + 0.5, 3, thread / 2 + 3, thread / 2, (0, 180), note=tr("for a hook spanner")),),
        )

    def _cutter(self) -> Part:
        start, mass = max(self.nose_x - 2 * self.shank, self.rod_x + 6), self.sizes.tool_mass
        shank = {"diameter": self.shank, "length": self.cutter_x - start}
        standard = (
            tr(
                "round shank Ø{diameter:g} h6 with a flat, {length:.0f} long, weighing {grams:.0f} g with all that is "
                "fastened to it",
                grams=mass * 1e3,
                **shank,
            )
            if mass
            else tr("round shank Ø{diameter:g} h6 with a flat, {length:.0f} long", **shank)
        )
        return Part(
            "cutter",
            trc("part", "Cutter"),
            Material(tr("tool steel"), ""),
            (Step(start, self.cutter_x, self.shank),),
            standard=standard,
            mass=mass,
        )
