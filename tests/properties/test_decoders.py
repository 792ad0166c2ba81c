"""Both ends of the link, under any damage and any splitting of the bytes."""

import math
import struct
import zlib
from array import array

import numpy as np
from hypothesis import given, strategies as st

from pulsefw import protocol
from pulsefw.framer import Framer
from pulsefw.inbox import Inbox
from pulsefw.outbox import Outbox
from pulsestand._stand.link import wire
from pulsestand._stand.link.stream import Stream


def frame(payload):
    body = (
        struct.pack(protocol.FRAME_HEADER, protocol.SYNC, 1, 1, len(payload), len(payload) ^ 0xFFFF) + payload
    )
    return body + struct.pack("<I", zlib.crc32(body))


@st.composite
def damaged(draw, message):
    """A message with one bit flipped, or some bytes dropped, short of its ends."""
    at = draw(st.integers(1, len(message) - 2))
    flipped = message[:at] + bytes([message[at] ^ 1 << draw(st.integers(0, 7))]) + message[at + 1 :]
    return draw(
        st.sampled_from([flipped, message[:at] + message[at + 1 :], message[: min(at, len(message) - 4)]])
    )


@st.composite
def traffic(draw, contents, encode, junk):
    """The contents that must arrive, and the bytes in pieces."""
    intact, data = [], b""
    for content in draw(st.lists(contents, max_size=8)):
        data += draw(junk)
        if draw(st.booleans()):
            data += draw(damaged(encode(content))) + b"\x55\x55\x55\x55"
        else:
            data += encode(content)
            intact.append(content)
    cuts = sorted(draw(st.lists(st.integers(0, len(data)), max_size=10)))
    return intact, [data[start:end] for start, end in zip([0, *cuts], [*cuts, len(data)], strict=True)]


FALSE_STARTS = st.lists(
    st.sampled_from([b"\xa5", b"\xa5\x5a", frame(bytes(900))[:8], b"\0", b"text"]), max_size=4
).map(b"".join)


@given(traffic(st.binary(max_size=80), frame, st.binary(max_size=20) | FALSE_STARTS))
def test_the_host_finds_every_intact_frame_and_no_other(case):
    intact, pieces = case
    decoder = wire.FrameDecoder()
    frames = [found for piece in pieces for found in decoder.feed(piece)] + decoder.salvage()
    # A frame that lost a byte which equals the one that follows it is still whole.
    assert is_subsequence(intact, [found.payload for found in frames])
    assert all(frame(found.payload) in b"".join(pieces) for found in frames)


def is_subsequence(part, whole):
    rest = iter(whole)
    return all(item in rest for item in part)


COMMANDS = st.tuples(
    st.integers(0, 255),
    st.integers(0, 255),
    st.lists(st.integers(0, 2**30 - 1), max_size=protocol.MOST_WORDS),
)


def command(content):
    return wire.encode_command(content[0], content[1], wire.pack_words(*content[2]))


@given(
    traffic(
        COMMANDS, command, st.binary(max_size=70) | st.text("#\n0123abcdef", max_size=250).map(str.encode)
    )
)
def test_the_board_finds_every_intact_command_and_no_other(case):
    intact, pieces = case
    inbox, found = Inbox(), []
    for piece in pieces:
        position = 0
        while position < len(piece):
            position = inbox.take(piece, position, len(piece))
            if inbox.complete:
                found.append((inbox.number, inbox.operation, [inbox.word(i) for i in range(inbox.words)]))
    assert found == intact


@given(COMMANDS)
def test_no_command_means_anything_to_the_repl(content):
    assert min(command(content)[:-1]) > 0x20
    assert len(command(content)) % 64


class Wire:
    outbox_size, granule = 1024, 64

    def __init__(self):
        self.sent = b""

    def send(self, data, start, length):
        self.sent += data[start : start + length]
        return length


STEPS = st.one_of(st.integers(-130, 130).map(lambda step: 16 * step), st.integers(-65535, 65535))


@given(
    st.lists(
        st.lists(st.integers(-128, 127).map(lambda step: 16 * step), min_size=24, max_size=24)
        | st.lists(STEPS, min_size=24, max_size=24),
        min_size=1,
        max_size=12,
    ),
    st.integers(0, protocol.INDEX_MASK),
)
def test_samples_survive_packing_the_ring_and_the_wrap(blocks, origin):
    link = Wire()
    outbox = Outbox(link)
    framer, stream = Framer(outbox, 12, 2, False, array("I", [0] * 4)), Stream(origin, 2)
    counts = (np.cumsum(np.reshape(blocks, (-1, 2)), axis=0) % 65536).astype(np.uint16)
    for start in range(0, len(counts), 12):
        framer.send(
            stream.wrap(start), 0, 0, 0, 0, array("H", counts[start : start + 12].tobytes()), array("H"), 0
        )
        while outbox.flush():
            pass
    received = [stream.accept(found.payload) for found in wire.FrameDecoder().feed(link.sent)]
    assert (np.concatenate([block.counts for block in received]) == counts).all()
    assert (stream.lost, len(link.sent) % 64) == (0, 0)


@given(
    st.sampled_from([(2, 10), (2, 11), (2, 13), (2, 100), (3, 10), (3, 12), (3, 100)]), st.integers(0, 999)
)
def test_any_noise_takes_12_bits_a_sample_and_a_finer_sample_keeps_its_16(shape, seed):
    (channels, count), dice = shape, np.random.default_rng(seed)
    noise = dice.integers(0, 4096, (count, channels)).astype(np.uint16) << 4
    finer = noise.copy()
    finer.flat[dice.integers(finer.size)] |= 1 << dice.integers(4)
    link = Wire()
    outbox = Outbox(link)
    framer, stream = Framer(outbox, count, channels, False, array("I", [0] * 4)), Stream(0, channels)
    for number, counts in enumerate((noise, finer)):
        framer.send(number * count, 0, 0, 0, 0, array("H", counts.tobytes()), array("H"), 0)
        while outbox.flush():
            pass
    payloads = [found.payload for found in wire.FrameDecoder().feed(link.sent)]
    blocks = [stream.accept(payload) for payload in payloads]
    assert [block.counts.tolist() for block in blocks] == [noise.tolist(), finer.tolist()]
    assert [block.flags for block in blocks] == [0, 0]
    assert len(payloads[0]) - protocol.BLOCK_HEADER_SIZE == 4 * math.ceil(12 * noise.size / 32)


def test_blocks_that_fill_a_slow_link_leave_room_for_a_long_reply_that_is_asked_for_again():
    link = Wire()
    link.send = lambda data, start, length: min(length, 64)
    outbox, answered = Outbox(link), []
    for turn in range(1, 41):
        while outbox.begin(protocol.BLOCK, 52):
            outbox.add(bytes(52), 52)
            outbox.end()
        outbox.flush()
        if turn % 20 == 0:
            answered.append(outbox.begin(protocol.REPLY, 500))
    assert answered == [False, True]


@given(st.binary(max_size=120), st.integers(2, 3))
def test_any_payload_is_a_block_or_is_dropped(payload, channels):
    block = Stream(0, channels).accept(payload)
    assert block is None or block.counts.shape[1] == channels
