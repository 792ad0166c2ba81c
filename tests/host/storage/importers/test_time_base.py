"""Time as people and instruments write it in text files."""

import datetime
import random
from pathlib import Path

import numpy as np
import pytest

from locations import FORMATS
from pulsestand import InputError, Waveforms, export, load
from pulsestand._storage.importers.options import Reading
from pulsestand._storage.importers.table.columns import to_signals
from pulsestand._storage.importers.table.time_column import Column
from pulsestand._storage.importers.text.reader import read_rows, read_text

PRESSURE = np.round(2 + 8 * (np.arange(300) / 25 % 1), 2)
START = datetime.datetime(2026, 3, 4, 23, 59, 59, 900_000)


def rows(pattern, step=1):
    def row(i, p):
        at = START + datetime.timedelta(milliseconds=i * step)
        return pattern.format(i=i, s=i / 1000, p=p, at=at, ms=at.microsecond // 1000, day=46085.5 + i / 864e5)

    return "".join(row(i, p) + "\n" for i, p in enumerate(PRESSURE))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "data.xls").write_text(text, encoding="utf-8")
        return read_text(tmp_path / "data.xls", Reading(**options))

    return read


def in_pascal(signals):
    return Waveforms(signals.rate, signals.channels, signals.units).pressure


def check(waveforms, rate=1000, warning=None):
    assert waveforms.rate == pytest.approx(rate, rel=1e-3)
    assert list(waveforms.channels.values()) == [pytest.approx(PRESSURE)]
    assert warning in " ".join(map(str, waveforms.warnings)) if warning else not waveforms.warnings


@pytest.mark.parametrize(
    "label",
    [
        "Час, мсек", "Час, мс.", "Час мс", "Time_msec", "millis", "millis()", "timeMs", "TIME (MS)", "t/ms",
        "Time (ms since start)",
        "Zeit in ms", "Время, мc", "Time [milliseconds]", "elapsed-ms", "time_in_ms", "Час (мілісекунди)", "ms",
    ],
)  # fmt: skip
def test_a_unit_in_the_times_label(read, label):
    check(read(f"{label};p_min\n" + rows("{i};{p}")))


@pytest.mark.parametrize("units", ["мс;кгс/см2;попугаи", "[msec];(at);?", "ms;kg/cm²;", "ms;kg/cm2"])
def test_one_unknown_unit_leaves_the_others(read, units):
    waveforms = read(f"Час;Тиск;Хід\n{units}\n" + rows("{i};{p};1"))
    assert (waveforms.rate, list(waveforms.channels)) == (pytest.approx(1000), ["Тиск", "Хід"])
    assert in_pascal(waveforms) == pytest.approx(PRESSURE * 98066.5)


@pytest.mark.parametrize(
    "line",
    [
        "Sample rate: 1 кГц", "Sample rate: 1,000 Hz", "Sample rate: 1 000 Hz", "Sample interval: 1 msec",
        "Sample interval,1,ms", "Sampling frequency (kHz);1", "# fs = 1e3 Hz", "Частота дискретизації, кГц: 1,0",
        "Abtastrate: 1 kS/s", "Rate: 1000 samples per second", "dt=1000 µs", "Sample rate,1,000 Hz",
        "sample_rate_hz,1000,1000", "Крок часу: 0,001 с", "Sampling period: 1/1000 s", "SampleRate=0.001MSa/s",
        "Sample rate (per channel): 1k", "Channels,Sample rate (Hz)\n1,1000",
        "Pulse rate: 40 Hz\nFlow rate: 6 L/min\nSample rate: 1'000 Hz",
    ],
)  # fmt: skip
def test_a_stated_rate(read, line):
    check(read(f"{line}\npressure [MPa]\n" + rows("{p}")))


@pytest.mark.parametrize(
    "pattern",
    [
        "{at:%d.%m.%Y %H:%M:%S},{ms:03};{p}", "{at:%Y-%m-%dT%H:%M:%S.%f}+02:00,{p}", "{at:%H:%M:%S.%f},{p}",
        "{at:%m/%d/%Y %I:%M:%S.%f %p},{p}", "{at:%d/%m/%y %H:%M:%S}:{ms}\t{p}", "{at:%M:%S.%f};{p}",
        "{at:%d.%m.%Y};{at:%H:%M:%S.%f};{p}", "{at:%H:%M:%S};{ms};{p}", "{at:%H:%M:%S.%f} -> {p}",
        "{p},{at:%d-%b-%Y %H:%M:%S.%f}", "{i} ms;{p} MPa", "{s}s,{p}bar", "{i} ms {p} MPa",
    ],
)  # fmt: skip
def test_clocks_past_midnight_and_units_in_cells(read, pattern):
    text = rows(pattern)
    check(read(text))
    assert len(read(text, rate=5).channels) == 1


def test_a_cells_prefix_may_change(read):
    text = rows("{i} ms;{p} MPa").replace(";2.0 MPa", ";2000 kPa").replace("\n1 ms", "\n1000 us")
    assert in_pascal(read(text)) == pytest.approx(PRESSURE * 1e6)


