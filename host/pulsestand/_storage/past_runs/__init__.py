"""`runs`: finds the runs under a folder again.

It must list a thousand in seconds, so it analyses nothing and loads no model. A verdict needs the analysis, and is
taken from the run's report.
"""

import datetime
import re
from pathlib import Path

from pulsesim.wording import joined, tr

from ..._basics.arguments import plain_arguments
from ..._basics.errors import InputError
from ..._basics.language import localized
from ..._inputs.toml import FilePath
from .entries import PastRun, describe_all
from .walking import places_under

__all__ = ["PastRun", "runs"]

_DATE = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T_ ](\d\d?):?(\d\d))?)?)?", re.ASCII)
_DAY_FIRST = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})", re.ASCII)

Date = str | datetime.date


@plain_arguments
def runs(
    folder: FilePath | None = None, *, text: str = "", since: Date | None = None, until: Date | None = None
) -> list[PastRun]:
    """The runs under `folder` at any depth, newest first, with its tunings and its reports that lack a recording.

    Without a `folder` it searches "runs", or the current folder if there is none of that name.
    Each word of `text` must stand in a run's name, kind, title, drive, serial number, notes or result.
    `since` and `until` are dates, such as "2027-01-31" or "2027-01", and both count as inside.
    """
    first, last = _parsed(since, "--since"), _parsed(until, "--until")
    if first[: len(last)] > last[: len(first)]:
        raise InputError(
            tr("{since} is after {until}. Swap --since and --until.", since=str(since), until=str(until))
        )
    words = str(text).casefold().split()
    top = Path(folder or ("runs" if Path("runs").is_dir() else "."))
    found = [
        run
        for run, searched in describe_all(top, places_under(top))
        for when in [run.when.timetuple()[:5]]  # by the clock of the place where it was made
        if when[: len(first)] >= first
        and when[: len(last)] <= last
        and all(word in searched or word in _as_shown(run) for word in words)
    ]
    return sorted(found, key=lambda run: (run.when, len(run.name), run.name), reverse=True)


def _as_shown(run: PastRun) -> str:
    return localized(joined([run.title, run.drive, run.result])).casefold()


def _parsed(given: Date | None, name: str) -> tuple[int, ...]:
    """The year, the month, the day, the hour and the minute, as far as they are given."""
    if given is None:
        return ()
    if isinstance(given, datetime.date):
        return tuple(given.timetuple()[: 5 if isinstance(given, datetime.datetime) else 3])
    text = str(given).strip()
    if text.lower() in (near := ("today", "yesterday")):
        return _parsed(datetime.date.today() - datetime.timedelta(near.index(text.lower())), name)
    match = _DATE.fullmatch(_DAY_FIRST.sub(r"\3-\2-\1", text[:40]))
    parts = tuple(int(part) for part in match.groups() if part) if match else (0,)
    year, month, day, hour, minute = parts + (1, 1, 1, 0, 0)[len(parts) :]
    try:
        datetime.datetime(year, month, day, hour, minute)
    except ValueError:
        raise InputError(
            tr(
                "{name} is {given!q}, which is no date. Write 2027-01-31, 31.01.2027, 2027-01 or today.",
                name=name,
                given=given,
            )
        ) from None
    return parts
