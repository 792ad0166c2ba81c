"""Spreads the model's runs over the cores.

Up to half of a run is Python, so threads would wait for each other. The caller works on its jobs itself, and a
worker process on each further core joins in once it has started. A worker never imports the user's script.

A job is a call that depends on its arguments alone. So it does not matter where it runs, or whether it runs twice:
whatever fails in a worker is done again by the caller, who then gets the true error.
"""

import atexit
import contextlib
import importlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Any, Generic, Self, TypeVar

from .errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

VARIABLE = "PULSESTAND_CORES"

_USUAL_MOST, _MOST = 8, 64  # cores; each worker takes about 0.2 GB
_IDLE = 60.0  # s, after which a worker ends
_POLL_INTERVAL = 0.1  # s; on Windows, Ctrl+C does not end a wait
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def count() -> int:
    """The cores to work on."""
    wish = os.environ.get(VARIABLE, "").strip()
    if wish and not (wish.isdecimal() and len(wish) < 3 and 1 <= int(wish) <= _MOST):
        raise InputError(f"{VARIABLE} must be a whole number from 1 to {_MOST}. Correct it, or remove it.")
    if not Path(sys.executable or "").name.lower().startswith("python"):  # inside another program
        return 1
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(wish) if wish else min(allowed, _USUAL_MOST)


class Job(Generic[Result]):
    def __init__(self, call: partial[Result], batch: "Batch") -> None:
        self.call, self.batch = call, batch
        self.results: list[Result] = []  # empty until it is done
        self.worker: _Worker | None = None
        self.only_here = False


class Batch:
    """Jobs of one caller. Leaving it drops those that have not begun, and an error also ends those that have."""

    def __init__(self) -> None:
        self._workers = count() - 1

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with _crew.changed:
            for queue in (_crew.wanted, _crew.foreseen):
                self._drop(queue)
            for worker in _crew.workers:
                if kind and kind is not GeneratorExit and worker.job and worker.job.batch is self:
                    worker.kill()

    def job(self, function: Callable[..., Result], *arguments: object) -> Job[Result]:
        """It is not begun until it is foreseen or its result is asked for. `function` is a module's, or a partial."""
        return Job(partial(function, *arguments), self)

    def prefetch(self, jobs: Sequence[Job[Any]]) -> None:
        """These will probably be asked for next, and replace earlier guesses. Only an idle core runs them."""
        with _crew.changed:
            self._drop(_crew.foreseen)
            self._offer(jobs, _crew.foreseen)

    def results(self, jobs: Sequence[Job[Result]]) -> Iterator[Result]:
        """In their order, each as soon as it is known."""
        with _crew.changed:
            # The first is the caller's own, which spares it the way to a worker and back.
            self._offer([job for job in jobs if not (job.results or job.worker)][1:], _crew.wanted)
        for job in jobs:
            while not job.results:
                self._work_towards(job)
            yield job.results[0]

    def _work_towards(self, job: Job[Any]) -> None:
        with _crew.changed:
            if job.results:
                return
            chosen: Job[Any] | None = job
            if worker := job.worker:
                others = (each for queue in (_crew.wanted, _crew.foreseen) for each in queue)
                # A worker's first job also loads the model, which takes longer than most jobs.
                chosen = next((each for each in others if each.batch is self), None if worker.warm else job)
            if not chosen:
                _crew.changed.wait(_POLL_INTERVAL)
                return
            _crew.withdraw(chosen)
            chosen.only_here = True
        try:
            chosen.results.append(chosen.call())
        except Exception:
            if chosen is job:  # another's error waits until that one is asked for
                raise

    def _offer(self, jobs: Sequence[Job[Any]], queue: dict[Job[Any], None]) -> None:
        if not self._workers:
            return
        for job in jobs:
            if not (job.results or job.worker or job.only_here):
                _crew.withdraw(job)
                queue[job] = None
        if queue:
            _crew.fill(self._workers, next(iter(queue)).call.func.__module__)
        _crew.changed.notify_all()

    def _drop(self, queue: dict[Job[Any], None]) -> None:
        for job in [job for job in queue if job.batch is self]:
            del queue[job]


