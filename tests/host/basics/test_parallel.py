import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from pulsestand import InputError
from pulsestand._basics import parallel

HERE = os.getpid()


def where(number):
    time.sleep(0.002)
    return number, os.getpid()


def only_at_home(home, how):
    time.sleep(0.01)
    if os.getpid() != home:
        os._exit(1) if how == "crash" else 1 / 0
    return how


@pytest.fixture
def two(monkeypatch):
    """With a worker that has done a job."""
    monkeypatch.setenv(parallel.VARIABLE, "2")
    deadline = time.monotonic() + 60
    while {pid for _, pid in parallel.pmap(where, range(6))} == {HERE}:
        assert time.monotonic() < deadline


def test_results_keep_their_order_and_an_error_comes_in_its_turn(two):
    assert [number for number, _ in parallel.pmap(where, range(20))] == list(range(20))
    lock = threading.Lock()  # it cannot be sent
    assert parallel.pmap(lambda number: lock and where(number)[1], range(5)) == [HERE] * 5
    results = parallel.imap(int, ["1", "2", "x", "4"])
    assert [next(results), next(results)] == [1, 2]
    with pytest.raises(ValueError, match="'x'"):
        next(results)


@pytest.mark.parametrize("how", ["error", "crash"])
def test_what_fails_in_a_worker_is_done_by_the_caller(two, how):
    assert parallel.pmap(only_at_home, [HERE] * 6, [how] * 6) == [how] * 6


def test_one_core_runs_nothing_that_is_only_prefetched(monkeypatch):
    monkeypatch.setenv(parallel.VARIABLE, "1")
    done = []
    jobs = [parallel.Job(done.append, number) for number in range(3)]
    list(parallel.results([jobs[1], jobs[1]], prefetch=jobs))
    assert done == [1]


@pytest.mark.parametrize("wish", ["0", "two", "1.5", "-1", "65"])
def test_a_wrong_number_of_cores_is_refused(monkeypatch, wish):
    monkeypatch.setenv(parallel.VARIABLE, wish)
    with pytest.raises(InputError, match="from 1 to 64"):
        parallel.pmap(int, ["1", "2"])


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_a_script_needs_no_main_guard_and_ctrl_c_ends_its_worker(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, time\nfrom pulsestand._basics import parallel\nworker = os.getpid()\n"
        "while worker == os.getpid():\n"
        "    _, worker = parallel.results([parallel.Job(time.sleep, 0.02), parallel.Job(os.getpid)])\n"
        "try:\n    print(worker, flush=True)\n    parallel.pmap(time.sleep, [100, 100])\n"
        "except KeyboardInterrupt:\n    pass\n"
    )
    settings = os.environ | {parallel.VARIABLE: "2"}
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py"], env=settings, stdout=subprocess.PIPE
    ) as script:
        worker = int(script.stdout.readline())
        time.sleep(0.3)
        script.send_signal(signal.SIGINT)
        assert (script.wait(30), script.stdout.read()) == (0, b"")
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_a_killed_script_leaves_no_process_that_holds_its_output(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, time\nfrom pulsestand._basics import parallel\n"
        "while os.getpid() in parallel.results([parallel.Job(time.sleep, 0.02), parallel.Job(os.getpid)]):\n"
        "    pass\n"
        "os.kill(os.getpid(), 9)\n"
    )
    settings = os.environ | {parallel.VARIABLE: "2"}
    ended = subprocess.run(
        [sys.executable, tmp_path / "script.py"], env=settings, capture_output=True, timeout=30
    )
    assert ended.returncode == -9
