"""Splits a run or a file into the points that a fit uses and those held back to validate it."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from pulsesim.config.input_filter import unfiltered
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.wording import joined, tr, trn

from .._analysis.file_analysis import analyse_file, check_comparable, halves
from .._analysis.point.point import Point
from .._analysis.signals.estimate import Estimate
from .._analysis.signals.instruments import Instruments
from .._basics.errors import InputError
from .._basics.notices import Notice, notice
from .._basics.waveforms import Signals
from .._inputs.calibration import read_calibration
from .._inputs.toml import FilePath
from .._storage.recording.merged import open_recording
from .._storage.recording.replay import replay
from .figures import Data

_MOST_USED = 10
_FEWEST_TO_SPLIT = 3  # points
_FEWEST_CYCLES_TO_SPLIT = 10


class Recorded(NamedTuple):
    """The points with pulses of one series."""

    drive: Drive  # that it was recorded with
    points: list[Point]
    setup: Setup
    rate: float
    caveats: list[Notice]  # on what the recording lacks


def from_recording(place: FilePath, calibration: FilePath | None, series: int) -> Recorded:
    """Replays a run, and takes its series of that number, from 1."""
    findings = replay(open_recording(place), None if calibration is None else read_calibration(calibration))
    header = findings.header
    if series > len(header.plan.series):
        raise InputError(
            trn(
                "This run has {count} series. Give --series that one.",
                "This run has {count} series. Give --series one of them.",
                count=len(header.plan.series),
            )
        )
    chosen = header.plan.series[series - 1]
    pulsing = [
        point
        for number, point in findings.points.items()
        if header.series_at(number) is chosen and point.frequency
    ]
    if not pulsing:
        raise InputError(
            tr("{path} has no point with pulses, so there is nothing to fit. Sweep first.", path=place)
        )
    rate = findings.connections[-1].acquisition.rate
    thinning = [said + notice("recording.fit_of_start") for said in header.thinning]
    return Recorded(chosen.drive(header.drive), pulsing, header.setup, rate, findings.damage + thinning)


def from_run(points: list[Point], setup: Setup, rate: float) -> tuple[Data, list[Point]]:
    """The data to fit, and the points held back. Points without flow are left out."""
    targeted = [
        (point.target_frequency or point.target_flow or point.target_per_turn or point.duty, point)
        for point in points
        if point.flow.mean > 0
    ]
    if not targeted:
        raise InputError(
            tr("By RV's curve, no point of this run has any flow. Run `pulsestand tune`, and sweep again.")
        )
    return from_points(targeted, setup, rate)


def from_points(targeted: list[tuple[float, Point]], setup: Setup, rate: float) -> tuple[Data, list[Point]]:
    """Every third target is held back. One that was measured twice, up and down, goes to one side."""
    targets = sorted({target for target, _ in targeted})
    held_targets = set(targets[1::3]) if len(targets) >= _FEWEST_TO_SPLIT else set()
    used = [point for target, point in targeted if target not in held_targets]
    held_back = [point for target, point in targeted if target in held_targets]
    stroke = ["stroke"] if setup.displacement_sensor.present else []
    figures = ("frequency", *stroke, "pressure_max", "pressure_min")
    return Data(_thinned(used), figures, setup, rate, ramp=True), _thinned(held_back)


def from_waveforms(
    path: Path, waveforms: Signals, channel: str | None, flow: float, setup: Setup
) -> tuple[Data, list[Point], list[Notice]]:
    """The second half of the longest segment is held back. Also gives the warnings on the file."""
    whole = analyse_file(path, waveforms, channel, setup)
    if not whole.pulses or flow <= 0:
        advice = tr("Check --flow.") if whole.pulses else whole.point.note
        said = tr("{path} has no pulses at this flow, so there is nothing to fit.", path=path)
        raise InputError(joined([said, advice]))
    check_comparable(whole)
    points = [whole.point]
    if len(whole.pulses.starts) >= _FEWEST_CYCLES_TO_SPLIT:
        points = halves(whole, setup)
    points = [_with_errors(point, flow, setup) for point in points]
    # The trough is left out: it depends on a sensor's lag, which a foreign file does not state.
    present = {"frequency": True, "stroke": whole.has_displacement, "pressure_max": whole.is_pressure}
    figures = tuple(name for name in present if present[name])
    data = Data(
        points[:1], figures, unfiltered(setup), whole.rate, whole.is_pressure, setup.pressure_sensor.lag
    )
    return data, points[1:], whole.warnings


def _with_errors(point: Point, flow: float, setup: Setup) -> Point:
    """A file does not say how good its instruments are, so they count as the stand's."""
    unknown: dict[str, Any] = {  # a scatter that too few cycles do not show adds nothing to those errors
        name: replace(figure, std=0.0, random=0.0)
        for name in ("frequency", "pressure_max", "pressure_min", "stroke")
        if (figure := getattr(point, name)) and math.isnan(figure.random)
    }
    point = replace(point, **unknown)
    assert point.pressure_max
    instruments, peak, stroke = Instruments(setup), point.pressure_max, point.stroke
    return replace(
        point,
        flow=Estimate(flow, 0, 1, 0, instruments.flow_error(flow)),
        pressure_max=replace(peak, instrument=instruments.pressure_error(peak.mean)),
        stroke=stroke and replace(stroke, instrument=instruments.stroke_error(stroke.mean)),
    )


def _thinned(points: list[Point]) -> list[Point]:
    return sorted(points, key=lambda point: point.flow.mean)[:: len(points) // (_MOST_USED + 1) + 1]
