"""Every link between the pages leads to a file, and to a heading in it."""

import re
from urllib.parse import unquote

from locations import ROOT

PAGES = [ROOT / "README.md", ROOT / "hardware" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them: a repeated heading gets -1, -2 and so on."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-") for heading in headings]
    return {f"{name}-{n}" if n else name for name in names for n in range(names.count(name))}


def broken_links(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            yield link


def test_a_missing_file_or_heading_is_seen(tmp_path):
    page = tmp_path / "a.md"
    links = "[a](#rvs-curve) [b](a.md#code) ![c](c.png) [d](https://example.org)"
    page.write_text(f"## RV's curve\n```\n# code\n```\n{links}", encoding="utf-8")
    assert list(broken_links(page)) == ["a.md#code", "c.png"]


def test_all_links_resolve():
    assert [f"{page.relative_to(ROOT)}: {link}" for page in PAGES for link in broken_links(page)] == []
