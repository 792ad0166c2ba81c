"""How a client paces the virtual stand, and reaches its model. These bytes never reach the firmware.

The client sends its commands and then a step. The stand runs that many blocks, sends what the
firmware wrote, and ends its turn. A client that sends no steps gets real time.
"""

import json
import re
from typing import Any

MESSAGE = re.compile(rb"~(?:step(\d)|model ([0-9a-f]{0,40000}))\n")
UNFINISHED = re.compile(rb"~(?:[^~]{0,6}|model [0-9a-f]{0,40000})\Z")
# No run of samples looks like this: a 12-bit ADC leaves the low bits of each count clear.
END_OF_TURN = b"\xf7\x1d\x9b\xe3\x57\xc9\x2f\x8d"
_START_OF_ANSWER = b"\xf7\x1d\x9b\xe3\x57\xc9\x2f\x8e"
ANSWER = re.compile(_START_OF_ANSWER + rb"([0-9a-f]*)\n")


def step(blocks: int) -> bytes:
    """The request to run this many blocks, from 0 to 9."""
    return b"~step%d\n" % blocks


def request(content: object) -> bytes:
    """A call of the stand's `Injector`: its method's name and its arguments, as a list."""
    return b"~model %b\n" % json.dumps(content).encode().hex().encode()


def answer(content: object) -> bytes:
    """What `ANSWER` finds."""
    return b"%b%b\n" % (_START_OF_ANSWER, json.dumps(content).encode().hex().encode())


def content_of(digits: bytes) -> Any:
    """Of a request or an answer. Raises ValueError for what is neither."""
    return json.loads(bytes.fromhex(digits.decode()))
