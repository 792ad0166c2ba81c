"""From the columns of any format to signals and their rate."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...._basics.errors import InputError, quoted
from ...._basics.notices import Notice, notice
from ...._basics.waveforms import Signal, Signals, unique_names
from ..options import Reading
from .header_rate import UNSTATED, HeaderRate, is_interval_name, is_rate_name
from .label_units import hertz_in, known_unit, seconds_in, usual_unit
from .labels import is_index_name, split_label
from .time_base import coarseness, even_rate, merged_pairs, resampled, rises_evenly
from .time_column import (
    Column,
    counts_rows,
    finest,
    given_unit,
    in_seconds,
    is_clock,
    is_time,
    keeps_pace,
    moves,
    rises,
    with_milliseconds,
)


def to_signals(
    path: Path,
    columns: list[Column],
    reading: Reading,
    stated: HeaderRate = UNSTATED,
    notes: Iterable[Notice] = (),
) -> Signals:
    """The columns have one length, but for one of a single value, which `reading.rate` may name.

    The interval that the file has `stated` serves where there is no column of time, and then its doubt is said.
    """
    said = list(notes)
    given_unit(reading.time_unit)  # refuses a wrong one, also where no column needs it
    rate, named_time = None if isinstance(reading.rate, str) else reading.rate, None
    if isinstance(reading.rate, str):
        named = _named(path, columns, reading.rate)
        columns = [column for column in columns if column is not named]
        if (rate := _rate_in(named, reading)) is None:
            if not is_clock(named) and not keeps_pace(named.values):
                raise InputError(
                    f"{quoted(named.name)} in {path} is neither one rate above zero nor a time that rises. "
                    "Give --rate another name, or a number."
                )
            named_time = named
    for column in columns:
        name = _without_unit(column)[0]
        if (is_rate_name(name) or is_interval_name(name)) and (own := _rate_in(column, reading)):
            columns = [other for other in columns if other is not column]
            if not stated.interval:
                stated = HeaderRate(1 / own, notice("time.rate_column", name=column.name, rate=own))
    interval, doubt = stated
    times, kept, guessed = _classify([column for column in columns if len(column.values) > 1])
    if not kept:
        raise InputError(f"{path} has no signal besides its time. Export it again with its channels.")
    if interval:  # which serves better than a date, or a clock that hardly moves
        times = list(filter(moves, times))
    if named_time:
        times = [named_time]
    elif guessed and not times and not rate and not (interval and counts_rows(guessed.values)):
        times = [guessed]
        if not interval and not reading.time_unit:
            said.append(notice("time.first_column"))
    with np.errstate(over="ignore"):
        signals = [column.values.astype(np.float32, copy=False) for column in kept]
    try:
        if rate is None and times:
            rate, signals = _rate_from_time(path, finest(times), signals, reading, stated, said)
        elif rate is None and interval:
            rate = 1 / interval
            said += [doubt] if doubt else []
        elif rate is None:
            raise InputError(f"{path} has no time column, and states no sampling rate. Give it with --rate.")
    except InputError as error:
        if not reading.listing:
            raise
        rate = math.nan
        said.append(notice("text.verbatim", text=str(error)))
    names = unique_names([column.name for column in kept])
    units = [usual_unit(column.unit) or column.unit for column in kept]
    return Signals(rate, dict(zip(names, signals, strict=True)), dict(zip(names, units, strict=True)), said)


def _classify(columns: list[Column]) -> tuple[list[Column], list[Column], Column | None]:
    """The times, the signals, and a first column that only its values show to be a time."""
    for place in range(len(columns) - 2):
        if joined := with_milliseconds(*columns[place : place + 2]):
            columns = [*columns[:place], joined, *columns[place + 2 :]]
            break
    kept: list[Column] = []
    times, guessed = [], None
    for place, column in enumerate(columns):
        if is_time(column):
            times.append(column)
        elif column.unit == "Sequence" or (is_index_name(column.name) and rises(column.values)):
            continue
        elif (
            place < min(2, len(columns) - 1)
            and not (kept or known_unit(column.unit))
            and (place == 0 or not (times or (guessed and not counts_rows(guessed.values))))
            and (keeps_pace(column.values) or rises_evenly(column.values.astype(float, copy=False)))
        ):
            guessed = column
        else:
            kept.append(column)
    return times, kept, guessed


def _rate_from_time(
    path: Path,
    column: Column,
    signals: list[Signal],
    reading: Reading,
    stated: HeaderRate,
    said: list[Notice],
) -> tuple[float, list[Signal]]:
    interval, doubt = stated
    numbered = not (is_clock(column) or column.unit or reading.time_unit) and counts_rows(column.values)
    if interval and numbered and interval != 1:
        if doubt or not math.isclose(math.remainder(math.log10(interval), 3), 0, abs_tol=1e-6):
            said.append(doubt or notice("time.counts_rows"))
        return 1 / interval, signals
    time = in_seconds(column, reading.time_unit, None if doubt and interval == 1 else interval, said)
    if pairs := merged_pairs(time, signals):
        time, signals = pairs
        said.append(notice("time.peak_detect"))
    if reading.resample:
        return resampled(path, time, signals, said)
    rate = even_rate(path, time)
    tick = coarseness(time)
    if interval and math.isclose(rate * interval, 1, rel_tol=0.02):
        return (1 / interval if tick else rate), signals
    if interval and not doubt:
        said.append(notice("time.header_differs", stated=1 / interval, rate=rate))
    if tick * rate > 2.5:
        said.append(notice("time.coarse", tick=tick, rate=rate))
    return rate, signals


def _without_unit(column: Column) -> tuple[str, str]:
    name, _, suffix = column.name.rpartition("_")
    if name and hertz_in(suffix):
        return name, suffix
    return (column.name, column.unit) if column.unit else split_label(column.name)


def _named(path: Path, columns: list[Column], wish: str) -> Column:
    for column in sorted(columns, key=lambda column: column.name != wish):
        names = column.name.casefold(), _without_unit(column)[0].casefold()
        if wish.strip().casefold() in names or split_label(wish)[0].casefold() in names:
            return column
    listed = ", ".join(quoted(column.name) for column in columns[:30] if column.name)
    raise InputError(
        f"--rate {quoted(wish)} is no rate, and {path} has nothing of that name. Give a rate such as 5 kHz"
        + (f", or one of: {listed}." if listed else ".")
    )


def _rate_in(column: Column, reading: Reading) -> float | None:
    """In Hz, if the column holds one value: a rate, or an interval where its name or its unit says so."""
    if is_clock(column):
        return None
    values = column.values[np.isfinite(column.values)]
    if not len(values) or values.min() != values.max() or not 1e-15 < (value := float(values[0])) < 1e15:
        return None
    name, unit = _without_unit(column)
    if seconds_in(unit) or ((is_interval_name(name) or name == "Ts") and not hertz_in(unit)):
        return 1 / (value * (seconds_in(unit) or given_unit(reading.time_unit) or 1))
    return value * (hertz_in(unit) or 1)
