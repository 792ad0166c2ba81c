"""A started board: its stream, the keepalive that answers it, and what to make of a trip or a silence."""

import contextlib
import struct
from collections.abc import Callable

import numpy as np

from pulsefw import protocol
from pulsesim.config import board_settings
from pulsesim.config.scaling import pressure_scale
from pulsesim.config.stand import Setup
from pulsesim.wording import tr

from ..._analysis.signals.instruments import Instruments
from ..._basics import aborts
from ..._basics.errors import InputError, StandFault
from ..._basics.notices import Notice
from ..._basics.samples import CYCLE, RawBlock, zeroed
from . import baud, faults, handshake, trips, wire
from .latch import FaultLatch, History, State
from .link import FastLinkLost, Link, NoReply
from .port import PortLost
from .stream import Stream

_ALIVE_EVERY = 0.1  # s of stream
_WRAP_AFTER = 2  # s; every run crosses the wrap of the board's index, so that path cannot rot
_BLOCKS_PER_TURN = 5
_SILENCE = 0.4  # s without a block, after which the board is asked how it is
_LONGEST_SILENCE = 15.0
_REOPEN_TIMEOUT = 5.0
_FALL_BACK_TIMEOUT = 8.0
_CALM_BLOCKS = 15
_SLOWEST_RELAY = 0.3  # s, after which the board has taken it for welded
_SLOWEST_STOP = 2.5  # s beyond the stop time, for which the board lets a pressure fall

Pacer = Callable[["Session"], None]  # lets a little of the stand's time pass


