"""The files of `design bearing`: its examples, and what a file of format 1 means."""

import os

from pulsesim.parameters import Value, specs, with_values
from pulsesim.units import RPM

from ..._inputs.descriptions import Overrides, build, checked_values, read_keys
from ..._inputs.toml import FilePath
from .inputs import BearingInput

BEARING_FORMAT = 2
BEARING_EXAMPLES = {
    # D. Fedorynenko's case. The paper gives no pockets, so those are ours.
    "form-errors": with_values(
        BearingInput(), {"journal.speed": 2000 * RPM, "journal.shape": "real", "shaft_form.phase_2": 0.0}
    )
}

# Format 1 computed no perimeter, and took the source's printed ones.
_OLD_PERIMETERS = {"front.perimeter": 0.852, "rear.perimeter": 0.62, "thrust.perimeter": 2.713}
# The keys that serve only to compute each perimeter.
_SHAPING = {
    "front.perimeter": ("front.effective_width", "front.width_share"),
    "rear.perimeter": ("rear.effective_width", "rear.width_share"),
    "thrust.perimeter": ("thrust.angle",),
}
_NEW_KEYS = {"spindle.pressure_ratio", *(key for keys in _SHAPING.values() for key in keys)}


def read_bearings(file: FilePath | None, overrides: Overrides | None) -> BearingInput:
    """An example, changed by a file and then by single keys."""
    known = specs(BearingInput())
    values: dict[str, Value] = checked_values(overrides or {}, known)
    if file is None or (str(file) in BEARING_EXAMPLES and not os.path.isfile(file)):
        return build(BEARING_EXAMPLES.get(str(file), BearingInput()), values)
    own, version = read_keys(file, "design bearing", known, "design bearing --example", newest=BEARING_FORMAT)
    values = own | values
    if version == 1 or (version is None and _NEW_KEYS.isdisjoint(own)):
        old = {
            key: value for key, value in _OLD_PERIMETERS.items() if values.keys().isdisjoint(_SHAPING[key])
        }
        values = old | values
    return build(BearingInput(), values)
