"""The library, on the virtual stand."""

import sys
import time

import numpy as np
import pytest

import pulsestand
from pulsestand._stand.link import port
from pulsestand._stand.stand import station_of
from rig import Truth


def test_the_lab_procedure(interpreter, caplog):
    with pulsestand.connect("sim") as stand:
        truth = Truth(station_of(stand).plant)
        stand.hold_frequency(40)
        point = stand.measure(repeats=9)
        assert station_of(stand).session.board.interpreter == interpreter
    assert point.reached
    assert point.frequency.count == 9
    assert point.frequency.mean == pytest.approx(40, rel=0.01)
    assert point.stroke.mean == pytest.approx(
        np.ptp(truth.position[20_000:30_000]), abs=point.stroke.uncertainty + 2e-5
    )
    assert truth.is_at_rest()
    assert ("CPython" in caplog.text) == (interpreter == "cpython")


def test_both_interpreters_and_a_seed_give_the_same_samples(monkeypatch):
    def samples(interpreter, seed):
        monkeypatch.setenv("PULSESTAND_INTERPRETER", interpreter)
        with pulsestand.connect("sim", seed=seed) as stand:
            stand.hold_frequency(60)
            return np.concatenate([block.counts for block in stand.stream(1)])

    first = samples("micropython", 3)
    assert (first == samples("cpython", 3)).all()
    assert (first != samples("micropython", 4)).any()


def test_an_exception_in_the_users_code_opens_rv():
    with pytest.raises(ZeroDivisionError), pulsestand.connect("sim") as stand:  # noqa: PT012
        truth = Truth(station_of(stand).plant)
        stand.hold_flow("6 L/min")
        list(stand.stream(0.5))
        raise ZeroDivisionError
    assert truth.current.max() > 0.5
    assert truth.is_at_rest()
    assert station_of(stand).virtual.firmware is None


def test_streamed_blocks_are_contiguous_and_in_si():
    with pulsestand.connect("sim", rate="20 kHz") as stand:
        stand.hold_duty("60 %")
        blocks = list(stand.stream(1))
    assert len(blocks) == 100
    assert np.diff(np.concatenate([block.time for block in blocks])) == pytest.approx(5e-5)
    assert max(block.pressure.max() for block in blocks) == pytest.approx(10e6, rel=0.03)
    assert max(block.displacement.max() for block in blocks) == pytest.approx(1.9e-3, rel=0.1)
    assert blocks[-1].duty == pytest.approx(0.6, abs=1e-4)


def test_misuse_is_explained():
    with pulsestand.connect("sim", rate=1000) as stand:
        for action, message in (
            (stand.measure, "Call hold_frequency"),
            (lambda: stand.measure(1), "from 2 to 1000"),
            (lambda: stand.hold_frequency(-5), "from 0.5 to 1000 Hz"),
            (lambda: stand.hold_frequency(300), "sampling rate of 1500"),
            (lambda: stand.hold_duty(50), "from 0 to 100 %"),
        ):
            with pytest.raises(pulsestand.InputError, match=message):
                action()
    with pytest.raises(pulsestand.InputError, match="closed"):
        stand.hold_flow(1)


@pytest.mark.parametrize("rate", [999, 100_001])
def test_a_rate_that_the_board_lacks_is_refused(rate):
    with pytest.raises(pulsestand.InputError, match="1000 to 100000 Hz"):
        pulsestand.connect("sim", rate=rate)


@pytest.mark.parametrize("serving", [("--listen", 0), ("--pty",)], ids=["listen", "pty"])
def test_a_served_stand_takes_one_client_after_another(spawn, serving):
    if serving == ("--pty",) and sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    server = spawn("sim", *serving, "--set", "limits.pressure=11 MPa")
    address = server.stdout.readline().strip()
    for frequency in (30, 70):
        with pulsestand.connect(address) as stand:
            stand.hold_frequency(frequency)
            assert stand.measure(3).frequency.mean == pytest.approx(frequency, rel=0.01)
            assert stand.simulated
            assert station_of(stand).session.setup.limits.pressure == 11e6  # from the board
    server.terminate()
    assert server.wait(20) == 0 or sys.platform == "win32"


def test_the_link_stays_alive_while_the_program_does_something_else(spawn):
    with pulsestand.connect(spawn("sim", "--listen", 0).stdout.readline().strip()) as stand:
        stand.hold_frequency(40)
        busy_until = stand.time + 1.5  # a served stand falls back to real time
        deadline = time.monotonic() + 60
        while stand.time < busy_until and time.monotonic() < deadline:
            time.sleep(0.05)
        assert stand.time >= busy_until
        assert stand.measure(2).reached


@pytest.mark.parametrize(
    ("vendors", "message"),
    [([], "No board.*--port sim"), ([0x1234], "No board"), ([0x2E8A, 0x303A], "Several boards")],
)
def test_without_a_port_it_needs_exactly_one_board(monkeypatch, vendors, message):
    from types import SimpleNamespace

    found = [
        SimpleNamespace(device=f"COM{vid}", description="", serial_number=None, vid=vid, pid=5)
        for vid in vendors
    ]
    monkeypatch.setattr(port.list_ports, "comports", lambda: found)
    with pytest.raises(pulsestand.InputError, match=message):
        pulsestand.connect()


def test_the_public_names_all_exist():
    for module in (pulsestand, pulsestand.design):
        names = set(module.__all__) - {"design"}
        assert all(getattr(module, name).__module__.startswith("pulsestand._") for name in names)


def test_a_ramp_of_setpoints_is_followed_and_its_stream_has_no_holes():
    with pulsestand.connect("sim") as stand:
        truth, blocks = Truth(station_of(stand).plant), []
        for frequency in [*np.linspace(10, 100, 160), *[100] * 20]:
            stand.hold_frequency(frequency)
            blocks += stand.stream(0.05)
        assert np.diff(np.concatenate([block.time for block in blocks])) == pytest.approx(1e-4)
        assert (len(blocks), stand.time - blocks[-1].time[-1] < 0.1) == (900, True)
        for middle, wanted, tolerance in ((4, 55, 3), (8.7, 100, 1)):
            near = truth.openings[abs(truth.openings - blocks[0].time[0] - middle) < 0.2]
            assert 1 / np.diff(near).mean() == pytest.approx(wanted, abs=tolerance)
        stand.measure(2)
        now = stand.time
        assert next(stand.stream(0.05)).time[0] == pytest.approx(now)


def test_an_rv_with_no_flow_to_spare_is_named_before_and_after_its_trip(caplog):
    with pulsestand.connect("sim", overrides={"rv.flow": "15 L/min"}) as stand:
        assert "A stop may trip as rv-stuck" in caplog.text
        stand.hold_frequency(40)
        stand.measure(2)
        with pytest.raises(pulsestand.StandFault, match=r"too small.*rv\.flow.*pump\.flow") as raised:
            stand.stop()
    assert raised.value.code == "rv-stuck"
