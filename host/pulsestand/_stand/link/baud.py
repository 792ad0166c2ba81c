"""A faster link to a board on a UART, for the rates that need one."""

import contextlib
import math

from pulsefw import protocol
from pulsesim.config.chips import CHIPS
from pulsesim.wording import tr

from ..._basics.errors import InputError, StandFault
from ..._basics.notices import Notice, notice
from . import wire
from .handshake import Board, do_handshake
from .link import Link, NoReply
from .port import PortLost

_CHANGE_TIME = 0.1  # s, in which the board changes over
_PROBES = 4  # handshakes of some kilobytes each, of which none may be damaged


def for_rate(link: Link, board: Board, rate: float | None) -> tuple[int, list[Notice]]:
    """The highest rate that the link now carries, and a notice if that has fallen back.

    An infinite `rate` stands for the highest.
    """
    if rate is None or rate <= board.highest_rate:
        return board.highest_rate, []
    if not board.fast_rate:
        if board.kind in CHIPS and CHIPS[board.kind].platform == "esp32" and rate != math.inf:
            raise InputError(
                tr(
                    "This board's firmware samples at up to {highest_rate} Hz, not at {rate:g} Hz. Run `pulsestand "
                    "flash`: the present firmware has a faster link.",
                    highest_rate=board.highest_rate,
                    rate=rate,
                )
            )
        return board.highest_rate, []
    if board.fast_rate < rate < math.inf or any(_try(link, baud) for baud in protocol.FAST_BAUDS):
        return board.fast_rate, []  # the caller refuses a rate beyond it
    bauds = {"fast": min(protocol.FAST_BAUDS), "usual": protocol.USUAL_BAUD}
    said = notice("stand.slow_link", **bauds, rate=board.highest_rate, wanted=min(rate, board.fast_rate))
    return board.highest_rate, [said]


def restore(link: Link) -> None:
    """Leave the board ready for any tool. If this fails, it falls back by itself."""
    if link.fast:
        with contextlib.suppress(NoReply, PortLost, StandFault):
            link.ask(protocol.BAUD, wire.pack_words(protocol.USUAL_BAUD), timeout=1.0)


def _try(link: Link, baud: int) -> bool:
    with contextlib.suppress(NoReply, PortLost):
        link.change_baud(baud)  # a port that refuses it need not trouble the board
        link.change_baud(protocol.USUAL_BAUD)
        if link.ask(protocol.BAUD, wire.pack_words(baud)).result != protocol.DONE:
            return False
        until = link.now + _CHANGE_TIME
        while link.now < until:
            link.turn()
        link.change_baud(baud)
        for _ in range(_PROBES):
            link.ask(protocol.HELLO)  # a fast link repeats nothing into a silence
        return True
    with contextlib.suppress(PortLost):  # the handshake reports it
        link.change_baud(protocol.USUAL_BAUD)
    do_handshake(link)
    return False
