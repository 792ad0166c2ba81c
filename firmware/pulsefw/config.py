"""The file that `pulsestand flash` leaves on the board: wiring, settings and the stand's description.

Its last key is a CRC of all the text before it. So a wrong value is found as surely as a cut, and
nothing is ever driven by a pin, a polarity or a limit that `flash` did not write.
"""

import json

from . import crc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PATH = "stand.json"
_LONGEST = 8192  # bytes; the description must fit in a frame
_SEAL_SIZE = len(', "crc": "01234567"}')


class Damaged(ValueError):
    """The file is missing, or its checksum is wrong."""


def _seal(text: bytes, length: int) -> bytes:
    state, result = crc.new(), bytearray(4)
    crc.add(0, state, text, 0, length)
    crc.finish(state, result)
    return (', "crc": "' + "".join("%02x" % byte for byte in result) + '"}').encode()  # noqa: UP031


def sealed(text: str) -> str:
    """Adds the CRC to a JSON object."""
    body = text[:-1].encode()
    return (body + _seal(body, len(body))).decode()


def is_sealed(text: bytes) -> bool:
    """Whether the text ends with its own checksum."""
    return len(text) > _SEAL_SIZE and text[-_SEAL_SIZE:] == _seal(text, len(text) - _SEAL_SIZE)


def load() -> "dict[str, Any]":
    """The file's content. Raises `Damaged`."""
    try:
        with open(PATH, "rb") as file:
            text = file.read(_LONGEST)
    except OSError:
        text = b""
    if not text:
        raise Damaged("stand.json on the board is missing or empty")
    if not is_sealed(text):
        raise Damaged("stand.json on the board is damaged, or was edited")
    config: "dict[str, Any]" = json.loads(text)
    return config
