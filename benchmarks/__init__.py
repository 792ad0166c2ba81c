"""Speed and memory, each beside a baseline that is measured in the same run."""

import sys
from pathlib import Path

# For the emulator and the reference solution.
sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
