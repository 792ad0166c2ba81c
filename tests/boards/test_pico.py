"""The real flash and the real firmware on stock MicroPython, on an emulated Pico that drives the model."""

import numpy as np
import pytest

import pulsestand
from chips import SIO
from following import errors
from pulsefw import protocol
from pulsesim.config.lathe import Lathe
from pulsesim.units import RPM
from pulsestand._stand.flash import build
from pulsestand._stand.link import handshake
from pulsestand._stand.link.repl import Repl
from pulsestand._stand.stand import station_of
from rig import Truth, peak_and_stroke

pytestmark = pytest.mark.parametrize("image", ["rp2"], indirect=True)

LEAVES_NO_MEMORY = "taken = []\nwhile gc.mem_free() > 40_000:\n taken.append(bytearray(2000))\n"


def test_the_host_holds_a_frequency(board):
    truth = Truth(board.plant)
    with pulsestand.connect(board.port) as stand:
        assert station_of(stand).session.setup.limits.pressure == 11.5e6
        assert (stand.rate, station_of(stand).session.acquisition.oversampling) == (10_000, 4)
        stand.hold_frequency(40)
        point = stand.measure(2)
        openings = truth.openings[-20:]
    assert point.reached
    assert point.frequency.mean == pytest.approx(40, rel=0.01)
    assert point.frequency.mean == pytest.approx(1 / np.diff(openings).mean(), rel=0.002)
    assert point.pressure_max.mean == pytest.approx(9.9e6, rel=0.03)
    # The true stroke is no constant: at 40 Hz it moves by 3 % with the phase of the pump's ripple.
    peak, stroke = peak_and_stroke(truth.pressure, truth.position, np.searchsorted(truth.time, openings))
    assert (point.pressure_max.mean, point.stroke.mean) == pytest.approx((peak, stroke), rel=0.03)
    assert stand.lost_samples == 0
    assert truth.is_at_rest()
    assert board.rv_function == SIO


def test_it_follows_a_spindle_that_bounces_slows_and_stops(board):
    truth, spindle = Truth(board.plant), board.plant.spindle
    with pulsestand.connect(board.port) as stand:
        began = board.plant.time
        spindle.lathe = Lathe(spindle_speed=900 * RPM, droop=0, ramp=-0.05, ramp_start=began + 1.7)
        spindle.bouncing = True
        stand.hold_per_turn(6.5)
        list(stand.stream(2.8))
        ends, missed = errors(truth, 6.5, began + 1.4)
        spindle.silent, silent_from = True, board.plant.time
        with pytest.raises(pulsestand.StandFault) as raised:
            list(stand.stream(1))
    print(f"{len(ends)} turns; the worst is {abs(missed).max():.2%} out")
    assert ends[-1] > began + 2.6
    assert abs(missed).max() < 0.005
    assert (raised.value.code, stand.lost_samples) == ("spindle-lost", 0)
    assert truth.cut_at - silent_from < 0.27
    assert board.rv_function == SIO


def test_a_host_that_stops_reading_blocks_nothing_and_the_loss_is_exact(board):
    truth = Truth(board.plant)
    with pulsestand.connect(board.port, rate=50_000) as stand:
        stand.hold_flow(6)
        list(stand.stream(0.4))
        offset = board.time - stand.time
        board.host_reads, deaf_from = False, board.time
        board.wait(0.9)
        assert 0.4 < truth.cut_at - deaf_from < 0.7
        board.host_reads = True
        with pytest.raises(pulsestand.StandFault) as raised:
            list(stand.stream(1))
        assert raised.value.code == "link-lost"  # and not the watchdog
        assert stand.lost_samples > 25_000
        list(stand.stream(0.1))
        assert board.time - stand.time == pytest.approx(offset, abs=0.02)


def test_the_dma_restarts_itself_and_an_overrun_keeps_the_channels_apart(board):
    with Repl(board.port) as repl:
        repl.run(
            "import time\nfrom array import array\nfrom pulsefw.boards import rp2_adc\n"
            "rp2_adc.TRANSFERS = 1 << 15\n"
            "def capture(pins):\n"
            f" adc = rp2_adc.RingAdc('{board.kind}', pins)\n"
            " samples, total, seen = memoryview(array('H', bytes(200 * len(pins)))), 0, []\n"
            " adc.start(10000, 100, len(pins))\n"
            " start = time.ticks_us()\n"
            " for block in range(45):\n"
            "  if block == 20: time.sleep_ms(257)\n"
            "  while not adc.read(samples): pass\n"
            "  total += adc.lost + 100\n"
            "  seen.append((adc.lost, list(samples[-len(pins):])))\n"
            " elapsed = time.ticks_diff(time.ticks_us(), start)\n"
            " adc.close()\n"
            " return total, elapsed, seen\n"
        )
        board.third_input = 3000
        for pins in ([26, 27], [27, 26, 28]):
            total, elapsed, seen = repl.value(f"capture({pins})")
            assert total == pytest.approx(elapsed / 100, abs=15)  # the last block takes about 1 ms to copy
            assert [bool(lost) for lost, _ in seen] == [block == 20 for block in range(45)]
            expected = [{26: 7950, 27: 14300, 28: 48000}[pin] for pin in pins]
            assert all(samples == pytest.approx(expected, abs=900) for _, samples in seen)


def test_ctrl_c_stops_the_adc_the_dma_and_the_watchdog(board, abandon):
    stand = pulsestand.connect(board.port, rate=2000)
    stand.hold_flow(6)
    list(stand.stream(0.3))
    station_of(stand)._keepalive.close()
    station_of(stand).session.link.port.write(b"\x03")
    board.wait(0.05)
    assert not board.chip.sampling
    assert not board.chip.dma_active
    assert not board.chip.watchdog_armed
    assert board.rv_function == SIO
    assert not any(board.chip.is_high(board.pins[job]) for job in ("rv", "pump"))
    abandon(stand)


def test_a_hang_ends_in_a_watchdog_reset_that_says_so(board, abandon):
    truth = Truth(board.plant)
    stand = pulsestand.connect(board.port, rate=2000)
    stand.hold_flow(6)
    list(stand.stream(0.4))
    abandon(stand)
    board.hang()
    hung_at = board.time
    board.wait(0.25)
    assert board.pin_duty > 0.3  # the PWM runs on, so only the time-out has cut the current
    board.wait(0.35)
    restarted = handshake.await_board(board.port, None)[1]
    assert (restarted.reset_cause, restarted.fault) == ("watchdog", protocol.FIRMWARE_HANG)
    assert 0.15 < truth.cut_at - hung_at < 0.18
    assert truth.is_at_rest()


def test_the_doctor_passes_a_sound_stand(board, cli):
    board.plant.spindle.lathe = Lathe(spindle_speed=900 * RPM)  # the board has a spindle's pin
    checks = {check["name"]: check for check in cli("doctor", "--port", board.port, "--json").facts["checks"]}
    assert "at 100000 Hz, 0 lost" in checks["link"]["finding"]
    assert int(checks["memory"]["finding"].removesuffix(" kB free at 100000 Hz")) >= 30
    assert handshake.await_board(board.port, None)[1].free_memory >= 30_000


def test_flash_fails_clearly_if_the_firmware_does_not_start(board, cli, monkeypatch):
    boot_script = build.boot_script
    monkeypatch.setattr(build, "boot_script", lambda *arguments: boot_script(*arguments) + LEAVES_NO_MEMORY)
    said = cli("flash", "--port", board.port, status=3).stderr
    assert "does not start" in said
    assert "MemoryError" in said
