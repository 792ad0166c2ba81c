"""Which columns are time, and in what unit."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from ...._basics.errors import InputError
from ...._basics.notices import Notice, notice
from .label_units import known_unit, seconds_in, seconds_in_time
from .labels import is_time_name, mentions_days, mentions_time

_DAY = 86400.0
_WORDS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds", _DAY: "days"}
_OF_DAY = re.compile(r"of[ _](the[ _])?day|час[ _]доби|время[ _]суток", re.IGNORECASE)
_SAMPLE = 100_000  # rows that tell what a column is
_FEWEST_MOVES = 10  # to judge a pace that jitters
_JITTER = 3.01  # times the usual pace, either way
_AT_PACE = 0.9  # of the rows; the others are gaps and restarts
_MOST_RESTARTS = 0.05  # of the rows


class Column(NamedTuple):
    """One column of a table, before it is known to be a time or a signal."""

    name: str
    unit: str  # as the file spells it, or ""
    values: NDArray[Any]  # numbers, datetime64 or timedelta64


def given_unit(time_unit: str | None) -> float | None:
    """The seconds in the user's --time-unit."""
    if time_unit is None:
        return None
    if size := seconds_in_time(time_unit):
        return size
    raise InputError(
        tr(
            "--time-unit {time_unit!q} is not a unit of time. Give s, ms, us, ns, min, h or day.",
            time_unit=time_unit,
        )
    )


def is_clock(column: Column) -> bool:
    """Whether it holds dates or clock times, and not numbers."""
    return column.values.dtype.kind in "mM"


def is_time(column: Column) -> bool:
    """Whether its type, its unit or its name makes it a time. A doubtful name needs values that rise."""
    name, unit, values = column
    if name == "T" and not unit and not is_clock(column):  # or a temperature
        return rises(values)
    if is_clock(column) or seconds_in(unit) or (is_time_name(name) and not known_unit(unit)):
        return True
    if name in ("t", "T") and unit != "c" and known_unit(unit):  # a temperature may rise too
        return False
    named = is_time_name(name) or (mentions_time(name) and (seconds_in_time(unit) or not known_unit(unit)))
    return bool(named) and (rises(values) or keeps_pace(values))


def rises(values: NDArray[Any]) -> bool:
    """Whether the values change, and next to never fall."""
    steps = _steps(values)
    return bool(steps.any() and (steps >= 0).mean() > 0.99)


def moves(column: Column) -> bool:
    """Whether a time advances often enough to give a rate."""
    values = clock_time(column.values) if is_clock(column) else column.values
    return int((abs(np.diff(values)) > 0).sum()) >= 2 or len(values) == 2


def keeps_pace(values: NDArray[Any]) -> bool:
    """Whether it moves in steady steps, as a clock does.

    It may jitter, leave gaps, repeat its values, start again, or run backwards throughout.
    """
    steps = _steps(values)
    moved = np.flatnonzero(steps)
    if len(moved) < _FEWEST_MOVES:
        return False
    pace = steps[moved] * np.sign(np.median(steps[moved]))
    back = pace < 0
    # A clock starts again in one leap, and a signal falls over several rows.
    if back.mean() > _MOST_RESTARTS or (back[1:] & back[:-1]).sum() > back.sum() / 4:
        return False
    rows = np.diff(moved, prepend=-1)
    pace /= rows
    usual = np.median(pace)
    steady = (pace > usual / _JITTER) & (pace < usual * _JITTER)
    resting = max(len(steps) - 1 - moved[-1] - rows.max(), 0)  # for longer than any tick before
    return bool(rows[steady].sum() > _AT_PACE * (rows.sum() + resting))


def agrees_with(values: NDArray[Any], interval: float) -> bool:
    """Whether its steps are that many seconds, in one of the units that times have."""
    return _likeliest_unit(values, interval)[1]


def counts_rows(values: NDArray[Any]) -> bool:
    """Whether each value is one more than the last."""
    return bool((_steps(values) == 1).all())


def finest(times: list[Column]) -> Column:
    """Of several, the first that rises at the most rows. One whose unit is known comes before the others."""

    def merit(column: Column) -> tuple[bool, bool, bool, float]:
        values = clock_time(column.values[:_SAMPLE]) if is_clock(column) else column.values
        moving = float((_steps(values) > 0).sum() / len(values[:_SAMPLE]))
        known = is_clock(column) or bool(seconds_in_time(column.unit))
        return rises(values), moving > 0.9, known, round(moving, 1)

    return max(times, key=merit) if len(times) > 1 else times[0]


