"""Commands and frames over a port. With a virtual stand, the link also sets its pace."""

import contextlib
import time
from collections.abc import Callable
from typing import Any

from pulsefw import protocol
from pulsesim.virtual import lock_step
from pulsesim.wording import joined, tr

from ..._basics.errors import StandFault
from . import wire
from .port import Port, PortLost

_READ_TIMEOUT = 0.005
_TURN_TIMEOUT = 5.0  # s of the wall clock, for a virtual stand to end its turn
COMPILATION_TIMEOUT = 120.0  # the same, if it may have to compile its model first
# Before a command is repeated, in s. An ESP32's link needs nearly the shortest for the longest reply.
_SHORTEST_PAUSE, _LONGEST_PAUSE, _STEPPED_PAUSE = 0.3, 3.0, 0.025
# A board that has restarted or fallen back could take bytes at a fast baud for Ctrl-C. So after this
# many seconds without a frame only STOP is sent, and then the fast link is given up.
_MUTE_AFTER, _GIVE_UP_AFTER = 0.25, 1.0
_LONGEST_ABSENCE = 0.9 * protocol.BAUD_LEASE_MS / 1000


class NoReply(Exception):
    """A command was repeated until its timeout, and no reply came."""


class FastLinkLost(PortLost):
    """It is raised again and again, until the baud is changed."""


class Link:
    """Numbers and repeats commands, and hands each block's payload to `on_block`."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self.stepping = False
        self.turn_timeout = _TURN_TIMEOUT
        self.on_block: Callable[[bytes], None] = lambda payload: None
        self.decoder = wire.FrameDecoder()
        self._stepped_time = 0.0
        self._open_turns = 0
        self._held = b""
        self._unsent = b""  # one write a turn: TCP would hold a second one back
        self._number = 0
        self._pause = _SHORTEST_PAUSE
        self._reply: wire.Reply | None = None
        self._silent_since: float | None = None
        self._written_at = self._listened_at = 0.0
        self._stopping = False

    @property
    def fast(self) -> bool:
        return self.port.baud != protocol.USUAL_BAUD

    def change_baud(self, baud: int) -> None:
        self.port.change_baud(baud)
        self._unsent, self._silent_since, self._written_at = b"", None, self.now

    @property
    def now(self) -> float:
        """A clock for timeouts. In lock step it is the stand's, so that nothing depends on this computer's speed."""
        return self._stepped_time if self.stepping else time.monotonic()

    def turn(self, blocks: int = 1) -> None:
        """Let some time pass, and deal with what comes."""
        if not self.stepping:
            self.listen()
            return
        self._open_turns += 1
        self.port.write(self._unsent + lock_step.step(blocks))
        self._unsent = b""
        deadline = time.monotonic() + self.turn_timeout
        while self._open_turns:
            self._read()
            if self._open_turns and time.monotonic() > deadline:
                raise PortLost(tr("the virtual stand has stopped"))
        self._stepped_time += blocks / protocol.BLOCKS_PER_SECOND

    def ask_model(self, *call: object) -> Any:
        """The answer of a served stand's model. It comes also while the board is cut off."""
        self.port.write(lock_step.request(call))
        data, deadline = b"", time.monotonic() + self.turn_timeout
        while not (found := lock_step.ANSWER.search(data)):
            if time.monotonic() > deadline:
                raise NoReply
            data += self.port.read(_READ_TIMEOUT)
        self._dispatch(self.decoder.feed(data[: found.start()] + data[found.end() :]))
        return lock_step.content_of(found[1])

    def listen(self) -> None:
        """Deal with what comes, without setting the pace."""
        muted = self.fast and self._in_doubt() and not (self._stopping and self._reply is None)
        if self._unsent and not muted:
            self.port.write(self._unsent)
            self._unsent, self._written_at = b"", self.now
        self._read()

    def _in_doubt(self) -> bool:
        """Whether the board may have left the fast baud. Raises FastLinkLost once it must have."""
        silence = 0.0 if self._silent_since is None else self._listened_at - self._silent_since
        if silence > _GIVE_UP_AFTER or self.now - self._written_at > _LONGEST_ABSENCE:
            raise FastLinkLost
        return silence > _MUTE_AFTER

    def _read(self) -> None:
        data = self.port.read(_READ_TIMEOUT)
        if self._open_turns:
            data = self._without_ends_of_turn(data)
        frames = self.decoder.feed(data)
        self._listened_at = self.now
        if frames:
            self._silent_since = None
        elif self._silent_since is None:
            self._silent_since = self._listened_at
        self._dispatch(frames)

    def tell(self, operation: int, *words: int) -> None:
        """Send a command that has no reply."""
        self._unsent += wire.encode_command(0, operation, wire.pack_words(*words))

    def stop_now(self) -> None:
        """Send STOP from any thread, ahead of what waits to be sent. Its reply is ignored."""
        with contextlib.suppress(PortLost):
            self.port.write(wire.encode_command(0, protocol.STOP))

    def ask(self, operation: int, words: bytes = b"", timeout: float = 5.0) -> wire.Reply:
        """Send a command again and again until its reply comes."""
        self._number = self._number % 255 + 1
        command = wire.encode_command(self._number, operation, words)
        self._reply, self._stopping = None, operation == protocol.STOP
        # A slow board, such as an emulated one, must not be buried in repeats.
        pause = _STEPPED_PAUSE if self.stepping else self._pause
        deadline = self.now + max(timeout, 4 * pause)
        while self.now < deadline:
            self._unsent += command
            sent_at = self.now
            while self.now < min(sent_at + pause, deadline):
                self.turn()
                if reply := self._reply_to(operation):
                    self._pause = min(
                        max(_SHORTEST_PAUSE, 3 * (self.now - sent_at), 0.8 * pause), _LONGEST_PAUSE
                    )
                    return reply
            self._dispatch(self.decoder.salvage())
            if reply := self._reply_to(operation):
                return reply
            if not self.stepping:
                pause = min(2 * pause, _LONGEST_PAUSE)
        raise NoReply

    def _reply_to(self, operation: int) -> wire.Reply | None:
        return self._reply if self._reply and self._reply.operation == operation else None

    def _without_ends_of_turn(self, data: bytes) -> bytes:
        end = lock_step.END_OF_TURN
        data = self._held + data
        self._open_turns = max(self._open_turns - data.count(end), 0)
        data = data.replace(end, b"")
        # An end may come in two pieces.
        whole = max(len(data) - len(end) + 1, 0) if self._open_turns else len(data)
        self._held = data[whole:]
        return data[:whole]

    def _dispatch(self, frames: list[wire.Frame]) -> None:
        for frame in frames:
            if frame.version != protocol.VERSION:
                raise StandFault(
                    "protocol-mismatch",
                    joined(
                        [
                            tr(
                                "The board's firmware speaks protocol {theirs}, and this pulsestand speaks {ours}.",
                                theirs=frame.version,
                                ours=protocol.VERSION,
                            ),
                            tr("Run `pulsestand flash` to install the matching firmware."),
                        ]
                    ),
                )
            if frame.kind == protocol.BLOCK:
                self.on_block(frame.payload)
            elif frame.kind == protocol.REPLY:
                reply = wire.decode_reply(frame.payload)
                if reply and reply.number == self._number:
                    self._reply = reply
