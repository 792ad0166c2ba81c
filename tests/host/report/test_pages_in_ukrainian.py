"""Each kind of report is whole in Ukrainian, also that of an old recording. Its data stay English."""

import json
import re
import shutil

import pytest

import pulsestand
from leftovers import english_in, text_of_page
from locations import FORMATS
from pulsestand._analysis.signals.estimate import Estimate
from pulsestand._basics.language import localized, speaking
from pulsestand._inputs.limits import FIGURES
from pulsestand._report import read_runs
from pulsestand._report.columns import with_uncertainty
from pulsestand._report.pages import run_page
from pulsestand._report.plots import curves, drawing
from pulsestand._report.results.names import NAMES
from pulsestand._report.run import run_facts
from pulsestand._report.table import as_csv

TYPED = "cavity", "estop", "seed", "micropython"  # names and codes


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch, one_picture_of_a_kind):
    monkeypatch.setattr(drawing, "as_data_url", lambda draw: "data:,")
    monkeypatch.setattr(curves, "_CURVE_POINTS", 3)


def left_in(page, *allowed):
    """In its text and in that of its plots. The lists of keys name values that the user types."""
    found = re.search('id="views">(.*?)</script>', page)
    of_plots = re.findall(r'"(?:name|said|title|._label|series)":"([^"]*)', found[1]) if found else []
    text = text_of_page(re.sub(r"(?s)<dl>.*?</dl>", "", page))
    assert 'lang="uk"' in page
    return english_in(" ".join([text, *of_plots]), (*allowed, *TYPED))


@pytest.mark.parametrize(
    ("names", "allowed"),
    [
        (["recording-1-plan"], ["Sample", "lathe"]),
        (["recording-5-chirp"], []),
        (["recording-7-planned"], ["Sample with factors", "(stroke)", "µm", "N"]),
        (["recording-7-thinned"], []),
        (["recording-3-hysteresis", "recording-6"], []),
    ],
)
def test_the_report_of_an_old_recording(names, allowed):
    with speaking("uk"):
        run = read_runs([FORMATS / f"{name}.mcap" for name in names], None)
        page, table, facts = run_page.as_html(run), as_csv(run), json.dumps(run_facts(run))
    assert left_in(page, *names, *(f"{name}.mcap" for name in names), *allowed) == []
    assert not re.search("Гц|МПа|РВ", table.decode() + json.dumps(json.loads(facts), ensure_ascii=False))
    assert (table, facts) == (as_csv(run), json.dumps(run_facts(run)))
    assert not re.search("[а-я]", "".join(re.findall('<meta name="(?:title|outcome)"[^>]*', page)))


def test_the_report_of_a_file_and_of_a_regression(tmp_path, ukrainian):
    shutil.copy(FORMATS / "recording-3-log.mcap", recording := tmp_path / "запис.mcap")
    rows = [f"{a},{b},{2.5 * a - b + noise}" for a in (1, 2, 3) for b in (0.5, 1.5) for noise in (-0.1, 0.1)]
    (table := tmp_path / "дані.csv").write_text("\n".join(["А,Б,Відгук", *rows]), encoding="utf-8")
    for result in (
        pulsestand.analyze(recording, flow=6, detector=True, out=tmp_path),
        pulsestand.regress(table, response="Відгук", factors="А,Б", out=tmp_path),
    ):
        assert left_in(result.report.read_text(encoding="utf-8"), "pressure") == []
        assert left_in(result._repr_html_(), "pressure") == []
        assert not re.search("[а-я]{4}", " ".join(result.warnings).replace("Відгук", ""))


def test_each_figure_of_a_plan_has_a_name():
    assert NAMES.keys() == FIGURES.keys()


@pytest.mark.parametrize(
    ("mean", "uncertainty", "shown"),
    [(1.58649, 0.0213, "1,586 ± 0,022"), (12345.6, 151, "12350 ± 160"), (-0.0004, 0.25, "0,00 ± 0,25")],
)
def test_a_value_is_rounded_to_its_uncertainty(ukrainian, mean, uncertainty, shown):
    assert localized(with_uncertainty(Estimate(mean, 0, 1, 0, uncertainty), 1)) == shown
