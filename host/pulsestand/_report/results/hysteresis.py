"""The hysteresis of a sweep that goes up and down: the gap between its two curves of frequency over RV's duty."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pulsesim.wording import Text, joined, tr

from ..comparison import Comparison, by_series


class Loop(NamedTuple):
    """Of one series, at the target with the widest gap. A gap is positive if the way down gives more."""

    series: str
    target: str
    frequency: float  # Hz more, at the same duty
    duty: float  # less, for the same frequency
    share: float  # of the span of the series' frequencies
    uncertainty: float  # of that share: the random part, as the instruments' errors are the same both ways
    up: list[tuple[float, float]]  # the duty and the frequency of each point
    down: list[tuple[float, float]]

    def facts(self) -> dict[str, Any]:
        return {
            "series": self.series,
            "target": self.target,
            "frequency_hz": self.frequency,
            "duty_percent": 100 * self.duty,
            "span_percent": 100 * self.share,
            "span_uncertainty_percent": 100 * self.uncertainty,
        }

    def in_words(self) -> Text:
        gap = tr(
            "{share:z.1f} ± {uncertainty:.1f} % of the frequency's span, at {target}. That is {frequency:z.2f} Hz at "
            "the same duty, or {duty:z.2f} % of duty at the same frequency.",
            share=100 * self.share,
            uncertainty=math.ceil(1000 * self.uncertainty) / 10,
            target=self.target,
            frequency=self.frequency,
            duty=100 * self.duty,
        )
        title = tr("Hysteresis of {series}", series=self.series) if self.series else tr("Hysteresis")
        return joined([title, gap], ": ")


def hysteresis_of(pairs: list[Comparison]) -> list[Loop]:
    """For each series that reached a target from both sides, and two from below."""
    loops = (max(_gaps(group), key=lambda loop: abs(loop.share), default=None) for group in by_series(pairs))
    return list(filter(None, loops))


def _gaps(pairs: list[Comparison]) -> Iterator[Loop]:
    measured = [(pair, pair.point.frequency) for pair in pairs if pair.point.reached and pair.point.frequency]
    rising = {pair.target: (pair, found) for pair, found in measured if not pair.descending}
    falling = [(pair, found) for pair, found in measured if pair.descending]
    up, down = (
        sorted((pair.point.duty, found.mean) for pair, found in way) for way in (rising.values(), falling)
    )
    if len({duty for duty, _ in up}) < max(len(up), 2):
        return
    duties, frequencies = np.array(up).T
    slopes, span = np.gradient(frequencies, duties), float(np.ptp(frequencies))
    for pair, later in falling:
        if pair.target not in rising:
            continue
        twin, first = rising[pair.target]
        if (slope := float(np.interp(twin.point.duty, duties, slopes))) <= 0:
            continue
        gap = later.mean - first.mean + slope * (twin.point.duty - pair.point.duty)
        # The flow by RV's curve scatters as the duty does.
        scatter = [
            part
            for point, found in ((twin.point, first), (pair.point, later))
            for part in (found.random, found.mean * point.flow.random / (point.flow.mean or math.inf))
        ]
        yield Loop(
            pair.series.name,
            joined([pair.target]),
            gap,
            gap / slope,
            gap / span,
            math.hypot(*scatter) / span,
            up,
            down,
        )
