"""Plan files: the preparation of an experiment, its series of points, and the limits that it must meet."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pulsesim.drive import Drive
from pulsesim.parameters import Value, read_words
from pulsesim.wording import Text, figures, joined, stored, tr

from .._basics import units
from .._basics.errors import InputError, among
from .._basics.outliers import repeats_for
from .descriptions import build, drive_values, flat_keys
from .limits import FIGURES, Limit, limits_from_json, needs_format_2, read_limits, read_limits_1
from .planned import labels
from .planned.endurance import Endurance, read_endurance
from .planned.factors import OPENING_PRESSURE, Factor
from .planned.schedule import Planned, Visit, read_planned
from .readings import read_units
from .target import RV_OPEN, Kind, Target, in_direction, parse_targets
from .toml import FilePath, naming, read_with_format, table_with

FORMAT = 2
SHIPPED = ("study", "acceptance", "planned", "endurance")

_LONGEST_TEXT = 10_000
_LONGEST_SERIAL = 60
_MOST_SERIES = 50
_MOST_CUTS = 100
_OF_FORMAT_2 = ("planned", "readings")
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
    plain_turning: bool = False  # its points are cuts with RV open
    endurance: Endurance | None = None  # each of its points is a log

    def drive(self, base: Drive) -> Drive:
        return build(base, self.changes)

    def label(self, target: Target) -> str:
        """Of its point at that target."""
        return tr("RV open") if self.plain_turning else target.as_text()


@dataclass(frozen=True)
class Plan:
    """A run's preparation, series and limits, in SI. Its targets are kept apart from it."""

    title: str = ""
    warm_up: tuple[float, float] | None = None  # flow and time
    zero: bool = False
    idle_check: bool = False
    trial_frequency: float | None = None
    limits: tuple[Limit, ...] = ()
    series: tuple[Series, ...] = (Series("", 0),)
    format: int = 0  # of its file; 0 without one
    serial: str = ""  # of the drive under test
    readings: dict[str, str] = field(default_factory=dict)  # the unit of each that the operator types
    planned: Planned | None = None  # its points come last, and it has a series for each setting by hand

    @classmethod
    def from_json(cls, kept: dict[str, Any]) -> "Plan":
        if not kept:
            return cls()
        planned = Planned.from_json(kept["planned"]) if kept.get("planned") else None
        named = [factor.name for factor in planned.factors] if planned else []
        names = [labels.of_setting(setting) for setting in planned.settings] if planned else []

        def restored(series: Series) -> Series:
            name = labels.name(among(series.name, names))
            return replace(series, name=name, instruction=labels.instruction(series.instruction, named))

        series = tuple(
            restored(
                Series(**each | {"endurance": (own := each.get("endurance")) and Endurance.from_json(own)})
            )
            for each in kept["series"]
        )
        from_a_file = bool(series[0].name or kept["limits"])  # as far as recordings before format 5 tell
        read: dict[str, Any] = {
            "series": series,
            "limits": limits_from_json(kept["limits"]),
            "planned": planned,
        }
        plan = cls(**{"format": int(from_a_file), **kept, **read})
        return replace(plan, title=labels.name(plan.title) if plan.format else stored(plan.title))

    def visit_at(self, number: int) -> Visit | None:
        """None for a point that is not the planned experiment's."""
        place, visits = (number - self.planned.first, self.planned.visits) if self.planned else (0, ())
        return visits[place] if 0 <= place < len(visits) else None

    def levels_at(self, number: int) -> list[tuple[Factor, float]]:
        """Each factor with its level at that point. Empty for a point that is not the planned experiment's."""
        visit = self.visit_at(number)
        return list(zip(self.planned.factors, visit.levels, strict=True)) if self.planned and visit else []

    def series_of(self, number: int) -> int:
        """The place of the series that the point with this number belongs to."""
        if self.planned and (visit := self.visit_at(number)):
            number = self.planned.settings[self.planned.by_hand(visit)]
        return max(place for place, series in enumerate(self.series) if series.first <= number)

    def labelled(self, note: str, serial: str) -> "Plan":
        """With a note for each series, and the serial number of the drive under test."""
        notes = {"note": checked_text(note, tr("The note (--note)"))} if note else {}
        series = tuple(replace(each, notes=each.notes | notes) for each in self.series)
        try:
            return replace(self, series=series, serial=read_words(str(serial), _LONGEST_SERIAL))
        except ValueError as error:
            raise InputError(
                tr("The serial number (--serial) is {serial!q}. {remedy}", serial=serial, remedy=error)
            ) from None


def log_plan(target: Target) -> Plan:
    """For a plain recording."""
    return Plan(tr("Record at {target}", target=target))


