"""Fits of 40 random drives on the virtual stand. Half have something that the fit is not told."""

import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pulsestand
from pulsesim.config.scaling import displacement_scale, pressure_scale
from pulsesim.config.stand import Setup
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import Drive, reference
from pulsesim.parameters import Value, flatten, specs, with_values
from pulsesim.plant.plant import Plant
from pulsesim.units import LPM
from pulsestand._basics.waveforms import Signal, Signals
from pulsestand._fitting import observations
from pulsestand._fitting.figures import Data
from pulsestand._fitting.solution import solve
from pulsestand._inputs.descriptions import as_toml

from .results import Result

SEEDS = range(1000, 1040)  # the fit's thresholds were chosen on seeds under 100

_FLOWS = (2.0, 3.5, 5.0, 7.0, 9.0)  # L/min
_RATE = 10_000
_STRONG = ("chamber.volume", "head.preload", "poppet.preload", "head.stiffness")
_WEAK = ("head.mass", "head.damping", "head.cutting_force", "head.friction", "sleeve.mass")
_SECRETS = ("leak", "air", "hose", "scheme", "hot oil", "gain", "another key")


class Case(NamedTuple):
    truth: Drive
    start: Drive
    free: list[str]
    secret: str  # empty if the fit is told everything
    used: Data
    held_back: list[pulsestand.Point]


class Outcome(NamedTuple):
    secret: str
    covered: bool
    warned: bool
    named: bool  # the secret, as the cause
    seconds: float


def _secret(name: str, told: Drive, random: np.random.Generator) -> dict[str, Value]:
    share = float(random.uniform())
    length = 0.4 + 0.6 * share
    secrets: dict[str, dict[str, Value]] = {
        "": {},
        "leak": {"chamber.leak": (0.3 + 0.7 * share) * LPM},
        "air": {"oil.air": 0.01 + 0.04 * share},
        "hose": {
            "line.length": length,
            "line.bore": 8e-3,
            "chamber.volume": told.chamber.volume - 50e-6 * length,
        },
        "scheme": {"generator.scheme": ("spool", "ball", "regulator")[int(3 * share)]},
        "hot oil": {"oil.temperature": 60 + 20 * share},
        "gain": {"hidden.pressure_gain": 1.03 + 0.04 * share},
        "another key": {"head.area": told.head.area * (1.05 + 0.1 * share)},
    }
    return secrets[name]


