"""MATLAB's MAT files, of the levels 4 and 5 and of version 7.3."""

import contextlib
import importlib.util
import math
import re
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pulsesim.wording import tr

from ...._basics.errors import InputError
from ...._basics.notices import Notice, notice
from .. import limits
from ..options import Reading
from ..sheets import Sheet, not_read
from ..table.header_rate import UNSTATED, HeaderRate
from ..table.label_units import seconds_in_time
from ..table.labels import split_label
from ..table.variables import Variable, as_sheets
from .subprocess_reader import unpacked

Leaves = dict[tuple[str, ...], Any]  # an array, a list of texts, or None for one of MATLAB's objects

_HEADER = 128  # bytes
_COMPRESSED = 15
_RATE = re.compile(
    r"(?:f_?s|sr|s_?rate|sfreq|rate|sampl(?:e|ing)_?(?:rate|freq(?:uency)?))(?:_?(k?)hz)?", re.I
)
_STEP = re.compile(
    r"(?:dt|ts|isi|delta_?t|t?interval|[tx]_?inc(?:rement)?|increment|sampl(?:e|ing)_?(?:time|interval|period))"
    r"(?:_(s|ms|us))?",
    re.I,
)
_CONTAINER = re.compile(r"data|values?|y|signals?|samples", re.I)  # a field that says nothing of its content


def sheets(path: Path, reading: Reading, cleanup: contextlib.ExitStack) -> list[Sheet]:
    with unpacked(_unpacker(path), path) as read:
        leaves: Leaves = dict(read.result)
    # `export` puts its table beside the waveforms.
    exported = ("rate_hz",) in leaves and ("simulated",) in leaves
    variables = [
        variable
        for names, value in leaves.items()
        if isinstance(value, np.ndarray) and value.ndim <= 2 and not (exported and names[0] == "points")
        for variable in _variables(leaves, names, reading)
    ]
    variables.sort(key=lambda each: not _rises(each.values()))  # a time of any name comes first
    objects = any(value is None for value in leaves.values())
    remedy = tr("In MATLAB, write them as CSV with writetable or writetimetable, or save plain arrays.")
    notes = [*read.notes, notice("file.objects")] if objects else read.notes
    if found := as_sheets(path, variables, reading, notes):
        return found
    if objects:
        raise not_read(path, tr("a MAT file of objects, such as tables or timeseries"), remedy)
    raise InputError(
        tr(
            "{path} holds no signal. It needs a vector, or a matrix of up to {most_columns} channels.",
            path=path,
            most_columns=limits.MOST_COLUMNS,
        )
    )


def _unpacker(path: Path) -> str:
    with path.open("rb") as file:
        version = file.read(_HEADER)[-4:]
        if version in (b"\0\x02IM", b"\x02\0MI"):
            if not importlib.util.find_spec("h5py"):
                raise InputError(
                    tr(
                        "{path} is a MAT file of version 7.3, whose reader is an extra. In pulsestand's folder, "
                        'run: pip install ".[hdf5]". Or save it from MATLAB with -v7.',
                        path=path,
                    )
                )
            return "mat_hdf5"
        order, total = {b"IM": "<", b"MI": ">"}.get(version[2:]), 0
        while order and len(tag := file.read(8)) == 8:  # each packed variable starts with its size
            kind, length = struct.unpack(f"{order}II", tag)
            end = file.tell() + length
            if kind == _COMPRESSED:
                length = struct.unpack(f"{order}II", zlib.decompressobj().decompress(file.read(1024), 8))[1]
            total += length
            limits.check_bytes(path, total, packed=True)
            file.seek(end)
    return "mat"


def _variables(leaves: Leaves, names: tuple[str, ...], reading: Reading) -> Iterator[Variable]:
    """A matrix has its channels along its shorter side."""
    value, (*above, own) = leaves[names], names
    if value.size == 1:
        yield Variable(".".join(above), own, "", 1, value.reshape(1).view)
        return
    table = np.atleast_2d(value)
    table = table.T if table.shape[0] >= table.shape[1] else table
    if len(table) > limits.MOST_COLUMNS:
        return
    labels = _texts(leaves, names, "labels?|names?|channel_?names|titles?", len(table))
    units = _texts(leaves, names, "units?|y_?units?", len(table))
    stated = _interval(leaves, names, reading)
    stem = above[-1] if above and _CONTAINER.fullmatch(own) else own
    # Each matrix is a table of its own, as it may have its own column of time.
    group = ".".join(names if len(table) > 1 and not (above and _CONTAINER.fullmatch(own)) else above)
    timed = len(table) > 1 and _rises(table[0])
    for place, values in enumerate(table):
        name, unit = ("time", "s") if stem == "tout" else split_label(labels[place] or stem)  # Simulink's
        if len(table) > 1 and not labels[place]:
            # The matrix's name is that of its signals, and must not speak against its time.
            name = f"{'column' if timed and not (place or unit or units[0]) else name} {place + 1}"
        yield Variable(group, name, units[place] or unit, len(values), values.view, stated, timed)


def _rises(values: Any) -> bool:
    return len(values) > 1 and bool((values[1:] > values[:-1]).all())


def _texts(leaves: Leaves, names: tuple[str, ...], pattern: str, count: int) -> list[str]:
    """A text for each channel, from `p_unit` beside `p`, or from `unit` beside the only array or `data`."""
    beside = {key[-1]: value for key, value in leaves.items() if key[:-1] == names[:-1]}
    alone = sum(isinstance(value, np.ndarray) and value.size > 1 for value in beside.values()) == 1
    prefix = f"({re.escape(names[-1])}_?)" + ("?" if alone or _CONTAINER.fullmatch(names[-1]) else "")
    texts = [
        text
        for name, value in beside.items()
        if isinstance(value, list) and re.fullmatch(rf"{prefix}({pattern})(\(\d+\))?", name, re.I)
        for text in value
    ]
    return texts if len(texts) == count else [""] * count


def _interval(leaves: Leaves, names: tuple[str, ...], reading: Reading) -> HeaderRate:
    """From the nearest number that is named like a rate or a step. Where such numbers disagree, none."""
    stated: dict[tuple[int, bool, bool], list[tuple[float, Notice | None]]] = defaultdict(list)
    for key, value in leaves.items():
        if not (isinstance(value, np.ndarray) and value.size == 1 and 0 < value.item() < math.inf):
            continue
        shared = next(depth for depth in range(len(key), -1, -1) if key[:depth] == names[:depth])
        vague = key[-1].lower() in ("rate", "interval", "increment")  # as of a shaft or a flow
        nearness, name = (shared, len(key) == shared + 1, not vague), ".".join(key)
        if rate := _RATE.fullmatch(key[-1]):
            hertz = value.item() * (1e3 if rate[1] else 1)
            doubt = notice("time.rate_variable", name=name, rate=hertz)
            stated[nearness].append((1 / hertz, doubt if rate[1] is None else None))
        elif step := _STEP.fullmatch(key[-1]):
            beside = leaves.get((*key[:-1], f"{key[-1]}_units"))
            unit = reading.time_unit or step[1] or (beside[0] if isinstance(beside, list) else "")
            seconds = seconds_in_time(unit)
            doubt = notice("time.step_variable", name=name, step=value.item())
            stated[nearness].append((value.item() * (seconds or 1), None if seconds else doubt))
    nearest = stated[max(stated)] if stated else []
    if nearest and all(math.isclose(interval, nearest[0][0], rel_tol=1e-4) for interval, _ in nearest):
        return HeaderRate(*nearest[0])
    return UNSTATED
