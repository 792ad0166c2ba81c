"""Every link between the pages leads to a file, and to a heading in it. The layers shown are the true ones."""

import re
import tomllib
from urllib.parse import unquote

from locations import ROOT

PAGES = [
    *(ROOT / name for name in ("README.md", "CONTRIBUTING.md", "CHANGELOG.md")),
    *sorted((ROOT / "hardware").glob("*.md")),
    *sorted((ROOT / "docs").rglob("*.md")),
]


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


def test_the_architecture_shows_each_contracts_layers_in_order():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"][
        "contracts"
    ]
    page = prose(ROOT / "docs" / "architecture.md")
    for contract in (each for each in contracts if each["type"] == "layers"):
        heading = f"Inside `{contract['containers'][0]}`" if "containers" in contract else "The packages"
        section = page.partition(f"\n### {heading}\n")[2].partition("\n#")[0]
        shown = [re.findall(r"\w+", cell) for cell in re.findall(r"^\| (`.+?`) \|", section, re.MULTILINE)]
        assert shown == [re.findall(r"\w+", layer) for layer in contract["layers"]], heading
