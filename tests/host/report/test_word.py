"""Word documents, read back from their XML."""

import base64
import io
import re
import shutil
import sys
import zipfile
from pathlib import Path

import docx
import pytest
from docx.oxml.ns import qn
from PIL import Image

import pulsestand
from leftovers import english_in
from locations import FORMATS
from mathml import code_of, value_of
from pulsestand._report.pages.formula import parsed, row
from pulsestand._report.pages.word import TEXT_WIDTH, equations
from pulsestand._report.pages.word.document import converted
from pulsestand._report.plots import drawing

NASTY = "{ DATE } \x13 AUTHOR \x15<b>&amp;\x00\x1b$x$ \ud800"
SHOWN = "{ DATE }   AUTHOR  <b>&amp;  $x$"
# The schema's order of the children that we write.
ORDER = {
    "pPr": "pStyle keepNext",
    "rPr": "rStyle rFonts b i noProof vertAlign nor",
    "tblPr": "tblStyle tblW jc tblLayout tblCellMar",
    "tcPr": "tcW gridSpan vMerge vAlign",
    "tbl": "tblPr tblGrid tr",
    "tc": "tcPr p",
    "rad": "radPr deg e",
    "nary": "naryPr sub sup e",
    "sSubSup": "e sub sup",
}


@pytest.fixture
def quick_pictures(monkeypatch, one_picture_of_a_kind):
    png = io.BytesIO()
    Image.new("L", (8, 4)).save(png, "png")
    address = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    monkeypatch.setattr(drawing, "as_data_url", lambda draw: address)


def opened(file):
    """The document, once its elements are seen to be in order."""
    document = docx.Document(io.BytesIO(file) if isinstance(file, bytes) else str(file))
    for element in document.element.iter():
        if order := ORDER.get(element.tag.partition("}")[2]):
            places = [order.split().index(child.tag.partition("}")[2]) for child in element]
            assert places == sorted(places)
    return document


def of_page(body):
    return opened(converted(f"<html><body>{body}</body></html>", TEXT_WIDTH, TEXT_WIDTH))


def texts(document, style):
    return [each.text for each in document.paragraphs if each.style.name == style]


def found(part, *tags):
    return list(getattr(part, "element", part).iter(*map(qn, tags)))


def all_text(document):
    return " ".join(
        "".join(text.text for text in found(each, "w:t", "m:t")) for each in found(document, "w:p")
    )


def cells(table):
    return [[cell.text for cell in line.cells] for line in table.rows]


def test_a_report_has_headings_tables_numbered_captions_and_equations(cli, tmp_path, quick_pictures):
    facts = cli("report", FORMATS / "recording-6.mcap", "--out", ".", "--format", "docx", "--json").facts
    assert facts["docx"] == str(tmp_path / "report.docx")
    document = opened(facts["docx"])
    assert {"Results", "Method"} < set(texts(document, "Heading 1"))
    assert "Uncertainty" in texts(document, "Heading 2")
    assert any(text.startswith("Simulated run.") for text in texts(document, "Notice"))
    figures = texts(document, "Caption")
    assert [text[:10] for text in figures] == [f"Figure {number}. " for number in (1, 2, 3, 4)]
    codes = [code.text.strip() for code in found(document, "w:instrText")]
    assert codes.count(r"SEQ Figure \* ARABIC") == len(document.inline_shapes) == len(figures)
    assert r"SEQ Table \* ARABIC" in codes
    assert all(found(document, tag) for tag in ("m:f", "m:rad", "m:sSub", "m:sSup", "m:nary"))
    results = next(table for table in map(cells, document.tables) if "Frequency, Hz" in table[0])
    assert results[2][:3] == ["40 Hz", "4.05 ± 0.14", "39.996 ± 0.024"]
    for table in document.tables:
        assert sum(column.width.mm for column in table.columns) == pytest.approx(TEXT_WIDTH, abs=0.2)
        assert found(table._tbl.tr_lst[0], "w:tblHeader")
    page = document.sections[0]
    assert [round(each.mm) for each in (page.page_width, page.page_height)] == [210, 297]
    assert document.core_properties.author == document.core_properties.last_modified_by == ""
    assert not [name for name in zipfile.ZipFile(facts["docx"]).namelist() if "thumbnail" in name]


