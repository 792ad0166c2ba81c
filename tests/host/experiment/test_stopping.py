"""RV opens whatever the main thread is doing, and whichever thread dies. The model's truth is the judge."""

import json
import os
import select
import signal
import sys
import threading
import time
from pathlib import Path

import pytest

import pulsestand
from browser import wait_until
from pulsestand import Operator, StandFault
from pulsestand._basics import aborts
from pulsestand._cli.terminal import signals
from pulsestand._live.bench import Bench
from pulsestand._stand.link import wire
from pulsestand._stand.stand import station_of
from pulsestand._storage.indexed_mcap import IndexedWriter
from rig import Truth

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX terminals")


def energised(truth):
    return bool(truth.blocks) and truth.blocks[-1].rv_current > 0


def at_rest(truth):
    return not energised(truth) and truth.blocks[-1].pressure.max() < 1e6


def go_on_for(served, seconds):
    until = served.stand.time + seconds
    wait_until(lambda: served.stand.time > until)


@posix
@pytest.mark.parametrize("terminated", [True, False])
def test_a_blocked_terminal_does_not_keep_the_drive_running(spawn, served, terminated):
    truth, (screen, terminal) = Truth(served.stand.plant), os.openpty()
    shown = b""

    def read():
        nonlocal shown
        while select.select([screen], [], [], 0)[0]:
            shown += os.read(screen, 1 << 16)
        return shown

    arguments = "sweep", "--port", served.address, "--freq", "30:90:1", "--repeats", 2, "--json"
    host = spawn(*arguments, stdin=terminal, stderr=terminal)
    wait_until(lambda: b"30 Hz: 30" in read())
    os.write(screen, b"\x13")  # Ctrl-S
    if terminated:
        time.sleep(0.5)
        assert energised(truth)
        host.terminate()
    wait_until(lambda: at_rest(truth))
    assert host.poll() is None
    if not terminated:
        os.write(screen, b"\x11")  # Ctrl-Q
    wait_until(lambda: read() and host.poll() is not None)
    facts = json.loads(host.stdout.read())
    assert (facts["passed"], Path(facts["report"]).exists()) == (False, True)
    assert all(point["reached"] for point in facts["points"])
    if terminated:  # by STOP, and not by the time-out
        assert (host.returncode, facts["fault"]) == (143, None)
    else:
        assert (host.returncode, facts["fault"]["code"]) == (3, "link-lost")
        assert "terminal took no output" in facts["fault"]["message"]


@posix
def test_a_signal_opens_rv_while_the_main_thread_cannot_run_its_handler(served):
    truth = Truth(served.stand.plant)
    with signals.deferred(), pulsestand.connect(served.address) as stand:
        stand.hold_frequency(40)
        stand.measure(2)
        signal.signal(signal.SIGTERM, lambda *_: None)  # as on Windows, where a wait is not interrupted
        os.kill(os.getpid(), signal.SIGTERM)
        wait_until(lambda: at_rest(truth))
        with pytest.raises(KeyboardInterrupt):
            stand.hold_frequency(50)
    assert at_rest(truth)


def test_a_stop_that_is_lost_is_sent_again(served, monkeypatch):
    truth = Truth(served.stand.plant)
    with pulsestand.connect(served.address) as stand:
        stand.hold_frequency(40)
        wait_until(lambda: energised(truth))
        monkeypatch.setattr(station_of(stand).session.link, "stop_now", lambda: None)
        aborts.abort_all(KeyboardInterrupt())
        wait_until(lambda: at_rest(truth))


def test_the_dashboards_stop_does_not_wait_for_its_thread(served, tmp_path):
    truth, release = Truth(served.stand.plant), threading.Event()
    with Bench(lambda: station_of(pulsestand.connect(served.address)), tmp_path) as bench:
        bench.watched_until = float("inf")
        bench.start(lambda: (bench.controls.hold_frequency(40), release.wait()))
        wait_until(lambda: energised(truth))
        try:
            bench.halt("Stopped.")
            wait_until(lambda: at_rest(truth))
        finally:
            release.set()
        wait_until(lambda: bench.stand.target is None)
        bench.start(lambda: bench.controls.hold_frequency(30))
        wait_until(lambda: energised(truth))
    assert bench.fault is None


