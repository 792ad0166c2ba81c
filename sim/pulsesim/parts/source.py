"""What reaches the drive at a pressure p: the pump's delivery, less what RV and the relief valve pass to the tank."""

import math
from typing import NamedTuple

from ..jit import inlined

RV_KNEE = 0.5e6  # below this pressure RV's compensator is wide open, and it acts as an orifice


class Source(NamedTuple):
    """The pump, RV and the relief valve, as one flow source whose delivery depends on the pressure."""

    pump: float
    bleed: float  # RV's setting
    relief_pressure: float
    relief_gain: float
    conductance: float  # the flow that it loses for each Pa, as the end of a line does


@inlined
def delivered(source: Source, p: float) -> float:
    """The flow into the drive at the pressure p, in m³/s."""
    flow = source.pump - (source.bleed if p >= RV_KNEE else source.bleed * math.sqrt(max(p, 0.0) / RV_KNEE))
    if p > source.relief_pressure:
        flow -= source.relief_gain * (p - source.relief_pressure)
    return flow - source.conductance * p


@inlined
def sag(source: Source, p: float) -> float:
    """How fast `delivered` falls with p."""
    of_rv = source.bleed / (2 * math.sqrt(RV_KNEE * max(p, 100.0))) if p < RV_KNEE else 0.0
    return of_rv + source.conductance + (source.relief_gain if p > source.relief_pressure else 0.0)
