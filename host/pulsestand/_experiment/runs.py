"""The ways to make a run: `sweep`, `record` and `resume`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from pulsesim.wording import joined, tr

from .._basics import units
from .._basics.arguments import plain_arguments
from .._basics.errors import InputError
from .._inputs.descriptions import ConfigSources, Overrides
from .._inputs.injection import parse_injections
from .._inputs.plan import Plan, log_plan
from .._inputs.planned.endurance import Endurance
from .._inputs.steps import (
    ENDLESS_MODEL,
    Ask,
    Hold,
    Step,
    Zero,
    log_steps,
    retargeted,
)
from .._inputs.sweeps import Values, listed_targets, planned_sweep
from .._inputs.target import KINDS, Kind, parse_target
from .._inputs.toml import FilePath
from .._report import Run, report
from .._stand import injection
from .._stand.connecting import open_stand, parse_plant
from .._stand.rehearsal import rehearsed
from .._stand.stand import Stand, station_of
from .._stand.station import Station
from .._storage.folders import choose_folder
from .operator import Operator, has_own
from .resume import Unfinished
from .runner import start_run

Argument = TypeVar("Argument")

_MODELLED_CUT = 10.0  # s


@plain_arguments
def sweep(
    stand: Stand,
    *,
    frequencies: Values | None = None,
    flows: Values | None = None,
    per_turn: Values | None = None,
    plan: FilePath | None = None,
    chirp: str | Sequence[float | str] | None = None,
    seconds: float | str | None = None,
    direction: str | None = None,
    note: str = "",
    serial: str = "",
    out: FilePath | None = None,
    repeats: int | None = None,
    runs: FilePath = "runs",
    operator: Operator | None = None,
) -> Run:
    """Measure at each frequency (Hz), flow (L/min) or cycles in a turn, or run a plan; then open RV.

    `plan` is a file, "study", "acceptance", "planned" or "endurance". `repeats` is 9, or the plan's.
    `direction` sorts a list: "up", "down" or "up-and-down". `chirp=(10, 100)` or `(10, 100, "log")` ramps the
    frequency in `seconds`, by default 60. `serial` names the drive under test.

    The recording, the table and the report go to the folder `out`, or to a new one under `runs`.
    They are written however the run ends. A fault is then raised, with the finished points in its `run`.
    """
    station, operator = station_of(stand), operator or Operator()
    lists = _given(frequencies, flows, None, per_turn)
    planned, steps = planned_sweep(station.drive, lists, plan, chirp, seconds, direction, repeats)
    _require_operator(steps, planned, station, operator)
    planned, folder = planned.labelled(note, serial), choose_folder(out, Path(runs))
    # A plan's series may change the drive, and its limits belong to its own targets.
    listed = [step.target for step in steps if isinstance(step, Hold) and plan is None]
    with rehearsed(station, listed) as instead:
        return start_run(station, retargeted(steps, instead), planned, folder, operator)


@plain_arguments
def record(
    stand: Stand,
    *,
    frequency: float | str | None = None,
    flow: float | str | None = None,
    duty: float | str | None = None,
    per_turn: float | str | None = None,
    seconds: float | str | None = None,
    cycles: int | str | None = None,
    waveforms_every: float | str | None = None,
    note: str = "",
    serial: str = "",
    out: FilePath | None = None,
    runs: FilePath = "runs",
    operator: Operator | None = None,
) -> Run:
    """Log every sample at one frequency (Hz), flow (L/min), duty (0 to 1) or number of cycles in a turn.

    With none of them, RV stays open. It ends after `seconds` or `cycles`, whichever come first. Without both, it goes
    on until it is interrupted, and that is its proper end; only a modelled lathe is then followed for 10 s.
    With `waveforms_every`, such as "10 min", it keeps every cycle's figures, but samples only at those intervals
    and around events. Otherwise as `sweep`.
    """
    station, operator = station_of(stand), operator or Operator()
    setting, *others = _given(frequency, flow, duty, per_turn) or [("duty", 0.0)]
    if others:
        raise InputError(tr("record holds one setting. Give one of frequency, flow, duty and per_turn."))
    target = parse_target(*setting)
    if seconds is None and cycles is None and station.plant:
        if per_turn is None:
            raise InputError(joined([ENDLESS_MODEL, tr("Give seconds or cycles.")]))
        seconds = _MODELLED_CUT
    endurance = Endurance.parse(
        seconds, cycles, waveforms_every, (tr("The time"), "cycles", "waveforms_every")
    )
    endurance.check(target)
    folder = choose_folder(out, Path(runs))
    with rehearsed(station, [target]) as instead:
        target = instead.get(target, target)
        return start_run(
            station, log_steps(target, endurance), log_plan(target).labelled(note, serial), folder, operator
        )


@plain_arguments
def resume(
    folder: FilePath,
    *,
    port: str | None = None,
    rate: float | str | None = None,
    seed: int | None = None,
    plant: str | None = None,
    faults: Iterable[str] = (),
    frequencies: Values | None = None,
    flows: Values | None = None,
    per_turn: Values | None = None,
    direction: str | None = None,
    repeats: int | None = None,
    serial: str = "",
    drive: FilePath | None = None,
    stand: FilePath | None = None,
    overrides: Overrides | None = None,
    calibration: FilePath | None = None,
    firmware: FilePath | None = None,
    operator: Operator | None = None,
) -> Run:
    """Connect as a run did, clear a fault whose cause is gone, and go on at its first unfinished step.

    The run keeps its settings: those from `frequencies` to `calibration` are only checked against it.
    """
    operator = operator or Operator()
    given = ConfigSources.read(drive, stand, overrides, calibration, firmware=firmware)
    lists = _given(frequencies, flows, None, per_turn)
    targets = listed_targets(lists, direction) if lists else None
    run = Unfinished.open(folder)
    findings, config = run.findings, run.config(given, targets, repeats, serial)
    if not run.steps:
        operator.tell(tr("This run lacks no point."))
        return report(folder)
    for said in findings.damage:
        operator.tell(said.as_text())
    if findings.fault:
        operator.tell(tr("This run ended with a fault. {fault}", fault=findings.fault))
    operator.tell(run.left_to_do())
    guessed, port = port is None, port or run.port()
    for earlier in findings.connections[-1:]:
        rate = rate or round(earlier.acquisition.rate)
        seed = earlier.seed if seed is None else seed
        if earlier.simulated and not earlier.virtual_board and port != "sim":
            plant = plant or "sim"
    planned = parse_injections(faults)
    hertz = None if rate is None else units.parse(rate, "Hz", tr("The sampling rate"), bare=True)
    if not findings.complete:  # or else only readings are typed, with RV open
        operator.approve(tr("The drive will start to pulse. Is the stand at {port} ready?", port=port))
    with open_stand(port, config, hertz, seed or 0, parse_plant(plant)) as station:
        if guessed:
            run.check_board(station)
        injection.plan(station, planned, station.time)
        _require_operator(run.steps, findings.header.plan, station, operator)
        operator.attend()
        return run.finish(station, operator)


def inject(stand: Stand, *faults: str) -> None:
    """Break or change the model at these seconds since the connection: "estop@3", or "chamber.leak=2 L/min@3:8"."""
    station = station_of(stand)
    injection.plan(station, parse_injections(faults), station.time)


def _require_operator(steps: Iterable[Step], plan: Plan, station: Station, operator: Operator) -> None:
    """A step that nobody does would file points under a setting that the drive never had."""
    by_hand = any(
        isinstance(step, Zero) or (isinstance(step, Ask) and (step.instruction or step.opening_pressure))
        for step in steps
    )
    by_hand |= any(series.plain_turning for series in plan.series)
    by_hand |= bool(plan.readings) and has_own(operator, "type_reading")
    if by_hand and not station.simulated and not has_own(operator, "ask"):
        raise InputError(
            tr("This plan has manual steps. Give an operator whose `ask` waits until each is done.")
        )
    if has_own(operator, "read_instruments"):
        return
    if any(limit.of_reading and limit.figure not in plan.readings for limit in plan.limits):
        raise InputError(
            tr(
                "This plan has limits on another instrument's readings. To type them, list them under [readings]. "
                "Or run it from Python, with an operator whose `read_instruments` gives them."
            )
        )
    if plan.readings and not has_own(operator, "type_reading"):
        raise InputError(
            tr(
                "This plan has readings to type. Run it at a terminal with `pulsestand sweep`, or from Python "
                "with an operator whose `type_reading` or `read_instruments` gives them."
            )
        )


def _given(*arguments: Argument | None) -> list[tuple[Kind, Argument]]:
    """Of one argument for each of the `KINDS`, those that were not left out."""
    return [(kind, value) for kind, value in zip(KINDS, arguments, strict=True) if value is not None]
