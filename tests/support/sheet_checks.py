"""What a drive's sheets hold: its calculation, and its drawings, which are read back from their DXF documents."""

import itertools

import matplotlib.text
import numpy as np

from leftovers import english_in
from pulsestand._basics.language import localized, speaking
from pulsestand._design.drive.workshop.drawing.marks import Text, box_of
from pulsestand._design.drive.workshop.drawing.printing import shapes
from pulsestand._design.sheet import Check

DESIGNATIONS = ("10.9", "1.4542")  # a screw's class and a steel's number, which are no decimals
_SOURCES = (
    "Kobayashi",
    "Acta Metall",
    "Sonsino",
    "Int. J. Fatigue",
    "Grieve, Stresses in valve stem due to valve bounce",
)
_SYMBOLS = ("Amin", "Tmin", "kmin", "smin", "xmax")


def english_left_on(sheet):
    """Of a calculation's entries in Ukrainian, with the remedies of all its checks and its figures' labels."""
    with speaking("uk"):
        said = " ".join(map(localized, _texts_in([sheet.title, sheet.verdict, sheet.entries])))
    return english_in(said, (*DESIGNATIONS, *_SOURCES, *_SYMBOLS))


def _texts_in(entry):
    if isinstance(entry, str):
        yield entry
    elif isinstance(entry, Check):
        yield from (entry.name, entry.finding, entry.remedy)
    elif isinstance(entry, list | tuple):
        for each in entry:
            yield from _texts_in(each)
    elif callable(entry):
        labels = (text.get_text() for text in entry().findobj(matplotlib.text.Text))
        yield from (label for label in labels if any(map(str.isalpha, label)))


def texts_of(drawing, scale=1):
    return [shape for _, shape in shapes(drawing, scale) if isinstance(shape, Text)]


def clashes(drawing, scale, paper=None):
    """Each text that meets another, a line or the paper's edge, and each two dimension lines that lie on each other."""
    texts, sides = [], []
    for _, shape in shapes(drawing, scale):
        if isinstance(shape, Text):
            texts.append((shape.text, box_of([shape])))
        elif isinstance(shape, list):
            sides += itertools.pairwise(shape)
    found = [(a, b) for (a, one), (b, other) in itertools.combinations(texts, 2) if one.meets(other)]
    start, end = np.array(sides).transpose(1, 0, 2)
    run = np.where(end == start, 1e-12, end - start)
    for text, box in texts:
        # The share of each line at which it enters the box, and leaves it.
        low, high = np.sort([(np.array(corner) - start) / run for corner in (box[:2], box[2:])], axis=0)
        if (np.maximum(low.max(axis=1), 0) < np.minimum(high.min(axis=1), 1)).any():
            found.append((text, "a line"))
    if paper:
        points = np.concatenate([start, end, *([box[:2], box[2:]] for _, box in texts)])
        if (points < 9.99).any() or (points > np.array(paper[2:]) - 9.99).any():
            found.append(("something", "the edge"))
    lanes = [_lane(size) for size in drawing.modelspace().query("DIMENSION") if not size.override()["dimse1"]]
    for (lane, low, high), (other, left, right) in itertools.combinations(lanes, 2):
        if lane == other and min(high, right) - max(low, left) > 1e-3:
            found.append(((low, high), (left, right)))
    return found


def _lane(size):
    along = int(size.dxf.angle == 90)
    ends = sorted((size.dxf.defpoint2[along], size.dxf.defpoint3[along]))
    return (along, round(size.dxf.defpoint[1 - along], 3)), *ends
