"""The host decoding, checking and recording a stream of 2 x 50 kS/s."""

import csv
import struct
import tempfile
import time
import tracemalloc
import zlib
from collections.abc import Iterator
from pathlib import Path

from pulsefw import protocol
from pulsesim.config.scaling import displacement_scale, pressure_scale
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsestand._basics.samples import Acquisition
from pulsestand._stand.link.stream import Stream
from pulsestand._stand.link.wire import FrameDecoder
from pulsestand._storage.recording.layout import Connection, Header
from pulsestand._storage.recording.writer import Recorder
from rig import Rig

from .results import Result, cpu_time

_RATE = 50_000
_READ = 4096  # bytes at a time, as a serial port gives them


def measure() -> Iterator[Result]:
    second, raw_second = _one_second()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        baseline = 10 * _RATE / cpu_time(lambda: _by_sample(raw_second, 10, folder))
        speed = 100 * _RATE / cpu_time(lambda: _record(second, 100, folder))
        decoding = 100 * _RATE / cpu_time(lambda: _decode(second, 100))
        short, long = (_peak_memory(second, seconds, folder) for seconds in (60, 600))
    yield Result("baseline: struct.unpack and csv.writer, sample by sample", baseline / 1e6, "M pairs/s")
    yield Result("decode, check and record", speed / 1e6, "M pairs/s")
    yield Result("that, over the baseline", speed / baseline, "x", at_least=20)
    yield Result("the share of decoding and checking in its time", 100 * speed / decoding, "%")
    yield Result("peak memory for 1 min of stream", short / 1e6, "MB")
    yield Result("peak memory for 10 min, over that for 1 min", long / short, "x", at_most=1.2)


def _one_second() -> tuple[bytes, bytes]:
    """As the firmware frames it, and as bare samples."""
    sent: list[bytes] = []
    with Rig() as rig:
        rig.start(_RATE).hold(protocol.FREQUENCY, 100_000)
        rig.run(1)
        advance = rig.virtual.advance

        def copying() -> bytes:
            sent.append(advance())
            return sent[-1]

        rig.virtual.advance = copying
        rig.run(1)
    return b"".join(sent), b"".join(block.counts.tobytes() for block in rig.blocks[-100:])


def _record(second: bytes, seconds: int, folder: Path, paced: bool = False) -> None:
    path, setup = folder / "recording.mcap", Setup()
    path.unlink(missing_ok=True)
    recorder = Recorder(path, Header(Drive(), setup))
    recorder.connect(
        Connection("", True, Acquisition(_RATE, pressure_scale(setup), displacement_scale(setup)), 0)
    )
    decoder, pairs = FrameDecoder(), 0
    for _ in range(seconds):
        stream = Stream(0, 2)  # the same second again
        for start in range(0, len(second), _READ):
            for frame in decoder.feed(second[start : start + _READ]):
                if block := stream.accept(frame.payload):
                    recorder.block(block._replace(first=pairs))
                    pairs += len(block.counts)
            while paced and len(recorder._waiting) > 10:  # a board cannot send faster than real time
                time.sleep(0)
    recorder.close()
    recorder.check()
    assert pairs == seconds * _RATE


def _decode(second: bytes, seconds: int) -> None:
    decoder = FrameDecoder()
    for _ in range(seconds):
        stream = Stream(0, 2)
        for start in range(0, len(second), _READ):
            for frame in decoder.feed(second[start : start + _READ]):
                stream.accept(frame.payload)


def _peak_memory(second: bytes, seconds: int, folder: Path) -> int:
    tracemalloc.start()
    _record(second, seconds, folder, paced=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _by_sample(second: bytes, seconds: int, folder: Path) -> None:
    with (folder / "samples.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        for _ in range(seconds):
            zlib.crc32(second)
            for start in range(0, len(second), 4):
                writer.writerow(struct.unpack("<HH", second[start : start + 4]))
