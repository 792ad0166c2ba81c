"""Keeps the link alive while the user's program is busy with something else."""

import contextlib
import threading
import time
from collections.abc import Iterator

from ..._basics.errors import StandFault, host_error
from .port import PortLost
from .session import Session

_TAKE_OVER_AFTER = 0.01  # s


class Keepalive:
    """The program works with the session inside `turn()`. Between turns, a thread reads the stream."""

    def __init__(self, session: Session, needed: bool) -> None:
        self._session = session
        self._lock = threading.RLock()
        self._wanted_at = time.monotonic()
        self._closed = threading.Event()
        self._needed = needed
        self._thread: threading.Thread | None = None
        self.start()

    def start(self) -> None:
        """Call it again once a lost session is back, since the thread has ended with that."""
        self.close()
        self._closed.clear()
        if self._needed:
            self._thread = threading.Thread(target=self._listen, name="keepalive", daemon=True)
            self._thread.start()

    @contextlib.contextmanager
    def turn(self) -> Iterator[Session]:
        self._wanted_at = float("inf")
        try:
            with self._lock:
                yield self._session
        finally:
            self._wanted_at = time.monotonic()

    def close(self) -> None:
        self._closed.set()
        if self._thread:
            self._thread.join()

    def _listen(self) -> None:
        try:
            while not self._closed.is_set() and not self._session.lost:
                if time.monotonic() - self._wanted_at < _TAKE_OVER_AFTER:
                    self._closed.wait(_TAKE_OVER_AFTER / 2)
                else:
                    with self._lock:
                        self._session.link.listen()
        except (PortLost, StandFault):
            pass  # the program's next turn meets the same trouble, and reports it
        except BaseException as error:  # noqa: BLE001  (the next turn raises it as a fault)
            self._session.fail(host_error("keepalive", error))
