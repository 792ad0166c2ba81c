"""A connected stand, with all that a sweep, a calibration and the dashboard need of it.

Users' programs get the smaller `Stand`. With a real board a thread keeps the link alive, so talk to the
`session` only within a `turn`.
"""

import contextlib
import math
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, Protocol, Self

import numpy as np

from pulsefw import protocol
from pulsesim.arrays import Floats
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError
from pulsesim.plant.plant import Plant
from pulsesim.units import LPM
from pulsesim.virtual.faults import Injector
from pulsesim.virtual.stand import VirtualStand
from pulsesim.wording import Text, stored, text_of, tr

from .._analysis.flow.flow_source import with_sources
from .._analysis.point.point import Point, analyse_point
from .._analysis.point.settling import Settling
from .._analysis.signals.instruments import Instruments
from .._basics.errors import InputError, NeedsModel, StandFault
from .._basics.notices import warn
from .._basics.outliers import measurements_needed
from .._basics.samples import RawBlock
from .._inputs.target import Direction, Target, check_repeats
from .link import wire
from .link.keepalive import Keepalive
from .link.link import COMPILATION_TIMEOUT, NoReply
from .link.pacers import in_real_time
from .link.port import PortLost, is_local
from .link.session import Session
from .measuring import Measuring

_FEWEST_SAMPLES_PER_CYCLE = 5
_MOST_WAITING_BLOCKS = 30_000  # five minutes, for a reader of `stream` that falls behind
_LONGEST_PAUSE = 0.5  # s between two calls of `stream` that still join without a hole
_MOST_LAG = 0.1  # s by which such calls may stay behind the board
_CUSTOM_OPERATIONS = range(128, 256)
_NO_SPINDLE_PIN = tr(
    "this board has no pin for the spindle's sensor. Wire one that gives a pulse in each turn, name "
    "its pin as board.spindle_pin in the stand file, and run `pulsestand flash`."
)


class Witness(Protocol):
    """Is told of each point that is measured, by whomever."""

    def measuring(self, target: Target, repeats: int) -> None: ...

    def measured(self, point: Point, blocks: list[RawBlock]) -> None: ...


