"""The operator at a terminal: a line for each finished point and, on a real terminal, a bar for the present one."""

import contextlib
from collections.abc import Iterator

import rich.progress

from pulsesim.wording import figures, joined, tr, trc

from ... import Progress, Run
from ..._basics.language import localized
from . import answers, output
from .operator import AtTerminal
from .signals import Interruption, ending_at_once


class WithBar(AtTerminal):
    def __init__(self, bar: rich.progress.Progress, interruption: Interruption, yes: bool) -> None:
        self._bar, self._interruption, self._yes = bar, interruption, yes
        self._task = bar.add_task(localized(trc("progress bar", "Running")), total=None)
        self.run: Run | None = None

    def receive(self, run: Run) -> None:
        self.run = run

    def approve(self, question: str) -> None:
        self.attend()
        if not self._yes:
            self._bar.stop()
            with ending_at_once():
                answers.confirm(question)
            self._bar.start()

    def ask(self, instruction: str) -> None:
        keys = tr("Press Enter when that is done, or type q to end the run.")
        go_on = None
        while go_on is None:
            answer = self._prompt(joined([instruction, keys], "\n"))
            go_on = answer is not None and answers.goes_on(answer)
        if not go_on:
            raise KeyboardInterrupt

    def type_reading(self, question: str) -> str | None:
        answer = self._prompt(
            tr("{question} (Enter leaves it for later, q ends the run):", question=question)
        )
        if answer and answers.quits(answer):
            raise KeyboardInterrupt
        return answer

    def _prompt(self, question: str) -> str | None:
        self._bar.stop()
        self._interruption.at_once = True
        try:
            self.attend()
            answer = output.prompt(question)
        finally:
            self._interruption.at_once = False
        self._bar.start()
        return answer

    def show(self, progress: Progress) -> None:
        place = tr(
            "Point {number} of {total}, {target}",
            number=progress.number,
            total=progress.total,
            target=progress.target,
        )
        taken, repeats = progress.measurements, progress.repeats
        stage = (
            trc("progress bar", "settling")
            if taken is None
            else tr("measurement {number} of {total}", number=min(taken + 1, repeats), total=repeats)
        )
        done = progress.number - 1 + min((taken or 0) / repeats, 1)
        doing = localized(joined([place, stage], ": "))
        self._bar.update(self._task, description=doing, total=progress.total, completed=done)
        if point := progress.point:
            result = figures(f"{point.frequency.mean:.2f} Hz") if point.frequency else tr("no pulses")
            if not point.reached:
                result = tr("{frequency}, not reached. {cause}", frequency=result, cause=point.note)
            self.tell(joined([place, result], ": "))
            if progress.number == progress.total:
                self._bar.update(self._task, description=localized(tr("Writing the report")))

    def attend(self) -> None:
        self._interruption.check()


@contextlib.contextmanager
def showing_progress(interruption: Interruption, yes: bool) -> Iterator[WithBar]:
    """Gives the operator for a run. With `yes`, it asks for no approval."""
    with output.progress_bar() as bar:
        yield WithBar(bar, interruption, yes)
