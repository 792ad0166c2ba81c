"""The generator's parts, round the axis y = 0. x = 0 is the back of the body, and the valve lifts towards +x.

The oil comes through the seat's bore, fills the cavity in its recess, and leaves by the slots in the liner's nose.
The sleeve is exactly as wide as the second seat and runs in the liner, with the tank's pressure behind it. So the
pressure before the slots acts on no face that the model lacks. A lip at the sleeve's front takes the poppet along.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from pulsesim.wording import tr, trc

from .bought import LOCK_NUTS, PRELOAD, SEAL_LENGTH, Screw, fine_thread, port_for, sealed
from .contour import circle, ring_of, up, widest
from .part import FINEST, CrossHole, Distance, EndSlots, Flats, Holes, Material, Member, Part, Step
from .sizes import Sizes
from .walls import (
    BEARING_STEEL,
    BODY_STEEL,
    LIGHT_ALLOY,
    SAFETY,
    SPRING_STEEL,
    TUBE_STEEL,
    Load,
    Pulled,
    Wall,
    end_wall,
    tube_wall,
)

CLAMPING_GAP = 0.3  # under the liner's flange, so that its screws hold the seat down

_LIP, _LIP_CLEARANCE, _NOSE_RIM = 1.5, 0.4, 0.2
_LEAST_CLAMPING = 8000.0  # N, on the liner's flange, which also carries the generator's weight
_SHALLOWEST_RECESS = 2.5  # it has the bleed in its wall
_COLLAR, _PLATE, _THREAD = 2.5, 3.0, 8.0  # lengths: the sleeve's collar, the coil's plate, the cover's thread
_LAPPED, _GROUND, _RUN_OUT = 0.2, 0.4, 0.01
_LAP = trc("on a drawing", "lapped")
_FITTING = 0.02  # ± on the lengths that add up to the lift and the throw, which are then ground to size


class Joint(NamedTuple):
    """A flange's four screws, which come through the body at (±offset, ±offset), and reach `reach` past its face."""

    screw: Screw
    offset: float
    reach: float

    @property
    def places(self) -> tuple[tuple[float, float], ...]:
        return tuple((y * self.offset, z * self.offset) for y, z in ((1, 1), (-1, 1), (-1, -1), (1, -1)))

    @property
    def diameter(self) -> float:
        """The flange's."""
        return up(2 * math.sqrt(2) * self.offset + self.screw.diameter + 3)

    @property
    def thickness(self) -> float:
        return up(self.reach + 3, 0.5)

    def tapped(self, face: float) -> Holes:
        return Holes(
            face, face + up(self.reach + 0.5, 0.5), self.screw.diameter, self.places, self.screw.name
        )


