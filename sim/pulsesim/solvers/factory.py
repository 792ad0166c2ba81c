"""Chooses the solver that a drive names. Nothing else imports the thesis's."""

import math

from ..drive import Drive
from .base import Hydraulics
from .cavity.model import Cavity
from .thesis.model import Thesis


def at_rest(
    drive: Drive, step_scale: float = 1.0, relief_pressure: float = math.inf, relief_gain: float = 0.0
) -> Hydraulics:
    """The drive at rest. A `step_scale` of 0.5 halves its steps."""
    model = Cavity if drive.generator.model == "cavity" else Thesis
    return model(drive, float(step_scale), (float(relief_pressure), float(relief_gain)))
