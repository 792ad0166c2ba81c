"""Writes files whole or not at all.

Each is drafted under a hidden name in its own folder, synced, and only then given its name. So a full disk,
Ctrl-C or a power cut leaves no part of a file that could pass for all of it. Only a recording is written
otherwise: it must outlive a crash, and says itself where it was cut.
"""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from .._basics.errors import InputError
from .folders import cannot_write, vacant

IfTaken = Literal["refuse", "replace", "number each", "number all"]


class Drafts:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.paths: list[Path] = []  # the final ones, in the order of `new`
        self._names: dict[Path, str] = {}

    def new(self, name: str) -> Path:
        """Where to write the file that is to get this name. If it is not written, it only counts in the numbering."""
        draft = self.folder / f".pulsestand-{secrets.token_hex(6)}.part"
        self._names[draft] = name
        return draft

    def _publish(self, if_taken: IfTaken) -> None:
        for draft in filter(Path.exists, self._names):
            with draft.open("r+b") as file:  # some disks tell only now that they are full
                os.fsync(file.fileno())
        drafts = list(self._names)
        for group in [[draft] for draft in drafts] if if_taken == "number each" else [drafts]:
            names = [self._names[draft] for draft in group]
            if if_taken.startswith("number"):
                while not _name_all(group, paths := vacant(self.folder, *names)):
                    pass  # another program was quicker
            else:
                paths = [self.folder / name for name in names]
                if if_taken == "replace":
                    for draft, path in zip(group, paths, strict=True):
                        draft.replace(path)
                elif not _name_all(group, paths):
                    raise InputError(f"{paths[0]} exists, and is never overwritten. Name another file.")
            self.paths += paths


@contextlib.contextmanager
def whole_files(folder: Path, if_taken: IfTaken) -> Iterator[Drafts]:
    """The drafts get their names when the block ends well, and are removed if it does not."""
    drafts = Drafts(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield drafts
        drafts._publish(if_taken)
    except OSError as error:
        raise cannot_write(folder, error) from None
    finally:
        for draft in drafts._names:
            with contextlib.suppress(OSError):
                draft.unlink()


def write_text(path: Path, text: str, if_taken: IfTaken = "refuse") -> Path:
    with whole_files(path.parent, if_taken) as drafts:
        drafts.new(path.name).write_text(text, encoding="utf-8", errors="replace")
    return drafts.paths[0]


def _name_all(drafts: list[Path], paths: list[Path]) -> bool:
    """False, with none of them named, if one of the names is taken."""
    with contextlib.ExitStack() as undo:
        for draft, path in zip(drafts, paths, strict=True):
            if draft.exists():
                if not _name(draft, path):
                    return False
                undo.callback(path.replace, draft)
        undo.pop_all()
    return True


def _name(draft: Path, path: Path) -> bool:
    try:
        os.link(draft, path)  # unlike a rename, it never overwrites
    except OSError:  # the name is taken, or the disk has no links, as on a memory stick
        if os.path.lexists(path):
            return False
        draft.rename(path)
    return True
