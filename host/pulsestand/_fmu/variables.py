"""A unit's inputs and outputs. Units that users keep know them by reference, so none may change its number."""

from typing import NamedTuple

from pulsesim.drive import Drive
from pulsesim.solvers import trace as columns

from .._inputs.target import HIGHEST_FLOW

BASE_UNITS = {
    "m3/s": {"m": 3, "s": -1},
    "N": {"kg": 1, "m": 1, "s": -2},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "m": {"m": 1},
    "m/s": {"m": 1, "s": -1},
}


class Input(NamedTuple):
    """A variable that the simulator sets, with its value reference and its limits in SI."""

    reference: int
    name: str
    unit: str
    meaning: str
    low: float
    high: float


class Output(NamedTuple):
    """A variable that the simulator reads, with its value reference."""

    reference: int
    name: str
    unit: str
    meaning: str
    column: int  # of a trace


FLOW = Input(0, "flow", "m3/s", "The flow into the drive, or into its line", 0.0, HIGHEST_FLOW)
FORCE = Input(1, "cutting_force", "N", "Pushes the head back, on top of the drive's own load", -1e6, 1e6)
INPUTS = (FLOW, FORCE)

PUMP_PRESSURE = columns.TRACE_COLUMNS  # the column that a unit adds to a trace

_OF_ALL = (
    Output(2, "pressure", "Pa", "The pressure at the drive's sensor, above the tank's", columns.PRESSURE),
    Output(3, "displacement", "m", "The head's way out from its home", columns.POSITION),
    Output(4, "speed", "m/s", "The head's speed outwards", columns.SPEED),
)
_INLET = Output(5, "inlet_pressure", "Pa", "The pressure behind the valve", columns.INLET_PRESSURE)
_SECOND = Output(6, "second_displacement", "m", "The second head's way out", columns.SECOND_POSITION)
_PUMP = Output(7, "pump_pressure", "Pa", "The pressure where the flow enters the drive", PUMP_PRESSURE)


def outputs_of(drive: Drive) -> list[Output]:
    """The outputs of every drive, and those that this drive's scheme adds."""
    scheme = drive.scheme
    of_some = {_INLET: scheme.behind, _SECOND: scheme.second, _PUMP: scheme.sensed != scheme.fed}
    return [*_OF_ALL, *(output for output, is_there in of_some.items() if is_there)]