def clock_time(values: NDArray[Any]) -> Floats:
    """Seconds from the first time, past midnight or the full hour."""
    known = ~np.isnat(values)
    time: Floats = (values - values[np.argmax(known)]) / np.timedelta64(1, "s")
    steps = np.diff(time[known])
    for turn in (_DAY, _DAY / 2, 3600.0):
        if (turned := (steps < -0.98 * turn) & (steps >= -turn)).any():
            time[np.flatnonzero(known)[1:]] += turn * np.cumsum(turned)
    return time


def with_milliseconds(clock: Column, column: Column) -> Column | None:
    """A clock in whole seconds, joined with the next column if that holds its milliseconds."""
    if not is_clock(clock) or is_clock(column):
        return None
    time, parts = clock_time(clock.values), column.values
    if (time % 1).any() or not time.any() or not ((parts >= 0) & (parts < 1000) & (parts % 1 == 0)).all():
        return None
    joined = time + parts / 1000
    return Column(clock.name, "s", joined) if parts.max() > 499 and keeps_pace(joined) else None


def in_seconds(column: Column, time_unit: str | None, interval: float | None, notes: list[Notice]) -> Floats:
    """What has to be assumed goes into `notes`."""
    name, unit, values = column
    if is_clock(column):
        if time_unit:
            notes.append(notice("time.clock"))
        return clock_time(values)
    own, given = seconds_in_time(unit), given_unit(time_unit)
    if own and given and own != given:
        notes.append(notice("time.other_unit", unit=unit, given=time_unit))
    time = np.require(values, float, "W")
    size = given or own
    # A "time of day" that goes on past 1 is in a smaller unit.
    if not (size or unit) and mentions_days(name) and not (_OF_DAY.search(name) and np.nanmin(time) > 1):
        size = _DAY
    if size is None:
        size, sure = _likeliest_unit(time, interval)
        if not sure:
            which = notice("time.named_column", name=name) if name else notice("time.column")
            said = {"column": which, "unit": unit, "assumed": notice(f"time.{_WORDS[size]}")}
            remedy = notice("time.give_unit", example="ms" if size == 1 else "s")
            notes.append(notice("time.unknown_unit" if unit else "time.no_unit", **said) + remedy)
    if size == _DAY:
        time = time - time[np.argmax(np.isfinite(time))]
    return time if size == 1 else time * size


def _likeliest_unit(time: Floats, interval: float | None) -> tuple[float, bool]:
    """In seconds, and whether the header bears it out."""
    steps = _steps(time)
    steps = steps if (steps > 0).sum() >= (steps < 0).sum() else -steps
    steps = steps[steps >= 0]  # without its restarts
    if not steps.any() or (step := float(steps.mean())) <= 0:
        return 1.0, False
    for size in _WORDS:
        if interval and any(math.isclose(s * size, interval, rel_tol=0.05) for s in (step, np.median(steps))):
            return size, True
    start = float(np.nanmin(time))
    for size in (1e-3, 1e-6, 1e-9):
        if 1e9 < start * size < 4e9 and step * size > 1e-7 and start > 1e12:  # counted from 1970
            return size, False
    dated = 20_000 < start < 80_000
    rounder_in_days = step < 1e-3 and not _is_round(step) and _is_round(step * _DAY)
    if (dated and (step < 5e-7 or rounder_in_days)) or (0 <= start < 1 and step < 2e-5 and _is_a_days(step)):
        return _DAY, False
    if (
        start < 1e9
        and not (steps % 1).any()
        and np.median(steps) >= 1
        and (steps != np.median(steps)).mean() > 0.02
    ):
        return (1e-3 if np.median(steps) < 500 else 1e-6), False  # a logger's counter
    return 1.0, False


def _is_round(step: float) -> bool:
    return any(math.isclose(value, float(f"{value:.1e}"), rel_tol=1e-3) for value in (step, 1 / step))


def _is_a_days(step: float) -> bool:
    """Whether it is 1, 2 or 5 times a power of ten of seconds, when taken for days."""
    return any(abs(math.remainder(math.log10(step * _DAY / digit), 1)) < 2e-4 for digit in (1, 2, 5))


def _steps(values: NDArray[Any]) -> Floats:
    start = values[:_SAMPLE].astype(float)
    steps: Floats = np.diff(start[np.isfinite(start)])
    return steps