@pytest.mark.parametrize(
    ("text", "rate", "warning"),
    [
        ("Time,p\n" + rows("{i},{p}"), 1, "seconds are assumed"),
        ("Time [ticks],p\n" + rows("{i},{p}"), 1, "--time-unit"),
        ("Time,p\n" + rows("{day:.10f},{p}"), 1000, "days are assumed"),
        ("timestamp,p\n" + rows("1772000000{i:03},{p}"), 1000, "milliseconds are assumed"),
        ("dt = 1\np\n" + rows("{p}"), 1, "--time-unit"),
        ("Sample rate: 1000\np\n" + rows("{p}"), 1000, "taken for 1000 Hz"),
        ("Sample rate: 2 kHz\nt [ms],p\n" + rows("{i},{p}"), 1000, "header states 2000"),
        ("Sample rate: 1 kHz\nTime,p\n" + rows("{i},{p}"), 1000, None),
        ("Time unit: ms\nTime,p\n" + rows("{i},{p}"), 1000, None),
        ("Sample rate: 1 kHz\ndate,N\n" + rows("2026-03-05,{p}"), 1000, None),
        (",0,1\n" + rows("{i},{s},{p}"), 1000, "first column"),
        ("dt = 2 ms\nTime,T\n" + rows("{i},{p}"), 500, "counts the rows"),
        ("Delta_X\t1\nX_Value\tp\n" + rows("\t{p}"), 1, "default"),
        ("time,p\n" + rows("{at:%H:%M:%S},{p}", step=20), 50, "moves only every 1 s"),
    ],
    ids=range(14),
)
def test_what_is_assumed_is_said(read, text, rate, warning):
    check(read(text), rate, warning)


def test_the_user_sets_the_unit(read):
    for text in ("Time,p\n" + rows("{i},{p}"), rows("{i};{p}"), "dt = 1\np\n" + rows("{p}")):
        check(read(text, time_unit="мс"))
        with pytest.raises(InputError, match="not a unit of time"):
            read(text, time_unit="bar")


def test_a_loggers_jitter_and_gap(read):
    times = np.cumsum(np.random.default_rng(1).integers(2, 5, 300)) + 500 * (np.arange(300) > 200)
    text = "".join(f"{t}\t{p}\n" for t, p in zip(times, PRESSURE, strict=True))
    with pytest.raises(InputError, match="--resample"):
        read(text)
    waveforms = read(text, resample=True)
    assert waveforms.rate == pytest.approx(333, rel=0.03)
    assert all(
        word in " ".join(map(str, waveforms.warnings)) for word in ("milliseconds are assumed", "Gaps")
    )
    check(read(text, rate=435), 435)


def test_the_rate_by_its_name(read):
    check(read("p,f [kHz]\n" + rows("{p},1"), rate="f"))
    check(read("p,clk\n" + rows("{p},").replace(",\n", ",1000\n", 1), rate="clk"))
    check(read("clk = 1 kHz\np\n" + rows("{p}"), rate="clk"))
    columns = [Column("p", "", PRESSURE), Column("dt", "", np.array([0.001]))]
    check(to_signals(Path("x"), columns, Reading(rate="dt")))
    for name, message in (("nope", 'one of: "p", "dt"'), ("p", "neither")):
        with pytest.raises(InputError, match=message):
            to_signals(Path("x"), columns, Reading(rate=name))


def test_signals_in_rows(read):
    cells = list(map(str, PRESSURE))
    check(read(",".join(cells), rate=1000))
    check(read("Sample rate: 1 kHz\n" + ";".join(cells).replace(".", ",")))
    check(read(f"t [ms],{','.join(map(str, range(300)))}\np,{','.join(cells)}\n"))
    assert len(read(" ".join(cells * 200), rate=1).time) == 60_000


def test_a_lone_columns_label_may_have_spaces(read):
    assert read("Тиск у камері, МПа\n" + rows("{p}"), rate=1).units == {"Тиск у камері": "MPa"}


def test_thousands_beside_decimals(read):
    lines = [f"{900 + i:,};{p}\n" for i, p in enumerate(PRESSURE)]
    text = "t [ms];p\n" + "".join(lines)
    check(read(text), warning="1,250")
    check(read(text.translate(str.maketrans(",.", ".,"))), warning="1.250")
    check(read("t [s];p\n" + rows("{s:.3f};{p}").replace(".", ",")))


@pytest.mark.parametrize("time", ["{i}", "{at:%H:%M:%S.%f}"])
def test_a_bad_cell_in_an_early_row_is_not_the_header(read, time):
    waveforms = read("t [ms],p [bar]\n" + rows(time + ",{p}").replace(",2.32", ",overload", 1))
    assert (waveforms.units, len(waveforms.time)) == ({"p": "bar"}, 300)


