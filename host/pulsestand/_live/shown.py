"""The page and its frames in the chosen language."""

import json
import re
from importlib import resources
from typing import Any

from pulsesim.wording import Message, Text

from .._basics import language
from .._report.pages.environment import TEMPLATES

_CALL = re.compile(r'\btr\(\s*("(?:[^"\\]|\\.)*")')


def page_html() -> str:
    """The whole page, with the translations of its scripts' messages."""
    files, chosen = resources.files("pulsestand._live") / "page", language.current()
    html, style, *scripts = (
        (files / name).read_text(encoding="utf-8")
        for name in ("index.html", "style.css", "wording.js", "plots.js", "live.js")
    )
    script = "".join(scripts)
    messages = {each: chosen.template(Message(each), 1) for each in map(json.loads, _CALL.findall(script))}
    wording = {"messages": messages, "decimalMark": chosen.decimal_mark}
    return TEMPLATES.from_string(html).render(style=style, script=script, wording=wording)


def with_shown(news: dict[str, Any]) -> dict[str, Any]:
    """A frame's keys stay English. Under "shown" are those that read otherwise in the chosen language."""
    worded = {key: value for key, value in news.items() if key != "scope"}  # that is thousands of numbers
    shown = {key: own for key, value in worded.items() if (own := _localized(value)) != value}
    return news | {"shown": shown} if shown else news


def _localized(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _localized(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_localized, value))
    return language.localized(value) if isinstance(value, Text) else value
