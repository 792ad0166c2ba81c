"""`regress` on the tables that people have, and on our own."""

import re
import shutil
from itertools import product

import openpyxl
import pytest

import pulsestand
from locations import FORMATS
from pulsestand._analysis.regression.fit import fit_response
from pulsestand._report import read_runs
from pulsestand._report.pages.regression_input import read_source
from pulsestand._report.table import as_csv, repeats_as_csv
from pulsestand._storage.importers.options import Reading

ROWS = [
    (a, b, 2 + 10 * a + b * b / 1000 + e)
    for a, b in product((0.1, 0.15, 0.2), (60, 90, 120))
    for e in (-0.05, 0.05)
]
CSV = "feed,speed,Ra\n" + "".join(f"{a},{b},{y:.2f}\n" for a, b, y in ROWS)
COMMAS = CSV.replace(",", ";").replace(".", ",")


def read(folder, text, response="Ra", factors="feed,speed", encoding="utf-8", **reading):
    if text is not None:
        (folder / "t.csv").write_bytes(text.encode(encoding))
    return read_source(folder / "t.csv", response, factors, {}, Reading(**reading))


def rows_of(source):
    given = source.observations
    return [(*row, value) for row, value in zip(given.settings.tolist(), given.values.tolist(), strict=True)]


def assert_the_rows(source):
    assert rows_of(source) == [pytest.approx(row) for row in ROWS]


def test_the_command_gives_the_issues_keys_and_a_page(cli, tmp_path):
    name = "<b>$x$"
    (tmp_path / "t.csv").write_text(CSV.replace("speed", name))
    facts = cli(
        "regress", "t.csv", "--response", "Ra", "--factors", f"feed,{name}", "--order", "quadratic", "--json"
    ).facts
    assert [each["term"] for each in facts["coefficients"]] == [
        "1",
        "feed",
        name,
        f"feed*{name}",
        "feed^2",
        f"{name}^2",
    ]
    assert [each["coded"] for each in facts["coefficients"]] == pytest.approx(
        [11.6, 0.5, 5.4, 0, 0, 0.9], abs=1e-9
    )
    assert [each["natural"] for each in facts["coefficients"]] == pytest.approx(
        [2, 10, 0, 0, 0, 0.001], abs=1e-9
    )
    assert [each["significant"] for each in facts["coefficients"]] == [True, True, True, False, False, True]
    assert facts["coefficients"][1]["standard_error"] == pytest.approx((0.045 / 12 / 12) ** 0.5)
    assert facts["coefficients"][3]["p_value"] == pytest.approx(1)
    assert (facts["cochran"]["g"], facts["cochran"]["homogeneous"]) == (pytest.approx(1 / 9), True)
    assert (facts["fisher"]["critical"], facts["fisher"]["adequate"]) == (
        pytest.approx(3.863, abs=1e-3),
        True,
    )
    assert facts["predicted_r_squared"] < facts["adjusted_r_squared"] < facts["r_squared"] < 1
    assert facts["best"]["lowest"]["setting"] == {"feed": 0.1, name: 60}
    page = (tmp_path / facts["report"]).read_text(encoding="utf-8")
    assert (page.count("<img"), name in page) == (3, False)


def test_the_terminal_shows_the_tests_and_bad_options_are_refused(cli, tmp_path):
    (tmp_path / "t.csv").write_text(CSV)
    start = ("regress", "t.csv", "--response", "Ra", "--factors", "speed")
    shown = cli(*start, "--order", "linear", "--alpha", "0.01", "--levels", "speed=80:100,0").stdout
    assert re.search(r"speed +1\.80 ± 0\.18 ", shown)
    assert "NOT adequate" in shown
    for more, message in (
        (("--alpha", "5"), "give 0.05"),
        (("--levels", "speed=100:80"), "the lower one first"),
        (("--levels", "feed=1:2"), "no factor"),
        (("--levels", "speed"), "feed=0.1:0.2"),
        (("--sheet", "2"), "has no sheets"),
    ):
        assert message in cli(*start, *more, "--json", status=2).facts["error"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (COMMAS.replace("\n", "\r\n"), "utf-8-sig"),
        (COMMAS.replace(";", "\t"), "utf-16"),
        (CSV.replace(",", "  "), "ascii"),
        (re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CSV), "ascii"),
        ("sep=;\nДослід 3; різець Т15К6\n\n" + COMMAS + ";;\nВиконав Петренко\n", "cp1251"),
        (CSV.replace("feed,speed,Ra", '"Feed, mm/rev",SPEED (m/min),Ra [µm]'), "cp1252"),
        (CSV.replace("Ra\n", "Ra\nmm/rev,m/min,µm\n") + "feed,speed,Ra\n# the end, 3 May\n", "utf-8"),
        (re.sub(r"(?m)^([\d.]+),", r"\1 mm,", CSV), "ascii"),
    ],
)
def test_a_table_as_it_is_saved(tmp_path, text, encoding):
    assert_the_rows(read(tmp_path, text, encoding=encoding))


