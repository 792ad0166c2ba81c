"""Our side of the circuit that docs/performance.md times in Hopsan: the spool drive, on one core."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.drive import reference
from pulsesim.solvers.factory import at_rest
from pulsesim.solvers.trace import OPENED_AT, POSITION_MAX, POSITION_MIN
from pulsesim.units import LPM

from .results import Result, cpu_time

_FLOWS = (3, 6, 9, 12)  # L/min
_SPAN = 0.5  # s, from rest
_RUN_IN = 5  # openings


def _figures(step_scale: float) -> Floats:
    """The frequency and the stroke at each flow."""
    drive, rows = reference("spool", "cavity"), []
    for flow in _FLOWS:
        cycles = at_rest(drive, step_scale).feed(flow * LPM, _SPAN, 1)[1][_RUN_IN:]
        strokes = cycles[1:, POSITION_MAX] - cycles[1:, POSITION_MIN]
        rows.append((1 / np.diff(cycles[:, OPENED_AT]).mean(), strokes.mean()))
    return np.array(rows)


def measure() -> Iterator[Result]:
    converged = _figures(0.1)
    for name, step_scale in (("its usual steps", 1.0), ("steps twice as long", 2.0)):
        error = float(abs(_figures(step_scale) / converged - 1).max())
        speed = len(_FLOWS) * _SPAN / cpu_time(partial(_figures, step_scale))
        yield Result(f"with {name}", speed, "x real time")
        yield Result("the largest error of a frequency or a stroke", error * 100, "%")
