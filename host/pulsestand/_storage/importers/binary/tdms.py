"""LabVIEW's TDMS files."""

import contextlib
import math
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from ...._basics.notices import notice
from ..options import Reading
from ..sheets import Sheet
from ..table.header_rate import HeaderRate
from ..table.label_units import seconds_in_time
from ..table.labels import split_label
from ..table.variables import Variable, as_sheets


def sheets(path: Path, reading: Reading, cleanup: contextlib.ExitStack) -> list[Sheet]:
    log_manager.set_level("ERROR")  # it would print to the terminal
    raw = cleanup.enter_context(path.open("rb"))
    file = cleanup.enter_context(TdmsFile.open(raw))
    variables = _numbers("", file.properties)
    for group in file.groups():
        variables += _numbers(group.name, group.properties)
        for channel in group.channels():
            if len(channel) and channel.dtype.kind in "iufM":
                variables += [_variable(channel, reading), *_numbers(group.name, channel.properties)]
    notes = [notice("file.cut_short")] if file.file_status.incomplete_final_segment else []
    return as_sheets(path, variables, reading, notes)


def _variable(channel: Any, reading: Reading) -> Variable:
    properties = channel.properties
    unit = str(properties.get("unit_string") or properties.get("NI_UnitDescription") or "").strip()
    step, doubt = properties.get("wf_increment"), None
    step_unit = (reading.time_unit or str(properties.get("wf_xunit_string", ""))).strip()
    seconds = seconds_in_time(step_unit)
    if not (isinstance(step, int | float) and 0 < step < math.inf):
        step = None
    elif step_unit and not seconds:
        doubt = notice("time.step_unit", unit=step_unit)
    else:
        step *= seconds or 1
        doubt = notice("time.labview_default") if step == 1 and not reading.time_unit else None
    name = "time" if channel.dtype.kind == "M" else channel.name
    unit = unit or split_label(channel.name)[1]
    return Variable(channel.group_name, name, unit, len(channel), lambda: channel[:], HeaderRate(step, doubt))


def _numbers(group: str, properties: dict[str, Any]) -> list[Variable]:
    """--rate may name a property."""
    return [
        Variable(group, name, "", 1, np.array([value], float).copy)
        for name, value in properties.items()
        if isinstance(value, int | float)
    ]
