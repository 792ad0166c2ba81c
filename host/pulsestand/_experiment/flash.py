"""`flash`, as a program calls it."""

from dataclasses import dataclass
from pathlib import Path

from .._inputs.descriptions import ConfigSources, Overrides
from .._inputs.toml import FilePath
from .._stand import flash as flashing
from .operator import Operator


@dataclass(frozen=True)
class Flashed:
    """A board as it answered after `flash`: its kind, its MicroPython's version and its firmware's digest."""

    port: str
    board: str
    micropython: str
    firmware: str
    free_memory: int | None  # bytes
    pins: dict[str, int]  # the GPIO of each job


def flash(
    port: str | None = None,
    *,
    stand: FilePath | None = None,
    overrides: Overrides | None = None,
    image: FilePath | None = None,
    operator: Operator | None = None,
) -> Flashed:
    """Install the firmware and the stand's description on a board, after the MicroPython `image` if given."""
    config, tell = ConfigSources.read(None, stand, overrides), (operator or Operator()).tell
    done = flashing.flash(port, config, None if image is None else Path(image), tell)
    board = done.board
    return Flashed(
        done.port, board.kind, board.interpreter_version, board.firmware, board.free_memory, done.pins
    )
