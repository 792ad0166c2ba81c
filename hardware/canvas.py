"""Drawing at given coordinates, on schemdraw."""

import math
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import register_namespace

import schemdraw
from schemdraw import elements
from schemdraw.segments import Segment, SegmentCircle, SegmentPoly, SegmentText

Spot = tuple[float, float]
BLUE, RED = "#0b5fa5", "#b2182b"


class Canvas:
    """Lines, shapes and texts that become one SVG picture."""

    def __init__(self) -> None:
        self.drawing: Any = schemdraw.Drawing(canvas="svg", show=False)
        self.drawing.config(fontsize=11, lw=1.3, bgcolor="white", margin=0.6)
        self._segments: list[Any] = []

    def line(self, *spots: Spot, color: str = "black", dashed: bool = False, arrow: bool = False) -> None:
        path: Any = spots
        tip = "->" if arrow else None
        self._segments.append(Segment(path, color=color, ls="--" if dashed else "-", arrow=tip))

    def shape(self, *spots: Spot, filled: bool = False) -> None:
        self._segments.append(SegmentPoly(spots, fill="black" if filled else None, zorder=4))

    def box(self, left: float, bottom: float, right: float, top: float) -> None:
        self.shape((left, bottom), (right, bottom), (right, top), (left, top))

    def circle(self, spot: Spot, radius: float, filled: bool = False) -> None:
        self._segments.append(
            SegmentCircle(spot, radius, fill="black" if filled else "white", zorder=3 if radius < 0.2 else 0)
        )

    def capsule(self, spot: Spot, radius: float, half_height: float) -> None:
        x, y = spot
        angles = [math.pi * step / 12 for step in range(13)]
        end = [(radius * math.cos(a), half_height - radius + radius * math.sin(a)) for a in angles]
        self.shape(*((x + side * dx, y + side * dy) for side in (1, -1) for dx, dy in end))

    def dot(self, *spots: Spot) -> None:
        for spot in spots:
            self.circle(spot, 0.07, filled=True)

    def text(
        self, spot: Spot, text: str, align: Any = "center", size: float = 11, color: str = "black"
    ) -> None:
        lines = text.split("\n")
        for number, line in enumerate(lines):
            at = (spot[0], spot[1] + ((len(lines) - 1) / 2 - number) * size / 28)
            self._segments.append(
                SegmentText(at, line, align=(align, "center"), fontsize=size, color=color, zorder=4)
            )

    def spring(self, start: Spot, end: Spot, width: float = 0.22) -> None:
        (x0, y0), (x1, y1) = start, end
        swings = [0, *(width * (-1) ** turn for turn in range(6)), 0]
        shares = [0, *((a + b) / 12 for a, b in pairwise(range(7))), 1]
        self.line(
            *(
                (x0 + (x1 - x0) * share + swing * (x0 == x1), y0 + (y1 - y0) * share + swing * (x0 != x1))
                for share, swing in zip(shares, swings, strict=True)
            )
        )

    def svg(self) -> str:
        sketch = elements.Element()
        sketch.segments = self._segments
        self.drawing.add(sketch.at((0, 0)).theta(0))
        # The prefix is global, and a library of the extra `cad` sets another as it is imported.
        register_namespace("", "http://www.w3.org/2000/svg")
        return str(self.drawing.get_imagedata("svg").decode()) + "\n"