class Session:
    """A streaming board. Only `abort`, `rearm` and `fail` may be called from a second thread."""

    def __init__(
        self, link: Link, board: handshake.Board, instruments: Instruments, rate: int, options: int = 0
    ) -> None:
        self.link, self.board, self.instruments = link, board, instruments
        self.setup = setup = instruments.setup
        self.listeners: list[Callable[[RawBlock], None]] = []
        self.pacer: Pacer = lambda session: session.link.turn(_BLOCKS_PER_TURN)
        self.latch = FaultLatch(board.fault)
        self.notices: list[Notice] = []  # of trips that do not stand where the operator may expect them
        self.link_notices: list[Notice] = []  # those among them that no setting changes
        self._energised = False
        self._answered = self._calm = 0
        self._aborts: list[BaseException] = []
        self._muted = False  # the keepalive is held back, as this program's output is blocked
        self._alive_every = int(rate * _ALIVE_EVERY)
        self._calm_below = 0.0
        self._started_with = rate, options
        origin = protocol.INDEX_MASK + 1 - _WRAP_AFTER * rate
        self.stream = Stream(origin, 3 if options & protocol.THIRD_CHANNEL else 2)
        try:
            handshake.send_settings(link, instruments)
            link.on_block = self._on_block
            self.acquisition, self.block_size = handshake.start(link, instruments, rate, origin, options)
        except (NoReply, PortLost):
            raise self._silence() from None
        self._calm_below = pressure_scale(setup).count(
            setup.limits.stall_pressure + instruments.zero_error("pressure")
        )
        self._heard_at = self._asked_at = link.now
        aborts.register(self)

    @property
    def time(self) -> float:
        return self.stream.end / self.acquisition.rate

    @property
    def lost(self) -> bool:
        return self.latch.state is State.LOST

    def set_pacer(self, pacer: Pacer) -> None:
        self.pacer = pacer

    def zero(self, counts: list[float]) -> None:
        """From now on, the pressure and the displacement read zero at these counts."""
        self.acquisition = zeroed(self.acquisition, counts)

    def add_link_notices(self, *notices: Notice) -> None:
        self.link_notices += notices
        self.notices += notices

    def review_trips(self, standing: Setup) -> None:
        """Renew the `notices`. `standing` is what would hold without this run's own settings."""
        self.notices = self.link_notices + trips.notices(self.instruments, standing)

    def configure(self, instruments: Instruments) -> None:
        """Open RV, and go on with other settings for the same sensors. The stream's index runs on."""
        self.ask(protocol.END)
        self._restart(instruments)

    def reconnect(self) -> None:
        """Go on with a board that was lost. The time without it counts as lost samples. Raises while it is gone."""
        link, (rate, options), fault = self.link, self._started_with, self.latch.fault
        assert fault
        if fault.code not in faults.OF_A_LOST_BOARD:
            raise fault
        link.on_block = lambda payload: None  # the old stream may still run
        try:
            board = self._find_again()
            if baud.for_rate(link, board, rate)[0] < rate:
                raise faults.fell_back(link.port.name, board.highest_rate)
        except (StandFault, PortLost) as error:
            raise StandFault(
                fault.code,
                tr("The fault cannot be cleared while the board is gone. {error}", error=error),
                fault.time,
            ) from None
        missed = max(round((link.now - self._heard_at) * self.acquisition.rate), 0)
        self.stream.end, self.stream.lost = self.stream.end + missed, self.stream.lost + missed
        self.latch.regain(0 if options & protocol.FED else board.fault)
        link.on_block = self._on_block
        self._restart(self.instruments)

    def _find_again(self) -> handshake.Board:
        link = self.link
        try:
            link.port.read(0)
        except PortLost:
            link.port.reopen(_REOPEN_TIMEOUT)
        if link.fast:
            link.change_baud(protocol.USUAL_BAUD)
        board = handshake.do_handshake(link)
        if any(getattr(board, name) != getattr(self.board, name) for name in ("kind", "firmware", "setup")):
            raise PortLost(
                tr(
                    "Another board, or another firmware, is on {port} now. Connect again.",
                    port=link.port.name,
                )
            )
        return board

    def _restart(self, instruments: Instruments) -> None:
        rate, options = self._started_with
        try:
            handshake.send_settings(self.link, instruments)
            handshake.start(self.link, instruments, rate, self.stream.wrap(self.stream.end), options)
        except (NoReply, PortLost):
            raise self._lose(self._silence()) from None
        self.instruments, self.setup = instruments, instruments.setup
        self._heard_at = self.link.now

    def abort(self, reason: BaseException) -> None:
        """Open RV, from any thread. Each wait and each setpoint then raises `reason`, until `rearm`."""
        if reason not in self._aborts:
            self._aborts.append(reason)
        self.link.stop_now()

    def rearm(self, reason: BaseException) -> None:
        """That abort has been dealt with. RV stays open until the next setpoint."""
        with contextlib.suppress(ValueError):
            self._aborts.remove(reason)

    def fail(self, fault: StandFault) -> None:
        """Open RV and give up the connection, from any thread."""
        self._lose(fault)
        self.link.stop_now()

    def wait(self) -> None:
        """Let some of the stream come. Raises a fault that is new, or the reason of an abort."""
        self._turn()
        self._check_new_trip()
        self._check_aborts()

    def check(self) -> None:
        """Raises the fault or the reason of an abort, if there is one."""
        self._check_new_trip()
        if self.latch.fault:
            raise self.latch.fault
        self._check_aborts()

    def check_before_run(self) -> None:
        """`check`, with the remedy for a fault that an earlier run has left."""
        try:
            self.check()
        except StandFault as fault:
            if self.lost or fault is not self.latch.fault:
                raise
            raise StandFault(
                fault.code,
                tr(
                    "The board has a latched fault. {fault} Once its cause is gone, run `pulsestand clear`.",
                    fault=fault,
                ),
                fault.time,
            ) from None

    def hold(self, mode: int, value: int) -> None:
        self.check()
        self._energised = True
        reply = self.ask(protocol.HOLD, wire.pack_words(mode, value))
        self.check()
        if reply.result != protocol.DONE:
            raise InputError(
                tr("The board refuses this setpoint. Run `pulsestand flash` to update its firmware.")
            )

    def stop(self) -> None:
        """Open RV, and watch the pressure go. Raises a fault that is new, such as an RV that is stuck."""
        if self.lost:
            return
        self.ask(protocol.STOP)
        self._await_calm()
        self._check_new_trip()

    def clear(self) -> None:
        """Raises the fault again while its cause is there."""
        until = self.time + board_settings.stop_time(self.setup)  # after a repair, a pressure must still fall
        self.skip(1)  # the board judges by its newest block
        while self.ask(protocol.CLEAR).result != protocol.DONE:
            if self.time > until:
                fault = self._explain()
                raise StandFault(
                    fault.code,
                    tr("The fault cannot be cleared while its cause is there. {fault}", fault=fault),
                    fault.time,
                )
            self.skip(_BLOCKS_PER_TURN)
        self.latch.clear()
        self._muted = False
        for reason in self._aborts.copy():
            if isinstance(reason, StandFault):
                self.rearm(reason)

    def skip(self, blocks: int) -> None:
        """Let that many blocks pass, whatever they say."""
        until = self.time + blocks / protocol.BLOCKS_PER_SECOND
        while self.time < until - 1e-3:
            self._turn()

    def is_high(self, fault: int) -> bool:
        """The level of the input pin that shows this fault. A firmware before revision B does not tell it."""
        return bool(int.from_bytes(self.ask(protocol.STATUS).extra, "little") >> fault & 1)

    def ask(self, operation: int, words: bytes = b"") -> wire.Reply:
        try:
            reply = self.link.ask(operation, words, timeout=self.setup.limits.watchdog + 4)
        except NoReply:
            raise self._lose(self._silence()) from None
        except PortLost as error:
            raise self._lose(self._look_for_board(error)) from None
        if reply.result == protocol.NOT_GREETED:
            raise self._lose(self._restarted())
        self.latch.code = reply.fault
        return reply

    def _on_block(self, payload: bytes) -> None:
        block = self.stream.accept(payload)
        if not block:
            return
        self._heard_at = self.link.now
        self.latch.code = block.fault
        calm = not block.duty and block.counts[:, 0].mean() < self._calm_below
        self._calm = self._calm + 1 if calm and not _is_dead(block) else 0
        if block.end - self._answered >= self._alive_every:
            self._answered = block.end
            self._answer(block)
        for listener in self.listeners:
            listener(block)

    def _answer(self, block: RawBlock) -> None:
        energised = block.mode != protocol.OPEN
        if energised and self._aborts:  # the first STOP was lost, or a setpoint crossed it
            self.link.tell(protocol.STOP)
            return
        if energised:
            self._muted = aborts.output_blocked()
        if not (energised and self._muted):
            self.link.tell(protocol.ALIVE, self.stream.wrap(block.end))

    def _check_new_trip(self) -> None:
        if self.latch.state is State.TRIPPED:
            raise self._explain()

    def _check_aborts(self) -> None:
        for reason in self._aborts[:1]:
            raise reason.with_traceback(None)

    def _turn(self) -> None:
        if self.lost:
            self.check()
        try:
            self.pacer(self)
        except PortLost as error:
            raise self._lose(self._look_for_board(error)) from None
        if self.link.now - max(self._heard_at, self._asked_at) > _SILENCE:
            self.ask(protocol.STATUS)
            self._asked_at = self.link.now
            if self.link.now - self._heard_at > _LONGEST_SILENCE and not self.latch.code:
                raise self._lose(self._silence())

    def _await_calm(self) -> None:
        """Until the pressure has gone, or the board has had time to find that RV is stuck."""
        if self._energised:
            self._calm = 0
            until = self.time + board_settings.stop_time(self.setup) + _SLOWEST_STOP
            while self._calm < _CALM_BLOCKS and self.time < until and self.latch.code != protocol.RV_STUCK:
                self._turn()
            self._energised = False

    def _await_relay(self) -> None:
        """A stop may yet turn out to have met a welded relay, which is the worse news."""
        until = self.time + _SLOWEST_RELAY
        while self.is_high(protocol.RELAY_WELDED) and self.latch.code == protocol.ESTOP and self.time < until:
            self._turn()

    def _explain(self) -> StandFault:
        self._await_calm()
        if self.latch.code == protocol.ESTOP:
            self._await_relay()
        status = self.ask(protocol.STATUS)
        history = self._fetch_history(status.fault_index)
        index = self.stream.unwrap(status.fault_index)
        time = None if self.latch.inherited else index / self.acquisition.rate
        fault = self._tripped(status.fault, history.blocks, time)
        self.latch.report(status.fault, fault, history)
        return fault

    def _tripped(self, fault: int, history: list[RawBlock], time: float | None) -> StandFault:
        if fault == protocol.LINK_LOST and self._muted:
            return faults.output_blocked(time)
        return faults.tripped(fault, self.instruments, self.acquisition, history, time)

    def _fetch_history(self, fault_index: int) -> History:
        history, around_trip = History(), Stream(fault_index, 0)
        while (
            reply := self.ask(protocol.HISTORY, wire.pack_words(len(history.blocks)))
        ).result == protocol.DONE:
            millihertz, index, channels = struct.unpack_from(protocol.REMEMBERED, reply.extra)
            counts = np.frombuffer(reply.extra, "<u2", offset=struct.calcsize(protocol.REMEMBERED))
            block = RawBlock(
                around_trip.unwrap(index), 0, 0, 0, 0, counts.reshape(-1, channels), np.empty(0, CYCLE)
            )
            history.rate = millihertz / 1e3
            history.blocks.insert(0, block)
        return history

    def _look_for_board(self, error: PortLost) -> StandFault:
        """The port has gone. A board with its own USB does that when it restarts, and then comes back."""
        try:
            if isinstance(error, FastLinkLost):
                return self._look_at_usual_baud()
            if self.link.port.reopen(_REOPEN_TIMEOUT):
                if self.link.ask(protocol.STOP).result == protocol.NOT_GREETED:
                    return self._restarted()
                return self._tripped(protocol.LINK_LOST, [], None)
        except (NoReply, PortLost):
            pass
        return self._silence()

    def _look_at_usual_baud(self) -> StandFault:
        link = self.link
        link.change_baud(protocol.USUAL_BAUD)
        try:
            reply = link.ask(protocol.STOP, timeout=self.setup.limits.watchdog + _FALL_BACK_TIMEOUT)
        except NoReply:
            handshake.ask_for_prompt(link)  # a traceback came at the usual baud, and was not understood
            raise
        if reply.result == protocol.NOT_GREETED:
            return self._restarted()
        return faults.fell_back(link.port.name, self.board.highest_rate)

    def _restarted(self) -> StandFault:
        board = handshake.do_handshake(self.link)
        if board.reset_cause == "watchdog":
            return self._tripped(protocol.FIRMWARE_HANG, [], None)
        return faults.board_reset(board.reset_cause)

    def _silence(self) -> StandFault:
        return faults.silence(self.link.port.name, self.link.decoder.text, self.setup, self.board.custom)

    def _lose(self, fault: StandFault) -> StandFault:
        return self.latch.lose(fault, self.time)


def _is_dead(block: RawBlock) -> bool:
    """Whether the pressure reading says nothing about the pressure."""
    return block.fault in (protocol.PRESSURE_WIRE_BREAK, protocol.PRESSURE_FROZEN)
