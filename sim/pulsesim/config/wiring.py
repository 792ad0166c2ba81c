"""A stand's pins and voltages, checked against its chip."""

from dataclasses import asdict
from typing import Any

from ..parameters import ParameterError
from ..wording import tr
from .chips import CHIPS
from .input_filter import FILTERS
from .stand import STATUS_SIGNALS, Setup

_INPUTS = ("pressure", "displacement", "third")
_OPTIONAL = ("third", "pump", "estop", "heartbeat", "spindle")
_FILTER = ("filter_a", "filter_b")
_TELL_REVISION = ("coil_open", "coil_short")  # at rest, revision B holds both low


def check_voltages(kind: str, setup: Setup) -> None:
    """Raises ParameterError if a sensor gives more than this chip's ADC can read. An unknown chip passes."""
    if chip := CHIPS.get(kind):
        setup.check_inputs(
            chip.highest_voltage,
            tr("The ADC of an {chip} ends at {highest:g} V.", chip=chip.name, highest=chip.highest_voltage),
        )


def wiring_for(kind: str, setup: Setup) -> tuple[dict[str, int], dict[str, Any]]:
    """The pin of each job, and what the firmware's board module takes."""
    chip = CHIPS[kind]
    pins: dict[str, int] = {}
    unused = STATUS_SIGNALS.keys() - setup.status_signals
    unused |= {job for job in _FILTER if not (setup.is_revision_b and job in chip.usual)}
    for field, requested in asdict(setup.board).items():
        job, key = field.removesuffix("_pin"), f"board.{field}"
        if job == field or job in unused or (requested == "none" and job in _OPTIONAL):
            continue
        if job not in chip.usual:
            raise ParameterError(
                tr(
                    '{key} must be "none": the link of an {chip} carries only two channels.',
                    key=key,
                    chip=chip.name,
                )
            )
        allowed = chip.analogue if job in _INPUTS else chip.digital
        number = chip.usual[job] if requested == "auto" else -1 if requested == "none" else int(requested)
        if number not in allowed:
            raise ParameterError(
                tr(
                    "{key} is {pin}, which an {chip} cannot use for that ({reason}). Choose from: {allowed}.",
                    key=key,
                    pin=requested,
                    chip=chip.name,
                    reason=chip.reason,
                    allowed=list(allowed),
                )
            )
        for other, taken in pins.items():
            if taken == number:
                raise ParameterError(
                    tr(
                        "{key} and {other_key} are both {pin}. Give each its own pin.",
                        key=key,
                        other_key=f"board.{other}_pin",
                        pin=number,
                    )
                )
        pins[job] = number
    check_voltages(kind, setup)
    witnesses = [pins[job] for job in setup.status_signals]
    if not setup.is_revision_b and not {chip.usual[job] for job in _TELL_REVISION} & {*pins.values()}:
        witnesses = [chip.usual[job] for job in _TELL_REVISION]
    filter_pins = [pins[job] for job in _FILTER if job in pins]
    return pins, {
        "board": kind,
        "inputs": [pins[job] for job in _INPUTS if job in pins],
        **{job: pins.get(job) for job in ("rv", "pump", "estop", "heartbeat", "spindle", *STATUS_SIGNALS)},
        "witnesses": witnesses,
        "filter": filter_pins,
        "filter_levels": [[each.from_millihertz, *each.levels] for each in FILTERS] if filter_pins else [],
        "pwm_frequency": round(setup.rv.pin_frequency),
        "reference_mv": round(setup.adc.reference * 1e3),
    }
