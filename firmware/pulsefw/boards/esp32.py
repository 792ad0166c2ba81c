"""The ESP32 and the ESP32-S3.

They sample in a scheduled callback, which must wait while machine code runs. So `pulsestand flash`
leaves the `native` functions as bytecode here; a viper function over one block is short enough.
"""

import time

import machine
from machine import PWM, Pin

from ..compat import const
from ..protocol import USUAL_BAUD
from . import esp32_adc
from .board import Board
from .esp32_uart import Uart
from .wired import WiredBoard, make_outputs_safe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_USUAL_HIGHEST = const(1250)  # Hz; with frames and 150 cycles a second, 85 % of the usual baud
_A_DAY = const(86_400_000)
_TICKS_MASK = const(0x3FFFFFFF)
_FULL_SPEED = const(240_000_000)  # Hz; they start at 160 MHz


class Esp32Board(WiredBoard):
    uart: Uart
    fast_rate = 2500  # sampling then takes about half of the CPU's time
    outbox_size = 8192
    history_size = 4096

    def __init__(self, wiring: "dict[str, Any]") -> None:
        super().__init__(wiring)
        machine.freq(_FULL_SPEED)
        cause = machine.reset_cause()
        if cause != machine.PWRON_RESET:
            self.reset_cause = "watchdog" if cause == machine.WDT_RESET else "requested"
        self._pwm: "Any" = None
        self._adc = esp32_adc.TimerAdc(wiring["board"], wiring["inputs"], wiring["reference_mv"])
        self.uart = Uart(self._stdout)  # the S3 copies its USB output to it, too
        self.watch_spindle(wiring["spindle"], time.ticks_us, _TICKS_MASK)

    @property
    def highest_rate(self) -> int:  # type: ignore[override]
        return _USUAL_HIGHEST if self.uart.baud == USUAL_BAUD else self.fast_rate

    def actual_rate(self, rate: int, channels: int) -> int:
        return 1_000_000_000 // esp32_adc.period_us(rate)

    def start_sampling(self, rate: int, count: int, channels: int) -> None:
        self._adc.start(rate, count)
        self.skew_ns = self._adc.skew_ns
        if self._spindle:
            self._spindle.forget()

    def stop_sampling(self) -> None:
        self._adc.stop()

    def read(self, samples: memoryview) -> bool:
        if not self._adc.read(samples):
            return False
        self.lost, self.uneven = self._adc.lost, self._adc.uneven
        if self._spindle:
            self.edges = self._adc.edges_of(self._spindle)
        return True

    def set_pwm(self, duty: int) -> None:
        if self._pwm:
            self._pwm.duty_u16(duty)
        else:  # without a duty it would start at 50 %
            self._pwm = PWM(self._rv, freq=self._pwm_frequency, duty_u16=duty)

    def open_rv(self) -> None:
        self._rv.init(Pin.OUT, value=self.inverted)
        if self._pwm:
            self._pwm.deinit()
            self._pwm = None
            self._rv.init(Pin.OUT, value=self.inverted)  # deinit leaves the pin low

    def receive(self, buffer: bytearray) -> int:
        received = WiredBoard.receive(self, buffer)
        self.uart.watch(received)
        return received

    def send(self, data: bytearray, start: int, length: int) -> int:
        return self.uart.send(data, start, length)

    def arm_watchdog(self, milliseconds: int) -> None:
        self._watchdog = machine.WDT(timeout=milliseconds)

    def idle(self) -> None:
        machine.idle()

    def close(self) -> None:
        super().close()
        self._adc.close()
        self.uart.close()
        if self._watchdog:  # it cannot be stopped, only given longer
            machine.WDT(timeout=_A_DAY)


make_safe = make_outputs_safe


def create(wiring: "dict[str, Any]") -> Board:
    return Esp32Board(wiring)
