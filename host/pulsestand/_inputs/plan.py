"""Plan files: the preparation of an experiment, its series of points, and the limits that it must meet."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pulsesim.drive import Drive
from pulsesim.parameters import Value

from .._basics import units
from .._basics.errors import InputError, quoted
from .._basics.outliers import repeats_for
from .descriptions import build, drive_values, flat_keys
from .target import Kind, Target, parse_targets
from .toml import FilePath, naming, read_toml, table_with

FORMAT = 1
SHIPPED = ("study", "acceptance")
LIMIT_UNITS = {"frequency": "Hz", "stroke": "mm", "opening_pressure": "MPa"}

_LONGEST_TEXT = 10_000
_MOST_SERIES = 50
_DIRECTIONS = ("up", "down", "up-and-down")
_SWEPT: tuple[Kind, ...] = ("frequency", "flow", "per_turn")


@dataclass(frozen=True)
class Series:
    """Points at one setting of the screw and the nut."""

    name: str
    first: int  # its first point's place among the run's targets
    instruction: str = ""
    opening_pressure: float | None = None
    changes: dict[str, Value] = field(default_factory=dict)  # to the drive, with those of the earlier series
    notes: dict[str, str] = field(default_factory=dict)

    def drive(self, base: Drive) -> Drive:
        return build(base, self.changes)


@dataclass(frozen=True)
class Plan:
    """A run's preparation, series and limits, in SI. Its targets are kept apart from it."""

    title: str = ""
    warm_up: tuple[float, float] | None = None  # flow and time
    zero: bool = False
    idle_check: bool = False
    trial_frequency: float | None = None
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    series: tuple[Series, ...] = (Series("", 0),)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Plan":
        if not stored:
            return cls()
        return cls(**{**stored, "series": tuple(Series(**series) for series in stored["series"])})


def log_plan(target: Target, note: str, name: str) -> Plan:
    """For a plain recording. `name` is what a message calls the note."""
    notes = {"note": checked_text(note, name)} if note else {}
    return Plan(f"Record at {target}", series=(Series("", 0, notes=notes),))


def shipped_text(name: str) -> str:
    """The TOML of one of the plans in `SHIPPED`."""
    return _shipped(name).read_text(encoding="utf-8")


def _shipped(name: str) -> Path:
    return Path(__file__).with_name("plans") / f"{name}.toml"


def read_plan(path: FilePath, drive: Drive) -> tuple[Plan, list[Target], int]:
    """Also gives the targets of all series, and the measurements at each. `path` may name a shipped plan."""
    if str(path) in SHIPPED and not Path(path).is_file():
        path = _shipped(str(path))
    content = read_toml(path, "plan", FORMAT)
    with naming(path):
        table_with(content, "", ("title", "confidence", "notes", "preparation", "limits", "series"))
        confidence = _value(content.get("confidence", 0.8), "%", "confidence", 0.34, 0.998)
        steps = table_with(
            content.get("preparation", {}),
            "preparation",
            ("warm_up_flow", "warm_up_time", "zero", "idle_check", "trial_frequency"),
        )
        notes = _notes(content.get("notes", {}), "notes")
        series, targets = _read_series(content.get("series"), drive, notes)
        warm_up = trial = None
        if "warm_up_time" in steps:
            flow = _value(
                steps.get("warm_up_flow", "6 L/min"), "L/min", "preparation.warm_up_flow", 0, 1 / 60
            )
            warm_up = flow, _value(steps["warm_up_time"], "s", "preparation.warm_up_time", 0, 86_400)
        if "trial_frequency" in steps:
            trial = _value(steps["trial_frequency"], "Hz", "preparation.trial_frequency", 0.5, 1000)
        for name in ("zero", "idle_check"):
            if not isinstance(steps.get(name, False), bool):
                raise InputError(f"preparation.{name} must be true or false, without quotes.")
        limits = {
            name: _range(name, pair)
            for name, pair in table_with(content.get("limits", {}), "limits", LIMIT_UNITS).items()
        }
        title = checked_text(content.get("title", ""), "title")
    plan = Plan(
        title, warm_up, steps.get("zero", False), steps.get("idle_check", False), trial, limits, series
    )
    return plan, targets, repeats_for(confidence)


