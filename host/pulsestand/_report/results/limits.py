"""Pass or fail, by a plan's limits."""

from collections.abc import Iterator
from typing import NamedTuple

from pulsesim.wording import Text, figures, joined, tr, trc, unit_symbol

from ..._analysis.point.point import TOLERANCE
from ..._analysis.signals.estimate import Estimate
from ..._basics import units
from ..._inputs.limits import COVERED, FIGURES, Limit
from ..._inputs.plan import Plan
from ..._inputs.readings import Reading, in_unit
from ..._storage.recording.replay import Verdict
from ..columns import COLUMNS, listed, target_of
from ..comparison import Comparison
from .hysteresis import hysteresis_of
from .names import NAMES

_COLUMN_OF = {COVERED: "frequency", "opening_pressure": "pressure_max"}
_MOST_NAMED = 5  # points in a finding


class _Value(NamedTuple):
    """A figure at one place, in its limit's unit."""

    place: str
    mean: float | None
    uncertainty: float = 0.0
    target: float | None = None  # if the board was to hold this very figure


def judge(pairs: list[Comparison], plan: Plan) -> Iterator[Verdict]:
    """Each limit, at the points that were reached. From format 2 on, the others fail a check of their own."""
    if plan.format >= 2 and pairs:
        missed = [_place(pair, plan) for pair in pairs if not pair.point.reached]
        finding = tr("Not reached: {places}.", places=_some(missed)) if missed else tr("All were reached.")
        yield Verdict(trc("check", "targets"), not missed, finding)
    for limit in plan.limits:
        series = None if limit.series is None else plan.series[limit.series]
        reached = [
            pair
            for pair in pairs
            if series in (None, pair.series) and limit.target in (None, pair.target)
            if pair.point.reached and (pair.point.frequency or (series and series.plain_turning))
        ]
        yield Verdict(limit_name(limit, plan), *_judged(limit, reached, plan))


def limit_name(limit: Limit, plan: Plan) -> str:
    """Its figure, and where it holds."""
    name = limit.figure if limit.of_reading else NAMES[limit.figure]
    if limit.target:
        name = tr("{figure} at {target}", figure=name, target=limit.target)
    return name if limit.series is None else joined([name, plan.series[limit.series].name], ", ")


def _judged(limit: Limit, pairs: list[Comparison], plan: Plan) -> tuple[bool, str]:
    if not pairs:
        return False, tr("No point was reached; {limit} is wanted.", limit=limit)
    if limit.figure == "hysteresis" and not limit.of_reading:
        loops = hysteresis_of(pairs)
        values = [_Value(loop.series, 100 * abs(loop.share), 100 * loop.uncertainty) for loop in loops]
        if not values:
            return False, tr(
                "It was not measured at any point, as none was reached on the way up and on the way down; "
                "{limit} is wanted.",
                limit=limit,
            )
    else:
        values = [_value(limit, pair, _place(pair, plan)) for pair in pairs]
    if lacking := [value.place for value in values if value.mean is None]:
        if limit.figure == "stroke" and not pairs[0].setup.displacement_sensor.present:
            return False, tr("There is no displacement sensor to measure it; {limit} is wanted.", limit=limit)
        fields = {"places": _some(lacking), "limit": limit}
        if limit.of_reading:
            return False, tr(
                "It was not measured in a unit of that kind at {places}; {limit} is wanted.", **fields
            )
        return False, tr("It was not measured at {places}; {limit} is wanted.", **fields)
    means = [value.mean for value in values if value.mean is not None]
    lowest, highest = min(means), max(means)
    unit = (
        limit.unit if limit.of_reading or limit.figure == "third" else unit_symbol(limit.unit)
    )  # the user's own
    found = joined(filter(None, (figures(f"{highest:.4g}"), unit)))
    found = tr("{lowest:.4g} to {highest}", lowest=lowest, highest=found) if means[1:] else found
    found = _with_source(found, limit, pairs)
    if limit.figure == COVERED and not limit.of_reading:
        low, high = limit.low or lowest, limit.high or highest
        covered = lowest <= low * (1 + TOLERANCE) and highest >= high * (1 - TOLERANCE)
        return covered, tr("{found}; it must cover {limit}.", found=found, limit=limit)
    if None in (limit.low, limit.high):
        finding = tr("{found}; it must be {limit}.", found=found, limit=limit)
    else:
        finding = tr("{found}; it must lie within {limit}.", found=found, limit=limit)
    margins = [(_margin(limit, value), value) for value in values]
    if (outside := [value.place for margin, value in margins if margin < 0]) and values[1:]:
        finding += " " + tr("That is missed at {places}.", places=_some(outside))
    if all(margin > -value.uncertainty for margin, value in margins) and (
        close := [value.place for margin, value in margins if abs(margin) < value.uncertainty]
    ):
        finding += " " + tr(
            "At {places} it is nearer to the limit than its uncertainty.", places=_some(close)
        )
    return not outside, finding


