"""From the columns of any format to signals and their rate."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from pulsesim.wording import joined, text_of, tr

from ...._basics.errors import InputError, quoted
from ...._basics.notices import Notice, notice
from ...._basics.waveforms import Signal, Signals, unique_names
from ..options import Reading
from .header_rate import UNSTATED, HeaderRate, is_interval_name, is_rate_name
from .label_units import hertz_in, seconds_in, usual_unit
from .labels import is_index_name, is_signal_label, split_label
from .time_base import coarseness, even_rate, merged_pairs, resampled, rises_evenly, straightened
from .time_column import (
    Column,
    agrees_with,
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
    table, timeless = columns, (reading.time_column or "").casefold() == "none"
    if reading.time_column and not timeless:
        named_time = _time_column(path, columns, reading.time_column)
        columns = [column for column in columns if column is not named_time]
    if isinstance(reading.rate, str):
        named = _named(path, columns, reading.rate)
        columns = [column for column in columns if column is not named]
        if (rate := _rate_in(named, reading)) is None:
            if not is_clock(named) and not (keeps_pace(named.values) and rises(named.values)):
                raise InputError(
                    tr(
                        "{name!q} in {path} is neither one rate above zero nor a time that rises. Give --rate another "
                        "name, or a number.",
                        name=named.name,
                        path=path,
                    )
                )
            named_time = named
    for column in columns:
        name = _without_unit(column)[0]
        if (is_rate_name(name) or is_interval_name(name)) and (own := _rate_in(column, reading)):
            columns = [other for other in columns if other is not column]
            if not stated.interval:
                stated = HeaderRate(1 / own, notice("time.rate_column", name=column.name, rate=own))
    interval, doubt = stated
    times, kept = _classify([column for column in columns if len(column.values) > 1])
    guessed = None
    if timeless:
        times = []
    elif not named_time and not any(map(moves, times)):
        guessed, kept = _steady_column(kept, interval, rate)
    if not kept:
        raise InputError(
            tr("{path} has no signal besides its time. Export it again with its channels.", path=path)
        )
    if interval:  # which serves better than a date, or a clock that hardly moves
        times = list(filter(moves, times))
    if named_time:
        times = [named_time]
    elif guessed:
        if not (interval and counts_rows(guessed.values)):
            times = [guessed]
        number = next(place for place, column in enumerate(table) if column is guessed)
        if any(column is kept[0] for column in table[:number]):
            said.append(notice("time.steady_column", number=number + 1))
        elif not (rate or interval or reading.time_unit) or not rises(guessed.values):
            said.append(notice("time.first_column"))
    joins: list[int] = []
    with np.errstate(over="ignore"):
        signals = [column.values.astype(np.float32, copy=False) for column in kept]
    try:
        if rate is None and times:
            rate, signals, joins = _rate_from_time(path, finest(times), signals, reading, stated, said)
        elif rate is None and interval:
            rate = 1 / interval
            said += [doubt] if doubt else []
        elif rate is None:
            raise InputError(
                tr(
                    "{path} has no time column, and states no sampling rate. Give it with --rate, or name the column "
                    "with --time-column.",
                    path=path,
                )
            )
    except InputError as error:
        if not reading.listing:
            raise
        rate = math.nan
        said.append(notice("text.verbatim", text=text_of(error)))
    names = unique_names([column.name for column in kept])
    units = [usual_unit(column.unit) or column.unit for column in kept]
    channels = dict(zip(names, signals, strict=True))
    return Signals(rate, channels, dict(zip(names, units, strict=True)), said, joins=joins)


def _classify(columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """Those that their labels or their type make times, and the others but for the rows' numbers."""
    for place in range(len(columns) - 2):
        if precise := with_milliseconds(*columns[place : place + 2]):
            columns = [*columns[:place], precise, *columns[place + 2 :]]
            break
    times: list[Column] = []
    kept: list[Column] = []
    for column in columns:
        if is_time(column):
            times.append(column)
        elif column.unit != "Sequence" and not (is_index_name(column.name) and rises(column.values)):
            kept.append(column)
    if times and len(kept) > 1 and kept[0] is columns[0] and _numbers_rows(kept[0]):
        del kept[0]
    return times, kept


def _numbers_rows(column: Column) -> bool:
    return not is_signal_label(column.name, column.unit) and counts_rows(column.values)


