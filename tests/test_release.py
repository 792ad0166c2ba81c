"""The version, the extras and the limits on libraries."""

import re
import subprocess
import tomllib

import pulsestand
from locations import ROOT
from pulsestand._basics.version import RELEASE, of_checkout, version
from pulsestand._storage.recording.reader import Recording
from pulsestand._storage.recording.replay import replay

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_a_development_build_adds_its_commit(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=a", "-c", "user.email=a@example.org", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    def commit(text):
        (tmp_path / "a").write_text(text)
        git("add", "a")
        git("commit", "-qm", text)
        return git("rev-parse", "--short", "HEAD")

    assert of_checkout(tmp_path) == RELEASE
    git("init", "-q")
    first = commit("first")
    assert of_checkout(tmp_path) == f"{RELEASE}+g{first}"
    git("tag", f"v{RELEASE}")
    assert of_checkout(tmp_path) == RELEASE
    (tmp_path / "a").write_text("edited")
    assert of_checkout(tmp_path) == f"{RELEASE}+g{first}.dirty"
    later = commit("later")
    assert of_checkout(tmp_path) == f"{RELEASE}+g{later}"
    (tmp_path / "unpacked").mkdir()
    assert of_checkout(tmp_path / "unpacked") == RELEASE


def test_the_command_a_recording_and_the_changelog_have_the_one_version(cli, tmp_path):
    with pulsestand.connect("sim") as stand:
        run = pulsestand.record(stand, seconds=1, out=tmp_path)
    stored = replay(Recording(run.recording)).connections[0].versions["pulsestand"]
    assert stored == cli("--version").stdout.strip() == version()
    sections = re.findall(r"^## (\d\S+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)
    assert stored.partition("+")[0] == sections[0] == RELEASE


def test_all_holds_every_extra_that_a_user_can_want():
    extras = PROJECT["optional-dependencies"]
    (named,) = extras["all"]
    assert set(re.findall(r"\w+", named)[1:]) == extras.keys() - {"all", "dev"}
    assert not any("pyarrow" in each for each in PROJECT["dependencies"])


def test_numba_is_capped_at_the_version_that_is_tested():
    """tests/sim/test_jit.py tries the private names that we use, on the locked version."""
    lock = (ROOT / "requirements.lock").read_text("utf-8")
    major, minor = re.search(r"^numba==(\d+)\.(\d+)", lock, re.MULTILINE).groups()
    (allowed,) = [each for each in PROJECT["dependencies"] if each.startswith("numba")]
    assert allowed.endswith(f",<{major}.{int(minor) + 1}")
