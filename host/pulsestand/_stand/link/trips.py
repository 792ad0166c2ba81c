"""Where the board's trips stand for a run, and what the operator must be told of that."""

from pulsefw.settings import NAMES
from pulsesim.config import board_settings
from pulsesim.config.scaling import FULL_COUNT
from pulsesim.config.stand import Setup
from pulsesim.parameters import ParameterError, flatten, specs, with_values
from pulsesim.units import LPM
from pulsesim.wording import joined, tr, unit_symbol

from ..._analysis.signals.instruments import Instruments
from ..._basics.notices import Notice, notice
from ..._basics.samples import Acquisition
from ..._inputs.descriptions import display

_EARLY = 0.98  # of a limit: a trip under this could end a sound run
_SPARE_FLOW = 1.001  # RV's flow over the pump's, under which they are the same but for rounding
_OTHER_REFERENCE = 0.03  # more than a measured value differs from the nominal one

# The settings of each trip, with the sign of the change that loosens it.
_LOOSENED_BY = {
    "over-pressure": {"pressure_limit": 1},
    "overstroke": {"displacement_limit": 1, "displacement_floor": -1},
    "wire-break": {"pressure_low": -1, "displacement_low": -1, "confirm_us": 1},
    "short": {"pressure_high": 1, "displacement_high": 1, "confirm_us": 1},
    "pressure-frozen": {"frozen_band": -1, "min_move": 1},
    "valve-stuck-open": {"stall_pressure": -1, "stall_duty": 1, "stall_time": 1},
    "rv-stuck": {"stop_time": 1, "stall_pressure": 1, "min_swing": 1},
    "link-lost": {"link_time": 1},
    "firmware-hang": {"watchdog_ms": 1},
}

_WIRE_BREAK = {"pressure": tr("pressure wire break"), "displacement": tr("displacement wire break")}
_SHORT = {"pressure": tr("pressure short"), "displacement": tr("displacement short")}


def settings(instruments: Instruments) -> dict[str, int]:
    """The firmware's settings by name, in its order and its integer units."""
    stall_duty = instruments.duty_for(instruments.setup.limits.stall_flow)
    values = board_settings.settings(instruments.setup, instruments.scales, stall_duty, instruments.board)
    return dict(zip(NAMES, values, strict=True))


def levels(instruments: Instruments, acquisition: Acquisition) -> tuple[float, float]:
    """The readings, calibrated and zeroed, at which over-pressure and overstroke trip."""
    counts = settings(instruments)
    return (
        acquisition.pressure.value(float(counts["pressure_limit"])),
        acquisition.displacement.value(float(counts["displacement_floor"] or counts["displacement_limit"])),
    )


def checks_off(instruments: Instruments) -> dict[str, Notice]:
    """What the guard cannot see with these sensors on this board, and what happens in its place."""
    setup, off = instruments.setup, dict[str, Notice]()
    for name, sensor in setup.sensors.items():
        output, (low, high) = sensor.signal, instruments.sound_range(name)
        if not low:
            why = "trip.zero_unreadable" if output.live_zero else "trip.no_live_zero"
            if output.live_zero and output.is_loop and not setup.limits.loop_low:
                why = "trip.loop_low"
            then = notice(f"trip.break_{name if name == 'pressure' else setup.displacement_sensor.direction}")
            off[_WIRE_BREAK[name]] = notice(why, sensor=name, output=output) + then
        if high >= FULL_COUNT:
            off[_SHORT[name]] = notice("trip.shunt" if output.is_loop else "trip.divider", sensor=name)
    if not setup.displacement_sensor.present:
        off[tr("displacement sensor")] = notice("trip.no_displacement")
    return off


def rv_too_small(setup: Setup) -> Notice | None:
    """Why an open RV may leave the pressure in the drive."""
    if setup.rv.flow > _SPARE_FLOW * setup.pump.flow:
        return None
    return notice("trip.small_rv", rv=setup.rv.flow / LPM, pump=setup.pump.flow / LPM)


def notices(instruments: Instruments, standing: Setup) -> list[Notice]:
    """`standing` is what would hold without this run's own settings."""
    setup, said = instruments.setup, list(checks_off(instruments).values())
    known, usual = specs(setup), flatten(standing)
    differing = {key: value for key, value in flatten(setup).items() if value != usual[key]}
    for trip in _loosened(standing, setup):
        causes = [key for key, value in differing.items() if _may_loosen(trip, standing, key, value)]
        named = [
            tr(
                "{key} is {value}, not {usual}",
                key=key,
                value=display(differing[key], known[key]),
                usual=display(usual[key], known[key]),
            )
            for key in causes or differing
        ]
        said.append(notice("trip.looser", trip=trip, changes=joined(named, "; ")))
    if abs(setup.adc.reference / standing.adc.reference - 1) > _OTHER_REFERENCE:
        said.append(notice("trip.other_reference", given=setup.adc.reference, flashed=standing.adc.reference))
    if small := rv_too_small(setup):
        said.append(notice("trip.may_stick") + small)
    if setup.limits.pressure >= setup.relief.pressure:
        said.append(
            notice("trip.over_relief", relief=setup.relief.pressure / 1e6, limit=setup.limits.pressure / 1e6)
        )
    pressure, stroke = levels(instruments, Acquisition(1.0, *instruments.scales))
    for sensor, name, level, limit, unit, size in (
        ("pressure", "over-pressure", pressure, setup.limits.pressure, "MPa", 1e6),
        ("displacement", "overstroke", stroke, setup.limits.stroke, "mm", 1e-3),
    ):
        if sensor in setup.sensors and level < _EARLY * limit:
            code = "trip.early_by_calibration" if getattr(instruments.calibration, sensor) else "trip.early"
            said.append(
                notice(code, trip=name, level=level / size, unit=unit_symbol(unit), limit=limit / size)
            )
    return said


def _loosened(standing: Setup, setup: Setup) -> list[str]:
    before, after = settings(Instruments(standing)), settings(Instruments(setup))
    return [
        trip
        for trip, signs in _LOOSENED_BY.items()
        if any((after[name] - before[name]) * sign > 0 for name, sign in signs.items())
    ]


def _may_loosen(trip: str, standing: Setup, key: str, value: float | str) -> bool:
    try:
        return trip in _loosened(standing, with_values(standing, {key: value}))
    except ParameterError:  # it holds only together with another of the changes
        return True
