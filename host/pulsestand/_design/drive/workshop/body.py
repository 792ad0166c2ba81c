"""The generator's body: a block that carries the generator and the head side by side, and joins them to the pump."""

import math
from dataclasses import replace

from pulsesim.wording import figures, tr, trc

from .bought import SEAL_LENGTH, cap_screw, screw_for
from .contour import circle, up, widest
from .generator import CLAMPING_GAP, Joint, Valve
from .part import Block, Holes, Material, Part, Step
from .walls import Bolts, Load, Wall, end_wall, tube_wall

_WEB = 2.0  # the least metal between a screw's hole or a port's thread, and a bore


class Body:
    """`spigot` is the chamber's. The `pocket` behind it is a part of the chamber, of that diameter."""

    def __init__(self, valve: Valve, spigot: float, pocket: float, material: Material) -> None:
        self.valve, self.spigot, self.pocket, self.material = valve, spigot, pocket, material
        relief, self.widest = valve.sizes.relief, max(spigot, valve.bore)
        self.screw, self.length = screw_for(relief * circle(self.widest) / 4, valve.face_x + CLAMPING_GAP)
        self.liner_joint = self._joint(valve.bore, valve.drain.diameter)
        self.chamber_joint = self._joint(spigot, valve.inlet.diameter)
        beside = max(self.liner_joint.offset, self.chamber_joint.offset) + self.screw.head / 2 + 0.5
        wall = tube_wall(self.widest, relief, material, 4)
        self.half = up(max(self.widest / 2 + wall, beside, valve.drain.face / 2 + 1), 0.5)
        self.floor_x = end_wall(pocket, relief, material, 4)
        self.inlet_side = up(max(self.half, pocket / 2 + valve.inlet.depth + _WEB), 0.5)
        self.drain_side = up(max(self.half, valve.bore / 2 + valve.drain.depth + _WEB), 0.5)

    def _joint(self, bore: float, port: float) -> Joint:
        room = self.screw.hole / 2 + _WEB
        offset = max((bore / 2 + room) / math.sqrt(2), max(port, self.valve.inlet.passage) / 2 + room)
        return Joint(self.screw, up(offset, 0.5), self.length - self.valve.face_x)

    def oil(self, apart: float) -> float:
        """Under pressure, in the block and the seat, with the axes so far `apart`."""
        valve, sizes = self.valve, self.valve.sizes
        drilled = apart + self.inlet_side - valve.inlet.depth - self.pocket - valve.spigot / 2
        return (
            circle(self.pocket) * (valve.face_x - SEAL_LENGTH - self.floor_x)
            + circle(valve.inlet.passage) * drilled
            + circle(valve.spigot) * (valve.seat_x - valve.inlet_x)
            + circle(sizes.first_seat) * (valve.first_x - valve.seat_x - sizes.first_seat / 8)
        )

    @property
    def cut_twice(self) -> float:
        """The mass that `mass_of` takes away twice, where the passages cross the bores."""
        valve = self.valve
        volume = circle(valve.inlet.passage) * (self.pocket + valve.spigot / 2)
        volume += circle(valve.drain.passage) * ((valve.bore - valve.nose) / 2 - 1)
        volume += circle(self.pocket) * SEAL_LENGTH if self.pocket < self.spigot else 0
        return volume * self.material.density * 1e-9

    def part(self, apart: float) -> Part:
        """Its axis is the generator's. The head's lies `apart` from it, towards −y."""
        valve, head, face = self.valve, ((-apart, 0.0),), self.valve.face_x
        inlet_face, spigot_x = apart + self.inlet_side, face - SEAL_LENGTH
        if self.pocket == self.spigot:
            pocket = [Holes(face, self.floor_x, self.spigot, head, fit="H8", note=tr("chamber, Ra 1.6"))]
        else:
            pocket = [
                Holes(face, spigot_x, self.spigot, head, fit="H8", note=figures("Ra 1.6")),
                Holes(face, self.floor_x, self.pocket, head, note=trc("on a drawing", "chamber")),
            ]
        return Part(
            "generator_body",
            trc("part", "Generator's body"),
            self.material,
            Block(0, face, (-inlet_face, self.drain_side), (-self.half, self.half)),
            widest(
                Step(valve.inlet_x, valve.shoulder_x, valve.spigot, fit="H7", roughness=1.6, run_out=0.01),
                Step(valve.shoulder_x, face, valve.bore, fit="H7", roughness=1.6, datum="A"),
            ),
            (
                *pocket,
                Holes(face, 0, self.screw.hole, self._places(apart, -apart)),
                *valve.inlet.holes(valve.passage_x, inlet_face, 0, 180, "P, ISO 9974-1"),
                *valve.drain.holes(valve.drain_x, self.drain_side, valve.nose / 2 + 1, 0, "T, ISO 9974-1"),
            ),
            ((apart, 0.0),),
            notes=(
                tr("Bore the seat's and the liner's bores in one setting."),
                tr(
                    "Chamfer the three edges that O-rings enter 0.7 × 20°. Round the edges where bores cross."
                ),
                tr("Stamp P and T at the ports, and finish their faces to Ra 3.2."),
            ),
        )

    def _places(self, apart: float, head: float) -> tuple[tuple[float, float], ...]:
        return (
            *((y + head + apart, z) for y, z in self.liner_joint.places),
            *((y + head, z) for y, z in self.chamber_joint.places),
        )

    def screws(self, apart: float) -> Part:
        screw = cap_screw(
            "flange_screw", tr("Screw for the liner and the chamber"), self.screw, self.length, 0, 1
        )
        return replace(screw, places=self._places(apart, 0))

    def loads(self) -> list[Load]:
        valve, material = self.valve, self.material
        return [
            Wall(tr("the wall of the generator's body"), self.widest, self.half - self.widest / 2, material),
            Wall(tr("the end wall of the generator's body"), self.pocket, self.floor_x, material, end=True),
            Wall(tr("the end wall behind the seat"), valve.spigot, valve.inlet_x, material, end=True),
            Bolts(tr("the chamber's bolts"), self.screw, self.spigot),
            Bolts(tr("the liner's bolts"), self.screw, valve.bore),
        ]
