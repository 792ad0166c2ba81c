"""The host's side of `pulsefw.protocol`: commands out, frames in."""

import struct
import zlib
from typing import NamedTuple

from pulsefw import protocol

_HEADER = struct.Struct(protocol.FRAME_HEADER)
_REPLY = struct.Struct(protocol.REPLY_HEADER)
_SYNC = protocol.SYNC.to_bytes(2, "little")
_KEPT_TEXT = 2000
_RESIDUE = zlib.crc32(bytes(4))  # the CRC of any bytes that end with their own


class Frame(NamedTuple):
    """One whose CRC is right."""

    version: int
    kind: int
    payload: bytes


class Reply(NamedTuple):
    """The board's answer to a command. `causes` has a bit for each fault whose cause is present."""

    number: int
    operation: int
    result: int
    fault: int
    fault_index: int
    causes: int
    next_index: int
    extra: bytes


def encode_command(number: int, operation: int, words: bytes = b"") -> bytes:
    """A line of hex digits with a CRC, so that no byte is a control character of the REPL."""
    body = bytes([number, operation]) + words
    return b"#" + (body + zlib.crc32(body).to_bytes(4, "little")).hex().encode() + b"\n"


def pack_words(*words: int) -> bytes:
    """As unsigned 32-bit integers, little-endian."""
    return struct.pack(f"<{len(words)}I", *words)


def decode_reply(payload: bytes) -> Reply | None:
    """None for a payload that is too short."""
    if len(payload) < _REPLY.size:
        return None
    return Reply._make((*_REPLY.unpack_from(payload), payload[_REPLY.size :]))


class FrameDecoder:
    """Finds the sound frames in a stream that may also hold boot text, tracebacks and damage."""

    def __init__(self) -> None:
        self._buffer = b""
        self.text = b""  # the latest bytes that were no frame

    def feed(self, data: bytes) -> list[Frame]:
        self._buffer += data
        return self._scan(wait=True)

    def salvage(self) -> list[Frame]:
        """Look past a frame that has lost its end, which in a quiet stream would hide those behind it."""
        return self._scan(wait=False)

    def _scan(self, wait: bool) -> list[Frame]:
        buffer, frames = self._buffer, []
        used, search, size = 0, 0, len(buffer)
        unfinished: int | None = None
        while (start := buffer.find(_SYNC, search)) >= 0:
            search = start + 1
            end = body = start + protocol.FRAME_HEADER_SIZE
            if end <= size:
                _, version, kind, length, inverted = _HEADER.unpack_from(buffer, start)
                if length ^ inverted != 0xFFFF or length > protocol.LONGEST_PAYLOAD:
                    continue
                end += length
            after = end + protocol.CRC_SIZE
            if after > size:
                unfinished = start if unfinished is None else unfinished
                if wait:
                    break
            elif zlib.crc32(buffer[start:after]) == _RESIDUE:
                frames.append(Frame(version, kind, buffer[body:end]))
                if start > used:
                    self._keep_text(buffer[used:start])
                used = search = after
                unfinished = None
        if unfinished is None:
            unfinished = max(size - buffer.endswith(_SYNC[:1]), used)
        if unfinished > used:
            self._keep_text(buffer[used:unfinished])
        self._buffer = buffer[unfinished:]
        return frames

    def _keep_text(self, junk: bytes) -> None:
        self.text = (self.text + junk.strip(b"\0"))[-_KEPT_TEXT:]
