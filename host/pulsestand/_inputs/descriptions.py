"""Drive files, stand files and `--set`: from what people write to checked parameters."""

import json
import math
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pulsesim.config.stand import Setup
from pulsesim.drive import MODELS, THESIS_SCHEMES, Drive, reference
from pulsesim.parameters import PINS, ParameterError, Spec, Value, flatten, specs, with_values
from pulsesim.wording import figures, text_of, tr

from .._basics import units
from .._basics.errors import InputError
from .._basics.notices import Notice, notice, warn
from .calibration import Calibration, read_calibration
from .firmware import custom_firmware
from .toml import FilePath, naming, no_choice, read_with_stated_format, unknown_key

FORMAT = 1

_LONGEST_TEXT = 2000

Overrides = Mapping[str, object]
Description = TypeVar("Description")

_KEYS = {"drive": specs(Drive()), "stand": specs(Setup())}
_SWITCHES = ("chip.model", "holder.frequency", "drain.length", "drain.tank_pressure")  # each turns a part on


@dataclass(frozen=True)
class ConfigSources:
    """The checked values that the user gave. Other keys keep their defaults, or the board's values."""

    drive_values: dict[str, Value]
    stand_values: dict[str, Value]
    has_stand_file: bool
    calibration: Calibration = field(default_factory=Calibration)
    replaced_limits: dict[str, Value] = field(default_factory=dict)  # what they were before the overrides
    firmware: Path | None = None  # a lab's own copy

    @classmethod
    def read(
        cls,
        drive: FilePath | None,
        stand: FilePath | None,
        overrides: Overrides | None,
        calibration: FilePath | None = None,
        warn_now: bool = True,  # off for one who starts from another drive, and calls `warn_of_unused` with it
        firmware: FilePath | None = None,
    ) -> "ConfigSources":
        of_drive, of_stand = _read_file(drive, "drive"), _read_file(stand, "stand")
        usual, given = flatten(Setup()) | of_stand, overrides or {}
        for key, value in checked_keys(given).items():
            (of_drive if key in _KEYS["drive"] else of_stand)[key] = value
        replaced = {key: usual[key] for key in given if key.startswith("limits.")}
        _share_the_spindle(of_drive, of_stand)
        config = cls(
            of_drive,
            of_stand,
            stand is not None,
            read_calibration(calibration),
            replaced,
            custom_firmware(firmware),
        )
        if warn_now:
            switches = {key: value for key, value in of_drive.items() if key in _SWITCHES}
            config.warn_of_unused(build(config._reference, switches))
        return config

    def warn_of_unused(self, chosen: Drive) -> None:
        unused = [key for key in self.drive_values if not chosen.uses(key)]
        usual = flatten(Drive())
        of_the_drain = [
            key for key in unused if key.startswith("drain.") and self.drive_values[key] != usual[key]
        ]
        if of_the_drain := [key for key in of_the_drain if key not in _SWITCHES]:
            warn(notice("input.no_drain", keys=of_the_drain))
        if of_the_holder := [key for key in unused if key in ("holder.damping_ratio", "holder.share")]:
            warn(notice("input.no_holder", keys=of_the_holder))
        unused = [key for key in unused if not key.startswith(("holder.", "drain.", "jets."))]
        if of_the_cut := [key for key in unused if key.startswith(("chip.", "head.cutting_force"))]:
            remedy = None if chosen.follows_chip else notice("input.choose_kienzle")
            warn(notice("input.unused_by_chip", model=chosen.chip.model, keys=of_the_cut) + remedy)
        if unused := [key for key in unused if key not in of_the_cut]:
            scheme, model = chosen.generator.scheme, chosen.generator.model
            warn(notice("input.unused_by_scheme", scheme=scheme, model=model, keys=unused))

    @property
    def model_notices(self) -> list[Notice]:
        """For whatever shows the model's figures."""
        by_default = (
            "generator.model" not in self.drive_values and self._reference.generator.model == "thesis"
        )
        return [notice("input.thesis_by_default")] if by_default else []

    @property
    def _reference(self) -> Drive:
        given = self.drive_values
        try:
            return reference(
                str(given.get("generator.scheme", "poppet")), str(given.get("generator.model", ""))
            )
        except ParameterError as error:
            raise InputError(text_of(error)) from None

    def drive(self, base: Drive | None = None) -> Drive:
        scheme = self.drive_values.get("generator.scheme")
        # Another scheme's dimensions are no start for one that only the cavity model has.
        if base is None or scheme not in (None, base.generator.scheme, *THESIS_SCHEMES):
            base = self._reference
        return build(base, self.drive_values)

    def setup(self, flashed: Setup | None = None) -> Setup:
        base = Setup() if self.has_stand_file or not flashed else flashed
        return build(base, base.displacement_sensor.implied_by(self.stand_values) | self.stand_values)


