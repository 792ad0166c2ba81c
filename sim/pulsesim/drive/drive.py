"""A whole drive: which sections its scheme uses, and whether they fit together."""

from dataclasses import dataclass
from operator import attrgetter

from ..parameters import ParameterError, Value, choice, flatten, with_values
from ..wording import tr, trc
from .catalogue import SCHEME_CLASSES, AllSections
from .scheme import Scheme

SCHEMES = {name: kind.sections for name, kind in SCHEME_CLASSES.items()}
THESIS_SCHEMES = tuple(name for name, kind in SCHEME_CLASSES.items() if kind.thesis_defaults is not None)
MODELS = ("thesis", "cavity")

_OF_THE_CAVITY_MODEL = ("cavity.", "poppet.stem_diameter", "sleeve.damping")
_BEYOND_THE_THESIS = (
    "drain.length",
    "drain.compliance",
    "drain.tank_pressure",
    "jets.choking",
    "jets.reynolds",
    "jets.force",
)
SHORTEST_LINE = 0.05
_LEAST_CHOKING = 0.2
_OF_SOME = {section for sections in SCHEMES.values() for section in sections}


@dataclass(frozen=True)
class Generator:
    """The section `generator`: which scheme the drive has, and which model solves it."""

    scheme: str = choice(
        "poppet", tuple(SCHEMES), trc("generator.scheme", "one of {schemes}", schemes=list(SCHEMES))
    )
    model: str = choice(
        "thesis",
        MODELS,
        trc("generator.model", "cavity solves the pressure between the seats; thesis assumes it"),
    )


@dataclass(frozen=True)
class _Named:
    generator: Generator = Generator()


@dataclass(frozen=True)
class Drive(AllSections, _Named):
    """The sections of all schemes, of which `scheme` uses some. Raises ParameterError if they do not fit."""

    def __post_init__(self) -> None:
        name = self.generator.scheme
        if self.generator.model == "thesis" and name not in THESIS_SCHEMES:
            raise ParameterError(
                tr(
                    'generator.model "thesis" has no scheme "{name}": the thesis gives no equations of its motion. '
                    'Leave generator.model out, or set it to "cavity".',
                    name=name,
                )
            )
        self.scheme.check()
        stem = self.poppet.stem_diameter
        if (
            self.uses("poppet.stem_diameter")
            and not self.poppet.diameter * (1 - 1e-9) <= stem < self.sleeve.diameter
        ):
            raise ParameterError(
                tr(
                    "poppet.stem_diameter ({stem:g} mm) must be from poppet.diameter ({poppet:g} mm) to under "
                    "sleeve.diameter ({sleeve:g} mm).",
                    stem=stem * 1e3,
                    poppet=self.poppet.diameter * 1e3,
                    sleeve=self.sleeve.diameter * 1e3,
                )
            )
        for section, line, remedy in (
            ("line", self.line, tr("Add the oil of a shorter line to chamber.volume.")),
            ("drain", self.drain, tr("Take a shorter one as none.")),
        ):
            if 0 < line.length < SHORTEST_LINE:
                raise ParameterError(
                    tr(
                        "{section}.length ({length:g} m) must be 0, or at least {shortest_line:g} m. {remedy}",
                        section=section,
                        length=line.length,
                        shortest_line=SHORTEST_LINE,
                        remedy=remedy,
                    )
                )
            if 0 < line.wave_speed < 100:
                raise ParameterError(
                    tr(
                        "{section}.wave_speed ({wave_speed:g} m/s) must be 0, or at least 100 m/s. Check its unit.",
                        section=section,
                        wave_speed=line.wave_speed,
                    )
                )
        if 0 < self.jets.choking < _LEAST_CHOKING:
            raise ParameterError(
                tr(
                    "jets.choking ({choking:g}) must be 0 for none, or from {least_choking:g} to 1. Valves have 0.6 "
                    "to 0.8.",
                    choking=self.jets.choking,
                    least_choking=_LEAST_CHOKING,
                )
            )
        if self.generator.model == "thesis":
            self._refuse_what_the_thesis_lacks()

    def _refuse_what_the_thesis_lacks(self) -> None:
        for key in _BEYOND_THE_THESIS:
            if attrgetter(key)(self):
                raise ParameterError(
                    tr(
                        '{key} needs generator.model = "cavity": the model "thesis" empties its valve into a perfect '
                        "tank, through ideal orifices. Choose that model, or leave {key} out.",
                        key=key,
                    )
                )

    @property
    def scheme(self) -> Scheme:
        return SCHEME_CLASSES[self.generator.scheme](self)

    def has(self, section: str) -> bool:
        kind = SCHEME_CLASSES[self.generator.scheme]
        return section in kind.sections if section in _OF_SOME else section not in kind.lacks

    def uses(self, key: str) -> bool:
        section = key.split(".")[0]
        if not self.has(section) or key in SCHEME_CLASSES[self.generator.scheme].lacks:
            return False
        if section == "holder":
            return bool(self.holder.frequency)
        if section == "drain":
            return bool(self.drain.length or (key == "drain.tank_pressure" and self.drain.tank_pressure))
        if section == "jets":
            return bool(attrgetter(key)(self))
        if key == "head.cutting_force" or (section == "chip" and key != "chip.model"):
            return self.follows_chip == (section == "chip")
        return self.generator.model == "cavity" or not key.startswith(_OF_THE_CAVITY_MODEL)

    def values(self) -> dict[str, Value]:
        """Each key that this scheme uses."""
        return {key: value for key, value in flatten(self).items() if self.uses(key)}

    @property
    def head_is_behind(self) -> bool:
        """The head that the stand measures is behind the valve, not on the pump's chamber."""
        return self.scheme.head_is_behind

    @property
    def opening_pressure(self) -> float:
        """p1, at which the poppet leaves its seat."""
        return self.scheme.opening_pressure + self.drain.tank_pressure

    @property
    def closing_pressure(self) -> float:
        """p2, at which the springs take the valve off its stop."""
        return self.scheme.closing_pressure + self.drain.tank_pressure

    @property
    def compliance(self) -> float:
        """The oil that the pump's chamber takes for each Pa."""
        return self.scheme.compliance

    def preload_for(self, opening_pressure: float) -> float:
        """The screw's setting. `scheme.screw` is its key."""
        return self.scheme.preload_for(opening_pressure - self.drain.tank_pressure)


def reference(scheme: str, model: str | None = None) -> Drive:
    """The drive of this scheme that a file starts from. The model is the thesis's, where that has the scheme."""
    kind = SCHEME_CLASSES[scheme]
    model = model or ("thesis" if scheme in THESIS_SCHEMES else "cavity")
    values = kind.defaults if model == "cavity" else kind.thesis_defaults or {}
    return with_values(Drive(), {"generator.scheme": scheme, "generator.model": model, **values})
