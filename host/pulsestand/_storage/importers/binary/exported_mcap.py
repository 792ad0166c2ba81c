"""The MCAP files that `export` writes for viewers."""

import contextlib
from array import array
from pathlib import Path

import numpy as np
from mcap.reader import make_reader

from pulsesim.wording import tr

from ...._basics.waveforms import Signals
from ..limits import check_bytes, check_size
from ..options import Reading
from ..sheets import Sheet
from ..table.columns import to_signals
from ..table.header_rate import HeaderRate
from ..table.labels import split_label
from ..table.time_column import Column

_TOPIC = "/waveforms"
_PAUSE = 10  # s; a longer gap is the pause of a resumed run


def sheets(path: Path, reading: Reading, cleanup: contextlib.ExitStack) -> list[Sheet]:
    with path.open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        summary = reader.get_summary()
        if not (summary and summary.statistics):
            raise ValueError(tr("it has no index"))
        check_bytes(path, sum(chunk.uncompressed_size for chunk in summary.chunk_indexes), packed=True)
        channel = next(each for each in summary.channels.values() if each.topic == _TOPIC)
        fields = summary.schemas[channel.schema_id].data.decode().split()[1::2]
        check_size(path, summary.statistics.channel_message_counts[channel.id], len(fields))
        facts = next(reader.iter_metadata()).metadata
        times, values = array("q"), array("f")
        for _, _, message in reader.iter_messages([_TOPIC], log_time_order=False):
            times.append(message.log_time)
            values.frombytes(message.data[4:])  # after the header of CDR
    rate = float(facts["rate_hz"])
    steps = np.rint(np.diff(times, prepend=times[0]) * rate / 1e9).astype(int)
    steps[1:][(steps[1:] < 1) | (steps[1:] > _PAUSE * rate)] = 2
    rows = np.cumsum(steps)
    check_size(path, rows[-1], len(fields))
    table = np.full((len(fields), rows[-1] + 1), np.nan, np.float32)  # a lost sample has no message
    table[:, rows] = np.reshape(values, (-1, len(fields))).T
    labels = {
        "third": (facts.get("third_name", ""), facts.get("third_unit", "")),
        "third_counts": ("third", "counts"),
    }

    def read(reading: Reading) -> Signals:
        columns = [
            Column(*(labels.get(field) or split_label(field)), signal)
            for field, signal in zip(fields, table, strict=True)
        ]
        return to_signals(path, columns, reading, HeaderRate(1 / rate))

    return [Sheet("", len(rows), read)]