class Valve:
    """The sizes of the valve that lie in the body."""

    def __init__(self, sizes: Sizes) -> None:
        self.sizes, (first_land, second_land) = sizes, sizes.lands
        self.inlet = port_for(sizes.first_seat)
        self.drain = port_for(max(sizes.drain_bore, math.sqrt(16 * sizes.slots / math.pi)))
        self.poppet_nose = sizes.first_seat + 2 * (first_land + _NOSE_RIM)
        self.lip = self.poppet_nose + 2 * _LIP_CLEARANCE
        self.recess = sizes.second_seat - 2 * second_land
        self.spigot = up(
            sizes.first_seat + 3 + 2 * tube_wall(sizes.first_seat, sizes.relief, BEARING_STEEL, 2)
        )
        self.clamping = max(PRELOAD * sizes.relief * circle(self.spigot), _LEAST_CLAMPING)
        self.nose_bore = up(sizes.second_seat + 2.5, 0.5)
        pressed = 1.3 * self.clamping * SAFETY / (TUBE_STEEL.yield_strength * math.pi * self.nose_bore)
        self.nose = up(
            max(
                self.nose_bore + 2 * tube_wall(self.nose_bore, sizes.relief, TUBE_STEEL, max(2, pressed)),
                self.spigot + 4,
            )
        )
        self.bore = self.nose + 12  # the liner's, in the body

        beside = (circle(self.lip) - circle(self.poppet_nose)) * _LIP
        beside += (circle(sizes.stem) - circle(self.poppet_nose)) * sizes.throw
        ring = max(circle(self.recess) - circle(self.poppet_nose), 1)
        depth = round(max((sizes.cavity - beside) / ring, _SHALLOWEST_RECESS), 2)
        self.cavity = ring * depth + beside
        self.slot_count = 2 if sizes.slots < 6 else 4
        self.slot_width = up(min(math.sqrt(sizes.slots / self.slot_count), self.nose_bore / 5), 0.1)
        self.slot_depth = round(sizes.slots / (self.slot_count * self.slot_width), 2)

        behind = end_wall(self.spigot, sizes.relief, LIGHT_ALLOY, 4)  # the weaker of the body's two metals
        self.passage_x = max(self.inlet.face / 2 + 1, behind + self.inlet.passage / 2 + 0.5)
        self.inlet_x = self.passage_x - self.inlet.passage / 2 - 0.5  # the bottom of the seat's bore
        self.seat_x = self.passage_x + self.inlet.passage / 2 + 1
        self.shoulder_x = self.seat_x + SEAL_LENGTH
        self.first_x = self.shoulder_x + max(2.5, up(first_land + 1, 0.5))  # the recess's floor
        self.second_x = self.first_x + depth  # the sleeve's face
        self.liner_x = self.second_x + second_land + 0.5
        # The drain's passage must clear the seat's O-ring, and the liner's.
        self.land_x = up(
            max(self.liner_x + max(self.slot_depth + 2, 4), self.seat_x + self.drain.passage), 0.5
        )
        self.drain_x = self.land_x - self.drain.passage / 2
        self.face_x = up(max(self.land_x + SEAL_LENGTH, self.drain_x + self.drain.face / 2 + 0.5), 0.5)

    def seat(self) -> tuple[Part, Part]:
        """With its O-ring."""
        sizes, tolerance = self.sizes, self.sizes.tolerances
        d1, d2, land = sizes.first_seat, sizes.second_seat, sizes.lands[0]
        spigot, ring = sealed("seat", tr("O-ring of the seat"), self.seat_x, self.shoulder_x, self.spigot, -1)
        spigot[-1] = replace(spigot[-1], datum="A")
        lapped = Step(0, 0, 0, tolerance=tolerance.seats, roughness=_LAPPED, run_out=_RUN_OUT, note=_LAP)
        bleed_x, short = round((self.first_x + self.second_x) / 2, 1), self.recess / 2 + 1
        drill = round(sizes.bleed * (math.sqrt(1 + tolerance.bleed) - 1) - 5e-4, 3)
        return Part(
            "seat",
            trc("part", "Seat"),
            BEARING_STEEL,
            widest(*spigot, Step(self.shoulder_x, self.liner_x, self.nose)),
            widest(
                Step(self.seat_x, self.first_x - land, d1, tolerance=tolerance.seats, roughness=0.8),
                replace(
                    lapped,
                    start=self.first_x - land,
                    end=self.first_x,
                    diameter=d1,
                    end_diameter=d1 + 2 * land,
                    length_tolerance=_FITTING,
                    tolerance=0,
                ),
                Step(self.first_x, self.second_x, self.recess, tolerance=tolerance.seats),
                replace(
                    lapped,
                    start=self.second_x,
                    end=self.liner_x,
                    diameter=self.recess,
                    end_diameter=d2 + 1,
                    length_tolerance=_FITTING,
                    tolerance=0,
                ),
            ),
            (
                CrossHole(bleed_x, max(2, up(sizes.bleed + 0.5, 0.5)), self.nose / 2, short),
                CrossHole(
                    bleed_x,
                    sizes.bleed,
                    short,
                    self.recess / 2 - 0.2,
                    tolerance=max(drill, FINEST),
                    note=trc("on a drawing", "bleed"),
                ),
            ),
            distances=(Distance(self.first_x, self.liner_x, _FITTING),),
            roughness=1.6,
            notes=(tr("Lap the cones with the poppet and the sleeve. Their ovality is at most 0.01."),),
        ), ring


