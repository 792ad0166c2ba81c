"""Installs the firmware on a board, and MicroPython first if need be."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pulsefw import selftest
from pulsesim.config import board_settings
from pulsesim.config.stand import Setup
from pulsesim.config.wiring import wiring_for
from pulsesim.parameters import ParameterError, with_values

from ..._basics.errors import InputError, StandFault
from ..._inputs.descriptions import ConfigSources
from ..._inputs.firmware import STOCK
from ..finding import resolve_port
from ..link.handshake import Board, await_board, is_virtual
from ..link.port import boards, find_board, serial_number_of
from ..link.repl import NoRepl, Repl
from . import build, images, install, stored_config


@dataclass(frozen=True)
class Installed:
    port: str
    board: Board
    pins: dict[str, int]


def built(target: build.Target, setup: Setup, custom: Path | None) -> tuple[dict[str, int], dict[str, bytes]]:
    """The pin of each job, and the files for that board. Refuses a stand that its chip cannot serve."""
    try:
        pins, wiring = wiring_for(target.chip, setup)
    except ParameterError as error:
        raise InputError(str(error)) from None
    return pins, build.files_for(target, board_settings.stand_json(setup, wiring, custom), custom)


def flash(
    port: str | None,
    config: ConfigSources,
    image: Path | None,
    tell: Callable[[str], None],
    expected: build.Target | None = None,
    replace_custom: bool = False,
) -> Installed:
    """Checks the board, installs the firmware, and returns once that answers. `tell` gets the progress."""
    config.setup()  # a wrong stand file is refused before the board is touched
    port = port and resolve_port(port)
    if port and (port == "sim" or is_virtual(port)):
        raise InputError(
            f"{port} is a virtual stand, which needs no flashing: it takes --stand and --firmware as it starts. "
            "To check them without a board, run `pulsestand flash --dry-run --board pico`."
        )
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
            if expected and expected.chip != target.chip:
                raise InputError(
                    f"The board on {port} has an {target.chip}, not an {expected.chip}. Check --port."
                )
            stored = install.stored_files(repl)
            if stored.custom_build and not replace_custom:
                raise InputError(
                    f"The board on {port} runs a custom build of the firmware, {stored.custom_build}, which was "
                    f"left as it is. Give its folder as --firmware DIR, or replace it with --firmware {STOCK}."
                )
            pins, files = built(target, _setup(config, stored, target.chip, tell), config.firmware)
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
        remedy = (
            "Plug the board in again and run `pulsestand doctor`. If it still fails, install a stock MicroPython "
            "1.28 with --image."
        )
        if config.firmware:
            remedy = f"Correct it in {config.firmware}, and flash again."
        raise StandFault(
            "flash-failed", f"The firmware is on the board, but does not start. {reason} {remedy}"
        ) from None
    if board.firmware != board_settings.firmware_digest(config.firmware):
        raise StandFault("flash-failed", "The board started another firmware. Run `pulsestand flash` again.")
    return Installed(port, board, pins)


def _setup(
    config: ConfigSources, stored: stored_config.StoredConfig, chip: str, tell: Callable[[str], None]
) -> Setup:
    """Without a stand file the board keeps its description. With one that names no board, it keeps its name."""
    if not config.has_stand_file:
        return config.setup(stored_config.setup(stored, chip, tell))
    setup = config.setup()
    return with_values(setup, {"board.name": setup.board.name or stored_config.name_of(stored, chip)})