def prepare(module: str) -> None:
    """Start the workers for that module's jobs now, while the caller still loads its code or reads its files."""
    with _crew.changed:
        _crew.fill(count() - 1, module)


def imap(function: Callable[[Item], Result], items: Iterable[Item]) -> Generator[Result, None, None]:
    """Like `map`. Close it to drop the rest."""
    with Batch() as batch:
        yield from batch.results([batch.job(function, item) for item in items])


def pmap(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    return list(imap(function, items))


class _Crew:
    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.wanted: dict[Job[Any], None] = {}
        self.foreseen: dict[Job[Any], None] = {}
        self.workers: list[_Worker] = []
        self.cannot_start = False

    def fill(self, workers: int, module: str) -> None:
        while len(self.workers) < workers and not self.cannot_start:
            self.workers.append(_Worker(self, module))

    def first(self) -> Job[Any] | None:
        return next(iter(self.wanted or self.foreseen), None)

    def withdraw(self, job: Job[Any]) -> None:
        self.wanted.pop(job, None)
        self.foreseen.pop(job, None)


class _Worker:
    """A process, and the thread that hands it its jobs."""

    def __init__(self, crew: _Crew, module: str) -> None:
        self._crew, self._killed = crew, False
        self._process: subprocess.Popen[bytes] | None = None
        self.job: Job[Any] | None = None
        self.warm = False
        threading.Thread(target=self._live, args=[module], name="pulsestand worker", daemon=True).start()

    def kill(self) -> None:
        self._killed = True
        if self._process:
            self._process.kill()

    def _live(self, module: str) -> None:
        crew, started = self._crew, False
        try:
            self._start(module)
            started = True
            while self._take():
                self._run()
        except (OSError, EOFError, pickle.UnpicklingError):
            crew.cannot_start |= not (started or self._killed)
        finally:
            if self._process:
                self._process.kill()
                with contextlib.suppress(OSError), self._process:  # closes its pipes, and waits
                    pass
            with crew.changed:
                if self.job:
                    self.job.worker = None
                crew.workers.remove(self)
                crew.changed.notify_all()

    def _start(self, module: str) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=Path(sys.executable).parent,  # on Windows, nobody could delete the folder that it is in
            env=os.environ | {VARIABLE: "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._ask(pickle.dumps(partial(_load, module)))

    def _take(self) -> bool:
        with self._crew.changed:
            self.job = self._crew.changed.wait_for(self._crew.first, _IDLE)
            if self.job:
                self._crew.withdraw(self.job)
                self.job.worker = self
        return bool(self.job)

    def _run(self) -> None:
        assert self.job
        if not self.warm:
            _await_compilation()
        try:
            results = self._ask(pickle.dumps(self.job.call))
        except (pickle.PicklingError, AttributeError, TypeError):  # the job cannot be sent
            results = []
        with self._crew.changed:
            self.job.results += results
            self.job.worker, self.job.only_here = None, True
            self.job, self.warm = None, True
            self._crew.changed.notify_all()

    def _ask(self, call: bytes) -> list[Any]:
        process = self._process
        if not (process and process.stdin and process.stdout):
            raise EOFError
        process.stdin.write(pickle.dumps(call))
        process.stdin.flush()
        return list(pickle.load(process.stdout))


def _await_compilation() -> None:
    """If the caller is compiling the model, its result will serve all."""
    lock = getattr(sys.modules.get("numba.core.compiler_lock"), "global_compiler_lock", None)
    with lock or contextlib.nullcontext():
        pass


def _load(module: str) -> None:
    importlib.import_module(module)


def serve() -> None:
    """A worker's life. It ends with its caller, whose end closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the caller's to answer
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while True:
        call = pickle.load(sys.stdin.buffer)
        try:
            answer = pickle.dumps([pickle.loads(call)()])
        except Exception:  # noqa: BLE001  (the caller does it again)
            answer = pickle.dumps([])
        answers.write(answer)
        answers.flush()


@atexit.register
def _end_workers() -> None:
    for worker in list(_crew.workers):
        worker.kill()


def _forget_workers() -> None:
    global _crew
    _crew = _Crew()


_crew = _Crew()
if hasattr(os, "register_at_fork"):  # a fork has none of its parent's threads
    os.register_at_fork(after_in_child=_forget_workers)
