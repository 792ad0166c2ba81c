"""A stuck RV: it has had no current for long enough, and the drive still gets flow.

Pulses and over-pressure show that at any time. A steady pressure shows it only after a cut, until
the pressure has once stayed away: later it may come from the hand pump of a calibration.
"""

from .compat import const, micropython

_STAY_TIME = const(20)  # blocks without a fall
_LONGEST_FALL = const(200)  # blocks beyond the stop time; the host waits a little longer
_CALM_TIME = const(300)  # blocks, since a trickle takes seconds to show
_MEMORY = const(100)  # blocks
_PULSE_MEMORY = const(300)
_LONG = const(100_000)


class StuckWatch:
    """Judges, after RV's current is cut, whether the drive comes to rest."""

    def __init__(self) -> None:
        self.open_for = _LONG  # blocks without current; 0 while there is some
        self.doubted = False  # the pressure has not stayed away since the cut
        self._caught = self._was_pressurised = False
        self._calm_for = self._mark = self._stayed_for = self._late_pulse = self._stuck_for = 0

    def energised(self) -> None:
        self.doubted, self._caught = True, False
        self.open_for = self._calm_for = self._mark = self._stayed_for = 0
        self._late_pulse = self._stuck_for = 0

    @micropython.native
    def stays(self, pressure: int, pressurised: bool, band: int, stop_time: int) -> bool:
        """Whether the pressure has outlasted the cut. One that still falls belongs to a slow valve."""
        self._calm_for = 0 if pressurised else min(self._calm_for + 1, _CALM_TIME)
        # Once it is caught, it is the stopped pump that keeps the pressure away.
        if self._calm_for == _CALM_TIME and not self._caught:
            self.doubted = False
        falling = pressure < self._mark - band and self.open_for < stop_time + _LONGEST_FALL
        if falling or not pressurised or self.open_for <= stop_time:
            self._mark, self._stayed_for = pressure, 0
        else:
            self._mark, self._stayed_for = max(self._mark, pressure), min(self._stayed_for + 1, _STAY_TIME)
        return self.doubted and self._stayed_for == _STAY_TIME

    @micropython.native
    def judge(self, pulses: int, pressurised: bool, evidence: bool, stop_time: int) -> bool:
        """Once in each block without current."""
        self.open_for = min(self.open_for + 1, _LONG)
        self._late_pulse = max(self._late_pulse - 1, 0)
        self._stuck_for = max(self._stuck_for - 1, 0)
        if not (pressurised or self._was_pressurised):
            pulses = 0  # a glitch
        self._was_pressurised = pressurised
        if self.open_for > stop_time:
            # One fall may be a sensor's cable coming off.
            if evidence or pulses > 1 or (pulses and self._late_pulse):
                self._stuck_for, self.doubted, self._caught = _MEMORY, True, True
            if pulses:
                self._late_pulse = _PULSE_MEMORY
        return self._stuck_for > 0
