"""The protocol, as a transcript and by its rules."""

import numpy as np
import pytest

from pulsefw import protocol
from rig import Rig


def test_the_transcript_in_the_docs(interpreter):
    with Rig() as rig:
        rig.virtual.receive(b"#07079b11fc90\n")
        assert rig.virtual.advance() == bytes.fromhex(
            "a55a02021000efff 07070100 00000000 00000000 00000000 cdfcda67"
        )


@pytest.mark.parametrize("rate", [1234, 1100, 10_000, 100_000])
def test_every_sample_is_streamed_across_the_wrap_of_the_index(interpreter, rate):
    with Rig() as rig:
        rig.start(rate, origin=protocol.INDEX_MASK - 500).hold(protocol.FLOW, 6000)
        rig.run(1.5)
    streamed = np.concatenate([block.counts for block in rig.blocks])
    assert (rig.stream.lost, rig.blocks[-1].fault) == (0, 0)
    assert len(streamed) > 1.49 * rate
    assert (streamed == rig.truth.counts[-len(streamed) :]).all()


def test_a_repeated_command_is_answered_again_and_done_once():
    with Rig() as rig:
        rig.ask(protocol.HELLO)
        start = rig.send(protocol.START, 10_000, 0, 0)
        rig.run(0.1)
        rig.virtual.receive(start)
        rig.run(0.1)
        first, second = rig.replies[-2:]
        assert (first.number, first.extra) == (second.number, second.extra)
        assert second.next_index > 0
        assert [block.first for block in rig.blocks] == list(range(0, 1900, 100))


@pytest.mark.parametrize(
    "words",
    [
        (protocol.DUTY, 65536),
        (protocol.FLOW, 15_001),
        (protocol.FREQUENCY, 0),
        (protocol.OPEN, 1),
        (9, 1),
        (),
    ],
)
def test_a_bad_setpoint_moves_nothing(words):
    with Rig() as rig:
        assert rig.start().ask(protocol.HOLD, *words).result == protocol.BAD_VALUE
        rig.run(0.1)
        assert rig.truth.current.max() == 0


def test_a_setpoint_needs_a_handshake_and_a_stream():
    with Rig() as rig:
        assert rig.ask(protocol.HOLD, protocol.FLOW, 6000).result == protocol.NOT_GREETED
        rig.ask(protocol.HELLO)
        assert rig.ask(protocol.HOLD, protocol.FLOW, 6000).result == protocol.NOT_NOW
        assert rig.ask(protocol.START, 999, 0, 0).result == protocol.BAD_VALUE
        assert rig.truth.current.max() == 0
