"""Word documents. Each is made from a page's own HTML, so that no content is written twice.

python-docx is an extra, and only `as_docx` loads it.
"""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from pulsesim.wording import tr

from ...._basics.errors import InputError, NotDrawn, reason_of

if TYPE_CHECKING:
    from ...run import Run

TEXT_WIDTH = 170.0  # mm: A4, less the margins of a thesis


def is_asked(format: str) -> bool:
    """Whether a `format` asks for a Word document beside the page. Ask before the work."""
    name = str(format).strip().lower().removeprefix(".")
    if name not in ("html", "docx"):
        raise InputError(
            tr(
                "There is no format {name!q} here. Give docx for a Word document beside the page, or leave it out.",
                name=str(format),
            )
        )
    if name == "docx":
        require()
    return name == "docx"


def require(width: float | None = None) -> None:
    """Raises InputError without the extra, or for figures whose `width` in mm the page cannot take."""
    try:
        importlib.import_module("docx.oxml")  # an old package of the name docx lacks this
    except ImportError:
        raise InputError(
            tr('Word documents are an extra. In pulsestand\'s folder, run: pip install ".[docx]"')
        ) from None
    if width and width > TEXT_WIDTH:
        raise InputError(
            tr(
                "--width is {width:g} mm, but the text of a Word document is {most:g} mm wide. "
                "Give at most that, or leave it out.",
                width=width,
                most=TEXT_WIDTH,
            )
        )


def as_docx(
    render: Callable[[], str], style: str = "colour", width: float | None = None, simulated: bool = False
) -> bytes:
    """The document of the page that `render` gives. Its figures are drawn for paper, `width` mm wide.

    With `simulated`, each figure says so.
    """
    require(width)
    try:
        from ...plots import drawing
        from ...plots.paper import Paper
        from .document import converted

        paper = Paper(width or TEXT_WIDTH, style)
        with drawing.on_paper(paper, simulated):
            page = render()
        return converted(page, paper.width, TEXT_WIDTH)
    except Exception as error:
        raise NotDrawn(
            tr(
                "The Word document could not be made ({reason}), so nothing was written. "
                "Leave out docx to get the other files, and please report this.",
                reason=reason_of(error),
            )
        ) from error


def run_as_docx(run: "Run", style: str = "colour", width: float | None = None) -> bytes:
    """The report of one run, or of several."""

    def render() -> str:
        from .. import run_page  # matplotlib takes a second to import

        return run_page.as_html(run)

    return as_docx(render, style, width, all(each.simulated for each in run.runs))
