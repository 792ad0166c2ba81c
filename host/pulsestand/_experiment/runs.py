"""The ways to make a run: `sweep`, `record` and `resume`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from .._basics import units
from .._basics.errors import InputError
from .._inputs.descriptions import ConfigSources, Overrides
from .._inputs.injection import parse_injections
from .._inputs.plan import Plan, log_plan, read_plan
from .._inputs.steps import ENDLESS_MODEL, LONGEST_LOG, SHORTEST_LOG, Ask, Step, Zero, log_steps, sweep_steps
from .._inputs.target import KINDS, Kind, Target, check_repeats, parse_target
from .._inputs.toml import FilePath
from .._report import Run, report
from .._stand import injection
from .._stand.connecting import open_stand, parse_plant
from .._stand.stand import Stand, station_of
from .._stand.station import Station
from .._storage.folders import choose_folder
from .operator import Operator
from .resume import Unfinished
from .runner import start_run

Values = Iterable[float | str]
Argument = TypeVar("Argument")

_REPEATS = 9
_MODELLED_CUT = 10.0  # s


def sweep(
    stand: Stand,
    *,
    frequencies: Values | None = None,
    flows: Values | None = None,
    per_turn: Values | None = None,
    plan: FilePath | None = None,
    out: FilePath | None = None,
    repeats: int | None = None,
    runs: FilePath = "runs",
    operator: Operator | None = None,
) -> Run:
    """Measure at each frequency (Hz), flow (L/min) or cycles in a turn, or run a plan; then open RV.

    `plan` is a file, "study" or "acceptance". `repeats` is 9, or the plan's. The recording, the table
    and the report go to the folder `out`, or to a new one under `runs`.
    They are written however the run ends. A fault is then raised, with the finished points in its `run`.
    """
    station, operator = station_of(stand), operator or Operator()
    lists = _given(frequencies, flows, None, per_turn)
    if plan is None:
        planned, targets, count = Plan(), _targets(lists), _REPEATS
    elif not lists:
        planned, targets, count = read_plan(plan, station.drive)
    else:
        raise InputError("A plan holds its own points. Leave out the frequencies, the flows and per_turn.")
    check_repeats(count := count if repeats is None else repeats)
    steps = sweep_steps(planned, targets, int(count))
    _require_hands(steps, station, operator)
    return start_run(station, steps, planned, choose_folder(out, Path(runs)), operator)


def record(
    stand: Stand,
    *,
    frequency: float | str | None = None,
    flow: float | str | None = None,
    duty: float | str | None = None,
    per_turn: float | str | None = None,
    seconds: float | str | None = None,
    note: str = "",
    out: FilePath | None = None,
    runs: FilePath = "runs",
    operator: Operator | None = None,
) -> Run:
    """Log every sample at one frequency (Hz), flow (L/min), duty (0 to 1) or number of cycles in a turn.

    With none of them, RV stays open. Without `seconds`, it goes on until it is interrupted, and that is its
    proper end; only a modelled lathe is then followed for 10 s. Otherwise as `sweep`.
    """
    station, operator = station_of(stand), operator or Operator()
    setting, *others = _given(frequency, flow, duty, per_turn) or [("duty", 0.0)]
    if others:
        raise InputError("record holds one setting. Give one of frequency, flow, duty and per_turn.")
    target = parse_target(*setting)
    if seconds is None and station.plant:
        if per_turn is None:
            raise InputError(f"{ENDLESS_MODEL} Give seconds.")
        seconds = _MODELLED_CUT
    time = units.parse(LONGEST_LOG if seconds is None else seconds, "s", "The time", bare=True)
    units.within(time, SHORTEST_LOG, LONGEST_LOG, "s", "The time")
    plan, folder = log_plan(target, note, "The note"), choose_folder(out, Path(runs))
    return start_run(station, log_steps(target, time), plan, folder, operator)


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
    repeats: int | None = None,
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
    operator, given = (
        operator or Operator(),
        ConfigSources.read(drive, stand, overrides, calibration, firmware=firmware),
    )
    lists = _given(frequencies, flows, None, per_turn)
    targets = _targets(lists) if lists else None
    run = Unfinished.open(folder)
    findings, config = run.findings, run.config(given, targets, repeats)
    if not run.steps:
        operator.tell("This run lacks no point.")
        return report(folder)
    if findings.fault:
        operator.tell(f"This run ended with a fault. {findings.fault}")
    operator.tell(run.left_to_do())
    guessed, port = port is None, port or run.port()
    for earlier in findings.connections[-1:]:
        rate = rate or round(earlier.acquisition.rate)
        seed = earlier.seed if seed is None else seed
        if earlier.simulated and not earlier.virtual_board and port != "sim":
            plant = plant or "sim"
    planned = parse_injections(faults)
    hertz = None if rate is None else units.parse(rate, "Hz", "The sampling rate", bare=True)
    operator.approve(f"The drive will start to pulse. Is the stand at {port} ready?")
    with open_stand(port, config, hertz, seed or 0, parse_plant(plant)) as station:
        if guessed:
            run.check_board(station)
        injection.plan(station, planned, station.time)
        _require_hands(run.steps, station, operator)
        operator.attend()
        return run.finish(station, operator)


def inject(stand: Stand, *faults: str) -> None:
    """Break or change the model at these seconds since the connection: "estop@3", or "chamber.leak=2 L/min@3:8"."""
    station = station_of(stand)
    injection.plan(station, parse_injections(faults), station.time)


def _require_hands(steps: Iterable[Step], station: Station, operator: Operator) -> None:
    """A step that nobody does would file points under a setting that the drive never had."""
    by_hand = any(
        isinstance(step, Zero) or (isinstance(step, Ask) and (step.instruction or step.opening_pressure))
        for step in steps
    )
    if by_hand and not station.simulated and getattr(operator.ask, "__func__", None) is Operator.ask:
        raise InputError("This plan has manual steps. Give an operator whose `ask` waits until each is done.")


def _given(*arguments: Argument | None) -> list[tuple[Kind, Argument]]:
    """Of one argument for each of the `KINDS`, those that were not left out."""
    return [(kind, value) for kind, value in zip(KINDS, arguments, strict=True) if value is not None]


def _targets(lists: list[tuple[Kind, Values]]) -> list[Target]:
    if len(lists) != 1 or isinstance(lists[0][1], str) or not isinstance(lists[0][1], Iterable):
        raise InputError(
            "Give a sweep either a list of frequencies, of flows or for per_turn, or else a plan."
        )
    kind, values = lists[0]
    kept = [value for value, _ in zip(values, range(units.LONGEST_LIST + 1), strict=False)]
    if not 1 <= len(kept) <= units.LONGEST_LIST:
        raise InputError(f"A sweep takes from 1 to {units.LONGEST_LIST} points.")
    return [parse_target(kind, value) for value in kept]
