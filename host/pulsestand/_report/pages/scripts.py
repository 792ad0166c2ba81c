"""The scripts and styles that a report holds for its plots, so that it needs no other file."""

import base64
import functools
import hashlib
from pathlib import Path

_FOLDER = Path(__file__).parent.parent / "templates" / "zooming"


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


@functools.cache
def scripts() -> tuple[str, ...]:
    """The text of each, in the page's order. uPlot's licence must go with every copy of it."""
    return f"/*\n{_read('uplot/LICENSE')}*/\n{_read('uplot/uPlot.iife.min.js')}", _read("zooming.js")


@functools.cache
def styles() -> str:
    """Those of uPlot, and ours."""
    return f"{_read('uplot/uPlot.min.css')}\n{_read('zooming.css')}"


def script_hashes() -> list[str]:
    """For a Content-Security-Policy that lets these scripts run, and no other."""
    digests = (hashlib.sha256(script.encode()).digest() for script in scripts())
    return [f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests]
