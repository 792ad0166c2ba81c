"""A file's sheets, and the choice among them. A sheet is any set of channels with one time base."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pulsesim.wording import joined, tr

from ..._basics.errors import InputError, quoted
from ..._basics.notices import notice
from ..._basics.waveforms import Signals, choose_channel
from .limits import TooLarge
from .options import Reading

ON_THE_SCOPE = tr("On the oscilloscope, save the waveform as CSV.")
UNPACK = tr("Unpack it, and name the file inside.")

_FEW_ROWS = 50  # a sheet of settings or results, beside a longer one
_MOST_NAMED = 12


class Sheet(NamedTuple):
    """Channels with one time base, which are loaded only when `read` is called."""

    name: str  # "" in a format that has one only
    rows: int
    read: Callable[[Reading], Signals]
    cells: Callable[[], Iterable[Sequence[object]]] = tuple  # of a workbook, row by row


def not_read(path: Path, kind: str, remedy: str) -> InputError:
    """The error for a kind of file that has no reader."""
    return InputError(
        joined([tr("{path} is {kind}, which pulsestand does not read.", path=path, kind=kind), remedy])
    )


def select_sheets(path: Path, sheets: list[Sheet], wish: str | None) -> list[Sheet]:
    """All of them, or the one with that name or number."""
    if not sheets:
        raise InputError(
            tr("{path} holds no channel of numbers. Check that it is the right file.", path=path)
        )
    if wish is None:
        return sheets
    wanted = wish.strip().casefold()
    found = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted] or [
        sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted
    ]
    if found:
        return found[:1]
    if not sheets[0].name:
        raise InputError(tr("{path} has no sheets. Leave out --sheet.", path=path))
    raise InputError(
        tr(
            "{path} has no sheet {name!q}. Give --sheet one of: {sheets}.",
            path=path,
            name=wish,
            sheets=_named(sheets, sheets),
        )
    )


def read_chosen(path: Path, sheets: list[Sheet], reading: Reading, channel: str | None) -> Signals:
    """The sheet that the user named, or else the longest that holds signals, and among them the channel."""
    candidates = select_sheets(path, sheets, reading.sheet)
    if len(candidates) == 1:
        return candidates[0].read(reading)
    empty: list[Sheet] = []
    refusals = []
    for sheet in sorted(candidates, key=lambda sheet: -sheet.rows):
        try:
            seen = sheet.read(replace(reading, listing=True))
        except TooLarge as error:
            raise _on(sheet, sheets, error) from None
        except InputError as error:
            empty.append(sheet)
            refusals.append(_on(sheet, sheets, error))
            continue
        try:
            choose_channel(seen, channel)
        except InputError as error:
            refusals.insert(len(refusals) - len(empty), _on(sheet, sheets, error))
            if channel and channel.strip().isdecimal():  # a number counts within one sheet
                break
            continue
        try:
            signals = seen if seen.rate > 0 else sheet.read(reading)
        except InputError as error:
            raise _on(sheet, sheets, error) from None
        least = min(_FEW_ROWS, sheet.rows / 2)
        if others := [each for each in sheets if each not in (sheet, *empty) and each.rows >= least]:
            signals.warnings.append(
                notice("file.chosen_sheet", name=sheet.name, others=_named(others, sheets))
            )
        return signals
    raise refusals[0]


def _on(sheet: Sheet, sheets: list[Sheet], error: InputError) -> InputError:
    if sum(each.rows > 0 for each in sheets) < 2:
        return error
    place = tr(
        "That is in the sheet {name!q}; --list shows all {sheets}.", name=sheet.name, sheets=len(sheets)
    )
    return InputError(joined([error, place]))


def some_of(names: list[str], total: int) -> str:
    """A list for a message, which says so if there are more."""
    listed = ", ".join(names)
    return tr("{names} and more", names=listed) if total > len(names) else listed


def _named(some: list[Sheet], sheets: list[Sheet]) -> str:
    names = [f"{sheets.index(sheet) + 1} {quoted(sheet.name)}" for sheet in some[:_MOST_NAMED]]
    return some_of(names, len(some))
