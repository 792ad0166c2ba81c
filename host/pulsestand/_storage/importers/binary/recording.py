"""A recording's samples as waveforms."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup
from pulsesim.wording import joined, tr, trn

from ...._analysis.point.aux_sensor import third_values
from ...._basics.errors import InputError
from ...._basics.notices import notice
from ...._basics.samples import Acquisition, RawBlock
from ...._basics.waveforms import Signal, Signals
from ...._inputs.calibration import Calibration
from ...recording.reader import Recording
from ...recording.replay import Player, Span, replay
from .. import limits
from ..time_range import WHOLE, TimeRange

_PIECE = 50_000  # rows


class NoSamples(InputError):
    """The recording has none, or none with a common time."""


class Placed(NamedTuple):
    """A block among the rows of the waveforms."""

    block: RawBlock
    acquisition: Acquisition
    row: int  # of its first sample
    taken: range  # those of its samples that are in the time range
    lost: range  # the rows of the time range that are missing just before it


def channel_units(setup: Setup, columns: int) -> dict[str, str]:
    """The name and the unit of each channel that the stand has, where the board sent so many columns of counts."""
    units, third = {"pressure": "Pa"}, setup.third_sensor
    if setup.displacement_sensor.present:
        units["displacement"] = "m"
    if columns > 2:
        units[third.name or "third"] = third.unit if third.name else "counts"
    return units


def channel_values(counts: NDArray[np.uint16], acquisition: Acquisition, setup: Setup) -> Floats:
    """A column for each of `channel_units`."""
    third = third_values(counts[:, 2:], setup) if setup.third_sensor.name else counts[:, 2:]
    return np.column_stack([*acquisition.convert(counts)[: 1 + setup.displacement_sensor.present], third])


def read_point(recording: Recording, point: int | None) -> Signals:
    """The samples that a point's figures come from. It counts from 1; 0 is the whole recording."""
    spans = replay(recording, analysing=False).spans
    number = min(spans, default=-1) if point is None else point - 1
    if number < 0:
        return read_recording(recording, None)
    if number not in spans:
        raise InputError(
            trn(
                "{path} has {count} finished point, and none with the number {point}. Check --point.",
                "{path} has {count} finished points, and none with the number {point}. Check --point.",
                count=len(spans),
                path=recording.path,
                point=point,
            )
        )
    signals, target = read_recording(recording, None, span=spans[number]), recording.header.targets[number]
    signals.warnings.append(notice("recording.one_point", number=number + 1, count=len(spans), target=target))
    return signals


def read_recording(
    recording: Recording,
    calibration: Calibration | None,
    time_range: TimeRange = WHOLE,
    span: Span | None = None,
) -> Signals:
    """The samples of the time range or the span, in memory. `calibration` replaces the recording's own.

    Of a thinned recording, it is the first stretch of them that was kept: an array has no place for a hole of hours.
    """
    kept: list[Signals] = []
    rows, following = 0, None
    for piece in (every := pieces(recording, calibration, time_range, span)):
        if kept and piece.first != kept[0].first + rows:
            following = piece.first / piece.rate
            every.close()
            break
        kept.append(piece)
        rows += piece.samples
        if rows > limits.MOST_ROWS:
            raise InputError(
                tr(
                    "{path} has over {most:,} samples, which is the most to hold in memory. Take a stretch of up to "
                    "{seconds:g} s: --from and --to on `analyze` and `export`, or start= and end= on `load`. "
                    "`export` alone can write out all of it.",
                    path=recording.path,
                    most=limits.MOST_ROWS,
                    seconds=limits.MOST_ROWS // piece.rate,
                )
            )
    first = kept[0]
    if recording.header.thinning and not span:
        start = first.first / first.rate
        said = notice("recording.one_stretch", start=start, end=start + rows / first.rate)
        first.warnings.append(
            said + (notice("recording.next_stretch", start=following) if following else None)
        )
    channels = {name: np.concatenate([piece.channels.pop(name) for piece in kept]) for name in first.units}
    return Signals(first.rate, channels, first.units, first.warnings, first.first)


