"""The first exchanges with a board: who it is, its settings, and the start of its stream."""

import contextlib
import json
import struct
import time
from dataclasses import dataclass

from pulsefw import protocol
from pulsefw.settings import NAMES
from pulsesim.config.board_settings import CUSTOM
from pulsesim.config.stand import Setup
from pulsesim.virtual import lock_step
from pulsesim.virtual.transports import BUSY
from pulsesim.wording import joined, tr

from ..._analysis.signals.instruments import Instruments
from ..._basics.errors import InputError, StandFault
from ..._basics.samples import Acquisition
from ..._inputs.descriptions import restore
from . import faults, trips, wire
from .link import Link, NoReply
from .port import Port, PortLost, in_use, present_name

_TIMEOUT = 8.0  # s; an ESP32 restarts when its port opens
_PROMPT_TIMEOUT = 1.0
_RESTART_TIMEOUT = 60.0


@dataclass(frozen=True)
class Board:
    """What a board tells of itself in the handshake. Rates are in Hz, and `fault` is the latched one or 0."""

    kind: str
    interpreter: str
    interpreter_version: str
    firmware: str
    lowest_rate: int
    highest_rate: int
    channels: int
    reset_cause: str
    setup: Setup  # as flashed
    fault: int
    settings: tuple[str, ...] = ()  # their names, in its order; the first release does not tell them
    free_memory: int | None = None  # bytes, as it started
    fast_rate: int = 0  # the highest on a faster link, if it has one
    # The levels at its start of the pins that tell the circuit's revision. None from a firmware before revision B.
    witnesses: tuple[int, ...] | None = None

    @property
    def custom(self) -> bool:
        """Whether its firmware is a lab's own copy."""
        return self.firmware.startswith(CUSTOM)


def do_handshake(link: Link) -> Board:
    """This opens RV, and stops any stream."""
    try:
        reply = link.ask(protocol.HELLO, timeout=_TIMEOUT)
    except (NoReply, PortLost):
        if BUSY.strip() in link.decoder.text:
            raise in_use(link.port.name) from None
        ask_for_prompt(link)
        raise faults.no_handshake(link.port.name, link.decoder.text) from None
    facts = json.loads(reply.extra)
    return Board(
        kind=facts["board"],
        interpreter=facts["interpreter"],
        interpreter_version=facts["interpreter_version"],
        firmware=facts["firmware"],
        lowest_rate=facts["lowest_rate"],
        highest_rate=facts["highest_rate"],
        channels=facts["channels"],
        reset_cause=facts["reset_cause"],
        setup=restore(Setup(), json.loads(facts["stand"])),
        fault=reply.fault,
        settings=tuple(facts.get("settings", "").split()),
        free_memory=facts.get("free_memory"),
        fast_rate=facts.get("fast_rate", 0),
        witnesses=tuple(facts["witnesses"]) if "witnesses" in facts else None,
    )


def is_virtual(name: str) -> bool:
    """Whether `pulsestand sim` serves that port. To a board and to its REPL, the question is a comment."""
    heard, deadline = b"", time.monotonic() + _PROMPT_TIMEOUT
    with contextlib.closing(Port(name)) as port, contextlib.suppress(PortLost):
        port.write(b"#" + lock_step.step(0))
        while time.monotonic() < deadline:
            heard += port.read(0.01)
            if lock_step.END_OF_TURN in heard or BUSY in heard:
                return True
    return False


def ask_for_prompt(link: Link) -> None:
    """A REPL takes the commands so far for a comment. Its prompt says why the firmware stopped, if it did."""
    deadline, latest = link.now + _PROMPT_TIMEOUT, link.now + _TIMEOUT
    with contextlib.suppress(PortLost):
        link.port.write(b"\r")
        while not (heard := link.decoder.text).endswith(b">>> ") and link.now < deadline:
            link.turn()
            if link.decoder.text != heard:  # a slow board must not be cut off in its reason
                deadline = min(link.now + _PROMPT_TIMEOUT, latest)


def require_our_settings(board: Board) -> None:
    """Settings go by position, so a firmware with others would take one limit for another."""
    if board.settings != NAMES:
        remedy = tr("Run `pulsestand flash`: it keeps the board's pins, polarity and limits.")
        if board.custom:
            remedy = tr(
                "Carry your changes over to a new copy from `pulsestand firmware`, and leave its settings.py."
            )
        raise StandFault(
            "protocol-mismatch",
            joined(
                [
                    tr(
                        "The board's firmware ({firmware}) is from another version of pulsestand, and takes other "
                        "settings.",
                        firmware=board.firmware,
                    ),
                    remedy,
                    faults.RV_IS_OPEN,
                ]
            ),
        )


def await_board(name: str, serial_number: str | None) -> tuple[str, Board]:
    """The handshake with a board that is restarting. Its port may vanish and come back on the way."""
    deadline = time.monotonic() + _RESTART_TIMEOUT
    while True:
        try:
            with contextlib.closing(Port(present_name(name, serial_number))) as port:
                return port.name, do_handshake(Link(port))
        except (InputError, StandFault) as error:
            hopeless = isinstance(error, StandFault) and error.code != "no-answer"
            if hopeless or time.monotonic() > deadline:
                raise
        time.sleep(0.2)


def send_settings(link: Link, instruments: Instruments) -> None:
    """Sends the limits and the regulator's settings, in as many commands as they need."""
    values, most = list(trips.settings(instruments).values()), protocol.MOST_WORDS - 1
    for first in range(0, len(values), most):
        link.ask(protocol.SET, wire.pack_words(first, *values[first : first + most]))


def start(
    link: Link, instruments: Instruments, rate: int, origin: int, options: int
) -> tuple[Acquisition, int]:
    """Also returns the number of samples in a block."""
    reply = link.ask(protocol.START, wire.pack_words(rate, origin, options))
    if reply.result == protocol.NOT_GREETED:
        raise faults.board_reset(do_handshake(link).reset_cause)
    if reply.result != protocol.DONE:
        raise InputError(
            tr(
                "The board refuses to sample at {rate} Hz with these settings. Run `pulsestand flash`.",
                rate=rate,
            )
        )
    millihertz, block_size, oversampling, skew_ns = struct.unpack(protocol.STARTED, reply.extra)
    return Acquisition(millihertz / 1e3, *instruments.scales, skew_ns / 1e9, oversampling), block_size