def test_a_slow_operator_keeps_the_link(served, tmp_path, monkeypatch):
    monkeypatch.setattr(aborts, "BLOCKED_AFTER", 0.05)

    class Slow(Operator):
        def show(self, progress):
            if progress.point and progress.number == 1:
                go_on_for(served, 1.0)

    with pulsestand.connect(served.address) as stand:
        run = pulsestand.sweep(stand, frequencies=[30, 40], repeats=2, out=tmp_path, operator=Slow())
    assert (run.passed, run.lost_samples) == (True, 0)


def test_a_recorder_that_dies_ends_the_run(tmp_path, monkeypatch):
    end_chunk, chunks = IndexedWriter.end_chunk, []

    def run_out_of_memory(writer):
        chunks.append(end_chunk(writer))
        if len(chunks) == 9:
            raise MemoryError

    monkeypatch.setattr(IndexedWriter, "end_chunk", run_out_of_memory)
    with pulsestand.connect("sim", rate=1000) as stand:
        truth = Truth(station_of(stand).plant)
        with pytest.raises(StandFault, match="MemoryError") as raised:
            pulsestand.record(stand, frequency=40, seconds=300, out=tmp_path)
        assert truth.is_at_rest()
        assert stand.time < 100
        stand.hold_frequency(40)  # the stand itself is sound
    run = raised.value.run
    assert (raised.value.code, run.passed, run.report.exists()) == ("recording-failed", False, True)


def test_a_keepalive_that_dies_opens_rv_and_ends_the_run(served, tmp_path, monkeypatch):
    truth, feed = Truth(served.stand.plant), wire.FrameDecoder.feed

    def fail_in_that_thread(decoder, data):
        if threading.current_thread().name == "keepalive":
            raise MemoryError
        return feed(decoder, data)

    class Slow(Operator):
        def show(self, progress):
            if progress.point:
                monkeypatch.setattr(wire.FrameDecoder, "feed", fail_in_that_thread)
                wait_until(lambda: at_rest(truth))

    with pulsestand.connect(served.address) as stand, pytest.raises(StandFault, match="keepalive") as raised:
        pulsestand.sweep(stand, frequencies=[30, 40], repeats=2, out=tmp_path, operator=Slow())
    assert (raised.value.code, len(raised.value.run.points)) == ("host-error", 1)


def test_a_virtual_stand_that_dies_is_not_blamed_on_a_cable(tmp_path):
    with pulsestand.connect("sim") as stand, pytest.raises(StandFault, match="ZeroDivisionError") as raised:  # noqa: PT012
        plant = station_of(stand).plant
        plant.observers.append(lambda _: 1 / (plant.time < 1))
        pulsestand.sweep(stand, frequencies=[30], out=tmp_path)
    assert (raised.value.code, raised.value.run.report.exists()) == ("host-error", True)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_under_a_command_any_other_thread_that_dies_ends_the_run():
    with signals.deferred(), pulsestand.connect("sim") as stand:
        stand.hold_frequency(40)
        (thread := threading.Thread(target=lambda: 1 / 0, name="progress bar")).start()
        thread.join()
        with pytest.raises(StandFault, match="progress bar"):
            stand.measure(2)
        stand.clear_fault()
        stand.hold_frequency(40)


@pytest.mark.parametrize("error", [ZeroDivisionError("<b>mine</b>"), SystemExit(1)], ids=type)
def test_an_error_in_the_operator_leaves_the_table_and_the_report(tmp_path, error):
    class Faulty(Operator):
        def show(self, progress):
            if progress.number == 2:
                raise error

        def receive(self, run):
            self.run = run

    with pulsestand.connect("sim") as stand:
        truth, operator = Truth(station_of(stand).plant), Faulty()
        with pytest.raises(type(error)) as raised:
            pulsestand.sweep(stand, frequencies=[30, 40], repeats=2, out=tmp_path, operator=operator)
        assert truth.is_at_rest()
    run, page = operator.run, (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (raised.value, len(run.points), run.complete, run.passed) == (error, 1, False, False)
    assert len((tmp_path / "points.csv").read_text(encoding="utf-8").splitlines()) == 2
    assert (type(error).__name__ in page, "<b>mine" in page) == (True, False)
