"""The one source of the version. pyproject.toml runs this file too, so it imports nothing of pulsestand."""

import functools
import subprocess
from importlib import metadata
from pathlib import Path

RELEASE = "0.3.0"

_ROOT = Path(__file__).parents[3]


def of_checkout(root: Path = _ROOT) -> str:
    """`RELEASE` at its tag or without git. Any other commit is added, as in 0.3.0+g1a2b3c4 or 0.3.0+g1a2b3c4.dirty."""
    command = ["git", "describe", "--tags", f"--match=v{RELEASE}", "--always", "--long", "--dirty=.dirty"]
    try:
        described = subprocess.check_output(
            command, cwd=root, text=True, stderr=subprocess.DEVNULL, timeout=10
        )
    except (OSError, subprocess.SubprocessError):
        return RELEASE
    tag, _, commit = described.strip().rpartition("-g")
    # Without its own .git, the folder lies inside another project's checkout.
    if (tag == f"v{RELEASE}-0" and "dirty" not in commit) or not (root / ".git").exists():
        return RELEASE
    return f"{RELEASE}+g{commit}"


@functools.cache
def version() -> str:
    """Of the running code. A checkout moves on after it is installed, so git is asked there."""
    return of_checkout() if (_ROOT / "host" / "pulsestand").is_dir() else metadata.version("pulsestand")
