"""Finds what a translation has missed in a text or a page."""

import html
import re

# Code, addresses, paths, options and keys are the same in every language.
_VERBATIM = r"`[^`]*`|\S*[/\\]\S*[/\\]\S*|(?<!\w)--[a-z-]+|\b\w+(?:[._][A-Za-z]\w*)+|\d+(?:\.\d+){2}\S*"
_NAMES = {"pulsestand", "MicroPython", "Python", "Windows", "Word", "Pico", "Ctrl", "Enter"}
_UNITS = r"(?<![\w.])(?:[kMG]?Pa|k?Hz|mm|cm|µm|ms|kg|rpm|mA|kN|kW|L/min)\b|(?<=\d )[smNVWgh]\b"


def english_in(text, allowed=()):
    """English words, English units and decimal points. `allowed` are words or phrases that may stay."""
    for phrase in sorted({*allowed, *_NAMES}, key=len, reverse=True):
        text = re.sub(rf"(?<![\w.]){re.escape(phrase)}(?![\w]|\.\w)", " ", text)
    return re.findall(rf"\b[A-Za-z][a-z]{{3,}}\b|\d+\.\d+|{_UNITS}", re.sub(_VERBATIM, " ", text))


def text_of_page(page):
    """What a reader sees, without the code in it."""
    page = re.sub(r"(?s)<(script|style|code|pre)\b.*?</\1>", " ", page)
    return html.unescape(re.sub(r"<[^>]*>", " ", page))
