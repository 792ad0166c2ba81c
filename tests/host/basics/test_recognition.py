"""A stored English text is translated by finding our templates in it."""

import random
import re

import pytest
from babel.messages import Catalog, mofile

from leftovers import english_in
from pulsesim.wording import figures, stored, tr, unit_symbol, worded
from pulsestand._basics import language
from pulsestand._basics.language import localized, patterns, recognition
from pulsestand._basics.language.translation import Translation

SMALL = {
    "RV is open.": "РВ відкритий.",
    "Stopped at {target}.": "Зупинено на {target}.",
    "The pressure rose above {limit:.3g} MPa. Free it.": "Тиск перевищив {limit:.3g} МПа. Звільніть.",
    "The board has a latched fault. {fault} Clear it.": "Є несправність. {fault} Скиньте її.",
    "Still to measure: {targets}.": "Залишилося: {targets}.",
    "{ratio:g} per turn": "{ratio:g} за оберт",
    "There is no column {column!q}.": "Стовпця {column!q} немає.",
    "The series {series} has ended.": "Серію «{series}» завершено.",
    "Found MicroPython {version}. Give --rate {rate}.": "Знайдено MicroPython {version}. Задайте --rate {rate}.",
    "The firmware stopped ({reason}).": "Мікропрограма зупинилася ({reason}).",
    "{label} is too large.": "{label}: завелике значення.",
    "{first}, and {second}": "{first}, а також {second}",
    "the stroke": "хід",
    "{low} to {high}": "від {low} до {high}",
    "{key} to {value}": "{key} = {value}",
    "FAILED: {causes}": "НЕ ПРОЙДЕНО: {causes}",
    "{check} check": "перевірка «{check}»",
    "{figure} at {target}": "{figure} у точці {target}",
    "{does} at {flow}": "за витрати {flow} {does}",
    "Ended by the fault {code}.": "Несправність {code}.",
    "{drive} {reasons}.": "Привод {drive}: {reasons}.",
    ("One point is lost.", "{count} points are lost."): (
        "{count} точка.",
        "{count} точки.",
        "{count} точок.",
    ),
}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    catalogue, path = Catalog("uk", fuzzy=False), tmp_path_factory.mktemp("language") / "uk.mo"
    for english, translated in SMALL.items():
        catalogue.add(english, translated)
    for context, english, translated in (
        ("decimal mark", ".", ","),
        ("unit", "Hz", "Гц"),
        ("contact", "open", "розімкнений"),
        ("valve", "open", "відкритий"),
    ):
        catalogue.add(english, translated, context=context)
    with path.open("wb") as file:
        mofile.write_mo(file, catalogue)
    return Translation(path)


@pytest.mark.parametrize(
    ("english", "expected"),
    [
        (
            "Stopped at 12.5 Hz. The pressure rose above 11.9 MPa. Free it. RV is open.",
            "Зупинено на 12,5 Гц. Тиск перевищив 11,9 МПа. Звільніть. РВ відкритий.",
        ),
        (
            "Stopped at 9 Hz. An older wording.\nRV is open.",
            "Зупинено на 9 Гц. An older wording.\nРВ відкритий.",
        ),
        (
            "The board has a latched fault. It hung. RV is open. Clear it.",
            "Є несправність. It hung. РВ відкритий. Скиньте її.",
        ),
        ("One point is lost. 3 points are lost. 21 points are lost.", "1 точка. 3 точки. 21 точка."),
        ("Still to measure: 10 Hz, 2.5 per turn.", "Залишилося: 10 Гц; 2,5 за оберт."),
        ('There is no column "1.5 Hz. RV is open. x".', 'Стовпця "1.5 Hz. RV is open. x" немає.'),
        ("The series the stroke has ended.", "Серію «the stroke» завершено."),
        ("Found MicroPython 1.28. Give --rate 2.5.", "Знайдено MicroPython 1.28. Задайте --rate 2.5."),
        ("The firmware stopped (a.py: no 1.5. Ends).", "Мікропрограма зупинилася (a.py: no 1.5. Ends)."),
        ("RV is open. The stroke.", "РВ відкритий. Хід."),
        (
            "FAILED: the stroke check, Ra check, the stroke check.",
            "НЕ ПРОЙДЕНО: перевірка «хід», Ra check, перевірка «хід».",
        ),
        ("Still to measure: 1 to 2 Hz, rv.dither to 3 Hz.", "Залишилося: від 1 до 2 Гц, rv.dither = 3 Гц."),
        ("The stroke is too large.", "Хід: завелике значення."),
    ],
)
def test_our_messages_are_found_and_all_else_is_left(small, english, expected):
    assert small.stored(english) == expected


