"""How wrong each board's ADC may be until the stand is calibrated, and the lines that the guard draws for it."""

from typing import NamedTuple

from .scaling import FULL_COUNT
from .sensor_output import Output
from .stand import Setup

VIRTUAL = "virtual"  # in place of a board's kind, when the samples come from the model

_CLEARANCE = 0.01  # V at the ADC, that a line keeps from what lies on either side
_BROKEN_UNDER = 0.5  # of a voltage's live zero
_SHORTED_OVER = 1.04  # of its top: past a sound sensor's end, and short of a 4.5 V sensor's supply
_HIGHEST_COUNT = FULL_COUNT - 17  # the top code of a 12-bit ADC is still over it


class Errors(NamedTuple):
    """A reading is the voltage, plus a share of it that lies within `gain`, plus or minus `offset`."""

    name: str
    gain: tuple[float, float] = (0.0, 0.0)
    offset: float = 0.0  # V; it need not be the same all along the range
    floor: float = 0.0  # V; it reads this for anything less

    def least(self, volts: float) -> float:
        return volts * (1 + min(self.gain[0], 0)) - self.offset

    def most(self, volts: float) -> float:
        return volts * (1 + self.gain[1]) + self.offset

    def of_reading(self, volts: float) -> float:
        return self.gain[1] * abs(volts) + self.offset

    def of_difference(self, volts: float) -> float:
        return self.gain[1] * abs(volts) + 2**0.5 * self.offset

    @property
    def lowest_told(self) -> float:
        """A reading under this could be of any lower voltage."""
        return self.floor and self.floor + _CLEARANCE


IDEAL = Errors("ideal")
# A Pico's reference lies about 30 mV low, by its data sheet. The 20 mV about that, and the offset, are estimates.
_PICO = Errors("Pico", (0.003, 0.015), 0.004)
# By the ESP32's data sheet, at 11 dB and with the factory's calibration. The S3 is taken to be no better.
_ESP32 = Errors("ESP32", offset=0.06, floor=0.15)
ERRORS = {"rp2040": _PICO, "rp2350": _PICO, "esp32": _ESP32, "esp32s3": _ESP32}


def errors_of(setup: Setup, board: str = VIRTUAL) -> Errors:
    hidden = setup.hidden
    modelled = "rp2040" if hidden.converter == "auto" and hidden.rough >= 0 else hidden.converter
    errors = ERRORS.get(board) or ERRORS.get(modelled, IDEAL)
    if (share := setup.adc.reference_accuracy) and takes_reference(errors):
        return errors._replace(name=f"{errors.name} with a reference", gain=(-share, share))
    return errors


def takes_reference(errors: Errors) -> bool:
    """An ESP32 measures volts by a reference of its own, and adc.reference only turns them into counts."""
    return errors != _ESP32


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
    elif broken < (dead := max(errors.floor, errors.offset) + _CLEARANCE):
        broken = dead if dead + _CLEARANCE <= errors.least(lowest) else 0.0
    per_volt = FULL_COUNT / setup.adc.reference
    shorted = errors.most(high * output.to_adc) * per_volt
    if shorted > _HIGHEST_COUNT:
        shorted = _HIGHEST_COUNT if errors.most(highest) * per_volt < _HIGHEST_COUNT else FULL_COUNT
    return broken * per_volt, shorted
