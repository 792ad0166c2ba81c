"""`boards`, `flash` and `write_firmware`, as a program calls them."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from pulsesim.config import board_settings
from pulsesim.wording import tr, trn

from .._basics.arguments import plain_arguments
from .._basics.errors import InputError
from .._inputs.descriptions import ConfigSources, Overrides
from .._inputs.toml import FilePath
from .._stand import flash as flashing
from .._stand.finding import PluggedBoard, plugged_boards
from .._stand.flash import build, images
from .._storage.folders import cannot_write
from .operator import Operator


@dataclass(frozen=True)
class Flashed:
    """A board as it answered after `flash`: its kind, its MicroPython's version and its firmware's digest.

    After a dry run, `port` and `micropython` are empty.
    """

    port: str
    board: str
    micropython: str
    firmware: str
    free_memory: int | None  # bytes
    pins: dict[str, int]  # the GPIO of each job
    name: str = ""  # board.name


def boards() -> list[PluggedBoard]:
    """The boards that are plugged in. RV stays open on each, and one that is in use is left alone."""
    note = tr("It has no MicroPython, or was started with BOOTSEL held. See `pulsestand flash --image`.")
    waiting = [PluggedBoard(str(drive), tr("boot drive"), None, note=note) for drive in images.boot_drives()]
    return plugged_boards() + waiting


@plain_arguments
def flash(
    port: str | None = None,
    *,
    stand: FilePath | None = None,
    overrides: Overrides | None = None,
    image: FilePath | None = None,
    firmware: FilePath | None = None,
    board: str | None = None,
    dry_run: bool = False,
    operator: Operator | None = None,
) -> Flashed:
    """Install the firmware and the stand's description on a board, after the MicroPython `image` if given.

    `firmware` is the folder of your own copy. A board that has one is flashed only with such a folder, or with
    "stock". Another kind of board than `board`, such as "pico", is refused. A `dry_run` checks the stand and builds
    the firmware for that kind, and touches no board.
    """
    config = ConfigSources.read(None, stand, overrides, firmware=firmware)
    tell = (operator or Operator()).tell
    expected = None if board is None else build.stock_target(board)
    if dry_run:
        if not expected:
            raise InputError(
                tr("A dry run touches no board, so it must be told which kind. Add --board pico, say.")
            )
        pins, files = flashing.built(expected, setup := config.setup(), config.firmware)
        tell(
            trn(
                "Built {count} file, {size} kB.",
                "Built {count} files, {size} kB.",
                count=len(files),
                size=sum(map(len, files.values())) // 1000,
            )
        )
        digest = board_settings.firmware_digest(config.firmware)
        return Flashed("", expected.chip, "", digest, None, pins, setup.board.name)
    done = flashing.flash(
        port, config, None if image is None else Path(image), tell, expected, firmware is not None
    )
    found = done.board
    versions = found.interpreter_version, found.firmware
    return Flashed(done.port, found.kind, *versions, found.free_memory, done.pins, found.setup.board.name)


@plain_arguments
def write_firmware(folder: FilePath) -> Path:
    """Write a copy of the firmware's source into a new or empty folder, for `firmware=`. Gives the folder."""
    folder = Path(folder)
    try:
        if folder.exists() and (folder.is_file() or any(folder.iterdir())):
            raise InputError(
                tr(
                    "{folder} is not empty, and a copy of the firmware overwrites nothing. Name a new folder.",
                    folder=folder,
                )
            )
        for name, source in board_settings.firmware_files().items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, folder / name)
    except OSError as error:
        raise cannot_write(folder, error) from None
    return folder
