"""Builds the wheel, installs it alone in a new environment, and sweeps from outside the checkout.

It needs nothing but Python, so CI runs it while the other checks are still being installed.
"""

import json
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    scripts = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    install = [
        scripts / "python",
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        "-c",
        ROOT / "requirements.lock",
    ]
    run(sys.executable, "-m", "venv", folder / "venv")
    run(*install, "--target", folder / "tools", "build", "hatchling", "babel")
    build = [scripts / "python", "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    run(*build, stderr=subprocess.STDOUT, env=os.environ | {"PYTHONPATH": str(folder / "tools")})
    (wheel,) = folder.glob("*.whl")
    run(*install, wheel)
    packages = next((folder / "venv").rglob("site-packages"))
    size = sum(
        path.stat().st_size for path in packages.rglob("*") if path.is_file() and path.suffix != ".pyc"
    )

    facts = json.loads(
        run(scripts / "pulsestand", "sweep", "--port", "sim", "--freq", "20,80", "--json", cwd=folder)
    )
    assert [round(point["frequency_hz"]) for point in facts["points"]] == [20, 80], facts
    assert Path(facts["report"]).stat().st_size > 10_000
    assert {"pair.py", "live.js", "sheet.html", "notices.toml", "uk.mo"} <= {
        path.name for path in packages.rglob("*")
    }
    version = runpy.run_path(str(ROOT / "host/pulsestand/_basics/version.py"))["of_checkout"]()
    assert run(scripts / "pulsestand", "--version").strip() == wheel.name.split("-")[1] == version
    print(
        f"{wheel.name} runs a sweep from outside the checkout. It takes {size / 1e6:.0f} MB without bytecode."
    )
