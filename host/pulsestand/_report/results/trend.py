"""What a long run did over time: its trends, with their drifts and steps in words."""

import math
from typing import Any, NamedTuple

from pulsesim.wording import figures, tr, unit_symbol

from ..._analysis.endurance.changes import Change, Changes, changes_in
from ..._analysis.endurance.slices import FIGURES, FREQUENCY
from ..._analysis.endurance.trend import Trend
from ..._basics.notices import Notice, notice
from ..._basics.units import duration
from ..._storage.recording.replay import Findings
from ..columns import rounded

_SHORTEST_LOG, _SHORTEST_OTHER = 10.0, 100.0  # s; a short sweep's points say all there is
_ROWS = 20, 100  # in the JSON: one a second, within these
_MOST_NAMED = 12


class Course(NamedTuple):
    """Of one log, or of a whole run without logs. That has no `point` or `changes`, as its setting changes."""

    trend: Trend
    point: int | None = None
    changes: Changes | None = None
    place: str = ""  # of a log among several points

    def rows(self) -> list[dict[str, Any]]:
        """For the JSON."""
        times, means = self.trend.evenly(min(max(int(self.trend.seconds), _ROWS[0]), _ROWS[1]))
        means[means[:, FREQUENCY] == 0, FREQUENCY] = math.nan
        return [
            {"time_s": round(time, 9), **self._point()}
            | rounded(
                {f.key: None if math.isnan(v) else v / f.size for f, v in zip(FIGURES, row, strict=True)}
            )
            for time, row in zip(times.tolist(), means.tolist(), strict=True)
        ]

    def change_facts(self) -> list[dict[str, Any]]:
        """For the JSON. `before` and `after` are in the unit that `figure` names."""
        return [
            {**self._point(), "figure": figure.key, "kind": "step" if is_step else "drift"}
            | rounded(
                {"start_s": start, "end_s": end, "before": before / figure.size, "after": after / figure.size}
            )
            for figure, is_step, start, end, before, after in (self.changes.found if self.changes else ())
        ]

    def said(self) -> list[Notice]:
        """Its changes, or that it has none."""
        if not self.changes:
            return []
        found = self.changes.found
        largest = sorted(found, key=self._size, reverse=True)[:_MOST_NAMED]
        said = [_in_words(change) for change in found if change in largest]
        if found[_MOST_NAMED:]:
            said.append(notice("trend.more", count=len(found) - _MOST_NAMED))
        return said or [notice("trend.steady", length=duration(self.trend.seconds))]

    def reach(self) -> Notice | None:
        """What `said` could have found."""
        if not (self.changes and self.changes.least):
            return None
        least = [
            tr("{change} in the {figure}", change=figures(f"{size / f.size:.2g} {f.unit}"), figure=f.label)
            for f, size in self.changes.least.items()
        ]
        return notice("trend.least", least=least)

    def _point(self) -> dict[str, Any]:
        return {"point": None if self.point is None else self.point + 1}

    def _size(self, change: Change) -> float:
        assert self.changes
        return abs(change.after - change.before) / self.changes.least[change.figure]


def courses_of(findings: Findings) -> list[Course]:
    """Those that are long enough."""
    header, courses = findings.header, []
    for number, log in sorted(findings.logs.items()):
        log.end()
        if log.trend.seconds >= _SHORTEST_LOG:
            named = tr("Point {number}, {target}.", number=number + 1, target=header.targets[number])
            place = named + " " if header.points[1:] else ""
            courses.append(
                Course(log.trend, number, changes_in(log.trend, header.targets[number].regulated), place)
            )
    findings.timeline.end()
    return (
        [Course(findings.timeline.trend)] if findings.timeline.trend.seconds >= _SHORTEST_OTHER else courses
    )


def _in_words(change: Change) -> Notice:
    figure = change.figure
    before, after = change.before / figure.size, change.after / figure.size
    decimals = min(
        max(1 - math.floor(math.log10(abs(after - before))), 1 + (abs(before) < 10)), 4
    )  # two digits of the change
    return notice(
        "trend.step" if change.is_step else "trend.drift",
        label=figure.label,
        unit=unit_symbol(figure.unit),
        before=figures(f"{before:.{decimals}f}"),
        after=figures(f"{after:.{decimals}f}"),
        start=duration(change.start),
        end=duration(change.end),
    )
