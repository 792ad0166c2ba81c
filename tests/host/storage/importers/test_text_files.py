"""Other instruments' files."""

import re
from pathlib import Path

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

import pulsestand
from pulsestand._storage.importers import limits

TIME = np.arange(2000) / 5000
PRESSURE = np.round(1 + 9 * (TIME * 40 % 1), 3)


def rows(pattern):
    return "".join(
        pattern.format(i=i, t=t, ms=t * 1e3, p=p) for i, (t, p) in enumerate(zip(TIME, PRESSURE, strict=True))
    )


def commas(text):
    return text.replace(".", ",")


CLEAN = "time [s],pressure [MPa]\n" + rows("{t:.4f},{p}\n")
UKRAINIAN = "Дослід 3\r\n\r\nЧас, мс;Тиск, МПа\r\n" + commas(rows("{ms:.1f};{p}\r\n"))
SEGMENT = "Channels\t1\t\nSamples\t1000\t\nY_Unit_Label\tMPa\t\nX0\t0,0\t\nDelta_X\t0,0002\t\n***End_of_Header***\t\nX_Value\tp\tComment\n"
LVM_ROWS = commas(rows("\t{p}\n")).splitlines(keepends=True)
TEKTRONIX_SIDE = [
    "Record Length,2.0e+03,",
    "Sample Interval,2.0e-04,",
    ",,",
    "Source,CH1,",
    "Vertical Units,V,",
] + [",,"] * 1995
FILES = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1251": UKRAINIAN.encode("cp1251"),
    "empty rows and a footer": (CLEAN.replace("0.1000,", "\n,\n0.1000,") + "End of data\n").encode(),
    "quoted decimal commas": ('"t, s","p, MPa"\n' + commas(rows('"{t:.4f}";"{p}"\n')).replace(";", ",")).encode(),
    "capitals": CLEAN.upper().encode(),
    "a time is missing": CLEAN.replace("0.0000,", ",").encode(),
    "spaces": ("# time (s)  pressure (MPa)\n" + rows("  {t:.4f}   {p}\n")).encode(),
    "no header": rows("{t:.4f},{p}\n").encode(),
    "an index before the time": ("sample,time_ms,p\n" + rows("{i},{ms:.1f},{p}\n")).encode(),
    "Rigol": ("X,CH1,Start,Increment,\nSequence,Volt,-1.0e-01,2.0e-04,\n" + rows("{i},{p:e},\n")).encode(),
    "Rigol with tInc": ("CH1(V),t0 =-0.1, tInc = 0.0002,\n" + rows("{p:e},,\n")).encode(),
    "Tektronix beside": "".join(f"{side},{row}" for side, row in zip(TEKTRONIX_SIDE, rows("{t:.6f},{p},\n").splitlines(True), strict=True)).encode(),
    "Tektronix above": ("Model,MSO2024\nSample Interval,0.0002\nVertical Scale,2\n,\nTIME,CH1\n" + rows("{t:e},{p}\n")).encode(),
    "Siglent": ("Record Length,Analog:2000\nSource,CH1\nSecond,Value\n" + rows("{t:.5f},{p}\n")).encode(),
    "Keysight": ("x-axis,1\nsecond,Volt\n" + rows("{t:+E},{p:+E}\n")).encode(),
    "PicoScope": ("Zeit;Kanal A\n(ms);(V)\n\n" + commas(rows("{ms:.2f};{p}\n"))).encode(),
    "Owon": ("Channel :,CH1\nTime interval\t :,200.00uS\n\nindex,CH1_Voltage(mV)\n" + rows("{i},{p}\n")).encode(),
    "WaveForms": ("#Sample rate: 5000Hz\n\nChannel 1 (V)\n" + rows("{p}\n")).encode(),
    "LVM in two segments": "".join(["LabVIEW Measurement\t\n", SEGMENT, *LVM_ROWS[:1000], "\n", SEGMENT, *LVM_ROWS[1000:]]).encode(),
}  # fmt: skip


