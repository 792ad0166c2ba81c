"""The hammer's blow, from the solver's own record of the impact: a waveform's rows are too far apart for it."""

from dataclasses import dataclass

from ..drive import Drive
from ..drive.schemes.hammer import STRIKER, WORKPIECE, Hammer
from ..parts.kinds import FRAME, Stop
from ..solvers import trace as columns
from ..solvers.cavity.model import Cavity
from .steady_state import SteadyCycle, settled

_CYCLES = 3


@dataclass(frozen=True)
class Blow:
    """In SI. The one hard blow of each cycle; the rebounding striker may tap the workpiece again."""

    speed: float  # as the tip meets the workpiece
    energy: float  # the striker's, then
    rate: float  # blows in a second
    peak_force: float
    depth: float  # of the dent, under that force
    hits_body: bool  # the dent uses up the mounting gap, so the body takes the rest of the blow


def blow_of(drive: Drive, cycle: SteadyCycle) -> Blow | None:
    """None unless the drive is a hammer that pulses regularly and reaches its workpiece."""
    hammer = drive.scheme
    if not (isinstance(hammer, Hammer) and cycle.regime == "regular" and cycle.frequency):
        return None
    hydraulics = settled(drive, cycle.flow)[1]
    assert isinstance(hydraulics, Cavity)
    hydraulics.take_impacts()
    cycles = hydraulics.feed(cycle.flow, 1 / cycle.frequency, _CYCLES)[1]
    stops = [(part.behind, part.ahead) for part in hammer.parts() if isinstance(part, Stop)]
    impacts = dict(zip(stops, hydraulics.take_impacts(), strict=True))
    speed, depth = impacts[WORKPIECE, STRIKER], -float(cycles[:, columns.POSITION_MIN].min())
    if not speed:
        return None
    return Blow(
        speed=speed,
        energy=hammer.drive.striker.mass * speed**2 / 2,
        rate=cycle.frequency,
        peak_force=hammer.drive.workpiece.stiffness * depth,
        depth=depth,
        hits_body=impacts[FRAME, STRIKER] > 0,
    )
