"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

import contextlib
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from pulsesim.wording import joined, tr

from ...._basics.errors import InputError
from ...._basics.waveforms import Signals
from .. import limits
from ..options import Reading
from ..sheets import UNPACK, Sheet, not_read
from ..text.reader import read_rows
from .subprocess_reader import Unpacked, unpacked

_EXTENT = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')
_LONGEST_TEXT = 1 << 20  # bytes without a tag; Excel allows a cell 32 767 characters
_MOST_TEXT = 200e6  # bytes of the list of all texts
_MOST_PACKED, _SMALL_PART = 500, 20e6  # a table packs to a twentieth or so; a small part may pack as it likes
# The reader's memory, in bytes: to start with, for each unpacked byte, and for each cell of a sheet's rectangle
_MEMORY, _FOR_A_BYTE, _FOR_A_CELL = 200_000_000, 20, 40
_RESULTS = ("Points", "Charts", "Curves")  # the sheets of our own export that hold no samples
_ONLY_THE_SAMPLES = tr("Copy its samples into a new workbook, or save their sheet as CSV.")


def sheets(path: Path, reading: Reading, cleanup: contextlib.ExitStack) -> list[Sheet]:
    with path.open("rb") as file:
        memory = _check_archive(path) if file.read(2) == b"PK" else None
    try:
        book = cleanup.enter_context(unpacked("workbook", path, memory))
    except InputError:
        raise
    except ValueError as error:
        if "Cell limit" in str(error):
            raise limits.TooLarge(
                tr("{path} has too many cells ({error}). Export a shorter part.", path=path, error=error)
            ) from None
        if "password" in str(error).lower():
            raise InputError(tr("{path} has a password. Save a copy without one.", path=path)) from None
        raise
    exported = {name for name, *_ in book.result} >= {"Points", "Charts"}
    return [
        Sheet(name, 0, partial(_no_samples, path, name), cells)
        if exported and name in _RESULTS
        else Sheet(name, rows, partial(_read, path, book, start, end), cells)
        for name, rows, start, end in book.result
        for cells in [partial(_cells, book, start, end)]
    ]


def _no_samples(path: Path, name: str, _: Reading) -> Signals:
    raise InputError(
        tr(
            'The sheet "{name}" of {path} holds a run\'s results. Its samples are in "Waveforms".',
            name=name,
            path=path,
        )
    )


def _cells(book: Unpacked, start: int, end: int) -> Iterator[list[object]]:
    return chain.from_iterable(book.stored(start, end))


def _read(path: Path, book: Unpacked, start: int, end: int, reading: Reading) -> Signals:
    signals = read_rows(path, _cells(book, start, end), reading)
    signals.warnings += book.notes
    return signals


def _check_archive(path: Path) -> int:
    """Refuses one that is past a limit. Returns the memory that a sound workbook of this size may need."""
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if not any(name.lower().startswith("xl/") or name == "content.xml" for name in names):
            if all(name.endswith(".npy") for name in names):
                raise not_read(path, tr("a NumPy archive"), tr("Write its array as CSV with numpy.savetxt."))
            if "[Content_Types].xml" in names:
                raise not_read(path, tr("a document and no workbook"), tr("Copy its table into a workbook."))
            raise not_read(path, tr("a ZIP archive"), UNPACK)
        size, cells = sum(entry.file_size for entry in archive.infolist()), 0
        limits.check_bytes(path, size, packed=True)
        for entry in archive.infolist():
            _check_part(path, archive, entry)
        for name in names:
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    extent = _EXTENT.search(sheet.read(4096))
                if extent:  # the library fills the whole rectangle, however few cells are in it
                    columns = sum((letter - 64) * 26**place for place, letter in enumerate(extent[1][::-1]))
                    if int(extent[2]) > limits.MOST_ROWS or int(extent[2]) * columns > limits.MOST_VALUES:
                        limits.check_size(path, int(extent[2]), columns)
                    cells = max(cells, int(extent[2]) * columns)
    return _MEMORY + _FOR_A_BYTE * size + _FOR_A_CELL * cells


def _check_part(path: Path, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> None:
    """The library holds every text whole, so a giant one must be found before it starts."""
    name, size = entry.filename.lower(), entry.file_size
    if not re.fullmatch(r"content\.xml|xl/(worksheets/)?[^/]+\.(xml|bin)", name):
        return
    bloated = (size > _SMALL_PART and size > _MOST_PACKED * entry.compress_size) or (
        "sharedstrings" in name and size > _MOST_TEXT
    )
    with archive.open(entry) as part:
        while name.endswith(".xml") and len(piece := part.read(_LONGEST_TEXT)) == _LONGEST_TEXT:
            if b"<" not in piece:
                raise limits.TooLarge(
                    joined(
                        [
                            tr("{path} has a text of over a million characters in one place.", path=path),
                            _ONLY_THE_SAMPLES,
                        ]
                    )
                )
            if bloated and part.tell() > _SMALL_PART:
                break
    if bloated:
        problem = tr(
            "{path} unpacks to {size:.0f} MB of text or of repeats, and not of samples.",
            path=path,
            size=size / 1e6,
        )
        raise limits.TooLarge(joined([problem, _ONLY_THE_SAMPLES]))