class Station:
    """Made by `open_stand`. It owns the port, the keepalive and any virtual stand, until `close`."""

    def __init__(
        self,
        session: Session,
        port: str,
        drive: Drive,
        plant: Plant | None,
        virtual: VirtualStand | None,
        owned: contextlib.ExitStack,
    ) -> None:
        self.session = session
        self.port = port  # as `connect` takes it
        self.drive = drive
        self.model_by_default = False  # nobody named that drive's model
        self.plant = plant  # the model, if it runs in this process
        self.virtual = virtual
        self.injector = Injector(plant, None if self.fed else virtual) if plant else None
        self._served_model_asked = False
        self._owned = owned
        self.target: Target | None = None
        self.direction: Direction = "up"  # in which that was approached
        self.witnesses: list[Witness] = []
        self._closed = False
        self.recent: deque[RawBlock] = deque(maxlen=round(_LONGEST_PAUSE * protocol.BLOCKS_PER_SECOND))
        self._streamed_to: int | None = None  # the end of the last block that `stream` gave
        session.listeners.append(self.recent.append)
        self._keepalive = Keepalive(session, needed=plant is None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        board = self.session.board
        return tr(
            "the {chip} board at {port}, with firmware {firmware}",
            chip=board.kind,
            port=self.port,
            firmware=board.firmware,
        )

    @property
    def simulated(self) -> bool:
        """Whether the samples come from the model."""
        return self.plant is not None or self.session.board.kind == "virtual"

    @property
    def fed(self) -> bool:
        """Whether a board that is not the model's own gets its samples from the model."""
        return self.plant is not None and not (self.virtual and self.virtual.plant is self.plant)

    @property
    def rate(self) -> float:
        """Samples a second, in each channel."""
        return self.session.acquisition.rate

    @property
    def time(self) -> float:
        """Seconds since the connection, by the samples."""
        return self.session.time

    @property
    def lost_samples(self) -> int:
        return self.session.stream.lost

    def stop(self) -> None:
        """Open RV, and wait until the pressure has gone."""
        self.target = self._streamed_to = None
        with self.turn() as session:
            session.stop()

    def wait(self) -> None:
        """Let some of the stream come."""
        with self.turn() as session:
            session.wait()

    def keep_real_time(self) -> None:
        """From now on, a modelled stand runs no faster than a real one."""
        if self.plant or self.session.link.stepping:
            self.session.set_pacer(in_real_time(self.session.pacer))

    def ask_model(self, method: str, *arguments: object) -> Any:
        """Call a method of the model's `Injector`, in this process or in that of a served stand."""
        if self.injector:
            try:
                return getattr(self.injector, method)(*arguments)
            except ParameterError as error:
                raise InputError(text_of(error)) from None
        if not (self.simulated and is_local(self.port)):
            raise NeedsModel(
                tr(
                    "Faults and changes need the model on this computer: the port sim, a stand from `pulsestand sim`, "
                    "or a board with the plant sim."
                )
            )
        with self.turn() as session:
            try:
                answer = session.link.ask_model(method, *arguments)
            except (NoReply, PortLost):
                raise NeedsModel(
                    tr(
                        "The model at {port} does not answer. Start `pulsestand sim` again, with this pulsestand.",
                        port=self.port,
                    )
                ) from None
            self._served_model_asked = True
            if method == "change":  # air in the oil, say, needs another compiled solver
                session.link.turn_timeout = COMPILATION_TIMEOUT
        if "error" in answer:
            raise InputError(stored(answer["error"]))
        return answer["result"]

    def restore_model(self) -> None:
        """Undo what a plan's manual steps have done to the model."""
        if self.plant:
            self.plant.supply.pump_switched_on = True
            self.plant.adjust(self.drive)

    def configure(self, instruments: Instruments) -> None:
        """Stop, and go on with another description of the valve, the regulator or the limits."""
        try:
            self.stop()
        finally:
            with self.turn() as session:
                if not session.lost:
                    session.configure(instruments)

    def dwell(self, seconds: float, watch: Callable[[], object], over: Callable[[], bool] = bool) -> None:
        """Go on as before for that long, or until it is `over`, calling `watch` between blocks."""
        end, self._streamed_to = self.time + seconds - 0.5 / self.rate, None
        while self.time < end and not over():
            self.wait()
            watch()
        with self.turn() as session:
            session.check()  # RV may have opened while `watch` was slow

    def stream(self, seconds: float = math.inf) -> Generator[RawBlock, None, None]:
        """The blocks for that long. They go on from those of a call that has just ended, or else start now."""
        waiting: deque[RawBlock] = deque(maxlen=_MOST_WAITING_BLOCKS)
        with contextlib.ExitStack() as listening:
            with self.turn() as session:
                start = now = session.stream.end
                if self._streamed_to is not None and self.recent[0].first <= self._streamed_to:
                    start = self._streamed_to
                waiting += [block for block in self.recent if block.first >= start]
                listening.enter_context(self.listening(waiting.append))
            end = max(start + seconds * self.rate, now - _MOST_LAG * self.rate)
            while True:
                while not waiting:
                    self.wait()
                block = waiting.popleft()
                self._streamed_to = block.end
                yield block
                if block.end >= end - 0.5:
                    return

    def clear_fault(self) -> None:
        """Release a latched fault. Raises it again while its cause is there. RV stays open."""
        self.target = self._streamed_to = None
        with self.turn() as session:
            if revived := session.lost:
                session.reconnect()
        if revived:
            self._keepalive.start()
        with self.turn():
            session.clear()

    def close(self) -> None:
        """Open RV and let go of the port. Raises a fault that has not been raised yet."""
        if self._closed:
            return
        try:
            self.stop()
        finally:
            if self._served_model_asked:
                with contextlib.suppress(NeedsModel):
                    self.ask_model("close")
            self._closed = True
            self._keepalive.close()
            if not self.session.lost:
                with contextlib.suppress(NoReply, PortLost, StandFault):
                    self.session.link.ask(protocol.END, timeout=1.0)
            self._owned.close()

    def turn(self) -> contextlib.AbstractContextManager[Session]:
        if self._closed:
            raise InputError(tr("This stand has been closed. Connect again."))
        return self._keepalive.turn()

    @contextlib.contextmanager
    def listening(self, listener: Callable[[RawBlock], None]) -> Iterator[None]:
        with self.turn() as session:
            session.listeners.append(listener)
        try:
            yield
        finally:
            with self._keepalive.turn():
                session.listeners.remove(listener)

    @property
    def lack_of_spindle(self) -> str:
        """Why the board gets no pulses from a spindle, or an empty string."""
        flashed = self.session.board.setup
        if not self.simulated:
            return _NO_SPINDLE_PIN if flashed.board.spindle_pin == "none" else ""
        lathes = (self.session.setup.lathe, self.plant.spindle.lathe) if self.plant else (flashed.lathe,)
        if any(lathe.spindle_speed for lathe in lathes):  # a change may have started the model's
            return ""
        if self.plant:
            return tr('the modelled stand has no lathe. Give --set "lathe.spindle_speed=600 rpm".')
        return tr(
            'the modelled stand has no lathe. Give --set "lathe.spindle_speed=600 rpm" to `pulsestand sim`.'
        )

    def check_target(self, target: Target) -> None:
        if target.kind == "per_turn" and self.lack_of_spindle:
            raise InputError(
                tr("{target} cannot be held: {reason}", target=target, reason=self.lack_of_spindle)
            )
        if target.kind != "frequency":
            return
        needed, highest = target.value * _FEWEST_SAMPLES_PER_CYCLE, self.session.setup.detector.max_frequency
        if needed > self.rate:
            raise InputError(
                tr(
                    "{target} needs a sampling rate of {needed:g} Hz or more, and the rate is {rate:g} Hz. Raise it "
                    "with --rate.",
                    target=target,
                    needed=needed,
                    rate=self.rate,
                )
            )
        if target.value > highest:
            raise InputError(
                tr(
                    "{target} is over detector.max_frequency ({highest:g} Hz). Raise that, if the drive is so fast.",
                    target=target,
                    highest=highest,
                )
            )

    def hold(self, target: Target) -> None:
        self.check_target(target)
        if target.caution and target != self.target:
            warn(target.caution)
        with self.turn() as session:
            session.hold(*_setpoint(target, session.instruments))
        self.direction, self.target = self.direction_to(target), target

    def direction_to(self, target: Target) -> Direction:
        """From the present target."""
        return target.approached_from(self.target, self.direction)

    def settle(self, target: Target, watch: Callable[[], object]) -> Settling:
        """Wait until the drive has settled at the target that it holds, or until `watch` returns true."""
        settling = Settling(target, self.rate, self.session.setup)
        with self.listening(settling.add):
            while not (settling.over or watch()):
                self.wait()
        return settling

    def measure(self, repeats: int, watch: Callable[[Measuring], None]) -> tuple[Point, list[RawBlock]]:
        check_repeats(repeats)
        with self.turn() as session:
            session.check()
        if self.target is None:
            raise InputError(
                tr("RV is open, so there is nothing to measure. Call hold_frequency or hold_flow first.")
            )
        self._streamed_to = None
        measuring = Measuring(self.target, repeats, self.rate, session.setup)
        for witness in self.witnesses:
            witness.measuring(self.target, repeats)
        with self.listening(measuring.add):
            while True:
                while not measuring.done:
                    self.wait()
                    watch(measuring)
                with self.turn():
                    session.check()  # RV may have opened while `watch` was slow
                blocks = measuring.blocks.copy()
                point = analyse_point(blocks, self.target, repeats, session.acquisition, session.instruments)
                if not measuring.extend(measurements_needed(repeats, len(point.outliers))):
                    break
        (point,) = with_sources([point], [self.drive])
        for witness in self.witnesses:
            witness.measured(point, blocks)
        return point, blocks

    def command(self, operation: int, words: Sequence[int]) -> bytes:
        """Only those numbers that pulsestand's own firmware leaves free."""
        whole = all(isinstance(each, int | np.integer) for each in (operation, *words))
        if not (whole and operation in _CUSTOM_OPERATIONS and len(words) <= protocol.MOST_WORDS):
            raise InputError(
                tr(
                    "A command is a number from 128 to 255, and up to {most_words} whole numbers.",
                    most_words=protocol.MOST_WORDS,
                )
            )
        if not all(0 <= word <= protocol.INDEX_MASK for word in words):
            raise InputError(
                tr("Each word of a command must be from 0 to {index_mask}.", index_mask=protocol.INDEX_MASK)
            )
        with self.turn() as session:
            if session.lost:
                session.check()
            reply = session.ask(operation, wire.pack_words(*words))
        if reply.result != protocol.DONE:
            raise InputError(
                tr(
                    "The firmware ({firmware}) refuses the command {operation}, with the result {result}. Check its "
                    "words, and that --firmware names the folder that has it.",
                    firmware=session.board.firmware,
                    operation=operation,
                    result=reply.result,
                )
            )
        return reply.extra

    def collect(self, seconds: float) -> list[RawBlock]:
        """The blocks of that time, with RV open. A fault is left for the next setpoint to raise."""
        blocks: list[RawBlock] = []
        with self.turn() as session, self.listening(blocks.append):
            session.skip(round(seconds * protocol.BLOCKS_PER_SECOND))
        return blocks

    def rest_readings(self, seconds: float) -> tuple[Floats, Floats]:
        """The mean and the rms of each channel's counts."""
        counts = np.concatenate([block.counts[:, :2] for block in self.collect(seconds)])
        return counts.mean(axis=0), counts.std(axis=0)


def _setpoint(target: Target, instruments: Instruments) -> tuple[int, int]:
    """The board's mode and value. A flow goes as a duty where RV has a measured curve."""
    if target.kind == "frequency":
        return protocol.FREQUENCY, round(target.value * 1e3)
    if target.kind == "per_turn":
        return protocol.PER_TURN, round(target.value * 1e3)
    if target.kind == "duty":
        return protocol.DUTY, round(target.value * protocol.FULL_DUTY)
    if instruments.calibration.rv or instruments.setup.rv.curve != "none":
        return protocol.DUTY, round(instruments.duty_for(target.value) * protocol.FULL_DUTY)
    return protocol.FLOW, round(min(target.value, instruments.setup.pump.flow) / LPM * 1e3)
