"""Exponential backoff: when to try again what has failed. Times are in blocks.

A limit that was learnt from trouble must not outlive a trouble that has passed. One that lasts must not be
provoked all the time. So each retry that fails doubles the wait for the next.
"""

from .compat import const

_LONGEST_WAIT = const(12_000)


class Backoff:
    """Waits longer after each failure, until `restart`."""

    def __init__(self, wait: int) -> None:
        self.restart(wait)

    def restart(self, wait: int) -> None:
        self.wait = wait
        self._calm = 0

    def failed(self) -> None:
        if self._calm > self.wait:
            self.wait = min(2 * self.wait, _LONGEST_WAIT)
        self._calm = 0

    def due(self, blocks: int) -> bool:
        """Call it with each stretch that has passed without trouble."""
        if self._calm <= _LONGEST_WAIT:
            self._calm += blocks
        return self._calm > self.wait
