"""No sequence of commands and signals energises RV while a fault is latched."""

import json

from hypothesis import given, settings, strategies as st

from pulsefw import protocol
from pulsefw.app import App
from pulsefw.boards.board import Board
from pulsesim.config import board_settings
from pulsesim.config.stand import Setup
from pulsestand._stand.link import wire

STAND = json.loads(board_settings.stand_json(Setup(), {"board": "virtual"}))


class Bench(Board):
    history_size = 8192
    highest_rate = 2000

    def __init__(self):
        self.pwm, self.levels, self.pressed, self.due, self.incoming = 0, (9000, 15000), False, False, b""
        self.controller = None

    def read(self, samples):
        for position in range(len(samples) * self.due):
            samples[position] = self.levels[position % 2]
        due, self.due = self.due, False
        return due

    def receive(self, buffer):
        taken, self.incoming = self.incoming[: len(buffer)], self.incoming[len(buffer) :]
        buffer[: len(taken)] = taken
        return len(taken)

    def set_pwm(self, duty):
        assert 0 <= duty <= protocol.FULL_DUTY
        assert not self.controller.fault
        self.pwm = duty

    def open_rv(self):
        self.pwm = 0

    def beat(self):
        pass

    def inputs(self):
        return self.pressed << protocol.ESTOP

    def send(self, data, start, length):
        return length

    start_sampling = stop_sampling = enable_pump = arm_watchdog = feed_watchdog = lambda *_: None


WORD = st.integers(0, 2**32 - 1) | st.sampled_from([0, 1, 2, 3, 1000, 6000, 40_000, 65_535])
HOLD = st.tuples(
    st.just(protocol.HOLD), st.tuples(st.integers(1, 3), st.sampled_from([6000, 14_000, 40_000]))
)
SENSIBLE = st.sampled_from(
    [(operation, ()) for operation in (protocol.HELLO, protocol.STOP, protocol.CLEAR, protocol.END)]
    + [(protocol.START, (1000, 0, options)) for options in (0, 0, protocol.FED)]
    + [(protocol.FEED, (0, *[15000 << 16 | 9000] * 10)), (protocol.HISTORY, (0,))]
)
WILD = st.tuples(st.integers(0, 12), st.lists(WORD, max_size=4))
LEVEL = st.sampled_from([0, 9000, 15_000, 25_000, 36_000, 60_000])
EVENT = st.one_of(
    st.tuples(st.just("command"), HOLD | HOLD | SENSIBLE | WILD),
    st.tuples(st.just("repeat"), st.none()),
    st.tuples(st.just("levels"), st.tuples(LEVEL, LEVEL)),
    st.tuples(st.just("pressed"), st.booleans()),
    st.tuples(st.just("blocks"), st.sampled_from([1, 3, 70])),
)
OPENING = [
    ("command", (protocol.HELLO, ())),
    ("command", (protocol.START, (1000, 0, 0))),
    ("command", (protocol.HOLD, (1, 40_000))),
    ("blocks", 3),
]


@settings(max_examples=3 * settings.default.max_examples)
@given(st.lists(EVENT, min_size=10, max_size=40))
def test_rv_is_open_whenever_a_fault_is_latched(events):
    board = Bench()
    app = App(board, STAND)
    real = board.controller = app.commands.controller
    command, energised = b"", False
    for number, (kind, value) in enumerate(OPENING + events):
        latched, driven = real.fault, real.mode != protocol.OPEN
        if kind == "command":
            command = wire.encode_command(number, value[0], wire.pack_words(*value[1]))
        elif kind in ("levels", "pressed"):
            setattr(board, kind, value)
        board.incoming = command if kind in ("command", "repeat") else b""
        for _ in range(value if kind == "blocks" else 1):
            board.due = kind == "blocks"
            while app.step():
                pass
            if real.fault or real.mode == protocol.OPEN or app.commands.controller is not real:
                assert board.pwm == 0
        energised |= board.pwm > 0
        operation = value[0] if kind == "command" else None
        assert real.fault or not latched or operation == protocol.CLEAR
        assert real.mode == protocol.OPEN or driven or operation == protocol.HOLD
    assert energised
