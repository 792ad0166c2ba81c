"""The look that all plots share, and their way into a page or a file."""

import base64
import contextlib
import html
import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure as Figure

from pulsesim.wording import tr

from ..._basics import language
from ..._basics.errors import InputError, NotDrawn, reason_of
from ..._basics.notices import notice, warn
from ..._storage.atomic_write import IfTaken, atomic_files
from .finish import layout
from .finish.data import Columns, columns_of
from .finish.monochrome import to_black_and_white
from .finish.numerals import mark_decimals
from .finish.plot import Plot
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
    "pdf.fonttype": 42,  # TrueType: publishers refuse Type 3
    "svg.fonttype": "path",  # needs no installed font
    "svg.hashsalt": "pulsestand",
    "text.hinting": "no_hinting",  # so that one layout holds at any resolution
    "text.parse_math": False,
}
_FOR_PRINT = {
    "grid.color": "#d4d4d4",
    "grid.linewidth": 0.5,
    "legend.handlelength": 3,
    "hatch.linewidth": 0.5,
}
_SCREEN_DPI, _DOCUMENT_DPI, _FILE_DPI = 150, 450, 600
_FORMATS = (".png", ".svg", ".pdf")
_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))
_MISSING = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 520 30">'
    '<text y="20" font-family="sans-serif" font-size="10">{}</text></svg>'
)
_ONE_AT_A_TIME = threading.RLock()  # matplotlib's settings are those of the whole process
_PAPER: ContextVar[Paper | None] = ContextVar("paper", default=None)
_SIMULATED: ContextVar[bool] = ContextVar("simulated", default=False)

Draw = Callable[[], Figure]


class Part(NamedTuple):
    """A figure, or as many of its panels as a page takes: the files' contents by their kinds, and its numbers."""

    contents: dict[str, bytes]
    data: Columns


@contextlib.contextmanager
def on_paper(paper: Paper | None, simulated: bool = False) -> Iterator[None]:
    """In this block, figures have the paper's width and style, and `as_data_url` gives a PNG.

    With `simulated`, each says so, as it may be copied without its report.
    """
    before = _PAPER.set(paper), _SIMULATED.set(simulated)
    try:
        yield
    finally:
        _PAPER.reset(before[0])
        _SIMULATED.reset(before[1])


def is_on_paper() -> bool:
    """Whether this is inside `on_paper`."""
    return _PAPER.get() is not None


def new_plot(height: float) -> Plot:
    """An empty figure of the page's width. `height` is in inches, for the width `WIDTH`."""
    paper = _PAPER.get()
    return Plot(figsize=(paper.width / 25.4 if paper else WIDTH, height), layout="constrained")


def as_data_url(draw: Draw) -> str:
    """For an <img>, from which a reader can save the figure as SVG. One that fails says so in its place."""
    if _PAPER.get():
        kind, content = "png", if_drawn(draw, "png")
    else:
        kind, content = "svg+xml", _shortened(if_drawn(draw, "svg", metadata=_NO_METADATA) or b"")
    if not content:
        said = html.escape(language.localized(tr("This figure could not be drawn.")))
        kind, content = "svg+xml", _MISSING.format(said).encode()
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def save(draw: Draw, path: Path, if_taken: IfTaken = "replace") -> Path:
    """Writes the figure atomically, in the format that the suffix names. Gives the path that it got."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(
            tr("Cannot draw {path}. End its name with one of: {endings}.", path=path, endings=list(_FORMATS))
        )
    content = _rendered(draw, path.suffix.lower()[1:])
    with atomic_files(path.parent, if_taken) as temp_files:
        temp_files.new(path.name).write_bytes(content)
    return temp_files.paths[0]


def if_drawn(draw: Draw, kind: str, **options: Any) -> bytes | None:
    """The figure as a file's content, or None and a warning. `kind` is png, svg or pdf."""
    with _going_on():
        return _rendered(draw, kind, **options)
    return None


def in_parts(draw: Draw, kinds: Sequence[str], with_data: bool) -> list[Part]:
    """For files of these kinds. Several if it is too tall for a page. None, and a warning, if it fails."""
    parts, count = list[Part](), 1
    with _going_on(), _in_our_style():
        while len(parts) < count:
            plot = draw()
            assert isinstance(plot, Plot)
            count = layout.rearrange(plot, WIDTH, len(parts)) if _PAPER.get() else 1
            data = columns_of(plot) if with_data else {}
            _finish(plot)
            parts.append(Part({kind: _saved(plot, kind, _FILE_DPI) for kind in kinds}, data))
        return parts
    return []


def _rendered(draw: Draw, kind: str, **options: Any) -> bytes:
    with _in_our_style():
        plot, paper = draw(), _PAPER.get()
        if isinstance(plot, Plot):  # or else it is a workshop's drawing, which is to scale
            if paper:
                layout.rearrange(plot, WIDTH, None)
            _finish(plot)
        return _saved(plot, kind, _DOCUMENT_DPI if paper else _SCREEN_DPI, **options)


def _finish(plot: Plot) -> None:
    paper, simulated = _PAPER.get(), _SIMULATED.get()
    if paper and paper.style == "print":
        to_black_and_white(plot, MEASURED)
    mark_decimals(plot, language.current().decimal_mark)
    if simulated:
        said = language.localized(tr("Simulated on the virtual stand"))
        plot.supxlabel(said, x=0.99, ha="right", fontsize="small", style="italic")
    layout.lay_out(plot, closely=bool(paper or simulated))


def _saved(plot: Figure, kind: str, dpi: int, **options: Any) -> bytes:
    """In memory, because matplotlib's PDF writer hides a full disk behind an error of its own."""
    content = io.BytesIO()
    plot.savefig(content, format=kind, dpi=dpi, **options)
    return content.getvalue()


def _shortened(svg: bytes) -> bytes:
    """With places to a hundredth of a point, which halves a page of waveforms."""
    return re.sub(rb' [dxy]="[^"]*"', lambda place: re.sub(rb"(?<=\.\d\d)\d+", b"", place[0]), svg)


@contextlib.contextmanager
def _in_our_style() -> Iterator[None]:
    """Over matplotlib's defaults, so nothing of the user's settings shows. Any failure becomes NotDrawn."""
    defaults: Any = {
        key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if key != "backend"
    }
    paper = _PAPER.get()
    try:
        with _ONE_AT_A_TIME, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a user's text may have letters that the font lacks
            with matplotlib.rc_context(
                defaults | _STYLE | (_FOR_PRINT if paper and paper.style == "print" else {})
            ):
                yield
    except Exception as error:
        raise NotDrawn(notice("drawing.failed", reason=reason_of(error)).as_text()) from error


@contextlib.contextmanager
def _going_on() -> Iterator[None]:
    try:
        yield
    except NotDrawn as failure:
        warn(notice("text.verbatim", text=failure))
