"""Clock times and dates in cells."""

import contextlib
import datetime
import functools
import re

_DATE = r"\d{1,4}[./-](?:\d\d?|[a-z]{3})[./-]\d{2,4}|\d\d? [a-z]{3,9} \d{4}|[a-z]{3,9} \d\d?,? \d{4}"
_CLOCK = re.compile(
    rf"\[?(?:(?P<date>{_DATE})[ T_,-]{{0,3}}|(?P<days>\d{{1,4}}) days?,? )?"
    r"(?:(?P<sign>-)?(?P<first>\d{1,4}):(?P<second>\d\d?)(?::(?P<third>\d\d?))?(?:(?P<mark>[.,:])(?P<part>\d{1,20}))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt)?(?:(?P<zone>[+-]\d\d):?(?:\d\d)?)?)?\]?",
    re.IGNORECASE | re.ASCII,
)
_ORDERS = (
    "Y m d",
    "d m Y",
    "m d Y",
    "d m y",
    "m d y",
    "y m d",
    "d b Y",
    "d b y",
    "d B Y",
    "b d Y",
    "B d Y",
    "Y b d",
)


def date_of(cell: str) -> str:
    """The date in the cell as it is written, or an empty text."""
    match = _CLOCK.fullmatch(cell)
    return (match and match["date"]) or ""


def clock_seconds(cell: str, origin: str = "") -> float | None:
    """Seconds from midnight of the date `origin`, or None if the cell is no time.

    Two fields are minutes and seconds, unless a date or AM or PM goes with them.
    """
    match = _CLOCK.fullmatch(cell)
    if not match or not (match["first"] or match["date"]):
        return None
    date, days, sign, first, second, third, mark, part, half, zone = match.groups()
    day = _days_between(origin or date, date) if date else int(days or 0)
    if day is None:
        return None
    if third or date or half:
        hours, minutes, seconds = int(first or 0), int(second or 0), int(third or 0)
    else:
        hours, minutes, seconds = 0, int(first), int(second)
    if half:
        hours = hours % 12 + 12 * (half.lower() == "pm")
    # After a colon, 5 is a count of milliseconds.
    fraction = float("0." + (part.zfill(3) if mark == ":" else part)) if part else 0
    time = 3600 * (hours - int(zone or 0)) + 60 * minutes + seconds + fraction
    return 86400 * day + (-time if sign else time)


@functools.lru_cache(1024)
def _days_between(origin: str, date: str) -> int | None:
    """03/04 may be in March or in April. A recording's dates lie close together, so the nearer reading holds."""
    spans = []
    for order in _ORDERS:
        pattern = " ".join(f"%{field}" for field in order.split())
        with contextlib.suppress(ValueError):
            start, end = (
                datetime.datetime.strptime(re.sub(r"\W+", " ", text), pattern) for text in (origin, date)
            )
            spans.append((end - start).days)
    return min(spans, key=abs, default=None)
