"""One drive's row in a comparison."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pulsesim.parameters import ParameterError, Value
from pulsesim.wording import Language, Text, text_of, tr

from ..drive.proof import FREQUENCY_WITHIN
from ..terms import amount
from ..trials import Trial, at_frequency
from .band import LEAST_FLOW, MOST_FLOW, Band, band_around, regular_near
from .figures import CycleFigures, examine
from .inputs import Entrant, Given
from .requirement_check import does_at, set_for, shortfalls

MISSES, UNBUILT = "misses the frequency", "cannot be built"


class Point(NamedTuple):
    """Where all drives are compared. One of the two is zero."""

    flow: float
    frequency: float

    def as_text(self) -> str:
        return amount(self.flow, "L/min") if self.flow else amount(self.frequency, "Hz")


@dataclass(frozen=True)
class ComparedDrive:
    """One drive's row in a comparison, in SI.

    `cycle` is None unless it pulses regularly at the compared point, and `meets` without a requirement.
    """

    name: str
    scheme: str
    regime: str
    flow: float | None
    cycle: CycleFigures | None
    meets: bool | None
    reasons: list[str]
    parameters: dict[str, Value] = field(repr=False)
    _band: Band | None = field(repr=False)

    @property
    def flow_range(self) -> tuple[float, float] | None:
        """The ends of the unbroken band of flows with regular pulses. None if no flow gives them."""
        return self._band and (self._band.low.last.flow, self._band.high.last.flow)

    @property
    def frequency_range(self) -> tuple[float, float] | None:
        """The lowest and the highest frequency that the flow sets within that band."""
        return self._band and (
            self._band.low.furthest.frequency or 0.0,
            self._band.high.furthest.frequency or 0.0,
        )

    @property
    def margins(self) -> tuple[float, float] | None:
        """The shares by which the flow may fall and rise."""
        if not (self.cycle and self.flow and self.flow_range):
            return None
        return 1 - self.flow_range[0] / self.flow, self.flow_range[1] / self.flow - 1


def band_of(row: ComparedDrive) -> Band | None:
    """The row's band, which is no part of the public API. None if no flow gives regular pulses."""
    return row._band


def in_plain_english(row: ComparedDrive) -> ComparedDrive:
    """For the library's result, whose texts are plain strings."""
    cycle = row.cycle and replace(row.cycle, impacts={str(name): v for name, v in row.cycle.impacts.items()})
    return replace(row, cycle=cycle, reasons=list(map(str, row.reasons)))


def _without_full_stop(language: Language, sentence: str) -> str:
    return language.write(sentence).rstrip(".")


def run(entrant: Entrant, point: Point, given: Given) -> ComparedDrive:
    """Run one drive at the compared point, find its band, and check it against the requirement."""
    wanted = given.wanted
    name, scheme, drive = entrant.name, entrant.scheme, entrant.drive
    trouble = entrant.trouble
    if drive and wanted and entrant.is_default:
        try:
            drive = set_for(drive, wanted.requirement, point.frequency, given.changes)
        except ParameterError as error:
            drive, trouble = None, text_of(error)
    if drive is None:
        reasons: list[str] = [tr("cannot be built: {reason}", reason=Text(_without_full_stop, trouble))]
        return ComparedDrive(name, scheme, UNBUILT, None, None, False if wanted else None, reasons, {}, None)
    flow = point.flow or at_frequency(drive, point.frequency).flow
    try:
        regime, cycle = examine(drive, flow)
    except ParameterError:
        regime, cycle = "beyond the model", None
    reasons = [] if cycle else [does_at(regime, flow)]
    if cycle and point.frequency and abs(cycle.frequency / point.frequency - 1) > FREQUENCY_WITHIN:
        reasons = [
            tr("comes no nearer to {wanted} than {own}", wanted=point, own=amount(cycle.frequency, "Hz"))
        ]
        regime, cycle = MISSES, None
    elif reasons and point.frequency:
        reasons = [tr("does not hold {frequency}, as it {why}", frequency=point, why=reasons[0])]

    start = Trial(flow, regime, cycle.frequency) if cycle else regular_near(drive, flow)
    least = LEAST_FLOW
    if wanted:  # the search must not end before the requirement does
        least = min(least, 0.3 * wanted.requirement.min_frequency * drive.scheme.pulse_volume)
    band = band_around(drive, start, least) if start else None
    if not band:
        reasons.append(
            tr(
                "was regular at no flow tried from {least} to {most}",
                least=amount(LEAST_FLOW, "L/min"),
                most=amount(MOST_FLOW, "L/min"),
            )
        )
    reasons += [
        tr("fails a check: {finding}", finding=Text(_without_full_stop, check.finding))
        for check in drive.scheme.size_checks()
        if not check.passed
    ]
    if wanted:
        reasons += shortfalls(drive, wanted, cycle, band)
    shown_flow = flow if cycle or point.flow else None
    meets = not reasons if wanted else None
    return ComparedDrive(name, scheme, regime, shown_flow, cycle, meets, reasons, drive.values(), band)
