"""A file is whole or absent, and a full disk gives a sentence."""

import contextlib
import errno
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from locations import FORMATS
from pulsestand import InputError
from pulsestand._storage.atomic_write import atomic_files, write_text

SAMPLE = FORMATS / "recording-1.mcap"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits")


@pytest.fixture
def on_a_full_disk(cli, monkeypatch):
    """Runs a command while no file may pass 200 bytes."""
    import resource

    monkeypatch.setattr("sys.dont_write_bytecode", True)  # the limit would leave bytecode cut short

    def run(*arguments, **options):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, before[1]))
        try:
            return cli(*arguments, status=2, **options)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return run


@posix
@pytest.mark.parametrize(
    "command",
    [
        *(
            ("export", SAMPLE, "--format", kind, "--out", "out")
            for kind in ("csv", "excel", "xlsx", "mat", "tdms", "mcap", "svg", "pdf")
        ),
        ("report", SAMPLE, "--out", "out"),
        ("analyze", SAMPLE),
        ("simulate", "--flow", 6, "--plot", "out/cycle.pdf"),
        ("design", "rod"),
        ("calibrate", "--rv", "40%=2.3; 50%=4.4; 60%=6.4; 90%=12.9"),
        ("sweep", "--port", "sim", "--freq", 40),
    ],
    ids=lambda command: " ".join(word for word in command if isinstance(word, str)),
)
def test_a_full_disk_gives_a_sentence_and_no_file(on_a_full_disk, tmp_path, command):
    assert "Free some space" in on_a_full_disk(*command, "--json").facts["error"]
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


@posix
def test_a_picture_that_does_not_fit_leaves_the_old_one(on_a_full_disk, cli):
    Path("cycle.svg").write_text("old")
    on_a_full_disk("simulate", "--flow", 6, "--plot", "cycle.svg")
    assert Path("cycle.svg").read_text() == "old"
    cli("simulate", "--flow", 6, "--plot", "cycle.svg")
    assert b"<svg" in Path("cycle.svg").read_bytes()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_output_that_does_not_fit_is_no_success(spawn):
    with open("/dev/full", "w") as full:
        command = spawn("example", "study", stdout=full)
    assert command.stderr.read() == "Cannot write the output: No space left on device. Free some space.\n"
    assert command.wait() == 2


def test_no_room_for_a_temporary_folder(cli, monkeypatch):
    def none(*_):
        raise FileNotFoundError(errno.ENOENT, "No usable temporary directory found in ['/tmp']")

    monkeypatch.setattr(tempfile, "gettempdir", none)
    assert "Free some space" in cli("sweep", "--port", "sim", "--freq", 40, status=2).stderr


def test_nothing_has_its_name_until_all_is_written(tmp_path):
    with contextlib.suppress(KeyboardInterrupt), atomic_files(tmp_path, "number each") as temp_files:
        temp_files.new("a.csv").write_text("whole")
        assert not list(tmp_path.glob("*.csv"))
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("links", [True, False])
def test_no_file_is_overwritten(tmp_path, monkeypatch, links):
    def unsupported(*_):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    if not links:
        monkeypatch.setattr(os, "link", unsupported)
    write_text(tmp_path / "a.csv", "first")
    with pytest.raises(InputError, match="never overwritten"):
        write_text(tmp_path / "a.csv", "second")
    with atomic_files(tmp_path, "number all") as temp_files:
        temp_files.new("b.html").write_text("page")
        temp_files.new("a.csv").write_text("third")
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"a.csv": "first", "a-2.csv": "third", "b-2.html": "page"}


def test_writers_at_the_same_moment_each_get_a_name(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        paths = list(pool.map(lambda n: write_text(tmp_path / "a.csv", str(n), "number each"), range(40)))
    assert [path.read_text() for path in paths] == [str(n) for n in range(40)]
    assert len(list(tmp_path.iterdir())) == 40
