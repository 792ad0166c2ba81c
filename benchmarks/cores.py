"""One core against two, by the wall clock. Each runs in a new process, which starts as the command does."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pulsestand
from pulsestand._basics import parallel

from .results import Result

_GOAL = 1.7
_SEED = 1003
_MODELS = ("thesis", "cavity")
_SHORTEST = "design map, thesis"


def _map(drive: str) -> Callable[[], object]:
    parallel.prepare("pulsestand.design")
    from pulsestand import design

    def work() -> object:
        found = design.operating_map(drive)
        return found.frequency.tobytes(), found.stroke.tobytes(), found.regimes, found.sensitivities

    return work


def _drive() -> Callable[[], object]:
    parallel.prepare("pulsestand.design")
    from pulsestand import design

    from .design import requirement

    return lambda: design.drive(overrides=requirement(_SEED)).parameters


def _fit(run: str) -> Callable[[], object]:
    parallel.prepare("pulsestand._fitting.problem")
    fit, wrong = pulsestand.fit, {"chamber.volume": "168 cm^3", "head.preload": "1.5 mm"}

    def work() -> object:
        found = fit(run, free=list(wrong), overrides=wrong, out=Path(tempfile.mkdtemp(dir="."), "fit.toml"))
        return found.parameters, found.standard_errors, found.warnings

    return work


_LOADERS: dict[str, Callable[[], Callable[[], object]]] = {
    _SHORTEST: partial(_map, "thesis"),
    "design map, cavity": partial(_map, "cavity"),
    "design drive": _drive,
    "fit of two keys, thesis": partial(_fit, "thesis"),
    "fit of two keys, cavity": partial(_fit, "cavity"),
}


def _timed(name: str, count: int, folder: str) -> tuple[float, float, object]:
    """The time of the call, that of the process, and the result."""
    command, start = [sys.executable, "-m", __name__, name, folder], time.monotonic()
    settings = os.environ | {parallel.VARIABLE: str(count)}
    seconds, result = pickle.loads(subprocess.check_output(command, env=settings))
    return seconds, time.monotonic() - start, result


def measure() -> Iterator[Result]:
    from pulsesim.cycle.steady_state import steady_cycle
    from pulsesim.drive import reference
    from pulsesim.parameters import with_values
    from pulsesim.units import LPM

    for model in _MODELS:  # no compiling is timed
        for air in (0.0, 0.01):
            steady_cycle(with_values(reference("poppet", model), {"oil.air": air}), LPM)
    with tempfile.TemporaryDirectory() as folder:
        for model in _MODELS:
            with pulsestand.connect("sim", drive=model) as stand:
                pulsestand.sweep(stand, frequencies=range(10, 101, 10), out=Path(folder, model))
        alone = _timed(_SHORTEST, 1, folder)[0]
        with ThreadPoolExecutor(2) as pool:
            both = [run[0] for run in pool.map(_timed, [_SHORTEST] * 2, (1, 1), [folder] * 2)]
        yield Result("this computer's limit: two maps that share nothing", 4 * alone / sum(both), "x")
        for name in _LOADERS:
            one, two = (_timed(name, count, folder) for count in (1, 2))
            yield Result(f"baseline: {name}, on one core", one[0], "s")
            yield Result("that, over its time on two", one[0] / two[0], "x", at_least=_GOAL)
            yield Result("the same, with Python's start and the imports", one[1] / two[1], "x")
            yield Result("results that differ", one[2] != two[2], "", at_most=0)


if __name__ == "__main__":
    call = _LOADERS[sys.argv[1]]()
    os.chdir(sys.argv[2])
    begun = time.monotonic()
    outcome = call()
    sys.stdout.buffer.write(pickle.dumps((time.monotonic() - begun, outcome)))
