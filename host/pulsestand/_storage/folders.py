"""Where a run's files go. Nothing is ever overwritten."""

import contextlib
import itertools
import os
import re
import secrets
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from pulsesim.wording import joined, tr

from .._basics.arguments import from_home
from .._basics.errors import InputError, disk_is_full, system_reason
from .._inputs.toml import FilePath

RECORDING = "recording.mcap"


def recordings_in(folder: Path) -> list[Path]:
    """Oldest first. Resuming a run adds one."""
    names = (
        re.fullmatch(r"recording(?:-(\d+))?\.mcap", path.name) for path in folder.glob("recording*.mcap")
    )
    return [folder / name[0] for name in sorted(filter(None, names), key=lambda name: int(name[1] or 1))]


@dataclass(frozen=True)
class RunFolder:
    """Where a run will go. Nothing is made until it starts."""

    path: Path
    named: bool  # by the user

    def make(self) -> Path:
        try:
            if self.named:
                self.path.mkdir(parents=True, exist_ok=True)
                return self.path
            self.path.parent.mkdir(parents=True, exist_ok=True)
            while True:
                (folder,) = vacant(self.path.parent, self.path.name)
                with contextlib.suppress(FileExistsError):  # another run was quicker
                    folder.mkdir()
                    return folder
        except OSError as error:
            raise cannot_write(self.path, error) from None


def dated_folder(runs: Path = Path("runs"), ending: str = "") -> RunFolder:
    """A folder in `runs` that is named by the present minute."""
    return RunFolder(runs / (time.strftime("%Y-%m-%d_%H%M") + ending), named=False)


def choose_folder(out: FilePath | None, runs: Path = Path("runs")) -> RunFolder:
    """The user's folder, unless it holds a run already, or a dated one for None."""
    if out is None:
        return dated_folder(checked_folder(runs))
    if recordings_in(folder := checked_folder(out)):
        raise holds_a_run(folder)
    return RunFolder(folder, named=True)


def checked_folder(place: FilePath) -> Path:
    """The folder, if files can be written there. Ask before the work whose result would be lost. It makes nothing."""
    folder = Path(from_home(place))
    _try_writing(folder, "trial")
    return folder


def checked_file(place: FilePath, replace: bool = False) -> Path:
    """As `checked_folder`, for one file. It must be new, unless it is to `replace` one."""
    path = Path(from_home(place))
    if os.path.isdir(path):
        raise InputError(tr("{path} exists, and is a folder. Name a file.", path=path))
    if os.path.lexists(path) and not replace:
        raise taken(path)
    _try_writing(path.parent, path.name)
    return path


def _try_writing(folder: Path, name: str) -> None:
    """Only a trial shows rights, free space and the names that a disk takes.

    What is missing of the path is made in a hidden folder: another run may be making the real one just now.
    """
    try:
        whole = Path(os.path.abspath(folder))
        there = next(filter(os.path.lexists, (whole, *whole.parents)), Path(whole.anchor))
        if os.path.isfile(there):
            raise InputError(
                tr(
                    "Cannot write to {folder}: {name} is a file. Name a folder.",
                    folder=folder,
                    name=there.name,
                )
            )
        (hidden := there / temporary_name()).mkdir()
        try:
            (trial := hidden / whole.relative_to(there)).mkdir(parents=True, exist_ok=True)
            (trial / name).write_bytes(b"trial")
        finally:
            shutil.rmtree(hidden, ignore_errors=True)
    except OSError as error:
        raise cannot_write(folder, error) from None


def temporary_name() -> str:
    """For a file or a folder that is not finished. The manual says that it may be deleted."""
    return f".pulsestand-{secrets.token_hex(6)}.part"


def taken(path: Path) -> InputError:
    """The error for a file that is there already."""
    return InputError(tr("{path} exists, and is never overwritten. Name another file.", path=path))


def holds_a_run(folder: Path) -> InputError:
    """The error for a folder that has a recording in it."""
    return InputError(
        tr(
            "{folder} already holds a run, and a run is never overwritten. Name another folder, or use "
            "--resume to measure its missing points.",
            folder=folder,
        )
    )


def vacant(folder: Path, *names: str) -> list[Path]:
    """Paths for these names, all with the same number added if any is taken."""
    for number in itertools.count(1):
        tag = f"-{number}" if number > 1 else ""
        paths = [folder / f"{Path(name).stem}{tag}{Path(name).suffix}" for name in names]
        if not any(map(os.path.lexists, paths)):
            return paths
    raise AssertionError


def cannot_write(place: Path, error: OSError) -> InputError:
    """The error for a failed write, with its remedy."""
    remedy = (
        tr("Free some space, or choose another place.")
        if disk_is_full(error)
        else tr("Choose another place.")
    )
    return InputError(
        joined([tr("Cannot write to {path}: {reason}.", path=place, reason=system_reason(error)), remedy])
    )