def shipped_text(name: str) -> str:
    """The TOML of one of the plans in `SHIPPED`."""
    return _shipped(name).read_text(encoding="utf-8")


def _shipped(name: str) -> Path:
    return Path(__file__).with_name("plans") / f"{name}.toml"


def read_plan(path: FilePath, drive: Drive) -> tuple[Plan, list[Target], int]:
    """Also gives the targets of all series, and the measurements at each. `path` may name a shipped plan."""
    if str(path).lower() in SHIPPED and not Path(path).is_file():
        path = _shipped(str(path).lower())
    content, version = read_with_format(path, "plan", FORMAT)
    with naming(path):
        table_with(
            content, "", ("title", "confidence", "notes", "preparation", "limits", "series", *_OF_FORMAT_2)
        )
        for key in _OF_FORMAT_2:
            if key in content and version == 1:
                raise needs_format_2(f"[{key}]")
        confidence = _value(content.get("confidence", 0.8), "%", "confidence", 0.34, 0.998)
        steps = table_with(
            content.get("preparation", {}),
            "preparation",
            ("warm_up_flow", "warm_up_time", "zero", "idle_check", "trial_frequency"),
        )
        notes = _notes(content.get("notes", {}), "notes")
        readings, planned = read_units(content.get("readings", {})), None
        for name in readings.keys() & FIGURES:
            raise InputError(
                tr("The stand measures {name} itself. Give the reading another name.", name=name)
            )
        series, targets, of_series = _read_series(content, drive, notes, version)
        if "planned" in content:
            planned, own = read_planned(content["planned"], len(targets), readings)
            series += tuple(_series_of(planned, drive, series[-1].changes if series else {}, notes))
            targets += own
        if len(targets) > 10 * units.LONGEST_LIST:
            raise InputError(
                tr("A plan may have {most} points. Split it.", longest_list=10 * units.LONGEST_LIST)
            )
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
                raise InputError(
                    tr("{key} must be true or false, without quotes.", key=f"preparation.{name}")
                )
        table = content.get("limits", {})
        limits = (
            read_limits_1(table)
            if version == 1
            else (*read_limits(table, "limits", targets, None), *of_series)
        )
        title = labels.name(checked_text(content.get("title", ""), "title"))
    plan = Plan(
        title,
        warm_up,
        steps.get("zero", False),
        steps.get("idle_check", False),
        trial,
        limits,
        series,
        version,
        readings=readings,
        planned=planned,
    )
    return plan, targets, repeats_for(confidence)


def _read_series(
    plan: dict[str, Any], drive: Drive, common_notes: dict[str, str], version: int
) -> tuple[tuple[Series, ...], list[Target], list[Limit]]:
    content = plan.get("series", [])
    entries = [content] if isinstance(content, dict) else content
    if not isinstance(entries, list) or len(entries) > _MOST_SERIES or not (entries or "planned" in plan):
        raise InputError(
            tr(
                "A plan needs 1 to {most_series} tables [[series]], or a table [planned]. `pulsestand example "
                "study` prints one.",
                most_series=_MOST_SERIES,
            )
        )
    series: list[Series] = []
    targets: list[Target] = []
    limits: list[Limit] = []
    changes: dict[str, Value] = {}
    for number, entry in enumerate(entries, 1):
        table = table_with(
            entry,
            "series",
            (
                "name",
                "instruction",
                "opening_pressure",
                "set",
                *_SWEPT,
                "direction",
                "notes",
                "limits",
                "plain_turning",
                "endurance",
            ),
        )
        for key in ("limits", "plain_turning", "endurance"):
            if key in table and version == 1:
                raise needs_format_2(f"series.{key}")
        if not isinstance(table.get("set", {}), dict):
            raise InputError(
                tr("series.set must be a table, such as {example}.", example='{ "head.preload" = "3 mm" }')
            )
        opening_pressure = _opening_pressure(table.get("opening_pressure"), "series.opening_pressure")
        changes, steps = _set_by_hand(drive, changes, flat_keys(table.get("set", {})), opening_pressure)
        instruction = labels.instruction(
            checked_text(table.get("instruction", " ".join(steps)), "series.instruction")
        )
        notes = common_notes | _notes(table.get("notes", {}), "series.notes")
        plain = "plain_turning" in table
        usual = labels.PLAIN_TURNING if plain else labels.numbered(number)
        name = labels.name(checked_text(table.get("name", usual), "series.name"))
        own = _targets(table)
        endurance = read_endurance(table["endurance"], own) if "endurance" in table else None
        series.append(
            Series(name, len(targets), instruction, opening_pressure, changes, notes, plain, endurance)
        )
        targets += own
        limits += read_limits(table.get("limits", {}), "series.limits", own, number - 1)
    return tuple(series), targets, limits


