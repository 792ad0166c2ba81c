"""The type of a waveform, or of any other array of numbers."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
