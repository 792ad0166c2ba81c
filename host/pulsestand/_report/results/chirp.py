"""A chirp's result: its rows, its resonances, and what must be said of them."""

import math
from dataclasses import dataclass
from typing import Any

from pulsesim.wording import tr

from ..._analysis.chirp.resonances import Resonance, Search, find_resonances
from ..._analysis.chirp.tracking import TOLERANCE, ChirpTracker, Row
from ..._basics import units
from ..._basics.notices import Notice, notice
from ..columns import COLUMNS, rounded

_MOST_SWEPT = 0.25  # of a mode's half-width, by which a harmonic may move in the mode's time constant


@dataclass(frozen=True)
class ChirpResult:
    """As far as the chirp came."""

    tracker: ChirpTracker
    rows: list[Row]
    search: Search

    @classmethod
    def of(cls, tracker: ChirpTracker) -> "ChirpResult":
        return cls(tracker, tracker.rows(), find_resonances(tracker.on_the_ramp, tracker.rate))

    @property
    def facts(self) -> list[dict[str, Any]]:
        """Its rows have the keys of a point."""
        return [
            rounded({"time_s": row.time, **dict(map(_fact, row._fields[1:], row[1:]))}) for row in self.rows
        ]

    def findings(self) -> list[str]:
        """In words."""
        chirp, (found, band, _) = self.tracker.chirp, self.search
        errors = [abs(row.frequency / row.target - 1) for row in self.rows if row.frequency]
        said: list[str] = []
        if errors:
            fields = {"chirp": chirp, "worst": 100 * max(errors)}
            said.append(
                tr("Chirp, {chirp}: the frequency kept within {worst:.1f} % of the ramp.", **fields)
                if len(errors) == len(self.rows)
                else tr(
                    "Chirp, {chirp}: the frequency kept within {worst:.1f} % of the ramp, where there were pulses.",
                    **fields,
                )
            )
        said += [
            tr(
                "Resonance at {frequency:.1f} Hz, with a damping ratio of {ratio:.2g}. Pulses at {pulses:.1f} Hz "
                "excite it.",
                frequency=mode.frequency,
                ratio=mode.damping_ratio,
                pulses=list(mode.excited_by),
            )
            for mode in found
        ]
        if band:
            ends = {"low": band[0], "high": band[1]}
            none = (
                tr("No other resonance was found from {low:.0f} to {high:.0f} Hz.", **ends)
                if found
                else tr("No resonance was found from {low:.0f} to {high:.0f} Hz.", **ends)
            )
            said.append(none + " " + tr("A faint or well damped one would not show."))
        return said

    def notices(self) -> list[Notice]:
        said, chirp = [], self.tracker.chirp
        if missed := [row.target for row in self.rows if not row.reached]:
            span = {"low": min(missed), "high": max(missed), "percent": 100 * TOLERANCE}
            said.append(
                notice("chirp.strayed", count=len(missed), rows=len(self.rows), **span)
                + notice("chirp.keep_up")
            )
        if not self.search.band:
            said.append(notice("chirp.no_search"))
        elif not self.tracker.of_displacement:
            said.append(notice("chirp.pressure_only"))
        for mode in self.search.resonances:
            if (hurry := self._hurry(mode)) > 1:
                said.append(notice("chirp.too_fast", frequency=mode.frequency, seconds=hurry * chirp.seconds))
        return said + [notice("chirp.vague", frequency=frequency) for frequency in self.search.vague]

    def _hurry(self, mode: Resonance) -> float:
        """How many times too fast its strongest harmonics pass the mode."""
        chirp, pulse = self.tracker.chirp, mode.excited_by[:3][-1] if mode.excited_by else mode.frequency
        if chirp.logarithmic:
            share_a_second = abs(math.log(chirp.end / chirp.start)) / chirp.seconds
        else:
            share_a_second = abs(chirp.end - chirp.start) / chirp.seconds / pulse
        return share_a_second / (math.tau * mode.frequency * mode.damping_ratio**2) / _MOST_SWEPT


def resonance_facts(mode: Resonance) -> dict[str, Any]:
    """As the JSON gives it."""
    pulses = [float(f"{pulse:.4g}") for pulse in mode.excited_by]
    return rounded(
        {"frequency_hz": mode.frequency, "damping_ratio": mode.damping_ratio, "excited_by_hz": pulses}
    )


def _fact(name: str, value: float | None) -> tuple[str, float | None]:
    column = COLUMNS[name]
    return column.keys[0], value / units.size(column.unit) if column.unit and value is not None else value