def _read_series(
    content: object, drive: Drive, common_notes: dict[str, str]
) -> tuple[tuple[Series, ...], list[Target]]:
    entries = [content] if isinstance(content, dict) else content
    if not isinstance(entries, list) or not 1 <= len(entries) <= _MOST_SERIES:
        raise InputError(
            f"A plan needs 1 to {_MOST_SERIES} tables [[series]]. `pulsestand example study` prints one."
        )
    series: list[Series] = []
    targets: list[Target] = []
    changes: dict[str, Value] = {}
    for number, entry in enumerate(entries, 1):
        table = table_with(
            entry,
            "series",
            ("name", "instruction", "opening_pressure", "set", *_SWEPT, "direction", "notes"),
        )
        if not isinstance(table.get("set", {}), dict):
            raise InputError('series.set must be a table, such as { "head.preload" = "3 mm" }.')
        wished = flat_keys(table.get("set", {}))
        changes = changes | drive_values(wished)
        steps = [f"Set {key} to {value}." for key, value in wished.items()]
        opening_pressure = None
        if "opening_pressure" in table:
            opening_pressure = _value(table["opening_pressure"], "MPa", "series.opening_pressure", 1e5, 1e8)
            scheme = build(drive, changes).scheme
            preload = scheme.preload_for(opening_pressure)
            changes = changes | {scheme.screw: preload}
            steps.append(
                f"Set the screw for {opening_pressure / 1e6:g} MPa, a preload of {preload * 1e3:.2f} mm."
            )
        instruction = checked_text(table.get("instruction", " ".join(steps)), "series.instruction")
        notes = common_notes | _notes(table.get("notes", {}), "series.notes")
        name = checked_text(table.get("name", f"Series {number}"), "series.name")
        series.append(Series(name, len(targets), instruction, opening_pressure, changes, notes))
        series[-1].drive(drive)  # refuses an impossible one now, not at its turn
        targets += _targets(table)
    if len(targets) > 10 * units.LONGEST_LIST:
        raise InputError(f"A plan may have {10 * units.LONGEST_LIST} points. Split it.")
    return tuple(series), targets


def _targets(table: dict[str, Any]) -> list[Target]:
    kinds = [kind for kind in _SWEPT if kind in table]
    if len(kinds) != 1:
        raise InputError(
            'Give each series either frequency = "10:100:10", flow = "1:12:1" or per_turn = [3.5, 4.5].'
        )
    given = table[kind := kinds[0]]
    text = ";".join(map(str, given)) + ";" if isinstance(given, list) else str(given)
    values = [target.value for target in parse_targets(kind, text, f"series.{kind}")]
    direction = table.get("direction")
    if direction is not None:
        if direction not in _DIRECTIONS:
            raise InputError(
                f"series.direction is {quoted(direction)}, and must be one of: {', '.join(_DIRECTIONS)}."
            )
        values.sort(reverse=direction == "down")
        if direction == "up-and-down":
            values += values[-2::-1]
    return [Target(kind, float(f"{value:.12g}")) for value in values]


def _value(given: object, unit: str, name: str, low: float, high: float) -> float:
    return units.within(units.parse(given, unit, name, bare=unit in ("Hz", "L/min")), low, high, unit, name)


def _range(name: str, pair: object) -> tuple[float, float]:
    unit = LIMIT_UNITS[name]
    if isinstance(pair, list) and len(pair) == 2:
        low, high = (units.parse(end, unit, f"limits.{name}") for end in pair)
        if low <= high:
            return low, high
    raise InputError(
        f'limits.{name} must be the lowest and the highest value, such as ["1 {unit}", "2 {unit}"].'
    )


def checked_text(given: object, name: str) -> str:
    """A user's text, with spaces for its control characters. `name` is what a refusal calls it."""
    if isinstance(given, dict | list) or len(str(given)) > _LONGEST_TEXT:
        raise InputError(f"{name} must be a text in quotes, of at most {_LONGEST_TEXT} characters.")
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in str(given))


def _notes(content: object, name: str) -> dict[str, str]:
    if not isinstance(content, dict) or len(content) > 100:
        raise InputError(f'{name} must be a table of at most 100 texts, such as {{ lathe = "16K20" }}.')
    return {
        checked_text(key, name): checked_text(text, f"{name}.{key[:40]}") for key, text in content.items()
    }
