"""Goodman's line for the mean stress, and a Wöhler line with a knee for the count of cycles."""

from typing import NamedTuple

from pulsesim.wording import tr, trc

from ..sheet import Sheet
from ..terms import Term, amount, larger, power, smaller, term
from .inputs import DriveInput

SOURCE = tr(
    "Fatigue is by Goodman's line, as in AmesWeb's formulas for springs. The strength keeps falling "
    "past the knee at 10⁷ cycles (C. M. Sonsino, Int. J. Fatigue 29, 2007). The slopes are our "
    "assumption: 45 past the knee, which is 5 % for ten times the cycles, and 5 before it. The "
    "springs' 400 MPa and 1770 MPa are from O. Havrylchenko and others (2006), and the wire's 350 MPa "
    "is from Zimmerli's data for unpeened springs."
)
SHEAR_OVER_TENSILE = 0.67  # strength
YIELD_OVER_TENSILE = 0.88  # of a hardened spring steel; 60S2A has 1570 and 1770 MPa

_KNEE, _SLOPE_BEFORE, _SLOPE_PAST = 1e7, 5, 45
_LONGEST = 10  # times the required life; a slope of 45 soon gives lives that mean nothing


def _slope(past_the_knee: bool) -> int:
    return _SLOPE_PAST if past_the_knee else _SLOPE_BEFORE


def usage(
    inputs: DriveInput, lowest: float, highest: float, endurance: float, strength: float, tension: float = 1.0
) -> float:
    """For sizing. It is in proportion to the stresses, and 1 where they give just the required life."""
    cycles = inputs.requirement.life * inputs.requirement.max_frequency
    lasting = min(endurance * (_KNEE / cycles) ** (1 / _slope(cycles > _KNEE)), strength)
    goodman = (highest - lowest) / 2 / lasting + tension * (highest + lowest) / 2 / strength
    return float(inputs.allowed.fatigue_safety * goodman)


class Fatigue(NamedTuple):
    """Checks parts on a sheet, and keeps the life of each."""

    sheet: Sheet
    cycles: Term
    lives: dict[str, float]  # by the line itself, however long
    advisory: bool

    @classmethod
    def on(cls, sheet: Sheet, advisory: bool) -> "Fatigue":
        sheet.note(SOURCE)
        cycles = sheet.given("requirement.life", "T") * sheet.given("requirement.max_frequency", "ν")
        return cls(sheet, sheet.let("N", cycles, "", tr("Cycles in the required life")), {}, advisory)

    @property
    def longest(self) -> Term:
        """The longest life that is shown."""
        return _LONGEST * self.sheet.given("requirement.life", "T")

    def check(
        self,
        part: str,
        lowest: Term,
        highest: Term,
        endurance: Term,
        strength: Term,
        keys: str,
        tension: Term | None = None,
    ) -> None:
        """`keys` are those of a better metal.

        A mean compression opens no crack. For a peak in compression, `tension` is the highest tension over it.
        """
        let, safety = self.sheet.let, self.sheet.given("allowed.fatigue_safety", "S")
        swing = let("σa", (highest - lowest) / 2, "MPa", tr("Amplitude of its stress"))
        mean = let("σm", (highest + lowest) / 2, "MPa", trc("stress", "Its mean"))
        if tension:
            mean = let(
                "σm+", tension * mean, "MPa", tr("Mean of the highest tension, which counts in its place")
            )
        goodman = larger(safety * swing, endurance / 100) / larger(1 - safety * mean / strength, 0.01)
        reversed_ = let("σr", goodman, "MPa", tr("Reversed stress that does the same harm"))
        falling = power(_KNEE / self.cycles, term(1) / _slope(self.cycles.value > _KNEE))
        lasting = let(
            "σN", smaller(endurance * falling, strength), "MPa", tr("Reversed stress that lasts N cycles")
        )
        cycles = _KNEE * (endurance / reversed_) ** _slope(reversed_.value < endurance.value)
        life = cycles / self.sheet.given("requirement.max_frequency", "ν")
        self.lives[part] = life.value
        life = let("Tr", smaller(life, self.longest), "h", tr("Life that it reaches, counted up to 10·T"))
        remedy = tr(
            "It lasts {life}. Lower requirement.life to that, lower requirement.stroke or "
            ".cutting_force, allow more size and mass, or take a better metal and raise {keys}.",
            life=amount(life.value, "h", 2),
            keys=keys,
        )
        self.sheet.check(
            tr("fatigue of the {part}", part=part), reversed_, "≤", lasting, "MPa", remedy, self.advisory
        )