@pytest.mark.parametrize(
    "english",
    [
        "",
        "Nothing is too large.",
        "Stopped at no point at all.",
        "The pressure rose above some MPa. Free it.",
        "1 points are lost.",
        "It leaks, and the stroke",
        "open",
        'He wrote "Yes. RV is open. Go" on it.',
        "1.28.0",
        "the stroke at 40 Hz",
        "Ended by the fault estop, and not finished.",
    ],
)
def test_a_doubtful_text_stays_english(small, english):
    assert small.stored(english) == english


@pytest.mark.parametrize("piece", ["the stroke, and ", "The board has a latched fault. ", "(", '". ', "1,"])
def test_the_work_on_any_text_is_bounded(small, monkeypatch, piece):
    work, spend = [], recognition._Search._spend
    monkeypatch.setattr(recognition._Search, "_spend", lambda self, n: (work.append(n), spend(self, n)))
    hard = piece * (recognition.LONGEST_TEXT // len(piece) - 12) + "x"
    assert small.stored(hard) == hard
    assert sum(work[:-1]) <= recognition.MOST_WORK
    long = "RV is open. " * recognition.LONGEST_TEXT
    assert small.stored(long) == long


def test_a_text_that_knows_its_making_is_not_guessed_at(small):
    said = tr("Stopped at {target}.", target="the stroke")
    assert small.write(stored(said)) == "Зупинено на the stroke."


def made_up(field, place):
    if field.kind == "open" and "unit" in field.key[0]:
        return unit_symbol("L/min")
    if field.kind == "number":
        return 3 + place if field.key[1] in ("", "d", ",") else 12.25 + place
    return {
        "quoted": "RV is open. 1.5 Hz",
        "verbatim": f"my_file.{place}",
        "open": figures(f"{place}.5 MPa"),
    }[field.kind]


@pytest.fixture(scope="module")
def translations():
    """Of each message with made-up values, by its English. Two templates may give one English text."""
    right = {}
    with language.speaking("uk"):
        for message in patterns.messages_in(language.FOLDER / "uk.mo"):
            fields = patterns.pattern_of(message, message.plural or message.template).fields
            values = {
                field.key[0]: made_up(field, place) for place, field in reversed(list(enumerate(fields)))
            }
            is_known = not message.context and re.search(r"\w", re.sub(r"\{.*?\}+", "", message.template))
            for count in () if not is_known else (1, 21) if message.plural else (2,):
                said = worded(message, {"digits": 2, "decimals": 2, **values, "count": count})
                right.setdefault(str(said), set()).add(localized(said))
    return right


def test_every_message_is_found_again_or_stays_english(translations, ukrainian):
    found = {english: localized(stored(english)) for english in translations}
    missed = {english: text for english, text in found.items() if text not in translations[english]}
    assert {english: text for english, text in missed.items() if text != english} == {}
    assert len(missed) < 0.005 * len(found), missed


def test_sentences_in_a_row_are_each_found(translations, ukrainian):
    whole = [text for text in translations if re.fullmatch(r"[A-Z].*[a-z]\.", text)]
    rows = [random.Random(seed).sample(whole, 3) for seed in range(50)]
    for row in rows:
        assert localized(stored(" ".join(row))) == " ".join(localized(stored(each)) for each in row)


@pytest.mark.parametrize(
    "outcome",
    [
        "2 of 3 targets were reached. Passed. Simulated.",
        "1 of 3 targets were reached. FAILED: fault estop, not finished. Simulated.",
        "1 of 1 targets were reached. FAILED: zero check, stroke check, flow at 40 Hz check.",
    ],
)
def test_a_report_s_outcome_keeps_its_sentences_and_its_items(outcome, ukrainian):
    shown = localized(stored(outcome))
    assert english_in(shown, ["estop"]) == []
    assert (shown.count(". "), shown.count(", ")) == (outcome.count(". "), outcome.count(", "))
    assert shown.count("«") == outcome.count(" check")
