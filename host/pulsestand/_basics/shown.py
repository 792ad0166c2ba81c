"""How a result of any layer is drawn without importing the layers above: the package hands down a presenter."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol


class Presenter(Protocol):
    """What draws results, for a notebook or into a file."""

    def as_html(self, result: Any) -> str: ...

    def write_plot(self, result: Any, path: Path) -> None: ...


_loaders: list[Callable[[], Presenter]] = []


class Shown:
    """A result that a notebook shows as its table and its plot."""

    def _repr_html_(self) -> str:
        return presenter().as_html(self)


def present_with(load: Callable[[], Presenter]) -> None:
    """Register the function that imports the presenter when one is needed."""
    _loaders[:] = [load]


def presenter() -> Presenter:
    """The registered presenter."""
    return _loaders[0]()
