"""`fit`: from a run or a file to a drive file."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Unpack

from pulsesim.arrays import Floats
from pulsesim.drive import Drive
from pulsesim.parameters import Value, specs
from pulsesim.wording import tr, trc

from .._analysis.flow.flow_source import at_temperature, mean_temperature
from .._analysis.point.point import Point
from .._basics import parallel
from .._basics.arguments import plain_arguments
from .._basics.errors import InputError
from .._basics.keywords import spelt_out
from .._basics.notices import Notice, texts
from .._basics.shown import Shown, presenter
from .._inputs.descriptions import ConfigSources, Overrides, as_toml, display
from .._inputs.target import parse_flow
from .._inputs.toml import FilePath
from .._storage.atomic_write import write_text
from .._storage.folders import checked_file, checked_folder
from .._storage.importers import ReadOptions, chosen_channel, is_recording, read_signals
from . import flows, observations
from .figures import Data
from .solution import solve

USUAL_NAME = "fitted-drive.toml"


class Basis(NamedTuple):
    """What it takes to show a fit."""

    start: Drive
    fitted: Drive
    used: Data
    held_back: list[Point]
    modelled: Floats  # at the used points, then at those held back
    deviations: Floats  # of the data, likewise; NaN at a point that was left out
    notices: list[Notice]  # the fit's `warnings`, for any language


@dataclass(frozen=True, eq=False)
class Fit(Shown):
    """In SI. `parameters` has every key of the fitted drive, and `standard_errors` the freed ones.

    An error that is withheld is infinite, and a warning says why.
    """

    parameters: dict[str, Value] = field(repr=False)
    standard_errors: dict[str, float]
    misfit: float  # rms, in standard deviations of the data
    held_back_points: int
    held_back_before: float | None  # the model's rms relative difference from those points
    held_back_after: float | None
    warnings: list[str]
    drive_file: Path
    _basis: Basis = field(repr=False)
    explanations: list[str] = field(default_factory=list)  # of a miss: leak, air, hose, volume or flow

    @plain_arguments
    def write_plot(self, path: FilePath) -> Path:
        """Draw the residuals, as .png, .svg or .pdf."""
        presenter().write_plot(self, Path(path))
        return Path(path)


def basis_of(result: Fit) -> Basis:
    """The drives and the data behind a fit, which are no part of the public API."""
    return result._basis


def fitted_rows(result: Fit) -> list[tuple[str, str, str]]:
    """Each freed key, its value and its standard error, with units."""
    return _rows(result._basis.fitted, result.standard_errors)


def judgement(result: Fit) -> str:
    """What the points that were held back say of the fit."""
    before, after = result.held_back_before, result.held_back_after
    if before is None or after is None:
        return tr("There was too little data to hold any back, so nothing has judged this fit.")
    return tr(
        "On data that the fit did not use, the model is off by {after:.1%} rms, and was by {before:.1%}.",
        after=after,
        before=before,
    )


def _rows(drive: Drive, errors: dict[str, float]) -> list[tuple[str, str, str]]:
    known, values = specs(drive), drive.values()
    return [
        (
            key,
            display(values[key], known[key], 4),
            display(error, known[key], 2) if math.isfinite(error) else trc("standard error", "unknown"),
        )
        for key, error in errors.items()
    ]


@plain_arguments
@spelt_out
def fit(
    file: FilePath,
    *,
    free: str | Iterable[str],
    flow: float | str | None = None,
    series: int = 1,
    out: FilePath | None = None,
    drive: FilePath | None = None,
    stand: FilePath | None = None,
    overrides: Overrides | None = None,
    calibration: FilePath | None = None,
    **options: Unpack[ReadOptions],
) -> Fit:
    """Identify the drive's keys `free` from a run or a file, and write the drive file `out`.

    A file that is no recording needs its `flow` (L/min). `series` counts a plan's series from 1.
    The search starts from `drive`, or else from the recording's drive.
    """
    source, config = Path(file), ConfigSources.read(drive, stand, overrides, warn_now=False)
    if out:
        checked_file(out)
    else:
        checked_folder(".")
    if series < 1:
        raise InputError(tr("Series count from 1. Give one of them."))
    parallel.prepare(solve.__module__)
    names = free.split(",") if isinstance(free, str) else free
    keys = list(dict.fromkeys(key.strip() for key in names if key.strip()))
    measured: list[Point] = []
    notices: list[Notice] = []
    if is_recording(source):
        recorded, measured, setup, sampling, caveats = observations.from_recording(
            source, calibration, series
        )
        start = config.drive(None if drive else recorded)
        config.warn_of_unused(start)
        by_default = config.model_notices if drive else []  # a run has warned already
        if "oil.temperature" not in (overrides or {}):
            start = at_temperature(start, mean_temperature(measured))
        points, notices = flows.at_best_flows(measured, start, keys)
        notices = caveats + notices
        used, held_back = observations.from_run(points, setup, sampling)
    elif flow is None:
        raise InputError(
            tr("{path} does not say at which flow it was taken. Give that with --flow.", path=file)
        )
    else:
        waveforms = read_signals(source, options, calibration=calibration)
        start, channel, by_default = config.drive(), chosen_channel(waveforms, options), config.model_notices
        config.warn_of_unused(start)
        used, held_back, notices = observations.from_waveforms(
            source, waveforms, channel, parse_flow(flow), config.setup()
        )
    found = flows.checked_by_waveforms(solve(start, keys, used, held_back), measured)
    found = replace(found, warnings=found.warnings + notices + by_default)
    lines = [f"{key} = {value} ± {error}" for key, value, error in _rows(found.drive, found.standard_errors)]
    title = "\n# ".join(["Fitted, with standard errors:", *lines, *texts(found.warnings)])
    path = write_text(
        Path(out or USUAL_NAME),
        as_toml(title, specs(found.drive), found.drive.values()),
        "refuse" if out else "number each",
    )
    return Fit(
        parameters=found.drive.values(),
        standard_errors=found.standard_errors,
        misfit=found.misfit,
        held_back_points=len(held_back),
        held_back_before=found.held_back_before,
        held_back_after=found.held_back_after,
        warnings=texts(found.warnings),
        drive_file=path,
        _basis=Basis(start, found.drive, used, held_back, found.modelled, found.deviations, found.warnings),
        explanations=found.explanations,
    )
