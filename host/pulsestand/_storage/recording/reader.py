"""Reads a recording from its start, as far as it is whole. It needs no index, which a crash never writes."""

import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import zstandard
from mcap.exceptions import McapError
from mcap.records import Channel, Chunk, DataEnd, Message, Metadata
from mcap.stream_reader import StreamReader, breakup_chunk

from ..._basics.errors import InputError
from ..._basics.notices import Notice
from ..indexed_mcap import MAGIC
from . import layout

_LARGEST_RECORD = 64 << 20
_READ = {topic.name for topic in layout.TOPICS}  # the others are derived from these
# How mcap and its helpers report damage.
_DAMAGE = (McapError, ValueError, struct.error, zstandard.ZstdError, OverflowError, RuntimeError)

Stored = tuple[str, int, bytes]  # a message's topic, time and data


class NewerFormat(InputError):
    """The recording was written by a later version of pulsestand."""


class Recording:
    """One recording's file. Its header is read at once, and its messages on demand."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.cut_short = False
        self.damaged_chunks = 0
        self.warnings: list[Notice] = []
        self.header = self._read_header()

    def messages(self) -> Iterator[Stored]:
        """Afterwards `cut_short` and `damaged_chunks` tell what was missing."""
        topics: dict[int, str] = {}
        self.cut_short, self.damaged_chunks = True, 0
        for outer in self._records():
            if isinstance(outer, DataEnd):
                self.cut_short = False
                return
            for record in self._unpack(outer) if isinstance(outer, Chunk) else [outer]:
                if isinstance(record, Channel) and record.topic in _READ:
                    topics[record.id] = record.topic
                elif isinstance(record, Message) and record.channel_id in topics:
                    yield topics[record.channel_id], record.log_time, record.data

    def unreadable(self, reason: object) -> InputError:
        return InputError(
            f"{self.path} is damaged or not from pulsestand ({str(reason)[:200]}). Use a copy of the original."
        )

    def _read_header(self) -> layout.Header:
        for record in self._records():
            if isinstance(record, Metadata) and record.name == layout.EXPORT_METADATA:
                raise InputError(
                    f"{self.path} is an export for viewers. Name the run's recording, or its folder."
                )
            if isinstance(record, Metadata) and record.name == layout.METADATA:
                version = record.metadata.get("format", "")
                if version.isdecimal() and version not in map(str, range(1, layout.FORMAT + 1)):
                    raise NewerFormat(
                        f"{self.path} has format {version[:9]}, from a newer pulsestand. Update pulsestand to read it."
                    )
                try:
                    return layout.Header.from_json(json.loads(record.metadata["header"]))
                except (ValueError, KeyError, TypeError, AttributeError) as error:
                    raise self.unreadable(error) from None
        raise self.unreadable("it ends before the run's description")

    def _records(self) -> Iterator[Any]:
        try:
            with self.path.open("rb") as file:
                if file.read(len(MAGIC)) != MAGIC:
                    raise InputError(
                        f"{self.path} is not a recording. Name a run's .mcap file, or its folder."
                    )
                file.seek(0)
                yield from StreamReader(file, emit_chunks=True, record_size_limit=_LARGEST_RECORD).records
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}. Check its name.") from None
        except InputError:
            raise
        except (*_DAMAGE, MemoryError):
            return

    def _unpack(self, chunk: Chunk) -> list[Any]:
        try:
            claimed = zstandard.frame_content_size(chunk.data) if chunk.compression == "zstd" else 0
            if max(claimed, chunk.uncompressed_size) <= _LARGEST_RECORD:
                return breakup_chunk(chunk, validate_crc=True)
        except _DAMAGE:
            pass
        self.damaged_chunks += 1
        return []
