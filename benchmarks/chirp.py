"""Chirps from 10 to 100 Hz in 60 s on 30 rough stands, each tuned first. 20 have a random mode of the holder."""

import logging
import multiprocessing
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pulsestand

from .results import Result

SEEDS = range(4000, 4030)


class Outcome(NamedTuple):
    mode: tuple[float, float] | None  # its true frequency and damping ratio
    found: list[pulsestand.Resonance]
    off_the_ramp: list[float]  # of each second whose frequency the drive can reach


def play(seed: int) -> Outcome:
    logging.disable(logging.WARNING)
    between, drive = random.Random(seed).uniform, "thesis" if seed % 4 == 0 else "cavity"
    mode = (between(150, 400), between(0.01, 0.08)) if seed % 3 else None
    keys = {"holder.frequency": f"{mode[0]} Hz", "holder.damping_ratio": mode[1]} if mode else {}
    with tempfile.TemporaryDirectory() as folder:
        tuned = pulsestand.tune("sim", rough=seed, seed=seed, drive=drive, out=Path(folder, "stand.toml"))
        with pulsestand.connect(
            "sim", rough=seed, seed=seed, drive=drive, stand=tuned.file, overrides=keys
        ) as stand:
            run = pulsestand.sweep(stand, chirp="10:100:log" if seed % 2 else "10:100", runs=folder)
    rows = [row for row in run.chirp if row["target_hz"] < 0.95 * (tuned.highest_frequency or 0)]
    return Outcome(
        mode, run.resonances, [abs((row["frequency_hz"] or 0) / row["target_hz"] - 1) for row in rows]
    )


def measure() -> Iterator[Result]:
    with multiprocessing.get_context("spawn").Pool() as pool:
        outcomes = pool.map(play, SEEDS, chunksize=1)
    errors = [
        min((abs(own.frequency / mode[0] - 1), abs(own.damping_ratio / mode[1] - 1)) for own in found)
        for mode, found, _ in outcomes
        if mode and found
    ]
    yield Result(
        "modes that were missed", sum(bool(mode) for mode, _, _ in outcomes) - len(errors), "", at_most=0
    )
    yield Result("their frequency, the worst", 100 * max(error for error, _ in errors), "%", at_most=3)
    yield Result("their damping ratio, the worst", 100 * max(error for _, error in errors), "%")
    yield Result(
        "other resonances", sum(len(outcome.found) for outcome in outcomes) - len(errors), "", at_most=0
    )
    seconds = [share for outcome in outcomes for share in outcome.off_the_ramp]
    yield Result("seconds within the drive's reach", len(seconds), "")
    yield Result("of those, over 2 % off the ramp", sum(share > 0.02 for share in seconds), "", at_most=0)
    yield Result("off the ramp, the worst", 100 * max(seconds), "%", at_most=2)
