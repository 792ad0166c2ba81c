"""Takes the noise off the displacement, which would otherwise add its own peaks to every stroke."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..._basics.waveforms import Signal

_SHARE_OF_CYCLE = 0.025
_LONGEST = 1e-3  # s


def smoothed(signal: Signal, period: float, rate: float) -> Signal:
    """A moving mean; a sharper filter would overshoot where the cutter hits its stop. `period` is in samples."""
    half = int(min(period * _SHARE_OF_CYCLE, _LONGEST * rate) / 2)
    if half < 1:
        return signal
    return np.asarray(uniform_filter1d(signal, 2 * half + 1, mode="nearest"))
