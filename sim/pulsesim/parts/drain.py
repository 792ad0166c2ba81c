"""The line from the valve's outlet to the tank: a `line` whose column can part.

The outlet is a volume of the circuit. It loses (p − w)/Z to the line, where w is the wave that comes back.
A bare outlet follows each wave, so the drive's steps end with the line's ticks. A vessel hardly feels one tick, so
a step may span several, with w held. The oil that this miscounts is booked to the vessel afterwards.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel, short_loops
from ..parameters import ParameterError
from ..wording import tr
from . import Record
from .line import TICK, line_at_rest, propagate, series_impedance
from .volume import VACUUM

_UNFELT = 0.02  # of the outlet's time constant Z·C
_LONGEST_TICK = 4e-4  # s
_MOST_LOSS = 0.05  # of a wave, to friction in one tick


def drain_at_rest(
    filled: tuple[float, float, float, float, float], capacity: float, tank: float, reaches: int = 0
) -> NDArray[np.void]:
    """`filled` is as for `line_at_rest`. `capacity` is the outlet's, with its vessel, and `tank` a pressure."""
    _, bore, wave_speed, density, viscosity = filled
    unfelt = _UNFELT * capacity * density * wave_speed / (math.pi * bore**2 / 4)
    tick = max(TICK, min(unfelt, _LONGEST_TICK, _MOST_LOSS * bore**2 / (32 * viscosity)))
    lines = line_at_rest(*filled, reaches, tick)
    line = lines[0]
    # Friction that turns a wave round within one tick would let it grow.
    if (
        line["reaches"]
        and series_impedance(line, math.pi / line["tick"]).real > line["reaches"] * line["impedance"]
    ):
        raise ParameterError(
            tr(
                "drain.bore ({bore:g} mm) is too narrow for the model, with this length and oil of "
                "{viscosity:.0f} mm^2/s. Enlarge it, reduce drain.length, or raise oil.temperature.",
                bore=bore * 1e3,
                viscosity=viscosity * 1e6,
            )
        )
    lines["down"] = lines["up"] = lines["tank"] = tank
    lines["floor"] = VACUUM
    lines["spare"] = unfelt if unfelt > lines["tick"][0] else 0.0
    return lines


def shift(line: Record, pressure: float, flow: float) -> None:
    """Add this flow along the line, and a pressure that falls from this at the outlet to none at the tank."""
    reaches = line["reaches"]
    added = pressure * (1 - (np.arange(reaches) + 0.5) / reaches)
    line["down"][1 : reaches + 1] += added + line["impedance"] * flow
    line["up"][:reaches] += added - line["impedance"] * flow
    line["flow"][: reaches + 1] += flow
    line["outlet_sum"] += pressure * (line["tick"] - line["left"])


@kernel
def column_flow(line: Record) -> float:
    """The mean along the line, now."""
    short_loops()
    total = 0.0
    for node in range(line.reaches):
        total += line.down[node + 1] - line.up[node]
    # The waves are those of the tick's start, and the outlet has pushed since.
    total += 2 * (line.outlet_sum - line.tank * (line.tick - line.left)) / line.tick
    return float(total / (2 * line.impedance * line.reaches))


@kernel
def drain_off(line: Record, duration: float, before: float, after: float) -> tuple[bool, float]:
    """Tell the line of a step in which the outlet went from `before` to `after`.

    Returns whether a new tick has begun, and the oil that the outlet gave but the line did not take.
    """
    held, slope, done, surplus, ticked = line.up[0], (after - before) / duration, 0.0, 0.0, False
    while True:
        part = min(line.left, duration - done)
        line.outlet_sum += part * (before + slope * (done + part / 2))
        surplus += part * (line.up[0] - held) / line.impedance
        line.left -= part
        done += part
        if line.left > 1e-9 * line.tick:
            return ticked, surplus
        propagate(line, line.outlet_sum / line.tick, line.tank)
        line.drained += line.flow[line.reaches] * line.tick
        line.left, line.outlet_sum, ticked = line.tick, 0.0, True
