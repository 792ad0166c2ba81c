"""Every message of the product, from its code, its pages and its data files."""

import ast
import re
import string
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import jinja2
from jinja2 import nodes

from pulsesim.wording import Message
from pulsestand._basics import notices
from pulsestand._basics.language import translation

ROOT = Path(__file__).parent.parent
_PARTS = {"tr": ["template"], "trn": ["template", "plural"], "trc": ["context", "template"]}
_OF_THE_BRING_UP = ("name", "do", "remedy")


class NotWrittenOut(ValueError):
    """A template that only the running program knows, so that no translator would see it."""


def sources() -> list[Path]:
    """The files that may hold messages."""
    found = (path for top in ("host", "sim") for path in (ROOT / top).rglob("*"))
    return sorted(path for path in found if path.suffix in (".py", ".html", ".js", ".toml"))


def messages(paths: Iterable[Path]) -> dict[Message, list[str]]:
    """With the names of the files that use each."""
    found: dict[Message, list[str]] = {}
    for path in paths:
        for message in dict.fromkeys(_in(path)):
            found.setdefault(message, []).append(path.relative_to(ROOT).as_posix())
    return found


def fields(template: str) -> set[tuple[str, str | None, str | None]]:
    """The name, the format and the conversion of each field."""
    return {(name, *rest) for _, name, *rest in string.Formatter().parse(template) if name is not None}  # type: ignore[misc]


def _in(path: Path) -> Iterator[Message]:
    text = path.read_text(encoding="utf-8")
    if path.name == "translation.py":
        yield from (translation.DECIMAL_MARK, *translation.UNITS)
    elif path.name == "notices.toml":
        said = (
            notices.message(f"{part}.{name}") for part, names in tomllib.loads(text).items() for name in names
        )
        yield from (message for message in said if re.sub(r"\{.*?\}", "", message.template))
    elif path.name == "bring_up.toml":
        content = tomllib.loads(text)
        yield Message(content["first"])
        yield from (Message(step[key]) for step in content["step"] for key in _OF_THE_BRING_UP if key in step)
    elif path.suffix == ".py":
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Call) and (name := getattr(node.func, "id", "")) in _PARTS:
                given = [each.value if isinstance(each, ast.Constant) else None for each in node.args]
                yield _message(name, given, path, node.lineno)
    elif path.suffix == ".html":
        for call in jinja2.Environment().parse(text).find_all(nodes.Call):
            if (name := getattr(call.node, "name", "")) in _PARTS:
                given = [each.value if isinstance(each, nodes.Const) else None for each in call.args]
                yield _message(name, given, path, call.lineno)
    elif path.suffix == ".js" and not path.name.endswith(".min.js"):
        yield from (
            Message(ast.literal_eval(each)) for each in re.findall(r'\btr\(\s*("(?:[^"\\]|\\.)*")', text)
        )


def _message(function: str, given: Sequence[object], path: Path, line: int) -> Message:
    texts = [each for each in given if isinstance(each, str)]
    if not len(given) == len(texts) == len(_PARTS[function]):
        raise NotWrittenOut(f"{path}:{line}: write the template out in {function}(), with named fields.")
    return Message(**dict(zip(_PARTS[function], texts, strict=True)))
