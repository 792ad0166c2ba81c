"""Which pins each chip may use for which job."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any, NamedTuple

from ..parameters import ParameterError
from .stand import Setup

_INPUTS = ("pressure", "displacement", "third")
_OPTIONAL = ("third", "pump", "estop", "heartbeat", "spindle")


class Chip(NamedTuple):
    name: str
    usual: dict[str, int]
    analogue: Collection[int]
    digital: Collection[int]
    highest_voltage: float  # that its ADC reads in proportion
    reason: str  # why other pins are refused


_RP2 = Chip(
    "RP2040",
    {
        "pressure": 26,
        "displacement": 27,
        "third": 28,
        "rv": 2,
        "pump": 3,
        "estop": 4,
        "heartbeat": 5,
        "spindle": 6,
    },
    (26, 27, 28),
    (*range(23), 26, 27, 28),
    3.3,
    "on a Pico, 23 to 25 and 29 serve the board itself",
)
_ESP32_REASON = "only ADC1 is reliable, and strapping, flash, USB, UART and input-only pins must stay free"
CHIPS = {
    "rp2040": _RP2,
    "rp2350": _RP2._replace(name="RP2350"),
    "esp32": Chip(
        "ESP32",
        {
            "pressure": 34,
            "displacement": 35,
            "rv": 25,
            "pump": 26,
            "estop": 27,
            "heartbeat": 23,
            "spindle": 22,
        },
        range(32, 40),
        (4, 13, 19, 21, 22, 23, 25, 26, 27, 32, 33),
        2.45,
        _ESP32_REASON,
    ),
    "esp32s3": Chip(
        "ESP32-S3",
        {"pressure": 1, "displacement": 2, "rv": 5, "pump": 6, "estop": 7, "heartbeat": 15, "spindle": 16},
        (1, 2, *range(4, 11)),
        (1, 2, *range(4, 19), 21, *range(38, 43), 47, 48),
        2.45,
        _ESP32_REASON,
    ),
}


def check_voltages(kind: str, setup: Setup) -> None:
    if chip := CHIPS.get(kind):
        setup.check_inputs(chip.highest_voltage, f"that is more than an {chip.name} can read")


def wiring_for(kind: str, setup: Setup) -> tuple[dict[str, int], dict[str, Any]]:
    """The pin of each job, and what the firmware's board module takes."""
    chip = CHIPS[kind]
    pins: dict[str, int] = {}
    for field, wish in asdict(setup.board).items():
        job, key = field.removesuffix("_pin"), f"board.{field}"
        if wish == "none" and job in _OPTIONAL:
            continue
        if job not in chip.usual:
            raise ParameterError(
                f'{key} must be "none": the link of an {chip.name} carries only two channels.'
            )
        allowed = chip.analogue if job in _INPUTS else chip.digital
        number = chip.usual[job] if wish == "auto" else -1 if wish == "none" else int(wish)
        if number not in allowed:
            raise ParameterError(
                f"{key} is {wish}, which an {chip.name} cannot use for that ({chip.reason}). "
                f"Choose from: {', '.join(map(str, allowed))}."
            )
        for other, taken in pins.items():
            if taken == number:
                raise ParameterError(f"{key} and board.{other}_pin are both {number}. Give each its own pin.")
        pins[job] = number
    check_voltages(kind, setup)
    return pins, {
        "board": kind,
        "inputs": [pins[job] for job in _INPUTS if job in pins],
        **{job: pins.get(job) for job in ("rv", "pump", "estop", "heartbeat", "spindle")},
        "pwm_frequency": round(setup.rv.pin_frequency),
        "reference_mv": round(setup.adc.reference * 1e3),
    }
