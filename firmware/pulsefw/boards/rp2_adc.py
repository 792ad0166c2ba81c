"""The RP2040's and RP2350's ADC, running free in round robin into a DMA ring.

The hardware alone sets the timing. One DMA channel fills the ring, and a second restarts it each
time its count runs out, so it runs for ever. That count also tells exactly how many conversions
there have been, and so how many were overwritten before they were read.

Conversions carry no channel tag. The order holds as long as the ADC's own FIFO drops nothing; if
it ever does, sampling starts afresh.
"""

import time
from array import array

import rp2
import uctypes
from machine import ADC, Pin, mem32

from ..compat import const, micropython
from .rp2_ring import RING_BITS, average, average_pairs, is_right, scale_pairs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CHIPS = {"rp2040": (0x4004C000, 36), "rp2350": (0x400A0000, 48)}  # the ADC's address and DMA request
_DMA_BASE = 0x50000000
_COUNT_AND_TRIGGER = const(0x1C)
_FIRST_PIN = const(26)

_FCS = const(0x08)
_FIFO = const(0x0C)
_DIV = const(0x10)
_CS_EN = const(1)
_CS_START_MANY = const(1 << 3)
_CS_READY = const(1 << 8)
_FCS_RUN = const(1 | 1 << 3 | 1 << 24)  # enabled, with a DMA request from one entry on
_FCS_EMPTY = const(1 << 8)
_FCS_UNDER = const(1 << 10)
_FCS_OVER = const(1 << 11)

_CLOCK = const(48_000_000)
_MOST_CONVERSIONS = const(100_000)  # a second, up to which it oversamples
_MOST_OVERSAMPLING_BITS = const(4)
_RING_BYTES = 1 << RING_BITS
_RING = _RING_BYTES // 2

# Conversions between two restarts. Ten seconds of them outlast any stall that the watchdog allows.
TRANSFERS = 1 << 21


def halt(chip: str) -> None:
    """Without the ADC's requests, no DMA that was left running can write to the heap."""
    base = _CHIPS[chip][0]
    mem32[base] = mem32[base] & _CS_EN
    mem32[base + _FCS] = _FCS_OVER | _FCS_UNDER


