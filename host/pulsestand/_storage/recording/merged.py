"""A resumed run's files, read as one recording.

Resuming goes on in a new file, which names the earlier ones. Up to format 6 it began with a copy of them, which
may be cut short or damaged. A copied message keeps its time, by which it is known again.
"""

import itertools
from collections.abc import Iterator
from pathlib import Path

from pulsesim.wording import tr

from ..._basics.errors import InputError
from ..._basics.notices import notice
from ..._inputs.toml import FilePath
from ..folders import recordings_in
from . import layout
from .reader import NewerFormat, Recording, Stored


def open_recording(place: FilePath) -> Recording:
    """A recording with those that it continues, or all that the recordings of a run's folder hold."""
    path = Path(place)
    refusals: dict[Path, InputError] = {}
    readable = _readable(recordings_in(path), refusals) if path.is_dir() else [Recording(path)]
    if not readable:
        raise next(iter(refusals.values()), None) or InputError(
            tr("{path} holds no recording. Name a run's folder, or its .mcap file.", path=path)
        )
    newest, tried = readable[-1], {*refusals, *(part.path for part in readable)}
    earlier = [file for file in dict.fromkeys(newest.earlier) if file not in tried]
    missing = [file for file in earlier if not file.exists()]
    readable[:0] = _readable([file for file in earlier if file not in missing], refusals)
    parts = [part for part in readable if part.header == newest.header]
    recording = _Merged(parts) if len(parts) > 1 else parts[0]
    recording.warnings += [notice("recording.missing_part", path=file) for file in missing]
    recording.warnings += [notice("recording.unreadable_part", path=file) for file in refusals]
    recording.warnings += [
        notice("recording.other_run", path=other.path) for other in readable if other not in parts
    ]
    return recording


def _readable(files: list[Path], refusals: dict[Path, InputError]) -> list[Recording]:
    """The others go into `refusals`."""
    readable = []
    for file in files:
        try:
            readable.append(Recording(file))
        except NewerFormat:
            raise
        except InputError as error:
            refusals[file] = error
    return readable


class _Merged(Recording):
    """Once it has been read, `path` is the file in which the run ends."""

    def __init__(self, parts: list[Recording]) -> None:
        vars(self).update(vars(parts[-1]), warnings=[])  # to open that file again would sum it again
        self._parts = parts
        self.damaged = any(part.damaged for part in parts)
        # A later file's header is made from the first one's, as that was read.
        self.header_checked = all(part.header_checked or not part.damaged for part in parts)

    @property
    def files(self) -> list[Path]:
        return [part.path for part in self._parts]

    def messages(self) -> Iterator[Stored]:
        cursors, last = [_Cursor(part) for part in self._parts], self._parts[-1]
        while unread := [cursor for cursor in cursors if cursor.moment]:
            connection = min((c.connection for c in unread), key=lambda event: event[1] if event else 0)
            while sharing := [c for c in unread if c.moment and c.connection == connection]:
                earliest = min(cursor.time for cursor in sharing)
                due = [cursor for cursor in sharing if cursor.time == earliest]
                moments, last = [cursor.take() for cursor in due], due[-1].part
                if len(moments) > 1 and not all(any(map(layout.is_damage_mark, each)) for each in moments):
                    # One file has come here without a gap.
                    moments = [[m for m in each if not layout.is_damage_mark(m)] for each in moments]
                yield from dict.fromkeys(itertools.chain(*sorted(moments, key=len, reverse=True)))
        self.path, self.cut_short = last.path, last.cut_short
        self.damaged = any(part.damaged for part in self._parts)


class _Cursor:
    """Steps through a file by moments: the messages of one connection that have the same time."""

    def __init__(self, part: Recording) -> None:
        self.part = part
        self.moment: list[Stored] = []
        self.connection: Stored | None = None  # the event that began it
        self.time = 0
        self._latest: Stored | None = None
        self._moments = itertools.groupby(part.messages(), self._place)
        self.take()

    def take(self) -> list[Stored]:
        moment = self.moment
        (self.connection, self.time), following = next(self._moments, ((None, 0), ()))
        self.moment = list(following)
        return moment

    def _place(self, message: Stored) -> tuple[Stored | None, int]:
        if layout.is_connection(message):
            self._latest = message
        return self._latest, message[1]
