"""How far a proved design is from trouble, and which of its dimensions bring it there soonest."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError, specs
from pulsesim.wording import Text, figures, joined, tr, trc

from ..._basics import parallel
from ..sheet import Sheet
from ..terms import amount, number
from ..trials import regime_name, try_drive
from .tolerances import CORNER_DRIVES, Study, corners, made, values_of

_FLOW, _STEM, _SLOTS = "flow", "poppet.stem_diameter", "cavity.slots"
_DIMENSIONS = {
    "poppet.diameter": trc("size", "first seat"),
    _STEM: trc("size", "stem"),
    "sleeve.diameter": trc("size", "second seat"),
    "poppet.stroke": trc("size", "lift"),
    "sleeve.gap": trc("size", "sleeve's throw"),
    _SLOTS: trc("size", "slots"),
    "cavity.bleed": trc("size", "bleed"),
    "poppet.stiffness": trc("size", "poppet's spring"),
    "sleeve.stiffness": trc("size", "coil spring"),
}
_CHATTER, _HANGING = trc("margin to", "chatter"), trc("margin to", "hanging open")
_REGIMES: dict[str, tuple[str, ...]] = {_CHATTER: ("chatters", "opens-twice"), _HANGING: ("stays-open",)}
_WAYS = (
    (_CHATTER, _STEM, -1, tr("a thinner stem")),
    (_CHATTER, _SLOTS, 1, tr("wider slots")),
    (_CHATTER, _SLOTS, -1, tr("narrower slots")),
    (_CHATTER, _FLOW, 1, tr("more than the highest flow")),
    (_HANGING, _STEM, 1, tr("a thicker stem")),
    (_HANGING, _SLOTS, -1, tr("narrower slots")),
    (_HANGING, _FLOW, 1, tr("more than the highest flow")),
    (_HANGING, _FLOW, -1, tr("less than the lowest flow")),
)
_FARTHEST = {-1: 0.5, 1: 1.0}  # half and double
_STRIDES, _HALVINGS = 3, 4

Regimes = Callable[[float], list[str]]  # at a change, as a share


class Reach(NamedTuple):
    share: float  # the largest change that was found to do no harm
    regime: str  # what lies beyond; empty if nothing was met

    @property
    def shown(self) -> Text:
        if not self.share:
            return tr("under 3 %")  # the search's finest step
        percent = figures(f"{self.share * 100:.0f} %")
        return percent if self.regime else tr("over {amount}", amount=percent)


def _reach(drives: list[Regimes], farthest: float, harmful: Callable[[str], bool]) -> Reach:
    """The least over the drives. A later one is only tried at the reach of those before it."""
    reach = Reach(farthest, "")
    for index, regimes in enumerate(drives):
        good, bad, met = 0.0, 0.0, ""
        strides = 1 if index else _STRIDES
        for stride in range(1, strides + 1):
            bad = reach.share * stride / strides
            if met := next(filter(harmful, regimes(bad)), ""):
                break
            good = bad
        if met:
            for _ in range(_HALVINGS + bool(index)):
                middle = (good + bad) / 2
                found = next(filter(harmful, regimes(middle)), "")
                good, bad, met = (good, middle, found) if found else (middle, bad, met)
            reach = Reach(good, met)
    return reach


def _changing(drive: Drive, flows: list[float], key: str, sign: int) -> Regimes:
    def regimes(share: float) -> list[str]:
        factor = 1 + sign * share
        if key == _FLOW:
            return [try_drive(drive, factor * (max(flows) if sign > 0 else min(flows))).regime]
        try:
            other = made(drive, {key: factor * float(drive.values()[key])})
        except ParameterError:
            return [tr("does not fit")]
        return [try_drive(other, flow).regime for flow in flows]

    return regimes


def _margin(drives: list[tuple[Drive, list[float]]], way: tuple[str, str, int, str]) -> Reach:
    trouble, key, sign, _ = way
    farthest = _FARTHEST[sign]
    if key == _STEM:  # it lies between the seats
        seats = [(each.sleeve.diameter if sign > 0 else each.poppet.diameter) for each, _ in drives]
        stems = [each.poppet.stem_diameter for each, _ in drives]
        farthest = 0.99 * min(abs(seat / stem - 1) for seat, stem in zip(seats, stems, strict=True))
    changing = [_changing(each, own, key, sign) for each, own in drives]
    return _reach(changing, farthest, lambda regime: regime in _REGIMES[trouble])


def _room(drive: Drive, flows: list[float], key: str) -> list[Reach]:
    return [
        _reach([_changing(drive, flows, key, sign)], farthest, lambda regime: regime != "regular")
        for sign, farthest in _FARTHEST.items()
    ]


def show_margins(sheet: Sheet, study: Study) -> None:
    """Add the tables of the margins to chatter and to hanging open, and of the tightest dimensions."""
    drive, spans = study.drive, study.spans
    flows = study.flows

    ends = parallel.pmap(study.outcome, corners(spans))
    drives = [(drive, flows[::2])] + [
        (made(drive, values_of(spans, low.draw)), [low.trial.flow, high.trial.flow])
        for low, high in zip(ends[::2], ends[1::2], strict=True)
    ]

    found = list(zip(_WAYS, parallel.pmap(partial(_margin, drives), _WAYS), strict=True))
    sheet.table(
        tr(
            "The margins beyond the tolerances: the least of the drawing and {drives} drives at their limits. "
            "Opening twice counts as chatter.",
            drives=CORNER_DRIVES,
        ),
        [trc("table of margins", "margin to"), trc("table of margins", "by"), trc("table of margins", "of")],
        [[trouble, words, reach.shown] for (trouble, _, _, words), reach in found],
    )
    for trouble, key in ((_CHATTER, "chatter_margin_percent"), (_HANGING, "hanging_margin_percent")):
        reaches = [reach for way, reach in found if way[0] == trouble]
        least = min(reaches, key=lambda reach: (not reach.regime, reach.share))
        sheet.facts[key] = round(100 * least.share, 1)
    _rank(sheet, study, flows)


def _rank(sheet: Sheet, study: Study, flows: list[float]) -> None:
    values, known, rows = study.drive.values(), specs(study.drive), []
    rooms = parallel.pmap(partial(_room, study.drive, flows), _DIMENSIONS)
    for key, (less, more) in zip(_DIMENSIONS, rooms, strict=True):
        value, unit = float(values[key]), known[key].unit
        tolerance, least = study.spans[key][1] - value, min(less.share, more.share)
        cells = [
            joined([reach.shown, regime_name(reach.regime)], ": ") if reach.regime else reach.shown
            for reach in (less, more)
        ]
        spare = number(least * value / tolerance, 2) if tolerance else ""
        if spare and not min(less, more).regime:
            spare = tr("over {amount}", amount=spare)
        drawn = [_DIMENSIONS[key], amount(value, unit), "±" + amount(tolerance, unit)]
        rows.append((least, key, [*drawn, *cells, spare]))
    rows.sort(key=lambda row: row[0])
    sheet.facts["tightest"] = [{"key": key, "room_percent": round(100 * room, 1)} for room, key, _ in rows]
    sheet.table(
        tr(
            "Which dimensions need the tightest tolerance, the least room first. Each is changed alone, with "
            "the screw reset, until the pulses stop being regular."
        ),
        [
            trc("table of margins", "dimension"),
            trc("table of margins", "drawn"),
            trc("table of margins", "tolerance"),
            tr("room below"),
            tr("room above"),
            tr("room over tolerance"),
        ],
        [cells for _, _, cells in rows],
    )
