"""What opens RV when the thread that works the stand cannot: an abort from another, or a blocked output.

A terminal may stop taking output at any time (Ctrl-S, a selection in a Windows console, a stalled SSH link).
The thread that prints then hangs, and the operator sees nothing of a drive that goes on pulsing.
"""

import contextlib
import time
import weakref
from collections.abc import Iterator
from typing import Protocol

BLOCKED_AFTER = 3.0  # s in one write


class Abortable(Protocol):
    """A connection to a stand."""

    def abort(self, reason: BaseException) -> None: ...


_connections: list[weakref.ref[Abortable]] = []
_writes: dict[object, float] = {}  # when each unfinished one began


def register(connection: Abortable) -> None:
    """Have `abort_all` reach it, for as long as it exists."""
    _connections.append(weakref.ref(connection, _connections.remove))


def abort_all(reason: BaseException) -> None:
    """Open RV on every stand of this process. Whoever works one then meets `reason`."""
    for reference in _connections.copy():
        if connection := reference():
            connection.abort(reason)


@contextlib.contextmanager
def writing() -> Iterator[None]:
    """Around whatever may wait for the terminal."""
    _writes[key := object()] = time.monotonic()
    try:
        yield
    finally:
        del _writes[key]


def output_blocked() -> bool:
    """Whether some write has waited for seconds."""
    return any(time.monotonic() - began > BLOCKED_AFTER for began in _writes.copy().values())
