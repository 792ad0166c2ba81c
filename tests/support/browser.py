"""A dashboard in this process, and headless Chromium to open it with."""

import contextlib
import shutil
import socket
import threading
import time

from playwright.sync_api import sync_playwright

from pulsestand._live.bench import Bench
from pulsestand._live.server import Dashboard
from pulsestand._stand.stand import station_of

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
NO_CHROMIUM = "there is no chromium on the PATH"


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])


@contextlib.contextmanager
def dashboard(connect, runs, **options):
    """Yields the page's address and the bench."""
    done = threading.Event()
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        Bench(lambda: station_of(connect()), runs) as bench,
    ):
        served = bench.served = Dashboard(bench, listener, **options)
        thread = threading.Thread(target=served.serve, args=(done.is_set,))
        thread.start()
        try:
            yield served.address, bench
        finally:
            done.set()
            thread.join()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
