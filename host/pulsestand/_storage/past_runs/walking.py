"""Which folders hold runs, and which files are tunings."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pulsesim.wording import tr

from ..._basics.errors import InputError, system_reason
from ..._basics.notices import notice, warn

MOST_FOLDERS = 100_000

_OF_A_RUN = re.compile(
    r"recording(?:-(\d{1,9}))?\.mcap|report(?:-(\d{1,9}))?\.html|points(?:-(\d{1,9}))?\.csv"
)
_TUNING = re.compile(r"stand-.*\.toml")


class File(NamedTuple):
    """A file as it was when it was found. What has been read of it holds for as long as this is the same."""

    path: str
    size: int
    changed: float


class Place(NamedTuple):
    """A folder with its files, each kind oldest first. Or a tuning's stand file, as its only report."""

    path: str
    recordings: tuple[File, ...]
    reports: tuple[File, ...]
    tables: tuple[File, ...]

    def table_of(self, report: File) -> File | None:
        """The one that was written with that report."""
        name = os.path.basename(report.path).replace("report", "points").replace(".html", ".csv")
        return next((table for table in self.tables if os.path.basename(table.path) == name), None)


def places_under(top: Path) -> Iterator[Place]:
    """Hidden folders are passed over, and one that links lead to is visited once."""
    left, seen = [(str(top), os.path.realpath(top))], {os.path.realpath(top)}
    while left:
        folder, real = left.pop()
        try:
            with os.scandir(folder) as listed:
                entries = sorted(listed, key=lambda entry: entry.name)
        except OSError as error:
            if folder == str(top):
                raise InputError(
                    tr(
                        "Cannot list {folder}: {reason}. Name the folder that holds the runs.",
                        folder=top,
                        reason=system_reason(error),
                    )
                ) from None
            warn(notice("recording.unlisted", path=folder, reason=system_reason(error)))
            continue
        found: tuple[list[tuple[int, File]], ...] = ([], [], [])
        for entry in entries:
            try:
                if entry.is_dir():
                    target = os.path.realpath(entry) if entry.is_symlink() else os.path.join(real, entry.name)
                    if not entry.name.startswith(".") and target not in seen:
                        seen.add(target)
                        left.append((entry.path, target))
                elif (match := _OF_A_RUN.fullmatch(entry.name)) and entry.is_file():
                    kind = (".mcap", ".html", ".csv").index(os.path.splitext(entry.name)[1])
                    found[kind].append((int(match[kind + 1] or 1), _file(entry)))
                elif _TUNING.fullmatch(entry.name) and entry.is_file():
                    yield Place(entry.path, (), (_file(entry),), ())
            except OSError:  # it was deleted just now
                continue
        if len(seen) > MOST_FOLDERS:
            raise InputError(
                tr(
                    "{folder} holds over {most_folders:,} folders, which is the limit. Name one inside it.",
                    folder=top,
                    most_folders=MOST_FOLDERS,
                )
            )
        recordings, reports, tables = (tuple(file for _, file in sorted(files)) for files in found)
        if recordings or reports:
            yield Place(folder, recordings, reports, tables)


def _file(entry: os.DirEntry[str]) -> File:
    status = entry.stat()
    return File(entry.path, status.st_size, status.st_mtime)
