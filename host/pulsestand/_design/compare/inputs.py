"""What `design compare` is given: drives, schemes' names and a requirement, told apart by their keys."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pulsesim.drive import MODELS, SCHEMES, Drive, reference
from pulsesim.parameters import ParameterError, Value, flatten, quantity, specs, with_values
from pulsesim.units import LPM
from pulsesim.wording import text_of, tr, trc

from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice
from ..._inputs.descriptions import (
    FORMAT,
    ConfigSources,
    Overrides,
    checked_values,
    flat_keys,
    read_description,
)
from ..._inputs.toml import FilePath, naming, read_toml
from ..drive.inputs import Allowed, DriveInput, Requirement

MOST_DRIVES = 100

_OF_DRIVES = specs(Drive())
_OWN_SECTIONS = {key.split(".")[0] for key in specs(DriveInput())} - {key.split(".")[0] for key in _OF_DRIVES}
_CAVITY = {"generator.model": "cavity"}


@dataclass(frozen=True)
class Pump:
    pump_pressure: float = quantity(
        Allowed.pump_pressure, "MPa", 1e5, 2e8, trc("allowed.pump_pressure", "the most that the pump bears")
    )
    pump_flow: float = quantity(
        Allowed.pump_flow, "L/min", 0.1 * LPM, 800 * LPM, trc("allowed.pump_flow", "of the largest pump")
    )


@dataclass(frozen=True)
class CompareInput:
    """The keys of `design drive` that a comparison judges by."""

    requirement: Requirement = field(default_factory=Requirement)
    allowed: Pump = Pump()


class Entrant(NamedTuple):
    """A drive to compare. `is_default` marks a scheme's reference drive, and `trouble` says why it cannot be built."""

    name: str
    scheme: str
    drive: Drive | None  # None if it cannot be built
    is_default: bool
    trouble: str = ""


class Given(NamedTuple):
    """The parsed arguments of a comparison. `wanted` is None without a requirement."""

    entrants: list[Entrant]
    wanted: CompareInput | None
    changes: dict[str, Value]  # to every drive
    warnings: list[Notice]


def read(arguments: Sequence[FilePath], overrides: Overrides) -> Given:
    """Parse the files, the schemes' names and the overrides. Without a drive, every scheme takes part."""
    if len(arguments) > MOST_DRIVES:
        raise InputError(
            tr("A comparison takes at most {most_drives} drives. Give fewer.", most_drives=MOST_DRIVES)
        )
    values = checked_values(overrides, _OF_DRIVES | specs(CompareInput()))
    if values.pop("generator.model", "cavity") != "cavity":
        raise InputError(tr("A comparison runs every drive in the cavity model. Leave out generator.model."))
    if "generator.scheme" in values:
        raise InputError(tr("Leave out generator.scheme, and name the schemes: design compare poppet spool."))
    changes = {key: value for key, value in values.items() if key in _OF_DRIVES}
    needs = [each for each in arguments if not _is_name(each) and _is_requirement(each)]
    if len(needs) > 1:
        raise InputError(
            tr(
                "{first} and {second} are both requirements. Give one of them.",
                first=needs[0],
                second=needs[1],
            )
        )
    own = {key: overrides[key] for key in values if key not in changes}
    wanted, conditions, warnings = None, dict[str, Value](), list[Notice]()
    if needs or any(key.startswith("requirement.") for key in own):
        whole = read_description(DriveInput(), "design compare", needs[0] if needs else None, own)
        wanted = CompareInput(whole.requirement, Pump(whole.allowed.pump_pressure, whole.allowed.pump_flow))
        conditions = {key: value for key, value in flatten(whole).items() if key.startswith("oil.")}
        conditions["chamber.volume"] = whole.requirement.chamber_volume
    elif own:
        warnings.append(notice("design.no_requirement", keys=list(own)))
    named = list(dict.fromkeys(str(each) for each in arguments if each not in needs)) or list(SCHEMES)
    entrants = []
    for each in named:
        is_default = each in SCHEMES and _is_name(each)
        drive = reference(each, "cavity") if is_default else _from_file(each, warnings)
        alike = sum(Path(other).name == Path(each).name for other in named)
        name, scheme = each if alike > 1 else Path(each).name, drive.generator.scheme
        try:
            prepared = _prepared(drive, wanted, conditions if is_default else {}, changes)
            entrants.append(Entrant(name, scheme, prepared, is_default))
        except ParameterError as error:
            entrants.append(Entrant(name, scheme, None, is_default, text_of(error)))
    if idle := [key for key in changes if not any(not e.drive or e.drive.uses(key) for e in entrants)]:
        warnings.append(notice("design.unused", keys=idle))
    return Given(entrants, wanted, changes, warnings)


def _is_name(argument: FilePath) -> bool:
    return str(argument) in (*SCHEMES, *MODELS) and not os.path.isfile(argument)


def _is_requirement(path: FilePath) -> bool:
    if not os.path.exists(path):
        raise InputError(
            tr(
                "There is no file {path}. Name a file, or a scheme: {schemes}.",
                path=path,
                schemes=list(SCHEMES),
            )
        )
    content = read_toml(path, "drive or requirement", FORMAT)
    with naming(path):
        return any(key.split(".")[0] in _OWN_SECTIONS for key in flat_keys(content))


def _from_file(path: str, warnings: list[Notice]) -> Drive:
    values = ConfigSources.read(path, None, None).drive_values
    scheme = str(values.get("generator.scheme", "poppet"))
    if values.get("generator.model", reference(scheme).generator.model) != "cavity":
        warnings.append(notice("design.not_cavity", path=path))
    with naming(path):
        return ConfigSources(values | _CAVITY, {}, False).drive()


def _prepared(
    drive: Drive, wanted: CompareInput | None, conditions: Mapping[str, Value], changes: Mapping[str, Value]
) -> Drive:
    """With a requirement, each head cuts with its force."""
    cutting = [key for key in drive.values() if key.endswith(".cutting_force")]
    forces = dict.fromkeys(cutting, wanted.requirement.cutting_force) if wanted else {}
    return with_values(drive, {**conditions, **forces, **changes})
