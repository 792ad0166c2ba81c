"""A run's figures as files, each with its numbers."""

import itertools
from collections.abc import Sequence

from ..._storage.atomic_write import TempFiles
from .. import table
from ..pages import planned_section, run_page
from ..plots import drawing
from ..plots.finish.data import Columns
from ..plots.paper import Paper
from ..run import Run, details_of


def write_figures(
    batch: Run, temp_files: TempFiles, kinds: Sequence[str], paper: Paper | None, excel: bool
) -> int:
    """In the print style, a CSV file lies beside each, with semicolons for `excel`. Gives the number that failed."""
    undrawn, with_data = 0, bool(paper and paper.style == "print")
    for name, draw in itertools.chain(run_page.plots(batch), planned_section.planned_plots(batch)):
        simulated = all(run.simulated for run in _shown_in(name, batch))
        with drawing.on_paper(paper, simulated):
            parts = drawing.in_parts(draw, kinds, with_data)
        undrawn += not parts
        for number, (contents, data) in enumerate(parts, 1):
            stem = f"{name}-part-{number}" if parts[1:] else name
            contents |= {"csv": _as_csv(data, simulated, excel)} if with_data else {}
            for kind, content in contents.items():
                temp_files.new(f"{stem}.{kind}", group=name).write_bytes(content)
    return undrawn


def _shown_in(name: str, batch: Run) -> Sequence[Run]:
    """A run's own figure ends in its tag. One of several runs marks the virtual ones in its legend."""
    tagged = [run for run in batch.runs if name.endswith(details_of(run).file_tag)]
    return [max(tagged, key=lambda run: len(details_of(run).file_tag))] if tagged else batch.runs


def _as_csv(columns: Columns, simulated: bool, excel: bool) -> bytes:
    rows = [[*row, simulated] if simulated else row for row in itertools.zip_longest(*columns.values())]
    return table.as_text([[*columns, "simulated"] if simulated else columns, *rows], excel).encode()