@pytest.mark.parametrize("kind", ["csv", "excel"])
def test_exported_text_is_read_back(tmp_path, kind):
    recording = max(FORMATS.glob("recording*.mcap"))
    points, samples = export(recording, format=kind, out=tmp_path, start=0.1, end=0.4)
    original, back = load(recording, start=0.1, end=0.4), load(samples)
    assert (back.rate, back.warnings) == (pytest.approx(original.rate), [])
    assert list(back.channels) == list(original.channels)
    np.testing.assert_allclose(back.pressure, original.pressure, atol=10)
    with pytest.raises(InputError, match="table of a run's points"):
        load(points)


def test_a_sheets_dates():
    times = (START + datetime.timedelta(milliseconds=i) for i in range(300))
    check(read_rows(Path("x"), [("when", "p"), *zip(times, PRESSURE.tolist(), strict=True)], Reading()))


LGRAPH = (
    "Oscilloscope Data File\nExperiment Time :   05-03-2026 14:07:59\n\nNumber Of Channels : 1\n"
    "Input Rate In kHz: 1.000000\nInput Time In Sec: 0.300000\nDecimation: 1\nData Format: Volts\n{}"
    "Data as Time Sequence:\n       Ch  1  \n    Канал 1   \n\n"
)
CATMAN = "HBM_CATMAN_DATAFILE_40\n\n5.3.2026\n14:07\nCHANNELS: 2\nSEPARATOR: 9\nMAXLINES: 300\n\n"


def test_lgraph(read):
    scale = "Time markers scale: миллисекунды\n"
    for text in (LGRAPH.format("") + rows("   {p}"), LGRAPH.format(scale) + rows("  {i}.0 ;  {p}")):
        check(read(text))
        assert read(text).units == {"Канал 1": "V"}
    check(read(LGRAPH.format("").replace("tion: 1", "tion: 4") + rows("  {p}")), 250, "decimation")


def test_catman(read):
    header = "p CH=2\tTime  1 - default sample rate\nbar\ts\ndt =1 ms\tdt =1 ms\n0  Zero\t0  Zero\n\n"
    for start in (CATMAN, ""):
        waveforms = read(start + header + rows("{p}\t{s:.2f}\t").replace(".", ","))
        check(waveforms)
        assert waveforms.units == {"p CH=2": "bar"}


def test_catman_at_two_rates(read):
    data = "".join(f"{p}\t{i if i < 31 else ''}\n" for i, p in enumerate(PRESSURE))
    waveforms = read(CATMAN + "p\tx\nbar\tmm\ndt =1 ms\tdt =10 ms\n\n" + data)
    assert (waveforms.rate, waveforms.channels["x"]) == (1000, pytest.approx(np.arange(300) / 10))


def test_two_rows_for_each_time(read):
    pairs = "".join(f"{i * 12e-4:E},{p - 0.5}\n{i * 12e-4:E},{p + 0.5}\n" for i, p in enumerate(PRESSURE))
    check(read("in s,C1 in V\n" + pairs), 1 / 12e-4, "two rows")
    rounded = "".join(f"{i // 2},{p}\n" for i, p in enumerate(PRESSURE))
    check(read("t [ms],p\n" + rounded), 2000)


HTML = "<html><table><tr><th colspan=2>Run<tr><th>t, ms<th>p&nbsp;[MPa]" + rows("<tr><td>{i}<td><b>{p}</b>")


def test_markup_that_is_named_xls(read):
    check(read(HTML))
    cell = "<Cell><Data>{}</Data></Cell>".format
    table = f"<Row>{cell('t [ms]')}{cell('p')}</Row>" + rows(f"<Row>{cell('{i}')}{cell('{p}')}</Row>")
    book = (
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="a"/><Worksheet ss:Name="b">{table}</Worksheet>'
    )
    check(read(book, sheet="b"))
    with pytest.raises(InputError, match='"a", "b"'):
        read(book, sheet="c")


def test_a_clock_alone_is_refused(read):
    with pytest.raises(InputError, match="no signal"):
        read("14:07:58\n14:07:59\n14:08:00\n14:08:01\n14:08:02\nend\n")


def test_damaged_text_is_read_or_refused(read):
    chance = random.Random(1)
    texts = [
        HTML,
        LGRAPH.format("") + rows("  {p}"),
        CATMAN + "t\tp\ns\tbar\ndt =1 ms\tdt =2 ms\n" + rows("{s}\t{p}"),
        "fs: 1,000 Hz\nt;p\n" + rows("{at:%d.%m.%Y %H:%M:%S};{p} bar", 100),
    ]
    odd = ["", "\n", "0", '"', ";", "\t", "nan", "1e999", ":", "-", "<![", "\0", "٣", ","]
    for _ in range(80):
        text = chance.choice(texts)[: chance.choice([60, 300, 900])]
        for _ in range(4):
            place = chance.randrange(len(text))
            text = text[:place] + chance.choice(odd) + text[place + chance.randrange(4) :]
        try:
            assert read(text, resample=chance.random() < 0.3).channels
        except InputError as error:
            assert "data.xls" in str(error)  # noqa: PT017
