"""The look that all plots share, and their way into a page or a file."""

import base64
import contextlib
import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure as Figure

from ..._basics import language
from ..._basics.errors import InputError, NotDrawn, reason_of
from ..._basics.notices import notice, warn
from ..._storage.atomic_write import IfTaken, atomic_files
from .finish.numerals import mark_decimals
from .paper import Paper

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
_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))
_MISSING = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 520 30">'
    b'<text y="20" font-family="sans-serif" font-size="10">This figure could not be drawn.</text></svg>'
)
_ONE_AT_A_TIME = threading.RLock()  # matplotlib's settings are those of the whole process
_PAPER: ContextVar[Paper | None] = ContextVar("paper", default=None)

Draw = Callable[[], Figure]


@contextlib.contextmanager
def on_paper(paper: Paper | None) -> Iterator[None]:
    """In this block, figures have the paper's width and style, and `as_data_url` gives a PNG."""
    token = _PAPER.set(paper)
    try:
        yield
    finally:
        _PAPER.reset(token)


def new_plot(height: float) -> Figure:
    """An empty figure of the page's width. `height` is in inches."""
    return Figure(figsize=(WIDTH, height), layout="constrained")


def as_data_url(draw: Draw) -> str:
    """For an <img>, from which a reader can save the figure as SVG. One that fails says so in its place."""
    if _PAPER.get() and (png := if_drawn(draw, "png")):
        return "data:image/png;base64," + base64.b64encode(png).decode()
    svg = if_drawn(draw, "svg", metadata=_NO_METADATA) or _MISSING
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def save(draw: Draw, path: Path, if_taken: IfTaken = "replace") -> Path:
    """Writes the figure atomically, in the format that the suffix names. Gives the path that it got."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot draw {path}. End its name with one of: {', '.join(_FORMATS)}.")
    content = _rendered(draw, path.suffix.lower()[1:])
    with atomic_files(path.parent, if_taken) as temp_files:
        temp_files.new(path.name).write_bytes(content)
    return temp_files.paths[0]


def if_drawn(draw: Draw, kind: str, **options: Any) -> bytes | None:
    """The figure as a file's content, or None and a warning. `kind` is png, svg or pdf."""
    try:
        return _rendered(draw, kind, **options)
    except NotDrawn as failure:
        warn(notice("text.verbatim", text=failure))
        return None


def _rendered(draw: Draw, kind: str, **options: Any) -> bytes:
    """Drawn and saved in our style over matplotlib's defaults, so nothing of the user's settings shows."""
    defaults: Any = {
        key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if key != "backend"
    }
    # In memory, because matplotlib's PDF writer hides a full disk behind an error of its own.
    content = io.BytesIO()
    try:
        with _ONE_AT_A_TIME, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a user's text may have letters that the font lacks
            with matplotlib.rc_context(defaults | _STYLE):
                plot = draw()
                mark_decimals(plot, language.current().decimal_mark)
                if paper := _PAPER.get():
                    plot.set_figwidth(paper.width / 25.4)
                plot.savefig(content, format=kind, dpi=450 if paper else 150, **options)
    except Exception as error:
        raise NotDrawn(str(notice("drawing.failed", reason=reason_of(error)))) from error
    return content.getvalue()
