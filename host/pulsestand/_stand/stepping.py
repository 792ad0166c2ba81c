"""A step of the frequency's setpoint, watched until the drive has settled."""

from pulsesim.wording import tr

from .._analysis.point.step_response import BAND, StepResponse, step_response
from .._analysis.signals.cycles import frequency
from .._basics.errors import InputError
from .._basics.samples import MeasuredCycle, RawBlock, cycles_of
from .._inputs.target import Target
from .station import Station

_APART = 1.05  # s; the board takes setpoints that come sooner for one moving target
_LOOK_EVERY = 0.25  # s


def step_to(station: Station, target: Target, timeout: float) -> StepResponse:
    """The drive holds the target afterwards."""
    station.check_target(target)
    start = 0.0
    if station.target:
        station.dwell(_APART, lambda: None)
        settling = station.settle(station.target, lambda: None)
        if settling.pulsing:
            start = frequency([cycle for window in settling.last for cycle in window], station.rate)
    if abs(start - target.value) <= BAND * target.value:
        raise InputError(
            tr(
                "The drive is at {start:.1f} Hz already, so {target} is no step. Hold another frequency first.",
                start=start,
                target=target,
            )
        )
    cycles: list[MeasuredCycle] = []

    def collect(block: RawBlock) -> None:
        found = cycles_of(block, station.session.acquisition)
        cycles.extend(cycle._replace(time=cycle.time - began) for cycle in found)

    began = station.time
    with station.listening(collect):
        station.hold(target)
        while True:
            station.dwell(_LOOK_EVERY, lambda: None)
            response = step_response(start, target.value, cycles.copy(), station.time - began)
            if response.settling_time is not None or station.time - began >= timeout:
                return response