def _share_the_spindle(of_drive: dict[str, Value], of_stand: Mapping[str, Value]) -> None:
    """The virtual lathe turns the work, so the model that a run is compared with needs its speed under load."""
    lathe, key = flatten(Setup()) | dict(of_stand), "chip.spindle_speed"
    loaded = float(lathe["lathe.spindle_speed"]) * (1 - float(lathe["lathe.droop"]))
    if of_drive.get("chip.model", "off") == "off" or not loaded:
        return
    spec = _KEYS["drive"][key]
    if not math.isclose(float(of_drive.setdefault(key, max(loaded, spec.low))), loaded, rel_tol=1e-3):
        speeds = {"lathe": display(loaded, spec, 4), "model": display(of_drive[key], spec, 4)}
        warn(notice("input.two_spindle_speeds", **speeds))


def build(base: Description, values: Mapping[str, Value]) -> Description:
    """A copy of `base` with these values in SI. An impossible combination raises InputError."""
    try:
        return with_values(base, values)
    except ParameterError as error:
        raise InputError(text_of(error)) from None


def restore(base: Description, stored: Mapping[str, Any]) -> Description:
    """From SI values that a board or a recording holds. Keys that came later keep their defaults."""
    known = specs(base)
    values = {key: value for key, value in stored.items() if key in known}
    for key, value in values.items():
        spec = known[key]
        if spec.reader:
            values[key] = checked(key, value, spec)
        elif not spec.choices:
            units.within(value, spec.low, spec.high, "", key)
        elif value not in spec.choices:
            raise InputError(
                tr(
                    "{key} is {value!q}, which is from a newer pulsestand. Update pulsestand.",
                    key=key,
                    value=value,
                )
            )
    return build(base, values)


def checked(key: str, value: object, spec: Spec) -> Value:
    """One value in SI, if its spec allows it. `key` is what a refusal calls it."""
    if spec.choices == PINS:
        too_large = isinstance(value, int) and value >= 99
        name = "" if too_large else re.sub(r"^(gpio|gp|io)\s*", "", str(value).lower())
        if name not in PINS:
            raise InputError(tr('{key} must be a GPIO\'s number such as 26, "auto" or "none".', key=key))
        return name
    if spec.reader:
        if len(str(value)) > _LONGEST_TEXT:
            raise InputError(
                tr(
                    "{key} is longer than {longest_text} characters. Shorten it.",
                    key=key,
                    longest_text=_LONGEST_TEXT,
                )
            )
        try:
            return spec.reader(str(value))
        except ValueError as error:
            raise InputError(tr("{key} is {given!q}. {remedy}", key=key, given=value, remedy=error)) from None
    if spec.choices:
        names = {_plain(name): name for name in spec.choices}
        if _plain(value) not in names:
            raise no_choice(key, value, spec.choices)
        return names[_plain(value)]
    number = units.within(units.parse(value, spec.unit, key), spec.low, spec.high, spec.unit, key)
    if spec.whole and number != round(number):
        raise InputError(tr("{key} is {number:g}, and must be a whole number.", key=key, number=number))
    return number


def _plain(name: object) -> str:
    return re.sub(r"\s", "", str(name)[:_LONGEST_TEXT]).lower().replace("–", "-")


