"""Sphinx's settings for `make docs`. The README is the front page, and its lists of pages make the menu."""

import re
import shutil
from pathlib import Path
from typing import Any

from pulsestand._basics.version import of_checkout

project, release = "pulsestand", of_checkout()
extensions = ["myst_parser", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "hardware/*.md", "hardware/*/*.md"]
myst_heading_anchors = 4
highlight_language = "text"
default_role = "literal"  # docstrings mark code as Markdown does
autodoc_member_order = "bysource"
autodoc_class_signature = "separated"
autodoc_default_options = {"members": True, "undoc-members": True, "exclude-members": "__init__, __new__"}
python_use_unqualified_type_names = True
smartquotes = False  # it would turn the "--" of an option into a dash
html_theme = "furo"
html_show_search_summary = False  # a browser refuses to fetch the pages from file://
html_show_copyright = html_copy_source = False


def _add_menu(_: Any, page: str, source: list[str]) -> None:
    if page == root_doc:
        manual = source[0].partition("\n## Documentation\n")[2].partition("\n## ")[0]
        for group, text in re.findall(r"^### (.+)\n((?:(?!### ).*\n)+)", manual, re.MULTILINE):
            pages = "\n".join(dict.fromkeys(re.findall(r"\]\(([\w/-]+)\.md\)", text)))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {group}\n\n{pages}\n```\n"
    elif page.endswith("/parts"):  # hardware/README.md links to each board's list
        source[0] = "---\norphan: true\n---\n" + source[0]


def _tidy_docstring(_: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    text = "\n".join(lines)
    # Python gives a named tuple's fields, and a record without a docstring, a text that says nothing.
    if text.startswith(("Alias for field number", f"{name.rpartition('.')[2]}(")):
        text = ""
    # A docstring indents an example as Markdown does. reStructuredText needs "::" before it.
    lines[:] = re.sub(r"(?m)^(\S.*\n\n)(?= {4})", r"\1::\n\n", text).split("\n")


def _add_index(app: Any, error: Exception | None) -> None:
    if not error:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    """Sphinx calls this."""
    app.connect("source-read", _add_menu)
    app.connect("autodoc-process-docstring", _tidy_docstring)
    app.connect("build-finished", _add_index)
