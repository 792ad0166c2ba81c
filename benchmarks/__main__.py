"""python -m benchmarks [NAME ...]"""

import importlib
import sys

USUAL = (
    "model",
    "start",
    "schemes",
    "host",
    "esp32",
    "reactions",
    "files",
    "endurance",
    "runs",
    "design",
    "cores",
    "live",
    "board",
)
NAMES = (*USUAL, "spool", "fitting", "volumes", "tuning", "chirp", "following", "campaign", "soak", "chain")

missed = False
for name in sys.argv[1:] or USUAL:
    if name not in NAMES:
        sys.exit(f"Choose from: {', '.join(NAMES)}.")
    module = importlib.import_module(f"benchmarks.{name}")
    print(module.__doc__)
    for result in module.measure():
        print(result, flush=True)
        missed |= not result.met
sys.exit(missed)
