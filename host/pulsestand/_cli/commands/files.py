"""Files to start from, and files for other programs."""

import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import pulsestand

from .. import options
from ..terminal import output, signals


def example(
    kind: Annotated[
        Literal["drive", "stand", "study", "acceptance", "planned", "endurance"], Argument(help="Which file.")
    ],
    assignments: options.Set = None,
) -> None:
    """Print a file of a drive, a stand or a plan, to save and edit."""
    from pulsesim.parameters import flatten, specs

    from ..._inputs.descriptions import ConfigSources, as_toml
    from ..._inputs.plan import SHIPPED, shipped_text

    if kind in SHIPPED:
        sys.stdout.write(shipped_text(kind))
        return
    with output.reporting_errors(as_json=False):
        config = ConfigSources.read("cavity", None, options.overrides(assignments))
        drive, setup = config.drive(), config.setup()
    title = f"A {kind} file. A key that is left out keeps its default."
    known, values = (specs(drive), drive.values()) if kind == "drive" else (specs(setup), flatten(setup))
    off = {}  # shown as comments, so that they can be found
    if kind == "drive" and drive.generator.model == "cavity":
        parts = {key: value for key, value in flatten(drive).items() if key.startswith(("drain.", "jets."))}
        off = {key: value for key, value in parts.items() if key not in values}
        values = {key: value for key, value in values.items() if key not in parts} | parts
    sys.stdout.write(as_toml(title, known, values, left_open=off))


def export(
    recordings: Annotated[
        list[Path], Argument(help="A recording, or a run's folder. Further ones join its tables.")
    ],
    to: Annotated[
        str | None,
        Option(
            "--format",
            metavar="LIST",
            help="Any of csv, excel, xlsx, mat, tdms, mcap, cycles, svg, pdf, png, docx. Default: csv.",
        ),
    ] = None,
    style: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Of the figures: colour, or print for black and white with their data as CSV.",
        ),
    ] = None,
    width: Annotated[
        str | None, Option(metavar="MM", help="Of the figures, from 60 to 300 mm. Default for print: 85 mm.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where the files go. Default: beside the recording.")
    ] = None,
    start: options.From = None,
    end: options.To = None,
    calibration: options.CalibrationFile = None,
    as_json: options.Json = False,
) -> None:
    """Write a run's calibrated waveforms and table, or its figures, for other programs."""
    with output.reporting_errors(as_json), signals.ending_at_once():
        paths = pulsestand.export(
            recordings[0],
            format=to,
            out=out,
            start=start,
            end=end,
            calibration=calibration,
            others=recordings[1:],
            style=style,
            width=width,
        )
    files = [str(path.absolute()) for path in paths]
    if as_json:
        output.print_json({"files": files})
    else:
        for file in files:
            output.show(file)
