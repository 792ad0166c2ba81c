"""The cache of compiled code: used, never stale, and never needed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pulsesim

CALLER = """
from pulsefw import OFFSET
from .jit import announced
from .later.part import part

@announced("the sum", seconds=2)
def total():
    return part() + OFFSET
"""
PART = "from ..jit import inlined\n\n@inlined\ndef part():\n    return {}\n"
RUN = "from pulsesim.caller import total; print(total(), len(total.stats.cache_hits))"


@pytest.fixture
def model(tmp_path):
    """A small model around the real jit.py."""
    for package in ("pulsesim/later", "pulsesim", "pulsefw", "spindlefw"):
        (tmp_path / package).mkdir(parents=True, exist_ok=True)
        (tmp_path / package / "__init__.py").write_text("OFFSET = 10")
    for name in ("jit.py", "wording.py"):
        shutil.copy(Path(pulsesim.__file__).with_name(name), tmp_path / "pulsesim")
    (tmp_path / "pulsesim/caller.py").write_text(CALLER)
    (tmp_path / "pulsesim/later/part.py").write_text(PART.format(1))
    return tmp_path


def run(model, before="", outlook="The result is kept for later runs."):
    """The result, and whether it came from the cache. Only a run that compiles may say so."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    command = [sys.executable, "-B", "-c", f"{before}\n{RUN}"]
    result = subprocess.run(command, cwd=model, env=environment, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stderr
    total, hits = map(int, result.stdout.split())
    assert result.stderr == ("" if hits else f"Compiling the sum, which takes about 2 s. {outlook}\n")
    return total, bool(hits)


def test_an_upgrade_of_any_file_renews_the_cache_and_so_does_damage(model):
    assert run(model) == (11, False)
    (model / "pulsesim/later/part.py").write_text(PART.format(2))
    assert run(model) == (12, False)
    (model / "pulsefw/__init__.py").write_text("OFFSET = 20")
    assert run(model) == (22, False)
    (index,), (code,) = model.rglob("*.nbi"), model.rglob("*.nbc")  # the older ones are gone
    index.write_bytes(index.read_bytes()[:-1])
    assert run(model) == (22, False)
    content = code.read_bytes()
    start = content.find(b"\x7fELF") + 64  # unpickling does not look at the machine code
    code.write_bytes(content[:start] + bytes(512) + content[start + 512 :])
    assert run(model) == (22, False)
    assert run(model, "import sys; sys.modules['numba.np.arraymath'] = None") == (
        22,
        True,
    )  # it is slow to load


@pytest.mark.parametrize(
    ("call", "error", "outlook"),
    [
        (
            "makedirs",
            "EACCES",
            "The result cannot be kept: set NUMBA_CACHE_DIR to a folder that you can write to.",
        ),
        ("replace", "ENOSPC", "The result is kept for later runs."),
    ],
    ids=["no folder", "a full disk"],
)
def test_the_model_runs_where_nothing_can_be_written(model, call, error, outlook):
    refuse = f"import errno, os\ndef refuse(*_, **__): raise OSError(errno.{error}, '')\nos.{call} = refuse"
    assert run(model, refuse, outlook) == (11, False)
    assert not list(model.rglob("*.nb?"))
