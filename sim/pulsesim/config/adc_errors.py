"""How wrong each board's ADC may be until the stand is calibrated, and the lines that the guard draws for it."""

from ..wording import tr, trc
from .chips import CHIPS, CLEARANCE, Errors
from .scaling import FULL_COUNT
from .sensor_output import Output
from .stand import Setup

VIRTUAL = "virtual"  # in place of a board's kind, when the samples come from the model
ADC_CODES = 4096
WIDE_CODES = [512, 1536, 2560, 3584]  # erratum RP2040-E11

_BROKEN_UNDER = 0.5  # of a voltage's live zero
_SHORTED_OVER = 1.04  # of its top: past a sound sensor's end, and short of a 4.5 V sensor's supply
_HIGHEST_COUNT = FULL_COUNT - 17  # the top code of a 12-bit ADC is still over it


IDEAL = Errors(trc("ADC", "ideal"))


def errors_of(setup: Setup, board: str = VIRTUAL) -> Errors:
    """The error bounds of this board's ADC, or of the chip that the virtual stand imitates."""
    hidden = setup.hidden
    modelled = "rp2040" if hidden.converter == "auto" and hidden.rough >= 0 else hidden.converter
    chip = CHIPS.get(board) or CHIPS.get(modelled)
    errors = chip.errors if chip else IDEAL
    if (share := setup.adc.reference_accuracy) and errors.takes_reference:
        return errors._replace(
            name=tr("{converter} with a reference", converter=errors.name), gain=(-share, share)
        )
    return errors


def sound_counts(output: Output, setup: Setup, errors: Errors) -> tuple[float, float]:
    """Under the first a wire is broken, and over the second it is shorted. 0 and FULL_COUNT if that cannot be told."""
    low, high = (
        (setup.limits.loop_low, setup.limits.loop_high)
        if output.is_loop
        else (_BROKEN_UNDER * output.low, _SHORTED_OVER * output.high)
    )
    lowest, highest = (level * output.to_adc for level in output.sound)
    broken = errors.least(low * output.to_adc)
    if not (output.live_zero and low):
        broken = 0.0
    elif broken < (dead := max(errors.floor, errors.offset) + CLEARANCE):
        broken = dead if dead + CLEARANCE <= errors.least(lowest) else 0.0
    per_volt = FULL_COUNT / setup.adc.reference
    shorted = errors.most(high * output.to_adc) * per_volt
    if shorted > _HIGHEST_COUNT:
        shorted = _HIGHEST_COUNT if errors.most(highest) * per_volt < _HIGHEST_COUNT else FULL_COUNT
    return broken * per_volt, shorted
