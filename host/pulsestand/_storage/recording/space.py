"""Whether the disk has room for a run's logs. Ask before the drive starts."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from pulsefw import protocol
from pulsesim.wording import figures, joined, tr, trn

from ..._basics.errors import InputError
from ..._inputs.steps import Log, Step
from . import thinning

# Bytes in the file, a little over what the virtual stand's noisy signals take.
_A_COUNT, _A_BLOCK, _A_CYCLE = 1.8, 80, 50
_A_THINNED_SECOND, _A_THINNED_CYCLE = 520, 10
_RESERVE = 20e6  # for the table and the report
_USUAL_FREQUENCY = 50.0  # Hz, where the target does not tell it
_WHOLE_AT_FIRST = 20.0  # s of settling and of the point's figures, which are never thinned


def bytes_a_second(step: Log, counts: float) -> float:
    """`counts` is how many the board sends in a second, in all its channels."""
    whole = counts * _A_COUNT + protocol.BLOCKS_PER_SECOND * _A_BLOCK + _frequency(step) * _A_CYCLE
    if not step.waveforms_every:
        return whole
    kept = thinning.KEPT_SECONDS[0] / step.waveforms_every + thinning.EVENT_SECONDS / thinning.EVENT_EVERY
    return kept * whole + _A_THINNED_SECOND + _frequency(step) * _A_THINNED_CYCLE


def check_space(folder: Path, steps: Iterable[Step], counts: float) -> str:
    """Refuses logs that cannot fit. For one whose length is not known, it says how long the disk lasts."""
    logs = [step for step in steps if isinstance(step, Log)]
    try:
        whole = Path(os.path.abspath(folder))
        free = shutil.disk_usage(next(filter(os.path.exists, (whole, *whole.parents)), whole)).free
    except OSError:  # some network drives do not tell
        return ""
    needed, open_ended = _RESERVE, 0.0
    for step in logs:
        seconds, flow = step.expected_seconds, bytes_a_second(step, counts)
        needed += min(seconds or _WHOLE_AT_FIRST, _WHOLE_AT_FIRST) * counts * _A_COUNT + (seconds or 0) * flow
        open_ended = max(open_ended, flow if seconds is None else 0)
    if logs and needed > free:
        problem = tr(
            "This run needs about {needed}, and the disk of {folder} has {free} free.",
            needed=_size(needed),
            folder=folder,
            free=_size(free),
        )
        remedy = (
            tr("Free some space, choose another disk, or keep the waveforms less often.")
            if all(step.waveforms_every for step in logs)
            else tr(
                "Free some space, choose another disk, or keep the waveforms only at intervals: --waveforms-every "
                '"10 min", or waveforms_every in a plan.'
            )
        )
        raise InputError(joined([problem, remedy]))
    if not open_ended:
        return ""
    hours = (free - needed) / open_ended / 3600
    lasts = figures(f"{hours * 60:.0f} min" if hours < 2 else f"{hours:.0f} h")
    if hours >= 72:
        lasts = trn("{count} day", "{count} days", count=round(hours / 24))
    return tr("The disk has {free} free, which lasts for about {time}.", free=_size(free), time=lasts)


def _frequency(step: Log) -> float:
    return step.target.value if step.target.kind == "frequency" else _USUAL_FREQUENCY


def _size(size: float) -> str:
    return figures(f"{size / 1e6:.0f} MB" if size < 1e9 else f"{size / 1e9:.1f} GB")
