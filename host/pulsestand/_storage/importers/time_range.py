"""A part of a file, by its times."""

import math
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from pulsesim.wording import tr

from ..._basics import units
from ..._basics.errors import InputError
from ..._basics.waveforms import Signals

_LATEST = 1e9  # s


@dataclass(frozen=True)
class TimeRange:
    """In seconds from the first sample. It takes the sample at `start`, and not the one at `end`."""

    start: float = 0.0
    end: float = math.inf

    @classmethod
    def parse(
        cls, start: float | str | None, end: float | str | None, names: tuple[str, str] = ("--from", "--to")
    ) -> "TimeRange":
        def seconds(given: float | str, name: str) -> float:
            return units.within(units.parse(given, "s", name, bare=True), 0, _LATEST, "s", name)

        first = 0.0 if start is None else seconds(start, names[0])
        last = math.inf if end is None or end == math.inf else seconds(end, names[1])
        if last <= first:
            raise InputError(
                tr(
                    "{end_option} ({end:g} s) must be later than {start_option} ({start:g} s).",
                    end_option=names[1],
                    end=last,
                    start_option=names[0],
                    start=first,
                )
            )
        return cls(first, last)

    def rows(self, rate: float) -> range:
        # A time that is a sample's own must not miss it by a rounding.
        first, end = (math.ceil(min(time * rate - 1e-3, sys.maxsize)) for time in (self.start, self.end))
        return range(first, end)

    def of(self, path: Path, signals: Signals) -> Signals:
        if self == WHOLE:
            return signals
        rows = self.rows(signals.rate)
        if len(range(rows.start, min(rows.stop, signals.samples))) < 2:
            raise self.misses(path, signals.samples / signals.rate)
        channels = {name: signal[rows.start : rows.stop].copy() for name, signal in signals.channels.items()}
        return replace(signals, channels=channels, first=rows.start)

    def misses(self, path: Path, duration: float) -> InputError:
        if duration > self.end:
            return InputError(
                tr("That stretch of {path} has fewer than two samples. Choose a longer one.", path=path)
            )
        return InputError(
            tr(
                "{path} is {duration:g} s long, so a stretch from {start:g} s is too late. Choose an earlier one.",
                path=path,
                duration=duration,
                start=self.start,
            )
        )


WHOLE = TimeRange()