def flat_keys(content: Mapping[str, Any]) -> dict[str, Any]:
    """`[chamber] volume` and `"chamber.volume"` alike, as dotted keys."""
    flat: dict[str, Any] = {}
    for section, inner in content.items():
        if isinstance(inner, dict):
            entries = {f"{section}.{name}": value for name, value in inner.items()}
        else:
            entries = {section: inner}
        if twice := entries.keys() & flat.keys():
            raise InputError(tr("The key {key!q} is given twice. Remove one.", key=twice.pop()))
        flat |= entries
    return flat


def as_toml(
    title: str,
    known: Mapping[str, Spec],
    values: Mapping[str, Value],
    version: int = FORMAT,
    left_open: Collection[str] = (),
) -> str:
    """A file with each key's value, unit and meaning. The keys in `left_open` are written as comments."""
    lines, current = [f"# {title}", f"format = {version}"], ""
    for key, value in values.items():
        section, name = key.split(".")
        if section != current:
            lines += ["", f"[{section}]"]
            current = section
        shown = display(value, known[key])
        is_text = known[key].unit or isinstance(value, str)
        entry = f"{name} = {json.dumps(shown, ensure_ascii=False) if is_text else shown}"
        entry = f"# {entry}" if key in left_open else entry
        lines.append(f"{entry:<32} # {known[key].meaning}")
    return "\n".join(lines) + "\n"


def display(value: Value, spec: Spec, digits: int = 7) -> str:
    """A value in SI as a user would write it, in the unit of its `spec`. It can be typed in any language."""
    if isinstance(value, str):
        return value
    rounded = float(f"{value / units.size(spec.unit):.{digits}g}")
    return figures(f"{rounded:.7g} {spec.unit}".rstrip())


def checked_values(given: Mapping[str, object], known: Mapping[str, Spec]) -> dict[str, Value]:
    """Parse each value into SI, and check it against its key's spec. An unknown key is refused."""
    for key in given:
        if key not in known:
            raise unknown_key(key, known)
    return {key: checked(key, value, known[key]) for key, value in given.items()}


def checked_keys(given: Mapping[str, object]) -> dict[str, Value]:
    """`checked_values`, for the keys of a drive and of a stand."""
    return checked_values(given, _KEYS["drive"] | _KEYS["stand"])


def drive_values(given: Mapping[str, object]) -> dict[str, Value]:
    """`checked_values`, for the keys of a drive."""
    return checked_values(given, _KEYS["drive"])


def read_description(
    default: Description, command: str, path: FilePath | None, overrides: Overrides | None
) -> Description:
    """The input of a design: its example, changed by a file and then by single keys."""
    known = specs(default)
    values = read_keys(path, command, known, f"{command} --example")[0] if path is not None else {}
    return build(default, values | checked_values(overrides or {}, known))


def _read_file(path: FilePath | None, kind: str) -> dict[str, Value]:
    if kind == "drive" and str(path).lower() in MODELS and not os.path.isfile(str(path)):
        return {"generator.model": str(path).lower()}  # that model's reference drive
    other = "stand" if kind == "drive" else "drive"
    return {} if path is None else read_keys(path, kind, _KEYS[kind], f"example {kind}", other)[0]


def read_keys(
    path: FilePath, kind: str, known: Mapping[str, Spec], example: str, other: str = "", newest: int = FORMAT
) -> tuple[dict[str, Value], int | None]:
    """A file's checked values, and its format if it states one."""
    content, version = read_with_stated_format(path, kind, newest)
    with naming(path):
        given = flat_keys(content)
        for key in given:
            if key in _KEYS.get(other, ()):
                raise InputError(
                    tr("{key} belongs in a stand file. Give that with --stand.", key=key)
                    if other == "stand"
                    else tr("{key} belongs in a drive file. Give that with --drive.", key=key)
                )
        values = checked_values(given, known)
    if not values:
        raise InputError(
            tr(
                "{path} sets no key. `pulsestand {example}` prints a file to start from.",
                path=path,
                example=example,
            )
        )
    return values, version
