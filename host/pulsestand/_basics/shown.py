"""How a result of any layer is drawn. The code for that lies in the layers above, and is loaded when it is needed."""

from importlib import import_module
from types import ModuleType


class Shown:
    """A result that a notebook shows as its table and its plot."""

    def _repr_html_(self) -> str:
        return str(presenter().as_html(self))


def presenter() -> ModuleType:
    """The module with `as_html(result)` and `write_plot(result, path)`."""
    return import_module("pulsestand._design.notebook")
