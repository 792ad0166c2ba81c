"""The schematic as a picture."""

from collections.abc import Iterable, Iterator
from html import escape

from .sheet import Block, Label, Placed, Sheet, Text
from .symbols import Point

_STEP = 12  # pixels in a step of the grid
_STYLE = (
    "polyline,circle{fill:none;stroke:#000;stroke-width:1.1;stroke-linecap:round;stroke-linejoin:round}"
    "text{font-family:Arial,Helvetica,sans-serif}.solid{fill:#000}.wire{stroke:#14632d}"
    ".dot{fill:#14632d;stroke:none}.frame{stroke:#aaa;stroke-dasharray:5 3}"
    "polyline.net{stroke:#0b5fa5}text.net{fill:#0b5fa5}polyline.inner{stroke:#bbb}text.inner{fill:#666}"
)
_INSIDE = {-1: "left", 0: "center", 1: "right"}
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def svg(sheet: Sheet) -> str:
    """The text of the sheet's SVG file."""
    width, height = (_pixels(round(side) + 4) for side in sheet.size)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">',
        f'<style>{_STYLE}</style><rect width="100%" height="100%" fill="#fff"/>',
        _text(Text(sheet.title, (6, 3), size=2.4)),
    ]
    for block, (x, y) in sheet.blocks:
        lines += [f'<g transform="translate({_pixels(x)} {_pixels(y)})">', *_block(block), "</g>"]
    return "\n".join((*lines, "</svg>\n"))


def _block(block: Block) -> Iterator[str]:
    left, top, right, bottom = block.frame
    yield _line([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], "frame")
    yield from map(_text, block.texts)
    yield from (_line(wire, "wire") for wire in block.wires)
    yield from ("".join(_symbol(one)) for one in block.placed)
    yield from (_circle(dot, 0.2, "dot") for dot in block.dots)
    yield from map(_label, block.labels)


def _symbol(one: Placed) -> Iterator[str]:
    symbol = one.unit.symbol
    yield from (_line(map(one.point, line)) for line in symbol.lines)
    yield from (_line(map(one.point, line), "solid") for line in symbol.solids)
    yield from (_circle(one.point(centre), radius) for centre, radius in symbol.circles)
    yield from map(_text, one.captions)
    for ((x, y), (dx, dy), length, _, name), number, net in one.pins:
        yield _line([(x, y), (x - dx * length, y - dy * length)])
        if symbol.numbered:
            yield _text(
                Text(number, (x - 0.5 * dx - 0.35 * abs(dy), y - 0.5 * dy - 0.3 * abs(dx)), "center", 0.7)
            )
        if name:
            yield _text(Text(name, (x - dx * (length + 0.3), y - dy * (length + 0.6)), _INSIDE[dx]))
        if not net:
            yield from (_line([(x - 0.25, y - rise), (x + 0.25, y + rise)], "net") for rise in (-0.25, 0.25))


def _label(label: Label) -> str:
    (x, y), (left, top, right, bottom) = label.at, label.area
    near, far = x + 0.45 * label.way * label.leaves, right if label.way > 0 else left
    style = "net" if label.leaves else "inner"
    outline = _line([(x, y), (near, top), (far, top), (far, bottom), (near, bottom), (x, y)], style)
    return outline + _text(Text(label.net, ((near + far) / 2, y), "center", label.size), style)


def _pixels(steps: float) -> str:
    return f"{round(steps * _STEP + 1e-6, 1) + 0.0:g}"


def _class(style: str) -> str:
    return f' class="{style}"' if style else ""


def _line(points: Iterable[Point], style: str = "") -> str:
    return f'<polyline{_class(style)} points="{" ".join(f"{_pixels(x)},{_pixels(y)}" for x, y in points)}"/>'


def _circle(centre: Point, radius: float, style: str = "") -> str:
    return (
        f'<circle{_class(style)} cx="{_pixels(centre[0])}" cy="{_pixels(centre[1])}" r="{_pixels(radius)}"/>'
    )


def _text(text: Text, style: str = "") -> str:
    x, y = text.at
    return (
        f'<text{_class(style)} x="{_pixels(x)}" y="{_pixels(y + 0.27 * text.size)}" '
        f'font-size="{_pixels(0.8 * text.size)}" text-anchor="{_ANCHORS[text.align]}">{escape(text.text)}</text>'
    )
