"""Atomic writes: a file is written whole or not at all.

Each is written under a hidden name in its own folder, synced, and only then given its name. So a full disk,
Ctrl-C or a power cut leaves no part of a file that could pass for all of it. Only a recording is written
otherwise: it must outlive a crash, and says itself where it was cut.
"""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from .folders import cannot_write, taken, temporary_name, vacant

IfTaken = Literal["refuse", "replace", "number each", "number all"]


class TempFiles:
    """The temporary files of one `atomic_files` block."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.paths: list[Path] = []  # the final ones, in the order of `new`
        self._names: dict[Path, str] = {}
        self._groups: dict[object, list[Path]] = {}

    def new(self, name: str, group: str = "") -> Path:
        """Where to write the file or folder that is to get this name. Unwritten, it only counts in the numbering.

        The files of one `group` get the same number.
        """
        temp_file = self.folder / temporary_name()
        self._names[temp_file] = name
        self._groups.setdefault(group or temp_file, []).append(temp_file)
        return temp_file

    def _publish(self, if_taken: IfTaken) -> None:
        for temp_file in filter(Path.exists, self._names):
            for path in temp_file.iterdir() if temp_file.is_dir() else [temp_file]:
                with path.open("r+b") as file:  # some disks tell only now that they are full
                    os.fsync(file.fileno())
        for group in self._groups.values() if if_taken == "number each" else [list(self._names)]:
            names = [self._names[temp_file] for temp_file in group]
            if if_taken.startswith("number"):
                while not _name_all(group, paths := vacant(self.folder, *names)):
                    pass  # another program was quicker
            else:
                paths = [self.folder / name for name in names]
                if if_taken == "replace":
                    for temp_file, path in zip(group, paths, strict=True):
                        temp_file.replace(path)
                elif not _name_all(group, paths):
                    raise taken(paths[0])
            self.paths += paths


@contextlib.contextmanager
def atomic_files(folder: Path, if_taken: IfTaken) -> Iterator[TempFiles]:
    """The temporary files get their names when the block ends well, and are removed if it does not."""
    temp_files = TempFiles(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield temp_files
        temp_files._publish(if_taken)
    except OSError as error:
        raise cannot_write(folder, error) from None
    finally:
        for temp_file in temp_files._names:
            with contextlib.suppress(OSError):
                shutil.rmtree(temp_file) if temp_file.is_dir() else temp_file.unlink()


def write_text(path: Path, text: str, if_taken: IfTaken = "refuse") -> Path:
    """Write one UTF-8 file atomically. Returns its path, which `if_taken` may have numbered."""
    with atomic_files(path.parent, if_taken) as temp_files:
        temp_files.new(path.name).write_text(text, encoding="utf-8", errors="replace")
    return temp_files.paths[0]


def _name_all(temp_files: list[Path], paths: list[Path]) -> bool:
    """False, with none of them named, if one of the names is taken."""
    with contextlib.ExitStack() as undo:
        for temp_file, path in zip(temp_files, paths, strict=True):
            if temp_file.exists():
                if not _name(temp_file, path):
                    return False
                undo.callback(path.replace, temp_file)
        undo.pop_all()
    return True


def _name(temp_file: Path, path: Path) -> bool:
    try:
        os.link(temp_file, path)  # unlike a rename, it never overwrites
    except OSError:  # the name is taken, it is a folder, or the disk has no links, as on a memory stick
        if os.path.lexists(path):
            return False
        temp_file.rename(path)
    return True
