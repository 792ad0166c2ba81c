"""Ctrl-C, SIGTERM and a closed terminal: RV opens at once, and the command then stops in good order."""

import contextlib
import signal
import socket
import threading
from collections.abc import Callable, Collection, Iterator

import typer

from ..._basics import aborts
from ..._basics.errors import host_error
from . import streams

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_POLL_INTERVAL = 0.2  # s, for a blocked output after a signal


class Interruption:
    """The signal that has asked the command to end, or 0 while none has."""

    def __init__(self) -> None:
        self.signal = 0
        self.at_once = False  # while it waits for the operator

    @property
    def status(self) -> int:
        """As a shell reports a signal."""
        return 128 + (self.signal or signal.SIGINT)

    def exit_if_hung_up(self) -> None:
        """A closed terminal is never a proper end, as Ctrl-C can be."""
        if self.signal == getattr(signal, "SIGHUP", None):
            raise typer.Exit(self.status)

    def check(self) -> None:
        if self.signal:
            raise KeyboardInterrupt


@contextlib.contextmanager
def deferred() -> Iterator[Interruption]:
    """Within it, a signal opens RV at once, but raises KeyboardInterrupt only where the command checks for it."""
    interruption = Interruption()

    def note(number: int, _: object) -> None:
        interruption.signal = number
        wake(number)
        if interruption.at_once:
            interruption.at_once = False  # a second signal must not break into the tidying up
            raise KeyboardInterrupt

    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    # nohup asks for SIGHUP to be ignored.
    wanted = [
        number for number in numbers if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN
    ]
    with _aborting_on(wanted, interruption) as wake, _aborting_on_dead_threads():
        previous = {number: signal.signal(number, note) for number in wanted}
        try:
            yield interruption
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)


@contextlib.contextmanager
def _aborting_on(numbers: Collection[int], interruption: Interruption) -> Iterator[Callable[[int], None]]:
    """Python's handlers wait for the main thread, which may hang. The wake-up socket gets each signal at once.

    Gives a function that wakes it too: asyncio takes that socket's place on Windows.
    """
    reader, writer = socket.socketpair()
    writer.setblocking(False)

    def watch() -> None:
        while True:
            try:
                received = reader.recv(1)
            except TimeoutError:
                streams.drop_blocked_output(interruption.signal)
                continue
            if not received:
                return
            if received[0] in numbers:
                interruption.signal = received[0]
                aborts.abort_all(KeyboardInterrupt())
                reader.settimeout(_POLL_INTERVAL)

    def wake(number: int) -> None:
        with contextlib.suppress(OSError):
            writer.send(bytes([number]))

    watcher = threading.Thread(target=watch, name="signals", daemon=True)
    watcher.start()
    previous = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
    try:
        yield wake
    finally:
        signal.set_wakeup_fd(previous)
        writer.close()
        watcher.join()
        reader.close()


@contextlib.contextmanager
def _aborting_on_dead_threads() -> Iterator[None]:
    """For the threads of libraries, such as the progress bar's. Our own report their failures themselves."""
    previous = threading.excepthook

    def abort(failure: threading.ExceptHookArgs) -> None:
        aborts.abort_all(host_error(failure.thread.name if failure.thread else "unnamed", failure.exc_value))
        previous(failure)

    threading.excepthook = abort
    try:
        yield
    finally:
        threading.excepthook = previous


@contextlib.contextmanager
def ending_at_once() -> Iterator[None]:
    """For work that can be dropped at any moment, but must tidy up."""
    with deferred() as interruption:
        interruption.at_once = True
        try:
            yield
        except KeyboardInterrupt:
            raise typer.Exit(interruption.status) from None
