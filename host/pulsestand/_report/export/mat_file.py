"""MAT files (level 5) with columns that need not fit in memory, which scipy cannot write."""

import contextlib
import struct
import tempfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any

from scipy.io import savemat

from ..._basics.waveforms import Signal

_INT8, _INT32, _UINT32, _MATRIX, _COMPRESSED = 1, 5, 6, 14, 15
_CLASS_AND_TYPE = {4: (7, 7), 8: (6, 9)}  # of single and double, by their size
_AT_ONCE = 1 << 20  # bytes


def write_mat(path: Path, facts: Mapping[str, Any], pieces: Iterable[Mapping[str, Signal]]) -> None:
    """Each piece continues the columns. They wait on the disk, because each starts with its length."""
    with contextlib.ExitStack() as files:
        waiting: dict[str, tuple[IO[bytes], int]] = {}
        for piece in pieces:
            for name, values in piece.items():
                if name not in waiting:
                    spool = files.enter_context(tempfile.TemporaryFile(dir=path.parent))
                    waiting[name] = spool, values.itemsize
                waiting[name][0].write(values.tobytes())
        file = files.enter_context(path.open("wb"))
        savemat(file, facts, do_compression=True, long_field_names=True, oned_as="column")
        for name, (values_file, item_size) in waiting.items():
            _append_column(file, name, values_file, item_size)
            values_file.close()


def _append_column(file: IO[bytes], name: str, values: IO[bytes], item_size: int) -> None:
    size = values.tell()
    array_class, data_type = _CLASS_AND_TYPE[item_size]
    padding = bytes(-size % 8)
    head = b"".join(
        (
            _element(_UINT32, struct.pack("=II", array_class, 0)),
            _element(_INT32, struct.pack("=ii", size // item_size, 1)),
            _element(_INT8, name.encode("ascii")),
            _tag(data_type, size),
        )
    )
    start, compressor = file.tell(), zlib.compressobj(1)
    file.write(_tag(_COMPRESSED, 0))
    file.write(compressor.compress(_tag(_MATRIX, len(head) + size + len(padding)) + head))
    values.seek(0)
    while data := values.read(_AT_ONCE):
        file.write(compressor.compress(data))
    file.write(compressor.compress(padding) + compressor.flush())
    end = file.tell()
    file.seek(start)
    file.write(_tag(_COMPRESSED, end - start - 8))
    file.seek(end)


def _tag(kind: int, size: int) -> bytes:
    return struct.pack("=II", kind, size)


def _element(kind: int, data: bytes) -> bytes:
    return _tag(kind, len(data)) + data + bytes(-len(data) % 8)
