"""Faults, prompts and findings are shown in Ukrainian, and stored in English."""

import json
import re
import shutil

import numpy as np
import pytest

import pulsestand
from leftovers import english_in
from locations import FORMATS, ROOT
from pulsesim.config.stand import Setup
from pulsesim.parameters import with_values
from pulsestand._analysis.signals.instruments import Instruments
from pulsestand._basics.language import localized, speaking
from pulsestand._basics.samples import CYCLE, Acquisition, RawBlock
from pulsestand._stand.link import faults
from pulsestand._storage.recording import layout, stored_texts
from pulsestand._storage.recording.merged import open_recording
from pulsestand._storage.recording.replay import replay

STANDS = {
    "usual": {},
    "volts": {"pressure_sensor.output": "0-10 V", "displacement_sensor.output": "0.5-4.5 V"},
    "small RV": {"rv.flow": Setup().pump.flow, "displacement_sensor.output": "none"},
}
NAMES = ("virtual", "micropython", "current")


def every_fault(keys):
    instruments = Instruments(setup := with_values(Setup(), keys))
    acquisition = Acquisition(1e4, *instruments.scales)
    block = RawBlock(0, 0, 0, 0, 0, np.full((1, 2), 900), np.empty(0, CYCLE))
    for number in (*faults.CODES, 99):
        for history in ([], [block]):
            yield faults.tripped(number, instruments, acquisition, history, 1.0)
    yield from map(faults.board_reset, ("power-on", "requested", "watchdog"))
    yield faults.output_blocked(None)
    yield faults.fell_back("COM3", 5000)
    yield faults.silence("COM3", b"", setup, False)
    yield faults.silence("COM3", b'Traceback\n  File "a.py", line 3\n', setup, True)
    yield from (faults.no_handshake("COM3", text) for text in (b"", b">>>"))


@pytest.mark.parametrize("stand", STANDS)
def test_each_fault_reads_the_same_from_a_recording_as_it_did_live(ukrainian, stand):
    for fault in every_fault(STANDS[stand]):
        assert english_in(localized(fault), NAMES) == []
        recorded = stored_texts.fault(fault.code, str(fault))
        assert (recorded, localized(recorded)) == (str(fault), localized(fault))


def test_each_fault_that_can_end_a_run_has_a_cause():
    manual = (ROOT / "docs/safety.md").read_text(encoding="utf-8")
    of_the_host = re.findall(r"(?m)^\| `([a-z-]+)` \|[^|]*\|$", manual)
    assert "host-error" in of_the_host
    assert {*faults.CODES.values(), *faults.OF_A_LOST_BOARD, *of_the_host} - stored_texts.CAUSES.keys() == {
        "flash-failed"
    }


@pytest.mark.parametrize(
    ("code", "english", "cause"),
    [
        (
            "rv-stuck",
            "STOP THE PUMP. RV has no current, but the drive still gets flow: RV is stuck. "
            "The board has dropped its pump-enable output. Free RV before the next run.",
            "РВ заклинило",
        ),
        (
            "firmware-hang",
            "Stopped at 40 Hz. The firmware hung, and the watchdog restarted the board. Nothing resumes by itself. "
            "If it happens again, look for electrical interference and run `pulsestand doctor`. RV is open.",
            "Мікропрограма зависла",
        ),
        ("oil-hot", "The oil is hot. RV is open.", "несправність `oil-hot`"),
    ],
)
def test_another_release_s_fault_is_told_by_its_code(code, english, cause):
    said = stored_texts.fault(code, english)
    assert said == localized(said) == english
    with speaking("uk"):
        shown = localized(said)
    assert shown.endswith(english)
    assert cause in shown
    assert english_in(shown.removesuffix(english)) == []


@pytest.mark.parametrize("sample", ["1", "1-plan", "4", "7-thinned"])
def test_the_texts_of_old_recordings(ukrainian, sample):
    findings = replay(open_recording(FORMATS / f"recording-{sample}.mcap"), analysing=False)
    checks = [text for check in findings.checks.values() for text in (check.name, check.finding)]
    shown = " ".join(map(localized, filter(None, [findings.fault, *checks])))
    assert shown
    assert english_in(shown) == []


def test_a_run_is_told_in_ukrainian_and_stored_in_english(tmp_path):
    class Listener(pulsestand.Operator):
        def tell(self, message):
            told.append(localized(message))

    plan = tmp_path / "plan.toml"
    plan.write_text(PLAN, encoding="utf-8")
    events = {}
    for language in ("en", "uk"):
        told = []
        keys = {"generator.model": "thesis", "limits.pressure": "12.5 MPa"}
        with speaking(language), pulsestand.connect("sim", overrides=keys, rate=2000) as stand:
            pulsestand.inject(stand, "chamber.leak=0.2 L/min@1")
            run = pulsestand.sweep(stand, plan=plan, repeats=2, out=tmp_path / language, operator=Listener())
        messages = open_recording(run.recording).messages()
        events[language] = [
            json.loads(data) | {"started": ""} for topic, _, data in messages if topic == layout.EVENTS
        ]
    assert events["uk"] == events["en"]

    with speaking("uk"):
        findings = replay(open_recording(run.recording), analysing=False)
        warnings = list(map(localized, findings.warnings))
        results = [localized(listed.result) for listed in pulsestand.runs(tmp_path)]
        assert [localized(listed.title) for listed in pulsestand.runs(tmp_path)] == ["Stroke"] * 2
        assert all(localized(check.finding) in " ".join(told) for check in findings.checks.values())
        assert "p1 серії «the frequency»" in map(localized, findings.checks)
    assert len(warnings) == 2
    assert results[0] == results[1]
    assert english_in(" ".join([*told, *warnings, *results]), [*NAMES, "the frequency"]) == []


PLAN = """
format = 2
title = "Stroke"

[preparation]
zero = true
idle_check = true

[limits]
stroke = { max = "0.2 mm" }
frequency_range = ["10 Hz", "100 Hz"]

[limits."40 Hz"]
flow = { max = "1 L/min" }

[[series]]
name = "the frequency"
opening_pressure = "8 MPa"
frequency = "40"
"""


def test_the_list_of_runs_is_searched_in_either_language(tmp_path, ukrainian):
    shutil.copy(FORMATS / "recording-3-log.mcap", tmp_path / "recording.mcap")
    for word in ("fault", "несправність"):
        (run,) = pulsestand.runs(tmp_path, text=word)
        assert run.title == "Record at 40 Hz"
    assert english_in(" ".join(map(localized, (run.title, run.result)))) == []


def test_the_bring_up_takes_ukrainian_answers(cli):
    # On a Ukrainian keyboard, the key n types "т": it must not pass for the first of these yeses.
    typed = "т\nтак\nТак\n23,6 В\n4,701\nні\n"
    arguments = "doctor", "--bring-up", "--json", "--set", "rv.driver=current"
    english, ukrainian = (cli(*arguments, "--language", each, typed=typed, status=1) for each in ("en", "uk"))
    assert english.stdout == ukrainian.stdout
    findings = [check["finding"].split(";")[0] for check in ukrainian.facts["checks"]]
    assert findings == ["23.6 V", "4.701 V", "not done"]
    assert ukrainian.stderr.count("двигун насоса не повинен працювати") == 2
    assert english_in(ukrainian.stderr) == []
