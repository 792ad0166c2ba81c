"""One mode of the tool holder, as the displacement sensor sees it.

The head's motion x shakes the holder, whose tip bends by z:  z̈ + 2·ζ·ω·ż + ω²·z = −ẍ. The sensor reads
x + μ·z, where μ is the share of that bending which reaches its place. The holder is taken as light beside the
head, so it does not act back on it.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..drive.sections import Holder
from ..jit import compiled


@compiled
def _ring(position: Floats, decay: complex, gain: complex, memory: NDArray[np.complex128]) -> Floats:
    bending = np.empty(len(position))
    previous, state = memory[0].real, memory[1]
    for row in range(len(position)):
        state = state * decay + gain * (position[row] - previous)
        previous = position[row]
        bending[row] = state.real
    memory[0], memory[1] = previous, state
    return bending


class HolderMode:
    """Exact for a motion that is straight between its points. It starts at rest, with the head at `start`."""

    def __init__(self, start: float = 0.0) -> None:
        self._memory = np.array([start, 0], complex)

    def seen(self, holder: Holder, position: Floats, interval: float) -> Floats:
        """What the sensor sees of the head's next positions."""
        if not holder.frequency:
            self._memory[0] = position[-1]
            return position
        ratio = holder.damping_ratio
        pole = math.tau * holder.frequency * complex(-ratio, math.sqrt(1 - ratio**2))
        decay = cmath.exp(pole * interval)
        gain = 1j * (decay - 1) / (pole.imag * interval)
        return position + holder.share * _ring(np.ascontiguousarray(position), decay, gain, self._memory)
