"""Reads recordings and other instruments' files."""

import re
from pathlib import Path
from typing import Any

from ..._basics import units
from ..._basics.errors import InputError
from ..._basics.waveforms import Waveforms
from ..._inputs.calibration import read_calibration
from ..._inputs.toml import FilePath
from .detect import is_recording, opened
from .options import Reading
from .sheets import read_chosen
from .table.time_column import given_unit
from .time_range import TimeRange

__all__ = ["is_recording", "load", "load_part", "parse_reading"]


def load(
    path: FilePath,
    *,
    rate: float | str | None = None,
    resample: bool = False,
    decimal: str | None = None,
    time_unit: str | None = None,
    sheet: str | int | None = None,
    channel: str | int | None = None,
    calibration: FilePath | None = None,
    start: float | str | None = None,
    end: float | str | None = None,
) -> Waveforms:
    """The signals of a recording, a table of text, a workbook, or a MAT, WAV, TDMS or Rigol file.

    `rate` (Hz, or the name of a variable or a column) replaces the file's time base, and `time_unit` its
    unit. `resample` interpolates one that is uneven. `decimal` is "," or ".", for a file that leaves it open.
    Of several sheets or groups it takes `sheet`, or the one that holds `channel`, or else the longest.
    `calibration` replaces a recording's own. `start` and `end` take a stretch, in seconds from the first sample.
    """
    time_range = TimeRange.parse(start, end, ("start", "end"))
    if is_recording(path):
        from ..recording.merged import open_recording
        from .binary.recording import read_recording

        replacement = None if calibration is None else read_calibration(calibration)
        return read_recording(open_recording(path), replacement, time_range)
    file, reading = Path(path), parse_reading(rate, time_unit, resample, decimal, sheet)
    if calibration is not None:
        raise InputError(f"A calibration applies to a recording's counts, and {file} is not a recording.")
    with opened(file, reading) as sheets:
        waveforms = read_chosen(file, sheets, reading, None if channel is None else str(channel))
    if not 1e-9 < waveforms.rate < 1e15:
        raise InputError(f"{file} has no usable time base. Give its sampling rate with --rate.")
    return time_range.of(file, waveforms)


def load_part(
    path: FilePath, point: int | None, start: float | str | None, end: float | str | None, **reading: Any
) -> Waveforms:
    """One point of a recording, by default its first, or a stretch of any file. `reading` is for `load`."""
    time_range, by_time = TimeRange.parse(start, end), start is not None or end is not None
    if point is not None and point < 0:
        raise InputError("Points count from 1. Give one of them, or 0 for the whole recording.")
    if point and by_time:
        raise InputError("Give either --point, or --from and --to.")
    if is_recording(path) and not by_time:
        from ..recording.merged import open_recording
        from .binary.recording import read_point

        return read_point(open_recording(path), point)
    return load(path, start=time_range.start, end=time_range.end, **reading)


def parse_reading(
    rate: float | str | None,
    time_unit: str | None,
    resample: bool,
    decimal: str | None,
    sheet: str | int | None,
) -> Reading:
    if rate is not None and not (isinstance(rate, str) and re.match(r"\s*[^\W\d]", rate)):
        rate = units.within(units.parse(rate, "Hz", "The rate", bare=True), 1e-6, 1e12, "Hz", "The rate")
    if decimal not in (None, ",", "."):
        raise InputError('The decimal mark must be "," or ".".')
    given_unit(time_unit)
    return Reading(rate, time_unit, resample, decimal, None if sheet is None else str(sheet))
