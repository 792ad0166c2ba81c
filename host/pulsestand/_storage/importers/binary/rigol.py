"""The .bin and .wfm files of Rigol's oscilloscopes."""

import contextlib
import io
from pathlib import Path

from RigolWFM.wfm import Wfm

from pulsesim.wording import tr

from ...._basics.errors import InputError
from ...._basics.notices import notice
from ..limits import check_size
from ..options import Reading
from ..sheets import ON_THE_SCOPE, Sheet, not_read
from ..table.header_rate import HeaderRate
from ..table.variables import Variable, as_sheets
from .library_warnings import heard, passed_on

_UNITS = {"v": "V", "a": "A", "w": "W"}
_WITHOUT_SCALES = (144).to_bytes(4, "little")  # the size of such a file's header


def sheets(path: Path, reading: Reading, cleanup: contextlib.ExitStack) -> list[Sheet]:
    with path.open("rb") as file:
        head = file.read(16)
    start = head[:4]
    if start == b"RG01" and head[12:] == _WITHOUT_SCALES:
        raise not_read(path, tr("a file of an MSO5000 whose firmware saves no time base"), ON_THE_SCOPE)
    # The library unpacks all at once. A .bin has four bytes a value, and a .wfm one or two.
    check_size(path, path.stat().st_size / (4 if start.startswith(b"RG") else 1) / 4, 4)
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed), heard("RigolWFM") as said:
        scope = Wfm.from_file(str(path), "DHO" if start == b"\x02\0\0\0" else "auto")
    variables = [
        Variable(
            "",
            f"CH{channel.channel_number}",
            _UNITS.get(channel.unit.name.lower(), ""),
            len(channel.volts),
            channel.volts.view,
            HeaderRate(float(channel.seconds_per_point)),
        )
        for channel in scope.channels
        if channel.volts is not None
    ]
    if not variables:
        raise InputError(
            tr("{path} holds no analog channel. Switch one on, and save the waveform again.", path=path)
        )
    notes = [notice("file.rigol_offset")] if scope.parser_name == "wfm1000z" else []
    return as_sheets(path, variables, reading, notes + passed_on([*said, printed.getvalue()]))
