"""An empty document: A4 with a thesis's margins, our styles, page numbers, and the chosen language."""

import datetime
from pathlib import Path

import docx
from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE as RELATION
from docx.oxml.ns import qn
from docx.oxml.parser import parse_xml
from docx.shared import Mm

from pulsesim.wording import trc

from ...._basics.language import localized
from ...._basics.version import version
from .markup import Xml, field, legible, paragraph

_PAGE_WIDTH, _PAGE_HEIGHT, _LEFT, _TOP = 210, 297, 25, 20  # mm
_OF_THE_TEMPLATE = ("thumbnail", "extended-properties", "stylesWithEffects", "customXml", "webSettings")
_LONGEST_TITLE = 255


def blank(title: str, text_width: float) -> Document:
    """It names no author: that is whoever takes it into their own work."""
    document = docx.Document()
    for relations in (document.part.rels, document.part.package.rels):
        for key in [key for key, each in relations.items() if each.reltype.endswith(_OF_THE_TEMPLATE)]:
            del relations[key]
    styles, numbering, settings = _look()
    numbering_part: Xml = document.part.part_related_by(RELATION.NUMBERING)
    document.styles.element[:] = styles
    numbering_part.element[:] = numbering
    document.settings.element[:] = settings

    tag = localized(trc("the language in which Word checks the spelling", "en-GB"))
    next(document.styles.element.iter(qn("w:lang"))).set(qn("w:val"), tag)
    about = document.core_properties
    about.title, about.language, about.author = legible(title)[:_LONGEST_TITLE], tag, ""
    about.comments = f"pulsestand {version()}"
    about.created = about.modified = datetime.datetime.now(datetime.UTC)

    page = document.sections[0]
    page.page_width, page.page_height = Mm(_PAGE_WIDTH), Mm(_PAGE_HEIGHT)
    page.left_margin, page.right_margin = Mm(_LEFT), Mm(_PAGE_WIDTH - _LEFT - text_width)
    page.top_margin = page.bottom_margin = Mm(_TOP)
    page.footer_distance = Mm(_TOP / 2)
    footer: Xml = page.footer.part
    footer.element[:] = [paragraph("Footer", *field("PAGE", 1))]
    return document


def _look() -> list[list[Xml]]:
    whole: Xml = parse_xml(Path(__file__).with_name("look.xml").read_bytes())
    return [list(whole.find(qn(f"w:{part}"))) for part in ("styles", "numbering", "settings")]