def test_several_runs_in_ukrainian(tmp_path, ukrainian, quick_pictures):
    first, second = (shutil.copy(FORMATS / "recording-2.mcap", tmp_path / f"{name}.mcap") for name in "аб")
    run = pulsestand.report(first, others=[second], calibration=FORMATS / "calibration-1.toml", format="docx")
    document = opened(run.docx)
    assert texts(document, "Caption")[0].startswith("Рисунок 1 – ")
    assert texts(document, "Table Caption")[0].startswith("Таблиця 1 – ")
    assert r" SEQ Таблиця \* ARABIC " in [code.text for code in found(document, "w:instrText")]
    assert found(document.styles, "w:lang")[0].get(qn("w:val")) == "uk-UA"
    method = all_text(document).partition("Методика")[2].partition("Параметри привода")[0]
    assert "Ui=2⋅Uref2+emax2" in method
    symbols = "Uref", "emax", "maxk", "xmxm"  # with their neighbours in a formula
    assert english_in(method, ["micropython", *symbols]) == []


def test_a_sheet_has_sharp_figures_and_nothing_is_overwritten(cli, tmp_path, monkeypatch, every_picture):
    path = pulsestand.design.rod().write_sheet(tmp_path / "designs" / "rod.DOCX")
    document = opened(path)
    for shape, part in zip(document.inline_shapes, document.part.package.image_parts, strict=True):
        assert shape.width.mm == pytest.approx(TEXT_WIDTH)
        assert part.image.px_width / shape.width.inches >= 400
    assert "I=π⋅d464=π⋅53.7 mm464=40.82 cm4" in all_text(document)
    before = path.read_bytes()
    with pytest.raises(pulsestand.InputError, match="never overwritten"):
        pulsestand.design.rod().write_sheet(path)
    assert path.read_bytes() == before


def test_a_design_command_numbers_all_its_files_if_the_document_is_there(cli, tmp_path, quick_pictures):
    assert cli("design", "rod", "--out", "plain", "--json").facts["docx"] is None
    (tmp_path / "mine.docx").write_text("edited")
    facts = cli("design", "rod", "--out", "mine.docx", "--json").facts
    assert [Path(facts[key]).name for key in ("sheet", "docx")] == ["mine-2.html", "mine-2.docx"]
    assert (tmp_path / "mine.docx").read_text() == "edited"
    assert re.search(r"Word document: .*rod\.docx", cli("design", "rod", "--format", "DOCX").stdout)


def test_a_sheet_and_the_list_of_runs_in_the_ukrainian_terminal(cli, tmp_path, quick_pictures):
    english = cli("design", "rod", "--json").facts
    facts = cli("design", "rod", "--json", "--language", "uk").facts
    assert facts | {"sheet": ""} == english | {"sheet": ""}
    shown = cli("design", "rod", "--language", "uk")
    assert "отримано 54,49 %, а має бути щонайбільше 0,5 %" in shown.stderr
    assert english_in(shown.stdout) == []
    assert {
        type(text) for check in pulsestand.design.rod().checks for text in (check.name, check.finding)
    } == {str}
    shutil.copy(FORMATS / "recording-2.mcap", tmp_path / "recording.mcap")
    assert english_in(cli("runs", "--language", "uk").stdout, ["poppet", "thesis"]) == []


def test_a_regression_keeps_the_users_names_in_its_equation(cli, tmp_path, quick_pictures):
    names = ["a - b + c", "1.5 m/s"]
    rows = [
        f"{a};{b};{3 + a + a * a + 2e-5 * b + e}"
        for a in (1, 2, 4)
        for b in (1e5, 2e5)
        for e in (-0.01, 0.01)
    ]
    (tmp_path / "t.csv").write_text("\n".join([";".join([*names, "y"]), *rows]))
    arguments = "--response", "y", "--factors", ",".join(names), "--format", "docx", "--json"
    document = opened(cli("regress", "t.csv", *arguments).facts["docx"])
    assert len(found(document, "m:oMathPara")[1].findall(f".//{qn('m:d')}")) == 3  # around each name
    natural = next(each for each in found(document, "m:oMathPara") if "1.5 m/s" in "".join(each.itertext()))
    assert [text.text for text in found(natural, "m:t") if text.text in names] == [
        names[0],
        names[1],
        names[0],
    ]
    assert ["".join(text.text for text in found(each, "m:t")) for each in found(natural, "m:sup")] == [
        "−5",
        "2",
    ]


