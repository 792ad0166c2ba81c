"""The geometry of `chip`, for a measured motion over measured turns, neither of which repeats exactly.

The cutter is taken to move along the feed, and its outward stroke to lead into the work.
"""

import math
from dataclasses import dataclass

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import Text, joined, tr

from ..._basics.samples import Trace
from ..._basics.waveforms import Signal
from ..signals.cycles import Cycle
from ..signals.estimate import Estimate
from ..signals.smoothing import smoothed
from .rotation import Rotation

_FEWEST_CYCLES = 3
_SHOWN_TURNS = 5
_STEADY = 0.05  # by which the chip's mean thickness may miss the feed, once the cut is established


@dataclass(frozen=True, eq=False)
class MeasuredChip:
    """Lengths are in m. Without a feed, the paths are drawn at one that is assumed."""

    retreats: Floats  # in each cycle, the most that the cutter was behind its place of one turn before
    doubt: float  # of a retreat
    feed: float | None
    air_share: float | None
    drawn_feed: float
    paths: Floats  # along the feed; a row for each of the last turns
    surface: Floats  # that the last of them met

    @property
    def largest_feed(self) -> Estimate:
        """That breaks the chip in every cycle. Zero if noise alone could give it."""
        least = float(self.retreats.min())
        return Estimate(least if least > 2 * self.doubt else 0.0, 0.0, 1, 0.0, self.doubt)

    @property
    def breaks(self) -> bool | None:
        """In every cycle. None without a feed, and where the measurement cannot tell."""
        if self.feed is None or abs(self.retreats.min() - self.feed) <= self.doubt:
            return None
        return bool(self.retreats.min() > self.feed)

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        limit = tr("No feed breaks the chip in every cycle.")
        if largest := self.largest_feed.mean:
            limit = tr(
                "The largest feed that breaks the chip in every cycle is {feed:.2f} ± {doubt:.2f} mm a turn.",
                feed=largest * 1e3,
                doubt=math.ceil(self.doubt * 1e5) / 100,
            )
        return limit if self.feed is None else joined([self._verdict(self.feed), limit])

    def _verdict(self, feed: float) -> Text:
        shown, total = feed * 1e3, len(self.retreats)
        if self.breaks is None:
            return tr(
                "At a feed of {feed:g} mm a turn, the measurement cannot tell whether the chip would have broken "
                "in every cycle.",
                feed=shown,
            )
        if self.breaks and self.air_share is not None:
            return tr(
                "At a feed of {feed:g} mm a turn, the chip would have broken in each of {total} cycles, "
                "with {air:.0f} % of the time in the air.",
                feed=shown,
                total=total,
                air=self.air_share * 100,
            )
        if self.breaks:
            return tr(
                "At a feed of {feed:g} mm a turn, the chip would have broken in each of {total} cycles.",
                feed=shown,
                total=total,
            )
        if broken := int((self.retreats - self.doubt > feed).sum()):
            return tr(
                "At a feed of {feed:g} mm a turn, the chip would have broken in only {broken} of {total} cycles.",
                feed=shown,
                broken=broken,
                total=total,
            )
        if self.retreats.max() + self.doubt >= feed:
            return tr("At a feed of {feed:g} mm a turn, the chip would not have broken reliably.", feed=shown)
        return tr("At a feed of {feed:g} mm a turn, the chip would not have broken.", feed=shown)


def measured_chip(
    trace: Trace, rate: float, cycles: list[Cycle], rotation: Rotation, feed: float | None, gain_error: float
) -> MeasuredChip | None:
    """From the longest segment without a lost sample or turn. None if that is too short."""
    samples = np.rint(trace.time * rate)
    first, last = _longest_segment(samples, rotation)
    start, end = rotation.angle(np.array([first, last]))
    turn_later = float(rotation.time(np.array(start + 1)))
    cycles = [cycle for cycle in cycles if turn_later <= cycle.start and cycle.end <= last]
    if len(cycles) < _FEWEST_CYCLES or end - start < 2:
        return None
    part = slice(*np.searchsorted(samples, (first, last + 1)))
    samples, raw, period = samples[part], trace.displacement[part], cycles[0].period
    position = smoothed(raw, period, rate)

    def at(angles: Floats) -> Floats:
        return np.interp(rotation.time(angles), samples, position)

    behind = at(rotation.angle(samples) - 1) - position
    bounds = np.searchsorted(samples, [(cycle.start, cycle.end + 1) for cycle in cycles])
    retreats = np.array([behind[low:high].max() for low, high in bounds])
    doubt = math.hypot(_blur(raw, position, period, rate), gain_error * max(retreats.min(), 0))

    drawn = feed or max(float(retreats.min()) / 2, float(np.ptp(position)) / 20)
    turns, steps = int(end - start), math.ceil((last - first) / (end - start))
    angles = np.arange(turns)[:, np.newaxis] + np.arange(steps) / steps
    paths = drawn * angles + at(end - turns + angles)
    surfaces = np.maximum.accumulate(paths, axis=0)[:-1]
    # Whole cycles, and none from the first turns, which meet a face that earlier ones would have cut.
    edges = rotation.angle(np.array([cycle.end for cycle in cycles])) - (end - turns)
    edges = edges[edges >= min(1 + np.ptp(position) // drawn, turns // 2)]
    thickness = (paths[1:] - surfaces)[
        (angles[1:] >= edges.min(initial=turns)) & (angles[1:] < edges.max(initial=0))
    ]
    steady = feed and len(thickness) and abs(np.maximum(thickness, 0).mean() / drawn - 1) < _STEADY
    air_share = float((thickness <= 0).mean()) if steady else None
    return MeasuredChip(
        retreats, doubt, feed, air_share, drawn, paths[-_SHOWN_TURNS:].copy(), surfaces[-1].copy()
    )


def _longest_segment(samples: Floats, rotation: Rotation) -> tuple[float, float]:
    breaks = np.flatnonzero(np.diff(samples) > 1)
    pieces = zip(samples[np.append(0, breaks + 1)], samples[np.append(breaks, -1)], strict=True)
    both = [(max(a, c), min(b, d)) for a, b in pieces for c, d in rotation.segments]
    return max(both, key=lambda segment: segment[1] - segment[0])


def _blur(raw: Signal, position: Signal, period: float, rate: float) -> float:
    """What noise adds to the peak of a difference of two positions, and what falls between two samples."""
    noise = 1.48 * float(np.median(abs(np.diff(raw, 2)))) / math.sqrt(6)
    passed = float(np.linalg.norm(smoothed(np.pad([1.0], round(period)), period, rate)))
    corner = float(np.quantile(abs(np.diff(position, 2)), max(1 - 1 / period, 0)))
    return 3 * math.sqrt(2) * noise * passed + corner / 4
