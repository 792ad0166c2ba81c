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
from pulsesim.wording import joined, tr

from .. import InputError, Operator, Point, Progress, Run, Stand, StandFault, Tuned, tune
from .._basics.errors import Unattended
from .._basics.language import localized
from .._inputs.target import Target
from .._report.run import outcome_of
from .._stand.station import Station
from .scope import Scope

HELD_UP = tr("pulsestand live was held up, perhaps by a busy computer, so RV was opened.")

_log = logging.getLogger("pulsestand")


class Bench(Operator):
    """Other threads read its attributes, and call `start`, `hold`, `halt` and `confirm`."""

    rehearses = True

    def __init__(self, connect: Callable[[], Station], runs: Path) -> None:
        self._connect, self.runs = connect, runs
        self._jobs: queue.SimpleQueue[tuple[Callable[[], None], str]] = queue.SimpleQueue()
        self._closing = self._confirmed = False
        self._halt: KeyboardInterrupt | None = None  # until the bench's thread has dealt with it
        self._halt_lock = threading.Lock()
        self._coming: Target | None = None
        self._thread = threading.Thread(target=self._work, name="bench", daemon=True)
        self.watched_until = 0.0  # the server keeps pushing this on, while a page is in control
        self.running = ""  # the title of the run under way
        self.started = 0.0  # its start, on the stand's clock
        self.length: float | None = None  # of a recording that has one
        self.unattended = ""  # why RV was last opened, if nobody wished it
        self.tuned: Tuned | None = None
        self.prompt = ""
        self.fault: StandFault | None = None
        self.progress: Progress | None = None
        self.points: list[tuple[str, Point]] = []
        self.messages: deque[str] = deque(maxlen=200)
        self.finished_runs = 0
        self._received: Run | None = None
        self._attach()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        self._abort(KeyboardInterrupt())
        self._thread.join()
        self.stand.close()

    @property
    def drive(self) -> Drive:
        return self.stand.plant.drive if self.stand.plant else self.stand.drive

    @property
    def controls(self) -> Stand:
        """The stand as a user's program has it. The scope and the model's screw need the station."""
        return Stand(self.stand)

    @property
    def setting(self) -> Target | None:
        """The target that was set last, even if the thread has not come to it yet."""
        return self._coming or self.stand.target

    @property
    def ending(self) -> bool:
        """Whether a halt is being dealt with. A run writes its report meanwhile."""
        return self._halt is not None

    def start(self, job: Callable[[], None], title: str = "", length: float | None = None) -> None:
        """Hand a job to the thread. One with a title is a run, and keeps others out."""
        if self.running:
            raise InputError(tr("A run is under way: {title}. End it first.", title=self.running))
        if self._jobs.qsize() >= 10:
            raise InputError(tr("The stand is busy. Try again in a moment."))
        self.started, self.length, self.unattended = self.stand.time, length, ""
        self.running = title
        self._jobs.put((job, title))

    def hold(self, target: Target) -> None:
        def job() -> None:
            try:
                self.stand.hold(target)
            finally:
                if self._coming is target:
                    self._coming = None

        self.stand.check_target(target)
        before, self._coming = self._coming, target
        try:
            self.start(job)
        except InputError:
            self._coming = before
            raise

    def halt(self, reason: str, wished: bool = True) -> None:
        """Open RV, end any run in good order, and forget what is waiting. A report gives an unwished reason."""
        if (self.running or self.stand.target) and not self._halt:
            self.tell(reason)
            self.unattended = "" if wished else reason
        with contextlib.suppress(queue.Empty):
            while True:
                self._jobs.get_nowait()
        self._coming = None
        self._abort(KeyboardInterrupt() if wished else Unattended(reason))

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
        if run.fault:
            self._meet(run.fault)
        self.tell(
            tr(
                "{title}: {outcome} Its files are in {folder}.",
                title=self.running,
                outcome=outcome_of(run),
                folder=str(run.recording.parent),
            )
        )

    def tune(self) -> None:
        self.tuned = None
        try:
            self.tuned = tune(self.controls, runs=self.runs, operator=self)
        except KeyboardInterrupt:
            self.tell(tr("Tuning was stopped, and nothing was written."))
            return
        self.finished_runs += 1
        self.tell(
            tr(
                "The stand now runs as tuned. To keep that, flash {file}, or give it as --stand.",
                file=str(self.tuned.file),
            )
            if self.tuned.file
            else tr("The valve could not be learnt, so nothing was written.")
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
        self.tell(tr("The fault is cleared. RV is open."))

    def tell(self, message: object) -> None:
        self.messages.append(joined([time.strftime("%H:%M:%S"), message], "  "))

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
        if active and not self._halt and time.monotonic() > self.watched_until:
            self.halt(HELD_UP, wished=False)
        if halt := self._halt:
            raise halt.with_traceback(None)

    def _abort(self, halt: KeyboardInterrupt) -> None:
        """RV opens now, whatever the bench's thread is doing. Of several causes, the first one stands."""
        with self._halt_lock:
            self._halt = self._halt or halt
            self.stand.session.abort(self._halt)

    def _meet(self, fault: StandFault) -> None:
        if str(fault) != str(self.fault):
            self.tell(tr("Fault {code}: {message}", code=fault.code, message=fault))
        self.fault, self.stand.target = fault, None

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
                self._meet(fault)
            except InputError as error:
                self.tell(error)
            except KeyboardInterrupt:  # a halt, or a signal that ends the command
                self._abort(KeyboardInterrupt())
                time.sleep(0.01)
            except Exception as error:  # noqa: BLE001  (without this thread, the link would keep RV as it is)
                _log.exception(
                    localized(tr("The dashboard met an error, and opened RV: {error}", error=repr(error)))
                )
                self.halt(tr("An error in pulsestand opened RV: {error}", error=repr(error)), wished=False)
                time.sleep(0.1)

    def _step(self) -> None:
        try:
            self.attend()
            job, title = self._jobs.get_nowait()
        except KeyboardInterrupt:
            with self._halt_lock:
                assert self._halt
                self.stand.session.rearm(self._halt)
                self._halt, self.running = None, ""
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
