"""Runs a reader of `subprocess_worker.py` in a process of its own.

Their libraries are compiled, and a damaged file can crash or hang them. That must not end the user's program.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from pulsesim.wording import tr

from ...._basics.notices import Notice
from .. import limits
from .library_warnings import passed_on
from .subprocess_worker import CANNOT_WRITE, TRAILER

_TIMEOUT = 60  # s
_SLOWEST = 1e5  # bytes a second


class Unpacked(NamedTuple):
    """What an unpacker returned, what its library warned of, and the file into which it pickled the rest."""

    result: Any
    notes: list[Notice]
    store: IO[bytes]

    def stored(self, start: int, end: int) -> Iterator[Any]:
        """Each object between those places of the store."""
        while start < end:
            self.store.seek(start)
            found, start = pickle.load(self.store), self.store.tell()
            yield found


@contextlib.contextmanager
def unpacked(unpacker: str, path: Path, memory: int | None = None) -> Iterator[Unpacked]:
    """Runs the unpacker, with at most `memory` bytes where the system can hold it to that."""
    # The system itself removes this file, however the two processes end. It would not remove a folder.
    with tempfile.TemporaryFile(prefix="pulsestand-") as store:
        script = Path(__file__).with_name("subprocess_worker.py")
        job = (sys.path, unpacker, memory, str(path), limits.MOST_ROWS, limits.MOST_VALUES)
        try:
            done = subprocess.run(
                [sys.executable, "-P", str(script)],
                input=pickle.dumps(job),
                stdout=store,
                stderr=subprocess.PIPE,
                timeout=_TIMEOUT + path.stat().st_size / _SLOWEST,
            )
        except subprocess.TimeoutExpired:
            raise ValueError(tr("its reader does not come to an end")) from None
        if done.returncode == CANNOT_WRITE:
            number = int(done.stderr.split()[-1])
            raise OSError(number, os.strerror(number))
        if done.returncode:
            raise ValueError(tr("its reader crashes on it, or runs out of memory"))
        store.seek(-TRAILER, os.SEEK_END)
        store.seek(int.from_bytes(store.read()))
        outcome, result, said = pickle.load(store)
        if outcome == "large":
            limits.check_size(path, *result)
        if outcome != "read":
            raise ValueError(result)
        yield Unpacked(result, passed_on(said), store)
