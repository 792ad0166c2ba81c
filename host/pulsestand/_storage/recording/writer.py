"""Writes a recording from a thread of its own, so that a slow disk never stalls the link."""

import contextlib
import json
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from pulsesim.wording import joined, tr

from ..._basics.errors import StandFault, system_reason
from ..._basics.samples import RawBlock
from ..indexed_mcap import IndexedWriter
from . import layout, plotted, spares
from .reader import Stored
from .thinning import Thinner, Timed

_SYNC_EVERY = 0.5  # s, by the wall clock or by the samples; a crash costs at most twice that
_CHUNK_TIME = round(_SYNC_EVERY * 1e9)
_WAKE_EVERY = _SYNC_EVERY / 10  # s, by either clock too; a wake costs more than a block
_BATCH = 200  # messages between two looks at the wall clock
_MOST_WAITING = 60_000  # messages: ten minutes of blocks
_DISK_REMEDY = tr("Free some space, or record to another disk.")

_Message = tuple[str, int, RawBlock | bytes]  # topic, time in ns, content


class _Thinning(NamedTuple):
    thinner: Thinner | None  # for the blocks that follow


class Recorder:
    """Queues blocks and events for its thread to write. After a failure `fault` is set, and it takes no more."""

    def __init__(
        self, path: Path, header: layout.Header, continues: Sequence[Path] = (), after: int = 0
    ) -> None:
        """Raises OSError, and leaves no file, if that exists or cannot take the header.

        A resumed run `continues` files in the same folder, and its times come `after` theirs, in ns.
        """
        self.path = path
        self._file = path.open("xb")
        self._writer = IndexedWriter(self._file, path.parent)
        self._waiting: deque[_Message | threading.Event | _Thinning | None] = deque()
        self._wake, self._wake_at = threading.Event(), 0
        self.fault: StandFault | None = None  # once it can record no more
        self.on_fault: Callable[[StandFault], None] = lambda fault: None  # called from any thread
        self._origin, self._sample_time, self._latest = 0, 0.0, after
        self._follower = plotted.Follower()
        self._thinner: Thinner | None = None
        self._chunk_end: int | None = None
        self._written_at = 0  # the latest message's time
        try:
            self._begin(header, continues)
        except OSError:
            self._close_files()
            path.unlink()
            raise
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._thread.start()

    def connect(self, connection: layout.Connection) -> None:
        self._sample_time = 1e9 / connection.acquisition.rate
        self._latest = max(time.time_ns(), self._latest)
        self._origin = self._latest - round(connection.first_index * self._sample_time)
        self.event("connected", **asdict(connection))

    def block(self, block: RawBlock) -> None:
        self._latest = self._origin + round(block.first * self._sample_time)
        self._put((layout.BLOCKS, self._latest, block))

    @contextlib.contextmanager
    def thinning(self, every: float | None) -> Iterator[None]:
        """Meanwhile samples are kept only at intervals of so many seconds, and around events. None keeps them all."""
        self._waiting.append(_Thinning(Thinner(every, 1e9 / self._sample_time) if every else None))
        try:
            yield
        finally:
            self._waiting.append(_Thinning(None))

    def history(self, block: RawBlock) -> None:
        self._put((layout.HISTORY, self._latest, block))

    def event(self, name: str, /, **facts: Any) -> None:
        self._put((layout.EVENTS, self._latest, json.dumps({"event": name, **facts}).encode()))

    def copy(self, messages: Iterable[Stored]) -> None:
        """Take over an earlier recording, and wait until that is on the disk. A copy that fails is removed."""
        try:
            for message in messages:
                while len(self._waiting) > _MOST_WAITING // 10 and not self.fault:
                    time.sleep(0.01)
                self._latest = message[1]
                self._put(message)
            synced = threading.Event()
            self._waiting.append(synced)
            self._wake.set()
            while not synced.wait(0.01) and self._thread.is_alive():
                pass
            self.check()
        except BaseException:
            self.close()
            self.path.unlink()
            raise

    def check(self) -> None:
        if self.fault:
            raise self.fault

    def close(self) -> None:
        self._waiting.append(None)
        self._wake.set()
        self._thread.join()

    def _put(self, message: _Message) -> None:
        if len(self._waiting) >= _MOST_WAITING:
            self._fail(tr("the disk is ten minutes behind"), _DISK_REMEDY)
        if not self.fault:
            self._waiting.append(message)
            if message[1] >= self._wake_at:
                self._wake_at = message[1] + round(_WAKE_EVERY * 1e9)
                self._wake.set()

    def _work(self) -> None:
        try:
            self._write()
            self._writer.finish()
            self._sync()
        except OSError as error:
            self._fail(system_reason(error), _DISK_REMEDY)
        except BaseException as error:  # noqa: BLE001  (whatever it is, the run must not go on unrecorded)
            self._fail(
                repr(error)[:300], tr("Close other programs. If it comes back, report it with this message.")
            )
        finally:
            self._waiting.clear()
            self._close_files()

    def _fail(self, cause: str, remedy: str) -> None:
        if not self.fault:
            self.fault = StandFault(
                "recording-failed",
                joined(
                    [
                        tr("Cannot write {path}: {reason}.", path=self.path, reason=cause),
                        remedy,
                        tr("RV is open."),
                    ]
                ),
            )
            self.on_fault(self.fault)

    def _close_files(self) -> None:
        self._writer.close()
        with contextlib.suppress(OSError):
            self._file.close()

    def _begin(self, header: layout.Header, continues: Sequence[Path]) -> None:
        stored = header.as_json() | ({"continues": [path.name for path in continues]} if continues else {})
        metadata = {"format": str(layout.FORMAT), "header": json.dumps(stored)}
        metadata["crc"] = spares.checksum(metadata)
        self._writer.start([*layout.TOPICS, *plotted.TOPICS, layout.THINNED_TOPIC], layout.METADATA, metadata)
        self._spares = spares.SpareWriter(self._writer, metadata)
        self._sync()

    def _write(self) -> None:
        waiting, synced_at = self._waiting, time.monotonic()
        while True:
            if not waiting:
                self._wake.wait(_WAKE_EVERY)
                self._wake.clear()
            for _ in range(min(len(waiting), _BATCH)):
                message = waiting.popleft()
                if (
                    type(message) is tuple
                    and message[0] == layout.BLOCKS
                    and isinstance(message[2], RawBlock)
                ):
                    timed = message[1], message[2]
                    self._add_blocks(self._thinner.add(*timed) if self._thinner else [timed])
                    continue
                self._add_blocks(self._thinner.flush() if self._thinner else [])
                if message is None:
                    self._spares.finish(self._written_at)
                    return
                if isinstance(message, threading.Event):
                    self._end_chunk()
                    self._sync()
                    message.set()
                elif isinstance(message, _Thinning):
                    self._thinner = message.thinner
                else:
                    self._add(*message)
            if time.monotonic() - synced_at >= _SYNC_EVERY:
                self._end_chunk()
                self._sync()
                synced_at = time.monotonic()

    def _add_blocks(self, blocks: list[Timed]) -> None:
        for log_time, block in blocks:
            for turn in () if block.thinned else block.turns:
                self._add(layout.TURNS, log_time, layout.encode_turn(turn))
            self._add(layout.THINNED if block.thinned else layout.BLOCKS, log_time, block)
        if blocks and blocks[-1][1].thinned:
            self._end_chunk()  # they stand for a second

    def _add(self, topic: str, log_time: int, content: RawBlock | bytes) -> None:
        add, self._written_at = self._writer.add, log_time
        if not isinstance(content, bytes):
            add(topic, log_time, (layout.encode_thinned if content.thinned else layout.encode_block)(content))
        else:
            if topic == layout.EVENTS:
                self._spares.keep(log_time, content)
            add(topic, log_time, content)
        for name, moment, data in self._follower.derive(topic, log_time, content):
            add(name, moment, data)
        self._chunk_end = self._chunk_end or log_time + _CHUNK_TIME
        if log_time >= self._chunk_end:
            self._end_chunk()

    def _end_chunk(self) -> None:
        self._writer.end_chunk()
        self._spares.repeat(self._written_at)
        self._chunk_end = None

    def _sync(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