def _margin(limit: Limit, value: _Value) -> float:
    """Negative outside the limit. An end that is the point's own target allows what counts as reaching that."""
    assert value.mean is not None
    ends = [(end, side) for end, side in ((limit.low, 1), (limit.high, -1)) if end is not None]
    return min(
        side * (value.mean - end) + (TOLERANCE * end if end == value.target else 0) for end, side in ends
    )


def figure_at(pair: Comparison, figure: str, unit: str, of_reading: bool) -> tuple[float | None, float]:
    """What a limit on it would judge, and its uncertainty or 0, in that unit."""
    value = _value(Limit(figure, unit, None, None, of_reading), pair, "")
    return value.mean, value.uncertainty


def predicted_at(pair: Comparison, figure: str) -> float | None:
    """The model's value of one of the `FIGURES`, in its unit. None if the model has no such figure."""
    column = COLUMNS.get(f"model_{_COLUMN_OF.get(figure, figure)}")
    return column.values(pair)[0] if column else None


def _value(limit: Limit, pair: Comparison, place: str) -> _Value:
    point = pair.point
    if limit.of_reading:
        reading = point.readings.get(limit.figure)
        return _Value(place, in_unit(reading, limit.unit) if reading else None)
    # The waveforms do not see a leak, so the flow that was supplied is judged, and not the compared one.
    metered = point.meter_flow if limit.figure == "flow" else None
    found = metered or COLUMNS[_COLUMN_OF.get(limit.figure, limit.figure)].value(pair)
    if found is None:
        return _Value(place, None)
    mean, uncertainty = (found.mean, found.uncertainty) if isinstance(found, Estimate) else (found, 0.0)
    unit = pair.setup.third_sensor.unit if limit.figure == "third" else FIGURES[limit.figure]
    size = units.size(FIGURES[limit.figure])
    middle, top = (in_unit(Reading(end / size, unit), limit.unit) for end in (mean, mean + uncertainty))
    if middle is None or top is None:
        return _Value(place, None)
    target = {"frequency": point.target_frequency, "per_turn": point.target_per_turn}.get(limit.figure)
    return _Value(place, float(f"{middle:.12g}"), top - middle, target)


def _with_source(found: Text, limit: Limit, pairs: list[Comparison]) -> Text:
    if limit.figure != "flow" or limit.of_reading:
        return found
    if all(pair.point.meter_flow for pair in pairs):
        return tr("{flow} by the flow meter", flow=found)
    return tr("{flow} by RV's curve", flow=found)


def _place(pair: Comparison, plan: Plan) -> str:
    return target_of(pair) + f" ({pair.series.name})" if plan.series[1:] else target_of(pair)


def _some(places: list[str]) -> Text:
    places = list(dict.fromkeys(places))
    first, more = listed(places[:_MOST_NAMED]), len(places) - _MOST_NAMED
    return tr("{places} and {more} more", places=first, more=more) if more > 0 else first