def _steady_column(
    columns: list[Column], interval: float | None, rate: float | None
) -> tuple[Column | None, list[Column]]:
    """The one column that only its values show to be a time, if any, and the signals beside it."""

    def may_be_time(place: int, column: Column) -> bool:
        if is_signal_label(column.name, column.unit):
            return False
        if not (keeps_pace(column.values) or rises_evenly(column.values.astype(float, copy=False))):
            return False
        # A sawtooth looks like a time that starts again, and a ramp like any, so a known rate has the last word.
        if rises(column.values):
            return not interval or place == 0 or agrees_with(column.values, interval)
        known = interval or (rate and 1 / rate)
        return not known or agrees_with(column.values, known)

    steady = [column for place, column in enumerate(columns) if may_be_time(place, column)]
    if not steady or len(columns) < 2:
        return None, columns
    first = columns[0]
    if len(columns) > 2 and len(steady) > 1 and _numbers_rows(first) and rises(steady[1].values):
        steady, columns = steady[1:], columns[1:]
    time = next((column for column in steady if rises(column.values)), steady[0])
    return time, [column for column in columns if column is not time]


def _time_column(path: Path, columns: list[Column], wish: str) -> Column:
    """The user's --time-column."""
    long = [column for column in columns if len(column.values) > 1]
    numbered = {str(number): column for number, column in enumerate(long, 1)}
    if found := numbered.get(wish) or _by_name(long, wish):
        return found
    listed = ", ".join(f"{number} {quoted(column.name)}" for number, column in list(numbered.items())[:30])
    raise InputError(
        tr(
            "{path} has no column {wish!q}. Give --time-column none, or one of: {listed}.",
            path=path,
            wish=wish,
            listed=listed,
        )
    )


def _rate_from_time(
    path: Path,
    column: Column,
    signals: list[Signal],
    reading: Reading,
    stated: HeaderRate,
    said: list[Notice],
) -> tuple[float, list[Signal], list[int]]:
    """The rate, the signals at that rate, and where their blocks are joined."""
    interval, doubt = stated
    numbered = not (is_clock(column) or column.unit or reading.time_unit) and counts_rows(column.values)
    if interval and numbered and interval != 1:
        if doubt or not math.isclose(math.remainder(math.log10(interval), 3), 0, abs_tol=1e-6):
            said.append(doubt or notice("time.counts_rows"))
        return 1 / interval, signals, []
    time = in_seconds(column, reading.time_unit, None if doubt and interval == 1 else interval, said)
    time, signals, rows = straightened(time, signals, said)
    joins = time[rows] - np.nanmin(time) if rows else np.zeros(0)
    if pairs := merged_pairs(time, signals):
        time, signals = pairs
        said.append(notice("time.peak_detect"))
    if reading.resample:
        rate, signals = resampled(path, time, signals, said)
    else:
        rate = _beside_header(even_rate(path, time), coarseness(time), stated, said)
    return rate, signals, [round(join * rate) for join in joins]


def _beside_header(rate: float, tick: float, stated: HeaderRate, said: list[Notice]) -> float:
    """The time column's rate, or the header's if that agrees with a coarse clock."""
    interval, doubt = stated
    if interval and math.isclose(rate * interval, 1, rel_tol=0.02):
        return 1 / interval if tick else rate
    if interval and not doubt:
        said.append(notice("time.header_differs", stated=1 / interval, rate=rate))
    if tick * rate > 2.5:
        said.append(notice("time.coarse", tick=tick, rate=rate))
    return rate


def _without_unit(column: Column) -> tuple[str, str]:
    name, _, suffix = column.name.rpartition("_")
    if name and hertz_in(suffix):
        return name, suffix
    return (column.name, column.unit) if column.unit else split_label(column.name)


def _by_name(columns: list[Column], wish: str) -> Column | None:
    for column in sorted(columns, key=lambda column: column.name != wish):
        names = column.name.casefold(), _without_unit(column)[0].casefold()
        if wish.strip().casefold() in names or split_label(wish)[0].casefold() in names:
            return column
    return None


def _named(path: Path, columns: list[Column], wish: str) -> Column:
    if found := _by_name(columns, wish):
        return found
    listed = ", ".join(quoted(column.name) for column in columns[:30] if column.name)
    problem = tr("--rate {wish!q} is no rate, and {path} has nothing of that name.", wish=wish, path=path)
    remedy = (
        tr("Give a rate such as 5 kHz, or one of: {names}.", names=listed)
        if listed
        else tr("Give a rate such as 5 kHz.")
    )
    raise InputError(joined([problem, remedy]))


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
