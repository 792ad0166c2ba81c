"""Looks for order in the residuals, which noise would not have.

One misfit over all figures hides a few that are off together. So each pattern is scored alone: how many standard
deviations of it the residuals hold, once the freed keys have taken what they can.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pulsesim.arrays import Floats

from .._basics.notices import Notice, notice
from .figures import Data
from .problem import Problem

BEYOND_NOISE = 3.5  # standard deviations; about 30 patterns are tried

_ABSORBED = 0.05  # of a pattern's size: if less is left, the freed keys can make it


class Pattern(NamedTuple):
    score: float
    words: Notice


def patterns(problem: Problem, place: Floats, jacobian: Floats) -> list[Pattern]:
    """Those beyond noise, the strongest first."""
    residuals, basis = problem.residuals([place])[0], np.linalg.qr(jacobian)[0]
    found = []
    for shape, words in _shapes(problem.objective.data):
        counted = np.nan_to_num(shape) * ~problem.objective.allowance.excused[:, None]
        whole = np.append(problem.objective.whitener @ counted.ravel(), np.zeros(len(place)))
        left = whole - basis @ (basis.T @ whole)
        if (size := float(np.linalg.norm(left))) > _ABSORBED * np.linalg.norm(whole):
            found.append(Pattern(abs(float(left @ residuals)) / size, words))
    return sorted((each for each in found if each.score > BEYOND_NOISE), key=lambda each: -each.score)


def _shapes(data: Data) -> Iterator[tuple[Floats, Notice]]:
    columns, sizes = np.array(data.columns), data.error_scales()
    along = (data.flows / data.flows.mean() - 1)[:, None]
    for name in dict.fromkeys(data.columns):
        level = sizes * (columns == name)
        yield level, notice("pattern.level", figure=notice(f"figure.{name}"))
        yield level * along, notice("pattern.change", figure=notice(f"figure.{name}"))
    if data.ramp:
        phase = np.zeros(len(columns))
        phase[columns == "ramp"] = np.linspace(0, np.pi, np.sum(columns == "ramp"))
        words = notice("pattern.shape")
        for order in range(1, 5):
            wave = sizes * (columns == "ramp") * np.cos(order * phase)
            yield wave, words
            yield wave * along, words
        for alone in np.eye(len(columns))[columns == "ramp"]:
            yield sizes * alone, words
