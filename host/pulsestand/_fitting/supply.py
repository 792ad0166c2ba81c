"""How far a real supply can move this drive's figures, beyond the floors that hold for any drive.

The model's flow is steady, and the pump's has a ripple. At high flows the cutter still rings when the valve opens
again, and the cycle can jump from one kind to another. Near such a jump the ripple decides which kind runs, so a
model that is right can miss by a third. The model shows where that is: its figures bend sharply over the flow.

RV gives a drive more oil while its chamber is empty. The model has that, but a real RV's knee is not known.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from pulsesim.drive import Drive

from .problem import Allowance, Objective

_NEARBY = 0.1  # of the flow
# A jump moves all figures of a point together, and its bend is one standard deviation of that. Each figure also
# scatters by a share of its own bend, and of the point's largest, since two jumps can cancel in one figure.
_OF_ITS_OWN, _OF_THE_LARGEST = 0.3, 0.09
# A point near which a stroke or a pressure changes by this share only tells where the jump lies, and the ripple
# moves that. Half way up such a jump there is no bend.
_WHOLE_JUMP = 0.1
_OF_THE_KNEE = 0.5  # a standard deviation, as a share of all that it does


def allowance(objective: Objective, drive: Drive) -> Allowance:
    """For the objective's points, if `drive` is about right."""
    data, here = objective.data, objective.modelled([drive])[0]
    others = (data.at_flows(1 - _NEARBY), data.at_flows(1 + _NEARBY), replace(data, through_rv=False))
    less, more, constant = (Objective(other).modelled([drive])[0] for other in others)
    sizes, bends = data.error_scales(), np.nan_to_num(less - 2 * here + more)
    largest = np.nanmax(abs(bends / sizes)[:, : len(data.figures)], axis=1, keepdims=True)
    scatter = np.hypot(_OF_ITS_OWN * bends, _OF_THE_LARGEST * largest * sizes).ravel()
    shared = np.vstack([block_diag(*bends), _OF_THE_KNEE * np.nan_to_num(here - constant).ravel()])
    pulses = np.isfinite([less[:, 0], here[:, 0], more[:, 0]])
    changes = (np.ptp([less, here, more], axis=0) / sizes)[:, 1 : len(data.figures)]  # but for the frequency
    excused = (changes > _WHOLE_JUMP).any(axis=1) | (pulses.any(axis=0) & ~pulses.all(axis=0))
    return Allowance(np.diag(scatter**2) + shared.T @ shared, excused & ~excused.all())
