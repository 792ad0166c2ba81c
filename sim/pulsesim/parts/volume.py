"""A volume of oil at one pressure p:  C(p)·ṗ = (the flows into it) − leak·p.

C is the oil that it takes for each Pa. Free air adds V·α·(p0/pa)^(1/n)/(n·pa) to it, where V·α is the air's
volume in the open, p0 the atmosphere's pressure, and pa = p + p0. Oil takes no tension: p stays at zero while
more flows out than in.
"""

from ..jit import inlined
from . import record_type

ATMOSPHERE = 101_325.0

_POLYTROPIC = 1.2  # n: the bubbles lose a part of their heat within a pulse

RECORD = record_type(capacity=float, air=float, leak=float, empty=bool)


@inlined
def air_capacity(air: float, p: float) -> tuple[float, float]:
    """What the air adds to C, and its slope against p."""
    absolute = max(p, 0.0) + ATMOSPHERE
    added: float = air * (ATMOSPHERE / absolute) ** (1 / _POLYTROPIC) / (_POLYTROPIC * absolute)
    return added, -added * (1 + 1 / _POLYTROPIC) / absolute
