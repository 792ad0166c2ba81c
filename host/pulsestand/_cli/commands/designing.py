"""`pulsestand design` and `pulsestand spindle`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..._basics import parallel
from .. import options, sheets
from ..terminal import output

_DESIGNS = "pulsestand.design"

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
    with output.reporting_errors(as_json):
        parallel.prepare(_DESIGNS)
        from ... import design

        with sheets.showing_progress("Sizing") as progress:
            found = design.drive(file, overrides=options.overrides(assignments), progress=progress)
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
    with output.reporting_errors(as_json):
        parallel.prepare(_DESIGNS)
        from ... import design

        overrides = options.overrides(assignments)
        with sheets.showing_progress("Reading") as progress:
            found = design.compare(files, overrides=overrides, flow=flow, frequency=freq, progress=progress)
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
    with output.reporting_errors(as_json):
        parallel.prepare(_DESIGNS)
        from ... import design

        overrides = options.overrides(assignments)
        found = design.operating_map(
            drive, overrides=overrides, vary=vary, flows=flow, frequency=freq, stroke=stroke
        )
        sheets.deliver(found, "map", out, as_json, {"table": (".csv", found.write_points)})


@app.command()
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
    channel: options.Channel = None,
    unit: options.Unit = None,
    sheet: options.Sheet = None,
    rate: options.FileRate = None,
    time_unit: options.TimeUnit = None,
    resample: options.Resample = False,
    decimal: options.Decimal = None,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
) -> None:
    """Say whether a vibration breaks the chip, and find the drive's flow and nut for a cut."""
    from ..._design.cut.inputs import CutInput

    if example:
        return sheets.print_example("design cut", CutInput())
    from ... import design

    with output.reporting_errors(as_json):
        found = design.cut(
            file,
            overrides=options.overrides(assignments),
            drive=drive,
            recording=recording,
            point=point,
            start=start,
            end=end,
            channel=channel,
            unit=unit,
            sheet=sheet,
            rate=rate,
            time_unit=time_unit,
            resample=resample,
            decimal=decimal,
        )
        write = found.write_requirement if found.requirement else None
        sheets.deliver(found, "cut", out, as_json, {"requirement": ("-requirement.toml", write)})


@app.command()
def damper(
    file: sheets.File = None,
    assignments: sheets.Set = None,
    recording: Annotated[
        Path | None, Option(metavar="FILE", help="Take the pulsation from this recording or waveform file.")
    ] = None,
    channel: options.Channel = None,
    rate: options.FileRate = None,
    resample: options.Resample = False,
    decimal: options.Decimal = None,
    time_unit: options.TimeUnit = None,
    sheet: options.Sheet = None,
    unit: options.Unit = None,
    drive: options.DriveFile = None,
    out: sheets.Out = None,
    example: sheets.Example = False,
    as_json: options.Json = False,
) -> None:
    """Check a pulsation damper: a bellows with a coil spring inside."""
    from ..._design.damper.inputs import DamperInput

    if example:
        return sheets.print_example("design damper", DamperInput())
    with output.reporting_errors(as_json):
        parallel.prepare(_DESIGNS)
        from ... import design

        overrides = options.overrides(assignments)
        found = design.damper(
            file,
            overrides=overrides,
            recording=recording,
            channel=channel,
            drive=drive,
            rate=rate,
            resample=resample,
            decimal=decimal,
            time_unit=time_unit,
            sheet=sheet,
            unit=unit,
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
    from ... import design

    with output.reporting_errors(as_json):
        sheets.deliver(design.rod(file, overrides=options.overrides(assignments)), "rod", out, as_json)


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
    from ... import design

    with output.reporting_errors(as_json):
        sheets.deliver(
            design.bearing(file, overrides=options.overrides(assignments)), "bearing", out, as_json
        )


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
    with output.reporting_errors(as_json):
        parallel.prepare(_DESIGNS)
        from ... import design

        overrides = options.overrides(assignments)
        found = design.spindle(
            file,
            overrides=overrides,
            bearing=bearings,
            drive=drive,
            recording=recording,
            start=start,
            seed=seed,
        )
        sheets.deliver(found, "spindle", out, as_json, sheet_key="report")
