"""The keys of `design cut`. The defaults are its example."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from pulsesim.parameters import Value, choice, count, quantity, specs, text
from pulsesim.units import LPM, RPM
from pulsesim.wording import trc

from ..._basics.notices import Notice
from ..._inputs.descriptions import Overrides, build, checked_values, read_keys
from ..._inputs.toml import FilePath
from . import materials

CUT_FORMAT = 2  # in format 1, a vibration that is left out is the example's
CONSTANTS = tuple(materials.MATERIALS[0].constants)
# It matters whether these are given, so the example's file has them as comments.
LEFT_OPEN = ("cut.chip_length", "vibration.frequency", "vibration.stroke", *CONSTANTS)
KIENZLE_THICKNESS = 1e-3  # m, at which k11 holds

_FEEDS = {
    "facing": "radial",
    "grooving": "radial",
    "parting": "radial",
    "turning": "axial",
    "boring": "axial",
    "drilling": "axial",
}


@dataclass(frozen=True)
class Cut:
    operation: str = choice(
        "facing", tuple(_FEEDS), trc("cut.operation", "one of {operations}", operations=list(_FEEDS))
    )
    spindle_speed: float = quantity(
        600 * RPM, "rpm", RPM, 1e5 * RPM, trc("cut.spindle_speed", "of the work, or of the drill")
    )
    feed: float = quantity(0.1e-3, "mm", 1e-6, 0.01, trc("cut.feed", "in one turn"))
    diameter: float = quantity(
        0.06, "mm", 1e-4, 10, trc("cut.diameter", "the largest that is cut, or the drill's")
    )
    depth: float = quantity(
        1e-3, "mm", 1e-6, 0.1, trc("cut.depth", "of the cut, or a groove's width; drilling ignores it")
    )
    lips: float = count(2, 1, 12, trc("cut.lips", "of a drill; the other operations have one edge"))
    chip_length: float = quantity(
        0.04, "mm", 1e-4, 100, trc("cut.chip_length", "the longest that is wanted, uncut")
    )


@dataclass(frozen=True)
class Vibration:
    shape: str = choice(
        "auto",
        ("auto", "sine", "drive", "recording"),
        trc(
            "vibration.shape",
            "sine, drive or recording; auto follows --recording or --drive, and is a sine without them",
        ),
    )
    frequency: float = quantity(
        45, "Hz", 0.01, 1e5, trc("vibration.frequency", "left out, it is recommended, or a recording's own")
    )
    stroke: float = quantity(
        0.2e-3,
        "mm",
        0,
        0.1,
        trc(
            "vibration.stroke",
            "peak to peak; left out, it is recommended, or the drive's or the recording's own",
        ),
    )
    direction: str = choice(
        "auto",
        ("auto", "radial", "axial"),
        trc(
            "vibration.direction",
            "of the head; auto is radial, but axial for a drill, and along the feed in a recommendation",
        ),
    )
    sensor: str = choice(
        "rises",
        ("rises", "falls"),
        trc("vibration.sensor", "whether a recorded displacement rises or falls into the work"),
    )


@dataclass(frozen=True)
class Material:
    """The section [material]: a name, or Kienzle's constants. A constant that is given wins over the name's."""

    name: str = text(
        materials.NONE,
        materials.read_name,
        trc("material.name", "by GOST, EN or AISI, such as steel 45, C45 or 1045"),
    )
    k11: float = quantity(
        2000e6, "N/mm^2", 1e6, 2e10, trc("material.k11", "Kienzle's, of the main force; of no real material")
    )
    exponent: float = quantity(0.25, "", 0, 0.95, trc("material.exponent", "Kienzle's m, of the main force"))
    thrust_k11: float = quantity(
        500e6,
        "N/mm^2",
        1e6,
        2e10,
        trc("material.thrust_k11", "of the force along the head; likewise made up"),
    )
    thrust_exponent: float = quantity(
        0.5, "", 0, 0.95, trc("material.thrust_exponent", "of the force along the head")
    )


@dataclass(frozen=True)
class Allowed:
    pump_flow: float = quantity(
        15 * LPM, "L/min", 0.1 * LPM, 800 * LPM, trc("allowed.pump_flow", "the most that the drive can have")
    )
    force_margin: float = quantity(
        1.25, "", 1, 3, trc("allowed.force_margin", "of the head over the peak force: 1.2 to 1.3")
    )


@dataclass(frozen=True)
class CutInput:
    """All sections of a `design cut` file, and the geometry that follows from them."""

    cut: Cut = Cut()
    vibration: Vibration = Vibration()
    material: Material = Material()
    allowed: Allowed = Allowed()

    @property
    def drills(self) -> bool:
        return self.cut.operation == "drilling"

    @property
    def lips(self) -> int:
        return int(self.cut.lips) if self.drills else 1

    @property
    def width(self) -> float:
        return self.cut.diameter / 2 if self.drills else self.cut.depth

    @property
    def lip_feed(self) -> float:
        return self.cut.feed / self.lips

    @property
    def pass_time(self) -> float:
        """From one edge's pass to the next."""
        return 2 * math.pi / self.cut.spindle_speed / self.lips

    @property
    def cutting_speed(self) -> float:
        return self.cut.spindle_speed * self.cut.diameter / 2

    @property
    def feed_direction(self) -> str:
        return _FEEDS[self.cut.operation]

    @property
    def along_the_feed(self) -> bool:
        usual = "axial" if self.drills else "radial"
        return self.vibration.direction.replace("auto", usual) == self.feed_direction

    @property
    def can_lift_off(self) -> bool:
        """Across the feed. In a groove or a hole, the tool meets a wall on both sides."""
        return self.cut.operation in ("facing", "turning", "boring")

    def thrust(self, thickness: float) -> float:
        material = self.material
        share = float((thickness / KIENZLE_THICKNESS) ** (1 - material.thrust_exponent))
        return self.lips * material.thrust_k11 * self.width * KIENZLE_THICKNESS * share

    def chip_length(self, air_share: float, frequency: float) -> float:
        return (1 - air_share) * self.cutting_speed / frequency


class Asked(NamedTuple):
    """The inputs, and which of them the user gave."""

    inputs: CutInput
    given: frozenset[str]
    old_format: bool
    notices: tuple[Notice, ...] = ()


def read_cut(file: FilePath | None, overrides: Overrides) -> Asked:
    """The example, changed by the material's constants, then by the file, and then by single keys."""
    known, old_format = specs(CutInput()), False
    values: dict[str, Value] = {}
    if file is not None:
        values, version = read_keys(file, "design cut", known, "design cut --example", newest=CUT_FORMAT)
        # Format 1 had no names, so a file with one is new even if it does not say so.
        old_format = version == 1 or (version is None and "material.name" not in values)
    values |= checked_values(overrides, known)
    name = str(values.get("material.name", materials.NONE))
    constants = {} if name == materials.NONE else materials.find(name).constants
    return Asked(build(CutInput(), {**constants, **values}), frozenset(values), old_format)
