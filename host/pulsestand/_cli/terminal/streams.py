"""Standard output and error that may fail: the terminal blocks or closes, or the disk that they go to fills."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any, TextIO

from pulsesim.wording import tr

from ..._basics import aborts
from ..._basics.errors import disk_is_full, system_reason
from . import output

_streams: list["_Forgiving"] = []


class _Forgiving:
    """Notes a failure, and drops all that follows, so that the command still ends in good order."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None
        self._writers: set[int] = set()  # the threads that are in a write

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def drop_if_waiting(self, number: int) -> None:
        if sys.platform != "win32":
            for thread in self._writers.copy():
                self._send_nowhere()
                signal.pthread_kill(thread, number)

    def _try(self, action: Callable[[], object]) -> None:
        self._writers.add(threading.get_ident())
        try:
            with aborts.writing():
                action()
        except OSError as error:
            self.failure = self.failure or error
            self._send_nowhere()  # Python flushes once more as it exits, and a failure there would change the status
        finally:
            self._writers.discard(threading.get_ident())

    def _send_nowhere(self) -> None:
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


def drop_blocked_output(number: int) -> None:
    """So that a command which was told to end can write its report. `number` is a signal that has a handler.

    That signal interrupts the writes, and Python then repeats them. Windows has no way to do so.
    """
    if aborts.output_blocked():
        for stream in _streams:
            stream.drop_if_waiting(number)


@contextlib.contextmanager
def forgiving() -> Iterator[None]:
    """A result that the disk could not take turns success into bad input. Any other status stands."""
    results: Any = _Forgiving(sys.stdout)
    messages: Any = _Forgiving(sys.stderr)
    _streams[:] = results, messages
    with contextlib.redirect_stdout(results), contextlib.redirect_stderr(messages):
        try:
            yield
        except SystemExit as ending:
            results.flush()
            if results.failure and disk_is_full(results.failure):
                output.tell(
                    tr(
                        "Cannot write the output: {reason}. Free some space.",
                        reason=system_reason(results.failure),
                    )
                )
                raise SystemExit(ending.code or output.BAD_INPUT) from None
            raise