def test_names_with_commas_and_replicates_side_by_side(tmp_path):
    pairs = zip(ROWS[::2], ROWS[1::2], strict=True)
    text = "S, мм/об;v;Ra1;Ra2\n" + "".join(f"{a};{b};{y};{other[2]}\n" for (a, b, y), other in pairs)
    source = read(tmp_path, text, "Ra1,Ra2", "S, мм/об,v")
    assert_the_rows(source)
    assert (source.observations.response, source.observations.factors[0].unit) == ("Ra", "мм/об")


def test_a_workbook_is_searched_for_the_names(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", 5])
    for name in ("Steel", "Brass"):
        sheet = book.create_sheet(name)
        for row in (["A title"], [], [None, "feed", "speed", "Ra"], *((None, *row) for row in ROWS)):
            sheet.append(row)
    book.save(tmp_path / "t.csv")
    source = read(tmp_path, None)
    assert_the_rows(source)
    assert source.observations.numbers[0] == 4
    assert str(source.notices[0]) == 'This is the sheet "Steel". --sheet picks another: "Brass".'


def test_a_row_of_means_is_no_trial(tmp_path):
    source = read(tmp_path, re.sub(r"(?m)^(?=.)", "n,", CSV) + "Mean:,0.15,90,12\n")
    assert_the_rows(source)
    assert "Row 20 is a sum or a mean" in str(source.notices[0])


def test_texts_signs_and_empty_cells(tmp_path):
    text = "oil,x,Ra\nnone,-,1\nMist,+,\nmist,0,n/a\n,+,#DIV/0!\nFlood,−,5\n"
    given = read(tmp_path, text, factors="oil,x").observations
    assert given.factors[0].labels == ("Flood", "Mist", "none")
    assert str([*given.settings.T.tolist(), given.values.tolist()]) == str(
        [[2.0, 1.0, 1.0, float("nan"), 0.0], [-1.0, 1.0, 0.0, 1.0, -1.0], [1.0, *[float("nan")] * 3, 5.0]]
    )


def test_a_comma_that_may_group_thousands_is_asked_about(tmp_path):
    text = "feed\tspeed\tRa\n1\t1,250\t3\n2\t900\t4\n"
    with pytest.raises(pulsestand.InputError, match="decimals or thousands"):
        read(tmp_path, text)
    assert [rows_of(read(tmp_path, text, decimal=mark))[0][1] for mark in ".,"] == [1250, 1.25]


@pytest.mark.parametrize(
    ("text", "names", "message"),
    [
        (CSV, ("Rz", "feed"), 'no column "Rz". Name one of: "feed", "speed", "Ra"'),
        (COMMAS, ("Ra", "feed,depth"), 'no column "depth"'),
        (CSV.replace("\n", "\n1,2,3\n", 1), ("3", "1,2"), 'no column "3"'),
        (CSV, ("Ra", "feed,ra"), "named twice"),
        (CSV, ("Ra,speed", "feed"), "one response at a time"),
        (CSV, ("Ra", None), "--factors feed,speed"),
        (CSV.replace("speed", "feed"), ("Ra", "feed"), "several columns"),
        (CSV.replace("speed", "a*b"), ("Ra", "a*b"), "taken for a term"),
        (CSV.replace("0.15,60", "O.15,60", 1), (), 'row 8 of .*"feed" is "O.15"'),
        (re.sub(r"(?m)^0", "$0", CSV), (), 'row 2 of .*"feed"'),
        (CSV.replace("6.55", "broke"), (), '"Ra" is "broke"'),
        (CSV.replace(".", ","), (), "5 cells under 3 labels"),
        (CSV.partition("\n")[2], (), "no row of labels"),
        ("", (), "no row of labels"),
        ("\x89PNG\x01\x02", (), "neither a table"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(tmp_path, text, names, message):
    with pytest.raises(pulsestand.InputError, match=message):
        read(tmp_path, text, *names)


def test_a_planned_run_and_its_tables_give_the_regression_of_its_report(tmp_path):
    shutil.copy(FORMATS / "recording-7-planned.mcap", tmp_path / "recording.mcap")
    run = read_runs([tmp_path], None)
    reported = run.planned["responses"][0]
    result = pulsestand.regress(tmp_path, out=tmp_path)
    for own, other in zip(result.coefficients, reported["coefficients"], strict=True):
        assert own.term == other["term"]
        assert (own.coded, own.model_coded) == pytest.approx((other["coded"], other["model_coded"]), rel=1e-5)
    assert result.equation in result._repr_html_()
    for table, said in ((as_csv, {"simulated"}), (repeats_as_csv, {"simulated", "windows"})):
        source = read(tmp_path, table(run, decimal_comma=True).decode(), "stroke_mm", "head.preload")
        assert {each.code.removeprefix("regression.") for each in source.notices} == said
        assert fit_response(source.observations).full.coefficients[1] == pytest.approx(
            result.coefficients[1].coded, rel=1e-4
        )


def test_our_table_says_which_points_missed_and_which_are_no_replicates(tmp_path):
    rows = "20,true,1.0,a,false\n20,true,1.4,b,false\n40,true,0.9,a,false\n900,false,0.1,a,false\n"
    source = read(tmp_path, "target_hz,reached,stroke_mm,series,simulated\n" + rows, "stroke", "target")
    assert [each.code for each in source.notices] == ["regression.not_reached", "regression.mixed_series"]
    assert fit_response(source.observations).observations.factors[0].levels == (20, 40)
