"""`pulsestand design` and `pulsestand spindle`."""

from pathlib import Path
from typing import Annotated, Unpack

import typer
from typer import Argument, Option

import pulsestand
from pulsesim.wording import tr, trc

from ..._basics.keywords import spelt_out
from .. import options, sheets

app = typer.Typer(help="Size a part, and write its calculation sheet.", no_args_is_help=True)


@app.command()
@sheets.command("design drive", on_all_cores=True)
def drive(
    overrides: dict[str, object],
    file: sheets.File = None,
    drawings: Annotated[
        bool,
        Option("--drawings", help="Also write STEP files, drawings and a parts list. Needs the extra cad."),
    ] = False,
) -> sheets.Result:
    """Size a drive from a requirement, prove it over its tolerances, and write its drive file.

    `--example thesis` prints the thesis's own specification, and `thesis` as the file designs it.
    """
    with sheets.showing_progress(tr("Sizing")) as progress:
        found = pulsestand.design.drive(file, overrides=overrides, progress=progress, drawings=drawings)
    files = {
        "drive_file": (".toml", found.write_drive if found.passed else None),
        "stand_file": ("-stand.toml", found.write_stand if found.passed else None),
    }
    if not drawings:
        return sheets.Result(found, files)
    return sheets.Result(
        found,
        {**files, "workshop_folder": ("workshop", found.write_workshop if found.passed else None)},
        more_facts=lambda written: {
            "workshop": found.list_parts(folder) if (folder := written["workshop_folder"]) else []
        },
    )


@app.command()
@sheets.command("design compare", on_all_cores=True)
def compare(
    overrides: dict[str, object],
    files: Annotated[
        list[Path] | None,
        Argument(help="Drive files, schemes' names, or a requirement. Default: every scheme."),
    ] = None,
    flow: Annotated[
        str | None, Option(metavar="L/MIN", help="Compare them at this flow. Default: 6.")
    ] = None,
    freq: Annotated[str | None, Option(metavar="HZ", help="Compare them at this frequency.")] = None,
) -> sheets.Result:
    """Compare generators side by side, and say which of them meet a requirement."""
    with sheets.showing_progress(trc("progress", "Reading")) as progress:
        found = pulsestand.design.compare(
            files, overrides=overrides, flow=flow, frequency=freq, progress=progress
        )
    return sheets.Result(found)


@app.command("map")
@sheets.command("design map", has_example=False, on_all_cores=True)
def operating_map(
    overrides: dict[str, object],
    drive: options.DriveFile = None,
    vary: Annotated[
        str, Option(metavar="KEY[=LIST]", help='The second axis: a key, or "head.preload=1:4:0.1 mm".')
    ] = "head.preload",
    flow: Annotated[str, Option(metavar="LIST", help="Flows in L/min.")] = "0.3:15:0.3",
    freq: Annotated[
        str | None, Option(metavar="HZ", help="With --stroke: find the screw and the nut.")
    ] = None,
    stroke: Annotated[str | None, Option(metavar="LENGTH", help='The wanted stroke: "0.3 mm".')] = None,
) -> sheets.Result:
    """Map a drive's frequency and stroke over flow and one parameter, and rank its parameters."""
    found = pulsestand.design.operating_map(
        drive, overrides=overrides, vary=vary, flows=flow, frequency=freq, stroke=stroke
    )
    return sheets.Result(found, {"table": (".csv", found.write_points)})


@app.command()
@sheets.command("design cut", on_all_cores=True)
@spelt_out
def cut(
    overrides: dict[str, object],
    file: sheets.File = None,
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
    **reading: Unpack[options.Reading],
) -> sheets.Result:
    """Recommend a vibration that breaks the chip, or judge yours, and find the drive's flow and nut."""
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
    # Older scripts look for the first name.
    files = {"requirement": ("-requirement.toml", write), "requirement_file": ("requirement.toml", write)}
    return sheets.Result(found, files)


@app.command()
@sheets.command("design damper")
@spelt_out
def damper(
    overrides: dict[str, object],
    file: sheets.File = None,
    recording: Annotated[
        Path | None, Option(metavar="FILE", help="Take the pulsation from this recording or waveform file.")
    ] = None,
    drive: options.DriveFile = None,
    **reading: Unpack[options.Reading],
) -> sheets.Result:
    """Check a pulsation damper: a bellows with a coil spring inside."""
    found = pulsestand.design.damper(file, overrides=overrides, recording=recording, drive=drive, **reading)
    return sheets.Result(found)


@app.command()
@sheets.command("design rod")
def rod(overrides: dict[str, object], file: sheets.File = None) -> sheets.Result:
    """Tune a vibratory machine's rod spring, and find its best length."""
    return sheets.Result(pulsestand.design.rod(file, overrides=overrides))


@app.command()
@sheets.command("design bearing")
def bearing(overrides: dict[str, object], file: sheets.File = None) -> sheets.Result:
    """Size a spindle's hydrostatic bearings, bend it on them, and solve a journal's pockets.

    `--example form-errors` prints the case of the paper on form errors, and `form-errors` as the file solves it.
    """
    return sheets.Result(pulsestand.design.bearing(file, overrides=overrides))


@sheets.command("spindle")
def spindle(
    overrides: dict[str, object],
    file: sheets.File = None,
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
) -> sheets.Result:
    """Simulate the spindle on fixed throttles, on a pump for each pocket, and with its gap controller."""
    found = pulsestand.design.spindle(
        file,
        overrides=overrides,
        bearing=bearings,
        drive=drive,
        recording=recording,
        start=start,
        seed=seed,
    )
    return sheets.Result(found, sheet_key="report")
