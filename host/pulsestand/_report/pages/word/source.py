"""One of our pages as a tree, without what only a screen can show."""

from html.parser import HTMLParser
from xml.etree.ElementTree import Element, SubElement

_VOID = {"br", "col", "hr", "img", "input", "link", "meta", "wbr"}
_UNSEEN = {"button", "head", "noscript", "script", "style", "template"}


def tree_of(page: str) -> Element:
    """The page's body."""
    builder = _Builder()
    builder.feed(page)
    builder.close()
    return next(builder.open[0].iter("body"))


def has(element: Element, name: str) -> bool:
    """Whether it is of that class."""
    return name in element.get("class", "").split()


def text_of(element: Element) -> str:
    """All the text in it, on one line."""
    return " ".join("".join(element.itertext()).split())


class _Builder(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.open = [Element("")]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element = SubElement(self.open[-1], tag, {name: value or "" for name, value in attrs})
        if tag in _UNSEEN or has(element, "screen") or "hidden" in element.attrib:
            self.open[-1].remove(element)
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag: str) -> None:
        if places := [place for place, element in enumerate(self.open) if element.tag == tag]:
            del self.open[places[-1] :]

    def handle_data(self, data: str) -> None:
        parent = self.open[-1]
        if len(parent):
            parent[-1].tail = (parent[-1].tail or "") + data
        else:
            parent.text = (parent.text or "") + data
