"""A sheet for each part that is made, and one for the assembly."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from pulsesim.wording import joined, tr, trn

from ....._report.plots.drawing import save
from ....._storage.atomic_write import atomic_files
from ..contour import slots_of
from ..part import Assembly, CrossHole, Holes, Item, Part, Step
from ..solids import solid_of
from . import views
from .assembly import assembly_sheet
from .cross_views import cross_views, drawn
from .dxf import document
from .frame import UNITS, Sheet, Title, laid_out
from .lengths import outside_of
from .marks import Mark, box_of, number
from .printing import figure_of
from .section import section
from .standards import minor_diameter

_SMALLEST = 75.0  # mm on the paper, of the main view's longer side

Bored = TypeVar("Bored", bound=Step | Holes | CrossHole)


def draw(assembly: Assembly, folder: Path) -> None:
    """Writes each sheet as NAME.pdf and NAME.dxf."""
    for sheet in sheets_of(assembly):
        drawing = document(sheet.marks, sheet.scale, sheet.paper)
        with atomic_files(folder, "replace") as files:
            drawing.saveas(files.new(f"{sheet.name}.dxf"))
        save(partial(figure_of, drawing, sheet.scale, sheet.paper), folder / f"{sheet.name}.pdf")


def sheets_of(assembly: Assembly) -> Iterator[Sheet]:
    """The assembly's comes last."""
    yield from (part_sheet(item, assembly) for item in assembly.items if not item.part.bought)
    yield assembly_sheet(assembly)


def part_sheet(item: Item, assembly: Assembly) -> Sheet:
    """Of a part that is made."""
    part = item.part
    shown = _with_crests(part)
    solid = unslotted = solid_of(shown)
    if slots := slots_of(part):
        unslotted = solid_of(replace(shown, cuts=tuple(cut for cut in shown.cuts if cut is not slots)))
    main, others = views.cut([solid], views.FRONT), cross_views(part, solid, unslotted)

    def views_at(scale: float) -> list[list[Mark]]:
        rest = [drawn(part, other, scale, with_outside=not n) for n, other in enumerate(others)]
        return [section(part, main, others, scale), *rest]

    facts = str(item.number), str(len(part.places)), part.material.name, part.material.hardness
    title = Title(part.name, part.title, assembly.title, item.mass, assembly.pressure, *facts)
    box = box_of(main.outline(1))
    return laid_out(title, views_at, _notes(part), _SMALLEST / max(box.width, box.height))


def _with_crests(part: Part) -> Part:
    """A drawing shows a threaded hole at its minor diameter."""

    def tapped(hole: Bored) -> Bored:
        return replace(hole, diameter=minor_diameter(hole.thread, hole.diameter)) if hole.thread else hole

    cuts = tuple(tapped(cut) if isinstance(cut, Holes | CrossHole) else cut for cut in part.cuts)
    return replace(part, bore=tuple(map(tapped, part.bore)), cuts=cuts)


def _notes(part: Part) -> list[str]:
    said = [
        UNITS,
        tr("General tolerances are ISO 2768-mK, and ±0.05 under 0.5 mm."),
        tr("Surfaces without a symbol have Ra {roughness} µm.", roughness=number(part.roughness)),
        tr(
            "Remove all burrs. Break the edges by 0.2 mm, but not those of a cone, a bleed or a slot that "
            "meters the oil."
        ),
    ]
    if any(getattr(feature, "thread", "") for feature in (*outside_of(part), *part.bore, *part.cuts)):
        said.append(
            tr(
                "Threads are 6H/6g, and full over their length. Chamfer their starts. At a shoulder, undercut "
                "a turned thread to its root, 1.5 pitches wide. A tapping drill may go 1.5 mm deeper than its "
                "thread."
            )
        )
    if slots := slots_of(part):
        rows = trn(
            "The spring has {count} row of two slots.",
            "The spring has {count} rows of two slots.",
            count=slots.rings + 1,
        )
        shape = tr(
            "A slot goes straight through the tube, and its ends are half round. "
            "Each row is turned by 90° from the one before."
        )
        said.append(joined([rows, shape]))
    return [*said, *part.notes]