def timing(rate: int, channels: int) -> "tuple[int, int, int]":
    """The bits of oversampling, the ADC's period in 1/256 of its clock, and the true rate in mHz."""
    bits = 0
    while bits < _MOST_OVERSAMPLING_BITS and rate * channels << bits + 1 <= _MOST_CONVERSIONS:
        bits += 1
    each_sample = channels << bits
    period = (2 * 256 * _CLOCK // (rate * each_sample) + 1) // 2
    return bits, period, (2 * 256_000 * _CLOCK // (period * each_sample) + 1) // 2


class RingAdc:
    """Samples without the processor, and hands out whole blocks from the ring."""

    def __init__(self, chip: str, pins: "list[int]") -> None:
        if not is_right():
            raise RuntimeError(
                "The ADC's averaging gives wrong answers on this MicroPython. Run pulsestand flash."
            )
        self._chip = chip
        self._cs, self._request = _CHIPS[chip]
        self._fcs = self._cs + _FCS  # these addresses live on the heap, so they are made once
        self._inputs = [pin - _FIRST_PIN for pin in pins]
        for pin in pins:
            ADC(Pin(pin))  # by number, it would leave the pad's pull-down on
        # The ring must start on a multiple of its size, or DMA would write outside it.
        self._memory = array("H", range(2 * _RING))
        skipped = -uctypes.addressof(self._memory) % _RING_BYTES // 2
        self._ring = memoryview(self._memory)[skipped : skipped + _RING]
        self.spare = (memoryview(self._memory)[:skipped], memoryview(self._memory)[skipped + _RING :])
        self._transfers = array("I", [TRANSFERS])
        self._filler: "Any" = rp2.DMA()
        self._restarter: "Any" = rp2.DMA()
        self._running = False
        self.lost = self._taken = 0
        self.restarted = False

    def start(self, rate: int, count: int, channels: int) -> None:
        self._bits, self._period, self._millihertz = timing(rate, channels)
        self._count, self._channels = count, channels
        self._each_sample = channels << self._bits
        # Round robin goes up from the first input, and wraps.
        order = sorted((number - self._inputs[0]) % 8 for number in self._inputs[:channels])
        self._places = [order.index((number - self._inputs[0]) % 8) for number in self._inputs[:channels]]
        self.oversampling = 1 << self._bits
        self.skew_ns = self._places[1] * self._period * 1_000_000_000 // (256 * _CLOCK)
        self._missed = 0
        self._restarting = False
        self._run()

    def stop(self) -> None:
        self._running = False
        halt(self._chip)
        # An RP2350 may restart an aborted channel unless both are disabled first.
        self._filler.ctrl = self._restarter.ctrl = 0
        self._restarter.active(0)
        self._filler.active(0)

    def close(self) -> None:
        self.stop()
        self._filler.close()
        self._restarter.close()

    @micropython.native
    def conversions(self) -> int:
        """So far, modulo TRANSFERS. This is the sample clock itself, and an interrupt may read it."""
        count: int = self._filler.count
        return 0 - count

    @micropython.native
    def edges_of(self, pin: "Any") -> int:
        """After `read`. A sample stands for the middle of its conversions."""
        found: int = pin.take(self._taken - (self._each_sample >> 1), self._each_sample, self._count)
        return found

    @micropython.native
    def milliseconds_to_block(self) -> int:
        """Rounded up; 0 if one is waiting."""
        if not self._running:
            return 1
        needed = self._count * self._each_sample
        missing = needed - ((0 - self._filler.count - self._taken) & (TRANSFERS - 1))
        return (10 * missing + needed - 1) // needed if missing > 0 else 0

    @micropython.native
    def read(self, samples: memoryview) -> bool:
        if not self._running:
            return False
        needed = self._count * self._each_sample
        filler, mask = self._filler, TRANSFERS - 1
        waiting = (0 - filler.count - self._taken) & mask
        if waiting < needed:
            return False
        now = time.ticks_us()
        if waiting > _RING - needed:
            # Skipping whole samples keeps the channels in their order.
            skipped = (waiting - needed) // self._each_sample
            self._missed += skipped
            self._taken = (self._taken + skipped * self._each_sample) & (TRANSFERS - 1)
            waiting -= skipped * self._each_sample
        if self._each_sample == 2:
            at = self._taken >> 1 & (_RING // 2 - 1)
            first = min(self._count, _RING // 2 - at)
            scale_pairs(self._ring, samples, 0, at, 0, first)
            if first < self._count:
                scale_pairs(self._ring, samples, 0, 0, first, self._count - first)
        elif self._channels == 2:
            average_pairs(0, self._ring, samples, self._taken >> 1, self._count, self._bits)
        else:
            for channel in range(3):
                average(
                    0,
                    self._ring,
                    0,
                    samples,
                    self._taken + self._places[channel],
                    channel,
                    len(samples),
                    3,
                    self._bits,
                )
        if mem32[self._fcs] & _FCS_OVER:
            self._restart()
            return False
        if (0 - filler.count - self._taken) & mask > _RING:
            return False  # overwritten while it was copied; the next call skips it
        self._taken = (self._taken + needed) & mask
        self._sound_at, self._sound_lead = now, (waiting - needed) // self._each_sample
        self.lost, self._missed = self._missed, 0
        self.restarted, self._restarting = self._restarting, False
        return True

    def _restart(self) -> None:
        """How much the FIFO dropped is unknown, so the clock tells how many samples have passed."""
        sound_at, lead = self._sound_at, self._sound_lead
        self._run()
        self._missed = (
            lead
            + (time.ticks_diff(self._sound_at, sound_at) * self._millihertz + 500_000_000) // 1_000_000_000
        )
        self._sound_lead = self._missed
        self._restarting = True

    def _run(self) -> None:
        self.stop()
        base, filler, restarter = self._cs, self._filler, self._restarter
        mem32[base] = _CS_EN
        for _ in range(1000):
            if mem32[base] & _CS_READY and mem32[self._fcs] & _FCS_EMPTY:
                break
            mem32[base + _FIFO]
        else:
            raise OSError("The ADC does not stop.")
        mem32[self._fcs] = _FCS_RUN | _FCS_OVER | _FCS_UNDER
        mem32[base + _DIV] = self._period - 256
        # Every field of the chain and the ring is given: their defaults are wrong on an RP2350 before 1.26.
        restarter.config(
            read=self._transfers,
            write=_DMA_BASE + 0x40 * filler.channel + _COUNT_AND_TRIGGER,
            count=1,
            ctrl=restarter.pack_ctrl(
                inc_read=False, inc_write=False, chain_to=restarter.channel, ring_size=0, ring_sel=False
            ),
        )
        filler.config(
            read=base + _FIFO,
            write=self._ring,
            count=TRANSFERS,
            ctrl=filler.pack_ctrl(
                size=1,
                inc_read=False,
                treq_sel=self._request,
                high_pri=True,
                chain_to=restarter.channel,
                ring_size=RING_BITS,
                ring_sel=True,
            ),
            trigger=True,
        )
        inputs = sum(1 << number for number in self._inputs[: self._channels])
        mem32[base] = _CS_EN | self._inputs[0] << 12 | inputs << 16
        mem32[base] = _CS_EN | self._inputs[0] << 12 | inputs << 16 | _CS_START_MANY
        # At the time `_sound_at`, the ADC was `_sound_lead` samples past the last one handed over.
        self._sound_at, self._sound_lead = time.ticks_us(), 0
        self._taken = 0
        self._running = True
