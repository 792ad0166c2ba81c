"""The commands that take any file of waveforms."""

import math
from pathlib import Path
from typing import Annotated, Any, Unpack

from typer import Argument, Option

import pulsestand

from ..._basics import parallel
from ..._basics.keywords import spelt_out
from .. import options
from ..terminal import listing, output

_MOST_SHOWN = 20  # segments

File = Annotated[Path, Argument(help="A recording, or a table, a workbook or an instrument's file.")]
Flow = Annotated[str | None, Option("--flow", metavar="L/MIN", help="The flow at which a file was taken.")]


@spelt_out
def analyze(
    file: File,
    flow: Flow = None,
    point: Annotated[
        int | None, Option(metavar="N", min=0, help="Of a recording: from 1, or 0 for all of it.")
    ] = None,
    start: options.From = None,
    end: options.To = None,
    detector: Annotated[
        bool, Option("--detector", help="Also run the firmware's detector over the file.")
    ] = False,
    only_list: Annotated[
        bool, Option("--list", help="Show the file's sheets, channels, units and rate, and analyse nothing.")
    ] = False,
    out: options.Out = None,
    drive: options.DriveFile = None,
    stand: options.StandFile = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
    **reading: Unpack[options.Reading],
) -> None:
    """Find the pulses in a file, and write a report. With --flow, compare them with the model."""
    with output.reporting_errors(as_json):
        if only_list:
            table: Any = {
                key: value for key, value in reading.items() if key not in ("channel", "unit", "resample")
            }
            return listing.show(pulsestand.contents(file, **table), as_json)
        analysis = pulsestand.analyze(
            file,
            flow=flow,
            point=point,
            start=start,
            end=end,
            detector=detector,
            out=out,
            drive=drive,
            stand=stand,
            overrides=options.overrides(assignments),
            **reading,
        )
    facts = analysis.row | {"report": str(analysis.report.absolute())}
    for warning in analysis.warnings:
        output.tell(warning)
    if as_json:
        output.print_json(facts)
        return
    print(f"Channel    {analysis.channel}: {facts['samples']} samples at {facts['sample_rate_hz']:g} Hz")
    if facts["frequency_hz"]:
        print(f"Frequency  {facts['frequency_hz']:.5g} Hz, from {facts['cycles']} cycles")
        print(f"Signal     {facts['lowest']:.4g} to {facts['highest']:.4g} {facts['unit']}".rstrip())
    if facts["stroke_mm"] is not None:
        print(f"Stroke     {facts['stroke_mm']:.3f} mm")
    if len(analysis.segments) > 1 or not all(one.steady for one in analysis.segments):
        for one in analysis.segments[:_MOST_SHOWN]:
            print(
                f"Stretch    {one.start_s:.6g} to {one.end_s:.6g} s: {one.frequency_hz:.5g} Hz"
                f"{'' if one.steady else ' on average'}, {one.cycles} cycles"
            )
        if len(analysis.segments) > _MOST_SHOWN:
            print(f"           The report lists all {len(analysis.segments)}.")
    if facts["note"]:
        print(facts["note"])
    if detector:
        mean = facts["detector_frequency_hz"]
        at = f", at {mean:.5g} Hz" if mean else ""
        print(f"The board  would count {facts['detector_pulses']} pulses{at}")
    print(f"Report     {facts['report']}")


@spelt_out
def fit(
    file: File,
    free: Annotated[str, Option(metavar="KEY,KEY", help="The keys of the drive to identify.")],
    flow: Flow = None,
    series: Annotated[int, Option(metavar="N", min=1, help="Which series of a plan's run.")] = 1,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="The drive file to write. Default: fitted-drive.toml, numbered if taken."
        ),
    ] = None,
    drive: Annotated[
        Path | None, Option(metavar="FILE", help="The drive to start from. Default: the recording's.")
    ] = None,
    stand: options.StandFile = None,
    assignments: options.Set = None,
    calibration: options.CalibrationFile = None,
    as_json: options.Json = False,
    **reading: Unpack[options.Reading],
) -> None:
    """Identify parameters of the drive from a run or a file, and write a drive file and a plot."""
    with output.reporting_errors(as_json):
        parallel.prepare("pulsestand._fitting.problem")
        from ..._fitting.fit import USUAL_NAME, fitted_rows, judgement
        from ..._report.plots.residuals import write_beside

        result = pulsestand.fit(
            file,
            free=free,
            flow=flow,
            series=series,
            out=out,
            drive=drive,
            stand=stand,
            overrides=options.overrides(assignments),
            calibration=calibration,
            **reading,
        )
    path = result.drive_file
    try:
        plot = str(write_beside(result).absolute())
    except pulsestand.InputError as refusal:  # the fit is done, and must still be shown
        plot = None
        output.tell(str(refusal))
    for warning in result.warnings:
        output.tell(warning)
    if as_json:
        return output.print_json(_fit_facts(result, plot))
    for key, value, error in fitted_rows(result):
        print(f"{key} = {value} ± {error}")
    print(judgement(result))
    if not out and path.name != USUAL_NAME:
        print(f"{USUAL_NAME} was there already, and is unchanged. This fit is in {path.name}.")
    print(f"Drive file: {path.absolute()}")
    if plot:
        print(f"Residuals:  {plot}")


def _fit_facts(result: "pulsestand.Fit", plot: str | None) -> dict[str, object]:
    before, after = result.held_back_before, result.held_back_after
    return {
        "parameters": result.parameters,
        "standard_errors": {
            key: error if math.isfinite(error) else None for key, error in result.standard_errors.items()
        },
        "misfit": result.misfit,
        "held_back_points": result.held_back_points,
        "held_back_before_percent": None if before is None else before * 100,
        "held_back_after_percent": None if after is None else after * 100,
        "warnings": result.warnings,
        "explanations": result.explanations,
        "drive_file": str(result.drive_file.absolute()),
        "plot": plot,
    }
