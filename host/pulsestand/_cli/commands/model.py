"""The commands that need only the model."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import pulsestand
from pulsesim.units import LPM
from pulsesim.wording import figures, tr, trc

from ..._basics.errors import NotDrawn
from .. import options
from ..terminal import output

if TYPE_CHECKING:
    from pulsesim.cycle.hammer_blow import Blow
    from pulsesim.drive.scheme import SizeCheck
    from pulsesim.solvers.cutting_load import ChipFigures


def simulate(
    flow: Annotated[
        str | None,
        Option(metavar="L/MIN", help="The flow that reaches the drive. With --fmu, 6 if left out."),
    ] = None,
    drive: options.DriveFile = None,
    assignments: options.Set = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the cycle, as .png, .svg or .pdf.")
    ] = None,
    fmu: Annotated[
        Path | None, Option(metavar="FILE", help="Write the drive as an FMI unit, for other simulators.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Compute the drive's steady cycle at one flow."""
    from ..._analysis.model.simulation import notices_of
    from ..._storage.folders import checked_file

    with output.reporting_errors(as_json):
        if flow is None and not fmu:
            raise pulsestand.InputError(tr("Give the flow that reaches the drive, such as --flow 6."))
        if fmu:
            checked_file(fmu)
        if plot:
            checked_file(plot, replace=True)
        result = pulsestand.simulate(
            6 if flow is None else flow, drive=drive, overrides=options.overrides(assignments)
        )
        if fmu:
            _tell_of_unit(pulsestand.write_fmu(result, fmu), result.parameters.get("head.cutting_force"))
        if plot:
            try:
                result.write_plot(plot)
            except NotDrawn as failure:  # the figures must still be shown
                output.tell(failure)
    for warning in notices_of(result):
        output.tell(warning)
    if as_json:
        if result.note:
            output.tell(result.note)
        output.print_json({**_keys(result), **({"fmu": str(fmu)} if fmu else {})})
    else:
        output.show_fields(_findings(result))
    if not all(check.passed for check in result.checks):
        raise Exit(output.CHECK_FAILED)


def _keys(result: "pulsestand.Simulation") -> dict[str, object]:
    surge = result.drain_pressure_max
    return {
        "flow_lpm": round(result.flow / LPM, 9),
        "regime": result.regime,
        "frequency_hz": result.frequency,
        "pressure_max_mpa": result.pressure_max / 1e6,
        "pressure_min_mpa": result.pressure_min / 1e6,
        "stroke_mm": result.stroke * 1e3,
        "note": result.note,
        "warnings": result.warnings,
        "checks": [_check_keys(check) for check in result.checks],
        "parameters": result.parameters,
        **({"drain_pressure_max_mpa": surge / 1e6} if surge is not None else {}),
        **({"chip": _chip_keys(result.chip)} if result.chip else {}),
        **({"blow": _blow_keys(result.blow)} if "workpiece.stiffness" in result.parameters else {}),
    }


def _findings(result: "pulsestand.Simulation") -> Iterator[tuple[str | None, object]]:
    yield tr("Flow"), figures(f"{result.flow / LPM:g} L/min")
    yield (
        tr("Frequency"),
        figures(f"{result.frequency:.2f} Hz") if result.frequency else trc("frequency", "none"),
    )
    lowest, highest = result.pressure_min / 1e6, result.pressure_max / 1e6
    yield tr("Pressure"), tr("{lowest:.2f} to {highest:.2f} MPa", lowest=lowest, highest=highest)
    yield tr("Stroke"), figures(f"{result.stroke * 1e3:.3f} mm")
    if (surge := result.drain_pressure_max) is not None:
        yield tr("Drain"), tr("up to {pressure:.2f} MPa at the valve's outlet", pressure=surge / 1e6)
    if chip := result.chip:
        yield tr("Chip"), _breaking(chip)
        yield trc("the cutter", "In the air"), tr("{share:.1f} % of the time", share=chip.air_share * 100)
        peak = tr(
            "{force:.0f} N, on a chip of {thickness:.3f} mm",
            force=chip.peak_force,
            thickness=chip.thickest * 1e3,
        )
        yield tr("Peak force"), peak
    if blow := result.blow:
        fields = {"energy": blow.energy, "speed": blow.speed, "rate": blow.rate}
        yield tr("Blow"), tr("{energy:.3g} J at {speed:.2f} m/s, {rate:.1f} times a second", **fields)
        peak = tr(
            "{force:.3g} kN, in a dent of {depth:.3f} mm", force=blow.peak_force / 1e3, depth=blow.depth * 1e3
        )
        yield tr("Peak force"), peak
    yield from ((tr("Check"), check) for check in result.checks)
    if result.note:
        yield None, result.note


def _breaking(chip: "ChipFigures") -> str:
    if chip.breaks:
        verdict = trc("the chip", "breaks")
    else:
        verdict = tr("breaks only now and then") if chip.air_share else trc("the chip", "does not break")
    if not chip.per_turn:
        return verdict
    return tr("{verdict}, at {cycles:.2f} cycles from lip to lip", verdict=verdict, cycles=chip.per_turn)


def _tell_of_unit(path: Path, own_force: float | str | None) -> None:
    output.tell(
        tr(
            "Wrote {file}. It needs pulsestand to run, and holds the path {python} to find it.",
            file=str(path),
            python=sys.executable,
        )
    )
    if own_force:
        output.tell(
            tr(
                "Its input cutting_force adds to the drive's own {force:g} N. "
                "If your model gives the whole force, write it with --set head.cutting_force=0.",
                force=own_force,
            )
        )


def _check_keys(check: "SizeCheck") -> dict[str, object]:
    return {
        "name": check.name,
        "passed": check.passed,
        "finding": check.finding,
        "remedy": check.remedy,
        "key": check.key,
        "value_mm": check.value * 1e3,
        "least_mm": check.least * 1e3,
    }


def _blow_keys(blow: "Blow | None") -> dict[str, float] | None:
    if blow is None:
        return None
    return {
        "speed_m_s": blow.speed,
        "energy_j": blow.energy,
        "rate_hz": blow.rate,
        "peak_force_n": blow.peak_force,
        "depth_mm": blow.depth * 1e3,
        "hits_body": blow.hits_body,
    }


def _chip_keys(chip: "ChipFigures") -> dict[str, float | None]:
    return {
        "breaks": chip.breaks,
        "air_share": chip.air_share,
        "peak_force_n": chip.peak_force,
        "thickness_max_mm": chip.thickest * 1e3,
        "thickness_mean_mm": chip.mean_thickness * 1e3,
        "longest_cut_s": chip.longest_cut,
        "per_turn": chip.per_turn,
    }
