"""The drive's parameters. docs/model.md has the equations."""

from .drive import MODELS, SCHEMES, THESIS_SCHEMES, Drive, Generator, reference
from .sections import (
    Bellows,
    Cavity,
    Chamber,
    Chip,
    ClosingSpring,
    Head,
    Inlet,
    Line,
    Oil,
    Plunger,
    Poppet,
    Sleeve,
    Spool,
)

__all__ = [
    "MODELS",
    "SCHEMES",
    "THESIS_SCHEMES",
    "Bellows",
    "Cavity",
    "Chamber",
    "Chip",
    "ClosingSpring",
    "Drive",
    "Generator",
    "Head",
    "Inlet",
    "Line",
    "Oil",
    "Plunger",
    "Poppet",
    "Sleeve",
    "Spool",
    "reference",
]
