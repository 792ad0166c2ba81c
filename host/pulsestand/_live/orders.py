"""What the controlling page may ask for, turned into the calls that the command line makes."""

import base64
import contextlib
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pulsestand

from .. import InputError, Run
from .._basics import units
from .._inputs.descriptions import build
from .._inputs.plan import SHIPPED, checked_text, read_plan
from .._inputs.steps import LONGEST_LOG
from .._inputs.target import KINDS, Target, as_argument, parse_target, parse_targets
from .bench import Bench


def carry_out(bench: Bench, order: Mapping[str, Any]) -> None:
    """Input is checked here, so that the page that sent it hears the refusal."""

    def text(key: str) -> str:
        return str(order.get(key, ""))

    stand = bench.stand
    match order.get("do"):
        case "hold":
            target = _target(text("kind"), text("value"))
            stand.check_target(target)
            bench.start(partial(stand.hold, target))
            if target.caution:
                bench.tell(str(target.caution))
        case "record":
            target, note = stand.target or Target("duty", 0.0), checked_text(text("note"), "The note")
            setting: dict[str, Any] = {target.kind: as_argument(target)}
            record = partial(pulsestand.record, bench.controls, runs=bench.runs, operator=bench)
            log = partial(record, **setting, seconds=LONGEST_LOG, note=note)
            bench.start(partial(bench.run, log), "The recording")
        case "plan":
            sweep = _sweep(bench, text("plan"), text("value"), text("file"))
            bench.start(partial(bench.run, sweep), "The plan")
        case "tune":
            bench.start(bench.tune, "Tuning")
        case "confirm":
            bench.confirm(order.get("prompt"))
        case "clear":
            bench.start(bench.clear)
        case "screw" if plant := stand.plant:
            wanted = units.within(units.parse(text("value"), "MPa", "p1", bare=True), 1e5, 1e8, "MPa", "p1")
            drive = build(stand.drive, {stand.drive.scheme.screw: stand.drive.preload_for(wanted)})

            def turn() -> None:
                plant.adjust(drive)
                stand.drive = drive

            bench.start(turn)
        case _:
            raise InputError("The page asked for something unknown. Reload it.")


def _target(kind: str, value: str) -> Target:
    if kind == "duty":  # the page takes it in percent
        return parse_target("duty", units.parse(value, "%", "The duty", bare=True))
    return parse_target(next((known for known in KINDS if known == kind), "frequency"), value)


def _sweep(bench: Bench, name: str, frequencies: str, content: str) -> Callable[[], Run]:
    sweep = partial(pulsestand.sweep, bench.controls, runs=bench.runs, operator=bench)
    if name in SHIPPED:
        read_plan(name, bench.stand.drive)
        return partial(sweep, plan=name)
    if name == "sweep":
        targets = parse_targets("frequency", frequencies, "The frequencies")
        return partial(sweep, frequencies=[target.value for target in targets])
    with _uploaded(content) as path:
        read_plan(path, bench.stand.drive)

    def run() -> Run:
        with _uploaded(content) as path:
            return sweep(plan=path)

    return run


@contextlib.contextmanager
def _uploaded(content: str) -> Iterator[Path]:
    with contextlib.ExitStack() as cleanup:
        try:
            path = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "plan.toml")
            path.write_bytes(base64.b64decode(content))
        except ValueError:
            raise InputError("The plan file did not arrive whole. Choose it again.") from None
        except OSError as error:
            raise InputError(f"Cannot keep the plan file: {error.strerror}. Free some space.") from None
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(str(path), "The plan file")) from None
