"""The commands that make and read runs."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

from typer import Argument, Option

import pulsestand
from pulsesim.wording import joined, tr

from ..._basics.errors import InputError
from ..._basics.keywords import spelt_out
from .. import options, sheets
from ..terminal import output

if TYPE_CHECKING:
    from ..._inputs.target import Kind

_ARGUMENTS = {"frequency": "frequencies", "flow": "flows", "per_turn": "per_turn"}


@spelt_out
def sweep(
    plan: Annotated[
        Path | None, Argument(help="A plan file, or a shipped plan: study, acceptance, planned or endurance.")
    ] = None,
    freq: Annotated[
        str | None,
        Option(
            metavar="LIST", help="Frequencies in Hz: 20,40,60, 10:100:10, or 10:100:log7 in equal ratios."
        ),
    ] = None,
    flow: Annotated[str | None, Option(metavar="LIST", help="Flows in L/min: 3,6,9 or 1:12:1.")] = None,
    per_turn: Annotated[
        str | None, Option(metavar="LIST", help="Cycles in each turn of the lathe's spindle: 2.5:5.5:1.")
    ] = None,
    direction: Annotated[
        str | None, Option(metavar="WAY", help="Sort the list: up, down, or up-and-down for the hysteresis.")
    ] = None,
    chirp: Annotated[
        str | None,
        Option(metavar="FIRST:LAST", help="Ramp the frequency without stopping: 10:100, or 10:100:log."),
    ] = None,
    seconds: Annotated[
        str | None, Option(metavar="TIME", help="How long the chirp takes. Default: 60.")
    ] = None,
    note: options.Note = "",
    serial: options.Serial = "",
    out: options.Out = None,
    repeats: Annotated[
        int | None, Option(metavar="N", help="Measurements at each point. Default: 9.")
    ] = None,
    resume: Annotated[
        Path | None, Option(metavar="DIR", help="Go on with this run or log where it ended.")
    ] = None,
    as_json: options.Json = False,
    **given: Unpack[options.Connection],
) -> None:
    """Measure the drive at each target, and write a recording, a table and a report."""
    from ..._basics.notices import quietly
    from ..._inputs.descriptions import ConfigSources
    from ..._inputs.sweeps import planned_sweep
    from ..._storage.folders import choose_folder
    from ..connecting import Connecting

    connecting = Connecting(given, as_json)
    with output.reporting_errors(as_json, connecting.no_run):
        lists = _lists(freq, flow, per_turn)
        if len(lists) > 1 or not (lists or plan or chirp or resume):
            raise InputError(
                tr("Give a sweep either --freq or --flow or --per-turn or --chirp, such as --freq 10:100:10.")
            )
        points: dict[str, Any] = {"repeats": repeats, "direction": direction, "serial": serial}
        points |= {_ARGUMENTS[kind]: lists[kind] for kind in lists}
        if resume:
            if chirp or seconds or note:
                raise InputError(
                    tr("A resumed run keeps its settings. Leave out --chirp, --seconds and --note.")
                )
            if out and out.resolve() != resume.resolve():
                raise InputError(tr("A resumed run stays in its own folder. Leave out --out."))
            work = partial(
                pulsestand.resume,
                resume,
                port=given["port"],
                rate=given["rate"],
                seed=given["seed"],
                faults=connecting.injections,
                **points,
                **connecting.descriptions,
            )
            return connecting.run(work)
        # Bad input is refused before a board is touched.
        with quietly():
            drive = ConfigSources.read(given["drive"], given["stand"], connecting.overrides).drive()
            planned, _ = planned_sweep(drive, list(lists.items()), plan, chirp, seconds, direction, repeats)
        planned.labelled(note, serial)
        choose_folder(out)
        points |= {"plan": plan, "chirp": chirp, "seconds": seconds, "note": note}
        connected = connecting.open()
        connecting.run(partial(pulsestand.sweep, connected, out=out, **points), connected)


@spelt_out
def record(
    freq: Annotated[str | None, Option(metavar="HZ", help="Hold this frequency.")] = None,
    flow: Annotated[str | None, Option(metavar="L/MIN", help="Hold this flow.")] = None,
    duty: Annotated[
        str | None, Option(metavar="SHARE", help='Hold this duty: 0.6 or "60 %". Default: RV open.')
    ] = None,
    per_turn: Annotated[
        str | None,
        Option(metavar="CYCLES", help="Hold this many cycles in each turn of the lathe's spindle."),
    ] = None,
    seconds: Annotated[
        str | None, Option(metavar="TIME", help='How long: 10, "2 min" or "8 h". Default: until Ctrl-C.')
    ] = None,
    cycles: Annotated[
        str | None, Option(metavar="N", help="End after this many cycles: 5000 or 1e6.")
    ] = None,
    waveforms_every: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help='Keep every cycle\'s figures, but samples only this often and around events: "10 min".',
        ),
    ] = None,
    note: options.Note = "",
    serial: options.Serial = "",
    out: options.Out = None,
    as_json: options.Json = False,
    **given: Unpack[options.Connection],
) -> None:
    """Log every sample at one setting, or every cycle of an endurance run."""
    from ..._inputs.plan import Plan
    from ..._inputs.planned.endurance import Endurance
    from ..._inputs.steps import ENDLESS_MODEL
    from ..._inputs.target import parse_target
    from ..._storage.folders import choose_folder
    from ..connecting import Connecting

    connecting = Connecting(given, as_json)
    with output.reporting_errors(as_json, connecting.no_run):
        # Bad input is refused before a board is touched.
        lists = _lists(freq, flow, None)
        setting: dict[str, Any] = {kind: values[0] for kind, values in lists.items()}
        if duty:
            setting["duty"] = parse_target("duty", duty, "--duty").value
        if per_turn is not None:
            setting["per_turn"] = parse_target("per_turn", per_turn, "--per-turn").value
        if len(setting) > 1 or any(values[1:] for values in lists.values()):
            raise InputError(
                tr("record holds one setting. Give one value of --freq, --flow, --duty or --per-turn.")
            )
        if seconds is None and cycles is None and connecting.simulated and per_turn is None:
            raise InputError(joined([ENDLESS_MODEL, tr("Give --seconds or --cycles.")]))
        Endurance.parse(seconds, cycles, waveforms_every, ("--seconds", "--cycles", "--waveforms-every"))
        setting |= {"cycles": cycles, "waveforms_every": waveforms_every}
        Plan().labelled(note, serial)
        choose_folder(out)
        connected = connecting.open()
        output.tell(tr("Recording. Ctrl-C ends it."))
        work = partial(
            pulsestand.record, connected, seconds=seconds, note=note, serial=serial, out=out, **setting
        )
        connecting.run(work, connected)


def report(
    recordings: Annotated[
        list[Path], Argument(help="A recording, or a run's folder. Further ones join its tables and figures.")
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where the files go. Default: beside the recording.")
    ] = None,
    calibration: options.CalibrationFile = None,
    format: sheets.Format = "html",
    as_json: options.Json = False,
) -> None:
    """Rebuild the table and the report from a recording alone."""
    from ..terminal.run_table import show_run

    with output.reporting_errors(as_json):
        run = pulsestand.report(
            recordings[0], out=out, calibration=calibration, others=recordings[1:], format=format
        )
        show_run(run, as_json)


def _lists(freq: str | None, flow: str | None, per_turn: str | None) -> dict["Kind", list[float | str]]:
    """The library's arguments, for each kind of target that was given."""
    from ..._inputs.target import as_argument, parse_targets

    flags: list[tuple[Kind, str, str | None]] = [
        ("frequency", "--freq", freq),
        ("flow", "--flow", flow),
        ("per_turn", "--per-turn", per_turn),
    ]
    return {
        kind: [as_argument(target) for target in parse_targets(kind, text, flag)]
        for kind, flag, text in flags
        if text
    }
