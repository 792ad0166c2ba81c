"""Turns a stand's description into what its board stores and works with."""

import hashlib
import json
import math
from pathlib import Path
from typing import Any

import pulsefw
from pulsefw import config, protocol
from pulsefw.settings import NAMES

from ..parameters import flatten
from ..units import LPM
from .adc_errors import VIRTUAL, errors_of, sound_counts
from .chips import Errors
from .scaling import FULL_COUNT, Scale, displacement_scale, pressure_scale
from .stand import Setup

PACKAGE = Path(pulsefw.__file__).parent
# A wheel cannot hold boot.py and main.py beside the package, as a checkout does.
START_FOLDER = PACKAGE.parent if PACKAGE.parent.name == "firmware" else PACKAGE.parent / "pulsefw_start"
CUSTOM = "custom-"

_SHORTEST_WINDOW = 0.1  # s that the regulator gives RV to follow a correction
_GUESSED_AT = 20.0  # Hz, where RV's table gives the slope for the regulator's first guess
_LEAST_SPARE = 0.01  # of RV's flow, beyond the pump's
_LATEST_STALL = 0.99  # duty


def firmware_files(custom: Path | None = None) -> dict[str, Path]:
    """The sources by their paths on a board: pulsestand's own, or those of a user's copy in the folder `custom`."""
    package, start = (custom / PACKAGE.name, custom) if custom else (PACKAGE, START_FOLDER)
    modules = {path.relative_to(package.parent).as_posix(): path for path in package.rglob("*.py")}
    return dict(sorted(modules.items())) | {name: start / name for name in ("boot.py", "main.py")}


def firmware_digest(custom: Path | None = None) -> str:
    """Names the firmware's source. That of a user's copy starts with `CUSTOM`."""
    digest = hashlib.sha256()
    for path in firmware_files(custom).values():
        digest.update(path.read_text(encoding="utf-8").encode())
    return (CUSTOM if custom else "") + digest.hexdigest()[:12]


def stop_time(setup: Setup) -> float:
    """How long the drive may get flow after the cut: the limit, or what a slow RV needs to take the pump's flow."""
    spare = max(1 - setup.pump.flow / setup.rv.flow, _LEAST_SPARE)
    return max(setup.limits.stop_time, setup.rv.lag * (1 - math.log(spare)))


def _when_hot(setup: Setup, duty: float) -> float:
    """The duty that gives a hot coil the same current. It stays within reach, so that the trip can still act."""
    return max(duty, min(duty * setup.rv.hot_resistance, _LATEST_STALL))


def _displacement(setup: Setup, calibrated: Scale, errors: Errors) -> dict[str, float]:
    """Without a sensor, no count that a floating pin can give is evidence of anything."""
    sensor, nominal = setup.displacement_sensor, displacement_scale(setup)
    low, high, floor, limit, move = 0.0, float(FULL_COUNT), 0.0, float(FULL_COUNT), float(FULL_COUNT)
    if sensor.present:
        low, high = sound_counts(sensor.signal, setup, errors)
        move = setup.limits.frozen_move / abs(nominal.gain)
        counts = [scale.count(setup.limits.stroke) for scale in (nominal, calibrated)]
        if sensor.direction == "opens":
            limit = min(counts)
        else:  # under the lowest that the ADC reads, it could never trip
            floor = max(*counts, errors.lowest_told * FULL_COUNT / setup.adc.reference)
    return {
        "displacement_low": low,
        "displacement_high": high,
        "displacement_floor": floor,
        "displacement_limit": limit,
        "min_move": move,
    }


def settings(
    setup: Setup, scales: tuple[Scale, Scale] | None = None, stall_duty: float = 1.0, board: str = VIRTUAL
) -> list[int]:
    """The values of `pulsefw.settings.NAMES`.

    They go by the data sheets. A calibration's `scales` and `stall_duty` count only where they trip sooner.
    """
    limits, rv = setup.limits, setup.rv
    pressure, displacement = pressure_scale(setup), displacement_scale(setup)
    calibrated = scales or (pressure, displacement)
    errors, per_volt = errors_of(setup, board), FULL_COUNT / setup.adc.reference
    pressure_low, pressure_high = sound_counts(setup.pressure_sensor.signal, setup, errors)
    zero_duty = setup.duty_for(0.0)
    guessed_duty = setup.duty_for(setup.regulator.pulse_volume * _GUESSED_AT)

    def duty(share: float) -> float:
        return share * protocol.FULL_DUTY

    def blocks(seconds: float) -> float:
        return seconds * protocol.BLOCKS_PER_SECOND

    values = {
        "pressure_low": pressure_low,
        "pressure_high": pressure_high,
        "pressure_limit": min(scale.count(limits.pressure) for scale in (pressure, calibrated[0])),
        **_displacement(setup, calibrated[1], errors),
        "confirm_us": limits.loop_time * 1e6,
        "min_swing": setup.detector.min_swing / pressure.gain,
        "max_frequency": setup.detector.max_frequency,
        "frozen_band": limits.frozen_band / pressure.gain,
        # As the lowest chip reads it. On any other, the guard raises it from the reading at rest.
        "stall_pressure": pressure.count(limits.stall_pressure) - errors.offset * per_volt,
        "stall_duty": duty(_when_hot(setup, min(setup.duty_for(limits.stall_flow), stall_duty))),
        "stall_time": blocks(limits.stall_time),
        "stop_time": blocks(stop_time(setup)),
        "link_time": blocks(limits.link_timeout),
        "watchdog_ms": limits.watchdog * 1e3,
        "zero_duty": duty(zero_duty),
        "full_flow": setup.pump.flow / LPM * 1e3,
        "duty_per_khz": duty(guessed_duty - zero_duty) * 1e3 / _GUESSED_AT,
        "gain": setup.regulator.gain * 256,
        "window": blocks(max(_SHORTEST_WINDOW, 2.5 * rv.lag)),
        "ramp_time": blocks(rv.ramp_time),
        "dither": duty(rv.our_dither),
        "dither_time": blocks(0.5 / rv.dither_frequency),
        "rv_pace": -1024 * math.expm1(-1 / blocks(rv.lag)),
        "missed_turns": limits.missed_turns,
    }
    return [min(max(round(values[name]), 0), protocol.INDEX_MASK) for name in NAMES]


def stand_json(setup: Setup, wiring: dict[str, Any], custom: Path | None = None) -> str:
    """The text of the file that `pulsefw.config` reads."""
    content = {
        "wiring": {"inverted": setup.rv.polarity == "inverted", **wiring},
        "settings": settings(setup, board=wiring.get("board", VIRTUAL)),
        # As text, because a board's floats have too few digits to hand it back unchanged.
        "description": json.dumps(flatten(setup), separators=(",", ":")),
        "firmware": firmware_digest(custom),
    }
    return config.sealed(json.dumps(content))
