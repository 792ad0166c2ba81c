"""A run as files for other programs."""

from .files import export as export
