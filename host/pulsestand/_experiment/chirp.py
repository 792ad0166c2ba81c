"""The step that ramps the frequency without stopping."""

import math

from .._inputs.steps import Chirp
from .._inputs.target import Target
from .._stand.station import Station
from .._storage.recording.writer import Recorder
from .operator import Operator, Progress

_LEAD = 0.1  # s by which the setpoint runs ahead of the ramp: about what the regulator lags
_EVERY = 0.04  # s between two setpoints
_RUN_OUT = 0.4  # s at the last frequency, so that the last cycles of the ramp end


def run_chirp(stand: Station, chirp: Chirp, recorder: Recorder, operator: Operator) -> None:
    """Starts once the drive has settled at the first frequency."""
    seconds = math.ceil(chirp.seconds)
    stand.hold(first := Target("frequency", chirp.start))
    operator.show(Progress(1, 1, chirp.as_text(), seconds, None))
    stand.settle(first, operator.attend)
    start = stand.time + _LEAD
    recorder.event("chirp", first=round(start * stand.rate))
    while (time := stand.time - start) < chirp.seconds + _RUN_OUT:
        stand.hold(Target("frequency", chirp.frequency_at(time + _LEAD)))
        stand.dwell(_EVERY, operator.attend)
        operator.show(Progress(1, 1, chirp.as_text(), seconds, max(int(time), 0)))
    recorder.event("chirped")
