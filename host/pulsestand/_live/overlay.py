"""The model's cycle at the present flow. It is computed aside, so that nothing waits for it."""

from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive

from .._analysis.model.prediction import Prediction, predict
from .._basics.notices import notice, warn
from .._basics.samples import Trace

_SAME_FLOW = 0.005
_MOST_CYCLES = 12  # on the screen; more would only hide the signal


class Overlay:
    """Keeps the latest prediction, and asks for a new one when the drive or the flow changes."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "model overlay")
        self._asked: tuple[Drive, float] | None = None
        self._coming: Future[Prediction] | None = None
        self.prediction: Prediction | None = None

    def follow(self, drive: Drive, setup: Setup, flow: float, rate: float) -> None:
        if self._coming and not self._coming.done():
            return
        if self._coming:
            done, self._coming, self.prediction = self._coming, None, None
            if error := done.exception():  # the measured signals must go on without it
                warn(notice("stand.no_overlay", error=repr(error)))
            else:
                self.prediction = done.result()
        if flow <= 0:
            self.prediction = self._asked = None
        elif not self._asked or self._asked[0] != drive or abs(self._asked[1] / flow - 1) > _SAME_FLOW:
            self._asked = drive, flow
            self._coming = self._thread.submit(predict, drive, setup, flow, rate)

    def at(self, time: Floats) -> Trace | None:
        """The cycle, repeated, with a pulse at time zero."""
        model = self.prediction
        if not (model and model.frequency and model.waveform):
            return None
        if (time[-1] - time[0]) * model.frequency > _MOST_CYCLES:
            return None
        phase, wave = time % (1 / model.frequency), model.waveform
        return Trace(
            time, np.interp(phase, wave.time, wave.pressure), np.interp(phase, wave.time, wave.displacement)
        )

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
