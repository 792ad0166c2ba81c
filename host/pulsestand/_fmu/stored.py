"""The drive as a unit holds it, in resources/drive.json."""

import json
import uuid
from dataclasses import dataclass
from pathlib import Path

from pulsesim.drive import Drive, reference
from pulsesim.parameters import Value, specs

from .._basics.errors import InputError
from .._inputs.descriptions import restore

NAME = "drive.json"

_FORMAT = 1
_LARGEST = 1 << 20  # bytes


@dataclass(frozen=True)
class Stored:
    """The content of drive.json: the flow at the start in m³/s, and the drive's parameters in SI."""

    version: str  # of the pulsestand that wrote it
    flow: float
    parameters: dict[str, Value]

    def as_json(self) -> str:
        return json.dumps({"format": _FORMAT, **vars(self)}, indent=1) + "\n"

    def drive(self) -> Drive:
        given = self.parameters
        return restore(reference(str(given["generator.scheme"]), str(given["generator.model"])), given)


def guid_of(text: str) -> str:
    """The unit's GUID, which is a checksum of the text of drive.json."""
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, text)}}}"


def read(folder: Path, guid: str) -> Stored:
    """The GUID is the file's checksum, so whatever passes is as some pulsestand wrote it."""
    path = folder / NAME
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            text = file.read(_LARGEST)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Import the unit again.") from None
    if guid_of(text) != guid:
        raise InputError(
            f"{path} was changed, or is not of the unit that the simulator imported. "
            "Write the unit anew with pulsestand simulate --fmu, and import it again."
        )
    content = json.loads(text)
    if content["format"] > _FORMAT or content["parameters"].keys() - specs(Drive()).keys():
        raise InputError("This unit is from a newer pulsestand. Update pulsestand on this computer.")
    return Stored(content["version"], content["flow"], content["parameters"])
