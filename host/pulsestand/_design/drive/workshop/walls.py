"""The materials, and the walls and screws that hold the oil: their sizes, and their checks at the relief pressure."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from pulsesim.wording import Text, tr

from ...sheet import Sheet
from ...terms import PI, Term, sqrt
from .bought import PRELOAD, PROOF_STRESS, TIGHTEST, Screw
from .contour import up
from .part import Material


def _hardness(least: int, most: int, scale: str) -> Text:
    return tr("{least}-{most} {scale}", least=least, most=most, scale=scale)


SPRING_STEEL = Material(tr("60S2A (like 60SiCr7)"), _hardness(47, 50, "HRC"), yield_strength=1570)
BEARING_STEEL = Material(tr("ShKh15 (like 100Cr6)"), _hardness(62, 64, "HRC"), yield_strength=1400)
BODY_STEEL = Material(tr("40Kh (like 41Cr4)"), _hardness(38, 45, "HRC"), yield_strength=785)
TUBE_STEEL = Material(tr("40Kh (like 41Cr4)"), _hardness(30, 38, "HRC"), yield_strength=785)
HOLDER_STEEL = Material(tr("20Kh (like 20Cr4)"), _hardness(220, 240, "HB"), yield_strength=390)
WELDED_STEEL = Material(tr("17-4 PH (1.4542), H1150"), _hardness(28, 37, "HRC"), yield_strength=725)
LIGHT_ALLOY = Material(tr("EN AW-7075 T651"), _hardness(130, 150, "HB"), 2810, 360)

SAFETY = 3.0  # against yield, which leaves room for the pulses and for the holes' notches
_PLATE = 0.31  # a round plate on a hinged rim has this times p·(D/t)² at its middle
_THICKEST = 3.0  # a tube's outside over its bore; a thicker wall gains next to nothing


def tube_wall(bore: float, pressure: float, material: Material, least: float) -> float:
    """By Lamé and von Mises, in half millimetres."""
    left = max(1 - math.sqrt(3) * pressure * SAFETY / material.yield_strength, 1 / _THICKEST**2)
    return up(max(bore * (1 / math.sqrt(left) - 1) / 2, least), 0.5)


def end_wall(bore: float, pressure: float, material: Material, least: float) -> float:
    """The flat end of that bore."""
    return up(max(bore * math.sqrt(_PLATE * pressure * SAFETY / material.yield_strength), least), 0.5)


class Wall(NamedTuple):
    """The thinnest wall round a bore, or at its `end`."""

    name: str
    bore: float
    thickness: float
    material: Material
    end: bool = False


class Pulled(NamedTuple):
    """A tube that carries, along its axis, the oil's force on the diameter `piston`."""

    name: str
    bore: float
    diameter: float
    piston: float
    material: Material


class Bolts(NamedTuple):
    """Four screws against the oil's force on the diameter `piston`."""

    name: str
    screw: Screw
    piston: float


Load = Wall | Pulled | Bolts


def check_loads(sheet: Sheet, loads: Iterable[Load], relief: float) -> None:
    """Add a check for each."""
    sheet.note(
        tr(
            "The walls and bolts are checked at the relief valve's pressure. The drain is taken as blocked, "
            "so the generator's cover has that pressure too. A tube is by Lamé and von Mises, and an end is a "
            "round plate on a hinged rim. A joint's bolts must bear a preload of twice its load, within 70 % "
            "of the proof stress of the class 10.9."
        )
    )
    p = sheet.let("pr", relief * 1e6, "MPa", tr("Relief valve's pressure"), "relief_pressure_mpa")
    remedy = tr("Lower requirement.opening_pressure.")

    def mm(symbol: str, value: float) -> Term:
        return Term.named(symbol, value * 1e-3, "mm")

    for load in loads:
        if isinstance(load, Bolts):
            area = Term.named("As", load.screw.area * 1e-6, "mm^2")
            stress = PRELOAD * p * PI * mm("D", load.piston) ** 2 / 4 / (4 * area)
            allowed = TIGHTEST * Term.named("Sp", PROOF_STRESS * 1e6, "MPa")
        else:
            allowed = Term.named("σy", load.material.yield_strength * 1e6, "MPa") / SAFETY
            bore = mm("d", load.bore)
            if isinstance(load, Pulled):
                stress = p * mm("Dp", load.piston) ** 2 / (mm("D", load.diameter) ** 2 - bore**2)
            elif load.end:
                stress = _PLATE * p * (bore / mm("t", load.thickness)) ** 2
            else:
                outer = mm("D", load.bore + 2 * load.thickness)
                stress = sqrt(3) * p * outer**2 / (outer**2 - bore**2)
        stress = sheet.let("σ", stress, "MPa", tr("Stress in {wall}", wall=load.name))
        sheet.check(tr("{wall} at the relief pressure", wall=load.name), stress, "≤", allowed, "MPa", remedy)
