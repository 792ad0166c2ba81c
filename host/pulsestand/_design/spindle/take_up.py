"""The positioning drive's two cylinders, whose pressures follow the torque in milling."""

from pulsefw.protocol import FULL_DUTY
from pulsesim.spindle.loop import Control
from pulsesim.wording import tr
from spindlefw.controller import MOST_TORQUE, RATED_TORQUE

from ..bearing.sizing import TakeUp
from ..sheet import Sheet
from ..terms import amount
from .inputs import SpindleInput

_RANGE = (
    MOST_TORQUE / RATED_TORQUE
)  # a cylinder's valve gives this many times the higher of the rated pressures


def _share(inputs: SpindleInput, rated: TakeUp) -> float:
    return min(inputs.load.torque / rated.torque, _RANGE) if rated.torque else 0.0


def with_take_up(gains: list[list[int]], inputs: SpindleInput, rated: TakeUp) -> Control:
    """The controller's settings, with those of its cylinders."""
    full = _RANGE * max(rated.wheel_pressure, rated.worm_pressure, 1.0)
    duties = round(FULL_DUTY * rated.wheel_pressure / full), round(FULL_DUTY * rated.worm_pressure / full)
    return Control(gains, inputs.control.mode == "milling", duties, rated.axial_force, _share(inputs, rated))


def describe_take_up(sheet: Sheet, inputs: SpindleInput, rated: TakeUp) -> None:
    """Add the cylinders' pressures at the load's torque."""
    milling = inputs.control.mode == "milling"
    share = _share(inputs, rated) if milling else 0.0
    wheel, worm = share * rated.wheel_pressure, share * rated.worm_pressure
    sheet.facts["take_up_mpa"] = [wheel / 1e6, worm / 1e6]
    if not milling:
        return
    sheet.note(
        tr(
            "In milling at {torque}, the controller puts {on_the_wheel} and {on_the_worm} on the backlash "
            "cylinders, and its thrust bearing carries their {force} too.",
            torque=amount(inputs.load.torque, "N*m"),
            on_the_wheel=amount(wheel, "MPa"),
            on_the_worm=amount(worm, "MPa"),
            force=amount(share * rated.axial_force, "N"),
        ),
        True,
    )
    remedy = tr("The cylinders' pressures follow it no further. Lower load.torque, or raise backlash.torque.")
    sheet.check(tr("the torque in milling"), inputs.load.torque, "≤", _RANGE * rated.torque, "N*m", remedy)
