"""The freed keys, on the scale that the search moves on.

A key's place, its coordinate in the search, is the logarithm of its value over its start.
One that may be zero gets an offset added first.
So zero has a place too, and a first guess that is far too low still moves in steps that the model feels.
"""

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.drive import Drive
from pulsesim.parameters import Value, flatten, specs, with_values
from pulsesim.units import LPM
from pulsesim.wording import tr

from .._basics.errors import InputError
from .._inputs.toml import unknown_key

MOST_FREE = 8
REACH = 20  # times the start or the usual value, whichever gives more room

_OFFSET = 0.1  # of the usual value
_USUAL = flatten(Drive()) | {
    "chamber.leak": 5 * LPM,
    "oil.air": 0.2,
    "line.length": 5.0,
    "line.wave_speed": 1300.0,
}
_LEAST = {"line.length": 0.05, "line.wave_speed": 100.0}  # the model takes nothing between zero and these


def check_free(start: Drive, free: list[str], figures: int) -> None:
    """Raises InputError for a key that cannot be fitted, or for too few or too many keys."""
    known = specs(start)
    for key in free:
        if key not in known:
            raise unknown_key(key, known)
        if known[key].choices or not start.uses(key):
            raise InputError(
                tr("{key} is no number that this scheme of drive uses. Leave it out of --free.", key=key)
            )
    if not 1 <= len(free) <= min(MOST_FREE, figures):
        raise InputError(
            tr(
                "Give --free from 1 to {most} keys; the data hold {figures} figures.",
                most=min(MOST_FREE, figures),
                figures=figures,
            )
        )


class Keys:
    """Converts a place to the freed keys' values and to a drive, and holds the search's bounds."""

    def __init__(self, start: Drive, names: list[str]) -> None:
        self.start, self.names = start, names
        known, values = specs(start), flatten(start) | {"line.wave_speed": start.wave_speed}
        usual = np.array([_USUAL[key] for key in names], float)
        lowest = np.array([_LEAST.get(key, known[key].low) for key in names])
        highest = np.array([known[key].high for key in names])
        first = np.clip(np.array([values[key] for key in names], float), lowest, highest)
        may_be_zero = np.array([not known[key].low for key in names])
        self._offset = _OFFSET * usual * may_be_zero
        self._origin = first + self._offset
        low = np.maximum(np.minimum(first, usual) / REACH * ~may_be_zero, lowest)
        high = np.minimum(np.maximum(first, usual) * REACH, highest)
        self._limits = np.array([low, high])
        self.bounds: Floats = np.log((self._limits + self._offset) / self._origin)  # as places

    def values(self, place: Floats) -> Floats:
        return np.asarray(np.clip(self._origin * np.exp(place) - self._offset, *self._limits))

    def slopes(self, place: Floats) -> Floats:
        """Of the values, over the place."""
        return np.asarray(self._origin * np.exp(place))

    def drive(self, place: Floats) -> Drive:
        values: dict[str, Value] = dict(zip(self.names, self.values(place).tolist(), strict=True))
        return with_values(self.start, values)
