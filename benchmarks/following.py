"""The error of the cycles in each turn, in %, on the virtual stand. docs/per-turn.md gives the method."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import pulsestand
from following import errors, following, lathe
from pulsefw import protocol
from pulsesim.drive import reference
from pulsesim.parameters import flatten
from pulsestand._inputs.descriptions import ConfigSources

from .results import Result

_PLAIN = ((600, 4.5), (600, 9.5), (900, 6.5), (900, 4.5), (300, 8.5), (120, 25.5), (1200, 2.5), (2400, 1.5))
_CAVITY = ((600, 4.5), (900, 6.5))
_ROUGH = (1000, 1001, 1002, 1003)
_RAMPS = (-0.05, 0.05, -0.05, 0.05)  # each begins a quarter of a turn later
_WATCHED = 2.0  # s


def _case(name: str, rpm: float, per_turn: float, model: str, stand: dict[str, Any]) -> Iterator[Result]:
    turn, drive = 60 / rpm, flatten(reference("poppet", model))
    start = 3 + 6 * turn + _WATCHED + 2 * bool(stand)
    steady, changing, means = [], [], []
    for seed, ramp in enumerate(_RAMPS):
        begins = start + seed * turn / 4
        keys = stand | lathe(rpm, ramp=ramp, ramp_start=begins)
        with following(per_turn, keys, drive, seed=seed) as rig:
            rig.run(begins + 1.3 + 3 * turn)
            ends, missed = errors(rig.truth, per_turn, start - _WATCHED)
            steady += list(missed[ends <= begins] * 100)
            changing += list(missed[ends > begins] * 100)
            means.append(missed[(ends > begins) & (ends <= begins + 1)].mean() * 100)
            if seed == 0:
                duty = np.mean([block.duty for block in rig.blocks[round(100 * start) - 50 :][:50]])
                own = _own_scatter(rig, duty, per_turn)
    name = f"{name}, {per_turn:g} at {rpm:g} rpm"
    yield Result(f"{name}: constant duty, worst", own, "%")
    yield Result("  steady, the worst turn", np.abs(steady).max(), "%", at_most=0.5)
    yield Result("  changing, the worst turn", np.abs(changing).max(), "%", at_most=0.5)
    yield Result("  changing, turns within 0.5 %", np.mean(np.abs(changing) <= 0.5) * 100, "%")
    yield Result("  changing, the worst mean of that second", np.abs(means).max(), "%", at_most=0.5)


def _own_scatter(rig: Any, duty: float, per_turn: float) -> float:
    """The baseline: by how much the time for that many cycles varies with no control at all."""
    rig.hold(protocol.DUTY, duty)
    rig.run(1)
    rig.truth.blocks.clear()
    rig.run(_WATCHED)
    openings = rig.truth.openings
    marks = np.interp(np.arange(0, len(openings) - 1, per_turn), np.arange(len(openings)), openings)
    return float(abs(np.diff(marks) / np.diff(marks).mean() - 1).max() * 100)


def measure() -> Iterator[Result]:
    for model, cases in (("thesis", _PLAIN), ("cavity", _CAVITY)):
        for rpm, per_turn in cases:
            yield from _case(model, rpm, per_turn, model, {})
    for seed in _ROUGH:
        with tempfile.TemporaryDirectory() as folder:
            tuned = pulsestand.tune("sim", rough=seed, seed=seed, out=Path(folder, "stand.toml"))
            setup = ConfigSources.read(None, tuned.file, {"hidden.rough": seed}).setup()
        yield from _case(f"rough {seed}, tuned", 600, 4.5, "thesis", flatten(setup))
