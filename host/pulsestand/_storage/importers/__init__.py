"""Reads recordings and other instruments' files."""

import re
from pathlib import Path
from typing import Unpack

from pulsesim.wording import tr

from ..._basics import units
from ..._basics.arguments import plain_arguments
from ..._basics.errors import InputError
from ..._basics.keywords import spelt_out
from ..._basics.notices import texts
from ..._basics.waveforms import Signals, Waveforms, pick_channel
from ..._inputs.calibration import read_calibration
from ..._inputs.toml import FilePath
from .detect import is_recording as is_recording, opened
from .options import Reading, ReadOptions as ReadOptions, TableOptions
from .sheets import read_chosen
from .table.time_column import given_unit
from .time_range import WHOLE, TimeRange


@plain_arguments
@spelt_out
def load(
    path: FilePath,
    *,
    calibration: FilePath | None = None,
    start: float | str | None = None,
    end: float | str | None = None,
    **options: Unpack[ReadOptions],
) -> Waveforms:
    """The signals of a recording, a table of text, a workbook, or a MAT, WAV, TDMS or Rigol file.

    `rate` (Hz, or the name of a variable or a column) replaces the file's time base, and `time_unit` its
    unit. `time_column` is its column's name, its number from 1, or "none".
    `resample` interpolates a time that is uneven. `decimal` is "," or ".", for a file that leaves it open.
    Of several sheets or groups it takes `sheet`, or the one that holds `channel`, or else the longest.
    `unit` replaces that channel's unit, and `calibration` a recording's own.
    `start` and `end` take a part, in seconds from the first sample.
    """
    found = read_signals(path, options, TimeRange.parse(start, end, ("start", "end")), calibration)
    if options.get("unit") is not None:
        chosen_channel(found, options)
    return Waveforms(found.rate, found.channels, found.units, texts(found.warnings), found.first)


def read_signals(
    path: FilePath, options: ReadOptions, time_range: TimeRange = WHOLE, calibration: FilePath | None = None
) -> Signals:
    """`load`, for the analysis. `chosen_channel` applies the option `unit`."""
    if is_recording(path):
        from ..recording.merged import open_recording
        from .binary.recording import read_recording

        replacement = None if calibration is None else read_calibration(calibration)
        return read_recording(open_recording(path), replacement, time_range)
    file, reading, channel = Path(path), parse_reading(options), options.get("channel")
    if calibration is not None:
        raise InputError(
            tr("A calibration applies to a recording's counts, and {path} is not a recording.", path=file)
        )
    with opened(file, reading) as sheets:
        signals = read_chosen(file, sheets, reading, None if channel is None else str(channel))
    if not 1e-9 < signals.rate < 1e15:
        raise InputError(tr("{path} has no usable time base. Give its sampling rate with --rate.", path=file))
    return time_range.of(file, signals)


def read_part(
    path: FilePath,
    options: ReadOptions,
    point: int | None,
    start: float | str | None,
    end: float | str | None,
) -> Signals:
    """One point of a recording, by default its first, or a part of any file."""
    time_range, by_time = TimeRange.parse(start, end), start is not None or end is not None
    if point is not None and point < 0:
        raise InputError(tr("Points count from 1. Give one of them, or 0 for the whole recording."))
    if point and by_time:
        raise InputError(tr("Give either --point, or --from and --to."))
    if is_recording(path) and not by_time:
        from ..recording.merged import open_recording
        from .binary.recording import read_point

        return read_point(open_recording(path), point)
    return read_signals(path, options, time_range)


def chosen_channel(signals: Signals, options: ReadOptions) -> str:
    """`pick_channel`, by the user's options."""
    return pick_channel(signals, options.get("channel"), options.get("unit"))


def parse_reading(options: TableOptions) -> Reading:
    """Refuses an option that cannot be right for any file."""
    rate, decimal, sheet = options.get("rate"), options.get("decimal"), options.get("sheet")
    if rate is not None and not (isinstance(rate, str) and re.match(r"\s*[^\W\d]", rate)):
        name = tr("The rate")
        rate = units.within(units.parse(rate, "Hz", name, bare=True), 1e-6, 1e12, "Hz", name)
    if decimal not in (None, ",", "."):
        raise InputError(tr('The decimal mark must be "," or ".".'))
    given_unit(time_unit := options.get("time_unit"))
    time_column = options.get("time_column")
    return Reading(
        rate,
        time_unit,
        bool(options.get("resample")),
        decimal,
        None if sheet is None else str(sheet),
        None if time_column is None else str(time_column).strip(),
    )
