"""What a run's comparison with the model can tell, and what would let it tell more."""

from collections.abc import Sequence

from pulsesim.config.gap_range import range_for

from ..._analysis.point.point import evidence_of
from ..._basics.notices import Notice, notice
from ..comparison import FREQUENCY, STROKE, UNDECIDED_ABOVE, VERDICTS, Comparison, Figure
from .names import NAMES

_MM = 1e-3
_LEAST_USED = 0.1  # of the displacement sensor's range
_WORTH_BUYING = 0.5  # of the present range
_FOR_THE_FLOW = {
    "nominal": "tune",
    "waveform": "add_meter",
    "calibrated": "finer_flows",
    "meter": "finer_meter",
}


def _figures(pairs: Sequence[Comparison]) -> tuple[Figure, ...]:
    return (
        (FREQUENCY, STROKE) if any(pair.setup.displacement_sensor.present for pair in pairs) else (FREQUENCY,)
    )


def verdict_counts(pairs: Sequence[Comparison]) -> dict[str, dict[str, int]]:
    """For the frequency and the stroke: how many points have each verdict."""
    pairs = [pair for pair in pairs if not pair.series.plain_turning]
    given = {figure.name: [figure.verdict(pair) for pair in pairs] for figure in (FREQUENCY, STROKE)}
    return {name: {verdict: found.count(verdict) for verdict in VERDICTS} for name, found in given.items()}


def verdict_notices(pairs: Sequence[Comparison]) -> list[Notice]:
    """The counts, and the uncertainty to reduce first. Nothing without points."""
    if all(pair.series.plain_turning for pair in pairs):
        return []
    counts, figures = verdict_counts(pairs), _figures(pairs)
    said = [notice("verdict.counts", figure=figure.label, **counts[figure.name]) for figure in figures]
    if any(counts[figure.name]["undecided"] for figure in figures):
        said.append(notice("verdict.undecided", percent=UNDECIDED_ABOVE * 100))
    return [*said, *filter(None, [reduce_first(pairs)])]


def reduce_first(pairs: Sequence[Comparison]) -> Notice | None:
    """The largest part of any uncertainty, and its remedy. A point that it leaves undecided comes first."""
    parts = [
        ((figure.verdict(pair) == "undecided", share), part, figure, pair)
        for pair in pairs
        for figure in _figures(pairs)
        for part, share in figure.uncertainties(pair).items()
    ]
    if not parts:
        return None
    (_, share), part, figure, pair = max(parts, key=lambda entry: entry[0])
    named = notice(
        "verdict.first", part=notice(f"verdict.{part}"), percent=_two_digits(share), figure=NAMES[figure.name]
    )
    return named + _remedy(part, figure, pair)


def _two_digits(share: float) -> float:
    return float(f"{share * 100:.2g}")


def _remedy(part: str, figure: Figure, pair: Comparison) -> Notice:
    point = pair.point
    if part == "flow":
        from_tune = point.flow_source == "calibrated" and evidence_of(point).curve == "table"
        return notice(f"verdict.{_FOR_THE_FLOW['waveform' if from_tune else point.flow_source]}")
    if part == "random":
        return notice("verdict.repeat")
    if part == "ripple":
        return notice("verdict.smoother")
    if figure is FREQUENCY or not point.stroke:
        return notice("verdict.clock")
    better = range_for(point.stroke.mean)
    if better < _WORTH_BUYING * pair.setup.displacement_sensor.span:
        return notice("verdict.other_range", better=better / _MM)
    return notice("verdict.calibrate")


def range_notices(pairs: Sequence[Comparison]) -> list[Notice]:
    """A warning if even a run's longest stroke is short for its displacement sensor."""
    stroke = max((pair.point.stroke.mean for pair in pairs if pair.point.stroke), default=0.0)
    if stroke <= 0 or stroke >= _LEAST_USED * (span := pairs[0].setup.displacement_sensor.span):
        return []
    sizes = {"stroke": stroke / _MM, "span": span / _MM, "better": range_for(stroke) / _MM}
    return [notice("run.short_stroke", percent=stroke / span * 100, **sizes)]
