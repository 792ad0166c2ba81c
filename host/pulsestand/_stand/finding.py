"""The boards that are plugged in, and which of them `--port` names."""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from pulsesim.config.stand import is_port
from pulsesim.wording import joined, text_of, tr

from .._basics.errors import InputError, StandFault
from .link import port as ports
from .link.handshake import do_handshake
from .link.link import Link


@dataclass(frozen=True)
class PluggedBoard:
    """What `boards` found on one port. If the firmware did not answer there, `note` says why."""

    port: str
    description: str  # as the computer's USB gives it
    serial_number: str | None
    chip: str | None = None
    name: str | None = None  # board.name, as flashed
    firmware: str | None = None
    micropython: str | None = None
    note: str = ""

    def __str__(self) -> str:
        return f"{self.port} ({', '.join(filter(None, (self.name, self.serial_number))) or self.description})"


def plugged_boards() -> list[PluggedBoard]:
    """Asks each port that looks like a board's who it is. A port that another program holds is left alone."""
    with ThreadPoolExecutor(16) as pool:  # a silent port takes seconds
        return list(pool.map(_identify, ports.boards()))


def _identify(candidate: ports.Candidate) -> PluggedBoard:
    usb = candidate.device, candidate.description, candidate.serial_number
    try:
        with contextlib.closing(ports.Port(candidate.device)) as port:
            board = do_handshake(Link(port))
    except (InputError, StandFault) as error:
        return PluggedBoard(*usb, note=text_of(error))
    return PluggedBoard(
        *usb, board.kind, board.setup.board.name or None, board.firmware, board.interpreter_version
    )


def resolve_port(wish: str) -> str:
    """The port of the board with this serial number or name. A port's own name stays as it is."""
    if is_port(wish) or ports.exists(wish):
        return wish
    wanted, candidates = " ".join(wish.split()).casefold(), ports.boards()
    matches = [each.device for each in candidates if (each.serial_number or "").casefold() == wanted != ""]
    if not matches:
        found = plugged_boards()
        matches = [board.port for board in found if board.name and board.name.casefold() == wanted]
        if not matches:
            problem = tr(
                "Cannot open the port {port!q}: no board that answers has that name or serial number.",
                port=wish,
            )
            unasked = [board.note for board in found if board.note]
            raise InputError(joined([problem, ports.connected(list(map(str, found))), *unasked]))
    if matches[1:]:
        raise InputError(
            tr(
                "The boards on {ports} and {last_port} are all called {name!q}. Name the port itself, or give "
                'each its own name with `pulsestand flash --set "board.name=..."`.',
                ports=matches[:-1],
                last_port=matches[-1],
                name=wish,
            )
        )
    return matches[0]
