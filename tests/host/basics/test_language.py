"""A text is English for programs, and in the chosen language for people."""

import copy
import json
import pickle

import pytest

from pulsesim.wording import ENGLISH, capitalized, figures, joined, tr, unit_symbol
from pulsestand import InputError
from pulsestand._basics import language
from pulsestand._basics.language import localized, speaking
from pulsestand._basics.notices import notice
from translations import build, catalogues, messages

CATALOGUES = sorted(build.FOLDER.glob("*.po"))


@pytest.fixture(scope="module")
def wanted():
    return messages.messages(messages.sources())


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.stem)
def test_no_message_is_missing_or_stale(path, wanted):
    assert len(wanted) > 2000
    assert catalogues.faults(catalogues.read(path), wanted) == [], "Run `make messages`, and translate these."


def test_each_fault_of_a_catalogue_is_found(tmp_path):
    said = {
        messages.Message(*parts): []
        for parts in [["a"], ["b {x:g}"], ["c"], ["{count} d", "{count} ds"], ["e"]]
    }
    catalogue = catalogues.updated(catalogues.read(tmp_path / "uk.po"), said | {messages.Message("old"): []})
    catalogue["b {x:g}"].string, catalogue["c"].string, catalogue["e"].string = "б {x}", "в", "д"
    catalogue["c"].flags.add("fuzzy")
    catalogue["{count} d"].string = ("{count} г", "{count} г", "")
    assert catalogues.faults(catalogue, said) == [
        "missing: a",
        "other fields: b {x:g}",
        "fuzzy: c",
        "missing: {count} d",
        "stale: old",
    ]


def test_a_template_that_is_not_written_out_is_refused(tmp_path):
    (tmp_path / "a.py").write_text('tr(f"{x} points")')
    with pytest.raises(messages.NotWrittenOut, match=r"a\.py:1"):
        messages.messages([tmp_path / "a.py"])


def test_a_third_language_is_one_file(tmp_path, monkeypatch):
    said = [language.translation.DECIMAL_MARK, messages.Message("{x:g} is much.")]
    catalogue = catalogues.updated(catalogues.read(tmp_path / "pl.po"), {each: [] for each in said})
    for entry, polish in zip(
        [entry for entry in catalogue if entry.id], [",", "{x:g} to dużo."], strict=True
    ):
        entry.string = polish
    catalogues.write(catalogue, tmp_path / "pl.po")
    build.compile_all(tmp_path, tmp_path)
    monkeypatch.setattr(language, "FOLDER", tmp_path)
    with speaking("pl"):
        assert localized(tr("{x:g} is much.", x=1.5) + " " + tr("So is this.")) == "1,5 to dużo. So is this."


@pytest.mark.parametrize(
    ("english", "shown"),
    [
        (figures("12.5 ± 0.3 MPa"), "12,5 ± 0,3 МПа"),
        (figures("2 · m / (0.6 m)³ + 2.1·10⁵ N·s/m · s"), "2 · m / (0,6 м)³ + 2,1·10⁵ Н·с/м · s"),
        (figures("1.5, 2 L/min"), "1,5; 2 л/хв"),
        (figures("1,200.5 rpm"), "1\u00a0200,5 об/хв"),
        (unit_symbol("kg/(m·s)"), "кг/(м·с)"),
        (figures("120 cm^3; 2 N*s/m"), "120 см³; 2 Н·с/м"),
        (unit_symbol("lbf/mm²"), "lbf/mm²"),
        (capitalized(notice("figure.stroke").as_text()), "Хід"),
    ],
)
def test_numbers_and_units_are_ukrainian_and_symbols_stay(ukrainian, english, shown):
    assert localized(english) == shown


@pytest.mark.parametrize(("count", "noun"), [(1, "викид,"), (3, "викиди,"), (11, "викидів,"), (21, "викид,")])
def test_a_count_takes_its_plural_and_a_users_text_stays(ukrainian, count, noun):
    shown = localized(notice("signal.spikes", count=count, name="{p} 1.5 MPa", time=0.25))
    assert f"{{p}} 1.5 MPa не враховано {count} {noun} починаючи з 0,25 с" in shown


def test_a_text_is_english_for_programs_and_survives_a_copy(ukrainian):
    error = InputError(joined([notice("recording.damaged"), figures("0.5 s")]))
    for each in (error, pickle.loads(pickle.dumps(error)), copy.deepcopy(error)):
        assert json.dumps(each.args[0]) == '"The recording is damaged. 0.5 s"'
        assert (type(str(each)), localized(each)) == (str, "Запис пошкоджено. 0,5 с")


@pytest.mark.parametrize("name", ["uk", "UK", "uk-UA", "uk_UA.UTF-8", '"uk" '])
def test_a_language_has_several_names_and_holds_for_its_block(name):
    with speaking(name):
        assert language.current().code == "uk"
    assert language.current() is ENGLISH


def test_an_unknown_language_is_refused_but_costs_a_script_nothing(monkeypatch, caplog):
    monkeypatch.setenv("PULSESTAND_LANGUAGE", "ua")
    with pytest.raises(InputError, match=r'PULSESTAND_LANGUAGE: "ua" is not .* Use en or uk'), speaking(None):
        pass
    assert localized(figures("0.5 s")) == "0.5 s"
    assert "English is used" in caplog.text