def draw(seed: int) -> Case:
    """Seeds take turns: told or not, then the model. Every fifth drive gives a file at one flow, not a run."""
    random = np.random.default_rng(seed)
    secret = _SECRETS[seed // 2 % len(_SECRETS)] if seed % 2 else ""
    usual = reference("poppet", ("thesis", "cavity")[seed // 2 % 2])
    values = flatten(usual)
    while True:
        spreads = dict.fromkeys(_STRONG, 0.07) | dict.fromkeys(_WEAK, 0.3) | {"chamber.volume": 0.3}
        told = with_values(
            usual, {k: float(values[k]) * np.exp(random.uniform(-s, s)) for k, s in spreads.items()}
        )
        secrets = _secret(secret, told, random)
        hidden = {key: secrets.pop(key) for key in list(secrets) if key.startswith("hidden.")}
        truth = with_values(told, secrets)
        cycles = (steady_cycle(truth, flow * LPM, fast=True) for flow in _FLOWS)
        if all(cycle.regime in ("regular", "irregular") and cycle.pressure_max < 11.5e6 for cycle in cycles):
            break
    free = [*random.choice(_STRONG, random.integers(1, 3), replace=False).tolist()]
    free += random.choice(_WEAK, random.integers(2)).tolist()
    start = with_values(told, {key: float(flatten(told)[key]) * random.uniform(0.7, 1.3) for key in free})
    # The virtual RV follows its curve exactly, which a real one does only within rv.accuracy.
    zero, scale = random.uniform(-0.5, 0.5, 2) * Setup().rv.accuracy * Setup().rv.flow
    flows = {flow * LPM: flow * LPM + zero + scale * flow / max(_FLOWS) for flow in _FLOWS}
    measured = (_run if seed % 5 else _file)(truth, hidden, flows, seed)
    return Case(truth, start, free, secret, *measured)


def _run(
    truth: Drive, hidden: dict[str, Value], flows: dict[float, float], seed: int
) -> tuple[Data, list[pulsestand.Point]]:
    """`flows` gives, for each true flow, the one that the user believes."""
    points = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "drive.toml")
        file.write_text(as_toml("", specs(truth), truth.values()), encoding="utf-8")
        with pulsestand.connect("sim", seed=seed, drive=file, overrides=hidden) as stand:
            for flow, believed in flows.items():
                stand.hold_flow(flow / LPM)
                point = stand.measure(repeats=3)
                if point.frequency:
                    points.append(
                        (
                            flow,
                            replace(point, flow=replace(point.flow, mean=point.flow.mean + believed - flow)),
                        )
                    )
    return observations.from_points(points, Setup(), _RATE)


def _file(
    truth: Drive, hidden: dict[str, Value], flows: dict[float, float], seed: int
) -> tuple[Data, list[pulsestand.Point]]:
    flow, believed = list(flows.items())[2]
    setup = with_values(Setup(), hidden | {"rv.hysteresis": 0.0})
    plant = Plant(truth, setup, seed)
    counts = [plant.step(setup.duty_for(flow), _RATE, _RATE).counts for _ in range(2)][-1].astype(float)
    channels: dict[str, Signal] = {
        "p": pressure_scale(setup).value(counts[:, 0]),
        "x": displacement_scale(setup).value(counts[:, 1]),
    }
    waveforms = Signals(_RATE, channels, {"p": "Pa", "x": "m"})
    return observations.from_waveforms(Path("scope.csv"), waveforms, None, believed, Setup())[:2]


def play(seed: int) -> Outcome:
    case, begun = draw(seed), time.process_time()
    found, truth = solve(case.start, case.free, case.used, case.held_back), flatten(case.truth)
    values = flatten(found.drive)
    covered = all(
        abs(float(values[key]) - float(truth[key])) <= 1.96 * error
        for key, error in found.standard_errors.items()
    )
    named = found.explanations[:1] == [case.secret]
    # That one only puts the interval into words, so it is neither a false alarm nor an excuse.
    warned = any(warning.code != "fit.rough" for warning in found.warnings)
    return Outcome(case.secret, covered, warned, named, time.process_time() - begun)


def measure() -> Iterator[Result]:
    with multiprocessing.get_context("spawn").Pool() as pool:
        outcomes = pool.map(play, SEEDS, chunksize=1)
    for seed, outcome in zip(SEEDS, outcomes, strict=True):
        if not outcome.covered and not outcome.warned:
            print(f"  seed {seed}: wrong without a warning ({outcome.secret or 'told everything'})")
    told = [outcome for outcome in outcomes if not outcome.secret]
    tried = [outcome for outcome in outcomes if outcome.secret in ("leak", "air", "hose")]
    for what, shares, least, most in (
        (
            "each true value in its 95 % interval, or a warning",
            [o.covered or o.warned for o in outcomes],
            90,
            None,
        ),
        ("told everything: a warning", [o.warned for o in told], None, 20),
        ("told everything: each true value in its interval", [o.covered for o in told], None, None),
        ("not told: a warning", [o.warned for o in outcomes if o.secret], None, None),
        ("a leak, air or a hose: named first as the cause", [o.named for o in tried], None, None),
    ):
        yield Result(what, 100 * sum(shares) / len(shares), f"% of {len(shares)}", least, most)
    seconds = [outcome.seconds for outcome in outcomes]
    yield Result("a fit's CPU time, the median", float(np.median(seconds)), "s")
    yield Result("the longest", max(seconds), "s")
