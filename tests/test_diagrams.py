"""The docs show each scheme, drawn from the parts that it has today."""

import pytest
from matplotlib.figure import Figure

from docs.diagrams.layout import Diagram
from docs.diagrams.pictures import fingerprint, is_current
from docs.diagrams.symbols import Pen
from locations import ROOT
from pulsesim.drive import SCHEMES, reference
from pulsesim.parameters import with_values
from pulsesim.parts.kinds import FRAME, Link, Mass, Volume, check_valve


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_docs_show_the_schemes_present_parts(scheme):
    assert is_current(scheme), "Run `make diagrams`."
    assert f"(schemes/{scheme}.png)" in (ROOT / "docs/schemes.md").read_text("utf-8")


def test_another_part_or_dimension_outdates_a_picture():
    hammer = reference("hammer")
    parts, wider = hammer.scheme.parts(), with_values(hammer, {"cavity.slots": 61e-6}).scheme.parts()
    assert len({fingerprint(each) for each in (parts, parts[:-1], wider)}) == 3


def test_a_list_that_no_scheme_has_is_drawn_with_all_its_names():
    parts = [
        *reference("combined", "cavity").scheme.parts(),
        Volume("vessel", 1e-13),
        check_valve("chamber", "vessel", 0.03, 1e-6),
        Mass("anvil", 1, 1e-3),
        Link("head", "anvil", 1e6),
        Link("anvil", FRAME, 1e6),
    ]
    axes = Figure().subplots()
    Diagram(Pen(axes), parts)
    names = {part.name for part in parts if isinstance(part, Mass | Volume)}
    assert {" ".join(text.get_text().split()) for text in axes.texts} == names | {"pump"}