def _series_of(
    planned: Planned, drive: Drive, earlier: dict[str, Value], notes: dict[str, str]
) -> Iterator[Series]:
    """One for each setting by hand. Its instruction names all of that, as a run may be resumed at any of them."""
    names = [factor.name for factor in planned.factors]
    if OPENING_PRESSURE in names and (screw := build(drive, earlier).scheme.screw) in names:
        raise InputError(
            tr(
                "{screw} sets the opening pressure, so they cannot both be factors. Leave one out.",
                screw=screw,
            )
        )
    for setting, first in planned.settings.items():
        name = labels.of_setting(setting)
        wished = {factor.name: factor.text(level) for factor, level in setting if not factor.named}
        try:
            opening_pressure = _opening_pressure(wished.pop(OPENING_PRESSURE, None), OPENING_PRESSURE)
            changes, steps = _set_by_hand(drive, earlier, wished, opening_pressure)
        except InputError as error:
            raise InputError(
                tr(
                    "The design has a point at {setting}, which cannot be set. {reason}",
                    setting=name,
                    reason=error,
                )
            ) from None
        steps += [labels.set_to(factor.name, factor.text(level)) for factor, level in setting if factor.named]
        if setting[1:] or (setting and not planned.grouped):
            steps.append(labels.SET_ANEW)
        yield Series(name or labels.PLANNED, first, joined(steps), opening_pressure, changes, notes)


def _opening_pressure(given: object, name: str) -> float | None:
    return None if given is None else _value(given, "MPa", name, 1e5, 1e8)


def _set_by_hand(
    drive: Drive, earlier: dict[str, Value], wished: Mapping[str, object], opening_pressure: float | None
) -> tuple[dict[str, Value], list[Text]]:
    """All changes to the drive from then on, and the new ones in words."""
    changes = earlier | drive_values(wished)
    steps = [labels.set_to(key, figures(str(value))) for key, value in wished.items()]
    if opening_pressure:
        scheme = build(drive, changes).scheme
        changes[scheme.screw] = preload = scheme.preload_for(opening_pressure)
        steps.append(labels.set_screw(opening_pressure / 1e6, preload * 1e3))
    build(drive, changes)  # refuses an impossible one now, not at its turn
    return changes, steps


def _targets(table: dict[str, Any]) -> list[Target]:
    kinds = [kind for kind in _SWEPT if kind in table]
    if "plain_turning" in table:
        if type(cuts := table["plain_turning"]) is not int or not 1 <= cuts <= _MOST_CUTS:
            raise InputError(
                tr(
                    "series.plain_turning is the number of cuts, from 1 to {most_cuts}, without quotes.",
                    most_cuts=_MOST_CUTS,
                )
            )
        for key in table.keys() & {*_SWEPT, "direction", "endurance"}:
            raise InputError(
                tr("In plain turning RV stays open. Leave series.{key} out of that series.", key=key)
            )
        return [RV_OPEN] * cuts
    if len(kinds) != 1:
        raise InputError(
            tr('Give each series either frequency = "10:100:10", flow = "1:12:1" or per_turn = [3.5, 4.5].')
        )
    given = table[kind := kinds[0]]
    text = ";".join(map(str, given)) + ";" if isinstance(given, list) else str(given)
    targets = in_direction(
        parse_targets(kind, text, f"series.{kind}"), table.get("direction"), "series.direction"
    )
    return [Target(kind, float(f"{target.value:.12g}")) for target in targets]


def _value(given: object, unit: str, name: str, low: float, high: float) -> float:
    return units.within(units.parse(given, unit, name, bare=unit in ("Hz", "L/min")), low, high, unit, name)


def checked_text(given: object, name: str) -> str:
    """A user's text, with spaces for its control characters. `name` is what a refusal calls it."""
    if isinstance(given, dict | list) or len(str(given)) > _LONGEST_TEXT:
        raise InputError(
            tr(
                "{name} must be a text in quotes, of at most {longest_text} characters.",
                name=name,
                longest_text=_LONGEST_TEXT,
            )
        )
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in str(given))


def _notes(content: object, name: str) -> dict[str, str]:
    if not isinstance(content, dict) or len(content) > 100:
        raise InputError(
            tr('{name} must be a table of at most 100 texts, such as {{ lathe = "16K20" }}.', name=name)
        )
    return {
        checked_text(key, name): checked_text(text, f"{name}.{key[:40]}") for key, text in content.items()
    }
