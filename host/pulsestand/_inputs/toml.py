"""Reads users' TOML files, in the encodings that Windows editors save."""

import codecs
import contextlib
import difflib
import re
import tomllib
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from pulsesim.wording import joined, tr, trc

from .._basics.errors import InputError, among, system_reason

LARGEST_FILE = 1_000_000  # bytes

_DEEPEST_KEY = 16  # parts; the parser's time and memory grow with the square of that
_MOST_KEY_PARTS = 20_000  # in all the keys that have three or more
_MOST_DIGITS = 40  # of a whole number
_DOTTED = re.compile(r"""\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+""")
_CHAIN = re.compile(rf"(?=((?:{_DOTTED.pattern}){{2,{_DEEPEST_KEY}}}))")

FilePath = str | PathLike[str]

# A design's file goes by its command's name.
_KINDS = (
    trc("kind of file", "drive"),
    trc("kind of file", "stand"),
    trc("kind of file", "plan"),
    trc("kind of file", "calibration"),
    trc("kind of file", "drive or requirement"),
)
# tomllib's words for the usual slips.
_SYNTAX_ERRORS = (
    tr("Invalid value"),
    tr("Invalid statement"),
    tr("Cannot overwrite a value"),
    tr("Unclosed array"),
    tr("Unclosed inline table"),
    tr("Unterminated string"),
    tr("Expected newline or end of document after a statement"),
    tr("Expected '=' after a key in a key/value pair"),
    tr("Expected ']' at the end of a table declaration"),
)

# Cyrillic comes in whole words, or as a unit of one letter. A Western accent stands inside a Latin word.
_CYRILLIC = re.compile(
    rb"(?<![A-Za-z])[\xc0-\xff]{2}|[\xc0-\xff]{2}(?![A-Za-z])"
    rb"|(?<![A-Za-z])[%b](?![A-Za-z])" % "лмсгНВАСК".encode("cp1251")
)
_CONSOLE_PAGES = ("cp866", "cp437", "cp850", "cp852")
_LETTERS_AND_SYMBOLS = re.compile(r"[\x00-\u052f\u1d00-\u27ff]*")


def encoding_of(start: bytes) -> str:
    """The encoding of a text file, judged by its start."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[:400].count(0) > len(start[:400]) / 4:
        return "utf-16-le" if start[1:400:2].count(0) > start[:400:2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        text = start.decode("utf-8", errors="replace")
        if len(re.findall(r"[\xa0-\u052f]", text)) <= 3 * text.count("\ufffd"):  # else only a stray byte
            return "cp1251" if _CYRILLIC.search(start) else "cp1252"
    return "utf-8-sig"


def read_toml(path: FilePath, kind: str, newest_format: int) -> dict[str, Any]:
    """The file's content without its `format` key."""
    return read_with_format(path, kind, newest_format)[0]


def read_with_format(path: FilePath, kind: str, newest_format: int) -> tuple[dict[str, Any], int]:
    """`read_toml`, and the file's format. One that states none is of format 1."""
    content, version = read_with_stated_format(path, kind, newest_format)
    return content, version or 1


def read_with_stated_format(
    path: FilePath, kind: str, newest_format: int
) -> tuple[dict[str, Any], int | None]:
    """`read_toml`, and the file's format if it states one."""
    kind = among(kind, _KINDS)
    try:
        with Path(path).open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(
            tr(
                "Cannot read the {kind} file {path}: {reason}. Check its name.",
                kind=kind,
                path=path,
                reason=system_reason(error),
            )
        ) from None
    if len(data) > LARGEST_FILE:
        raise InputError(
            tr(
                "{path} is over {largest_file} kB, so it is no {kind} file. Check its name.",
                path=path,
                largest_file=LARGEST_FILE // 1000,
                kind=kind,
            )
        )
    text = re.sub(r"\r\n?", "\n", _decoded(data))
    text = text.replace("\xa0", " ")  # comes with text that is pasted from a document
    _check_keys(path, text)
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_message(path, text, error)) from None
    _check_numbers(path, content)
    if (version := content.pop("format", None)) is None:
        return content, None
    if type(version) is not int or version < 1:
        raise InputError(
            tr(
                "{path}: format is {version!q}. Write format = {newest_format}.",
                path=path,
                version=version,
                newest_format=newest_format,
            )
        )
    if version > newest_format:
        raise InputError(
            tr(
                "{path} has format {version}, from a newer pulsestand. Update pulsestand to read it.",
                path=path,
                version=version,
            )
        )
    return content, version


