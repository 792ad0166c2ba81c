"""Installs the firmware on a board, and MicroPython first if need be."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pulsefw import selftest
from pulsesim.config import board_settings
from pulsesim.config.stand import Setup
from pulsesim.config.wiring import wiring_for
from pulsesim.parameters import ParameterError, with_values
from pulsesim.wording import joined, stored, text_of, tr, trn

from ..._basics.errors import InputError, StandFault, among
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
        raise InputError(text_of(error)) from None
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
            tr(
                "{port} is a virtual stand, which needs no flashing: it takes --stand and --firmware as it "
                "starts. To check them without a board, run `pulsestand flash --dry-run --board pico`.",
                port=port,
            )
        )
    if image:
        port = images.install(image, port, tell)
    elif port is None and not boards() and (drives := images.boot_drives()):
        raise images.needed(
            tr("The board at {path} has no MicroPython, or was started with BOOTSEL held.", path=drives[0])
        )
    port = port or find_board()
    serial_number = serial_number_of(port)
    try:
        with Repl(port) as repl:
            target = install.identify(repl)
            version = ".".join(map(str, target.version))
            tell(
                tr(
                    "Found {board} with MicroPython {version} on {port}.",
                    board=target.machine,
                    version=version,
                    port=port,
                )
            )
            _check_version(target, version)
            if expected and expected.chip != target.chip:
                raise InputError(
                    tr(
                        "The board on {port} has an {chip}, not an {wanted_chip}. Check --port.",
                        port=port,
                        chip=target.chip,
                        wanted_chip=expected.chip,
                    )
                )
            kept = install.stored_files(repl)
            if kept.custom_build and not replace_custom:
                raise InputError(
                    tr(
                        "The board on {port} runs a custom build of the firmware, {firmware}, which was left as it "
                        "is. Give its folder as --firmware DIR, or replace it with --firmware {stock}.",
                        port=port,
                        firmware=kept.custom_build,
                        stock=STOCK,
                    )
                )
            pins, files = built(target, _setup(config, kept, target.chip, tell), config.firmware)
            tell(
                trn(
                    "Installing {count} file, {size} kB.",
                    "Installing {count} files, {size} kB.",
                    count=len(files),
                    size=sum(map(len, files.values())) // 1000,
                )
            )
            install.install(repl, files, tell)
            tell(tr("Verified. Restarting the board."))
            repl.reset()
    except NoRepl:
        raise images.needed(
            tr("MicroPython does not answer on {port}. Plug the board in again and retry.", port=port)
        ) from None
    try:
        port, board = await_board(port, serial_number)
    except StandFault as fault:
        reason = stored(str(fault).split(" Run `pulsestand flash`")[0])
        remedy = tr(
            "Plug the board in again and run `pulsestand doctor`. If it still fails, install a stock "
            "MicroPython 1.28 with --image."
        )
        if config.firmware:
            remedy = tr("Correct it in {folder}, and flash again.", folder=config.firmware)
        raise StandFault(
            "flash-failed", joined([tr("The firmware is on the board, but does not start."), reason, remedy])
        ) from None
    if board.firmware != board_settings.firmware_digest(config.firmware):
        raise StandFault(
            "flash-failed", tr("The board started another firmware. Run `pulsestand flash` again.")
        )
    return Installed(port, board, pins)


def _check_version(target: build.Target, version: str) -> None:
    """The firmware decides, and knows only English."""
    if problem := selftest.version_problem(target.platform, target.machine, target.version):
        known = (
            tr(
                "MicroPython {version} is too old. Install 1.28, or any version from 1.24 on.",
                version=version,
            ),
            tr(
                "MicroPython {version} can hang on an ESP32-S3 when the host goes away. Install 1.28.",
                version=version,
            ),
        )
        raise images.needed(among(problem, known))


def _setup(
    config: ConfigSources, kept: stored_config.StoredConfig, chip: str, tell: Callable[[str], None]
) -> Setup:
    """Without a stand file the board keeps its description. With one that names no board, it keeps its name."""
    if not config.has_stand_file:
        return config.setup(stored_config.setup(kept, chip, tell))
    setup = config.setup()
    return with_values(setup, {"board.name": setup.board.name or stored_config.name_of(kept, chip)})
