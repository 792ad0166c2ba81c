"""Designs and maps, by the wall clock."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import Drive, reference
from pulsesim.drive.catalogue import SCHEME_CLASSES
from pulsesim.parameters import with_values
from pulsesim.units import LPM
from pulsestand import design
from pulsestand._basics import parallel
from pulsestand._design.sheet import sheet_of

from .results import Result

_MAPS = {
    "all regular": ("head.preload", "0.3:15:0.3"),
    "half troubled": ("head.mass=0.2:5.1:0.1", "0.8:40:0.8"),
}
# The frequencies and the stroke lie in the thesis's ranges. The rest lie about its 10 MPa and the reference drive.
_RANGES = {
    "min_frequency": (10, 25, "Hz"),
    "max_frequency": (50, 100, "Hz"),
    "stroke": (0.1, 2, "mm"),
    "opening_pressure": (6, 12, "MPa"),
    "cutting_force": (100, 1000, "N"),
    "chamber_volume": (50, 250, "cm^3"),
}
_SEEDS = range(1000, 1030)  # the search was tuned on seeds under 100
_DRAWS = 100


def requirement(seed: int) -> dict[str, str]:
    random = np.random.default_rng(seed)
    return {
        f"requirement.{key}": f"{random.uniform(low, high):.3g} {unit}"
        for key, (low, high, unit) in _RANGES.items()
    }


def failures(found: design.DriveDesign, seed: int) -> int:
    """Of drives within its tolerances, drawn without the search's code, with neither screw nor nut reset."""
    random, drive = np.random.default_rng(seed), with_values(Drive(), found.parameters)
    spans = {key: span for key, span in sheet_of(found).facts["tolerances"].items() if "." in key}
    made = [
        with_values(drive, {key: random.uniform(*span) for key, span in spans.items()}) for _ in range(_DRAWS)
    ]
    flows = random.uniform(found.flow_min or 0, found.flow_max or 0, _DRAWS).tolist()
    return sum(cycle.regime != "regular" for cycle in parallel.imap(steady_cycle, made, flows))


def _random_requirements() -> Iterator[Result]:
    steady_cycle(reference("poppet", "cavity"), LPM)
    seconds, failed = [], []
    for seed in _SEEDS:
        start = time.monotonic()
        found = design.drive(overrides=requirement(seed))
        seconds.append(time.monotonic() - start)
        if found.passed:
            failed.append(failures(found, seed))
    yield Result(f"design drive: found, of {len(_SEEDS)} random requirements", len(failed), "", at_least=28)
    yield Result("its median time", float(np.median(seconds)), "s")
    yield Result("its longest time", max(seconds), "s", at_most=120)
    yield Result(
        f"not regular, of {_DRAWS * len(failed)} drives made to those designs", sum(failed), "", at_most=3
    )


def _seconds(work: Callable[[], object]) -> float:
    start = time.monotonic()
    work()
    return time.monotonic() - start


def _cuts() -> Iterator[Result]:
    """The whole command, with its start and its sheet, once the models are compiled."""
    steady_cycle(reference("poppet", "cavity"), LPM)
    for scheme in SCHEME_CLASSES:
        if not reference(scheme, "cavity").has("head"):
            continue
        keys = [f"--set=generator.scheme={scheme}", "--set=generator.model=cavity"]
        for name, given in (("recommending", []), ("judging", ["--set=vibration.frequency=35 Hz"])):
            with tempfile.TemporaryDirectory() as folder:
                command = [sys.executable, "-m", "pulsestand", "design", "cut", *keys, *given, "--json"]
                start = time.monotonic()
                done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if '"recommended"' not in done.stdout:
                raise RuntimeError(done.stderr)
            yield Result(f"design cut, {scheme}, {name}", time.monotonic() - start, "s", at_most=30)


def measure() -> Iterator[Result]:
    def every_25th() -> None:
        for mass in np.linspace(0.2, 5.1, 10).tolist():
            for flow in np.linspace(0.8, 40, 10).tolist():
                steady_cycle(with_values(Drive(), {"head.mass": mass}), flow * LPM)

    steady_cycle(Drive(), LPM)
    baseline = 25 * _seconds(every_25th)
    yield Result("baseline: the troubled map by simulate, from 100 points", baseline, "s")
    for name, (vary, flows) in _MAPS.items():
        seconds = _seconds(partial(design.operating_map, vary=vary, flows=flows))
        yield Result(f"a map of 2500 points, {name}", seconds, "s", at_most=30)
    yield Result("the baseline, over that", baseline / seconds, "x")
    yield from _cuts()
    yield from _random_requirements()