def unknown_key(key: str, known: Iterable[str]) -> InputError:
    """The error for a key that is not among `known`, with the nearest one as a hint."""
    names = list(known)
    near = [n for n in names if n.endswith(f".{key}")] or difflib.get_close_matches(
        key[:100].lower(), names, 1
    )
    section = [name for name in names if name.startswith(key.split(".")[0] + ".")]
    sections = dict.fromkeys(name.split(".")[0] for name in names)
    hint = (
        tr("Did you mean {nearest}?", nearest=near[0])
        if near
        else tr("Use one of: {keys}.", keys=list(section or sections))
    )
    return InputError(joined([tr("The key {key!q} is unknown.", key=key), hint]))


def no_choice(key: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a value that is not among `choices`."""
    return InputError(
        tr("{key} is {given!q}, and must be one of: {choices}.", key=key, given=given, choices=list(choices))
    )


def table_with(content: object, name: str, keys: Iterable[str]) -> dict[str, Any]:
    """`content`, if it is a table with no other keys. `name` is empty for the file's top."""
    if not isinstance(content, dict):
        raise InputError(
            tr("{name} must be a table. Write [{name}] on a line of its own, and its keys below.", name=name)
        )
    prefix = f"{name}." if name else ""
    for key in sorted(content.keys() - set(keys)):
        raise unknown_key(prefix + key, [prefix + known for known in keys])
    return content


@contextlib.contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Put the file's name before each complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(joined([path, error], ": ")) from None


def _check_keys(path: FilePath, text: str) -> None:
    """Before the parser sees them. A chain is sought from every dot, so that no quote can hide one."""
    for count, chain in enumerate(_CHAIN.finditer(text)):
        deep = len(_DOTTED.findall(chain[1])) == _DEEPEST_KEY
        if deep or count > _MOST_KEY_PARTS:
            line = text.count("\n", 0, chain.start()) + 1
            cause = (
                tr(
                    "{path}, line {line}, has a key of over {most} parts.",
                    path=path,
                    line=line,
                    most=_DEEPEST_KEY,
                )
                if deep
                else tr("{path}, line {line}, has too many keys with dots before it.", path=path, line=line)
            )
            raise InputError(
                joined([cause, tr("Write a key as in chamber.volume, or check the file's name.")])
            )


def _check_numbers(path: FilePath, content: dict[str, Any]) -> None:
    left = list(content.items())
    while left:
        key, value = left.pop()
        if isinstance(value, dict):
            left += value.items()
        elif isinstance(value, list):
            left += [(key, member) for member in value]
        elif isinstance(value, int) and abs(value) >= 10**_MOST_DIGITS:
            raise InputError(
                tr(
                    "{path}: {key!q} has a number of over {most_digits} digits. Correct it.",
                    path=path,
                    key=key,
                    most_digits=_MOST_DIGITS,
                )
            )


def _decoded(data: bytes) -> str:
    encoding = encoding_of(data)
    text = data.decode(encoding, errors="replace")
    if encoding == "utf-16":
        # Windows PowerShell's > takes our UTF-8 for the console's code page, and saves the result as UTF-16.
        for page in _CONSOLE_PAGES:
            with contextlib.suppress(UnicodeError):
                meant = text.encode(page).decode("utf-8")
                if _LETTERS_AND_SYMBOLS.fullmatch(meant):  # "рад" in code page 866 is valid UTF-8 by chance
                    return meant
    return text


def _syntax_message(path: FilePath, text: str, error: Exception) -> str:
    place = re.search(r"line (\d+)", str(error))
    lines = text.rstrip().split("\n")
    number = min(int(place[1]), len(lines)) if place else len(lines)
    return tr(
        "{path}, line {number}, is not valid TOML ({reason}): {line!q}. Give each key once, and put a value with "
        'a unit in straight quotes: volume = "120 cm^3".',
        path=path,
        number=number,
        reason=among(str(error).split(" (at ")[0][:80], _SYNTAX_ERRORS),
        line=lines[number - 1].strip(),
    )