class Generator:
    """The parts from the seat to the screw."""

    def __init__(self, valve: Valve, joint: Joint) -> None:
        self.valve, self.joint, self.sizes = valve, joint, valve.sizes
        sizes, spring = self.sizes, self.sizes.poppet_spring
        self.coil_outside = sizes.coil.diameter + sizes.coil.wire
        self.spring_bore = up(spring.diameter + 0.5)
        self.room = up(max(valve.nose + 7, self.coil_outside + 2))  # round the coil
        self.seal = up(max(self.spring_bore + 6, self.room + 8, self.coil_outside + 16))
        self.thread = fine_thread(self.seal + 2)
        self.wall = tube_wall(self.spring_bore, sizes.relief, BODY_STEEL, 2)
        self.outside = self.thread[0] + 2 * tube_wall(self.thread[0], sizes.relief, BODY_STEEL, 2.5)
        self.diameter = max(self.outside, joint.diameter)
        self.end = end_wall(self.spring_bore, sizes.relief, BODY_STEEL, 4)
        pushed = sizes.relief * circle(self.spring_bore) * 2 / BODY_STEEL.yield_strength
        self.lock = next(
            (each for each in LOCK_NUTS if circle(each.diameter - each.pitch) >= pushed), LOCK_NUTS[-1]
        )

        self.flange_x = valve.face_x + CLAMPING_GAP
        self.thread_x = self.flange_x + joint.thickness
        self.stem_x = valve.second_x + _LIP + sizes.throw
        self.guide_x = up(
            max(
                valve.face_x + 2,
                valve.land_x + 0.5 * sizes.second_seat,
                self.stem_x + 0.9 * sizes.stem - _COLLAR,
            ),
            0.5,
        )
        self.coil_x = self.guide_x + 0.5 + _COLLAR
        self.plate_x = up(max(self.thread_x + _THREAD + SEAL_LENGTH, self.coil_x + sizes.coil.length), 0.1)
        self.disc_x = self.plate_x + _PLATE + 1
        self.spring_x = self.disc_x + up(max(3, math.sqrt(spring.force / 130)), 0.5)
        self.plunger_x = self.spring_x + spring.length
        self.screw_x = self.plunger_x + SEAL_LENGTH
        self.end_x = up(self.screw_x + 1, 0.5)
        self.boss_x = self.end_x + max(self.lock.diameter, self.end + 5)

    def members(self) -> list[Member]:
        """In the order in which they are put in."""
        (seat, seat_ring), (liner, *liner_rings) = self.valve.seat(), self._liner()
        plunger, plunger_ring = self._plunger()
        return [
            Member(seat),
            Member(seat_ring, enters=0),
            Member(liner),
            *(Member(ring, enters=0) for ring in liner_rings),
            Member(self._sleeve(), "sleeve"),
            Member(self._coil(), "sleeve", "frame"),
            Member(self._plate()),
            Member(self._poppet(), "poppet", "screw"),
            Member(plunger, "screw"),
            Member(plunger_ring, "screw", enters=0),
            Member(self._cover()),
            Member(self._screw(), "screw"),
            Member(self.lock.part(self.boss_x)),
        ]

    def loads(self) -> list[Load]:
        valve, thread = self.valve, self.thread[0]
        return [
            Wall(tr("the liner's wall"), valve.nose_bore, (valve.nose - valve.nose_bore) / 2, TUBE_STEEL),
            Wall(tr("the cover's wall"), self.spring_bore, self.wall, BODY_STEEL),
            Wall(tr("the cover's end wall"), self.spring_bore, self.end, BODY_STEEL, end=True),
            Pulled(tr("the cover's threaded wall"), thread, self.outside, self.seal, BODY_STEEL),
        ]

    def _liner(self) -> tuple[Part, Part, Part]:
        valve, sizes, (thread, named) = self.valve, self.sizes, self.thread
        land, inner_ring = sealed(
            "liner", tr("O-ring of the liner"), valve.land_x, self.flange_x, valve.bore, -1
        )
        land[-1] = replace(land[-1], datum="A")
        title = tr("O-ring of the cover")
        seal, outer_ring = sealed("cover", title, self.thread_x + _THREAD, self.plate_x, self.seal, 1)
        # Both the width and the depth may be off by this. Their rounding has used a little of the tolerance.
        rounding = abs(valve.slot_count * valve.slot_width * valve.slot_depth / sizes.slots - 1)
        off = min(valve.slot_width, valve.slot_depth) * (math.sqrt(1 + sizes.tolerances.slots - rounding) - 1)
        angles = tuple(360 * index / valve.slot_count for index in range(valve.slot_count))
        drains = ring_of(8, round(valve.nose / 2 + 1.8, 1))
        liner = Part(
            "liner",
            trc("part", "Liner"),
            TUBE_STEEL,
            widest(
                Step(valve.liner_x, valve.land_x, valve.nose),
                *land,
                Step(self.flange_x, self.thread_x, self.joint.diameter),
                Step(self.thread_x, self.thread_x + _THREAD, thread, thread=named),
                *seal,
            ),
            widest(
                Step(valve.liner_x, valve.land_x, valve.nose_bore),
                Step(
                    valve.land_x,
                    self.guide_x,
                    sizes.second_seat,
                    fit="F7",
                    roughness=_GROUND,
                    run_out=_RUN_OUT,
                ),
                Step(self.guide_x, self.plate_x, self.room),
                Step(max(self.thread_x + 2, self.guide_x), self.plate_x, self.seal - 8),
            ),
            (
                EndSlots(
                    valve.liner_x,
                    valve.liner_x + valve.slot_depth,
                    valve.slot_width,
                    angles,
                    round(max(off - 5e-4, FINEST), 3),
                ),
                Holes(valve.land_x, self.guide_x, 3, drains, note=trc("on a drawing", "drain")),
                self.joint.tapped(self.flange_x),
            ),
            distances=(Distance(valve.liner_x, self.plate_x, _FITTING),),
            notes=(
                tr(
                    "The slots together have {area:.3g} mm² ±{percent:g} %.",
                    area=sizes.slots,
                    percent=sizes.tolerances.slots * 100,
                ),
                tr("Keep their edges sharp."),
            ),
        )
        return liner, inner_ring, outer_ring

    def _sleeve(self) -> Part:
        valve, sizes, tolerance = self.valve, self.sizes, self.sizes.tolerances
        d2, face, collar_x = sizes.second_seat, valve.second_x, self.coil_x - _COLLAR
        edge = face + sizes.lands[1]
        return Part(
            "sleeve",
            trc("part", "Sleeve"),
            BEARING_STEEL,
            widest(
                Step(
                    face,
                    edge,
                    valve.recess,
                    d2,
                    length_tolerance=_FITTING,
                    roughness=_LAPPED,
                    run_out=_RUN_OUT,
                    note=_LAP,
                ),
                Step(
                    edge,
                    self.coil_x,
                    d2,
                    fit="h5",
                    tolerance=tolerance.seats,
                    roughness=_GROUND,
                    run_out=_RUN_OUT,
                ),
                Step(collar_x, self.coil_x, max(up(self.coil_outside, 0.1), d2 + 1)),
            ),
            widest(
                Step(face, face + _LIP, valve.lip, length_tolerance=_FITTING),
                Step(face + _LIP, self.coil_x, sizes.stem, fit="G6", roughness=_GROUND, datum="A"),
            ),
            roughness=1.6,
            notes=(tr("Lap the cone with the seat."),),
        )

    def _coil(self) -> Part:
        coil, tolerance = self.sizes.coil, self.sizes.tolerances.springs
        ends = self.coil_x, self.coil_x + coil.length
        return Part(
            "coil_spring",
            trc("part", "Coil spring"),
            Material(tr("spring wire, EN 10270-2 VDSiCr"), tr("shot-peened")),
            (Step(*ends, self.coil_outside),),
            (Step(*ends, coil.diameter - coil.wire),),
            standard=tr(
                "EN 15800, to order: wire {wire:g}, mean Ø{diameter:g}, {turns:g} working turns, ends ground, "
                "{force:.3g} N at a length of {length:g}, {stiffness:.3g} N/mm ±{percent:g} %",
                wire=coil.wire,
                diameter=coil.diameter,
                turns=coil.turns,
                force=coil.stiffness * coil.preload,
                length=coil.length,
                stiffness=coil.stiffness,
                percent=tolerance * 100,
            ),
            mass=coil.mass,
        )

    def _plate(self) -> Part:
        sizes, start, end = self.sizes, self.coil_x + self.sizes.coil.length, self.plate_x + _PLATE
        boss = up(self.coil_outside, 0.5)
        holes = ring_of(8, round((boss + self.seal - 8) / 4, 1))
        return Part(
            "coil_plate",
            tr("Coil spring's plate"),
            BODY_STEEL,
            widest(
                Step(start, self.plate_x, boss),
                Step(self.plate_x, end, self.seal, fit="d9", length_tolerance=sizes.tolerances.lift),
            ),
            widest(Step(start, end, up(sizes.stem + 0.6, 0.1))),
            (Holes(end, self.plate_x, 3, holes),),
            notes=(
                tr(
                    "Leave the rim 0.2 thicker, and grind it to give a lift of {lift:g} ±{tolerance:g}.",
                    lift=sizes.lift,
                    tolerance=sizes.tolerances.lift,
                ),
            ),
        )

    def _poppet(self) -> Part:
        valve, sizes, spring, tolerance = (
            self.valve,
            self.sizes,
            self.sizes.poppet_spring,
            self.sizes.tolerances,
        )
        slots, d1 = spring.slots(self.spring_x, tolerance.springs), sizes.first_seat
        tip, rim = valve.first_x - sizes.lands[0] - d1 / 8, valve.first_x + _NOSE_RIM
        hole = math.floor(spring.bore - sizes.stem - 3) / 2
        radius = round((spring.bore + sizes.stem) / 4, 1)
        count = min(2 * math.floor(math.pi * radius / (hole + 2.5)), 12)
        hollow = math.floor(sizes.stem - 4)
        return Part(
            "poppet",
            tr("Poppet with its slotted spring"),
            SPRING_STEEL._replace(density=sizes.density),
            widest(
                Step(tip, rim, 0.75 * d1, valve.poppet_nose, roughness=_LAPPED, run_out=_RUN_OUT, note=_LAP),
                Step(rim, self.stem_x, valve.poppet_nose, tolerance=_FITTING, length_tolerance=_FITTING),
                Step(
                    self.stem_x,
                    self.disc_x,
                    sizes.stem,
                    fit="h5",
                    tolerance=tolerance.seats,
                    roughness=_GROUND,
                    datum="A",
                ),
                Step(self.disc_x, self.spring_x, self.spring_bore + 2.5),
                Step(self.spring_x, self.plunger_x, spring.diameter, tolerance=slots.tolerance, run_out=0.05),
            ),
            widest(
                *([Step(self.stem_x + 4, self.spring_x, hollow)] if hollow >= 5 else []),
                Step(self.spring_x, self.plunger_x, spring.bore, tolerance=slots.tolerance),
            ),
            (slots, Holes(self.disc_x, self.spring_x, hole, ring_of(count, radius))),
            distances=(Distance(self.stem_x, self.spring_x, _FITTING),),
            roughness=1.6,
            notes=(
                *spring.notes(tolerance.springs),
                tr(
                    "Lap the cone with the seat. Then grind the stem's shoulder to give the sleeve a free throw of "
                    "{throw:g} ±{tolerance:g}; leave 0.2 on it for that.",
                    throw=sizes.throw,
                    tolerance=tolerance.lift,
                ),
            ),
        )

    def _plunger(self) -> tuple[Part, Part]:
        spring, start = self.sizes.poppet_spring, self.plunger_x - 2.5
        title = tr("O-ring of the plunger")
        seal, ring = sealed("plunger", title, self.plunger_x, self.screw_x, self.spring_bore, 1)
        spigot = Step(start, self.plunger_x, round(spring.bore - 0.2, 1))
        floor = self.screw_x - min(self.end, SEAL_LENGTH)
        bore = widest(Step(start, floor, math.floor(spring.bore - 4)))
        return Part("plunger", trc("part", "Plunger"), TUBE_STEEL, widest(spigot, *seal), bore), ring

    def _cover(self) -> Part:
        sizes, (thread, named) = self.sizes, self.thread
        start, clamp_x, stop_x = self.thread_x + 0.5, self.plate_x + _PLATE, self.spring_x + sizes.lift
        boss, outer_x = self.lock.diameter + 9, self.end_x + self.end
        return Part(
            "cover",
            trc("part", "Generator's cover"),
            BODY_STEEL,
            widest(
                Step(start, up(stop_x + 3, 0.5), self.outside),
                Step(start, outer_x, self.spring_bore + 2 * self.wall),
                Step(outer_x, self.boss_x, boss),
            ),
            widest(
                Step(start, self.thread_x + _THREAD + 1, thread, thread=named),
                Step(start, clamp_x, self.seal, fit="H8", roughness=1.6, datum="A"),
                Step(start, stop_x, self.spring_bore + 3),
                Step(stop_x, self.end_x, self.spring_bore, fit="H8", roughness=0.8, run_out=0.03),
                Step(self.end_x, self.boss_x, self.lock.diameter, thread=self.lock.thread),
            ),
            (Flats(outer_x, self.boss_x, boss - 2),),
            distances=(Distance(clamp_x, stop_x, _FITTING, "to the poppet's stop"),),
            notes=(tr("Chamfer the two edges that O-rings enter 0.4 × 20°."),),
        )

    def _screw(self) -> Part:
        lock = self.lock
        head_x = self.boss_x + lock.height + up(self.sizes.poppet_spring.range + 1)
        return Part(
            "adjusting_screw",
            tr("Screw for the opening pressure"),
            BODY_STEEL,
            widest(
                Step(self.screw_x, head_x, lock.diameter, thread=lock.thread),
                Step(head_x, head_x + 7, lock.diameter - 2),
            ),
            cuts=(Flats(head_x, head_x + 7, lock.diameter - 4),),
            notes=(tr("Dome the tip slightly, so that it bears at its middle."),),
        )
