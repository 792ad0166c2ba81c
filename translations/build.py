"""Compiles each .po file into the package. The build runs it, and needs nothing of the product."""

from pathlib import Path
from typing import Any

from babel.messages import mofile, pofile
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FOLDER = Path(__file__).parent
COMPILED = FOLDER.parent / "host" / "pulsestand" / "_basics" / "language"


def compile_all(source: Path = FOLDER, target: Path = COMPILED) -> None:
    """A .mo file that is newer than its .po file is left as it is."""
    for path in source.glob("*.po"):
        compiled = target / f"{path.stem}.mo"
        if not compiled.exists() or compiled.stat().st_mtime <= path.stat().st_mtime:
            with path.open("rb") as file:
                catalogue = pofile.read_po(file, abort_invalid=True)
            with compiled.open("wb") as file:
                mofile.write_mo(file, catalogue)


class Hook(BuildHookInterface[Any]):
    """For a wheel, and for an editable install."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_all()
