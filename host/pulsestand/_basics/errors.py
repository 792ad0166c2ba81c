"""What can go wrong. Each message gives the cause and the remedy."""

import errno
from collections.abc import Iterable
from typing import Any

from pulsesim.wording import Text, quoted as quoted, text_of, tr

_OF_THE_SYSTEM = (
    tr("No such file or directory"),
    tr("Permission denied"),
    tr("Access is denied"),
    tr("Operation not permitted"),
    tr("Is a directory"),
    tr("Not a directory"),
    tr("File exists"),
    tr("File name too long"),
    tr("File too large"),
    tr("Invalid argument"),
    tr("Read-only file system"),
    tr("No space left on device"),
    tr("Disk quota exceeded"),
    tr("Input/output error"),
)


class PulsestandError(Exception):
    """The base of this package's errors."""


class InputError(PulsestandError, ValueError):
    """A value, a file or a port that cannot be used."""


class NeedsModel(InputError):
    """A fault or a change for a stand, or a part of one, that is real."""


class NotDrawn(InputError):
    """A figure that failed. What it belongs to goes on without it."""


class StandFault(PulsestandError):
    """The stand tripped or was lost. docs/safety.md lists the values of `code`.

    `time` is in seconds since the connection, or None if it is not known. It is that of the sample at which the
    board tripped. If the board was lost, it is that of the last sample that came, which lies before the fault.
    So it is no reaction time: `Faults.reaction_time` is.
    """

    def __init__(self, code: str, message: str, time: float | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.time = time
        self.run: Any = None  # a Run: what a sweep had measured until then

    def __reduce__(self) -> tuple[type, tuple[str, str, float | None]]:
        return StandFault, (self.code, text_of(self), self.time)


class Unattended(KeyboardInterrupt):
    """Ends a run as the operator would, for a cause that was not the operator's wish. Its message gives that."""


def host_error(thread: str, error: BaseException | None) -> StandFault:
    """For one of this program's threads that has died."""
    return StandFault(
        "host-error",
        tr(
            "An error ended pulsestand's {thread} thread: {error}. RV is open. "
            "Connect again. If it comes back, report it with this message.",
            thread=thread,
            error=repr(error)[:300],
        ),
    )


def fault_facts(fault: StandFault) -> dict[str, object]:
    """The fault as the JSON output gives it."""
    return {"code": fault.code, "message": str(fault), "time_s": fault.time}


def disk_is_full(error: OSError) -> bool:
    """Whether the error comes from a full disk, a quota or a limit on a file's size."""
    # tempfile tries each folder, and then reports that it found none.
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or "No usable temporary" in str(error)


def cannot_read(path: object, error: OSError) -> InputError:
    """The error for a user's file that cannot be opened."""
    return InputError(
        tr("Cannot read {path}: {reason}. Check its name.", path=path, reason=system_reason(error))
    )


def system_reason(error: OSError) -> str:
    """The system's own words for the cause. The usual ones can be translated."""
    return among(error.strerror or reason_of(error), _OF_THE_SYSTEM)


def among(english: str, known: Iterable[Text]) -> str:
    """The one of these texts that has exactly those words, or else the plain words."""
    return next((text for text in known if text == english), english)


def reason_of(error: BaseException) -> str:
    """A library's error for a message: on one line, and not too long."""
    if isinstance(ours := text_of(error), Text) and len(ours) <= 200 and "\n" not in ours:
        return ours
    return " ".join(str(error).split())[:200] or type(error).__name__