@pytest.mark.parametrize(
    "command",
    [
        ["report", "missing"],
        ["export", "missing"],
        ["regress", "missing.csv"],
        ["design", "drive", "missing.toml"],
        ["spindle", "missing.toml"],
    ],
)
def test_without_the_extra_the_remedy_comes_before_any_work(cli, tmp_path, monkeypatch, command):
    monkeypatch.setitem(sys.modules, "docx.oxml", None)
    assert 'pip install ".[docx]"' in cli(*command, "--format", "docx", status=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_wrong_format_a_wide_figure_and_a_failure_have_their_messages(
    cli, tmp_path, monkeypatch, quick_pictures
):
    assert 'no format "doc" here. Give docx' in cli("design", "rod", "--format", "doc", status=2).stderr
    assert "is 170 mm wide" in cli("export", "missing", "--format", "docx", "--width", "180", status=2).stderr
    monkeypatch.setattr("pulsestand._report.pages.word.document.blank", None)
    assert "nothing was written" in cli("design", "rod", "--format", "docx", status=2).stderr
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_users_text_stays_text_and_what_is_for_the_screen_is_left_out():
    text = NASTY.replace("&", "&amp;").replace("<", "&lt;")
    document = of_page(
        f"<h1>{text}{'x' * 300}</h1><p class='own'>one  two\n\t{text}</p><script>code</script>"
        f"<div class='screen'><p>Drag to zoom</p></div><table><caption>{text}</caption><tr><td>{text}</td></tr></table>"
        f"<figure><img src='data:image/svg+xml;base64,' alt='{text}'><figcaption>{text}</figcaption></figure>"
    )
    assert all_text(document).count(SHOWN) == 5
    assert texts(document, "Body Text")[0].startswith("one  two\n\t{ DATE }")
    assert [code.text.split()[0] for code in found(document, "w:instrText")] == ["SEQ", "SEQ"]
    assert not re.search("code|zoom", all_text(document))
    assert texts(document, "Picture") == ["This figure could not be drawn."]


def test_a_wide_table_goes_on_in_parts_that_repeat_the_rows_names():
    groups = "".join(f"<th colspan='3'>group {number}</th>" for number in range(5))
    rows = [[name, "10 Hz", *(f"{10 + column}.123 ± 0.045" for column in range(15))] for name in "aab"]
    body = "".join(f"<tr><td>{'</td><td>'.join(line)}</td></tr>" for line in rows)
    document = of_page(
        "<table><caption>Wide at 1.5 Hz. ± is 95 %.</caption><thead><tr><th rowspan='2'>Run</th>"
        f"<th rowspan='2'>Target</th>{groups}</tr><tr>{'<th>x</th>' * 15}</tr></thead>{body}</table>"
    )
    parts = list(map(cells, document.tables))
    assert texts(document, "Table Caption") == [
        "Table 1. Wide at 1.5 Hz",
        *["Table 1, continued"] * (len(parts) - 1),
    ]
    assert texts(document, "Table Note") == ["± is 95 %."]
    assert all(part[1][:2] == ["Run", "Target"] and len(part[0]) % 3 == 2 for part in parts)
    assert [cell for part in parts for cell in part[4][2:]] == rows[2][2:]
    assert min(column.width.mm for table in document.tables for column in list(table.columns)[2:]) > 24


@pytest.mark.parametrize(
    ("line", "structure"),
    [
        ("a · b / (c + d) · e", "f"),
        ("a / b / (c − d)", "f d"),
        ("√(x1) ≤ [σ]", "rad sSub d"),
        ("(1,2·10⁻⁵ м³/с)²", "sSup d sSup sSup"),
        ("3 J/(kg·K) + 45°", ""),
        ("(σe / σ)^(1 / b)", "sSup d f sSub f"),
        ("Σ(1 / ∫(h⁻³ · dφ))", "nary f nary sSup"),
        ("X2* + ΔW0 + |ṗ|", "sSubSup sSub d acc"),
        ("a ( b", ""),
    ],
)
def test_a_formula_gets_its_structure(line, structure):
    kinds = ("f", "rad", "d", "nary", "acc", "sSub", "sSup", "sSubSup")
    written = found(equations.equation(parsed(line)), *(f"m:{kind}" for kind in kinds))
    assert [each.tag.partition("}")[2] for each in written] == structure.split()


def test_a_long_formula_is_broken_to_fit_and_keeps_its_value():
    many = " + ".join(f"{number}.25 mm · (3 mm − 1.5 mm)" for number in range(12))
    formula = parsed(f"2 · √(({many}) / (max({many}; 1 m²))²) / 7")
    lines = equations.lines(formula, TEXT_WIDTH)
    assert max(map(equations.width, lines)) <= TEXT_WIDTH < equations.width(formula) / 2
    # A sign that ends one line begins the next too.
    parts = [
        *lines[0],
        *(part for line in lines[1:] for part in line[line[0].text in ("+ ", "− ", "× ", "/ ") :]),
    ]
    assert code_of(row(*parts)) != code_of(formula)
    assert value_of(row(*parts)) == pytest.approx(value_of(formula))
