"""What the controlling page may ask for, turned into the calls that the command line makes."""

import base64
import contextlib
import math
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pulsestand
from pulsesim.parameters import Value
from pulsesim.plant.plant import Plant
from pulsesim.virtual.changes import CHANGEABLE
from pulsesim.wording import (
    Language,
    Text,
    joined,
    text_of,
    tr,
)

from .. import InputError, Run
from .._basics import units
from .._basics.errors import system_reason
from .._inputs.descriptions import build
from .._inputs.plan import SHIPPED, checked_text, log_plan, read_plan
from .._inputs.planned.endurance import LONGEST_LOG, SHORTEST_LOG
from .._inputs.target import KINDS, Target, as_argument, parse_target, parse_targets
from .bench import Bench

_SPINDLE = "lathe.spindle_speed"
_RUN_UP, _SLOWEST_RUN_UP = 1.0, 20.0  # s
_STEEPEST = 0.08  # of the speed, in a turn; a board that follows the spindle takes a jump for false pulses


def carry_out(bench: Bench, order: Mapping[str, Any]) -> None:
    """Input is checked here, so that the page that sent it hears the refusal."""

    def text(key: str) -> str:
        return str(order.get(key, ""))

    stand = bench.stand
    match order.get("do"):
        case "hold":
            target = _target(text("kind"), text("value"))
            if target.kind == "per_turn" and stand.plant and not stand.plant.spindle.lathe.spindle_speed:
                raise InputError(tr("The model's spindle stands still. Give it a speed first."))
            bench.hold(target)
            if target.caution:
                bench.tell(target.caution)
        case "record":
            typed = _target(text("kind"), text("value")) if text("value").strip() else None
            _record(bench, typed, text("seconds").strip(), checked_text(text("note"), tr("The note")))
        case "plan":
            title, sweep = _sweep(bench, text("plan"), text("value"), text("file"))
            names = filter(None, (title, checked_text(text("name"), tr("The file's name"))))
            noted = partial(sweep, note=checked_text(text("note"), tr("The note")))
            bench.start(partial(bench.run, noted), joined(names, ", ") or tr("The plan"))
        case "tune":
            bench.start(bench.tune, tr("Tuning"))
        case "confirm":
            bench.confirm(order.get("prompt"))
        case "clear":
            bench.start(bench.clear)
        case "screw" if plant := stand.plant:
            wanted = units.within(units.parse(text("value"), "MPa", "p1", bare=True), 1e5, 1e8, "MPa", "p1")
            bench.start(_adjusting(bench, plant, {stand.drive.scheme.screw: stand.drive.preload_for(wanted)}))
        case "lathe" if plant := stand.plant:
            _turn_spindle(
                bench, plant, units.parse(text("value"), "rpm", tr("The spindle's speed"), bare=True)
            )
        case _:
            raise InputError(tr("The page asked for something unknown. Reload it."))


def _target(kind: str, value: str) -> Target:
    if kind == "duty":  # the page takes it in percent
        return parse_target("duty", units.parse(value, "%", tr("The duty"), bare=True))
    return parse_target(next((known for known in KINDS if known == kind), "frequency"), value)


def _record(bench: Bench, typed: Target | None, seconds: str, note: str) -> None:
    """Record starts nothing by itself, so a value that is only typed could not be what it logs."""
    target = bench.setting
    if typed and typed != target:
        raise InputError(
            tr(
                "{typed} is typed, but not set. Press Set first, or empty that field to record at {target}.",
                typed=typed,
                target=target,
            )
            if target
            else tr(
                "{typed} is typed, but not set. Press Set first, or empty that field to record with RV open.",
                typed=typed,
            )
        )
    length = None
    if seconds:
        length = units.parse(seconds, "s", tr("The length"), bare=True)
        units.within(length, SHORTEST_LOG, LONGEST_LOG, "s", tr("The length"))
    setting: dict[str, Any] = {target.kind: as_argument(target)} if target else {}
    record = partial(pulsestand.record, bench.controls, runs=bench.runs, operator=bench)
    log = partial(record, **setting, seconds=length or LONGEST_LOG, note=note)
    bench.start(
        partial(bench.run, log), log_plan(target).title if target else tr("Record with RV open"), length
    )


def _adjusting(bench: Bench, plant: Plant, values: Mapping[str, Value]) -> Callable[[], None]:
    """A job that changes the modelled drive, and with it the one that reports compare with."""
    build(bench.stand.drive, values)  # refuses it now

    def adjust() -> None:
        drive = build(bench.stand.drive, values)
        plant.adjust(drive)
        bench.stand.drive = drive

    return adjust


def _turn_spindle(bench: Bench, plant: Plant, speed: float) -> None:
    units.within(speed, 0, CHANGEABLE[_SPINDLE].high, "rpm", tr("The spindle's speed"))
    if speed and bench.stand.drive.follows_chip:  # the model's cut needs the speed under load
        loaded = max(speed * (1 - plant.spindle.lathe.droop), CHANGEABLE["chip.spindle_speed"].low)
        bench.start(_adjusting(bench, plant, {"chip.spindle_speed": loaded}))
    over, present = _RUN_UP, plant.spindle.lathe.spindle_speed
    if (setting := bench.setting) and setting.kind == "per_turn" and (slower := min(speed, present)):
        over = min(max(math.tau * abs(speed - present) / (_STEEPEST * slower**2), over), _SLOWEST_RUN_UP)
    bench.start(partial(bench.stand.ask_model, "change", {_SPINDLE: speed}, 0.0, over))


def _sweep(bench: Bench, name: str, frequencies: str, content: str) -> tuple[str, Callable[..., Run]]:
    """Also gives its title."""
    sweep = partial(pulsestand.sweep, bench.controls, runs=bench.runs, operator=bench)
    if name in SHIPPED:
        return read_plan(name, bench.stand.drive)[0].title, partial(sweep, plan=name)
    if name == "sweep":
        targets = parse_targets("frequency", frequencies, tr("The frequencies"))
        if re.fullmatch(r"\d+,\d+", frequencies.strip()) and targets[1:]:  # it may have been a decimal comma
            bench.tell(tr("The frequencies are read as a list: {targets}.", targets=targets))
        return tr("Frequency sweep"), partial(sweep, frequencies=[target.value for target in targets])
    with _uploaded(content) as path:
        title = read_plan(path, bench.stand.drive)[0].title

    def run(note: str) -> Run:
        with _uploaded(content) as path:
            return sweep(plan=path, note=note)

    return title, run


@contextlib.contextmanager
def _uploaded(content: str) -> Iterator[Path]:
    with contextlib.ExitStack() as cleanup:
        try:
            path = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "plan.toml")
            path.write_bytes(base64.b64decode(content))
        except ValueError:
            raise InputError(tr("The plan file did not arrive whole. Choose it again.")) from None
        except OSError as error:
            raise InputError(
                tr("Cannot keep the plan file: {reason}. Free some space.", reason=system_reason(error))
            ) from None
        try:
            yield path
        except InputError as error:
            raise InputError(Text(_without_path, text_of(error), str(path))) from None


def _without_path(language: Language, refusal: str, path: str) -> str:
    """The operator has never seen the path of the file's copy."""
    return language.write(refusal).replace(path, language.write(tr("The plan file")))
