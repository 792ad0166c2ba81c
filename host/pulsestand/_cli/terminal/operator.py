"""The operator of a command that has no progress bar, and the question of which board to use."""

import sys

from pulsesim.wording import joined, tr

from ... import InputError, Operator
from ..._basics import aborts
from . import answers, output, signals


class AtTerminal(Operator):
    """Sends messages to standard error, and takes readings from standard input."""

    def tell(self, message: str) -> None:
        with aborts.writing():  # a progress bar may wait for the console without writing
            output.tell(message)

    def read(self, instruction: str) -> str | None:
        return output.prompt(joined([instruction, tr("Press Enter, or type the true value:")]))


class WithMeter(AtTerminal):
    """Also types in what is measured by hand."""

    def type_reading(self, question: str) -> str | None:
        answer = output.prompt(tr("{question} (q ends it):", question=question))
        return "q" if answer and answers.quits(answer) else answer


def confirmed_port(port: str | None, yes: bool) -> str | None:
    """Asks before a board is used while another is plugged in. With nobody to ask, the library warns."""
    from ..._stand.link.port import choose_board

    if port or yes or not (sys.stdin and sys.stdin.isatty()):
        return port
    try:
        device, warning = choose_board()
    except InputError:  # the command may know more, as `flash` does of a board that waits for an image
        return None
    if not warning:
        return None
    output.tell(warning)
    with signals.ending_at_once():
        answers.confirm(tr("Go on with {device}?", device=device))
    return device
