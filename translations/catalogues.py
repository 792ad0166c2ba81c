"""A .po file, and how it differs from what the source needs."""

from pathlib import Path
from typing import Any

from babel.messages import Catalog, pofile

from pulsesim.wording import Message

from .messages import fields


def read(path: Path) -> Catalog:
    """An empty catalogue if there is no file yet. Babel then knows the language's plural forms."""
    if not path.exists():
        unnamed: Any = dict.fromkeys(
            ("version", "msgid_bugs_address", "last_translator", "language_team"), " "
        )
        return Catalog(path.stem, project="pulsestand", header_comment="", fuzzy=False, **unnamed)
    with path.open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def write(catalogue: Catalog, path: Path) -> None:
    """Without line numbers, which would change with every edit of the source."""
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=0, include_lineno=False, ignore_obsolete=True)


def updated(catalogue: Catalog, wanted: dict[Message, list[str]]) -> Catalog:
    """A reworded message keeps its old translation, marked as fuzzy."""
    template = Catalog(creation_date=catalogue.creation_date)
    for message, files in wanted.items():
        template.add(_id(message), context=message.context or None, locations=[(name, 0) for name in files])
    catalogue.update(template)
    for entry in catalogue:
        entry.flags.discard("python-format")  # Babel takes "5 % of" for one
    return catalogue


def faults(catalogue: Catalog, wanted: dict[Message, list[str]]) -> list[str]:
    """A line for each message that is missing, stale or fuzzy, or whose translation has other fields."""
    entries = {(entry.id, entry.context or ""): entry for entry in catalogue if entry.id}
    found = []
    for message in wanted:
        entry = entries.pop((_id(message), message.context), None)
        forms = [entry.string] if entry and isinstance(entry.string, str) else entry and entry.string
        if not (entry and forms and all(forms)):
            found.append(f"missing: {message.template}")
        elif entry.fuzzy:
            found.append(f"fuzzy: {message.template}")
        elif any(fields(form) != fields(message.plural or message.template) for form in forms):
            found.append(f"other fields: {message.template}")
    return found + [f"stale: {name}" for name, _ in entries]


def _id(message: Message) -> str | tuple[str, str]:
    return (message.template, message.plural) if message.plural else message.template
