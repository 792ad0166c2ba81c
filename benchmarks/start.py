"""The wait for the model: compiling it, and `simulate` afterwards. Each is a process of its own, by CPU time."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .results import Result

_ONE_CACHED_CALL = "import numba\n\n@numba.njit(cache=True)\ndef twice(x):\n    return 2 * x\n\ntwice(1.0)\n"
_EVERY_MODEL = """
import numpy as np
from pulsesim.drive import reference
from pulsesim.parameters import with_values
from pulsesim.plant.plant import Plant
from pulsesim.spindle import loop, machine, plant
from pulsesim.config.stand import Setup

thesis = reference("poppet", "thesis")
for drive in (thesis, with_values(thesis, {"oil.air": 0.01}), reference("poppet", "cavity")):
    Plant(drive, Setup()).step(Setup().duty_for(1e-4), 100, 1e4)
pockets = machine.Pockets(*np.ones((6, 5)))
spindle = machine.Machine(pockets, 1.0, 1.0, 1.0, 0.5, 1.0, 1.0, 1.0, 1.0, (1.0, 2.0), 0.0, 1e4)
loop.run(spindle, plant.PUMPS, lambda time: np.zeros((len(time), 3)), 1e-3)
"""
_SIMULATE = ("-m", "pulsestand", "simulate", "--flow", "6")
_OWN_DRIVE = ("--drive", "cavity", "--set", "chamber.volume=130 cm^3")


def _seconds(cache: str, *arguments: str) -> float:
    before = os.times()
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as cache:
        yield Result("compiling every model", _seconds(cache, "-c", _EVERY_MODEL), "s", at_most=30)
        script = Path(cache, "one_call.py")
        script.write_text(_ONE_CACHED_CALL)
        commands = ((str(script),), _SIMULATE, (*_SIMULATE, *_OWN_DRIVE))
        # In turns, so that each meets the same load. The baseline's first turn compiles, and is never its least.
        turns = [[_seconds(cache, *command) for command in commands] for _ in range(5)]
    baseline, plain, own = map(min, zip(*turns, strict=True))
    yield Result("baseline: importing numba and making one cached call", baseline, "s")
    yield Result("simulate, over the baseline", plain / baseline, "x", at_most=1.3)
    yield Result("the same with the cavity drive and a --set", own / baseline, "x", at_most=1.3)
