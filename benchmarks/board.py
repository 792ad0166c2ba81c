"""The firmware on an emulated RP2040 at 125 MHz, 2 x 100 kS/s, holding 100 Hz."""

from collections.abc import Iterator
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import emulator
import pulsestand
from pulsefw import protocol
from pulsesim.config import board_settings
from pulsesim.config.lathe import Lathe
from pulsesim.units import RPM
from pulsestand._inputs.descriptions import ConfigSources
from pulsestand._stand.flash import build, flash
from pulsestand._stand.link.repl import Repl
from pulsestand._stand.stand import station_of

from .results import Result

_RATE = 100_000
_PAIRS = 2000
_NOISE = 200  # ADC steps either way: too much for a byte to hold a difference

# The plain way: read both channels, and look at each pair with two thresholds.
_PLAIN = f"""
import time
from machine import ADC, Pin
pressure, displacement = ADC(Pin(26)), ADC(Pin(27))
armed, age, cycles = False, 0, []
p_max = x_max = 0
p_min = x_min = 65535
start = time.ticks_us()
for _ in range({_PAIRS}):
    p = pressure.read_u16()
    x = displacement.read_u16()
    age += 1
    p_max, p_min = max(p_max, p), min(p_min, p)
    x_max, x_min = max(x_max, x), min(x_min, x)
    if not armed:
        armed = p > 23000
    elif p < 19000:
        cycles.append((age, p_max, p_min, x_max - x_min))
        armed, age = False, 0
        p_max = p_min = p
        x_max = x_min = x
plain = time.ticks_diff(time.ticks_us(), start) / {_PAIRS}
"""

# The best of bytecode: read a block, and run the firmware's own detector on it without viper.
_BY_BLOCK = f"""
import time
from machine import ADC, Pin
def sample(detector, pressure, displacement):
    samples = array("H", bytes(4 * 500))
    start = time.ticks_us()
    for _ in range({_PAIRS} // 500):
        for i in range(0, 1000, 2):
            samples[i] = pressure.read_u16()
            samples[i + 1] = displacement.read_u16()
        detector.run(samples, 500, 2)
    return time.ticks_diff(time.ticks_us(), start) / {_PAIRS}
"""

# The firmware as it is, except that STATUS also leaves the heap's size where the emulator can see it.
_WATCHING_MAIN = """
import gc, machine
from pulsefw import app, commands, protocol
handle = commands.Commands.handle
def watching(self, command):
    if command.operation == protocol.STATUS:
        machine.mem32[0x40058010] = gc.mem_alloc()
    handle(self, command)
commands.Commands.handle = watching
app.run()
"""


class _Load(NamedTuple):
    share: float  # of the core, in %
    link: float  # bytes a second


def measure() -> Iterator[Result]:
    if not emulator.image_path() or emulator.chip_for(emulator.image_path()) != "rp2040":
        print("  skipped: PULSESTAND_RP2_IMAGE does not name a MicroPython .uf2 file for the RP2040")
        return
    with emulator.Emulator(emulator.image_path()) as board:
        yield Result("free memory at the start", _flash(board) / 1e3, "kB", at_least=30)
        with pulsestand.connect(board.port, rate=_RATE) as stand:
            stand.hold_frequency(100)
            list(stand.stream(0.5))
            heap = _heap(board, stand)
            holding = _load(board, stand, 0.3)
            yield Result("share of the core", holding.share, "%", at_most=70)
            yield Result("link", holding.link / 1e3, "kB/s", at_most=250)
            yield Result("change of the heap", abs(_heap(board, stand) - heap), "bytes", at_most=0)
            yield from _harder(board, stand)
            yield from _at_rest(board, stand)
            yield Result("samples lost", stand.lost_samples, "", at_most=0)
        with Repl(board.port) as repl:
            baseline, by_block = _baselines(repl)
    each_pair = holding.share / 100 / _RATE * 1e6
    yield Result("baseline: a plain read_u16 loop with a bytecode detector", baseline, "us a pair")
    yield Result("tuned bytecode: by blocks, with the firmware's detector", by_block, "us a pair")
    yield Result("the firmware, with USB and interrupts", each_pair, "us a pair")
    yield Result("the baseline, over the firmware", baseline / each_pair, "x", at_least=15)
    yield Result("the tuned bytecode, over the firmware", by_block / each_pair, "x")


