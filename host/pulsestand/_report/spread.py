"""A batch of drives: how each figure spreads over them, at each point that several have reached."""

from collections.abc import Sequence
from datetime import datetime
from statistics import fmean, stdev
from typing import Any

from pulsesim.wording import figures, joined, tr, trc

from .columns import COLUMNS, rounded, to_digit_of
from .comparison import FIGURES, with_unit
from .run import Run, details_of

SPREAD_HEADER = [
    trc("quantity", "figure"),
    tr("target"),
    trc("count", "drives"),
    trc("value", "mean"),
    tr("std. deviation"),
    trc("value", "lowest"),
    trc("value", "highest"),
    tr("series"),
]

_COLUMNS = [
    COLUMNS["flow"]._replace(label=tr("Flow by RV's curve")),
    COLUMNS["meter_flow"]._replace(label=tr("Flow by the meter")),
    *(COLUMNS[figure.name] for figure in FIGURES),
]


def latest_of_each(runs: Sequence[Run]) -> list[Run]:
    """A drive that was tested again counts once, by its last run. A run without a serial is a drive of its own."""
    in_order = sorted(runs, key=_started)
    latest = {run.serial or place: run for place, run in enumerate(in_order)}
    return [run for run in runs if run in latest.values()]


def _started(run: Run) -> float:
    connections = details_of(run).findings.connections
    return datetime.fromisoformat(connections[0].started).timestamp() if connections else 0.0


def spread_of(runs: Sequence[Run]) -> list[dict[str, Any]]:
    """A row for each figure of each point. Empty unless a run has a serial number."""
    if not any(run.serial for run in runs):
        return []
    found: dict[tuple[str, str, str, str, str], dict[str, float]] = {}
    for run in latest_of_each(runs):
        for pair in details_of(run).pairs:
            point, own = pair.point, pair.target.kind if pair.target else ""
            # What the point was to hold says nothing of the drive.
            columns = [column for column in _COLUMNS if column.name != own and column.applies(pair)]
            values = {(column.label, column.unit): column.values(pair)[0] for column in columns}
            values |= {(name, reading.unit): reading.value for name, reading in point.readings.items()}
            place = pair.series.name, joined([pair.target]), "down" if pair.descending else "up"
            for figure, value in values.items():
                if point.reached and value is not None:
                    found.setdefault((*place, *figure), {})[run.serial or details_of(run).name] = value
    order = [key[3:] for key in found]
    return [
        rounded(
            dict(zip(("series", "target", "direction", "figure", "unit"), key, strict=True))
            | _statistics(values)
        )
        for key, values in sorted(found.items(), key=lambda entry: order.index(entry[0][3:]))
        if len(values) > 1
    ]


def _statistics(values: dict[str, float]) -> dict[str, Any]:
    lowest, highest = (extreme(values, key=values.__getitem__) for extreme in (min, max))
    return {
        "count": len(values),
        "mean": fmean(values.values()),
        "std": stdev(values.values()),
        "lowest": values[lowest],
        "lowest_serial": lowest,
        "highest": values[highest],
        "highest_serial": highest,
    }


def spread_cells(row: dict[str, Any]) -> list[str]:
    """Under `SPREAD_HEADER`."""
    return [
        with_unit(row["figure"], row["unit"]),
        row["target"] + (" ↓" if row["direction"] == "down" else ""),
        str(row["count"]),
        to_digit_of(row["mean"], row["std"], 4),
        figures(f"{row['std']:#.2g}"),
        *(
            to_digit_of(row[end], row["std"], 4) + f" ({row[f'{end}_serial']})"
            for end in ("lowest", "highest")
        ),
        row["series"],
    ]
