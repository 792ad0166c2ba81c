"""Reads all that is sound in a recording, and marks where something is missing."""

import contextlib
import json
import struct
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from mcap.opcode import Opcode

from pulsesim.wording import text_of, tr

from ..._basics.errors import InputError, system_reason
from ..._basics.notices import Notice
from ..indexed_mcap import MAGIC
from . import layout, spares
from .salvage import GAP, LARGEST_RECORD, Salvage, Seal

_READ = set(layout.channels(layout.FORMAT).values())  # the others are derived from these
_MESSAGE = struct.Struct("<HIQ8x")  # channel, the number of its chunk, time
_SAME_TIME = 1000  # ns: far more than rounding, and far less than it takes to connect again
# What content that is not ours raises, though its checksum is right.
NONSENSE = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError, struct.error)

Stored = tuple[str, int, bytes]  # a message's topic, time and data


class NewerFormat(InputError):
    """The recording was written by a later version of pulsestand."""


class Recording:
    """One recording's file. Its header is read at once, and its messages on demand."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.cut_short = False
        self.warnings: list[Notice] = []
        self._seal: Seal | None = None
        with self._opened() as file:
            self._seal, self.damaged = file.seal, file.seal.damaged
            metadata = self._metadata(file)
            self._format = int(metadata["format"])
            stored = json.loads(metadata["header"])
            self.header = layout.Header.from_json(stored)
            # The files beside it that hold the run up to here, if it was resumed.
            self.earlier = [path.with_name(name) for name in stored.get("continues", ())]
            self.header_checked = "crc" in metadata or file.seal.whole

    @property
    def files(self) -> list[Path]:
        """Those that it reads."""
        return [self.path]

    def messages(self) -> Iterator[Stored]:
        """With a `damaged` event wherever some are missing. Afterwards `cut_short` and `damaged` are final."""
        with self._opened() as file:
            yield from _marked(self._with_spares(file))

    def unreadable(self, reason: object) -> InputError:
        said = text_of(reason)
        return InputError(
            tr(
                "{path} is damaged or not from pulsestand ({reason}). Use a copy of the original.",
                path=self.path,
                reason=said if len(str(said)) <= 200 else str(said)[:200],
            )
        )

    @contextlib.contextmanager
    def _opened(self) -> Iterator[Salvage]:
        try:
            with self.path.open("rb") as file:
                yield Salvage(file, self._seal)
        except OSError as error:
            raise InputError(
                tr(
                    "Cannot read {path}: {reason}. Check its name.",
                    path=self.path,
                    reason=system_reason(error),
                )
            ) from None
        except InputError:
            raise
        except NONSENSE as error:
            raise self.unreadable(error) from None

    def _metadata(self, file: Salvage) -> dict[str, str]:
        """The first sound copy of the header's record."""
        starts_well = file.read(0, len(MAGIC)) == MAGIC
        if not (starts_well or file.seal.finished or self.path.suffix.lower() == ".mcap"):
            raise InputError(
                tr("{path} is not a recording. Name a run's .mcap file, or its folder.", path=self.path)
            )
        for name, metadata in _metadata_records(file):
            if name == layout.EXPORT_METADATA:
                raise InputError(
                    tr(
                        "{path} is an export for viewers. Name the run's recording, or its folder.",
                        path=self.path,
                    )
                )
            version = metadata.get("format", "")
            if "crc" in metadata:
                sound = metadata["crc"] == spares.checksum(metadata)
            else:
                sound = version not in map(str, range(layout.FIRST_WITH_SPARES, layout.FORMAT + 1))
            if sound and version in map(str, range(1, layout.FORMAT + 1)):
                self.damaged |= name != layout.METADATA or not starts_well
                return metadata
            if sound and version.isdecimal() and ("crc" in metadata or not self.damaged):
                raise NewerFormat(
                    tr(
                        "{path} has format {version}, from a newer pulsestand. Update pulsestand to read it.",
                        path=self.path,
                        version=version[:9],
                    )
                )
        if not (starts_well or file.seal.finished):
            raise InputError(
                tr(
                    "{path} is not a recording, or its start is damaged. Name a run's .mcap file, or its folder.",
                    path=self.path,
                )
            )
        raise self.unreadable(tr("the run's description is lost"))

    def _numbered(self, file: Salvage) -> Iterator[tuple[int, Stored] | None]:
        """Each message with the number of its chunk, and None for bytes that make no sense."""
        # A channel's record has no checksum of its own, but we have always numbered them in one way.
        topics = {} if file.seal.whole else layout.channels(self._format)
        self.cut_short = not file.seal.finished
        ended = False
        for opcode, body in file.records():
            if opcode == Opcode.MESSAGE:
                channel, number, time = _MESSAGE.unpack_from(body)
                if channel in topics:
                    yield number, (topics[channel], time, body[_MESSAGE.size :])
            elif opcode == Opcode.CHANNEL:
                if (topic := _text(body, 4)[0]) in _READ:
                    topics[int.from_bytes(body[:2], "little")] = topic
            elif opcode == Opcode.DATA_END:
                self.cut_short, ended = False, True
            elif opcode == GAP:
                self.damaged = True
                if not ended:
                    yield None

    def _with_spares(self, file: Salvage) -> Iterator[Stored | bool]:
        """Lost events are put back. A boolean stands where messages are missing: true if events may be too."""
        numbered = self._format >= layout.FIRST_WITH_SPARES
        kept: deque[spares.Spare] | None = None  # read at the first need
        chunk, gap, ended, all_kept = 0, False, False, False
        for found in self._numbered(file):
            if found is None:
                gap = True
                continue
            number, message = found
            if gap and not numbered:
                yield True
            elif numbered and number > chunk + 1 and self.damaged and not ended:
                if kept is None:
                    stored = (each[1] for each in self._numbered(file) if each)
                    listed, all_kept = spares.read_spares(m[2] for m in stored if m[0] == layout.SPARES)
                    kept = deque(listed)
                yield not all_kept
                while kept and kept[0].chunk < number:
                    if (spare := kept.popleft()).chunk > chunk:
                        yield layout.EVENTS, spare.time, spare.event.encode()
            chunk, gap = number, False
            if message[0] != layout.SPARES:
                yield message
            elif spares.is_end(message[2]):
                ended = True
        if ended:
            self.cut_short = False
        elif gap:
            yield True


