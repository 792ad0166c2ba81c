"""What a cut asks of a drive, as the keys of `design drive`."""

import math

from pulsesim.parameters import specs
from pulsesim.wording import tr

from ..drive.inputs import DriveInput
from ..sheet import Sheet

_RANGE = 0.1  # of the frequency, either way


def requirement_for(sheet: Sheet, frequency: float, stroke: float, thrust: float) -> dict[str, float] | None:
    """None, with a note on the sheet, if `design drive` would refuse it."""
    wanted = {
        "requirement.min_frequency": frequency * (1 - _RANGE),
        "requirement.max_frequency": frequency * (1 + _RANGE),
        "requirement.stroke": stroke,
        "requirement.cutting_force": float(math.ceil(thrust)),
    }
    known = specs(DriveInput())
    if beyond := [key for key, value in wanted.items() if not known[key].low <= value <= known[key].high]:
        sheet.note(
            tr(
                "There is no requirement for `design drive`: {key} would be beyond its limits.", key=beyond[0]
            ),
            True,
        )
        return None
    return wanted
