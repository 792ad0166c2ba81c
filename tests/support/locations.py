"""Folders of the checkout, so that a test can move without its paths breaking."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
FORMATS = ROOT / "tests" / "formats"
