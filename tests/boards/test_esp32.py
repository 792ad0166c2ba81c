"""The real firmware on stock MicroPython, on an emulated ESP32 that drives the model."""

import numpy as np
import pytest

import pulsestand
from chips import PWM, SIO
from following import errors
from pulsefw import protocol
from pulsesim.config.lathe import Lathe
from pulsesim.units import RPM
from pulsestand._stand.link import handshake
from pulsestand._stand.link.repl import Repl
from pulsestand._stand.stand import station_of
from rig import Truth, peak_and_stroke

pytestmark = pytest.mark.parametrize("image", ["esp32"], indirect=True)

USUAL, FASTEST = (pytest.approx(baud, rel=0.03) for baud in (protocol.USUAL_BAUD, protocol.FAST_BAUDS[0]))
FIFO_SIZE = 128


def driven(board, rate=1000):
    stand = pulsestand.connect(board.port, rate=rate)
    stand.hold_flow(6)
    list(stand.stream(0.4))
    assert (board.rv_function, board.pin_duty > 0.3) == (PWM, True)
    return stand


def time_until_rv_opens(board):
    """By the pin itself. The heartbeat's time-out may cut the current sooner."""
    since = board.time
    board.wait_until(lambda: board.rv_function == SIO or board.time > since + 3)
    elapsed = board.time - since
    assert (board.rv_function, board.chip.is_high(board.pins["rv"])) == (SIO, False)
    print(f"RV's pin is low after {elapsed:.3f} s")
    return elapsed


def test_it_holds_a_frequency_at_each_baud(board):
    for rate, baud in ((1250, USUAL), (2500, FASTEST)):
        truth, blocks = Truth(board.plant), []
        with pulsestand.connect(board.port, rate=rate) as stand:
            station_of(stand).session.listeners.append(blocks.append)
            board.chip.fullest_fifo = 0  # MicroPython's driver complains as the baud changes
            stand.hold_frequency(40)
            point = stand.measure(2)
            openings = truth.openings[-20:]
            assert (stand.rate, board.chip.baud) == (rate, baud)
            assert board.chip.pwm_frequency(board.pins["rv"]) == pytest.approx(1000, rel=0.01)
            assert 0 < board.chip.fullest_fifo <= FIFO_SIZE
        late = np.mean([bool(block.flags & protocol.UNEVEN) for block in blocks])
        true = 1 / np.diff(openings).mean()
        print(f"{rate} Hz: {point.frequency.mean:.3f} Hz, truly {true:.3f}; {late:.1%} of {len(blocks)} late")
        assert point.reached
        assert true == pytest.approx(40, rel=0.01)
        assert point.frequency.mean == pytest.approx(true, rel=0.002)
        peak, stroke = peak_and_stroke(truth.pressure, truth.position, np.searchsorted(truth.time, openings))
        assert (point.pressure_max.mean, point.stroke.mean) == pytest.approx((peak, stroke), rel=0.03)
        assert (stand.lost_samples, late < 0.05) == (0, True)
        assert truth.is_at_rest()
        board.wait(0.05)
        assert (board.rv_function, board.chip.baud) == (SIO, USUAL)


def test_the_emergency_stop_and_a_broken_wire_open_rv(board):
    def press(pressed):
        board.plant.estop = pressed

    def cut(broken):
        board.plant.sensors[0].forced_current = 0.0 if broken else None

    for code, cause in (("estop", press), ("pressure-wire-break", cut)):
        with driven(board) as stand:
            cause(True)
            assert time_until_rv_opens(board) < 0.025
            with pytest.raises(pulsestand.StandFault) as raised:
                list(stand.stream(1))
            assert raised.value.code == code
            cause(False)
            board.wait(0.1)
            stand.clear_fault()


def test_a_lost_link_opens_rv_and_brings_back_the_usual_baud(board, abandon):
    for rate in (1000, 2500):
        abandon(driven(board, rate))
        assert 0.4 < time_until_rv_opens(board) < 0.7
        found = handshake.await_board(board.port, None)[1]
        assert (found.fault, found.reset_cause, board.chip.baud) == (protocol.LINK_LOST, "power-on", USUAL)


def test_a_hang_ends_in_a_watchdog_reset_that_says_so(board):
    truth = Truth(board.plant)
    with driven(board) as stand:
        board.hang()
        hung_at = board.plant.time
        assert time_until_rv_opens(board) > 0.49  # the PWM runs on, until boot.py takes the pin
        assert 0.15 < truth.cut_at - hung_at < 0.18
        with pytest.raises(pulsestand.StandFault) as raised:
            list(stand.stream(1))
    assert raised.value.code == "firmware-hang"
    assert truth.is_at_rest()


def test_after_ctrl_c_it_is_safe_and_the_timer_takes_any_period(board, abandon):
    stand = driven(board)
    station_of(stand).session.link.port.write(b"\x03")
    assert time_until_rv_opens(board) < 0.02
    abandon(stand)
    board.wait(0.05)
    assert not board.chip.is_high(board.pins["pump"])
    assert not board.chip.watchdog_armed
    with Repl(board.port) as repl:
        repl.run(
            "import time\nfrom pulsefw.boards.esp32_timer import Ticker\n"
            "ticks, seen = [], []\n"
            "ticker = Ticker('esp32', lambda _: ticks.append(time.ticks_us()))\n"
            "ticker._init = None\n"  # to call it again would raise
            "for period in (1000, 400, 777):\n"
            " ticker.start(period)\n"
            " while len(ticks) < 41: pass\n"
            " ticker.stop()\n"
            " time.sleep_ms(20)\n"
            " seen += [time.ticks_diff(ticks[-1], ticks[0]) / 40, len(ticks)]\n"
            " ticks.clear()\n"
            "ticker.close()\n"
        )
        seen = repl.value("seen")
    assert seen[::2] == pytest.approx([1000, 400, 777], abs=2)
    assert seen[1::2] == [41] * 3


def test_it_follows_a_spindle_that_bounces_and_slows(board):
    truth, spindle = Truth(board.plant), board.plant.spindle
    with pulsestand.connect(board.port, rate=2500) as stand:
        began = board.plant.time
        spindle.lathe = Lathe(spindle_speed=900 * RPM, droop=0, ramp=-0.05, ramp_start=began + 1.7)
        spindle.bouncing = True
        stand.hold_per_turn(6.5)
        list(stand.stream(2.8))
        ends, missed = errors(truth, 6.5, began + 1.4)
    print(f"{len(ends)} turns; the worst is {abs(missed).max():.2%} out")
    assert ends[-1] > began + 2.6
    assert abs(missed).max() < 0.005
    assert stand.lost_samples == 0


def test_the_doctor_passes_a_sound_stand(board, cli):
    board.plant.spindle.lathe = Lathe(spindle_speed=900 * RPM)  # the board has a spindle's pin
    checks = {check["name"]: check for check in cli("doctor", "--port", board.port, "--json").facts["checks"]}
    at_start = handshake.await_board(board.port, None)[1].free_memory
    print(f"{at_start} bytes free at the start; {checks['memory']['finding']}")
    assert "at 2500 Hz, 0 lost" in checks["link"]["finding"]
    assert int(checks["memory"]["finding"].removesuffix(" kB free at 2500 Hz")) >= 30
