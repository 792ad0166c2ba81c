"""A preloaded spring between the frame and a mass:  F = −k·(x0 + x).

A spring that joins only part of the way sits on a small mass of its own, which a stop holds there.
A link is a spring between two masses, and may be one that only pushes.
"""

from ..jit import inlined
from . import SLOT, Record, record_type

LINK = record_type(behind=SLOT, ahead=SLOT, stiffness=float, preload=float, one_sided=bool, slack=bool)


@inlined
def spring_force(mass: Record, position: float) -> float:
    """Of all the springs on a mass."""
    return float(-mass.preload_force - mass.stiffness * position)
