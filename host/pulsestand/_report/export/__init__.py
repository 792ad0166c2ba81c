"""`export`, with its arguments as people write them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..._basics.errors import InputError
from ..._inputs.toml import FilePath
from ..._storage.importers.time_range import TimeRange
from ..batch import with_others
from .files import export_runs


def export(
    recording: FilePath,
    *,
    format: str | Iterable[str] = "csv",
    out: FilePath | None = None,
    start: float | str | None = None,
    end: float | str | None = None,
    calibration: FilePath | None = None,
    others: Sequence[FilePath] = (),
) -> list[Path]:
    """Write a run's calibrated waveforms and table, or its figures, for other programs. Gives the files.

    `format` is one or several: "csv,mat" or a list. The files go to the folder `out`, or beside the
    recording. `start` and `end` take a stretch, in seconds. `calibration` replaces the recording's own.
    With `others`, each table holds those runs too, and each run's waveforms get files of their own.
    """
    names = format.split(",") if isinstance(format, str) else format
    formats = [name.lower().replace(" ", "") for name in names]
    if not formats:
        raise InputError('Name a format, such as "csv".')
    folder = None if out is None else Path(out)
    return export_runs(
        with_others(recording, others), formats, folder, calibration, TimeRange.parse(start, end)
    )
