"""Serves a virtual stand on a port, at the client's pace or in real time."""

import math
import threading
import time
from collections.abc import Callable
from typing import Self

from . import lock_step
from .stand import VirtualStand
from .transports import Transport

_TIMEOUT = 0.2  # s without a step, after which real time takes over
_POLL_INTERVAL = 0.02  # s
_LONGEST_BACKLOG = 1 << 16  # for a client that does not read, as much as a real port would hold


class Server:
    """With `private`, time passes only in steps. As a context manager it serves from a thread."""

    def __init__(self, stand: VirtualStand, transport: Transport, private: bool = False) -> None:
        self.stand = stand
        self.address = transport.address
        self._transport = transport
        self._private = private
        self._stopping = False
        self._input = b""
        self._backlog = b""
        self.on_failure: Callable[[Exception], None] | None = None  # called before the port closes
        self._thread = threading.Thread(
            target=self.serve, args=(lambda: self._stopping,), name="virtual stand", daemon=True
        )

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._thread.join()

    def serve(self, until: Callable[[], bool]) -> None:
        """Afterwards the stand and the port are closed."""
        due = math.inf if self._private else time.monotonic()  # when the next block runs unasked
        try:
            while not until():
                timeout = min(max(due - time.monotonic(), 0.0), _POLL_INTERVAL)
                self._input += self._transport.wait(timeout, bool(self._backlog))
                if self._take_steps() and not self._private:
                    due = time.monotonic() + _TIMEOUT
                elif time.monotonic() >= due:
                    before = self.stand.time
                    sent = self.stand.advance()
                    if len(self._backlog) < _LONGEST_BACKLOG:
                        self._backlog += sent
                    # After a stall, such as the model's compilation, do not race to catch up.
                    due = max(due + self.stand.time - before, time.monotonic() - _POLL_INTERVAL)
                if self._backlog:
                    self._backlog = self._backlog[self._transport.write(self._backlog) :]
        except Exception as error:
            if not self.on_failure:
                raise
            self.on_failure(error)
        finally:
            self._transport.close()
            self.stand.close()

    def _take_steps(self) -> bool:
        stepped = False
        while step := lock_step.STEP.search(self._input):
            self.stand.receive(self._input[: step.start()])
            self._input = self._input[step.end() :]
            sent = [self.stand.advance() for _ in range(int(step[1]))]
            self._backlog = self._backlog[-16 * _LONGEST_BACKLOG :] + b"".join(sent) + lock_step.END_OF_TURN
            stepped = True
        # What may be the start of a step waits for the rest.
        partial = self._input.rfind(b"~", 1 - lock_step.STEP_SIZE)
        whole = partial if partial >= 0 else len(self._input)
        self.stand.receive(self._input[:whole])
        self._input = self._input[whole:]
        return stepped
