"""Spreads the model's runs over the cores, with loky's process pool.

Up to half of a run is Python, so threads would wait for each other. The caller works on its jobs too, and the pool
has a process for each further core. loky's processes never import the user's script.

A job is a call that depends on its arguments alone. So it does not matter where it runs, or whether it runs twice:
whatever fails in the pool is done again by the caller, who then gets the true error.
"""

import contextlib
import gc
import importlib
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from pulsesim.wording import tr

from .errors import InputError

Result = TypeVar("Result")

VARIABLE = "PULSESTAND_CORES"

_USUAL_MOST, _MOST = 8, 64  # cores; each process takes about 0.2 GB
_IDLE_TIMEOUT = 60  # s, after which a process ends
_POLL_INTERVAL = 0.1  # s; on Windows, Ctrl+C does not end a wait
_ONE_CORE = {VARIABLE: "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def count() -> int:
    """The cores to work on."""
    wish = os.environ.get(VARIABLE, "").strip()
    if wish and not (wish.isdecimal() and len(wish) < 3 and 1 <= int(wish) <= _MOST):
        raise InputError(
            tr(
                "{variable} must be a whole number from 1 to {most}. Correct it, or remove it.",
                variable=VARIABLE,
                most=_MOST,
            )
        )
    if not Path(sys.executable or "").name.lower().startswith("python"):  # inside another program
        return 1
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(wish) if wish else min(allowed, _USUAL_MOST)


class Job(Generic[Result]):
    """A call that runs at most once for its caller. It does not begin until it is started or asked for."""

    def __init__(self, function: Callable[..., Result], *arguments: object) -> None:
        self._call = partial(function, *arguments)
        self._future: Future[Result] | None = None
        self._results: list[Result] = []  # empty until it is done

    def start(self) -> None:
        """Offer it to the pool, if there is one."""
        if not (self._future or self._results) and count() > 1:
            with contextlib.suppress(OSError, RuntimeError, AssertionError):  # no process can be started
                pool = _pool()
                self._future = _waiting(count() - 1).submit(lambda: pool.submit(self._call).result())

    def withdraw(self) -> bool:
        """Take it back from the pool. False if it has begun there, or is done."""
        if self._future and self._future.cancel():
            self._future = None
        return not (self._future or self._results)

    def result(self, meanwhile: Iterable["Job[Any]"] = ()) -> Result:
        """While the pool has it, the caller takes on those of the other jobs that have not begun."""
        others = (job for job in meanwhile if job.withdraw())
        while not self.withdraw() and self._future and not self._future.done():
            with contextlib.suppress(Exception):  # another's error waits until that one is asked for
                other = next(others, None)
                other.result() if other else self._future.exception(_POLL_INTERVAL)
        if not self._results:
            future = self._future
            self._results.append(future.result() if future and not future.exception() else self._call())
        return self._results[0]


def results(jobs: Sequence[Job[Result]], prefetch: Sequence[Job[Any]] = ()) -> Generator[Result, None, None]:
    """In their order, each as soon as it is known. Close it to drop the rest.

    The jobs in `prefetch` will probably be asked for next. Only a core that would be idle begins one.
    """
    every = [*jobs, *prefetch]
    try:
        for job in every[1:]:  # the first is the caller's own
            job.start()
        for place, job in enumerate(jobs):
            yield job.result(every[place + 1 :])
    except KeyboardInterrupt:
        if count() > 1:
            _pool().shutdown(kill_workers=True)
        raise
    finally:
        for job in every:
            job.withdraw()


def imap(function: Callable[..., Result], *columns: Iterable[object]) -> Generator[Result, None, None]:
    """Like `map`, on all cores."""
    return results([Job(function, *arguments) for arguments in zip(*columns, strict=True)])


def pmap(function: Callable[..., Result], *columns: Iterable[object]) -> list[Result]:
    """`imap`, as a list."""
    return list(imap(function, *columns))


def prepare(module: str) -> None:
    """Let the pool load that module now, while the caller still loads its own code or reads its files."""
    for _ in range(count() - 1):
        Job(_load, module).start()


def _pool() -> Any:
    import loky

    loky.set_loky_pickler("pickle")  # its own takes a fifth of a short job's time
    return loky.get_reusable_executor(count() - 1, timeout=_IDLE_TIMEOUT, initializer=_begin, env=_ONE_CORE)


@cache
def _waiting(processes: int) -> ThreadPoolExecutor:
    """Jobs wait here for a free process. loky would queue several ahead, and those could not be taken back."""
    return ThreadPoolExecutor(processes, "pulsestand pool")


def _begin() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the caller's to answer
    logging.disable()  # and so are the notices
    os.chdir(Path(sys.executable).parent)  # on Windows, nobody could delete the folder that a process is in
    threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()


def _end_with(caller: int) -> None:
    """After a caller is killed, its processes would hold its output open until their timeout."""
    while os.getppid() == caller:
        time.sleep(1)
    os._exit(1)


def _load(module: str) -> None:
    importlib.import_module(module)
    gc.freeze()  # loky collects garbage each second, and would search all of numba's objects