def pieces(
    recording: Recording,
    calibration: Calibration | None,
    time_range: TimeRange = WHOLE,
    span: Span | None = None,
) -> Generator[Signals, None, None]:
    """The waveforms, a little at a time. They share their warnings, which are complete after the last.

    Each follows on the one before, except where a thinned recording has kept no samples.
    """
    player = Player(recording, calibration, analysing=False)
    player.findings.warnings += recording.header.thinning
    waiting: list[Signal] = []
    first = count = 0

    def piece() -> Signals:
        table = np.concatenate(waiting, dtype=np.float32)
        units = dict(list(channel_units(recording.header.setup, 3).items())[: table.shape[1]])
        channels = {name: table[:, column].copy() for column, name in enumerate(units)}
        return Signals(rate, channels, units, player.findings.warnings, first)

    for rate, row, values in _rows(recording, player, time_range, span):  # noqa: B007  (`piece` reads it)
        if waiting and row != first + count:
            yield piece()
            waiting = []
        if not waiting:
            first, count = row, 0
        waiting.append(values)
        count += len(values)
        if count >= _PIECE:
            yield piece()
            waiting = []
    if waiting:
        yield piece()
    elif not count:
        raise _not_kept(recording, time_range)


def _not_kept(recording: Recording, time_range: TimeRange) -> NoSamples:
    kept = replay(recording, analysing=False).kept
    nearest = sorted(sorted(kept, key=lambda stretch: abs(sum(stretch) / 2 - time_range.start))[:2])
    stretches = [notice("recording.stretch", start=start, end=end) for start, end in nearest]
    if len(stretches) == 2:
        where = tr("The nearest are {first} and {second}.", first=stretches[0], second=stretches[1])
    else:
        where = (
            tr("The nearest are {stretch}.", stretch=stretches[0])
            if stretches
            else tr("The nearest are lost.")
        )
    problem = tr(
        "{path} keeps its waveforms only at intervals, and has none in that time.", path=recording.path
    )
    return NoSamples(
        joined([problem, where, tr("`pulsestand export --format cycles` gives every cycle's figures.")])
    )


def _rows(
    recording: Recording, player: Player, time_range: TimeRange, span: Span | None
) -> Iterator[tuple[float, int, Signal]]:
    """The rate, a row's number, and the rows from there. Lost samples are NaN, as is one between two connections."""
    setup, warnings = recording.header.setup, player.findings.warnings
    broken = notice("third.broken", name=setup.third_sensor.name)
    thinned = False
    for block, acquisition, row, taken, lost in placed_blocks(recording, player, time_range, span):
        rate, after_thinned, thinned = acquisition.rate, thinned, block.thinned
        if thinned:
            continue
        for first in () if after_thinned else lost[::_PIECE]:
            width = len(channel_units(setup, block.counts.shape[1]))
            yield rate, first, np.full((min(lost.stop - first, _PIECE), width), np.nan)
        if taken:
            values = channel_values(block.counts[taken.start : taken.stop], acquisition, setup)
            if broken not in warnings and np.isnan(values[:, -1]).any():
                warnings.append(broken)
            yield rate, row + taken.start, values


def placed_blocks(
    recording: Recording, player: Player, time_range: TimeRange, span: Span | None = None
) -> Iterator[Placed]:
    """The blocks up to the end of the time range, thinned ones too."""
    row = end = connection = 0
    rate, wanted = 0.0, range(0)
    for block, acquisition, number in (blocks := player.blocks()):
        if span and not (number == span[0] and span[1] <= block.first < span[2]):
            continue
        if not rate:
            rate, wanted = acquisition.rate, time_range.rows(acquisition.rate)
        if acquisition.rate != rate:
            raise NoSamples(
                tr(
                    "{path} was resumed at another rate after {seconds:g} s, so its samples have no common time. "
                    "`pulsestand report` reads it.",
                    path=recording.path,
                    seconds=row / rate,
                )
            )
        if number == connection:
            gap = max(block.first - end, 0)
        else:  # damage to a connection's first samples must not shift the times of the rest
            gap = int(row > 0) + (0 if span else player.losses.just_lost)
        lost = range(max(row, wanted.start), min(row + gap, wanted.stop))
        row, end, connection = row + gap, block.end, number
        taken = range(max(wanted.start - row, 0), min(wanted.stop - row, len(block.counts)))
        yield Placed(block, acquisition, row, taken, lost)
        row += len(block.counts)
        if row >= wanted.stop:
            blocks.close()
    if not rate:
        raise NoSamples(tr("{path} holds no samples. `pulsestand report` reads it.", path=recording.path))
    if min(row, wanted.stop) - wanted.start < 2:
        raise time_range.misses(recording.path, row / rate)
