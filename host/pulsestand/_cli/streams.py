"""Standard output and error that may fail: the terminal blocks or closes, or the disk that they go to fills."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO

from .._basics import aborts
from .._basics.errors import disk_is_full
from . import output


class _Forgiving:
    """Notes a failure, and drops all that follows, so that the command still ends in good order."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, action: Callable[[], object]) -> None:
        try:
            with aborts.writing():
                action()
        except OSError as error:
            self.failure = self.failure or error
            # Python flushes once more as it exits, and a failure there would change the status.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextlib.contextmanager
def forgiving() -> Iterator[None]:
    """A result that the disk could not take turns success into bad input. Any other status stands."""
    results: Any = _Forgiving(sys.stdout)
    messages: Any = _Forgiving(sys.stderr)
    with contextlib.redirect_stdout(results), contextlib.redirect_stderr(messages):
        try:
            yield
        except SystemExit as ending:
            results.flush()
            if results.failure and disk_is_full(results.failure):
                output.tell(f"Cannot write the output: {results.failure.strerror}. Free some space.")
                raise SystemExit(ending.code or output.BAD_INPUT) from None
            raise
