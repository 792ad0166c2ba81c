"""A sheet as a DXF document. The part has its true size there, and the frame and the texts are scaled about it."""

from collections.abc import Iterable

from ezdxf.document import Drawing
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace
from ezdxf.lldxf import const

from ....._basics.language import current
from .marks import ARROW, LETTER, Arc, Box, Hatch, Line, Mark, Size, Text, Triangle, decimals_of

# Each layer's line width, and its dashes and gaps, in mm on the paper.
LAYERS: dict[str, tuple[float, tuple[float, ...]]] = {
    "outline": (0.5, ()),
    "thin": (0.25, ()),
    "centre": (0.18, (9, 1, 1, 1)),
    "hidden": (0.25, (2, 1)),
    "hatch": (0.13, ()),
    "annotation": (0.18, ()),
    "frame": (0.5, ()),
}
GREY = 200  # of 255
_STYLE = "SHEET"
# LibreCAD takes a text style's name for that of one of its own fonts. Its default has no Cyrillic, and no minus.
_TEXT_STYLE = "lc_opengost-ar"
# A DXF file only names its font. This one has Cyrillic, CAD programs have it or its twin, and it is narrower than
# the one by which the texts were placed.
_FONT = "arial.ttf"


def document(marks: Iterable[Mark], scale: float, paper: Box) -> Drawing:
    """`scale` is the sheet's: 2 for 2:1."""
    drawing, size = new("R2010", units=4), 1 / scale
    drawing.header["$LWDISPLAY"] = 1
    drawing.header["$LTSCALE"] = size
    drawing.styles.add(_TEXT_STYLE, font=_FONT)
    for name, (width, dashes) in LAYERS.items():
        if dashes:
            pattern = [length * (-1) ** n for n, length in enumerate(dashes)]
            drawing.linetypes.add(name, [sum(dashes), *pattern])
        drawing.layers.add(name, lineweight=round(100 * width), linetype=name if dashes else "Continuous")
    sizes = {"dimtxt": LETTER, "dimasz": ARROW, "dimexo": 0, "dimexe": 1.2, "dimgap": 1, "dimscale": size}
    digits = {"dimdec": 3, "dimzin": 8, "dimdsep": ord(current().decimal_mark), "dimlfac": 1}
    style = drawing.dimstyles.new(_STYLE, {**sizes, **digits, "dimtad": 0, "dimtmove": 2, "dimtofl": 1})
    style.dxf.dimtxsty = _TEXT_STYLE
    style.set_arrows(blk="")  # closed and filled
    # A size that the user adds takes the header's settings, and some programs redraw ours by them too.
    style.copy_to_header(drawing)
    drawing.header["$TEXTSTYLE"] = _TEXT_STYLE
    drawing.header["$DIMTIH"] = 1  # as most upright sizes are diameters, whose texts are level
    space = drawing.modelspace()
    for mark in marks:
        _add(space, mark, size)
    space.dxf.limmin, space.dxf.limmax = _xy(paper.corners[::2], size)
    drawing.set_modelspace_vport(1.1 * paper.height * size, (paper.width / 2 * size, paper.height / 2 * size))
    return drawing


def _xy(points: Iterable[complex], size: float) -> list[tuple[float, float]]:
    return [(point.real * size, point.imag * size) for point in points]


def _add(space: Modelspace, mark: Mark, size: float) -> None:
    on = {"layer": mark.pen if isinstance(mark, Line | Arc) else "annotation"}
    match mark:
        case Line() if len(mark.points) == 2:
            start, end = _xy(mark.points, size)
            space.add_line(start, end, dxfattribs=on)
        case Line():
            space.add_lwpolyline(_xy(mark.points, size), dxfattribs=on)
        case Arc() if mark.end - mark.start > 359.99:
            space.add_circle(_xy([mark.at], size)[0], mark.radius * size, dxfattribs=on)
        case Arc():
            space.add_arc(_xy([mark.at], size)[0], mark.radius * size, mark.start, mark.end, dxfattribs=on)
        case Triangle():
            space.add_solid(_xy(mark.points, size), dxfattribs=on)
        case Text():
            turn = 90 * mark.way.imag
            text = space.add_text(mark.text, height=mark.height * size, rotation=turn, dxfattribs=on)
            text.set_placement(_xy([mark.at], size)[0]).dxf.style = _TEXT_STYLE
        case Hatch():
            _add_hatch(space, mark, size)
        case Size():
            at, first, second, middle = _xy([mark.at, *mark.ends, mark.label.middle], size)
            # A diameter's arrows stand on the surfaces themselves, and its text is level.
            bare = {"dimse1": 1, "dimse2": 1, "dimtih": 1, "dimtoh": 1} if mark.label.way != mark.way else {}
            space.add_linear_dim(
                at,
                first,
                second,
                location=middle,
                text=mark.form,
                angle=90 * mark.way.imag,
                text_rotation=90 * mark.label.way.imag,
                dimstyle=_STYLE,
                override={"dimdec": decimals_of(mark.form), **bare},
                dxfattribs=on,
            ).render()


def _add_hatch(space: Modelspace, mark: Hatch, size: float) -> None:
    hatch = space.add_hatch(color=const.BYLAYER, dxfattribs={"layer": "hatch"})
    if mark.spacing:
        ansi31 = 3.175  # its lines are so far apart, at 45°
        hatch.set_pattern_fill("ANSI31", const.BYLAYER, mark.angle - 45, mark.spacing * size / ansi31)
    else:
        hatch.rgb = (GREY, GREY, GREY)
    for n, loop in enumerate(mark.loops):
        flags = const.BOUNDARY_PATH_OUTERMOST if n else const.BOUNDARY_PATH_EXTERNAL
        hatch.paths.add_polyline_path(_xy(loop, size), flags=flags)
