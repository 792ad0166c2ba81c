"""The drive's parameters. docs/model.md has the equations."""

from .drive import MODELS, SCHEMES, THESIS_SCHEMES, Drive, reference
from .sections import Bellows, Oil, Poppet

__all__ = ["MODELS", "SCHEMES", "THESIS_SCHEMES", "Bellows", "Drive", "Oil", "Poppet", "reference"]