@pytest.mark.parametrize("kind", FILES)
def test_each_kind_gives_the_clean_files_samples(tmp_path, kind):
    (tmp_path / "data").write_bytes(FILES[kind])
    waveforms = pulsestand.load(tmp_path / "data")
    (signal,) = waveforms.channels.values()
    assert waveforms.rate == pytest.approx(5000)
    assert signal == pytest.approx(PRESSURE)
    assert any("taken for time" in warning for warning in waveforms.warnings) == (kind == "no header")
    if kind in (
        "clean",
        "capitals",
        "Windows-1251",
        "spaces",
        "quoted decimal commas",
        "LVM in two segments",
    ):
        assert waveforms.pressure == pytest.approx(PRESSURE * 1e6)


def test_tdms(tmp_path):
    with TdmsWriter(tmp_path / "data.tdms") as writer:
        writer.write_segment(
            [ChannelObject("g", "p", PRESSURE * 10, {"wf_increment": 2e-4, "unit_string": "bar"})]
        )
    waveforms = pulsestand.load(tmp_path / "data.tdms")
    assert (waveforms.rate, waveforms.pressure) == (5000, pytest.approx(PRESSURE * 1e6))


@pytest.mark.parametrize(
    ("text", "option", "settled"),
    [
        ("pressure\n" + rows("{p}\n"), "--rate", ("--rate", "5 kHz")),
        (re.sub(r"0\.101\d,.*\n", "", CLEAN), "--resample", ("--resample",)),
        (commas(rows("{p:.3f}\n")), "--decimal", ("--decimal", ",", "--rate", 5000)),
    ],
    ids=["no time", "uneven", "commas"],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(cli, tmp_path, text, option, settled):
    (tmp_path / "data.csv").write_text(text)
    assert option in cli("analyze", "data.csv", status=2).stderr
    assert cli("analyze", "data.csv", *settled, "--json").facts["frequency_hz"] == pytest.approx(
        40, rel=0.002
    )


@pytest.mark.parametrize(
    "content",
    [b"", b"words only\n", bytes(range(256)) * 20, b"PK\x03\x04...", b"TDSm" + bytes(9), b"t,p\n0,1\n"],
)
def test_what_is_no_waveform_is_refused(cli, tmp_path, content):
    (tmp_path / "data.csv").write_bytes(content)
    assert "data.csv" in cli("analyze", "data.csv", status=2).stderr


def test_a_file_past_the_limit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 1000)
    monkeypatch.setattr(np, "loadtxt", None)
    (tmp_path / "data.csv").write_text(CLEAN)
    with pytest.raises(pulsestand.InputError, match="limits are 1,000 rows"):
        pulsestand.load(tmp_path / "data.csv")


def test_a_channel_by_name_or_number_and_the_boards_count(cli, tmp_path):
    lines = "".join(f"{t},{np.sin(2 * np.pi * 90 * t)},{p}\n" for t, p in zip(TIME, PRESSURE, strict=True))
    (tmp_path / "data.csv").write_text("time,<i>hum</i> (V),Тиск [MPa]\n" + lines, encoding="utf-8")
    analyze = ("analyze", "data.csv", "--json")
    facts = cli(*analyze, "--detector").facts
    assert (facts["channel"], facts["frequency_hz"], facts["samples"]) == (
        "Тиск",
        pytest.approx(40, rel=1e-3),
        2000,
    )
    assert (facts["detector_pulses"], facts["detector_frequency_hz"]) == (15, pytest.approx(40, rel=1e-3))
    facts = cli(*analyze, "--channel", 1).facts
    assert (facts["frequency_hz"], facts["pressure_max_mpa"]) == (pytest.approx(90, rel=1e-3), None)
    assert "<i>hum" not in Path(facts["report"]).read_text(encoding="utf-8")
    assert cli(*analyze, "--channel", "тиск").facts["channel"] == "Тиск"
    assert '2 "Тиск"' in cli(*analyze, "--channel", 3, status=2).stderr
