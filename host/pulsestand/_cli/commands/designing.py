"""`pulsestand design` and `pulsestand spindle`."""

from pathlib import Path
from typing import Annotated, Unpack

import typer
from typer import Argument, Option

import pulsestand

from ..._basics.keywords import spelt_out
from .. import options, sheets

app = typer.Typer(help="Size a part, and write its calculation sheet.", no_args_is_help=True)


@app.command()
def drive(
    file: sheets.File = None,
    assignments: sheets.Set = None,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
) -> None:
    """Size a drive from a requirement, prove it over its tolerances, and write its drive file."""
    from ..._design.drive.inputs import DriveInput

    if example:
        return sheets.print_example("design drive", DriveInput())
    with sheets.designing(assignments, as_json, on_all_cores=True) as overrides:
        with sheets.showing_progress("Sizing") as progress:
            found = pulsestand.design.drive(file, overrides=overrides, progress=progress)
        files = {
            "drive_file": (".toml", found.write_drive if found.passed else None),
            "stand_file": ("-stand.toml", found.write_stand if found.passed else None),
        }
        sheets.deliver(found, "drive", out, as_json, files)


@app.command()
def compare(
    files: Annotated[
        list[Path] | None,
        Argument(help="Drive files, schemes' names, or a requirement. Default: every scheme."),
    ] = None,
    assignments: sheets.Set = None,
    flow: Annotated[
        str | None, Option(metavar="L/MIN", help="Compare them at this flow. Default: 6.")
    ] = None,
    freq: Annotated[str | None, Option(metavar="HZ", help="Compare them at this frequency.")] = None,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
) -> None:
    """Compare generators side by side, and say which of them meet a requirement."""
    from ..._design.compare.inputs import CompareInput

    if example:
        return sheets.print_example("design compare", CompareInput())
    with sheets.designing(assignments, as_json, on_all_cores=True) as overrides:
        with sheets.showing_progress("Reading") as progress:
            found = pulsestand.design.compare(
                files, overrides=overrides, flow=flow, frequency=freq, progress=progress
            )
        sheets.deliver(found, "compare", out, as_json)


@app.command("map")
def operating_map(
    drive: options.DriveFile = None,
    assignments: sheets.Set = None,
    vary: Annotated[
        str, Option(metavar="KEY[=LIST]", help='The second axis: a key, or "head.preload=1:4:0.1 mm".')
    ] = "head.preload",
    flow: Annotated[str, Option(metavar="LIST", help="Flows in L/min.")] = "0.3:15:0.3",
    freq: Annotated[
        str | None, Option(metavar="HZ", help="With --stroke: find the screw and the nut.")
    ] = None,
    stroke: Annotated[str | None, Option(metavar="LENGTH", help='The wanted stroke: "0.3 mm".')] = None,
    out: sheets.Out = None,
    as_json: options.Json = False,
) -> None:
    """Map a drive's frequency and stroke over flow and one parameter, and rank its parameters."""
    with sheets.designing(assignments, as_json, on_all_cores=True) as overrides:
        found = pulsestand.design.operating_map(
            drive, overrides=overrides, vary=vary, flows=flow, frequency=freq, stroke=stroke
        )
        sheets.deliver(found, "map", out, as_json, {"table": (".csv", found.write_points)})


@app.command()
@spelt_out
def cut(
    file: sheets.File = None,
    assignments: sheets.Set = None,
    drive: options.DriveFile = None,
    recording: Annotated[
        Path | None,
        Option(metavar="FILE", help="Take the cutter's cycle from this recording or waveform file."),
    ] = None,
    point: Annotated[
        int | None, Option(metavar="N", help="The recording's point. Default: its first.")
    ] = None,
    start: options.From = None,
    end: options.To = None,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
    **reading: Unpack[options.Reading],
) -> None:
    """Say whether a vibration breaks the chip, and find the drive's flow and nut for a cut."""
    from ..._design.cut.inputs import CutInput

    if example:
        return sheets.print_example("design cut", CutInput())
    with sheets.designing(assignments, as_json) as overrides:
        found = pulsestand.design.cut(
            file,
            overrides=overrides,
            drive=drive,
            recording=recording,
            point=point,
            start=start,
            end=end,
            **reading,
        )
        write = found.write_requirement if found.requirement else None
        sheets.deliver(found, "cut", out, as_json, {"requirement": ("-requirement.toml", write)})


@app.command()
@spelt_out
def damper(
    file: sheets.File = None,
    assignments: sheets.Set = None,
    recording: Annotated[
        Path | None, Option(metavar="FILE", help="Take the pulsation from this recording or waveform file.")
    ] = None,
    drive: options.DriveFile = None,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
    **reading: Unpack[options.Reading],
) -> None:
    """Check a pulsation damper: a bellows with a coil spring inside."""
    from ..._design.damper.inputs import DamperInput

    if example:
        return sheets.print_example("design damper", DamperInput())
    with sheets.designing(assignments, as_json) as overrides:
        found = pulsestand.design.damper(
            file,
            overrides=overrides,
            recording=recording,
            drive=drive,
            **reading,
        )
        sheets.deliver(found, "damper", out, as_json)


@app.command()
def rod(
    file: sheets.File = None,
    assignments: sheets.Set = None,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
) -> None:
    """Tune a vibratory machine's rod spring, and find its best length."""
    from ..._design.rod import RodInput

    if example:
        return sheets.print_example("design rod", RodInput())
    with sheets.designing(assignments, as_json) as overrides:
        sheets.deliver(pulsestand.design.rod(file, overrides=overrides), "rod", out, as_json)


@app.command()
def bearing(
    file: sheets.File = None,
    assignments: sheets.Set = None,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
) -> None:
    """Size a spindle's hydrostatic bearings, bend it on them, and solve a journal's pockets."""
    from ..._design.bearing.inputs import BearingInput

    if example:
        return sheets.print_example("design bearing", BearingInput())
    with sheets.designing(assignments, as_json) as overrides:
        sheets.deliver(pulsestand.design.bearing(file, overrides=overrides), "bearing", out, as_json)


def spindle(
    file: sheets.File = None,
    assignments: sheets.Set = None,
    bearings: Annotated[
        Path | None,
        Option("--bearing", metavar="FILE", help="A file of `design bearing`. Default: its example."),
    ] = None,
    drive: options.DriveFile = None,
    recording: Annotated[
        Path | None,
        Option(metavar="FILE", help="Take the cutter's force from this. Default: the drive's model."),
    ] = None,
    start: Annotated[
        str | None,
        Option("--from", metavar="SECONDS", help="Where in it. Default: where the cutter is busiest."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Repeats the sensors' noise.")] = 0,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
) -> None:
    """Simulate the spindle on fixed throttles, on a pump for each pocket, and with its gap controller."""
    from ..._design.spindle.inputs import SpindleInput

    if example:
        return sheets.print_example("spindle", SpindleInput())
    with sheets.designing(assignments, as_json) as overrides:
        found = pulsestand.design.spindle(
            file,
            overrides=overrides,
            bearing=bearings,
            drive=drive,
            recording=recording,
            start=start,
            seed=seed,
        )
        sheets.deliver(found, "spindle", out, as_json, sheet_key="report")
