"""Arrow's CSV reader, for the pieces of a long file that hold plain numbers only.

It declines whatever it could read otherwise than `reader` does, so the samples never depend on the reader.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from typing import TypeVar

import numpy as np

from pulsesim.arrays import Floats

from ..table.cells import Dialect

Result = TypeVar("Result")

_MOST_THREADS = 4  # more would wait for the one that decodes the text


def is_installed() -> bool:
    """Arrow is an extra. One that cannot be loaded counts as absent."""
    try:
        import_module("pyarrow.csv")
    except ImportError:
        return False
    return True


def plain_columns(text: str, dialect: Dialect, columns: list[int]) -> list[Floats] | None:
    """None unless each line is empty, or has the same number of cells and a number in each of `columns`."""
    if not text.isascii() or '"' in text or "(" in text:  # Arrow would take nan(1) for a number
        return None
    if dialect.delimiter is None and columns != list(range(len(columns))):
        return None  # a run of spaces would shift the columns unseen
    import pyarrow
    from pyarrow import csv

    if dialect.group not in ("", dialect.delimiter):
        text = text.replace(dialect.group, "")
    # A copy that Arrow owns: to free one of Python's, its threads would need an interpreter that may have ended.
    content = pyarrow.allocate_buffer(len(text))
    pyarrow.FixedSizeBufferWriter(content).write(text.encode())
    names = [f"f{column}" for column in columns]
    try:
        table = csv.read_csv(
            content,
            csv.ReadOptions(autogenerate_column_names=True, use_threads=False),
            csv.ParseOptions(delimiter=dialect.delimiter or " ", quote_char=False),
            csv.ConvertOptions(
                include_columns=names,
                column_types=dict.fromkeys(names, pyarrow.float64()),
                null_values=[],
                decimal_point="." if dialect.delimiter == "," else dialect.decimal,
            ),
        )
    except (pyarrow.ArrowInvalid, pyarrow.ArrowKeyError):
        return None
    return [np.concatenate([chunk.to_numpy() for chunk in column.chunks]) for column in table.columns]


def read_ahead(read: Callable[[str], Result], pieces: Iterable[str]) -> Iterator[tuple[str, Result]]:
    """Each piece in turn with its result, while other cores work on the next few."""
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    waiting: deque[tuple[str, Future[Result]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for piece in pieces:
            waiting.append((piece, pool.submit(read, piece)))
            if len(waiting) > threads:
                piece, future = waiting.popleft()
                yield piece, future.result()
        for piece, future in waiting:
            yield piece, future.result()
