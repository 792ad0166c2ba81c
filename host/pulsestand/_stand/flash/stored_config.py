"""The stand that a board was last flashed with. An update must not forget RV's polarity or a pin."""

import contextlib
import json
import re
from collections.abc import Callable
from typing import NamedTuple

from pulsefw import config
from pulsesim.config.board_settings import CUSTOM
from pulsesim.config.stand import Setup
from pulsesim.config.wiring import wiring_for
from pulsesim.wording import joined, tr

from ..._basics.errors import InputError
from ..._inputs.descriptions import restore


class StoredConfig(NamedTuple):
    """The contents of the board's files. A missing one is empty."""

    stand: bytes
    spare: bytes
    boot: bytes

    @property
    def custom_build(self) -> str | None:
        """The name of the board's firmware, if that is a lab's own copy."""
        found = re.search(rb'"firmware": "(%b\w+)"' % CUSTOM.encode(), self.stand + self.spare)
        return found[1].decode() if found else None


def name_of(files: StoredConfig, chip: str) -> str:
    """The board's name, as far as its files can be read."""
    with contextlib.suppress(InputError):
        if found := setup(files, chip, lambda _: None):
            return found.board.name
    return ""


def setup(files: StoredConfig, chip: str, tell: Callable[[str], None]) -> Setup | None:
    """None for a board that has never been flashed."""
    # Only the first release wrote no spare, and it wrote no CRC either.
    if found := _read(files.stand, chip, may_lack_crc=not files.spare):
        return found
    if found := _read(files.spare, chip, may_lack_crc=False):
        tell(
            tr(
                "The board's stand.json is damaged or missing. Its pins, polarity and limits come from its spare "
                "copy."
            )
        )
        return found
    if not files.stand and not files.spare and b"pulsefw" not in files.boot:
        return None
    rv = re.search(rb"(?m)^OUTPUTS = \{(\d{1,2}): ([01])", files.boot)
    said = [
        tr(
            "The board's stand.json is damaged or missing, so its pins, RV's polarity and its limits are "
            "lost."
        )
    ]
    if rv:
        pin, polarity = int(rv[1]), ("normal", "inverted")[int(rv[2])]
        said.append(tr('It had RV on pin {pin}, with rv.polarity "{polarity}".', pin=pin, polarity=polarity))
    said.append(
        tr(
            "Nothing was changed. Run `pulsestand flash --stand FILE` with your stand's file; `pulsestand "
            "example stand` prints one to start from."
        )
    )
    raise InputError(joined(said))


def _read(text: bytes, chip: str, may_lack_crc: bool) -> Setup | None:
    if config.is_sealed(text):
        return restore(Setup(), json.loads(json.loads(text)["description"]))
    if not may_lack_crc:
        return None
    try:
        stand = json.loads(text)
        found = restore(Setup(), json.loads(stand["description"]))
        # Without a CRC, the wiring is the witness: it was derived from the description.
        expected = {"inverted": found.rv.polarity == "inverted", **wiring_for(chip, found)[1]}
        agrees = all(stand["wiring"][key] == expected[key] for key in {"inverted", "rv", *stand["wiring"]})
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, InputError):
        return None
    return found if agrees and "crc" not in stand else None
