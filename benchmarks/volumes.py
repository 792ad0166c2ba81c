"""Each scheme is swept on the virtual stand with another chamber.volume, and `fit` starts from the default one."""

import logging
import multiprocessing
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pulsestand
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import SCHEMES, reference
from pulsesim.parameters import with_values
from pulsesim.units import LPM
from pulsestand._basics.parallel import VARIABLE

from .results import Result

FIRST_SEED = 2000  # the fit's thresholds were chosen on seeds under 400, and that of a jump on 2055 too

_VOLUME, _CLOSE = "chamber.volume", 0.03
_SMALLER, _LARGER = (0.6, 0.9), (1.1, 1.8)  # times the default
_FLOWS, _LEAKS = (2, 4, 6, 8, 10, 12), (0.5, 1.0)  # L/min
_OPEN = ("The data cannot tell chamber.volume", "The data hardly determine", "The search never moved")


class Case(NamedTuple):
    seed: int
    scheme: str
    shares: tuple[float, float]
    by_frequency: bool
    leaks: bool = False


class Outcome(NamedTuple):
    case: Case
    off: float  # as a share of the true volume
    covered: bool
    left_open: bool  # it says that the data cannot tell
    blames: bool  # it names any cause
    names_leak: bool


def cases() -> list[Case]:
    """For each scheme, a smaller and a larger volume by flow and by frequency, and one with a leak."""
    kinds = [(shares, by_frequency) for shares in (_SMALLER, _LARGER) for by_frequency in (False, True)]
    listed = [
        (scheme, *kind, leaks)
        for number, scheme in enumerate(SCHEMES)
        for kind, leaks in [*((kind, False) for kind in kinds), (kinds[number % len(kinds)], True)]
    ]
    return [Case(FIRST_SEED + number, *case) for number, case in enumerate(listed)]


def play(case: Case) -> Outcome:
    os.environ[VARIABLE] = "1"  # the cases share the cores
    logging.disable()
    random, usual = np.random.default_rng(case.seed), reference(case.scheme)
    volume, leak = usual.chamber.volume * random.uniform(*case.shares), case.leaks * random.uniform(*_LEAKS)
    told = {_VOLUME: f"{usual.chamber.volume} m^3", "chamber.leak": "0 L/min"}
    truth = {_VOLUME: f"{volume} m^3", "chamber.leak": f"{leak} L/min", "generator.scheme": case.scheme}
    top = steady_cycle(with_values(usual, {_VOLUME: volume}), 9 * LPM).frequency or 50.0
    frequencies = [5.0 * round(share * top / 5) for share in (0.3, 0.45, 0.6, 0.8, 1.0)]
    with tempfile.TemporaryDirectory() as folder:
        with pulsestand.connect("sim", seed=case.seed, overrides=truth) as stand:
            run = pulsestand.sweep(
                stand,
                frequencies=sorted(set(frequencies)) if case.by_frequency else None,
                flows=None if case.by_frequency else _FLOWS,
                repeats=3,
                out=folder,
            )
        found = pulsestand.fit(run.recording, free=_VOLUME, overrides=told, out=Path(folder, "drive.toml"))
    miss, said = float(found.parameters[_VOLUME]) - volume, " ".join(found.warnings)
    return Outcome(
        case,
        miss / volume,
        abs(miss) <= 2 * found.standard_errors[_VOLUME],
        any(words in said for words in _OPEN),
        "would explain" in said or "cannot tell a leak" in said,
        "A leak would explain the miss" in said or "cannot tell a leak" in said,
    )


def results(outcomes: list[Outcome]) -> Iterator[Result]:
    sound, leaking = ([each for each in outcomes if each.case.leaks == leaks] for leaks in (False, True))
    for scheme in SCHEMES:
        own = [each for each in sound if each.case.scheme == scheme]
        given = [abs(each.off) for each in own if not each.left_open]
        what = f"{scheme}: the worst of {len(given)} volumes, {len(own) - len(given)} left open"
        yield Result(what, 100 * max(given, default=0.0), "% off", at_most=100 * _CLOSE)
    for what, faults in (
        ("no leak: the volume is outside its interval", [not each.covered for each in sound]),
        ("no leak: a cause is named", [each.blames for each in sound]),
        ("a leak: it is not named", [not each.names_leak for each in leaking]),
        ("a leak: the volume is outside its interval", [not each.covered for each in leaking]),
    ):
        yield Result(what, sum(faults), f"of {len(faults)}", at_most=0)


def measure() -> Iterator[Result]:
    with multiprocessing.get_context("spawn").Pool() as pool:
        yield from results(pool.map(play, cases(), chunksize=1))
