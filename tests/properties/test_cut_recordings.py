import os

from hypothesis import settings

import pulsestand
from locations import FORMATS
from pulsestand._storage.recording import layout
from pulsestand._storage.recording.reader import Recording

STRIDE = 7 if settings().derandomize else 1  # `make fuzz` cuts at every byte


def test_a_recording_cut_anywhere(tmp_path):
    whole = (FORMATS / "recording-1.mcap").read_bytes()
    path = tmp_path / "cut.mcap"
    path.write_bytes(whole)
    expected = list(Recording(path).messages())
    counts = []
    lengths = range(len(whole) - 1, -1, -STRIDE)
    for length in lengths:
        os.truncate(path, length)
        try:
            recording = Recording(path)
        except pulsestand.InputError:
            assert not counts[-1], "only a file without its header may be refused"
            counts.append(0)
            continue
        messages = list(recording.messages())
        assert messages == expected[: len(messages)]
        counts.append(len(messages))
    assert counts == sorted(counts, reverse=True)
    assert counts[0] == len(expected)
    # One byte never costs more than a second of blocks.
    kept = [sum(topic == layout.BLOCKS for topic, *_ in expected[:count]) for count in sorted(set(counts))]
    assert max(after - before for before, after in zip(kept, kept[1:], strict=False)) < 100  # noqa: RUF007
    for count in set(counts) - {0}:
        path.write_bytes(whole[: lengths[counts.index(count)]])
        assert pulsestand.report(path, out=tmp_path / str(count)).report.exists()
