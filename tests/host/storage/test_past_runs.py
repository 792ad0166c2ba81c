"""`runs`: the list of the runs under a folder."""

import datetime
import shutil

import pytest

import pulsestand
from locations import FORMATS
from pulsestand._live.past_runs import list_runs
from pulsestand._storage.past_runs import entries


def put(folder, sample="recording-6.mcap", name="recording.mcap", change=bytes):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(change((FORMATS / sample).read_bytes()))


def by_name(folder, **filters):
    return {run.name: run for run in pulsestand.runs(folder, **filters)}


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(entries, "_SILENCE", 0.0)


def test_each_format_is_listed_without_a_report_as_a_replay_finds_it(tmp_path):
    from pulsestand._storage.recording.merged import open_recording
    from pulsestand._storage.recording.replay import replay

    for sample in FORMATS.glob("recording-*.mcap"):
        put(tmp_path / "old" / sample.stem, sample.name)
    found = pulsestand.runs(tmp_path)
    assert len(found) > 10
    assert [run.when for run in found] == sorted((run.when for run in found), reverse=True)
    for run in found:
        findings = replay(open_recording(run.path), analysing=False)
        assert (run.points, run.targets, run.damaged) == (
            len(findings.spans),
            len(findings.header.points),
            False,
        )
        assert run.when.isoformat() == findings.connections[0].started
        assert run.drive == f"poppet, {findings.header.drive.generator.model} model"
        assert "no report" in run.result
    kinds = {run.name.removeprefix("old/recording-"): run.kind for run in found}
    assert {
        "1": "sweep",
        "1-plan": "plan",
        "3-log": "record",
        "4-log": "record",
        "5-chirp": "chirp",
    }.items() <= kinds.items()


def test_a_finished_run_has_its_reports_verdict_in_the_terminal_and_on_the_dashboard(cli, tmp_path):
    folder = tmp_path / "runs" / "a"
    with pulsestand.connect("sim", rate=2000) as stand:
        pulsestand.sweep(stand, flows=[6], repeats=2, out=folder, note="Новий\nрізець <b>", serial="PD-7")
    (folder / "report-2.html").write_text("<title>2 runs compared</title>")
    put(tmp_path / "runs" / "b", "recording-1-plan.mcap")
    (run,) = cli("runs", "--json", "--text", "PD-7").facts["runs"]
    assert run | {"when": ""} == {
        "path": str(folder),
        "name": "a",
        "when": "",
        "kind": "sweep",
        "title": "",
        "drive": "poppet, thesis model",
        "serial": "PD-7",
        "note": "Новий\nрізець <b>",
        "points": 1,
        "targets": 1,
        "result": "1 of 1 targets were reached. Passed. Simulated.",
        "damaged": False,
        "simulated": True,
        "report": str(folder / "report.html"),
    }
    _, line = cli("runs", "runs", "--text", "РІЗЕЦЬ pd-7").stdout.splitlines()
    assert "Новий різець <b>  1 of 1  1 of 1 targets" in line
    listing = list_runs(tmp_path / "runs")
    assert [row["result"] for row in listing.rows] == [each.result for each in pulsestand.runs("runs")]
    assert {"a/report.html", "a/report-2.html", "a/points.csv", "b/recording.mcap"} <= listing.files.keys()

    shutil.copy(folder / "recording.mcap", folder / "recording-2.mcap")
    with (folder / "recording-2.mcap").open("r+b") as file:
        file.truncate(20_000)
    assert "Passed" not in by_name("runs")["a"].result


def flipped(place):
    return lambda data: data[:place] + bytes(16) + data[place + 16 :]


@pytest.mark.parametrize(
    ("change", "said", "kind"),
    [
        (lambda data: b"", "cannot be read", "unknown"),
        (lambda data: b"text" * 500, "cannot be read", "unknown"),
        (lambda data: data[:40_000], "cut short", "sweep"),
        (flipped(40_000), "checksum", "sweep"),
        (flipped(300), "checksum", "sweep"),  # the header, of which there is a spare
    ],
)
def test_a_damaged_run_is_shown_as_such(tmp_path, change, said, kind):
    put(tmp_path / "bad", change=change)
    put(tmp_path / "good")
    found = by_name(tmp_path)
    assert (found["bad"].damaged, found["bad"].kind, found["good"].damaged) == (True, kind, False)
    assert found["bad"].result.startswith("DAMAGED")
    assert said in found["bad"].result


def test_a_crash_that_was_resumed_and_a_run_under_way_are_no_damage(tmp_path, monkeypatch):
    for name in ("resumed", "going"):
        put(tmp_path / name, change=lambda data: data[:40_000])
    put(tmp_path / "resumed", name="recording-2.mcap")
    monkeypatch.setattr(entries, "_SILENCE", 60)
    monkeypatch.setattr(
        entries.time, "sleep", lambda _: put(tmp_path / "going", change=lambda data: data[:50_000])
    )
    found = by_name(tmp_path)
    assert (found["resumed"].damaged, found["resumed"].points) == (False, 2)
    assert (found["going"].damaged, found["going"].result) == (False, "It is being recorded.")


def test_what_is_too_large_to_read_is_not_called_sound(tmp_path, monkeypatch):
    put(tmp_path / "small", "recording-1.mcap")
    put(tmp_path / "large", change=flipped(40_000))
    for name in ("_MOST_CHECKED", "_MOST_UNPACKED"):
        monkeypatch.setattr(entries, name, 50_000)
    found = by_name(tmp_path)
    assert (found["small"].damaged, found["large"].damaged, found["large"].points) == (False, None, None)


@pytest.mark.parametrize(
    ("filters", "names"),
    [
        ({"since": "2026-12-25"}, "log"),
        ({"until": "21.12.2026"}, "plan"),
        ({"since": "2026-12", "until": "2026"}, "log plan"),
        ({"since": datetime.date(2026, 12, 22), "until": "2026-12-25 04:29"}, ""),
        ({"text": "16к20 sample"}, "plan"),
        ({"text": "16к20 record"}, ""),
    ],
)
def test_filters(tmp_path, filters, names):
    put(tmp_path / "plan", "recording-1-plan.mcap")
    put(tmp_path / "log", "recording-3-log.mcap")
    assert list(by_name(tmp_path, **filters)) == names.split()


def test_the_folder_may_be_a_run_and_bad_input_is_refused(cli, tmp_path):
    put(tmp_path / "a")
    assert [run["path"] for run in cli("runs", "a", "--json").facts["runs"]] == [str(tmp_path / "a")]
    assert list(by_name(".")) == ["a"]
    assert [run.name for run in pulsestand.runs()] == ["a"]
    put(tmp_path / "runs" / "b")
    assert [run.name for run in pulsestand.runs()] == ["b"]
    for arguments, message in (
        (["none"], "Name the folder"),
        ([".", "--since", "01/02/2027"], "no date"),
        ([".", "--until", "2027-02-30"], "no date"),
        ([".", "--since", "2027", "--until", "2026-12"], "Swap"),
    ):
        assert message in cli("runs", *arguments, "--json", status=2).facts["error"]
