"""Builds the wheel, installs it alone in a new environment, and sweeps from outside the checkout."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from pulsestand._basics.version import of_checkout

ROOT = Path(__file__).parent.parent


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    scripts = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, stderr=subprocess.STDOUT)
    run(sys.executable, "-m", "venv", folder / "venv")
    (wheel,) = folder.glob("*.whl")
    run(
        scripts / "python",
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        "-c",
        ROOT / "requirements.lock",
        wheel,
    )
    facts = json.loads(
        run(scripts / "pulsestand", "sweep", "--port", "sim", "--freq", "20,80", "--json", cwd=folder)
    )
    assert [round(point["frequency_hz"]) for point in facts["points"]] == [20, 80], facts
    assert Path(facts["report"]).stat().st_size > 10_000
    installed = {path.name for path in (folder / "venv").rglob("*") if path.suffix in (".py", ".js", ".html")}
    assert {"pair.py", "live.js", "sheet.html"} <= installed
    assert run(scripts / "pulsestand", "--version").strip() == wheel.name.split("-")[1] == of_checkout()
    packages = next((folder / "venv").rglob("site-packages"))
    files = [path for path in packages.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    size = sum(path.stat().st_size for path in files if path.suffix not in (".nbi", ".nbc")) / 1e6
    print(f"{wheel.name} runs a sweep from outside the checkout. It takes {size:.0f} MB without bytecode.")
