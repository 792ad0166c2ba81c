"""All that the host knows of each chip: its pins, its ADC's errors, and its MicroPython image.

The firmware's side of a chip is its module in `pulsefw.boards`. CONTRIBUTING.md says how to add one.
"""

from collections.abc import Collection
from typing import NamedTuple

from ..wording import tr

CLEARANCE = 0.01  # V at the ADC, that a line keeps from what lies on either side


class Errors(NamedTuple):
    """A reading is the voltage, plus a share of it that lies within `gain`, plus or minus `offset`."""

    name: str
    gain: tuple[float, float] = (0.0, 0.0)
    offset: float = 0.0  # V; it need not be the same all along the range
    floor: float = 0.0  # V; it reads this for anything less
    # If not, it measures volts by its own reference, and adc.reference only turns them into counts.
    takes_reference: bool = True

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
        return self.floor and self.floor + CLEARANCE


class Chip(NamedTuple):
    """One chip that the firmware runs on."""

    name: str
    platform: str  # MicroPython's sys.platform, and the name of the firmware's board module
    usual: dict[str, int]  # the pin of each job
    analogue: Collection[int]
    digital: Collection[int]
    reason: str  # why other pins are refused
    highest_voltage: float  # that its ADC reads in proportion
    errors: Errors
    image_ids: Collection[int]  # in the header of its images: a UF2 family, or esptool's chip id
    architecture: str  # of its stock MicroPython, as mpy-cross names it
    boards: tuple[str, ...] = ()  # what people call the boards that have it
    boot_id: str = ""  # what its boot drive calls itself, if it takes a UF2 file
    image_offset: str = ""  # where esptool writes its image, otherwise


_RP2040 = Chip(
    "RP2040",
    "rp2",
    usual=dict(pressure=26, displacement=27, third=28, rv=2, pump=3, estop=4, heartbeat=5, spindle=6)
    | dict(coil_open=7, coil_short=8, relay=9, filter_a=10, filter_b=11),
    analogue=(26, 27, 28),
    digital=(*range(23), 26, 27, 28),
    reason=tr("on a Pico, 23 to 25 and 29 serve the board itself"),
    highest_voltage=3.3,
    # Its reference lies about 30 mV low, by the Pico's data sheet. The 20 mV about that, and the offset, are estimates.
    errors=Errors("Pico", (0.003, 0.015), 0.004),
    image_ids=[0xE48BFF56],
    architecture="armv6m",
    boards=("pico", "pico-w"),
    boot_id="RPI-RP2",
)
_ESP32 = Chip(
    "ESP32",
    "esp32",
    usual=dict(pressure=34, displacement=35, rv=25, pump=26, estop=27, heartbeat=23, spindle=22)
    | dict(coil_open=32, coil_short=33, relay=21),
    analogue=range(32, 40),
    digital=(4, 13, 19, 21, 22, 23, 25, 26, 27, 32, 33),
    reason=tr("only ADC1 is reliable, and strapping, flash, USB, UART and input-only pins must stay free"),
    highest_voltage=2.45,
    # By its data sheet, at 11 dB and with the factory's calibration. The S3 is taken to be no better.
    errors=Errors("ESP32", offset=0.06, floor=0.15, takes_reference=False),
    image_ids=[0],
    architecture="xtensawin",
    image_offset="0x1000",
)
CHIPS = {
    "rp2040": _RP2040,
    # Its boot ROM knows five families: absolute, data, and three kinds of code.
    "rp2350": _RP2040._replace(
        name="RP2350",
        image_ids=range(0xE48BFF57, 0xE48BFF5C),
        architecture="armv7emsp",
        boards=("pico2", "pico2-w"),
        boot_id="RP2350",
    ),
    "esp32": _ESP32,
    "esp32s3": _ESP32._replace(
        name="ESP32-S3",
        usual=dict(pressure=1, displacement=2, rv=5, pump=6, estop=7, heartbeat=15, spindle=16)
        | dict(coil_open=17, coil_short=18, relay=21),
        analogue=(1, 2, *range(4, 11)),
        digital=(1, 2, *range(4, 19), 21, *range(38, 43), 47, 48),
        image_ids=[9],
        image_offset="0",
    ),
}
*_OTHERS, _LAST = (chip.name for chip in CHIPS.values())
CHIP_NAMES = tr("{others} or {last}", others=_OTHERS, last=_LAST)
