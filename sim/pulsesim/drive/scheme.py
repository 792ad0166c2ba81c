"""What the rest of the model asks of a scheme. CONTRIBUTING.md says how to add one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context
from operator import attrgetter
from typing import ClassVar, NamedTuple

from ..parameters import ParameterError, Value
from ..parts.kinds import DRAIN, FRAME, TANK, Edge, Face, Mass, Orifice, Part, Spring, Volume, between_stops
from ..wording import Text, tr
from .common import Common
from .sections import Head

CHAMBER, POPPET, HEAD, BEHIND, SECOND_HEAD = "chamber", "poppet", "head", "inlet", "second head"


class SizeCheck(NamedTuple):
    """A length that has no part in the motion, against the least that a formula allows. In m."""

    name: str
    key: str
    value: float
    least: float
    formula: str

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        if self.passed:
            return tr("{name} passes: {finding}", name=self.name, finding=self.finding)
        return tr(
            "{name} FAILS: {finding} {remedy}", name=self.name, finding=self.finding, remedy=self.remedy
        )

    @property
    def passed(self) -> bool:
        return self.value >= self.least

    @property
    def finding(self) -> str:
        return tr(
            "{key} is {length:g} mm, and {formula} asks for {least:g} mm or more.",
            key=self.key,
            length=self.value * 1e3,
            formula=self.formula,
            least=self._asked,
        )

    @property
    def remedy(self) -> str:
        return "" if self.passed else tr("Enlarge it to {least:g} mm.", least=self._asked)

    @property
    def _asked(self) -> float:
        """Rounded up, so that it passes when typed in."""
        return float(Context(3, ROUND_CEILING).create_decimal(self.least * 1e3))


class Scheme(ABC):
    """One drive, seen as a machine of this scheme."""

    drive: Common  # a scheme with sections of its own declares the class that has them

    names: ClassVar[
        tuple[str, ...]
    ] = ()  # for `generator.scheme`; none for a class that only others build on
    figure: ClassVar[float] = math.inf  # its number in the thesis's first chapter, by which lists are sorted
    sections: ClassVar[tuple[str, ...]] = ()  # that it adds to those of every drive
    lacks: ClassVar[tuple[str, ...]] = ()  # sections or keys of every drive that it has no use for
    defaults: ClassVar[Mapping[str, Value]] = {}  # where its reference drive departs from the sections' own
    thesis_defaults: ClassVar[Mapping[str, Value] | None] = None  # None: only the cavity model has it
    screw: ClassVar[str] = "poppet.preload"  # the key that sets p1
    # For a trouble that `simulate` names, the keys to enlarge (1) or reduce (−1), if not those of `poppet`.
    remedies: ClassVar[Mapping[str, Mapping[str, int]]] = {}

    # The names of its parts in each role. A trace shows a name that the scheme lacks as zero.
    fed: ClassVar[str] = CHAMBER  # by the pump
    sensed: ClassVar[str] = CHAMBER  # by the pressure sensor
    valve: ClassVar[str] = POPPET  # a cycle starts when it lifts off the frame; the faults seize and jam it
    measured: ClassVar[str] = HEAD  # by the displacement sensor; it takes the load
    behind: ClassVar[str] = ""  # the volume that a trace shows as the inlet's pressure
    second: ClassVar[str] = ""  # the mass that it shows as the second head
    head_is_behind: ClassVar[bool] = False  # the measured head is behind the valve, not on the pump's chamber
    dead_ends: ClassVar[bool] = False  # a valve that stays open leaves the oil no way out

    def __init__(self, drive: Common) -> None:
        self.drive = drive

    @abstractmethod
    def parts(self) -> list[Part]: ...

    def circuit(self) -> list[Part]:
        """`parts`, joined to the drain. The valves' springs lie in its oil, so it presses on their backs."""
        parts, drain = self.parts(), self.drive.drain
        if not (drain.length or drain.tank_pressure):
            return parts
        outlet = DRAIN if drain.length else TANK
        backs: dict[str, float] = {}
        for number, part in enumerate(parts):
            if isinstance(part, Orifice) and part.outlet == TANK:
                parts[number] = part._replace(outlet=outlet)
            elif isinstance(part, Face) and part.mass not in (HEAD, SECOND_HEAD):
                backs[part.mass] = backs.get(part.mass, 0.0) - part.area
        parts += [Face(mass, outlet, area) for mass, area in backs.items() if area]
        return [*parts, Volume(DRAIN, self.drive.outlet_compliance)] if drain.length else parts

    @abstractmethod
    def check(self) -> None:
        """Raises ParameterError if the dimensions do not fit together."""

    @property
    @abstractmethod
    def opening_pressure(self) -> float:
        """p1 of the sensed volume, in the slow limit."""

    @property
    @abstractmethod
    def closing_pressure(self) -> float:
        """p2, likewise. A swing of under 0.4·(p1 − p2) counts as chatter."""

    def preload_for(self, opening_pressure: float) -> float:
        """The value of `screw` that gives this p1."""
        return float(attrgetter(self.screw)(self.drive) * opening_pressure / self.opening_pressure)

    def require_under(self, key: str, other_key: str, reason: str) -> None:
        """Raises ParameterError unless the first of these two lengths is the smaller. `reason` is a sentence."""
        value, other = attrgetter(key, other_key)(self.drive)
        if value >= other:
            raise ParameterError(
                tr(
                    "{key} ({length:g} mm) must be under {other_key} ({other:g} mm). {reason}",
                    key=key,
                    length=value * 1e3,
                    other_key=other_key,
                    other=other * 1e3,
                    reason=reason,
                )
            )

    def size_checks(self) -> list[SizeCheck]:
        """Which `simulate` shows. A drive that fails one still runs, unlike one that `check` refuses."""
        return []

    @property
    def open_lift(self) -> float:
        """The lift of `valve` at which a cycle starts. Zero takes a twentieth of its travel."""
        return 0.0

    @property
    def main_stage(self) -> tuple[str, float] | None:
        """A mass that `valve` should open, and the lift at which it does. If it never does, it is "idle"."""
        return None

    @property
    def shut_lift(self) -> float:
        """The lift under which `valve` is ready for the next cycle. With zero, it must reach its seat."""
        return 0.0

    @property
    def full_lift(self) -> float:
        """The poppet's."""
        return self.drive.poppet.stroke

    @property
    def compliance(self) -> float:
        """The oil that the pump's chamber takes for each Pa."""
        accumulator = self.drive.inlet.accumulator if "inlet" in self.sections else 0.0
        return self.drive.chamber.volume / self.drive.oil.warm_modulus + accumulator

    @property
    def charge_volume(self) -> float:
        """About the oil that takes an empty drive to its first opening. It sets how long a run waits for one."""
        return self.oil_to_reach(self.opening_pressure)

    @property
    def pulse_volume(self) -> float:
        """A first guess of the oil that one pulse takes."""
        drive, head, p1 = self.drive, self.drive.head, self.opening_pressure
        push = p1 * head.area - head.stiffness * head.preload - drive.usual_cutting_force
        stroke = min(max(push, 0) / max(drive.head_stiffness, 1), head.travel)
        return 0.8 * p1 * self.compliance + (0.0 if self.behind else head.area * stroke)

    def slow_stroke(self, chip_force: float) -> float:
        """The stroke that p1 gives against the load. Far less counts as chatter; zero or less judges nothing."""
        head = self.drive.resisted_head
        free = 0.0 if self.head_is_behind else self.head_position(self.opening_pressure)
        resistance = head.friction + head.cutting_force + chip_force
        return free - resistance / max(self.drive.head_stiffness, 1.0)

    def oil_to_reach(self, pressure: float) -> float:
        drive = self.drive
        oil = pressure * (self.compliance + drive.line_compliance) + drive.air_volume
        return oil if self.head_is_behind else oil + drive.head.area * self.head_position(pressure)

    def chamber(self) -> Volume:
        return Volume(CHAMBER, self.compliance, self.drive.air_volume, self.drive.leak_conductance)

    def oil(self, name: str, volume: float) -> Volume:
        """A volume of this many m³, without air or a leak."""
        return Volume(name, volume / self.drive.oil.warm_modulus)

    def measured_head(self, volume: str) -> list[Part]:
        bellows = self.drive.bellows
        return [
            *head_parts(HEAD, self.drive.resisted_head, volume),
            Spring(HEAD, bellows.stiffness, bellows.preload),
        ]

    def head_position(self, pressure: float) -> float:
        """Where a steady pressure holds the measured head, without friction or a load."""
        head, bellows, stiffness = self.drive.head, self.drive.bellows, self.drive.head_stiffness
        preload_force = head.stiffness * head.preload + bellows.stiffness * bellows.preload
        push = max(pressure * head.area - preload_force, 0.0)
        return min(push / stiffness, head.travel) if stiffness else head.travel


def head_parts(name: str, head: Head, volume: str) -> list[Part]:
    """A head's mass between its stops, its spring, and its face on the named volume."""
    mass = Mass(name, head.mass, head.travel, head.damping, head.friction + head.cutting_force, head.friction)
    return [*between_stops(mass), Spring(name, head.stiffness, head.preload), Face(name, volume, head.area)]


def circle(diameter: float) -> float:
    """The area of a circle of this diameter."""
    return math.pi * diameter**2 / 4


def seat_rim(diameter: float) -> float:
    """A 45° seat's flow area for each metre of lift."""
    return math.pi * diameter * math.sqrt(0.5)


def cone_seat(mass: str, diameter: float, widest: float = math.inf, against: str = FRAME) -> Edge:
    """A 45° seat, whose jet follows the cone."""
    return Edge(mass, seat_rim(diameter), 0.0, widest, against, math.sqrt(0.5))
