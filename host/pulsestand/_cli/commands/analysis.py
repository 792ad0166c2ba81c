"""The commands that take any file of waveforms."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

from typer import Argument, Option

import pulsestand
from pulsesim.wording import figures, joined, tr, trc, trn, unit_symbol

from ..._basics import parallel
from ..._basics.keywords import spelt_out
from .. import options
from ..terminal import listing, output

if TYPE_CHECKING:
    from ..._report.pages.file_page import Segment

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
    from ..._report.analysis import sources_of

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
    for warning in sources_of(analysis)[0].warnings:
        output.tell(warning)
    if as_json:
        output.print_json(facts)
        return
    output.show_fields(_findings(analysis, facts, detector))


def _findings(
    analysis: "pulsestand.Analysis", facts: dict[str, Any], detector: bool
) -> Iterator[tuple[str | None, str]]:
    samples = trn(
        "{count} sample at {rate:g} Hz",
        "{count} samples at {rate:g} Hz",
        count=facts["samples"],
        rate=facts["sample_rate_hz"],
    )
    yield tr("Channel"), joined([analysis.channel, samples], ": ")
    if frequency := facts["frequency_hz"]:
        yield (
            tr("Frequency"),
            trn(
                "{frequency:.5g} Hz, from {count} cycle",
                "{frequency:.5g} Hz, from {count} cycles",
                count=facts["cycles"],
                frequency=frequency,
            ),
        )
        ends = {"lowest": facts["lowest"], "highest": facts["highest"], "unit": unit_symbol(facts["unit"])}
        yield tr("Signal"), tr("{lowest:.4g} to {highest:.4g} {unit}", **ends)
    if facts["stroke_mm"] is not None:
        yield tr("Stroke"), figures(f"{facts['stroke_mm']:.3f} mm")
    if len(analysis.segments) > 1 or not all(one.steady for one in analysis.segments):
        yield from ((trc("of time", "Stretch"), _stretch(one)) for one in analysis.segments[:_MOST_SHOWN])
        if len(analysis.segments) > _MOST_SHOWN:
            yield "", tr("The report lists all {count}.", count=len(analysis.segments))
    if analysis.note:
        yield None, analysis.note
    if detector:
        yield tr("The board"), _counted(facts["detector_pulses"], facts["detector_frequency_hz"])
    yield tr("Report"), facts["report"]


def _stretch(one: "Segment") -> str:
    fields = {"start": one.start_s, "end": one.end_s, "frequency": one.frequency_hz}
    if one.steady:
        return trn(
            "{start:.6g} to {end:.6g} s: {frequency:.5g} Hz, {count} cycle",
            "{start:.6g} to {end:.6g} s: {frequency:.5g} Hz, {count} cycles",
            count=one.cycles,
            **fields,
        )
    return trn(
        "{start:.6g} to {end:.6g} s: {frequency:.5g} Hz on average, {count} cycle",
        "{start:.6g} to {end:.6g} s: {frequency:.5g} Hz on average, {count} cycles",
        count=one.cycles,
        **fields,
    )


def _counted(pulses: int, frequency: float | None) -> str:
    if not frequency:
        return trn("would count {count} pulse", "would count {count} pulses", count=pulses)
    return trn(
        "would count {count} pulse, at {frequency:.5g} Hz",
        "would count {count} pulses, at {frequency:.5g} Hz",
        count=pulses,
        frequency=frequency,
    )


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
        from ..._fitting.fit import USUAL_NAME, basis_of, fitted_rows, judgement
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
        output.tell(refusal)
    for warning in basis_of(result).notices:
        output.tell(warning)
    if as_json:
        return output.print_json(_fit_facts(result, plot))
    for key, value, error in fitted_rows(result):
        output.show(joined([key, "=", value, "±", error]))
    output.show(judgement(result))
    if not out and path.name != USUAL_NAME:
        output.show(
            tr(
                "{usual} was there already, and is unchanged. This fit is in {name}.",
                usual=USUAL_NAME,
                name=path.name,
            )
        )
    output.show_fields([(tr("Drive file:"), path.absolute()), *([(tr("Residuals:"), plot)] if plot else [])])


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
