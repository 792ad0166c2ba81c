"""The one thread that works the stand for the dashboard. To a run, it is the operator."""

import contextlib
import logging
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Self

from pulsesim.drive import Drive

from .. import InputError, Operator, Point, Progress, Run, Stand, StandFault, tune
from .._report.run import details_of
from .._report.tuned import tuned_remarks, tuned_rows
from .._stand.station import Station
from .scope import Scope

_log = logging.getLogger("pulsestand")


class Bench(Operator):
    """Other threads read its attributes, and call `start`, `halt` and `confirm`."""

    rehearses = True

    def __init__(self, connect: Callable[[], Station], runs: Path) -> None:
        self._connect, self.runs = connect, runs
        self._jobs: queue.SimpleQueue[tuple[Callable[[], None], str]] = queue.SimpleQueue()
        self._halting = self._closing = self._confirmed = False
        self._halt = KeyboardInterrupt()
        self._thread = threading.Thread(target=self._work, name="bench", daemon=True)
        self.watched_until = 0.0  # the controlling page keeps pushing this on
        self.running = ""  # the title of the run under way
        self.prompt = ""
        self.fault: StandFault | None = None
        self.progress: Progress | None = None
        self.points: list[tuple[str, Point]] = []
        self.messages: deque[str] = deque(maxlen=30)
        self.finished_runs = 0
        self._received: Run | None = None
        self._attach()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        self._abort()
        self._thread.join()
        self.stand.close()

    @property
    def drive(self) -> Drive:
        return self.stand.plant.drive if self.stand.plant else self.stand.drive

    @property
    def controls(self) -> Stand:
        """The stand as a user's program has it. The scope and the model's screw need the station."""
        return Stand(self.stand)

    def start(self, job: Callable[[], None], title: str = "") -> None:
        """Hand a job to the thread. One with a title is a run, and keeps others out."""
        if self.running:
            raise InputError(f"{self.running} is under way. End it first.")
        if self._jobs.qsize() >= 10:
            raise InputError("The stand is busy. Try again in a moment.")
        self.running = title
        self._jobs.put((job, title))

    def halt(self, reason: str) -> None:
        """Open RV, end any run in good order, and forget what is waiting."""
        if self.running or self.stand.target:
            self.tell(reason)
        with contextlib.suppress(queue.Empty):
            while True:
                self._jobs.get_nowait()
        self._abort()

    def confirm(self, prompt: object) -> None:
        # By its text, so that a double click cannot also confirm the next step.
        self._confirmed = self._confirmed or prompt == self.prompt

    def run(self, work: Callable[[], Run]) -> None:
        self.points = []
        try:
            run = work()
        except (StandFault, KeyboardInterrupt):
            if self._received is None:
                raise
            run = self._received
        finally:
            self.progress = self._received = None
            self.finished_runs += 1
            self.stand.restore_model()  # a plan may have ended between two manual steps
        self.fault = run.fault
        verdict = "" if all(check["passed"] for check in run.checks) else " A check FAILED."
        self.tell(
            f"{len(run.points)} of {details_of(run).planned} points are in {run.recording.parent}.{verdict}"
        )

    def tune(self) -> None:
        try:
            result = tune(self.controls, runs=self.runs, operator=self)
        except KeyboardInterrupt:
            self.tell("Tuning was stopped, and nothing was written.")
            return
        for line in (*(": ".join(row) for row in tuned_rows(result)), *tuned_remarks(result)):
            self.tell(line)
        self.tell(
            f"The stand now runs as tuned. To keep that, flash {result.file}, or give it as --stand. "
            f"Its plot is {result.plot}."
            if result.file
            else "The valve could not be learnt, so nothing was written."
        )

    def receive(self, run: Run) -> None:
        self._received = run

    def clear(self) -> None:
        if self.stand.session.lost:
            with contextlib.suppress(StandFault):
                self.stand.close()
            self._attach()
        self.stand.clear_fault()
        self.fault = None
        self.tell("The fault is cleared. RV is open.")

    def tell(self, message: str) -> None:
        self.messages.append(f"{time.strftime('%H:%M:%S')}  {message}")

    def ask(self, instruction: str) -> None:
        self._confirmed, self.prompt = False, instruction
        try:
            while not self._confirmed:
                self.attend()
                self._listen()
        finally:
            self.prompt = ""

    def show(self, progress: Progress) -> None:
        self.progress = progress
        if progress.point:
            self.points = [*self.points, (progress.series, progress.point)]

    def attend(self) -> None:
        # Checked here, not in the server, so that RV also opens if the server hangs.
        active = self.running or self.stand.target
        if active and not self._halting and time.monotonic() > self.watched_until:
            self.halt("The controlling page stopped answering, so RV was opened.")
        if self._halting:
            raise KeyboardInterrupt

    def _abort(self) -> None:
        """RV opens now, whatever the bench's thread is doing."""
        self.stand.session.abort(self._halt)
        self._halting = True

    def _attach(self) -> None:
        stand, scope = self._connect(), Scope()
        with stand.turn() as session:
            session.listeners.append(scope.add)
        stand.keep_real_time()
        self.stand, self.scope = stand, scope
        self.fault = None

    def _work(self) -> None:
        while not self._closing:
            try:
                self._step()
            except StandFault as fault:
                self.fault, self.stand.target = fault, None
            except InputError as error:
                self.tell(str(error))
            except KeyboardInterrupt:  # a halt, or a signal that ends the command
                self._halting = True
                time.sleep(0.01)
            except Exception as error:  # noqa: BLE001  (without this thread, the link would keep RV as it is)
                _log.exception("The dashboard met an error, and opened RV: %r", error)
                self.halt(f"An error in pulsestand opened RV: {error!r}")
                time.sleep(0.1)

    def _step(self) -> None:
        try:
            self.attend()
            job, title = self._jobs.get_nowait()
        except KeyboardInterrupt:
            self._halting, self.running = False, ""
            self.stand.session.rearm(self._halt)
            if not self.stand.session.lost:
                self.controls.stop()
        except queue.Empty:
            self._listen()
        else:
            self.running = self.running or title
            try:
                job()
            finally:
                if self._jobs.empty():
                    self.running = ""

    def _listen(self) -> None:
        if self.stand.session.lost:
            time.sleep(0.02)
            return
        self.stand.wait()
