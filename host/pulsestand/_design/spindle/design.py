"""`pulsestand spindle`: fixed throttles, a pump for each pocket and the controller, under the same loads."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from pulsesim.drive import Drive
from pulsesim.parameters import specs, with_values
from pulsesim.spindle import linear
from pulsesim.spindle.loop import Control
from pulsesim.spindle.machine import Machine
from pulsesim.spindle.plant import PUMPS, THROTTLES
from pulsesim.units import LPM
from pulsesim.virtual.firmware_process import FirmwareEnded, micropython_command
from pulsesim.wording import tr

from ..._basics import units
from ..._basics.arguments import plain_arguments
from ..._basics.errors import StandFault
from ..._basics.notices import notice, warn
from ..._inputs.descriptions import ConfigSources, Overrides, checked_values, read_description
from ..._inputs.toml import FilePath
from ..._stand.connecting import check_seed
from ..bearing.beam import bend
from ..bearing.files import read_bearings
from ..bearing.inputs import BearingInput
from ..bearing.lands import doubts_on_lands
from ..bearing.sizing import TakeUp, size_bearings, size_take_up
from ..sheet import Design, Sheet
from ..terms import amount
from ..trials import require_cutter
from . import comparison, loads
from .inputs import SpindleInput, machine_of
from .sensor import size_sensor
from .take_up import describe_take_up, with_take_up
from .trials import Outcome, try_supply


@dataclass(frozen=True, eq=False)
class SpindleStudy(Design):
    """The spindle's outcome on each supply, under the same loads.

    The keys are throttles, pumps, controller and, if it was tried, acceleration.
    """

    outcomes: dict[str, Outcome]
    warnings: list[str]


@plain_arguments
def spindle(
    file: FilePath | None = None,
    *,
    overrides: Overrides | None = None,
    bearing: FilePath | None = None,
    drive: FilePath | None = None,
    recording: FilePath | None = None,
    start: float | str | None = None,
    seed: int = 0,
) -> SpindleStudy:
    """Simulate the spindle on the bearings of a `design bearing` file.

    `overrides` takes that file's keys and the drive's too.
    The cutter's force comes from `recording`, from `start` seconds on, or else from the drive's model.
    """
    check_seed(seed)
    kinds = [specs(SpindleInput()), specs(BearingInput()), specs(Drive())]
    checked_values(overrides or {}, kinds[0] | kinds[1] | kinds[2])
    own, of_bearing, of_drive = (
        {key: value for key, value in (overrides or {}).items() if key in known} for known in kinds
    )
    bearings = read_bearings(bearing, of_bearing)
    usual = with_values(SpindleInput(), {"load.torque": bearings.backlash.torque})
    inputs = read_description(usual, "spindle", file, own)
    described = ConfigSources.read(drive, None, of_drive).drive()
    require_cutter(described)
    if recording is None:
        cutter = loads.cutter_in_the_model(described, inputs.load.flow)
        flow = inputs.load.flow / LPM
        source = tr("That force is from the drive's model at {flow:g} L/min.", flow=flow)
        if described.follows_chip:
            source = tr(
                "That force is from the chip's thickness at {speed} and a feed of {feed}, in the drive's model at "
                "{flow:g} L/min.",
                speed=amount(described.chip.spindle_speed, "rpm"),
                feed=amount(described.chip.feed, "mm"),
                flow=flow,
            )
    else:
        if described.follows_chip:
            warn(notice("design.chip_unused"))
        if start is not None:
            start = units.within(units.parse(start, "s", "--from", bare=True), 0, 1e7, "s", "--from")
        cutter, found = loads.cutter_in_a_recording(described, recording, start)
        source = tr("That force is from {path}, from {start:.1f} s on.", path=recording, start=found)

    sizing = Sheet("", bearings)
    sized, take_up = size_bearings(sizing), size_take_up(sizing)
    machine = machine_of(inputs, bearings, sized)
    supplies: dict[str, int | Control] = {
        "throttles": THROTTLES,
        "pumps": PUMPS,
        **_controls(machine, inputs, take_up),
    }
    interpreter = "MicroPython" if micropython_command() else "CPython"
    if interpreter == "CPython":
        warn(notice("design.cpython"))
    try:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            tried = pool.map(
                lambda supply: try_supply(machine, supply, inputs, cutter, seed), supplies.values()
            )
            outcomes = dict(zip(supplies, tried, strict=True))
    except FirmwareEnded as ended:
        reason = str(ended).strip().rsplit("\n", 1)[-1]
        raise StandFault(
            "firmware-crash",
            tr("The controller stopped ({reason}). Install pulsestand again.", reason=reason),
        ) from None

    sheet = Sheet(tr("The spindle on three supplies"), inputs)
    sheet.facts |= {"simulated": True, "interpreter": interpreter, "mode": inputs.control.mode}
    warnings = sheet.warn(doubts_on_lands(bearings))
    bent = bend(replace(bearings.spindle, load=inputs.load.step), bearings.shaft, 1.0, 1.0)
    own_bending = amount(bent.by_bending + bent.by_shear, "um")
    sheet.note(
        tr(
            "No supply changes the spindle's own bending, which adds {own_bending} under that step.",
            own_bending=own_bending,
        ),
        True,
    )
    comparison.compare(sheet, machine, inputs, supplies, outcomes, cutter, source)
    comparison.describe_plant(sheet, machine, interpreter)
    describe_take_up(sheet, inputs, take_up)
    size_sensor(
        sheet,
        inputs,
        min(sized["front"].area, sized["rear"].area, sized["thrust"].area / bearings.thrust.pockets),
    )
    return SpindleStudy(sheet, outcomes, warnings)


def _controls(machine: Machine, inputs: SpindleInput, take_up: TakeUp) -> dict[str, Control]:
    gains = linear.tune(machine, derivative=inputs.control.law == "pid")
    controls = {"controller": with_take_up(gains, inputs, take_up)}
    if inputs.control.acceleration:
        added = linear.with_acceleration(machine, gains, inputs.control.acceleration)
        controls["acceleration"] = controls["controller"]._replace(gains=added)
    return controls
