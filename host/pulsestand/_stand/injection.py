"""Faults and changes for a modelled stand, whether its model runs in this process or in `pulsestand sim`."""

from collections.abc import Iterable, Mapping
from typing import Any

from pulsesim.virtual.changes import CHANGEABLE
from pulsesim.virtual.faults import BY_A_STATUS_PIN, OF_THE_BOARD
from pulsesim.wording import tr, trc

from .._basics.errors import NeedsModel
from .._basics.notices import notice
from .._inputs.descriptions import display
from .._inputs.injection import Injection, changed_values, known_fault, seconds
from .link.revision import require_status_pins
from .stand import Stand, station_of
from .station import Station


class Faults:
    """Breaks or changes a modelled stand, and tells what its hydraulics really do.

    Times are in seconds of the stand's time. On a served stand, all is undone when the connection ends.
    """

    def __init__(self, stand: Stand) -> None:
        self._station = station_of(stand)
        self._truth("rv_current")  # a real stand is refused here

    @property
    def rv_current(self) -> float:
        """What the driver is asked for: from 0, which leaves RV open, to 1."""
        return float(self._truth("rv_current"))

    @property
    def pump_enabled(self) -> bool:
        """The board's pump-enable output."""
        return bool(self._truth("pump_enabled"))

    @property
    def pressure(self) -> float:
        """The highest of the last 10 ms, in Pa."""
        return float(self._truth("pressure"))

    @property
    def peak_pressure(self) -> float:
        """The highest so far, in Pa."""
        return float(self._truth("peak_pressure"))

    @property
    def reaction_time(self) -> float | None:
        """The model's true time from the latest injection until RV's current was gone. None until then.

        If no fault has been injected, it counts from the start of the latest change.
        """
        time: float | None = self._truth("reaction_time")
        return time

    def inject(self, name: str, after: float | str = 0.0) -> None:
        """Make the fault of that name happen, `after` this many seconds."""
        self._plan(known_fault(name), after, 0.0)

    def repair(self, name: str) -> None:
        """Undo an injected fault, or cancel a planned one. The board's latch stays until `clear_fault`."""
        self._station.ask_model("repair", known_fault(name))

    def change(self, values: Mapping[str, object], after: float | str = 0.0, over: float | str = 0.0) -> None:
        """Give keys other values, as in `{"head.cutting_force": "800 N"}`. With `over`, a ramp takes so long."""
        self._plan(changed_values(values), after, over)

    def _plan(self, what: str | dict[str, float], after: float | str, over: float | str) -> None:
        now = self._station.time
        plan(
            self._station,
            [Injection(what, now + seconds(after, "after", may_be_past=True), seconds(over, "over"))],
            now,
        )

    def _truth(self, name: str) -> Any:
        return self._station.ask_model("truth")[name]


def plan(station: Station, injections: Iterable[Injection], now: float) -> None:
    """`now` is the present on the clock of their times. A change is noted in the runs that follow."""
    for what, time, over, in_cycles in injections:
        if isinstance(what, str):
            if what in OF_THE_BOARD and station.fed:
                raise NeedsModel(
                    tr("The fault {code} needs the virtual board: --port sim, or a served stand.", code=what)
                )
            if what in BY_A_STATUS_PIN and station.simulated:
                require_status_pins(station.session.board, what)
            station.ask_model("plan", what, time - now)
            continue
        station.ask_model("change", what, *((time, over, True) if in_cycles else (time - now, over)))
        changes = [
            trc("change", "{key} to {value}", key=key, value=display(value, CHANGEABLE[key]))
            for key, value in what.items()
        ]
        code = "stand.worn" if in_cycles else "stand.ramped" if over else "stand.changed"
        station.session.add_link_notices(notice(code, time=time, end=time + over, changes=changes))
