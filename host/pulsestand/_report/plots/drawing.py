"""The look that all plots share, and their way into a page or a file."""

import base64
import contextlib
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ..._basics.errors import InputError
from ..._storage.atomic_write import IfTaken, atomic_files

# They stay apart in grey print and for colour-blind readers.
MEASURED, MODEL, THIRD, ALARM = "#0b5fa5", "#e08214", "#4d4d4d", "#b2182b"
WIDTH = 7.2  # inches: two columns of a journal

_STYLE: Any = {
    "font.size": 8.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.wspace": 0.06,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "svg.hashsalt": "pulsestand",
    "text.parse_math": False,
}
_FORMATS = (".png", ".svg", ".pdf")


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Applies the project's matplotlib style. Both draw and save a figure within it."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a user's text may have letters that the font lacks
        yield


def new_plot(height: float) -> Figure:
    """An empty figure of the page's width. `height` is in inches."""
    return Figure(figsize=(WIDTH, height), layout="constrained")


def as_data_url(figure: Figure) -> str:
    """For an <img>, from which a reader can save the figure as SVG."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def save(figure: Figure, path: Path, if_taken: IfTaken = "replace") -> Path:
    """Writes the figure atomically, in the format that the suffix names. Gives the path that it got."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot draw {path}. End its name with one of: {', '.join(_FORMATS)}.")
    with atomic_files(path.parent, if_taken) as temp_files:
        temp_files.new(path.name).write_bytes(as_bytes(figure, path.suffix.lower()[1:]))
    return temp_files.paths[0]


def as_bytes(figure: Figure, kind: str) -> bytes:
    """The figure as a file's content. `kind` is png, svg or pdf."""
    # In memory, because matplotlib's PDF writer hides a full disk behind an error of its own.
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=150)
    return content.getvalue()
