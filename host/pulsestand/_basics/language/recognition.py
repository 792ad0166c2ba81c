"""Finds our messages in a stored English text, so that a recording can be reported in any language."""

from pathlib import Path

from pulsesim.wording import Language


class Recognizer:
    """Knows the English templates of one catalogue."""

    def __init__(self, language: Language, path: Path) -> None:
        self._language, self._path = language, path

    def translate(self, english: str) -> str:
        return english
