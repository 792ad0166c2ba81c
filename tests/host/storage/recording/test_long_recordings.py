"""Stretches, and exports in flat memory."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from nptdms import TdmsFile
from scipy.io import loadmat

import pulsestand
from locations import FORMATS
from pulsestand._basics.samples import CYCLE, RawBlock
from pulsestand._report.export import files
from pulsestand._storage.importers import limits
from pulsestand._storage.importers.binary import recording
from pulsestand._storage.recording.reader import Recording
from pulsestand._storage.recording.replay import replay
from pulsestand._storage.recording.writer import Recorder

SAMPLE = FORMATS / "recording-1.mcap"


def write_recording(path, blocks, lost=()):
    """At 1000 S/s, in blocks of half a second: 40 Hz for ten seconds, then 50 Hz."""
    findings = replay(Recording(SAMPLE), analysing=False)
    recorder, start = Recorder(path, findings.header), findings.connections[0].first_index
    recorder.connect(findings.connections[0])
    for number in sorted(set(range(blocks)) - set(lost)):
        rows = np.arange(500) + 500 * number
        period = 25 if number < 20 else 20
        counts = np.column_stack([15_000 + 25_000 * (rows % period) / period, 20_000 + rows % 9973])
        recorder.block(RawBlock(start + rows[0], 0, 0, 0, 0, counts.astype("<u2"), np.zeros(0, CYCLE)))
    recorder.close()
    return path


@pytest.fixture
def long(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "_PIECE", 700)
    return write_recording(tmp_path / "long.mcap", 40, lost=(4, 5, 6))


@pytest.mark.parametrize(
    ("start", "end", "rows"),
    [
        (1.234, 4.007, slice(1234, 4007)),
        (2.1, 3.3, slice(2100, 3300)),
        (None, "700 ms", slice(700)),
        ("0,25 min", None, slice(15_000, None)),
        (19, 1e6, slice(19_000, None)),
    ],
)
def test_a_stretch_is_that_part_of_the_whole(long, start, end, rows):
    whole, part = pulsestand.load(long), pulsestand.load(long, start=start, end=end)
    assert np.flatnonzero(np.isnan(whole.pressure)).tolist() == list(range(2000, 3500))
    np.testing.assert_array_equal(part.time, whole.time[rows])
    np.testing.assert_array_equal(part.displacement, whole.displacement[rows])


def test_what_is_too_long_to_load_is_exported_whole(cli, long, monkeypatch):
    whole = pulsestand.load(long)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MOST_ROWS", 5000)
        patch.setattr(files, "_EXCEL_ROWS", 8000)
        patch.setattr(files, "_MAT_ROWS", 12_001)
        with pytest.raises(pulsestand.InputError, match="stretch of up to 5 s"):
            pulsestand.load(long)
        assert len(pulsestand.load(long, start=15).time) == 5000
        cli("export", long, "--format", "csv,excel,mat,tdms", "--out", "out")
    sheets = [f"waveforms-excel-simulated{tag}.csv" for tag in ("", "-2", "-3")]
    for names in (["waveforms-simulated.csv"], ["run.tdms"], sheets):
        pressure = np.concatenate([pulsestand.load(Path("out", name)).pressure for name in names])
        np.testing.assert_allclose(pressure, whole.pressure, atol=10)
    parts = [loadmat(Path("out", name), simplify_cells=True) for name in ("run.mat", "run-2.mat")]
    np.testing.assert_array_equal(np.concatenate([part["time_s"] for part in parts]), whole.time)
    np.testing.assert_allclose(
        np.concatenate([part["pressure_mpa"] for part in parts]), whole.pressure / 1e6, 1e-6
    )


def test_export_and_analyze_take_a_stretch(cli, long):
    cli("export", long, "--format", "csv,mat,tdms", "--from", 8, "--to", "12 s", "--out", "out")
    table = "out/waveforms-simulated.csv"
    for time in (
        np.loadtxt(table, delimiter=",", skiprows=1)[:, 0],
        loadmat("out/run.mat")["time_s"][:, 0],
        TdmsFile.read("out/run.tdms")["waveforms"]["pressure"].time_track(),
    ):
        assert time == pytest.approx(np.arange(8000, 12_000) / 1000)
    for file, stretch, frequency in ((long, ("--from", 18), 50), (table, ("--to", 2), 40)):
        facts = cli("analyze", file, *stretch, "--json").facts
        assert (facts["samples"], facts["frequency_hz"]) == (2000, pytest.approx(frequency, rel=1e-3))
    assert "4 s long" in cli("analyze", table, "--from", 5, status=2).stderr


@pytest.mark.parametrize("command", ["export", "analyze"])
@pytest.mark.parametrize(
    ("stretch", "advice"),
    [
        (("--from", 30), "20 s long"),
        (("--from", 3, "--to", 2), "later than --from"),
        (("--from", -1), "must be from 0"),
        (("--to", "3 mm"), "wrong kind"),
        (("--to", "1 ms"), "fewer than two samples"),
    ],
)
def test_a_stretch_that_is_not_there(cli, long, command, stretch, advice):
    assert advice in cli(command, long, *stretch, "--out", "out", status=2).stderr
    assert not list(Path("out").glob("*"))


@pytest.mark.parametrize("kind", ["csv", "excel", "mat", "tdms", "mcap"])
def test_an_export_holds_one_piece_at_a_time(tmp_path, monkeypatch, kind):
    from pulsestand._report.export import mat_file

    monkeypatch.setattr(recording, "_PIECE", 2000)
    monkeypatch.setattr(mat_file, "_AT_ONCE", 10_000)
    peaks = []
    for blocks in (10, 20, 120):  # the first pays for the imports
        path = write_recording(tmp_path / f"{blocks}.mcap", blocks)
        tracemalloc.start()
        files.export(path, format=kind, out=tmp_path / "out")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 50_000 * 3  # the 50,000 more samples would take 8 bytes each
