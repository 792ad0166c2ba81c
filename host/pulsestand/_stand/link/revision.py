"""Whether the stand file, the firmware and the circuit are of one revision."""

from pulsesim.wording import joined, tr

from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice
from .faults import RUN_FLASH
from .handshake import Board


def require_status_pins(board: Board, fault: str = "") -> None:
    """For that fault, or else for the stand file. An older firmware would run without them, and say nothing."""
    if board.witnesses is None:
        remedy: str = RUN_FLASH
        if board.custom:
            remedy = tr("Carry your changes over to a new copy from `pulsestand firmware`.")
        problem = (
            tr(
                "The fault {code} needs revision B's status pins, and the firmware ({firmware}) is too old "
                "to read them.",
                code=fault,
                firmware=board.firmware,
            )
            if fault
            else tr(
                "This stand file needs revision B's status pins, and the firmware ({firmware}) is too old to read "
                "them.",
                firmware=board.firmware,
            )
        )
        raise InputError(joined([problem, remedy]))


def check_circuit(board: Board) -> None:
    """Refuses a circuit that lacks what the flashed stand file promises. A sound revision B holds those pins low."""
    levels = board.witnesses or ()
    if board.setup.is_revision_b and len(levels) > 1 and all(levels):
        raise InputError(
            tr(
                "The board was flashed for the controller's revision B, but none of its status pins answered as "
                'it started. On revision A, set rv.driver = "coil" (with a card, board.revision = "A"), and run '
                "`pulsestand flash` with that stand file. On revision B, check that the module sits in its "
                "socket, and switch it off and on. RV is open, and the pump is not enabled."
            )
        )


def doubt(board: Board) -> Notice | None:
    """Of a revision B that was flashed as A. It is no refusal, since a lab may have wired those pins itself."""
    if not board.setup.is_revision_b and board.witnesses and not any(board.witnesses):
        key = 'board.revision = "B"' if board.setup.rv.has_card else 'rv.driver = "current"'
        return notice("stand.looks_like_b", key=key)
    return None
