"""What the operator's answers mean, in either keyboard layout.

The layout has nothing to do with the language of the texts. With a Ukrainian one, the keys Y, N and Q type н, т and й.
So "т" alone is no yes, though "так" starts with it.
"""

from pulsesim.wording import joined, tr

from ..._basics.errors import InputError
from . import output

_YES = ("y", "yes", "так")
_QUIT = ("q", "quit", "й", "йгше")


def confirm(question: str) -> None:
    """Returns only if the operator says yes."""
    if (output.prompt(joined([question, tr("[y/N]")])) or "").lower() not in _YES:
        raise InputError(tr("Nothing was started. Answer y to go on, or give --yes."))


def quits(answer: str) -> bool:
    """For a question that takes a reading."""
    return answer.lower() in _QUIT


def goes_on(answer: str) -> bool | None:
    """After a manual step, when the drive may start. None if that is not clear, as with garbled or other letters."""
    answer = answer.lower()
    if answer.startswith(("q", "n", "й", "н")):
        return False
    return True if answer in _YES or (answer.isascii() and "?" not in answer) else None
