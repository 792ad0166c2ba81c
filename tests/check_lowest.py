"""Installs the lowest versions that pyproject.toml allows, and runs the demo and tests on them. Needs uv.

Arguments go to pytest, in place of the tests that lean most on libraries.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
TOOLS = ["pytest", "hypothesis", "mcap-ros2-support", "playwright"]
CHOSEN = (
    "units or descriptions or formats or importers or simulate or experiment or live_server or windows or jit"
)


def run(*command, cwd=ROOT):
    if status := subprocess.run(command, cwd=cwd).returncode:
        sys.exit(status)


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    python = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "cache")  # an old numba would replace the checkout's
    lowest = folder / "lowest.txt"
    resolve = ["uv", "pip", "compile", "--quiet", "--python", python, "--resolution", "lowest-direct"]
    run("uv", "venv", "--quiet", "--python", sys.executable, folder / "venv")
    run(*resolve, "pyproject.toml", "--extra", "all", "-o", lowest)
    run("uv", "pip", "install", "--python", python, "-r", lowest, "-e", ".", *TOOLS)
    run(python, "-m", "esptool", "version")
    run(python, "-m", "pulsestand", "sweep", "--port", "sim", "--freq", "10:100:10", cwd=folder)
    run(python, "-m", "pytest", "-q", *(sys.argv[1:] or ["tests/host", "tests/sim", "-k", CHOSEN]))