def _flash(board: Any) -> int:
    """Returns the free memory."""
    files_for, config = build.files_for, ConfigSources.read(None, None, {"board.spindle_pin": "auto"})
    main = {"main.py": _WATCHING_MAIN.encode()}
    with mock.patch.object(build, "files_for", lambda *arguments: files_for(*arguments) | main):
        return flash(board.port, config, None, lambda message: None).board.free_memory or 0


def _harder(board: Any, stand: pulsestand.Stand) -> Iterator[Result]:
    """With noise, and then the same 100 Hz as five cycles in each turn of a spindle."""
    with _noise(board, level=1):
        noisy = _load(board, stand, 0.2)
    yield Result("noise: share of the core", noisy.share, "%", at_most=70)
    yield Result("noise: link, with the frames' heads and padding", noisy.link / _RATE, "bytes a pair")
    board.plant.spindle.lathe = Lathe(spindle_speed=1200 * RPM)
    list(stand.stream(0.3))
    stand.hold_per_turn(5)
    list(stand.stream(0.3))
    yield Result("following a spindle: share of the core", _load(board, stand, 0.2).share, "%", at_most=70)
    with _noise(board, level=1):
        yield Result("that with noise", _load(board, stand, 0.2).share, "%", at_most=70)


def _at_rest(board: Any, stand: pulsestand.Stand) -> Iterator[Result]:
    with station_of(stand).turn() as session:
        session.ask(protocol.STOP)
        free = int.from_bytes(session.ask(protocol.MEMORY).extra, "little")
    yield Result("free memory while it samples", free / 1e3, "kB", at_least=30)
    with _noise(board, level=0):  # the guard then looks at every sample of both
        yield Result(
            "RV open, both wires broken, noise: share of the core", _load(board, stand, 0.1).share, "%"
        )


def _noise(board: Any, level: int) -> Any:
    """Scales the ADC's inputs by `level`, and adds noise to the displacement."""
    step, dice = board.step, np.random.default_rng(0)

    def noisy(duty: float) -> Any:
        codes = level * np.array(step(duty))
        codes[:, 1] = abs(codes[:, 1] + dice.integers(-_NOISE, _NOISE, len(codes)))
        return codes.tolist()

    return mock.patch.object(board, "step", noisy)


def _load(board: Any, stand: pulsestand.Stand, seconds: float) -> _Load:
    def counters() -> Any:
        return np.array(board.call(lambda: (board.time, board.chip.busy_time, board.bytes_sent)))

    list(stand.stream(0.03))
    before = counters()
    list(stand.stream(seconds))
    elapsed, busy, sent = counters() - before
    return _Load(busy / elapsed * 100, sent / elapsed)


def _heap(board: Any, stand: pulsestand.Stand) -> int:
    with station_of(stand).turn() as session:
        session.ask(protocol.STATUS)
    return int(board.chip.mcu.watchdog.scratch_data[1])


def _baselines(repl: Repl) -> tuple[float, float]:
    source = (board_settings.PACKAGE / "detector.py").read_text(encoding="utf-8")
    for viper, plain in (
        ("@micropython.viper", ""),
        ("@micropython.native", ""),
        ("if ON_THUMB:", "if False:"),
        ("from . ", "from pulsefw "),
        ("from .", "from pulsefw."),
    ):
        source = source.replace(viper, plain)
    repl.run(source + _BY_BLOCK + _PLAIN)
    return repl.value("plain"), repl.value("sample(Detector(2000), pressure, displacement)")
