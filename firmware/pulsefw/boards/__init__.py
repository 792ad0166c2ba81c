"""The only modules that touch hardware. Each has `make_safe(wiring)` and `create(wiring)`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .board import Board

_MODULES = {"rp2040": "rp2", "rp2350": "rp2", "esp32": "esp32", "esp32s3": "esp32", "virtual": "virtual"}


def _module(wiring: "dict[str, Any]") -> "Any":
    return __import__("pulsefw.boards." + _MODULES[wiring["board"]], None, None, ["create"])


def make_safe(wiring: "dict[str, Any]") -> None:
    """Put the outputs at their safe levels, and do nothing else."""
    _module(wiring).make_safe(wiring)


def make_safe_unwired() -> None:
    """The same, as far as it can be done without the wiring."""
    from . import unwired

    unwired.make_safe()


def create(wiring: "dict[str, Any]") -> "Board":
    """The board of the chip that the wiring names."""
    board: "Board" = _module(wiring).create(wiring)
    return board