def _marked(messages: Iterator[Stored | bool]) -> Iterator[Stored]:
    """Puts a `damaged` event before each message from a gap up to the next block.

    The mark shares its message's time, by which `merged` knows that another file fills the gap. Messages whose
    `connected` event is lost are left out, because the scales of another connection may be wrong for them.
    """
    mark, time = b"", 0
    connected: Stored | None = None
    after_gap = stray = False
    for message in messages:
        if isinstance(message, bool):
            mark, after_gap, stray = layout.damage_mark(message), True, stray or not connected
            continue
        if layout.is_connection(message):
            if mark and connected:
                yield layout.EVENTS, time, mark
            connected, time, stray = message, message[1], False
            yield message
            continue
        if after_gap and connected and message[0] in layout.STREAM:
            stray = not _belongs(message, connected)
        if stray:
            mark = layout.damage_mark(True)
            continue
        time = message[1]
        if mark:
            yield layout.EVENTS, time, mark
        if message[0] in layout.STREAM:
            mark = b""
        yield message
    if mark and connected:
        yield layout.EVENTS, time, mark


def _belongs(block: Stored, connected: Stored) -> bool:
    """Whether the block's index and its time agree by that connection's clock."""
    connection = json.loads(connected[2])
    samples = layout.decode_stream(block[0], block[2]).first - connection["first_index"]
    return bool(abs(block[1] - connected[1] - samples * 1e9 / connection["acquisition"]["rate"]) < _SAME_TIME)


def _metadata_records(file: Salvage) -> Iterator[tuple[str, dict[str, str]]]:
    """Ours, found by their names."""
    names = layout.METADATA, layout.SPARE_METADATA, layout.EXPORT_METADATA
    for found in file.find(b"\0\0\0" + layout.METADATA.encode(), 1):
        with contextlib.suppress(ValueError):
            head = file.read(found - 1, 64)
            name, at = _text(head, 0)
            size = int.from_bytes(head[at : at + 4], "little")
            if name in names and size <= LARGEST_RECORD:
                body, at, metadata = file.read(found + at + 3, size), 0, {}
                while at < size:
                    key, at = _text(body, at)
                    metadata[key], at = _text(body, at)
                yield name, metadata


def _text(data: bytes, at: int) -> tuple[str, int]:
    """The MCAP string at that place, and its end."""
    end = at + 4 + int.from_bytes(data[at : at + 4], "little")
    if end > len(data):
        raise ValueError(tr("a text runs past its record"))
    return data[at + 4 : end].decode(), end
