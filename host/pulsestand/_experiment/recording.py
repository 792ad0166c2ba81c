"""Puts a connected stand's stream, its checks and its fault into a recording."""

import contextlib
import datetime
import platform
from collections.abc import Iterator

from pulsesim.wording import capitalized, joined, tr

from .._basics.errors import StandFault
from .._basics.notices import texts
from .._basics.version import version
from .._stand.station import Station
from .._storage.recording.layout import Connection
from .._storage.recording.writer import Recorder
from .operator import Operator


@contextlib.contextmanager
def recording(stand: Station, recorder: Recorder) -> Iterator[int]:
    """Records every block meanwhile. Gives the index of the first sample.

    Notices that come up meanwhile, such as of a change of the virtual stand, are recorded at the end.
    """
    with contextlib.ExitStack() as listening:
        with stand.turn():  # no block may come between these two
            recorder.connect(connection := _connection(stand))
            listening.enter_context(stand.listening(recorder.block))
        try:
            yield connection.first_index
        finally:
            if later := [text for text in texts(stand.session.notices) if text not in connection.notices]:
                recorder.event("notices", notices=later)


def record_fault(stand: Station, recorder: Recorder, fault: StandFault, first_index: int) -> None:
    """With the blocks that led up to it."""
    history = stand.session.latch.history
    blocks, rate = history.blocks, history.rate
    latest = [block for block in stand.recent.copy() if block.first >= first_index]
    if not blocks and latest:  # the board could not hand over its own
        blocks = [block._replace(first=block.first - latest[-1].end) for block in latest]
        rate = stand.rate
    for block in blocks:
        recorder.history(block)
    recorder.event("fault", code=fault.code, message=str(fault), time=fault.time, history_rate=rate)


def record_check(recorder: Recorder, operator: Operator, name: str, passed: bool, finding: str) -> None:
    """And tell the operator of it."""
    recorder.event("check", name=name, passed=bool(passed), finding=finding)
    check = capitalized(name)
    verdict = tr("{check}: passed.", check=check) if passed else tr("{check}: FAILED.", check=check)
    operator.tell(joined([verdict, finding]))


def _connection(stand: Station) -> Connection:
    session = stand.session
    board = session.board
    return Connection(
        started=datetime.datetime.now().astimezone().isoformat(timespec="seconds"),
        simulated=stand.simulated,
        acquisition=session.acquisition,
        first_index=session.stream.end,
        versions={
            "pulsestand": version(),
            "python": platform.python_version(),
            "board": board.kind,
            "firmware": board.firmware,
            "interpreter": f"{board.interpreter} {board.interpreter_version}",
        },
        seed=stand.plant.seed if stand.plant else None,
        notices=texts(session.notices),
        port=stand.port,
        model_by_default=stand.model_by_default,
    )
