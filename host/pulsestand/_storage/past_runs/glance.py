"""What a run's files tell without an analysis. Nothing here raises for a damaged file."""

import contextlib
import csv
import functools
import html
import io
import itertools
import json
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Metadata

from ..indexed_mcap import MAGIC
from ..recording.salvage import LARGEST_RECORD, Salvage, Seal
from .walking import File

UNREADABLE = (
    OSError,
    McapError,
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    RecursionError,
    struct.error,
)

_KEPT = 4000  # files; the dashboard lists the same ones again and again
_FRAME = struct.Struct("<BQ")  # opcode, length
_MESSAGE_START = 22  # bytes before a message's data
_FIRST_RECORDS = 1000  # among which the first event must be
_HEAD, _LONGEST_HEAD = 4096, 200_000  # characters; the second is enough for the longest title and note
_LARGEST_TABLE = 20e6  # bytes


class Glance(NamedTuple):
    """Of one recording. `header` has a few parts of its stored header, and empty if that is lost."""

    seal: Seal
    header: dict[str, Any]
    events: list[dict[str, Any]]


class Head(NamedTuple):
    """What a report says of itself. One of several runs, or from before version 0.4.0, has no outcome."""

    title: str
    note: str
    outcome: str


@functools.lru_cache(_KEPT)
def glance_at(file: File, checking: bool, every_event: bool) -> Glance:
    """`checking` sums the whole file, to find damage. Without `every_event`, only the first is read."""
    seal, header, events = Seal(), {}, []
    with contextlib.suppress(*UNREADABLE), open(file.path, "rb") as opened:
        opened.seek(max(file.size - len(MAGIC), 0))
        salvage = Salvage(opened, None if checking else Seal(finished=opened.read() == MAGIC))
        seal, header = salvage.seal, _header(salvage, Path(file.path))
        for event in _events(salvage, None if every_event else _FIRST_RECORDS):
            events.append(event)
            if not every_event:
                break
    return Glance(seal, header, events)


def _header(salvage: Salvage, path: Path) -> dict[str, Any]:
    try:
        start = len(MAGIC) + _FRAME.size + _FRAME.unpack(salvage.read(len(MAGIC), _FRAME.size))[1]
        size = _FRAME.unpack(salvage.read(min(start, LARGEST_RECORD), _FRAME.size))[1]
        record = io.BytesIO(salvage.read(min(start, LARGEST_RECORD) + _FRAME.size, min(size, LARGEST_RECORD)))
        stored = json.loads(Metadata.read(ReadDataStream(record)).metadata["header"])
    except UNREADABLE:
        from ..recording.reader import Recording  # it finds a spare copy, but takes ten times as long

        stored = Recording(path).header.as_json()
    return {
        "drive": {key: value for key, value in stored["drive"].items() if key.startswith("generator.")},
        "plan": stored.get("plan", {}),
        "steps": {step["step"] for step in stored.get("steps", ())},
        "targets": len(stored["targets"]),
    }


def _events(salvage: Salvage, most_records: int | None) -> Iterator[dict[str, Any]]:
    for opcode, body in itertools.islice(salvage.records(), most_records):
        if opcode == Opcode.MESSAGE and body.startswith(b'{"event": ', _MESSAGE_START):
            yield json.loads(body[_MESSAGE_START:])


def _start_of(file: File, end: str) -> str:
    with contextlib.suppress(OSError), open(file.path, encoding="utf-8", errors="replace") as opened:
        head = opened.read(_HEAD)
        return head if end in head else head + opened.read(_LONGEST_HEAD)
    return ""


@functools.lru_cache(_KEPT)
def head_of(report: File) -> Head:
    """Its texts are in the page's head, so they cannot differ from what it says below."""
    head = _start_of(report, "<style>")
    named = {name: html.unescape(text) for name, text in re.findall(r'name="(\w+)" content="([^"]*)', head)}
    # The page's <title> is in the report's language. An older report has only that, and is English.
    shown = html.unescape(found[1]) if (found := re.search("<title>([^<]*)", head)) else ""
    return Head(named.get("title", shown), named.get("note", ""), named.get("outcome", ""))


def comment_of(stand_file: File) -> str:
    """What `tune` has written at its top."""
    lines = _start_of(stand_file, "\nformat").splitlines()
    return " ".join(line[2:] for line in itertools.takewhile(lambda line: line.startswith("# "), lines))


@functools.lru_cache(_KEPT)
def rows_in(table: File) -> int | None:
    """None if it cannot be read."""
    with contextlib.suppress(OSError, csv.Error), open(table.path, encoding="latin-1", newline="") as opened:
        if 0 < table.size <= _LARGEST_TABLE:
            return max(sum(map(any, csv.reader(opened))) - 1, 0)
    return None
