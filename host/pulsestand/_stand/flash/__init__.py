"""Installs the firmware on a board, and MicroPython first if need be."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pulsefw import selftest
from pulsesim.config import board_settings
from pulsesim.config.wiring import wiring_for
from pulsesim.parameters import ParameterError

from ..._basics.errors import InputError, StandFault
from ..._inputs.descriptions import ConfigSources
from ..link.handshake import Board, await_board
from ..link.port import boards, find_board, serial_number_of
from ..link.repl import NoRepl, Repl
from . import build, images, install, stored_config


@dataclass(frozen=True)
class Installed:
    port: str
    board: Board
    pins: dict[str, int]


def flash(
    port: str | None, config: ConfigSources, image: Path | None, tell: Callable[[str], None]
) -> Installed:
    """Checks the board, installs the firmware, and returns once that answers. `tell` gets the progress."""
    if port == "sim":
        raise InputError("The virtual stand needs no flashing. Leave out --port, or name a board's.")
    config.setup()  # a wrong stand file is refused before the board is touched
    if image:
        port = images.install(image, port, tell)
    elif port is None and not boards() and (drives := images.boot_drives()):
        raise images.needed(f"The board at {drives[0]} has no MicroPython, or was started with BOOTSEL held.")
    port = port or find_board()
    serial_number = serial_number_of(port)
    try:
        with Repl(port) as repl:
            target = install.identify(repl)
            tell(f"Found {target.machine} with MicroPython {'.'.join(map(str, target.version))} on {port}.")
            if problem := selftest.version_problem(target.platform, target.machine, target.version):
                raise images.needed(problem)
            before = None
            if not config.has_stand_file:
                before = stored_config.setup(install.stored_files(repl), target.chip, tell)
            setup = config.setup(before)
            try:
                pins, wiring = wiring_for(target.chip, setup)
            except ParameterError as error:
                raise InputError(str(error)) from None
            files = build.files_for(target, board_settings.stand_json(setup, wiring))
            tell(f"Installing {len(files)} files, {sum(map(len, files.values())) // 1000} kB.")
            install.install(repl, files, tell)
            tell("Verified. Restarting the board.")
            repl.reset()
    except NoRepl:
        raise images.needed(
            f"MicroPython does not answer on {port}. Plug the board in again and retry."
        ) from None
    try:
        port, board = await_board(port, serial_number)
    except StandFault as fault:
        reason = str(fault).split(" Run `pulsestand flash`")[0]
        raise StandFault(
            "flash-failed",
            f"The firmware is on the board, but does not start. {reason} Plug the board in again and run "
            "`pulsestand doctor`. If it still fails, install a stock MicroPython 1.28 with --image.",
        ) from None
    if board.firmware != board_settings.firmware_digest():
        raise StandFault("flash-failed", "The board started another firmware. Run `pulsestand flash` again.")
    return Installed(port, board, pins)
